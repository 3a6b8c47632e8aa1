//! Decides a condition on a concrete history, and lists the slices that make it fail.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Counter, Engine, Failure, Next, Stage, Worker};
use crate::base::{Budget, Reason};
use crate::condition::Condition;
use crate::encode::{Elements, Encoding, ground};
use crate::graph::ElementId;
use crate::plan::{Expander, Prepared, Shape, Slice, Slices};

/// The shapes that one cache keeps take at most about this much memory.
const CACHE_BYTES: usize = 64 << 20;

/// Over sorts, this many slices are first asked about together.
const GROUP: usize = 64;

/// After a limit is hit, this many of the matches that are left are listed as undecided.
pub(super) const MAX_UNDECIDED: usize = 1_000;

/// The number of a slice that is true, or is undecided for a reason.
type Finding = (usize, Option<Failure>);

/// Which matches of an outer pattern are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    /// Only the condition's truth counts.
    Nothing,
    /// Every match whose slice is true.
    All,
}

/// What was found out about a condition.
#[derive(Clone, Debug, Default)]
pub struct Decision {
    pub truth: Option<bool>,
    /// The outer matches whose slices are true, or with `false` undecided.
    pub matches: Vec<(Vec<ElementId>, bool)>,
    /// Why the truth is missing, or the list is not whole.
    pub failure: Option<Failure>,
}

/// Verdicts by shape. Models and failures are never kept.
#[derive(Default)]
pub(super) struct Cache {
    verdicts: FxHashMap<Shape, bool>,
    bytes: usize,
}

impl Cache {
    fn insert(&mut self, shape: &Shape, truth: bool) {
        self.bytes += shape.bytes();
        if self.bytes > CACHE_BYTES {
            *self = Cache::default();
        }
        self.verdicts.insert(shape.clone(), truth);
    }
}

/// One thread's means to decide the slices of one root.
pub(super) struct Decider<'a> {
    pub worker: Worker<'a>,
    pub expander: Option<Expander<'a>>,
    prepared: &'a Prepared<'a>,
    own_cache: Cache,
    shared_cache: &'a Mutex<Cache>,
    reused: usize,
}

impl<'a> Decider<'a> {
    pub fn new(
        worker: Worker<'a>,
        prepared: &'a Prepared<'a>,
        shared_cache: &'a Mutex<Cache>,
        budget: &Budget,
    ) -> Decider<'a> {
        let expander = worker.expander(prepared, budget);
        Decider { worker, expander, prepared, own_cache: Cache::default(), shared_cache, reused: 0 }
    }

    /// Adds those of some slices that are not false, up to the first at which a limit is hit.
    fn examine(
        &mut self,
        slices: &'a Slices<'a>,
        indices: Range<usize>,
        budget: &Budget,
        found: &mut Vec<Finding>,
    ) {
        if found.last().is_some_and(|(_, failure)| failure.as_ref().is_some_and(Failure::is_limit)) {
            return;
        }
        if indices.len() == 1 {
            let slice = slices.get(indices.start);
            let truth = self.expand(slices.root(), &slice).and_then(|()| self.truth(&slice, budget));
            return found.extend((truth != Ok(false)).then(|| (indices.start, truth.err())));
        }

        if !self.worker.clears(self.prepared, &slices.joined(indices.clone()), budget) {
            let step = indices.len().div_ceil(8);
            for first in indices.clone().step_by(step) {
                self.examine(slices, first..indices.end.min(first + step), budget, found);
            }
        }
    }

    /// Expands a slice, if the encoding needs that.
    pub fn expand(&mut self, root: &'a Condition, slice: &Slice) -> Result<(), Failure> {
        let expanded = self.expander.as_mut().map_or(Ok(()), |expander| expander.expand(root, slice));
        expanded.map_err(|limit| self.blaming(limit.into()))
    }

    /// Names the costliest part of the last slice.
    pub fn blaming(&self, failure: Failure) -> Failure {
        let site = self.expander.as_ref().and_then(Expander::costliest).filter(|_| failure.is_limit());
        Failure { costly: site.map(|site| self.prepared.span(site)), ..failure }
    }

    /// The truth of the slice that was expanded last, which depends on no unknown.
    pub fn truth(&mut self, slice: &Slice, budget: &Budget) -> Result<bool, Failure> {
        let Some(expander) = &self.expander else {
            return self.worker.decide_over_sorts(self.prepared, slice, false, budget);
        };
        let shape = expander.shape().filter(|_| self.worker.engine.settings.cache);
        if let Some(truth) = shape.and_then(|shape| self.own_cache.verdicts.get(shape)) {
            self.reused += 1;
            return Ok(*truth);
        }
        let shared = || self.shared_cache.lock().unwrap_or_else(PoisonError::into_inner);
        let known = shape.and_then(|shape| shared().verdicts.get(shape).copied());
        self.reused += usize::from(known.is_some());
        let solve = || self.worker.decide_expanded(self.prepared, slice, expander.expansion(), budget);
        let truth = known.map_or_else(solve, Ok).map_err(|failure| self.blaming(failure))?;
        if let Some(shape) = shape {
            self.own_cache.insert(shape, truth);
            shared().insert(shape, truth);
        }
        Ok(truth)
    }
}

impl Drop for Decider<'_> {
    fn drop(&mut self) {
        self.worker.engine.stats.add(Counter::Reused, self.reused);
    }
}

/// The work on one reduction.
struct Run<'a> {
    engine: Engine<'a>,
    prepared: &'a Prepared<'a>,
    encoding: &'static Encoding,
    listing: Listing,
    budget: &'a Budget,
    decision: Decision,
}

impl Engine<'_> {
    /// Decides a reduction on a concrete history.
    pub fn decide(
        &self,
        prepared: &Prepared,
        encoding: &'static Encoding,
        listing: Listing,
        budget: &Budget,
    ) -> Decision {
        let mut run =
            Run { engine: *self, prepared, encoding, listing, budget, decision: Decision::default() };
        let condition = &prepared.reduction.condition;
        let truth = match encoding.refusal(prepared) {
            Some(reason) => run.fail(Failure { reason, costly: None }),
            None if encoding.elements == Elements::Expanded => run.by_slices(condition),
            None => run.as_one_formula(condition),
        };
        let is_whole = truth.is_some() && listing == Listing::Nothing;
        Decision { truth, failure: run.decision.failure.filter(|_| !is_whole), ..run.decision }
    }

    /// Splits a closed condition into its slices.
    pub(super) fn slices<'a>(
        &self,
        prepared: &'a Prepared<'a>,
        root: &'a Condition,
        by_time: bool,
        budget: &Budget,
    ) -> Result<Slices<'a>, Failure> {
        let slices = self.stats.time(Stage::Match, || Slices::of(prepared, root, by_time, budget));
        let costly = Slices::outer_pattern(root).map(|pattern| pattern.span);
        let slices = slices.map_err(|limit| Failure { costly, ..limit.into() })?;
        self.stats.add(Counter::Slices, slices.count());
        Ok(slices)
    }
}

impl<'a> Run<'a> {
    fn fail(&mut self, failure: Failure) -> Option<bool> {
        self.decision.failure.get_or_insert(failure);
        None
    }

    /// The whole condition goes to the solver. Only if its outer pattern has matches to list is each one
    /// asked about, over the same axioms.
    fn as_one_formula(&mut self, condition: &'a Condition) -> Option<bool> {
        let mut worker = Worker::new(self.engine, self.encoding);
        let (prepared, budget) = (self.prepared, self.budget);
        let truth = self.engine.stats.time(Stage::Decide, || {
            worker.decide_over_sorts(prepared, &Slice::whole(condition), true, budget)
        });
        drop(worker);
        let listed = Slices::outer_quantifier(condition).filter(|_| self.listing == Listing::All);
        match (truth, listed) {
            (Ok(truth), Some((root, positive))) if truth == positive => {
                // Listing is where sorts are slowest, so `auto` leaves it to `ground`.
                self.encoding = self.engine.settings.encoding.unwrap_or(&ground::ENCODING);
                let is_alone = matches!(condition, Condition::Not(inner) if std::ptr::eq(&**inner, root));
                if self.quantifier(root) == Some(false) && is_alone {
                    let reason = Reason::Disagreement(
                        "the whole formula and its slices disagree; please report this".to_owned(),
                    );
                    return self.fail(Failure { reason, costly: None });
                }
                Some(truth)
            }
            (Ok(truth), _) => Some(truth),
            (Err(failure), Some(_)) if !failure.is_limit() => self.by_slices(condition),
            (Err(failure), _) => self.fail(failure),
        }
    }

    /// Each outermost quantifier is decided by its slices, and the connectives around them join the answers.
    fn by_slices(&mut self, condition: &'a Condition) -> Option<bool> {
        match condition {
            Condition::Constant(truth) => Some(*truth),
            Condition::Not(inner) => self.by_slices(inner).map(|truth| !truth),
            Condition::All(parts) | Condition::Any(parts) => {
                let decisive = matches!(condition, Condition::Any(_));
                let mut truths = Vec::new();
                for part in parts {
                    if self.listing == Listing::All || !truths.contains(&Some(decisive)) {
                        truths.push(self.by_slices(part));
                    }
                }
                if truths.contains(&Some(decisive)) {
                    Some(decisive)
                } else {
                    (!truths.contains(&None)).then_some(!decisive)
                }
            }
            _ => self.quantifier(condition),
        }
    }

    fn quantifier(&mut self, root: &'a Condition) -> Option<bool> {
        let Run { engine, prepared, encoding, budget, .. } = *self;
        let slices = match engine.slices(prepared, root, encoding.elements == Elements::Expanded, budget) {
            Ok(slices) => slices,
            Err(failure) => return self.fail(failure),
        };
        let (cache, lists) =
            (Mutex::default(), self.listing == Listing::All && Slices::outer_pattern(root).is_some());
        let new_decider = || Decider::new(Worker::new(engine, encoding), prepared, &cache, budget);
        let group = if encoding.elements == Elements::Expanded { 1 } else { GROUP };
        let job = |decider: &mut _, number: usize| {
            let mut found = Vec::new();
            Decider::examine(
                decider,
                &slices,
                number * group..slices.count().min((number + 1) * group),
                budget,
                &mut found,
            );
            let is_last = |(_, failure): &Finding| failure.as_ref().map_or(!lists, Failure::is_limit);
            match found.last() {
                None => Next::Skip,
                Some(last) if is_last(last) => Next::Stop(found),
                Some(_) => Next::Keep(found),
            }
        };
        let found = engine
            .stats
            .time(Stage::Decide, || engine.sweep(slices.count().div_ceil(group), new_decider, job));
        let mut truth = Some(false);
        for (index, failure) in found.into_iter().flat_map(|(_, found)| found) {
            let reach = if failure.as_ref().is_some_and(Failure::is_limit) { MAX_UNDECIDED } else { 1 };
            let focused =
                (index..slices.count().min(index + reach)).filter_map(|index| slices.get(index).focus);
            self.decision
                .matches
                .extend(focused.filter(|_| lists).map(|(_, tuple)| (tuple.to_vec(), failure.is_none())));
            truth = failure.map_or(Some(true), |failure| self.fail(failure).or(truth.filter(|truth| *truth)));
        }
        truth
    }
}

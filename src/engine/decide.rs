//! Decides a whole condition, as one formula or slice by slice, and lists the matches of its outer pattern.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::cache::{Settled, SharedAnswers};
use super::common_solver::{self, CommonSolver};
use super::decider::{Allowance, Decider};
use super::{Combined, Counter, Engine, Failure, Next, Part, Stage, Truth, Worker};
use crate::base::{Budget, Reason};
use crate::condition::{Condition, Outer};
use crate::encode::Encoding;
use crate::graph::{MatchId, MatchList};
use crate::plan::{Plan, Slices};

/// Over sorts, this many slices are first asked about together.
const GROUP: usize = 64;

/// What was found out about a condition.
#[derive(Debug)]
pub struct Decision<'a> {
    pub truth: Combined<'a>,
    /// Missing if the condition has no outer pattern, or if the whole formula shows that no slice is true.
    pub listing: Option<Result<Listing<'a>, Failure>>,
}

/// The slices of an outer pattern. A slice is true if its match makes the condition's quantifier true.
#[derive(Debug)]
pub struct Listing<'a> {
    slices: Arc<Slices<'a>>,
    /// The slices that are not `Never` true, by number.
    findings: Vec<(usize, Truth<'a>)>,
    /// Slices that are `Never` true, and were the first to take some answer from the cache.
    first_reuses: Vec<usize>,
}

/// What became of a slice that is worth telling.
enum Finding<'a> {
    Decided(Truth<'a>),
    FirstReuse,
    PutOff,
}

/// The work on one reduction.
struct Run<'a, 'r> {
    engine: Engine<'a>,
    plan: &'a Plan<'a>,
    encoding: &'static Encoding,
    budget: &'r Budget,
    answers: &'r SharedAnswers,
    listing: Option<Result<Listing<'a>, Failure>>,
}

impl<'a> Listing<'a> {
    /// The matches whose slices are not `Never` true.
    pub fn findings(&self) -> impl Iterator<Item = (MatchId<'_>, &Truth<'a>)> {
        self.findings.iter().map(|(index, truth)| (self.slices.id(*index), truth))
    }

    /// Whether each slice is decided, and none depends on an unknown.
    pub(super) fn is_definite(&self) -> bool {
        self.findings.iter().all(|(_, truth)| matches!(truth, Truth::Always))
    }

    /// All slices: one for each candidate of the outer pattern.
    pub fn slices(&self) -> Arc<Slices<'a>> {
        self.slices.clone()
    }

    /// Up to `count` of the other matches: half of them for different answers from the cache, and the rest
    /// spread evenly.
    pub fn sample(&self, count: usize) -> MatchList {
        let is_other = |index: &usize| self.findings.binary_search_by_key(index, |(own, _)| *own).is_err();
        let others = self.slices.count() - self.findings.len();
        let mut sample: Vec<usize> = self.first_reuses.iter().copied().take(count / 2).collect();
        let spread = (0..self.slices.count()).filter(is_other).step_by((others / count.max(1)).max(1));
        let spread: Vec<usize> = spread.filter(|index| !sample.contains(index)).collect();
        let wanted = (count - sample.len()).min(spread.len());
        sample.extend((0..wanted).map(|position| spread[position * spread.len() / wanted]));
        sample.into_iter().map(|index| self.slices.id(index)).collect()
    }
}

impl<'a> Engine<'a> {
    /// Decides a reduction. `answers` are those that the solver has given under this encoding so far.
    pub fn decide(
        &self,
        plan: &'a Plan<'a>,
        encoding: &'static Encoding,
        answers: &SharedAnswers,
        budget: &Budget,
    ) -> Decision<'a> {
        let mut run = Run { engine: *self, plan, encoding, budget, answers, listing: None };
        let condition = &plan.reduction.condition;
        let truth = match encoding.refusal(plan) {
            Some(reason) => Combined::Slice(Failure::from(reason).into()),
            None if encoding.takes_residuals() => run.by_slices(condition),
            None if encoding.writes_rows(self.settings.rules, plan) => {
                return self.decide_by_rows(plan, answers, budget);
            }
            None => run.as_one_formula(condition),
        };
        Decision { truth, listing: run.listing }
    }
}

impl<'a> Run<'a, '_> {
    /// The whole condition goes to the solver. The slices follow only if there may be matches to list.
    fn as_one_formula(&mut self, condition: &'a Condition) -> Combined<'a> {
        let whole = Part::whole(self.plan, condition, true);
        let decide = || Worker::new(self.engine, self.encoding).over_sorts(whole, true, self.budget);
        let whole =
            Combined::Slice(self.engine.stats.time(Stage::Decide, decide).unwrap_or_else(Truth::from));
        let may_list = |outer: &Outer| whole.constant() != Some(outer.is_negated);
        if !self.plan.reduction.outer.as_ref().is_some_and(may_list)
            || whole.failure().is_some_and(Failure::is_limit)
        {
            return whole;
        }
        let sliced = self.by_slices(condition);
        match (whole.constant(), sliced.constant()) {
            (Some(one), Some(other)) if one != other => {
                let name = self.encoding.name;
                let both = format!("under `{name}` the whole formula is {one}, and by its slices {other}");
                Combined::Slice(Failure::from(Reason::disagreement(both)).into())
            }
            _ if whole.failure().is_some() => sliced,
            _ => whole,
        }
    }

    /// Each outermost quantifier is decided by its slices, and the connectives around them join the answers.
    fn by_slices(&mut self, condition: &'a Condition) -> Combined<'a> {
        let (parts, is_any) = match condition {
            Condition::Constant(truth) => return Combined::Slice(Truth::of(*truth)),
            Condition::Not(inner) => return self.by_slices(inner).negated(),
            Condition::All(parts) => (parts, false),
            Condition::Any(parts) => (parts, true),
            _ => return self.quantifier(condition),
        };
        let signed = |truth: Combined<'a>| if is_any { truth } else { truth.negated() };
        let lists = self.plan.reduction.outer.is_some();
        let mut truths = parts.iter().map(|part| signed(self.by_slices(part)));
        let joined = Combined::any(&mut truths);
        // The outer pattern's matches are listed even if another part has settled the verdict.
        truths.take(if lists { usize::MAX } else { 0 }).for_each(drop);
        signed(joined)
    }

    fn quantifier(&mut self, root: &'a Condition) -> Combined<'a> {
        let lists = self.plan.reduction.is_outer(root);
        let slices = self.engine.slices(self.plan, root, self.encoding, self.budget);
        let listing =
            slices.map(|slices| self.engine.stats.time(Stage::Decide, || self.list_once(slices, lists)));
        let truth = match &listing {
            Ok(listing) => {
                Combined::any(listing.findings.iter().map(|(_, truth)| Combined::Slice(truth.clone())))
            }
            Err(failure) => Combined::Slice(failure.clone().into()),
        };
        if lists {
            self.listing = Some(listing);
        }
        truth
    }

    /// As [`Run::list`], unless an earlier rule had the same quantifier.
    fn list_once(&self, slices: Arc<Slices<'a>>, all: bool) -> Listing<'a> {
        // The same condition has other slices when it is split by onsets.
        let is_shared = self.plan.is_concrete() && !self.plan.reduction.splits_by_onsets(slices.root);
        if !(self.engine.settings.cache && self.encoding.takes_residuals() && is_shared) {
            return self.list(slices, all);
        }
        let quantifier = (slices.root.canonical(&[]), all);
        if let Some(settled) = self.answers.settled(&quantifier) {
            self.engine.stats.add(Counter::Reused, slices.count());
            let findings = settled.true_slices.iter().map(|index| (*index, Truth::Always)).collect();
            return Listing { slices, findings, first_reuses: settled.first_reuses.clone() };
        }
        let listing = self.list(slices, all);
        if listing.is_definite() {
            let true_slices = listing.findings.iter().map(|(index, _)| *index).collect();
            self.answers
                .settle(quantifier, Settled { true_slices, first_reuses: listing.first_reuses.clone() });
        }
        listing
    }

    /// Decides the slices: `all` of them, or until one is always true. Costly ones are put off to a later
    /// round with a larger allowance, so that a limit loses only those.
    fn list(&self, slices: Arc<Slices<'a>>, all: bool) -> Listing<'a> {
        let mut listing = Listing { slices, findings: Vec::new(), first_reuses: Vec::new() };
        let mut waiting: Vec<usize> = (0..listing.slices.count()).collect();
        let steps = self.engine.settings.thresholds.cheap_steps;
        let mut allowance = Allowance { steps, time: Duration::from_secs(1) };
        while !waiting.is_empty() {
            if waiting.len() == 1
                || !self.encoding.takes_residuals()
                || allowance.time > self.budget.remaining() / 4 && allowance.steps > steps
            {
                allowance = Allowance::ALL;
            }
            let (found, done) = self.round(&listing.slices, &waiting, allowance, all);
            let (mut unfinished, mut limit) = (Vec::new(), None);
            for (index, finding) in found {
                match finding {
                    Finding::Decided(truth) => {
                        limit = limit.or_else(|| {
                            truth.failure().is_some_and(Failure::is_limit).then(|| truth.clone())
                        });
                        listing.findings.push((index, truth));
                    }
                    Finding::FirstReuse => listing.first_reuses.push(index),
                    Finding::PutOff => unfinished.push(index),
                }
            }
            unfinished.extend(&waiting[done..]);
            waiting = unfinished;
            if let Some(limit) = limit {
                listing.findings.extend(waiting.drain(..).map(|index| (index, limit.clone())));
            } else if !all && listing.findings.iter().any(|(_, truth)| matches!(truth, Truth::Always)) {
                break;
            }
            allowance = Allowance {
                steps: allowance.steps.saturating_mul(64),
                time: allowance.time.saturating_mul(4),
            };
        }
        listing.findings.sort_by_key(|(index, _)| *index);
        listing
    }

    /// Goes through some slices once. Returns the findings, and how many of the slices it has got through.
    fn round(
        &self,
        slices: &Arc<Slices<'a>>,
        indices: &[usize],
        allowance: Allowance,
        all: bool,
    ) -> (Vec<(usize, Finding<'a>)>, usize) {
        let Run { engine, plan, encoding, budget, answers, .. } = *self;
        let group = if encoding.takes_residuals() || !plan.is_concrete() { 1 } else { GROUP };
        let positions = |job: usize| job * group..indices.len().min((job + 1) * group);
        let is_last = |(_, finding): &(usize, Finding)| match finding {
            Finding::Decided(Truth::Always) => !all,
            Finding::Decided(Truth::Undecided(failure)) => failure.is_limit(),
            _ => false,
        };
        let job = |decider: &mut Decider<'a, '_>, job: usize| {
            let (mut found, positions) = (Vec::new(), positions(job));
            // Groups are made only in the one round that sorts get, so their numbers run on without a gap.
            examine(
                decider,
                slices,
                indices[positions.start]..indices[positions.start] + positions.len(),
                budget,
                &mut found,
            );
            match found.iter().any(is_last) {
                true => Next::Stop(found),
                false if found.is_empty() => Next::Skip,
                false => Next::Keep(found),
            }
        };
        // The first slices wait for indexes, and meanwhile a spare core can start the solver.
        let shares =
            encoding.takes_residuals() && plan.is_concrete() && engine.has_spare_core(plan.history(), budget);
        let solver = shares.then(|| engine.settings.solver.start_ahead(common_solver::TUNING)).flatten();
        let common = solver.map(CommonSolver::new);
        let new_decider = || {
            Decider::new(Worker::new(engine, encoding), plan, answers, allowance, budget)
                .sharing(common.as_ref())
        };
        let kept = engine.sweep(indices.len().div_ceil(group), new_decider, job);
        let stop = kept.last().filter(|(_, found)| found.iter().any(is_last));
        let done = stop.map_or(indices.len(), |(job, _)| positions(*job).end);
        (kept.into_iter().flat_map(|(_, found)| found).collect(), done)
    }
}

/// Decides some neighbouring slices. Over sorts, one query may show that none of several is true.
fn examine<'a>(
    decider: &mut Decider<'a, '_>,
    slices: &Arc<Slices<'a>>,
    indices: Range<usize>,
    budget: &Budget,
    found: &mut Vec<(usize, Finding<'a>)>,
) {
    if let Some((_, Finding::Decided(last))) = found.last()
        && last.failure().is_some_and(Failure::is_limit)
    {
        let limit = last.clone();
        found.extend(indices.map(|index| (index, Finding::Decided(limit.clone()))));
    } else if indices.len() == 1 {
        let finding = match decider.decide(slices, indices.start) {
            None => Some(Finding::PutOff),
            Some(Truth::Never) => decider.is_first_reuse.then_some(Finding::FirstReuse),
            Some(truth) => Some(Finding::Decided(truth)),
        };
        found.extend(finding.map(|finding| (indices.start, finding)));
    } else if !decider.worker.clears(slices.plan, &slices.joined(indices.clone()), budget) {
        let step = indices.len().div_ceil(8);
        for first in indices.clone().step_by(step) {
            examine(decider, slices, first..indices.end.min(first + step), budget, found);
        }
    }
}

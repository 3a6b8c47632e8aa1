//! Expands a slice: finds the candidates of each pattern, and records the slice's shape on the way.
//!
//! Each step returns the truth of its condition where that is plainly the same at all times that matter.
//! This serves only to drop candidates and to merge crowds. What is left goes to the solver.

mod instants;
mod matches;
mod support;
mod totals;
mod values;

use super::bindings::Bindings;
use super::expansion::Checkpoint;
use super::shape::{Mark, Recorder, Shifts, Word};
use super::{Expansion, Point, Prepared, Scope, Shape, Slice};
use crate::base::budget::Meter;
use crate::base::{Budget, Exhausted, Number};
use crate::condition::{Condition, Site, Variable};
use crate::graph::{ElementId, Moment};

/// More candidates than this for one pattern are a crowd, which is merged where that is possible.
/// Tests use a small number, so that small traces have crowds.
const CROWD: usize = if cfg!(test) { 2 } else { 24 };

/// What a crowd may be merged into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Merging {
    /// As for `Witnesses`, but for an explanation: no operand is skipped, and each pattern also gets
    /// a few candidates that come too early or too late. Only the expansion's elements are of use.
    Evidence,
    /// One sure witness stands for the crowd, and ends an endless window.
    Witnesses,
    /// Also, a running total stands for the matches of a `count` or `sum`.
    Totals,
}

/// Expands slices of one reduction, one after the other, reusing its buffers.
#[derive(Debug)]
pub struct Expander<'a> {
    bindings: Bindings<'a>,
    meter: Meter,
    merging: Merging,
    expansion: Expansion,
    recorder: Recorder,
    /// By time variable.
    shifts: Vec<Shifts>,
    scope: Scope,
    /// The outer pattern of the slice and its one match.
    focus: Option<Site>,
    focus_tuple: Vec<ElementId>,
    stretch: Option<super::Period>,
    /// A stack of the matches that the enclosing patterns are working through.
    found: Vec<ElementId>,
    /// The pattern that was searched last.
    searching: Option<Site>,
    running_totals: totals::RunningTotals<'a>,
}

/// Whether a condition is plainly true or false, unless a limit was hit.
type Truth = Result<Option<bool>, Exhausted>;

impl<'a> Expander<'a> {
    /// An expander that works within a budget.
    pub fn new(prepared: &'a Prepared<'a>, merging: Merging, budget: &Budget) -> Expander<'a> {
        Expander {
            bindings: Bindings::new(prepared),
            meter: budget.meter(),
            merging,
            expansion: Expansion::default(),
            recorder: Recorder::default(),
            shifts: vec![Shifts::from_elem(Number::ZERO, 1); prepared.reduction.variables.len()],
            scope: Scope::TOP,
            focus: None,
            focus_tuple: Vec::new(),
            stretch: None,
            found: Vec::new(),
            searching: None,
            running_totals: totals::RunningTotals::default(),
        }
    }

    /// Expands a slice whose root is `root`, in place of the one before.
    pub fn expand(&mut self, root: &'a Condition, slice: &Slice) -> Result<(), Exhausted> {
        self.expansion.clear();
        self.recorder.clear();
        self.found.clear();
        self.scope = Scope::TOP;
        self.focus = slice.focus.map(|(pattern, _)| pattern.site);
        self.focus_tuple.clear();
        self.focus_tuple.extend(slice.focus.iter().flat_map(|(_, tuple)| *tuple));
        self.stretch.clone_from(&slice.stretch);
        let (origin, period) =
            (self.bindings.prepared.reduction.origin, self.bindings.prepared.scene.origin());
        if period.single().is_none() {
            self.recorder.give_up();
        }
        self.bindings.periods[origin.index()] = period;
        self.meter.step()?;
        self.condition(root).map(drop)
    }

    /// The candidates of the last slice.
    pub fn expansion(&self) -> &Expansion {
        &self.expansion
    }

    /// The shape of the last slice, if it has one. It can be compared only with those of the same root.
    pub fn shape(&self) -> Option<&Shape> {
        self.recorder.shape()
    }

    /// The pattern that has cost the most in the last slice.
    pub fn costliest(&self) -> Option<Site> {
        let busiest = self.expansion.busiest().filter(|(_, count)| *count > self.found.len().max(1));
        busiest.map(|(site, _)| site).or(self.searching)
    }

    fn condition(&mut self, condition: &'a Condition) -> Truth {
        match condition {
            Condition::Constant(truth) => Ok(Some(*truth)),
            Condition::Not(inner) => Ok(self.condition(inner)?.map(|truth| !truth)),
            Condition::All(parts) => self.junction(parts, false),
            Condition::Any(parts) => self.junction(parts, true),
            Condition::Compare { left, comparison, right } => self.comparison(left, *comparison, right),
            Condition::Same(left, right) => Ok(self
                .recorder
                .truth(self.bindings.elements[left.index()] == self.bindings.elements[right.index()])),
            Condition::Alive { element, at } => Ok(self.alive(std::slice::from_ref(element), *at)),
            Condition::Observed(time) => {
                Ok(self.has_passed(self.bindings.history.end(), *time, true).map(|p| !p))
            }
            Condition::Match(found) => self.matched(found),
            Condition::Instant(instant) => self.instant(instant),
            Condition::Let { variable, value, body } => {
                let mark = self.recorder.mark();
                let known = self.term(value)?;
                if known.is_some() {
                    self.recorder.roll_back(mark);
                }
                self.recorder.truth(known.is_some());
                self.bindings.values[variable.index()] = known;
                self.condition(body)
            }
        }
    }

    /// The parts after one that plainly decides the whole need no candidates.
    fn junction(&mut self, parts: &'a [Condition], decisive: bool) -> Truth {
        let mut outcome = Some(!decisive);
        for part in parts {
            match self.condition(part)? {
                Some(truth) if truth == decisive => outcome = Some(decisive),
                Some(_) => {}
                None => outcome = outcome.filter(|truth| *truth == decisive),
            }
            if outcome == Some(decisive) && self.merging != Merging::Evidence {
                break;
            }
        }
        Ok(outcome)
    }

    /// Whether all these elements are alive at a time.
    fn alive(&mut self, elements: &[Variable], time: Variable) -> Option<bool> {
        let Some((created, deleted)) = self.common_life(elements) else { return Some(true) };
        let is_born = self.has_passed(created, time, false);
        let is_gone = match deleted {
            Some(deleted) => self.has_passed(deleted, time, false),
            None => self.recorder.truth(false),
        };
        both(is_born, is_gone.map(|is_gone| !is_gone))
    }

    /// The last creation and the first deletion among some elements.
    fn common_life(&self, elements: &[Variable]) -> Option<(Moment, Option<Moment>)> {
        let lives = || elements.iter().map(|variable| self.bindings.element(*variable));
        Some((
            lives().map(|element| element.created).max()?,
            lives().filter_map(|element| element.deleted).min(),
        ))
    }

    /// Whether a moment is at or before a time, or with `strictly` before it.
    fn has_passed(&mut self, moment: Moment, time: Variable, strictly: bool) -> Option<bool> {
        let clock = self.bindings.clock;
        self.lies_before(clock.earliest(moment), clock.latest(moment), time, strictly)
    }

    /// The same for a constant that lies between two points.
    fn lies_before(
        &mut self,
        earliest: &Point,
        latest: &Point,
        time: Variable,
        strictly: bool,
    ) -> Option<bool> {
        let period = &self.bindings.periods[time.index()];
        if if strictly { *latest < period.from } else { *latest <= period.from } {
            return self.recorder.truth(true);
        }
        if if strictly { *earliest >= period.to } else { !period.reaches(earliest) } {
            return self.recorder.truth(false);
        }
        match earliest.number().filter(|_| earliest == latest) {
            Some(constant) => self.recorder.time(constant, &self.shifts[time.index()]),
            None => self.recorder.give_up(),
        }
        None
    }

    fn save(&self) -> (Checkpoint, Mark) {
        (self.expansion.checkpoint(), self.recorder.mark())
    }

    fn restore(&mut self, (checkpoint, mark): (Checkpoint, Mark)) {
        self.expansion.roll_back(checkpoint);
        self.recorder.roll_back(mark);
    }

    fn close(&mut self) {
        self.recorder.word(Word::Close);
    }
}

/// Conjunction, where `None` is "not plain".
fn both(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    if left == Some(false) || right == Some(false) { Some(false) } else { left.and(right) }
}

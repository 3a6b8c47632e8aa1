//! The moments at which a match starts to fit: its *onsets*.

use rustc_hash::FxHashSet;

use super::{Evaluated, PartialEvaluator};
use crate::condition::{Condition, Operand, Until};
use crate::graph::{ElementId, History, Moment};
use crate::plan::{Clock, Cut, Side, Slice, Stretch};
use crate::residual::{Node, Operation, Residual, Signal, Value};

/// The moments at which a residual without time quantifiers can change.
struct Changes<'c> {
    clock: &'c Clock<'c>,
    moments: Vec<Moment>,
    visited: FxHashSet<Residual>,
    /// Whether a part of it hides its moments.
    is_opaque: bool,
}

impl<'a> PartialEvaluator<'a> {
    /// The onsets of some elements in the window of a root that stems from `becomes`, in order. Where something
    /// is unknown, these are all the moments that can be one.
    pub fn onsets(&mut self, root: &'a Condition, elements: &[ElementId]) -> Evaluated<Vec<Moment>> {
        let (Condition::Until(until), Some(pattern)) = (root, root.leading_pattern()) else {
            return Ok(Vec::new());
        };
        self.begin(&Slice::whole(root), u64::MAX)?;
        self.anchor = None;
        let (clock, mut life) = (self.bindings.clock, Stretch::ALL);
        let reach = self.bindings.reach(&until.window, &self.bindings.plan.indexed.origin());
        self.bindings.bind(&pattern.fresh, elements);
        let alive = self.alive(&pattern.alive, Side::Before, &mut life);
        let filter = if life.is_empty() { Residual::FALSE } else { self.condition(&pattern.filter, &life)? };
        let fits = self.builder.all([alive, filter]);

        let mut changes =
            Changes { clock, moments: Vec::new(), visited: FxHashSet::default(), is_opaque: false };
        match &fits {
            Residual::During(signal) => signal.stretches().for_each(|stretch| changes.add_cut(&stretch.from)),
            _ => changes.add(&fits),
        }
        let mut moments = changes.moments;
        // An unknown start lies before all that is known, so no cut stands for it.
        moments.extend((!clock.is_exact()).then_some(History::START));
        if changes.is_opaque {
            let first = clock.first_moment(|moment| clock.latest(moment) > life.from);
            moments
                .extend((first..clock.first_moment(|moment| clock.earliest(moment) >= life.to)).map(Moment));
        }
        moments.sort_unstable();
        moments.dedup();
        let possible = reach.intersection(&life);
        moments.retain(|moment| !clock.stretch(*moment).intersection(&possible).is_empty());
        Ok(moments)
    }

    /// That a root, which has no left operand and holds no element, is met at one moment.
    pub(super) fn met_at(&mut self, until: &'a Until, moment: Moment) -> Evaluated {
        let mut cases = Vec::new();
        for window in self.steady_windows(&until.window, &self.bindings.plan.indexed.origin())? {
            let in_window = self.in_window(moment, &window, &window.origins);
            cases.push(self.builder.all([window.applies, in_window]));
        }
        let (in_window, times) = (self.builder.any(cases), self.bindings.clock.stretch(moment));
        let is_met = self.read_at(Some(moment), |this| this.condition(&until.right.condition, &times))?;
        Ok(self.builder.all([in_window, is_met]))
    }

    /// That an operand holds now and held just before, if that is a signal.
    pub(super) fn just_before(&mut self, operand: &'a Operand, now: &Stretch) -> Evaluated<Option<Residual>> {
        let clock = self.bindings.clock;
        if !self.builder.folds() || !self.tables.can_be_signal(operand.site) {
            return Ok(None);
        }
        // Any longer stretch would do, and nothing happens between two moments.
        let previous = clock.first_moment(|moment| clock.latest(moment) > now.from).checked_sub(1);
        let from = previous.map_or(clock.earliest(History::START), |previous| clock.latest(Moment(previous)));
        let longer = Stretch { from, to: now.to.clone() };
        let holds = if longer.is_empty() {
            Residual::FALSE
        } else {
            self.anchored(None, |this| this.operand(operand, &longer))?
        };
        let stretches = match &holds {
            Residual::Constant(truth) => Vec::from_iter(truth.then_some(Stretch::ALL)),
            Residual::During(signal) => signal.stretches().collect(),
            Residual::Node(_) => return Ok(None),
        };
        let without_start =
            |Stretch { from, to }| Stretch { from: Cut::max(from, longer.from.clone()).on(Side::After), to };
        Ok(Some(self.builder.signal(&Signal::union(stretches.into_iter().map(without_start).collect()), now)))
    }
}

impl Changes<'_> {
    fn add_cut(&mut self, cut: &Cut) {
        let first = self.clock.first_moment(|moment| self.clock.earliest(moment) >= *cut);
        self.moments.extend((first < self.clock.moments()).then_some(Moment(first)));
    }

    fn add(&mut self, residual: &Residual) {
        match (residual, residual.node().filter(|_| self.visited.insert(residual.clone()))) {
            (Residual::During(signal), _) => signal.flips().iter().for_each(|cut| self.add_cut(cut)),
            (_, None | Some(Node::Remark(..))) => {}
            (_, Some(Node::Not(inner))) => self.add(inner),
            (_, Some(Node::All(parts) | Node::Any(parts))) => parts.iter().for_each(|part| self.add(part)),
            (_, Some(Node::Reached { time, .. })) => self.add_value(time),
            (_, Some(Node::Compare(left, _, right))) => {
                [left, right].into_iter().for_each(|side| self.add_value(side))
            }
            (_, Some(Node::Until(_) | Node::At(..) | Node::Freeze(..) | Node::TooManyWalks)) => {
                self.is_opaque = true
            }
        }
    }

    fn add_value(&mut self, value: &Value) {
        let operation = match value {
            Value::Time(moment) => return self.moments.push(*moment),
            Value::Operation(operation) => operation,
            _ => return,
        };
        match &**operation {
            Operation::Arithmetic(left, _, right) | Operation::At(left, right) => {
                [left, right].into_iter().for_each(|side| self.add_value(side))
            }
            Operation::Sum(parts) | Operation::Apply(_, parts) => {
                parts.iter().for_each(|part| self.add_value(part))
            }
            Operation::Cases(first, cases) => {
                self.add_value(first);
                for (when, value) in cases {
                    self.add(when);
                    self.add_value(value);
                }
            }
        }
    }
}

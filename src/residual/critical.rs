//! The times at which the truth of a residual can change.
//!
//! A signal changes at its flips. `eventually[2, 5] p` can change only 2 or 5 before a time at which `p`
//! can. Between two neighbouring critical times, any one time therefore stands for all.

use super::{Node, Operation, Residual, Value};
use crate::base::Number;
use crate::plan::{Cut, Stretch};

/// The critical times, in order, of some residuals without unknowns.
pub fn critical_times<'r>(residuals: impl IntoIterator<Item = &'r Residual>) -> Vec<Number> {
    let mut times = Vec::new();
    residuals.into_iter().for_each(|residual| collect(residual, &mut times));
    times.sort();
    times.dedup();
    times
}

/// Splits a stretch at some times in order: each time by itself, and what lies between them.
pub fn regions(stretch: &Stretch, times: &[Number]) -> Vec<Stretch> {
    let first = times.partition_point(|time| Cut::after(time.clone()) <= stretch.from);
    let cuts = times[first..].iter().flat_map(|time| [Cut::before(time.clone()), Cut::after(time.clone())]);
    let inside = cuts.take_while(|cut| *cut < stretch.to).filter(|cut| *cut > stretch.from);
    let mut from = stretch.from.clone();
    let region = |to: Cut| Stretch { from: std::mem::replace(&mut from, to.clone()), to };
    inside.chain([stretch.to.clone()]).map(region).filter(|region| !region.is_empty()).collect()
}

fn collect(residual: &Residual, times: &mut Vec<Number>) {
    match (residual, residual.node()) {
        (Residual::During(signal), _) => times.extend(signal.flips().iter().filter_map(Cut::time).cloned()),
        (_, Some(Node::Not(inner))) => collect(inner, times),
        (_, Some(Node::All(parts) | Node::Any(parts))) => parts.iter().for_each(|part| collect(part, times)),
        (_, Some(Node::Until(until))) => {
            let inner = critical_times([&until.left, &until.right]);
            for offset in until.shifts() {
                times.extend(inner.iter().map(|time| time - &offset));
            }
        }
        (_, Some(Node::Compare(left, _, right))) => {
            [left, right].into_iter().for_each(|side| in_value(side, times))
        }
        (_, Some(Node::Reached { time, .. })) => {
            times.extend(time.as_moved_time().map(|(time, distance)| time + distance))
        }
        (_, Some(Node::At(..) | Node::Freeze(..) | Node::Remark(..) | Node::TooManyWalks) | None) => {}
    }
}

fn in_value(value: &Value, times: &mut Vec<Number>) {
    let Value::Operation(operation) = value else { return };
    match &**operation {
        Operation::Arithmetic(left, _, right) => {
            [left, right].into_iter().for_each(|side| in_value(side, times))
        }
        Operation::Sum(parts) | Operation::Apply(_, parts) => {
            parts.iter().for_each(|part| in_value(part, times))
        }
        Operation::Cases(first, cases) => {
            in_value(first, times);
            for (when, value) in cases {
                collect(when, times);
                in_value(value, times);
            }
        }
        Operation::At(..) => {}
    }
}

impl super::Until {
    /// The distances from now at which a change of an operand can change its truth: the window's ends and,
    /// if it has a left operand, zero.
    pub(super) fn shifts(&self) -> impl Iterator<Item = Number> {
        let ends = [&self.offsets.from, &self.offsets.to].into_iter().filter_map(Cut::time).cloned();
        ends.chain((!self.left.is(true)).then_some(Number::ZERO))
    }
}

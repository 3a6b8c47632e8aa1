//! Schedules, and what formulas mean on them, in exact arithmetic.
//!
//! Nothing here uses the reduction, so it is an independent check of what any method proposes.

use super::linear::{Linear, ORIGIN};
use super::problem::{Formula, Problem};
use super::relation::{Interval, Relation};
use crate::base::{Comparison, Number};

/// A value for each unknown and each Boolean.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub numbers: Vec<Number>,
    pub booleans: Vec<bool>,
}

impl Schedule {
    /// The start and end of an interval.
    pub fn times(&self, interval: Interval) -> (&Number, &Number) {
        (&self.numbers[interval.start], &self.numbers[interval.end])
    }

    /// The earliest start and the latest end of some intervals, if there are any.
    pub fn extent(&self, members: &[Interval]) -> Option<(&Number, &Number)> {
        let times = || members.iter().map(|member| self.times(*member));
        times().map(|(start, _)| start).min().zip(times().map(|(_, end)| end).max())
    }

    /// The value of a term.
    pub fn value(&self, term: &Linear) -> Number {
        term.value(|unknown| self.numbers[unknown].clone())
    }

    /// Whether the built-in facts hold: whole times from 0 on, positive lengths and exact hulls.
    pub fn is_well_formed(&self, problem: &Problem) -> bool {
        self.numbers[ORIGIN].is_zero()
            && self.numbers.iter().all(|number| number.is_integer() && !number.is_negative())
            && problem.intervals().map(|interval| self.times(interval)).all(|(start, end)| start < end)
            && problem.hulls.iter().all(|hull| self.extent(&hull.members) == Some(self.times(hull.whole)))
    }

    /// Whether a formula is true.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Bool(index) => self.booleans[*index],
            Formula::Compare(term, comparison) => self.compares(term, *comparison),
            Formula::Related(x, alternatives, y) => alternatives.iter().any(|(relation, conditions)| {
                self.relates(*x, *relation, *y)
                    && conditions.iter().all(|(term, comparison)| self.compares(term, *comparison))
            }),
            Formula::Disjoint(members) => {
                let mut times: Vec<_> = members.iter().map(|member| self.times(*member)).collect();
                times.sort_unstable();
                times.windows(2).all(|pair| pair[0].1 <= pair[1].0)
            }
            Formula::Not(inner) => !self.satisfies(inner),
            Formula::And(parts) => parts.iter().all(|part| self.satisfies(part)),
            Formula::Or(parts) => parts.iter().any(|part| self.satisfies(part)),
            Formula::Iff(left, right) => self.satisfies(left) == self.satisfies(right),
        }
    }

    /// Whether `x relation y`.
    pub fn relates(&self, x: Interval, relation: Relation, y: Interval) -> bool {
        relation
            .definition(x, y)
            .into_iter()
            .all(|(left, comparison, right)| comparison.accepts(self.numbers[left].cmp(&self.numbers[right])))
    }

    fn compares(&self, term: &Linear, comparison: Comparison) -> bool {
        comparison.accepts(self.value(term).cmp(&Number::ZERO))
    }
}

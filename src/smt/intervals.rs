//! Sets of real numbers that are finite unions of intervals.

use std::collections::BTreeSet;
use std::fmt;

use super::{Term, Terms};
use crate::base::Number;

/// A place on the number line between numbers: just below or just above one, or beyond all.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cut {
    Bottom,
    /// `true` for just above.
    Beside(Number, bool),
    Top,
}

/// The numbers between two cuts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval(pub Cut, pub Cut);

/// Intervals in rising order, none empty and no two touching.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Intervals(pub Vec<Interval>);

impl Cut {
    /// The number that it lies beside.
    pub fn number(&self) -> Option<&Number> {
        if let Cut::Beside(number, _) = self { Some(number) } else { None }
    }
}

impl Interval {
    /// Whether some number lies in both.
    pub fn overlaps(&self, other: &Interval) -> bool {
        (&self.0).max(&other.0) < (&self.1).min(&other.1)
    }

    /// One number.
    pub fn point(value: &Number) -> Interval {
        Interval(Cut::Beside(value.clone(), false), Cut::Beside(value.clone(), true))
    }

    /// The root that `value` is, or the gap between roots in which it lies.
    pub fn region(roots: &BTreeSet<Number>, value: &Number) -> Interval {
        let beside = |root: &Number, above| Cut::Beside(root.clone(), above);
        if roots.contains(value) {
            return Interval::point(value);
        }
        let (below, above) = (roots.range(..value).next_back(), roots.range(value..).next());
        Interval(
            below.map_or(Cut::Bottom, |root| beside(root, true)),
            above.map_or(Cut::Top, |root| beside(root, false)),
        )
    }

    /// That a real term lies in it.
    pub fn contain(&self, terms: &mut Terms, value: Term) -> Term {
        let mut is_above = |cut: &Cut| match cut {
            Cut::Beside(number, strictly) => {
                let number = terms.real(number.clone());
                if *strictly { terms.less(number, value) } else { terms.at_most(number, value) }
            }
            infinite => Term::truth(*infinite == Cut::Bottom),
        };
        let (from, to) = (is_above(&self.0), is_above(&self.1));
        let below = terms.not(to);
        terms.and([from, below])
    }

    /// The interval from just below its first integer to just below the integer after its last.
    pub fn of_integers(&self) -> Interval {
        let next = |cut: &Cut| match cut {
            Cut::Beside(number, false) if number.is_integer() => cut.clone(),
            Cut::Beside(number, _) => Cut::Beside(&number.floor() + &Number::ONE, false),
            _ => cut.clone(),
        };
        Interval(next(&self.0), next(&self.1))
    }
}

impl Intervals {
    /// All numbers.
    pub fn all() -> Intervals {
        Intervals(vec![Interval(Cut::Bottom, Cut::Top)])
    }

    /// The numbers that lie in some of these intervals.
    pub fn union(intervals: &[Interval]) -> Intervals {
        Intervals::outside(intervals).complement()
    }

    /// The other numbers.
    pub fn complement(&self) -> Intervals {
        Intervals::outside(&self.0)
    }

    fn outside(intervals: &[Interval]) -> Intervals {
        let mut rest = Intervals::all();
        intervals.iter().for_each(|interval| rest.remove(interval));
        rest
    }

    /// Intervals [of integers](Interval::of_integers), each ending at its last integer.
    pub fn closed_at_integers(mut self) -> Intervals {
        for Interval(_, high) in &mut self.0 {
            if let Some(after_last) = high.number() {
                *high = Cut::Beside(after_last - &Number::ONE, true);
            }
        }
        self
    }

    /// Takes an interval out.
    pub fn remove(&mut self, Interval(from, to): &Interval) {
        if from < to {
            let halves = |Interval(low, high): &Interval| {
                [Interval(low.clone(), high.min(from).clone()), Interval(low.max(to).clone(), high.clone())]
            };
            self.0 = self.0.iter().flat_map(halves).filter(|Interval(low, high)| low < high).collect();
        }
    }

    /// That a real term lies in the set.
    pub fn contain(&self, terms: &mut Terms, value: Term) -> Term {
        let cases: Vec<Term> = self.0.iter().map(|interval| interval.contain(terms, value)).collect();
        terms.or(cases)
    }
}

/// Such as `(-inf, 2) or [97.5, inf)`, or `none`.
impl fmt::Display for Intervals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, Interval(low, high)) in self.0.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { " or " })?;
            match low {
                Cut::Beside(number, above) => write!(f, "{}{number}, ", if *above { '(' } else { '[' })?,
                _ => f.write_str("(-inf, ")?,
            }
            match high {
                Cut::Beside(number, above) => write!(f, "{number}{}", if *above { ']' } else { ')' })?,
                _ => f.write_str("inf)")?,
            }
        }
        f.write_str(if self.0.is_empty() { "none" } else { "" })
    }
}

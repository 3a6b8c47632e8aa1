//! Stretches of time, with exact open and closed ends.
//!
//! An end is a *cut*: a place just before or just after a time. `[3, 5)` runs from just before 3 to just
//! before 5, and the single time 3 from just before 3 to just after it. Cuts are ordered, so intersecting
//! stretches needs no cases for open and closed ends.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::base::Number;
use crate::condition::Direction;

/// A place that splits time into an earlier and a later part.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Cut {
    MinusInfinity,
    At(Number, Side),
    Infinity,
}

/// On which side of its time a cut lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Side {
    Before,
    After,
}

/// The times between two cuts. It also serves for a range of distances.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stretch {
    pub from: Cut,
    pub to: Cut,
}

// Matching compares cuts more than it does anything else, and the derived order is not inlined.
impl Ord for Cut {
    #[inline(always)]
    fn cmp(&self, other: &Cut) -> Ordering {
        if let (Cut::At(time, side), Cut::At(other, other_side)) = (self, other) {
            return time.cmp(other).then(side.cmp(other_side));
        }
        let rank =
            |cut: &Cut| u8::from(!matches!(cut, Cut::MinusInfinity)) + u8::from(matches!(cut, Cut::Infinity));
        rank(self).cmp(&rank(other))
    }
}

impl PartialOrd for Cut {
    #[inline(always)]
    fn partial_cmp(&self, other: &Cut) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Cut {
    /// Just before a time.
    #[inline]
    pub fn before(time: Number) -> Cut {
        Cut::At(time, Side::Before)
    }

    /// Just after a time.
    #[inline]
    pub fn after(time: Number) -> Cut {
        Cut::At(time, Side::After)
    }

    /// Its time, unless it is infinite.
    #[inline]
    pub fn time(&self) -> Option<&Number> {
        if let Cut::At(time, _) = self { Some(time) } else { None }
    }

    /// Whether it lies just after its time.
    pub fn is_after(&self) -> bool {
        matches!(self, Cut::At(_, Side::After))
    }

    /// The cut on a given side of the same time.
    #[inline]
    pub fn on(self, side: Side) -> Cut {
        if let Cut::At(time, _) = self { Cut::At(time, side) } else { self }
    }

    /// It moved by a distance. `side` picks the side from its own and the distance's.
    #[inline]
    fn moved(&self, distance: &Cut, side: fn(Side, Side) -> Side) -> Cut {
        match (self, distance) {
            (Cut::At(time, own), Cut::At(distance, other)) => Cut::At(time + distance, side(*own, *other)),
            (_, Cut::At(..)) => self.clone(),
            _ => distance.clone(),
        }
    }

    fn mirrored(&self) -> Cut {
        match self {
            Cut::MinusInfinity => Cut::Infinity,
            Cut::At(time, Side::Before) => Cut::after(-time),
            Cut::At(time, Side::After) => Cut::before(-time),
            Cut::Infinity => Cut::MinusInfinity,
        }
    }
}

impl Stretch {
    /// All time.
    pub const ALL: Stretch = Stretch { from: Cut::MinusInfinity, to: Cut::Infinity };
    /// No time.
    pub const EMPTY: Stretch = Stretch { from: Cut::Infinity, to: Cut::MinusInfinity };

    /// A single time.
    #[inline]
    pub fn at(time: Number) -> Stretch {
        Stretch { from: Cut::before(time.clone()), to: Cut::after(time) }
    }

    /// All that comes after a cut, for someone who moves in a direction.
    pub fn beyond(cut: Cut, direction: Direction) -> Stretch {
        match direction {
            Direction::Later => Stretch { from: cut, to: Cut::Infinity },
            Direction::Earlier => Stretch { from: Cut::MinusInfinity, to: cut },
        }
    }

    /// Whether it has no time.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.from >= self.to
    }

    /// Its time, if it has exactly one.
    #[inline]
    pub fn single(&self) -> Option<&Number> {
        match (&self.from, &self.to) {
            (Cut::At(from, Side::Before), Cut::At(to, Side::After)) if from == to => Some(from),
            _ => None,
        }
    }

    /// Some time of it. It must not be empty.
    pub fn sample(&self) -> Number {
        match (&self.from, &self.to) {
            (Cut::At(time, Side::Before), _) | (_, Cut::At(time, Side::After)) => time.clone(),
            (Cut::At(from, _), Cut::At(to, _)) => from.midpoint(to),
            (Cut::At(from, _), _) => from + &Number::ONE,
            (_, Cut::At(to, _)) => to - &Number::ONE,
            _ => Number::ZERO,
        }
    }

    /// The cut at which someone who moves in a direction enters it.
    pub fn entry(&self, direction: Direction) -> &Cut {
        if direction == Direction::Later { &self.from } else { &self.to }
    }

    /// The cut at which they leave it.
    pub fn exit(&self, direction: Direction) -> &Cut {
        self.entry(direction.reversed())
    }

    /// Drops what lies before a cut.
    #[inline(always)]
    pub fn start_by(&mut self, from: Cut) {
        if from > self.from {
            self.from = from;
        }
    }

    /// Drops what lies after a cut.
    #[inline(always)]
    pub fn end_by(&mut self, to: Cut) {
        if to < self.to {
            self.to = to;
        }
    }

    /// The times that it shares with another.
    #[inline]
    pub fn intersection(&self, other: &Stretch) -> Stretch {
        Stretch { from: (&self.from).max(&other.from).clone(), to: (&self.to).min(&other.to).clone() }
    }

    /// Its times up to a cut, for someone who moves in a direction.
    pub fn up_to(&self, cut: Cut, direction: Direction) -> Stretch {
        self.intersection(&Stretch::beyond(cut, direction.reversed()))
    }

    /// The least stretch that holds both.
    #[inline]
    pub fn hull(&self, other: &Stretch) -> Stretch {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => {
                Stretch { from: (&self.from).min(&other.from).clone(), to: (&self.to).max(&other.to).clone() }
            }
        }
    }

    /// The negatives of its numbers.
    pub fn mirrored(&self) -> Stretch {
        Stretch { from: self.to.mirrored(), to: self.from.mirrored() }
    }

    /// The times that lie at one of the `offsets` from *some* of its times: `[0, 2]` and `[1, 5]` give `[1, 7]`.
    #[inline]
    pub fn reach(&self, offsets: &Stretch) -> Stretch {
        if self.is_empty() || offsets.is_empty() {
            return Stretch::EMPTY;
        }
        Stretch { from: self.from.moved(&offsets.from, Side::max), to: self.to.moved(&offsets.to, Side::min) }
    }

    /// The times that lie at one of the `offsets` from *each* of its times: `[0, 2]` and `[1, 5]` give `[3, 5]`.
    pub fn common_reach(&self, offsets: &Stretch) -> Stretch {
        if self.is_empty() || offsets.is_empty() {
            return Stretch::EMPTY;
        }
        Stretch { from: self.to.moved(&offsets.from, Side::min), to: self.from.moved(&offsets.to, Side::max) }
    }

    /// The times that lie at or beyond each of its times, in a direction.
    pub fn ahead(&self, direction: Direction) -> Stretch {
        let side = if direction == Direction::Later { Side::Before } else { Side::After };
        Stretch::beyond(self.exit(direction).clone().on(side), direction)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every stretch that is not empty and has ends in 0..=2 or at infinity.
    fn stretches() -> Vec<Stretch> {
        let finite =
            (0..3).flat_map(|time| [Cut::before(Number::from(time)), Cut::after(Number::from(time))]);
        let cuts: Vec<Cut> = finite.chain([Cut::MinusInfinity, Cut::Infinity]).collect();
        let pairs =
            cuts.iter().flat_map(|from| cuts.iter().map(|to| Stretch { from: from.clone(), to: to.clone() }));
        pairs.filter(|stretch| !stretch.is_empty()).collect()
    }

    fn has(stretch: &Stretch, time: &Number) -> bool {
        !stretch.intersection(&Stretch::at(time.clone())).is_empty()
    }

    #[test]
    fn reaches_are_what_trying_all_times_gives() {
        let grid: Vec<Number> = (-40..=40).map(|quarters| Number::ratio(quarters, 4)).collect();
        for origins in stretches() {
            assert!(has(&origins, &origins.sample()));
            for offsets in stretches() {
                for time in (-2..=10).map(|halves| Number::ratio(halves, 2)) {
                    let reaches = |origin: &Number| has(&offsets, &(&time - origin));
                    let tried = || grid.iter().filter(|origin| has(&origins, origin));
                    assert_eq!(has(&origins.reach(&offsets), &time), tried().any(reaches));
                    assert_eq!(has(&origins.common_reach(&offsets), &time), tried().all(reaches));
                    assert_eq!(has(&offsets.mirrored(), &-&time), has(&offsets, &time));
                    assert_eq!(has(&origins.ahead(Direction::Later), &time), tried().all(|one| *one <= time));
                    assert_eq!(
                        has(&origins.ahead(Direction::Earlier), &time),
                        tried().all(|one| *one >= time)
                    );
                }
            }
        }
    }
}

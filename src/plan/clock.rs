//! What is known of the times of a history: exactly, or within bounds.

use crate::base::Number;
use crate::condition::Direction;
use crate::graph::{Element, History, Moment, Time};

/// A time, or one of the two infinities.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Point {
    Dawn,
    At(Number),
    Never,
}

/// The times from `from` to `to`, without `to` itself if it is `open`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Period {
    pub from: Point,
    pub to: Point,
    pub open: bool,
}

/// The earliest and latest time of each moment. Both never fall from one moment to the next.
#[derive(Debug)]
pub struct Clock {
    earliest: Vec<Point>,
    /// `None` if all times are exact.
    latest: Option<Vec<Point>>,
    /// Whether different moments always have different times.
    is_strict: bool,
    skew: Option<Number>,
}

impl Point {
    /// The number, unless it is infinite.
    #[inline]
    pub fn number(&self) -> Option<&Number> {
        if let Point::At(number) = self { Some(number) } else { None }
    }

    /// The point that lies `distance` from this one.
    pub fn shifted(&self, direction: Direction, distance: &Number) -> Point {
        self.number().map_or_else(|| self.clone(), |time| Point::At(direction.advance(time, distance)))
    }
}

impl Period {
    /// All time.
    pub const ALWAYS: Period = Period { from: Point::Dawn, to: Point::Never, open: false };
    /// No time.
    pub const EMPTY: Period = Period { from: Point::Never, to: Point::Dawn, open: true };

    /// A single time.
    pub fn at(time: Number) -> Period {
        Period { from: Point::At(time.clone()), to: Point::At(time), open: false }
    }

    /// Whether it has no time.
    #[inline]
    pub fn is_empty(&self) -> bool {
        !self.reaches(&self.from)
    }

    /// Its time, if it has exactly one.
    #[inline]
    pub fn single(&self) -> Option<&Number> {
        self.from.number().filter(|_| self.from == self.to && !self.open)
    }

    /// Whether it does not end before `point`.
    #[inline]
    pub fn reaches(&self, point: &Point) -> bool {
        if self.open { *point < self.to } else { *point <= self.to }
    }

    /// Drops what lies before `from`.
    #[inline]
    pub fn start_by(&mut self, from: &Point) {
        if *from > self.from {
            self.from = from.clone();
        }
    }

    /// Drops what lies after `to`, and `to` itself if `open`.
    #[inline]
    pub fn end_by(&mut self, to: &Point, open: bool) {
        if self.reaches(to) {
            (self.to, self.open) = (to.clone(), open);
        }
    }

    /// Widens it until it holds `other` too.
    pub fn cover(&mut self, other: &Period) {
        if self.is_empty() {
            self.clone_from(other);
        } else if !other.is_empty() {
            self.from = other.from.clone().min(self.from.clone());
            if (&other.to, !other.open) > (&self.to, !self.open) {
                (self.to, self.open) = (other.to.clone(), other.open);
            }
        }
    }

    /// Drops what lies outside `other`.
    pub fn intersect(&mut self, other: &Period) {
        self.start_by(&other.from);
        self.end_by(&other.to, other.open);
    }
}

impl Clock {
    /// The clock of a history. With `skew`, each time but the start may be off by that much.
    pub fn new(history: &History, skew: Option<&Number>) -> Clock {
        let is_strict = history.times.iter().all(|time| time.known().is_some());
        let bound = |last: &mut Point, time: &Time, direction: Direction| {
            if let Time::Known(time) = time {
                *last = Point::At(direction.advance(time, skew.unwrap_or(&Number::ZERO)));
            }
            Some(last.clone())
        };
        let mut earliest: Vec<Point> = history
            .times
            .iter()
            .scan(Point::Dawn, |last, time| bound(last, time, Direction::Earlier))
            .collect();
        if is_strict && skew.is_none() {
            return Clock { earliest, latest: None, is_strict, skew: None };
        }
        let mut latest: Vec<Point> = history
            .times
            .iter()
            .rev()
            .scan(Point::Never, |last, time| bound(last, time, Direction::Later))
            .collect();
        latest.reverse();
        if let Time::Known(start) = history.time(History::START) {
            latest[0] = Point::At(start.clone());
            earliest
                .iter_mut()
                .filter(|point| **point < latest[0])
                .for_each(|point| *point = latest[0].clone());
        }
        Clock { earliest, latest: Some(latest), is_strict, skew: skew.cloned() }
    }

    /// Whether every time is known exactly.
    pub fn is_exact(&self) -> bool {
        self.latest.is_none()
    }

    /// By how much each time may be off.
    pub fn skew(&self) -> Option<&Number> {
        self.skew.as_ref()
    }

    /// Whether different moments always have different times.
    pub fn is_strict(&self) -> bool {
        self.is_strict
    }

    /// The earliest time that a moment can have.
    #[inline]
    pub fn earliest(&self, moment: Moment) -> &Point {
        &self.earliest[moment.0 as usize]
    }

    /// The latest time that a moment can have.
    #[inline]
    pub fn latest(&self, moment: Moment) -> &Point {
        &self.latest.as_ref().unwrap_or(&self.earliest)[moment.0 as usize]
    }

    /// A moment's time, if only one is possible.
    #[inline]
    pub fn exact(&self, moment: Moment) -> Option<&Number> {
        let earliest = self.earliest(moment);
        earliest.number().filter(|_| self.is_exact() || earliest == self.latest(moment))
    }

    /// The times that a moment can have.
    #[inline]
    pub fn period(&self, moment: Moment) -> Period {
        Period { from: self.earliest(moment).clone(), to: self.latest(moment).clone(), open: false }
    }

    /// Whether one moment's time is less than another's, whatever the unknowns are.
    pub fn surely_before(&self, first: Moment, second: Moment) -> bool {
        first < second && (self.is_strict || self.latest(first) < self.earliest(second))
    }

    /// Cuts a period down to when an element can be alive, or with `just_before` can have been alive
    /// a moment ago. Tells whether anything is left.
    #[inline]
    pub fn narrow_to_life(&self, period: &mut Period, element: &Element, just_before: bool) -> bool {
        period.start_by(self.earliest(element.created));
        if let Some(deleted) = element.deleted {
            if deleted == element.created {
                *period = Period::EMPTY;
            }
            period.end_by(self.latest(deleted), !just_before);
        }
        !period.is_empty()
    }

    /// How many moments there are.
    pub fn moments(&self) -> u32 {
        self.earliest.len() as u32
    }

    /// The first moment whose earliest time passes a test that, once passed, stays passed.
    pub fn first_moment(&self, test: impl Fn(&Point) -> bool) -> u32 {
        self.earliest.partition_point(|point| !test(point)) as u32
    }
}

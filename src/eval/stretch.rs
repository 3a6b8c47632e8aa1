//! Intervals of absolute time.

use serde::Serialize;

use crate::base::Number;
use crate::mtgl::Direction;

/// An interval of time. An end that is `None` is infinite.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Stretch {
    pub from: Option<End>,
    pub to: Option<End>,
}

/// A finite end of a [`Stretch`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct End {
    pub time: Number,
    pub closed: bool,
}

impl Stretch {
    /// One instant.
    pub fn point(time: Number) -> Stretch {
        let end = End { time, closed: true };
        Stretch { from: Some(end.clone()), to: Some(end) }
    }

    /// The stretch that leads from `near` to `far` in a direction.
    pub fn towards(direction: Direction, near: End, far: Option<End>) -> Stretch {
        match direction {
            Direction::Future => Stretch { from: Some(near), to: far },
            Direction::Past => Stretch { from: far, to: Some(near) },
        }
    }

    /// Its near and far end, for someone who looks in a direction.
    pub fn ends(&self, direction: Direction) -> (Option<&End>, Option<&End>) {
        let (from, to) = (self.from.as_ref(), self.to.as_ref());
        if direction == Direction::Future { (from, to) } else { (to, from) }
    }

    /// Whether it is one instant.
    pub fn is_point(&self) -> bool {
        self.from.as_ref().is_some_and(|from| from.closed) && self.from == self.to
    }

    /// Whether a time lies in it.
    pub fn contains(&self, time: &Number) -> bool {
        !self.starts_after(time) && !self.ends_before(time)
    }

    /// Whether its lower end shuts a time out.
    pub fn starts_after(&self, time: &Number) -> bool {
        self.from
            .as_ref()
            .is_some_and(|from| if from.closed { *time < from.time } else { *time <= from.time })
    }

    /// Whether its upper end shuts a time out.
    pub fn ends_before(&self, time: &Number) -> bool {
        self.to.as_ref().is_some_and(|to| if to.closed { *time > to.time } else { *time >= to.time })
    }

    /// Whether no time lies in it.
    pub fn is_empty(&self) -> bool {
        !self.contains(&self.sample())
    }

    /// Whether some time in it is later than `time`.
    pub fn reaches_past(&self, time: &Number) -> bool {
        !self.is_empty() && self.to.as_ref().is_none_or(|to| to.time > *time)
    }

    /// A time that lies in it, if any does.
    pub fn sample(&self) -> Number {
        match (&self.from, &self.to) {
            (Some(from), Some(to)) if from.time == to.time => from.time.clone(),
            (Some(from), Some(to)) => from.time.midpoint(&to.time),
            (Some(from), None) => &from.time + &Number::ONE,
            (None, Some(to)) => &to.time - &Number::ONE,
            (None, None) => Number::ZERO,
        }
    }
}

/// The time that lies `distance` from `origin` in a direction.
pub(super) fn moved(origin: &Number, direction: Direction, distance: &Number) -> Number {
    if direction == Direction::Future { origin + distance } else { origin - distance }
}

//! Counts steps of work, so that a computation can be tried briefly and put off if it turns out long.

use crate::base::budget::Meter;
use crate::base::{Budget, Exhausted};

/// The steps done so far, and how many may be done.
#[derive(Debug)]
pub struct Work {
    meter: Meter,
    pub done: u64,
    /// Work stops when `done` passes this.
    pub ceiling: u64,
    /// Whether work that cannot end below the ceiling is not even begun.
    pub looks_ahead: bool,
}

/// Why work has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Limit(Exhausted),
    Ceiling,
}

impl Work {
    /// No steps yet, and no ceiling.
    pub fn new(budget: &Budget) -> Work {
        Work { meter: budget.meter(), done: 0, ceiling: u64::MAX, looks_ahead: false }
    }

    /// Whether it is worth going through a list, each of whose entries is to be found and then visited.
    #[inline]
    pub fn may_afford(&self, entries: usize) -> bool {
        !self.looks_ahead || self.done + 2 * entries as u64 <= self.ceiling
    }

    /// Counts one small step.
    #[inline]
    pub fn step(&mut self) -> Result<(), Stop> {
        self.done += 1;
        if self.done > self.ceiling { Err(Stop::Ceiling) } else { self.meter.step().map_err(Stop::Limit) }
    }
}

impl Stop {
    /// The limit that has stopped work without a ceiling.
    pub fn limit(self) -> Exhausted {
        match self {
            Stop::Limit(limit) => limit,
            Stop::Ceiling => Exhausted::Time,
        }
    }
}

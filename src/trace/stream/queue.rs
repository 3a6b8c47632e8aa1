//! Holds changes back until their time is closed, and hands them on in order of time.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use crate::base::Number;
use crate::trace::change::{Change, Changes, When};

/// The times at which no more changes can come: all before one time, and perhaps that too.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Closed {
    pub time: Number,
    pub inclusive: bool,
}

impl Closed {
    /// Whether a time is among them.
    #[inline]
    pub fn has(&self, time: &Number) -> bool {
        if self.inclusive { *time <= self.time } else { *time < self.time }
    }
}

/// The changes whose time is still open.
#[derive(Default, Serialize, Deserialize)]
pub struct Queue {
    pub closed: Option<Closed>,
    /// The latest time that has been read.
    pub latest: Option<Number>,
    /// In order of time and then of arrival, each in a run of its own.
    held: VecDeque<Changes>,
}

/// A stream's decoders give each change its time.
#[inline]
pub fn time_of<'c>(change: &Change<'c>) -> &'c Number {
    const NO_TIME: &Number = &Number::ZERO;
    if let When::At(stamp) = change.time { stamp.number() } else { NO_TIME }
}

impl Queue {
    /// Closes more times.
    pub fn close(&mut self, closed: Closed) {
        self.closed = self.closed.take().max(Some(closed));
    }

    /// Lets the changes of a run close what is more than `lateness` before them, line by line. Gives the positions of
    /// those that are in time, in order of time. `late` hears of each line that is not, and may end the run there.
    pub fn admit(
        &mut self,
        changes: &Changes,
        lateness: &Number,
        mut late: impl FnMut(Change, &Closed) -> ControlFlow<()>,
    ) -> Vec<usize> {
        let (mut admitted, mut next) = (Vec::with_capacity(changes.count()), 0);
        while next < changes.count() {
            let (first, mut latest, mut is_late) = (admitted.len(), None, false);
            let line = changes.get(next).line;
            while let Some(change) =
                (next < changes.count()).then(|| changes.get(next)).filter(|it| it.line == line)
            {
                match self.closed.as_ref().filter(|closed| closed.has(time_of(&change))) {
                    Some(closed)
                        if !std::mem::replace(&mut is_late, true) && late(change, closed).is_break() =>
                    {
                        admitted.truncate(first);
                        return sorted(admitted, changes);
                    }
                    Some(_) => {}
                    None => {
                        admitted.push(next);
                        latest = latest.max(Some(time_of(&change)));
                    }
                }
                next += 1;
            }
            if let Some(time) = latest.filter(|time| Some(*time) > self.latest.as_ref()) {
                self.latest = Some(time.clone());
                self.close(Closed { time: time - lateness, inclusive: false });
            }
        }
        sorted(admitted, changes)
    }

    /// Hands on all changes whose time is closed: those that are held, and the `admitted` ones of a run. It holds the rest.
    pub fn release(
        &mut self,
        changes: &Changes,
        admitted: &[usize],
        mut take: impl FnMut(Change) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some(closed) = &self.closed else { return ControlFlow::Continue(()) };
        let due = admitted.partition_point(|position| closed.has(time_of(&changes.get(*position))));
        for change in admitted[..due].iter().map(|position| changes.get(*position)) {
            while let Some(held) = self.held.pop_front_if(|held| time_of(&held.get(0)) <= time_of(&change)) {
                take(held.get(0))?;
            }
            take(change)?;
        }
        while let Some(held) = self.held.pop_front_if(|held| closed.has(time_of(&held.get(0)))) {
            take(held.get(0))?;
        }
        for change in admitted[due..].iter().map(|position| changes.get(*position)) {
            let place = self.held.partition_point(|held| time_of(&held.get(0)) <= time_of(&change));
            self.held.insert(place, Changes::of_one(change));
        }
        ControlFlow::Continue(())
    }

    /// How many changes it holds.
    pub fn count(&self) -> usize {
        self.held.len()
    }
}

fn sorted(mut positions: Vec<usize>, changes: &Changes) -> Vec<usize> {
    positions.sort_by_key(|position| time_of(&changes.get(*position)));
    positions
}

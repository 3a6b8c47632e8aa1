//! What is known of the times of a history: exactly, or within bounds.

use super::{Cut, Side, Stretch};
use crate::base::{Number, prefetch};
use crate::graph::{Element, History, Moment, Time};

/// The earliest and latest time of each moment. Both never fall from one moment to the next.
#[derive(Debug)]
pub struct Clock<'a> {
    times: &'a [Time],
    /// By moment, the times that it can have; `None` if all times are exact.
    bounds: Option<Vec<Stretch>>,
    /// Whether different moments always have different times.
    is_strict: bool,
    skew: Option<Number>,
}

impl<'a> Clock<'a> {
    /// The clock of a history. With `skew`, each time but the start may be off by that much.
    pub fn new(history: &'a History, skew: Option<&Number>) -> Clock<'a> {
        let times = &history.times[..];
        let is_strict = history.is_concrete() || times.iter().all(|time| time.known().is_some());
        let bounds = (!is_strict || skew.is_some()).then(|| bounds(times, skew.unwrap_or(&Number::ZERO)));
        Clock { times, bounds, is_strict, skew: skew.cloned() }
    }

    /// Whether every time is known exactly.
    #[inline]
    pub fn is_exact(&self) -> bool {
        self.bounds.is_none()
    }

    /// By how much each time may be off.
    pub fn skew(&self) -> Option<&Number> {
        self.skew.as_ref()
    }

    /// The cut just before the earliest time that a moment can have.
    #[inline]
    pub fn earliest(&self, moment: Moment) -> Cut {
        match &self.bounds {
            Some(bounds) => bounds[moment.0 as usize].from.clone(),
            None => self.recorded(moment).cloned().map_or(Cut::MinusInfinity, Cut::before),
        }
    }

    /// The cut just after the latest time that a moment can have.
    #[inline]
    pub fn latest(&self, moment: Moment) -> Cut {
        match &self.bounds {
            Some(bounds) => bounds[moment.0 as usize].to.clone(),
            None => self.recorded(moment).cloned().map_or(Cut::Infinity, Cut::after),
        }
    }

    #[inline]
    fn recorded(&self, moment: Moment) -> Option<&'a Number> {
        prefetch::beyond(self.times, moment.0 as usize);
        self.times[moment.0 as usize].known()
    }

    /// A moment's time, if only one is possible.
    #[inline]
    pub fn exact(&self, moment: Moment) -> Option<&Number> {
        self.bounds
            .as_ref()
            .map_or_else(|| self.recorded(moment), |bounds| bounds[moment.0 as usize].single())
    }

    /// The times that a moment can have.
    #[inline]
    pub fn stretch(&self, moment: Moment) -> Stretch {
        Stretch { from: self.earliest(moment), to: self.latest(moment) }
    }

    /// Whether one moment's time is less than another's, whatever the unknowns are.
    pub fn surely_before(&self, first: Moment, second: Moment) -> bool {
        first < second && (self.is_strict || self.latest(first) <= self.earliest(second))
    }

    /// Cuts a stretch down to when an element can be alive, or with `just_before` can have been alive
    /// a moment ago. Tells whether anything is left.
    #[inline]
    pub fn narrow_to_life(&self, stretch: &mut Stretch, element: &Element, just_before: bool) -> bool {
        let side = if just_before { Side::After } else { Side::Before };
        stretch.start_by(self.earliest(element.created).on(side));
        match element.deleted {
            Some(deleted) if deleted == element.created => *stretch = Stretch::EMPTY,
            Some(deleted) => stretch.end_by(self.latest(deleted).on(side)),
            None => {}
        }
        !stretch.is_empty()
    }

    /// How many moments there are.
    pub fn moments(&self) -> u32 {
        self.times.len() as u32
    }

    /// The number of the first moment that passes a test which, once passed, stays passed.
    pub fn first_moment(&self, test: impl Fn(Moment) -> bool) -> u32 {
        let (mut low, mut high) = (0, self.moments());
        while low < high {
            let middle = low + (high - low) / 2;
            if test(Moment(middle)) { high = middle } else { low = middle + 1 }
        }
        low
    }

    /// The numbers of the moments whose earliest times cut a stretch in two.
    pub fn inside(&self, stretch: &Stretch) -> std::ops::Range<u32> {
        let first = self.first_moment(|moment| self.earliest(moment) > stretch.from);
        first..self.first_moment(|moment| self.earliest(moment) >= stretch.to).max(first)
    }
}

/// The times that each moment can have: those within the skew of its own, that also fit its neighbours'.
fn bounds(times: &[Time], skew: &Number) -> Vec<Stretch> {
    let around = |(index, time): (usize, &Time)| match time.known() {
        Some(start) if index == 0 => Stretch::at(start.clone()),
        Some(time) => Stretch { from: Cut::before(time - skew), to: Cut::after(time + skew) },
        None => Stretch::ALL,
    };
    let mut bounds: Vec<Stretch> = times.iter().enumerate().map(around).collect();
    for index in 1..bounds.len() {
        let from = bounds[index - 1].from.clone();
        bounds[index].start_by(from);
    }
    for index in (1..bounds.len()).rev() {
        let to = bounds[index].to.clone();
        bounds[index - 1].end_by(to);
    }
    bounds
}

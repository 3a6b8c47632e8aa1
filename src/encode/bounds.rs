//! Ranges of times, as terms.

use super::vocabulary::Partial;
use crate::base::{Comparison, Number, ValueSort};
use crate::condition::{Direction, Window};
use crate::smt::{Term, Terms};

/// A time that bounds a range, and whether it belongs to it.
pub type End = (Term, bool);

/// A range of times, as the times that bound it.
#[derive(Clone, Debug)]
pub struct Bounds {
    /// That no bound is missing.
    pub present: Term,
    pub lower: Vec<End>,
    pub upper: Vec<End>,
}

impl Bounds {
    /// The range that someone who moves in a direction enters at `near` and leaves at `far`.
    pub fn new(present: Term, direction: Direction, near: Vec<End>, far: Vec<End>) -> Bounds {
        let (lower, upper) = if direction == Direction::Later { (near, far) } else { (far, near) };
        Bounds { present, lower, upper }
    }

    /// A window, given the terms of its origin and of its [distances](Window::distances).
    pub fn of_window(terms: &mut Terms, window: &Window, origin: Term, distances: &[Partial]) -> Bounds {
        let mut ends = [Vec::new(), Vec::new()];
        let bounds = std::iter::once(&window.near).chain(&window.far);
        for (side, (bound, distance)) in bounds.zip(distances).enumerate() {
            let end = match window.direction {
                Direction::Later => terms.add(origin, distance.value),
                Direction::Earlier => terms.subtract(origin, distance.value),
            };
            ends[side].push((end, bound.closed));
            if side == 0 && terms.as_number(distance.value).is_none_or(Number::is_negative) {
                ends[0].push((origin, true));
            }
        }
        let [near, far] = ends;
        Bounds::new(terms.and(distances.iter().map(|distance| distance.present)), window.direction, near, far)
    }

    /// From `origin`, which is included, towards `goal`, which is not.
    pub fn between(origin: Term, direction: Direction, goal: Term) -> Bounds {
        Bounds::new(Term::TRUE, direction, vec![(origin, true)], vec![(goal, false)])
    }

    /// That a time lies in the range.
    pub fn contain(&self, terms: &mut Terms, time: Term) -> Term {
        let mut constraints = vec![self.present];
        constraints.extend(self.lower.iter().map(|(bound, closed)| ordered(terms, *bound, time, *closed)));
        constraints.extend(self.upper.iter().map(|(bound, closed)| ordered(terms, time, *bound, *closed)));
        terms.and(constraints)
    }

    /// That some time lies in the range: each lower bound lies before each upper one.
    pub fn leave_room(&self, terms: &mut Terms) -> Term {
        let pairs = self.lower.iter().flat_map(|lower| self.upper.iter().map(move |upper| (lower, upper)));
        let mut constraints = vec![self.present];
        constraints.extend(pairs.map(|(lower, upper)| ordered(terms, lower.0, upper.0, lower.1 && upper.1)));
        terms.and(constraints)
    }
}

fn ordered(terms: &mut Terms, earlier: Term, later: Term, may_meet: bool) -> Term {
    terms.compare(earlier, if may_meet { Comparison::AtMost } else { Comparison::Less }, later)
}

/// The greatest of some times, of which there is at least one.
pub fn latest(terms: &mut Terms, times: impl IntoIterator<Item = Term>) -> Term {
    let latest = times.into_iter().reduce(|latest, time| {
        let is_later = terms.at_most(latest, time);
        terms.ite(is_later, time, latest)
    });
    latest.unwrap_or_else(|| terms.real(0))
}

/// The least of those times that are present. It is missing if none is.
pub fn earliest(terms: &mut Terms, times: impl IntoIterator<Item = Partial>) -> Partial {
    let mut first = Partial::missing(terms, ValueSort::Number);
    for time in times {
        let is_sooner = terms.less(time.value, first.value);
        let is_first = terms.implies(first.present, is_sooner);
        let is_first = terms.and([time.present, is_first]);
        first = Partial {
            present: terms.or([first.present, time.present]),
            value: terms.ite(is_first, time.value, first.value),
        };
    }
    first
}

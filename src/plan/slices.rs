//! Splits an outermost quantifier into slices. It is true exactly if one of its slices is.

use std::ops::Range;

use super::bindings::Bindings;
use super::search::{self, Query};
use super::{Period, Point, Prepared};
use crate::base::{Budget, Exhausted};
use crate::condition::{Condition, Instant, Pattern, Piece};
use crate::graph::{ElementId, Moment};

/// A closed condition, perhaps confined to one match of its outer pattern or to a stretch of time.
#[derive(Clone, Debug)]
pub struct Slice<'a> {
    pub root: &'a Condition,
    /// The match's elements; in a slice from [`Slices::joined`], those of several, back to back.
    pub focus: Option<(&'a Pattern, &'a [ElementId])>,
    /// Confines the time quantifier that is the root.
    pub stretch: Option<Period>,
}

/// Matches of one pattern.
#[derive(Clone, Debug, Default)]
struct Tuples {
    elements: Vec<ElementId>,
    count: usize,
}

/// The slices of one closed condition.
#[derive(Debug)]
pub struct Slices<'a> {
    prepared: &'a Prepared<'a>,
    root: &'a Condition,
    parts: Parts<'a>,
}

#[derive(Debug)]
enum Parts<'a> {
    Whole,
    Matches(&'a Pattern, Tuples),
    /// Time is cut at each of these moments.
    Stretches(Range<u32>),
}

impl<'a> Slice<'a> {
    /// A condition that is not confined.
    pub fn whole(root: &'a Condition) -> Slice<'a> {
        Slice { root, focus: None, stretch: None }
    }
}

impl Tuples {
    /// The elements of some matches, each in the order of `Pattern::fresh`.
    fn get(&self, indices: Range<usize>) -> &[ElementId] {
        let width = self.elements.len() / self.count;
        &self.elements[indices.start * width..indices.end * width]
    }
}

impl<'a> Slices<'a> {
    /// The outer pattern of a condition: its own, or that directly under its time quantifier.
    pub fn outer_pattern(root: &Condition) -> Option<&Pattern> {
        let found = match root {
            Condition::Instant(instant) => match &instant.body {
                Condition::All(parts) if matches!(parts[..], [Condition::Observed(_), _]) => &parts[1],
                body => body,
            },
            _ => root,
        };
        let Condition::Match(found) = found else { return None };
        // Under a time quantifier, a birth or an end splits better by time.
        (found.pattern.window().is_none() || matches!(root, Condition::Match(_))).then_some(&found.pattern)
    }

    /// The first outermost quantifier of a condition that has an outer pattern, and whether it stands
    /// under an even number of negations.
    pub fn outer_quantifier(condition: &Condition) -> Option<(&Condition, bool)> {
        match condition {
            Condition::Not(inner) => {
                Slices::outer_quantifier(inner).map(|(root, positive)| (root, !positive))
            }
            Condition::All(parts) | Condition::Any(parts) => parts.iter().find_map(Slices::outer_quantifier),
            _ => Slices::outer_pattern(condition).map(|_| (condition, true)),
        }
    }

    /// A closed condition as one slice.
    pub fn whole(prepared: &'a Prepared<'a>, root: &'a Condition) -> Slices<'a> {
        Slices { prepared, root, parts: Parts::Whole }
    }

    /// Whether a closed condition has an outer pattern that plainly has no match.
    pub fn are_none(prepared: &'a Prepared<'a>, root: &'a Condition, budget: &Budget) -> bool {
        Slices::at_most(1, prepared, root, false, budget).is_ok_and(|slices| slices.count() == 0)
    }

    /// Splits a closed condition. Without `by_time`, only a pattern splits it.
    pub fn of(
        prepared: &'a Prepared<'a>,
        root: &'a Condition,
        by_time: bool,
        budget: &Budget,
    ) -> Result<Slices<'a>, Exhausted> {
        Slices::at_most(usize::MAX, prepared, root, by_time, budget)
    }

    fn at_most(
        limit: usize,
        prepared: &'a Prepared<'a>,
        root: &'a Condition,
        by_time: bool,
        budget: &Budget,
    ) -> Result<Slices<'a>, Exhausted> {
        let mut bindings = Bindings::new(prepared);
        let window = match root {
            Condition::Match(found) => found.pattern.window(),
            Condition::Instant(instant) => instant.window(),
            _ => None,
        };
        let period = window.map_or_else(
            || prepared.scene.origin(),
            |window| bindings.reach(window, bindings.distances(window).as_ref()),
        );
        let parts = match (Slices::outer_pattern(root), root) {
            (Some(pattern), _) => {
                let query = Query { period: &period, limit, newest_first: false };
                let mut elements = Vec::new();
                let count = search::find(&mut bindings, &mut budget.meter(), pattern, query, &mut elements)?;
                Parts::Matches(pattern, Tuples { elements, count })
            }
            (None, Condition::Instant(instant))
                if by_time && splits_by_time(instant) && !period.is_empty() =>
            {
                let clock = bindings.clock;
                let first = clock.first_moment(|time| *time > period.from);
                Parts::Stretches(first..clock.first_moment(|time| !period.reaches(time)).max(first))
            }
            _ => Parts::Whole,
        };
        Ok(Slices { prepared, root, parts })
    }

    /// The condition that they split.
    pub fn root(&self) -> &'a Condition {
        self.root
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        match &self.parts {
            Parts::Whole => 1,
            Parts::Matches(_, tuples) => tuples.count,
            Parts::Stretches(cuts) => cuts.len() + 1,
        }
    }

    /// One slice that is true exactly if one of some is. It cannot be expanded.
    pub fn joined(&self, indices: Range<usize>) -> Slice<'_> {
        let focus = if let Parts::Matches(pattern, tuples) = &self.parts {
            Some((*pattern, tuples.get(indices)))
        } else {
            None
        };
        Slice { focus, ..Slice::whole(self.root) }
    }

    /// One of them.
    pub fn get(&self, index: usize) -> Slice<'_> {
        let whole = Slice::whole(self.root);
        match &self.parts {
            Parts::Whole => whole,
            Parts::Matches(pattern, tuples) => {
                Slice { focus: Some((pattern, tuples.get(index..index + 1))), ..whole }
            }
            Parts::Stretches(cuts) => {
                let cut = |moment: u32| self.prepared.scene.index.clock.earliest(Moment(moment)).clone();
                let next = cuts.start + index as u32;
                let from = if index == 0 { Point::Dawn } else { cut(next - 1) };
                let to = if next < cuts.end { cut(next) } else { Point::Never };
                Slice { stretch: Some(Period { from, to, open: true }), ..whole }
            }
        }
    }
}

/// Each stretch of an `until` would need the whole way to it, and without patterns nothing is gained.
fn splits_by_time(instant: &Instant) -> bool {
    instant.goal_and_way().1.is_none()
        && Piece::Condition(&instant.body).contains(|piece| matches!(piece, Piece::Pattern(_)))
}

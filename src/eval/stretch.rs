//! Intervals of absolute time.

use serde::Serialize;

use crate::base::Number;
use crate::mtgl::Direction;

/// An interval of time. An end that is `None` is infinite.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Stretch {
    pub from: Option<End>,
    pub to: Option<End>,
}

/// A finite end of a [`Stretch`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct End {
    pub time: Number,
    pub closed: bool,
}

impl End {
    /// An end that belongs to its stretch.
    pub fn closed(time: Number) -> End {
        End { time, closed: true }
    }

    /// An end that does not.
    pub fn open(time: Number) -> End {
        End { time, closed: false }
    }

    /// The end of the stretch that adjoins this one's.
    pub fn adjoining(&self) -> End {
        End { time: self.time.clone(), closed: !self.closed }
    }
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
        self.from.as_ref().is_some_and(|from| self.ends_before(&from.time))
            || self.to.as_ref().is_some_and(|to| self.starts_after(&to.time))
    }

    /// The times that lie in both.
    pub fn intersection(&self, other: &Stretch) -> Stretch {
        let from = self.from.iter().chain(&other.from).max_by_key(|from| (&from.time, !from.closed));
        let to = self.to.iter().chain(&other.to).min_by_key(|to| (&to.time, to.closed));
        Stretch { from: from.cloned(), to: to.cloned() }
    }

    /// Whether another stretch, which is not empty, lies within it.
    pub(super) fn includes(&self, other: &Stretch) -> bool {
        self.intersection(other) == *other
    }

    /// All times past its end in a direction, if it has one.
    pub fn beyond(&self, direction: Direction) -> Option<Stretch> {
        Some(Stretch::towards(direction, self.ends(direction).1?.adjoining(), None))
    }

    /// The times from an origin up to its near end in a direction, if it has one.
    pub fn approach(&self, direction: Direction, origin: &Number) -> Option<Stretch> {
        let near = self.ends(direction).0?;
        Some(Stretch::towards(direction, End::closed(origin.clone()), Some(near.adjoining())))
    }

    /// The times of its finite ends.
    pub fn end_times(&self) -> impl Iterator<Item = Number> {
        self.from.iter().chain(&self.to).map(|end| end.time.clone())
    }

    /// This stretch, `distance` further on in a direction.
    pub(super) fn moved(&self, direction: Direction, distance: &Number) -> Stretch {
        let end = |end: &End| End { time: moved(&end.time, direction, distance), closed: end.closed };
        Stretch { from: self.from.as_ref().map(end), to: self.to.as_ref().map(end) }
    }

    /// Its regions, in order of time: an instant for each closed end and each cut in it, and the open gaps between.
    pub(super) fn split(&self, mut cuts: Vec<Number>) -> Vec<Stretch> {
        cuts.extend(self.end_times());
        cuts.retain(|cut| self.contains(cut));
        // They mostly come in a few sorted runs, which this sort merges.
        cuts.sort();
        cuts.dedup();
        let open = |end: &Option<End>| end.as_ref().map(|end| End::open(end.time.clone()));
        let (mut regions, mut from) = (Vec::with_capacity(2 * cuts.len() + 1), open(&self.from));
        for cut in cuts {
            let to = Some(End::open(cut.clone()));
            regions.extend([
                Stretch { from: std::mem::replace(&mut from, to.clone()), to },
                Stretch::point(cut),
            ]);
        }
        regions.push(Stretch { from, to: open(&self.to) });
        regions.retain(|region| !region.is_empty());
        regions
    }

    /// Whether another stretch begins where it ends, with no time between them or in both.
    pub(super) fn adjoins(&self, next: &Stretch) -> bool {
        self.to.as_ref().is_some_and(|to| Some(to.adjoining()) == next.from)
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Every stretch whose ends are 0, 1, 2 or infinite.
    fn stretches() -> Vec<Stretch> {
        let finite = (0..3_i64).flat_map(|time| [End::open(time.into()), End::closed(time.into())]);
        let ends: Vec<_> = finite.map(Some).chain([None]).collect();
        let with_start = |from: &Option<End>| {
            ends.iter().map(|to| Stretch { from: from.clone(), to: to.clone() }).collect::<Vec<_>>()
        };
        ends.iter().flat_map(with_start).collect()
    }

    fn halves() -> impl Iterator<Item = Number> {
        (-1..6).map(|halves| Number::ratio(halves, 2))
    }

    #[test]
    fn emptiness_and_intersection_agree_with_membership() {
        for one in stretches() {
            assert_eq!(one.is_empty(), !halves().any(|time| one.contains(&time)), "{one:?}");
            for other in stretches() {
                let both = one.intersection(&other);
                assert!(halves().all(|at| both.contains(&at) == (one.contains(&at) && other.contains(&at))));
            }
        }
    }

    #[test]
    fn regions_cover_each_time_once_and_a_cut_is_an_instant() {
        for stretch in stretches() {
            let regions = stretch.split(vec![1.into(), 1.into()]);
            for time in halves() {
                let around: Vec<_> = regions.iter().filter(|region| region.contains(&time)).collect();
                assert_eq!(around.len(), usize::from(stretch.contains(&time)), "{stretch:?} {time}");
                assert!(time != Number::ONE || around.iter().all(|region| region.is_point()));
            }
            assert!(regions.iter().map(Stretch::sample).is_sorted());
        }
    }
}

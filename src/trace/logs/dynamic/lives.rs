//! When a node, edge or value is present.

use crate::base::Number;

/// A stretch of time as the file states it.
#[derive(Clone)]
pub enum Spell {
    /// From a start until just before an end, either of which may be missing.
    Between(Option<Number>, Option<Number>),
    /// At a timestamp, and so until the graph's next one.
    At(Number),
}

impl Spell {
    /// What it has in common with the spell of a slice. That has no length if they do not meet.
    pub fn within(&self, slice: &Spell) -> Spell {
        let Spell::Between(first, last) = slice else { return slice.clone() };
        let clamp = |time: &Number| {
            let time = first.as_ref().map_or(time, |first| first.max(time));
            last.as_ref().map_or(time, |last| last.min(time)).clone()
        };
        match self {
            Spell::Between(start, end) => Spell::Between(
                start.as_ref().map(clamp).or(first.clone()),
                end.as_ref().map(clamp).or(last.clone()),
            ),
            Spell::At(time) if clamp(time) == *time && last.as_ref() != Some(time) => self.clone(),
            Spell::At(time) => Spell::Between(Some(clamp(time)), Some(clamp(time))),
        }
    }
}

/// A stretch between two positions on the [`Timeline`]. It includes the first and not the second.
pub type Stretch = (usize, usize);

/// The end of a stretch that has none.
pub const FOR_EVER: usize = usize::MAX;

/// All times that a file mentions, in order and never empty.
pub struct Timeline(pub Vec<Number>);

impl Timeline {
    /// The timeline of these spells. A graph without any lives from time 0.
    pub fn of<'a>(spells: impl Iterator<Item = &'a Spell>) -> Timeline {
        let bounds = spells.flat_map(|spell| match spell {
            Spell::Between(start, end) => [start.clone(), end.clone()],
            Spell::At(time) => [Some(time.clone()), None],
        });
        let mut times: Vec<_> = bounds.flatten().collect();
        times.sort_unstable();
        times.dedup();
        Timeline(if times.is_empty() { vec![Number::ZERO] } else { times })
    }

    /// The stretches of some spells, in order. Those that touch or overlap are joined.
    pub fn stretches(&self, spells: &[Spell]) -> Vec<Stretch> {
        let position = |time: &Number| self.0.partition_point(|other| other < time);
        let stretch = |spell: &Spell| match spell {
            Spell::Between(start, end) => {
                (start.as_ref().map_or(0, position), end.as_ref().map_or(FOR_EVER, position))
            }
            Spell::At(time) if self.0.last() == Some(time) => (position(time), FOR_EVER),
            Spell::At(time) => (position(time), position(time) + 1),
        };
        let mut stretches: Vec<_> =
            spells.iter().map(stretch).chain(spells.is_empty().then_some((0, FOR_EVER))).collect();
        stretches.sort_unstable();
        stretches.dedup_by(|later, earlier| {
            let touches = later.0 <= earlier.1;
            earlier.1 = if touches { earlier.1.max(later.1) } else { earlier.1 };
            touches
        });
        stretches
    }
}

/// What two ordered lists of stretches have in common. A stretch of no length in the first may stay.
pub fn intersection(own: &[Stretch], others: &[Stretch]) -> Vec<Stretch> {
    let common = own.iter().flat_map(|&(start, end)| {
        let others = &others[others.partition_point(|other| other.1 < start)..];
        let overlaps = others.iter().take_while(move |other| other.0 <= end);
        let overlaps = overlaps.map(move |other| (start.max(other.0), end.min(other.1)));
        overlaps.filter(move |(from, until)| from < until || start == end)
    });
    common.collect()
}

//! When a GEXF node, edge or value is present.

use crate::base::{Diagnostic, Number};
use crate::trace::logs::mapping::is_not_finite;
use crate::trace::reading::Reading;
use crate::trace::xml::Tag;

/// A stretch of time as the file states it.
pub enum Spell {
    /// From a start to an end, either of which may be open.
    Between(Option<Number>, Option<Number>),
    /// At a timestamp, and so until the graph's next one.
    At(Number),
}

/// A stretch between two positions on the [`Timeline`]. It includes the first and not the second.
pub type Stretch = (usize, usize);

/// The end of a stretch that has none.
pub const FOR_EVER: usize = usize::MAX;

/// The spells of a tag and of its `spells`. None means always.
pub fn spells(tag: &Tag, reading: &mut Reading) -> Result<Vec<Spell>, Diagnostic> {
    let mut spells = Vec::new();
    tag.within("spells")
        .chain(tag.within("slices"))
        .try_for_each(|spell| add_spells(spell, &mut spells, reading))?;
    if spells.is_empty() {
        add_spells(tag, &mut spells, reading)?;
    }
    Ok(spells)
}

fn add_spells(tag: &Tag, spells: &mut Vec<Spell>, reading: &mut Reading) -> Result<(), Diagnostic> {
    reading.folder.at_line(tag.line);
    let mut bound = |text: Option<&str>| {
        let text = text.map(str::trim).filter(|text| !text.is_empty() && !is_not_finite(text));
        text.map(|text| reading.time(text)).transpose()
    };
    let [start, end] =
        [["start", "startopen"], ["end", "endopen"]].map(|keys| keys.iter().find_map(|key| tag.get(key)));
    if start.or(end).is_some() {
        spells.push(Spell::Between(bound(start)?, bound(end)?));
    }
    // Gephi abbreviates lists as `<[1, 2]; [3, 4]>` and `<[1, 2, 3]>`.
    let items = |key| {
        tag.get(key).unwrap_or_default().split(';').map(|item| item.trim_matches(|c| "<>[]() ".contains(c)))
    };
    for (start, end) in items("intervals").filter_map(|interval| interval.split_once(',')) {
        spells.push(Spell::Between(bound(Some(start))?, bound(Some(end))?));
    }
    for time in items("timestamps").flat_map(|list| list.split(',')).chain(tag.get("timestamp")) {
        spells.extend(bound(Some(time))?.map(Spell::At));
    }
    match spells.last() {
        Some(Spell::Between(Some(start), Some(end))) if end < start => {
            Err(reading.folder.error(format!("this `{}` ends before it starts", tag.name())))
        }
        _ => Ok(()),
    }
}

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

//! The times that a GEXF tag states.
//!
//! GEXF includes the `end` in a life, and a history does not. Where time comes in steps (whole numbers, days),
//! the element is deleted one step after its end. Elsewhere it lacks just that last instant.

use super::lives::Spell;
use crate::base::{Diagnostic, Number};
use crate::trace::logs::mapping::is_not_finite;
use crate::trace::reading::Reading;
use crate::trace::time::Stamp;
use crate::trace::xml::Tag;

/// How a graph counts time.
#[derive(Clone, Copy, Default)]
pub struct Scale {
    /// Whether its numbers are whole.
    pub is_whole: bool,
}

/// A start or an end as it is written, and whether its own time is excluded.
type Bound<'a> = Option<(&'a str, bool)>;

impl Scale {
    /// The spells of a tag and of its `spells`. None means always.
    pub fn spells(self, tag: &Tag, reading: &mut Reading) -> Result<Vec<Spell>, Diagnostic> {
        let mut spells = Vec::new();
        for spell in tag.within("spells").chain(tag.within("slices")) {
            self.add_spells(spell, &mut spells, reading)?;
        }
        if spells.is_empty() {
            self.add_spells(tag, &mut spells, reading)?;
        }
        Ok(spells)
    }

    fn add_spells(self, tag: &Tag, spells: &mut Vec<Spell>, reading: &mut Reading) -> Result<(), Diagnostic> {
        reading.folder.at_line(tag.line);
        let [start, end] = [["start", "startopen"], ["end", "endopen"]].map(|[closed, open]| {
            tag.get(closed).map(|it| (it, false)).or(tag.get(open).map(|it| (it, true)))
        });
        if start.or(end).is_some() {
            spells.push(self.between(start, end, tag, reading)?);
        }
        // Gephi abbreviates lists as `<[1, 2]; [3, 4)>` and `<[1, 2, 3]>`.
        let items =
            |key| tag.get(key).unwrap_or_default().trim_matches(['<', '>', ' ']).split(';').map(str::trim);
        for (start, end) in items("intervals").filter_map(|interval| interval.split_once(',')) {
            spells.push(self.between(
                Some((start, start.starts_with('('))),
                Some((end, end.ends_with(')'))),
                tag,
                reading,
            )?);
        }
        for text in items("timestamps").flat_map(|list| list.split(',')).chain(tag.get("timestamp")) {
            let Some(time) = stated(text).map(|text| time(text, reading)).transpose()? else { continue };
            spells.push(match &reading.options.duration {
                Some(duration) => Spell::Between(Some(time.clone()), Some(&time + duration)),
                None => Spell::At(time),
            });
        }
        Ok(())
    }

    fn between(
        self,
        start: Bound,
        end: Bound,
        tag: &Tag,
        reading: &mut Reading,
    ) -> Result<Spell, Diagnostic> {
        let [start, end] =
            [start, end].map(|bound| bound.and_then(|(text, is_open)| Some((stated(text)?, is_open))));
        let mut read = |bound: Bound| bound.map(|(text, _)| time(text, reading)).transpose();
        let (mut from, mut until) = (read(start)?, read(end)?);
        if let Some((from, until)) = from.as_ref().zip(until.as_ref()) {
            if until < from {
                return Err(reading.folder.error(format!("this `{}` ends before it starts", tag.name())));
            }
            if let Some(duration) = reading.options.duration.as_ref().filter(|_| until == from) {
                return Ok(Spell::Between(Some(from.clone()), Some(from + duration)));
            }
        }
        let is_instant = from == until;
        if let Some((text, true)) = start {
            match self.step_after(text, reading)? {
                Some(next) => from = Some(next),
                None => {
                    reading.count("open starts are read as closed: what has one is alive at that instant")
                }
            }
        }
        if let Some((text, false)) = end {
            match self.step_after(text, reading)? {
                Some(next) => until = Some(next),
                None if is_instant => {}
                None => reading.count("ends are read as open: what has one is gone at that instant"),
            }
        }
        // An open start may step past an open end.
        let until = until.map(|until| from.clone().map_or(until.clone(), |from| from.max(until)));
        Ok(Spell::Between(from, until))
    }

    /// The next whole number or the next midnight, if time comes in such steps.
    fn step_after(self, text: &str, reading: &mut Reading) -> Result<Option<Number>, Diagnostic> {
        if let Some((next, zone)) = day(text).and_then(|(day, zone)| Some((day.tomorrow().ok()?, zone))) {
            return reading.time(&format!("{next}T00:00{zone}")).map(Some);
        }
        let whole = text.parse::<Number>().ok().filter(|number| self.is_whole && number.is_integer());
        Ok(whole.map(|number| reading.seconds(Stamp::Plain(&number + &Number::ONE))))
    }
}

/// The time in a text, without the brackets of a list. `None` if it is empty or infinite.
pub fn stated(text: &str) -> Option<&str> {
    Some(text.trim_matches(|c| "[]() ".contains(c))).filter(|text| !text.is_empty() && !is_not_finite(text))
}

/// A time of the graph, in seconds.
pub fn time(text: &str, reading: &mut Reading) -> Result<Number, Diagnostic> {
    match day(text).filter(|(_, zone)| !zone.is_empty()) {
        Some((day, zone)) => reading.time(&format!("{day}T00:00{zone}")),
        None => reading.time(text),
    }
}

/// The day and the zone, if any, of an `xsd:date`.
fn day(text: &str) -> Option<(jiff::civil::Date, &str)> {
    let (day, zone) = text.split_at_checked("2024-01-05".len())?;
    let is_date =
        day.as_bytes()[4] == b'-' && (zone.is_empty() || zone == "Z" || zone.starts_with(['+', '-']));
    Some((day.parse().ok().filter(|_| is_date)?, zone))
}

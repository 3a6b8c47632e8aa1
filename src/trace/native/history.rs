//! The graph with history as `fold` prints it. Whatever fold guarantees is checked here.

use rustc_hash::FxHashMap;

use super::assumptions;
use super::jsonl::scan_sort;
use crate::base::Diagnostic;
use crate::graph::{Assignment, Element, ElementId, History, Moment, Rename, Time};
use crate::trace::change::{Changes, When};
use crate::trace::input::LineCounter;
use crate::trace::json::{Members, Scalar, Scanner};
use crate::trace::reading::{Reading, Trace};
use crate::trace::time::{Spelling, Stamp};

/// What the document calls its format.
pub const FORMAT: &str = "tempograph-history";
/// The version that we write, and the newest that we read.
pub const VERSION: u32 = 1;
/// The key of the object that stands for a position in `times`.
pub const MOMENT_KEY: &str = "$moment";

/// Reads the document.
pub fn read(text: &str, mut reading: Reading) -> Result<Trace, Diagnostic> {
    let name = reading.name().to_owned();
    let mut scanner = Scanner::new(&name, 1, text);
    let document = scanner.members()?;
    scanner.end()?;
    let mut version = document.need("version")?;
    if count(&mut version)? != VERSION {
        let error = version.error(format!("this graph with history is not of version {VERSION}"));
        return Err(error.with_help("read it with the version of tempograph that wrote it, or a newer one"));
    }
    let source = document.optional_text("source")?;
    let has_dates =
        document.get("dates").map(|mut it| it.scalar("a Boolean")).transpose()? == Some(Scalar::Bool(true));
    let mut reader = Reader {
        reading: &mut reading,
        lines: LineCounter::new(text, 1),
        keeps_lines: source.is_some(),
        has_dates,
        moments: FxHashMap::default(),
        built: History::default(),
        own_lines: Vec::new(),
    };
    reader.unknowns(&document)?;
    document.need("times")?.array(|time| reader.list_time(time))?;
    for (key, expected) in
        [("start", 0), ("end", reader.reading.folder.so_far().times.len().saturating_sub(1))]
    {
        if let Some(mut given) = document.get(key)
            && Some(&reader.time(&mut given)?) != reader.reading.folder.so_far().times.get(expected)
        {
            return Err(given.error(format!("`{key}` does not agree with `times`")));
        }
    }
    document.need("elements")?.array(|element| reader.element(element))?;
    let Reader {
        built: History { elements, assignments, long_numbers, renames, ids, .. }, own_lines, ..
    } = reader;
    let Trace { history: frame, warnings, .. } = reading.finish()?;
    let history = History {
        elements,
        assignments,
        long_numbers,
        renames,
        ids,
        source: source.map_or(name.clone(), Into::into),
        ..frame
    };
    if let Some((element, id)) = shared_id(&history) {
        let error = Diagnostic::error(format!("two elements are alive as `{id}` at one time"));
        return Err(error.in_file(&name, Some(own_lines[element.0 as usize])));
    }
    Ok(Trace { history, warnings, columns: Vec::new() })
}

struct Reader<'a, 'options> {
    /// Its folder takes the times, unknowns and symbols.
    reading: &'a mut Reading<'options>,
    lines: LineCounter<'a>,
    /// Whether the document names its source, to which its line numbers then refer.
    keeps_lines: bool,
    has_dates: bool,
    moments: FxHashMap<Time, Moment>,
    /// The elements with their ids, assignments and renames.
    built: History,
    /// The line of each element in the document.
    own_lines: Vec<usize>,
}

impl Reader<'_, '_> {
    fn enter(&mut self, scanner: &mut Scanner) -> usize {
        let line = self.lines.line_at(scanner.position());
        self.reading.folder.at_line(line);
        line
    }

    fn unknowns(&mut self, document: &Members) -> Result<(), Diagnostic> {
        document.each("unknowns", |unknown| {
            self.enter(unknown);
            let unknown = unknown.members()?;
            let (name, sort) = (unknown.text("name")?, scan_sort(&mut unknown.need("sort")?)?);
            self.reading.folder.declare(&name, sort).map(drop)
        })?;
        document.each("assumptions", |condition| {
            self.enter(condition);
            assumptions::assume_text(&condition.name("a condition")?, &mut self.reading.folder)
        })
    }

    fn time(&mut self, scanner: &mut Scanner) -> Result<Time, Diagnostic> {
        let mut batch = Changes::default();
        Ok(match batch.scan_time(scanner, |text| Spelling::default().stamp(text))? {
            When::At(Stamp::Plain(time)) if self.has_dates => {
                Time::Known(self.reading.seconds(Stamp::Date(time)))
            }
            When::At(stamp) => Time::Known(self.reading.seconds(stamp)),
            When::Unknown(name) => Time::Unknown(self.reading.unknown_time(batch.texts.get(name))?),
            When::AsBefore => return Err(scanner.expected("a time")),
        })
    }

    fn list_time(&mut self, scanner: &mut Scanner) -> Result<(), Diagnostic> {
        self.enter(scanner);
        let time = self.time(scanner)?;
        self.reading.folder.clock_to(time.clone())?;
        self.moments.entry(time).or_insert(self.reading.folder.so_far().end());
        Ok(())
    }

    fn moment(&mut self, mut scanner: Scanner) -> Result<Moment, Diagnostic> {
        let is_object = scanner.peek() == Some(b'{');
        let position = if is_object { scanner.clone().members()?.get(MOMENT_KEY) } else { None };
        let moment = match position {
            Some(mut position) => Some(Moment(count(&mut position)?)),
            None => self.time(&mut scanner).map(|time| self.moments.get(&time).copied())?,
        };
        let is_listed = |moment: &Moment| (moment.0 as usize) < self.reading.folder.so_far().times.len();
        moment.filter(is_listed).ok_or_else(|| scanner.error("this time is not listed in `times`"))
    }

    fn source_line(&self, members: &Members, key: &str) -> Result<u32, Diagnostic> {
        if !self.keeps_lines {
            return Ok(self.own_lines.last().map_or(0, |line| *line as u32));
        }
        members.get(key).map_or(Ok(0), |mut line| count(&mut line))
    }

    fn element(&mut self, scanner: &mut Scanner) -> Result<(), Diagnostic> {
        let (id, own_line) = (ElementId(self.built.elements.len() as u32), self.enter(scanner));
        self.own_lines.push(own_line);
        let members = scanner.members()?;
        if members
            .get("index")
            .map(|mut index| count(&mut index))
            .transpose()?
            .is_some_and(|index| index != id.0)
        {
            return Err(self.reading.folder.error(format!("expected the `index` {}", id.0)));
        }
        let end = |key| count(&mut members.need(key)?).map(ElementId);
        let is_edge = members.get("from").or(members.get("to")).is_some();
        let deleted = members.get("dts").map(|time| self.moment(time)).transpose()?;
        let element = Element {
            id: self.built.ids.push(&members.text("id")?),
            type_name: self.reading.folder.symbol(&members.text("type")?),
            ends: if is_edge { Some((end("from")?, end("to")?)) } else { None },
            created: self.moment(members.need("cts")?)?,
            deleted,
            created_line: self.source_line(&members, "line")?,
            deleted_line: if deleted.is_some() { self.source_line(&members, "deleted_line")? } else { 0 },
        };
        self.check_life(&element).map_err(|fault| self.reading.folder.error(fault))?;
        self.assign(&members, element.created)?;
        let mut last = element.created;
        members.each("sets", |set| {
            let set = set.members()?;
            last = self.change_time(&set, last, deleted)?;
            self.assign(&set, last)
        })?;
        last = element.created;
        members.each("renames", |rename| {
            let rename = rename.members()?;
            last = self.change_time(&rename, last, deleted)?;
            let (to, line) = (self.built.ids.push(&rename.text("to")?), self.source_line(&rename, "line")?);
            self.built.renames.push(id.0, Rename { element: id, moment: last, id: to, line });
            Ok(())
        })?;
        self.built.elements.push(element);
        Ok(())
    }

    fn check_life(&self, element: &Element) -> Result<(), &'static str> {
        if element.deleted.is_some_and(|deleted| deleted < element.created) {
            return Err("`dts` is before `cts`");
        }
        if self.built.elements.last().is_some_and(|previous| previous.created > element.created) {
            return Err("elements must be in order of `cts`");
        }
        for end in element.ends.into_iter().flat_map(<[_; 2]>::from) {
            let node = self.built.elements.get(end.0 as usize).filter(|end| end.ends.is_none());
            let node = node.ok_or("`from` and `to` must each be the `index` of an earlier node")?;
            if node.deleted.is_some_and(|last| element.deleted.is_none_or(|deleted| deleted > last)) {
                return Err("an edge cannot outlive its ends");
            }
        }
        Ok(())
    }

    fn change_time(
        &mut self,
        change: &Members,
        earliest: Moment,
        latest: Option<Moment>,
    ) -> Result<Moment, Diagnostic> {
        let moment = self.moment(change.need("time")?)?;
        if moment < earliest || latest.is_some_and(|latest| moment > latest) {
            return Err(self
                .reading
                .folder
                .error("an element's changes must be in order, and within its life"));
        }
        Ok(moment)
    }

    fn assign(&mut self, members: &Members, moment: Moment) -> Result<(), Diagnostic> {
        let (mut batch, line) = (Changes::default(), self.source_line(members, "line")?);
        members.get("attrs").map(|mut attributes| batch.scan_attributes(&mut attributes)).transpose()?;
        let folder = &mut self.reading.folder;
        for (key, given) in &batch.attributes {
            let (key, value) = (folder.symbol(batch.texts.get(*key)), folder.given(given, &batch.texts)?);
            let stored = self.built.store(value);
            self.built
                .assignments
                .push(self.built.elements.len() as u32, Assignment { key, moment, stored, line });
        }
        Ok(())
    }
}

fn count(scanner: &mut Scanner) -> Result<u32, Diagnostic> {
    let spelling = scanner.name("a whole number")?;
    spelling.parse().map_err(|_| scanner.error(format!("expected a whole number, found `{spelling}`")))
}

/// An element that has an id while another has it too.
fn shared_id(history: &History) -> Option<(ElementId, &str)> {
    let mut tenures = Vec::new();
    for element in history.element_ids() {
        let Element { id, created, deleted, .. } = *history.element(element);
        let (mut id, mut since) = (id, created);
        for rename in history.renames_of(element) {
            tenures.push((history.ids.get(id), since, rename.moment, element));
            (id, since) = (rename.id, rename.moment);
        }
        tenures.push((history.ids.get(id), since, deleted.unwrap_or(Moment(u32::MAX)), element));
    }
    tenures.retain(|(_, since, until, _)| since < until);
    tenures.sort_unstable();
    let overlap = tenures
        .array_windows()
        .find(|[(id, _, until, _), (next_id, since, ..)]| id == next_id && since < until);
    overlap.map(|[_, (id, _, _, element)]| (*element, *id))
}

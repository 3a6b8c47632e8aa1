//! Logs whose events belong to cases, as XES, MXML and tables have them.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::mapping::{Attributes, EVENT};
use crate::base::{Diagnostic, Number};
use crate::graph::{ElementId, History, Symbol, Value};
use crate::trace::reading::Reading;

/// The cases and events of a log, in the file's order.
#[derive(Default)]
pub struct CaseLog {
    pub cases: Vec<Case>,
    /// If this is a piece of a larger log: the `index` that each event has in that, by its position here.
    pub indexes: Vec<usize>,
    events: Vec<Event>,
    /// The ids that the log gives its events, by their positions in the file.
    ids: FxHashMap<u32, Box<str>>,
    /// Keys with values. Events that have the same may share one.
    stored: Attributes,
    /// The attributes of all events. Those after the last event's belong to the one that is pushed next.
    given: Vec<Attribute>,
}

/// A key with a value, as a log has stored them.
#[derive(Clone, Copy)]
pub struct Attribute(u32);

/// A case.
pub struct Case {
    pub id: String,
    pub attributes: Attributes,
    pub line: usize,
}

struct Event {
    position: u32,
    time: Number,
    /// An index into the cases.
    case: Option<u32>,
    attributes: Range<u32>,
    line: u32,
}

/// How far a case has come.
#[derive(Clone, Copy)]
struct Progress {
    node: ElementId,
    last_event: Option<ElementId>,
    events: usize,
}

impl CaseLog {
    /// Stores a key with a value, for any number of events.
    pub fn store(&mut self, key: Symbol, value: Value) -> Attribute {
        self.stored.push((key, value));
        Attribute(self.stored.len() as u32 - 1)
    }

    /// Gives an attribute to the event that is pushed next.
    pub fn give(&mut self, attribute: Attribute) {
        self.given.push(attribute);
    }

    /// Gives the event that is pushed next attributes that are its alone.
    pub fn give_all(&mut self, attributes: Attributes) {
        for (key, value) in attributes {
            let attribute = self.store(key, value);
            self.give(attribute);
        }
    }

    /// Appends an event. `case` is an index into the cases.
    pub fn push(&mut self, id: Option<&str>, time: Number, case: Option<usize>, line: usize) {
        let attributes = self.events.last().map_or(0, |last| last.attributes.end)..self.given.len() as u32;
        let (case, line) = (case.map(|case| case as u32), u32::try_from(line).unwrap_or(0));
        let position = self.events.len() as u32;
        self.ids.extend(id.map(|id| (position, id.into())));
        self.events.push(Event { position, time, case, attributes, line });
    }

    /// Adds the log of another file. Its cases go on with those here that have the same ids.
    pub fn append(&mut self, other: CaseLog, reading: &mut Reading) {
        let known: FxHashMap<_, _> =
            self.cases.iter().enumerate().map(|(at, case)| (case.id.clone(), at)).collect();
        let mut positions = Vec::new();
        for case in other.cases {
            reading.folder.at_line(case.line);
            let position = known.get(&case.id).copied();
            positions.push(position.unwrap_or(self.cases.len()) as u32);
            match position {
                Some(at) => {
                    case.attributes.into_iter().for_each(|(key, it)| self.cases[at].learn(key, it, reading))
                }
                None => self.cases.push(case),
            }
        }
        let (stored, given, earlier) =
            (self.stored.len() as u32, self.given.len() as u32, self.events.len() as u32);
        self.ids.extend(other.ids.into_iter().map(|(position, id)| (earlier + position, id)));
        self.stored.extend(other.stored);
        self.given.extend(other.given.into_iter().map(|attribute| Attribute(attribute.0 + stored)));
        self.events.extend(other.events.into_iter().map(|event| Event {
            position: earlier + event.position,
            case: event.case.map(|case| positions[case as usize]),
            attributes: event.attributes.start + given..event.attributes.end + given,
            ..event
        }));
    }

    /// Sorts the events by time, and folds them.
    pub fn fold(mut self, reading: &mut Reading) -> Result<(), Diagnostic> {
        if self.events.is_empty() {
            return Err(Diagnostic::error("the log has no events").in_file(reading.name(), None));
        }
        self.events.sort_by(|a, b| a.time.cmp(&b.time));
        let mut progress: Vec<Option<Progress>> = vec![None; self.cases.len()];
        let may_clash = self.may_ids_clash();
        let [index_key, id_key, case_type, event_type, of, next] =
            ["index", "id", "Case", EVENT, "of", "next"].map(|name| reading.folder.symbol(name));
        let add = |reading: &mut Reading, id: &str, type_name: Symbol, ends| match may_clash {
            true => reading.add_uniquely(
                id,
                &String::from(reading.folder.so_far().symbols.text(type_name)),
                ends,
                [],
            ),
            false => reading.folder.add_final(id, type_name, ends),
        };
        let stored =
            Vec::from_iter(self.stored.into_iter().map(|(key, value)| (key, reading.folder.store(value))));
        let mut id = String::new();
        for (index, event) in self.events.into_iter().enumerate() {
            let index = self.indexes.get(event.position as usize).map_or(index, |index| *index);
            reading.folder.clock(event.time)?;
            let mut case =
                event.case.map(|case| (&mut self.cases[case as usize], &mut progress[case as usize]));
            if let Some((case, progress @ None)) = &mut case {
                reading.folder.at_line(case.line);
                let node = add(reading, &case.id, case_type, None)?;
                let own_id = (id_key, Value::Text(reading.folder.symbol(&case.id)));
                for (key, value) in [own_id].into_iter().chain(case.attributes.drain(..)) {
                    reading.folder.assign(node, key, Some(value));
                }
                // Its events are named after the id that it really got.
                reading.folder.so_far().id_at(node, History::START).clone_into(&mut case.id);
                **progress = Some(Progress { node, last_event: None, events: 0 });
            }
            let mut case = case.and_then(|(case, progress)| Some((&case.id, progress.as_mut()?)));
            let (prefix, number) = case.as_mut().map_or(("", index), |(id, progress)| {
                progress.events += 1;
                (id, progress.events)
            });
            id.clear();
            match self.ids.get(&event.position) {
                Some(given) => id.push_str(given),
                None => id.extend([prefix, "#", itoa::Buffer::new().format(number)]),
            }
            reading.folder.at_line(event.line as usize);
            let node = add(reading, &id, event_type, None)?;
            let given = &self.given[event.attributes.start as usize..event.attributes.end as usize];
            let index = (index_key, reading.folder.store(Value::Number((index as i64).into())));
            reading
                .folder
                .assign_all(node, given.iter().map(|attribute| stored[attribute.0 as usize]).chain([index]));
            let Some((_, case)) = case else { continue };
            let length = id.len();
            id.push_str(":of");
            add(reading, &id, of, Some((node, case.node)))?;
            if let Some(previous) = case.last_event.replace(node) {
                id.truncate(length);
                id.push_str(":next");
                add(reading, &id, next, Some((previous, node)))?;
            }
        }
        for (case, _) in self.cases.iter().zip(progress).filter(|(_, progress)| progress.is_none()) {
            reading.folder.at_line(case.line);
            reading.count("cases without events are left out");
        }
        Ok(())
    }

    /// Whether two elements may get the same id. Those that are made up for events and edges all have a `#`.
    fn may_ids_clash(&self) -> bool {
        let mut seen = FxHashSet::from_iter([""]);
        !self.ids.is_empty() || self.cases.iter().any(|case| case.id.contains('#') || !seen.insert(&case.id))
    }
}

impl Case {
    /// Takes a value that its log may state many times.
    pub fn learn(&mut self, key: Symbol, value: Value, reading: &mut Reading) {
        match self.attributes.iter().find(|(other, _)| *other == key) {
            None => self.attributes.push((key, value)),
            Some((_, first)) if *first == value => {}
            Some(_) => reading.count("values of a case that differ from its first are left out"),
        }
    }
}

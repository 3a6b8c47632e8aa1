//! Logs whose events belong to cases, as XES, MXML and tables have them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::mapping::{Attributes, EVENT};
use crate::base::{Diagnostic, Number};
use crate::graph::{ElementId, Symbol, Value};
use crate::trace::reading::Reading;

/// The cases and events of a log, in the file's order.
#[derive(Default)]
pub struct CaseLog {
    pub cases: Vec<Case>,
    events: Vec<Event>,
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
    /// The id that the log gives it, if any.
    id: Option<Box<str>>,
    time: Number,
    /// An index into the cases.
    case: Option<u32>,
    attributes: Range<usize>,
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
        let attributes = self.events.last().map_or(0, |last| last.attributes.end)..self.given.len();
        let (case, line) = (case.map(|case| case as u32), u32::try_from(line).unwrap_or(0));
        self.events.push(Event { id: id.map(Into::into), time, case, attributes, line });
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
        let (stored, given) = (self.stored.len() as u32, self.given.len());
        self.stored.extend(other.stored);
        self.given.extend(other.given.into_iter().map(|attribute| Attribute(attribute.0 + stored)));
        self.events.extend(other.events.into_iter().map(|event| Event {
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
        let index_key = reading.folder.symbol("index");
        for (index, event) in self.events.into_iter().enumerate() {
            reading.folder.clock(event.time)?;
            let case = event.case.map(|case| case as usize);
            if let Some(case) = case {
                let mut so_far = progress[case].map_or_else(|| self.cases[case].begin(reading), Ok)?;
                so_far.events += 1;
                progress[case] = Some(so_far);
            }
            let case = case.and_then(|case| progress[case].as_mut());
            let history = reading.folder.so_far();
            let id = event.id.map(String::from).unwrap_or_else(|| match &case {
                Some(case) => format!("{}#{}", history.ids.get(history.element(case.node).id), case.events),
                None => format!("#{index}"),
            });
            let attributes = self.given[event.attributes].iter().map(|it| self.stored[it.0 as usize].clone());
            let attributes = attributes.chain([(index_key, Value::Number((index as i64).into()))]);
            reading.folder.at_line(event.line as usize);
            let node = reading.add_uniquely(&id, EVENT, None, attributes)?;
            let Some(case) = case else { continue };
            reading.add_uniquely(&format!("{id}:of"), "of", Some((node, case.node)), [])?;
            if let Some(previous) = case.last_event.replace(node) {
                reading.add_uniquely(&format!("{id}:next"), "next", Some((previous, node)), [])?;
            }
        }
        for (case, _) in self.cases.iter().zip(progress).filter(|(_, progress)| progress.is_none()) {
            reading.folder.at_line(case.line);
            reading.count("cases without events are left out");
        }
        Ok(())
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

    fn begin(&mut self, reading: &mut Reading) -> Result<Progress, Diagnostic> {
        reading.folder.at_line(self.line);
        let attributes =
            [reading.text_attribute("id", &self.id)].into_iter().chain(self.attributes.drain(..));
        let node = reading.add_uniquely(&self.id, "Case", None, attributes)?;
        Ok(Progress { node, last_event: None, events: 0 })
    }
}

//! Changes: what readers yield, and what [`Folder::apply`](super::Folder::apply) takes one at a time.
//!
//! A large trace has millions, and they pass between threads. So they are stored in runs that share their
//! strings and attributes, and a single [`Change`] is a view into such a run.

use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::time::Stamp;
use crate::base::{DeclaredSort, Literal, Number, prefetch};
use crate::graph::{TextId, Texts};

/// One change. Its strings are in `texts`.
#[derive(Clone, Copy)]
pub struct Change<'a> {
    /// Its source line; 0 for none.
    pub line: usize,
    pub time: &'a When,
    pub operation: &'a Operation,
    pub attributes: &'a [(TextId, Given)],
    pub texts: &'a Texts,
}

/// A run of changes. A monitor's state stores runs, so the names in here are part of that format.
#[derive(Default, Serialize, Deserialize)]
pub struct Changes {
    pub texts: Texts,
    /// The attributes of all changes. Those after the last change's belong to the one that is pushed next.
    pub attributes: Vec<(TextId, Given)>,
    entries: Vec<Entry>,
    /// The strings so far, if equal ones are stored once.
    #[serde(skip)]
    shared: Option<FxHashMap<Box<str>, TextId>>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    line: usize,
    time: When,
    operation: Operation,
    attributes: Range<usize>,
}

/// The time of a change.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum When {
    AsBefore,
    /// In seconds, whatever the unit of the file.
    At(Stamp),
    Unknown(TextId),
}

/// What a change does.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Operation {
    Clock,
    Add {
        id: TextId,
        type_name: TextId,
        ends: Option<(TextId, TextId)>,
    },
    Set {
        id: TextId,
    },
    Rename {
        id: TextId,
        to: TextId,
    },
    Delete {
        id: TextId,
    },
    Put(Box<Put>),
    Drop {
        id: TextId,
    },
    /// The reader knows that an element will neither change nor get another edge.
    Seal {
        id: TextId,
    },
    /// An event of a stream's case. Its first `of_case` attributes are the case's own.
    Event {
        case: Option<TextId>,
        of_case: usize,
    },
    #[serde(skip)]
    Declare {
        name: TextId,
        sort: DeclaredSort,
    },
    Assume {
        condition: TextId,
    },
}

/// Adds an element, or updates it if it is alive.
#[derive(Clone, Serialize, Deserialize)]
pub struct Put {
    pub id: TextId,
    /// Needed only where the element is new.
    pub type_name: Option<TextId>,
    pub ends: Option<(TextId, TextId)>,
    /// Whether the keys that are not given are removed.
    pub replaces: bool,
    /// For some edge types, the targets of all the node's outgoing edges.
    pub edges: Vec<(TextId, Vec<TextId>)>,
    /// The seconds after its last `put` at which the element is deleted.
    pub lifetime: Option<Number>,
}

/// What an attribute is given.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Given {
    Nothing,
    Number(Number),
    Text(TextId),
    Bool(bool),
    Unknown(TextId),
}

impl Given {
    /// A constant, whose string is stored in a run.
    pub fn of(literal: Literal, changes: &mut Changes) -> Given {
        match literal {
            Literal::Number(number) => Given::Number(number),
            Literal::Text(text) => Given::Text(changes.text(&text)),
            Literal::Bool(truth) => Given::Bool(truth),
        }
    }
}

impl Operation {
    fn each_text(&mut self, visit: &mut dyn FnMut(&mut TextId)) {
        fn both(ends: &mut Option<(TextId, TextId)>) -> impl Iterator<Item = &mut TextId> {
            ends.iter_mut().flat_map(|(from, to)| [from, to])
        }
        match self {
            Operation::Clock => {}
            Operation::Add { id, type_name, ends } => {
                [id, type_name].into_iter().chain(both(ends)).for_each(visit)
            }
            Operation::Rename { id, to } => [id, to].into_iter().for_each(visit),
            Operation::Set { id }
            | Operation::Delete { id }
            | Operation::Drop { id }
            | Operation::Seal { id } => visit(id),
            Operation::Declare { name: text, .. } | Operation::Assume { condition: text } => visit(text),
            Operation::Event { case, .. } => case.iter_mut().for_each(visit),
            Operation::Put(put) => {
                let Put { id, type_name, ends, edges, .. } = &mut **put;
                let listed =
                    edges.iter_mut().flat_map(|(type_name, targets)| targets.iter_mut().chain([type_name]));
                [id].into_iter().chain(type_name).chain(both(ends)).chain(listed).for_each(visit);
            }
        }
    }
}

impl Changes {
    /// A run that stores equal keys and values once. That is slower, and pays where runs are held to be sorted.
    pub fn sharing_texts() -> Changes {
        Changes { shared: Some(FxHashMap::default()), ..Changes::default() }
    }

    /// A run with about the room that the changes in so many bytes of JSON need.
    pub fn with_room_for(bytes: usize) -> Changes {
        let (attributes, entries) = (Vec::with_capacity(bytes / 64), Vec::with_capacity(bytes / 48));
        Changes { texts: Texts::with_capacity(bytes / 4, bytes / 16), attributes, entries, shared: None }
    }

    /// Stores a string.
    #[inline]
    pub fn text(&mut self, text: &str) -> TextId {
        let Some(shared) = &mut self.shared else { return self.texts.push(text) };
        shared
            .get(text)
            .copied()
            .unwrap_or_else(|| *shared.entry(text.into()).or_insert(self.texts.push(text)))
    }

    /// Gives an attribute to the change that is pushed next.
    #[inline]
    pub fn give(&mut self, key: &str, given: Given) {
        let key = self.text(key);
        self.attributes.push((key, given));
    }

    /// Whether the run is long enough to be handed on.
    pub fn is_full(&self) -> bool {
        self.entries.len() + self.attributes.len() >= 1 << 16
    }

    /// Frees the room that only a growing run needs.
    pub fn shrink(&mut self) {
        self.shared = None;
        self.attributes.shrink_to_fit();
        self.entries.shrink_to_fit();
    }

    /// The attributes that were pushed since the last change.
    pub fn next_attributes(&self) -> Range<usize> {
        self.entries.last().map_or(0, |last| last.attributes.end)..self.attributes.len()
    }

    /// Appends a change that has the [`Changes::next_attributes`].
    #[inline(always)]
    pub fn push(&mut self, line: usize, time: When, operation: Operation) {
        prefetch::behind(&self.entries);
        prefetch::behind(&self.attributes);
        self.texts.prefetch_behind();
        self.entries.push(Entry { line, time, operation, attributes: self.next_attributes() });
    }

    /// How many changes it has.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// Empties a run that does not share its strings, and keeps its room.
    pub fn clear(&mut self) {
        self.truncate(0);
        self.texts.clear();
    }

    /// Keeps only its first changes.
    pub fn truncate(&mut self, count: usize) {
        self.entries.truncate(count);
        self.attributes.truncate(self.next_attributes().start);
    }

    /// Gives the change that is pushed next some attributes whose strings are in `texts`.
    pub fn give_copies(&mut self, attributes: &[(TextId, Given)], texts: &Texts) {
        for (key, given) in attributes {
            let given = match given {
                Given::Text(text) => Given::Text(self.text(texts.get(*text))),
                Given::Unknown(name) => Given::Unknown(self.text(texts.get(*name))),
                other => other.clone(),
            };
            self.give(texts.get(*key), given);
        }
    }

    /// A run that has just a copy of one change, whose time is known.
    pub fn of_one(change: Change) -> Changes {
        let (mut run, mut operation) = (Changes::default(), change.operation.clone());
        operation.each_text(&mut |text| *text = run.texts.push(change.texts.get(*text)));
        run.give_copies(change.attributes, change.texts);
        run.push(change.line, change.time.clone(), operation);
        run
    }

    /// The change at a position.
    #[inline]
    pub fn get(&self, position: usize) -> Change<'_> {
        let Entry { line, time, operation, attributes } = &self.entries[position];
        prefetch::beyond(&self.entries, position);
        prefetch::beyond(&self.attributes, attributes.start);
        if let Operation::Add { id, .. } | Operation::Set { id } = operation {
            self.texts.prefetch_beyond(*id);
        }
        let attributes = &self.attributes[attributes.clone()];
        Change { line: *line, time, operation, attributes, texts: &self.texts }
    }

    /// The changes in order.
    pub fn iter(&self) -> impl Iterator<Item = Change<'_>> {
        (0..self.entries.len()).map(|position| self.get(position))
    }
}

//! Every element that a trace ever had, with its lifetime and all its changes.

use super::{Assumption, StoredValue, Symbol, Symbols, TextId, Texts, Unknown, UnknownId};
use crate::base::{Lists, Literal, Number, ValueSort, prefetch};

/// A graph with history. It grows by one change at a time, and is whole after each.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// What messages call the file that it came from.
    pub source: String,
    /// The times of the trace's lines, in order and never empty: the start is first and the end last.
    /// Known times rise strictly from one to the next; an unknown one may equal its neighbours.
    pub times: Vec<Time>,
    /// Whether times were written as dates, and so count seconds since 1970.
    pub has_dates: bool,
    /// In order of creation, so an edge comes after its ends. Lifetimes of length zero are kept.
    pub elements: Vec<Element>,
    /// Every value given at a creation or by a `set`: by element, and for each in trace order.
    pub assignments: Lists<Assignment>,
    /// The numbers that are too long for a [`StoredValue`].
    pub long_numbers: Vec<Number>,
    /// By element, and for each in trace order.
    pub renames: Lists<Rename>,
    pub unknowns: Vec<Unknown>,
    pub assumptions: Vec<Assumption>,
    /// Types, keys and string values.
    pub symbols: Symbols,
    pub ids: Texts,
}

/// An index into `History::times`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Moment(pub u32);

/// An index into `History::elements`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct ElementId(pub u32);

/// A point in time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Time {
    Known(Number),
    Unknown(UnknownId),
}

/// The value of an attribute.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(Number),
    Text(Symbol),
    Bool(bool),
    Unknown(UnknownId),
}

/// A node or an edge. It is alive from `created` until just before `deleted`.
#[derive(Clone, Debug)]
pub struct Element {
    /// Its id at its creation.
    pub id: TextId,
    pub type_name: Symbol,
    /// For an edge, its source and target, within whose lives its own lies.
    pub ends: Option<(ElementId, ElementId)>,
    pub created: Moment,
    pub deleted: Option<Moment>,
    /// The source lines of its creation and deletion; 0 where there is none.
    pub created_line: u32,
    pub deleted_line: u32,
}

/// From `moment` on, `key` has the value that [`History::value_of`] gives, or none.
#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    pub key: Symbol,
    pub moment: Moment,
    pub stored: StoredValue,
    pub line: u32,
}

/// From `moment` on, `element` has the id `id`.
#[derive(Clone, Debug)]
pub struct Rename {
    pub element: ElementId,
    pub moment: Moment,
    pub id: TextId,
    pub line: u32,
}

impl Time {
    /// The number, unless it is unknown.
    pub fn known(&self) -> Option<&Number> {
        if let Time::Known(number) = self { Some(number) } else { None }
    }
}

impl History {
    /// The first moment.
    pub const START: Moment = Moment(0);

    /// The last moment.
    pub fn end(&self) -> Moment {
        Moment(self.times.len() as u32 - 1)
    }

    /// The time of a moment.
    #[inline]
    pub fn time(&self, moment: Moment) -> &Time {
        &self.times[moment.0 as usize]
    }

    /// Whether every time and value is known.
    pub fn is_concrete(&self) -> bool {
        self.unknowns.is_empty()
    }

    /// All elements, in order of creation.
    pub fn element_ids(&self) -> impl DoubleEndedIterator<Item = ElementId> + ExactSizeIterator + use<> {
        (0..self.elements.len() as u32).map(ElementId)
    }

    /// An element.
    #[inline]
    pub fn element(&self, element: ElementId) -> &Element {
        prefetch::beyond(&self.elements, element.0 as usize);
        &self.elements[element.0 as usize]
    }

    /// Goes through some elements, each of which is about to be read.
    #[inline]
    pub fn visit<'e>(&'e self, elements: &'e [ElementId]) -> impl Iterator<Item = ElementId> + 'e {
        const AHEAD: usize = 16;
        elements.iter().enumerate().map(move |(position, element)| {
            elements.get(position + AHEAD).inspect(|later| prefetch::at(&self.elements, later.0 as usize));
            *element
        })
    }

    /// The name of an element's type.
    pub fn type_of(&self, element: ElementId) -> &str {
        self.symbols.text(self.element(element).type_name)
    }

    /// An element's assignments, in trace order.
    #[inline]
    pub fn assignments_of(&self, element: ElementId) -> &[Assignment] {
        self.assignments.get(element.0)
    }

    /// Whether it has at most so many elements, and twenty values for each of so many. A few elements that change a
    /// million times are no short trace.
    pub fn is_within(&self, elements: usize) -> bool {
        let values = || self.element_ids().map(|element| self.assignments_of(element).len()).sum::<usize>();
        self.elements.len() <= elements && values() <= 20 * elements
    }

    /// An element's renames, in trace order.
    pub fn renames_of(&self, element: ElementId) -> &[Rename] {
        self.renames.get(element.0)
    }

    /// The id that an element has once the changes of `moment` are made.
    pub fn id_at(&self, element: ElementId, moment: Moment) -> &str {
        let latest = self.renames_of(element).iter().rfind(|rename| rename.moment <= moment);
        self.ids.get(latest.map_or(self.element(element).id, |rename| rename.id))
    }

    /// The last moment whose time is at most `time`, if all times are known and one is that early.
    pub fn moment_at(&self, time: &Number) -> Option<Moment> {
        let passed = self.times.partition_point(|other| other.known().is_some_and(|other| other <= time));
        passed.checked_sub(1).map(|index| Moment(index as u32))
    }

    /// The sort of a value.
    pub fn sort_of(&self, value: &Value) -> ValueSort {
        match value {
            Value::Number(_) => ValueSort::Number,
            Value::Text(_) => ValueSort::Text,
            Value::Bool(_) => ValueSort::Bool,
            Value::Unknown(unknown) => self.unknowns[unknown.0 as usize].sort.value_sort(),
        }
    }

    /// A value as a constant, unless it is unknown.
    pub fn literal(&self, value: &Value) -> Option<Literal> {
        match value {
            Value::Number(number) => Some(Literal::Number(number.clone())),
            Value::Text(symbol) => Some(Literal::Text(self.symbols.text(*symbol).to_owned())),
            Value::Bool(truth) => Some(Literal::Bool(*truth)),
            Value::Unknown(_) => None,
        }
    }
}

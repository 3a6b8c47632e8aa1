//! A recorded history whose times and values are constants, each defined by the line of the trace that gives it.
//!
//! The definitions are kept apart from the other axioms, so that a solver can tell which lines it has needed.

use std::collections::BTreeMap;

use super::vocabulary::Partial;
use super::world::{Landmark, Timeline};
use super::{Recorded, Vocabulary, World};
use crate::base::{Number, ValueSort};
use crate::condition::{Key, Kind};
use crate::graph::{ElementId, History, Moment};
use crate::plan::IndexedHistory;
use crate::smt::Term;

/// The world of a recorded history, with a citation for each time and value in use.
pub struct Cited<'a> {
    indexed: &'a IndexedHistory<'a>,
    recorded: Recorded<'a>,
    /// Each change in use, with the equations that define its constants.
    pub citations: BTreeMap<Citation, Vec<Term>>,
    constants: BTreeMap<(Citation, &'static str, Option<ValueSort>), Term>,
}

/// A change of the trace.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Citation {
    pub moment: Moment,
    /// 0 where the trace has no lines.
    pub line: u32,
    pub element: ElementId,
    pub event: Event,
}

/// What happens to an element.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Created,
    /// The assignment at this position among the element's.
    Assigned(usize),
    Deleted,
}

impl Citation {
    /// The assignment that gives an element's key the value that it has from a moment on.
    pub(super) fn of_value(
        history: &History,
        element: ElementId,
        key: &str,
        moment: Moment,
    ) -> Option<Citation> {
        let (assignments, symbol) = (history.assignments_of(element), history.symbols.find(key)?);
        let by_then = &assignments[..assignments.partition_point(|one| one.moment <= moment)];
        let position = by_then.iter().rposition(|one| one.key == symbol)?;
        Some(Citation { moment, line: assignments[position].line, element, event: Event::Assigned(position) })
    }
}

impl<'a> Cited<'a> {
    /// A world in which all unknowns and assumptions are in use, but no line yet.
    pub fn new(vocabulary: &mut Vocabulary, indexed: &'a IndexedHistory<'a>) -> Cited<'a> {
        let mut recorded = Recorded::new(indexed, false);
        recorded.assume_everything(vocabulary);
        Cited { indexed, recorded, citations: BTreeMap::new(), constants: BTreeMap::new() }
    }

    /// The constant for a time of a change, or for its value of a sort.
    fn cite(
        &mut self,
        vocabulary: &mut Vocabulary,
        citation: &Citation,
        (word, sort): (&'static str, Option<ValueSort>),
        value: Term,
    ) -> Term {
        *self.constants.entry((citation.clone(), word, sort)).or_insert_with(|| {
            let (terms, label) = (&mut vocabulary.terms, self.recorded.label(citation.element));
            let constant = terms.constant(&format!("{word}_of_{label}"), terms.sort(value));
            self.citations.entry(citation.clone()).or_default().push(terms.equal(constant, value));
            constant
        })
    }
}

impl World for Cited<'_> {
    fn members(&self, kind: Kind) -> Vec<ElementId> {
        self.recorded.members(kind)
    }

    fn label(&self, element: ElementId) -> String {
        self.recorded.label(element)
    }

    fn types(&self, element: ElementId) -> Vec<(Term, &str)> {
        self.recorded.types(element)
    }

    fn ends(&self, edge: ElementId) -> [Vec<(Term, ElementId)>; 2] {
        self.recorded.ends(edge)
    }

    fn created(&mut self, vocabulary: &mut Vocabulary, element: ElementId) -> Term {
        let (life, time) =
            (self.indexed.index.history.element(element), self.recorded.created(vocabulary, element));
        let citation =
            Citation { moment: life.created, line: life.created_line, element, event: Event::Created };
        self.cite(vocabulary, &citation, ("creation", None), time)
    }

    fn deleted(&mut self, vocabulary: &mut Vocabulary, element: ElementId) -> Partial {
        let (life, time) =
            (self.indexed.index.history.element(element), self.recorded.deleted(vocabulary, element));
        let Some(moment) = life.deleted else { return time };
        let citation = Citation { moment, line: life.deleted_line, element, event: Event::Deleted };
        Partial::of(self.cite(vocabulary, &citation, ("deletion", None), time.value))
    }

    fn timeline(&mut self, vocabulary: &mut Vocabulary, element: ElementId, key: &Key) -> Timeline {
        let (indexed, mut timeline) = (self.indexed, self.recorded.timeline(vocabulary, element, key));
        let (history, timelines) = (indexed.index.history, indexed.index.timelines(key));
        for (step, (moment, _)) in timelines.of(history, element).iter().enumerate() {
            let Some(citation) = Citation::of_value(history, element, &key.name, *moment) else { continue };
            let value = match step.checked_sub(1).map(|change| &mut timeline.changes[change]) {
                None => &mut timeline.first,
                Some((from, value)) => {
                    *from = self.cite(vocabulary, &citation, ("change", None), *from);
                    value
                }
            };
            value.value = self.cite(vocabulary, &citation, ("value", Some(key.sort)), value.value);
        }
        timeline
    }

    fn changes(&self, key: &Key) -> bool {
        self.recorded.changes(key)
    }

    fn cites_lines(&self) -> bool {
        true
    }

    fn landmark(&mut self, vocabulary: &mut Vocabulary, landmark: Landmark) -> Term {
        self.recorded.landmark(vocabulary, landmark)
    }

    fn time(&mut self, vocabulary: &mut Vocabulary, time: &Number) -> Term {
        self.recorded.time(vocabulary, time)
    }
}

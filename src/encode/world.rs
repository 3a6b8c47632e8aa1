//! The graph with history that a formula speaks of, as terms.

use super::Vocabulary;
use super::vocabulary::Partial;
use crate::base::Number;
use crate::condition::{Condition, Key, Kind, Path, Pattern, Reduction};
use crate::graph::{ElementId, Moment};
use crate::smt::{Term, Terms};

/// A graph with history: one that was recorded, or one that the solver is to find.
pub trait World {
    /// Its nodes, or its edges.
    fn members(&self, kind: Kind) -> Vec<ElementId>;

    /// What to call an element in symbols.
    fn label(&self, element: ElementId) -> String;

    /// The types that an element can have, each with the condition under which it has it.
    fn types(&self, element: ElementId) -> Vec<(Term, &str)>;

    /// The nodes that can be an edge's source, and its target, each with the condition under which it is.
    fn ends(&self, edge: ElementId) -> [Vec<(Term, ElementId)>; 2];

    /// An element's `cts`.
    fn created(&mut self, vocabulary: &mut Vocabulary, element: ElementId) -> Term;

    /// An element's `dts`, which is missing if it is never deleted.
    fn deleted(&mut self, vocabulary: &mut Vocabulary, element: ElementId) -> Partial;

    /// The values of an element's key.
    fn timeline(&mut self, vocabulary: &mut Vocabulary, element: ElementId, key: &Key) -> Timeline;

    /// Whether a key's value can change during an element's life.
    fn changes(&self, key: &Key) -> bool;

    /// One of the times that mark the trace.
    fn landmark(&mut self, vocabulary: &mut Vocabulary, landmark: Landmark) -> Term;

    /// A fixed time that stems from the trace.
    fn time(&mut self, vocabulary: &mut Vocabulary, time: &Number) -> Term;

    /// Whether its times and values are constants, each of which a line of the trace defines.
    fn cites_lines(&self) -> bool {
        false
    }

    /// That a part of a condition may come out otherwise, through what this world has no room for.
    fn lacks_room(&mut self, _: &mut Vocabulary, _: &Reduction, _: Room) -> Term {
        Term::FALSE
    }
}

/// What a world that the solver is to find may have too little of.
#[derive(Clone, Copy)]
pub enum Room<'a> {
    /// Elements for a further match of a quantifier's pattern.
    Match(&'a Pattern),
    /// Elements for further matches in a total. The term says that it has a match already.
    Total(&'a Pattern, Term),
    /// Edges and nodes for a further walk.
    Path(&'a Path),
    /// Changes of the attributes that a comparison reads.
    Comparison(&'a Condition),
}

/// A time that marks a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Landmark {
    Start,
    End,
    /// The time of evaluation.
    Origin,
    /// Only a recorded history has these.
    Moment(Moment),
}

/// A value over time.
#[derive(Clone, Debug)]
pub struct Timeline {
    pub first: Partial,
    /// Later values in order, each with the time from which it holds.
    pub changes: Vec<(Term, Partial)>,
}

impl Timeline {
    /// Its values in order, each with the time from which it holds. The first holds from `birth`.
    pub fn since(&self, birth: Term) -> impl Iterator<Item = (Term, Partial)> {
        std::iter::once((birth, self.first)).chain(self.changes.iter().copied())
    }

    /// The value at a time.
    pub fn at(&self, terms: &mut Terms, time: Term) -> Partial {
        self.changes.iter().fold(self.first, |before, (from, value)| {
            let has_come = terms.at_most(*from, time);
            value.or_else(terms, has_come, before)
        })
    }
}

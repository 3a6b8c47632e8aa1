//! The open encoding: formulas about every graph with history at once.
//!
//! The sorts `Node` and `Edge` get no constants and no closure, and the axioms say only what is true of every
//! trace. So each trace is a model, and `unsat` is a proof for traces of every size. `sat` proves nothing: its
//! model may be infinite, or change without end.

mod axioms;
mod paths;
#[cfg(test)]
mod tests;
mod totals;
mod translate;

use std::collections::BTreeMap;

pub use axioms::Axioms;
use paths::Walks;
use totals::Total;

use super::Vocabulary;
use super::vocabulary::Partial;
use crate::base::ValueSort;
use crate::condition::Kind;
use crate::mtgl::TypeGraph;
use crate::smt::{Function, Sort, Term, Terms};

/// The symbols of a graph with history of which nothing is known but its type graph, if it has one.
pub struct OpenWorld<'a> {
    pub vocabulary: Vocabulary,
    type_graph: Option<&'a TypeGraph>,
    nodes: Sort,
    edges: Sort,
    start: Term,
    /// The functions in use, by what they mean and by the sort of their element.
    functions: BTreeMap<(Meaning, Sort), Function>,
    totals: Vec<Total>,
    walks: Vec<Walks>,
    /// Variables that the definitions of all totals and paths share, so that equal ones are equal terms.
    shared_variables: BTreeMap<(&'static str, usize, Sort), Term>,
}

/// What a function says of an element, or of values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    /// It belongs to the trace, and is alive at some time. A sort is never empty, but a graph may be.
    IsReal,
    /// It is real, and has this type.
    HasType(String),
    /// The position of its type among those in use. It keeps the types apart.
    TypeNumber,
    Created,
    IsDeleted,
    Deleted,
    /// It is alive at a time. An axiom defines this. It has a name so that the solver has a term by which to
    /// instantiate a quantifier over times.
    Alive,
    /// An edge's source (0) or target (1).
    End(usize),
    /// A key has a value of a sort at a time.
    HasValue(String, ValueSort),
    /// That value, as a number. A string has its code, and a Boolean is 0 or 1.
    Value(String, ValueSort),
    /// A number that only it has.
    Identity,
    /// A function of strings or of the calendar has a result for so many arguments. No axiom says more of it.
    HasResult(String, usize),
    Result(String, usize),
}

impl<'a> OpenWorld<'a> {
    /// A world in which no formula has been written yet.
    pub fn new(type_graph: Option<&'a TypeGraph>) -> OpenWorld<'a> {
        let mut vocabulary = Vocabulary::default();
        let terms = &mut vocabulary.terms;
        OpenWorld {
            nodes: terms.declare_sort("Node"),
            edges: terms.declare_sort("Edge"),
            start: terms.constant("start", Sort::Real),
            vocabulary,
            type_graph,
            functions: BTreeMap::new(),
            totals: Vec::new(),
            walks: Vec::new(),
            shared_variables: BTreeMap::new(),
        }
    }

    /// The arena of its terms.
    pub fn terms(&mut self) -> &mut Terms {
        &mut self.vocabulary.terms
    }

    fn sort(&self, kind: Kind) -> Sort {
        match kind {
            Kind::Node => self.nodes,
            Kind::Edge => self.edges,
            Kind::Time | Kind::Value => Sort::Real,
        }
    }

    /// A function of an element and perhaps of a time, or of values.
    fn call(&mut self, meaning: Meaning, arguments: &[Term]) -> Term {
        let terms = &mut self.vocabulary.terms;
        let sorts: Vec<Sort> = arguments.iter().map(|argument| terms.sort(*argument)).collect();
        let owner = if sorts[0] == self.edges {
            "edge"
        } else if sorts[0] == self.nodes {
            "node"
        } else {
            "function"
        };
        let function = *self.functions.entry((meaning, sorts[0])).or_insert_with_key(|(meaning, _)| {
            let (name, result) = match meaning {
                Meaning::IsReal => ("is_real".to_owned(), Sort::Bool),
                Meaning::HasType(name) => (format!("is_{name}"), Sort::Bool),
                Meaning::TypeNumber => ("type".to_owned(), Sort::Real),
                Meaning::Created => ("cts".to_owned(), Sort::Real),
                Meaning::IsDeleted => ("deleted".to_owned(), Sort::Bool),
                Meaning::Deleted => ("dts".to_owned(), Sort::Real),
                Meaning::Alive => ("alive".to_owned(), Sort::Bool),
                Meaning::End(side) => (["src", "tgt"][*side].to_owned(), self.nodes),
                Meaning::HasValue(key, _) => (format!("has_{key}"), Sort::Bool),
                Meaning::Value(key, _) => (format!("value_{key}"), Sort::Real),
                Meaning::Identity => ("number".to_owned(), Sort::Real),
                Meaning::HasResult(name, _) => (format!("has_{name}"), Sort::Bool),
                Meaning::Result(name, _) => (name.clone(), Sort::Real),
            };
            terms.declare_function(&format!("{owner}_{name}"), &sorts, result)
        });
        terms.apply(function, arguments)
    }

    fn has_type(&mut self, element: Term, types: &[String]) -> Term {
        let cases: Vec<Term> =
            types.iter().map(|name| self.call(Meaning::HasType(name.clone()), &[element])).collect();
        self.terms().or(cases)
    }

    fn created(&mut self, element: Term) -> Term {
        self.call(Meaning::Created, &[element])
    }

    fn deleted(&mut self, element: Term) -> Partial {
        Partial {
            present: self.call(Meaning::IsDeleted, &[element]),
            value: self.call(Meaning::Deleted, &[element]),
        }
    }

    fn attribute(&mut self, element: Term, key: &str, sort: ValueSort, time: Term) -> Partial {
        Partial {
            present: self.call(Meaning::HasValue(key.to_owned(), sort), &[element, time]),
            value: self.call(Meaning::Value(key.to_owned(), sort), &[element, time]),
        }
    }

    /// That a time lies in an element's life, or with `just_before` that the times just before it do.
    fn lives_at(&mut self, element: Term, time: Term, just_before: bool) -> Term {
        let (created, deleted, terms) = (self.created(element), self.deleted(element), self.terms());
        let (is_born, is_in_time) = match just_before {
            false => (terms.at_most(created, time), terms.less(time, deleted.value)),
            true => (terms.less(created, time), terms.at_most(time, deleted.value)),
        };
        let lasts = terms.implies(deleted.present, is_in_time);
        terms.and([is_born, lasts])
    }
}

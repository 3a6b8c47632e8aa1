//! A checked file: names resolved, gaps replaced by endpoints, and holes taken out of their queries.

use super::linear::{Linear, Unknown};
use super::relation::{Interval, Relation};
use crate::base::{Comparison, Source, Span};

/// Everything that a file declares, demands and asks.
#[derive(Clone, Debug)]
pub struct Problem {
    pub source: Source,
    /// How a file would write each unknown, such as `start(A)`. The first is the origin.
    pub unknowns: Vec<String>,
    /// How many Booleans there are.
    pub booleans: usize,
    /// What a schedule shows, in file order.
    pub declared: Vec<(String, Declared)>,
    /// The groups, named or not. Each comes after its members.
    pub hulls: Vec<Hull>,
    /// The ontology, in file order.
    pub constraints: Vec<Constraint>,
    pub questions: Vec<Question>,
}

/// What a name in a schedule stands for.
#[derive(Clone, Copy, Debug)]
pub enum Declared {
    Interval(Interval),
    Group(Interval),
    Bool(usize),
    Parameter(Unknown),
}

/// The interval from the earliest start to the latest end of its members.
#[derive(Clone, Debug)]
pub struct Hull {
    pub whole: Interval,
    pub members: Vec<Interval>,
}

/// A named formula of the ontology.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub name: String,
    /// The item that states it, and that item's first line.
    pub span: Span,
    pub line: usize,
    pub formula: Formula,
}

/// A question about the solutions that satisfy `given`.
#[derive(Clone, Debug)]
pub struct Question {
    pub name: String,
    pub asks: Asks,
    pub given: Formula,
}

/// The kinds of question.
#[derive(Clone, Debug)]
pub enum Asks {
    Possible(Formula),
    Check(Formula),
    Optimum(Objective),
    Relations(Interval, Interval),
    /// What remains of the formula without its holes, and the name and objective of each hole.
    Query(Formula, Vec<(String, Objective)>),
}

/// A term to make least or greatest.
#[derive(Clone, Debug)]
pub struct Objective {
    pub term: Linear,
    pub maximize: bool,
}

/// A statement about a schedule.
#[derive(Clone, Debug)]
pub enum Formula {
    Bool(usize),
    /// A term compared with 0.
    Compare(Linear, Comparison),
    /// One of the relations holds, along with its metric conditions.
    Related(Interval, Vec<(Relation, Vec<(Linear, Comparison)>)>, Interval),
    Disjoint(Vec<Interval>),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Iff(Box<Formula>, Box<Formula>),
}

impl Problem {
    /// The intervals that are not hulls.
    pub fn intervals(&self) -> impl Iterator<Item = Interval> {
        self.declared.iter().filter_map(|(_, declared)| match declared {
            Declared::Interval(interval) => Some(*interval),
            _ => None,
        })
    }
}

impl Formula {
    /// The formula that always holds.
    pub const TRUE: Formula = Formula::And(Vec::new());

    /// Its negation.
    pub fn negated(self) -> Formula {
        Formula::Not(Box::new(self))
    }

    /// `x r1|r2|... y`, without conditions.
    pub fn related(x: Interval, relations: impl IntoIterator<Item = Relation>, y: Interval) -> Formula {
        Formula::Related(x, relations.into_iter().map(|relation| (relation, Vec::new())).collect(), y)
    }
}

//! Nested graph conditions over a graph with history.
//!
//! A point in time is a variable like any other, and every constraint names the time at which it applies.
//! So `eventually[0, 5] h.up` becomes "some `t1` in `[t0, t0 + 5]` has `h` alive and `h.up@t1`". Conditions
//! have two truth values.

mod analysis;
mod canonical;
mod json;
mod print;

pub use analysis::{Equality, Piece};
pub use canonical::Canonical;
use serde::Serialize;

use crate::base::{Comparison, DeclaredSort, Function, Literal, Span, ValueSort};

/// A closed condition with its variables.
#[derive(Clone, Debug, Serialize)]
pub struct Reduction {
    pub variables: Vec<VariableInfo>,
    /// The only free variable: the time of evaluation.
    pub origin: Variable,
    pub parameters: Vec<Parameter>,
    pub condition: Condition,
    /// The pattern whose matches are reported one by one, if the property has one.
    #[serde(skip)]
    pub outer: Option<Outer>,
    /// How many different [`Key`]s it reads.
    #[serde(skip)]
    pub keys: usize,
    /// How many [`Site`]s it has.
    #[serde(skip)]
    pub sites: usize,
}

/// The pattern of the `forall new`, `forall ended`, `forall becomes` or `always forall` that a property starts with.
#[derive(Clone, Copy, Debug)]
pub struct Outer {
    pub site: Site,
    /// A property's condition says that no match fails. That of its trigger says that there is a match.
    pub is_negated: bool,
    /// Whether a match is reported for each moment at which it starts to fit, as under `becomes`.
    pub by_onsets: bool,
}

/// An index into `Reduction::variables`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub struct Variable(pub u32);

/// The number of a quantifier, path or total within its reduction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site(pub u32);

/// What a variable is.
#[derive(Clone, Debug, Serialize)]
pub struct VariableInfo {
    /// Unique within the reduction.
    pub name: String,
    pub kind: Kind,
}

/// What a variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Node,
    Edge,
    Time,
    Value,
}

/// A parameter without a value.
#[derive(Clone, Debug, Serialize)]
pub struct Parameter {
    pub name: String,
    pub sort: DeclaredSort,
}

/// A condition on the graph with history.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Condition {
    Constant(bool),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    /// False if a side is missing.
    Compare {
        left: Term,
        comparison: Comparison,
        right: Term,
    },
    Same(Variable, Variable),
    Alive {
        element: Variable,
        at: Variable,
    },
    /// The time is not after the trace's end.
    Observed(Variable),
    Path(Box<Path>),
    #[serde(rename = "exists")]
    Match(Box<Match>),
    #[serde(rename = "exists_time")]
    Until(Box<Until>),
    Let {
        variable: Variable,
        value: Term,
        body: Box<Condition>,
    },
}

/// Some match of a pattern meets `body`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Match {
    pub pattern: Pattern,
    pub body: Condition,
}

/// Elements, their structure, and when they must be alive.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Pattern {
    #[serde(skip)]
    pub site: Site,
    #[serde(skip)]
    pub span: Span,
    /// The variables that it binds. They differ from one another and from `apart_from`.
    pub fresh: Vec<Variable>,
    pub apart_from: Vec<Variable>,
    pub types: Vec<(Variable, Vec<String>)>,
    pub links: Vec<Link>,
    pub anchor: Anchor,
    /// The anchor's time: bound outside for `Anchor::At`, else by the match.
    pub time: Variable,
    /// The elements that are alive at `time`.
    pub alive: Vec<Variable>,
    /// The elements that are alive just before `time`.
    pub alive_before: Vec<Variable>,
    /// A condition without quantifiers.
    pub filter: Condition,
}

/// An edge and its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Link {
    pub edge: Variable,
    pub from: Variable,
    pub to: Variable,
    pub directed: bool,
}

/// That at `time` a walk of one or more living edges leads from one node to another.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Path {
    #[serde(skip)]
    pub site: Site,
    #[serde(skip)]
    pub span: Span,
    pub from: Variable,
    pub to: Variable,
    /// If not, an edge may be walked against its direction.
    pub directed: bool,
    /// The most edges that the walk may have.
    pub most: Option<u32>,
    pub time: Variable,
    pub edge: Leg,
    /// The nodes between the two ends.
    pub via: Leg,
}

/// What each edge of a walk must be like, or each inner node.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Leg {
    /// What the filter calls it.
    pub variable: Variable,
    /// `None` allows any.
    pub types: Option<Vec<String>>,
    /// A condition without quantifiers, which reads none of the fresh variables of the path's pattern.
    pub filter: Condition,
}

/// How a match is tied to time.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Anchor {
    /// The time is given.
    At,
    /// The time is the greatest `cts` of the fresh elements, and lies in the window.
    Birth(Window),
    /// The time is their least `dts`, and lies in the window.
    End(Window),
}

/// `left until right`: `right` holds at some time of the window, and `left` at all times before that.
///
/// Looking `Earlier` it is `since`, and without `left` it is `eventually` or `once`. Times before the
/// trace's start never count.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Until {
    pub window: Window,
    pub left: Option<Operand>,
    pub right: Operand,
    /// The elements that must be alive when `right` holds.
    pub alive: Vec<Variable>,
    /// Whether `right` must hold no later than the trace's end.
    pub observed: bool,
}

/// One side of an [`Until`], with the variable for the times at which it is read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Operand {
    pub site: Site,
    pub span: Span,
    pub time: Variable,
    pub condition: Condition,
}

/// The times whose distance from `origin` is not negative and lies between two bounds.
/// It is empty if a bound is missing.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Window {
    pub origin: Variable,
    pub direction: Direction,
    pub near: Bound,
    pub far: Option<Bound>,
}

/// On which side of its origin a window lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Later,
    Earlier,
}

/// One end of a window.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Bound {
    pub distance: Term,
    pub closed: bool,
}

/// A value, which may be missing.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Term {
    Literal(Literal),
    /// An index into `Reduction::parameters`.
    Parameter(usize),
    /// What a `Let` has bound.
    Variable(Variable),
    Attribute {
        element: Variable,
        key: Key,
        at: Variable,
    },
    #[serde(rename = "cts")]
    Created(Variable),
    Arithmetic(Box<Term>, Operator, Box<Term>),
    /// Missing if an argument is.
    Apply(Function, Vec<Term>),
    /// A number that only this element has. It is only ever the summand of a `Distinct`.
    Identity(Variable),
    /// What the summands of all matches of a pattern come to. Those that are missing are passed over.
    #[serde(untagged, serialize_with = "json::total")]
    Total {
        aggregate: Aggregate,
        pattern: Box<Pattern>,
        summand: Box<Term>,
    },
}

/// How a total joins its summands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Aggregate {
    Sum,
    /// `Min` and `Max` are missing if there is no summand.
    Min,
    Max,
    /// The number of different summands, which may be of any sort.
    Distinct,
}

/// An arithmetic operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub enum Operator {
    #[serde(rename = "+")]
    Add,
    #[serde(rename = "-")]
    Subtract,
    #[serde(rename = "*")]
    Multiply,
}

/// An attribute's key, and the sort of its values. A value of another sort counts as missing.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Key {
    pub name: String,
    pub sort: ValueSort,
    /// Its number within the reduction.
    #[serde(skip)]
    pub slot: usize,
}

impl Variable {
    /// Its place in any table by variable.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Reduction {
    /// The time variables. In the paper's form each is carried by the `Encoding` node with its position.
    pub fn time_variables(&self) -> impl Iterator<Item = Variable> {
        (0..)
            .map(Variable)
            .zip(&self.variables)
            .filter(|(_, info)| info.kind == Kind::Time)
            .map(|(time, _)| time)
    }

    /// What a variable is.
    pub fn variable(&self, variable: Variable) -> &VariableInfo {
        &self.variables[variable.index()]
    }
}

impl Condition {
    /// The negation, without a double one.
    pub fn negated(self) -> Condition {
        match self {
            Condition::Constant(truth) => Condition::Constant(!truth),
            Condition::Not(inner) => *inner,
            other => Condition::Not(Box::new(other)),
        }
    }

    /// The conjunction, without constants among its parts.
    pub fn all(parts: impl IntoIterator<Item = Condition>) -> Condition {
        Condition::junction(parts, true, Condition::All)
    }

    /// The disjunction, without constants among its parts.
    pub fn any(parts: impl IntoIterator<Item = Condition>) -> Condition {
        Condition::junction(parts, false, Condition::Any)
    }

    fn junction(
        parts: impl IntoIterator<Item = Condition>,
        neutral: bool,
        join: fn(Vec<Condition>) -> Condition,
    ) -> Condition {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Condition::Constant(truth) if truth == neutral => {}
                Condition::Constant(_) => return part,
                _ => kept.push(part),
            }
        }
        if kept.len() > 1 { join(kept) } else { kept.pop().unwrap_or(Condition::Constant(neutral)) }
    }
}

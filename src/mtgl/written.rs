//! A property file as it is written, before names mean anything.

use super::{Direction, TotalKind};
use crate::base::calendar::Calendar;
use crate::base::function::Named;
use crate::base::{Comparison, DeclaredSort, Function, Literal, Source, Span};

/// A parsed property file.
#[derive(Clone, Debug)]
pub struct PropertyFile {
    pub(super) source: Source,
    pub(super) nodes: Vec<NodeType>,
    pub(super) edges: Vec<EdgeType>,
    pub(super) parameters: Vec<Parameter>,
    pub(super) calendars: Vec<(Name, Named<Calendar>)>,
    pub(super) definitions: Vec<Definition>,
    pub(super) properties: Vec<(Name, Formula)>,
}

impl PropertyFile {
    /// Its name and text.
    pub fn source(&self) -> &Source {
        &self.source
    }
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) struct NodeType {
    pub name: Name,
    pub parent: Option<Name>,
    pub keys: Vec<(Name, DeclaredSort)>,
}

#[derive(Clone, Debug)]
pub(super) struct EdgeType {
    pub name: Name,
    pub sources: Vec<Name>,
    pub targets: Vec<Name>,
    pub keys: Vec<(Name, DeclaredSort)>,
}

#[derive(Clone, Debug)]
pub(super) struct Parameter {
    pub name: Name,
    pub sort: DeclaredSort,
    pub default: Option<Term>,
}

#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub name: Name,
    pub arguments: Vec<Name>,
    pub body: Formula,
    /// The definitions that its body calls, each with its number of arguments.
    pub calls: Vec<(Name, usize)>,
}

#[derive(Clone, Debug)]
pub(super) struct Formula {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    Constant(bool),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Iff(Box<Formula>, Box<Formula>),
    Compare(Box<Term>, Comparison, Box<Term>),
    Alive(Name),
    /// `is null` if true, else `is not null`.
    Null(Box<Term>, bool),
    Among(Box<Term>, Vec<Term>),
    /// A test of strings, or of a time against a calendar.
    Test(Callee, Vec<Term>),
    Quantified {
        universal: bool,
        search: Box<Search>,
        body: Option<Box<Formula>>,
    },
    Until {
        direction: Direction,
        left: Box<Formula>,
        interval: Interval,
        right: Box<Formula>,
    },
    Prefix {
        universal: bool,
        direction: Direction,
        interval: Interval,
        body: Box<Formula>,
    },
    Forget(Vec<Name>, Box<Formula>),
    Let(Name, Box<Term>, Box<Formula>),
    Call(Name, Vec<Term>),
}

/// A pattern, with when to look for it and its `where`.
#[derive(Clone, Debug)]
pub(super) struct Search {
    pub timing: Option<(Timing, Interval)>,
    pub chains: Vec<Chain>,
    pub condition: Option<Formula>,
    /// The span of the chains.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Timing {
    New,
    Past,
    Ended,
    Becomes,
}

#[derive(Clone, Debug)]
pub(super) struct Chain {
    pub first: Element,
    /// Each an edge, which way it points, and the node behind it.
    pub steps: Vec<(Element, Arrow, Element)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arrow {
    Forward,
    Backward,
    Either,
}

#[derive(Clone, Debug)]
pub(super) struct Element {
    pub name: Option<Name>,
    pub types: Vec<Name>,
    pub tests: Vec<(Name, Term)>,
    /// The `where` in the brackets of a repeated edge, or in the parentheses of its `via`.
    pub condition: Option<Formula>,
    pub repetition: Option<Box<Repetition>>,
    pub span: Span,
}

/// What the `*` of an edge and its `via` say.
#[derive(Clone, Debug)]
pub(super) struct Repetition {
    pub most: Option<u32>,
    pub via: Option<Element>,
}

/// Each end is a distance and whether it is closed. Without them it is `[0, inf)`.
#[derive(Clone, Debug)]
pub(super) struct Interval {
    pub lower: Option<Box<(Term, bool)>>,
    pub upper: Option<Box<(Term, bool)>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Literal(Literal),
    Name(Name),
    Attribute(Name, Name),
    Created(Name),
    Arithmetic(Box<Term>, Operator, Box<Term>),
    Call(Callee, Vec<Term>),
    Total(TotalKind, Option<Box<Term>>, Box<Search>),
}

/// A function, as far as the parser knows it.
#[derive(Clone, Debug)]
pub(super) enum Callee {
    Known(Function),
    /// Its expression is the last argument.
    Matches,
    /// These two name a calendar.
    Working(Name),
    InHours(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
}

impl Timing {
    pub const ALL: [Timing; 4] = [Timing::New, Timing::Past, Timing::Ended, Timing::Becomes];

    pub fn word(self) -> &'static str {
        ["new", "past", "ended", "becomes"][self as usize]
    }
}

impl PropertyFile {
    /// The names of its properties, in their order.
    pub fn property_names(&self) -> impl Iterator<Item = &str> {
        self.properties.iter().map(|(name, _)| name.text.as_str())
    }

    /// The error for the first of `names` that repeats an earlier one. `what` says what they name.
    pub(super) fn refuse_repeats<'a>(
        &self,
        what: &str,
        names: impl IntoIterator<Item = &'a Name>,
    ) -> Result<(), crate::base::Diagnostic> {
        let mut seen = rustc_hash::FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(&name.text, name.span) {
                let line = self.source.line_of(first);
                return Err(self
                    .source
                    .error(name.span, format!("the {what} `{}` is declared twice", name.text))
                    .with_help(format!("the first is on line {line}: rename one, or merge the two")));
            }
        }
        Ok(())
    }
}

//! The language of residuals. Every formula and value is read at one time, called *now*.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use super::Signal;
use crate::base::{Comparison, Function, Literal, Number, Span};
use crate::condition::{Direction, Operator, Variable};
use crate::graph::{ElementId, Moment, UnknownId};
use crate::plan::Stretch;

/// A temporal formula without a graph. It is cheap to clone, compare and hash.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Residual {
    Constant(bool),
    /// True exactly when the signal is.
    During(Signal),
    Node(Shared<Interned>),
}

/// A residual that has parts. Only a [`Builder`](super::Builder) makes one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Not(Residual),
    All(Vec<Residual>),
    Any(Vec<Residual>),
    Until(Until),
    /// The body, read at another time.
    At(Value, Residual),
    /// Now is at or after a time, or `strictly` after it.
    Reached {
        time: Value,
        strictly: bool,
    },
    Compare(Value, Comparison, Value),
    /// The body, in which `Value::Frozen` of the variable is what the value is now.
    Freeze(Variable, Value, Residual),
    /// True, but never folded away. An export prints it as a comment: a part of the property, and more words.
    Remark(Option<Span>, String),
    /// A path that depends on unknowns, and has too many walks to list. No solver is asked about it.
    TooManyWalks,
}

/// `right` holds at some time of a window around now, and `left` at all times from now up to that.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Until {
    pub direction: Direction,
    /// The signed distances from now to the window's times, as far as they are known.
    pub offsets: Stretch,
    /// The window's bounds that are not known.
    pub bounds: Vec<Bound>,
    pub left: Residual,
    pub right: Residual,
}

/// A bound on the distance from now that depends on an unknown.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    pub distance: Value,
    pub is_far: bool,
    pub closed: bool,
}

/// A value that is never missing. Where all is known, only literals remain.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Literal(Literal),
    /// A value of the trace that an export is to show.
    Recorded(Box<Assigned>),
    Unknown(UnknownId),
    /// An index into `Reduction::parameters`.
    Parameter(usize),
    /// The time of a moment that is unknown or skewed.
    Time(Moment),
    Frozen(Variable),
    Operation(Shared<Operation>),
}

/// The value that an element's key has from a moment on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assigned {
    pub element: ElementId,
    pub key: String,
    pub moment: Moment,
    pub literal: Literal,
}

/// A value that has parts.
#[derive(Debug)]
pub enum Operation {
    Arithmetic(Value, Operator, Value),
    Sum(Vec<Value>),
    /// Whether the result is missing is said elsewhere.
    Apply(Function, Vec<Value>),
    /// The value of the last case whose condition holds, or else the first value.
    Cases(Value, Vec<(Residual, Value)>),
    /// The second value, read at the time that the first is.
    At(Value, Value),
}

/// A node, with what is worked out once about it.
#[derive(Debug)]
pub struct Interned {
    pub(super) node: Node,
    facts: Facts,
}

/// A reference that is compared and hashed by its address.
#[derive(Debug)]
pub struct Shared<T>(Rc<T>);

/// What holds of a residual or value as a whole.
#[derive(Clone, Copy, Debug, Default)]
pub struct Facts {
    /// How many flips and quantifiers it has: a measure of the solver's work.
    pub weight: usize,
    /// How many nodes it has, each counted as often as it occurs.
    pub size: usize,
    /// Whether it depends on an unknown, a skewed time or a parameter.
    pub has_unknowns: bool,
    /// Whether it can change with now.
    pub varies: bool,
    pub has_until: bool,
}

impl Residual {
    /// `true`.
    pub const TRUE: Residual = Residual::Constant(true);
    /// `false`.
    pub const FALSE: Residual = Residual::Constant(false);

    /// Its node, unless it is a leaf.
    #[inline]
    pub fn node(&self) -> Option<&Node> {
        if let Residual::Node(interned) = self { Some(&interned.node) } else { None }
    }

    /// Whether it is this constant.
    #[inline]
    pub fn is(&self, truth: bool) -> bool {
        matches!(self, Residual::Constant(own) if *own == truth)
    }

    /// What holds of it as a whole.
    #[inline]
    pub fn facts(&self) -> Facts {
        match self {
            Residual::Constant(_) => Facts::default(),
            Residual::During(signal) => {
                Facts { weight: signal.flips().len(), varies: true, ..Facts::default() }
            }
            Residual::Node(interned) => interned.facts,
        }
    }

    /// A signal that is true only where the residual is sure to have a truth value, whatever its other parts are.
    pub fn surely(&self, truth: bool) -> Option<Signal> {
        match (self, self.node(), truth) {
            (Residual::Constant(own), ..) => (*own == truth).then(|| Signal::new(true, [])),
            (Residual::During(signal), ..) => Some(if truth { signal.clone() } else { signal.negated() }),
            (_, Some(Node::Not(inner)), _) => inner.surely(!truth),
            // The builder merges the signals of a junction and puts the result first.
            (_, Some(Node::Any(parts)), true) | (_, Some(Node::All(parts)), false) => {
                parts.first().filter(|part| part.node().is_none())?.surely(truth)
            }
            _ => None,
        }
    }

    /// The part of a stretch outside which the residual is sure to have a truth value.
    pub fn undecided_within(&self, truth: bool, stretch: &Stretch) -> Stretch {
        match self {
            Residual::Constant(own) => {
                if *own == truth {
                    Stretch::EMPTY
                } else {
                    stretch.clone()
                }
            }
            Residual::During(signal) => signal.hull_of_opposite(truth, stretch),
            _ => self
                .surely(truth)
                .map_or_else(|| stretch.clone(), |sure| sure.hull_of_opposite(true, stretch)),
        }
    }
}

impl Value {
    /// A number as a value.
    pub fn of(number: Number) -> Value {
        Value::Literal(Literal::Number(number))
    }

    /// The number that it is, if that is known.
    pub fn number(&self) -> Option<&Number> {
        if let Value::Literal(Literal::Number(number)) = self { Some(number) } else { None }
    }

    /// The known time and the known distance whose sum it is. An export keeps the two apart.
    pub fn as_moved_time(&self) -> Option<(&Number, &Number)> {
        let Value::Operation(operation) = self else { return None };
        let Operation::Arithmetic(time, Operator::Add, distance) = &**operation else { return None };
        time.number().zip(distance.number())
    }

    /// What holds of it as a whole.
    pub fn facts(&self) -> Facts {
        let Value::Operation(operation) = self else {
            return Facts {
                has_unknowns: !matches!(self, Value::Literal(_) | Value::Recorded(..)),
                ..Facts::default()
            };
        };
        match &**operation {
            Operation::Arithmetic(left, _, right) => left.facts().with(right.facts()),
            Operation::Sum(parts) | Operation::Apply(_, parts) => Facts::of(parts.iter().map(Value::facts)),
            Operation::Cases(first, cases) => {
                Facts::of(cases.iter().map(|(when, value)| when.facts().with(value.facts())))
                    .with(first.facts())
            }
            Operation::At(time, value) => time.facts().with(Facts { varies: false, ..value.facts() }),
        }
    }
}

impl From<Operation> for Value {
    fn from(operation: Operation) -> Value {
        Value::Operation(Shared(Rc::new(operation)))
    }
}

impl Facts {
    fn of(parts: impl Iterator<Item = Facts>) -> Facts {
        parts.fold(Facts::default(), Facts::with)
    }

    fn with(self, other: Facts) -> Facts {
        Facts {
            weight: self.weight.saturating_add(other.weight),
            size: self.size.saturating_add(other.size),
            has_unknowns: self.has_unknowns || other.has_unknowns,
            varies: self.varies || other.varies,
            has_until: self.has_until || other.has_until,
        }
    }
}

impl Shared<Interned> {
    pub(super) fn new(node: Node) -> Self {
        let own = Facts { size: 1, ..Facts::default() };
        let facts = own.with(match &node {
            Node::Not(inner) => inner.facts(),
            Node::All(parts) | Node::Any(parts) => Facts::of(parts.iter().map(Residual::facts)),
            Node::Until(Until { bounds, left, right, .. }) => {
                let quantifier = Facts { weight: 1, varies: true, has_until: true, ..Facts::default() };
                let bounds = Facts::of(bounds.iter().map(|bound| bound.distance.facts()));
                quantifier.with(bounds).with(left.facts()).with(right.facts())
            }
            Node::At(time, body) => time.facts().with(Facts { varies: false, ..body.facts() }),
            Node::Reached { time, .. } => Facts { varies: true, ..time.facts() },
            Node::Compare(left, _, right) => left.facts().with(right.facts()),
            Node::Freeze(_, value, body) => value.facts().with(body.facts()),
            Node::Remark(..) => Facts::default(),
            Node::TooManyWalks => Facts { has_unknowns: true, varies: true, ..Facts::default() },
        });
        Shared(Rc::new(Interned { node, facts }))
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Shared(Rc::clone(&self.0))
    }
}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Shared<T> {}

impl<T> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

//! Checked formulas. `docs/language.md` gives their meaning.

use crate::base::{Comparison, Function, Literal, Span, ValueSort};

/// An index into `Property::variables`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(pub u32);

/// A formula and where it is written.
#[derive(Clone, Debug)]
pub struct Formula {
    pub kind: FormulaKind,
    pub span: Span,
}

/// The forms of formula.
#[derive(Clone, Debug)]
pub enum FormulaKind {
    Constant(bool),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Iff(Box<Formula>, Box<Formula>),
    /// Both sides have one sort, and only numbers are ordered.
    Compare {
        left: Expression,
        comparison: Comparison,
        right: Expression,
    },
    /// `left = right` on elements, or `left != right`.
    Same {
        left: Variable,
        right: Variable,
        equal: bool,
    },
    Alive(Variable),
    /// Any other test of values.
    Test {
        test: Test,
        arguments: Vec<Expression>,
    },
    /// Only a pattern's filter has one, as one of its conjuncts.
    Path(Box<Path>),
    /// `exists` or `forall`. A missing body is `true`.
    Quantified {
        universal: bool,
        mode: Mode,
        pattern: Box<Pattern>,
        body: Box<Formula>,
    },
    /// `until`, or `since` towards the past.
    Until {
        direction: Direction,
        left: Box<Formula>,
        window: Box<Window>,
        right: Box<Formula>,
    },
    /// `eventually`, or `once` towards the past.
    Eventually {
        direction: Direction,
        window: Box<Window>,
        body: Box<Formula>,
    },
    /// `always`, or `historically` towards the past.
    Always {
        direction: Direction,
        window: Box<Window>,
        body: Box<Formula>,
    },
    /// `released` is every variable that stops being held: those named with their edges, or all.
    Forget {
        released: Vec<Variable>,
        body: Box<Formula>,
    },
    Let {
        variable: Variable,
        value: Expression,
        body: Box<Formula>,
    },
}

/// What a [`FormulaKind::Test`] asks of its arguments.
#[derive(Clone, Debug)]
pub enum Test {
    /// `is null` if true, else `is not null`.
    Null(bool),
    /// The first equals one of the others.
    Among,
    /// A function with a Boolean result gives `true`.
    Holds(Function),
}

/// That a walk of one or more edges leads from one node to another.
#[derive(Clone, Debug)]
pub struct Path {
    pub from: Variable,
    pub to: Variable,
    /// If not, an edge may be walked against its direction.
    pub directed: bool,
    /// The most edges that the walk may have.
    pub most: Option<u32>,
    pub edge: Leg,
    /// The nodes between the two ends.
    pub via: Leg,
}

/// What each edge of a walk must be like, or each inner node.
#[derive(Clone, Debug)]
pub struct Leg {
    /// What the filter calls it.
    pub variable: Variable,
    /// Subtypes are listed too. `None` allows any.
    pub types: Option<Vec<String>>,
    pub filter: Formula,
}

/// Which way a temporal operator looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Future,
    Past,
}

/// When a quantifier looks for matches.
#[derive(Clone, Debug)]
pub enum Mode {
    Now,
    New(Box<Window>),
    Past(Box<Window>),
    Ended(Box<Window>),
    Becomes(Box<Window>),
}

/// A range of distances in time. A window that is not written is `[0, inf)`.
#[derive(Clone, Debug)]
pub struct Window {
    pub lower: Bound,
    /// `None` for `inf`.
    pub upper: Option<Bound>,
}

/// One end of a window.
#[derive(Clone, Debug)]
pub struct Bound {
    pub distance: Expression,
    pub closed: bool,
}

/// A pattern with its conditions.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// The names and blanks that it newly binds, in order of writing.
    pub fresh: Vec<Variable>,
    /// The names in it that were bound before, whether held or forgotten.
    pub bound: Vec<Variable>,
    /// Each says that a variable has one of these types. Subtypes are listed too.
    pub types: Vec<(Variable, Vec<String>)>,
    pub links: Vec<Link>,
    /// Its `{key: term}` tests, its `where` and its paths, joined by `and`.
    pub filter: Formula,
    pub span: Span,
}

/// An edge of a pattern and its ends.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub edge: Variable,
    pub from: Variable,
    pub to: Variable,
    /// If not, the edge may also run from `to` to `from`.
    pub directed: bool,
}

/// A term and where it is written.
#[derive(Clone, Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

/// The forms of term. What has only literals is already folded, and `-x` is `0 - x`.
#[derive(Clone, Debug)]
pub enum ExpressionKind {
    Literal(Literal),
    /// An index into `Specification::open_parameters`.
    Parameter(usize),
    /// The value that a `let` froze.
    Frozen(Variable),
    /// Every value that it can have in the trace is of the sort `sort`.
    Attribute {
        element: Variable,
        key: String,
        sort: ValueSort,
    },
    Created(Variable),
    Add(Box<Expression>, Box<Expression>),
    Subtract(Box<Expression>, Box<Expression>),
    Multiply(Box<Expression>, Box<Expression>),
    Apply(Function, Vec<Expression>),
    /// A number that only this element has, by which `count(distinct x ...)` tells elements apart.
    Identity(Variable),
    /// Only a `Count` has no summand.
    Total {
        kind: TotalKind,
        summand: Option<Box<Expression>>,
        past: Option<Box<Window>>,
        pattern: Box<Pattern>,
    },
}

/// What a total makes of the values of its matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TotalKind {
    Count,
    Sum,
    Min,
    Max,
    Average,
    /// How many different values there are.
    Distinct,
}

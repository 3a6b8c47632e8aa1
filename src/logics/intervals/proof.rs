//! A closed tableau: the proof that some formulas have no solution.

use super::answer::Origin;
use super::linear::Linear;
use crate::base::Number;

/// A tableau with the formulas at its root.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The constraints that it starts from, in file order.
    pub constraints: Vec<usize>,
    /// What the question adds to them. For a `check`, that is the negation of its formula.
    pub assumed: Vec<Statement>,
    pub tableau: Tableau,
}

/// A branch, from some point on.
#[derive(Clone, Debug)]
pub enum Tableau {
    /// A disjunction from this origin splits it into cases, each of which closes.
    Split(Origin, Vec<(Statement, Tableau)>),
    /// Inequalities on it, each times a factor, add up to `0 >= excess`. Those of a positive cycle are in its order.
    Cycle { inequalities: Vec<(Number, Linear, Origin)>, excess: Number },
    /// It has `false`, or a statement and its negation.
    Clash(Vec<(Statement, Origin)>),
    /// The solver has found that no whole numbers meet these inequalities.
    Arithmetic(Vec<(Statement, Origin)>),
}

/// A signed formula, with its negations pushed down.
#[derive(Clone, Debug)]
pub enum Statement {
    Bool(usize, bool),
    /// A term is at least 0.
    Inequality(Linear),
    All(Vec<Statement>),
    Any(Vec<Statement>),
    /// A formula that is nested too deeply to show here. If it matters, a later split takes it apart.
    Omitted,
}

//! One interface to every SMT solver: Z3 in this process, or any other as a child.

mod choice;
mod external;
mod instantiating;
mod recorder;
mod sexpr;
mod z3;

use std::fmt;
use std::time::Duration;

pub use choice::{SolverChoice, Tuning};
pub use instantiating::Instantiating;
pub use recorder::Exporter;

use crate::base::{Budget, Exhausted, Number, Reason};
use crate::smt::{Term, Terms};

/// The time for values or a core, even after a check that used up its budget.
const FOLLOW_UP: Duration = Duration::from_millis(500);

/// An incremental solver. All terms between two calls of [`Solver::reset`] come from one arena.
///
/// No call outlasts its budget by more than a moment, whatever the solver does, and a solver stays usable
/// after a limit or an error.
pub trait Solver: Send {
    /// Adds an assertion to the innermost scope.
    fn assert(&mut self, terms: &Terms, formula: Term) -> Result<(), SolverError>;

    /// Opens a scope.
    fn push(&mut self) -> Result<(), SolverError>;

    /// Closes the innermost scope and drops its assertions.
    fn pop(&mut self) -> Result<(), SolverError>;

    /// Drops all assertions, scopes and symbols. That is far cheaper than starting a new solver.
    fn reset(&mut self) -> Result<(), SolverError>;

    /// Decides the assertions together with `assumptions`, which are Boolean constants or their negations.
    fn check(&mut self, terms: &Terms, assumptions: &[Term], budget: &Budget) -> Result<Answer, SolverError>;

    /// After `Unsat`: assumptions that suffice for it.
    fn core(&mut self, terms: &Terms) -> Result<Vec<Term>, SolverError>;

    /// After `Sat`: the model's values of quantifier-free terms.
    fn values(&mut self, terms: &Terms, wanted: &[Term]) -> Result<Vec<ModelValue>, SolverError>;
}

/// What a solver says of a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    /// The budget ran out, or the solver gave up.
    Unknown(Reason),
}

/// The value of a term in a model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ModelValue {
    Bool(bool),
    Number(Number),
    /// A member of a declared sort. Its name means nothing, but equal members of one model have equal names.
    Member(String),
}

/// Why a call to a solver has no result. No verdict may rest on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SolverError {
    /// The budget ran out between checks, as while a model was read.
    Limit(Exhausted),
    /// The solver could not start, failed, or said something that makes no sense.
    Failed(String),
}

impl ModelValue {
    /// The number, if it is one.
    pub fn as_number(&self) -> Option<&Number> {
        if let ModelValue::Number(number) = self { Some(number) } else { None }
    }

    /// Whether it is the Boolean `true`.
    pub fn is_true(&self) -> bool {
        *self == ModelValue::Bool(true)
    }
}

impl From<Exhausted> for Answer {
    fn from(limit: Exhausted) -> Answer {
        Answer::Unknown(limit.into())
    }
}

impl fmt::Display for SolverError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Reason::from(self.clone()).fmt(f)
    }
}

impl From<SolverError> for Reason {
    fn from(error: SolverError) -> Reason {
        match error {
            SolverError::Limit(limit) => Reason::Limit(limit),
            SolverError::Failed(text) => Reason::SolverFailed(text),
        }
    }
}

impl Answer {
    /// Whether the formula is satisfiable, for callers that give up on `Unknown`.
    pub fn satisfiable(self) -> Result<bool, Reason> {
        match self {
            Answer::Sat => Ok(true),
            Answer::Unsat => Ok(false),
            Answer::Unknown(reason) => Err(reason),
        }
    }
}

//! The result of one question.

use super::linear::Difference;
use super::proof::Proof;
use super::relation::Relation;
use super::schedule::Schedule;
use crate::base::{Number, Reason, Verdict};

/// One result.
#[derive(Clone, Debug)]
pub struct Answer {
    pub name: String,
    pub outcome: Outcome,
    /// A solution, a counterexample or an optimum. It has passed the exact check.
    pub schedule: Option<Schedule>,
    pub note: Option<String>,
    /// If one was asked for and the outcome rules something out: the closed tableau, or why there is none.
    pub proof: Option<Result<Proof, Reason>>,
}

/// What a result says.
#[derive(Clone, Debug)]
pub enum Outcome {
    Consistent,
    Inconsistent(Conflict),
    Holds,
    Violated,
    Optimal(Number),
    Unbounded,
    Relations(Vec<Relation>),
    /// The holes of a query, each with its value if that is finite.
    Values(Vec<(String, Option<Number>)>),
    /// The reason, and the best value that a search for an optimum had reached.
    Unknown(Reason, Option<Number>),
}

/// Constraints that have no solution.
#[derive(Clone, Debug)]
pub struct Conflict {
    /// Their numbers, in file order.
    pub constraints: Vec<usize>,
    /// False only if a limit ended the search for constraints to leave out.
    pub is_minimal: bool,
    /// Differences that add up to a contradiction, if some do without a split. Otherwise empty.
    pub cycle: Vec<(Difference, Origin)>,
}

/// Where a difference comes from.
#[derive(Clone, Copy, Debug)]
pub enum Origin {
    BuiltIn,
    Question,
    Constraint(usize),
}

impl Outcome {
    /// Its name in the output.
    pub fn status(&self) -> &'static str {
        match self {
            Outcome::Consistent => "consistent",
            Outcome::Inconsistent(_) => "inconsistent",
            Outcome::Holds => "holds",
            Outcome::Violated => "violated",
            Outcome::Optimal(_) => "optimal",
            Outcome::Unbounded => "unbounded",
            Outcome::Relations(_) | Outcome::Values(_) => "answered",
            Outcome::Unknown(..) => "unknown",
        }
    }

    /// What it counts as for the exit code.
    pub fn verdict(&self) -> Verdict {
        match self {
            Outcome::Inconsistent(_) | Outcome::Violated => Verdict::Violated,
            Outcome::Unknown(..) => Verdict::Unknown,
            _ => Verdict::Holds,
        }
    }
}

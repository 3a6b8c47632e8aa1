//! Why a question got no answer.

use std::fmt;

use super::Exhausted;

/// What goes with the verdict `unknown`. Code branches on the variant; the text is only for people.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Time or memory ran out, or the work was cancelled.
    Limit(Exhausted),
    /// The solver answered `unknown`, for this cause of its own. The cause is empty if it named none.
    GaveUp(String),
    /// The solver could not start, crashed, or said something that makes no sense.
    SolverFailed(String),
    /// The chosen method cannot express the question.
    Unsupported(String),
    /// The question or its answer is beyond a size that the method takes.
    TooLarge(String),
    /// Two methods gave different answers, so one of them is faulty. The text names both.
    Disagreement(String),
}

impl Reason {
    /// That two methods differ, given a sentence that names both answers.
    pub fn disagreement(both: impl fmt::Display) -> Reason {
        Reason::Disagreement(format!("{both}; please report this"))
    }

    /// Whether time or memory ran out, or the work was cancelled.
    pub fn is_limit(&self) -> bool {
        matches!(self, Reason::Limit(_))
    }
}

impl From<Exhausted> for Reason {
    fn from(limit: Exhausted) -> Reason {
        Reason::Limit(limit)
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Limit(limit) => limit.fmt(f),
            Reason::GaveUp(cause) if cause.is_empty() => f.write_str("the solver gave up"),
            Reason::GaveUp(cause) => write!(f, "the solver gave up: {cause}"),
            Reason::SolverFailed(text)
            | Reason::Unsupported(text)
            | Reason::TooLarge(text)
            | Reason::Disagreement(text) => f.write_str(text),
        }
    }
}

impl serde::Serialize for Reason {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

//! Why a property is violated, holds or is pending, in the terms of its author.
//!
//! An explanation is a tree of claims. The evaluator guides its building, and `replay` checks it afresh.
//! A [`Breach`] is the short form: only the figures by which violations are counted and ranked.

mod breach;
mod build;
mod claim;
mod facts;
mod measure;
mod near_misses;
mod outages;
mod paths;
mod quantifier;
mod replay;
mod root;
mod shrink;
mod temporal;
#[cfg(test)]
mod tests;
mod wording;

use std::fmt;

pub use breach::{Breach, BreachKind, Scale};
pub use claim::{Claim, Event, Explanation, Involved, Reason};
pub use measure::measure;
pub use shrink::shrink;
pub use wording::{duration, in_units, show_stretch};

use crate::base::{Exhausted, Number};
use crate::eval::{self, Evaluator, Timeline};
use crate::graph::ElementId;
use crate::mtgl::{Formula, Property, Specification, Variable};

/// What to explain.
#[derive(Clone, Debug)]
pub struct Question {
    /// The time at which the property is evaluated.
    pub at: Number,
    pub options: eval::Options,
    /// One match of the outer pattern; properties without one ignore it.
    /// Without it, the whole property is explained.
    pub focus: Option<Focus>,
}

/// A match of a property's outer pattern. Where several fit, the first with the worst verdict is meant.
#[derive(Clone, Debug, Default)]
pub struct Focus {
    /// Some or all of the pattern's variables.
    pub elements: Vec<(Variable, ElementId)>,
    /// Its birth, end or onset. `always forall` ignores it.
    pub time: Option<Number>,
    /// For `always forall`, the part of its life to explain, if not all of it.
    pub during: Option<eval::Stretch>,
    /// For `always forall`, the time to explain, if it fails then. Otherwise its first failure is explained.
    pub failing_at: Option<Number>,
}

/// Why there is no explanation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Exhausted(Exhausted),
    /// The focus is no match that the property judges.
    NoSuchMatch,
    /// The evaluator does not confirm this claim, which is a fault of ours.
    NotConfirmed(String),
}

/// Explains a property's verdict on a whole history. The tree has been replayed.
///
/// It costs a small multiple of evaluating what is explained.
pub fn explain(
    specification: &Specification,
    property: &Property,
    timeline: &Timeline,
    question: &Question,
) -> Result<Explanation, Failure> {
    let evaluator = Evaluator::on(timeline, property, question.options.clone());
    let explanation = build::Builder::new(specification, evaluator, question).explanation(question)?;
    replay::replay(property, timeline, question, &explanation)?;
    Ok(explanation)
}

/// A formula and all inside it, each before its own parts. A claim names its formula by its place here.
fn subformulas(formula: &Formula) -> Vec<&Formula> {
    let (mut all, mut waiting) = (Vec::new(), vec![formula]);
    while let Some(next) = waiting.pop() {
        all.push(next);
        waiting.extend(next.children().into_iter().rev());
    }
    all
}

impl From<Exhausted> for Failure {
    fn from(exhausted: Exhausted) -> Failure {
        Failure::Exhausted(exhausted)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Exhausted(limit) => write!(f, "{limit}"),
            Failure::NoSuchMatch => write!(f, "the evaluator finds no such match"),
            Failure::NotConfirmed(claim) => write!(f, "the evaluator does not confirm that {claim}"),
        }
    }
}

//! What `check` finds out about a property.

use std::time::Duration;

use serde::{Serialize, Serializer};

use crate::base::{Diagnostic, Literal, Number, Reason, Verdict};
use crate::explain::Explanation;
use crate::graph::ElementId;

/// The result for one property.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub name: String,
    pub verdict: Verdict,
    /// The encoding that gave the verdict, or that was tried last.
    pub encoding: &'static str,
    /// Why the verdict is unknown, or the list of instances is not whole.
    pub reason: Option<Reason>,
    /// What might help against `reason`.
    pub hint: Option<String>,
    /// How many instances the direct evaluator has replayed. A property without any counts as one.
    pub replayed: usize,
    /// For `forall new` and `forall ended`: the matches that do not hold, or all if that was asked for.
    pub instances: Option<Vec<Instance>>,
    /// The same for `always forall`.
    pub matches: Option<Vec<Instance>>,
    /// For `depends`: values for two different verdicts.
    pub witnesses: Vec<Witness>,
    /// Where no instance or match carries the explanation.
    pub explained: Explained,
    pub warnings: Vec<Diagnostic>,
    pub elapsed: Duration,
}

/// A match of a property's outer pattern.
#[derive(Clone, Debug, Serialize)]
pub struct Instance {
    /// Its birth, or under `ended` its end.
    pub time: When,
    /// The pattern's names with their elements' ids.
    #[serde(rename = "match", serialize_with = "as_object")]
    pub ids: Vec<(String, String)>,
    pub verdict: Verdict,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub witnesses: Vec<Witness>,
    #[serde(flatten)]
    pub explained: Explained,
    /// The elements of all the pattern's fresh variables.
    #[serde(skip)]
    pub elements: Vec<ElementId>,
}

/// An explanation, or why one that is due is missing.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Explained {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explanation: Option<Box<Explanation>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unexplained: Option<Box<Reason>>,
}

/// A time of the trace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum When {
    Known(Number),
    /// The name of an unknown.
    Unknown(String),
}

/// Values for which a property or an instance has a verdict. The direct evaluator has confirmed it.
#[derive(Clone, Debug, Serialize)]
pub struct Witness {
    pub verdict: Verdict,
    /// Of the unknowns and the open parameters, by name.
    #[serde(serialize_with = "as_object")]
    pub values: Vec<(String, Literal)>,
    /// Under skew: the times that differ from those recorded.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub times: Vec<Shift>,
}

/// A recorded time, and what it might really have been.
#[derive(Clone, Debug, Serialize)]
pub struct Shift {
    pub recorded: Number,
    pub actual: Number,
}

impl Outcome {
    /// Its instances or matches, whichever it has.
    pub fn listed(&self) -> &[Instance] {
        self.instances.as_deref().or(self.matches.as_deref()).unwrap_or_default()
    }
}

impl Explained {
    /// No explanation, for a reason.
    pub fn missing(reason: Reason) -> Explained {
        Explained { explanation: None, unexplained: Some(Box::new(reason)) }
    }

    /// Whether no explanation has been tried.
    pub fn is_empty(&self) -> bool {
        self.explanation.is_none() && self.unexplained.is_none()
    }
}

/// The positions of the instances that are shown if there is room for only so many: those with the worst
/// verdicts, and of those the earliest.
pub fn foremost(instances: &[Instance], room: Option<usize>) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..instances.len()).collect();
    if let Some(room) = room.filter(|room| *room < instances.len()) {
        positions.sort_by_key(|position| instances[*position].verdict);
        positions.truncate(room);
    }
    positions
}

/// Adds the warnings of an explanation that are not there yet.
pub(super) fn add_warnings(warnings: &mut Vec<Diagnostic>, explained: &Explained) {
    for warning in explained.explanation.iter().flat_map(|explanation| &explanation.warnings) {
        if warnings.iter().all(|known| known.message() != warning.message()) {
            warnings.push(warning.clone());
        }
    }
}

fn as_object<S: Serializer, T: Serialize>(pairs: &[(String, T)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

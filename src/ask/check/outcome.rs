//! What `check` finds out about a property. Its JSON form is a stable interface.

use std::time::Duration;

use serde::{Serialize, Serializer};

use crate::base::{Diagnostic, Literal, Number, Reason, Verdict};
use crate::explain::Explanation;
use crate::graph::ElementId;

/// The result for one property.
#[derive(Clone, Debug, Serialize)]
pub struct Outcome {
    pub name: String,
    pub verdict: Verdict,
    /// The encoding that gave the verdict, or that was tried last.
    pub encoding: &'static str,
    /// Why the verdict is unknown, or the list of instances is not whole.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
    /// What might help against `reason`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// For `forall new` and `forall ended`: the matches that do not hold, or all if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instances: Option<Vec<Instance>>,
    /// The same for `always forall`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matches: Option<Vec<Instance>>,
    /// For `depends`: values for two different verdicts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub witnesses: Vec<Witness>,
    /// Where no instance or match carries the explanation.
    #[serde(flatten)]
    pub account: Account,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Diagnostic>,
    #[serde(skip)]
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
    pub account: Account,
    /// The elements of all the pattern's fresh variables.
    #[serde(skip)]
    pub elements: Vec<ElementId>,
}

/// An explanation, or why one that is due is missing.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Account {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explanation: Option<Explanation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unexplained: Option<String>,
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

fn as_object<S: Serializer, T: Serialize>(pairs: &[(String, T)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

//! What `check` finds out about a property.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use serde::{Serialize, Serializer};

use crate::base::{Diagnostic, Literal, Number, Reason, Source, Verdict};
use crate::explain::{Breach, Explanation};
use crate::graph::{ElementId, MatchId, MatchList, Moment};
use crate::mtgl::{Property, Window};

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
    /// The parameters with values that the property reads.
    pub parameters: Vec<ParameterValue>,
    /// How many instances it has, those that hold too, unless it has no outer pattern or a limit was hit first.
    pub checked: Option<usize>,
    /// If they were asked for: the instances that are not listed.
    pub unlisted: MatchList,
    /// How many instances the direct evaluator has replayed. A property without any counts as one.
    pub replayed: usize,
    /// For `forall new`, `ended` and `becomes`: the matches that do not hold, or all if that was asked for.
    pub instances: Option<Vec<Instance>>,
    /// The same for `always forall`.
    pub matches: Option<Vec<Instance>>,
    /// For `depends`: values for two different verdicts.
    pub witnesses: Vec<Witness>,
    /// For a violated property without an outer pattern.
    pub breach: Option<Box<Breach>>,
    /// Where no instance or match carries the explanation.
    pub explained: Explained,
    pub warnings: Vec<Diagnostic>,
    pub elapsed: Duration,
}

/// A match of a property's outer pattern.
#[derive(Clone, Debug, Serialize)]
pub struct Instance {
    /// Its birth, under `ended` its end, and under `becomes` its onset.
    pub time: When,
    /// The pattern's names with their elements' ids.
    #[serde(rename = "match", serialize_with = "as_object")]
    pub ids: Vec<(String, String)>,
    /// The same names with their elements' labels, if elements are labelled.
    #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "as_object")]
    pub labels: Box<[(String, String)]>,
    pub verdict: Verdict,
    /// If it is violated, and was measured.
    #[serde(flatten)]
    pub breach: Option<Box<Breach>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub witnesses: Vec<Witness>,
    #[serde(flatten)]
    pub explained: Explained,
    /// The elements of all the pattern's fresh variables.
    #[serde(skip)]
    pub elements: Vec<ElementId>,
    #[serde(skip)]
    pub onset: Option<Moment>,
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
    /// Of those, the ones that matter. The others only make way for them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub clocks: Vec<Clock>,
    /// The sum of those clocks' errors at which the verdict turns.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<Number>,
}

/// An event whose time must be off for a witness's verdict.
#[derive(Clone, Debug, Serialize)]
pub struct Clock {
    /// In words, such as "Result R had appeared".
    pub event: String,
    pub recorded: Number,
    pub actual: Number,
    #[serde(skip)]
    pub element: Option<ElementId>,
}

/// A parameter with the value that it had.
#[derive(Clone, Debug)]
pub struct ParameterValue {
    pub name: String,
    pub value: Literal,
    /// Whether it is the bound of a window.
    pub is_duration: bool,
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

impl Instance {
    /// What tells it from the other matches.
    pub fn id(&self) -> MatchId<'_> {
        MatchId { elements: &self.elements, onset: self.onset }
    }

    /// The pattern's names with their elements as people are to see them.
    pub fn shown(&self) -> &[(String, String)] {
        if self.labels.is_empty() { &self.ids } else { &self.labels }
    }
}

impl ParameterValue {
    /// Those that a property reads.
    pub(super) fn all_of(source: &Source, property: &Property) -> Vec<ParameterValue> {
        let (mut bounds, mut waiting) = (Vec::new(), vec![&property.formula]);
        while let Some(formula) = waiting.pop() {
            bounds.extend(formula.window().into_iter().flat_map(Window::distances));
            waiting.extend(formula.children());
        }
        let parameter = |(name, value): &(String, Literal)| ParameterValue {
            name: name.clone(),
            value: value.clone(),
            is_duration: bounds.iter().any(|bound| source.slice(bound.span) == name),
        };
        property.parameters.iter().map(parameter).collect()
    }
}

impl Explained {
    /// An explanation.
    pub fn by(explanation: Explanation) -> Explained {
        Explained { explanation: Some(Box::new(explanation)), unexplained: None }
    }

    /// No explanation, for a reason.
    pub fn missing(reason: Reason) -> Explained {
        Explained { explanation: None, unexplained: Some(Box::new(reason)) }
    }

    /// Whether no explanation has been tried.
    pub fn is_empty(&self) -> bool {
        self.explanation.is_none() && self.unexplained.is_none()
    }
}

/// The positions of the instances that are shown if there is room for only so many, worst first: by verdict, then
/// by the rank of their breaches, and then by time.
pub fn foremost(instances: &[Instance], room: Option<usize>) -> Vec<usize> {
    let key = |(position, instance): (usize, &Instance)| {
        let rank = instance.breach.as_deref().map_or((u8::MAX, Reverse(None)), Breach::rank);
        (instance.verdict, rank, position)
    };
    let keys = instances.iter().enumerate().map(key);
    let Some(room) = room.filter(|room| *room < instances.len()) else {
        let mut keys = Vec::from_iter(keys);
        keys.sort_unstable();
        return keys.into_iter().map(|(.., position)| position).collect();
    };
    let mut best = BinaryHeap::with_capacity(room + 1);
    for key in keys {
        if best.len() < room || best.peek().is_some_and(|last| key < *last) {
            best.push(key);
        }
        if best.len() > room {
            best.pop();
        }
    }
    best.into_sorted_vec().into_iter().map(|(.., position)| position).collect()
}

/// Adds the warnings of an explanation that are not there yet.
pub(super) fn add_warnings(warnings: &mut Vec<Diagnostic>, explained: &Explained) {
    for warning in explained.explanation.iter().flat_map(|explanation| &explanation.warnings) {
        if warnings.iter().all(|known| known.message() != warning.message()) {
            warnings.push(warning.clone());
        }
    }
}

/// Serialises named values as one object.
pub fn as_object<S: Serializer, T: Serialize>(
    pairs: &[(String, T)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

//! An outcome as JSON, which is a stable interface. Its instances can be explained while they are written.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use serde::ser::SerializeSeq;
use serde::{Serialize, Serializer};

use super::{Explained, Explainer, Instance, Outcome, ParameterValue, Witness, add_warnings};
use crate::base::{Diagnostic, Limits, Reason, Verdict};
use crate::engine::Stage;
use crate::explain::Breach;

/// This many instances are explained together, on all threads, and then written and forgotten.
const BATCH: usize = 2048;

/// An outcome in which every instance gets its explanation as it is written.
#[derive(Clone, Copy)]
pub struct Unabridged<'a> {
    pub outcome: &'a Outcome,
    pub explainer: Explainer<'a>,
}

#[derive(Serialize)]
struct Fields<'a, List> {
    name: &'a str,
    verdict: Verdict,
    encoding: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a Reason>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "by_name")]
    parameters: &'a [ParameterValue],
    #[serde(skip_serializing_if = "Option::is_none")]
    checked: Option<usize>,
    replayed: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    instances: Option<List>,
    #[serde(skip_serializing_if = "Option::is_none")]
    matches: Option<List>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    witnesses: &'a [Witness],
    #[serde(flatten)]
    breach: Option<&'a Breach>,
    #[serde(flatten)]
    explained: &'a Explained,
    /// They come last, since explaining may add to them.
    #[serde(skip_serializing_if = "has_none")]
    warnings: &'a RefCell<Vec<Diagnostic>>,
}

/// Instances that are explained while they are written.
struct Explaining<'a> {
    instances: &'a [Instance],
    explainer: Explainer<'a>,
    /// What is left of the property's time. Waiting for a slow reader does not count.
    time: Cell<Duration>,
    warnings: &'a RefCell<Vec<Diagnostic>>,
}

fn has_none(warnings: &RefCell<Vec<Diagnostic>>) -> bool {
    warnings.borrow().is_empty()
}

fn by_name<S: Serializer>(parameters: &[ParameterValue], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(parameters.iter().map(|parameter| (&parameter.name, &parameter.value)))
}

impl Outcome {
    fn fields<'a, List>(
        &'a self,
        warnings: &'a RefCell<Vec<Diagnostic>>,
        list: impl Fn(&'a [Instance]) -> List,
    ) -> Fields<'a, List> {
        Fields {
            name: &self.name,
            verdict: self.verdict,
            encoding: self.encoding,
            reason: self.reason.as_ref(),
            hint: self.hint.as_deref(),
            parameters: &self.parameters,
            checked: self.checked,
            replayed: self.replayed,
            instances: self.instances.as_deref().map(&list),
            matches: self.matches.as_deref().map(&list),
            witnesses: &self.witnesses,
            breach: self.breach.as_deref(),
            explained: &self.explained,
            warnings,
        }
    }
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.fields(&self.warnings.clone().into(), |instances| instances).serialize(serializer)
    }
}

impl Serialize for Unabridged<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Unabridged { outcome, explainer }, warnings) = (*self, &self.outcome.warnings.clone().into());
        let time = explainer.problem.limits.timeout.saturating_sub(outcome.elapsed);
        outcome
            .fields(warnings, |instances| Explaining { instances, explainer, time: time.into(), warnings })
            .serialize(serializer)
    }
}

impl Serialize for Explaining<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (problem, mut list) =
            (self.explainer.problem, serializer.serialize_seq(Some(self.instances.len()))?);
        for batch in self.instances.chunks(BATCH) {
            let (started, budget) =
                (Instant::now(), Limits { timeout: self.time.get(), ..problem.limits.clone() }.budget());
            let explain = || self.explainer.of_instances(&Vec::from_iter(batch), &budget);
            let mut new = problem.engine.stats.time(Stage::Explain, explain).into_iter().peekable();
            self.time.set(self.time.get().saturating_sub(started.elapsed()));
            for (index, instance) in batch.iter().enumerate() {
                let Some((_, explained)) = new.next_if(|(position, _)| *position == index) else {
                    list.serialize_element(instance)?;
                    continue;
                };
                // The replay has confirmed the verdict already, so a dispute now is the explanation's fault.
                let explained = explained.unwrap_or_else(|failure| Explained::missing(failure.reason));
                add_warnings(&mut self.warnings.borrow_mut(), &explained);
                list.serialize_element(&Instance { explained, ..instance.clone() })?;
            }
        }
        list.end()
    }
}

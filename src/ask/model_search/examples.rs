//! From a draft to the trace that is shown: small, simple, and confirmed by `check`.

use std::time::Duration;

use super::{Draft, Example, Inquiry, Question, Role, Search};
use crate::ask::check::{self, Detail};
use crate::ask::{Problem, View};
use crate::base::{Diagnostic, Exhausted, Reason, Verdict};
use crate::engine::{Engine, Settings};
use crate::mtgl::ParameterSetting;
use crate::trace;

/// Confirming a trace may go on for this long after the time limit.
const GRACE: Duration = Duration::from_millis(750);

/// The time for finding a smaller trace than one that is beyond the size up to which all are tried.
const SHRINKING: Duration = Duration::from_secs(1);

impl Search<'_> {
    /// The smallest trace if that can be found in time, and else one that is no larger than the draft.
    pub(super) fn smallest(
        &self,
        Inquiry { question, by_size, .. }: &mut Inquiry,
        draft: Draft,
    ) -> Result<Draft, Reason> {
        let draft = draft.simplified(question, &self.budget);
        let time = if draft.size() <= self.exhaustive_size() { Duration::MAX } else { SHRINKING };
        match by_size.smaller_than(
            draft.size(),
            question,
            &self.budget.at_most(time.min(self.budget.remaining() / 2)),
        ) {
            Err(reason @ Reason::Disagreement(_)) => Err(reason),
            smaller => Ok(smaller.ok().flatten().unwrap_or(draft)),
        }
    }

    /// A draft that has been simplified, and confirmed by `check`.
    pub fn example(
        &self,
        Inquiry { question, by_size, .. }: &Inquiry,
        draft: Draft,
    ) -> Result<Example, Reason> {
        let draft = draft.simplified(question, &self.budget);
        let is_smallest = by_size.ruled_out().map_or(0, |size| size + 1) >= draft.size();
        Ok(Example { is_smallest, ..self.confirmed(question, &draft)? })
    }

    /// Checks the text of a trace as a user would.
    fn confirmed(&self, question: &Question, draft: &Draft) -> Result<Example, Reason> {
        let unconfirmed = |cause: &str| format!("`check` does not confirm the trace that was found: {cause}");
        let mut text = Vec::new();
        trace::write_text(&draft.history()?, &mut text)
            .map_err(|cause| Reason::SolverFailed(cause.to_string()))?;
        let (text, parameters) = (String::from_utf8_lossy(&text).into_owned(), draft.settings());
        let check = || -> Result<Vec<check::Outcome>, Diagnostic> {
            let history = trace::read_text("the trace found", &text)?;
            let chosen = parameters
                .iter()
                .map(|(name, value)| ParameterSetting { name: name.clone(), value: Some(value.to_string()) });
            let specification = self.file.resolve(
                &self.parameters.iter().cloned().chain(chosen).collect::<Vec<_>>(),
                Some(&history),
            )?;
            let settings = Settings { encoding: None, ..self.engine.settings.clone() };
            let (engine, limits) =
                (Engine { settings: &settings, ..self.engine }, self.budget.at_least(GRACE).rest());
            let problem = Problem::new(&specification, &history, &View::default(), engine, limits)?;
            let mut outcomes = Vec::new();
            for demand in &question.demands {
                let property = specification.select(std::slice::from_ref(&demand.property.name))?;
                check::check(&problem, &property, Detail::default(), |outcome| outcomes.push(outcome))?;
            }
            Ok(outcomes)
        };
        let outcomes = check().map_err(|error| Reason::Unsupported(unconfirmed(error.message())))?;
        for (demand, outcome) in question.demands.iter().zip(outcomes) {
            match outcome.verdict {
                Verdict::Unknown => return Err(outcome.reason.unwrap_or(Exhausted::Time.into())),
                verdict if verdict == Verdict::of(demand.role != Role::Violated) => {}
                verdict => {
                    return Err(Reason::disagreement(unconfirmed(&format!(
                        "`{}` is {verdict}",
                        outcome.name
                    ))));
                }
            }
        }
        Ok(Example {
            text,
            elements: draft.size(),
            parameters,
            is_smallest: false,
            reads_keys: question.reads_keys(),
        })
    }
}

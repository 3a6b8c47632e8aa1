//! `sat` and `entails`: questions about properties alone, over all traces.
//!
//! Each asks whether some trace meets a list of [`Demand`]s. A trace says yes, and a proof says no. Neither is
//! sure to exist, so an [`Inquiry`] lets the prover and the searches take turns.

mod by_size;
mod copies;
mod demand;
mod draft;
mod finding;
mod growth;
mod inquiry;
mod prover;
mod question;
mod region;
mod signatures;
#[cfg(test)]
mod tests;

use std::rc::Rc;
use std::time::{Duration, Instant};

use by_size::BySize;
pub use demand::{Demand, Role};
pub use draft::Draft;
pub use finding::{Example, Finding, Proof, Unsettled};
pub use inquiry::{Inquiry, Settled};
pub use question::{Question, Range};

use super::check::{self, Detail};
use super::{Problem, View};
use crate::base::{Budget, Diagnostic, Exhausted, Reason, Verdict};
use crate::encode::Times;
use crate::engine::{Engine, Settings};
use crate::mtgl::{ParameterSetting, Property, PropertyFile, Specification};
use crate::trace;

/// The most elements that a search may be asked to try.
pub const MAX_ELEMENTS: usize = 40;

/// Without a limit, all traces are tried up to this size. Larger ones are left to the search that grows.
const USUAL_SIZE: usize = 8;

/// Confirming a trace may go on for this long after the time limit.
const GRACE: Duration = Duration::from_millis(750);

/// The least time for finding out whether a proof can do without one of its demands.
const DROPPING: Duration = Duration::from_secs(2);

/// The time for finding a smaller trace than one that is beyond the size up to which all are tried.
const SHRINKING: Duration = Duration::from_secs(1);

/// Properties, and the limits on questions about them.
pub struct Search<'a> {
    pub file: &'a PropertyFile,
    pub parameters: &'a [ParameterSetting],
    /// The file, resolved with those parameters.
    pub specification: &'a Specification,
    /// No trace with more elements is sought. Proofs cover all sizes even so.
    pub max_elements: Option<usize>,
    pub engine: Engine<'a>,
    pub budget: Budget,
}

impl Search<'_> {
    /// The size up to which all traces are to be tried.
    pub fn exhaustive_size(&self) -> usize {
        self.max_elements.unwrap_or(USUAL_SIZE)
    }

    /// Whether some trace meets all these properties, and has a match for each of their outer `forall`s.
    pub fn sat(&self, properties: &[&Property]) -> Result<Finding, Diagnostic> {
        let demands = self.demands(properties, Role::Exercised)?;
        // A part of the time is kept for finding the properties that do not fit into the size.
        let share = if self.max_elements.is_some() { self.budget.remaining() / 4 * 3 } else { Duration::MAX };
        let mut finding = self.find(Question::new(self, demands.clone()), &self.budget.at_most(share));
        if let Finding::Unsettled(unsettled) = &mut finding
            && unsettled.is_exhausted
        {
            match self.too_large(&demands) {
                Ok(found) => (unsettled.too_large, unsettled.is_minimal) = found,
                Err(reason) => (unsettled.reason, unsettled.is_exhausted) = (reason, false),
            }
        }
        Ok(finding)
    }

    /// Whether some trace meets the premises and violates the claim.
    pub fn entails(&self, premises: &[&Property], claim: &Property) -> Result<Finding, Diagnostic> {
        Ok(self.find(Question::new(self, self.counterexample(premises, claim)?), &self.budget))
    }

    /// What a counterexample to a claim must do.
    pub fn counterexample(
        &self,
        premises: &[&Property],
        claim: &Property,
    ) -> Result<Vec<Rc<Demand>>, Diagnostic> {
        Ok([self.demands(premises, Role::Met)?, self.demands(&[claim], Role::Violated)?].concat())
    }

    /// A demand for each property. It fails if the chosen encoding cannot search.
    pub fn demands(&self, properties: &[&Property], role: Role) -> Result<Vec<Rc<Demand>>, Diagnostic> {
        if let Some(encoding) = self.engine.settings.encoding.filter(|one| one.times != Times::Reals) {
            let message = format!("the encoding `{}` needs a trace whose times are known", encoding.name);
            return Err(Diagnostic::error(message).with_help("use `uf` or `ground`"));
        }
        properties
            .iter()
            .map(|property| Demand::new(self.specification, property, role).map(Rc::new))
            .collect()
    }

    fn find(&self, question: Question, budget: &Budget) -> Finding {
        let (mut inquiry, started) = (Inquiry::new(question), Instant::now());
        let outcome = inquiry.advance(budget).and_then(|settled| match settled {
            Settled::Trace(draft) => self.smallest(&mut inquiry, draft).map(Settled::Trace),
            proof => Ok(proof),
        });
        self.conclude(&inquiry, outcome, started.elapsed())
    }

    /// What to report of an inquiry that has taken `effort`: a trimmed proof, a confirmed trace, or what is known.
    pub fn conclude(&self, inquiry: &Inquiry, outcome: Result<Settled, Reason>, effort: Duration) -> Finding {
        let finding = outcome.and_then(|settled| match settled {
            Settled::Proof(proof) => self.trimmed(proof, None, effort).map(Finding::Proof),
            Settled::Trace(draft) => self.example(inquiry, draft).map(Finding::Trace),
        });
        finding.unwrap_or_else(|reason| Finding::Unsettled(inquiry.unsettled(reason)))
    }

    /// The smallest trace if that can be found in time, and else one that is no larger than the draft.
    fn smallest(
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

    /// A proof without the demands that it turns out not to need. Finding it has taken `effort`.
    pub fn trimmed(
        &self,
        mut proof: Proof,
        range: Option<&Range>,
        effort: Duration,
    ) -> Result<Proof, Reason> {
        let mut is_minimal = true;
        for demand in proof.demands.clone() {
            let others = without(&proof.demands, &demand);
            if others.len() == proof.demands.len() {
                continue;
            }
            let share = self.budget.at_most(DROPPING.max(effort * 3).min(self.budget.remaining() / 2));
            let question = Question { range: range.cloned(), ..Question::new(self, others) };
            match Inquiry::new(question).advance(&share) {
                Ok(Settled::Proof(shorter)) => proof = shorter,
                Ok(Settled::Trace(_)) => {}
                Err(reason @ Reason::Disagreement(_)) => return Err(reason),
                Err(_) => is_minimal = false,
            }
        }
        Ok(Proof { is_minimal, ..proof })
    }

    /// Of demands that no trace of the size meets: some that already have none, and whether each is needed for that.
    fn too_large(&self, demands: &[Rc<Demand>]) -> Result<(Vec<String>, bool), Reason> {
        let (mut kept, mut is_minimal) = (demands.to_vec(), true);
        for demand in demands {
            let question = Question::new(self, without(&kept, demand));
            match BySize::new(&question).exhaust(&question, &self.budget) {
                Ok(None) => kept = question.demands,
                Ok(Some(_)) => {}
                Err(reason @ Reason::Disagreement(_)) => return Err(reason),
                Err(_) => is_minimal = false,
            }
        }
        Ok((kept.iter().map(|demand| demand.property.name.clone()).collect(), is_minimal))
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

fn without(demands: &[Rc<Demand>], dropped: &Rc<Demand>) -> Vec<Rc<Demand>> {
    demands.iter().filter(|demand| !Rc::ptr_eq(demand, dropped)).cloned().collect()
}

//! `sat` and `entails`: questions about properties alone, over all traces.
//!
//! Each asks whether some trace meets a list of [`Demand`]s. A trace says yes, and a proof says no. Neither is
//! sure to exist, so an [`Inquiry`] lets the prover and the searches take turns.

mod by_size;
mod copies;
mod demand;
mod draft;
mod examples;
mod finding;
mod growth;
mod inquiry;
mod prover;
mod question;
mod region;
mod signatures;
#[cfg(test)]
mod tests;
mod trimming;

use std::rc::Rc;
use std::time::{Duration, Instant};

pub use demand::{Demand, Role};
pub use draft::Draft;
pub use finding::{Example, Finding, Proof, Unsettled};
pub use inquiry::{Inquiry, Settled};
pub use question::{Question, Range};

use crate::base::{Budget, Diagnostic, Reason};
use crate::encode::Times;
use crate::engine::Engine;
use crate::mtgl::{ParameterSetting, Property, PropertyFile, Specification};

/// The most elements that a search may be asked to try.
pub const MAX_ELEMENTS: usize = 40;

/// Without a limit, all traces are tried up to this size. Larger ones are left to the search that grows.
const USUAL_SIZE: usize = 8;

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

impl<'a> Search<'a> {
    /// The selected properties but for the one named `claim`, and that one.
    pub fn premises_and_claim(
        &self,
        selected: &[&'a Property],
        claim: &str,
    ) -> Result<(Vec<&'a Property>, &'a Property), Diagnostic> {
        let premises = selected.iter().copied().filter(|property| property.name != claim);
        Ok((premises.collect(), self.specification.select(&[claim.to_owned()])?[0]))
    }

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
}

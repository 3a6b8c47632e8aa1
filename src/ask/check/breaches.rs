//! Has the direct evaluator measure the violations, so that they can be counted by kind and ranked.
//!
//! The cheap ones go first, so that a limit loses only the hard ones. What is not measured has no breach.

use super::replay::dispute;
use super::{Check, Explainer, Judgement};
use crate::base::{Budget, Verdict};
use crate::engine::{Engine, Next};
use crate::eval::{self, Evaluator, Truth};
use crate::explain::{self, Breach};
use crate::graph::ElementId;

/// The steps that a violation may take in the first round.
const CHEAP_STEPS: u64 = 5_000;

/// Under [`Measured::Some`], the steps that an average violation may take.
const AVERAGE_STEPS: u64 = 100;

/// So many violations share an evaluator, and so what it remembers.
const CHUNK: usize = 32;

/// Which violations to measure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Measured {
    #[default]
    None,
    /// The earliest, up to this many, or fewer if they are costly. The choice does not depend on the clock.
    Some(usize),
    All,
}

/// A violation's position, with its breach or else the truth that the evaluator finds.
type Measurement = (usize, Result<Box<Breach>, Truth>);

impl Check<'_> {
    /// Gives the violated instances their breaches. Returns that of the property, if it has no outer pattern.
    pub(super) fn measure(&self, judgement: &mut Judgement, budget: &Budget) -> Option<Box<Breach>> {
        let (most, mut steps) = match self.detail.measured {
            Measured::None => return None,
            Measured::Some(most) => (most, Some(most as u64 * AVERAGE_STEPS)),
            Measured::All => (usize::MAX, None),
        };
        if !Explainer::new(self.problem, self.property, self.detail).is_due(Verdict::Violated) {
            return None;
        }
        // The other half is for the explanations.
        let budget = &budget.at_most(budget.remaining() / 2);
        if self.outer.is_none() {
            let whole = [(0, None)].into_iter().filter(|_| judgement.verdict == Verdict::Violated);
            return self.measure_each(&Vec::from_iter(whole), u64::MAX, &mut steps, budget).pop()?.1.ok();
        }
        for (each, chunk) in [(CHEAP_STEPS, CHUNK), (u64::MAX, 1)] {
            let violated =
                judgement.instances.iter().enumerate().filter(|(_, it)| it.verdict == Verdict::Violated);
            let waiting = violated.take(most).filter(|(_, instance)| instance.breach.is_none());
            let waiting: Vec<_> = waiting.map(|(position, it)| (position, Some(&it.elements[..]))).collect();
            let chunks: Vec<_> = waiting.chunks(chunk).collect();
            let measured: Vec<Measurement> = if steps.is_some() {
                // If none is cheap, the first round must not use up the steps in vain.
                let mut is_fruitful = true;
                let of_chunk = |chunk: &&[_]| {
                    let some = is_fruitful.then(|| self.measure_each(chunk, each, &mut steps, budget))?;
                    is_fruitful = !some.is_empty();
                    Some(some)
                };
                chunks.iter().map_while(of_chunk).flatten().collect()
            } else {
                let job =
                    |_: &mut (), index| Next::Keep(self.measure_each(chunks[index], each, &mut None, budget));
                let engine = Engine { progress: None, ..self.problem.engine };
                engine.sweep(chunks.len(), || (), job).into_iter().flat_map(|(_, some)| some).collect()
            };
            for (position, breach) in measured {
                match breach {
                    Ok(breach) => judgement.instances[position].breach = Some(breach),
                    Err(found) => {
                        judgement.instances[position].verdict = Verdict::Unknown;
                        judgement.withdraw(dispute(
                            "what is to be measured",
                            Verdict::Violated,
                            found.into(),
                        ));
                    }
                }
            }
        }
        None
    }

    /// Measures violations within `each` steps apiece, and takes those from the `steps` that are left for all.
    fn measure_each(
        &self,
        violations: &[(usize, Option<&[ElementId]>)],
        each: u64,
        steps: &mut Option<u64>,
        budget: &Budget,
    ) -> Vec<Measurement> {
        let options =
            eval::Options { open: self.problem.open, parameters: Vec::new(), budget: budget.clone() };
        let (evaluator, at) =
            (Evaluator::on(&self.problem.timeline, self.property, options), self.problem.origin());
        let left = || steps.map_or(u64::MAX, |steps| steps.saturating_sub(evaluator.steps()));
        let mut measured = Vec::new();
        for (position, elements) in violations.iter().take_while(|_| left() > 0) {
            match evaluator.within_steps(each.min(left()), || explain::measure(&evaluator, &at, *elements)) {
                Ok(breach) => measured.extend(breach.map(|breach| (*position, breach.map(Box::new)))),
                Err(_) => break,
            }
        }
        *steps = steps.map(|_| left());
        measured
    }
}

//! Has the direct evaluator measure the violations, so that they can be counted by kind and ranked.
//!
//! The cheap ones go first, so that a limit loses only the hard ones. What is not measured has no breach.

use super::replay::dispute;
use super::{Check, Explainer, Judgement};
use crate::base::{Budget, Verdict};
use crate::engine::{Engine, Next};
use crate::eval::{self, Evaluator, Truth};
use crate::explain::{self, Breach};
use crate::graph::MatchId;

/// The steps that a violation may take in the first round.
const CHEAP_STEPS: u64 = 5_000;

/// Under [`Measured::Some`], the steps that an average violation may take.
const AVERAGE_STEPS: u64 = 100;

/// So many violations share an evaluator, and so what it remembers.
const CHUNK: usize = 32;

/// Where steps are limited, so many chunks are measured side by side.
const WAVE: usize = 8;

/// Which violations to measure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Measured {
    #[default]
    None,
    /// The earliest, up to this many, or fewer if they are costly. The choice does not depend on the clock.
    Some(usize),
    All,
}

/// A violation's position, and its match unless it is the whole property.
type Violation<'j> = (usize, Option<MatchId<'j>>);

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
            let steps = steps.unwrap_or(u64::MAX);
            return self.measure_each(&Vec::from_iter(whole), u64::MAX, steps, budget).0.pop()?.1.ok();
        }
        for (each, chunk) in [(CHEAP_STEPS, CHUNK), (u64::MAX, 1)] {
            let violated =
                judgement.instances.iter().enumerate().filter(|(_, it)| it.verdict == Verdict::Violated);
            let waiting = violated.take(most).filter(|(_, instance)| instance.breach.is_none());
            let waiting: Vec<_> = waiting.map(|(position, it)| (position, Some(it.id()))).collect();
            let chunks: Vec<_> = waiting.chunks(chunk).collect();
            let measured = self.measure_in_waves(&chunks, each, &mut steps, budget);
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

    /// Measures chunks of violations on all threads, and takes their steps from those that are left, if those are
    /// limited. The waves do not depend on the number of threads, so neither does what gets measured.
    fn measure_in_waves(
        &self,
        chunks: &[&[Violation]],
        each: u64,
        steps: &mut Option<u64>,
        budget: &Budget,
    ) -> Vec<Measurement> {
        let (engine, mut measured) = (Engine { progress: None, ..self.problem.engine }, Vec::new());
        let wave = match steps {
            None => usize::MAX,
            Some(_) if each == u64::MAX => 1,
            Some(_) => WAVE,
        };
        for chunks in chunks.chunks(wave) {
            let (left, before) = (steps.unwrap_or(u64::MAX), measured.len());
            let job = |_: &mut (), index| Next::Keep(self.measure_each(chunks[index], each, left, budget));
            for (_, (some, taken)) in engine.sweep(chunks.len(), || (), job) {
                measured.extend(some);
                *steps = steps.map(|left| left.saturating_sub(taken));
            }
            // If none is cheap, the first round must not use up the steps in vain.
            if measured.len() == before || *steps == Some(0) {
                break;
            }
        }
        measured
    }

    /// Measures violations within `each` steps apiece and so many `steps` in all. Tells how many it took.
    fn measure_each(
        &self,
        violations: &[Violation],
        each: u64,
        steps: u64,
        budget: &Budget,
    ) -> (Vec<Measurement>, u64) {
        let options =
            eval::Options { open: self.problem.open, parameters: Vec::new(), budget: budget.clone() };
        let (evaluator, at) =
            (Evaluator::on(&self.problem.timeline, self.property, options), self.problem.origin());
        let left = || steps.saturating_sub(evaluator.steps());
        let mut measured = Vec::new();
        for (position, id) in violations.iter().take_while(|_| left() > 0) {
            match evaluator.within_steps(each.min(left()), || explain::measure(&evaluator, &at, *id)) {
                Ok(breach) => measured.extend(breach.map(|breach| (*position, breach.map(Box::new)))),
                Err(_) => break,
            }
        }
        (measured, evaluator.steps())
    }
}

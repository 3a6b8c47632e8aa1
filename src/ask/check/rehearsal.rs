//! Has both evaluators look at one match, only so that their indexes are there by the time that they are needed.

use super::Check;
use crate::base::Budget;
use crate::plan::{Slice, Slices};
use crate::residual::PartialEvaluator;

/// The steps that each evaluator may take.
const STEPS: u64 = 2_000;

impl Check<'_> {
    /// Builds the indexes that the first match needs.
    pub(super) fn rehearse(&self, budget: &Budget) {
        let (engine, plan) = (self.problem.engine, &self.readings[0]);
        let Some(root) = plan.reduction.outer_root().filter(|_| plan.is_concrete()) else { return };
        let Some(elements) = Slices::first_match(plan, root, budget) else { return };
        let partially = || {
            let slice =
                Slice { focus: root.leading_pattern().zip(Some(&elements[..])), ..Slice::whole(root) };
            let folding = engine.settings.thresholds.folding();
            let _ = PartialEvaluator::new(plan, folding, budget).evaluate(root, &slice, STEPS);
        };
        let directly = || {
            let _ = self.evaluate(budget, |evaluator, at| {
                evaluator.within_steps(STEPS, || evaluator.truth_of_match(at, elements[..].into()))
            });
        };
        engine.beside(directly, partially);
    }
}

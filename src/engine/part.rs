//! A condition as a conjunction of parts, each a slice with the truth that is wanted of it.

use std::sync::Arc;

use super::{Counter, Engine, Failure, Next, Stage};
use crate::base::{Budget, Exhausted};
use crate::condition::Condition;
use crate::encode::Encoding;
use crate::graph::MatchId;
use crate::plan::{Plan, Slice, Slices, Stop};
use crate::residual::PartialEvaluator;

/// That one slice has a truth value.
#[derive(Clone, Debug)]
pub struct Part<'a> {
    pub slices: Arc<Slices<'a>>,
    pub index: usize,
    pub wanted: bool,
}

impl<'a> Part<'a> {
    /// That a whole closed condition has a truth value.
    pub fn whole(plan: &'a Plan<'a>, condition: &'a Condition, wanted: bool) -> Part<'a> {
        Part { slices: Arc::new(Slices::whole(plan, condition)), index: 0, wanted }
    }

    /// The reduction that it is a part of.
    pub fn plan(&self) -> &'a Plan<'a> {
        self.slices.plan
    }

    /// Its slice.
    pub fn slice(&self) -> Slice<'_> {
        self.slices.get(self.index)
    }

    /// The part that holds exactly if this one fails.
    pub fn opposite(&self) -> Self {
        Part { wanted: !self.wanted, ..self.clone() }
    }
}

impl Engine<'_> {
    /// Splits a condition into as many conjuncts as it has.
    pub fn parts<'a>(
        &self,
        plan: &'a Plan<'a>,
        encoding: &Encoding,
        budget: &Budget,
    ) -> Result<Vec<Part<'a>>, Failure> {
        let (mut parts, mut waiting) = (Vec::new(), vec![(&plan.reduction.condition, true)]);
        while let Some((condition, wanted)) = waiting.pop() {
            match (condition, wanted) {
                (Condition::Not(inner), _) => waiting.push((inner, !wanted)),
                (Condition::All(inner), true) | (Condition::Any(inner), false) => {
                    waiting.extend(inner.iter().rev().map(|part| (part, wanted)));
                }
                (_, true) => parts.push(Part::whole(plan, condition, true)),
                (_, false) => {
                    let slices = self.slices(plan, condition, encoding, budget)?;
                    parts.extend((0..slices.count()).map(|index| Part {
                        slices: Arc::clone(&slices),
                        index,
                        wanted,
                    }));
                }
            }
        }
        Ok(parts)
    }

    /// Splits a closed condition into its slices.
    pub(super) fn slices<'a>(
        &self,
        plan: &'a Plan<'a>,
        root: &'a Condition,
        encoding: &Encoding,
        budget: &Budget,
    ) -> Result<Arc<Slices<'a>>, Failure> {
        // A residual without unknowns is cut into stretches later, and only where it changes.
        let by_time = encoding.takes_residuals() && !plan.is_concrete();
        let slices = self.stats.time(Stage::Match, || match Slices::of(plan, root, by_time, budget)? {
            slices if plan.reduction.splits_by_onsets(root) => self.by_onsets(slices, budget),
            slices => Ok(slices),
        });
        let costly = root.leading_pattern().map(|pattern| plan.cost_of(pattern.site));
        let slices = slices.map_err(|limit| Failure { costly, ..limit.into() })?;
        self.stats.add(Counter::Slices, slices.count());
        Ok(Arc::new(slices))
    }

    /// A slice for each moment at which the match of one of these slices starts to fit.
    fn by_onsets<'a>(&self, slices: Slices<'a>, budget: &Budget) -> Result<Slices<'a>, Exhausted> {
        let new_evaluator = || PartialEvaluator::new(slices.plan, self.settings.thresholds.folding(), budget);
        let job = |evaluator: &mut PartialEvaluator<'a>, index| match evaluator
            .onsets(slices.root, slices.id(index).elements)
        {
            Ok(onsets) if onsets.is_empty() => Next::Skip,
            Ok(onsets) => Next::Keep(Ok(onsets)),
            Err(stop) => Next::Stop(Err(Stop::limit(stop))),
        };
        let mut matches = Vec::new();
        for (index, onsets) in self.sweep(slices.count(), new_evaluator, job) {
            matches
                .extend(onsets?.into_iter().map(|onset| MatchId { onset: Some(onset), ..slices.id(index) }));
        }
        let matches = matches.into_iter().collect();
        Ok(slices.confined_to(matches))
    }
}

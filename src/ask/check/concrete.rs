//! The verdict where all times and values are known.

use std::collections::BTreeMap;

use super::{Check, Judgement};
use crate::base::{Budget, Verdict};
use crate::encode::Encoding;
use crate::engine::{Decision, Listing};
use crate::graph::ElementId;

impl Check<'_> {
    pub(super) fn concrete(&self, encoding: &'static Encoding, budget: &Budget) -> Judgement {
        let listing = if self.outer.is_some() { Listing::All } else { Listing::Nothing };
        let decide = |prepared| self.problem.engine.decide(prepared, encoding, listing, budget);
        let surely = decide(&self.readings[0]);
        let possibly = self.readings.get(1).filter(|_| surely.truth != Some(true)).map(decide);
        let verdict = match (surely.truth, possibly.as_ref().unwrap_or(&surely).truth) {
            (Some(true), _) => Verdict::Holds,
            (_, Some(false)) => Verdict::Violated,
            (Some(false), Some(true)) => Verdict::Pending,
            _ => Verdict::Unknown,
        };
        let all =
            self.trigger.as_ref().filter(|_| self.detail.all_instances && self.outer.is_some()).map(decide);

        // Each list overrides the one before: all matches, those that may fail, those that do.
        let is_whole = |decision: &Decision| decision.failure.is_none();
        let mut verdicts: BTreeMap<&[ElementId], Verdict> = BTreeMap::new();
        let may_fail = match &possibly {
            Some(possibly) if is_whole(possibly) => Verdict::Pending,
            Some(_) => Verdict::Unknown,
            None => Verdict::Violated,
        };
        let holds = if is_whole(&surely) { Verdict::Holds } else { Verdict::Unknown };
        for (decision, verdict) in
            [(all.as_ref(), holds), (Some(&surely), may_fail), (possibly.as_ref(), Verdict::Violated)]
        {
            for (tuple, is_decided) in decision.iter().flat_map(|decision| &decision.matches) {
                verdicts.insert(tuple, if *is_decided { verdict } else { Verdict::Unknown });
            }
        }
        let instance = |(tuple, verdict): (&[ElementId], _)| {
            Some(self.outer?.instance(self.problem.history, tuple.to_vec(), verdict))
        };
        let instances = verdicts.into_iter().filter_map(instance).collect();
        let failure = [Some(&surely), possibly.as_ref(), all.as_ref()]
            .into_iter()
            .flatten()
            .find_map(|one| one.failure.clone());
        let failure = failure.filter(|_| verdict == Verdict::Unknown || self.outer.is_some());
        Judgement { verdict, instances, witnesses: Vec::new(), failure }
    }
}

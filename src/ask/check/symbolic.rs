//! The verdict where times or values are unknown: the same for all values, or `depends`.

use std::collections::BTreeMap;

use super::{Check, Instance, Judgement};
use crate::base::{Budget, Verdict};
use crate::encode::{Elements, Encoding};
use crate::engine::{Failure, Part, Parts, Range, Valuation, Worker};
use crate::graph::ElementId;

/// The parts of one reading that can fail.
type Failing<'a> = Vec<(Part<'a>, Result<Range, Failure>)>;

/// Values, and the verdict that they give.
pub type Side = (Verdict, Valuation);

impl Check<'_> {
    pub(super) fn symbolic(
        &self,
        encoding: &'static Encoding,
        budget: &Budget,
    ) -> Result<Judgement, Failure> {
        let engine = self.problem.engine;
        self.admissible.as_ref().map_err(|reason| Failure { reason: reason.clone(), costly: None })?;
        let is_sliced = encoding.elements == Elements::Expanded;
        let sliced: Vec<Parts> = (self.readings.iter().filter(|_| is_sliced || self.outer.is_some()))
            .map(|prepared| engine.parts(prepared, encoding, budget))
            .collect::<Result<_, _>>()?;
        let failing_slices: Vec<Failing> =
            sliced.iter().map(|parts| engine.failing(parts, encoding, budget)).collect();
        // Over sorts, the verdict comes from the single formula.
        let wholes: Vec<Parts> = self.readings.iter().filter(|_| !is_sliced).map(Parts::whole).collect();
        let failing_wholes: Vec<Failing> =
            wholes.iter().map(|parts| engine.failing(parts, encoding, budget)).collect();
        let failing = if is_sliced { &failing_slices } else { &failing_wholes };

        let mut failure = failing_slices.iter().flatten().find_map(|(_, range)| range.clone().err());
        let is_whole = !failure.as_ref().is_some_and(Failure::is_limit);
        let instances = self.instances(&failing_slices, is_whole, encoding, budget, &mut failure)?;
        let decide = || {
            let (verdict, sides) = overall(
                &mut Worker::new(engine, encoding),
                &failing[0],
                &failing[failing.len() - 1],
                budget,
            )?;
            let witnesses = sides.iter().map(|side| self.witness_of_property(side, budget));
            Ok((verdict, witnesses.collect::<Result<_, Failure>>()?))
        };
        let (verdict, witnesses) = decide().unwrap_or_else(|cause| {
            failure = Some(cause);
            (Verdict::Unknown, Vec::new())
        });
        Ok(Judgement { verdict, instances, witnesses, failure })
    }

    fn instances(
        &self,
        failing: &[Failing],
        is_whole: bool,
        encoding: &'static Encoding,
        budget: &Budget,
        failure: &mut Option<Failure>,
    ) -> Result<Vec<Instance>, Failure> {
        let (Some(outer), engine) = (self.outer, self.problem.engine) else { return Ok(Vec::new()) };
        let mut by_match: BTreeMap<&[ElementId], [Failing; 2]> = BTreeMap::new();
        let trigger = self.trigger.as_ref().filter(|_| self.detail.all_instances && is_whole);
        let matches = trigger.map(|trigger| engine.denied_parts(trigger, encoding, budget)).transpose()?;
        let possible_matches =
            matches.as_ref().map(|parts| engine.failing(parts, encoding, budget)).unwrap_or_default();
        by_match.extend(
            possible_matches.iter().filter_map(|(part, _)| Some((part.slice.focus?.1, Default::default()))),
        );
        for (side, list) in [&failing[0], &failing[failing.len() - 1]].into_iter().enumerate() {
            for entry in list {
                entry
                    .0
                    .slice
                    .focus
                    .inspect(|(_, tuple)| by_match.entry(tuple).or_default()[side].push(entry.clone()));
            }
        }
        let (mut worker, mut instances) = (Worker::new(engine, encoding), Vec::new());
        for (tuple, [surely, possibly]) in by_match {
            let mut judge = || {
                // Then the second reading does not tell about each match.
                if failing.len() > 1 && !(is_whole && self.problem.scene.is_observed()) {
                    return Ok((Verdict::Unknown, Vec::new()));
                }
                let (verdict, sides) = overall(&mut worker, &surely, &possibly, budget)?;
                let sides = sides.iter().filter(|_| !self.lists_only_violations());
                let witnesses = sides.map(|side| self.witness_of_match(side, tuple, budget));
                Ok((verdict, witnesses.collect::<Result<_, Failure>>()?))
            };
            let (verdict, witnesses) = judge().unwrap_or_else(|cause| {
                failure.get_or_insert(cause);
                (Verdict::Unknown, Vec::new())
            });
            instances.push(Instance {
                witnesses,
                ..outer.instance(self.problem.history, tuple.to_vec(), verdict)
            });
        }
        Ok(instances)
    }
}

/// The verdict of a conjunction, given its parts that can fail to hold and those that can be violated.
/// With `depends` come values for two verdicts.
fn overall(
    worker: &mut Worker,
    surely: &Failing,
    possibly: &Failing,
    budget: &Budget,
) -> Result<(Verdict, Vec<Side>), Failure> {
    if surely.is_empty() {
        return Ok((Verdict::Holds, Vec::new()));
    }
    let Some(not_violated) = all_hold(worker, possibly, budget)? else {
        return Ok((Verdict::Violated, Vec::new()));
    };
    let is_finished =
        possibly.first().is_some_and(|(part, _)| std::ptr::eq(part.prepared, surely[0].0.prepared));
    let holding = if is_finished { Some(not_violated.clone()) } else { all_hold(worker, surely, budget)? };
    let sides = match (holding, one_fails(possibly)) {
        (Some(holding), Some(violated)) => [(Verdict::Holds, holding), (Verdict::Violated, violated)],
        (None, Some(violated)) => [(Verdict::Pending, not_violated), (Verdict::Violated, violated)],
        (Some(holding), None) => {
            [(Verdict::Holds, holding), (Verdict::Pending, one_fails(surely).unwrap_or_default())]
        }
        (None, None) => return Ok((Verdict::Pending, Vec::new())),
    };
    Ok((Verdict::Depends, sides.into()))
}

/// Values for which all these parts hold, if there are any.
fn all_hold(worker: &mut Worker, failing: &Failing, budget: &Budget) -> Result<Option<Valuation>, Failure> {
    if failing.iter().any(|(_, range)| matches!(range, Ok(Range::All))) {
        return Ok(None);
    }
    failing.iter().try_for_each(|(_, range)| range.as_ref().map(drop).map_err(Failure::clone))?;
    match &failing[..] {
        [] => Ok(Some(Valuation::default())),
        [(_, Ok(Range::Some { holding, .. }))] => Ok(Some(holding.clone())),
        _ => worker.joint(&failing.iter().map(|(part, _)| part.clone()).collect::<Vec<_>>(), budget),
    }
}

/// Values for which the first of these parts fails, of which none fails for all values.
fn one_fails(failing: &Failing) -> Option<Valuation> {
    failing.iter().find_map(|(_, range)| {
        if let Ok(Range::Some { failing, .. }) = range { Some(failing.clone()) } else { None }
    })
}

//! From the truth of a property's readings to its verdict, and the same for each match of its outer pattern.

use std::collections::BTreeMap;

use super::{Check, Instance, Judgement};
use crate::base::{Budget, Verdict};
use crate::encode::Encoding;
use crate::engine::{Combined, Decision, Failure, Listing, Truth, Valuation, Worker};
use crate::graph::MatchId;

/// A verdict, and values that give it.
pub type Example = (Verdict, Valuation);

impl<'a> Check<'a> {
    pub(super) fn judge(&'a self, encoding: &'static Encoding, budget: &Budget) -> Judgement<'a> {
        let problem = self.problem;
        if let Err(reason) = self.admissible {
            return Judgement::unknown(reason.clone().into());
        }
        let decide = |plan| problem.engine.decide(plan, encoding, &problem.answers, budget);
        let surely = decide(&self.readings[0]);
        let possibly = self.readings.get(1).filter(|_| surely.truth.constant() != Some(true)).map(decide);
        let all =
            self.trigger.as_ref().filter(|_| self.detail.all_instances && self.outer.is_some()).map(decide);

        let mut worker = Worker::new(problem.engine, encoding);
        let whole = verdict(&mut worker, &surely.truth, possibly.as_ref().map(|one| &one.truth), budget);
        let whole = whole.and_then(|(verdict, examples)| {
            let witnesses = examples.iter().map(|example| self.witness_of_property(example, budget));
            Ok(Judgement { witnesses: witnesses.collect::<Result<_, _>>()?, ..Judgement::of(verdict) })
        });
        let mut judgement = whole.unwrap_or_else(Judgement::unknown);
        let decisions = [Some(&surely), possibly.as_ref(), all.as_ref()];
        let lost = decisions.into_iter().flatten().filter(|_| self.outer.is_some()).find_map(lost_listing);
        judgement.fail(lost.cloned());
        if let Some(Ok(listing)) = &surely.listing {
            judgement.candidates = Some(listing.slices());
            judgement.holding = Some(listing.sample(problem.engine.settings.thresholds.replay_sample));
        }
        for (id, [fails, is_violated]) in matches(&surely, possibly.as_ref(), all.as_ref()) {
            let instance =
                self.instance(&mut worker, id, (fails, possibly.as_ref().map(|_| is_violated)), budget);
            let unknown = |failure| {
                judgement.fail(Some(failure));
                self.outer.map(|outer| outer.instance(problem.history, id, Verdict::Unknown))
            };
            let instance = instance.unwrap_or_else(unknown);
            judgement.instances.extend(instance);
        }
        judgement
    }

    /// A match, given when it fails to hold and, on an unfinished trace, when it is violated.
    fn instance(
        &self,
        worker: &mut Worker<'a>,
        id: MatchId,
        (fails, is_violated): (Truth<'a>, Option<Truth<'a>>),
        budget: &Budget,
    ) -> Result<Option<Instance>, Failure> {
        let opposite = |truth| Combined::Slice(truth).negated();
        let (verdict, examples) =
            verdict(worker, &opposite(fails), is_violated.map(opposite).as_ref(), budget)?;
        let examples = examples.iter().filter(|_| !self.lists_only_violations());
        let witnesses =
            examples.map(|example| self.witness_of_match(example, id, budget)).collect::<Result<_, _>>()?;
        Ok(self
            .outer
            .map(|outer| Instance { witnesses, ..outer.instance(self.problem.history, id, verdict) }))
    }
}

/// Why a decision does not list the matches that it should.
fn lost_listing<'d>(decision: &'d Decision) -> Option<&'d Failure> {
    decision.listing.as_ref().map_or(decision.truth.failure(), |listing| listing.as_ref().err())
}

/// The matches that some decision lists, each with the truth of its slice under the two readings.
fn matches<'d, 'a>(
    surely: &'d Decision<'a>,
    possibly: Option<&'d Decision<'a>>,
    all: Option<&'d Decision<'a>>,
) -> Vec<(MatchId<'d>, [Truth<'a>; 2])> {
    let findings = |decision: Option<&'d Decision<'a>>| {
        decision
            .and_then(|decision| decision.listing.as_ref()?.as_ref().ok())
            .into_iter()
            .flat_map(Listing::findings)
    };
    if possibly.is_none() && all.is_none() {
        return findings(Some(surely)).map(|(id, truth)| (id, [truth.clone(), Truth::Never])).collect();
    }
    // A match that a reading does not list is no failure under it, unless that list was lost.
    let unlisted = [Some(surely), possibly]
        .map(|one| one.and_then(lost_listing).map_or(Truth::Never, |lost| lost.clone().into()));
    let mut matches: BTreeMap<_, _> = BTreeMap::new();
    for (id, exists) in findings(all) {
        matches.insert(
            id,
            if exists.failure().is_some() { [exists.clone(), exists.clone()] } else { unlisted.clone() },
        );
    }
    for (reading, decision) in [Some(surely), possibly].into_iter().enumerate() {
        for (id, truth) in findings(decision) {
            matches.entry(id).or_insert_with(|| unlisted.clone())[reading] = truth.clone();
        }
    }
    matches.into_iter().collect()
}

/// The verdict, given when something surely holds and, on an unfinished trace, when it possibly does.
/// With `depends` come values for two different verdicts.
fn verdict<'a>(
    worker: &mut Worker<'a>,
    surely: &Combined<'a>,
    possibly: Option<&Combined<'a>>,
    budget: &Budget,
) -> Result<(Verdict, Vec<Example>), Failure> {
    let mut example = |combined: &Combined<'a>, truth: bool| worker.example(combined, truth, budget);
    // Either of these settles it, even if the other is undecided.
    let not_holding = example(surely, false);
    if not_holding == Ok(None) {
        return Ok((Verdict::Holds, Vec::new()));
    }
    let Some(not_violated) = example(possibly.unwrap_or(surely), true)? else {
        return Ok((Verdict::Violated, Vec::new()));
    };
    let not_holding = not_holding?.unwrap_or_default();
    let examples = match possibly {
        None => [(Verdict::Holds, not_violated), (Verdict::Violated, not_holding)],
        Some(possibly) => match (example(surely, true)?, example(possibly, false)?) {
            (Some(holding), Some(violated)) => [(Verdict::Holds, holding), (Verdict::Violated, violated)],
            (None, Some(violated)) => [(Verdict::Pending, not_violated), (Verdict::Violated, violated)],
            (Some(holding), None) => [(Verdict::Holds, holding), (Verdict::Pending, not_holding)],
            (None, None) => return Ok((Verdict::Pending, Vec::new())),
        },
    };
    Ok((Verdict::Depends, examples.into()))
}

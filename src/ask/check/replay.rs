//! Has the direct evaluator check the solver's verdicts, on the whole history and with its own indexes.
//!
//! A small trace is replayed whole, and so is any trace under `--audit`. Of a large one, a sample of the
//! instances is: some that hold, and some that do not. Where values are unknown, it is replayed for one
//! admissible choice of them. A verdict that the evaluator disputes is withdrawn.

use std::collections::BTreeSet;

use super::{Check, Instance, Judgement, foremost};
use crate::base::{Budget, Number, Reason, Verdict};
use crate::engine::{Failure, Next, Valuation};
use crate::eval::{Evaluated, Evaluator};
use crate::graph::{MatchId, MatchList};

/// The steps that the evaluator may take for one instance of a sample, and for the whole sample.
const STEPS_PER_INSTANCE: u64 = 200_000;
const STEPS_PER_SAMPLE: u64 = 1_000_000;

/// A match, and what the solver says of it.
type Claim<'j> = (MatchId<'j>, Verdict);

impl Check<'_> {
    /// Replays a judgement, and notes in it how many instances that were. `twins` are the matches that
    /// are not listed because a listed one has their time and ids.
    pub(super) fn replay(&self, judgement: &mut Judgement, twins: &[Instance], budget: &Budget) {
        let thresholds = &self.problem.engine.settings.thresholds;
        let is_whole = self.detail.audit || self.problem.history.is_within(thresholds.small_trace);
        let mut replayed = 0;
        let outcome = match is_whole {
            true => self.replay_all(judgement, twins, &mut replayed, budget),
            false => self.replay_sample(judgement, &mut replayed, budget),
        };
        judgement.replayed = replayed;
        match outcome {
            // An audit that is cut short has not done what was asked of it.
            Err(failure) if !failure.is_limit() || self.detail.audit => judgement.withdraw(failure),
            _ => {}
        }
    }

    fn replay_all(
        &self,
        judgement: &Judgement,
        twins: &[Instance],
        replayed: &mut usize,
        budget: &Budget,
    ) -> Result<(), Failure> {
        if judgement.verdict == Verdict::Unknown && judgement.instances.is_empty() {
            return Ok(());
        }
        let listed = || judgement.instances.iter().chain(twins);
        let mut claims: Vec<Claim> = claims_of(listed()).collect();
        // What the evaluator finds and the solver does not list is claimed to hold, if the list is whole.
        let unlisted = |evaluator: &Evaluator, at: &Number| {
            // Unknown times can make two moments one.
            let key = |id: MatchId| {
                (id.elements.to_vec(), id.onset.map(|onset| evaluator.timeline().time(onset).clone()))
            };
            let known = BTreeSet::from_iter(listed().map(|instance| key(instance.id())));
            Ok(evaluator
                .outer_matches(at)?
                .unwrap_or_default()
                .iter()
                .filter(|id| !known.contains(&key(*id)))
                .collect())
        };
        let is_whole = self.outer.is_some() && judgement.failure.is_none();
        let unlisted = if is_whole { self.evaluate(budget, unlisted)? } else { MatchList::default() };
        claims.extend(unlisted.iter().map(|id| (id, Verdict::Holds)));
        self.replay_each(&claims, replayed, budget)?;
        self.replay_verdict(judgement, u64::MAX, replayed, budget)
    }

    /// Replays instances on all threads, however long that takes.
    fn replay_each(&self, claims: &[Claim], replayed: &mut usize, budget: &Budget) -> Result<(), Failure> {
        let chunks: Vec<&[Claim]> = claims.chunks(1024).collect();
        let job = |_: &mut (), index: usize| {
            let mut count = 0;
            match self.replay_claims(chunks[index], u64::MAX, &mut count, budget) {
                Ok(()) => Next::Keep((count, Ok(()))),
                failed => Next::Stop((count, failed)),
            }
        };
        for (_, (count, outcome)) in self.problem.engine.sweep(chunks.len(), || (), job) {
            *replayed += count;
            outcome?;
        }
        Ok(())
    }

    fn replay_sample(
        &self,
        judgement: &Judgement,
        replayed: &mut usize,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let count = self.problem.engine.settings.thresholds.replay_sample;
        if self.outer.is_none() {
            return self.replay_verdict(judgement, STEPS_PER_SAMPLE, replayed, budget);
        }
        // Where the whole formula has shown that all matches hold, none has been listed to choose from.
        let found;
        let holding = match &judgement.holding {
            None if judgement.verdict == Verdict::Holds => {
                found = self.evaluate(budget, |evaluator, at| evaluator.outer_matches(at))?;
                &found
            }
            holding => holding,
        };
        let holding: Vec<Claim> =
            holding.iter().flat_map(MatchList::iter).map(|id| (id, Verdict::Holds)).collect();
        // What is shown is always replayed.
        let (instances, room) =
            (&judgement.instances, self.detail.explained.filter(|_| !self.detail.explains_later));
        let shown = BTreeSet::from_iter(foremost(instances, room));
        // To measure a violation, the evaluator has judged it already.
        let (measured, unmeasured): (Vec<&Instance>, Vec<_>) =
            shown.iter().map(|index| &instances[*index]).partition(|instance| instance.breach.is_some());
        *replayed += measured.len();
        self.replay_each(&Vec::from_iter(claims_of(unmeasured.into_iter())), replayed, budget)?;
        let others = instances.iter().enumerate().filter(|(index, _)| !shown.contains(index));
        for claims in [holding, claims_of(others.map(|(_, instance)| instance)).collect()] {
            let sample = claims.iter().copied().step_by(claims.len().div_ceil(count.max(1)).max(1));
            self.replay_claims(&sample.collect::<Vec<_>>(), STEPS_PER_SAMPLE, replayed, budget)?;
        }
        Ok(())
    }

    /// Replays instances until the evaluator has taken about `steps` steps.
    fn replay_claims(
        &self,
        claims: &[Claim],
        steps: u64,
        replayed: &mut usize,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let each = if steps == u64::MAX { steps } else { STEPS_PER_INSTANCE };
        let disputed = self.evaluate(budget, |evaluator, at| {
            for (id, claimed) in claims.iter().take_while(|_| evaluator.steps() < steps) {
                let Some(truth) = evaluator.within_steps(each, || evaluator.truth_of_match(at, *id))? else {
                    continue;
                };
                // Nothing is asked of a candidate that is no match.
                let found = truth.map_or(Verdict::Holds, Verdict::from);
                *replayed += usize::from(truth.is_some());
                let is_same = match self.lists_only_violations() {
                    true => (found == Verdict::Violated) == (*claimed == Verdict::Violated),
                    false => found == *claimed,
                };
                if !is_same {
                    return Ok(Some((id.elements, *claimed, found)));
                }
            }
            Ok(None)
        })?;
        let Some((elements, claimed, found)) = disputed else { return Ok(()) };
        let history = self.problem.history;
        let ids: Vec<&str> =
            elements.iter().map(|element| history.ids.get(history.element(*element).id)).collect();
        Err(dispute(&format!("the match ({})", ids.join(", ")), claimed, found))
    }

    /// Replays the property's own verdict. It counts as an instance if the property has no others.
    fn replay_verdict(
        &self,
        judgement: &Judgement,
        steps: u64,
        replayed: &mut usize,
        budget: &Budget,
    ) -> Result<(), Failure> {
        if !is_the_same_for_all_values(judgement.verdict) {
            return Ok(());
        }
        let found =
            self.evaluate(budget, |evaluator, at| evaluator.within_steps(steps, || evaluator.verdict(at)))?;
        *replayed += usize::from(found.is_some() && self.outer.is_none());
        match found {
            Some(found) if found != judgement.verdict => {
                Err(dispute("the property", judgement.verdict, found))
            }
            _ => Ok(()),
        }
    }

    /// Asks the evaluator about the history, with admissible values for its unknowns.
    pub(super) fn evaluate<T>(
        &self,
        budget: &Budget,
        ask: impl FnOnce(&Evaluator, &Number) -> Evaluated<T>,
    ) -> Result<T, Failure> {
        self.evaluate_with(&self.complete(&Valuation::default()), budget, ask)
    }
}

/// Those of some instances whose verdict any choice of values must bear out.
fn claims_of<'j>(instances: impl Iterator<Item = &'j Instance>) -> impl Iterator<Item = Claim<'j>> {
    let claims = instances.map(|instance| (instance.id(), instance.verdict));
    claims.filter(|(_, verdict)| is_the_same_for_all_values(*verdict))
}

fn is_the_same_for_all_values(verdict: Verdict) -> bool {
    matches!(verdict, Verdict::Holds | Verdict::Violated | Verdict::Pending)
}

/// That the solver and the evaluator differ about something.
pub(super) fn dispute(subject: &str, claimed: Verdict, found: Verdict) -> Failure {
    Reason::disagreement(format!(
        "for {subject} the solver says `{claimed}` and the direct evaluator `{found}`"
    ))
    .into()
}

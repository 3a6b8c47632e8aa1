//! Decides a condition, and proves the list of its outer pattern's matches, with one formula over rows.
//!
//! A solver that only unfolds definitions answers `unsat` or nothing, so it cannot tell which matches fail.
//! Slices propose them, and two queries prove the proposal: that each of these fails, and that no other does.

use super::worker::assert_all;
use super::{Combined, Decision, Engine, Failure, Listing, SharedAnswers, Stage, Truth, Worker, both_ways};
use crate::base::{Budget, Reason};
use crate::encode::{Claim, Encoder, Proposal, Recorded, ground, uf};
use crate::plan::{Plan, Slice};
use crate::smt::Term;
use crate::solver::{Answer, Solver};

/// A solver that holds the facts and axioms of an encoder.
struct Loaded<'a> {
    engine: Engine<'a>,
    encoder: Encoder<Recorded<'a>>,
    solver: Box<dyn Solver>,
    /// Whether the last query is still in its scope. Closing that is as costly as a query, so it waits.
    has_query: bool,
}

impl<'a> Engine<'a> {
    /// Decides a reduction without unknowns.
    pub(super) fn decide_by_rows(
        &self,
        plan: &'a Plan<'a>,
        answers: &SharedAnswers,
        budget: &Budget,
    ) -> Decision<'a> {
        let slice = |truth: Result<bool, Failure>| Combined::Slice(truth.map_or_else(Truth::from, Truth::of));
        let Some(outer) = plan.reduction.outer else {
            return Decision { truth: slice(self.truth_by_rows(plan, budget)), listing: None };
        };
        let proposed = self.proposal(plan, answers, &budget.at_most(budget.remaining() / 2));
        let unproved = match self.prove(plan, &proposed, budget) {
            Ok(()) => return proposed,
            Err(failure) => failure,
        };
        let is_final = unproved.is_disagreement()
            || matches!(unproved.reason, Reason::Unsupported(_) | Reason::TooLarge(_))
            || budget.check().is_err();
        let truth = if is_final { Err(unproved.clone()) } else { self.truth_by_rows(plan, budget) };
        let truth = match (truth, proposed.truth.constant()) {
            (Ok(one), Some(other)) if one != other => {
                let both = format!(
                    "the whole formula is {one} under `uf`, and {other} by its slices under `ground`"
                );
                Err(Reason::disagreement(both).into())
            }
            (truth, _) => truth,
        };
        let has_nothing_to_list = truth == Ok(outer.is_negated);
        Decision { truth: slice(truth), listing: (!has_nothing_to_list).then_some(Err(unproved)) }
    }

    /// What the slices say. No verdict rests on that, so its time counts as matching.
    fn proposal(&self, plan: &'a Plan<'a>, answers: &SharedAnswers, budget: &Budget) -> Decision<'a> {
        let engine = Engine { stats: self.stats.of_proposals(), ..*self };
        self.stats.time(Stage::Match, || engine.decide(plan, &ground::ENCODING, answers, budget))
    }

    fn prove(&self, plan: &'a Plan<'a>, proposed: &Decision<'a>, budget: &Budget) -> Result<(), Failure> {
        let listing = proposed.listing.as_ref().map(Result::as_ref).transpose().map_err(Failure::clone)?;
        let findings = || listing.into_iter().flat_map(Listing::findings);
        let undecided = findings().find_map(|(_, truth)| truth.failure()).or(proposed.truth.failure());
        undecided.cloned().map_or(Ok(()), Err)?;
        let truth = proposed.truth.constant() == Some(true);
        let proposal = Proposal { truth, matches: findings().map(|(found, _)| found).collect() };
        self.stats.time(Stage::Decide, || {
            let mut encoder = Worker::new(*self, &uf::ENCODING).encoder(plan.indexed);
            let doubts = self.stats.time(Stage::Encode, || encoder.doubts(plan, &proposal, budget))?;
            let mut loaded = Loaded::new(*self, encoder)?;
            for doubt in doubts.queries {
                if loaded.is_true(doubt, doubts.closure, budget)? {
                    return Err(
                        Reason::disagreement("`uf` refutes what the slices say under `ground`").into()
                    );
                }
            }
            Ok(())
        })
    }

    /// The truth of the whole condition. Both ways of asking unfold the same calls, so they share a solver.
    fn truth_by_rows(&self, plan: &'a Plan<'a>, budget: &Budget) -> Result<bool, Failure> {
        self.stats.time(Stage::Decide, || {
            let worker = Worker::new(*self, &uf::ENCODING);
            let (mut encoder, whole) =
                (worker.encoder(plan.indexed), Slice::whole(&plan.reduction.condition));
            let formula = worker.encode(&mut encoder, Claim::new(plan, &whole, true), budget)?;
            let holds = encoder.vocabulary.define("holds", formula);
            let mut loaded = Loaded::new(*self, encoder)?;
            both_ways::decide(false, budget.remaining().mul_f32(0.75), budget, |truth, share| {
                let claim = loaded.encoder.terms().signed(truth, holds);
                loaded.ask(claim, share)
            })
        })
    }
}

impl<'a> Loaded<'a> {
    fn new(engine: Engine<'a>, mut encoder: Encoder<Recorded<'a>>) -> Result<Loaded<'a>, Failure> {
        let (mut solver, axioms) = (engine.settings.solver.start(encoder.tuning(false))?, encoder.axioms());
        assert_all(engine, &mut *solver, &encoder, &axioms)?;
        Ok(Loaded { engine, encoder, solver, has_query: false })
    }

    /// Decides a doubt. That the solver gives up on one is no answer, so it is then asked for the opposite.
    fn is_true(&mut self, doubt: Term, closure: Term, budget: &Budget) -> Result<bool, Failure> {
        let answer = self.ask(doubt, budget)?;
        if matches!(answer, Answer::Unknown(Reason::GaveUp(_))) {
            let denied = self.encoder.terms().not(doubt);
            let opposite = self.encoder.terms().and([closure, denied]);
            if self.ask(opposite, budget)? == Answer::Unsat {
                return Ok(true);
            }
        }
        Ok(answer.satisfiable()?)
    }

    fn ask(&mut self, formula: Term, budget: &Budget) -> Result<Answer, Failure> {
        if std::mem::replace(&mut self.has_query, true) {
            self.solver.pop()?;
        }
        self.solver.push()?;
        assert_all(self.engine, &mut *self.solver, &self.encoder, &[formula])?;
        self.engine.check(&mut *self.solver, &self.encoder, budget)
    }
}

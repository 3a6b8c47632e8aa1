//! Queries in which the solver chooses the elements. They share the history's axioms, which are costly to load.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::truth::Examples;
use super::worker::assert_all;
use super::{Failure, Part, Truth, Worker, both_ways};
use crate::base::Budget;
use crate::encode::{Claim, Encoder, Recorded};
use crate::plan::{Plan, Slice};
use crate::solver::{Answer, Solver};

/// How long one side of a small problem over sorts is tried before the other gets its turn.
const FIRST_TURN: Duration = Duration::from_millis(250);

/// A solver with the history's axioms, for the claims that a slice has one truth value.
pub(super) struct LoadedSolver<'a> {
    encoder: Encoder<Recorded<'a>>,
    solver: Option<Box<dyn Solver>>,
    /// Whether the solver holds a claim, which a later turn can go on with.
    has_claim: bool,
}

impl<'a> Worker<'a> {
    /// For which values a part's slice is true. It is likely to be `expected`.
    pub(super) fn over_sorts(
        &mut self,
        part: Part<'a>,
        expected: bool,
        budget: &Budget,
    ) -> Result<Truth<'a>, Failure> {
        let plan = part.plan();
        if plan.is_concrete() {
            return self.decide_over_sorts(plan, &part.slice(), expected, budget).map(Truth::of);
        }
        let mut example = |wanted| {
            let mut encoder = self.encoder(plan.indexed);
            let formula = self.formula(&mut encoder, &Part { wanted, ..part.clone() }, budget)?;
            self.valuation(&mut encoder, plan, formula, budget)
        };
        let Some(unexpected) = example(!expected)? else { return Ok(Truth::of(expected)) };
        let Some(likely) = example(expected)? else { return Ok(Truth::of(!expected)) };
        let (if_true, if_false) = if expected { (likely, unexpected) } else { (unexpected, likely) };
        Ok(Truth::Depends(Arc::new(Examples { part, if_true, if_false })))
    }

    /// The truth of a slice of a concrete problem whose elements are sorts. It is likely to be `expected`.
    fn decide_over_sorts(
        &mut self,
        plan: &'a Plan<'a>,
        slice: &Slice,
        expected: bool,
        budget: &Budget,
    ) -> Result<bool, Failure> {
        // A turn that is cut short is mostly lost, so the first one grows with the history.
        let turn = FIRST_TURN + Duration::from_millis(plan.history().elements.len() as u64);
        let turn = self.patience.unwrap_or(turn).min(budget.remaining().mul_f32(0.75));

        let truth = both_ways::decide(!expected, turn, budget, |truth, share| {
            self.ask(plan, slice, truth, [budget, share])
        });
        self.retract(slice.focus.is_some());
        truth
    }

    /// Whether the solver soon proves a focused slice false. Each query costs time for the whole
    /// history, so one for many joined slices is far cheaper than one for each.
    pub(super) fn clears(&mut self, plan: &'a Plan<'a>, slice: &Slice, budget: &Budget) -> bool {
        let started = Instant::now();
        let answer =
            self.ask(plan, slice, true, [budget, &budget.at_most(self.patience.unwrap_or(FIRST_TURN * 8))]);
        if answer == Ok(Answer::Unsat) {
            // The first query also loads the axioms, so only the latest says what is usual.
            self.patience = Some(
                (started.elapsed() * 2)
                    .max(self.patience.map_or(Duration::ZERO, |before| before / 2))
                    .max(FIRST_TURN / 10),
            );
        }
        self.retract(true);
        answer == Ok(Answer::Unsat)
    }

    /// Whether a slice can have a truth value, as the solver tells within its share of the budget.
    /// A second call goes on with the same claim.
    fn ask(
        &mut self,
        plan: &'a Plan<'a>,
        slice: &Slice,
        truth: bool,
        [budget, share]: [&Budget; 2],
    ) -> Result<Answer, Failure> {
        let mut side = self.sides[usize::from(truth)].take().unwrap_or_else(|| LoadedSolver {
            encoder: self.encoder(plan.indexed),
            solver: None,
            has_claim: false,
        });
        let claim = Claim::new(plan, slice, truth);
        let claim = (!side.has_claim).then(|| self.encode(&mut side.encoder, claim, budget)).transpose()?;
        let start = || self.engine.settings.solver.start(side.encoder.tuning(false));
        let mut solver = side.solver.take().map_or_else(start, Ok)?;
        if let Some(claim) = claim {
            let axioms = side.encoder.axioms();
            assert_all(self.engine, &mut *solver, &side.encoder, &axioms)?;
            // A solver preprocesses only outside all scopes, so a whole condition gets none.
            if slice.focus.is_some() {
                solver.push()?;
            }
            assert_all(self.engine, &mut *solver, &side.encoder, &[claim])?;
        }
        let answer = self.engine.check(&mut *solver, &side.encoder, share)?;
        self.sides[usize::from(truth)] = Some(LoadedSolver { solver: Some(solver), has_claim: true, ..side });
        Ok(answer)
    }

    /// Takes the claims back. A solver that cannot drop its claim is dropped with it.
    fn retract(&mut self, is_scoped: bool) {
        let is_clean = |side: &mut LoadedSolver| {
            !std::mem::take(&mut side.has_claim)
                || is_scoped && side.solver.as_mut().is_some_and(|solver| solver.pop().is_ok())
        };
        self.sides.iter_mut().for_each(|side| drop(side.take_if(|side| !is_clean(side))));
    }
}

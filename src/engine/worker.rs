//! One thread's solvers, and the queries that it puts to them.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::{Counter, Engine, Failure, Stage, both_ways};
use crate::base::{Budget, Number};
use crate::encode::{Claim, Encoder, Encoding, Recorded, Times, World};
use crate::plan::{Expander, Expansion, Prepared, Slice};
use crate::smt::Term;
use crate::solver::{Answer, Solver, Tuning};

/// How long one side of a small problem over sorts is tried before the other gets its turn.
const FIRST_TURN: Duration = Duration::from_millis(250);

/// Asks queries under one encoding. Starting a solver costs hundreds of small queries, so it keeps them.
pub struct Worker<'a> {
    pub(super) engine: Engine<'a>,
    pub(super) encoding: &'static Encoding,
    solvers: FxHashMap<Tuning, Box<dyn Solver>>,
    /// Where elements are sorts: for each truth value, a solver that has the history's axioms.
    sides: [Option<Side<'a>>; 2],
    /// How long to wait for `unsat` on a focused slice. Giving up takes a solver far longer than that.
    patience: Option<Duration>,
}

struct Side<'a> {
    encoder: Encoder<Recorded<'a>>,
    solver: Option<Box<dyn Solver>>,
    /// Whether the solver holds a claim, which a later turn can go on with.
    has_claim: bool,
}

impl<'a> Worker<'a> {
    /// A worker that has started no solver yet.
    pub fn new(engine: Engine<'a>, encoding: &'static Encoding) -> Worker<'a> {
        Worker { engine, encoding, solvers: FxHashMap::default(), sides: [None, None], patience: None }
    }

    /// An expander for a reduction's slices, if the encoding expands them.
    pub fn expander(&self, prepared: &'a Prepared<'a>, budget: &Budget) -> Option<Expander<'a>> {
        self.encoding.merging().map(|merging| Expander::new(prepared, merging, budget))
    }

    /// Builds a claim's formula.
    pub fn encode<W: World>(
        &self,
        encoder: &mut Encoder<W>,
        claim: Claim,
        budget: &Budget,
    ) -> Result<Term, Failure> {
        Ok(self.engine.stats.time(Stage::Encode, || encoder.encode(claim, budget))?)
    }

    /// A solver that holds just an encoder's axioms and some formulas.
    fn load<W: World>(
        &mut self,
        encoder: &mut Encoder<W>,
        formulas: &[Term],
    ) -> Result<&mut dyn Solver, Failure> {
        let tuning = encoder.tuning(true);
        let mut assertions = [&encoder.axioms(), formulas].concat();
        if tuning == Tuning::Alternating {
            assertions.retain(|one| encoder.vocabulary.integers.iter().all(|(_, is_whole)| one != is_whole));
        }
        let solver = match self.solvers.remove(&tuning) {
            Some(mut used) => used.reset().map(|()| used)?,
            None => self.engine.settings.solver.start(tuning)?,
        };
        let solver = self.solvers.entry(tuning).or_insert(solver);
        assert_all(self.engine, &mut **solver, encoder, &assertions)?;
        Ok(&mut **solver)
    }

    /// Whether an encoder's axioms and some formulas can all hold, and the solver that has the model.
    pub fn solve<W: World>(
        &mut self,
        encoder: &mut Encoder<W>,
        formulas: &[Term],
        budget: &Budget,
    ) -> Result<(Answer, &mut dyn Solver), Failure> {
        let engine = self.engine;
        let solver = self.load(encoder, formulas)?;
        // Integers beside real quantifiers stall solvers, so there they are reals, and fractions are cut off.
        loop {
            let answer = engine.check(solver, encoder, budget)?;
            let integers: Vec<Term> = encoder.vocabulary.integers.iter().map(|(real, _)| *real).collect();
            if answer != Answer::Sat || integers.is_empty() {
                return Ok((answer, solver));
            }
            let values = solver.values(encoder.terms(), &integers)?;
            let fractions = integers.iter().zip(&values).filter_map(|(real, value)| {
                Some((*real, value.as_number().filter(|value| !value.is_integer())?.floor()))
            });
            let terms = encoder.terms();
            let cuts: Vec<Term> = fractions
                .map(|(real, floor)| {
                    let (above, below) = (terms.real(&floor + &Number::ONE), terms.real(floor));
                    let sides = [terms.at_most(real, below), terms.at_most(above, real)];
                    terms.or(sides)
                })
                .collect();
            if cuts.is_empty() {
                return Ok((answer, solver));
            }
            assert_all(engine, solver, encoder, &cuts)?;
        }
    }

    /// The truth of an expanded slice of a concrete problem.
    pub(super) fn decide_expanded(
        &mut self,
        prepared: &Prepared,
        slice: &Slice,
        expansion: &Expansion,
        budget: &Budget,
    ) -> Result<bool, Failure> {
        // Without quantifiers both ways are the same work.
        let turn = if self.encoding.times == Times::TestPoints {
            budget.remaining()
        } else {
            Duration::from_secs(2)
        };
        both_ways::decide(true, turn, budget, |truth, share| {
            let mut encoder = self.encoder(prepared.scene);
            let formula =
                self.encode(&mut encoder, Claim::new(prepared, slice, Some(expansion), truth), budget)?;
            let is_easy = encoder.tuning(true) == Tuning::Incremental;
            Ok(self.solve(&mut encoder, &[formula], if is_easy { budget } else { share })?.0)
        })
    }

    /// The truth of a slice of a concrete problem whose elements are sorts. It is likely to be `expected`.
    pub(super) fn decide_over_sorts(
        &mut self,
        prepared: &'a Prepared<'a>,
        slice: &Slice,
        expected: bool,
        budget: &Budget,
    ) -> Result<bool, Failure> {
        // A turn that is cut short is mostly lost, so the first one grows with the history.
        let turn = FIRST_TURN + Duration::from_millis(prepared.history().elements.len() as u64);
        let turn = self.patience.unwrap_or(turn).min(budget.remaining().mul_f32(0.75));

        let truth = both_ways::decide(!expected, turn, budget, |truth, share| {
            self.ask(prepared, slice, truth, [budget, share])
        });
        self.retract(slice.focus.is_some());
        truth
    }

    /// Whether the solver soon proves a focused slice false. Each query costs time for the whole
    /// history, so one for many joined slices is far cheaper than one for each.
    pub(super) fn clears(&mut self, prepared: &'a Prepared<'a>, slice: &Slice, budget: &Budget) -> bool {
        let started = Instant::now();
        let answer = self.ask(
            prepared,
            slice,
            true,
            [budget, &budget.at_most(self.patience.unwrap_or(FIRST_TURN * 8))],
        );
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
        prepared: &'a Prepared<'a>,
        slice: &Slice,
        truth: bool,
        [budget, share]: [&Budget; 2],
    ) -> Result<Answer, Failure> {
        let mut side = self.sides[usize::from(truth)].take().unwrap_or_else(|| Side {
            encoder: self.encoder(prepared.scene),
            solver: None,
            has_claim: false,
        });
        let claim = Claim::new(prepared, slice, None, truth);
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
        self.sides[usize::from(truth)] = Some(Side { solver: Some(solver), has_claim: true, ..side });
        Ok(answer)
    }

    /// Takes the claims back. A solver that cannot drop its claim is dropped with it.
    fn retract(&mut self, is_scoped: bool) {
        let is_clean = |side: &mut Side| {
            !std::mem::take(&mut side.has_claim)
                || is_scoped && side.solver.as_mut().is_some_and(|solver| solver.pop().is_ok())
        };
        self.sides.iter_mut().for_each(|side| drop(side.take_if(|side| !is_clean(side))));
    }
}

impl Engine<'_> {
    /// Runs a solver on what it holds.
    pub fn check<W: World>(
        &self,
        solver: &mut dyn Solver,
        encoder: &Encoder<W>,
        budget: &Budget,
    ) -> Result<Answer, Failure> {
        self.stats.add(Counter::SolverCalls, 1);
        Ok(self.stats.time(Stage::Solve, || solver.check(&encoder.vocabulary.terms, &[], budget))?)
    }
}

fn assert_all<W: World>(
    engine: Engine,
    solver: &mut dyn Solver,
    encoder: &Encoder<W>,
    formulas: &[Term],
) -> Result<(), Failure> {
    let terms = &encoder.vocabulary.terms;
    engine.stats.add(Counter::FormulaSize, terms.size(formulas));
    Ok(engine
        .stats
        .time(Stage::Solve, || formulas.iter().try_for_each(|formula| solver.assert(terms, *formula)))?)
}

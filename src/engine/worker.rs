//! One thread's solvers, and the queries that it puts to them.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::sorts::LoadedSolver;
use super::{Counter, Engine, Failure, Part, Stage, both_ways};
use crate::base::{Budget, Number};
use crate::encode::{Claim, Encoder, Encoding, Recorded, World};
use crate::plan::{IndexedHistory, Plan, Stop};
use crate::residual::{Folding, PartialEvaluator, Residual};
use crate::smt::Term;
use crate::solver::{Answer, Solver, Tuning};

/// The solvers that have been started.
pub(super) type Solvers = FxHashMap<Tuning, Box<dyn Solver>>;

/// Asks queries under one encoding. Starting a solver costs hundreds of small queries, so it keeps them.
pub struct Worker<'a> {
    pub(super) engine: Engine<'a>,
    pub(super) encoding: &'static Encoding,
    pub(super) solvers: Solvers,
    /// Where elements are sorts: for each truth value, a solver that has the history's axioms.
    pub(super) sides: [Option<LoadedSolver<'a>>; 2],
    /// How long to wait for `unsat` on a focused slice. Giving up takes a solver far longer than that.
    pub(super) patience: Option<Duration>,
}

impl<'a> Worker<'a> {
    /// A worker that has started no solver yet.
    pub fn new(engine: Engine<'a>, encoding: &'static Encoding) -> Worker<'a> {
        Worker { engine, encoding, solvers: FxHashMap::default(), sides: [None, None], patience: None }
    }

    /// A new encoder with this worker's encoding and rules.
    pub fn encoder<'s>(&self, indexed: &'s IndexedHistory<'s>) -> Encoder<Recorded<'s>> {
        Encoder::for_history(indexed, self.encoding, self.engine.settings.rules)
    }

    /// The formula that a part holds.
    pub fn formula(
        &self,
        encoder: &mut Encoder<Recorded>,
        part: &Part,
        budget: &Budget,
    ) -> Result<Term, Failure> {
        self.formula_with(self.engine.settings.thresholds.folding(), encoder, part, budget)
    }

    /// The same, folded as far as is asked for if the encoding takes residuals.
    pub fn formula_with(
        &self,
        folding: Folding,
        encoder: &mut Encoder<Recorded>,
        part: &Part,
        budget: &Budget,
    ) -> Result<Term, Failure> {
        let (plan, slice) = (part.plan(), part.slice());
        if !self.encoding.takes_residuals() {
            return self.encode(encoder, Claim::new(plan, &slice, part.wanted), budget);
        }
        self.encoding.refusal(plan).map_or(Ok(()), Err)?;
        let residual =
            PartialEvaluator::new(plan, folding, budget).evaluate(part.slices.root, &slice, u64::MAX);
        self.encode_residual(encoder, &residual.map_err(Stop::limit)?, plan, part.wanted, budget)
    }

    /// The formula that a residual has a truth value.
    pub(super) fn encode_residual(
        &self,
        encoder: &mut Encoder<Recorded>,
        residual: &Residual,
        plan: &Plan,
        truth: bool,
        budget: &Budget,
    ) -> Result<Term, Failure> {
        let parameters = &plan.reduction.parameters;
        Ok(self
            .engine
            .stats
            .time(Stage::Encode, || encoder.encode_residual(residual, parameters, truth, budget))?)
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

    /// The truth of a residual without unknowns.
    pub(super) fn decide_residual(
        &mut self,
        residual: &Residual,
        plan: &Plan,
        budget: &Budget,
    ) -> Result<bool, Failure> {
        both_ways::decide(true, Duration::from_millis(500), budget, |truth, share| {
            let mut encoder = self.encoder(plan.indexed);
            let formula = self.encode_residual(&mut encoder, residual, plan, truth, budget)?;
            // Without a universal quantifier, asking the other way round is no easier.
            let is_easy = encoder.tuning(true) == Tuning::Incremental;
            Ok(self.solve(&mut encoder, &[formula], if is_easy { budget } else { share })?.0)
        })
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

/// Gives formulas to a solver.
pub(super) fn assert_all<W: World>(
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

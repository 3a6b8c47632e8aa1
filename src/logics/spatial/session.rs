//! What the work on one item shares: its budget, its rules and its solvers.

use super::rules::Rule;
use crate::base::budget::Meter;
use crate::base::{Budget, Reason};
use crate::smt::{Logic, Term, Terms};
use crate::solver::{Exporter, Solver, SolverChoice, Tuning};

/// A result, or the reason why the item is `unknown`.
pub type Attempt<T> = Result<T, Reason>;

/// How questions are answered.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub solver: SolverChoice,
    /// Where each query to the solver is also written.
    pub exporter: Option<Exporter>,
    /// The rules that are switched off.
    pub without: Vec<Rule>,
}

/// The work on one item.
pub struct Session<'a> {
    settings: &'a Settings,
    item: &'a str,
    budget: Budget,
    meter: Meter,
    depth: usize,
    /// Without and with quantifiers, each started when it is first needed.
    solvers: [Option<Box<dyn Solver>>; 2],
}

/// How deeply evaluation may nest, so that it stays well within the thread's stack.
const MAX_DEPTH: usize = 60_000;

/// The refusal of an answer that is infinite.
pub fn infinite() -> Reason {
    Reason::TooLarge("infinite".to_owned())
}

/// The refusal of an answer or a derivation that is too large.
pub fn limit() -> Reason {
    Reason::TooLarge("limit".to_owned())
}

impl<'a> Session<'a> {
    /// A session for the item so called.
    pub fn new(settings: &'a Settings, item: &'a str, budget: Budget) -> Session<'a> {
        Session { settings, item, meter: budget.meter(), budget, depth: 0, solvers: [None, None] }
    }

    /// Whether a rule is on.
    pub fn uses(&self, rule: Rule) -> bool {
        !self.settings.without.contains(&rule)
    }

    /// Counts a step of work that handles about `size` edges or values.
    pub fn work(&mut self, size: usize) -> Attempt<()> {
        Ok(if size > 4096 {
            self.budget.check()
        } else {
            (0..=size / 8).try_for_each(|_| self.meter.step())
        }?)
    }

    /// Goes one level deeper. Pair it with [`Session::leave`]; after a failure the session is over anyway.
    pub fn enter(&mut self) -> Attempt<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(limit()) } else { self.work(1) }
    }

    /// Comes back from [`Session::enter`].
    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// The values of the Boolean terms `wanted` in a model of `formula`, if it has one.
    pub fn solve(&mut self, terms: &Terms, formula: Term, wanted: &[Term]) -> Attempt<Option<Vec<bool>>> {
        self.solve_within(self.budget.clone(), terms, formula, wanted)
    }

    /// As [`Session::solve`], but it gives up quietly after a share of the time.
    pub fn solve_briefly(&mut self, terms: &Terms, formula: Term, wanted: &[Term]) -> Option<Vec<bool>> {
        let budget = self.budget.at_most(self.budget.remaining() / 8);
        self.solve_within(budget, terms, formula, wanted).ok().flatten()
    }

    /// A solver that fails or gives up is not used again.
    fn solve_within(
        &mut self,
        budget: Budget,
        terms: &Terms,
        formula: Term,
        wanted: &[Term],
    ) -> Attempt<Option<Vec<bool>>> {
        if formula == Term::FALSE {
            return Ok(None);
        }
        let is_quantified = Logic::of(terms, &[formula]).quantifiers;
        let slot = &mut self.solvers[usize::from(is_quantified)];
        let mut solver = match slot.take() {
            Some(mut solver) => solver.reset().map(|()| solver)?,
            None => start(self.settings, self.item, is_quantified)?,
        };
        solver.assert(terms, formula)?;
        let is_sat = solver.check(terms, &[], &budget)?.satisfiable()?;
        let values = is_sat.then(|| solver.values(terms, wanted)).transpose()?;
        *slot = Some(solver);
        Ok(values.map(|values| values.iter().map(|value| value.is_true()).collect()))
    }
}

fn start(settings: &Settings, item: &str, is_quantified: bool) -> Attempt<Box<dyn Solver>> {
    let solver =
        settings.solver.start(if is_quantified { Tuning::Quantified } else { Tuning::Incremental })?;
    let description = format!(
        "Spatial logic: a composition met while answering `{item}`, with Booleans that place each edge.\n\
         sat means that the graph splits into parts that satisfy the operands. unsat means that it\n\
         does not, unless this was a first attempt on a few routes and the exact query follows."
    );
    Ok(match &settings.exporter {
        Some(exporter) => exporter.record(solver, item, &description),
        None => solver,
    })
}

//! The three ways to solve: each can find a solution of some formulas, and minimise a term under them.

mod linear_program;
mod milp;
mod smt;
mod tableau;

use std::time::Duration;

pub use tableau::refute;

use super::distances::Distances;
use super::linear::{Difference, Linear, ORIGIN};
use super::reduction::{Lemma, Reduction};
use super::schedule::Schedule;
use super::signed::{Evaluator, Shape, Signed};
use super::workload;
use crate::base::{Budget, Exhausted, Reason};
use crate::solver::{Exporter, SolverChoice};

/// A method, as `--method` names it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum MethodChoice {
    /// An SMT solver: the best at hard choices, such as job shops
    #[default]
    Smt,
    /// A tableau with cycle detection: the best at large networks
    Tableau,
    /// Mixed-integer programming, confirmed exactly: a slow cross-check
    Milp,
}

impl MethodChoice {
    /// The method for one file. It starts `solver` only when it needs it.
    pub fn start(self, solver: SolverChoice, exporter: Option<Exporter>) -> Box<dyn Method> {
        /// A branch's program is small, so one that takes longer is not going to end.
        const PER_BRANCH: Duration = Duration::from_secs(1);
        let exact = smt::Smt::new(solver, exporter);
        match self {
            MethodChoice::Smt => Box::new(exact),
            MethodChoice::Tableau => Box::new(tableau::Tableau::new(milp::Milp::new(exact, PER_BRANCH))),
            MethodChoice::Milp => Box::new(milp::Milp::new(exact, Duration::MAX)),
        }
    }
}

/// What every question is built from. All calls on one method concern one reduction.
pub trait Method {
    /// Says which result the next calls are for.
    fn begin(&mut self, name: &str);

    /// Looks for a solution.
    fn find(&mut self, reduction: &Reduction, task: Task) -> Result<Finding, Reason>;

    /// Improves the solution `best` until no solution gives `term` a smaller value.
    fn minimize(
        &mut self,
        reduction: &mut Reduction,
        task: Task,
        term: &Linear,
        best: &mut Schedule,
    ) -> Result<Optimum, Reason>;

    /// What the user should know about the calls since [`Method::begin`].
    fn note(&self) -> Option<String> {
        None
    }
}

/// Formulas to satisfy together.
#[derive(Clone, Copy, Debug)]
pub struct Task<'a> {
    pub scope: Scope<'a>,
    pub formulas: &'a [Signed],
    pub budget: &'a Budget,
}

/// What holds besides a task's own formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope<'a> {
    /// The built-in facts and all constraints.
    Ontology,
    /// The built-in facts and these constraints, in ascending order.
    Only(&'a [usize]),
    /// Nothing: the formulas are a whole branch.
    Nothing,
}

/// The result of looking for a solution.
#[derive(Clone, Debug)]
pub enum Finding {
    Solution(Schedule),
    /// There is none, and these of the scope's constraints, in ascending order, suffice for that.
    Core(Vec<usize>),
}

/// How minimising ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimum {
    Attained,
    Unbounded,
}

impl Scope<'_> {
    /// Its constraints.
    pub fn constraints(self, reduction: &Reduction) -> Vec<usize> {
        match self {
            Scope::Ontology => (0..reduction.constraints.len()).collect(),
            Scope::Only(constraints) => constraints.to_vec(),
            Scope::Nothing => Vec::new(),
        }
    }

    /// Whether it has all premises of a lemma.
    fn implies(self, lemma: &Lemma) -> bool {
        match self {
            Scope::Only(constraints) => lemma.premises.iter().all(|p| constraints.binary_search(p).is_ok()),
            _ => self == Scope::Ontology,
        }
    }
}

impl Task<'_> {
    /// Its constraints and its own formulas.
    fn demands(&self, reduction: &Reduction) -> Vec<Signed> {
        let constraints =
            self.scope.constraints(reduction).into_iter().map(|index| reduction.constraints[index]);
        constraints.chain(self.formulas.iter().copied()).collect()
    }

    /// Everything that a solution must satisfy.
    fn roots(&self, reduction: &Reduction) -> Vec<Signed> {
        let mut roots = self.demands(reduction);
        roots.extend((self.scope != Scope::Nothing).then_some(reduction.facts));
        roots
    }

    /// Its formulas, and a bound on `term` that they imply with the ontology, if one is known.
    fn with_bound(&self, reduction: &mut Reduction, term: &Linear) -> Result<Vec<Signed>, Exhausted> {
        let mut formulas = self.formulas.to_vec();
        if self.scope == Scope::Ontology {
            let bound = workload::implied_bound(reduction, &self.roots(reduction), term, self.budget)?;
            formulas.extend(bound.map(|bound| reduction.formulas.difference(bound)));
        }
        Ok(formulas)
    }

    /// A solver's solution as a finding. One that may be shown loses its needless waiting.
    fn found(&self, reduction: &Reduction, mut solution: Schedule) -> Result<Finding, Exhausted> {
        if self.scope == Scope::Ontology {
            self.slide(reduction, &Linear::between(ORIGIN, ORIGIN), &mut solution)?;
        }
        Ok(Finding::Solution(solution))
    }

    /// A fully expanded branch on which a solution lies.
    fn branch_of(&self, reduction: &Reduction, solution: &Schedule) -> Vec<Signed> {
        Evaluator::default().implicant(&reduction.formulas, &self.roots(reduction), solution)
    }

    /// Moves a solution to the earliest on its branch among those that make `term` least.
    ///
    /// Returns `None`, and leaves the solution, where longest paths cannot tell.
    pub fn slide(
        &self,
        reduction: &Reduction,
        term: &Linear,
        solution: &mut Schedule,
    ) -> Result<Option<Optimum>, Exhausted> {
        let (mut distances, mut meter) = (Distances::new(reduction.unknowns), self.budget.meter());
        for atom in self.branch_of(reduction, solution) {
            match reduction.formulas.shape(atom) {
                Shape::Difference(difference) => distances.add(difference, 0),
                Shape::Sum(_) => return Ok(None),
                _ => {}
            }
        }
        let mut cycle = distances.settle(&mut meter)?;
        if cycle.is_none() && !term.never_falls() {
            let Some((plus, minus)) = term.ends() else { return Ok(None) };
            let Some(least) = distances.least(plus, minus) else { return Ok(Some(Optimum::Unbounded)) };
            distances.add(Difference { plus: minus, minus: plus, bound: -least }, 0);
            cycle = distances.settle(&mut meter)?;
        }
        Ok(cycle.is_none().then(|| {
            solution.numbers = distances.earliest();
            Optimum::Attained
        }))
    }
}

//! Method `milp`: good_lp proposes, and exact arithmetic or one call of the SMT solver decides.

use std::time::Duration;

use super::linear_program::{Proposal, propose};
use super::smt::Smt;
use super::{Finding, Method, Optimum, Task};
use crate::logics::intervals::linear::Linear;
use crate::logics::intervals::reduction::Reduction;
use crate::logics::intervals::schedule::Schedule;
use crate::logics::intervals::signed::Evaluator;
use crate::solver::Undecided;

/// The method `milp`, which also solves the linear branches of the tableau.
pub struct Milp {
    exact: Smt,
    /// The longest that good_lp may take over one program.
    patience: Duration,
    /// How good_lp first went wrong on this result. The SMT solver does the rest of it.
    failure: Option<&'static str>,
}

impl Milp {
    /// The method, with `exact` to confirm its claims.
    pub fn new(exact: Smt, patience: Duration) -> Milp {
        Milp { exact, patience, failure: None }
    }

    /// A solution that good_lp proposes and that passes exactly.
    fn solution(
        &mut self,
        reduction: &Reduction,
        task: Task,
        objective: Option<&Linear>,
    ) -> Option<Schedule> {
        if self.failure.is_some() {
            return None;
        }
        let roots = task.roots(reduction);
        // Half of the time stays for the confirmation, or for solving it all again.
        match propose(reduction, &roots, objective, self.patience.min(task.budget.remaining() / 2)) {
            Proposal::Point(point) => {
                let mut evaluator = Evaluator::default();
                evaluator.restart(&reduction.formulas);
                if roots.iter().all(|root| evaluator.holds(&reduction.formulas, *root, &point)) {
                    return Some(point);
                }
                self.failure = Some("proposed an inexact schedule");
            }
            Proposal::Infeasible => {}
            Proposal::Failure(why) => self.failure = Some(why),
        }
        None
    }
}

impl Method for Milp {
    fn begin(&mut self, name: &str) {
        self.failure = None;
        self.exact.begin(name);
    }

    fn find(&mut self, reduction: &Reduction, task: Task) -> Result<Finding, Undecided> {
        task.budget.check()?;
        if let Some(solution) = self.solution(reduction, task, None) {
            return Ok(Finding::Solution(solution));
        }
        let finding = self.exact.find(reduction, task)?;
        if matches!(finding, Finding::Solution(_)) {
            self.failure.get_or_insert("missed a solution");
        }
        Ok(finding)
    }

    fn minimize(
        &mut self,
        reduction: &mut Reduction,
        task: Task,
        term: &Linear,
        best: &mut Schedule,
    ) -> Result<Optimum, Undecided> {
        // Inside its box, good_lp finds every term bounded.
        if self.exact.is_unbounded(reduction, task, term)? {
            return Ok(Optimum::Unbounded);
        }
        if let Some(proposed) = self.solution(reduction, task, Some(term)) {
            if proposed.value(term) <= best.value(term) {
                *best = proposed;
            }
            let formulas = [task.formulas, &[reduction.formulas.below(term, &best.value(term))]].concat();
            match self.exact.find(reduction, Task { formulas: &formulas, ..task })? {
                Finding::Core(_) => return Ok(Optimum::Attained),
                Finding::Solution(better) => *best = better,
            }
        }
        self.failure.get_or_insert("missed the optimum");
        self.exact.minimize(reduction, task, term, best)
    }

    fn note(&self) -> Option<String> {
        self.failure.map(|why| format!("good_lp {why}, so the SMT solver took over"))
    }
}

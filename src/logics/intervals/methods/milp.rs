//! Method `milp`: good_lp proposes, and exact arithmetic or one call of the SMT solver decides.

use std::time::Duration;

use super::linear_program::{Proposal, propose};
use super::smt::Smt;
use super::{Finding, Method, Optimum, Scope, Task};
use crate::base::Reason;
use crate::logics::intervals::linear::Linear;
use crate::logics::intervals::problem::Hull;
use crate::logics::intervals::reduction::Reduction;
use crate::logics::intervals::schedule::Schedule;
use crate::logics::intervals::signed::{Evaluator, Shape, Signed};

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
        let (needed, idle_hulls) = without_idle_hulls(reduction, task, objective);
        // Half of the time stays for the confirmation, or for solving it all again.
        match propose(reduction, &needed, objective, self.patience.min(task.budget.remaining() / 2)) {
            Proposal::Point(mut point) => {
                for hull in idle_hulls.into_iter().rev() {
                    if let Some((start, end)) = point.extent(&hull.members) {
                        (point.numbers[hull.whole.start], point.numbers[hull.whole.end]) =
                            (start.clone(), end.clone());
                    }
                }
                let mut evaluator = Evaluator::default();
                evaluator.restart(&reduction.formulas);
                if task
                    .roots(reduction)
                    .iter()
                    .all(|root| evaluator.holds(&reduction.formulas, *root, &point))
                {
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

    fn find(&mut self, reduction: &Reduction, task: Task) -> Result<Finding, Reason> {
        task.budget.check()?;
        if let Some(solution) = self.solution(reduction, task, None) {
            return Ok(task.found(reduction, solution)?);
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
    ) -> Result<Optimum, Reason> {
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

/// What a task's program needs, and the hulls that it does not mention, outermost first.
///
/// Their definitions would only multiply the branches of good_lp's search.
fn without_idle_hulls<'a>(
    reduction: &'a Reduction,
    task: Task,
    objective: Option<&Linear>,
) -> (Vec<Signed>, Vec<&'a Hull>) {
    let (mut needed, mut idle) = (task.demands(reduction), Vec::new());
    if task.scope == Scope::Nothing {
        return (needed, idle);
    }
    let mut is_used = vec![false; reduction.unknowns];
    let mut mention = |term: &Linear| term.parts().iter().for_each(|(unknown, _)| is_used[*unknown] = true);
    objective.into_iter().for_each(&mut mention);
    for formula in reduction.formulas.closure(&needed, |_| false) {
        match reduction.formulas.shape(formula) {
            Shape::Difference(difference) => mention(&difference.slack()),
            Shape::Sum(term) => mention(term),
            _ => {}
        }
    }
    for (hull, definition) in reduction.hulls.iter().rev() {
        if is_used[hull.whole.start] || is_used[hull.whole.end] {
            needed.push(*definition);
            hull.members.iter().for_each(|member| is_used[member.start] = true);
        } else {
            idle.push(hull);
        }
    }
    needed.push(reduction.basic_facts);
    (needed, idle)
}

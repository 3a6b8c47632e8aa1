//! The depth-first search for an open branch.
//!
//! Only a split that the branch's own schedule fails needs attention, so the search ends as soon as that
//! schedule satisfies them all. A closed branch says which choices closed it. The search goes back to the
//! last of these, and carries on with its negation.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::branch::{Branch, Cause, CauseId, Closure, GIVEN, Mark};
use crate::base::budget::Meter;
use crate::base::{Budget, Exhausted, Reason};
use crate::logics::intervals::methods::milp::Milp;
use crate::logics::intervals::methods::{Finding, Method, Scope, Task};
use crate::logics::intervals::reduction::Reduction;
use crate::logics::intervals::schedule::Schedule;
use crate::logics::intervals::signed::{Evaluator, Shape, Signed};

/// After trying alternatives has moved this many points, the best split so far will do.
const EFFORT_PER_STEP: usize = 4000;

/// A split with this many open alternatives is not urgent, so the rest of them go untried.
const MANY_ALTERNATIVES: usize = 8;

/// What outlives one search.
#[derive(Debug, Default)]
pub struct Memory {
    evaluator: Evaluator,
    /// How often each split has closed a branch.
    closures: FxHashMap<Signed, u32>,
}

/// One search. It leaves its branch wherever it ends.
pub struct Search<'a> {
    reduction: &'a Reduction,
    branch: &'a mut Branch,
    memory: &'a mut Memory,
    linear: &'a mut Milp,
    budget: Budget,
    meter: Meter,
    choices: Vec<Choice>,
    /// The split to look at next. Going round spares looking at the same ones after every step.
    cursor: usize,
    effort: usize,
}

struct Choice {
    before: Mark,
    alternative: Signed,
    cause: CauseId,
}

enum Step {
    Extended,
    Closed(Closure),
    /// No split needs attention.
    Satisfied,
}

/// What trying the alternatives of a split showed.
#[derive(Default)]
struct Trial {
    /// Those that stay open, each after the total delay that it causes.
    open: Vec<(i128, Signed)>,
    /// Why the split is on the branch and its other alternatives close.
    closure: Closure,
}

impl<'a> Search<'a> {
    /// A search that starts from an open branch.
    pub fn new(
        reduction: &'a Reduction,
        branch: &'a mut Branch,
        memory: &'a mut Memory,
        linear: &'a mut Milp,
        budget: Budget,
    ) -> Search<'a> {
        let meter = budget.meter();
        Search { reduction, branch, memory, linear, budget, meter, choices: Vec::new(), cursor: 0, effort: 0 }
    }

    /// Finds a solution, or closes all branches.
    pub fn run(mut self) -> Result<Finding, Reason> {
        loop {
            let mut step = self.step(None)?;
            if matches!(step, Step::Satisfied) {
                step = match self.solve_inequalities()? {
                    Err(closure) => Step::Closed(closure),
                    Ok(schedule) => match self.step(Some(&schedule))? {
                        Step::Satisfied => return Ok(Finding::Solution(schedule)),
                        step => step,
                    },
                };
            }
            while let Step::Closed(closure) = step {
                let mut grounds = self.branch.grounds(closure);
                // Choices are later than constraints, so the last ground is a choice if any is.
                self.choices
                    .truncate(self.choices.partition_point(|choice| Some(&choice.cause) <= grounds.last()));
                let Some(choice) = self.choices.pop() else {
                    return Ok(Finding::Core(self.branch.core(grounds)));
                };
                grounds.pop();
                self.branch.undo(&self.reduction.formulas, choice.before);
                let cause = self.branch.cause(Cause::Because(grounds));
                step = self.extend(!choice.alternative, cause)?;
            }
        }
    }

    /// Takes on the most urgent split that `schedule`, or else the earliest schedule, fails.
    fn step(&mut self, schedule: Option<&Schedule>) -> Result<Step, Exhausted> {
        let formulas = &self.reduction.formulas;
        self.memory.evaluator.restart(formulas);
        self.effort = 0;
        let mut most_urgent = None;
        for _ in 0..self.branch.splits.len() {
            self.meter.step()?;
            self.cursor = if self.cursor + 1 < self.branch.splits.len() { self.cursor + 1 } else { 0 };
            let split = self.branch.splits[self.cursor];
            let holds = match schedule {
                Some(schedule) => self.memory.evaluator.holds(formulas, split, schedule),
                None => self.memory.evaluator.holds(formulas, split, self.branch),
            };
            let Shape::Any(alternatives) = formulas.shape(split) else { continue };
            if holds || alternatives.clone().any(|alternative| self.branch.cause_of(alternative).is_some()) {
                continue;
            }
            let Trial { open, closure } = self.try_alternatives(split, alternatives.collect())?;
            let Some((delay, gentlest)) = open.iter().min().copied() else {
                *self.memory.closures.entry(split).or_default() += 1;
                return Ok(Step::Closed(closure));
            };
            if open.len() == 1 {
                let cause = self.branch.cause(Cause::Because(closure));
                return self.extend(gentlest, cause);
            }
            let closures = self.memory.closures.get(&split).copied().unwrap_or(0);
            most_urgent = most_urgent.max(Some((Reverse(open.len()), closures, delay, gentlest)));
            if self.effort > EFFORT_PER_STEP {
                break;
            }
        }
        let Some((.., alternative)) = most_urgent else { return Ok(Step::Satisfied) };
        let (before, cause) = (self.branch.mark(), self.branch.cause(Cause::Choice));
        self.choices.push(Choice { before, alternative, cause });
        self.extend(alternative, cause)
    }

    fn try_alternatives(&mut self, split: Signed, mut alternatives: Vec<Signed>) -> Result<Trial, Exhausted> {
        let formulas = &self.reduction.formulas;
        if alternatives.len() > MANY_ALTERNATIVES {
            alternatives.sort_by_key(|alternative| match formulas.shape(*alternative) {
                Shape::Difference(difference) => -self.branch.distances.slack(difference),
                _ => 0,
            });
        }
        let mut trial = Trial::default();
        trial.closure.extend(self.branch.cause_of(split));
        for alternative in alternatives {
            let before = self.branch.mark();
            let step = self.extend(alternative, GIVEN)?;
            let (moved, delay) = self.branch.distances.raised_since(before.distances);
            self.branch.undo(formulas, before);
            self.effort += 1 + moved;
            match step {
                Step::Closed(closure) => trial.closure.extend(closure),
                _ => trial.open.push((delay, alternative)),
            }
            if trial.open.len() == MANY_ALTERNATIVES {
                break;
            }
        }
        Ok(trial)
    }

    fn extend(&mut self, formula: Signed, cause: CauseId) -> Result<Step, Exhausted> {
        let closure =
            self.branch.extend(&self.reduction.formulas, vec![(formula, cause)], &mut self.meter)?;
        Ok(closure.map_or(Step::Extended, Step::Closed))
    }

    /// A solution of all inequalities on the branch: the earliest schedule if that will do.
    fn solve_inequalities(&mut self) -> Result<Result<Schedule, Closure>, Reason> {
        let formulas = &self.reduction.formulas;
        if self.branch.sums.iter().all(|sum| self.memory.evaluator.holds(formulas, *sum, self.branch)) {
            return Ok(Ok(self.branch.earliest()));
        }
        let marks: Vec<Mark> =
            self.choices.iter().map(|choice| choice.before).chain([self.branch.mark()]).collect();
        let mut solve = |mark: Mark| {
            let inequalities = self.branch.inequalities(formulas, mark);
            self.linear.find(
                self.reduction,
                Task { scope: Scope::Nothing, formulas: &inequalities, budget: &self.budget },
            )
        };
        let (mut low, mut high) = (0, marks.len() - 1);
        if let Finding::Solution(schedule) = solve(marks[high])? {
            return Ok(Ok(Schedule { booleans: self.branch.booleans.clone(), ..schedule }));
        }
        // The program does not say which choices are to blame, so look for the first that it fails with.
        while low < high {
            let middle = low.midpoint(high);
            match solve(marks[middle])? {
                Finding::Solution(_) => low = middle + 1,
                Finding::Core(_) => high = middle,
            }
        }
        let to_blame = self.branch.inequalities(formulas, marks[high]);
        Ok(Err(to_blame.into_iter().filter_map(|formula| self.branch.cause_of(formula)).collect()))
    }
}

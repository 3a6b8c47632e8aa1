//! The questions, each in terms of a method's two operations. Every schedule is checked here.

use super::answer::{Answer, Conflict, Origin, Outcome};
use super::distances::Distances;
use super::linear::Difference;
use super::methods::{Finding, Method, Optimum, Scope, Task, refute};
use super::problem::{Asks, Formula, Objective, Problem, Question};
use super::proof::Proof;
use super::reduction::Reduction;
use super::relation::{Interval, Relation};
use super::schedule::Schedule;
use super::signed::{Shape, Signed};
use crate::base::{Budget, Comparison, Number, Reason};

/// Answers the questions of one file.
struct Reasoner<'a> {
    problem: &'a Problem,
    reduction: Reduction,
    method: Box<dyn Method>,
    /// The limits of the present question.
    budget: Budget,
    /// A solution of the ontology, which often answers a question's first step too.
    solution: Option<Schedule>,
    with_proofs: bool,
}

type Found = Result<(Outcome, Option<Schedule>), Reason>;

/// The result `consistency` and, if that is `consistent`, one for each question, as they become known.
///
/// `budget` is called at the start of each. `with_proofs` adds a closed tableau to those that rule something out.
pub fn answers<'a>(
    problem: &'a Problem,
    method: Box<dyn Method>,
    with_proofs: bool,
    budget: impl Fn() -> Budget + 'a,
) -> impl Iterator<Item = Answer> + 'a {
    let mut reasoner = Reasoner {
        problem,
        budget: budget(),
        reduction: Reduction::of(problem),
        method,
        solution: None,
        with_proofs,
    };
    let consistency = reasoner.answer(None);
    let questions = if reasoner.solution.is_some() { &problem.questions[..] } else { &[] };
    std::iter::once(consistency).chain(questions.iter().map(move |question| {
        reasoner.budget = budget();
        reasoner.answer(Some(question))
    }))
}

impl Reasoner<'_> {
    /// Answers a question, or else whether the ontology is consistent.
    fn answer(&mut self, question: Option<&Question>) -> Answer {
        let name = question.map_or("consistency", |question| &question.name);
        self.method.begin(name);
        let found = match question {
            Some(question) => self.question(question),
            None => self.consistency(),
        };
        let (mut outcome, mut schedule) =
            found.unwrap_or_else(|reason| (Outcome::Unknown(reason, None), None));
        let ruled_out = ruled_out(question, &outcome).filter(|_| self.with_proofs);
        let mut proof = ruled_out.map(|formulas| self.prove(&formulas, &outcome));
        if let Some(Err(reason)) = proof.take_if(|proof| matches!(proof, Err(Reason::Disagreement(_)))) {
            (outcome, schedule) = (Outcome::Unknown(reason, None), None);
        }
        Answer { name: name.to_owned(), outcome, schedule, note: self.method.note(), proof }
    }

    /// The closed tableau for formulas that an outcome rules out, from as few constraints as will do.
    fn prove(&mut self, formulas: &[Formula], outcome: &Outcome) -> Result<Proof, Reason> {
        let formulas: Vec<&Formula> = formulas.iter().collect();
        let constraints = match outcome {
            Outcome::Inconsistent(conflict) => conflict.constraints.clone(),
            _ => match self.find(Scope::Ontology, &formulas)? {
                Finding::Core(core) => self.conflict(core, &formulas).constraints,
                Finding::Solution(_) => {
                    return Err(Reason::disagreement("what was ruled out has a solution"));
                }
            },
        };
        let assumed = self.reduce(&formulas);
        refute(&self.reduction, &mut *self.method, constraints, &assumed, &self.budget)
    }

    fn consistency(&mut self) -> Found {
        match self.find(Scope::Ontology, &[])? {
            Finding::Solution(schedule) => {
                self.solution = Some(schedule.clone());
                Ok((Outcome::Consistent, Some(schedule)))
            }
            Finding::Core(core) => Ok((Outcome::Inconsistent(self.conflict(core, &[])), None)),
        }
    }

    fn question(&mut self, question: &Question) -> Found {
        let given = &question.given;
        let narrowing =
            if let Asks::Possible(formula) = &question.asks { vec![given, formula] } else { vec![given] };
        let member = match self.find(Scope::Ontology, &narrowing)? {
            Finding::Solution(member) => member,
            Finding::Core(core) => return Ok((Outcome::Inconsistent(self.conflict(core, &narrowing)), None)),
        };
        if let Asks::Check(formula) | Asks::Query(formula, _) = &question.asks
            && let Finding::Solution(counterexample) =
                self.find(Scope::Ontology, &[given, &formula.clone().negated()])?
        {
            return Ok((Outcome::Violated, Some(counterexample)));
        }
        Ok(match &question.asks {
            Asks::Possible(_) => (Outcome::Consistent, Some(member)),
            Asks::Check(_) => (Outcome::Holds, None),
            Asks::Relations(x, y) => (Outcome::Relations(self.relations(given, *x, *y, member)?), None),
            Asks::Optimum(objective) => {
                let mut best = member;
                match self.optimize(given, objective, &mut best) {
                    Ok(Some(value)) => (Outcome::Optimal(value), Some(best)),
                    Ok(None) => (Outcome::Unbounded, None),
                    Err(reason) => {
                        self.verify(Scope::Ontology, &[given], &best)?;
                        (Outcome::Unknown(reason, Some(best.value(&objective.term))), Some(best))
                    }
                }
            }
            Asks::Query(_, holes) => {
                let fill = |(name, objective): &(String, Objective)| {
                    Ok((name.clone(), self.optimize(given, objective, &mut member.clone())?))
                };
                (Outcome::Values(holes.iter().map(fill).collect::<Result<_, Reason>>()?), None)
            }
        })
    }

    /// Asks again and again for a relation that has not been seen.
    fn relations(
        &mut self,
        given: &Formula,
        x: Interval,
        y: Interval,
        member: Schedule,
    ) -> Result<Vec<Relation>, Reason> {
        let (mut unseen, mut finding) = (Relation::ALLEN.to_vec(), Finding::Solution(member));
        while let Finding::Solution(member) = finding {
            unseen.retain(|relation| !member.relates(x, *relation, y));
            finding =
                self.find(Scope::Ontology, &[given, &Formula::related(x, unseen.iter().copied(), y)])?;
        }
        Ok(Relation::ALLEN.into_iter().filter(|relation| !unseen.contains(relation)).collect())
    }

    /// Improves `best` to an optimum and returns its value, unless there is no finite one.
    fn optimize(
        &mut self,
        given: &Formula,
        objective: &Objective,
        best: &mut Schedule,
    ) -> Result<Option<Number>, Reason> {
        let term = if objective.maximize { objective.term.negated() } else { objective.term.clone() };
        let formulas = [self.reduction.reduce(given)];
        let task = Task { scope: Scope::Ontology, formulas: &formulas, budget: &self.budget };
        if self.method.minimize(&mut self.reduction, task, &term, best)? == Optimum::Unbounded {
            return Ok(None);
        }
        task.slide(&self.reduction, &term, best)?;
        self.verify(Scope::Ontology, &[given], best)?;
        Ok(Some(best.value(&objective.term)))
    }

    /// Looks for a solution, and checks it.
    fn find(&mut self, scope: Scope, formulas: &[&Formula]) -> Result<Finding, Reason> {
        if let Some(known) = &self.solution
            && formulas.iter().all(|formula| known.satisfies(formula))
        {
            return Ok(Finding::Solution(known.clone()));
        }
        let reduced = self.reduce(formulas);
        let task = Task { scope, formulas: &reduced, budget: &self.budget };
        let finding = self.method.find(&self.reduction, task)?;
        if let Finding::Solution(schedule) = &finding {
            self.verify(scope, formulas, schedule)?;
        }
        Ok(finding)
    }

    fn verify(&self, scope: Scope, formulas: &[&Formula], schedule: &Schedule) -> Result<(), Reason> {
        let constraints = scope.constraints(&self.reduction);
        let constraints = constraints.iter().map(|index| &self.problem.constraints[*index].formula);
        let passes = schedule.is_well_formed(self.problem)
            && constraints.chain(formulas.iter().copied()).all(|formula| schedule.satisfies(formula));
        if passes {
            Ok(())
        } else {
            Err(Reason::Disagreement("the schedule that was found fails the exact check".to_owned()))
        }
    }

    fn reduce(&mut self, formulas: &[&Formula]) -> Vec<Signed> {
        formulas.iter().map(|formula| self.reduction.reduce(formula)).collect()
    }

    fn conflict(&mut self, mut constraints: Vec<usize>, narrowing: &[&Formula]) -> Conflict {
        let is_minimal = self.shrink(&mut constraints, narrowing).is_ok();
        let cycle = self.cycle(&constraints, narrowing).unwrap_or_default();
        Conflict { constraints, is_minimal, cycle }
    }

    /// Tries to do without each member of a core in turn. It is a core at every moment.
    fn shrink(&mut self, core: &mut Vec<usize>, narrowing: &[&Formula]) -> Result<(), Reason> {
        // The members before this position are needed, so every smaller core starts with them too.
        let mut position = 0;
        while position < core.len() {
            let others = [&core[..position], &core[position + 1..]].concat();
            match self.find(Scope::Only(&others), narrowing)? {
                Finding::Solution(_) => position += 1,
                Finding::Core(smaller) => *core = smaller,
            }
        }
        Ok(())
    }

    /// A positive cycle among the differences that a conflict demands outright, from its first point on.
    fn cycle(&mut self, constraints: &[usize], narrowing: &[&Formula]) -> Option<Vec<(Difference, Origin)>> {
        let mut sources = vec![(self.reduction.facts, Origin::BuiltIn)];
        sources.extend(self.reduce(narrowing).into_iter().map(|formula| (formula, Origin::Question)));
        sources.extend(
            constraints.iter().map(|index| (self.reduction.constraints[*index], Origin::Constraint(*index))),
        );
        let (formulas, mut distances) = (&self.reduction.formulas, Distances::new(self.reduction.unknowns));
        for (label, (formula, _)) in sources.iter().enumerate() {
            for conjunct in formulas.conjuncts(*formula) {
                if let Shape::Difference(difference) = formulas.shape(conjunct) {
                    distances.add(difference, label);
                }
            }
        }
        let mut arcs = distances.settle(&mut self.budget.meter()).ok()??;
        let first = (0..arcs.len()).min_by_key(|position| arcs[*position].difference.minus)?;
        arcs.rotate_left(first);
        Some(arcs.into_iter().map(|arc| (arc.difference, sources[arc.label].1)).collect())
    }
}

/// Formulas that no solution satisfies, if an outcome says so of some.
fn ruled_out(question: Option<&Question>, outcome: &Outcome) -> Option<Vec<Formula>> {
    let own = match (question.map(|question| &question.asks), outcome) {
        (Some(Asks::Possible(formula)), Outcome::Inconsistent(_)) => formula.clone(),
        (_, Outcome::Inconsistent(_)) => Formula::TRUE,
        (Some(Asks::Check(formula)), Outcome::Holds) => formula.clone().negated(),
        (Some(Asks::Optimum(Objective { term, maximize })), Outcome::Optimal(value)) => {
            let better = if *maximize { Comparison::Greater } else { Comparison::Less };
            Formula::Compare(term.clone().shifted(&-value), better)
        }
        _ => return None,
    };
    Some(question.map(|question| question.given.clone()).into_iter().chain([own]).collect())
}

//! Method `smt`: one incremental solver for the file, with each task in a scope of its own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Finding, Method, Optimum, Scope, Task};
use crate::base::{Budget, Number, Reason};
use crate::logics::intervals::linear::{Linear, ORIGIN, whole};
use crate::logics::intervals::reduction::Reduction;
use crate::logics::intervals::schedule::Schedule;
use crate::logics::intervals::signed::{Shape, Signed};
use crate::smt::{Sort, Term, Terms};
use crate::solver::{Exporter, Solver, SolverChoice, Tuning};

/// The method `smt`, which also confirms what the other methods cannot prove themselves.
pub struct Smt {
    choice: SolverChoice,
    exporter: Option<Exporter>,
    label: String,
    session: Option<Session>,
}

/// A running solver, and what it has asserted for good.
struct Session {
    solver: Box<dyn Solver>,
    tuning: Tuning,
    base: Option<Base>,
    terms: Terms,
    /// A constant for each unknown. Times count from the first, so that bounds are differences too.
    points: Vec<Term>,
    booleans: Vec<Term>,
    /// For each constraint, the assumption that switches it on.
    guards: Vec<Term>,
    translated: FxHashMap<Signed, Term>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Base {
    /// Constraints asserted outright, which solves faster but gives no cores.
    Ontology,
    Guarded,
    Empty,
}

impl Smt {
    /// The method, without a solver yet.
    pub fn new(choice: SolverChoice, exporter: Option<Exporter>) -> Smt {
        Smt { choice, exporter, label: String::new(), session: None }
    }

    /// Whether `term` falls below every bound on the task's solutions, of which there must be one.
    pub fn is_unbounded(&mut self, reduction: &Reduction, task: Task, term: &Linear) -> Result<bool, Reason> {
        if term.never_falls() {
            return Ok(false);
        }
        self.within(reduction, task, Some(term), |session| {
            let ray = session.ray(reduction, &task.roots(reduction), term);
            session.solver.assert(&session.terms, ray)?;
            session.check(task.scope, None, task.budget)
        })
    }

    /// Runs `work` with the task asserted. A solver that fails in it is not used again.
    fn within<T>(
        &mut self,
        reduction: &Reduction,
        task: Task,
        objective: Option<&Linear>,
        work: impl FnOnce(&mut Session) -> Result<T, Reason>,
    ) -> Result<T, Reason> {
        task.budget.check()?;
        let is_difference = |term: &Linear| term.parts().is_empty() || term.ends().is_some();
        // Constraints that are switched off are in the solver all the same.
        let asserted =
            if task.scope == Scope::Nothing { task } else { Task { scope: Scope::Ontology, ..task } };
        let only_differences = objective.is_none_or(is_difference)
            && reduction.formulas.are_differences(&asserted.roots(reduction));
        let tuning = if only_differences { Tuning::Differences } else { Tuning::Incremental };
        let running = self.session.take().filter(|session| session.tuning == tuning);
        let mut session = running.map_or_else(|| self.start(reduction, tuning), Ok)?;
        session.prepare(reduction, task.scope, task.budget)?;
        // Z3 digests what is asserted at a `push`, where no time limit applies. So the first check has none.
        let adds_assertions = objective.is_some() || !task.formulas.is_empty();
        if adds_assertions {
            session.solver.push()?;
        }
        session.assert(reduction, task.formulas, task.budget)?;
        let result = work(&mut session)?;
        if adds_assertions {
            session.solver.pop()?;
        }
        self.session = Some(session);
        Ok(result)
    }

    fn start(&self, reduction: &Reduction, tuning: Tuning) -> Result<Session, Reason> {
        let mut solver = self.choice.start(tuning)?;
        if let Some(exporter) = &self.exporter {
            let description = format!(
                "A step towards the result `{}` of tempograph intervals.\n\
                 sat: there is such a schedule; its times count from the constant `origin`.\n\
                 With constants named `direction`, sat means that the objective is unbounded.",
                self.label
            );
            solver = exporter.record(solver, &self.label, &description);
        }
        let mut terms = Terms::default();
        let mut declare = |names: &[String], prefix: &str, sort| -> Vec<Term> {
            names.iter().map(|name| terms.constant(&format!("{prefix}{name}"), sort)).collect()
        };
        let points = declare(&reduction.names.unknowns, "", Sort::Int);
        let booleans = declare(&reduction.names.booleans, "", Sort::Bool);
        let guards = declare(&reduction.names.constraints, "use_", Sort::Bool);
        Ok(Session {
            solver,
            tuning,
            base: None,
            terms,
            points,
            booleans,
            guards,
            translated: FxHashMap::default(),
        })
    }
}

impl Method for Smt {
    fn begin(&mut self, name: &str) {
        name.clone_into(&mut self.label);
        if self.exporter.is_some() {
            // A recorder has one label for all its scripts.
            self.session = None;
        }
    }

    fn find(&mut self, reduction: &Reduction, task: Task) -> Result<Finding, Reason> {
        self.within(reduction, task, None, |session| {
            if session.check(task.scope, None, task.budget)? {
                return Ok(task.found(reduction, session.schedule()?)?);
            }
            let mut core = task.scope.constraints(reduction);
            if matches!(task.scope, Scope::Only([_, ..])) {
                let used: FxHashSet<Term> = session.solver.core(&session.terms)?.into_iter().collect();
                core.retain(|constraint| used.contains(&session.guards[*constraint]));
            }
            Ok(Finding::Core(core))
        })
    }

    /// Asks for ever greater improvements until one is impossible, and then bisects.
    fn minimize(
        &mut self,
        reduction: &mut Reduction,
        task: Task,
        term: &Linear,
        best: &mut Schedule,
    ) -> Result<Optimum, Reason> {
        if self.is_unbounded(reduction, task, term)? {
            return Ok(Optimum::Unbounded);
        }
        let formulas = task.with_bound(reduction, term)?;
        let (reduction, task) = (&*reduction, Task { formulas: &formulas, ..task });
        self.within(reduction, task, Some(term), |session| {
            // No solution is below `floor`.
            let (mut floor, mut stride) = (None::<Number>, Number::ZERO);
            loop {
                task.slide(reduction, term, best)?;
                let value = best.value(term);
                let limit = match &floor {
                    Some(floor) if *floor >= value => return Ok(Optimum::Attained),
                    Some(floor) => &floor.midpoint(&value).floor() + &Number::ONE,
                    None => &value - &stride,
                };
                let below = session.below(term, &limit);
                let trial = session.terms.constant("better", Sort::Bool);
                let guarded = session.terms.implies(trial, below);
                session.solver.assert(&session.terms, guarded)?;
                if session.check(task.scope, Some(trial), task.budget)? {
                    let better = session.schedule()?;
                    if better.value(term) >= limit {
                        return Err(Reason::Disagreement(
                            "the solver's schedule misses its bound".to_owned(),
                        ));
                    }
                    *best = better;
                    session.solver.assert(&session.terms, trial)?;
                    stride = &(&stride + &stride) + &Number::ONE;
                } else {
                    floor = Some(limit);
                }
            }
        })
    }
}

impl Session {
    /// Makes the outermost scope hold what `scope` needs.
    fn prepare(&mut self, reduction: &Reduction, scope: Scope, budget: &Budget) -> Result<(), Reason> {
        let base = match scope {
            Scope::Ontology => Base::Ontology,
            Scope::Only(_) => Base::Guarded,
            Scope::Nothing => Base::Empty,
        };
        match self.base.replace(base) {
            Some(present) if present == base => return Ok(()),
            Some(_) => self.solver.reset()?,
            None => {}
        }
        if base == Base::Empty {
            return Ok(());
        }
        self.assert(reduction, &[reduction.facts], budget)?;
        let constraints =
            reduction.constraints.iter().enumerate().map(|(index, formula)| (vec![index], *formula));
        let lemmas = reduction.lemmas.iter().map(|lemma| (lemma.premises.clone(), lemma.formula));
        for (premises, formula) in constraints.chain(lemmas) {
            let mut term = self.translate(reduction, formula, budget)?;
            if base == Base::Guarded {
                let guard = self.terms.and(premises.iter().map(|premise| self.guards[*premise]));
                term = self.terms.implies(guard, term);
            }
            self.solver.assert(&self.terms, term)?;
        }
        Ok(())
    }

    fn assert(&mut self, reduction: &Reduction, formulas: &[Signed], budget: &Budget) -> Result<(), Reason> {
        for formula in formulas {
            let term = self.translate(reduction, *formula, budget)?;
            self.solver.assert(&self.terms, term)?;
        }
        Ok(())
    }

    fn check(&mut self, scope: Scope, trial: Option<Term>, budget: &Budget) -> Result<bool, Reason> {
        let constraints = if let Scope::Only(constraints) = scope { constraints } else { &[] };
        let assumptions: Vec<Term> =
            constraints.iter().map(|index| self.guards[*index]).chain(trial).collect();
        self.solver.check(&self.terms, &assumptions, budget)?.satisfiable()
    }

    fn schedule(&mut self) -> Result<Schedule, Reason> {
        let values = self.solver.values(&self.terms, &[&self.points[..], &self.booleans].concat())?;
        let unusable = || Reason::SolverFailed("the solver's model is incomplete".to_owned());
        let (points, booleans) = values.split_at_checked(self.points.len()).ok_or_else(unusable)?;
        let since_origin = points.iter().map(|value| Some(value.as_number()? - points[ORIGIN].as_number()?));
        let numbers = since_origin.collect::<Option<_>>().ok_or_else(unusable)?;
        Ok(Schedule { numbers, booleans: booleans.iter().map(|value| value.is_true()).collect() })
    }

    fn translate(&mut self, reduction: &Reduction, root: Signed, budget: &Budget) -> Result<Term, Reason> {
        let mut meter = budget.meter();
        for formula in reduction.formulas.closure(&[root], |formula| self.translated.contains_key(&formula)) {
            meter.step()?;
            let term = match reduction.formulas.shape(formula) {
                Shape::All(parts) => self.terms.and(parts.map(|part| self.translated[&part])),
                Shape::Any(parts) => self.terms.or(parts.map(|part| self.translated[&part])),
                Shape::Bool(index, value) => self.terms.signed(value, self.booleans[index]),
                Shape::Difference(difference) => {
                    not_negative(&mut self.terms, &self.points, &difference.slack())
                }
                Shape::Sum(term) => not_negative(&mut self.terms, &self.points, term),
            };
            self.translated.insert(formula, term);
        }
        Ok(self.translated[&root])
    }

    fn below(&mut self, term: &Linear, limit: &Number) -> Term {
        let margin = term.negated().shifted(&(limit - &Number::ONE));
        not_negative(&mut self.terms, &self.points, &margin.tightened())
    }

    /// That a solution can move in some direction for ever, keeping the inequalities that it relies on
    /// and lowering `term`. The roots must be asserted or translated already.
    fn ray(&mut self, reduction: &Reduction, roots: &[Signed], term: &Linear) -> Term {
        let directions: Vec<Term> =
            self.points.iter().map(|_| self.terms.constant("direction", Sort::Int)).collect();
        let slope = |term: &Linear| term.clone().shifted(&-term.constant());
        let mut lasting: FxHashMap<Signed, Term> = FxHashMap::default();
        for formula in reduction.formulas.closure(roots, |_| false) {
            let mut keep = |term: &Linear| {
                let never_falls = not_negative(&mut self.terms, &directions, &slope(term));
                self.terms.and([self.translated[&formula], never_falls])
            };
            let term = match reduction.formulas.shape(formula) {
                Shape::Difference(difference) => keep(&difference.slack()),
                Shape::Sum(term) => keep(term),
                Shape::All(parts) => self.terms.and(parts.map(|part| lasting[&part])),
                Shape::Any(parts) => self.terms.or(parts.map(|part| lasting[&part])),
                Shape::Bool(..) => self.translated[&formula],
            };
            lasting.insert(formula, term);
        }
        let falls = slope(term).negated().shifted(&whole(-1)).tightened();
        let falls = not_negative(&mut self.terms, &directions, &falls);
        self.terms.and(roots.iter().map(|root| lasting[root]).chain([falls]))
    }
}

/// `term >= 0` over `points`, in the form that difference logic admits wherever that is possible.
fn not_negative(terms: &mut Terms, points: &[Term], term: &Linear) -> Term {
    let left = match term.ends() {
        Some((plus, minus)) if term.parts()[0].1.abs() == 1 => terms.subtract(points[plus], points[minus]),
        _ => {
            let product = |(unknown, factor): &(usize, i128)| {
                let (factor, time) =
                    (terms.int(whole(*factor)), terms.subtract(points[*unknown], points[ORIGIN]));
                terms.multiply(factor, time)
            };
            let products: Vec<Term> = term.parts().iter().map(product).collect();
            terms.sum(Sort::Int, products)
        }
    };
    // SMT-LIB's difference logic wants the literal on the right.
    let bound = terms.int(-term.constant());
    let fails = terms.less(left, bound);
    terms.not(fails)
}

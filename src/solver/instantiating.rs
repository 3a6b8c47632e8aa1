//! Finds models of formulas with quantifiers over the reals, while the solver sees none.
//!
//! An existential variable becomes a constant. A universal formula becomes a Boolean, of which the solver at
//! first knows nothing. Whenever a model sets that Boolean but breaks the formula, the instance that it breaks
//! is added. Instances are terms rather than numbers, so there are only finitely many.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Solver, SolverChoice, Tuning};
use crate::base::{Budget, Number, Reason};
use crate::smt::{self, Logic, Node, Operator, Sort, Term, Terms};

/// A solver, and the universal formulas that it has not been told in full.
pub struct Instantiating {
    /// After a check, it has the model or the core.
    pub solver: Box<dyn Solver>,
    universals: Vec<Universal>,
    /// What stands for each formula, by whether it is to be true.
    stand_ins: FxHashMap<(Term, bool), Term>,
    /// The subterms of what the solver has been told.
    told: FxHashSet<Term>,
}

/// If `guard` is true, `body` has the `truth` for all values of `variable`.
#[derive(Clone)]
struct Universal {
    guard: Term,
    variable: Term,
    body: Term,
    truth: bool,
    constants: Vec<Term>,
    /// Whether it stems from an instance of another, and so need not hold if that does.
    is_inner: bool,
}

impl Instantiating {
    /// Starts a solver. Quantifiers over other sorts, or with functions or products in them, are left to it.
    pub fn start(choice: &SolverChoice, tuning: Tuning) -> Result<Instantiating, Reason> {
        Ok(Instantiating {
            solver: choice.start(tuning)?,
            universals: Vec::new(),
            stand_ins: FxHashMap::default(),
            told: FxHashSet::default(),
        })
    }

    /// Adds an assertion.
    pub fn assert(&mut self, terms: &mut Terms, formula: Term) -> Result<(), Reason> {
        let stand_in = self.stand_in(terms, formula, true, false);
        self.tell(terms, stand_in)
    }

    /// Asserts a formula, and the range of each new choice between two numbers in it. Without those, a solver
    /// tries every case before it sees that twenty ones and zeros do not add up to 21.
    fn tell(&mut self, terms: &mut Terms, formula: Term) -> Result<(), Reason> {
        let is_skipped =
            |term: Term| self.told.contains(&term) || matches!(terms.node(term), Node::Quantified(_));
        for term in terms.subterms(&[formula], is_skipped) {
            self.told.insert(term);
            if let (Node::Operation(Operator::Ite, _), &[_, one, other]) =
                (terms.node(term), terms.children(term))
                && let Some((first, second)) = terms.as_number(one).zip(terms.as_number(other))
            {
                let (low, high) = if first < second { (one, other) } else { (other, one) };
                let range = [terms.at_most(low, term), terms.at_most(term, high)];
                range.into_iter().try_for_each(|bound| self.solver.assert(terms, bound))?;
            }
        }
        Ok(self.solver.assert(terms, formula)?)
    }

    /// Whether the assertions can hold together with some assumptions.
    pub fn is_satisfiable(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<bool, Reason> {
        while self.solver.check(terms, assumptions, budget)?.satisfiable()? {
            let broken = self.broken_instances(terms, budget)?;
            if broken.iter().all(|(universal, _)| universal.is_inner) {
                return Ok(true);
            }
            for (Universal { guard, variable, body, truth, .. }, witness) in broken {
                let instance = terms.substitute(body, [(variable, witness)]);
                let instance = self.stand_in(terms, instance, truth, true);
                let instance = terms.signed(truth, instance);
                let guarded = terms.implies(guard, instance);
                self.tell(terms, guarded)?;
            }
        }
        Ok(false)
    }

    /// The universal formulas that the model claims and breaks, each with a term at which it does.
    fn broken_instances(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<(Universal, Term)>, Reason> {
        let mut wanted: Vec<Term> = self
            .universals
            .iter()
            .flat_map(|one| one.constants.iter().chain([&one.guard]))
            .copied()
            .collect();
        wanted.sort_unstable();
        wanted.dedup();
        let values = if wanted.is_empty() { Vec::new() } else { self.solver.values(terms, &wanted)? };
        let model: FxHashMap<Term, _> = wanted.into_iter().zip(values).collect();
        let mut broken = Vec::new();
        for universal in self.universals.iter().filter(|one| model[&one.guard].is_true()) {
            budget.check_time()?;
            // Without the elements that the model does not use, few roots are left.
            let (mut truths, mut numbers) = (Vec::new(), FxHashMap::<Term, Number>::default());
            for constant in &universal.constants {
                match model[constant].as_number() {
                    Some(number) => drop(numbers.insert(*constant, number.clone())),
                    None => truths.push((*constant, Term::truth(model[constant].is_true()))),
                }
            }
            let body = terms.substitute(universal.body, truths);
            let witnesses =
                smt::witnesses(terms, (universal.variable, body), !universal.truth, numbers, budget)?;
            broken.extend(witnesses.into_iter().map(|witness| (universal.clone(), witness)));
        }
        Ok(broken)
    }

    /// A formula whose having the `truth` can be met if that of `formula` can.
    fn stand_in(&mut self, terms: &mut Terms, formula: Term, truth: bool, is_inner: bool) -> Term {
        if let Some(known) = self.stand_ins.get(&(formula, truth)) {
            return *known;
        }
        let stand_in = match terms.node(formula).clone() {
            Node::Operation(operator @ (Operator::Not | Operator::And | Operator::Or), operands) => {
                let truth = truth != (operator == Operator::Not);
                let operands: Vec<Term> =
                    operands.iter().map(|one| self.stand_in(terms, *one, truth, is_inner)).collect();
                terms.with_operands(formula, &operands)
            }
            Node::Quantified(quantifier) if is_linear_over_reals(terms, formula) => {
                let (variable, body) = (quantifier.variables[0], quantifier.body);
                if quantifier.universal == truth {
                    let (guard, mut constants) =
                        (terms.constant("always", Sort::Bool), terms.subterms(&[body], |_| false));
                    constants.retain(|term| matches!(terms.node(*term), Node::Apply(..)));
                    self.universals.push(Universal { guard, variable, body, truth, constants, is_inner });
                    terms.signed(truth, guard)
                } else {
                    let witness = terms.constant("sometime", Sort::Real);
                    let instance = terms.substitute(body, [(variable, witness)]);
                    self.stand_in(terms, instance, truth, is_inner)
                }
            }
            _ => formula,
        };
        *self.stand_ins.entry((formula, truth)).or_insert(stand_in)
    }
}

fn is_linear_over_reals(terms: &Terms, formula: Term) -> bool {
    let (mut logic, mut is_single) = (Logic::default(), true);
    for term in terms.subterms(&[formula], |_| false) {
        logic.include(terms, term);
        if let Node::Quantified(one) = terms.node(term) {
            is_single &= matches!(one.variables[..], [only] if terms.sort(only) == Sort::Real);
        }
    }
    is_single && !(logic.functions || logic.datatypes || logic.integers || logic.nonlinear)
}

//! The values of a parameter for which a trace like the one found exists, with other times and values.

use rustc_hash::FxHashMap;

use crate::base::{Budget, Number, Reason};
use crate::encode::Vocabulary;
use crate::smt::{self, Interval, Node, Sort, Term};
use crate::solver::Solver;

/// An interval around the parameter's value in the solver's model, throughout which the formulas can be met.
/// Where they are not linear, it is that value alone.
pub fn around(
    solver: &mut dyn Solver,
    vocabulary: &mut Vocabulary,
    formulas: &[Term],
    parameter: Term,
    budget: &Budget,
) -> Result<Interval, Reason> {
    let Vocabulary { terms, integers, .. } = vocabulary;
    let formula =
        terms.and(formulas.iter().copied().filter(|one| integers.iter().all(|(_, axiom)| axiom != one)));
    let mut constants = terms.subterms(&[formula, parameter], |_| false);
    constants.retain(|term| matches!(terms.node(*term), Node::Apply(..)));
    let values = solver.values(terms, &constants)?;

    // Booleans and whole numbers keep their values, so only reals are left to move.
    let (mut fixed, mut model) = (Vec::new(), FxHashMap::<Term, Number>::default());
    for (constant, value) in constants.into_iter().zip(values) {
        let number = value.as_number().cloned().unwrap_or(Number::ZERO);
        if terms.sort(constant) == Sort::Bool {
            fixed.push((constant, Term::truth(value.is_true())));
        } else if constant != parameter && integers.iter().any(|(real, _)| *real == constant) {
            fixed.push((constant, terms.real(number)));
        } else {
            model.insert(constant, number);
        }
    }
    let formula = terms.substitute(formula, fixed);
    match smt::project(terms, formula, &model, parameter, budget) {
        Err(reason) if !reason.is_limit() => Ok(Interval::point(&model[&parameter])),
        projected => projected,
    }
}

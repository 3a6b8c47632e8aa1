//! Finds values for the unknowns that make a formula true.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Combined, Failure, Part, Truth, Worker};
use crate::base::{Budget, Literal, Number, Reason, ValueSort};
use crate::encode::{Encoder, Recorded};
use crate::graph::UnknownId;
use crate::plan::{IndexedHistory, Plan};
use crate::smt::{Term, Terms};
use crate::solver::{Answer, ModelValue, Solver, Tuning};

/// A query with unknowns and quantifiers gets this long, before this many choices of values are tried.
const BEFORE_SAMPLING: Duration = Duration::from_millis(150);
const SAMPLES: usize = 64;

/// Values for the unknowns that some formula uses. The others are free to be anything that is assumed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Valuation {
    pub unknowns: BTreeMap<UnknownId, Literal>,
    pub parameters: BTreeMap<usize, Literal>,
    /// Under skew, the actual time for each recorded one.
    pub times: BTreeMap<Number, Number>,
}

impl<'a> Worker<'a> {
    /// Values for which a combination of decided slices has a truth value, from one query about them all.
    pub(super) fn joint(
        &mut self,
        combined: &Combined<'a>,
        truth: bool,
        budget: &Budget,
    ) -> Result<Option<Valuation>, Failure> {
        let mut encoder = None;
        let formula = self.combined(&mut encoder, combined, truth, budget)?;
        match encoder {
            Some((mut encoder, plan)) => self.valuation(&mut encoder, plan, formula, budget),
            None => Ok((formula == Term::TRUE).then(Valuation::default)),
        }
    }

    /// The formula that a combination has a truth value. The encoder is made at its first slice.
    fn combined(
        &self,
        encoder: &mut Option<(Encoder<Recorded<'a>>, &'a Plan<'a>)>,
        combined: &Combined<'a>,
        truth: bool,
        budget: &Budget,
    ) -> Result<Term, Failure> {
        match combined {
            Combined::Slice(Truth::Depends(examples)) => {
                let plan = examples.part.plan();
                let (encoder, _) = encoder.get_or_insert_with(|| (self.encoder(plan.indexed), plan));
                self.formula(encoder, &Part { wanted: truth, ..examples.part.clone() }, budget)
            }
            Combined::Slice(Truth::Undecided(failure)) => Err(Failure::clone(failure)),
            Combined::Slice(_) => Ok(Term::truth(combined.constant() == Some(truth))),
            Combined::Not(inner) => self.combined(encoder, inner, !truth, budget),
            Combined::Any(parts) => {
                let parts: Vec<Term> = parts
                    .iter()
                    .map(|part| self.combined(encoder, part, truth, budget))
                    .collect::<Result<_, _>>()?;
                let mut scratch = Terms::default();
                let terms = encoder.as_mut().map_or(&mut scratch, |(encoder, _)| encoder.terms());
                Ok(if truth { terms.or(parts) } else { terms.and(parts) })
            }
        }
    }

    /// Values for all of a history's unknowns that meet its assumptions, if there are any.
    pub fn admissible(
        &mut self,
        indexed: &IndexedHistory,
        budget: &Budget,
    ) -> Result<Option<Valuation>, Failure> {
        let mut encoder = self.encoder(indexed);
        encoder.world.assume_everything(&mut encoder.vocabulary);
        let (answer, solver) = self.solve(&mut encoder, &[], budget)?;
        answer.satisfiable()?.then(|| read(solver, &encoder, indexed, &[])).transpose()
    }

    /// Solvers can stall on quantifiers beside free constants, and yet decide each choice of values at once.
    /// So some choices are tried. `formulas` is axioms and one formula, and the result is as satisfiable:
    /// with a choice that works, or without those that do not.
    fn sampled(
        &mut self,
        encoder: &mut Encoder<Recorded>,
        mut formulas: Vec<Term>,
        budget: &Budget,
    ) -> Result<Vec<Term>, Failure> {
        let free: Vec<Term> =
            encoder.world.unknowns().values().chain(encoder.world.skewed().values()).copied().collect();
        let (formula, budget) = (Vec::from_iter(formulas.pop()), &budget.at_most(budget.remaining() / 2));
        for _ in (0..SAMPLES).filter(|_| !free.is_empty()) {
            let (answer, solver) = self.solve(encoder, &formulas, budget)?;
            let values = match answer {
                Answer::Sat => solver.values(&encoder.vocabulary.terms, &free)?,
                Answer::Unsat => return Ok(vec![Term::FALSE]),
                Answer::Unknown(_) => break,
            };
            let terms = encoder.terms();
            let pin = |(constant, value): (&Term, &ModelValue)| {
                let value = value
                    .as_number()
                    .map_or(Term::truth(value.is_true()), |number| terms.real(number.clone()));
                terms.equal(*constant, value)
            };
            let choice: Vec<Term> = free.iter().zip(&values).map(pin).collect();
            let chosen = [&choice[..], &formulas, &formula].concat();
            match self.solve(encoder, &chosen, budget)?.0 {
                Answer::Sat => return Ok(chosen),
                Answer::Unsat => {
                    let choice = encoder.terms().and(choice);
                    formulas.push(encoder.terms().not(choice));
                }
                Answer::Unknown(_) => break,
            }
        }
        Ok([formulas, formula].concat())
    }

    /// Values that make a formula true, if there are any.
    pub(super) fn valuation(
        &mut self,
        encoder: &mut Encoder<Recorded>,
        plan: &Plan,
        formula: Term,
        budget: &Budget,
    ) -> Result<Option<Valuation>, Failure> {
        let sorts: Vec<ValueSort> =
            plan.reduction.parameters.iter().map(|one| one.sort.value_sort()).collect();
        let mut formulas = [encoder.axioms(), vec![formula]].concat();
        if encoder.tuning(true) == Tuning::Alternating {
            let (answer, solver) = self.solve(encoder, &formulas, &budget.at_most(BEFORE_SAMPLING))?;
            if let Ok(is_sat) = answer.satisfiable() {
                return is_sat.then(|| read(solver, encoder, plan.indexed, &sorts)).transpose();
            }
            formulas = self.sampled(encoder, formulas, budget)?;
        }
        let (answer, solver) = self.solve(encoder, &formulas, budget)?;
        answer.satisfiable()?.then(|| read(solver, encoder, plan.indexed, &sorts)).transpose()
    }
}

/// The values that a model gives to the unknowns in use. `parameters` has the parameters' sorts.
fn read(
    solver: &mut dyn Solver,
    encoder: &Encoder<Recorded>,
    indexed: &IndexedHistory,
    parameters: &[ValueSort],
) -> Result<Valuation, Failure> {
    let (history, vocabulary) = (indexed.index.history, &encoder.vocabulary);
    let unknowns = encoder.world.unknowns();
    let used: Vec<(usize, Term)> =
        (0..parameters.len()).filter_map(|index| Some((index, vocabulary.used_parameter(index)?))).collect();
    let wanted = unknowns.iter().map(|(id, term)| (*term, history.unknowns[id.0 as usize].sort.value_sort()));
    let wanted = wanted.chain(used.iter().map(|(index, term)| (*term, parameters[*index])));
    let (terms, sorts): (Vec<Term>, Vec<ValueSort>) =
        wanted.chain(encoder.world.skewed().values().map(|term| (*term, ValueSort::Number))).unzip();
    let values = if terms.is_empty() { Vec::new() } else { solver.values(&vocabulary.terms, &terms)? };
    let decode = |(value, sort)| vocabulary.decode(value, sort, |text| history.symbols.find(text).is_some());
    let literals: Option<Vec<Literal>> = values.iter().zip(sorts).map(decode).collect();
    let mut literals = literals
        .ok_or(Reason::SolverFailed("the solver's model has a value of the wrong sort".to_owned()))?
        .into_iter();
    let number = |literal| if let Literal::Number(number) = literal { Some(number) } else { None };
    Ok(Valuation {
        unknowns: unknowns.keys().copied().zip(&mut literals).collect(),
        parameters: used.iter().map(|(index, _)| *index).zip(&mut literals).collect(),
        times: encoder.world.skewed().keys().cloned().zip(literals.filter_map(number)).collect(),
    })
}

//! Completes the solver's values to a whole trace, and replays them with the direct evaluator.

use std::collections::BTreeMap;

use super::judge::Example;
use super::margins::Shrinking;
use super::outcome::Shift;
use super::replay::dispute;
use super::skew::actual_times;
use super::{Check, Witness};
use crate::base::{Budget, DeclaredSort, Literal, Number, Reason, Verdict};
use crate::engine::{Failure, Valuation};
use crate::eval::{self, Evaluated, Evaluator};
use crate::graph::{MatchId, Moment, UnknownId};

/// A value for every unknown and open parameter, and the actual time of each moment that is off.
pub(super) struct Complete {
    unknowns: Vec<Literal>,
    parameters: Vec<Literal>,
    times: BTreeMap<Moment, Number>,
}

impl Check<'_> {
    /// A witness for the property.
    pub(super) fn witness_of_property(
        &self,
        (verdict, valuation): &Example,
        budget: &Budget,
    ) -> Result<Witness, Failure> {
        let values = self.complete(valuation);
        let replayed = self.evaluate_with(&values, budget, |evaluator, at| evaluator.verdict(at))?;
        let witness = self.witness(*verdict, replayed, &values, None)?;
        Ok(self.with_least_shifts(witness, valuation, values, None, budget))
    }

    /// A witness for one match, with only the values that its formula uses.
    pub(super) fn witness_of_match(
        &self,
        (verdict, valuation): &Example,
        id: MatchId,
        budget: &Budget,
    ) -> Result<Witness, Failure> {
        let values = self.complete(valuation);
        let truth = self.evaluate_with(&values, budget, |evaluator, at| evaluator.truth_of_match(at, id))?;
        // If for these values it is no match, nothing is asked of it.
        let replayed = truth.map_or(Verdict::Holds, Verdict::from);
        let witness = self.witness(*verdict, replayed, &values, Some(valuation))?;
        Ok(self.with_least_shifts(witness, valuation, values, Some(id), budget))
    }

    /// A witness that moves no time further than it must, if all times are recorded.
    fn with_least_shifts(
        &self,
        witness: Witness,
        valuation: &Valuation,
        values: Complete,
        id: Option<MatchId>,
        budget: &Budget,
    ) -> Witness {
        let history = self.problem.history;
        let Some(skew) = self.problem.skew.as_ref().filter(|_| history.is_concrete()) else { return witness };
        let shrinking = Shrinking::new(self, id, witness.verdict, values.parameters, budget);
        let (times, margin) = shrinking.least(&valuation.times, skew);
        let (shifts, clocks) = (self.shifts(&actual_times(history, &times)), shrinking.clocks(&times));
        Witness { times: shifts, clocks, margin, ..witness }
    }

    fn shifts(&self, times: &BTreeMap<Moment, Number>) -> Vec<Shift> {
        let shift = |(moment, actual): (&Moment, &Number)| {
            Some(Shift {
                recorded: self.problem.history.time(*moment).known()?.clone(),
                actual: actual.clone(),
            })
        };
        times.iter().filter_map(shift).collect()
    }

    /// Asks the evaluator about the whole history with these values, at the time of evaluation.
    pub(super) fn evaluate_with<T>(
        &self,
        values: &Complete,
        budget: &Budget,
        ask: impl FnOnce(&Evaluator, &Number) -> Evaluated<T>,
    ) -> Result<T, Failure> {
        let problem = self.problem;
        let timeline = problem.timeline.given(&values.unknowns, &values.times).ok_or_else(|| Reason::disagreement("the solver says that its values meet the assumptions, and the direct evaluator that they do not"))?;
        let options = eval::Options {
            open: problem.open,
            parameters: values.parameters.clone(),
            budget: budget.clone(),
        };
        let at = problem.indexed.at.as_ref().unwrap_or(timeline.start());
        Ok(ask(&Evaluator::on(&timeline, self.property, options), at)?)
    }

    fn witness(
        &self,
        verdict: Verdict,
        replayed: Verdict,
        values: &Complete,
        used: Option<&Valuation>,
    ) -> Result<Witness, Failure> {
        if replayed != verdict {
            return Err(dispute("the values that it has found", verdict, replayed));
        }
        let unknowns =
            self.problem.history.unknowns.iter().zip(values.unknowns.clone()).zip((0..).map(UnknownId));
        let unknowns = unknowns.filter(|(_, id)| used.is_none_or(|used| used.unknowns.contains_key(id)));
        let parameters = self.problem.specification.open_parameters.iter().zip(values.parameters.clone());
        Ok(Witness {
            verdict,
            values: (unknowns.map(|((unknown, value), _)| (unknown.name.clone(), value)))
                .chain(parameters.map(|(parameter, value)| (parameter.name.clone(), value)))
                .collect(),
            times: self.shifts(&values.times),
            clocks: Vec::new(),
            margin: None,
        })
    }

    /// The given values, and admissible ones for all the rest.
    pub(super) fn complete(&self, valuation: &Valuation) -> Complete {
        let mut unknowns = self.admissible.as_ref().map(|all| all.unknowns.clone()).unwrap_or_default();
        unknowns.extend(valuation.unknowns.clone());
        let parameters =
            self.problem.specification.open_parameters.iter().enumerate().map(|(index, parameter)| {
                valuation.parameters.get(&index).cloned().unwrap_or(match parameter.sort {
                    DeclaredSort::Text => Literal::Text(String::new()),
                    DeclaredSort::Bool => Literal::Bool(false),
                    DeclaredSort::Int | DeclaredSort::Real => Literal::Number(Number::ZERO),
                })
            });
        // Unknown times can hold skewed ones back, so the two must come from the same answer of the solver.
        let admissible = self.admissible.as_ref().ok().filter(|_| valuation.times.is_empty());
        let times = actual_times(self.problem.history, &admissible.unwrap_or(valuation).times);
        Complete { unknowns: unknowns.into_values().collect(), parameters: parameters.collect(), times }
    }
}

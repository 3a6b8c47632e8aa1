//! Completes the solver's values to a whole trace, and replays them with the direct evaluator.

use std::collections::BTreeMap;

use super::outcome::Shift;
use super::symbolic::Side;
use super::{Check, Witness};
use crate::base::{Budget, DeclaredSort, Literal, Number, Reason, Verdict};
use crate::engine::{Failure, Valuation};
use crate::eval::{self, Evaluated, Evaluator};
use crate::graph::{ElementId, History, Moment, UnknownId};

/// A value for every unknown and open parameter, and the actual time of each moment that is off.
struct Complete {
    unknowns: Vec<Literal>,
    parameters: Vec<Literal>,
    times: BTreeMap<Moment, Number>,
}

impl Check<'_> {
    /// A witness for the property.
    pub(super) fn witness_of_property(
        &self,
        (verdict, valuation): &Side,
        budget: &Budget,
    ) -> Result<Witness, Failure> {
        let values = self.complete(valuation);
        let replayed = self.replay(&values, budget, |evaluator, at| evaluator.verdict(at))?;
        self.witness(*verdict, replayed, values, None)
    }

    /// A witness for one match, with only the values that its formula uses.
    pub(super) fn witness_of_match(
        &self,
        (verdict, valuation): &Side,
        tuple: &[ElementId],
        budget: &Budget,
    ) -> Result<Witness, Failure> {
        let values = self.complete(valuation);
        let truth = self.replay(&values, budget, |evaluator, at| evaluator.truth_of_match(at, tuple))?;
        // If for these values it is no match, nothing is asked of it.
        self.witness(*verdict, truth.map_or(Verdict::Holds, Verdict::from), values, Some(valuation))
    }

    /// Asks the evaluator about the whole history with these values, at the time of evaluation.
    fn replay<T>(
        &self,
        values: &Complete,
        budget: &Budget,
        ask: impl FnOnce(&Evaluator, &Number) -> Evaluated<T>,
    ) -> Result<T, Failure> {
        let problem = self.problem;
        let timeline = problem.timeline.given(&values.unknowns, &values.times).ok_or_else(disputed)?;
        let options = eval::Options {
            open: problem.open,
            parameters: values.parameters.clone(),
            budget: budget.clone(),
        };
        let at = problem.scene.at.as_ref().unwrap_or(timeline.start());
        Ok(ask(&Evaluator::on(&timeline, self.property, options), at)?)
    }

    fn witness(
        &self,
        verdict: Verdict,
        replayed: Verdict,
        values: Complete,
        used: Option<&Valuation>,
    ) -> Result<Witness, Failure> {
        if replayed != verdict {
            return Err(disputed());
        }
        let unknowns = self.problem.history.unknowns.iter().zip(values.unknowns).zip((0..).map(UnknownId));
        let unknowns = unknowns.filter(|(_, id)| used.is_none_or(|used| used.unknowns.contains_key(id)));
        let parameters = self.problem.specification.open_parameters.iter().zip(values.parameters);
        let shift = |(moment, actual)| {
            Some(Shift { recorded: self.problem.history.time(moment).known()?.clone(), actual })
        };
        Ok(Witness {
            verdict,
            values: (unknowns.map(|((unknown, value), _)| (unknown.name.clone(), value)))
                .chain(parameters.map(|(parameter, value)| (parameter.name.clone(), value)))
                .collect(),
            times: values.times.into_iter().filter_map(shift).collect(),
        })
    }

    fn complete(&self, valuation: &Valuation) -> Complete {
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
        let times = all_shifts(self.problem.history, &valuation.times);
        Complete { unknowns: unknowns.into_values().collect(), parameters: parameters.collect(), times }
    }
}

fn disputed() -> Failure {
    Reason::Disagreement("the solver's values do not replay; please report this".to_owned()).into()
}

/// The actual time of every recorded one that must be off, given those of some moments. A moment keeps its
/// recorded time unless a given one has passed it; then it is off by no more than its neighbours are.
fn all_shifts(history: &History, given: &BTreeMap<Moment, Number>) -> BTreeMap<Moment, Number> {
    let recorded = |index: usize| history.times[index].known().cloned().unwrap_or(Number::ZERO);
    let first_with = |test: &dyn Fn(&Number) -> bool| {
        history.times.partition_point(|time| !time.known().is_some_and(test))
    };
    let mut fixed: BTreeMap<usize, Number> =
        given.iter().map(|(moment, time)| (moment.0 as usize, time.clone())).collect();
    if fixed.is_empty() {
        return BTreeMap::new();
    }
    fixed.insert(0, recorded(0));
    let given: Vec<(usize, Number)> = fixed.clone().into_iter().collect();
    let mut untouched = std::collections::BTreeSet::new();
    for (position, (index, time)) in given.iter().enumerate() {
        let next = given.get(position + 1);
        let from = first_with(&|other| other > time).max(index + 1);
        let to =
            next.map_or(history.times.len(), |(next, limit)| first_with(&|other| other >= limit).min(*next));
        if from < to {
            fixed.extend([from, to - 1].map(|kept| (kept, recorded(kept))));
            untouched.extend((from + 1 < to).then_some(from));
        }
    }
    let fixed: Vec<(usize, Number)> = fixed.into_iter().collect();
    let mut shifts = BTreeMap::new();
    for (position, (index, time)) in
        fixed.iter().enumerate().filter(|(_, (index, _))| !untouched.contains(index))
    {
        let next = fixed.get(position + 1);
        let slope = next
            .and_then(|(next, limit)| (limit - time).checked_div(&(&recorded(*next) - &recorded(*index))));
        let slope = slope.unwrap_or(Number::ONE);
        for between in *index..next.map_or(history.times.len(), |(next, _)| *next) {
            shifts
                .insert(Moment(between as u32), time + &(&slope * &(&recorded(between) - &recorded(*index))));
        }
    }
    shifts.retain(|moment, actual| history.time(*moment).known().is_some_and(|recorded| recorded != actual));
    shifts
}

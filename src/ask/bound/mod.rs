//! `bound`: for exactly which values of a parameter does a property hold?
//!
//! The property is a conjunction of slices. The solver is asked for a value, among those that are left, at
//! which a slice fails. The slice then fails on the whole region around that value, which is taken out.

mod claim;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

pub use claim::{ClaimBounds, bound_claim};
use serde::Serialize;

use super::Problem;
use super::check::{Instance, Outer};
use crate::base::{Budget, DeclaredSort, Diagnostic, Number, Reason, Verdict};
use crate::encode::{Elements, Encoding, Times, ground};
use crate::engine::{Failure, Next, Part, Stage, Worker};
use crate::graph::MatchId;
use crate::mtgl::{Property, Specification};
use crate::plan::Plan;
use crate::reduce;
use crate::smt::{self, Cut, Interval, Intervals};

/// The values for which one property holds.
#[derive(Clone, Debug, Serialize)]
pub struct Bounded {
    pub name: String,
    /// Intervals joined by ` or `, or `none`. It is missing if there is a `reason`.
    pub holds_for: Option<String>,
    /// For each end of those intervals, the first instance that fails just beyond it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tightest: Vec<Tightest>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
    /// `holds` if it does for some value.
    #[serde(skip)]
    pub verdict: Verdict,
}

/// An instance that sets an end.
#[derive(Clone, Debug, Serialize)]
pub struct Tightest {
    pub value: Number,
    pub instance: Instance,
}

/// Finds the values of the open parameter `name` for which a property holds, whatever else is unknown.
pub fn bound(problem: &Problem, property: &Property, name: &str) -> Result<Bounded, Diagnostic> {
    let specification = problem.specification;
    let (index, is_whole) = numeric_parameter(specification, name)?;
    let encoding = problem.engine.settings.encoding.unwrap_or(&ground::ENCODING);
    if encoding.times != Times::Reals {
        let message = format!("the encoding `{}` cannot leave a parameter open", encoding.name);
        return Err(Diagnostic::error(message).with_help("use `ground`"));
    }
    let mut reduction = reduce::reduce(specification, property, problem.readings()[0])?;
    reduction.parameters[index].sort = DeclaredSort::Real;
    let search = Search { problem, property, encoding, index, is_whole, budget: problem.budget() };
    let admissible = problem.admissible()?.map_err(|reason| Failure { reason, costly: None });
    let name = property.name.clone();
    Ok(match admissible.and_then(|_| search.run(&Plan::new(&problem.indexed, &reduction))) {
        Ok((values, tightest)) => Bounded {
            name,
            verdict: Verdict::of(!values.0.is_empty()),
            holds_for: Some(values.to_string()),
            tightest,
            reason: None,
        },
        Err(failure) => Bounded {
            name,
            verdict: Verdict::Unknown,
            holds_for: None,
            tightest: Vec::new(),
            reason: Some(failure.reason),
        },
    })
}

/// The position of an open parameter that is a number, and whether it is an `int`.
fn numeric_parameter(specification: &Specification, name: &str) -> Result<(usize, bool), Diagnostic> {
    let Some(index) = specification.open_parameters.iter().position(|parameter| parameter.name == name)
    else {
        return Err(Diagnostic::error(format!("there is no open parameter `{name}`")));
    };
    let declared = &specification.open_parameters[index];
    if !matches!(declared.sort, DeclaredSort::Int | DeclaredSort::Real) {
        return Err(specification.source.error(declared.span, "only a number has bounds"));
    }
    Ok((index, declared.sort == DeclaredSort::Int))
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    property: &'a Property,
    encoding: &'static Encoding,
    /// Of the parameter.
    index: usize,
    /// Whether the parameter is an integer.
    is_whole: bool,
    budget: Budget,
}

impl Search<'_> {
    fn run<'p>(&'p self, plan: &'p Plan<'p>) -> Result<(Intervals, Vec<Tightest>), Failure> {
        let engine = self.problem.engine;
        let parts = engine.parts(plan, self.encoding, &self.budget)?;
        let new_state = || (Worker::new(engine, self.encoding), Intervals::all());
        let job =
            |(worker, left): &mut (Worker, Intervals), index| match self.failing(worker, &parts[index], left)
            {
                Ok(regions) if regions.is_empty() => Next::Skip,
                Ok(regions) => Next::Keep(Ok(regions)),
                Err(failure) => Next::Stop(Err(failure)),
            };
        let (mut values, mut removed) = (Intervals::all(), Vec::new());
        for (index, regions) in engine.stats.time(Stage::Decide, || engine.sweep(parts.len(), new_state, job))
        {
            for region in regions? {
                let region = if self.is_whole { region.of_integers() } else { region };
                values.remove(&region);
                removed.push((region, index));
            }
        }
        let mut tightest = Vec::new();
        for Interval(low, high) in &mut values.0 {
            let below = removed.iter().find(|(region, _)| region.1 == *low && region.0 < *low);
            let above = removed.iter().find(|(region, _)| region.0 == *high && region.1 > *high);
            if let (Cut::Beside(after_last, _), true) = (&*high, self.is_whole) {
                *high = Cut::Beside(after_last - &Number::ONE, true);
            }
            for (end, neighbour) in [(&*low, below), (&*high, above)] {
                let slice = neighbour.map(|(_, index)| parts[*index].slice());
                let id =
                    slice.and_then(|slice| Some(MatchId { elements: slice.focus?.1, onset: slice.onset }));
                if let (Cut::Beside(value, _), Some(id), Some(outer)) = (end, id, Outer::of(self.property)) {
                    let instance = outer.instance(self.problem.history, id, Verdict::Violated);
                    tightest.push(Tightest { value: value.clone(), instance });
                }
            }
        }
        Ok((values, tightest))
    }

    /// Takes the regions in which a part fails out of the values that are `left`, and returns them.
    fn failing(
        &self,
        worker: &mut Worker,
        part: &Part,
        left: &mut Intervals,
    ) -> Result<Vec<Interval>, Failure> {
        let (budget, parameters) = (&self.budget, &part.plan().reduction.parameters);
        let mut encoder = worker.encoder(part.plan().indexed);
        let parameter = encoder.vocabulary.parameter(parameters, self.index);
        let fails = worker.formula(&mut encoder, &part.opposite(), budget)?;
        let mut axioms = encoder.axioms();
        let (mut roots, mut regions) = (BTreeSet::new(), Vec::new());
        loop {
            let is_left = left.contain(encoder.terms(), parameter);
            let (answer, solver) =
                worker.solve(&mut encoder, &[&axioms[..], &[fails, is_left]].concat(), budget)?;
            if !answer.satisfiable()? {
                return Ok(regions);
            }
            let value = solver.values(&encoder.vocabulary.terms, &[parameter])?.pop();
            let value = value.as_ref().and_then(|value| value.as_number()).ok_or_else(irregular)?;
            if regions.is_empty() {
                roots = self.roots(part)?;
            }
            let region = Interval::region(&roots, value);
            // Where nothing else is unknown, the solver confirms that the part holds nowhere in the region.
            if part.plan().indexed.is_concrete() && parameters.len() == 1 {
                let holds = worker.formula(&mut encoder, part, budget)?;
                let is_inside = region.contain(encoder.terms(), parameter);
                axioms.extend(encoder.axioms());
                if worker
                    .solve(&mut encoder, &[&axioms[..], &[holds, is_inside]].concat(), budget)?
                    .0
                    .satisfiable()?
                {
                    return Err(irregular().into());
                }
            }
            left.remove(&region);
            regions.push(region);
        }
    }

    /// The values at which a part can change. They are read off its formula without element quantifiers.
    fn roots(&self, part: &Part) -> Result<BTreeSet<Number>, Failure> {
        let expanded =
            if self.encoding.elements == Elements::Expanded { self.encoding } else { &ground::ENCODING };
        let worker = Worker::new(self.problem.engine, expanded);
        let mut encoder = worker.encoder(part.plan().indexed);
        let parameter = encoder.vocabulary.parameter(&part.plan().reduction.parameters, self.index);
        let formula = worker.formula(&mut encoder, part, &self.budget)?;
        let formulas = [encoder.axioms(), vec![formula]].concat();
        Ok(smt::roots(encoder.terms(), &formulas, parameter, &self.budget)?)
    }
}

fn irregular() -> Reason {
    Reason::SolverFailed("the solver's answers do not form intervals; please report this".to_owned())
}

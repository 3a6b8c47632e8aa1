//! `sat` and `entails`: questions about properties alone, over all traces up to a size.
//!
//! The conditions are those of `check`. In place of a history's axioms stand those of a graph with history
//! of which only the numbers of nodes and edges are given. These are tried in rising order of their sum.

mod model;
mod signatures;
#[cfg(test)]
mod tests;

use std::time::Duration;

use super::check::{self, Detail};
use super::{Problem, View};
use crate::base::{Budget, Diagnostic, Literal, Verdict};
use crate::condition::Reduction;
use crate::encode::{BoundedModel, Claim, Encoder, Encoding, Rule, Signature, Times, Vocabulary, ground, uf};
use crate::engine::{Engine, Failure, Settings, Worker};
use crate::graph::History;
use crate::mtgl::{ParameterSetting, Property, PropertyFile, Specification};
use crate::plan::Slice;
use crate::reduce::{self, Reading};
use crate::trace;

/// The most elements that a search may be asked to try.
pub const MAX_ELEMENTS: usize = 40;

/// `auto` searches over uninterpreted sorts for this long, and then with the quantifiers expanded.
const UF_TIME: Duration = Duration::from_millis(400);

/// A search among all traces up to a size.
pub struct Search<'a> {
    pub file: &'a PropertyFile,
    pub parameters: &'a [ParameterSetting],
    /// The file, resolved with those parameters.
    pub specification: &'a Specification,
    pub max_elements: usize,
    pub engine: Engine<'a>,
    pub budget: Budget,
}

/// How a search ends.
#[derive(Debug)]
pub enum Finding {
    /// A smallest trace, which `check` has confirmed.
    Trace {
        text: String,
        elements: usize,
        parameters: Vec<(String, Literal)>,
    },
    /// There is none up to the size. That proves nothing about larger ones.
    Nothing {
        /// For `sat`: properties that already have no trace of that size, but do without any one of them,
        /// unless `is_minimal` is false because the solver gave up.
        conflict: Vec<String>,
        is_minimal: bool,
    },
    Unknown(String),
}

/// What a trace must do about one property.
struct Demand<'a> {
    property: &'a Property,
    holds: bool,
    /// The property's condition, and perhaps that its outer `forall` has a match.
    conditions: Vec<(Reduction, bool)>,
}

/// A worker, with its encoding and its time for the whole search.
type Attempt<'a> = (&'static Encoding, Worker<'a>, Budget);

type Found = (History, Vec<(String, Literal)>);

impl Search<'_> {
    /// A trace on which all these properties hold and their outer `forall`s have a match.
    pub fn sat(&self, properties: &[&Property]) -> Result<Finding, Diagnostic> {
        let demands: Vec<Demand> =
            properties.iter().map(|property| self.demand(property, true, true)).collect::<Result<_, _>>()?;
        let mut conflict: Vec<&Demand> = demands.iter().collect();
        let finding = self.find(&conflict)?;
        if !matches!(finding, Finding::Nothing { .. }) {
            return Ok(finding);
        }
        let (types, mut is_minimal) = (self.types(&conflict), true);
        for demand in &demands {
            let others: Vec<&Demand> =
                conflict.iter().copied().filter(|other| !std::ptr::eq(*other, demand)).collect();
            match self.smallest(&others, &types) {
                Ok(None) => conflict = others,
                Ok(Some(_)) => {}
                Err(_) => is_minimal = false,
            }
        }
        Ok(Finding::Nothing {
            conflict: conflict.iter().map(|demand| demand.property.name.clone()).collect(),
            is_minimal,
        })
    }

    /// A trace on which the premises hold and the conclusion does not.
    pub fn counterexample(
        &self,
        premises: &[&Property],
        conclusion: &Property,
    ) -> Result<Finding, Diagnostic> {
        let signed = premises.iter().map(|premise| (*premise, true)).chain([(conclusion, false)]);
        let demands: Vec<Demand> =
            signed.map(|(property, holds)| self.demand(property, holds, false)).collect::<Result<_, _>>()?;
        self.find(&demands.iter().collect::<Vec<_>>())
    }

    fn demand<'p>(
        &self,
        property: &'p Property,
        holds: bool,
        is_triggered: bool,
    ) -> Result<Demand<'p>, Diagnostic> {
        let mut conditions = vec![(reduce::reduce(self.specification, property, Reading::Finished)?, holds)];
        conditions.extend(
            reduce::reduce_trigger(self.specification, property)?
                .filter(|_| is_triggered)
                .map(|trigger| (trigger, true)),
        );
        Ok(Demand { property, holds, conditions })
    }

    fn types(&self, demands: &[&Demand]) -> [Vec<Signature>; 2] {
        let conditions: Vec<&Reduction> =
            demands.iter().flat_map(|demand| &demand.conditions).map(|(one, _)| one).collect();
        signatures::signatures(self.specification.type_graph.as_ref(), &conditions)
    }

    fn find(&self, demands: &[&Demand]) -> Result<Finding, Diagnostic> {
        if let Some(encoding) =
            self.engine.settings.encoding.filter(|encoding| encoding.times != Times::Reals)
        {
            let message = format!("the encoding `{}` needs a trace whose times are known", encoding.name);
            return Err(Diagnostic::error(message).with_help("use `uf` or `ground`"));
        }
        Ok(match self.smallest(demands, &self.types(demands)) {
            Ok(Some(found)) => self.confirmed(demands, found).unwrap_or_else(|reason| {
                Finding::Unknown(format!("`check` does not confirm the trace that was found: {reason}"))
            }),
            Ok(None) => Finding::Nothing { conflict: Vec::new(), is_minimal: true },
            Err(message) => Finding::Unknown(message),
        })
    }

    fn smallest(&self, demands: &[&Demand], types: &[Vec<Signature>; 2]) -> Result<Option<Found>, String> {
        let encodings = self
            .engine
            .settings
            .encoding
            .map_or(vec![&uf::ENCODING, &ground::ENCODING], |chosen| vec![chosen]);
        let budgets =
            [self.budget.at_most(UF_TIME), self.budget.clone()].into_iter().skip(2 - encodings.len());
        let mut workers: Vec<Attempt> = encodings
            .into_iter()
            .zip(budgets)
            .map(|(one, budget)| (one, Worker::new(self.engine, one), budget))
            .collect();
        for size in 0..=self.max_elements {
            let is_possible = |sizes: &[usize; 2]| {
                (sizes[0] > 0 || size == 0) && (0..2).all(|kind| sizes[kind] == 0 || !types[kind].is_empty())
            };
            for sizes in (0..=size).map(|edges| [size - edges, edges]).filter(is_possible) {
                let found =
                    self.of_size(&mut workers, demands, types, sizes).map_err(|failure| match size {
                        0 => failure.reason.to_string(),
                        _ => format!(
                            "{}; there is no such trace of up to {} elements",
                            failure.reason,
                            size - 1
                        ),
                    })?;
                if found.is_some() {
                    return Ok(found);
                }
            }
        }
        Ok(None)
    }

    /// Asks the first worker. One that gives up makes way for the next.
    fn of_size(
        &self,
        workers: &mut Vec<Attempt>,
        demands: &[&Demand],
        types: &[Vec<Signature>; 2],
        sizes: [usize; 2],
    ) -> Result<Option<Found>, Failure> {
        loop {
            let is_last = workers.len() == 1;
            let (encoding, worker, budget) = &mut workers[0];
            let mut attempt = || {
                let mut vocabulary = Vocabulary::default();
                let world = BoundedModel::new(&mut vocabulary, types, sizes);
                // Guards rest on knowing the graph.
                let rules = self.engine.settings.rules.without(&[Rule::Guards]);
                let mut encoder = Encoder::new(vocabulary, world, encoding, rules);
                let mut formulas = Vec::new();
                let conditions = demands.iter().flat_map(|demand| &demand.conditions);
                for (reduction, truth) in conditions.clone() {
                    let slice = &Slice::whole(&reduction.condition);
                    let claim = Claim { reduction, plan: None, slice, truth: *truth };
                    formulas.push(worker.encode(&mut encoder, claim, budget)?);
                }
                let parameters =
                    conditions.map(|(reduction, _)| &reduction.parameters[..]).next().unwrap_or_default();
                let (answer, solver) = worker.solve(&mut encoder, &formulas, budget)?;
                answer.satisfiable()?.then(|| model::read(solver, &encoder, parameters)).transpose()
            };
            match attempt() {
                Err(_) if !is_last => drop(workers.remove(0)),
                outcome => return outcome,
            }
        }
    }

    /// Checks the text of a trace as a user would.
    fn confirmed(&self, demands: &[&Demand], (history, values): Found) -> Result<Finding, String> {
        let mut text = Vec::new();
        trace::write_text(&history, &mut text).map_err(|cause| cause.to_string())?;
        let text = String::from_utf8_lossy(&text).into_owned();
        let check = || -> Result<Vec<Verdict>, Diagnostic> {
            let history = trace::read_text(&history.source, &text)?;
            let chosen = values
                .iter()
                .map(|(name, value)| ParameterSetting { name: name.clone(), value: Some(value.to_string()) });
            let specification = self.file.resolve(
                &self.parameters.iter().cloned().chain(chosen).collect::<Vec<_>>(),
                Some(&history),
            )?;
            let settings = Settings { encoding: None, ..self.engine.settings.clone() };
            let (engine, limits) = (Engine { settings: &settings, ..self.engine }, self.budget.rest());
            let problem = Problem::new(&specification, &history, &View::default(), engine, limits)?;
            let mut verdicts = Vec::new();
            for demand in demands {
                let property = specification.select(std::slice::from_ref(&demand.property.name))?;
                check::check(&problem, &property, Detail::default(), |outcome| {
                    verdicts.push(outcome.verdict)
                })?;
            }
            Ok(verdicts)
        };
        let verdicts = check().map_err(|error| error.message().to_owned())?;
        match demands.iter().zip(verdicts).find(|(demand, verdict)| *verdict != Verdict::of(demand.holds)) {
            Some((demand, verdict)) => Err(format!("`{}` is {verdict}", demand.property.name)),
            None => Ok(Finding::Trace { text, elements: history.elements.len(), parameters: values }),
        }
    }
}

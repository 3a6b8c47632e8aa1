//! Conditions whose truth depends on unknowns: which parts can fail, and for which values.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use super::concrete::{Decider, MAX_UNDECIDED};
use super::{Engine, Failure, Next, Stage, Worker};
use crate::base::{Budget, Literal, Number, Reason, ValueSort};
use crate::condition::Condition;
use crate::encode::{Claim, Elements, Encoder, Encoding, Recorded};
use crate::graph::{Moment, UnknownId};
use crate::plan::{Expander, Expansion, Prepared, Scene, Slice, Slices};
use crate::smt::Term;
use crate::solver::{Answer, ModelValue, Solver, Tuning};

/// A query with unknowns and quantifiers gets this long, before this many choices of values are tried.
const BEFORE_SAMPLING: Duration = Duration::from_millis(150);
const SAMPLES: usize = 64;

/// A condition as a conjunction: it holds exactly if each slice has the truth that is wanted of it.
pub struct Parts<'a> {
    pub prepared: &'a Prepared<'a>,
    groups: Vec<(Slices<'a>, bool)>,
}

/// One of those conjuncts.
#[derive(Clone, Debug)]
pub struct Part<'a> {
    pub prepared: &'a Prepared<'a>,
    pub slice: Slice<'a>,
    pub wanted: bool,
}

/// For which values a part that can fail does so.
#[derive(Clone, Debug)]
pub enum Range {
    All,
    Some { failing: Valuation, holding: Valuation },
}

/// Values for the unknowns that some formula uses. The others are free to be anything that is assumed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Valuation {
    pub unknowns: BTreeMap<UnknownId, Literal>,
    pub parameters: BTreeMap<usize, Literal>,
    /// Under skew, the times of moments.
    pub times: BTreeMap<Moment, Number>,
}

impl<'a> Parts<'a> {
    /// A whole condition as a single part.
    pub fn whole(prepared: &'a Prepared<'a>) -> Parts<'a> {
        Parts { prepared, groups: vec![(Slices::whole(prepared, &prepared.reduction.condition), true)] }
    }

    /// The parts in order.
    pub fn iter(&self) -> impl Iterator<Item = Part<'_>> {
        self.groups.iter().flat_map(move |(slices, wanted)| {
            (0..slices.count()).map(move |index| Part {
                prepared: self.prepared,
                slice: slices.get(index),
                wanted: *wanted,
            })
        })
    }
}

impl Part<'_> {
    /// The part that holds exactly if this one fails.
    pub fn opposite(&self) -> Self {
        Part { wanted: !self.wanted, ..self.clone() }
    }
}

impl<'e> Engine<'e> {
    /// Splits a condition into as many conjuncts as it has.
    pub fn parts<'a>(
        &self,
        prepared: &'a Prepared<'a>,
        encoding: &Encoding,
        budget: &Budget,
    ) -> Result<Parts<'a>, Failure> {
        self.conjuncts(prepared, true, encoding, budget)
    }

    /// The same for a condition's negation.
    pub fn denied_parts<'a>(
        &self,
        prepared: &'a Prepared<'a>,
        encoding: &Encoding,
        budget: &Budget,
    ) -> Result<Parts<'a>, Failure> {
        self.conjuncts(prepared, false, encoding, budget)
    }

    fn conjuncts<'a>(
        &self,
        prepared: &'a Prepared<'a>,
        truth: bool,
        encoding: &Encoding,
        budget: &Budget,
    ) -> Result<Parts<'a>, Failure> {
        let mut parts = Parts { prepared, groups: Vec::new() };
        let mut waiting = vec![(&prepared.reduction.condition, truth)];
        while let Some((condition, wanted)) = waiting.pop() {
            match (condition, wanted) {
                (Condition::Not(inner), _) => waiting.push((inner, !wanted)),
                (Condition::All(inner), true) | (Condition::Any(inner), false) => {
                    waiting.extend(inner.iter().rev().map(|part| (part, wanted)));
                }
                (Condition::Any(inner), true)
                    if matches!(&inner[..], [first, _] if first.is_future_test())
                        && prepared.scene.is_observed() =>
                {
                    waiting.push((&inner[1], true));
                }
                (_, true) => parts.groups.push((Slices::whole(prepared, condition), true)),
                (_, false) => {
                    let by_time = encoding.elements == Elements::Expanded;
                    parts.groups.push((self.slices(prepared, condition, by_time, budget)?, false));
                }
            }
        }
        Ok(parts)
    }

    /// The parts that fail for some values, or are undecided. A limit ends the list.
    pub fn failing<'a>(
        &self,
        parts: &'a Parts<'a>,
        encoding: &'static Encoding,
        budget: &Budget,
    ) -> Vec<(Part<'a>, Result<Range, Failure>)> {
        let mut failing = Vec::new();
        for (slices, wanted) in &parts.groups {
            let (prepared, cache) = (parts.prepared, Mutex::default());
            let part = |index| Part { prepared, slice: slices.get(index), wanted: *wanted };
            let new_decider = || Decider::new(Worker::new(*self, encoding), prepared, &cache, budget);
            let job = |decider: &mut _, index| match range(decider, slices.root(), &part(index), budget) {
                Ok(None) => Next::Skip,
                Ok(Some(range)) => Next::Keep(Ok(range)),
                Err(failure) if failure.is_limit() => Next::Stop(Err(decider.blaming(failure))),
                Err(failure) => Next::Keep(Err(failure)),
            };
            let found = self.stats.time(Stage::Decide, || self.sweep(slices.count(), new_decider, job));
            for (index, range) in found {
                let reach = if range.as_ref().is_err_and(Failure::is_limit) { MAX_UNDECIDED } else { 1 };
                failing.extend(
                    (index..slices.count().min(index + reach)).map(|index| (part(index), range.clone())),
                );
            }
        }
        failing
    }
}

fn range<'a>(
    decider: &mut Decider<'a>,
    root: &'a Condition,
    part: &Part,
    budget: &Budget,
) -> Result<Option<Range>, Failure> {
    decider.expand(root, &part.slice)?;
    // A slice with a shape touches no unknown.
    if decider.expander.as_ref().is_some_and(|expander| expander.shape().is_some()) {
        return Ok((decider.truth(&part.slice, budget)? != part.wanted).then_some(Range::All));
    }
    let expansion = decider.expander.as_ref().map(Expander::expansion);
    let mut ask = |part: &Part| {
        let mut encoder = decider.worker.encoder(part.prepared.scene);
        let formula = decider.worker.formula(&mut encoder, part, expansion, budget)?;
        decider.worker.valuation(&mut encoder, part.prepared, formula, budget)
    };
    let Some(failing) = ask(&part.opposite())? else { return Ok(None) };
    Ok(Some(ask(part)?.map_or(Range::All, |holding| Range::Some { failing, holding })))
}

impl Worker<'_> {
    /// A new encoder with this worker's encoding and rules.
    pub fn encoder<'s>(&self, scene: &'s Scene<'s>) -> Encoder<Recorded<'s>> {
        Encoder::for_scene(scene, self.encoding, self.engine.settings.rules)
    }

    /// The formula that a part holds. Its slice is expanded here unless that has been done.
    pub fn formula(
        &self,
        encoder: &mut Encoder<Recorded>,
        part: &Part,
        expansion: Option<&Expansion>,
        budget: &Budget,
    ) -> Result<Term, Failure> {
        let mut expander = self
            .encoding
            .merging()
            .filter(|_| expansion.is_none())
            .map(|merging| Expander::new(part.prepared, merging, budget));
        expander.iter_mut().try_for_each(|expander| expander.expand(part.slice.root, &part.slice))?;
        let expansion = expansion.or(expander.as_ref().map(Expander::expansion));
        self.encode(encoder, Claim::new(part.prepared, &part.slice, expansion, part.wanted), budget)
    }

    /// Values for which all of some parts hold. Parts that share an unknown are not independent, so this is
    /// one query.
    pub fn joint(&mut self, parts: &[Part], budget: &Budget) -> Result<Option<Valuation>, Failure> {
        let Some(Part { prepared, .. }) = parts.first() else { return Ok(Some(Valuation::default())) };
        let mut encoder = self.encoder(prepared.scene);
        let formulas: Vec<Term> = parts
            .iter()
            .map(|part| self.formula(&mut encoder, part, None, budget))
            .collect::<Result<_, _>>()?;
        let formula = encoder.terms().and(formulas);
        self.valuation(&mut encoder, prepared, formula, budget)
    }

    /// Values for all of a history's unknowns that meet its assumptions, if there are any.
    pub fn admissible(&mut self, scene: &Scene, budget: &Budget) -> Result<Option<Valuation>, Failure> {
        let mut encoder = self.encoder(scene);
        encoder.world.assume_everything(&mut encoder.vocabulary);
        let (answer, solver) = self.solve(&mut encoder, &[], budget)?;
        answer.satisfiable()?.then(|| read(solver, &encoder, scene, &[])).transpose()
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

    fn valuation(
        &mut self,
        encoder: &mut Encoder<Recorded>,
        prepared: &Prepared,
        formula: Term,
        budget: &Budget,
    ) -> Result<Option<Valuation>, Failure> {
        let sorts: Vec<ValueSort> =
            prepared.reduction.parameters.iter().map(|one| one.sort.value_sort()).collect();
        let mut formulas = [encoder.axioms(), vec![formula]].concat();
        if encoder.tuning(true) == Tuning::Alternating {
            let (answer, solver) = self.solve(encoder, &formulas, &budget.at_most(BEFORE_SAMPLING))?;
            if let Ok(is_sat) = answer.satisfiable() {
                return is_sat.then(|| read(solver, encoder, prepared.scene, &sorts)).transpose();
            }
            formulas = self.sampled(encoder, formulas, budget)?;
        }
        let (answer, solver) = self.solve(encoder, &formulas, budget)?;
        answer.satisfiable()?.then(|| read(solver, encoder, prepared.scene, &sorts)).transpose()
    }
}

/// The values that a model gives to the unknowns in use. `parameters` has the parameters' sorts.
fn read(
    solver: &mut dyn Solver,
    encoder: &Encoder<Recorded>,
    scene: &Scene,
    parameters: &[ValueSort],
) -> Result<Valuation, Failure> {
    let (history, vocabulary) = (scene.index.history, &encoder.vocabulary);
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
        times: encoder.world.skewed().keys().copied().zip(literals.filter_map(number)).collect(),
    })
}

//! The translation of residuals, for `ground` and `qf`: no elements are left, only times and values.

mod quantifiers;
mod test_points;

use rustc_hash::FxHashMap;

use super::bounds::{Bounds, End};
use super::{Encoder, Recorded, Rule, Times, Vocabulary, World};
use crate::base::budget::Meter;
use crate::base::{Budget, Number, Reason};
use crate::condition::{Parameter, Variable};
use crate::plan::{Cut, Side, Stretch};
use crate::residual::{Node, Operation, Residual, Value};
use crate::smt::{Sort, Term, Terms};

/// The time at which something is read. Test points need its number too.
#[derive(Clone, Debug)]
struct Now {
    term: Term,
    number: Option<Number>,
}

struct Translator<'t, 'a> {
    vocabulary: &'t mut Vocabulary,
    world: &'t mut Recorded<'a>,
    has_real_quantifiers: &'t mut bool,
    parameters: &'t [Parameter],
    /// Whether a time quantifier over mere bounds is replaced by comparisons of those bounds.
    eliminates: bool,
    has_test_points: bool,
    meter: Meter,
    frozen: FxHashMap<Variable, Term>,
    /// What has been translated under the present `frozen`, by the time at which it is read.
    formulas: FxHashMap<(Residual, Term, bool), Term>,
    values: FxHashMap<(Value, Term), Term>,
}

type Translated = Result<Term, Reason>;

impl Encoder<Recorded<'_>> {
    /// The formula that a residual, which does not depend on now, has a truth value. Like every formula
    /// of an encoder it must not be negated.
    pub fn encode_residual(
        &mut self,
        residual: &Residual,
        parameters: &[Parameter],
        truth: bool,
        budget: &Budget,
    ) -> Translated {
        let now = Now { term: self.terms().real(0), number: None };
        let mut translator = Translator {
            vocabulary: &mut self.vocabulary,
            world: &mut self.world,
            has_real_quantifiers: &mut self.has_real_quantifiers,
            parameters,
            eliminates: self.rules.has(Rule::Earliest),
            has_test_points: self.encoding.times == Times::TestPoints,
            meter: budget.meter(),
            frozen: FxHashMap::default(),
            formulas: FxHashMap::default(),
            values: FxHashMap::default(),
        };
        let formula = translator.formula(residual, &now, truth)?;
        Ok(self.terms().signed(truth, formula))
    }
}

impl Translator<'_, '_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.vocabulary.terms
    }

    /// A residual that stands under an even number of negations if `positive`, else under an odd one.
    fn formula(&mut self, residual: &Residual, now: &Now, positive: bool) -> Translated {
        self.meter.step()?;
        let node = match (residual, residual.node()) {
            (_, Some(node)) => node,
            (Residual::During(signal), _) => {
                let cases: Vec<Term> =
                    signal.stretches().map(|one| self.bounds(&one).contain(self.terms(), now.term)).collect();
                return Ok(self.terms().or(cases));
            }
            _ => return Ok(Term::truth(residual.is(true))),
        };
        let key = (residual.clone(), if residual.facts().varies { now.term } else { Term::TRUE }, positive);
        if let Some(known) = self.formulas.get(&key) {
            return Ok(*known);
        }
        let formula = self.node(node, now, positive)?;
        self.formulas.insert(key, formula);
        Ok(formula)
    }

    fn node(&mut self, node: &Node, now: &Now, positive: bool) -> Translated {
        Ok(match node {
            Node::Not(inner) => {
                let inner = self.formula(inner, now, !positive)?;
                self.terms().not(inner)
            }
            Node::All(parts) | Node::Any(parts) => {
                let parts: Vec<Term> =
                    parts.iter().map(|part| self.formula(part, now, positive)).collect::<Result<_, _>>()?;
                if matches!(node, Node::All(_)) { self.terms().and(parts) } else { self.terms().or(parts) }
            }
            Node::Until(until) if self.has_test_points => self.at_test_points(until, now)?,
            Node::Until(until) => self.until(until, now, positive)?,
            Node::At(time, body) => {
                let then = self.time(time, now)?;
                self.formula(body, &then, positive)?
            }
            Node::Reached { time, strictly } => {
                let time = self.value(time, now)?;
                if *strictly {
                    self.terms().less(time, now.term)
                } else {
                    self.terms().at_most(time, now.term)
                }
            }
            Node::Compare(left, comparison, right) => {
                let (left, right) = (self.value(left, now)?, self.value(right, now)?);
                self.terms().compare(left, *comparison, right)
            }
            Node::TooManyWalks => {
                let reason =
                    "a path depends on unknown or skewed times or values, and has too many walks to list";
                return Err(Reason::TooLarge(reason.to_owned()));
            }
            Node::Remark(span, words) => self.vocabulary.remark(*span, words),
            Node::Freeze(variable, value, body) => {
                let value = self.value(value, now)?;
                self.frozen.insert(*variable, value);
                let outer = (std::mem::take(&mut self.formulas), std::mem::take(&mut self.values));
                let body = self.formula(body, now, positive)?;
                (self.formulas, self.values) = outer;
                body
            }
        })
    }

    fn value(&mut self, value: &Value, now: &Now) -> Translated {
        let operation = match value {
            Value::Literal(literal) => return Ok(self.vocabulary.literal(literal)),
            Value::Recorded(assigned) => return Ok(self.world.named(self.vocabulary, assigned)),
            Value::Unknown(unknown) => return Ok(self.world.unknown(self.vocabulary, *unknown)),
            Value::Parameter(index) => return Ok(self.vocabulary.parameter(self.parameters, *index)),
            Value::Time(moment) => return Ok(self.world.moment(self.vocabulary, *moment)),
            Value::Frozen(variable) => return Ok(self.frozen[variable]),
            Value::Operation(operation) => operation,
        };
        if let Some((time, distance)) = value.as_moved_time() {
            let (time, distance) = (self.known(time.clone()).term, self.terms().real(distance.clone()));
            return Ok(self.terms().add(time, distance));
        }
        if let Some(known) = self.values.get(&(value.clone(), now.term)) {
            return Ok(*known);
        }
        let term = match &**operation {
            Operation::Arithmetic(left, operator, right) => {
                let (left, right) = (self.value(left, now)?, self.value(right, now)?);
                self.vocabulary.arithmetic(left, *operator, right)
            }
            Operation::Sum(parts) => {
                let parts: Vec<Term> =
                    parts.iter().map(|part| self.value(part, now)).collect::<Result<_, _>>()?;
                self.terms().sum(Sort::Real, parts)
            }
            Operation::Apply(function, arguments) => {
                let arguments: Vec<Term> =
                    arguments.iter().map(|it| self.value(it, now)).collect::<Result<_, _>>()?;
                self.vocabulary.function(function, &arguments)?.value
            }
            Operation::Cases(first, cases) => {
                let mut before = self.value(first, now)?;
                for (when, value) in cases {
                    let (when, value) = (self.formula(when, now, true)?, self.value(value, now)?);
                    before = self.terms().ite(when, value, before);
                }
                before
            }
            Operation::At(time, value) => {
                let then = self.time(time, now)?;
                self.value(value, &then)?
            }
        };
        self.values.insert((value.clone(), now.term), term);
        Ok(term)
    }

    fn time(&mut self, time: &Value, now: &Now) -> Result<Now, Reason> {
        Ok(match time.number() {
            Some(number) => self.known(number.clone()),
            None => Now { term: self.value(time, now)?, number: None },
        })
    }

    fn known(&mut self, time: Number) -> Now {
        Now { term: self.world.time(self.vocabulary, &time), number: Some(time) }
    }

    /// A stretch of fixed times.
    fn bounds(&mut self, stretch: &Stretch) -> Bounds {
        ends_of(stretch, |time| self.world.time(self.vocabulary, time))
    }
}

/// The bounds of a stretch, given the term for each of its numbers.
fn ends_of(stretch: &Stretch, mut term: impl FnMut(&Number) -> Term) -> Bounds {
    let mut end = |cut: &Cut, closed: Side| -> Vec<End> {
        if let Cut::At(time, side) = cut { vec![(term(time), *side == closed)] } else { Vec::new() }
    };
    Bounds {
        present: Term::TRUE,
        lower: end(&stretch.from, Side::Before),
        upper: end(&stretch.to, Side::After),
    }
}

//! The translation of whole conditions, in which the solver chooses the elements or tries them all.

mod candidates;
mod elements;
mod matches;
mod paths;
mod totals;
mod until;

use std::rc::Rc;

use super::regions::{Numbers, Regions};
use super::sorts::{Domain, Sorts};
use super::vocabulary::Partial;
use super::world::{Landmark, Room};
use super::{Claim, Encoder, Rule, Rules, Times, Vocabulary, World};
use crate::base::budget::Meter;
use crate::base::{Budget, Function, Reason};
use crate::condition::{self, Condition, Link, Piece, Variable};
use crate::graph::ElementId;
use crate::smt::{Term, Terms};

/// An element in a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    /// The encoder has chosen it.
    Known(ElementId),
    /// The solver chooses it from a domain.
    Chosen(Term, Domain),
}

/// A time in a formula and, where times are points, the values that it can have.
#[derive(Clone, Debug)]
struct Time {
    term: Term,
    values: Rc<Numbers>,
}

struct Translator<'t> {
    vocabulary: &'t mut Vocabulary,
    world: &'t mut dyn World,
    sorts: &'t mut Sorts,
    has_real_quantifiers: &'t mut bool,
    claim: Claim<'t>,
    rules: Rules,
    /// Whether the solver chooses elements.
    has_sorts: bool,
    /// Present where times are points.
    regions: Option<Regions<'t>>,
    /// The links that bind the condition's edges. They hold wherever their edge is bound.
    links: Vec<Link>,
    budget: Budget,
    meter: Meter,
    elements: Vec<Element>,
    times: Vec<Time>,
    values: Vec<Partial>,
}

type Translated = Result<Term, Reason>;

/// The formula of a claim.
pub fn translate<W: World>(encoder: &mut Encoder<W>, claim: Claim, budget: &Budget) -> Translated {
    let concrete = claim.plan.filter(|plan| encoder.rules.has(Rule::Points) && plan.is_concrete());
    let time_style = if concrete.is_some() { Times::PointSorts } else { encoder.encoding.times };
    let with_points = claim.plan.filter(|_| time_style != Times::Reals);
    let regions = with_points.map(|plan| Regions::new(plan, claim.slice.root, budget.meter()));
    let origin_values = with_points.and_then(|plan| plan.indexed.origin().single().cloned());
    let origin = Time {
        term: encoder.world.landmark(&mut encoder.vocabulary, Landmark::Origin),
        values: Rc::new(origin_values.into_iter().collect()),
    };
    let mut links = Vec::new();
    Piece::Condition(claim.slice.root).walk(&mut |piece| {
        if let Piece::Pattern(pattern) = piece {
            links.extend(pattern.links.iter().filter(|link| pattern.fresh.contains(&link.edge)));
        }
    });
    let count = claim.reduction.variables.len();
    let mut translator = Translator {
        vocabulary: &mut encoder.vocabulary,
        world: &mut encoder.world,
        sorts: &mut encoder.sorts,
        has_real_quantifiers: &mut encoder.has_real_quantifiers,
        claim,
        rules: encoder.rules,
        has_sorts: encoder.encoding.elements != super::Elements::Expanded,
        regions,
        links,
        budget: budget.clone(),
        meter: budget.meter(),
        elements: vec![Element::Known(ElementId(0)); count],
        times: vec![origin; count],
        values: vec![Partial::of(Term::FALSE); count],
    };
    let formula = translator.condition(claim.slice.root, claim.truth)?;
    Ok(translator.terms().signed(claim.truth, formula))
}

impl<'t> Translator<'t> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.vocabulary.terms
    }

    fn time(&self, variable: Variable) -> Term {
        self.times[variable.index()].term
    }

    fn lacks_room(&mut self, room: Room) -> Term {
        self.world.lacks_room(self.vocabulary, self.claim.reduction, room)
    }

    /// A condition that stands under an even number of negations if `positive`, else under an odd one.
    fn condition(&mut self, condition: &'t Condition, positive: bool) -> Translated {
        self.meter.step()?;
        Ok(match condition {
            Condition::Constant(truth) => Term::truth(*truth),
            Condition::Not(inner) => {
                let inner = self.condition(inner, !positive)?;
                self.terms().not(inner)
            }
            Condition::All(parts) | Condition::Any(parts) => {
                let parts: Vec<Term> =
                    parts.iter().map(|part| self.condition(part, positive)).collect::<Result<_, _>>()?;
                if matches!(condition, Condition::All(_)) {
                    self.terms().and(parts)
                } else {
                    self.terms().or(parts)
                }
            }
            Condition::Compare { left, comparison, right } => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                let outcome = self.terms().compare(left.value, *comparison, right.value);
                let exact = self.terms().and([left.present, right.present, outcome]);
                let is_open = self.lacks_room(Room::Comparison(condition));
                self.terms().ite(is_open, Term::truth(positive), exact)
            }
            Condition::Same(left, right) => self.same(*left, *right),
            Condition::Alive { element, at } => self.alive(&[*element], &[], self.time(*at), false),
            Condition::Observed(time) => {
                let (time, end) = (self.time(*time), self.world.landmark(self.vocabulary, Landmark::End));
                self.terms().at_most(time, end)
            }
            Condition::Path(path) => self.path(path, positive)?,
            Condition::Match(found) => self.matched(found, positive)?,
            Condition::Until(until) => {
                let formula = self.until(until, positive)?;
                self.vocabulary.labelled(until.right.span, formula)
            }
            Condition::Let { variable, value, body } => {
                self.values[variable.index()] = self.term(value)?;
                self.condition(body, positive)?
            }
        })
    }

    fn term(&mut self, term: &'t condition::Term) -> Result<Partial, Reason> {
        Ok(match term {
            condition::Term::Literal(literal) => Partial::of(self.vocabulary.literal(literal)),
            condition::Term::Parameter(index) => {
                Partial::of(self.vocabulary.parameter(&self.claim.reduction.parameters, *index))
            }
            condition::Term::Variable(variable) => self.values[variable.index()],
            condition::Term::Attribute { element, key, at } => self.attribute(*element, key, self.time(*at)),
            condition::Term::Created(element) => Partial::of(self.created(*element)),
            condition::Term::Arithmetic(left, operator, right) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                let value = self.vocabulary.arithmetic(left.value, *operator, right.value);
                Partial { present: self.terms().and([left.present, right.present]), value }
            }
            condition::Term::Apply(function, arguments) => self.call(function, arguments)?,
            condition::Term::Identity(element) => Partial::of(self.identity(*element)),
            condition::Term::Total { aggregate, pattern, summand } => {
                self.total(*aggregate, pattern, summand)?
            }
        })
    }

    fn call(&mut self, function: &Function, arguments: &'t [condition::Term]) -> Result<Partial, Reason> {
        let known: Vec<Partial> = arguments.iter().map(|it| self.term(it)).collect::<Result<_, _>>()?;
        let values = Vec::from_iter(known.iter().map(|it| it.value));
        let result = match self.claim.plan.filter(|plan| plan.is_concrete() && !function.is_arithmetic()) {
            Some(plan) => {
                let table = Regions::new(plan, self.claim.slice.root, self.budget.meter())
                    .table(function, arguments)?;
                self.vocabulary.look_up(&table, function.sort(), &values)
            }
            None => self.vocabulary.function(function, &values)?,
        };
        Ok(result.needing(self.terms(), &known))
    }
}

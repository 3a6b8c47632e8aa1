//! What is known of the variables while a condition is expanded, and what follows for terms and filters.

use super::{Clock, Period, Point, Prepared};
use crate::base::{Comparison, Literal, Number};
use crate::condition::{Bound, Condition, Direction, Key, Term, Variable, Window};
use crate::graph::{Element, ElementId, History, Value};

/// The element of a variable that is not bound.
pub const UNBOUND: ElementId = ElementId(u32::MAX);

/// A value that a term has at all the times that matter.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Known<'a> {
    Missing,
    Number(Number),
    Text(&'a str),
    Bool(bool),
}

/// The bounds of a window as numbers, cut to distances that are not negative.
#[derive(Clone, Debug)]
pub struct Distances {
    pub near: (Number, bool),
    pub far: Option<(Number, bool)>,
    /// If not, these are wider than the real bounds.
    pub are_exact: bool,
}

/// The variables' elements, the periods in which their times lie, and their values if known.
#[derive(Debug)]
pub struct Bindings<'a> {
    pub prepared: &'a Prepared<'a>,
    pub history: &'a History,
    pub clock: &'a Clock,
    pub elements: Vec<ElementId>,
    pub periods: Vec<Period>,
    pub values: Vec<Option<Known<'a>>>,
}

impl<'a> Known<'a> {
    /// A value of the history, unless it is unknown.
    #[inline]
    pub fn of(history: &'a History, value: Option<&Value>) -> Option<Known<'a>> {
        match value {
            None => Some(Known::Missing),
            Some(Value::Number(number)) => Some(Known::Number(number.clone())),
            Some(Value::Text(symbol)) => Some(Known::Text(history.symbols.text(*symbol))),
            Some(Value::Bool(truth)) => Some(Known::Bool(*truth)),
            Some(Value::Unknown(_)) => None,
        }
    }

    /// As a value of the history, if that can have it.
    pub fn to_value(&self, history: &History) -> Option<Value> {
        match self {
            Known::Missing => None,
            Known::Number(number) => Some(Value::Number(number.clone())),
            Known::Text(text) => history.symbols.find(text).map(Value::Text),
            Known::Bool(truth) => Some(Value::Bool(*truth)),
        }
    }

    /// The outcome of a comparison, if what is known of its sides settles it.
    #[inline]
    pub fn compare(left: Option<Known>, comparison: Comparison, right: Option<Known>) -> Option<bool> {
        match (left, right) {
            (Some(Known::Missing), _) | (_, Some(Known::Missing)) => Some(false),
            (left, right) => Some(comparison.accepts(left?.cmp(&right?))),
        }
    }

    /// The result of arithmetic, if what is known of its operands settles it.
    pub fn combine(
        left: Option<Known<'a>>,
        operation: impl FnOnce(&Number, &Number) -> Number,
        right: Option<Known<'a>>,
    ) -> Option<Known<'a>> {
        match (left, right) {
            (Some(Known::Number(left)), Some(Known::Number(right))) => {
                Some(Known::Number(operation(&left, &right)))
            }
            (Some(Known::Missing), _) | (_, Some(Known::Missing)) => Some(Known::Missing),
            _ => None,
        }
    }
}

impl Distances {
    /// The distances of a window whose bounds have these values; `None` if one is missing.
    pub fn new(window: &Window, near: Option<Known>, far: Option<Known>) -> Option<Distances> {
        let mut are_exact = true;
        let mut number = |bound: &Bound, value: Option<Known>| match value {
            Some(Known::Number(distance)) => Some(Some((distance, bound.closed))),
            Some(_) => None,
            None => {
                are_exact = false;
                Some(None)
            }
        };
        let near = number(&window.near, near)?.filter(|(distance, _)| !distance.is_negative());
        let far = window.far.as_ref().map_or(Some(None), |bound| number(bound, far))?;
        Some(Distances { near: near.unwrap_or((Number::ZERO, true)), far, are_exact })
    }

    /// A period that holds the window of every time in `origin`.
    pub fn period(&self, origin: &Period, direction: Direction) -> Period {
        let ((near, near_closed), far) = (&self.near, self.far.as_ref());
        if origin.is_empty() || far.is_some_and(|(far, _)| far < near) {
            return Period::EMPTY;
        }
        match direction {
            Direction::Later => Period {
                from: origin.from.shifted(direction, near),
                to: far.map_or(Point::Never, |(far, _)| origin.to.shifted(direction, far)),
                open: far.is_some_and(|(_, closed)| origin.open || !closed),
            },
            Direction::Earlier => Period {
                from: far.map_or(Point::Dawn, |(far, _)| origin.from.shifted(direction, far)),
                to: origin.to.shifted(direction, near),
                open: origin.open || !near_closed,
            },
        }
    }
}

impl<'a> Bindings<'a> {
    /// Nothing is bound but the time of evaluation.
    pub fn new(prepared: &'a Prepared<'a>) -> Bindings<'a> {
        let count = prepared.reduction.variables.len();
        let mut periods = vec![Period::ALWAYS; count];
        periods[prepared.reduction.origin.index()] = prepared.scene.origin();
        Bindings {
            prepared,
            history: prepared.history(),
            clock: &prepared.scene.index.clock,
            elements: vec![UNBOUND; count],
            periods,
            values: vec![None; count],
        }
    }

    /// The element of a bound variable.
    #[inline]
    pub fn element(&self, variable: Variable) -> &'a Element {
        self.history.element(self.elements[variable.index()])
    }

    /// Binds variables to elements.
    #[inline]
    pub fn bind(&mut self, variables: &[Variable], tuple: &[ElementId]) {
        variables
            .iter()
            .zip(tuple)
            .for_each(|(variable, element)| self.elements[variable.index()] = *element);
    }

    /// The value of an attribute, if it is known and the same throughout a period.
    #[inline]
    pub fn attribute(&self, element: ElementId, key: &Key, period: &Period) -> Option<Known<'a>> {
        let timelines = self.prepared.timelines(key);
        match &timelines.of(element)[timelines.during(self.history, self.clock, element, period)] {
            [] => Some(Known::Missing),
            [(_, value)] => Known::of(self.history, value.as_ref()),
            _ => None,
        }
    }

    /// The value of a term, if it is known without looking for matches.
    pub fn value(&self, term: &'a Term) -> Option<Known<'a>> {
        let bound =
            |variable: &Variable| Some(self.elements[variable.index()]).filter(|element| *element != UNBOUND);
        match term {
            Term::Literal(Literal::Number(number)) => Some(Known::Number(number.clone())),
            Term::Literal(Literal::Text(text)) => Some(Known::Text(text)),
            Term::Literal(Literal::Bool(truth)) => Some(Known::Bool(*truth)),
            Term::Variable(variable) => self.values[variable.index()].clone(),
            Term::Attribute { element, key, at } => {
                self.attribute(bound(element)?, key, &self.periods[at.index()])
            }
            Term::Created(element) => {
                self.clock.exact(self.history.element(bound(element)?).created).cloned().map(Known::Number)
            }
            Term::Arithmetic(left, operator, right) => {
                Known::combine(self.value(left), |a, b| operator.apply(a, b), self.value(right))
            }
            Term::Parameter(_) | Term::Total { .. } => None,
        }
    }

    /// The truth of a filter, if it is known without looking for matches.
    pub fn truth(&self, condition: &'a Condition) -> Option<bool> {
        let junction = |parts: &'a [Condition], decisive: bool| {
            let mut outcome = Some(!decisive);
            for part in parts {
                match self.truth(part) {
                    Some(truth) if truth == decisive => return Some(decisive),
                    Some(_) => {}
                    None => outcome = None,
                }
            }
            outcome
        };
        match condition {
            Condition::Constant(truth) => Some(*truth),
            Condition::Not(inner) => self.truth(inner).map(|truth| !truth),
            Condition::All(parts) => junction(parts, false),
            Condition::Any(parts) => junction(parts, true),
            Condition::Compare { left, comparison, right } => {
                Known::compare(self.value(left), *comparison, self.value(right))
            }
            Condition::Same(left, right) => {
                let pair = [self.elements[left.index()], self.elements[right.index()]];
                (!pair.contains(&UNBOUND)).then_some(pair[0] == pair[1])
            }
            _ => None,
        }
    }

    /// The distances of a window, as far as they are known without looking for matches.
    pub fn distances(&self, window: &'a Window) -> Option<Distances> {
        let far = window.far.as_ref().and_then(|far| self.value(&far.distance));
        Distances::new(window, self.value(&window.near.distance), far)
    }

    /// A period that holds all times of a window.
    pub fn reach(&self, window: &Window, distances: Option<&Distances>) -> Period {
        let origin = &self.periods[window.origin.index()];
        let mut period =
            distances.map_or(Period::EMPTY, |distances| distances.period(origin, window.direction));
        period.start_by(self.clock.earliest(History::START));
        period
    }
}

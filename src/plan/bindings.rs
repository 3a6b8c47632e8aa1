//! What the variables stand for at some point of a condition, and what that settles of terms and filters.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::postings::LastCuts;
use super::{Clock, Cut, Plan, Side, Stretch};
use crate::base::{Comparison, Function, Literal, Number};
use crate::condition::{Condition, Direction, Key, Operator, Term, Variable, Window};
use crate::graph::{Element, ElementId, History, Value};

/// The element of a variable that is not bound.
pub const UNBOUND: ElementId = ElementId(u32::MAX);

/// A value that a term has at all the times that matter.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Known<'a> {
    Missing,
    Number(Number),
    Text(Cow<'a, str>),
    Bool(bool),
}

/// One of the things, bound outside, on which a part of a condition depends.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Input<'a> {
    Element(ElementId),
    Value(Known<'a>),
    Irrelevant,
}

/// The variables' elements, and their values if known.
#[derive(Debug)]
pub struct Bindings<'a> {
    pub plan: &'a Plan<'a>,
    pub history: &'a History,
    pub clock: &'a Clock<'a>,
    pub elements: Vec<ElementId>,
    pub values: Vec<Option<Known<'a>>>,
    pub(super) last_cuts: LastCuts,
}

impl<'a> From<&'a Literal> for Known<'a> {
    #[inline]
    fn from(literal: &'a Literal) -> Known<'a> {
        match literal {
            Literal::Number(number) => Known::Number(number.clone()),
            Literal::Text(text) => Known::Text(text.into()),
            Literal::Bool(truth) => Known::Bool(*truth),
        }
    }
}

impl<'a> Known<'a> {
    /// A value of the history, unless it is unknown.
    #[inline]
    pub fn of(history: &'a History, value: Option<&Value>) -> Option<Known<'a>> {
        match value {
            None => Some(Known::Missing),
            Some(Value::Number(number)) => Some(Known::Number(number.clone())),
            Some(Value::Text(symbol)) => Some(Known::Text(history.symbols.text(*symbol).into())),
            Some(Value::Bool(truth)) => Some(Known::Bool(*truth)),
            Some(Value::Unknown(_)) => None,
        }
    }

    /// The result of a function.
    pub fn apply<'k>(
        function: &Function,
        arguments: impl IntoIterator<Item = &'k Known<'k>>,
    ) -> Known<'static> {
        let arguments: Option<SmallVec<[Literal; 2]>> = arguments.into_iter().map(Known::literal).collect();
        Known::owning(arguments.and_then(|arguments| function.apply(&arguments)))
    }

    /// A constant that may be missing.
    pub fn owning(literal: Option<Literal>) -> Known<'static> {
        match literal {
            None => Known::Missing,
            Some(Literal::Number(number)) => Known::Number(number),
            Some(Literal::Text(text)) => Known::Text(text.into()),
            Some(Literal::Bool(truth)) => Known::Bool(truth),
        }
    }

    /// As a constant, unless it is missing.
    pub fn literal(&self) -> Option<Literal> {
        match self {
            Known::Missing => None,
            Known::Number(number) => Some(Literal::Number(number.clone())),
            Known::Text(text) => Some(Literal::Text(text.as_ref().to_owned())),
            Known::Bool(truth) => Some(Literal::Bool(*truth)),
        }
    }

    /// The number that it is, if any.
    pub fn number(&self) -> Option<&Number> {
        if let Known::Number(number) = self { Some(number) } else { None }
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

    /// The outcome of a comparison, which is false if a side is missing.
    #[inline]
    pub fn compare(&self, comparison: Comparison, other: &Known) -> bool {
        *self != Known::Missing && *other != Known::Missing && comparison.accepts(self.cmp(other))
    }

    /// The result of arithmetic, which is missing if an operand is.
    pub fn combine(&self, operator: Operator, other: &Known) -> Known<'a> {
        self.number().zip(other.number()).map_or(Known::Missing, |(a, b)| Known::Number(operator.apply(a, b)))
    }
}

impl Input<'_> {
    /// A copy that borrows nothing.
    pub fn owned(&self) -> Input<'static> {
        match self {
            Input::Element(element) => Input::Element(*element),
            Input::Value(known) => Input::Value(Known::owning(known.literal())),
            Input::Irrelevant => Input::Irrelevant,
        }
    }
}

/// The signed distances from a window's origin to its times, given those of its bounds that are known.
pub fn offsets(window: &Window, near: Option<&Number>, far: Option<&Number>) -> Stretch {
    let cut = |distance: &Number, is_after| {
        Cut::At(distance.clone(), if is_after { Side::After } else { Side::Before })
    };
    let mut distances = Stretch::beyond(Cut::before(Number::ZERO), Direction::Later);
    near.inspect(|near| distances.start_by(cut(near, !window.near.closed)));
    far.zip(window.far.as_ref()).inspect(|(far, bound)| distances.end_by(cut(far, bound.closed)));
    if window.direction == Direction::Later { distances } else { distances.mirrored() }
}

impl<'a> Bindings<'a> {
    /// Nothing is bound.
    pub fn new(plan: &'a Plan<'a>) -> Bindings<'a> {
        let count = plan.reduction.variables.len();
        Bindings {
            plan,
            history: plan.history(),
            clock: &plan.indexed.index.clock,
            elements: vec![UNBOUND; count],
            values: vec![None; count],
            last_cuts: LastCuts::default(),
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

    /// The value of an attribute, if it is known and the same throughout a stretch.
    #[inline]
    pub fn attribute(&self, element: ElementId, key: &Key, now: &Stretch) -> Option<Known<'a>> {
        match &self.plan.timelines(key).during(self.history, self.clock, element, now)[..] {
            [] => Some(Known::Missing),
            [(_, value)] => Known::of(self.history, value.as_ref()),
            _ => None,
        }
    }

    /// The value of a term, if it is the same throughout a stretch and known without looking for matches.
    pub fn value(&self, term: &'a Term, now: &Stretch) -> Option<Known<'a>> {
        let bound =
            |variable: &Variable| Some(self.elements[variable.index()]).filter(|element| *element != UNBOUND);
        match term {
            Term::Literal(literal) => Some(literal.into()),
            Term::Variable(variable) => self.values[variable.index()].clone(),
            Term::Attribute { element, key, .. } => self.attribute(bound(element)?, key, now),
            Term::Created(element) => {
                self.clock.exact(self.history.element(bound(element)?).created).cloned().map(Known::Number)
            }
            Term::Arithmetic(left, operator, right) => {
                Some(self.value(left, now)?.combine(*operator, &self.value(right, now)?))
            }
            Term::Apply(function, arguments) => self.result(function, arguments, now),
            Term::Identity(element) => Some(Known::Number(i64::from(bound(element)?.0).into())),
            Term::Parameter(_) | Term::Total { .. } => None,
        }
    }

    /// Kept out of [`Bindings::value`], which most terms leave sooner without it.
    #[inline(never)]
    fn result(&self, function: &Function, arguments: &'a [Term], now: &Stretch) -> Option<Known<'a>> {
        let arguments: SmallVec<[Known; 2]> =
            arguments.iter().map(|it| self.value(it, now)).collect::<Option<_>>()?;
        Some(Known::apply(function, &arguments[..]))
    }

    /// The same for the truth of a filter.
    pub fn truth(&self, condition: &'a Condition, now: &Stretch) -> Option<bool> {
        let junction = |parts: &'a [Condition], decisive: bool| {
            let mut outcome = Some(!decisive);
            for part in parts {
                match self.truth(part, now) {
                    Some(truth) if truth == decisive => return Some(decisive),
                    Some(_) => {}
                    None => outcome = None,
                }
            }
            outcome
        };
        match condition {
            Condition::Constant(truth) => Some(*truth),
            Condition::Not(inner) => self.truth(inner, now).map(|truth| !truth),
            Condition::All(parts) => junction(parts, false),
            Condition::Any(parts) => junction(parts, true),
            Condition::Compare { left, comparison, right } => {
                match (self.value(left, now), self.value(right, now)) {
                    (Some(Known::Missing), _) | (_, Some(Known::Missing)) => Some(false),
                    (left, right) => Some(left?.compare(*comparison, &right?)),
                }
            }
            Condition::Same(left, right) => {
                let pair = [self.elements[left.index()], self.elements[right.index()]];
                (!pair.contains(&UNBOUND)).then_some(pair[0] == pair[1])
            }
            _ => None,
        }
    }

    /// A stretch that holds a window's times for each origin in `now`.
    pub fn reach(&self, window: &'a Window, now: &Stretch) -> Stretch {
        let near = self.value(&window.near.distance, now);
        let far = window.far.as_ref().and_then(|far| self.value(&far.distance, now));
        if [&near, &far].contains(&&Some(Known::Missing)) {
            return Stretch::EMPTY;
        }
        let [near, far] = [&near, &far].map(|bound| bound.as_ref().and_then(Known::number));
        let mut reach = now.reach(&offsets(window, near, far));
        reach.start_by(self.clock.earliest(History::START));
        reach
    }
}

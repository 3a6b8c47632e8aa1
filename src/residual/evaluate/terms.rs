//! Terms become step functions, and comparisons of those become signals.

use super::steps::Steps;
use super::{Evaluated, PartialEvaluator};
use crate::base::Comparison;
use crate::condition::{Aggregate, Key, Operator, Term};
use crate::graph::{self, ElementId, Moment};
use crate::plan::{Cut, Known, Side, Stretch};
use crate::residual::{Assigned, Node, Operation, Residual, Signal, Value};

/// What a term is during one of its steps.
#[derive(Clone, Debug, PartialEq)]
pub enum TermValue<'a> {
    Known(Known<'a>),
    /// It depends on an unknown, and is missing unless `present` holds.
    Open {
        present: Residual,
        value: Value,
    },
}

impl TermValue<'_> {
    /// A value that is never missing.
    pub fn open(value: Value) -> Self {
        TermValue::Open { present: Residual::TRUE, value }
    }

    /// When it is present, and its value then; `None` if it never is.
    pub fn parts(&self) -> Option<(Residual, Value)> {
        match self {
            TermValue::Open { present, value } => Some((present.clone(), value.clone())),
            TermValue::Known(known) => Some((Residual::TRUE, Value::Literal(known.literal()?))),
        }
    }
}

impl<'a> PartialEvaluator<'a> {
    pub(super) fn comparison(
        &mut self,
        left: &'a Term,
        comparison: Comparison,
        right: &'a Term,
        now: &Stretch,
    ) -> Evaluated {
        let (left, right) = (self.term(left, now)?, self.term(right, now)?);
        let outcomes = left.zip(&right, |left, right| self.compare(left, comparison, right));
        if outcomes.later.is_empty() {
            return Ok(outcomes.first);
        }
        let is_constant = |outcome: &Residual| matches!(outcome, Residual::Constant(_));
        if is_constant(&outcomes.first) && outcomes.later.iter().all(|(_, outcome)| is_constant(outcome)) {
            let flips: Vec<Cut> = outcomes.later.into_iter().map(|(cut, _)| cut).collect();
            return Ok(Residual::During(Signal::new(outcomes.first.is(true), flips)));
        }
        let case = |(piece, outcome): (Stretch, &Residual)| {
            self.builder.all([self.builder.during(&piece, now), outcome.clone()])
        };
        let cases: Vec<Residual> = outcomes.pieces(now).map(case).collect();
        Ok(self.builder.any(cases))
    }

    #[inline]
    fn compare(&mut self, left: &TermValue, comparison: Comparison, right: &TermValue) -> Residual {
        if let (TermValue::Known(left), TermValue::Known(right)) = (left, right) {
            return Residual::Constant(left.compare(comparison, right));
        }
        let Some(((has_left, left), (has_right, right))) = left.parts().zip(right.parts()) else {
            return Residual::FALSE;
        };
        let outcome = self.builder.node(Node::Compare(left, comparison, right));
        self.builder.all([has_left, has_right, outcome])
    }

    /// A term within `now`.
    pub(super) fn term(&mut self, term: &'a Term, now: &Stretch) -> Evaluated<Steps<TermValue<'a>>> {
        let may_fold = self.builder.folds() || !matches!(term, Term::Attribute { .. } | Term::Arithmetic(..));
        if let Some(known) = self.bindings.value(term, now).filter(|_| may_fold) {
            return Ok(Steps::constant(TermValue::Known(known)));
        }
        let open = |value| Ok(Steps::constant(TermValue::open(value)));
        match term {
            Term::Literal(literal) => open(Value::Literal(literal.clone())),
            Term::Parameter(index) => open(Value::Parameter(*index)),
            Term::Variable(variable) => {
                open(self.frozen[variable.index()].clone().unwrap_or(Value::Frozen(*variable)))
            }
            Term::Created(element) => open(Value::Time(self.bindings.element(*element).created)),
            Term::Attribute { element, key, .. } => {
                self.attribute(self.bindings.elements[element.index()], key, now)
            }
            Term::Arithmetic(left, operator, right) => {
                let (left, right) = (self.term(left, now)?, self.term(right, now)?);
                Ok(left.zip(&right, |left, right| self.arithmetic(left, *operator, right)))
            }
            Term::Apply(function, arguments) => self.call(function, arguments, now),
            Term::Identity(element) => {
                open(Value::of(i64::from(self.bindings.elements[element.index()].0).into()))
            }
            Term::Total { aggregate, pattern, summand } => {
                self.tabled(pattern.site, now, |this, now| match aggregate {
                    Aggregate::Sum => this.sum(pattern, summand, now),
                    _ => this.extreme_or_distinct(*aggregate, pattern, summand, now),
                })
            }
        }
    }

    /// A term that fixes a time or names a value, and so is worked out even if nothing else is folded.
    pub(super) fn folded_term(&mut self, term: &'a Term, now: &Stretch) -> Evaluated<Steps<TermValue<'a>>> {
        let folds = self.builder.set_folding(true);
        let steps = self.term(term, now);
        self.builder.set_folding(folds);
        steps
    }

    fn arithmetic(
        &mut self,
        left: &TermValue<'a>,
        operator: Operator,
        right: &TermValue<'a>,
    ) -> TermValue<'a> {
        if let (TermValue::Known(left), TermValue::Known(right)) = (left, right) {
            return TermValue::Known(left.combine(operator, right));
        }
        let Some(((has_left, left), (has_right, right))) = left.parts().zip(right.parts()) else {
            return TermValue::Known(Known::Missing);
        };
        TermValue::Open {
            present: self.builder.all([has_left, has_right]),
            value: Operation::Arithmetic(left, operator, right).into(),
        }
    }

    fn attribute(&mut self, element: ElementId, key: &Key, now: &Stretch) -> Evaluated<Steps<TermValue<'a>>> {
        let (history, clock, timelines) =
            (self.bindings.history, self.bindings.clock, self.bindings.plan.timelines(key));
        let folds = self.builder.folds();
        let operand = |moment: Moment, value: Option<&graph::Value>| match value {
            Some(value) if !folds && let Some(literal) = history.literal(value) => {
                let assigned = Assigned { element, key: key.name.clone(), moment, literal };
                TermValue::open(Value::Recorded(Box::new(assigned)))
            }
            Some(graph::Value::Unknown(unknown)) => TermValue::open(Value::Unknown(*unknown)),
            _ => TermValue::Known(Known::of(history, value).unwrap_or(Known::Missing)),
        };
        let steps = timelines.during(history, clock, element, now);
        let first = steps.first().map(|(moment, value)| operand(*moment, value.as_ref()));
        let mut values = Steps::constant(first.unwrap_or(TermValue::Known(Known::Missing)));
        let (life, mut uncertain) = (history.element(element), Vec::new());
        for (moment, value) in steps.iter().skip(1) {
            self.work.step()?;
            if clock.is_exact() {
                values.later.push((clock.earliest(*moment), operand(*moment, value.as_ref())));
                continue;
            }
            // An unknown time may meet the creation's, so that the change counts from the first, or the
            // deletion's, so that it is never seen.
            let mut applies = self.reached(*moment, Side::Before, now);
            let order = |this: &mut Self, first, second| {
                this.builder.node(Node::Compare(this.time_of(first), Comparison::Less, this.time_of(second)))
            };
            if !clock.surely_before(life.created, *moment) {
                let is_later = order(self, life.created, *moment);
                let is_at_birth = self.builder.not(is_later);
                applies = self.builder.any([applies, is_at_birth]);
            }
            if let Some(deleted) = life.deleted.filter(|deleted| !clock.surely_before(*moment, *deleted)) {
                let is_seen = order(self, *moment, deleted);
                applies = self.builder.all([applies, is_seen]);
            }
            uncertain.push((applies, operand(*moment, value.as_ref())));
        }
        Ok(if uncertain.is_empty() { values } else { Steps::constant(self.last_of(values.first, uncertain)) })
    }

    /// The value of the last change that applies. A change applies only if all before it do.
    fn last_of(&mut self, first: TermValue<'a>, changes: Vec<(Residual, TermValue<'a>)>) -> TermValue<'a> {
        let (mut cases, mut gaps) = (Vec::new(), Vec::new());
        let mut all = std::iter::once((Residual::TRUE, first)).chain(changes).peekable();
        while let Some((applies, operand)) = all.next() {
            match operand.parts() {
                Some((_, value)) => cases.push((applies, value)),
                None => {
                    let is_last =
                        self.builder.not(all.peek().map_or(Residual::FALSE, |(next, _)| next.clone()));
                    gaps.push(self.builder.all([applies, is_last]));
                }
            }
        }
        if cases.is_empty() {
            return TermValue::Known(Known::Missing);
        }
        let (is_missing, (_, first)) = (self.builder.any(gaps), cases.remove(0));
        TermValue::Open {
            present: self.builder.not(is_missing),
            value: Operation::Cases(first, cases).into(),
        }
    }
}

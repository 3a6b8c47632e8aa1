//! The values of terms, and the times that a window covers.

use super::stretch::moved;
use super::{Binding, End, Evaluated, Evaluator, Stretch};
use crate::base::{Function, Literal, Number};
use crate::mtgl::{Direction, Expression, ExpressionKind, Window};

impl<'a> Evaluator<'a> {
    /// The value of a term, unless it is missing.
    pub fn value(&self, term: &'a Expression, binding: &Binding, at: &Number) -> Evaluated<Option<Literal>> {
        let arithmetic = |left, right, operate: fn(&Number, &Number) -> Number| {
            let operands = self.number(left, binding, at)?.zip(self.number(right, binding, at)?);
            Ok(operands.map(|(left, right)| Literal::Number(operate(&left, &right))))
        };
        Ok(match &term.kind {
            ExpressionKind::Literal(literal) => Some(literal.clone()),
            ExpressionKind::Parameter(index) => Some(self.options.parameters[*index].clone()),
            ExpressionKind::Frozen(variable) => binding.value(*variable).cloned(),
            ExpressionKind::Attribute { element, key, sort } => {
                // Only a stream can have a value of another sort.
                self.timeline.attribute(binding.element(*element), key, at).filter(|it| it.sort() == *sort)
            }
            ExpressionKind::Created(element) => {
                Some(Literal::Number(self.timeline.created(binding.element(*element)).clone()))
            }
            ExpressionKind::Add(left, right) => arithmetic(left, right, |left, right| left + right)?,
            ExpressionKind::Subtract(left, right) => arithmetic(left, right, |left, right| left - right)?,
            ExpressionKind::Multiply(left, right) => arithmetic(left, right, |left, right| left * right)?,
            ExpressionKind::Apply(function, arguments) => {
                apply(function, self.arguments(arguments, binding, at)?)
            }
            ExpressionKind::Identity(element) => {
                Some(Literal::Number(i64::from(binding.element(*element).0).into()))
            }
            ExpressionKind::Total { .. } => self.total(term, binding, at)?.map(Literal::Number),
        })
    }

    pub(super) fn arguments(
        &self,
        terms: &'a [Expression],
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Vec<Option<Literal>>> {
        terms.iter().map(|term| self.value(term, binding, at)).collect()
    }

    pub(super) fn number(
        &self,
        term: &'a Expression,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Option<Number>> {
        Ok(if let Some(Literal::Number(number)) = self.value(term, binding, at)? {
            Some(number)
        } else {
            None
        })
    }

    /// The times that a window covers as seen from `at`, unless a bound is missing.
    pub fn window(
        &self,
        window: &'a Window,
        direction: Direction,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Option<Stretch>> {
        let end = |distance: &Number, closed| End { time: moved(at, direction, distance), closed };
        let near = match self.number(&window.lower.distance, binding, at)? {
            None => return Ok(None),
            Some(distance) if distance.is_negative() => end(&Number::ZERO, true),
            Some(distance) => end(&distance, window.lower.closed),
        };
        let Some(upper) = &window.upper else { return Ok(Some(Stretch::towards(direction, near, None))) };
        let far = self.number(&upper.distance, binding, at)?.map(|distance| end(&distance, upper.closed));
        Ok(far.map(|far| Stretch::towards(direction, near, Some(far))))
    }
}

/// The result of a function, which is missing if an argument is.
pub(super) fn apply(function: &Function, arguments: Vec<Option<Literal>>) -> Option<Literal> {
    function.apply(&arguments.into_iter().collect::<Option<Vec<_>>>()?)
}

//! The values of terms, and the times that a window covers.

use super::stretch::moved;
use super::{Binding, End, Evaluated, Evaluator, Occurrence, Stretch, Truth};
use crate::base::{Literal, Number};
use crate::mtgl::{Direction, Expression, ExpressionKind, Pattern, Window};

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
            ExpressionKind::Attribute { element, key, .. } => {
                self.timeline.attribute(binding.element(*element), key, at)
            }
            ExpressionKind::Created(element) => {
                Some(Literal::Number(self.timeline.created(binding.element(*element)).clone()))
            }
            ExpressionKind::Add(left, right) => arithmetic(left, right, |left, right| left + right)?,
            ExpressionKind::Subtract(left, right) => arithmetic(left, right, |left, right| left - right)?,
            ExpressionKind::Multiply(left, right) => arithmetic(left, right, |left, right| left * right)?,
            ExpressionKind::Total { summand, past, pattern } => {
                let mut total = Number::ZERO;
                for counted in self.counted(past.as_deref(), pattern, binding, at)? {
                    let share = match summand {
                        Some(summand) => self.number(summand, &counted.binding, &counted.time)?,
                        None => Some(Number::ONE),
                    };
                    total = &total + &share.unwrap_or(Number::ZERO);
                }
                Some(Literal::Number(total))
            }
        })
    }

    fn number(&self, term: &'a Expression, binding: &Binding, at: &Number) -> Evaluated<Option<Number>> {
        Ok(if let Some(Literal::Number(number)) = self.value(term, binding, at)? {
            Some(number)
        } else {
            None
        })
    }

    /// The matches that a `count` or `sum` ranges over, each with the time at which it is read.
    pub fn counted(
        &self,
        past: Option<&'a Window>,
        pattern: &'a Pattern,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Vec<Occurrence>> {
        let window = match past {
            Some(window) => self.window(window, Direction::Past, binding, at)?,
            None => Some(Stretch::point(at.clone())),
        };
        let (Some(window), mut counted) = (window, Vec::new()) else { return Ok(Vec::new()) };
        for found in self.matches(pattern, binding, &|_| true)? {
            let birth = pattern.fresh.iter().map(|fresh| self.timeline.created(found.element(*fresh))).max();
            let time = past.and(birth).unwrap_or(at);
            if window.contains(time)
                && pattern.variables().all(|variable| self.timeline.is_alive(found.element(variable), time))
                && self.truth(&pattern.filter, &found, time)? == Truth::Holds
            {
                counted.push(Occurrence { time: time.clone(), binding: found });
            }
        }
        Ok(counted)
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

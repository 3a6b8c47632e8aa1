//! Cuts dense time into finitely many regions, on each of which a formula has one truth value.
//!
//! Under a binding, truth changes only at the times of the trace and at *shifted* times: those from
//! which the end of a window, at any value that it takes, falls on a time at which something inside changes.
//! Too many such times do no harm.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::stretch::moved;
use super::{Binding, End, Evaluated, Evaluator, Stretch, Until};
use crate::base::{Literal, Number};
use crate::mtgl::{Direction, Expression, ExpressionKind, Formula, FormulaKind, Mode, Pattern, Window};

/// Sorted times.
type Times = Rc<[Number]>;

/// For each formula met: its shifted times, or `None` if they depend on the binding.
pub(super) type Cache = RefCell<FxHashMap<*const Formula, Option<Times>>>;

impl<'a> Evaluator<'a> {
    /// The instants and open gaps that a temporal operator at `at` passes, in its direction, up to the far
    /// end of `window`. Each lies wholly inside the window or outside it, and both operands are constant on it.
    pub fn regions(
        &self,
        until: Until<'a>,
        window: &Stretch,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<impl Iterator<Item = Stretch> + use<'_, 'a>> {
        let (direction, window) = (until.direction, window.clone());
        let left = until.left.map(|left| self.shifted(left, binding)).transpose()?.unwrap_or_default();
        let right = self.shifted(until.right, binding)?;
        let ends: Vec<Number> = window.from.iter().chain(&window.to).map(|end| end.time.clone()).collect();
        // Without a left operand, nothing before the window matters.
        let first = window.ends(direction).0.filter(|_| until.left.is_none()).map_or(at, |near| &near.time);
        let first = (!window.is_empty()).then(|| Stretch::point(first.clone()));
        let next = move |region: &Stretch| {
            let passed = &region.ends(direction).1?.time;
            if !region.is_point() {
                return Some(Stretch::point(passed.clone()));
            }
            let shifted = [&*left, &*right, &*ends].map(|times| beyond(times, passed, direction));
            let cuts = shifted.into_iter().flatten().chain(beyond(self.timeline.times(), passed, direction));
            let cut = if direction == Direction::Future { cuts.min() } else { cuts.max() };
            let open = |time: &Number| End { time: time.clone(), closed: false };
            Some(Stretch::towards(direction, open(passed), cut.map(open)))
        };
        Ok(std::iter::successors(first, next).take_while(move |region| {
            let time = region.sample();
            match direction {
                Direction::Future => !window.ends_before(&time),
                Direction::Past => !window.starts_after(&time) && time >= *self.timeline.start(),
            }
        }))
    }

    /// The times, besides those of the trace, at which a formula's truth may change.
    fn shifted(&self, formula: &'a Formula, binding: &Binding) -> Evaluated<Times> {
        let key = std::ptr::from_ref(formula);
        let cached = self.changes.borrow().get(&key).cloned();
        if let Some(Some(times)) = cached {
            return Ok(times);
        }
        let mut times = Vec::new();
        for term in formula.expressions() {
            times.extend(self.shifted_of_term(term, binding)?);
        }
        match &formula.kind {
            // Filter and body are judged at a birth or an end, whatever the present time.
            FormulaKind::Quantified { mode: Mode::New(window) | Mode::Ended(window), .. } => {
                self.shift(&mut times, &[], window, Direction::Future, binding)?;
            }
            FormulaKind::Quantified { mode: Mode::Past(window), .. } => {
                self.shift(&mut times, &[], window, Direction::Past, binding)?;
            }
            _ => {
                let mut inside = Vec::new();
                for inner in self.bindings_inside(formula, binding)? {
                    for child in formula.children() {
                        inside.extend_from_slice(&self.shifted(child, &inner)?);
                    }
                }
                if let Some(until) = Until::of(formula) {
                    self.shift(&mut times, &inside, until.window, until.direction, binding)?;
                }
                times.append(&mut inside);
            }
        }
        let times: Times = sorted(times).into();
        if cached.is_none() {
            self.changes.borrow_mut().insert(key, (!has_varying_window(formula)).then(|| times.clone()));
        }
        Ok(times)
    }

    /// Every binding that a formula's parts can be judged under. If no window depends on it, any will do.
    fn bindings_inside(&self, formula: &'a Formula, binding: &Binding) -> Evaluated<Vec<Binding>> {
        Ok(match &formula.kind {
            FormulaKind::Quantified { pattern, .. } if has_varying_window(formula) => {
                self.matches_at_any_time(pattern, binding)?
            }
            FormulaKind::Let { variable, value, body } if has_varying_window(body) => {
                let values = self.values(value, binding)?.into_iter();
                values.map(|value| binding.with_value(*variable, value)).collect()
            }
            _ => vec![binding.clone()],
        })
    }

    fn matches_at_any_time(&self, pattern: &Pattern, binding: &Binding) -> Evaluated<Vec<Binding>> {
        self.matches(pattern, binding, &|_| true)
    }

    /// The times, besides those of the trace, at which a term's value may change.
    fn shifted_of_term(&self, term: &'a Expression, binding: &Binding) -> Evaluated<Vec<Number>> {
        let mut times = Vec::new();
        match &term.kind {
            ExpressionKind::Total { past: Some(window), .. } => {
                for distance in window.distances() {
                    times.extend(self.shifted_of_term(distance, binding)?);
                }
                self.shift(&mut times, &[], window, Direction::Past, binding)?;
            }
            ExpressionKind::Total { past: None, summand, pattern } => {
                let mut varies = false;
                term.each_part(&mut |part| varies |= is_varying_total(part));
                let inside =
                    if varies { self.matches_at_any_time(pattern, binding)? } else { vec![binding.clone()] };
                for inner in inside {
                    times.extend_from_slice(&self.shifted(&pattern.filter, &inner)?);
                    if let Some(summand) = summand {
                        times.extend(self.shifted_of_term(summand, &inner)?);
                    }
                }
            }
            _ => {
                for child in term.children() {
                    times.extend(self.shifted_of_term(child, binding)?);
                }
            }
        }
        Ok(times)
    }

    /// Adds the times from which an end of `window` falls on a time of the trace, or on one of `inside`.
    fn shift(
        &self,
        times: &mut Vec<Number>,
        inside: &[Number],
        window: &'a Window,
        direction: Direction,
        binding: &Binding,
    ) -> Evaluated<()> {
        for bound in window.distances() {
            for value in self.values(bound, binding)? {
                let Some(Literal::Number(distance)) = value else { continue };
                for target in self.timeline.times().iter().copied().chain(inside) {
                    self.step()?;
                    times.push(moved(target, direction, &-&distance));
                }
            }
        }
        Ok(())
    }

    /// Every value that a term takes at some time.
    fn values(&self, term: &'a Expression, binding: &Binding) -> Evaluated<Vec<Option<Literal>>> {
        if is_constant(term) {
            return Ok(vec![self.value(term, binding, self.timeline.start())?]);
        }
        let mut cuts = self.shifted_of_term(term, binding)?;
        cuts.extend(self.timeline.times().iter().copied().cloned());
        let (cuts, mut values) = (sorted(cuts), Vec::new());
        for (index, cut) in cuts.iter().enumerate() {
            let in_gap = cuts.get(index + 1).map_or_else(|| cut + &Number::ONE, |next| cut.midpoint(next));
            self.step()?;
            values.extend([self.value(term, binding, cut)?, self.value(term, binding, &in_gap)?]);
        }
        Ok(sorted(values))
    }
}

/// The first of some sorted times that lies strictly beyond `passed` in a direction.
fn beyond<'t, T: std::borrow::Borrow<Number>>(
    times: &'t [T],
    passed: &Number,
    direction: Direction,
) -> Option<&'t Number> {
    let index = match direction {
        Direction::Future => times.partition_point(|time| time.borrow() <= passed),
        Direction::Past => times.partition_point(|time| time.borrow() < passed).checked_sub(1)?,
    };
    times.get(index).map(T::borrow)
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort();
    items.dedup();
    items
}

fn is_constant(term: &Expression) -> bool {
    use ExpressionKind::*;
    matches!(term.kind, Literal(_) | Parameter(_) | Add(..) | Subtract(..) | Multiply(..))
        && term.children().into_iter().all(is_constant)
}

fn is_varying_total(term: &Expression) -> bool {
    matches!(&term.kind, ExpressionKind::Total { past: Some(window), .. } if !window.distances().all(is_constant))
}

/// Whether some window in a formula has a bound that is no constant.
fn has_varying_window(formula: &Formula) -> bool {
    let mut varies = formula.window().is_some_and(|window| !window.distances().all(is_constant));
    for term in formula.expressions() {
        term.each_part(&mut |part| varies |= is_varying_total(part));
    }
    varies || formula.children().into_iter().any(has_varying_window)
}

//! The evaluator without its shortcuts, for tests to compare it with.
//!
//! Here matching uses no index, and time is cut at all times of the trace and at all *shifted* times: those from
//! which the end of a window, at any value that it takes, falls on a time at which something inside changes.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::stretch::moved;
use super::{Binding, Evaluated, Evaluator, Truth, Until};
use crate::base::{Literal, Number};
use crate::graph::Moment;
use crate::mtgl::{
    Direction, Expression, ExpressionKind, Formula, FormulaKind, Leg, Link, Mode, Path, Pattern, Variable,
    Window,
};

/// Sorted times.
type Times = Rc<[Number]>;

/// For each formula met: its shifted times, or `None` if they depend on the binding.
pub(super) type Cuts = RefCell<FxHashMap<*const Formula, Option<Times>>>;

impl<'a> Evaluator<'a> {
    /// This evaluator without its shortcuts.
    pub(super) fn naive(self) -> Evaluator<'a> {
        Evaluator { naive: Some(Cuts::default()), ..self }
    }

    /// All times at which one of some formulas could change.
    pub(super) fn all_cuts(&self, formulas: &[&'a Formula], binding: &Binding) -> Evaluated<Vec<Number>> {
        let mut cuts = self.trace_times();
        for formula in formulas {
            cuts.extend_from_slice(&self.shifted(formula, binding)?);
        }
        Ok(cuts)
    }

    fn naive_cuts(&self) -> &Cuts {
        self.naive.as_ref().unwrap()
    }

    fn trace_times(&self) -> Vec<Number> {
        (0..=self.timeline.history().end().0)
            .map(|moment| self.timeline.time(Moment(moment)).clone())
            .collect()
    }

    /// The times, besides those of the trace, at which a formula's truth may change.
    fn shifted(&self, formula: &'a Formula, binding: &Binding) -> Evaluated<Times> {
        let key = std::ptr::from_ref(formula);
        let cached = self.naive_cuts().borrow().get(&key).cloned();
        if let Some(Some(times)) = cached {
            return Ok(times);
        }
        let mut times = Vec::new();
        for term in formula.expressions() {
            times.extend(self.shifted_of_term(term, binding)?);
        }
        match &formula.kind {
            // Filter and body are judged at a birth, an end or an onset, whatever the present time.
            FormulaKind::Quantified {
                mode: Mode::New(window) | Mode::Ended(window) | Mode::Becomes(window),
                ..
            } => {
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
            self.naive_cuts().borrow_mut().insert(key, (!has_varying_window(formula)).then(|| times.clone()));
        }
        Ok(times)
    }

    /// Every binding that a formula's parts can be judged under. If no window depends on it, any will do.
    fn bindings_inside(&self, formula: &'a Formula, binding: &Binding) -> Evaluated<Vec<Binding>> {
        Ok(match &formula.kind {
            FormulaKind::Quantified { pattern, .. } if has_varying_window(formula) => {
                self.matches_at_any_time(pattern, binding)?
            }
            FormulaKind::Path(path) if has_varying_window(formula) => {
                let as_both = |element| {
                    binding.with_element(path.edge.variable, element).with_element(path.via.variable, element)
                };
                self.timeline.history().element_ids().map(as_both).collect()
            }
            FormulaKind::Let { variable, value, body } if has_varying_window(body) => {
                let values = self.all_values(value, binding)?.into_iter();
                values.map(|value| binding.with_value(*variable, value)).collect()
            }
            _ => vec![binding.clone()],
        })
    }

    /// Whether a path holds, found by going over every edge once for each length.
    pub(super) fn has_any_walk(&self, path: &'a Path, binding: &Binding, at: &Number) -> Evaluated<bool> {
        let (history, mut tails) = (self.timeline.history(), vec![binding.element(path.from)]);
        let fits = |leg: &'a Leg, element| {
            let has_type = leg
                .types
                .as_ref()
                .is_none_or(|types| types.iter().any(|name| name == history.type_of(element)));
            Ok(has_type
                && self.timeline.is_alive(element, at)
                && self.truth(&leg.filter, &binding.with_element(leg.variable, element), at)? == Truth::Holds)
        };
        for _ in 0..path.most.unwrap_or(history.elements.len() as u32) {
            let mut heads = Vec::new();
            for (edge, (source, target)) in
                history.element_ids().filter_map(|edge| Some((edge, history.element(edge).ends?)))
            {
                for (tail, head) in
                    [(source, target), (target, source)].into_iter().take(if path.directed { 1 } else { 2 })
                {
                    if tails.contains(&tail) && fits(&path.edge, edge)? {
                        if head == binding.element(path.to) {
                            return Ok(true);
                        }
                        heads.extend(fits(&path.via, head)?.then_some(head));
                    }
                }
            }
            tails = heads;
        }
        Ok(false)
    }

    /// Every match of a pattern, found by trying every element for every variable.
    pub(super) fn matches_at_any_time(
        &self,
        pattern: &Pattern,
        binding: &Binding,
    ) -> Evaluated<Vec<Binding>> {
        let mut found = vec![binding.clone()];
        for variable in &pattern.fresh {
            let mut extended = Vec::new();
            for partial in &found {
                self.step()?;
                let all = self.timeline.history().element_ids();
                let all = all.map(|element| partial.with_element(*variable, element));
                extended.extend(all.filter(|binding| self.fits_so_far(pattern, binding)));
            }
            found = extended;
        }
        found.retain(|binding| self.fits_so_far(pattern, binding));
        Ok(found)
    }

    /// Whether the variables that are bound have the kinds, types and ends that a pattern demands, and differ.
    fn fits_so_far(&self, pattern: &Pattern, binding: &Binding) -> bool {
        let history = self.timeline.history();
        let fits = |variable: Variable, element| {
            let mut demands = pattern.types.iter().filter(|(typed, _)| *typed == variable);
            history.element(element).ends.is_some() == pattern.links.iter().any(|link| link.edge == variable)
                && demands.all(|(_, allowed)| allowed.iter().any(|name| name == history.type_of(element)))
                && pattern.variables().all(|other| other == variable || binding.get(other) != Some(element))
        };
        let joins = |link: &Link, (source, target)| {
            let runs = |from, to| {
                binding.get(link.from).is_none_or(|own| own == from)
                    && binding.get(link.to).is_none_or(|own| own == to)
            };
            runs(source, target) || !link.directed && runs(target, source)
        };
        let ends = |link: &Link| history.element(binding.get(link.edge)?).ends;
        pattern
            .variables()
            .all(|variable| binding.get(variable).is_none_or(|element| fits(variable, element)))
            && pattern.links.iter().all(|link| ends(link).is_none_or(|ends| joins(link, ends)))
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
            ExpressionKind::Total { past: None, summand, pattern, .. } => {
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
            for value in self.all_values(bound, binding)? {
                let Some(Literal::Number(distance)) = value else { continue };
                for target in self.trace_times().iter().chain(inside) {
                    self.step()?;
                    times.push(moved(target, direction, &-&distance));
                }
            }
        }
        Ok(())
    }

    /// Every value that a term takes at some time.
    fn all_values(&self, term: &'a Expression, binding: &Binding) -> Evaluated<Vec<Option<Literal>>> {
        if is_constant(term) {
            return Ok(vec![self.value(term, binding, self.timeline.start())?]);
        }
        let mut cuts = self.shifted_of_term(term, binding)?;
        cuts.extend(self.trace_times());
        let (cuts, mut values) = (sorted(cuts), Vec::new());
        for (index, cut) in cuts.iter().enumerate() {
            let in_gap = cuts.get(index + 1).map_or_else(|| cut + &Number::ONE, |next| cut.midpoint(next));
            self.step()?;
            values.extend([self.value(term, binding, cut)?, self.value(term, binding, &in_gap)?]);
        }
        Ok(sorted(values))
    }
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

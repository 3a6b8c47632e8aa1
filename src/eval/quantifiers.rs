//! Which matches a quantifier ranges over, when each is judged, and what is held then.

use std::cmp::Ordering;

use super::matcher::{Flow, stop_if};
use super::{Binding, Evaluated, Evaluator, Search, Stretch, Timing, Truth};
use crate::base::Number;
use crate::mtgl::{Direction, Formula, FormulaKind, Mode, Pattern};

/// The parts of an `exists` or a `forall`.
#[derive(Clone, Copy)]
pub struct Quantifier<'a> {
    pub universal: bool,
    pub mode: &'a Mode,
    pub pattern: &'a Pattern,
    pub body: &'a Formula,
}

/// A match, with the time and the binding under which its filter and body are judged.
/// They are ordered by time, and then by their elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub time: Number,
    pub binding: Binding,
}

impl<'a> Quantifier<'a> {
    /// A formula's parts, if it is quantified.
    pub fn of(formula: &'a Formula) -> Option<Quantifier<'a>> {
        let FormulaKind::Quantified { universal, mode, pattern, body } = &formula.kind else { return None };
        Some(Quantifier { universal: *universal, mode, pattern, body })
    }

    /// The search for its matches in a window.
    pub fn search<'s>(&self, binding: &'s Binding, window: &'s Stretch) -> Search<'s, 'a> {
        Search::new(self.mode, self.pattern, binding, window)
    }

    /// A match with those elements held that are held in the filter and the body.
    fn holding(&self, found: Binding) -> Binding {
        let is_own = |variable| self.pattern.variables().any(|own| own == variable);
        found.holding(|variable, was_held| match self.mode {
            Mode::Now | Mode::New(_) | Mode::Becomes(_) => was_held || is_own(variable),
            Mode::Past(_) => is_own(variable),
            Mode::Ended(_) => was_held,
        })
    }
}

impl Occurrence {
    /// The order in which occurrences are listed.
    pub fn order(&self, other: &Occurrence) -> Ordering {
        self.time.cmp(&other.time).then_with(|| self.binding.elements().cmp(other.binding.elements()))
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn quantified(
        &self,
        quantifier: Quantifier<'a>,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Truth> {
        // `forall P { f }` is `not exists P { not f }`.
        let Quantifier { universal, mode, pattern, body } = quantifier;
        let mut best =
            if self.may_match_later(mode, binding, at)? { Truth::Pending } else { Truth::Violated };
        if let Some(window) = self.reach(mode, binding, at)? {
            let _ = self.each_occurrence(quantifier, quantifier.search(binding, &window), &mut |found| {
                if self.passes(pattern, &found)? {
                    best = best.max(self.truth(body, &found.binding, &found.time)?.negated_if(universal));
                }
                stop_if(best == Truth::Holds)
            })?;
        }
        Ok(best.negated_if(universal))
    }

    /// Whether a match passes its filter. No match is judged in the unknown future, so the filter is never pending.
    pub fn passes(&self, pattern: &'a Pattern, found: &Occurrence) -> Evaluated<bool> {
        Ok(self.truth(&pattern.filter, &found.binding, &found.time)? == Truth::Holds)
    }

    /// The times at which a quantifier at `at` judges matches, unless a bound is missing.
    pub fn reach(&self, mode: &'a Mode, binding: &Binding, at: &Number) -> Evaluated<Option<Stretch>> {
        match mode {
            Mode::Now => Ok(Some(Stretch::point(at.clone()))),
            Mode::New(window) | Mode::Ended(window) | Mode::Becomes(window) => {
                self.window(window, Direction::Future, binding, at)
            }
            Mode::Past(window) => self.window(window, Direction::Past, binding, at),
        }
    }

    /// Whether a quantifier's window reaches into the unknown future, while the held elements may be alive.
    fn may_match_later(&self, mode: &'a Mode, binding: &Binding, at: &Number) -> Evaluated<bool> {
        Ok(self.options.open
            && mode.looks_ahead()
            && binding.held().all(|(_, element)| self.timeline.deleted(element).is_none())
            && self.reach(mode, binding, at)?.is_some_and(|window| window.reaches_past(self.timeline.end())))
    }

    /// Visits, in no particular order, the matches that a quantifier judges in the window of a search, which is
    /// one instant for a quantifier without a window. But for `becomes`, the filter is not tested yet.
    pub fn each_occurrence(
        &self,
        quantifier: Quantifier<'a>,
        search: Search<'_, 'a>,
        visit: &mut dyn FnMut(Occurrence) -> Flow,
    ) -> Flow {
        // Only `past` lets go of what is held.
        let held = search.binding.held().filter(|_| !matches!(quantifier.mode, Mode::Past(_)));
        let window = search.window.intersection(&self.timeline.lifetime(held.map(|(_, element)| element)));
        self.each_extension(quantifier, Search { window: &window, ..search }, &mut |binding| {
            let time = match quantifier.mode {
                Mode::Now => Some(window.sample()),
                Mode::New(_) | Mode::Past(_) => self.birth(quantifier.pattern, &binding).cloned(),
                Mode::Ended(_) => self.end(quantifier.pattern, &binding).cloned(),
                Mode::Becomes(_) => return self.each_onset(quantifier.pattern, binding, &window, visit),
            };
            let are_alive =
                |time: &Number| binding.held().all(|(_, element)| self.timeline.is_alive(element, time));
            match time.filter(|time| window.contains(time) && are_alive(time)) {
                Some(time) => visit(Occurrence { time, binding }),
                None => stop_if(false),
            }
        })
    }

    /// Visits the times in a window at which a match fits its pattern, and did not just before.
    fn each_onset(
        &self,
        pattern: &'a Pattern,
        binding: Binding,
        window: &Stretch,
        visit: &mut dyn FnMut(Occurrence) -> Flow,
    ) -> Flow {
        let life = self.timeline.lifetime(pattern.variables().map(|variable| binding.element(variable)));
        let fits = |time: &Number| {
            Ok(life.contains(time) && self.truth(&pattern.filter, &binding, time)? == Truth::Holds)
        };
        let window = window.intersection(&self.judgeable(&binding));
        for region in self.regions(vec![&pattern.filter], &binding, window, Direction::Future) {
            let Some(time) = Some(region?).filter(Stretch::is_point).map(|instant| instant.sample()) else {
                continue;
            };
            // Such a filter changes only at the trace's times, so it was just before as it was at the last of those.
            if fits(&time)?
                && !self.timeline.time_before(&time).map_or(Ok(false), fits)?
                && visit(Occurrence { time, binding: binding.clone() })?.is_break()
            {
                return stop_if(true);
            }
        }
        stop_if(false)
    }

    /// Of the occurrences that `accepts`, the first that one meets who goes through the window in a direction.
    pub fn first_occurrence(
        &self,
        quantifier: Quantifier<'a>,
        search: Search<'_, 'a>,
        direction: Direction,
        accepts: &dyn Fn(&Occurrence) -> Evaluated<bool>,
    ) -> Evaluated<Option<Occurrence>> {
        let sooner = if direction == Direction::Future { Ordering::Less } else { Ordering::Greater };
        let mut first: Option<Occurrence> = None;
        for part in self.timeline.growing_parts(search.window.clone(), direction, self.first_part.get()) {
            let _ = self.each_occurrence(quantifier, Search { window: &part, ..search }, &mut |found| {
                if first.as_ref().is_none_or(|first| found.order(first) == sooner) && accepts(&found)? {
                    first = Some(found);
                }
                stop_if(false)
            })?;
            if first.is_some() {
                break;
            }
        }
        Ok(first)
    }

    /// The last match of a pattern that was born before a window and passed its filter then. Unlike a quantifier's
    /// matches, it may be older than the held elements.
    pub fn last_born_before(
        &self,
        pattern: &'a Pattern,
        binding: &Binding,
        window: &Stretch,
    ) -> Evaluated<Option<Occurrence>> {
        // A path has no birth.
        let Some(before) = window.beyond(Direction::Past).filter(|_| pattern.paths().next().is_none()) else {
            return Ok(None);
        };
        let before =
            before.intersection(&self.timeline.lifetime(pattern.bound.iter().map(|it| binding.element(*it))));
        let mut last: Option<Occurrence> = None;
        for part in self.timeline.growing_parts(before, Direction::Past, self.first_part.get()) {
            let search = Search { timing: Timing::Born, ..Search::new(&Mode::Now, pattern, binding, &part) };
            let _ = self.each_match(search, &mut |found| {
                let Some(time) = self.birth(pattern, &found).cloned() else { return stop_if(false) };
                let is_fit = |variable: &_| {
                    let element = found.element(*variable);
                    self.timeline.is_alive(element, &time) && binding.held().all(|(_, held)| held != element)
                };
                let is_fit = part.contains(&time) && pattern.fresh.iter().all(is_fit);
                let found = Occurrence { time, binding: found };
                if is_fit
                    && last.as_ref().is_none_or(|last| found.order(last).is_gt())
                    && self.passes(pattern, &found)?
                {
                    last = Some(found);
                }
                stop_if(false)
            })?;
            if last.is_some() {
                break;
            }
        }
        Ok(last)
    }

    /// Visits the matches whose new elements are not held already, each as its filter and body see it.
    pub(super) fn each_extension(
        &self,
        quantifier: Quantifier<'a>,
        search: Search<'_, 'a>,
        visit: &mut dyn FnMut(Binding) -> Flow,
    ) -> Flow {
        self.each_match(search, &mut |found| {
            let is_held = |fresh: &_| search.binding.held().any(|(_, held)| held == found.element(*fresh));
            if search.pattern.fresh.iter().any(is_held) {
                stop_if(false)
            } else {
                visit(quantifier.holding(found))
            }
        })
    }

    /// The last creation among a match's new elements.
    pub(super) fn birth(&self, pattern: &Pattern, found: &Binding) -> Option<&'a Number> {
        pattern.fresh.iter().map(|fresh| self.timeline.created(found.element(*fresh))).max()
    }

    /// The first deletion among a match's new elements, if all its elements were alive just before.
    pub(super) fn end(&self, pattern: &Pattern, found: &Binding) -> Option<&'a Number> {
        let end =
            pattern.fresh.iter().filter_map(|fresh| self.timeline.deleted(found.element(*fresh))).min()?;
        let was_alive = |variable| self.timeline.is_alive_just_before(found.element(variable), end);
        pattern.variables().all(was_alive).then_some(end)
    }
}

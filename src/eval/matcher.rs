//! Finds the matches of a pattern by plain backtracking, and says when each is judged.

use super::{Binding, Evaluated, Evaluator, Stretch};
use crate::base::Number;
use crate::graph::ElementId;
use crate::mtgl::{Direction, Link, Mode, Pattern, Variable};

/// A match, with the time and the binding under which its filter and body are judged.
#[derive(Clone, Debug)]
pub struct Occurrence {
    pub time: Number,
    pub binding: Binding,
}

/// One search for a pattern.
struct Search<'s> {
    pattern: &'s Pattern,
    /// Whether a new name may match an element.
    admits: &'s dyn Fn(ElementId) -> bool,
    found: Vec<Binding>,
}

impl<'a> Evaluator<'a> {
    /// The matches that a quantifier at `at` ranges over, before its filter, in order of time.
    pub fn occurrences(
        &self,
        mode: &'a Mode,
        pattern: &Pattern,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Vec<Occurrence>> {
        let Some(window) = self.reach(mode, binding, at)? else { return Ok(Vec::new()) };
        self.occurrences_within(mode, &window, pattern, binding)
    }

    /// The times at which a quantifier at `at` judges matches, unless a bound is missing.
    pub fn reach(&self, mode: &'a Mode, binding: &Binding, at: &Number) -> Evaluated<Option<Stretch>> {
        match mode {
            Mode::Now => Ok(Some(Stretch::point(at.clone()))),
            Mode::New(window) | Mode::Ended(window) => self.window(window, Direction::Future, binding, at),
            Mode::Past(window) => self.window(window, Direction::Past, binding, at),
        }
    }

    /// As [`Evaluator::occurrences`], with `window` in place of the mode's own. For `Now` it is one instant.
    pub fn occurrences_within(
        &self,
        mode: &Mode,
        window: &Stretch,
        pattern: &Pattern,
        binding: &Binding,
    ) -> Evaluated<Vec<Occurrence>> {
        let (timeline, now) = (&self.timeline, window.sample());
        let admits = |element| {
            binding.held().all(|(_, held)| held != element)
                && (!matches!(mode, Mode::Now) || timeline.is_alive(element, &now))
        };
        let matches = self.matches(pattern, binding, &admits)?.into_iter();
        let mut found: Vec<_> =
            matches.filter_map(|found| self.occurrence(mode, pattern, found, &now)).collect();
        found.retain(|occurrence| window.contains(&occurrence.time));
        found.sort_by(|one, other| one.time.cmp(&other.time));
        Ok(found)
    }

    /// When a match is judged and what is held then; `None` if it is not alive as the mode demands.
    pub fn occurrence(
        &self,
        mode: &Mode,
        pattern: &Pattern,
        found: Binding,
        now: &Number,
    ) -> Option<Occurrence> {
        let timeline = &self.timeline;
        let fresh = pattern.fresh.iter().map(|variable| found.element(*variable));
        let time = match mode {
            Mode::Now => now,
            Mode::New(_) | Mode::Past(_) => fresh.map(|element| timeline.created(element)).max()?,
            Mode::Ended(_) => {
                let end = fresh.filter_map(|element| timeline.deleted(element)).min()?;
                let was_alive = |variable| timeline.is_alive_just_before(found.element(variable), end);
                pattern.variables().all(was_alive).then_some(end)?
            }
        };
        let is_own = |variable| pattern.variables().any(|own| own == variable);
        let binding = found.holding(|variable, was_held| match mode {
            Mode::Now | Mode::New(_) => was_held || is_own(variable),
            Mode::Past(_) => is_own(variable),
            Mode::Ended(_) => was_held,
        });
        let is_alive = binding.held().all(|(_, element)| timeline.is_alive(element, time));
        is_alive.then(|| Occurrence { time: time.clone(), binding })
    }

    /// Every extension of a binding that fits a pattern's types and edges and is injective within it.
    pub(super) fn matches(
        &self,
        pattern: &Pattern,
        binding: &Binding,
        admits: &dyn Fn(ElementId) -> bool,
    ) -> Evaluated<Vec<Binding>> {
        let mut search = Search { pattern, admits, found: Vec::new() };
        if pattern.bound.iter().all(|bound| self.fits(pattern, binding, *bound, binding.element(*bound))) {
            self.extend(&mut search, binding.clone(), &pattern.links)?;
        }
        Ok(search.found)
    }

    /// Matches the remaining links, and then the nodes that no link has.
    fn extend(&self, search: &mut Search<'_>, binding: Binding, links: &[Link]) -> Evaluated<()> {
        let history = self.timeline.history();
        let anchor = |link: &Link| binding.get(link.from).or(binding.get(link.to));
        // Any order gives the same matches. Starting at a bound node gives them sooner.
        let next = links.iter().position(|link| anchor(link).is_some()).unwrap_or(0);
        if let Some(link) = links.get(next) {
            let rest = [&links[..next], &links[next + 1..]].concat();
            let mut try_edge = |edge| self.extend_by_edge(search, &binding, link, edge, &rest);
            return match anchor(link) {
                Some(node) => self.timeline.edges_at(node).try_for_each(&mut try_edge),
                None => history.element_ids().try_for_each(&mut try_edge),
            };
        }
        let Some(&variable) = search.pattern.fresh.iter().find(|fresh| binding.get(**fresh).is_none()) else {
            search.found.push(binding);
            return Ok(());
        };
        for node in history.element_ids().filter(|element| history.element(*element).ends.is_none()) {
            self.step()?;
            if let Some(extended) = self.assign(search, &binding, variable, node) {
                self.extend(search, extended, &[])?;
            }
        }
        Ok(())
    }

    fn extend_by_edge(
        &self,
        search: &mut Search<'_>,
        binding: &Binding,
        link: &Link,
        edge: ElementId,
        rest: &[Link],
    ) -> Evaluated<()> {
        self.step()?;
        let Some((source, target)) = self.timeline.history().element(edge).ends else { return Ok(()) };
        let Some(binding) = self.assign(search, binding, link.edge, edge) else { return Ok(()) };
        let reversed = (!link.directed && source != target).then_some((target, source));
        for (from, to) in std::iter::once((source, target)).chain(reversed) {
            let extended = self.assign(search, &binding, link.from, from);
            if let Some(extended) = extended.and_then(|extended| self.assign(search, &extended, link.to, to))
            {
                self.extend(search, extended, rest)?;
            }
        }
        Ok(())
    }

    /// The binding in which `variable` is `element`, if that is possible.
    fn assign(
        &self,
        search: &Search<'_>,
        binding: &Binding,
        variable: Variable,
        element: ElementId,
    ) -> Option<Binding> {
        match binding.get(variable) {
            Some(bound) => (bound == element).then(|| binding.clone()),
            None => (self.fits(search.pattern, binding, variable, element) && (search.admits)(element))
                .then(|| binding.with_element(variable, element)),
        }
    }

    /// Whether an element has the types of a variable, and no other variable of the pattern has it.
    fn fits(&self, pattern: &Pattern, binding: &Binding, variable: Variable, element: ElementId) -> bool {
        let type_name = self.timeline.history().type_of(element);
        let mut demands = pattern.types.iter().filter(|(typed, _)| *typed == variable);
        demands.all(|(_, allowed)| allowed.iter().any(|name| name == type_name))
            && pattern.variables().all(|other| other == variable || binding.get(other) != Some(element))
    }
}

//! What came nearest to a match where there is none: one at another time, or one that fails the filter or is held.

use super::build::Builder;
use super::{Claim, Reason};
use crate::eval::{Binding, Evaluated, Occurrence, Quantifier, Search, Stretch, Truth, stop_if};
use crate::graph::ElementId;
use crate::mtgl::{Direction, FormulaKind, Mode, Pattern};

/// The most candidates that are compared to find the one that comes closest.
const MOST_COMPARED: usize = 100;

impl<'a> Builder<'a> {
    /// The first match after the window of an `exists new` or the like, or else the last before it.
    pub(super) fn mistimed(
        &self,
        quantifier: Quantifier<'a>,
        window: &Stretch,
        binding: &Binding,
    ) -> Evaluated<Option<(Occurrence, Reason)>> {
        if quantifier.universal || matches!(quantifier.mode, Mode::Now) {
            return Ok(None);
        }
        let passes = |found: &Occurrence| self.evaluator.passes(quantifier.pattern, found);
        for (direction, reason) in [(Direction::Future, Reason::Late), (Direction::Past, Reason::Early)] {
            let Some(outside) = window.beyond(direction) else { continue };
            let search = quantifier.search(binding, &outside);
            if let Some(found) =
                self.if_cheap(|| self.evaluator.first_occurrence(quantifier, search, direction, &passes))?
            {
                return Ok(Some((found, reason)));
            }
        }
        Ok(None)
    }

    /// A remark, if what is awaited in a window had come before it. That match joins the claim's elements.
    pub(super) fn came_before(
        &self,
        pattern: &'a Pattern,
        claim: &mut Claim,
        window: &Stretch,
    ) -> Evaluated<String> {
        let last = self.if_cheap(|| self.evaluator.last_born_before(pattern, &claim.binding, window))?;
        let Some(Occurrence { time, binding }) = last else { return Ok(String::new()) };
        claim.elements.extend(self.involve(&pattern.fresh, &binding, &time));
        let elements = pattern.fresh.iter().map(|fresh| binding.element(*fresh));
        // Of the elements that come at one time, a node says more than its edges.
        let newest = elements.max_by_key(|element| {
            let life = self.history.element(*element);
            (life.created, life.ends.is_none())
        });
        Ok(newest.map_or_else(String::new, |newest| {
            let (element, event) = (self.element(newest, &time), self.event(&self.created(newest)));
            format!("; it had come before: {element} appeared at {event}")
        }))
    }

    /// A remark, if nothing starts to fit in a window because something fits from its start on.
    pub(super) fn fitted_already(
        &self,
        quantifier: Quantifier<'a>,
        binding: &Binding,
        window: &Stretch,
    ) -> Evaluated<String> {
        let (now, pattern) = (Quantifier { mode: &Mode::Now, ..quantifier }, quantifier.pattern);
        let start = Stretch::point(self.timeline().nearest_time(window, Direction::Future));
        let passes = |found: &Occurrence| self.evaluator.passes(pattern, found);
        let found = self.if_cheap(|| {
            self.evaluator.first_occurrence(now, now.search(binding, &start), Direction::Future, &passes)
        })?;
        Ok(found.map_or_else(String::new, |found| {
            format!("; {} fits already", self.names(pattern, &found.binding, &found.time))
        }))
    }

    /// Why the candidate that fails the fewest parts of the filter is no match.
    pub(super) fn nearest_miss(
        &self,
        quantifier: Quantifier<'a>,
        binding: &Binding,
        window: &Stretch,
    ) -> Evaluated<Option<Claim>> {
        let (pattern, search) = (quantifier.pattern, quantifier.search(binding, window));
        // Among very many, one that merely has another value in a test for equality is not close.
        let misses = match self.few_candidates(quantifier, Search { with_misses: true, ..search })? {
            Some(misses) => misses,
            None => self.few_candidates(quantifier, search)?.unwrap_or_default(),
        };
        let tests = if let FormulaKind::And(parts) = &pattern.filter.kind { &parts[..] } else { &[] };
        let mut nearest: Option<(usize, &Occurrence)> = None;
        for miss in &misses {
            let mut failed = 0;
            for test in tests {
                failed += usize::from(self.evaluator.truth(test, &miss.binding, &miss.time)? != Truth::Holds);
            }
            nearest = nearest.filter(|(fewest, _)| *fewest <= failed).or(Some((failed, miss)));
        }
        let Some((_, miss)) = nearest else { return Ok(None) };
        let mut claim = self.why(&pattern.filter, &miss.binding, &miss.time)?.aside();
        claim.text =
            format!("{} comes close, but {}", self.names(pattern, &miss.binding, &miss.time), claim.text);
        claim.elements.extend(self.involve(&pattern.fresh, &miss.binding, &miss.time));
        Ok(Some(claim))
    }

    /// What a search finds, in order, unless that is too much to compare.
    fn few_candidates(
        &self,
        quantifier: Quantifier<'a>,
        search: Search<'_, 'a>,
    ) -> Evaluated<Option<Vec<Occurrence>>> {
        self.if_cheap(|| {
            let mut all = Vec::new();
            let flow = self.evaluator.each_occurrence(quantifier, search, &mut |found| {
                all.push(found);
                stop_if(all.len() > MOST_COMPARED)
            })?;
            all.sort_by(Occurrence::order);
            Ok(flow.is_continue().then_some(all))
        })
    }

    /// A remark, if there would be a match but for the elements that are held already.
    pub(super) fn shut_out_by_holding(
        &self,
        quantifier: Quantifier<'a>,
        binding: &Binding,
        window: &Stretch,
    ) -> Evaluated<String> {
        let pattern = quantifier.pattern;
        let taken = |found: &Occurrence| {
            let is_taken =
                |held: ElementId| pattern.fresh.iter().any(|fresh| found.binding.element(*fresh) == held);
            // A node says more than its edges.
            binding
                .held()
                .filter(|(_, held)| is_taken(*held))
                .min_by_key(|(_, held)| self.history.element(*held).ends.is_some())
        };
        let would_match =
            |found: &Occurrence| Ok(taken(found).is_some() && self.evaluator.passes(pattern, found)?);
        let released = binding.releasing(&Vec::from_iter(binding.held().map(|(variable, _)| variable)));
        let search = quantifier.search(&released, window);
        let found = self.if_cheap(|| {
            self.evaluator.first_occurrence(quantifier, search, Direction::Future, &would_match)
        })?;
        let who = found.and_then(|found| {
            taken(&found).map(|(variable, held)| self.held_element(variable, held, &found.time))
        });
        Ok(who.map_or_else(String::new, |who| format!(" ({who} would, but is held already)")))
    }
}

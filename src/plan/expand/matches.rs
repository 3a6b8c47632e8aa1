//! The candidates of element quantifiers.

use super::{CROWD, Expander, Merging, Truth, both};
use crate::base::Exhausted;
use crate::condition::{Direction, Match, Pattern, Window};
use crate::plan::Period;
use crate::plan::bindings::Distances;
use crate::plan::search::{self, Query};
use crate::plan::shape::Word;

/// How many candidates on each side of a period an explanation gets to see.
const NEAR_MISSES: usize = 3;

/// Where a pattern's anchor can lie.
pub(super) struct Reach {
    pub period: Period,
    /// For a birth or an end, the bounds of its window.
    pub distances: Option<Distances>,
}

/// Some tuples on top of the stack `Expander::found`.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub start: usize,
    pub count: usize,
}

impl<'a> Expander<'a> {
    pub(super) fn matched(&mut self, found: &'a Match) -> Truth {
        let pattern = &found.pattern;
        let reach = self.reach(pattern)?;
        if self.merging == Merging::Evidence {
            self.near_misses(pattern, &reach.period)?;
        }
        let saved = self.save();
        // A crowd is searched in growing batches, in the hope of an early witness.
        let mut limit = CROWD + 1;
        loop {
            let batch = self.search(pattern, Query { period: &reach.period, limit, newest_first: false })?;
            let mut outcome = Some(false);
            for index in 0..batch.count {
                let truth =
                    self.candidate(pattern, &reach, batch, index, |this| this.condition(&found.body))?.0;
                if truth == Some(true) && batch.count > CROWD {
                    self.restore(saved);
                    self.candidate(pattern, &reach, batch, index, |this| this.condition(&found.body))?;
                    outcome = truth;
                    break;
                }
                outcome = both(outcome.map(|any| !any), truth.map(|this| !this)).map(|none| !none);
            }
            self.found.truncate(batch.start);
            if batch.count < limit || outcome == Some(true) {
                self.close();
                return Ok(outcome);
            }
            self.restore(saved);
            limit = limit.saturating_mul(16);
        }
    }

    /// Adds the candidates that come first after a period and last before it, without what is inside them.
    fn near_misses(&mut self, pattern: &'a Pattern, period: &Period) -> Result<(), Exhausted> {
        let later = Period { from: period.to.clone(), ..Period::ALWAYS };
        let earlier = Period { to: period.from.clone(), open: true, ..Period::ALWAYS };
        for (period, newest_first) in [(later, false), (earlier, true)] {
            let batch = self.search(pattern, Query { period: &period, limit: NEAR_MISSES, newest_first })?;
            self.expansion.add(self.scope, pattern.site, &self.found[batch.start..]);
            self.found.truncate(batch.start);
        }
        Ok(())
    }

    /// Expands the bounds of a pattern's window, and tells where its anchor can lie.
    pub(super) fn reach(&mut self, pattern: &'a Pattern) -> Result<Reach, Exhausted> {
        let Some(window) = pattern.window() else {
            return Ok(Reach {
                period: self.bindings.periods[pattern.time.index()].clone(),
                distances: None,
            });
        };
        let distances = self.distances(window)?;
        Ok(Reach { period: self.bindings.reach(window, distances.as_ref()), distances })
    }

    /// Pushes candidates of a pattern. The caller pops them.
    pub(super) fn search(&mut self, pattern: &'a Pattern, query: Query) -> Result<Batch, Exhausted> {
        let start = self.found.len();
        if self.focus == Some(pattern.site) {
            self.found.extend(&self.focus_tuple);
            return Ok(Batch { start, count: 1 });
        }
        self.searching = Some(pattern.site);
        let count = search::find(&mut self.bindings, &mut self.meter, pattern, query, &mut self.found)?;
        Ok(Batch { start, count })
    }

    /// Binds one tuple of a batch, without adding it to the expansion.
    pub(super) fn bind(&mut self, pattern: &Pattern, batch: Batch, index: usize) -> std::ops::Range<usize> {
        let width = pattern.fresh.len();
        let tuple = batch.start + index * width..batch.start + (index + 1) * width;
        self.bindings.bind(&pattern.fresh, &self.found[tuple.clone()]);
        tuple
    }

    /// Adds a candidate and expands `inside` under it. Returns whether it matches and meets what is inside,
    /// and whether it matches. One that plainly does not match is left out.
    pub(super) fn candidate(
        &mut self,
        pattern: &'a Pattern,
        reach: &Reach,
        batch: Batch,
        index: usize,
        inside: impl FnOnce(&mut Self) -> Truth,
    ) -> Result<(Option<bool>, Option<bool>), Exhausted> {
        self.meter.step()?;
        let (saved, outer_scope) = (self.save(), self.scope);
        let outer_period = self.bindings.periods[pattern.time.index()].clone();
        let tuple = self.bind(pattern, batch, index);
        self.scope = self.expansion.add(outer_scope, pattern.site, &self.found[tuple]);
        self.recorder.word(Word::Candidate);
        let mut matches = self.anchored(pattern, reach);
        if matches != Some(false) {
            matches = both(matches, self.condition(&pattern.filter)?);
        }
        let mut truth = Some(false);
        if matches == Some(false) {
            self.restore(saved);
        } else {
            truth = both(matches, inside(self)?);
        }
        self.scope = outer_scope;
        self.bindings.periods[pattern.time.index()] = outer_period;
        Ok((truth, matches))
    }

    /// Whether a bound candidate meets its constraints on time. Narrows its time to where it can.
    fn anchored(&mut self, pattern: &Pattern, reach: &Reach) -> Option<bool> {
        let (clock, time) = (self.bindings.clock, pattern.time);
        let mut truth = Some(true);
        if let (Some(window), Some((moment, _))) =
            (pattern.window(), search::anchor_of(&self.bindings, pattern))
        {
            let anchor = clock.period(moment);
            if anchor.single().is_none() {
                self.recorder.give_up();
            }
            truth = self.in_window(&anchor, window, reach.distances.as_ref());
            self.bindings.periods[time.index()] = anchor;
            if let Some((created, deleted)) = self.common_life(&pattern.alive_before) {
                truth = both(truth, self.has_passed(created, time, true));
                let is_gone = deleted.map_or(Some(false), |deleted| self.has_passed(deleted, time, true));
                truth = both(truth, is_gone.map(|is_gone| !is_gone));
            }
        }
        truth = both(truth, self.alive(&pattern.alive, time));
        let mut period = self.bindings.periods[time.index()].clone();
        let stays = pattern
            .alive
            .iter()
            .all(|held| clock.narrow_to_life(&mut period, self.bindings.element(*held), false));
        self.bindings.periods[time.index()] = period;
        if stays { truth } else { Some(false) }
    }

    /// Whether a constant, somewhere in `anchor`, lies in a window. That bounds the window's origin.
    fn in_window(&mut self, anchor: &Period, window: &Window, distances: Option<&Distances>) -> Option<bool> {
        let Some(distances) = distances else { return Some(false) };
        let (back, later) = (window.direction.reversed(), window.direction == Direction::Later);
        let mut truth = distances.are_exact.then_some(true);
        // The origin must lie after the constant moved back by one bound, and before it moved by the other.
        for (bound, origin_is_after) in [(Some(&distances.near), !later), (distances.far.as_ref(), later)] {
            let Some((distance, closed)) = bound else { continue };
            let (earliest, latest) = (anchor.from.shifted(back, distance), anchor.to.shifted(back, distance));
            let is_after = self.lies_before(&earliest, &latest, window.origin, *closed != origin_is_after);
            truth = both(truth, is_after.map(|is_after| is_after == origin_is_after));
        }
        truth
    }
}

//! Patterns become their candidates: the bindings that may be a match at some time that matters.

use std::ops::ControlFlow;

use smallvec::{SmallVec, smallvec};

use super::windows::SteadyWindow;
use super::{Evaluated, PartialEvaluator};
use crate::condition::{Match, Pattern};
use crate::graph::{History, Moment};
use crate::plan::search::{self, Query};
use crate::plan::{Side, Stretch};
use crate::residual::Residual;

/// Candidates are fetched in batches, each this many times as large as the last, since one of the first
/// often settles the matter.
const GROWTH: usize = 8;

/// A binding of a pattern's variables, which is in force while it is visited.
pub struct Candidate {
    /// That it is a match, seen from now.
    pub matches: Residual,
    /// The moment of its birth or end, if what depends on it is read there rather than now.
    pub anchor: Option<Moment>,
    /// The times at which what depends on it can be read.
    pub times: Stretch,
}

/// What the search has made sure of about the bindings that it finds, and so need not be worked out again.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Vouched {
    Nothing,
    AllButTiming,
    Everything,
}

type Visit = Evaluated<ControlFlow<()>>;

impl<'a> PartialEvaluator<'a> {
    /// That some match meets the body.
    pub(super) fn exists(&mut self, found: &'a Match, now: &Stretch) -> Evaluated {
        let (mut cases, mut next_merge) = (SmallVec::<[Residual; 2]>::new(), GROWTH);
        self.candidates(&found.pattern, now, GROWTH, |this, Candidate { matches, anchor, times }| {
            let body = this.read_at(anchor, |this| this.condition(&found.body, &times))?;
            let case = if this.builder.folds() {
                this.builder.both(matches, body)
            } else {
                this.keeping(false, vec![matches, body])
            };
            if !case.is(false) {
                cases.push(case);
            }
            // Several short-lived matches may cover all of now between them.
            if cases.len() == next_merge {
                next_merge *= GROWTH;
                cases = smallvec![this.builder.any(cases.drain(..))];
            }
            Ok(if cases.last().is_some_and(|case| case.is(true)) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        Ok(if cases.len() < 2 { cases.pop().unwrap_or(Residual::FALSE) } else { self.builder.any(cases) })
    }

    /// A residual that is read at a candidate's anchor, if it has one, and else now.
    pub(super) fn read_at(
        &mut self,
        anchor: Option<Moment>,
        inside: impl FnOnce(&mut Self) -> Evaluated,
    ) -> Evaluated {
        let Some(moment) = anchor else { return inside(self) };
        let residual = self.anchored(anchor, inside)?;
        Ok(if residual.facts().varies { self.builder.at(self.time_of(moment), residual) } else { residual })
    }

    /// Visits the candidates of a pattern for the times in `now`. The `first` few are fetched by themselves.
    pub(super) fn candidates(
        &mut self,
        pattern: &'a Pattern,
        now: &Stretch,
        first: usize,
        mut visit: impl FnMut(&mut Self, Candidate) -> Visit,
    ) -> Evaluated<()> {
        self.charging(pattern.site, |this| {
            let Some(window) = pattern.window() else {
                return this.candidates_in(pattern, None, now, first, &mut visit).map(drop);
            };
            for window in &this.steady_windows(window, now)? {
                if this.candidates_in(pattern, Some(window), now, first, &mut visit)?.is_break() {
                    break;
                }
            }
            Ok(())
        })
    }

    /// The same for one form of its window, if it has one.
    fn candidates_in(
        &mut self,
        pattern: &'a Pattern,
        window: Option<&SteadyWindow>,
        now: &Stretch,
        first: usize,
        visit: &mut impl FnMut(&mut Self, Candidate) -> Visit,
    ) -> Visit {
        let mut reach = window.map_or_else(|| now.clone(), |window| window.origins.reach(&window.offsets));
        reach.start_by(self.bindings.clock.earliest(History::START));
        let pieces = self.lookups(pattern, &reach)?;
        for part in pieces.as_deref().unwrap_or(std::slice::from_ref(&reach)) {
            let vouched = self.vouched(pattern, window, part);
            let mut visit_bound =
                |this: &mut Self| match this.candidate(pattern, window, part, now, vouched)? {
                    Some(candidate) => visit(this, candidate),
                    None => Ok(ControlFlow::Continue(())),
                };
            if self.each_binding(pattern, part, first, &mut visit_bound)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// What a search within a stretch makes sure of. Where all is known, it tests lives and filter at a birth, an
    /// end, or the single time of the stretch. The focus was found for a stretch of its own.
    fn vouched(&self, pattern: &Pattern, window: Option<&SteadyWindow>, stretch: &Stretch) -> Vouched {
        let (plan, is_focus) = (self.bindings.plan, self.is_focus(pattern));
        if !(plan.is_concrete() && self.builder.folds() && plan.search(pattern).decides_filter) {
            return Vouched::Nothing;
        }
        match window {
            Some(window) if window.origins.single().is_some() && !is_focus => Vouched::Everything,
            Some(_) => Vouched::AllButTiming,
            None if stretch.single().is_some() && !is_focus => Vouched::AllButTiming,
            None => Vouched::Nothing,
        }
    }

    /// Cuts a stretch where a value changes by which the pattern's elements are looked up. Otherwise
    /// `(other {address: h.address})` would try every element whenever `h` changes its address.
    /// `None` if it stays whole.
    fn lookups(&mut self, pattern: &'a Pattern, reach: &Stretch) -> Evaluated<Option<Vec<Stretch>>> {
        if reach.is_empty() {
            return Ok(Some(Vec::new()));
        }
        if reach.single().is_none() && self.bindings.clock.is_exact() && !self.is_focus(pattern) {
            for wanted in &self.bindings.plan.search(pattern).outer_values {
                let steps = self.folded_term(wanted, reach)?;
                if !steps.later.is_empty() {
                    return Ok(Some(steps.pieces(reach).map(|(piece, _)| piece).collect()));
                }
            }
        }
        Ok(None)
    }

    /// Binds a pattern's variables to each tuple that the search finds for a stretch.
    fn each_binding(
        &mut self,
        pattern: &'a Pattern,
        stretch: &Stretch,
        first: usize,
        visit: &mut impl FnMut(&mut Self) -> Visit,
    ) -> Visit {
        if self.is_focus(pattern) {
            self.bindings.bind(&pattern.fresh, &self.focus_tuple);
            let focus = self.focus.take();
            let flow = visit(self);
            self.focus = focus;
            return flow;
        }
        let (start, width) = (self.found.len(), pattern.fresh.len());
        let (mut visited, mut limit) = (0, first);
        loop {
            let count = search::find(
                &mut self.bindings,
                &mut self.work,
                pattern,
                Query { stretch, limit },
                &mut self.found,
            )?;
            let mut flow = ControlFlow::Continue(());
            while visited < count && flow.is_continue() {
                self.work.step()?;
                self.bindings.bind(&pattern.fresh, &self.found[start + visited * width..][..width]);
                flow = visit(self)?;
                visited += 1;
            }
            self.found.truncate(start);
            if count < limit || flow.is_break() {
                return Ok(flow);
            }
            limit = limit.saturating_mul(GROWTH);
        }
    }

    /// The bound candidate, unless it surely is no match. `part` is the stretch for which it was found.
    fn candidate(
        &mut self,
        pattern: &'a Pattern,
        window: Option<&SteadyWindow>,
        part: &Stretch,
        now: &Stretch,
        vouched: Vouched,
    ) -> Evaluated<Option<Candidate>> {
        let (anchor, mut times, timing) = match window {
            None if self.bindings.clock.is_exact() => (None, part.clone(), self.builder.during(part, now)),
            None => (None, now.clone(), Residual::TRUE),
            Some(window) => {
                let Some((moment, _)) = search::anchor_of(&self.bindings, pattern) else { return Ok(None) };
                let mut timing = window.applies.clone();
                if vouched != Vouched::Everything {
                    let in_window = self.in_window(moment, window, &window.origins);
                    timing = self.builder.both(timing, in_window);
                }
                (Some(moment), self.bindings.clock.stretch(moment), timing)
            }
        };
        if timing.is(false) || vouched != Vouched::Nothing {
            return Ok((!timing.is(false)).then_some(Candidate { matches: timing, anchor, times }));
        }
        let fits = self.read_at(anchor, |this| {
            let alive = this.alive(&pattern.alive, Side::Before, &mut times);
            let was_alive = this.alive(&pattern.alive_before, Side::After, &mut times);
            if times.is_empty() {
                return Ok(Residual::FALSE);
            }
            let filter = match this.builder.folds() {
                true => this.junction(
                    false,
                    this.bindings.plan.search(pattern).tests.iter().map(|test| test.condition),
                    &times,
                )?,
                false => this.condition(&pattern.filter, &times)?,
            };
            this.leave_open(&mut times, &filter, false);
            let lives = this.builder.both(alive, was_alive);
            Ok(this.builder.both(lives, filter))
        })?;
        let mut matches = self.builder.both(timing, fits);
        if !self.builder.folds() {
            matches = self.labelled_candidate(pattern, matches);
        }
        Ok((!matches.is(false) && !times.is_empty()).then_some(Candidate { matches, anchor, times }))
    }
}

//! `until` and its kin keep their quantifier. Only their operands are evaluated, as far as they can matter.

use super::windows::SteadyWindow;
use super::{Evaluated, PartialEvaluator};
use crate::condition::{self, Condition, Direction, Operand};
use crate::graph::{History, Moment};
use crate::plan::{Side, Stretch};
use crate::residual::{Residual, Until};

/// A long window is searched in parts, each with this many times as many moments as the last.
const GROWTH: usize = 4;

impl<'a> PartialEvaluator<'a> {
    /// An `until` whose right operand must be met within `confined`.
    pub(super) fn until(
        &mut self,
        until: &'a condition::Until,
        now: &Stretch,
        confined: &Stretch,
    ) -> Evaluated {
        let windows = self.steady_windows(&until.window, now)?;
        let mut case = |window: &SteadyWindow| {
            let residual = self.anchored(None, |this| this.until_in(until, window, confined))?;
            Ok(self.builder.both(window.applies.clone(), residual))
        };
        if let [only] = &windows[..] {
            return case(only);
        }
        let cases: Vec<Residual> = windows.iter().map(case).collect::<Evaluated<_>>()?;
        Ok(self.builder.any(cases))
    }

    fn until_in(
        &mut self,
        until: &'a condition::Until,
        window: &SteadyWindow,
        confined: &Stretch,
    ) -> Evaluated {
        let (origins, whole) = (&window.origins, window.origins.reach(&window.offsets));
        let mut reach = whole.intersection(confined);
        let mut guard = self.builder.during(confined, &whole);
        if window.direction == Direction::Earlier {
            let has_begun = self.reached(History::START, Side::Before, &reach);
            guard = self.builder.both(guard, has_begun);
            reach.start_by(self.bindings.clock.earliest(History::START));
        }
        if until.observed && !reach.is_empty() {
            let is_observed = self.observed(&reach);
            guard = self.builder.both(guard, is_observed);
            reach.end_by(self.bindings.clock.latest(self.bindings.history.end()));
        }
        if !reach.is_empty() {
            let are_alive = self.alive(&until.alive, Side::Before, &mut reach);
            guard = self.builder.both(guard, are_alive);
        }
        if reach.is_empty() {
            return Ok(Residual::FALSE);
        }
        let mut residual = Until {
            direction: window.direction,
            offsets: window.offsets.clone(),
            bounds: window.bounds.clone(),
            left: Residual::TRUE,
            right: Residual::TRUE,
        };
        let mut needed = reach.clone();
        let allowance = if self.may_stop_early(until) { self.few_steps } else { u64::MAX };
        (residual.left, residual.right) =
            match self.within(allowance, |this| this.operands(until, origins, &reach))? {
                Some(operands) => operands,
                None => {
                    needed = self.search_ahead(until, &mut residual, origins, &reach)?;
                    self.operands(until, origins, &needed)?
                }
            };
        let is_needed = self.builder.during(&needed, &reach);
        let guard = self.builder.both(guard, is_needed);
        residual.right = self.builder.both(guard, residual.right);
        Ok(self.builder.nestable_until(residual, origins))
    }

    /// The left and the right operand, where the right one is met within `reach`.
    fn operands(
        &mut self,
        until: &'a condition::Until,
        origins: &Stretch,
        reach: &Stretch,
    ) -> Evaluated<(Residual, Residual)> {
        let (right, mut possible) = (self.operand(&until.right, reach)?, reach.clone());
        self.leave_open(&mut possible, &right, false);
        let left = until.left.as_ref().filter(|_| !possible.is_empty());
        let left = left.map_or(Ok(Residual::TRUE), |left| self.operand(left, &origins.hull(&possible)))?;
        Ok((left, right))
    }

    pub(super) fn operand(&mut self, operand: &'a Operand, now: &Stretch) -> Evaluated {
        if now.is_empty() {
            return Ok(Residual::FALSE);
        }
        self.charging(operand.site, |this| match &operand.condition {
            // A pattern has a table of its own.
            Condition::Match(_) => this.condition(&operand.condition, now),
            condition => this.tabled(operand.site, now, |this, now| this.condition(condition, now)),
        })
    }

    /// Whether an operand can become a signal, which shows how far the search has to go.
    fn may_stop_early(&self, until: &condition::Until) -> bool {
        self.focus.is_none() && until.operands().any(|operand| self.tables.can_be_signal(operand.site))
    }

    /// The part of `reach` up to where the right operand is surely met, or the left one has surely failed.
    /// It looks ahead in growing parts, so that an endless window costs no more than the way to its answer.
    fn search_ahead(
        &mut self,
        until: &'a condition::Until,
        probe: &mut Until,
        origins: &Stretch,
        reach: &Stretch,
    ) -> Evaluated<Stretch> {
        let (clock, direction) = (self.bindings.clock, probe.direction);
        let common = origins.common_reach(&probe.offsets).intersection(reach);
        let left = until.left.as_ref().filter(|left| self.tables.can_be_signal(left.site));
        let right = Some(&until.right).filter(|right| self.tables.can_be_signal(right.site));
        let mut rest = if left.is_some() {
            origins.ahead(direction).intersection(&origins.hull(reach))
        } else {
            common.clone()
        };
        let (mut moments, mut count) = (clock.inside(&rest), 1);
        while !rest.is_empty() {
            let next =
                if direction == Direction::Later { moments.nth(count) } else { moments.nth_back(count) };
            // What is left last is not looked at: the operands are evaluated there anyway.
            let Some(cut) = next.map(|moment| clock.earliest(Moment(moment))) else { break };
            let part = rest.up_to(cut.clone(), direction);
            let of_right = part.intersection(&common);
            probe.left = left.map_or(Ok(Residual::TRUE), |left| self.operand(left, &part))?;
            probe.right = right.map_or(Ok(Residual::FALSE), |right| self.operand(right, &of_right))?;
            if let Some(horizon) = probe.horizon(origins, &part, &of_right) {
                return Ok(reach.up_to(horizon, direction));
            }
            rest = rest.up_to(cut, direction.reversed());
            count = count.saturating_mul(GROWTH);
        }
        Ok(reach.clone())
    }
}

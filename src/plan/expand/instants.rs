//! The periods of time quantifiers.

use smallvec::SmallVec;

use super::{CROWD, Expander, Truth};
use crate::base::{Exhausted, Number};
use crate::condition::{Condition, Direction, Instant, Pattern, Range, Variable, Window};
use crate::graph::History;
use crate::plan::bindings::Distances;
use crate::plan::search::{self, Query};
use crate::plan::shape::{Shifts, Word};
use crate::plan::{Period, Point, Scope};

impl<'a> Expander<'a> {
    pub(super) fn instant(&mut self, instant: &'a Instant) -> Truth {
        match &instant.range {
            Range::Window(window) => self.within_window(instant, window),
            Range::Between { origin, direction, goal } => {
                let (origin_period, goal_period) = (self.period(*origin), self.period(*goal));
                self.bindings.periods[instant.time.index()] = match direction {
                    Direction::Later => Period { from: origin_period.from, to: goal_period.to, open: true },
                    Direction::Earlier => Period { from: goal_period.from, ..origin_period },
                };
                self.shifts[instant.time.index()] = self.shifts[goal.index()].clone();
                self.body(instant)
            }
        }
    }

    pub(super) fn period(&self, time: Variable) -> Period {
        self.bindings.periods[time.index()].clone()
    }

    fn within_window(&mut self, instant: &'a Instant, window: &'a Window) -> Truth {
        let stretch = self.stretch.take();
        let Some(distances) = self.distances(window)? else { return Ok(self.recorder.truth(false)) };
        let (origin, time) = (self.period(window.origin), instant.time);
        // Times are ranked together as far as they stem from the same fixed time.
        let start = self.recorder.mark();
        let mut outer_shifts = Shifts::from_elem(Number::ZERO, 1);
        match origin.single() {
            Some(fixed) => {
                self.recorder.word(Word::Pinned);
                self.recorder.time(fixed, &outer_shifts);
            }
            None => {
                self.recorder.word(Word::Floating);
                outer_shifts.clone_from(&self.shifts[window.origin.index()]);
            }
        }
        let moves = self.moves(&distances, window.direction);
        self.shifts[time.index()] = self.recorder.widen(&outer_shifts, &moves);
        self.bindings.periods[time.index()] = distances.period(&origin, window.direction);

        let clock = self.bindings.clock;
        if window.direction == Direction::Earlier {
            self.has_passed(History::START, time, false);
            self.bindings.periods[time.index()].start_by(clock.earliest(History::START));
        }
        self.alive(&instant.alive, time);
        for held in &instant.alive {
            let element = self.bindings.element(*held);
            clock.narrow_to_life(&mut self.bindings.periods[time.index()], element, false);
        }
        let whole = self.period(time);
        let is_top = stretch.is_some() || self.focus.is_some() && self.scope == Scope::TOP;
        let mut limit = stretch;
        if !is_top {
            limit = self.horizon(instant, window, &distances)?;
            limit.iter().for_each(|horizon| self.bindings.periods[time.index()].intersect(horizon));
            if let Some(mut support) = self.support_of(instant)? {
                limit.iter().for_each(|horizon| support.intersect(horizon));
                limit = Some(support);
            }
            self.bindings.periods[time.index()] = whole;
        }
        if let Some(limit) = limit {
            self.recorder.word(Word::Limit);
            self.lies_before(&limit.from, &limit.from, time, false);
            self.lies_before(&limit.to, &limit.to, time, !limit.open || limit.to == Point::Never);
            self.recorder.truth(limit.open);
            self.bindings.periods[time.index()].intersect(&limit);
            self.expansion.limits.push((self.scope, instant.site, limit));
        }
        let truth = self.body(instant)?;
        if origin.single().is_some() {
            self.recorder.rank_since(start);
        }
        Ok(truth)
    }

    /// The signed distances, other than zero, by which a window can move a time.
    fn moves(&mut self, distances: &Distances, direction: Direction) -> SmallVec<[Number; 2]> {
        let (near, far) = (&distances.near.0, distances.far.as_ref().map(|(far, _)| far));
        let order = far.map_or(3, |far| (far.cmp(near) as i32 + 1) as u32);
        self.recorder.tagged(Word::Number, order * 2 + u32::from(near.is_zero()));
        let moves = [Some(near).filter(|near| !near.is_zero()), far.filter(|far| *far != near)];
        moves.into_iter().flatten().map(|distance| direction.advance(&Number::ZERO, distance)).collect()
    }

    fn body(&mut self, instant: &'a Instant) -> Truth {
        let is_empty = self.bindings.periods[instant.time.index()].is_empty();
        self.recorder.truth(is_empty);
        let truth = if is_empty { Some(false) } else { self.condition(&instant.body)? };
        Ok(truth.filter(|truth| !truth))
    }

    /// Ends an endless window with a crowd in it at a time that surely meets its goal. If a time beyond
    /// that meets the body, then so does that time, whose way is shorter.
    fn horizon(
        &mut self,
        instant: &'a Instant,
        window: &Window,
        distances: &Distances,
    ) -> Result<Option<Period>, Exhausted> {
        let (goal, later) = (instant.goal_and_way().0, window.direction == Direction::Later);
        let (origin, whole) = (self.period(window.origin), self.period(instant.time));
        let lead = leading_pattern(goal);
        let (Some(lead), None, true) =
            (lead, &window.far, distances.are_exact && self.bindings.clock.is_exact())
        else {
            return Ok(None);
        };
        // The witness must lie in the window of every time that the origin can have.
        let edge = if later { origin.to } else { origin.from }.shifted(window.direction, &distances.near.0);
        let is_inside = |time: &Point| if later { *time > edge } else { *time < edge } || *time == edge && distances.near.1;
        let mut beyond = whole.clone();
        if later {
            beyond.start_by(&edge)
        } else {
            beyond.end_by(&edge, false)
        }
        if beyond.is_empty() || edge.number().is_none() {
            return Ok(None);
        }
        let saved = self.save();
        self.bindings.periods[instant.time.index()] = beyond.clone();
        let reach = self.reach(lead)?;
        let batch =
            self.search(lead, Query { period: &reach.period, limit: CROWD + 1, newest_first: !later })?;
        let mut trials = Vec::new();
        for index in (0..batch.count).filter(|_| batch.count > CROWD) {
            self.bind(lead, batch, index);
            let birth = search::anchor_of(&self.bindings, lead).map(|(moment, _)| moment);
            let Some(moment) = birth.or(self.common_life(&lead.alive).map(|(created, _)| created)) else {
                continue;
            };
            let mut trial = self.bindings.clock.earliest(moment).clone();
            if let (Some(own), Some(own_distances)) = (lead.window(), &reach.distances) {
                trial = trial.shifted(own.direction.reversed(), &own_distances.near.0);
            }
            trials.push(trial.max(beyond.from.clone()));
        }
        self.found.truncate(batch.start);
        if !later && batch.count > CROWD {
            trials.push(beyond.to.clone());
        }
        trials.retain(|trial| is_inside(trial) && beyond.reaches(trial));
        trials.sort_unstable_by(|a, b| if later { a.cmp(b) } else { b.cmp(a) });
        trials.dedup();
        let mut horizon = None;
        for trial in trials {
            self.bindings.periods[instant.time.index()] =
                Period { from: trial.clone(), to: trial.clone(), open: false };
            if self.condition(goal)? == Some(true) {
                let (from, to) = if later { (Point::Dawn, trial) } else { (trial, Point::Never) };
                horizon = Some(Period { from, to, open: false });
                break;
            }
        }
        self.restore(saved);
        self.bindings.periods[instant.time.index()] = whole;
        Ok(horizon)
    }
}

/// The first pattern whose matches can make a goal true.
fn leading_pattern(goal: &Condition) -> Option<&Pattern> {
    match goal {
        Condition::Match(found) => Some(&found.pattern),
        Condition::All(parts) | Condition::Any(parts) => parts.iter().find_map(leading_pattern),
        _ => None,
    }
}

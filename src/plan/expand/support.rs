//! Confines a time quantifier with others inside it to the times at which its body can be true at all.
//!
//! Nested quantifiers over the reals are what a solver finds hardest. But lifetimes often leave little
//! room: if one state must last until the next, and the next begins as it ends, only one time is left.

use super::{CROWD, Expander};
use crate::base::Exhausted;
use crate::condition::{Anchor, Condition, Direction, Instant, Range, Variable};
use crate::plan::Period;
use crate::plan::search::Query;

impl<'a> Expander<'a> {
    /// A period outside which a quantifier has no witness, if that is worth knowing.
    pub(super) fn support_of(&mut self, instant: &'a Instant) -> Result<Option<Period>, Exhausted> {
        let (goal, way) = instant.goal_and_way();
        let whole = self.period(instant.time);
        if !nests(goal) || whole.is_empty() {
            return Ok(None);
        }
        let mut support = self.support(goal, true, instant.time, &whole)?;
        if let Some(way) = way.and_then(between) {
            // The way can reach no further than to where it is last true.
            let (origin, direction) = instant.departure();
            let (mut reach, origin) = (whole, self.period(origin));
            reach.cover(&origin);
            let clear = self.support(&way.body, false, way.time, &reach)?;
            match direction {
                Direction::Later => support.end_by(&clear.to.max(origin.to), false),
                Direction::Earlier => support.start_by(&clear.from.min(origin.from)),
            }
        }
        Ok((support != Period::ALWAYS).then_some(support))
    }

    /// A period that holds all times of `within` at which a condition can have a truth value.
    fn support(
        &mut self,
        condition: &'a Condition,
        truth: bool,
        time: Variable,
        within: &Period,
    ) -> Result<Period, Exhausted> {
        let mut support = Period::ALWAYS;
        match (condition, truth) {
            (Condition::Not(inner), _) => return self.support(inner, !truth, time, within),
            (Condition::All(parts), true) | (Condition::Any(parts), false) => {
                for part in parts {
                    support.intersect(&self.support(part, truth, time, within)?);
                }
            }
            (Condition::Any(parts), true) | (Condition::All(parts), false) => {
                support = Period::EMPTY;
                for part in parts {
                    support.cover(&self.support(part, truth, time, within)?);
                }
            }
            (Condition::Match(found), true)
                if matches!(found.pattern.anchor, Anchor::At) && found.pattern.time == time =>
            {
                let (pattern, clock) = (&found.pattern, self.bindings.clock);
                let batch =
                    self.search(pattern, Query { period: within, limit: CROWD + 1, newest_first: false })?;
                support = if batch.count > CROWD { Period::ALWAYS } else { Period::EMPTY };
                for index in 0..batch.count {
                    self.bind(pattern, batch, index);
                    let mut life = Period::ALWAYS;
                    if pattern
                        .alive
                        .iter()
                        .all(|alive| clock.narrow_to_life(&mut life, self.bindings.element(*alive), false))
                    {
                        support.cover(&life);
                    }
                }
                self.found.truncate(batch.start);
            }
            // An `until` needs its way at its origin, unless its goal can be met right there.
            (Condition::Instant(inner), true) => {
                let (goal, way) = inner.goal_and_way();
                if let (Some(way), Range::Window(window)) = (way.and_then(between), &inner.range) {
                    support = self.support(&way.body, false, way.time, within)?;
                    let outer = std::mem::replace(&mut self.bindings.periods[time.index()], within.clone());
                    let near = self
                        .bindings
                        .distances(window)
                        .filter(|distances| distances.are_exact)
                        .map(|distances| distances.near);
                    self.bindings.periods[time.index()] = outer;
                    if near.is_none_or(|(distance, closed)| distance.is_zero() && closed) {
                        support.cover(&self.support(goal, true, inner.time, within)?);
                    }
                }
            }
            _ => {}
        }
        Ok(support)
    }
}

/// The quantifier that looks for a failure on a way.
fn between(way: &Condition) -> Option<&Instant> {
    let Condition::Not(inner) = way else { return None };
    if let Condition::Instant(instant) = &**inner { Some(instant) } else { None }
}

/// Whether a goal has a time quantifier outside its patterns.
fn nests(goal: &Condition) -> bool {
    match goal {
        Condition::Instant(_) => true,
        Condition::Not(inner) => nests(inner),
        Condition::All(parts) | Condition::Any(parts) => parts.iter().any(nests),
        _ => false,
    }
}

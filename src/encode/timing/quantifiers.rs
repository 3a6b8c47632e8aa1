//! `until` as quantifiers over the reals.
//!
//! Most operands only say that now lies between some bounds. "Some time lies in the window and between
//! those bounds" needs no quantifier: it is enough to compare the bounds. That is the rule `earliest`.

use super::{Now, Translated, Translator, ends_of};
use crate::base::Reason;
use crate::condition::Direction;
use crate::encode::bounds::{self, Bounds};
use crate::residual::{Builder, Node, Residual, Until};
use crate::smt::{Sort, Term};

/// What must hold on the way to a time: the left operand of an `until`, and its origin.
type Left<'r> = Option<(&'r Until, &'r Now)>;

impl Translator<'_, '_> {
    pub(super) fn until(&mut self, until: &Until, now: &Now, positive: bool) -> Translated {
        let window = self.window(until, now)?;
        self.sometime(&window, &until.right, (!until.left.is(true)).then_some((until, now)), now, positive)
    }

    pub(super) fn window(&mut self, until: &Until, now: &Now) -> Result<Bounds, Reason> {
        let mut window = ends_of(&until.offsets, |offset| {
            let offset = self.terms().real(offset.clone());
            self.terms().add(now.term, offset)
        });
        for bound in &until.bounds {
            let (distance, is_later) =
                (self.value(&bound.distance, now)?, until.direction == Direction::Later);
            let end = if is_later {
                self.terms().add(now.term, distance)
            } else {
                self.terms().subtract(now.term, distance)
            };
            if bound.is_far == is_later { &mut window.upper } else { &mut window.lower }
                .push((end, bound.closed));
        }
        Ok(window)
    }

    /// That `goal` holds at some time of a range, and `left` up to that time.
    fn sometime(
        &mut self,
        range: &Bounds,
        goal: &Residual,
        left: Left,
        now: &Now,
        positive: bool,
    ) -> Translated {
        let mut builder = Builder::new(false);
        let (mut cases, mut rest) = (Vec::new(), Vec::new());
        for disjunct in if self.eliminates { builder.disjuncts(goal) } else { vec![goal.clone()] } {
            let ranges =
                if self.eliminates { self.as_ranges(range, &disjunct, now, positive)? } else { None };
            // The earliest time asks the least of `left`, but only a closed range has one.
            let has_best_time = |range: &Bounds| {
                left.is_none_or(|(until, _)| {
                    until.direction == Direction::Later && range.lower.iter().all(|(_, closed)| *closed)
                })
            };
            let Some(ranges) = ranges.filter(|ranges| ranges.iter().all(has_best_time)) else {
                rest.push(disjunct);
                continue;
            };
            for range in ranges {
                let earliest =
                    left.map(|_| bounds::latest(self.terms(), range.lower.iter().map(|(time, _)| *time)));
                let parts = [
                    range.leave_room(self.terms()),
                    earliest.map_or(Ok(Term::TRUE), |time| self.holds_up_to(left, time, positive))?,
                ];
                cases.push(self.terms().and(parts));
            }
        }
        if !rest.is_empty() {
            let time = Now { term: self.terms().variable("t", Sort::Real), number: None };
            // With the left operand first, a solver that refutes it never opens the right one.
            let parts = [
                range.contain(self.terms(), time.term),
                self.holds_up_to(left, time.term, positive)?,
                self.formula(&builder.any(rest), &time, positive)?,
            ];
            let body = self.terms().and(parts);
            *self.has_real_quantifiers |= !positive && !matches!(body, Term::TRUE | Term::FALSE);
            cases.push(self.vocabulary.exists(vec![time.term], Vec::new(), body, positive));
        }
        Ok(self.terms().or(cases))
    }

    fn holds_up_to(&mut self, left: Left, time: Term, positive: bool) -> Translated {
        let Some((until, origin)) = left else { return Ok(Term::TRUE) };
        let (between, failure) = (
            Bounds::between(origin.term, until.direction, time),
            Builder::new(false).not(until.left.clone()),
        );
        let fails = self.sometime(&between, &failure, None, origin, !positive)?;
        Ok(self.terms().not(fails))
    }

    /// The times of a range at which a conjunction holds, as ranges, if it only bounds now.
    fn as_ranges(
        &mut self,
        range: &Bounds,
        conjunction: &Residual,
        now: &Now,
        positive: bool,
    ) -> Result<Option<Vec<Bounds>>, Reason> {
        let parts = match conjunction.node() {
            Some(Node::All(parts)) => &parts[..],
            _ => std::slice::from_ref(conjunction),
        };
        let (mut common, mut signals, mut steady) = (range.clone(), Vec::new(), Vec::new());
        for part in parts {
            let (atom, is_lower) =
                if let Some(Node::Not(inner)) = part.node() { (inner, false) } else { (part, true) };
            match (part, atom.node()) {
                _ if !part.facts().varies => steady.push(part),
                (Residual::During(signal), _) => signals.push(signal),
                (_, Some(Node::Reached { time, strictly })) if !time.facts().varies => {
                    let end = (self.value(time, now)?, *strictly != is_lower);
                    if is_lower { &mut common.lower } else { &mut common.upper }.push(end);
                }
                _ => return Ok(None),
            }
        }
        if signals.iter().filter(|signal| signal.stretches().nth(1).is_some()).count() > 1 {
            return Ok(None);
        }
        for part in steady {
            let holds = self.formula(part, now, positive)?;
            common.present = self.terms().and([common.present, holds]);
        }
        let mut ranges = vec![common];
        for signal in signals {
            let stretches: Vec<Bounds> = signal.stretches().map(|stretch| self.bounds(&stretch)).collect();
            let within = |range: &Bounds, stretch: &Bounds| Bounds {
                present: range.present,
                lower: [&range.lower[..], &stretch.lower].concat(),
                upper: [&range.upper[..], &stretch.upper].concat(),
            };
            ranges = ranges
                .iter()
                .flat_map(|range| stretches.iter().map(|stretch| within(range, stretch)))
                .collect();
        }
        Ok(Some(ranges))
    }
}

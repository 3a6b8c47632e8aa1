//! Claims about temporal operators: what happened first on the way through the window.

use super::build::Builder;
use super::measure::plain_pattern;
use super::{Claim, Event, Reason};
use crate::base::Number;
use crate::eval::{Binding, Evaluated, Stretch, Truth, Until};
use crate::mtgl::{Direction, Formula};

/// How the way through a window ends.
enum Outcome {
    /// The goal is met in this region.
    Reached(Stretch),
    /// The left side fails in this region.
    Interrupted(Stretch),
    /// A held element is not alive at this time.
    Gone(Number),
    /// The window is over. This is the last time in it at which anything happens, or failing that any time in it.
    Missed(Option<Number>),
    /// This operand is pending at this time, which the trace covers.
    Undecided(usize, Number),
    /// The trace ends first.
    Waiting,
}

impl<'a> Builder<'a> {
    pub(super) fn temporal(&self, formula: &'a Formula, binding: &Binding, at: &Number) -> Evaluated<Claim> {
        let until = Until::of(formula).expect("the formula is temporal");
        let mut claim = self.claim(formula, binding, at)?;
        let window = self.evaluator.window(until.window, until.direction, binding, at)?;
        let Some(window) = window.clone().filter(|window| !window.is_empty()) else {
            return Ok(self.empty_window(claim, window));
        };
        claim.window = Some(window.clone());
        let (goal, within) = (self.quote(until.right.span), self.within(&window, &claim));
        let (reason, text) = match self.evaluator.at_once_if_cheap(|| self.outcome(until, &window, &claim))? {
            Outcome::Reached(region) => {
                let when = self.descend(&mut claim, until.right, &region, until.direction)?;
                let verb = if until.dual { "fails" } else { "holds" };
                let within = if window.is_point() || within.is_empty() {
                    String::new()
                } else {
                    format!(", which is{within}")
                };
                let left = self.left_side(until, &mut claim)?;
                (Reason::Reached, format!("{goal} {verb} {when}{within}{left}"))
            }
            Outcome::Interrupted(region) => {
                let left = until.left.expect("only a left side interrupts");
                let when = self.descend(&mut claim, left, &region, until.direction)?;
                let rest = match until.direction {
                    Direction::Future => format!("before {goal} holds{within}"),
                    Direction::Past => format!("and {goal} has not held{within} since"),
                };
                (Reason::Interrupted, format!("{} fails {when}, {rest}", self.quote(left.span)))
            }
            Outcome::Gone(time) => {
                let rest = match (until.dual, until.direction) {
                    (false, Direction::Future) => format!(", before {goal} held{within}"),
                    (false, Direction::Past) => format!(", and {goal} has not held{within} since"),
                    (true, _) => format!(", and {goal} never fails{within} while it is alive"),
                };
                return self.gone(formula, claim, &time, &rest);
            }
            Outcome::Missed(None) => {
                let start = self.time(self.timeline().start());
                (
                    Reason::Absent,
                    format!("the window {} lies before the trace's start at {start}", self.stretch(&window)),
                )
            }
            Outcome::Missed(_) if until.dual => (Reason::Absent, format!("{goal} never fails{within}")),
            Outcome::Missed(Some(last)) => return self.missed(until, claim, &window, &last),
            Outcome::Undecided(operand, time) => {
                let operand = formula.children()[operand];
                claim.children.push(self.why(operand, binding, &time)?);
                (Reason::Waiting, format!("{} is pending at {}", self.quote(operand.span), self.time(&time)))
            }
            Outcome::Waiting if until.dual => {
                (Reason::Waiting, format!("{goal} has not failed so far, and must go on holding{within}"))
            }
            Outcome::Waiting => {
                (Reason::Waiting, format!("still waiting for {goal}, {}", self.deadline(&window)))
            }
        };
        Ok(claim.because(reason, text))
    }

    /// Walks through the window, up to the first thing that accounts for the claim's truth.
    fn outcome(&self, until: Until<'a>, window: &Stretch, claim: &Claim) -> Evaluated<Outcome> {
        let (evaluator, binding, sought) =
            (&self.evaluator, &claim.binding, claim.truth.negated_if(until.dual));
        let (mut last, mut pending_left) = (None, None);
        for region in evaluator.walk(until, window, binding, &claim.time) {
            let region = region?;
            let time = self.timeline().nearest_time(&region, until.direction);
            if evaluator.held_are_alive(binding, &time) == Truth::Violated {
                return Ok(Outcome::Gone(time));
            }
            if sought == Truth::Pending && evaluator.is_unknown(&time) {
                return Ok(Outcome::Waiting);
            }
            let left = until.left.map_or(Ok(Truth::Holds), |left| evaluator.truth(left, binding, &time))?;
            if window.contains(&time) && (region.is_point() || left != Truth::Violated) {
                match (evaluator.truth(until.right, binding, &time)?.negated_if(until.dual), sought) {
                    (Truth::Holds, Truth::Holds) => return Ok(Outcome::Reached(region)),
                    (Truth::Holds, Truth::Pending) => {
                        return Ok(Outcome::Undecided(0, pending_left.unwrap_or(time)));
                    }
                    (Truth::Pending, Truth::Pending) => {
                        return Ok(Outcome::Undecided(usize::from(until.left.is_some()), time));
                    }
                    _ if region.is_point() => last = Some(time.clone()),
                    _ => {
                        let back = if until.direction == Direction::Future {
                            Direction::Past
                        } else {
                            Direction::Future
                        };
                        last = self
                            .timeline()
                            .first_line_time(&region, back)
                            .cloned()
                            .or(last)
                            .or(Some(time.clone()));
                    }
                }
            }
            // At the window's last instant the left side no longer matters.
            let is_last = window.ends(until.direction).1.is_some_and(|far| far.time == time);
            match left {
                Truth::Violated if !is_last => return Ok(Outcome::Interrupted(region)),
                Truth::Pending => pending_left = pending_left.or(Some(time)),
                _ => {}
            }
        }
        Ok(Outcome::Missed(last))
    }

    /// The goal never holds in the window. It may just after or before.
    fn missed(
        &self,
        until: Until<'a>,
        mut claim: Claim,
        window: &Stretch,
        last: &Number,
    ) -> Evaluated<Claim> {
        let (goal, direction) = (self.quote(until.right.span), until.direction);
        let absence = format!("{goal} never holds {}", self.during(window));
        let too_near = window.approach(direction, &claim.time);
        let mut found = None;
        for outside in window.beyond(direction).into_iter().chain(too_near) {
            if found.is_none() {
                found = self.if_cheap(|| {
                    self.evaluator.first_holding(until.right, &claim.binding, &outside, direction)
                })?;
            }
        }
        claim = match found {
            None => {
                claim.children.push(self.why(until.right, &claim.binding, last)?.aside());
                let awaited = plain_pattern(until.right).filter(|_| direction == Direction::Future);
                let before =
                    awaited.map(|pattern| self.came_before(pattern, &mut claim, window)).transpose()?;
                claim.because(Reason::Absent, absence + &before.unwrap_or_default())
            }
            Some(region) => {
                let when = self.descend(&mut claim, until.right, &region, direction)?;
                match window.to.as_ref().filter(|_| window.ends_before(&region.sample())) {
                    Some(to) if direction == Direction::Future => {
                        let text = format!(
                            "the deadline passed at {}; {goal} next holds {when}",
                            self.time(&to.time)
                        );
                        claim.because(Reason::Late, text)
                    }
                    Some(_) => {
                        claim.because(Reason::Late, format!("{absence}; it does {when}, too recently"))
                    }
                    None => claim.because(Reason::Early, format!("{absence}; it does {when}, too early")),
                }
            }
        };
        self.note_early_end(&mut claim, window);
        Ok(claim)
    }

    /// For an `until` or `since` that has reached its goal: why its left side held on the way, if there was one.
    fn left_side(&self, until: Until<'a>, claim: &mut Claim) -> Evaluated<String> {
        let Some(left) = until.left.filter(|_| claim.children[0].time != claim.time) else {
            return Ok(String::new());
        };
        claim.children.push(self.why(left, &claim.binding, &claim.time)?.aside());
        let (left, now) = (self.quote(left.span), self.time(&claim.time));
        Ok(match until.direction {
            Direction::Future => format!(", and {left} holds from {now} until then"),
            Direction::Past => format!(", and {left} has held from then until {now}"),
        })
    }

    /// Makes a region the decisive moment, with an operand's truth there as the child. Says when it begins.
    fn descend(
        &self,
        claim: &mut Claim,
        operand: &'a Formula,
        region: &Stretch,
        direction: Direction,
    ) -> Evaluated<String> {
        let child = self.why(operand, &claim.binding, &self.timeline().nearest_time(region, direction))?;
        let time = region.ends(direction).0.map_or_else(|| region.sample(), |near| near.time.clone());
        let event =
            child.event.clone().filter(|event| event.time == time).unwrap_or_else(|| Event::new(&time, 0));
        claim.event = Some(event);
        claim.children.push(child);
        let nearness = match direction {
            _ if region.is_point() => "at",
            Direction::Future => "just after",
            Direction::Past => "just before",
        };
        Ok(format!("{nearness} {}", self.time(&time)))
    }
}

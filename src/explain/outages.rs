//! Outages: under `always forall`, the stretches in which the goal of a failing `eventually` is false.
//!
//! If a service is down in [100, 114), then `eventually[0, 10] up` fails only in [100, 104). People want the former.

use super::build::Builder;
use super::{Claim, Reason};
use crate::eval::{End, Evaluated, Stretch, Truth, Until};
use crate::mtgl::{Direction, Formula};

impl<'a> Builder<'a> {
    /// Adds to the claim about a match the outages behind its failing stretches, and returns their goal.
    pub(super) fn add_outages(&self, root: &mut Claim) -> Evaluated<Option<&'a Formula>> {
        let mut claim = &*root;
        let (formula, until) = loop {
            let Some(child) = claim.children.last().filter(|child| child.binding == root.binding) else {
                return Ok(None);
            };
            let formula = self.subformula(child);
            match Until::of(formula) {
                Some(until) => break (formula, until),
                None if child.reason == Reason::Parts => claim = child,
                None => return Ok(None),
            }
        };
        if until.dual || until.left.is_some() || until.direction == Direction::Past {
            return Ok(None);
        }
        let (evaluator, binding, mut outages) = (&self.evaluator, &root.binding, Vec::<Stretch>::new());
        let life = evaluator.judgeable(binding);
        for failing in &root.fails_during {
            let time = self.timeline().nearest_time(failing, Direction::Future);
            let window = evaluator.window(until.window, Direction::Future, binding, &time)?;
            let Some(window) = window.map(|window| window.intersection(&life)) else { continue };
            let inside = window.sample();
            if window.is_empty()
                || outages.last().is_some_and(|last| last.contains(&inside))
                || evaluator.truth(formula, binding, &time)? != Truth::Violated
            {
                continue;
            }
            let end = |direction| -> Evaluated<Option<End>> {
                let onward = Stretch::towards(direction, End::closed(inside.clone()), None);
                Ok(
                    match evaluator.first_region(until.right, binding, &onward, direction, |truth| {
                        truth != Truth::Violated
                    })? {
                        Some(region) => region.ends(direction).0.map(End::adjoining),
                        None => life.ends(direction).1.cloned(),
                    },
                )
            };
            outages.push(Stretch { from: end(Direction::Past)?, to: end(Direction::Future)? });
        }
        root.awaited = Some(self.position(until.right));
        root.outages = outages;
        Ok(Some(until.right).filter(|_| !root.outages.is_empty()))
    }
}

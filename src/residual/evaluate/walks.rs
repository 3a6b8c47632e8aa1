//! A path that depends on unknowns: some walk that visits no node twice has all its edges and nodes fit at once.

use super::{Evaluated, PartialEvaluator};
use crate::condition::{Leg, Path};
use crate::graph::ElementId;
use crate::plan::{Side, Stretch};
use crate::residual::{Node, Residual};

/// With more steps than this in all walks from an end, they are not listed. Their number can be exponential.
const MOST_STEPS: usize = 2_000;

/// The walks from one end.
struct Listing<'a> {
    path: &'a Path,
    is_forward: bool,
    goal: ElementId,
    /// The nodes of the present walk, and what its edges and inner nodes must meet.
    nodes: Vec<ElementId>,
    conditions: Vec<Residual>,
    walks: Vec<Residual>,
    steps_left: usize,
}

impl<'a> PartialEvaluator<'a> {
    pub(super) fn some_walk(&mut self, path: &'a Path, now: &Stretch) -> Evaluated {
        let [from, to] = [path.from, path.to].map(|end| self.bindings.elements[end.index()]);
        for (origin, goal, is_forward) in [(from, to, true), (to, from, false)] {
            let (conditions, walks) = (Vec::new(), Vec::new());
            let mut listing = Listing {
                path,
                is_forward,
                goal,
                nodes: vec![origin],
                conditions,
                walks,
                steps_left: MOST_STEPS,
            };
            if self.list_walks(&mut listing, origin, now, now)? {
                return Ok(self.builder.any(listing.walks));
            }
        }
        Ok(self.builder.node(Node::TooManyWalks))
    }

    /// Goes on from the last node of the present walk, which is only `possible` in a part of `now`. Tells whether
    /// the steps have sufficed.
    fn list_walks(
        &mut self,
        listing: &mut Listing<'a>,
        node: ElementId,
        possible: &Stretch,
        now: &Stretch,
    ) -> Evaluated<bool> {
        let path = listing.path;
        for (edge, head) in self.bindings.steps_from(path, (node, listing.is_forward), possible) {
            self.work.step()?;
            let Some(fewer) = listing.steps_left.checked_sub(1) else { return Ok(false) };
            listing.steps_left = fewer;
            let leads_on = path.most.is_none_or(|most| listing.nodes.len() < most as usize)
                && !listing.nodes.contains(&head)
                && self.bindings.plan.walks(path).may_pass(self.bindings.history.element(head));
            let (mut possible, known) = (possible.clone(), listing.conditions.len());
            if head != listing.goal && !leads_on {
                continue;
            }
            listing.conditions.push(self.fits(&path.edge, edge, &mut possible, now)?);
            if head == listing.goal {
                listing.walks.push(self.builder.all(listing.conditions.iter().cloned()));
            } else {
                listing.conditions.push(self.fits(&path.via, head, &mut possible, now)?);
                listing.nodes.push(head);
                if !possible.is_empty() && !self.list_walks(listing, head, &possible, now)? {
                    return Ok(false);
                }
                listing.nodes.pop();
            }
            listing.conditions.truncate(known);
        }
        Ok(true)
    }

    /// That an element is alive and passes a filter. Cuts `possible` down to when that can be.
    pub(super) fn fits(
        &mut self,
        leg: &'a Leg,
        element: ElementId,
        possible: &mut Stretch,
        now: &Stretch,
    ) -> Evaluated {
        self.bindings.elements[leg.variable.index()] = element;
        let mut life = now.clone();
        let alive = self.alive(&[leg.variable], Side::Before, &mut life);
        let passes = if life.is_empty() { Residual::FALSE } else { self.condition(&leg.filter, &life)? };
        let fits = self.builder.all([alive, passes]);
        *possible = fits.undecided_within(false, &possible.intersection(&life));
        Ok(fits)
    }
}

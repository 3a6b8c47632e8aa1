//! How far the walks from one end of a path get, and what has cut them short. Explanations tell that.

use rustc_hash::FxHashSet;

use super::walks::{Spread, Step, living_at};
use super::{Binding, End, Evaluated, Evaluator, Stretch};
use crate::base::Number;
use crate::graph::ElementId;
use crate::mtgl::{Direction, Path};

/// How far the walks from one end of a path get.
pub struct Reach {
    /// The nodes at which one ends, the nearest first.
    pub nodes: Vec<ElementId>,
    /// The edge or inner node over which walks got further until last, and when that ended.
    pub last_lost: Option<(ElementId, Number)>,
}

impl<'a> Evaluator<'a> {
    /// How far the walks from a path's first end get at a time, or those to its second end.
    pub fn reach_of(
        &self,
        path: &'a Path,
        is_forward: bool,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Reach> {
        let (walkway, history, moment) =
            (self.walkway(path), self.timeline.history(), self.timeline.moment_at(at));
        let origin = binding.element(if is_forward { path.from } else { path.to });
        let (mut spread, mut fits) = (Spread::new((origin, is_forward)), self.fits_at(path, binding, at));
        for _ in 0..path.most.unwrap_or(u32::MAX) {
            self.spread(&mut spread, &walkway, moment, &mut fits, None)?;
            if spread.frontier() == 0 {
                break;
            }
        }
        let (mut seen, mut nodes) = (FxHashSet::from_iter([origin]), Vec::new());
        for (edge, head) in
            spread.departures().flat_map(|from| walkway.steps(history, from, &living_at(moment)))
        {
            if fits(edge, true)? && seen.insert(head) {
                nodes.push(head);
                self.record([edge, head]);
            }
        }
        let (before, mut last) = (Stretch::towards(Direction::Past, End::closed(at.clone()), None), None);
        for part in self.timeline.growing_parts(before, Direction::Past, 32) {
            let living = self.lifetimes_within(&part);
            for step @ (_, head) in spread.departures().flat_map(|from| walkway.steps(history, from, &living))
            {
                self.step()?;
                let is_passable = walkway.via.admits(history.element(head));
                if head != origin
                    && !spread.back.contains_key(&head)
                    && (is_passable || !seen.contains(&head))
                {
                    last = last.max(self.loss(path, step, seen.contains(&head), binding, &part)?);
                }
            }
            if last.is_some() {
                break;
            }
        }
        if let Some((_, lost)) = &last {
            self.record(
                history.element(*lost).ends.into_iter().flat_map(<[ElementId; 2]>::from).chain([*lost]),
            );
        }
        Ok(Reach { nodes, last_lost: last.map(|(time, element)| (element, time)) })
    }

    /// When a step that leads no further last did in a stretch, and what has dropped out: its head if that is still
    /// reached, and else its edge.
    fn loss(
        &self,
        path: &'a Path,
        (edge, head): Step,
        is_reached: bool,
        binding: &Binding,
        stretch: &Stretch,
    ) -> Evaluated<Option<(Number, ElementId)>> {
        let (leg, element) = if is_reached { (&path.via, head) } else { (&path.edge, edge) };
        let life = self.timeline.lifetime([element]);
        let fitted = match leg.takes_any() {
            true => Some(life).filter(|life| !life.is_empty()),
            false => self.first_holding(
                &leg.filter,
                &binding.with_element(leg.variable, element),
                &stretch.intersection(&life),
                Direction::Past,
            )?,
        };
        Ok(fitted.and_then(|fitted| fitted.to).map(|end| (end.time, element)))
    }
}

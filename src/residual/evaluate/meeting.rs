//! A path at a single time: searches from both ends meet in the middle, so each need go only half the way.

use rustc_hash::FxHashSet;

use super::PartialEvaluator;
use super::paths::Halt;
use crate::condition::{Leg, Path};
use crate::graph::ElementId;
use crate::plan::Stretch;
use crate::residual::Residual;

/// The search from one end.
struct Half {
    end: ElementId,
    is_forward: bool,
    /// The inner nodes so far, and those of them that were found last, or at first the end.
    seen: FxHashSet<ElementId>,
    newest: Vec<ElementId>,
    /// How many edges ever leave those.
    edges: usize,
}

impl<'a> PartialEvaluator<'a> {
    /// Whether a walk joins a path's ends at an instant.
    pub(super) fn meet(&mut self, path: &'a Path, now: &Stretch) -> Result<bool, Halt> {
        let (plan, history) = (self.bindings.plan, self.bindings.history);
        let walks = plan.walks(path);
        let degree =
            |node, is_forward| walks.leaving(&plan.indexed.index, path, is_forward).at(node).entries().len();
        let mut halves = [(path.from, true), (path.to, false)].map(|(end, is_forward)| {
            let end = self.bindings.elements[end.index()];
            Half {
                end,
                is_forward,
                seen: FxHashSet::default(),
                newest: vec![end],
                edges: degree(end, is_forward),
            }
        });
        for edges_left in (0..path.most.unwrap_or(u32::MAX)).rev() {
            halves.sort_by_key(|half| half.edges);
            let [near, far] = &mut halves;
            if std::mem::take(&mut near.edges) == 0 {
                break;
            }
            for tail in std::mem::take(&mut near.newest) {
                for (edge, head) in self.bindings.steps_from(path, (tail, near.is_forward), now) {
                    self.work.step()?;
                    if head == far.end || far.seen.contains(&head) {
                        if self.fits_at(&path.edge, edge, now)? {
                            return Ok(true);
                        }
                    } else if edges_left > 0
                        && head != near.end
                        && !near.seen.contains(&head)
                        && walks.may_pass(history.element(head))
                        && self.fits_at(&path.edge, edge, now)?
                        && self.fits_at(&path.via, head, now)?
                    {
                        near.seen.insert(head);
                        near.newest.push(head);
                        near.edges += degree(head, near.is_forward);
                    }
                }
            }
        }
        Ok(false)
    }

    fn fits_at(&mut self, leg: &'a Leg, element: ElementId, now: &Stretch) -> Result<bool, Halt> {
        match self.fits(leg, element, &mut now.clone(), now)? {
            Residual::Constant(fits) => Ok(fits),
            _ => Err(Halt::NoSignal),
        }
    }
}

//! How a path's truth runs through time.
//!
//! A walk shows that the path holds until one of its own edges or nodes drops out. A search that is stuck shows that
//! it fails until a new step can be taken from where it has been. So only then is it searched again.

use std::collections::BTreeMap;

use super::index::Lifetimes;
use super::openings::Openings;
use super::walks::Finding;
use super::{Binding, Evaluated, Evaluator, Stretch};
use crate::base::Number;
use crate::graph::Moment;
use crate::mtgl::Path;

/// By its first moment: the first moment after a run, and the path's truth in it.
pub(super) type Runs = BTreeMap<u32, (u32, bool)>;

impl<'a> Evaluator<'a> {
    pub(super) fn cut_path(
        &self,
        path: &'a Path,
        binding: &Binding,
        stretch: &Stretch,
        cuts: &mut Vec<Number>,
    ) -> Evaluated<()> {
        let life = self.timeline.lifetime([path.from, path.to].map(|end| binding.element(end)));
        cuts.extend(life.end_times());
        let stretch = stretch.intersection(&life);
        if path.legs().iter().any(|leg| leg.filter.looks_back()) {
            return self.cut_all_legs(path, binding, &stretch, cuts);
        }
        let Some(from) = stretch.from.as_ref().filter(|_| !stretch.is_empty()) else { return Ok(()) };
        let key = (std::ptr::from_ref(path), binding.clone());
        let mut runs = self.memory.borrow_mut().runs.remove(&key).unwrap_or_default();
        let (known, mut legs, mut held) = (runs.len(), None, None);
        let (mut now, end) = (self.timeline.moment_at(&from.time).0, self.timeline.moments(&stretch).end);
        while now < end {
            self.step()?;
            let (first, (until, holds)) =
                match runs.range(..=now).next_back().map(|(first, run)| (*first, *run)) {
                    Some((first, run)) if now < run.0 => (first, run),
                    earlier => {
                        let legs = legs
                            .get_or_insert_with(|| path.legs().map(|leg| Openings::new(self, leg, binding)));
                        let run = self.run_from(path, binding, Moment(now), legs)?;
                        (
                            earlier
                                .filter(|(_, earlier)| *earlier == (now, run.1))
                                .map_or(now, |(first, _)| first),
                            run,
                        )
                    }
                };
            runs.insert(first, (until, holds));
            cuts.extend(
                (held.replace(holds) == Some(!holds)).then(|| self.timeline.time(Moment(now)).clone()),
            );
            now = until;
        }
        self.remember(runs.len() - known).runs.insert(key, runs);
        Ok(())
    }

    /// The moment up to which a path surely keeps the truth that it has at one, and that truth.
    fn run_from(
        &self,
        path: &'a Path,
        binding: &Binding,
        now: Moment,
        [edges, nodes]: &mut [Openings; 2],
    ) -> Evaluated<(u32, bool)> {
        let mut fits =
            |element, is_edge| Ok(if is_edge { edges.at(element, now) } else { nodes.at(element, now) }?.0);
        let mut until = u32::MAX;
        let departures = match self.search_walk(path, binding, now, &mut fits)? {
            Finding::Stuck(departures) => departures,
            Finding::Walk(walk) => {
                for (position, (edge, node)) in walk.iter().enumerate() {
                    until = until.min(edges.at(*edge, now)?.1);
                    if position + 1 < walk.len() {
                        until = until.min(nodes.at(*node, now)?.1);
                    }
                }
                return Ok((until, true));
            }
        };
        let (walkway, history) = (self.walkway(path), self.timeline.history());
        let living_later = Lifetimes { created: 0..u32::MAX, deleted: now.0 + 1..u32::MAX };
        for departure in departures {
            for (edge, head) in walkway.steps(history, departure, &living_later) {
                self.step()?;
                if history.element(edge).created > now {
                    until = until.min(history.element(edge).created.0);
                    break;
                }
                let (fits, change) = match edges.at(edge, now)? {
                    (true, _) if walkway.via.admits(history.element(head)) => nodes.at(head, now)?,
                    state => state,
                };
                until = if fits { until } else { until.min(change) };
            }
        }
        Ok((until, false))
    }

    /// A total over the past can change just after a time. Then each edge and node is asked for its cuts.
    fn cut_all_legs(
        &self,
        path: &'a Path,
        binding: &Binding,
        stretch: &Stretch,
        cuts: &mut Vec<Number>,
    ) -> Evaluated<()> {
        let history = self.timeline.history();
        for element in history.element_ids() {
            self.step()?;
            let leg = if history.element(element).ends.is_some() { &path.edge } else { &path.via };
            let life = self.timeline.lifetime([element]).intersection(stretch);
            if !life.is_empty()
                && leg
                    .types
                    .as_ref()
                    .is_none_or(|types| types.iter().any(|name| name == history.type_of(element)))
            {
                cuts.extend(life.end_times());
                self.cut_formula(&leg.filter, &binding.with_element(leg.variable, element), &life, cuts)?;
            }
        }
        Ok(())
    }
}

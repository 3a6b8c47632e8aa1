//! How a path's truth runs through time.
//!
//! A walk shows that the path holds until one of its own edges or nodes drops out. A search that is stuck shows that
//! it fails until a new step can be taken from where it has been. So only then is it searched again.
//! Where even that proves costly, a table of [arrivals](super::arrivals) takes over.

use std::collections::BTreeMap;

use super::index::Lifetimes;
use super::moments::Moments;
use super::openings::Openings;
use super::walks::Finding;
use super::{Binding, Evaluated, Evaluator, Stretch};
use crate::base::Number;
use crate::graph::Moment;
use crate::mtgl::Path;

/// A path's truth at a moment, and the moment up to which it surely keeps that.
type Run = (bool, u32);

/// What is known of a path between two nodes.
#[derive(Default)]
pub(super) struct Runs {
    /// By their first moments.
    searched: BTreeMap<u32, Run>,
    /// The steps that those searches took.
    spent: u64,
    spent_at_last_try: u64,
    /// All moments at which it holds, once a table has told them.
    complete: Option<Moments>,
}

impl Runs {
    fn at(&self, moment: u32) -> Option<Run> {
        match &self.complete {
            Some(moments) => Some(moments.at(moment)),
            None => {
                self.searched.range(..=moment).next_back().map(|(_, run)| *run).filter(|run| moment < run.1)
            }
        }
    }

    fn add(&mut self, first: u32, run: Run, steps: u64) {
        let adjoining = self.searched.range(..first).next_back().filter(|(_, last)| **last == (run.0, first));
        self.searched.insert(adjoining.map_or(first, |(earlier, _)| *earlier), run);
        self.spent += steps;
    }
}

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
        let (known, mut legs, mut held) = (runs.searched.len(), None, None);
        let (mut now, end) = (self.timeline.moment_at(&from.time).0, self.timeline.moments(&stretch).end);
        while now < end {
            self.step()?;
            if runs.complete.is_none()
                && runs.spent >= self.steps_before_arrivals.max(2 * runs.spent_at_last_try)
            {
                runs.spent_at_last_try = runs.spent;
                runs.complete = self.moments_of_path(path, binding, runs.spent)?;
            }
            let (holds, until) = match runs.at(now) {
                Some(run) => run,
                None => {
                    let before = self.steps();
                    let legs =
                        legs.get_or_insert_with(|| path.legs().map(|leg| Openings::new(self, leg, binding)));
                    let run = self.run_from(path, binding, Moment(now), legs)?;
                    runs.add(now, run, self.steps() - before);
                    run
                }
            };
            cuts.extend(
                (held.replace(holds) == Some(!holds)).then(|| self.timeline.time(Moment(now)).clone()),
            );
            now = until;
        }
        self.remember(runs.searched.len() - known).runs.insert(key, runs);
        Ok(())
    }

    /// Searches for the run that starts at a moment.
    fn run_from(
        &self,
        path: &'a Path,
        binding: &Binding,
        now: Moment,
        [edges, nodes]: &mut [Openings; 2],
    ) -> Evaluated<Run> {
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
                return Ok((true, until));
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
        Ok((false, until))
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

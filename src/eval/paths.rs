//! How a path's truth runs through time, and what has cut its walks short.
//!
//! A walk shows that the path holds until one of its own edges or nodes drops out. A search that is stuck shows that
//! it fails until a new step can be taken from where it has been. So only then is it searched again.

use rustc_hash::FxHashSet;

use super::index::Lifetimes;
use super::walks::{Departure, Finding, Spread, Step};
use super::{Binding, End, Evaluated, Evaluator, Stretch, Truth};
use crate::base::Number;
use crate::graph::ElementId;
use crate::mtgl::{Direction, Leg, Path};

/// How far the walks from one end of a path get.
pub struct Reach {
    /// The nodes at which one ends, the nearest first.
    pub nodes: Vec<ElementId>,
    /// The edge or inner node over which walks got further until last, and when that ended.
    pub last_lost: Option<(ElementId, Number)>,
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
        let mut rest = stretch.intersection(&life);
        if path.legs().iter().any(|leg| leg.filter.looks_back()) {
            return self.cut_all_legs(path, binding, &rest, cuts);
        }
        // All that it reads is just after a time as it is at that time.
        let mut held = None;
        while let Some(now) = rest.from.as_ref().filter(|_| !rest.is_empty()).map(|from| from.time.clone()) {
            let mut steady = Stretch { from: Some(End::open(now.clone())), to: rest.to.clone() };
            let finding = self.search_walk(path, binding, &now)?;
            match &finding {
                Finding::Walk(walk) => self.end_at_loss(path, walk, binding, &mut steady)?,
                Finding::Stuck(departures) => {
                    self.end_at_opening(path, departures, binding, &now, &mut steady)?
                }
            }
            let holds = matches!(finding, Finding::Walk(_));
            cuts.extend((held.replace(holds) == Some(!holds)).then_some(now));
            let Some(end) = steady.to else { break };
            rest.from = Some(end.adjoining());
        }
        Ok(())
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

    /// Ends a stretch where the first part of a walk drops out.
    fn end_at_loss(
        &self,
        path: &'a Path,
        walk: &[Step],
        binding: &Binding,
        steady: &mut Stretch,
    ) -> Evaluated<()> {
        *steady = steady.intersection(&self.timeline.lifetime(walk.iter().map(|(edge, _)| *edge)));
        let inner = walk[..walk.len() - 1].iter().map(|(_, node)| (&path.via, *node));
        for (leg, element) in walk.iter().map(|(edge, _)| (&path.edge, *edge)).chain(inner) {
            self.end_at_truth(Truth::Violated, (leg, element), binding, steady)?;
        }
        Ok(())
    }

    /// Ends a stretch where a step from one of some nodes that cannot be taken `now` may first be.
    fn end_at_opening(
        &self,
        path: &'a Path,
        departures: &[Departure],
        binding: &Binding,
        now: &Number,
        steady: &mut Stretch,
    ) -> Evaluated<()> {
        let (walkway, history, living) =
            (self.walkway(path), self.timeline.history(), self.lifetimes_within(steady));
        for departure in departures {
            for (edge, head) in walkway.steps(history, *departure, &living) {
                let created = self.timeline.created(edge);
                self.step()?;
                // They come in order of creation.
                if created > now {
                    *steady =
                        steady.intersection(&Stretch { from: None, to: Some(End::open(created.clone())) });
                    break;
                }
                for (leg, element) in [(&path.edge, edge), (&path.via, head)] {
                    if !self.fits_leg(leg, element, binding, now)? {
                        self.end_at_truth(Truth::Holds, (leg, element), binding, steady)?;
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    fn end_at_truth(
        &self,
        truth: Truth,
        part: (&'a Leg, ElementId),
        binding: &Binding,
        steady: &mut Stretch,
    ) -> Evaluated<()> {
        if let Some(region) = self.leg_region(truth, part, binding, steady, Direction::Future)? {
            steady.to = region.from.as_ref().map(End::adjoining);
        }
        Ok(())
    }

    /// The first region of a stretch, in a direction, in which an element is alive and a leg's filter has a truth.
    fn leg_region(
        &self,
        truth: Truth,
        (leg, element): (&'a Leg, ElementId),
        binding: &Binding,
        stretch: &Stretch,
        direction: Direction,
    ) -> Evaluated<Option<Stretch>> {
        if leg.takes_any() {
            return Ok(None);
        }
        let life = stretch.intersection(&self.timeline.lifetime([element]));
        self.first_region(
            &leg.filter,
            &binding.with_element(leg.variable, element),
            &life,
            direction,
            |own| own == truth,
        )
    }

    /// How far the walks from a path's first end get at a time, or those to its second end.
    pub fn reach_of(
        &self,
        path: &'a Path,
        is_forward: bool,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Reach> {
        let origin = binding.element(if is_forward { path.from } else { path.to });
        let (mut spread, mut seen, mut nodes) =
            (Spread::new((origin, is_forward)), FxHashSet::from_iter([origin]), Vec::new());
        for _ in 0..path.most.unwrap_or(u32::MAX) {
            let note = |node| {
                nodes.extend(seen.insert(node).then_some(node));
                false
            };
            if self.spread(&mut spread, path, binding, at, note)?.is_none() && spread.frontier() == 0 {
                break;
            }
        }
        let (walkway, history) = (self.walkway(path), self.timeline.history());
        let tails = &spread.nodes[..spread.nodes.len() - spread.frontier()];
        let mut last_lost = None;
        for part in self.timeline.growing_parts(
            Stretch {
                from: Some(End::closed(self.timeline.start().clone())),
                to: Some(End::closed(at.clone())),
            },
            Direction::Past,
            32,
        ) {
            let lifetimes: Lifetimes = self.lifetimes_within(&part);
            for step in tails.iter().flat_map(|tail| walkway.steps(history, (*tail, is_forward), &lifetimes))
            {
                self.step()?;
                if step.1 != origin && !spread.back.contains_key(&step.1) {
                    last_lost =
                        last_lost.max(self.loss(path, step, seen.contains(&step.1), binding, &part)?);
                }
            }
            if last_lost.is_some() {
                break;
            }
        }
        self.record(spread.back.iter().flat_map(|(node, (edge, _))| [*node, *edge]));
        let lost = last_lost.iter().map(|(_, element)| *element);
        self.record(lost.flat_map(|it| {
            history.element(it).ends.into_iter().flat_map(<[ElementId; 2]>::from).chain([it])
        }));
        Ok(Reach { nodes, last_lost: last_lost.map(|(time, element)| (element, time)) })
    }

    /// When in a stretch a step last ceased to lead on, and whose fault that is: the head's if that is still reached.
    fn loss(
        &self,
        path: &'a Path,
        (edge, head): Step,
        is_reached: bool,
        binding: &Binding,
        stretch: &Stretch,
    ) -> Evaluated<Option<(Number, ElementId)>> {
        let (leg, element) = if is_reached { (&path.via, head) } else { (&path.edge, edge) };
        if is_reached && !self.walkway(path).via.admits(self.timeline.history().element(head)) {
            return Ok(None);
        }
        let fitted = match leg.takes_any() {
            true => Some(self.timeline.lifetime([element])).filter(|life| !life.is_empty()),
            false => self.leg_region(Truth::Holds, (leg, element), binding, stretch, Direction::Past)?,
        };
        Ok(fitted
            .and_then(|fitted| fitted.to)
            .map(|end| (end.time, element))
            .filter(|(time, _)| !stretch.ends_before(time) || stretch.end_times().any(|end| end == *time)))
    }
}

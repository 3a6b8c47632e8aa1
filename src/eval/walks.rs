//! Searches for a walk between the two ends of a path, at one time.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{FiledBy, Lifetimes, Reader, Selection};
use super::{Binding, Evaluated, Evaluator, Stretch, Truth};
use crate::base::Number;
use crate::graph::{ElementId, History, Moment};
use crate::mtgl::{Leg, Path};

/// What a path can pass, in the terms of one history.
pub(super) struct Walkway {
    /// The edges by the node that they leave, when they are walked backwards and forwards.
    leaving: [Reader; 2],
    pub via: Selection,
}

/// An edge, and the node to which it leads.
pub type Step = (ElementId, ElementId);

/// A node, and whether walks leave it along the path's direction.
pub type Departure = (ElementId, bool);

/// Tells whether a living edge, or else a living inner node, passes its filter.
pub(super) trait Fits: FnMut(ElementId, bool) -> Evaluated<bool> {}

impl<F: FnMut(ElementId, bool) -> Evaluated<bool>> Fits for F {}

/// What a search finds.
pub(super) enum Finding {
    /// One of the shortest walks, from the path's first end to its second.
    Walk(Vec<Step>),
    /// There is none, and will be none until a new step can be taken from one of these.
    Stuck(Vec<Departure>),
}

/// A breadth-first search from one end.
pub(super) struct Spread {
    origin: Departure,
    /// For each inner node so far, the step that leads back towards the origin.
    pub back: FxHashMap<ElementId, Step>,
    /// The origin and those nodes in order. No step has been taken yet from those after the first `left`.
    pub nodes: Vec<ElementId>,
    left: usize,
}

impl Walkway {
    /// The steps from a node over edges with these lifetimes, in order of their creation.
    pub fn steps<'w>(
        &'w self,
        history: &'w History,
        (node, is_forward): Departure,
        lifetimes: &Lifetimes,
    ) -> impl Iterator<Item = Step> + use<'w> {
        self.leaving[usize::from(is_forward)].scan(history, node.0, lifetimes).filter_map(move |edge| {
            let (source, target) = history.element(edge).ends?;
            Some((edge, if source == node { target } else { source }))
        })
    }
}

impl Spread {
    pub fn new(origin: Departure) -> Spread {
        Spread { origin, back: FxHashMap::default(), nodes: vec![origin.0], left: 0 }
    }

    /// How many nodes wait for their steps.
    pub fn frontier(&self) -> usize {
        self.nodes.len() - self.left
    }

    /// The nodes from which steps have been taken.
    pub fn departures(&self) -> impl Iterator<Item = Departure> {
        self.nodes[..self.left].iter().map(|node| (*node, self.origin.1))
    }

    /// The steps from one of its nodes back to its origin.
    fn way_back(&self, node: ElementId) -> impl Iterator<Item = Step> {
        std::iter::successors(self.back.get(&node), |(_, previous)| self.back.get(previous)).copied()
    }
}

/// The lifetimes of what is alive once the changes of a moment are made.
pub(super) fn living_at(Moment(moment): Moment) -> Lifetimes {
    Lifetimes { created: 0..moment + 1, deleted: moment + 1..u32::MAX }
}

/// The steps of a walk that starts at `first`, taken from its last node.
fn reversed(first: ElementId, walk: &[Step]) -> Vec<Step> {
    let tail = |position: usize| position.checked_sub(1).map_or(first, |previous| walk[previous].1);
    (0..walk.len()).rev().map(|position| (walk[position].0, tail(position))).collect()
}

impl<'a> Evaluator<'a> {
    /// One of the shortest walks between a path's ends at a time, if there is any.
    pub fn walk_of(&self, path: &'a Path, binding: &Binding, at: &Number) -> Evaluated<Option<Vec<Step>>> {
        let Finding::Walk(walk) = self.search_walk(
            path,
            binding,
            self.timeline.moment_at(at),
            &mut self.fits_at(path, binding, at),
        )?
        else {
            return Ok(None);
        };
        self.record(walk.iter().flat_map(|step| <[ElementId; 2]>::from(*step)));
        Ok(Some(walk))
    }

    /// Spreads from both ends, always from the one that has fewer nodes waiting, until the two meet.
    pub(super) fn search_walk(
        &self,
        path: &'a Path,
        binding: &Binding,
        moment: Moment,
        fits: &mut impl Fits,
    ) -> Evaluated<Finding> {
        let walkway = self.walkway(path);
        let mut spreads = [(path.from, true), (path.to, false)]
            .map(|(end, is_forward)| Spread::new((binding.element(end), is_forward)));
        for _ in 0..path.most.unwrap_or(u32::MAX) {
            spreads.sort_by_key(|spread| (spread.frontier(), spread.nodes.len()));
            let [near, far] = &mut spreads;
            if near.frontier() == 0 {
                return Ok(Finding::Stuck(near.departures().collect()));
            }

            if let Some((tail, step)) = self.spread(near, &walkway, moment, fits, Some(far))? {
                let mut walk = reversed(tail, &Vec::from_iter(near.way_back(tail)));
                walk.extend([step].into_iter().chain(far.way_back(step.1)));
                return Ok(Finding::Walk(if near.origin.1 { walk } else { reversed(near.origin.0, &walk) }));
            }
        }
        Ok(Finding::Stuck(spreads.iter().flat_map(Spread::departures).collect()))
    }

    /// Takes each step from the nodes that wait. Stops at the first that meets the `other` search, and tells it with its tail.
    pub(super) fn spread(
        &self,
        spread: &mut Spread,
        walkway: &Walkway,
        moment: Moment,
        fits: &mut impl Fits,
        other: Option<&Spread>,
    ) -> Evaluated<Option<(ElementId, Step)>> {
        let history = self.timeline.history();
        for position in std::mem::replace(&mut spread.left, spread.nodes.len())..spread.left {
            let tail = spread.nodes[position];
            self.step()?;
            for (edge, head) in walkway.steps(history, (tail, spread.origin.1), &living_at(moment)) {
                self.step()?;
                let is_passable = walkway.via.admits(history.element(head));
                if other.is_some_and(|other| {
                    head == other.origin.0 || is_passable && other.back.contains_key(&head)
                }) {
                    if fits(edge, true)? {
                        return Ok(Some((tail, (edge, head))));
                    }
                } else if is_passable
                    && head != spread.origin.0
                    && !spread.back.contains_key(&head)
                    && fits(edge, true)?
                    && fits(head, false)?
                {
                    spread.back.insert(head, (edge, tail));
                    spread.nodes.push(head);
                }
            }
        }
        Ok(None)
    }

    /// A superset of the nodes to which a path can lead from a node at some time in a stretch, unless finding them
    /// means looking at more than `most_edges`.
    pub(super) fn perhaps_reached(
        &self,
        path: &'a Path,
        (origin, is_forward): Departure,
        stretch: &Stretch,
        most_edges: usize,
    ) -> Evaluated<Option<Vec<ElementId>>> {
        let (walkway, history, living) =
            (self.walkway(path), self.timeline.history(), self.lifetimes_within(stretch));
        let (mut found, mut seen, mut edges, mut next) = (vec![(origin, 0)], FxHashSet::default(), 0, 0);
        while let Some(&(node, length)) = found.get(next) {
            next += 1;
            if path.most == Some(length) || length > 0 && !walkway.via.admits(history.element(node)) {
                continue;
            }
            for (_, head) in walkway.steps(history, (node, is_forward), &living) {
                self.step()?;
                edges += 1;
                if edges > most_edges {
                    return Ok(None);
                }
                found.extend(seen.insert(head).then_some((head, length + 1)));
            }
        }
        Ok(Some(found[1..].iter().map(|(node, _)| *node).collect()))
    }

    /// The tests of a path's edges and inner nodes at a time.
    pub(super) fn fits_at(&self, path: &'a Path, binding: &Binding, at: &Number) -> impl Fits {
        move |element, is_edge| {
            let leg = if is_edge { &path.edge } else { &path.via };
            Ok(leg.takes_any()
                || self.truth(&leg.filter, &binding.with_element(leg.variable, element), at)? == Truth::Holds)
        }
    }

    /// The lifetimes of all that is alive at some time of a stretch.
    pub(super) fn lifetimes_within(&self, stretch: &Stretch) -> Lifetimes {
        let moments = self.timeline.moments(stretch);
        Lifetimes { created: 0..moments.end, deleted: moments.start..u32::MAX }
    }

    pub(super) fn walkway(&self, path: &Path) -> Rc<Walkway> {
        let selection = |leg: &Leg, edges, filed_by| {
            let symbols = &self.timeline.history().symbols;
            let types =
                leg.types.as_ref().map(|names| names.iter().filter_map(|name| symbols.find(name)).collect());
            Selection { edges, types, filed_by }
        };
        let new = || {
            let sides =
                if path.directed { [FiledBy::Target, FiledBy::Source] } else { [FiledBy::EitherEnd; 2] };
            let leaving = sides.map(|side| self.timeline.index(selection(&path.edge, true, side)));
            Rc::new(Walkway { leaving, via: selection(&path.via, false, FiledBy::Nothing) })
        };
        self.walkways.borrow_mut().entry(std::ptr::from_ref(path)).or_insert_with(new).clone()
    }
}

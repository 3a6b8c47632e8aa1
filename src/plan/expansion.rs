//! The candidates of every pattern of a slice, under every binding of the patterns around it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Period;
use crate::base::Number;
use crate::condition::Site;
use crate::graph::ElementId;

/// A candidate, which fixes the elements of all enclosing patterns, or the top level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scope(u32);

/// A total whose matches are merged: it starts at `initial`, and each step adds to it from its time on.
#[derive(Clone, Debug)]
pub struct Steps {
    pub initial: Number,
    /// A time, whether the step comes just after it, and what it adds.
    pub steps: Vec<(Number, bool, Number)>,
}

/// All that an encoder needs to know of one slice.
#[derive(Debug, Default)]
pub struct Expansion {
    /// Each candidate's surrounding scope, its pattern, and where its elements start.
    candidates: Vec<(Scope, Site, usize)>,
    elements: Vec<ElementId>,
    /// Periods to which time quantifiers are confined.
    pub(super) limits: Vec<(Scope, Site, Period)>,
    pub(super) merged: Vec<(Scope, Site, Steps)>,
    /// The steps of an element's timeline, by key slot, that can be in force when it is read.
    pub(super) reads: Vec<(ElementId, usize, Range<usize>)>,
}

/// The size of an expansion at some point, to go back to.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint([usize; 5]);

impl Scope {
    /// Outside all patterns.
    pub const TOP: Scope = Scope(u32::MAX);
}

impl Expansion {
    /// The candidates of each pattern in each scope.
    pub fn by_site(&self) -> FxHashMap<(Scope, Site), Vec<Scope>> {
        let mut by_site: FxHashMap<_, Vec<Scope>> = FxHashMap::default();
        for (index, (scope, site, _)) in self.candidates.iter().enumerate() {
            by_site.entry((*scope, *site)).or_default().push(Scope(index as u32));
        }
        by_site
    }

    /// A candidate's elements, in the order of `Pattern::fresh`.
    pub fn tuple(&self, candidate: Scope) -> &[ElementId] {
        let index = candidate.0 as usize;
        let end = self.candidates.get(index + 1).map_or(self.elements.len(), |next| next.2);
        &self.elements[self.candidates[index].2..end]
    }

    /// The periods to which time quantifiers are confined.
    pub fn limits(&self) -> &[(Scope, Site, Period)] {
        &self.limits
    }

    /// The totals whose matches are merged.
    pub fn merged(&self) -> &[(Scope, Site, Steps)] {
        &self.merged
    }

    /// For each element and key slot, the steps of its timeline that matter.
    pub fn reads(&self) -> FxHashMap<(ElementId, usize), Range<usize>> {
        let mut hulls: FxHashMap<_, Range<usize>> = FxHashMap::default();
        for (element, slot, steps) in &self.reads {
            let hull = hulls.entry((*element, *slot)).or_insert(steps.clone());
            *hull = hull.start.min(steps.start)..hull.end.max(steps.end);
        }
        hulls
    }

    /// The pattern with the most candidates, and how many it has.
    pub fn busiest(&self) -> Option<(Site, usize)> {
        let mut counts: FxHashMap<Site, usize> = FxHashMap::default();
        self.candidates.iter().for_each(|(_, site, _)| *counts.entry(*site).or_default() += 1);
        counts.into_iter().max_by_key(|(site, count)| (*count, *site))
    }

    pub(super) fn add(&mut self, scope: Scope, site: Site, tuple: &[ElementId]) -> Scope {
        self.candidates.push((scope, site, self.elements.len()));
        self.elements.extend_from_slice(tuple);
        Scope(self.candidates.len() as u32 - 1)
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint([
            self.candidates.len(),
            self.elements.len(),
            self.limits.len(),
            self.merged.len(),
            self.reads.len(),
        ])
    }

    pub(super) fn roll_back(
        &mut self,
        Checkpoint([candidates, elements, limits, merged, reads]): Checkpoint,
    ) {
        self.candidates.truncate(candidates);
        self.elements.truncate(elements);
        self.limits.truncate(limits);
        self.merged.truncate(merged);
        self.reads.truncate(reads);
    }

    pub(super) fn clear(&mut self) {
        self.roll_back(Checkpoint([0; 5]));
    }
}

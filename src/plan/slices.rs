//! Splits an outermost quantifier into slices. It is true exactly if one of its slices is.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::search::{self, Query};
use super::{Bindings, Cut, Plan, Stop, Stretch, Work};
use crate::base::sync::lock;
use crate::base::{Budget, Exhausted};
use crate::condition::{Canonical, Condition, Pattern, Piece, Until};
use crate::graph::{ElementId, MatchId, MatchList, Moment};

/// The lists of leading matches are dropped when they have this many elements between them.
const MAX_KEPT: usize = 8 << 20;

/// A closed condition, perhaps confined to one match of its leading pattern or to a stretch of time.
#[derive(Clone, Debug)]
pub struct Slice<'a> {
    pub root: &'a Condition,
    /// The match's elements; in a slice from [`Slices::joined`], those of several, back to back.
    pub focus: Option<(&'a Pattern, &'a [ElementId])>,
    /// Confines the time at which the root, an `Until`, is met.
    pub stretch: Option<Stretch>,
    /// Confines that time to one moment, under an outer `becomes`.
    pub onset: Option<Moment>,
}

/// The matches of leading patterns within stretches of one history. Rules that start alike share them.
#[derive(Debug, Default)]
pub struct LeadingMatches(Mutex<FxHashMap<PatternWithin, Arc<MatchList>>>);

type PatternWithin = (Canonical<Pattern>, Stretch);

/// The slices of one closed condition.
#[derive(Debug)]
pub struct Slices<'a> {
    pub plan: &'a Plan<'a>,
    pub root: &'a Condition,
    parts: Parts<'a>,
}

#[derive(Debug)]
enum Parts<'a> {
    Whole,
    Matches(&'a Pattern, Arc<MatchList>),
    /// Time is cut at each of these moments.
    Stretches(Range<u32>),
}

impl<'a> Slice<'a> {
    /// A condition that is not confined.
    pub fn whole(root: &'a Condition) -> Slice<'a> {
        Slice { root, focus: None, stretch: None, onset: None }
    }
}

impl LeadingMatches {
    fn get(
        &self,
        key: PatternWithin,
        find: impl FnOnce() -> Result<Arc<MatchList>, Exhausted>,
    ) -> Result<Arc<MatchList>, Exhausted> {
        let all = || lock(&self.0);
        if let Some(known) = all().get(&key) {
            return Ok(Arc::clone(known));
        }
        let (found, mut all) = (find()?, all());
        if all.values().map(|tuples| tuples.elements(0..tuples.count()).len()).sum::<usize>() > MAX_KEPT {
            all.clear();
        }
        Ok(Arc::clone(all.entry(key).or_insert(found)))
    }
}

impl<'a> Slices<'a> {
    /// A closed condition as one slice.
    pub fn whole(plan: &'a Plan<'a>, root: &'a Condition) -> Slices<'a> {
        Slices { plan, root, parts: Parts::Whole }
    }

    /// Whether a closed condition has a leading pattern that surely has no match.
    pub fn are_none(plan: &'a Plan<'a>, root: &'a Condition, budget: &Budget) -> bool {
        Slices::at_most(1, plan, root, false, budget).is_ok_and(|slices| slices.count() == 0)
    }

    /// Some match of a closed condition's leading pattern.
    pub fn first_match(plan: &'a Plan<'a>, root: &'a Condition, budget: &Budget) -> Option<Vec<ElementId>> {
        let slices =
            Slices::at_most(1, plan, root, false, budget).ok().filter(|slices| slices.count() > 0)?;
        Some(slices.id(0).elements.to_vec())
    }

    /// Splits a closed condition by its leading pattern or else, with `by_time`, at each moment.
    pub fn of(
        plan: &'a Plan<'a>,
        root: &'a Condition,
        by_time: bool,
        budget: &Budget,
    ) -> Result<Slices<'a>, Exhausted> {
        Slices::at_most(usize::MAX, plan, root, by_time, budget)
    }

    fn at_most(
        limit: usize,
        plan: &'a Plan<'a>,
        root: &'a Condition,
        by_time: bool,
        budget: &Budget,
    ) -> Result<Slices<'a>, Exhausted> {
        let (mut bindings, origin) = (Bindings::new(plan), plan.indexed.origin());
        let window = match root {
            Condition::Match(found) => found.pattern.window(),
            Condition::Until(until) => Some(&until.window),
            _ => None,
        };
        let reach = window.map_or_else(|| origin.clone(), |window| bindings.reach(window, &origin));
        let parts = match (root.leading_pattern(), root) {
            (Some(pattern), _) => {
                let mut find = || {
                    let (query, mut elements) = (Query { stretch: &reach, limit }, Vec::new());
                    let found =
                        search::find(&mut bindings, &mut Work::new(budget), pattern, query, &mut elements);
                    Ok(Arc::new(MatchList::new(found.map_err(Stop::limit)?, elements)))
                };
                let known = &plan.indexed.index.leading_matches;
                let tuples = if limit < usize::MAX {
                    find()
                } else {
                    known.get((pattern.canonical(), reach.clone()), find)
                };
                Parts::Matches(pattern, tuples?)
            }
            (None, Condition::Until(until)) if by_time && splits_by_time(until) && !reach.is_empty() => {
                Parts::Stretches(bindings.clock.inside(&reach))
            }
            _ => Parts::Whole,
        };
        Ok(Slices { plan, root, parts })
    }

    /// Slices that are confined to these matches of the leading pattern instead.
    pub fn confined_to(self, matches: MatchList) -> Slices<'a> {
        let parts = self.root.leading_pattern().map(|pattern| Parts::Matches(pattern, matches.into()));
        Slices { parts: parts.unwrap_or(self.parts), ..self }
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        match &self.parts {
            Parts::Whole => 1,
            Parts::Matches(_, tuples) => tuples.count(),
            Parts::Stretches(cuts) => cuts.len() + 1,
        }
    }

    /// One slice that is true exactly if one of some is, or if their elements make the root true at another onset.
    /// Only an encoding over sorts can take it.
    pub fn joined(&self, indices: Range<usize>) -> Slice<'_> {
        let focus = if let Parts::Matches(pattern, tuples) = &self.parts {
            Some((*pattern, tuples.elements(indices)))
        } else {
            None
        };
        Slice { focus, ..Slice::whole(self.root) }
    }

    /// The match to which one of them is confined, if a pattern splits them.
    pub fn id(&self, index: usize) -> MatchId<'_> {
        if let Parts::Matches(_, tuples) = &self.parts { tuples.get(index) } else { MatchId::from(&[][..]) }
    }

    /// One of them.
    pub fn get(&self, index: usize) -> Slice<'_> {
        let cuts = match &self.parts {
            Parts::Whole => return Slice::whole(self.root),
            Parts::Matches(pattern, tuples) => {
                let MatchId { elements, onset } = tuples.get(index);
                return Slice { focus: Some((pattern, elements)), onset, ..Slice::whole(self.root) };
            }
            Parts::Stretches(cuts) => cuts,
        };
        let cut = |moment: u32| self.plan.indexed.index.clock.earliest(Moment(moment));
        let next = cuts.start + index as u32;
        let from = if index == 0 { Cut::MinusInfinity } else { cut(next - 1) };
        let to = if next < cuts.end { cut(next) } else { Cut::Infinity };
        Slice { stretch: Some(Stretch { from, to }), ..Slice::whole(self.root) }
    }
}

/// With a left operand each stretch would need all those before it, and without patterns nothing is gained.
fn splits_by_time(until: &Until) -> bool {
    until.left.is_none()
        && Piece::Condition(&until.right.condition).contains(|piece| matches!(piece, Piece::Pattern(_)))
}

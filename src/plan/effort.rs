//! A rough measure of the work that a condition is for a solver that walks through lists of rows.
//!
//! Lengths of time are counted in moments. A part of a condition is searched over some *reach* of them: none at
//! one point, and more inside each window.

use super::Plan;
use super::patterns::Target;
use crate::base::{Literal, Number};
use crate::condition::{Condition, Pattern, Piece, Term, Variable, Window};
use crate::graph::{ElementId, History};

/// A list this short may well lie within one window, however long the trace is.
const SHORT: usize = 4;

/// A search along a path is taken to meet no more edges than this.
const NEARBY_EDGES: usize = 50;

impl Plan<'_> {
    /// About how many instances of its axioms the condition needs, if the trace is about equally busy throughout.
    pub fn effort(&self) -> usize {
        self.effort_of(Piece::Condition(&self.reduction.condition), 0)
    }

    fn effort_of(&self, piece: Piece, reach: usize) -> usize {
        let inside = |reach| {
            piece
                .children()
                .into_iter()
                .map(|child| self.effort_of(child, reach))
                .fold(0, usize::saturating_add)
        };
        match piece {
            Piece::Condition(Condition::Match(found)) => {
                let pattern = &found.pattern;
                let lives = self
                    .search(pattern)
                    .targets
                    .iter()
                    .map(|target| self.usual_life(self.members_of(target)));
                let within = if pattern.window().is_some() { 0 } else { lives.fold(reach, usize::min) };
                let matches = self.most_matches(pattern, reach + self.length(pattern.window()));
                matches.saturating_mul(pattern.fresh.len() + inside(within))
            }
            // The operands are searched for their turns, and evaluated after each.
            Piece::Condition(Condition::Until(until)) => inside(reach + self.length(Some(&until.window))) * 2,
            Piece::Condition(Condition::Path(path)) => {
                let edges = self.indexed.index.members(&self.walks(path).edges);
                let edges = edges.all().entries();
                let met = |reach| self.touched(edges.len(), self.usual_life(edges) + reach);
                let searches = if reach == 0 { 1 } else { 1 + met(reach).min(NEARBY_EDGES) };
                (searches * met(0).min(NEARBY_EDGES)).saturating_mul(SHORT + inside(0))
            }
            // A total is worked out wherever a match comes or goes.
            Piece::Term(Term::Total { pattern, .. }) => {
                let matches = |reach| self.most_matches(pattern, reach + self.length(pattern.window()));
                let turns = if reach == 0 { 0 } else { matches(reach) };
                let is_timeless = !piece.contains(|part| matches!(part, Piece::Term(Term::Attribute { key, .. }) if self.timelines(key).most_changes > 0));
                let is_shared = is_timeless && pattern.decisive().len() == 1;
                let each = if is_shared { matches(0).saturating_add(1).ilog2() as usize } else { matches(0) };
                each.saturating_mul(turns.saturating_add(1)).saturating_mul(SHORT + inside(0))
            }
            Piece::Term(Term::Attribute { key, .. }) => self.touched(self.timelines(key).most_changes, reach),
            _ => inside(reach),
        }
        .min(usize::MAX / 4)
    }

    /// How many moments a window spans.
    fn length(&self, window: Option<&Window>) -> usize {
        let (Some(window), history) = (window, self.history()) else { return 0 };
        let moments = history.times.len();
        let spanned = || {
            let Term::Literal(Literal::Number(far)) = &window.far.as_ref()?.distance else { return None };
            let duration = history.time(history.end()).known()? - history.time(History::START).known()?;
            let share = (far * &Number::from(moments as i64)).checked_div(&duration)?;
            usize::try_from(share.floor().to_i128()?.max(0)).ok()
        };
        spanned().map_or(moments, |spanned| moments.min(spanned + 1))
    }

    /// How many moments some elements live, on average.
    fn usual_life(&self, elements: &[ElementId]) -> usize {
        let history = self.history();
        let lives = elements.iter().map(|one| history.element(*one));
        let lengths = lives.map(|life| (life.deleted.unwrap_or(history.end()).0 - life.created.0) as usize);
        lengths.sum::<usize>() / elements.len().max(1)
    }

    /// How many entries of a list fall within so many moments.
    fn touched(&self, entries: usize, moments: usize) -> usize {
        entries.min(SHORT + entries.saturating_mul(moments) / self.history().times.len().max(1))
    }

    fn members_of<'t>(&'t self, target: &'t Target) -> &'t [ElementId] {
        target.members(&self.indexed.index).all().entries()
    }

    /// The most matches that a pattern has under one binding and within a reach, by its longest lists.
    fn most_matches(&self, pattern: &Pattern, reach: usize) -> usize {
        let index = &self.indexed.index;
        let (mut waiting, mut matches): (Vec<&Target>, usize) =
            (self.search(pattern).targets.iter().collect(), 1);
        loop {
            let is_placed = |variable: &Variable| waiting.iter().all(|target| target.variable != *variable);
            let options = |target: &Target| {
                let by_end = target.by_end.iter().filter(|list| is_placed(&list.purpose.0));
                let by_value = target
                    .by_value
                    .iter()
                    .filter(|list| Piece::Term(list.purpose.0.other).free_variables().iter().all(is_placed));
                let longest = (by_end.map(|list| index.adjacency(&target.class, list.purpose.1).longest()))
                    .chain(by_value.map(|list| index.values(&target.class, list.purpose.0.key).longest()))
                    .fold(self.members_of(target).len(), usize::min);
                let life = if pattern.window().is_some() && pattern.decisive() == [target.variable] {
                    0
                } else {
                    self.usual_life(self.members_of(target))
                };
                self.touched(longest, life + reach)
            };
            let Some((count, next)) = waiting.iter().map(|target| (options(target), target.variable)).min()
            else {
                return matches;
            };
            let ends =
                pattern.links.iter().filter(|link| link.edge == next).flat_map(|link| [link.from, link.to]);
            let placed: Vec<Variable> = ends.chain([next]).collect();
            waiting.retain(|target| !placed.contains(&target.variable));
            matches = matches.saturating_mul(count);
        }
    }
}

//! A rough measure of the work that a condition is for a solver that finds the matches itself.

use super::Plan;
use super::patterns::Target;
use crate::condition::{Condition, Pattern, Piece, Term, Variable};

impl Plan<'_> {
    /// About how many instances of its constraints the condition has at most, over all bindings and times.
    pub fn effort(&self) -> usize {
        self.effort_of(Piece::Condition(&self.reduction.condition))
    }

    fn effort_of(&self, piece: Piece) -> usize {
        let inside =
            piece.children().into_iter().map(|child| self.effort_of(child)).fold(0, usize::saturating_add);
        let moments = self.history().times.len();
        match piece {
            Piece::Condition(Condition::Match(found)) => {
                self.most_matches(&found.pattern).saturating_mul(inside + 1)
            }
            Piece::Condition(Condition::Until(until)) => {
                let at_all_times = |effort: usize| moments.saturating_mul(effort + 1).min(usize::MAX / 4);
                let left = until.left.as_ref().map(|left| self.effort_of(Piece::Condition(&left.condition)));
                let inside = inside.min(usize::MAX / 4) + left.map_or(0, at_all_times);
                let is_one_time = until.met_earliest(|key| self.timelines(key).most_changes > 0).is_some();
                if is_one_time { inside } else { at_all_times(inside) }
            }
            Piece::Condition(Condition::Path(path)) => {
                let edges = self.indexed.index.members(&self.walks(path).edges).all().entries().len();
                edges.saturating_mul(inside + 1)
            }
            // A total lists its matches whatever is bound around it.
            Piece::Term(Term::Total { pattern, .. }) => {
                let search = self.search(pattern);
                let by_type = |target: &Target| {
                    self.indexed.index.members(&target.class.by_type()).all().entries().len()
                };
                let decisive =
                    search.targets.iter().filter(|target| search.decisive.contains(&target.variable));
                decisive.map(by_type).fold(inside + 1, usize::saturating_mul)
            }
            Piece::Term(Term::Attribute { key, .. }) => self.timelines(key).most_changes,
            _ => inside,
        }
        .min(usize::MAX / 2)
    }

    fn size_of(&self, target: &Target) -> usize {
        target.members(&self.indexed.index).all().entries().len()
    }

    /// The most matches that a pattern has under one binding, at whatever time, by its longest lists.
    fn most_matches(&self, pattern: &Pattern) -> usize {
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
                (by_end.map(|list| index.adjacency(&target.class, list.purpose.1).longest()))
                    .chain(by_value.map(|list| index.values(&target.class, list.purpose.0.key).longest()))
                    .fold(self.size_of(target), usize::min)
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

//! A rough measure of the work that a condition is for a solver that finds the matches itself.

use super::Prepared;
use super::prepared::Target;
use crate::condition::{Anchor, Condition, Instant, Pattern, Piece, Term, Variable};

impl Prepared<'_> {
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
            Piece::Condition(Condition::Instant(instant)) if !self.has_one_witness(instant) => {
                moments.saturating_mul(inside + 1)
            }
            // A total lists its matches whatever is bound around it.
            Piece::Term(Term::Total { pattern, .. }) => {
                let search = self.search(pattern);
                let decisive =
                    search.targets.iter().filter(|target| search.decisive.contains(&target.variable));
                decisive.map(|target| self.size_of(target)).fold(inside + 1, usize::saturating_mul)
            }
            Piece::Term(Term::Attribute { key, .. }) => self.timelines(key).most_changes,
            _ => inside,
        }
        .min(usize::MAX / 2)
    }

    /// Whether a time quantifier only asks when a match is first alive.
    fn has_one_witness(&self, instant: &Instant) -> bool {
        let Condition::Match(found) = instant.goal_and_way().0 else { return false };
        let moves = |piece: Piece| match piece {
            Piece::Term(Term::Attribute { key, .. }) => self.timelines(key).most_changes > 0,
            _ => piece.uses().contains(&instant.time),
        };
        matches!(found.pattern.anchor, Anchor::At)
            && instant.window().is_none_or(|window| window.near.closed)
            && ![&found.pattern.filter, &found.body]
                .into_iter()
                .any(|part| Piece::Condition(part).contains(moves))
    }

    fn size_of(&self, target: &Target) -> usize {
        target.members(&self.scene.index).all().entries().len()
    }

    /// The most matches that a pattern has under one binding, at whatever time, by its longest lists.
    fn most_matches(&self, pattern: &Pattern) -> usize {
        let index = &self.scene.index;
        let (mut waiting, mut matches): (Vec<&Target>, usize) =
            (self.search(pattern).targets.iter().collect(), 1);
        loop {
            let is_placed = |variable: &Variable| waiting.iter().all(|target| target.variable != *variable);
            let options = |target: &Target| {
                let by_end = target.by_end.iter().filter(|list| is_placed(&list.purpose.0));
                let by_value = target
                    .by_value
                    .iter()
                    .filter(|list| Piece::Term(list.purpose.other).free_variables().iter().all(is_placed));
                (by_end.map(|list| index.adjacency(&target.class, list.purpose.1).longest()))
                    .chain(by_value.map(|list| index.values(&target.class, list.purpose.key).longest()))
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

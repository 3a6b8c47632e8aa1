//! Counts all instances of a property, those that hold too.
//!
//! The search has listed the candidates already. Usually each is a match, and then counting costs next to nothing.

use super::{Check, Form, Judgement, Outer};
use crate::base::Budget;
use crate::engine::Failure;
use crate::eval::OuterQuantifier;
use crate::graph::{MatchId, MatchList, Moment};
use crate::mtgl::{ExpressionKind, Formula, FormulaKind};

/// The instances of a property.
#[derive(Clone, Debug)]
pub struct Population {
    /// How many there are.
    pub count: usize,
    /// If they were asked for: those that are not listed.
    pub unlisted: MatchList,
}

impl Check<'_> {
    /// The instances, unless the property has no outer pattern or a limit keeps some from being found.
    pub(super) fn population(&self, judgement: &Judgement, budget: &Budget) -> Option<Population> {
        let outer = self.outer?;
        let Some(slices) = &judgement.candidates else {
            let all =
                judgement.failure.is_none().then(|| self.evaluate(budget, |it, at| it.outer_matches(at)));
            let all = all?.ok()??;
            return Some(self.merged(outer, judgement, (0..all.count()).collect(), &|index| all.get(index)));
        };
        let matches: Result<Vec<usize>, Failure> = match self.finds_only_matches(outer, budget) {
            true => Ok((0..slices.count()).collect()),
            false => self.evaluate(budget, |evaluator, at| {
                let is_match = |index| Ok(evaluator.judges(at, slices.id(index))?.then_some(index));
                (0..slices.count()).map(is_match).filter_map(Result::transpose).collect()
            }),
        };
        Some(self.merged(outer, judgement, matches.ok()?, &|index| slices.id(index)))
    }

    /// Whether the search itself can tell of each candidate that it lies in the window and passes the filter.
    fn finds_only_matches(&self, outer: Outer, budget: &Budget) -> bool {
        let census = self.problem.specification.census.as_deref();
        let is_steady = |key: &str| {
            let keys = census.into_iter().flat_map(|census| &census.types).flat_map(|seen| &seen.keys);
            census.is_some() && keys.filter(|seen| seen.name == key).all(|seen| seen.changed_line.is_none())
        };
        let (filter, mut is_plain) = (&outer.pattern.filter, true);
        filter.each_expression(&mut |term| {
            is_plain &= match &term.kind {
                ExpressionKind::Parameter(_) => false,
                // Onsets are worked out in full.
                _ if outer.form == Form::Becomes => true,
                ExpressionKind::Total { .. } => false,
                ExpressionKind::Attribute { key, .. } => outer.form == Form::New || is_steady(key),
                _ => true,
            }
        });
        let mut bounds = self.property.formula.expressions().into_iter();
        let has_window = || {
            let window = self.evaluate(budget, |evaluator, at| {
                OuterQuantifier::of(evaluator.property())
                    .map_or(Ok(None), |it| evaluator.outer_window(it, at))
            });
            window.is_ok_and(|window| window.is_some_and(|window| !window.is_empty()))
        };
        is_plain
            && self.problem.indexed.is_concrete()
            && (outer.form == Form::Becomes || !reads_lives(filter))
            && bounds.all(|bound| matches!(bound.kind, ExpressionKind::Literal(_)))
            && has_window()
    }

    /// The listed instances and these matches, of which those with one time and the same names are one instance.
    fn merged<'m>(
        &self,
        outer: Outer,
        judgement: &'m Judgement,
        matches: Vec<usize>,
        id_of: &dyn Fn(usize) -> MatchId<'m>,
    ) -> Population {
        let (listed, fresh) = (&judgement.instances, &outer.pattern.fresh);
        let is_named = |place: &usize| self.property.variable(fresh[*place]).name.is_some();
        let named: Vec<usize> = (0..fresh.len()).filter(is_named).collect();
        let is_certain = judgement.failure.is_none() && self.problem.indexed.is_concrete();
        // Matches mostly come in the order of one named element, which then shows that no two are twins.
        let rises = |place: &usize| {
            matches.iter().map(|index| id_of(*index).elements[*place]).is_sorted_by(|a, b| a < b)
        };
        if is_certain
            && !self.detail.keeps_unlisted
            && (named.len() == fresh.len() || named.iter().any(rises))
        {
            return Population { count: matches.len(), unlisted: MatchList::default() };
        }
        // The listed ones are numbered first, so that they stand for their twins.
        let id = |number: u32| match listed.get(number as usize) {
            Some(instance) => instance.id(),
            None => id_of(matches[number as usize - listed.len()]),
        };
        let names = |number: u32| named.iter().map(move |place| id(number).elements[*place]);
        let born = |number| (outer.moment(self.problem.history, id(number)), number);
        let mut all: Vec<(Moment, u32)> = (0..(listed.len() + matches.len()) as u32).map(born).collect();
        all.sort_by_key(|(moment, _)| *moment);
        for together in all.chunk_by_mut(|one, other| one.0 == other.0) {
            together.sort_by(|one, other| names(one.1).cmp(names(other.1)));
        }
        all.dedup_by(|later, first| later.0 == first.0 && names(later.1).eq(names(first.1)));
        let unlisted =
            all.iter().filter(|(_, number)| self.detail.keeps_unlisted && *number as usize >= listed.len());
        Population { count: all.len(), unlisted: unlisted.map(|one| id(one.1)).collect() }
    }
}

fn reads_lives(filter: &Formula) -> bool {
    matches!(filter.kind, FormulaKind::Alive(_) | FormulaKind::Path(_))
        || filter.children().into_iter().any(reads_lives)
}

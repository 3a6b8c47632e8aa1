//! The few matches behind a total that an explanation lists: those with the most telling terms, and otherwise the first.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use smallvec::SmallVec;

use super::matcher::stop_if;
use super::running::Running;
use super::totals::Total;
use super::{Binding, Evaluated, Evaluator, Occurrence, Stretch};
use crate::base::{Literal, Number};
use crate::graph::ElementId;
use crate::mtgl::{Expression, TotalKind};

const MOST_LISTED: usize = 6;

/// The new elements of a match, in the order in which they are bound.
type Elements = SmallVec<[ElementId; 4]>;

/// A match with how telling it is. The foremost is the least.
type Ranked = (Reverse<Number>, Elements);

/// How many matches count at each time, and which are foremost.
pub(super) struct Ranking {
    count: Running<usize>,
    foremost: Running<Vec<Elements>>,
}

/// A match that extends `outer`, unless it does not count.
fn ranked(kind: TotalKind, share: Option<Literal>, outer: &Binding, found: &Binding) -> Option<Ranked> {
    let weight = match (kind, share) {
        (TotalKind::Sum | TotalKind::Average, Some(Literal::Number(term))) => term.abs(),
        (TotalKind::Max, Some(Literal::Number(term))) => term,
        (TotalKind::Min, Some(Literal::Number(term))) => -&term,
        (TotalKind::Sum | TotalKind::Count, _) | (_, Some(_)) => Number::ZERO,
        _ => return None,
    };
    Some((
        Reverse(weight),
        found.elements().skip(outer.elements().count()).map(|(_, element)| element).collect(),
    ))
}

impl<'a> Evaluator<'a> {
    /// The foremost matches of a total, each with the time at which it is read, and how many count in all.
    /// Under `distinct`, one match counts for each value.
    pub fn foremost_counted(
        &self,
        term: &'a Expression,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<(Vec<Occurrence>, usize)> {
        let total = Total::of(term);
        let directly = || self.rank_at(term, binding, at);
        let (foremost, count) = match total.kind {
            TotalKind::Distinct => directly()?,
            _ => self.directly_or_by_table(term, binding, at, directly, |table| {
                let ranking = table
                    .part(|parts| &parts.ranking, |builder, gap| builder.rank_over(total, binding, gap))?;
                Ok(ranking.map(|ranking| (ranking.foremost.at(at).clone(), *ranking.count.at(at))))
            })?,
        };
        let lookups = self.lookups(total.pattern);
        let occurrence = |elements: Elements| {
            let mut binding = binding.clone();
            lookups
                .order
                .iter()
                .zip(elements)
                .for_each(|(variable, element)| binding.push(*variable, element));
            let time = total.past.and_then(|_| self.birth(total.pattern, &binding)).unwrap_or(at).clone();
            Occurrence { time, binding }
        };
        Ok((foremost.into_iter().map(occurrence).collect(), count))
    }

    fn rank_at(
        &self,
        term: &'a Expression,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<(Vec<Elements>, usize)> {
        let (total, mut seen) = (Total::of(term), BTreeSet::new());
        let (mut foremost, mut count) = (Vec::<Ranked>::new(), 0);
        self.each_counted(term, binding, at, &mut |found| {
            let share = self.share(total, &found)?;
            if (total.kind != TotalKind::Distinct || seen.insert(share.clone()))
                && let Some(ranked) = ranked(total.kind, share, binding, &found.binding)
            {
                foremost.insert(foremost.partition_point(|other| *other < ranked), ranked);
                foremost.truncate(MOST_LISTED);
                count += 1;
            }
            stop_if(false)
        })?;
        Ok((foremost.into_iter().map(|(_, elements)| elements).collect(), count))
    }

    fn rank_over(&self, total: Total<'a>, binding: &Binding, gap: Stretch) -> Evaluated<Ranking> {
        let mut shares = Vec::new();
        self.each_share(total, binding, &gap, &mut |found, during, share| {
            shares.extend(ranked(total.kind, share, binding, found).map(|ranked| (during, ranked)));
        })?;
        let stretches = shares.iter().map(|(during, _)| (during.clone(), ()));
        let step = |count: &mut usize, (), is_added| *count = if is_added { *count + 1 } else { *count - 1 };
        let count = Running::sweep(gap.clone(), stretches, 0, step, |count| *count);
        let change = |all: &mut BTreeSet<Ranked>, ranked, is_added| {
            let _ = if is_added { all.insert(ranked) } else { all.remove(&ranked) };
        };
        let first = |all: &BTreeSet<Ranked>| {
            all.iter().take(MOST_LISTED).map(|(_, elements)| elements.clone()).collect()
        };
        Ok(Ranking { count, foremost: Running::sweep(gap, shares, BTreeSet::new(), change, first) })
    }
}

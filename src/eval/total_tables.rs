//! Totals through the whole history, for the many instances that ask for the same one at different times.
//!
//! Ten thousand withdrawals would each add up their account's whole past. One table for the account answers them all.
//! Like an index it is shared, and is not held against anyone's steps. Whether a table is used never depends on
//! whether it is built already.

use std::sync::{Arc, Mutex};

use super::foremost::Ranking;
use super::index::{Lifetimes, Reader, value_key};
use super::keyed::Keyed;
use super::lookups::{Lookups, as_value};
use super::running::RunningTotal;
use super::totals::Total;
use super::{Binding, End, Evaluated, Evaluator, Quantifier, Stretch, Until};
use crate::base::sync::lock;
use crate::base::{Literal, Number};
use crate::graph::ElementId;
use crate::mtgl::{Direction, Expression, ExpressionKind, Formula, FormulaKind};

/// A table pays once a single time takes more than one step for so many of the candidates of all times.
const CANDIDATES_PER_STEP: u64 = 64;

/// A table that takes more than so many steps for each candidate is given up.
const MOST_STEPS_PER_CANDIDATE: u64 = 100;

/// All that a total reads of the binding around it. Different anchors have different matches, so all tables of one
/// total together grow only as the history does.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Anchor {
    Nothing,
    /// The one node of its pattern that is bound already.
    Node(ElementId),
    /// What one equality in its filter asks for, as in `{user: e.user}`.
    Value(Literal),
}

/// The tables of one history, by the total spelled out, its anchor, and whether the trace is unfinished.
pub(super) type Tables = Keyed<(String, Anchor, bool), Parts>;

/// What a table has. Each part is built when it is first read.
#[derive(Default)]
pub(super) struct Parts {
    pub total: Part<RunningTotal>,
    pub ranking: Part<Ranking>,
}

/// Nothing until it is tried, and then `None` inside if it was given up.
type Part<T> = Mutex<Option<Option<Arc<T>>>>;

/// One table, as an evaluator reads it.
pub(super) struct Table<'e, 'a> {
    reader: &'e Evaluator<'a>,
    parts: Arc<Parts>,
    candidates: u64,
}

impl<'a> Table<'_, 'a> {
    /// One of its parts, unless that is too costly to `build`.
    pub fn part<T>(
        &self,
        choose: impl FnOnce(&Parts) -> &Part<T>,
        build: impl FnOnce(&Evaluator<'a>, Stretch) -> Evaluated<T>,
    ) -> Evaluated<Option<Arc<T>>> {
        let mut part = lock(choose(&self.parts));
        if part.is_none() {
            let builder = self.reader.table_builder();
            let all_time = builder.judgeable(&Binding::default());
            let built = builder
                .within_steps(MOST_STEPS_PER_CANDIDATE * self.candidates, || build(&builder, all_time))?;
            *part = Some(built.map(Arc::new));
        }
        Ok(part.clone().flatten())
    }
}

/// Whether a filter has no part whose truth depends on which elements are held, or that searches by itself.
fn is_plain(filter: &Formula) -> bool {
    Until::of(filter).is_none()
        && Quantifier::of(filter).is_none()
        && !matches!(filter.kind, FormulaKind::Path(_))
        && filter.children().into_iter().all(is_plain)
}

impl<'a> Evaluator<'a> {
    /// Something about a total at a time: `directly` if that is cheap, and else `by_table` if there can be one.
    pub(super) fn directly_or_by_table<T>(
        &self,
        term: &'a Expression,
        binding: &Binding,
        at: &Number,
        directly: impl Fn() -> Evaluated<T>,
        by_table: impl FnOnce(Table<'_, 'a>) -> Evaluated<Option<T>>,
    ) -> Evaluated<T> {
        // One that records must meet every match.
        let may_share = self.met.is_none() && !self.is_naive() && self.options.parameters.is_empty();
        let Some(tables) = self.timeline.tables().filter(|_| may_share && !self.is_unknown(at)) else {
            return directly();
        };
        let least_steps = self.steps_before_table as u64;
        if let Some(found) = self.within_steps(least_steps, &directly)? {
            return Ok(found);
        }
        let anchored = self.anchor(term, binding, at)?;
        let Some((anchor, candidates)) =
            anchored.filter(|(_, candidates)| *candidates >= self.steps_before_table)
        else {
            return directly();
        };
        let candidates = candidates as u64;
        if candidates / CANDIDATES_PER_STEP > least_steps
            && let Some(found) = self.within_steps(candidates / CANDIDATES_PER_STEP, &directly)?
        {
            return Ok(found);
        }
        let parts = tables.totals.get((format!("{term:?}"), anchor, self.options.open));
        by_table(Table { reader: self, parts, candidates })?.map_or_else(directly, Ok)
    }

    /// A total's anchor if it has one, and how many candidates there are for it through all time.
    fn anchor(
        &self,
        term: &'a Expression,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Option<(Anchor, usize)>> {
        let (pattern, history) = (Total::of(term).pattern, self.timeline.history());
        let mut totals = 0;
        term.each_part(&mut |part| totals += usize::from(matches!(part.kind, ExpressionKind::Total { .. })));
        let reads_outside = |part: &&Expression| binding.variables().any(|variable| part.mentions(variable));
        if totals > 1 || !is_plain(&pattern.filter) || term.children().iter().any(reads_outside) {
            return Ok(None);
        }
        let mut outward = pattern.filter.conjuncts();
        outward.retain(|test| binding.variables().any(|variable| test.mentions(variable)));
        let lookups = self.lookups(pattern);
        let size = |list: &Reader, key| list.scan(history, key, &Lifetimes::ANY).size();
        Ok(match (&pattern.bound[..], &outward[..]) {
            ([], []) => {
                let first = lookups.order.first().map(|variable| lookups.slot(*variable));
                first.map(|slot| (Anchor::Nothing, size(&slot.by_type, 0)))
            }
            ([bound], []) => {
                let (node, mut lists) =
                    (binding.element(*bound), lookups.slots.iter().flat_map(|slot| &slot.by_end));
                lists.find(|(end, _)| end == bound).map(|(_, list)| (Anchor::Node(node), size(list, node.0)))
            }
            ([], [test]) => {
                let Some((wanted, list)) = self.steady_equality(&lookups, test, binding) else {
                    return Ok(None);
                };
                self.value(wanted, binding, at)?.and_then(|wanted| {
                    let key = value_key(&as_value(history, wanted.clone())?);
                    Some((Anchor::Value(wanted), size(list, key)))
                })
            }
            _ => None,
        })
    }

    /// If a test asks a new element for an outer value that never changes: its term, and the elements by value.
    fn steady_equality<'l>(
        &self,
        lookups: &'l Lookups<'a>,
        test: &Formula,
        binding: &Binding,
    ) -> Option<(&'a Expression, &'l Reader)> {
        let mut equalities = lookups.slots.iter().flat_map(|slot| &slot.by_value);
        let equality = equalities.find(|equality| {
            equality.needs.is_empty()
                && test.expressions().into_iter().any(|side| std::ptr::eq(side, equality.term))
        })?;
        let is_steady = match &equality.term.kind {
            ExpressionKind::Frozen(_) => true,
            ExpressionKind::Attribute { element, key, .. } => {
                let element = binding.element(*element);
                let later = Stretch::towards(
                    Direction::Future,
                    End::open(self.timeline.created(element).clone()),
                    None,
                );
                self.timeline.assignment_times(element, key, &later).next().is_none()
            }
            _ => false,
        };
        is_steady.then_some((equality.term, &equality.index))
    }
}

//! What the matches of a total come to over a stretch, while they come and go.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::tally::Tally;
use super::{Binding, MOST_REMEMBERED, Stretch};
use crate::base::{Literal, Number};
use crate::mtgl::{Expression, TotalKind};

/// A value over a gap. Cutting the gap goes through all matches anyway, and with this they need not be
/// gone through again in each region.
pub(super) struct Running<Value> {
    pub gap: Stretch,
    /// The value without any match, which it has at first.
    empty: Value,
    /// Each later value with where it begins, in order.
    values: Vec<(Boundary, Value)>,
}

/// A total, which may be missing.
pub(super) type RunningTotal = Running<Option<Number>>;

/// The running totals so far. To bound memory, they are kept in two generations, and the older is dropped in turn.
#[derive(Default)]
pub(super) struct RunningTotals {
    /// For each term and binding: by the times at which they begin. None lies within another.
    generations: [FxHashMap<Key, BTreeMap<Number, RunningTotal>>; 2],
    /// The size of the younger generation.
    items: usize,
}

pub(super) type Key = (*const Expression, Binding);

/// A place between times: just before a time, or (if `true`) just after it.
type Boundary = (Number, bool);

impl<Value: PartialEq> Running<Value> {
    /// What is `read` off a state, to which each share is added while it counts.
    pub fn sweep<State, Share: Clone>(
        gap: Stretch,
        shares: impl IntoIterator<Item = (Stretch, Share)>,
        mut state: State,
        change: impl Fn(&mut State, Share, bool),
        read: impl Fn(&State) -> Value,
    ) -> Running<Value> {
        let mut changes = Vec::new();
        for (during, share) in shares {
            let during = during.intersection(&gap);
            if !during.is_empty() {
                changes.extend(during.from.map(|from| ((from.time, !from.closed), share.clone(), true)));
                changes.extend(during.to.map(|to| ((to.time, to.closed), share, false)));
            }
        }
        // Those of one match are in order already, and stay so. That also makes this sort quick.
        changes.sort_by(|one, other| one.0.cmp(&other.0));
        let mut changes = changes.into_iter().peekable();
        let mut running = Running { gap, empty: read(&state), values: Vec::new() };
        while let Some((boundary, share, is_added)) = changes.next() {
            change(&mut state, share, is_added);
            if changes.peek().is_none_or(|next| next.0 != boundary)
                && let value = read(&state)
                && value != *running.values.last().map_or(&running.empty, |last| &last.1)
            {
                running.values.push((boundary, value));
            }
        }
        running
    }

    /// The value at a time in the gap.
    pub fn at(&self, time: &Number) -> &Value {
        let passed =
            self.values.partition_point(|((other, is_after), _)| (other, *is_after) <= (time, false));
        passed.checked_sub(1).map_or(&self.empty, |last| &self.values[last].1)
    }

    /// The times in a stretch at which the value may change.
    pub fn cuts(&self, stretch: &Stretch) -> impl Iterator<Item = Number> {
        let later = &self.values[self.values.partition_point(|((time, _), _)| stretch.starts_after(time))..];
        later.iter().map(|((time, _), _)| time.clone()).take_while(|time| !stretch.ends_before(time))
    }
}

impl RunningTotal {
    /// The total of shares, each of which counts during a stretch.
    pub fn new(kind: TotalKind, gap: Stretch, shares: Vec<(Stretch, Literal)>) -> RunningTotal {
        Running::sweep(gap, shares, Tally::new(kind), Tally::change, Tally::total)
    }
}

impl RunningTotals {
    /// One that covers a stretch.
    pub fn covering(&self, key: &Key, stretch: &Stretch) -> Option<&RunningTotal> {
        let start = &stretch.from.as_ref()?.time;
        let last_begun = self.generations.iter().filter_map(|all| all.get(key)?.range(..=start).next_back());
        last_begun.map(|(_, running)| running).find(|running| running.gap.includes(stretch))
    }

    pub fn insert(&mut self, key: Key, running: RunningTotal) {
        let Some(start) = running.gap.from.as_ref().map(|from| from.time.clone()) else { return };
        if self.items > MOST_REMEMBERED {
            self.generations = [FxHashMap::default(), std::mem::take(&mut self.generations[0])];
            self.items = 0;
        }
        // However long they are, the totals of one formula must not push each other out.
        self.items += (1 + running.values.len()).min(MOST_REMEMBERED / 16);
        let known = self.generations[0].entry(key).or_default();
        let within = known.range(&start..).take_while(|(_, other)| running.gap.includes(&other.gap));
        for superseded in Vec::from_iter(within.map(|(start, _)| start.clone())) {
            known.remove(&superseded);
        }
        known.insert(start, running);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eval::End;

    fn stretch(from: End, to: End) -> Stretch {
        Stretch { from: Some(from), to: Some(to) }
    }

    fn gap(from: i64, to: i64) -> Stretch {
        stretch(End::open(from.into()), End::open(to.into()))
    }

    #[test]
    fn a_share_counts_at_a_closed_end_and_not_at_an_open_one() {
        let shares: [(Stretch, Number); 4] = [
            (gap(-5, 2), 1.into()),
            (stretch(End::closed(2.into()), End::closed(3.into())), 10.into()),
            (gap(3, 9), 100.into()),
            (gap(7, 9), 1000.into()),
        ];
        let running = RunningTotal::new(
            TotalKind::Sum,
            gap(0, 5),
            shares.map(|(during, share)| (during, Literal::Number(share))).into(),
        );
        assert_eq!(
            [1, 2, 3, 4].map(|time: i64| running.at(&time.into()).clone().unwrap()),
            [1, 10, 10, 100].map(Number::from)
        );
        assert_eq!(Vec::from_iter(running.cuts(&gap(2, 5))), [Number::from(3)]);
    }

    #[test]
    fn a_longer_total_is_not_hidden_by_shorter_ones() {
        let (key, mut totals) = ((std::ptr::null(), Binding::default()), RunningTotals::default());
        for (from, to) in [(2, 3), (4, 5), (8, 12), (0, 10)] {
            totals.insert(key.clone(), RunningTotal::new(TotalKind::Sum, gap(from, to), Vec::new()));
        }
        let covering = |from, to| totals.covering(&key, &gap(from, to)).map(|running| running.gap.clone());
        assert_eq!(
            [covering(6, 7), covering(9, 11), covering(7, 11)],
            [Some(gap(0, 10)), Some(gap(8, 12)), None]
        );
    }
}

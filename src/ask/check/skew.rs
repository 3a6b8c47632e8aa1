//! Under skew, the solver moves only the times that its formula uses. The others must make way for those.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::Number;
use crate::graph::{History, Moment};

/// The actual time of each moment that must be off, given the actual times for some recorded ones.
///
/// A moment keeps its recorded time unless a given one has passed it. Then it is placed in proportion between
/// its nearest neighbours that are settled, so it is off by no more than they are.
pub fn actual_times(history: &History, given: &BTreeMap<Number, Number>) -> BTreeMap<Moment, Number> {
    if given.is_empty() {
        return BTreeMap::new();
    }
    let mut settled = given.clone();
    settled.extend(history.time(History::START).known().map(|start| (start.clone(), start.clone())));
    let known =
        moments_near(history, given).filter_map(|moment| Some((moment, history.time(moment).known()?)));
    let is_passed = |recorded: &Number| {
        settled.contains_key(recorded)
            || settled.range(..recorded).next_back().is_some_and(|(_, before)| before >= recorded)
            || settled.range(recorded..).next().is_some_and(|(_, after)| after <= recorded)
    };
    let (passed, kept): (Vec<_>, Vec<_>) = known.partition(|(_, recorded)| is_passed(recorded));
    for (_, recorded) in &passed {
        let next = kept.partition_point(|(_, time)| time < recorded);
        let neighbours = kept[next.saturating_sub(1)..].iter().take(2);
        settled.extend(neighbours.map(|(_, time)| ((*time).clone(), (*time).clone())));
    }
    let actual = |recorded: &Number| {
        let (before, after) = (settled.range(..=recorded).next_back(), settled.range(recorded..).next());
        let slope = before
            .zip(after)
            .and_then(|(before, after)| (after.1 - before.1).checked_div(&(after.0 - before.0)));
        before
            .or(after)
            .map_or(recorded.clone(), |(from, to)| to + &(&slope.unwrap_or(Number::ONE) * &(recorded - from)))
    };
    let moved = passed.into_iter().map(|(moment, recorded)| (moment, recorded, actual(recorded)));
    moved
        .filter(|(_, recorded, actual)| *recorded != actual)
        .map(|(moment, _, actual)| (moment, actual))
        .collect()
}

/// In order, the moments that a given time may have passed, and their neighbours.
fn moments_near(history: &History, given: &BTreeMap<Number, Number>) -> impl Iterator<Item = Moment> {
    let around = |(recorded, actual): (&Number, &Number)| {
        let [first, last] = [recorded.min(actual), recorded.max(actual)].map(|time| history.moment_at(time));
        first.map_or(0, |first| first.0.saturating_sub(1))
            ..=history.end().0.min(last.map_or(0, |last| last.0 + 1))
    };
    let near: BTreeSet<u32> = match history.is_concrete() {
        true => given.iter().flat_map(around).collect(),
        false => (0..=history.end().0).collect(),
    };
    near.into_iter().map(Moment)
}

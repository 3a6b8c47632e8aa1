//! Totals: at one time, and as they run over a stretch.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::matcher::{Flow, stop_if};
use super::tally::Tally;
use super::{
    Binding, End, Evaluated, Evaluator, MOST_REMEMBERED, Occurrence, Search, Stretch, Timing, Truth,
};
use crate::base::{Literal, Number};
use crate::mtgl::{Direction, Expression, ExpressionKind, Pattern, TotalKind, Window};

/// The parts of a total.
#[derive(Clone, Copy)]
struct Total<'a> {
    kind: TotalKind,
    summand: Option<&'a Expression>,
    past: Option<&'a Window>,
    pattern: &'a Pattern,
}

/// A total's values over a gap. Cutting the gap goes through all matches anyway, and with this they need not be
/// gone through again in each region.
struct RunningTotal {
    gap: Stretch,
    /// The value without any match, which it has at first.
    empty: Option<Number>,
    /// Each later value with where it begins, in order.
    values: Vec<(Boundary, Option<Number>)>,
}

/// The running totals so far. To bound memory, they are kept in two generations, and the older is dropped in turn.
#[derive(Default)]
pub(super) struct RunningTotals {
    /// For each term and binding: by the times at which they begin. None lies within another.
    generations: [FxHashMap<Key, BTreeMap<Number, RunningTotal>>; 2],
    /// The size of the younger generation.
    items: usize,
}

type Key = (*const Expression, Binding);

/// A place between times: just before a time, or (if `true`) just after it.
type Boundary = (Number, bool);

impl<'a> Total<'a> {
    fn of(term: &'a Expression) -> Total<'a> {
        let ExpressionKind::Total { kind, summand, past, pattern } = &term.kind else {
            panic!("the term is no total")
        };
        Total { kind: *kind, summand: summand.as_deref(), past: past.as_deref(), pattern }
    }

    fn search<'s>(&self, binding: &'s Binding, window: &'s Stretch) -> Search<'s, 'a> {
        let timing = if self.past.is_some() { Timing::Born } else { Timing::Alive };
        Search { pattern: self.pattern, binding, timing, window, given: &[], with_misses: false }
    }
}

impl RunningTotal {
    /// The total of shares, each of which counts during a stretch.
    fn new(kind: TotalKind, gap: Stretch, shares: Vec<(Stretch, Literal)>) -> RunningTotal {
        let mut changes = Vec::new();
        for (during, share) in shares {
            let during = during.intersection(&gap);
            if !during.is_empty() {
                changes.extend(during.from.map(|from| ((from.time, !from.closed), share.clone(), true)));
                changes.extend(during.to.map(|to| ((to.time, to.closed), share, false)));
            }
        }
        // Those of one match are in order already, which makes this sort quick.
        changes.sort_by(|one, other| one.0.cmp(&other.0));
        let (mut tally, mut changes) = (Tally::new(kind), changes.into_iter().peekable());
        let mut running = RunningTotal { gap, empty: tally.total(), values: Vec::new() };
        while let Some((boundary, share, is_added)) = changes.next() {
            tally.change(share, is_added);
            if changes.peek().is_none_or(|next| next.0 != boundary)
                && let total = tally.total()
                && total != *running.values.last().map_or(&running.empty, |last| &last.1)
            {
                running.values.push((boundary, total));
            }
        }
        running
    }

    /// The value at a time in the gap.
    fn at(&self, time: &Number) -> Option<Number> {
        let passed =
            self.values.partition_point(|((other, is_after), _)| (other, *is_after) <= (time, false));
        passed.checked_sub(1).map_or(&self.empty, |last| &self.values[last].1).clone()
    }

    /// The times in a stretch at which the value may change.
    fn cuts(&self, stretch: &Stretch) -> impl Iterator<Item = Number> {
        let later = &self.values[self.values.partition_point(|((time, _), _)| stretch.starts_after(time))..];
        later.iter().map(|((time, _), _)| time.clone()).take_while(|time| !stretch.ends_before(time))
    }
}

impl RunningTotals {
    /// One that covers a stretch.
    fn covering(&self, key: &Key, stretch: &Stretch) -> Option<&RunningTotal> {
        let start = &stretch.from.as_ref()?.time;
        let last_begun = self.generations.iter().filter_map(|all| all.get(key)?.range(..=start).next_back());
        last_begun.map(|(_, running)| running).find(|running| running.gap.includes(stretch))
    }

    fn insert(&mut self, key: Key, running: RunningTotal) {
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

impl<'a> Evaluator<'a> {
    pub(super) fn total(
        &self,
        term: &'a Expression,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Option<Number>> {
        let key = (std::ptr::from_ref(term), binding.clone());
        if let Some(running) = self.totals.borrow().covering(&key, &Stretch::point(at.clone())) {
            return Ok(running.at(at));
        }
        let key = (key.0, key.1, at.clone());
        if let Some(known) = self.memory.borrow().totals.get(&key) {
            return Ok(known.clone());
        }
        let total = Total::of(term);
        let mut tally = Tally::new(total.kind);
        self.each_counted(term, binding, at, &mut |found| {
            self.share(total, &found)?.into_iter().for_each(|share| tally.change(share, true));
            stop_if(false)
        })?;
        self.remember(1).totals.insert(key, tally.total());
        Ok(tally.total())
    }

    /// Visits, in no particular order, the matches that a total ranges over, each with the time at which
    /// it is read.
    pub fn each_counted(
        &self,
        term: &'a Expression,
        binding: &Binding,
        at: &Number,
        visit: &mut dyn FnMut(Occurrence) -> Flow,
    ) -> Evaluated<()> {
        let total = Total::of(term);
        let window = match total.past {
            Some(window) => self.window(window, Direction::Past, binding, at)?,
            None => Some(Stretch::point(at.clone())),
        };
        window.map_or(Ok(()), |window| self.each_counted_within(total, binding, &window, visit))
    }

    /// The window is one of births under `past`, and otherwise one instant.
    fn each_counted_within(
        &self,
        total: Total<'a>,
        binding: &Binding,
        window: &Stretch,
        visit: &mut dyn FnMut(Occurrence) -> Flow,
    ) -> Evaluated<()> {
        let pattern = total.pattern;
        let search = self.each_match(total.search(binding, window), &mut |binding| {
            let time = total.past.and_then(|_| self.birth(pattern, &binding)).cloned();
            let found = Occurrence { time: time.unwrap_or_else(|| window.sample()), binding };
            let is_alive = |variable| self.timeline.is_alive(found.binding.element(variable), &found.time);
            if window.contains(&found.time)
                && pattern.variables().all(is_alive)
                && self.passes(pattern, &found)?
            {
                visit(found)
            } else {
                stop_if(false)
            }
        });
        search.map(drop)
    }

    /// What a match gives to a total, unless that is missing.
    fn share(&self, total: Total<'a>, found: &Occurrence) -> Evaluated<Option<Literal>> {
        total.summand.map_or(Ok(Some(Literal::Number(Number::ONE))), |summand| {
            self.value(summand, &found.binding, &found.time)
        })
    }

    /// A total changes only where the share of a match does.
    pub(super) fn cut_total(
        &self,
        term: &'a Expression,
        binding: &Binding,
        stretch: &Stretch,
        cuts: &mut Vec<Number>,
    ) -> Evaluated<()> {
        let total = Total::of(term);
        for gap in
            self.constant_gaps(total.past.into_iter().flat_map(Window::distances), binding, stretch, cuts)?
        {
            let key = (std::ptr::from_ref(term), binding.clone());
            if let Some(running) = self.totals.borrow().covering(&key, &gap) {
                cuts.extend(running.cuts(&gap));
                continue;
            }
            let shares = match total.past {
                Some(window) => self.past_shares(total, window, binding, &gap)?,
                None => self.present_shares(total, binding, &gap)?,
            };
            let running = RunningTotal::new(total.kind, gap, shares);
            cuts.extend(running.cuts(&running.gap));
            self.totals.borrow_mut().insert(key, running);
        }
        Ok(())
    }

    /// A match counts while it is alive and passes the filter, with the value that the summand has then.
    fn present_shares(
        &self,
        total: Total<'a>,
        binding: &Binding,
        gap: &Stretch,
    ) -> Evaluated<Vec<(Stretch, Literal)>> {
        let (pattern, mut shares) = (total.pattern, Vec::<(Stretch, Literal)>::new());
        let _ = self.each_match(total.search(binding, gap), &mut |binding| {
            let life = self.timeline.lifetime(pattern.variables().map(|variable| binding.element(variable)));
            let (life, mut cuts) = (life.intersection(gap), Vec::new());
            self.cut_formula(&pattern.filter, &binding, &life, &mut cuts)?;
            total.summand.map_or(Ok(()), |summand| self.cut_term(summand, &binding, &life, &mut cuts))?;
            let mut found = Occurrence { time: Number::ZERO, binding };
            for region in life.split(cuts) {
                found.time = region.sample();
                if self.truth(&pattern.filter, &found.binding, &found.time)? != Truth::Holds {
                    continue;
                }
                match (self.share(total, &found)?, shares.last_mut()) {
                    (Some(share), Some((last, same))) if share == *same && last.adjoins(&region) => {
                        last.to = region.to
                    }
                    (share, _) => shares.extend(share.map(|share| (region, share))),
                }
            }
            stop_if(false)
        })?;
        Ok(shares)
    }

    /// A match counts while its birth is in the window, whose bounds are constant on the gap.
    fn past_shares(
        &self,
        total: Total<'a>,
        window: &'a Window,
        binding: &Binding,
        gap: &Stretch,
    ) -> Evaluated<Vec<(Stretch, Literal)>> {
        let (now, mut shares) = (gap.sample(), Vec::new());
        // Seen from a birth, the times at which it counts lie in the same window, but towards the future.
        let Some(ahead) = self.window(window, Direction::Future, binding, &now)? else { return Ok(shares) };
        let ages = ahead.moved(Direction::Past, &now);
        let birth = |time: &Option<End>, age: &Option<End>| {
            time.as_ref().zip(age.as_ref()).map(|(time, age)| End::closed(&time.time - &age.time))
        };
        let births = Stretch { from: birth(&gap.from, &ages.to), to: birth(&gap.to, &ages.from) };
        self.each_counted_within(total, binding, &births, &mut |found| {
            shares.extend(
                self.share(total, &found)?.map(|share| (ages.moved(Direction::Future, &found.time), share)),
            );
            stop_if(false)
        })?;
        Ok(shares)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
            [1, 2, 3, 4].map(|time: i64| running.at(&time.into()).unwrap()),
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

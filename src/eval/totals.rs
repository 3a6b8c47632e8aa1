//! Totals: at one time, and as they run over a stretch.

use super::matcher::{Flow, stop_if};
use super::running::RunningTotal;
use super::tally::Tally;
use super::{Binding, End, Evaluated, Evaluator, Occurrence, Search, Stretch, Timing, Truth};
use crate::base::{Literal, Number};
use crate::mtgl::{Direction, Expression, ExpressionKind, Pattern, TotalKind, Window};

/// The parts of a total.
#[derive(Clone, Copy)]
pub(super) struct Total<'a> {
    pub kind: TotalKind,
    pub summand: Option<&'a Expression>,
    pub past: Option<&'a Window>,
    pub pattern: &'a Pattern,
}

type VisitShare<'v> = &'v mut dyn FnMut(&Binding, Stretch, Option<Literal>);

impl<'a> Total<'a> {
    pub fn of(term: &'a Expression) -> Total<'a> {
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

impl<'a> Evaluator<'a> {
    pub(super) fn total(
        &self,
        term: &'a Expression,
        binding: &Binding,
        at: &Number,
    ) -> Evaluated<Option<Number>> {
        let key = (std::ptr::from_ref(term), binding.clone());
        if let Some(running) = self.totals.borrow().covering(&key, &Stretch::point(at.clone())) {
            return Ok(running.at(at).clone());
        }
        let key = (key.0, key.1, at.clone());
        if let Some(known) = self.memory.borrow().totals.get(&key) {
            return Ok(known.clone());
        }
        let total = Total::of(term);
        let directly = || {
            let mut tally = Tally::new(total.kind);
            self.each_counted(term, binding, at, &mut |found| {
                self.share(total, &found)?.into_iter().for_each(|share| tally.change(share, true));
                stop_if(false)
            })?;
            Ok(tally.total())
        };
        let value = self.directly_or_by_table(term, binding, at, directly, |table| {
            let running = table
                .part(|parts| &parts.total, |builder, gap| builder.running_total(total, binding, gap))?;
            Ok(running.map(|running| running.at(at).clone()))
        })?;
        self.remember(1).totals.insert(key, value.clone());
        Ok(value)
    }

    /// Visits, in no particular order, the matches that a total ranges over, each with the time at which
    /// it is read.
    pub(super) fn each_counted(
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
    pub(super) fn share(&self, total: Total<'a>, found: &Occurrence) -> Evaluated<Option<Literal>> {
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
            let running = self.running_total(total, binding, gap)?;
            cuts.extend(running.cuts(&running.gap));
            self.totals.borrow_mut().insert(key, running);
        }
        Ok(())
    }

    /// A total over a stretch in which the bounds of its window are constant.
    pub(super) fn running_total(
        &self,
        total: Total<'a>,
        binding: &Binding,
        gap: Stretch,
    ) -> Evaluated<RunningTotal> {
        let mut shares = Vec::new();
        self.each_share(total, binding, &gap, &mut |_, during, share| {
            shares.extend(share.map(|share| (during, share)));
        })?;
        Ok(RunningTotal::new(total.kind, gap, shares))
    }

    /// Visits each match with a stretch in which it counts, and with what it gives then.
    pub(super) fn each_share(
        &self,
        total: Total<'a>,
        binding: &Binding,
        gap: &Stretch,
        visit: VisitShare,
    ) -> Evaluated<()> {
        match total.past {
            Some(window) => self.each_past_share(total, window, binding, gap, visit),
            None => self.each_present_share(total, binding, gap, visit),
        }
    }

    /// A match counts while it is alive and passes the filter, with the value that the summand has then.
    fn each_present_share(
        &self,
        total: Total<'a>,
        binding: &Binding,
        gap: &Stretch,
        visit: VisitShare,
    ) -> Evaluated<()> {
        let (pattern, mut shares) = (total.pattern, Vec::<(Stretch, Option<Literal>)>::new());
        let search = self.each_match(total.search(binding, gap), &mut |binding| {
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
                    (share, Some((last, same))) if share == *same && last.adjoins(&region) => {
                        last.to = region.to
                    }
                    (share, _) => shares.push((region, share)),
                }
            }
            shares.drain(..).for_each(|(during, share)| visit(&found.binding, during, share));
            stop_if(false)
        });
        search.map(drop)
    }

    /// A match counts while its birth is in the window, whose bounds are constant on the gap.
    fn each_past_share(
        &self,
        total: Total<'a>,
        window: &'a Window,
        binding: &Binding,
        gap: &Stretch,
        visit: VisitShare,
    ) -> Evaluated<()> {
        let now = gap.sample();
        // Seen from a birth, the times at which it counts lie in the same window, but towards the future.
        let Some(ahead) = self.window(window, Direction::Future, binding, &now)? else { return Ok(()) };
        let ages = ahead.moved(Direction::Past, &now);
        let birth = |time: &Option<End>, age: &Option<End>| {
            time.as_ref().zip(age.as_ref()).map(|(time, age)| End::closed(&time.time - &age.time))
        };
        let births = Stretch { from: birth(&gap.from, &ages.to), to: birth(&gap.to, &ages.from) };
        self.each_counted_within(total, binding, &births, &mut |found| {
            visit(&found.binding, ages.moved(Direction::Future, &found.time), self.share(total, &found)?);
            stop_if(false)
        })
    }
}

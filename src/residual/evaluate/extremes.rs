//! `min`, `max` and `count(distinct ...)`: one sweep through time, with the values that count in an ordered bag.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::steps::Steps;
use super::terms::TermValue;
use super::totals::Share;
use super::{Evaluated, PartialEvaluator};
use crate::base::{Comparison, Number};
use crate::condition::{Aggregate, Pattern, Term};
use crate::plan::{Cut, Known, Stretch};
use crate::residual::{Node, Operation, Residual, Value};

/// A value, and when it counts.
type Counted = (Residual, Value);

/// How many matches have each value.
#[derive(Default)]
struct Bag<'k, 'a>(BTreeMap<&'k Known<'a>, usize>);

impl<'a> PartialEvaluator<'a> {
    pub(super) fn extreme_or_distinct(
        &mut self,
        aggregate: Aggregate,
        pattern: &'a Pattern,
        summand: &'a Term,
        now: &Stretch,
    ) -> Evaluated<Steps<TermValue<'a>>> {
        let (mut known, mut open) = (Vec::new(), Vec::new());
        self.each_share(pattern, summand, now, Self::folded_term, |when, share| match share {
            Share::Known(value) => known.push((when, value)),
            Share::Open(value) => open.push((when, value)),
        })?;
        if self.builder.folds() && open.is_empty() && known.iter().all(|(when, _)| when.node().is_none()) {
            return Ok(swept(aggregate, &known));
        }
        known.sort_by(|one, other| one.1.cmp(&other.1));
        let merged = known.chunk_by(|one, other| one.1 == other.1).filter_map(|equal| {
            Some((
                self.builder.any(equal.iter().map(|(when, _)| when.clone())),
                Value::Literal(equal[0].1.literal()?),
            ))
        });
        let rising: Vec<Counted> = merged.collect();
        Ok(Steps::constant(match aggregate {
            Aggregate::Min => self.extreme(Comparison::Less, rising.into_iter().rev().collect(), open)?,
            Aggregate::Max => self.extreme(Comparison::Greater, rising, open)?,
            _ => self.distinct(rising, open)?,
        }))
    }

    /// The value that counts and that no other `beats`. Of the `known` values, later ones beat earlier ones.
    fn extreme(
        &mut self,
        beats: Comparison,
        known: Vec<Counted>,
        mut all: Vec<Counted>,
    ) -> Evaluated<TermValue<'a>> {
        let any_known = self.builder.any(known.iter().map(|(when, _)| when.clone()));
        all.push((any_known, Operation::Cases(Value::of(Number::ZERO), known).into()));
        let mut cases = Vec::new();
        for (position, counted) in all.iter().enumerate() {
            // Of those that no later one beats, the first is the best. So it has to be the last case.
            cases.push((self.unrivalled(counted, beats, &all[position + 1..])?, counted.1.clone()));
        }
        cases.reverse();
        let present = self.builder.any(all.into_iter().map(|(when, _)| when));
        Ok(TermValue::Open { present, value: Operation::Cases(Value::of(Number::ZERO), cases).into() })
    }

    /// The number of values that count and equal no earlier one. The `known` ones differ.
    fn distinct(&mut self, mut all: Vec<Counted>, open: Vec<Counted>) -> Evaluated<TermValue<'a>> {
        let mut firsts: Vec<Residual> = all.iter().map(|(when, _)| when.clone()).collect();
        for counted in open {
            firsts.push(self.unrivalled(&counted, Comparison::Equal, &all)?);
            all.push(counted);
        }
        let one_if =
            |when| Operation::Cases(Value::of(Number::ZERO), vec![(when, Value::of(Number::ONE))]).into();
        Ok(TermValue::open(Operation::Sum(firsts.into_iter().map(one_if).collect()).into()))
    }

    /// That a value counts, and none of the rivals that count compares with it so.
    fn unrivalled(
        &mut self,
        (when, value): &Counted,
        comparison: Comparison,
        rivals: &[Counted],
    ) -> Evaluated {
        let mut parts = vec![when.clone()];
        for (counts, rival) in rivals {
            self.work.step()?;
            let compares = self.builder.node(Node::Compare(rival.clone(), comparison, value.clone()));
            let is_rival = self.builder.all([counts.clone(), compares]);
            parts.push(self.builder.not(is_rival));
        }
        Ok(self.builder.all(parts))
    }
}

/// The total of known values, each of which counts at known times.
fn swept<'a>(aggregate: Aggregate, shares: &[(Residual, Known<'a>)]) -> Steps<TermValue<'a>> {
    let (mut bag, mut changes) = (Bag::default(), Vec::<(&Cut, &Known, bool)>::new());
    for (when, value) in shares {
        let (initially, flips) = match when {
            Residual::During(signal) => (signal.initially(), signal.flips()),
            _ => (when.is(true), &[][..]),
        };
        if initially {
            bag.change(value, true);
        }
        changes
            .extend(flips.iter().enumerate().map(|(index, cut)| (cut, value, initially == (index % 2 == 1))));
    }
    changes.sort_by_key(|(cut, ..)| *cut);
    let mut steps = Steps::constant(bag.total(aggregate));
    for together in changes.chunk_by(|one, other| one.0 == other.0) {
        together.iter().for_each(|(_, value, is_added)| bag.change(value, *is_added));
        steps.push(together[0].0.clone(), bag.total(aggregate));
    }
    steps
}

impl<'k, 'a> Bag<'k, 'a> {
    fn change(&mut self, value: &'k Known<'a>, is_added: bool) {
        match self.0.entry(value) {
            entry if is_added => *entry.or_default() += 1,
            Entry::Occupied(last) if *last.get() == 1 => drop(last.remove()),
            entry => drop(entry.and_modify(|count| *count -= 1)),
        }
    }

    fn total(&self, aggregate: Aggregate) -> TermValue<'a> {
        let extreme = match aggregate {
            Aggregate::Min => self.0.first_key_value(),
            Aggregate::Max => self.0.last_key_value(),
            _ => return TermValue::Known(Known::Number((self.0.len() as i64).into())),
        };
        TermValue::Known(extreme.map_or(Known::Missing, |(value, _)| (*value).clone()))
    }
}

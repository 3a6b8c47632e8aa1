//! The candidates of `count` and `sum`, and running totals where those are a crowd.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::matches::Reach;
use super::{CROWD, Expander, Merging};
use crate::base::{Exhausted, Number};
use crate::condition::{Condition, Direction, Pattern, Piece, Site, Term, Variable};
use crate::graph::ElementId;
use crate::plan::bindings::{Distances, Known};
use crate::plan::search::{self, Query};
use crate::plan::shape::Word;
use crate::plan::{Period, Point, Steps};

/// The running totals that slices share.
#[derive(Debug, Default)]
pub struct RunningTotals<'a> {
    inputs: FxHashMap<Site, Option<Rc<Inputs<'a>>>>,
    tables: FxHashMap<(Site, Vec<ElementId>, Vec<Known<'a>>), Table>,
}

/// All that a total depends on, apart from time.
#[derive(Debug, Default)]
struct Inputs<'a> {
    elements: Vec<Variable>,
    terms: Vec<&'a Term>,
}

#[derive(Clone, Debug)]
enum Table {
    /// One slice has had a crowd with these inputs. A table pays off only from the second.
    Wanted,
    /// Some match's filter or summand is not plain.
    Impossible,
    /// The matches by their births, and by their ends.
    Built(Rc<[Ledger; 2]>),
}

/// Times in rising order, each with the sum of all amounts up to and including its own.
#[derive(Debug)]
struct Ledger(Vec<(Number, Number)>);

impl Ledger {
    fn new(mut amounts: Vec<(Number, Number)>) -> Ledger {
        amounts.sort_by(|a, b| a.0.cmp(&b.0));
        let mut entries: Vec<(Number, Number)> = Vec::new();
        for (time, amount) in amounts {
            let sum = entries.last().map_or(amount.clone(), |(_, before)| before + &amount);
            entries.pop_if(|(before, _)| *before == time);
            entries.push((time, sum));
        }
        Ledger(entries)
    }

    fn sum_of_first(&self, count: usize) -> Number {
        count.checked_sub(1).map_or(Number::ZERO, |last| self.0[last].1.clone())
    }

    /// Adds `sign` times the amounts, each counting from `delay` after its time, or `strictly` after that.
    fn add_to(&self, total: &mut Steps, period: &Period, (delay, strictly): (&Number, bool), sign: &Number) {
        let due = |time: &Number| Point::At(time + delay);
        let passed = self
            .0
            .partition_point(|(time, _)| due(time) < period.from || !strictly && due(time) == period.from);
        let reached =
            self.0.partition_point(
                |(time, _)| if strictly { due(time) < period.to } else { period.reaches(&due(time)) },
            );
        total.initial = &total.initial + &(sign * &self.sum_of_first(passed));
        for index in passed..reached {
            let (time, sum) = &self.0[index];
            total.steps.push((time + delay, strictly, sign * &(sum - &self.sum_of_first(index))));
        }
    }
}

impl<'a> Expander<'a> {
    /// Expands a total, and tells its value if that is plain.
    pub(super) fn total(
        &mut self,
        pattern: &'a Pattern,
        summand: &'a Term,
    ) -> Result<Option<Number>, Exhausted> {
        let reach = self.reach(pattern)?;
        let query = |limit| Query { period: &reach.period, limit, newest_first: false };
        let mut batch = self.search(pattern, query(CROWD + 1))?;
        if batch.count > CROWD {
            self.found.truncate(batch.start);
            if let Some(steps) = self.running_total(pattern, summand, &reach)? {
                return Ok(self.merged(pattern, steps));
            }
            batch = self.search(pattern, query(usize::MAX))?;
        }
        let mut sum = Some(Number::ZERO);
        for index in 0..batch.count {
            let mut amount = None;
            let (_, matches) = self.candidate(pattern, &reach, batch, index, |this| {
                amount = this.term(summand)?;
                Ok(None)
            })?;
            sum = match (matches, amount) {
                (Some(false), _) | (_, Some(Known::Missing)) => sum,
                (Some(true), Some(Known::Number(amount))) => sum.map(|sum| &sum + &amount),
                _ => None,
            };
        }
        self.found.truncate(batch.start);
        self.close();
        Ok(sum)
    }

    fn merged(&mut self, pattern: &Pattern, total: Steps) -> Option<Number> {
        self.recorder.word(Word::Merged);
        self.recorder.number(&total.initial);
        for (time, strictly, amount) in &total.steps {
            self.recorder.truth(*strictly);
            self.recorder.time(time, &self.shifts[pattern.origin().index()]);
            self.recorder.number(amount);
        }
        self.close();
        let value = total.steps.is_empty().then(|| total.initial.clone());
        self.expansion.merged.push((self.scope, pattern.site, total));
        value
    }

    /// The total over the period of its time, from a table that all slices with the same inputs share.
    fn running_total(
        &mut self,
        pattern: &'a Pattern,
        summand: &'a Term,
        reach: &Reach,
    ) -> Result<Option<Steps>, Exhausted> {
        let is_exact = reach.distances.as_ref().is_none_or(|distances| distances.are_exact);
        if self.merging < Merging::Totals || !is_exact || !self.bindings.clock.is_exact() {
            return Ok(None);
        }
        let period = self.bindings.periods[pattern.origin().index()].clone();
        let outer = std::mem::replace(&mut self.bindings.periods[pattern.time.index()], Period::ALWAYS);
        let table = self.table(pattern, summand);
        self.bindings.periods[pattern.time.index()] = outer;
        let Table::Built(ledgers) = table? else { return Ok(None) };
        let (mut total, [births, ends]) = (Steps { initial: Number::ZERO, steps: Vec::new() }, &*ledgers);
        let (plus, minus) = (Number::ONE, -&Number::ONE);
        match &reach.distances {
            None => {
                births.add_to(&mut total, &period, (&Number::ZERO, false), &plus);
                ends.add_to(&mut total, &period, (&Number::ZERO, false), &minus);
            }
            Some(Distances { near, far: Some(far), .. }) if near.0 == far.0 && !(near.1 && far.1) => {}
            Some(Distances { near, far, .. }) => {
                debug_assert!(pattern.window().is_some_and(|window| window.direction == Direction::Earlier));
                births.add_to(&mut total, &period, (&near.0, !near.1), &plus);
                far.iter()
                    .for_each(|(far, closed)| births.add_to(&mut total, &period, (far, *closed), &minus));
            }
        }
        Ok(Some(total))
    }

    fn table(&mut self, pattern: &'a Pattern, summand: &'a Term) -> Result<Table, Exhausted> {
        let inputs =
            self.running_totals.inputs.entry(pattern.site).or_insert_with(|| Inputs::of(pattern, summand));
        let Some(inputs) = inputs.clone() else { return Ok(Table::Impossible) };
        let Some(values) = inputs.terms.iter().map(|term| self.bindings.value(term)).collect() else {
            return Ok(Table::Impossible);
        };
        let elements =
            inputs.elements.iter().map(|variable| self.bindings.elements[variable.index()]).collect();
        let key = (pattern.site, elements, values);
        let table = match self.running_totals.tables.get(&key) {
            None => Table::Wanted,
            Some(Table::Wanted) => self.tabulate(pattern, summand)?,
            Some(settled) => return Ok(settled.clone()),
        };
        self.running_totals.tables.insert(key, table.clone());
        Ok(table)
    }

    fn tabulate(&mut self, pattern: &'a Pattern, summand: &'a Term) -> Result<Table, Exhausted> {
        let batch =
            self.search(pattern, Query { period: &Period::ALWAYS, limit: usize::MAX, newest_first: false })?;
        let (clock, mut births, mut ends) = (self.bindings.clock, Vec::new(), Vec::new());
        let mut is_plain = true;
        for index in 0..batch.count {
            self.meter.step()?;
            self.bind(pattern, batch, index);
            let birth = search::anchor_of(&self.bindings, pattern);
            let mut life = birth.map_or(Period::ALWAYS, |(moment, _)| clock.period(moment));
            if !pattern
                .alive
                .iter()
                .all(|alive| clock.narrow_to_life(&mut life, self.bindings.element(*alive), false))
            {
                continue;
            }
            self.bindings.periods[pattern.time.index()] = life.clone();
            match (self.bindings.truth(&pattern.filter), self.bindings.value(summand), life.from.number()) {
                (Some(false), ..) | (_, Some(Known::Missing), _) => {}
                (Some(true), Some(Known::Number(amount)), Some(from)) => {
                    ends.extend(life.to.number().map(|to| (to.clone(), amount.clone())));
                    births.push((from.clone(), amount));
                }
                _ => is_plain = false,
            }
        }
        self.found.truncate(batch.start);
        Ok(if is_plain {
            Table::Built(Rc::new([Ledger::new(births), Ledger::new(ends)]))
        } else {
            Table::Impossible
        })
    }
}

impl<'a> Inputs<'a> {
    /// The inputs of a total, unless it holds another total or asks what is alive.
    fn of(pattern: &'a Pattern, summand: &'a Term) -> Option<Rc<Inputs<'a>>> {
        let mut inputs = Inputs { elements: pattern.apart_from.clone(), terms: Vec::new() };
        let mut waiting = vec![Piece::Condition(&pattern.filter), Piece::Term(summand)];
        while let Some(piece) = waiting.pop() {
            let is_inner = |variable: &Variable| pattern.fresh.contains(variable);
            match piece {
                Piece::Condition(Condition::Alive { .. }) | Piece::Term(Term::Total { .. }) => return None,
                Piece::Condition(Condition::Same(left, right)) => {
                    inputs.elements.extend([*left, *right].into_iter().filter(|side| !is_inner(side)));
                }
                Piece::Term(term) if !piece.free_variables().iter().any(is_inner) => inputs.terms.push(term),
                _ => waiting.extend(piece.children()),
            }
        }
        Some(Rc::new(inputs))
    }
}

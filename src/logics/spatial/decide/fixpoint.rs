//! Least fixed points of recursions that may call themselves on the same graph.
//!
//! Each call that is reached gets an entry that starts as false. When one turns true, its readers are
//! evaluated again. A recursion within another gets a new table for each evaluation of the outer body,
//! so it may use the outer one under a negation.

use rustc_hash::FxHashMap;

use super::{Checker, Key};
use crate::logics::spatial::index::Part;
use crate::logics::spatial::program::{Call, FormulaId};
use crate::logics::spatial::rules::Rule;
use crate::logics::spatial::session::Attempt;

/// The calls of one recursion that have been reached.
#[derive(Default)]
pub struct Table {
    positions: FxHashMap<Key, usize>,
    entries: Vec<Entry>,
    waiting: Vec<usize>,
    /// The entry that is being evaluated.
    reader: usize,
}

struct Entry {
    key: Key,
    holds: bool,
    is_waiting: bool,
    readers: Vec<usize>,
}

impl Checker<'_, '_> {
    /// The value of a call whose arguments are bound; from within the recursion, its value so far.
    pub(super) fn fixed_point(&mut self, formula: FormulaId, call: &Call, part: &Part) -> Attempt<bool> {
        let body = self.analysis.program.definitions[call.definition].body;
        let free = &self.analysis.facts(body).free;
        let key = self.key(call.definition, free, part);
        if let Some(holds) = self.known.get(&key) {
            return Ok(*holds);
        }
        if call.is_recursive {
            return Ok(self.table(call).read(key));
        }
        let outer = self.tables.remove(&call.definition);
        self.table(call).read(key);
        while let Some(key) = self.table(call).next() {
            let saved = self.environment.bind(free, &key.values);
            if self.holds(body, &key.part)? {
                self.table(call).establish();
            }
            self.environment.restore(free, &saved);
        }
        let Table { entries, .. } = std::mem::replace(self.table(call), outer.unwrap_or_default());
        let holds = entries[0].holds;
        if self.analysis.unsettled(formula).next().is_none() {
            // The iteration stops as soon as the first entry holds, and then a false entry proves nothing.
            for entry in entries.into_iter().filter(|entry| entry.holds || !holds) {
                self.remember(entry.key, entry.holds);
            }
        }
        Ok(holds)
    }

    /// Whether a graph of this size has so few subgraphs that a table can hold them all. That beats
    /// unfolding a recursion that splits freely, where no two calls could share a term.
    pub(super) fn tabulates(&self, size: usize) -> bool {
        size <= 12 && self.session.uses(Rule::Tables)
    }

    fn table(&mut self, call: &Call) -> &mut Table {
        self.tables.entry(call.definition).or_default()
    }
}

impl Table {
    fn read(&mut self, key: Key) -> bool {
        let position = *self.positions.entry(key).or_insert_with_key(|key| {
            self.waiting.push(self.entries.len());
            self.entries.push(Entry {
                key: key.clone(),
                holds: false,
                is_waiting: true,
                readers: Vec::new(),
            });
            self.entries.len() - 1
        });
        let entry = &mut self.entries[position];
        if !entry.holds && entry.readers.last() != Some(&self.reader) {
            entry.readers.push(self.reader);
        }
        entry.holds
    }

    fn next(&mut self) -> Option<Key> {
        self.reader = self.waiting.pop().filter(|_| !self.entries[0].holds)?;
        self.entries[self.reader].is_waiting = false;
        Some(self.entries[self.reader].key.clone())
    }

    fn establish(&mut self) {
        self.entries[self.reader].holds = true;
        for reader in std::mem::take(&mut self.entries[self.reader].readers) {
            let entry = &mut self.entries[reader];
            if !entry.holds && !std::mem::replace(&mut entry.is_waiting, true) {
                self.waiting.push(reader);
            }
        }
    }
}

//! The outputs found so far for each call of a recursive transducer.
//!
//! Every form of query is monotone, so nested recursions can share one table and grow together.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Outputs;
use crate::logics::spatial::environment::Values;
use crate::logics::spatial::graph::Graph;

/// A recursion, the values of the variables around it, and an input.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Application {
    pub recursion: usize,
    pub values: Values,
    pub lambdas: Vec<Graph>,
    pub input: Graph,
}

/// The applications that have been reached, and which of them are out of date.
#[derive(Default)]
pub struct Table {
    positions: FxHashMap<Application, usize>,
    entries: Vec<Entry>,
    waiting: BTreeSet<usize>,
    /// The entry that is being evaluated; `None` for the query itself.
    reader: Option<usize>,
}

struct Entry {
    application: Application,
    outputs: Outputs,
    readers: Vec<usize>,
}

impl Table {
    /// The outputs so far. A new application has none, and waits for its turn.
    pub fn read(&mut self, application: Application) -> Outputs {
        let position = *self.positions.entry(application).or_insert_with_key(|application| {
            self.waiting.insert(self.entries.len());
            self.entries.push(Entry {
                application: application.clone(),
                outputs: Outputs::NONE,
                readers: Vec::new(),
            });
            self.entries.len() - 1
        });
        self.entries[position].readers.extend(self.reader);
        self.entries[position].outputs.clone()
    }

    /// Whether every entry has its final value.
    pub fn is_settled(&self) -> bool {
        self.waiting.is_empty()
    }

    /// The application to evaluate next. The newest goes first, so that callees settle before their callers.
    pub fn next_application(&mut self) -> Option<Application> {
        self.reader = self.waiting.pop_last();
        self.reader.map(|reader| self.entries[reader].application.clone())
    }

    /// Stores the outputs of the application that was taken last.
    pub fn write(&mut self, outputs: Outputs) {
        if let Some(entry) = self.reader.map(|reader| &mut self.entries[reader])
            && entry.outputs != outputs
        {
            entry.outputs = outputs;
            self.waiting.extend(entry.readers.drain(..));
        }
    }
}

//! The solver's answers, by the keys of the residuals that it was asked about.

use std::sync::{Arc, Mutex, MutexGuard};

use rustc_hash::FxHashMap;

use crate::base::sync::lock;
use crate::condition::{Canonical, Condition};
use crate::residual::CacheKey;

/// The keys of one table take at most about this much memory.
const MAX_BYTES: usize = 64 << 20;

/// The answers that all threads and properties share, on one history.
#[derive(Debug, Default)]
pub struct SharedAnswers {
    residuals: Mutex<Table>,
    quantifiers: Mutex<FxHashMap<Quantifier, Arc<Settled>>>,
}

/// An outermost quantifier, and whether all its slices were decided or only those up to a true one.
pub type Quantifier = (Canonical<Condition>, bool);

/// What is known of the slices of a quantifier without unknowns, by their numbers.
#[derive(Debug)]
pub struct Settled {
    pub true_slices: Vec<usize>,
    pub first_reuses: Vec<usize>,
}

/// One thread's view of the shared answers, with a copy of those that it has used.
pub struct Cache<'a> {
    own: Table,
    shared: &'a SharedAnswers,
}

/// An answer from the cache.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub truth: bool,
    /// Whether this thread takes it for the first time.
    pub is_first: bool,
}

#[derive(Debug, Default)]
struct Table {
    hits: FxHashMap<CacheKey, Hit>,
    bytes: usize,
}

impl SharedAnswers {
    /// About how much memory the answers on residuals take.
    pub fn bytes(&self) -> usize {
        self.residuals().bytes
    }

    fn residuals(&self) -> MutexGuard<'_, Table> {
        lock(&self.residuals)
    }

    /// The slices of a quantifier, if an earlier rule had the same.
    pub fn settled(&self, quantifier: &Quantifier) -> Option<Arc<Settled>> {
        lock(&self.quantifiers).get(quantifier).cloned()
    }

    /// Keeps the slices of a quantifier.
    pub fn settle(&self, quantifier: Quantifier, settled: Settled) {
        let mut all = lock(&self.quantifiers);
        if all.values().map(|one| size_of_val(&one.true_slices[..])).sum::<usize>() > MAX_BYTES {
            all.clear();
        }
        all.insert(quantifier, Arc::new(settled));
    }
}

impl Table {
    fn insert(&mut self, key: &CacheKey, hit: Hit) {
        self.bytes += key.bytes();
        if self.bytes > MAX_BYTES {
            *self = Table::default();
        }
        self.hits.insert(key.clone(), hit);
    }
}

impl<'a> Cache<'a> {
    /// A view that has used no answer yet.
    pub fn new(shared: &'a SharedAnswers) -> Cache<'a> {
        Cache { own: Table::default(), shared }
    }

    /// The answer for a key, if the solver has given one.
    pub fn get(&mut self, key: &CacheKey) -> Option<Hit> {
        if let Some(hit) = self.own.hits.get_mut(key) {
            return Some(std::mem::replace(hit, Hit { is_first: false, ..*hit }));
        }
        let hit = *self.shared.residuals().hits.get(key)?;
        self.own.insert(key, Hit { is_first: false, ..hit });
        Some(hit)
    }

    /// Keeps an answer.
    pub fn insert(&mut self, key: &CacheKey, truth: bool) {
        let hit = Hit { truth, is_first: true };
        self.own.insert(key, hit);
        self.shared.residuals().insert(key, hit);
    }
}

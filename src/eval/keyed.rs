//! A map that threads share, and that hands out each value by itself so that building one blocks no other.

use std::hash::Hash;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use crate::base::sync::lock;

/// Values by key. Each starts as its default.
pub(super) struct Keyed<Key, Value>(Mutex<FxHashMap<Key, Arc<Value>>>);

impl<Key, Value> Default for Keyed<Key, Value> {
    fn default() -> Self {
        Keyed(Mutex::default())
    }
}

impl<Key: Hash + Eq, Value: Default> Keyed<Key, Value> {
    pub fn get(&self, key: Key) -> Arc<Value> {
        lock(&self.0).entry(key).or_default().clone()
    }

    /// Forgets all. Whoever has a value keeps it.
    pub fn clear(&self) {
        lock(&self.0).clear();
    }
}

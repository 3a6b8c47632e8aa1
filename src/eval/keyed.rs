//! A map that threads share, and that hands out each value by itself so that building one blocks no other.

use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

/// Values by key. Each starts as its default.
pub(super) struct Keyed<Key, Value>(Mutex<FxHashMap<Key, Arc<Value>>>);

impl<Key, Value> Default for Keyed<Key, Value> {
    fn default() -> Self {
        Keyed(Mutex::default())
    }
}

impl<Key: Hash + Eq, Value: Default> Keyed<Key, Value> {
    pub fn get(&self, key: Key) -> Arc<Value> {
        locked(&self.0).entry(key).or_default().clone()
    }

    /// Forgets all. Whoever has a value keeps it.
    pub fn clear(&self) {
        locked(&self.0).clear();
    }
}

/// What is shared is only ever stored whole, so a panic elsewhere does not spoil it.
pub(super) fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

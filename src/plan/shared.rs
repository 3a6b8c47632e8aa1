//! Indexes of one kind, which threads share and each of which is built once.

use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::base::sync::lock;

/// Indexes by what they list. While one is being built, only those who need that one wait.
#[derive(Debug)]
pub struct Shared<K, V> {
    built: Mutex<FxHashMap<K, Arc<V>>>,
    /// For each key, a lock that its builder holds.
    building: Mutex<FxHashMap<K, Arc<Mutex<()>>>>,
}

impl<K, V> Default for Shared<K, V> {
    fn default() -> Self {
        Shared { built: Mutex::default(), building: Mutex::default() }
    }
}

impl<K: Clone + Eq + Hash, V> Shared<K, V> {
    /// The index for a key, which is built if it is not there yet.
    pub fn get(&self, key: K, build: impl FnOnce() -> V) -> Arc<V> {
        let known = || lock(&self.built).get(&key).cloned();
        known().unwrap_or_else(|| {
            let turn = Arc::clone(lock(&self.building).entry(key.clone()).or_default());
            let _turn = lock(&turn);
            known().unwrap_or_else(|| {
                let new = Arc::new(build());
                lock(&self.built).insert(key.clone(), Arc::clone(&new));
                new
            })
        })
    }

    /// Those that are built, to change or drop them.
    pub fn all(&mut self) -> &mut FxHashMap<K, Arc<V>> {
        self.built.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn each_is_built_once_and_may_need_another() {
        let (shared, builds) = (Shared::default(), AtomicUsize::new(0));
        let inner = || {
            std::thread::yield_now();
            builds.fetch_add(1, Ordering::Relaxed) + 1
        };
        std::thread::scope(|scope| {
            for key in 1..9 {
                let shared = &shared;
                scope.spawn(move || assert_eq!(*shared.get(key, || key + *shared.get(0, inner)), key + 1));
            }
        });
        assert_eq!(builds.into_inner(), 1);
    }
}

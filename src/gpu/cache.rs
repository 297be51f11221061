//! A cache whose values take long to make.

use crate::Result;
use crate::parallel::lock;
use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex};

/// While one thread makes a value, only the threads that want the same one wait.
pub(super) struct Cache<K, V> {
    slots: Mutex<HashMap<K, Arc<Mutex<Option<V>>>>>,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self { slots: Mutex::default() }
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Cache<K, V> {
    /// A failure is not kept, so the next call tries again.
    pub fn get_or_make(&self, key: &K, make: impl FnOnce() -> Result<V>) -> Result<V> {
        let known = lock(&self.slots).get(key).cloned();
        let slot =
            known.unwrap_or_else(|| lock(&self.slots).entry(key.clone()).or_default().clone());
        let mut value = lock(&slot);
        match &*value {
            Some(value) => Ok(value.clone()),
            None => Ok(value.insert(make()?).clone()),
        }
    }

    pub fn clear(&self) {
        lock(&self.slots).clear();
    }
}

#[test]
fn making_one_value_holds_up_no_other_and_only_successes_are_kept() {
    let cache = Cache::<&str, u32>::default();
    let outer = cache.get_or_make(&"slow", || {
        let (sender, inner) = std::sync::mpsc::channel();
        let cache = &cache;
        std::thread::scope(|scope| {
            assert!(cache.slots.try_lock().is_ok());
            scope.spawn(move || sender.send(cache.get_or_make(&"quick", || Ok(2))));
        });
        inner.recv().unwrap()
    });
    assert_eq!(outer.unwrap(), 2);
    assert!(cache.get_or_make(&"bad", || Err(crate::error::invalid!("no"))).is_err());
    assert_eq!(["slow", "bad"].map(|key| cache.get_or_make(&key, || Ok(7)).unwrap()), [2, 7]);
}

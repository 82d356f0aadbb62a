//! Values that come from outside the trees.

use super::Output;
use super::index::hash;
use crate::data::Epoch;
use ascribe_value::Value;
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::marker::PhantomData;

/// A value of type `T` for each key of type `K`, which the program sets and equations read.
pub struct Input<T, K = ()> {
    pub(super) schema: Epoch,
    pub(super) number: usize,
    pub(super) types: PhantomData<fn(K) -> T>,
}

impl<T, K> Clone for Input<T, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, K> Copy for Input<T, K> {}

impl<T, K: Hash> Input<T, K> {
    /// What the readers of a key depend on.
    pub(super) fn signal(self, key: &K) -> String {
        format!("{}:{}", self.number, hash(key))
    }
}

/// The values of one input.
pub(super) struct Table {
    default: Value,
    /// By hash, the keys whose values are not the default.
    entries: FxHashMap<i64, Vec<(Value, Value)>>,
}

impl Table {
    pub(super) fn new(default: impl Output) -> Table {
        Table { default: Value::opaque(default), entries: FxHashMap::default() }
    }

    pub(super) fn get<K: Output + Hash>(&self, key: &K) -> &Value {
        let mut entries = self.entries.get(&hash(key)).into_iter().flatten();
        entries.find(|entry| entry.0.downcast() == Some(key)).map_or(&self.default, |entry| &entry.1)
    }

    /// Says whether the value was another.
    pub(super) fn set<K: Output + Hash>(&mut self, key: K, value: Value) -> bool {
        if *self.get(&key) == value {
            return false;
        }
        let hash = hash(&key);
        let mut entries = self.entries.remove(&hash).unwrap_or_default();
        entries.retain(|entry| entry.0.downcast() != Some(&key));
        if value != self.default {
            entries.push((Value::opaque(key), value));
        }
        if !entries.is_empty() {
            self.entries.insert(hash, entries);
        }
        true
    }
}

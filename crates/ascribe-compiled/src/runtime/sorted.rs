//! Ordered sets and maps that share their entries.

use super::fault::within_elements;
use super::{Data, Fault, Int, List, Outcome, Writer};
use imbl::{OrdMap, OrdSet};

/// An ordered set that is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set<T: Ord + Clone>(OrdSet<T>);

/// An ordered map that is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Map<K: Ord + Clone, V: Clone>(OrdMap<K, V>);

impl<T: Ord + Clone> Set<T> {
    pub fn new() -> Set<T> {
        Set(OrdSet::new())
    }

    pub fn of<const N: usize>(items: [T; N]) -> Set<T> {
        items.into_iter().collect()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.0.iter()
    }

    pub fn len(&self) -> Int {
        Int::count(self.0.len())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, item: &T) -> bool {
        self.0.contains(item)
    }

    pub fn first(&self) -> Option<T> {
        self.0.get_min().cloned()
    }

    pub fn last(&self) -> Option<T> {
        self.0.get_max().cloned()
    }

    pub fn insert(&self, item: &T) -> Set<T> {
        Set(self.0.update(item.clone()))
    }

    pub fn remove(&self, item: &T) -> Set<T> {
        Set(self.0.without(item))
    }

    pub fn is_subset(&self, other: &Set<T>) -> bool {
        self.iter().all(|item| other.contains(item))
    }

    pub fn to_list(&self) -> List<T> {
        self.iter().cloned().collect()
    }

    pub(super) fn united(self, other: Set<T>) -> Outcome<Set<T>> {
        let (mut larger, smaller) = if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        larger.0.extend(smaller.iter().cloned());
        within_elements(larger.0.len()).map(|()| larger)
    }

    pub fn plus(&self, other: &Set<T>) -> Outcome<Set<T>> {
        self.clone().united(other.clone())
    }

    pub fn minus(&self, other: &Set<T>) -> Outcome<Set<T>> {
        if self.0.len() < other.0.len() {
            return Ok(self.iter().filter(|item| !other.contains(item)).cloned().collect());
        }
        let mut rest = self.clone();
        other.iter().for_each(|item| drop(rest.0.remove(item)));
        Ok(rest)
    }

    pub fn intersection(&self, other: &Set<T>) -> Set<T> {
        let (smaller, larger) = if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        smaller.iter().filter(|item| larger.contains(item)).cloned().collect()
    }
}

impl<K: Ord + Clone, V: Clone> Map<K, V> {
    pub fn new() -> Map<K, V> {
        Map(OrdMap::new())
    }

    pub fn of<const N: usize>(entries: [(K, V); N]) -> Map<K, V> {
        entries.into_iter().collect()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&K, &V)> {
        self.0.iter()
    }

    pub fn len(&self) -> Int {
        Int::count(self.0.len())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, key: &K) -> bool {
        self.0.contains_key(key)
    }

    pub fn get(&self, key: &K) -> Option<V> {
        self.0.get(key).cloned()
    }

    pub fn at(&self, key: &K) -> Outcome<V>
    where
        K: Data,
    {
        self.get(key).ok_or_else(|| Fault::failed(format!("the map has no key {}", Writer::excerpt(key))))
    }

    pub fn insert(&self, key: &K, value: &V) -> Map<K, V> {
        Map(self.0.update(key.clone(), value.clone()))
    }

    pub fn remove(&self, key: &K) -> Map<K, V> {
        Map(self.0.without(key))
    }

    pub fn keys(&self) -> Set<K> {
        self.0.keys().cloned().collect()
    }

    pub fn values(&self) -> List<V> {
        self.0.values().cloned().collect()
    }

    pub fn entries(&self) -> List<(K, V)> {
        self.iter().map(|(key, value)| (key.clone(), value.clone())).collect()
    }

    pub fn plus(&self, later: &Map<K, V>) -> Outcome<Map<K, V>> {
        let is_later_larger = self.0.len() < later.0.len();
        let (mut larger, smaller) =
            if is_later_larger { (later.clone(), self) } else { (self.clone(), later) };
        for (key, value) in smaller.iter().filter(|entry| !(is_later_larger && later.contains(entry.0))) {
            larger.0.insert(key.clone(), value.clone());
        }
        within_elements(larger.0.len()).map(|()| larger)
    }
}

impl<T: Ord + Clone> Default for Set<T> {
    fn default() -> Set<T> {
        Set::new()
    }
}

impl<K: Ord + Clone, V: Clone> Default for Map<K, V> {
    fn default() -> Map<K, V> {
        Map::new()
    }
}

impl<T: Ord + Clone> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Set<T> {
        Set(items.into_iter().collect())
    }
}

impl<K: Ord + Clone, V: Clone> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Map<K, V> {
        Map(entries.into_iter().collect())
    }
}

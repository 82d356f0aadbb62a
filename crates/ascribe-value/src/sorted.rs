//! The persistent set and map.

use crate::Value;
use either::Either;
use imbl::ordmap::DiffItem;
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::sync::Arc;

pub type Set = Sorted<()>;
pub type Map = Sorted<Value>;

/// A small change to more entries than this shares them instead of copying them.
const COPIED: usize = 512;

/// A sorted array, which is small and quick to merge, until it is grown step by step.
#[derive(Clone, Debug)]
pub struct Sorted<V: Clone>(Repr<V>);

#[derive(Clone, Debug)]
enum Repr<V: Clone> {
    Flat(Arc<[(Value, V)]>),
    Tree(Arc<imbl::OrdMap<Value, V>>),
}

impl<V: Clone + PartialEq> Sorted<V> {
    /// Of equal keys, `combine` gets the earlier and the later value.
    pub fn from_entries(mut entries: Vec<(Value, V)>, mut combine: impl FnMut(&V, &V) -> V) -> Self {
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        entries.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 = combine(&earlier.1, &later.1);
            }
            same
        });
        Self::flat(entries)
    }

    fn flat(entries: Vec<(Value, V)>) -> Self {
        if entries.is_empty() { Self::default() } else { Sorted(Repr::Flat(entries.into())) }
    }

    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Flat(entries) => entries.len(),
            Repr::Tree(entries) => entries.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn get(&self, key: &Value) -> Option<&V> {
        match &self.0 {
            Repr::Flat(entries) => entries.binary_search_by(|it| it.0.cmp(key)).ok().map(|at| &entries[at].1),
            Repr::Tree(entries) => entries.get(key),
        }
    }

    pub fn contains(&self, key: &Value) -> bool {
        self.get(key).is_some()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Value, &V)> {
        match &self.0 {
            Repr::Flat(entries) => Either::Left(entries.iter().map(|(key, value)| (key, value))),
            Repr::Tree(entries) => Either::Right(Box::new(entries.iter())),
        }
    }

    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &Value> {
        self.iter().map(|(key, _)| key)
    }

    pub fn insert(&self, key: Value, value: V) -> Self {
        self.merge(&Self::flat(vec![(key, value)]), |_, new| new.clone())
    }

    /// The entries of both. Of a key in both, `combine` gets this value and the other.
    pub fn merge(&self, other: &Self, mut combine: impl FnMut(&V, &V) -> V) -> Self {
        if other.is_empty() {
            return self.clone();
        }
        if self.is_empty() {
            return other.clone();
        }
        let swapped = self.len() < other.len();
        let (large, small) = if swapped { (other, self) } else { (self, other) };
        if large.dwarfs(small) {
            let mut tree = None;
            for (key, value) in small.iter() {
                let known = large.get(key);
                let merged = match known {
                    Some(known) if swapped => combine(value, known),
                    Some(known) => combine(known, value),
                    None => value.clone(),
                };
                if known != Some(&merged) {
                    tree.get_or_insert_with(|| large.to_tree()).insert(key.clone(), merged);
                }
            }
            return tree.map_or_else(|| large.clone(), |tree| Sorted(Repr::Tree(Arc::new(tree))));
        }
        let mut merged = Vec::with_capacity(self.len() + other.len());
        self.zip(other, |key, ours, theirs| match (ours, theirs) {
            (Some(ours), Some(theirs)) => merged.push((key.clone(), combine(ours, theirs))),
            _ => merged.extend(ours.or(theirs).map(|value| (key.clone(), value.clone()))),
        });
        Self::flat(merged)
    }

    /// The entries whose keys are not in `keys`.
    pub fn without(&self, keys: &Set) -> Self {
        if self.dwarfs(keys) {
            let mut tree = None;
            for key in keys.keys().filter(|key| self.contains(key)) {
                tree.get_or_insert_with(|| self.to_tree()).remove(key);
            }
            return tree.map_or_else(|| self.clone(), |tree| Sorted(Repr::Tree(Arc::new(tree))));
        }
        let is_disjoint = keys.len() < self.len() && !keys.keys().any(|key| self.contains(key));
        if is_disjoint || keys.is_empty() { self.clone() } else { self.retain(|key| !keys.contains(key)) }
    }

    pub fn retain(&self, mut keep: impl FnMut(&Value) -> bool) -> Self {
        let kept: Vec<_> =
            self.iter().filter(|it| keep(it.0)).map(|it| (it.0.clone(), it.1.clone())).collect();
        if kept.len() == self.len() { self.clone() } else { Self::flat(kept) }
    }

    /// Whether both are one in memory.
    pub fn is_same(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::Flat(a), Repr::Flat(b)) => Arc::ptr_eq(a, b),
            (Repr::Tree(a), Repr::Tree(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// With each of these keys set to its value, or removed. No key may be given twice.
    pub fn patched(&self, changes: impl IntoIterator<Item = (Value, Option<V>)>) -> Self {
        let (mut set, mut removed) = (Vec::new(), Vec::new());
        for (key, value) in changes {
            match value {
                Some(value) if self.get(&key) != Some(&value) => set.push((key, value)),
                Some(_) => {}
                None => removed.push(key),
            }
        }
        let later = |_: &V, later: &V| later.clone();
        self.without(&removed.into_iter().collect()).merge(&Self::from_entries(set, later), later)
    }

    pub fn changed_keys(&self, other: &Self) -> Vec<Value> {
        if self.is_same(other) {
            return Vec::new();
        }
        // One that was made from the other by a small change shares most of its tree with it.
        if let (Repr::Tree(ours), Repr::Tree(theirs)) = (&self.0, &other.0) {
            let key = |difference| match difference {
                DiffItem::Add(key, _) | DiffItem::Remove(key, _) | DiffItem::Update { new: (key, _), .. } => {
                    Value::clone(key)
                }
            };
            return ours.diff(theirs).map(key).collect();
        }
        let mut changed = Vec::new();
        self.zip(other, |key, ours, theirs| {
            if ours != theirs {
                changed.push(key.clone());
            }
        });
        changed
    }

    /// Visits every key of either, in order, with its value in each.
    fn zip(&self, other: &Self, mut visit: impl FnMut(&Value, Option<&V>, Option<&V>)) {
        let (mut left, mut right) = (self.iter(), other.iter());
        let (mut ours, mut theirs) = (left.next(), right.next());
        loop {
            let (key, order) = match (ours, theirs) {
                (None, None) => return,
                (Some((key, _)), None) => (key, Ordering::Less),
                (None, Some((key, _))) => (key, Ordering::Greater),
                (Some((a, _)), Some((b, _))) => match a.cmp(b) {
                    Ordering::Greater => (b, Ordering::Greater),
                    order => (a, order),
                },
            };
            let from_left = if order.is_le() { std::mem::replace(&mut ours, left.next()) } else { None };
            let from_right = if order.is_ge() { std::mem::replace(&mut theirs, right.next()) } else { None };
            visit(key, from_left.map(|it| it.1), from_right.map(|it| it.1));
        }
    }

    fn dwarfs<W: Clone + PartialEq>(&self, other: &Sorted<W>) -> bool {
        self.len() > COPIED && other.len() * 16 < self.len()
    }

    fn to_tree(&self) -> imbl::OrdMap<Value, V> {
        match &self.0 {
            Repr::Flat(entries) => entries.iter().cloned().collect(),
            Repr::Tree(entries) => (**entries).clone(),
        }
    }
}

/// A binary search that takes time logarithmic in the distance from the start.
fn seek<V>(entries: &[(Value, V)], key: &Value) -> Result<usize, usize> {
    let (mut from, mut step) = (0, 1);
    while let Some(entry) = entries.get(from + step - 1) {
        match entry.0.cmp(key) {
            Ordering::Less => (from, step) = (from + step, step * 2),
            Ordering::Equal => return Ok(from + step - 1),
            Ordering::Greater => break,
        }
    }
    let rest = &entries[from..entries.len().min(from + step - 1)];
    rest.binary_search_by(|it| it.0.cmp(key)).map(|at| from + at).map_err(|at| from + at)
}

impl Set {
    /// The elements must be ascending.
    pub fn from_sorted(elements: &[&Value]) -> Set {
        debug_assert!(elements.is_sorted_by(|a, b| a < b));
        Sorted(Repr::Flat(elements.iter().map(|&element| (element.clone(), ())).collect()))
    }

    pub fn union(&self, other: &Set) -> Set {
        let (large, small) = if self.len() < other.len() { (other, self) } else { (self, other) };
        let (Repr::Flat(ours), Repr::Flat(theirs), false) = (&large.0, &small.0, large.dwarfs(small)) else {
            return self.merge(other, |(), ()| ());
        };
        // Where each new element goes. Most unions add little or nothing, and the latter share.
        let (mut added, mut at) = (SmallVec::<[(usize, &(Value, ())); 32]>::new(), 0);
        for entry in theirs.iter() {
            match seek(&ours[at..], &entry.0) {
                Ok(found) => at += found + 1,
                Err(before) => {
                    at += before;
                    added.push((at, entry));
                }
            }
        }
        if added.is_empty() {
            return large.clone();
        }
        let mut taken = 0;
        let merged = (0..ours.len() + added.len()).map(|index| match added.get(taken) {
            Some(&(at, entry)) if at + taken == index => {
                taken += 1;
                entry.clone()
            }
            _ => ours[index - taken].clone(),
        });
        Sorted(Repr::Flat(merged.collect()))
    }

    pub fn intersection(&self, other: &Set) -> Set {
        let (small, large) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        small.retain(|key| large.contains(key))
    }
}

impl<V: Clone> Default for Sorted<V> {
    fn default() -> Self {
        Sorted(Repr::Flat(Arc::default()))
    }
}

impl FromIterator<Value> for Set {
    fn from_iter<I: IntoIterator<Item = Value>>(keys: I) -> Set {
        Set::from_entries(keys.into_iter().map(|key| (key, ())).collect(), |(), ()| ())
    }
}

/// Of equal keys, the last wins.
impl FromIterator<(Value, Value)> for Map {
    fn from_iter<I: IntoIterator<Item = (Value, Value)>>(entries: I) -> Map {
        Map::from_entries(entries.into_iter().collect(), |_, later| later.clone())
    }
}

impl<V: Clone + PartialEq> PartialEq for Sorted<V> {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::Flat(a), Repr::Flat(b)) => Arc::ptr_eq(a, b) || a == b,
            (Repr::Tree(a), Repr::Tree(b)) => {
                Arc::ptr_eq(a, b) || (a.len() == b.len() && a.diff(b).next().is_none())
            }
            _ => self.len() == other.len() && self.iter().eq(other.iter()),
        }
    }
}

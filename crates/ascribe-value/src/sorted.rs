//! The persistent set and map.

use crate::Value;
use crate::hash::mix;
use crate::storage::{Repr, Storage};
use either::Either;
use imbl::ordmap::DiffItem;
use smallvec::SmallVec;
use std::cmp::Ordering;

pub type Set = Sorted<()>;
pub type Map = Sorted<Value>;

/// A small change to more entries than this shares them instead of copying them.
const COPIED: usize = 512;

#[derive(Clone)]
pub struct Sorted<V: Payload>(Storage<(Value, V), imbl::OrdMap<Value, V>>);

/// What a key has: nothing in a set, and a value in a map.
pub trait Payload: Clone + PartialEq + std::fmt::Debug {
    fn hash_code(&self) -> u64;

    /// The hash, unless that would go through a long list of which only a part is new.
    fn quick_hash(&self) -> Option<u64> {
        Some(self.hash_code())
    }
}

impl Payload for () {
    fn hash_code(&self) -> u64 {
        0
    }
}

impl Payload for Value {
    fn hash_code(&self) -> u64 {
        Value::hash_code(self)
    }

    fn quick_hash(&self) -> Option<u64> {
        match self {
            Value::List(list) if list.quick_hash().is_none() => None,
            _ => Some(self.hash_code()),
        }
    }
}

/// The hash of a set or map is the sum of these.
fn hash_of<V: Payload>(key: &Value, value: &V) -> u64 {
    mix(key.hash_code(), value.hash_code())
}

fn quick_hash_of<V: Payload>(key: &Value, value: &V) -> Option<u64> {
    Some(mix(key.hash_code(), value.quick_hash()?))
}

/// A large set or map that a few entries are being changed in.
struct Patch<'a, V: Payload> {
    old: &'a Sorted<V>,
    /// From the first change on, with its hash if that is quick to tell.
    new: Option<(imbl::OrdMap<Value, V>, Option<u64>)>,
}

impl<V: Payload> Patch<'_, V> {
    fn set(&mut self, key: &Value, value: Option<V>) {
        let (tree, hash) = self.new.get_or_insert_with(|| (self.old.to_tree(), self.old.quick_hash()));
        let added = value.as_ref().map_or(Some(0), |value| quick_hash_of(key, value));
        let removed = match value {
            Some(value) => tree.insert(key.clone(), value),
            None => tree.remove(key),
        };
        let removed = removed.map_or(Some(0), |value| quick_hash_of(key, &value));
        *hash = hash.and_then(|hash| Some(hash.wrapping_add(added?).wrapping_sub(removed?)));
    }

    fn finish(self) -> Sorted<V> {
        self.new.map_or_else(|| self.old.clone(), |(tree, hash)| Sorted(Storage::tree(tree, hash)))
    }
}

impl<V: Payload> Sorted<V> {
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
        Self::from_sorted(entries.into_iter())
    }

    /// The keys must be ascending.
    #[inline]
    pub fn from_sorted(entries: impl ExactSizeIterator<Item = (Value, V)>) -> Self {
        let sorted = Sorted(Storage::flat(entries));
        debug_assert!(sorted.keys().is_sorted_by(|a, b| a < b));
        sorted
    }

    pub(crate) fn hash_code(&self) -> u64 {
        self.0.hash(|| self.iter().fold(0, |sum: u64, (key, value)| sum.wrapping_add(hash_of(key, value))))
    }

    /// The hash, if that takes no longer than making the set or map did.
    fn quick_hash(&self) -> Option<u64> {
        let add = |sum: u64, (key, value): &(Value, V)| Some(sum.wrapping_add(quick_hash_of(key, value)?));
        self.0.known_hash().or_else(|| match self.0.repr() {
            Repr::Flat(entries) => entries.iter().try_fold(0, add),
            Repr::Tree(_) => None,
        })
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self.0.repr() {
            Repr::Flat(entries) => entries.len(),
            Repr::Tree(entries) => entries.len(),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, key: &Value) -> Option<&V> {
        match self.0.repr() {
            Repr::Flat(entries) => search(entries, key).ok().map(|at| &entries[at].1),
            Repr::Tree(entries) => entries.get(key),
        }
    }

    #[inline]
    pub fn contains(&self, key: &Value) -> bool {
        self.get(key).is_some()
    }

    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Value, &V)> {
        match self.0.repr() {
            Repr::Flat(entries) => Either::Left(entries.iter().map(|(key, value)| (key, value))),
            Repr::Tree(entries) => Either::Right(Box::new(entries.iter())),
        }
    }

    #[inline]
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &Value> {
        self.iter().map(|(key, _)| key)
    }

    pub fn insert(&self, key: Value, value: V) -> Self {
        self.merge(&Self::from_sorted([(key, value)].into_iter()), |_, new| new.clone())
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
            let mut patch = Patch { old: large, new: None };
            for (key, value) in small.iter() {
                let known = large.get(key);
                let merged = match known {
                    Some(known) if swapped => combine(value, known),
                    Some(known) => combine(known, value),
                    None => value.clone(),
                };
                if known != Some(&merged) {
                    patch.set(key, Some(merged));
                }
            }
            return patch.finish();
        }
        let mut merged = Vec::with_capacity(self.len() + other.len());
        self.zip(other, |key, ours, theirs| match (ours, theirs) {
            (Some(ours), Some(theirs)) => merged.push((key.clone(), combine(ours, theirs))),
            _ => merged.extend(ours.or(theirs).map(|value| (key.clone(), value.clone()))),
        });
        Self::from_sorted(merged.into_iter())
    }

    /// The entries whose keys are not in `keys`.
    pub fn without(&self, keys: &Set) -> Self {
        if self.dwarfs(keys) {
            let mut patch = Patch { old: self, new: None };
            keys.keys().filter(|key| self.contains(key)).for_each(|key| patch.set(key, None));
            return patch.finish();
        }
        let (Repr::Flat(ours), Repr::Flat(theirs)) = (self.0.repr(), keys.0.repr()) else {
            return self.retain(|key| !keys.contains(key));
        };
        // The positions of the entries that go. The shorter side is looked up in the longer.
        let mut going = SmallVec::<[usize; 32]>::new();
        if ours.len() <= theirs.len() {
            seek_each(theirs, ours, |at, found| {
                if found.is_ok() {
                    going.push(at)
                }
            });
        } else {
            seek_each(ours, theirs, |_, found| {
                if let Ok(at) = found {
                    going.push(at)
                }
            });
        }
        if going.is_empty() {
            return self.clone();
        }
        let mut passed = 0;
        Self::from_sorted((0..ours.len() - going.len()).map(|index| {
            while going.get(passed) == Some(&(index + passed)) {
                passed += 1;
            }
            ours[index + passed].clone()
        }))
    }

    pub fn retain(&self, mut keep: impl FnMut(&Value) -> bool) -> Self {
        let kept: SmallVec<[_; 16]> = self.iter().filter(|it| keep(it.0)).collect();
        if kept.len() == self.len() {
            return self.clone();
        }
        Self::from_sorted(kept.iter().map(|&(key, value)| (key.clone(), value.clone())))
    }

    /// Whether both are one in memory.
    #[inline]
    pub fn is_same(&self, other: &Self) -> bool {
        self.0.is_same(&other.0)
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
        if let (Repr::Tree(ours), Repr::Tree(theirs)) = (self.0.repr(), other.0.repr()) {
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

    fn dwarfs<W: Payload>(&self, other: &Sorted<W>) -> bool {
        self.len() > COPIED && other.len() * 16 < self.len()
    }

    fn to_tree(&self) -> imbl::OrdMap<Value, V> {
        match self.0.repr() {
            Repr::Flat(entries) => entries.iter().cloned().collect(),
            Repr::Tree(entries) => entries.clone(),
        }
    }
}

/// A binary search. A short string, which most keys are, is made into its number once.
#[inline]
fn search<V>(entries: &[(Value, V)], key: &Value) -> Result<usize, usize> {
    let Some(number) = key.string_number() else { return entries.binary_search_by(|it| it.0.cmp(key)) };
    let at = entries.partition_point(|it| it.0.string_number().map_or_else(|| it.0 < *key, |it| it < number));
    if entries.get(at).is_some_and(|it| it.0.string_number() == Some(number)) { Ok(at) } else { Err(at) }
}

/// Looks each of some ascending keys up, and gives its own position and that among the entries.
#[inline]
fn seek_each<V, W>(
    entries: &[(Value, V)],
    keys: &[(Value, W)],
    mut visit: impl FnMut(usize, Result<usize, usize>),
) {
    let mut from = 0;
    for (position, (key, _)) in keys.iter().enumerate() {
        let found = seek(&entries[from..], key).map(|at| from + at).map_err(|at| from + at);
        from = found.map_or_else(|before| before, |at| at + 1);
        visit(position, found);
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
    search(rest, key).map(|at| from + at).map_err(|at| from + at)
}

impl Set {
    #[inline]
    pub fn of_one(element: Value) -> Set {
        Set::from_sorted([(element, ())].into_iter())
    }

    pub fn union(&self, other: &Set) -> Set {
        let (large, small) = if self.len() < other.len() { (other, self) } else { (self, other) };
        if small.is_empty() || small.is_same(large) {
            return large.clone();
        }
        let (Repr::Flat(ours), Repr::Flat(theirs), false) =
            (large.0.repr(), small.0.repr(), large.dwarfs(small))
        else {
            return self.merge(other, |(), ()| ());
        };
        // Where each new element goes. Most unions add little or nothing, and the latter share.
        let mut added = SmallVec::<[(usize, &(Value, ())); 32]>::new();
        seek_each(ours, theirs, |position, found| {
            if let Err(before) = found {
                added.push((before, &theirs[position]));
            }
        });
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
        Set::from_sorted(merged)
    }

    pub fn intersection(&self, other: &Set) -> Set {
        let (small, large) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        small.retain(|key| large.contains(key))
    }
}

impl<V: Payload> Default for Sorted<V> {
    #[inline]
    fn default() -> Self {
        Sorted(Storage::EMPTY)
    }
}

impl<V: Payload> std::fmt::Debug for Sorted<V> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_map().entries(self.iter()).finish()
    }
}

impl FromIterator<Value> for Set {
    fn from_iter<I: IntoIterator<Item = Value>>(keys: I) -> Set {
        let mut keys = SmallVec::<[Value; 8]>::from_iter(keys);
        keys.sort_unstable();
        keys.dedup();
        Set::from_sorted(keys.into_iter().map(|key| (key, ())))
    }
}

/// Of equal keys, the last wins.
impl FromIterator<(Value, Value)> for Map {
    fn from_iter<I: IntoIterator<Item = (Value, Value)>>(entries: I) -> Map {
        Map::from_entries(entries.into_iter().collect(), |_, later| later.clone())
    }
}

impl<V: Payload> PartialEq for Sorted<V> {
    fn eq(&self, other: &Self) -> bool {
        match (self.0.repr(), other.0.repr()) {
            _ if self.is_same(other) => true,
            _ if self.len() != other.len() || self.0.is_known_to_differ(&other.0) => false,
            (Repr::Flat(a), Repr::Flat(b)) => a == b,
            (Repr::Tree(a), Repr::Tree(b)) => a.diff(b).next().is_none(),
            _ => self.iter().eq(other.iter()),
        }
    }
}

//! Turns gathered pairs into a map whose readers each depend on one key.
//!
//! The engine tells two of its own maps apart by key, so an index is one of those, from the hash of a key to the
//! entries that have it. An instance keeps its last list and map, and patches the map by the pieces in which the new
//! list differs (`a_reader_of_an_index_depends_on_its_key_alone`). The entries that stay need no sorting, because
//! the nodes that survive an edit keep their order.

use super::{Context, Gathered, Output};
use ascribe_engine::{Forest, Key};
use ascribe_value::{Fault, Map, NodeRef, Outcome, Space, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{BuildHasher, Hash};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Entry<K, V> {
    /// The node that contributed it, and its number among the entries of that node.
    pub(super) origin: (NodeRef, usize),
    pub(super) key: K,
    pub(super) value: V,
}

pub(super) fn hash(key: &impl Hash) -> i64 {
    FxBuildHasher.hash_one(key) as i64
}

/// The values of a key, as an opaque `Vec<V>`. Both arguments are opaque too.
pub(super) fn select<K: Output, V: Output>(entries: Option<&Value>, key: &dyn std::any::Any) -> Value {
    let entries = entries.and_then(Value::downcast::<Vec<Entry<K, V>>>).into_iter().flatten();
    let found = entries.filter(|entry| Some(&entry.key) == key.downcast_ref());
    Value::opaque(Vec::from_iter(found.map(|entry| entry.value.clone())))
}

/// `rule` gathers the entries.
pub(super) fn execute<K: Output + Hash, V: Output>(
    context: &mut Context<'_, '_>,
    node: NodeRef,
    rule: u32,
) -> Outcome {
    let list: &Gathered<Entry<K, V>> =
        context.fetch(Key::new(node, rule))?.downcast().ok_or(Fault::Unknown)?;
    let map = match context.inner.take_state::<(Gathered<Entry<K, V>>, Map)>() {
        Some(last) => patch(context.inner.forest(), &last.1, [&last.0, list]),
        None => {
            let buckets = by_hash(list.iter()).into_iter();
            let buckets = buckets.map(|(hash, it)| (hash, Vec::from_iter(it.into_iter().cloned())));
            to_map(buckets)
        }
    };
    if node.space() == Space::Source {
        context.inner.keep_state(Box::new((list.clone(), map.clone())));
    }
    Ok(Value::Map(map))
}

fn by_hash<'a, K: Hash, V>(
    entries: impl IntoIterator<Item = &'a Entry<K, V>>,
) -> FxHashMap<i64, Vec<&'a Entry<K, V>>> {
    let mut buckets = FxHashMap::<_, Vec<_>>::default();
    for entry in entries {
        buckets.entry(hash(&entry.key)).or_default().push(entry);
    }
    buckets
}

fn to_map<K: Output, V: Output>(buckets: impl Iterator<Item = (i64, Vec<Entry<K, V>>)>) -> Map {
    let buckets = buckets.map(|(hash, entries)| (Value::Int(hash), Value::opaque(entries)));
    Map::from_entries(buckets.collect(), |_, later| later.clone())
}

fn patch<K: Output + Hash, V: Output>(forest: &Forest, map: &Map, lists: [&Gathered<Entry<K, V>>; 2]) -> Map {
    let [removed, mut added] = Gathered::unshared(lists);
    let mut removed = FxHashMap::from_iter(removed.into_iter().map(|entry| (entry.origin, entry)));
    added.retain(|entry| {
        let is_back = removed.get(&entry.origin) == Some(entry);
        if is_back {
            removed.remove(&entry.origin);
        }
        !is_back
    });
    let mut buckets = by_hash(added);
    for entry in removed.values() {
        buckets.entry(hash(&entry.key)).or_default();
    }

    let (mut changed, mut emptied) = (Vec::new(), Vec::new());
    for (hash, mut added) in buckets {
        let old = map.get(&Value::Int(hash)).and_then(Value::downcast::<Vec<Entry<K, V>>>);
        let staying =
            Vec::from_iter(old.into_iter().flatten().filter(|it| !removed.contains_key(&it.origin)));
        let (mut rest, mut entries) = (&staying[..], Vec::new());
        added.sort_by_cached_key(|entry| place(forest, entry.origin));
        for entry in added {
            let own = place(forest, entry.origin);
            let (before, after) = rest.split_at(rest.partition_point(|it| place(forest, it.origin) < own));
            entries.extend(before.iter().copied().chain([entry]).cloned());
            rest = after;
        }
        entries.extend(rest.iter().copied().cloned());
        if entries.is_empty() {
            emptied.push((Value::Int(hash), ()));
        } else {
            changed.push((hash, entries));
        }
    }
    let map = map.without(&ascribe_value::Set::from_entries(emptied, |(), ()| ()));
    map.merge(&to_map(changed.into_iter()), |_, new| new.clone())
}

/// Sorts entries as they are gathered.
fn place(forest: &Forest, (node, number): (NodeRef, usize)) -> (Vec<usize>, usize) {
    let places = std::iter::successors(forest.place(node), |&(parent, _)| forest.place(parent));
    let mut path = Vec::from_iter(places.map(|(_, index)| index));
    path.reverse();
    (path, number)
}

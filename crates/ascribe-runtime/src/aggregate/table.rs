//! The entries of a bundle by key, kept from one version of the bundle to the next.

use super::bundle::{Bundle, Entry, Keys, Origin, difference};
use super::joined::{Join, Joined};
use crate::documents::Documents;
use ascribe_engine::Forest;
use ascribe_value::{Fault, Map, NodeRef, Str, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(super) struct Table {
    bundle: Value,
    left_out: Option<NodeRef>,
    /// [`Documents::moves`] when it was made. Only a move changes the order of the origins that stay.
    pub(super) moves: u64,
    rows: FxHashMap<Value, Row>,
    /// The joined value of each row.
    pub(super) map: Map,
}

/// The entries of one key, in the order of the text. No edit changes that for the nodes that stay.
struct Row {
    origins: SmallVec<[Origin; 1]>,
    joined: Joined,
}

/// What happens to one row. The added entries are in the order of the text.
#[derive(Default)]
struct RowChange<'a> {
    removed: SmallVec<[Origin; 1]>,
    added: SmallVec<[&'a Entry; 1]>,
}

fn entries<'a>(bundles: &[&'a Bundle], left_out: Option<NodeRef>) -> impl Iterator<Item = &'a Entry> {
    bundles.iter().flat_map(|bundle| &bundle.entries).filter(move |entry| Some(entry.origin.node) != left_out)
}

/// Each key of a bundle with each of its entries, by key and then in the order of the text.
fn by_key(bundle: &Value, left_out: Option<NodeRef>) -> Vec<(&Value, &Entry)> {
    let all = match bundle.downcast::<Bundle>() {
        Some(only) if !only.entries.is_empty() => vec![only],
        _ => difference(&Value::None, bundle).added,
    };
    let mut pairs = Vec::with_capacity(all.iter().map(|it| it.keys).sum());
    for entry in entries(&all, left_out) {
        match &entry.keys {
            Keys::One(key) => pairs.push((key, entry)),
            Keys::Each(keys) => keys.keys().for_each(|key| pairs.push((key, entry))),
        }
    }
    pairs.sort_by(|a, b| a.0.cmp(b.0));
    pairs
}

/// Orders origins as the text does, and those in different documents by their paths.
#[derive(Clone, Copy)]
pub(super) struct Order<'a> {
    pub(super) forest: &'a Forest,
    pub(super) documents: &'a Documents,
}

impl<'a> Order<'a> {
    fn place(self, origin: Origin) -> (Option<&'a Str>, SmallVec<[usize; 32]>, u32) {
        let Order { forest, documents } = self;
        let mut route = SmallVec::from_iter(origin.is_after.then_some(usize::MAX));
        route
            .extend(std::iter::successors(forest.place(origin.node), |it| forest.place(it.0)).map(|it| it.1));
        route.reverse();
        let open = forest.document_of(origin.node).and_then(|it| documents.get(it).ok());
        (open.map(|it| &it.path), route, origin.number)
    }
}

impl Table {
    /// The map alone, for a bundle that is not worth a table.
    pub(super) fn map_of(bundle: &Value, left_out: Option<NodeRef>, join: &Join<'_>) -> Result<Map, Fault> {
        let mut rows = Vec::new();
        for row in by_key(bundle, left_out).chunk_by(|a, b| a.0 == b.0) {
            let value = match row {
                [(_, only)] => join(std::slice::from_ref(&only.value))?,
                _ => join(&SmallVec::<[Value; 8]>::from_iter(row.iter().map(|it| it.1.value.clone())))?,
            };
            rows.push((row[0].0.clone(), value));
        }
        Ok(Map::from_sorted(rows.into_iter()))
    }

    pub(super) fn new(bundle: Value, left_out: Option<NodeRef>, join: &Join<'_>) -> Result<Table, Fault> {
        let (mut rows, mut map) = (FxHashMap::default(), Vec::new());
        for row in by_key(&bundle, left_out).chunk_by(|a, b| a.0 == b.0) {
            let joined = Joined::new(row.iter().map(|it| it.1.value.clone()).collect(), join)?;
            map.push((row[0].0.clone(), joined.value.clone()));
            rows.insert(
                row[0].0.clone(),
                Row { origins: row.iter().map(|it| it.1.origin).collect(), joined },
            );
        }
        Ok(Table { bundle, left_out, moves: 0, rows, map: Map::from_sorted(map.into_iter()) })
    }

    pub(super) fn updated(
        mut self,
        bundle: Value,
        order: Order<'_>,
        join: &Join<'_>,
    ) -> Result<Table, Fault> {
        let old = std::mem::replace(&mut self.bundle, bundle.clone());
        let difference = difference(&old, &bundle);
        if difference.is_reordered {
            return Table::new(bundle.clone(), self.left_out, join);
        }
        let mut patches = Vec::new();
        for (key, change) in changes(&difference.removed, &difference.added, self.left_out) {
            let row = match self.rows.remove(&key) {
                Some(row) if change.removed.len() + change.added.len() <= 16 => {
                    row.patched(&change, order, join)?
                }
                row => Row::merged(row, &change, order, join)?,
            };
            patches.push((key.clone(), (!row.origins.is_empty()).then(|| row.joined.value.clone())));
            if !row.origins.is_empty() {
                self.rows.insert(key, row);
            }
        }
        self.map = self.map.patched(patches);
        Ok(self)
    }
}

/// The changes by key, without those of an entry that was only made again.
fn changes<'a>(
    removed: &[&'a Bundle],
    added: &[&'a Bundle],
    left_out: Option<NodeRef>,
) -> FxHashMap<Value, RowChange<'a>> {
    let mut old: FxHashMap<Origin, &Entry> =
        entries(removed, left_out).map(|entry| (entry.origin, entry)).collect();
    let mut changes = FxHashMap::<Value, RowChange<'a>>::default();
    for new in entries(added, left_out) {
        // What comes after a subtree may have moved past what did not change.
        let same = old.get(&new.origin).filter(|old| old.value == new.value && !new.origin.is_after);
        match (same.map(|old| &old.keys), &new.keys) {
            (Some(Keys::Each(old_keys)), Keys::Each(new_keys)) => {
                for key in old_keys.changed_keys(new_keys) {
                    let is_added = new_keys.contains(&key);
                    let change = changes.entry(key).or_default();
                    if is_added { change.added.push(new) } else { change.removed.push(new.origin) }
                }
            }
            (Some(old_key), new_key) if old_key == new_key => {}
            _ => {
                new.keys.iter().for_each(|key| changes.entry(key.clone()).or_default().added.push(new));
                continue;
            }
        }
        old.remove(&new.origin);
    }
    for entry in old.into_values() {
        entry.keys.iter().for_each(|key| changes.entry(key.clone()).or_default().removed.push(entry.origin));
    }
    changes
}

impl Row {
    /// Removes first, because a node that is gone has no place to be compared by.
    fn patched(mut self, change: &RowChange<'_>, order: Order<'_>, join: &Join<'_>) -> Result<Row, Fault> {
        for origin in &change.removed {
            if let Some(at) = self.origins.iter().position(|it| it == origin) {
                self.origins.remove(at);
                self.joined.splice(at..at + 1, &[], join)?;
            }
        }
        for entry in &change.added {
            let at = position(&self.origins, entry.origin, order);
            self.origins.insert(at, entry.origin);
            self.joined.splice(at..at, std::slice::from_ref(&entry.value), join)?;
        }
        Ok(self)
    }

    /// Makes a row afresh, in one pass over the old one.
    fn merged(
        old: Option<Row>,
        change: &RowChange<'_>,
        order: Order<'_>,
        join: &Join<'_>,
    ) -> Result<Row, Fault> {
        let removed: FxHashSet<_> = change.removed.iter().collect();
        let old = old.into_iter().flat_map(|row| row.origins.into_iter().zip(row.joined.parts));
        let (kept, kept_parts): (Vec<_>, Vec<_>) = old.filter(|it| !removed.contains(&it.0)).unzip();
        let (mut origins, mut parts, mut from) = (SmallVec::new(), SmallVec::new(), 0);
        for entry in change.added.iter().map(Some).chain([None]) {
            let to = entry.map_or(kept.len(), |entry| from + position(&kept[from..], entry.origin, order));
            origins.extend(kept[from..to].iter().copied().chain(entry.map(|it| it.origin)));
            parts.extend(kept_parts[from..to].iter().chain(entry.map(|it| &it.value)).cloned());
            from = to;
        }
        Ok(Row { origins, joined: Joined::new(parts, join)? })
    }
}

fn position(origins: &[Origin], new: Origin, order: Order<'_>) -> usize {
    if origins.is_empty() {
        return 0;
    }
    let new = order.place(new);
    origins.partition_point(|&origin| order.place(origin) < new)
}

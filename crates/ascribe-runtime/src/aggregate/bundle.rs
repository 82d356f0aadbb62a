//! The entries under a node, as a tree that shares with its last version all that did not change.

use ascribe_value::{NodeRef, Set, Value, recurse};
use rustc_hash::FxHashSet;
use std::collections::BinaryHeap;

/// Where in the text an entry comes from. No two entries of a bundle have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    pub(crate) node: NodeRef,
    /// Whether it comes after the node's subtree, and not before.
    pub(crate) is_after: bool,
    /// Its number among the entries from there.
    pub(crate) number: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Keys {
    One(Value),
    Each(Set),
}

impl Keys {
    fn len(&self) -> usize {
        if let Keys::Each(keys) = self { keys.len() } else { 1 }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Value> {
        let (one, each) = match self {
            Keys::One(key) => (Some(key), None),
            Keys::Each(keys) => (None, Some(keys.keys())),
        };
        one.into_iter().chain(each.into_iter().flatten())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub(crate) origin: Origin,
    pub(crate) keys: Keys,
    pub(crate) value: Value,
}

/// It is held as an opaque value, and the empty one is `none`. It has either entries or parts.
pub(crate) struct Bundle {
    pub(crate) entries: Vec<Entry>,
    parts: Vec<Value>,
    /// More than that of each part.
    height: u32,
    /// How many keys its entries have in all, and the most that one has, with its node.
    pub(super) keys: usize,
    largest: Option<(usize, NodeRef)>,
}

impl Bundle {
    pub(crate) fn of_entries(mut entries: Vec<Entry>) -> Value {
        if entries.is_empty() {
            return Value::None;
        }
        entries.shrink_to_fit();
        let keys = entries.iter().map(|entry| entry.keys.len()).sum();
        let largest = entries.iter().map(|entry| (entry.keys.len(), entry.origin.node)).max();
        Value::opaque(Bundle { entries, parts: Vec::new(), height: 0, keys, largest })
    }

    pub(crate) fn of_parts(mut parts: Vec<Value>) -> Value {
        parts.retain(|part| !part.is_none());
        if parts.len() < 2 {
            return parts.pop().unwrap_or_default();
        }
        let bundles = || parts.iter().filter_map(Value::downcast::<Bundle>);
        let height = bundles().map(|it| it.height + 1).fold(0, u32::max);
        let (keys, largest) =
            (bundles().map(|it| it.keys).sum(), bundles().filter_map(|it| it.largest).max());
        Value::opaque(Bundle { entries: Vec::new(), parts, height, keys, largest })
    }

    /// Whether it is as quick to go through as to compare with another.
    pub(super) fn is_small(bundle: &Value) -> bool {
        bundle.downcast::<Bundle>().is_none_or(|it| it.keys <= 64)
    }

    /// The node of an entry that has more than so many keys, and more than all the others.
    pub(crate) fn dominant(bundle: &Value, least: usize) -> Option<NodeRef> {
        let bundle = bundle.downcast::<Bundle>()?;
        bundle.largest.filter(|&(keys, _)| keys > least && 2 * keys > bundle.keys).map(|it| it.1)
    }

    /// Names it for as long as it is held.
    pub(crate) fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    fn parts(&self) -> impl DoubleEndedIterator<Item = &Bundle> {
        self.parts.iter().filter_map(Value::downcast)
    }
}

/// A part that is equal to the last is the last, because the engine keeps that. So addresses tell.
impl PartialEq for Bundle {
    fn eq(&self, other: &Bundle) -> bool {
        self.entries == other.entries
            && self.parts().map(Bundle::address).eq(other.parts().map(Bundle::address))
    }
}

impl std::fmt::Debug for Bundle {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Bundle").field("entries", &self.entries).field("parts", &self.parts.len()).finish()
    }
}

impl Drop for Bundle {
    fn drop(&mut self) {
        let parts = std::mem::take(&mut self.parts);
        recurse(|| drop(parts));
    }
}

/// The bundles of entries that only the old and only the new one has, each in the order of the text.
pub(crate) struct Difference<'a> {
    pub(crate) removed: Vec<&'a Bundle>,
    pub(crate) added: Vec<&'a Bundle>,
    /// Whether what they share stands in another order. Only what comes after a subtree can move so.
    pub(super) is_reordered: bool,
}

/// Takes time for what they do not share.
pub(crate) fn difference<'a>(old: &'a Value, new: &'a Value) -> Difference<'a> {
    let shared = shared(old.downcast(), new.downcast());
    let ((removed, old_order), (added, new_order)) = (leaves(old, &shared), leaves(new, &shared));
    Difference { removed, added, is_reordered: old_order != new_order }
}

/// Opens the highest bundle of either side, until each is seen to be on both sides or on one.
fn shared<'a>(old: Option<&'a Bundle>, new: Option<&'a Bundle>) -> FxHashSet<usize> {
    let (mut shared, mut open) = (FxHashSet::default(), BinaryHeap::new());
    let mut next: Vec<&Bundle> = old.zip(new).into_iter().flat_map(|(old, new)| [old, new]).collect();
    let mut bundles = Vec::new();
    loop {
        for bundle in next.drain(..) {
            open.push((bundle.height, bundle.address(), bundles.len()));
            bundles.push(bundle);
        }
        let Some((_, address, index)) = open.pop() else { return shared };
        if open.peek().is_some_and(|other| other.1 == address) {
            open.pop();
            shared.insert(address);
        } else {
            next.extend(bundles[index].parts());
        }
    }
}

/// The bundles of entries outside the shared ones, and the order of the shared ones.
fn leaves<'a>(root: &'a Value, shared: &FxHashSet<usize>) -> (Vec<&'a Bundle>, Vec<usize>) {
    let (mut leaves, mut order, mut pending) =
        (Vec::new(), Vec::new(), Vec::from_iter(root.downcast::<Bundle>()));
    while let Some(bundle) = pending.pop() {
        if shared.contains(&bundle.address()) {
            order.push(bundle.address());
        } else if bundle.height == 0 {
            leaves.push(bundle);
        } else {
            pending.extend(bundle.parts().rev());
        }
    }
    (leaves, order)
}

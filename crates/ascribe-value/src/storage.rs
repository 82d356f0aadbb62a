//! What lists, sets and maps are kept in: one word, with the hash of the whole beside the elements.
//!
//! A collection is an array, which is small and quick to make, until it is grown step by step. Then it is a
//! persistent tree. A hash is computed when it is first needed, and kept. A step that changes a tree passes the
//! hash on where it can tell it from the change alone, which is everywhere but in the middle of a list
//! (`a_changed_collection_hashes_as_a_fresh_one`).

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use triomphe::ThinArc;

/// The empty collection is `None`, so it has no count of references for threads to contend for.
pub(crate) struct Storage<E, T>(Option<ThinArc<Header<T>, E>>);

struct Header<T> {
    /// 0 until it is known.
    hash: AtomicU64,
    tree: Option<Box<T>>,
}

pub(crate) enum Repr<'a, E, T> {
    Flat(&'a [E]),
    Tree(&'a T),
}

impl<E, T> Storage<E, T> {
    pub(crate) const EMPTY: Self = Storage(None);

    #[inline]
    pub(crate) fn flat(elements: impl ExactSizeIterator<Item = E>) -> Self {
        if elements.len() == 0 {
            return Self::EMPTY;
        }
        Storage(Some(ThinArc::from_header_and_iter(Header { hash: AtomicU64::new(0), tree: None }, elements)))
    }

    pub(crate) fn tree(tree: T, hash: Option<u64>) -> Self {
        let header = Header { hash: AtomicU64::new(hash.unwrap_or(0)), tree: Some(Box::new(tree)) };
        Storage(Some(ThinArc::from_header_and_iter(header, std::iter::empty())))
    }

    #[inline]
    pub(crate) fn repr(&self) -> Repr<'_, E, T> {
        let Some(stored) = &self.0 else { return Repr::Flat(&[]) };
        match &stored.header.header.tree {
            None => Repr::Flat(&stored.slice),
            Some(tree) => Repr::Tree(tree),
        }
    }

    #[inline]
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.0.as_ref().map(ThinArc::heap_ptr) == other.0.as_ref().map(ThinArc::heap_ptr)
    }

    #[inline]
    pub(crate) fn known_hash(&self) -> Option<u64> {
        Some(self.0.as_ref()?.header.header.hash.load(Relaxed)).filter(|&hash| hash != 0)
    }

    /// The hash of the empty collection must be 0.
    #[inline]
    pub(crate) fn hash(&self, compute: impl FnOnce() -> u64) -> u64 {
        let Some(stored) = &self.0 else { return 0 };
        self.known_hash().unwrap_or_else(|| {
            let hash = compute();
            stored.header.header.hash.store(hash, Relaxed);
            hash
        })
    }

    /// Whether the hashes, where both are known, tell the two apart.
    #[inline]
    pub(crate) fn is_known_to_differ(&self, other: &Self) -> bool {
        self.known_hash().zip(other.known_hash()).is_some_and(|(ours, theirs)| ours != theirs)
    }
}

impl<E, T> Clone for Storage<E, T> {
    #[inline]
    fn clone(&self) -> Self {
        Storage(self.0.clone())
    }
}

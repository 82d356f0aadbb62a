//! Tagged tuples, and the tables that hash-cons them.
//!
//! Each thread has a table of its own, so no workspace waits for another. Two threads may then each make one
//! copy of a shared value, and comparing such copies could take time exponential in their depth. So two that
//! are found equal remember it, and each pair of their parts is looked at once
//! (`shared_values_of_two_threads_compare_quickly`).

use crate::hash::mix;
use crate::{Value, recurse};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Weak};

#[derive(Debug)]
pub struct Compound {
    tag: u32,
    parts: u32,
    /// 0 until it is needed, since hashing a large field may go through all of it.
    hash: AtomicU32,
    /// False if no node is within it for certain, so that a search for nodes skips a shared value.
    holds_nodes: bool,
    /// For a shared value, a number that only equal ones have. Otherwise 0.
    class: AtomicU64,
    fields: SmallVec<[Value; 2]>,
}

#[derive(Default)]
struct SharedTable {
    by_hash: FxHashMap<u32, SmallVec<[Weak<Compound>; 2]>>,
    sweep_at: usize,
}

thread_local! {
    static SHARED: RefCell<SharedTable> = RefCell::default();
}

impl Compound {
    pub(crate) fn new(tag: usize, fields: impl IntoIterator<Item = Value>) -> Compound {
        fn parts(value: &Value) -> u32 {
            match value {
                Value::Compound(inner) => inner.parts,
                Value::List(list) if list.len() <= 8 => list.iter().map(parts).fold(1, u32::saturating_add),
                _ => 1,
            }
        }
        let mut fields = SmallVec::from_iter(fields);
        fields.shrink_to_fit();
        Compound {
            tag: tag as u32,
            parts: fields.iter().map(parts).fold(1, u32::saturating_add),
            hash: AtomicU32::new(0),
            holds_nodes: fields.iter().any(may_hold_nodes),
            class: AtomicU64::new(0),
            fields,
        }
    }

    /// The one value that this thread has with this tag and these fields.
    pub(crate) fn shared(tag: usize, fields: impl IntoIterator<Item = Value>) -> Arc<Compound> {
        static CLASSES: AtomicU64 = AtomicU64::new(1);
        let mut compound = Compound::new(tag, fields);
        compound.parts = 1;
        SHARED.with_borrow_mut(|table| {
            if table.by_hash.len() >= table.sweep_at {
                table.by_hash.retain(|_, bucket| bucket.iter().any(|entry| entry.strong_count() > 0));
                table.sweep_at = 1024.max(table.by_hash.len() * 2);
            }
            let bucket = table.by_hash.entry(compound.hash_code()).or_default();
            bucket.retain(|entry| entry.strong_count() > 0);
            bucket.iter().filter_map(Weak::upgrade).find(|known| **known == compound).unwrap_or_else(|| {
                *compound.class.get_mut() = CLASSES.fetch_add(1, Relaxed);
                let compound = Arc::new(compound);
                bucket.push(Arc::downgrade(&compound));
                compound
            })
        })
    }

    pub fn tag(&self) -> usize {
        self.tag as usize
    }

    pub fn fields(&self) -> &[Value] {
        &self.fields
    }

    /// About how many steps a comparison with an equal value takes.
    pub fn parts(&self) -> usize {
        self.parts as usize
    }

    #[inline]
    pub(crate) fn hash_code(&self) -> u32 {
        match self.hash.load(Relaxed) {
            0 => self.compute_hash(),
            known => known,
        }
    }

    fn compute_hash(&self) -> u32 {
        let of_fields = || self.fields.iter().fold(self.tag.into(), |hash, it| mix(hash, it.hash_code()));
        let hash = (recurse(of_fields) as u32).max(1);
        self.hash.store(hash, Relaxed);
        hash
    }

    pub(crate) fn holds_nodes(&self) -> bool {
        self.holds_nodes
    }

    pub(crate) fn compare(a: &Arc<Compound>, b: &Arc<Compound>) -> Ordering {
        if Arc::ptr_eq(a, b) || (a.class.load(Relaxed) != 0 && a == b) {
            return Ordering::Equal;
        }
        a.tag.cmp(&b.tag).then_with(|| recurse(|| a.fields.cmp(&b.fields)))
    }
}

fn may_hold_nodes(value: &Value) -> bool {
    match value {
        Value::Compound(inner) => inner.holds_nodes,
        Value::List(list) => list.len() > 8 || list.iter().any(may_hold_nodes),
        Value::Node(_) | Value::Token(..) | Value::Index(..) | Value::Set(_) | Value::Map(_) => true,
        _ => false,
    }
}

impl PartialEq for Compound {
    fn eq(&self, other: &Compound) -> bool {
        if self.tag != other.tag || self.hash_code() != other.hash_code() {
            return false;
        }
        let (ours, theirs) = (self.class.load(Relaxed), other.class.load(Relaxed));
        if ours != 0 && ours == theirs {
            return true;
        }
        let is_equal = recurse(|| self.fields == other.fields);
        if is_equal && ours != 0 && theirs != 0 {
            self.class.fetch_min(theirs, Relaxed);
            other.class.fetch_min(ours, Relaxed);
        }
        is_equal
    }
}

impl Drop for Compound {
    fn drop(&mut self) {
        let fields = std::mem::take(&mut self.fields);
        recurse(|| drop(fields));
    }
}

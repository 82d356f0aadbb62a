//! Tagged tuples, and the table that hash-conses them.

use crate::{Value, recurse};
use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::sync::{Arc, LazyLock, Weak};

#[derive(Debug)]
pub struct Compound {
    tag: u32,
    parts: u32,
    hash: u32,
    /// False if no node is within it for certain, so that a search for nodes skips a shared value.
    holds_nodes: bool,
    fields: Box<[Value]>,
}

#[derive(Default)]
struct SharedTable {
    by_hash: FxHashMap<u32, Vec<Weak<Compound>>>,
    sweep_at: usize,
}

static SHARED: LazyLock<Mutex<SharedTable>> = LazyLock::new(Mutex::default);

impl Compound {
    pub fn new(tag: usize, fields: Box<[Value]>) -> Compound {
        fn parts(value: &Value) -> u32 {
            match value {
                Value::Compound(inner) => inner.parts,
                Value::List(list) if list.len() <= 8 => list.iter().map(parts).fold(1, u32::saturating_add),
                _ => 1,
            }
        }
        let parts = fields.iter().map(parts).fold(1, u32::saturating_add);
        let hash = FxBuildHasher.hash_one((tag, &fields)) as u32;
        Compound { tag: tag as u32, parts, hash, holds_nodes: fields.iter().any(may_hold_nodes), fields }
    }

    /// The one value in memory with this tag and these fields.
    pub fn shared(tag: usize, fields: Box<[Value]>) -> Arc<Compound> {
        let mut compound = Compound::new(tag, fields);
        compound.parts = 1;
        let mut table = SHARED.lock();
        if table.by_hash.len() >= table.sweep_at {
            table.by_hash.retain(|_, bucket| bucket.iter().any(|entry| entry.strong_count() > 0));
            table.sweep_at = 1024.max(table.by_hash.len() * 2);
        }
        let bucket = table.by_hash.entry(compound.hash).or_default();
        bucket.retain(|entry| entry.strong_count() > 0);
        bucket.iter().filter_map(Weak::upgrade).find(|known| **known == compound).unwrap_or_else(|| {
            let compound = Arc::new(compound);
            bucket.reserve_exact(1);
            bucket.push(Arc::downgrade(&compound));
            compound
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

    pub(crate) fn hash_code(&self) -> u32 {
        self.hash
    }

    pub(crate) fn holds_nodes(&self) -> bool {
        self.holds_nodes
    }

    pub(crate) fn compare(a: &Arc<Compound>, b: &Arc<Compound>) -> Ordering {
        if Arc::ptr_eq(a, b) {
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
        self.hash == other.hash && self.tag == other.tag && recurse(|| self.fields == other.fields)
    }
}

impl Drop for Compound {
    fn drop(&mut self) {
        let fields = std::mem::take(&mut self.fields);
        recurse(|| drop(fields));
    }
}

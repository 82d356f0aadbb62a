//! The persistent list.

use crate::Value;
use crate::storage::{Repr, Storage};
use either::Either;
use smallvec::SmallVec;
use std::ops::Range;

/// Joining lists longer than this shares their elements instead of copying them.
const COPIED: usize = 64;

/// The hash of a list is the sum of its items' hashes, each times this number to the power of its position.
const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
/// Times [`BASE`], it is 1.
const INVERSE_OF_BASE: u64 = 0xf1de_83e1_9937_733d;

#[derive(Clone)]
pub struct List(Storage<Value, imbl::Vector<Value>>);

fn hash_of<'a>(items: impl DoubleEndedIterator<Item = &'a Value>) -> u64 {
    items.rfold(0, |hash: u64, item| hash.wrapping_mul(BASE).wrapping_add(item.hash_code()))
}

/// What the hash of some items counts for when they start at a position.
fn shifted(hash: u64, position: usize) -> u64 {
    hash.wrapping_mul(BASE.wrapping_pow(position as u32))
}

impl List {
    #[inline]
    pub fn from_exact(items: impl ExactSizeIterator<Item = Value>) -> List {
        List(Storage::flat(items))
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self.0.repr() {
            Repr::Flat(items) => items.len(),
            Repr::Tree(items) => items.len(),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&Value> {
        match self.0.repr() {
            Repr::Flat(items) => items.get(index),
            Repr::Tree(items) => items.get(index),
        }
    }

    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Value> {
        match self.0.repr() {
            Repr::Flat(items) => Either::Left(items.iter()),
            Repr::Tree(items) => Either::Right(Box::new(items.iter())),
        }
    }

    pub(crate) fn hash_code(&self) -> u64 {
        self.0.hash(|| hash_of(self.iter()))
    }

    /// The hash, if that takes no longer than making the list did.
    pub(crate) fn quick_hash(&self) -> Option<u64> {
        match self.0.repr() {
            Repr::Flat(_) => Some(self.hash_code()),
            Repr::Tree(_) => self.0.known_hash(),
        }
    }

    pub fn concat(&self, other: &List) -> List {
        if other.is_empty() {
            return self.clone();
        }
        if self.is_empty() {
            return other.clone();
        }
        if self.len() + other.len() <= COPIED {
            return self.iter().chain(other.iter()).cloned().collect();
        }
        let mut joined;
        if other.len() <= COPIED {
            joined = self.to_tree();
            joined.extend(other.iter().cloned());
        } else if self.len() <= COPIED {
            joined = other.to_tree();
            self.iter().rev().for_each(|item| joined.push_front(item.clone()));
        } else {
            joined = self.to_tree();
            joined.append(other.to_tree());
        }
        let hashes = self.quick_hash().zip(other.quick_hash());
        List(Storage::tree(
            joined,
            hashes.map(|(ours, theirs)| ours.wrapping_add(shifted(theirs, self.len()))),
        ))
    }

    /// `range` must lie within the list.
    pub fn slice(&self, range: Range<usize>) -> List {
        if range.len() <= COPIED {
            return range.filter_map(|index| self.get(index).cloned()).collect();
        }
        let part =
            |part: Range<usize>| shifted(hash_of(part.clone().filter_map(|it| self.get(it))), part.start);
        let whole = if self.len() - range.len() <= COPIED { self.quick_hash() } else { None };
        let hash = whole.map(|whole| {
            let rest = whole.wrapping_sub(part(0..range.start)).wrapping_sub(part(range.end..self.len()));
            rest.wrapping_mul(INVERSE_OF_BASE.wrapping_pow(range.start as u32))
        });
        List(Storage::tree(self.to_tree().slice(range), hash))
    }

    /// With other items in place of a range, which must lie within the list.
    pub fn splice(&self, range: Range<usize>, items: &List) -> List {
        if self.len() <= COPIED || range.len() + items.len() > COPIED {
            return self.slice(0..range.start).concat(items).concat(&self.slice(range.end..self.len()));
        }
        let (mut tree, mut items) = (self.to_tree(), items.iter().cloned());
        let mut at = range.start;
        for _ in range {
            if let Some(item) = items.next() {
                tree.set(at, item);
                at += 1;
            } else {
                tree.remove(at);
            }
        }
        (at..).zip(items).for_each(|(at, item)| tree.insert(at, item));
        List(Storage::tree(tree, None))
    }

    /// Whether both are one in memory.
    pub fn is_same(&self, other: &List) -> bool {
        self.0.is_same(&other.0)
    }

    fn to_tree(&self) -> imbl::Vector<Value> {
        match self.0.repr() {
            Repr::Flat(items) => items.iter().cloned().collect(),
            Repr::Tree(items) => items.clone(),
        }
    }
}

impl Default for List {
    #[inline]
    fn default() -> List {
        List(Storage::EMPTY)
    }
}

impl FromIterator<Value> for List {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> List {
        List::from_exact(SmallVec::<[Value; 8]>::from_iter(items).into_iter())
    }
}

impl std::fmt::Debug for List {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

impl PartialEq for List {
    fn eq(&self, other: &List) -> bool {
        match (self.0.repr(), other.0.repr()) {
            _ if self.is_same(other) => true,
            _ if self.len() != other.len() || self.0.is_known_to_differ(&other.0) => false,
            (Repr::Flat(a), Repr::Flat(b)) => a == b,
            (Repr::Tree(a), Repr::Tree(b)) => leaves_equal(a, b),
            _ => self.iter().eq(other.iter()),
        }
    }
}

/// Compares two equally long trees, skipping the leaves that they share.
fn leaves_equal(a: &imbl::Vector<Value>, b: &imbl::Vector<Value>) -> bool {
    let (mut others, mut other): (_, &[Value]) = (b.leaves(), &[]);
    for mut leaf in a.leaves() {
        while !leaf.is_empty() {
            if other.is_empty() {
                let Some(next) = others.next() else { return false };
                other = next;
            }
            let common = leaf.len().min(other.len());
            if !std::ptr::eq(leaf.as_ptr(), other.as_ptr()) && leaf[..common] != other[..common] {
                return false;
            }
            (leaf, other) = (&leaf[common..], &other[common..]);
        }
    }
    true
}

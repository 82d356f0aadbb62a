//! The persistent list.

use crate::Value;
use either::Either;
use std::ops::Range;
use std::sync::Arc;

/// Joining lists longer than this shares their elements instead of copying them.
const COPIED: usize = 64;

/// An array, which is small and quick to make, until it is grown step by step.
#[derive(Clone, Debug)]
pub struct List(Repr);

#[derive(Clone, Debug)]
enum Repr {
    Flat(Arc<[Value]>),
    Tree(Arc<imbl::Vector<Value>>),
}

impl List {
    pub fn len(&self) -> usize {
        match &self.0 {
            Repr::Flat(items) => items.len(),
            Repr::Tree(items) => items.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn get(&self, index: usize) -> Option<&Value> {
        match &self.0 {
            Repr::Flat(items) => items.get(index),
            Repr::Tree(items) => items.get(index),
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Value> {
        match &self.0 {
            Repr::Flat(items) => Either::Left(items.iter()),
            Repr::Tree(items) => Either::Right(Box::new(items.iter())),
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
        List(Repr::Tree(Arc::new(joined)))
    }

    /// `range` must lie within the list.
    pub fn slice(&self, range: Range<usize>) -> List {
        if range.len() <= COPIED {
            return range.filter_map(|index| self.get(index).cloned()).collect();
        }
        List(Repr::Tree(Arc::new(self.to_tree().slice(range))))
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
        List(Repr::Tree(Arc::new(tree)))
    }

    /// Whether both are one in memory.
    pub fn is_same(&self, other: &List) -> bool {
        match (&self.0, &other.0) {
            (Repr::Flat(a), Repr::Flat(b)) => Arc::ptr_eq(a, b),
            (Repr::Tree(a), Repr::Tree(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    fn to_tree(&self) -> imbl::Vector<Value> {
        match &self.0 {
            Repr::Flat(items) => items.iter().cloned().collect(),
            Repr::Tree(items) => (**items).clone(),
        }
    }
}

impl Default for List {
    fn default() -> List {
        List(Repr::Flat(Arc::default()))
    }
}

impl FromIterator<Value> for List {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> List {
        List(Repr::Flat(items.into_iter().collect()))
    }
}

impl PartialEq for List {
    fn eq(&self, other: &List) -> bool {
        match (&self.0, &other.0) {
            (Repr::Flat(a), Repr::Flat(b)) => Arc::ptr_eq(a, b) || a == b,
            (Repr::Tree(a), Repr::Tree(b)) => Arc::ptr_eq(a, b) || (a.len() == b.len() && leaves_equal(a, b)),
            _ => self.len() == other.len() && self.iter().eq(other.iter()),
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

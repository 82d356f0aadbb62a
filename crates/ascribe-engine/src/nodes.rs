//! How a node is stored: packed into eight bytes, or with a record.
//!
//! Nineteen nodes in twenty are in small subtrees that no edit has touched. Such a subtree is *packed*: its nodes
//! have consecutive numbers in preorder, and each holds only its shape, the distance back to its parent, its
//! index there, and the size of its subtree. For `f(a) + b`:
//!
//! ```text
//! number    7    8     9    10
//! node      +    f()   a    b
//! size      4    2     1    1     the next sibling of 8 is 8 + 2
//! distance  ..   1     1    3     the parent of 10 is 10 - 3
//! ```
//!
//! Its green nodes and offsets are found from above when they are wanted. Every other node has a [`Record`],
//! and an edit gives one to each packed node that it changes or moves. All nodes below a packed one are packed.
//! `nodes_agree_with_the_tree_after_any_edit` is the test.

use crate::forest::{Forest, NONE};
use crate::shapes::store;
use rowan::GreenNode;
use std::ops::Range;

/// The most parts that the parent of a packed node can have before it, and one more.
pub(crate) const PACKED_PARTS: usize = 1 << 8;
const PACKED_DISTANCE: u32 = 1 << 14;

const DEAD: u32 = 1 << 31;
const RECORDED: u32 = 1 << 30;
const UNIT: u32 = 1 << 29;

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) shape: u32,
    /// [`DEAD`], and a [`Form`].
    bits: u32,
}

pub(crate) enum Form {
    Packed { distance: u32, index: u32, size: u32 },
    Recorded { record: usize, is_unit: bool },
}

impl Node {
    #[inline]
    fn packed(shape: u32, distance: u32, index: usize, size: u8) -> Node {
        Node { shape, bits: distance << 16 | (index as u32) << 8 | u32::from(size) }
    }

    fn recorded(shape: u32, record: usize, is_unit: bool) -> Node {
        assert!(record < UNIT as usize, "more than 2^29 records of nodes");
        Node { shape, bits: RECORDED | if is_unit { UNIT } else { 0 } | record as u32 }
    }

    #[inline]
    pub(crate) fn form(self) -> Form {
        let bits = self.bits & !DEAD;
        if bits & RECORDED == 0 {
            Form::Packed { distance: bits >> 16, index: bits >> 8 & 0xff, size: bits & 0xff }
        } else {
            Form::Recorded { record: (bits % UNIT) as usize, is_unit: bits & UNIT != 0 }
        }
    }

    #[inline]
    pub(crate) fn is_dead(self) -> bool {
        self.bits & DEAD != 0
    }
}

#[derive(Default)]
pub(crate) struct Record {
    /// `None` once the node is dead. Packed subtrees are shallow, so rowan never drops deeply if parents let go
    /// first.
    pub(crate) green: Option<GreenNode>,
    pub(crate) parent: u32,
    /// Its number among the parts of its parent.
    pub(crate) index: u32,
    pub(crate) root: u32,
    /// Where its parts start in [`Forest::parts`], and how many they are.
    pub(crate) parts: u32,
    pub(crate) len: u32,
    /// From the start of its parent.
    pub(crate) offset: u32,
    /// From its start to its first token and to the end of its last; equal if it has none.
    pub(crate) tokens: (u32, u32),
    /// The last edit that changed a shape or replaced a node in its subtree.
    pub(crate) changed: u32,
    /// Whether an edit has given it another shape.
    pub(crate) is_edited: bool,
}

/// The numbers of a node's children, or of a shape's.
#[derive(Clone)]
pub(crate) struct Children<'a> {
    /// The parts that are listed. Those with the highest bit are tokens.
    listed: std::slice::Iter<'a, u32>,
    /// The packed subtrees that are still to come.
    packed: Range<u32>,
    nodes: &'a [Node],
}

impl<'a> Children<'a> {
    #[inline]
    pub(crate) fn listed(parts: &'a [u32]) -> Children<'a> {
        Children { listed: parts.iter(), packed: 0..0, nodes: &[] }
    }
}

impl Iterator for Children<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        if self.packed.is_empty() {
            return self.listed.find(|&&part| part >> 31 == 0).copied();
        }
        let child = self.packed.start;
        let Form::Packed { size, .. } = self.nodes[child as usize].form() else { return None };
        self.packed.start += size;
        Some(child)
    }
}

impl DoubleEndedIterator for Children<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<u32> {
        if self.packed.is_empty() {
            return self.listed.rfind(|&&part| part >> 31 == 0).copied();
        }
        // The last number is that of a descendant of the last child.
        let mut child = self.packed.end - 1;
        while let Form::Packed { distance, .. } = self.nodes[child as usize].form()
            && child - distance >= self.packed.start
        {
            child -= distance;
        }
        self.packed.end = child;
        Some(child)
    }
}

impl Forest {
    /// `None` for a packed node.
    #[inline]
    pub(crate) fn record(&self, number: u32) -> Option<&Record> {
        match self.nodes[number as usize].form() {
            Form::Recorded { record, .. } => Some(&self.records[record]),
            Form::Packed { .. } => None,
        }
    }

    #[inline]
    pub(crate) fn record_mut(&mut self, number: u32) -> Option<&mut Record> {
        match self.nodes[number as usize].form() {
            Form::Recorded { record, .. } => Some(&mut self.records[record]),
            Form::Packed { .. } => None,
        }
    }

    /// The record of a node, or else of the nearest node above it that has one.
    #[inline]
    pub(crate) fn nearest_record(&self, mut number: u32) -> &Record {
        loop {
            match self.nodes[number as usize].form() {
                Form::Recorded { record, .. } => return &self.records[record],
                Form::Packed { distance, .. } => number -= distance,
            }
        }
    }

    /// The parent or [`NONE`], and the node's number among its parts.
    #[inline]
    pub(crate) fn place_of(&self, number: u32) -> (u32, u32) {
        match self.nodes[number as usize].form() {
            Form::Packed { distance, index, .. } => (number - distance, index),
            Form::Recorded { record, .. } => (self.records[record].parent, self.records[record].index),
        }
    }

    /// For each part, the child node, or [`NONE`] for a token.
    #[inline]
    pub(crate) fn parts_of(&self, record: &Record) -> &[u32] {
        self.parts.get(record.parts, record.len)
    }

    #[inline]
    pub(crate) fn children_of(&self, number: u32) -> Children<'_> {
        let node = self.nodes[number as usize];
        match node.form() {
            _ if node.is_dead() => Children::listed(&[]),
            Form::Recorded { record, .. } => Children::listed(self.parts_of(&self.records[record])),
            Form::Packed { size, .. } => {
                Children { listed: [].iter(), packed: number + 1..number + size, nodes: &self.nodes }
            }
        }
    }

    /// The child node that is a certain part, if that part is one.
    #[inline]
    pub(crate) fn child_at(&self, number: u32, index: usize) -> Option<u32> {
        let node = self.nodes[number as usize];
        match node.form() {
            Form::Recorded { record, .. } => {
                self.parts_of(&self.records[record]).get(index).copied().filter(|&part| part != NONE)
            }
            Form::Packed { .. } if node.is_dead() => None,
            Form::Packed { size, .. } => {
                let (mut child, end) = (number + 1, number + size);
                while child < end
                    && let Form::Packed { index: its_index, size, .. } = self.nodes[child as usize].form()
                    && its_index as usize <= index
                {
                    if its_index as usize == index {
                        return Some(child);
                    }
                    child += size;
                }
                None
            }
        }
    }

    /// Makes a node with a record, and gives its number. Its parts are all [`NONE`] so far.
    pub(crate) fn add_recorded(&mut self, shape: u32, record: Record) -> u32 {
        let number = self.take_number();
        self.give_record(number, shape, record);
        number
    }

    fn give_record(&mut self, number: u32, shape: u32, mut record: Record) {
        record.len = self.shapes.get(shape).len;
        record.parts = self.parts.add(std::iter::repeat_n(NONE, record.len as usize));
        let is_unit = self.shapes.get(shape).is_unit;
        let record = store(&mut self.records, &mut self.vacant_records, record);
        self.nodes[number as usize] = Node::recorded(shape, record as usize, is_unit);
        self.shapes.hold(shape);
    }

    /// Makes a node the root of all these that have records. A root is a unit, whatever its shape.
    pub(crate) fn set_root(&mut self, root: u32, recorded: &[u32]) {
        self.nodes[root as usize].bits |= UNIT;
        for &number in recorded {
            if let Some(record) = self.record_mut(number) {
                record.root = root;
            }
        }
    }

    /// Gives a node that has a record another shape. If the number of its parts differs, they are yet to be set.
    pub(crate) fn reshape(&mut self, number: u32, shape: u32) {
        let node = &mut self.nodes[number as usize];
        let Form::Recorded { record: place, .. } = node.form() else {
            unreachable!("a packed node never changes")
        };
        if node.shape == shape {
            return;
        }
        self.shapes.replace(node.shape, shape);
        let (record, new) = (&mut self.records[place], self.shapes.get(shape));
        *node = Node::recorded(shape, place, record.root == number || new.is_unit);
        record.parts = self.parts.resize(record.parts, record.len, new.len);
        (record.len, record.is_edited) = (new.len, true);
    }

    /// Gives a packed node a record, whose green node, offset and tokens are yet to be set.
    pub(crate) fn unpack(&mut self, number: u32, root: u32) {
        let node = self.nodes[number as usize];
        let Form::Packed { distance, index, size } = node.form() else { return };
        let changed = self.documents[&root].planted;
        let record = Record { parent: number - distance, index, root, changed, ..Record::default() };
        self.give_record(number, node.shape, record);
        let parts = self.nearest_record(number).parts;
        let mut child = number + 1;
        while child < number + size
            && let Form::Packed { index, size, .. } = self.nodes[child as usize].form()
        {
            self.parts.set(parts, index as usize, child);
            child += size;
        }
    }

    /// Makes the nodes of a subtree, and gives the first, unless they cannot be packed under this parent.
    #[inline]
    pub(crate) fn add_packed(&mut self, shape: u32, parent: u32, index: usize) -> Option<u32> {
        let size = self.shapes.get(shape).packed_size()?;
        let first = self.vacant.last().copied().unwrap_or(self.nodes.len() as u32);
        if index >= PACKED_PARTS || first < parent || first - parent >= PACKED_DISTANCE {
            return None;
        }
        if self.vacant.is_empty() {
            self.nodes.resize(self.nodes.len() + usize::from(size), Node::packed(0, 0, 0, 0));
        } else if self.vacant.iter().rev().take(size.into()).copied().eq(first..first + u32::from(size)) {
            (0..size).for_each(|_| _ = self.take_number());
        } else {
            return None;
        }
        self.nodes[first as usize] = Node::packed(shape, first - parent, index, size);
        for number in first..first + u32::from(size) {
            // Each node is written by its parent, which comes before it.
            let mut child = number + 1;
            for (index, shape) in self.shapes.children(self.nodes[number as usize].shape) {
                let size = self.shapes.get(shape).weight;
                self.nodes[child as usize] = Node::packed(shape, child - number, index, size);
                child += u32::from(size);
            }
        }
        Some(first)
    }

    /// The number for a new node, which is yet to be written.
    fn take_number(&mut self) -> u32 {
        let Some(number) = self.vacant.pop() else {
            self.nodes.push(Node::packed(0, 0, 0, 0));
            return self.nodes.len() as u32 - 1;
        };
        if let Form::Recorded { record, .. } = self.nodes[number as usize].form() {
            self.vacant_records.push(record as u32);
        }
        self.generations.advance(number);
        number
    }

    /// A dead node still has its shape and its last place, until its number is used again.
    pub(crate) fn kill(&mut self, number: u32) {
        let node = &mut self.nodes[number as usize];
        node.bits |= DEAD;
        if let Form::Recorded { record, .. } = node.form() {
            let record = &mut self.records[record];
            record.green = None;
            self.parts.release(record.parts, std::mem::take(&mut record.len));
            self.shapes.release(node.shape);
        }
        self.dead.push(number);
    }

    /// Kills a tree from the top down.
    pub(crate) fn kill_tree(&mut self, root: u32) {
        let (mut pending, before) = (vec![root], self.dead.len());
        while let Some(number) = pending.pop() {
            match self.nodes[number as usize].form() {
                Form::Packed { size, .. } => (number..number + size).for_each(|it| self.kill(it)),
                Form::Recorded { .. } => {
                    pending.extend(self.children_of(number));
                    self.kill(number);
                }
            }
        }
        // The next tree can be packed only where it finds numbers in a row.
        self.dead[before..].sort_unstable();
    }
}

#[cfg(test)]
mod tests;

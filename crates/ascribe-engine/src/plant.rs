//! Makes the nodes of a document's first tree, where there is nothing to compare with.
//!
//! One walk finds the shapes, from the bottom up. A rowan tree may have one token or node in many places, so what
//! was found lately is remembered by address. When the walk leaves a node that cannot be packed, it makes that
//! node and the packed subtrees directly below it, from shapes that are still in the processor's cache.

use crate::Layout;
use crate::forest::{Forest, NONE};
use crate::nodes::Record;
use rowan::{GreenNodeData, NodeOrToken};

/// What is remembered for trivia in place of a piece.
const TRIVIA: u32 = NONE;

/// The pieces for some addresses; each slot has the last that hashed to it.
struct Recent {
    slots: Vec<(usize, u32)>,
}

impl Recent {
    fn new(bytes: usize) -> Recent {
        const MOST_SLOTS: usize = 1 << 13;
        Recent { slots: vec![(0, 0); (bytes / 8).min(MOST_SLOTS).next_power_of_two()] }
    }

    #[inline]
    fn slot(&mut self, address: usize) -> &mut (usize, u32) {
        let hash = (address as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
        let slot = hash as usize & (self.slots.len() - 1);
        &mut self.slots[slot]
    }
}

/// The nodes with records that have been made so far.
#[derive(Default)]
struct Sprouts {
    recorded: Vec<u32>,
    /// Those whose parent is yet to be made, in the order of the text.
    orphans: Vec<u32>,
}

impl Forest {
    /// Gives the root of the new nodes.
    pub(crate) fn plant(&mut self, root: &GreenNodeData) -> u32 {
        self.edits += 1;
        let bytes = usize::from(root.text_len());
        self.reserve(bytes);
        let layout = self.layout.clone();
        let (mut tokens, mut nodes) = (Recent::new(bytes), Recent::new(bytes));
        let mut sprouts = Sprouts::default();
        // Each open node has its children that are still to come, and where its pieces and orphans start.
        let (mut green, mut children, mut base, mut orphans) = (root, root.children(), 0, 0);
        let (mut pieces, mut outer) = (Vec::new(), Vec::new());
        loop {
            let piece = match children.next() {
                Some(NodeOrToken::Token(token)) => {
                    let address = std::ptr::from_ref(token).addr();
                    let slot = tokens.slot(address);
                    if slot.0 != address {
                        *slot = (address, TRIVIA);
                        if !layout.is_trivia(token.kind()) {
                            slot.1 = self.shapes.intern_token(token.kind(), token.text());
                        }
                    }
                    slot.1
                }
                Some(NodeOrToken::Node(child)) => {
                    let address = std::ptr::from_ref(child).addr();
                    let (known, shape) = *nodes.slot(address);
                    if known == address {
                        shape
                    } else if layout.is_trivia(child.kind()) {
                        TRIVIA
                    } else {
                        outer.push((green, children, base, orphans));
                        (green, children) = (child, child.children());
                        (base, orphans) = (pieces.len(), sprouts.orphans.len());
                        continue;
                    }
                }
                None => {
                    let shape = self.shapes.intern(&layout, green.kind(), &pieces[base..]);
                    pieces.truncate(base);
                    let Some(parent) = outer.pop() else {
                        let root = self.sprout(&layout, green, shape, 0, &mut sprouts);
                        self.set_root(root, &sprouts.recorded);
                        return root;
                    };
                    if self.shapes.get(shape).packed_size().is_some() {
                        let address = std::ptr::from_ref(green).addr();
                        *nodes.slot(address) = (address, shape);
                    } else {
                        let number = self.sprout(&layout, green, shape, orphans, &mut sprouts);
                        sprouts.orphans.push(number);
                    }
                    (green, children, base, orphans) = parent;
                    shape
                }
            };
            if piece != TRIVIA {
                pieces.push(piece);
            }
        }
    }

    /// Room that is never written costs no memory, whereas growing copies.
    fn reserve(&mut self, bytes: usize) {
        let nodes = (bytes / 2).min(1 << 22);
        self.nodes.reserve(nodes);
        self.records.reserve(nodes / 16);
        self.parts.reserve(nodes / 2);
        self.shapes.reserve(nodes);
    }

    /// Makes a node with a record. Its children that cannot be packed are the orphans from `first_orphan` on.
    fn sprout(
        &mut self,
        layout: &Layout,
        green: &GreenNodeData,
        shape: u32,
        first_orphan: usize,
        sprouts: &mut Sprouts,
    ) -> u32 {
        let record =
            Record { green: Some(green.to_owned()), parent: NONE, changed: self.edits, ..Record::default() };
        let number = self.add_recorded(shape, record);
        sprouts.recorded.push(number);
        let (parts, mut orphan) = (self.nearest_record(number).parts, first_orphan);
        for (index, (offset, part)) in layout.parts(green).enumerate() {
            let NodeOrToken::Node(green) = part else { continue };
            let shape = self.shapes.pieces(shape)[index];
            let child = if self.shapes.get(shape).packed_size().is_none() {
                orphan += 1;
                sprouts.orphans[orphan - 1]
            } else if let Some(child) = self.add_packed(shape, number, index) {
                child
            } else {
                // A subtree that could be packed is shallow.
                self.sprout(layout, green, shape, sprouts.orphans.len(), sprouts)
            };
            self.parts.set(parts, index, child);
            if let Some(record) = self.record_mut(child) {
                (record.parent, record.index, record.offset) = (number, index as u32, offset);
            }
        }
        sprouts.orphans.truncate(first_orphan);
        self.measure(number);
        number
    }
}

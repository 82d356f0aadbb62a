//! Makes the nodes of a document's first tree, where there is nothing to compare with.
//!
//! The shapes are found first. A rowan tree may have one token or node in many places, so what was found lately
//! is remembered by address. The nodes are then made from the shapes, and only those with records visit the tree.

use crate::Layout;
use crate::forest::{Forest, NONE};
use crate::nodes::Record;
use crate::shapes::Shapes;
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

fn find_shape(layout: &Layout, shapes: &mut Shapes, root: &GreenNodeData) -> u32 {
    let (mut tokens, mut nodes) = (Recent::new(root.text_len().into()), Recent::new(root.text_len().into()));
    // Each open node has its children that are still to come, and where its pieces start.
    let (mut green, mut children, mut base) = (root, root.children(), 0);
    let (mut pieces, mut outer) = (Vec::new(), Vec::new());
    loop {
        let piece = match children.next() {
            Some(NodeOrToken::Token(token)) => {
                let address = std::ptr::from_ref(token).addr();
                let slot = tokens.slot(address);
                if slot.0 != address {
                    let is_trivia = layout.is_trivia(token.kind());
                    let piece =
                        if is_trivia { TRIVIA } else { shapes.intern_token(token.kind(), token.text()) };
                    *slot = (address, piece);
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
                    outer.push((green, children, base));
                    (green, children, base) = (child, child.children(), pieces.len());
                    continue;
                }
            }
            None => {
                let shape = shapes.intern(layout, green.kind(), &pieces[base..]);
                let address = std::ptr::from_ref(green).addr();
                *nodes.slot(address) = (address, shape);
                pieces.truncate(base);
                let Some(parent) = outer.pop() else { return shape };
                (green, children, base) = parent;
                shape
            }
        };
        if piece != TRIVIA {
            pieces.push(piece);
        }
    }
}

impl Forest {
    /// Gives the root of the new nodes.
    pub(crate) fn plant(&mut self, green: &GreenNodeData) -> u32 {
        self.edits += 1;
        // Room that is never written costs no memory, whereas growing copies.
        let expected = (usize::from(green.text_len()) / 2).min(1 << 22);
        self.nodes.reserve(expected);
        self.records.reserve(expected / 16);
        self.parts.reserve(expected / 2);
        self.shapes.reserve(expected);
        let shape = find_shape(&self.layout, &mut self.shapes, green);

        let layout = self.layout.clone();
        let (mut recorded, mut pending) = (Vec::new(), vec![(green, shape, NONE, 0, 0)]);
        while let Some((green, shape, parent, index, offset)) = pending.pop() {
            let (root, changed) = (recorded.first().copied().unwrap_or(NONE), self.edits);
            let record = Record { parent, index, root, offset, changed, ..Record::default() };
            let number = self.add_recorded(shape, Record { green: Some(green.to_owned()), ..record });
            recorded.push(number);
            if parent != NONE {
                self.parts.set(self.nearest_record(parent).parts, index as usize, number);
            }
            // The packed children come right after their parent, which keeps a region together in memory.
            let (parts, waiting) = (self.nearest_record(number).parts, pending.len());
            for (index, (offset, part)) in layout.parts(green).enumerate() {
                let NodeOrToken::Node(child) = part else { continue };
                let shape = self.shapes.pieces(shape)[index];
                match self.add_packed(shape, number, index) {
                    Some(child) => self.parts.set(parts, index, child),
                    None => pending.push((child, shape, number, index as u32, offset)),
                }
            }
            pending[waiting..].reverse();
        }
        recorded.iter().rev().for_each(|&number| self.measure(number));
        recorded[0]
    }
}

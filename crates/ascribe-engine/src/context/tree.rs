//! Reading the trees, each side of a node through its own signal.

use super::Context;
use crate::graph::{Aspect, Read};
use ascribe_value::{NodeRef, Space, Str};
use rowan::SyntaxKind;

/// A child that is not trivia.
#[derive(Clone, Copy, Debug)]
pub enum Part<'a> {
    Node(NodeRef),
    Token(SyntaxKind, &'a Str),
}

impl<'a> Context<'a> {
    /// One part of a node of a fixed number of parts, or of a shape.
    #[inline]
    pub fn part(&mut self, node: NodeRef, index: usize) -> Option<Part<'a>> {
        self.read(node, Aspect::part(index));
        self.forest().part(node, index)
    }

    /// The text of a part that is a token.
    #[inline]
    pub fn token_text(&mut self, node: NodeRef, index: usize) -> Option<&'a Str> {
        self.read(node, Aspect::part(index));
        self.forest().token_text(node, index)
    }

    /// Depends on all parts of a node, with the interest of each and whether it is a unit or large.
    #[inline]
    pub fn children(&mut self, node: NodeRef) -> impl DoubleEndedIterator<Item = NodeRef> + Clone + use<'a> {
        self.read(node, Aspect::OUTLINE);
        self.forest().children(node)
    }

    /// The parent, and the node's number among its parts. In a chunk, the number is not tracked.
    #[inline(always)]
    pub fn place(&mut self, node: NodeRef) -> Option<(NodeRef, usize)> {
        let place = self.forest().place(node)?;
        if self.is_tracked(node) {
            self.read_place(node, place.0);
        }
        Some(place)
    }

    /// A walk upwards needs one signal for each region that it passes.
    fn read_place(&mut self, node: NodeRef, parent: NodeRef) {
        const REMEMBERED: usize = 8;
        let (number, parent_number) = (node.index() as u32, parent.index() as u32);
        if !self.climbed.contains(&number) {
            if self.covered != Some(node) && self.is_covered(node) {
                return;
            }
            self.read_signal(node, Aspect::PLACE);
        }
        if !self.climbed.contains(&parent_number) && !self.forest().shape(parent).is_unit {
            if self.climbed.len() == REMEMBERED {
                self.climbed.remove(0);
            }
            self.climbed.push(parent_number);
        }
    }

    /// The parent, for a reader to whom the node's number there does not matter.
    pub fn parent(&mut self, node: NodeRef) -> Option<NodeRef> {
        let (parent, _) = self.forest().place(node)?;
        self.read_signal(node, Aspect::PARENT);
        Some(parent)
    }

    /// Depends on the text of a node of a document, with all trivia in it.
    pub fn read_text(&mut self, node: NodeRef) {
        self.read_signal(node, Aspect::TEXT);
    }

    /// The shape of a node. This depends on its whole subtree.
    #[inline]
    pub fn shape(&mut self, node: NodeRef) -> NodeRef {
        if node.space() == Space::Source && !self.is_small_and_covered(node) {
            self.read_signal(node, Aspect::DEEP);
        }
        self.forest().shape_ref(node)
    }

    /// Depends at once on the whole region that a node is in, so that reading its nodes needs no signal each.
    pub fn cover(&mut self, node: NodeRef) {
        if !self.is_tracked(node) {
            return;
        }
        let unit = self.forest().source(self.forest().unit_of(node));
        if unit != node {
            self.read_signal(node, Aspect::PLACE);
        }
        self.read_signal(unit, Aspect::REGION);
        self.covered = Some(unit);
    }

    /// Whether the execution already depends on a node's whole subtree.
    #[inline]
    pub fn is_small_and_covered(&self, node: NodeRef) -> bool {
        self.covered.is_some() && !self.forest().shape(node).is_large && self.is_covered(node)
    }

    #[inline]
    fn is_covered(&self, node: NodeRef) -> bool {
        let Some(unit) = self.covered else { return false };
        self.forest().unit_of(node) == unit.index() as u32
    }

    #[inline(always)]
    fn read(&mut self, node: NodeRef, aspect: Aspect) {
        if self.running.is_some() && node.space() == Space::Source {
            self.read_unless_covered(node, aspect);
        }
    }

    fn read_unless_covered(&mut self, node: NodeRef, aspect: Aspect) {
        if !self.is_covered(node) {
            self.read_signal(node, aspect);
        }
    }

    #[inline]
    fn read_signal(&mut self, node: NodeRef, aspect: Aspect) {
        if self.is_tracked(node) {
            self.note(Read::Node(node.index() as u32, aspect));
        }
    }

    #[inline]
    fn is_tracked(&self, node: NodeRef) -> bool {
        self.running.is_some() && !self.is_frozen_at(node)
    }
}

//! The nodes of all documents. Only a change alters them, and reading them here is not tracked.
//!
//! A node keeps its kind and its document for life, and the nodes that survive an edit keep their
//! order. A number is not used again until the engine is rebuilt.

use crate::shapes::{Shapes, TOKEN};
use crate::{Layout, Part, Shape};
use ascribe_value::{NodeRef, Space};
use rowan::GreenNode;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) const NONE: u32 = u32::MAX;

/// Unique among all engines of the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DocumentId(u64);

impl DocumentId {
    pub(crate) fn next() -> DocumentId {
        static LAST: AtomicU64 = AtomicU64::new(0);
        DocumentId(LAST.fetch_add(1, Ordering::Relaxed))
    }
}

pub(crate) struct Node {
    /// `None` once the node is dead. As every node holds its own, rowan never drops recursively if
    /// parents let go first.
    pub(crate) green: Option<GreenNode>,
    pub(crate) parent: u32,
    /// Its number among the parts of its parent.
    pub(crate) index: u32,
    pub(crate) root: u32,
    pub(crate) shape: u32,
    /// Where its parts start in [`Forest::parts`].
    pub(crate) parts: u32,
    /// From the start of its parent.
    pub(crate) offset: u32,
    /// From its start to its first token and to the end of its last; equal if it has none.
    pub(crate) tokens: (u32, u32),
    /// The last edit that changed a shape or replaced a node in its subtree.
    pub(crate) changed: u32,
}

pub struct Forest {
    pub(crate) layout: Layout,
    pub(crate) nodes: Vec<Node>,
    /// For each part of each node, the child node, or [`NONE`] for a token.
    pub(crate) parts: Vec<u32>,
    pub(crate) shapes: Shapes,
    pub(crate) roots: BTreeMap<DocumentId, u32>,
    pub(crate) documents: FxHashMap<u32, DocumentId>,
    pub(crate) live_nodes: usize,
    pub(crate) edits: u32,
}

#[inline]
pub(crate) fn source(node: u32) -> NodeRef {
    NodeRef::new(Space::Source, node as usize)
}

impl Forest {
    pub(crate) fn new(layout: Layout) -> Forest {
        Forest {
            layout,
            nodes: Vec::new(),
            parts: Vec::new(),
            shapes: Shapes::default(),
            roots: BTreeMap::new(),
            documents: FxHashMap::default(),
            live_nodes: 0,
            edits: 0,
        }
    }

    #[inline]
    pub(crate) fn node(&self, node: NodeRef) -> &Node {
        debug_assert_eq!(node.space(), Space::Source);
        &self.nodes[node.index()]
    }

    #[inline]
    pub(crate) fn shape_number(&self, node: NodeRef) -> u32 {
        if node.space() == Space::Shape { node.index() as u32 } else { self.node(node).shape }
    }

    /// The shape of a node of a document, or a shape itself.
    #[inline]
    pub fn shape(&self, node: NodeRef) -> &Shape {
        self.shapes.get(self.shape_number(node))
    }

    #[inline]
    pub fn shape_ref(&self, node: NodeRef) -> NodeRef {
        NodeRef::new(Space::Shape, self.shape_number(node) as usize)
    }

    /// The root of an open document. It is the same node until the engine is rebuilt.
    pub fn root(&self, document: DocumentId) -> Option<NodeRef> {
        self.roots.get(&document).copied().map(source)
    }

    /// The tree of an open document.
    pub fn tree(&self, document: DocumentId) -> Option<&GreenNode> {
        self.node(self.root(document)?).green.as_ref()
    }

    pub fn root_of(&self, node: NodeRef) -> NodeRef {
        source(self.node(node).root)
    }

    /// `None` once the document is closed.
    pub fn document_of(&self, node: NodeRef) -> Option<DocumentId> {
        self.documents.get(&self.node(node).root).copied()
    }

    pub fn is_live(&self, node: NodeRef) -> bool {
        self.nodes.get(node.index()).is_some_and(|node| node.green.is_some())
    }

    /// False for a dead node of a document, and true for any other subject.
    pub(crate) fn exists(&self, subject: NodeRef) -> bool {
        subject.space() != Space::Source || self.is_live(subject)
    }

    /// Whether a region starts at the node, as one does at every root.
    #[inline]
    pub fn is_unit(&self, node: NodeRef) -> bool {
        self.shape(node).is_unit || self.node(node).parent == NONE
    }

    /// The parent, and the node's number among its parts.
    #[inline]
    pub fn place(&self, node: NodeRef) -> Option<(NodeRef, usize)> {
        let node = self.node(node);
        (node.parent != NONE).then(|| (source(node.parent), node.index as usize))
    }

    /// A child that is not trivia.
    #[inline]
    pub fn part(&self, node: NodeRef, index: usize) -> Option<Part<'_>> {
        let piece = *self.shapes.pieces(self.shape_number(node)).get(index)?;
        Some(if piece & TOKEN != 0 {
            let (kind, text) = self.shapes.token(piece);
            Part::Token(*kind, text)
        } else if node.space() == Space::Shape {
            Part::Node(NodeRef::new(Space::Shape, piece as usize))
        } else {
            Part::Node(source(self.parts[self.node(node).parts as usize + index]))
        })
    }

    /// The child nodes of a node, or the child shapes of a shape.
    #[inline]
    pub fn children(&self, node: NodeRef) -> impl DoubleEndedIterator<Item = NodeRef> + Clone + use<'_> {
        let space = node.space();
        let numbers = match space {
            Space::Shape => self.shapes.pieces(node.index() as u32),
            _ => self.parts_of(node.index() as u32),
        };
        numbers.iter().filter(|&number| number & TOKEN == 0).map(move |&it| NodeRef::new(space, it as usize))
    }

    #[inline]
    pub(crate) fn parts_of(&self, node: u32) -> &[u32] {
        let node = &self.nodes[node as usize];
        &self.parts[node.parts as usize..][..self.shapes.get(node.shape).len as usize]
    }

    /// The last edit that changed a shape or replaced a node in the subtree.
    pub fn changed_at(&self, node: NodeRef) -> u32 {
        self.node(node).changed
    }

    /// The subtree in preorder, without the subtrees that `enter` refuses.
    pub fn descendants<F: FnMut(NodeRef) -> bool>(
        &self,
        top: NodeRef,
        mut enter: F,
    ) -> impl Iterator<Item = NodeRef> + use<'_, F> {
        let mut pending = vec![top];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(self.children(node).rev().filter(|&child| enter(child)));
            Some(node)
        })
    }

    /// Kills a document's nodes, and gives its tree.
    pub(crate) fn remove(&mut self, document: DocumentId) -> Option<GreenNode> {
        let root = self.roots.remove(&document)?;
        self.documents.remove(&root);
        self.nodes[root as usize].green.take()
    }

    /// Lets go of the trees under a root, from the top down.
    pub(crate) fn release(&mut self, root: u32) {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            pending.extend(self.parts_of(node).iter().filter(|&&part| part != NONE));
            self.nodes[node as usize].green = None;
            self.live_nodes -= 1;
        }
    }
}

impl Drop for Forest {
    fn drop(&mut self) {
        for root in std::mem::take(&mut self.roots).into_values() {
            self.release(root);
        }
    }
}

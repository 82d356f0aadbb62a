//! The nodes of all documents. Only a change alters them, and reading them here is not tracked.
//!
//! A node keeps its kind and its document for life, and the nodes that survive an edit keep their
//! order. The number of a dead node is used again, with the next generation.

use crate::pool::Pool;
use crate::shapes::{Shapes, TOKEN, store};
use crate::{Layout, Part, Shape};
use ascribe_value::{NodeRef, Space};
use rowan::GreenNode;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) const NONE: u32 = u32::MAX;

/// An open document. The handle is valid until the document is closed.
// It is unique among all engines of the process, and `ascribe` exports it, so it has no public items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DocumentId(u64);

impl DocumentId {
    pub(crate) fn next() -> DocumentId {
        static LAST: AtomicU64 = AtomicU64::new(0);
        DocumentId(LAST.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Default)]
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
    pub(crate) generation: u32,
    /// Whether an edit has given it another shape.
    pub(crate) is_edited: bool,
}

pub struct Forest {
    pub(crate) layout: Layout,
    pub(crate) nodes: Vec<Node>,
    /// For each part of each node, the child node, or [`NONE`] for a token.
    pub(crate) parts: Pool,
    pub(crate) shapes: Shapes,
    pub(crate) roots: BTreeMap<DocumentId, u32>,
    pub(crate) documents: FxHashMap<u32, DocumentId>,
    /// Dead nodes that may still have instances.
    pub(crate) dead: Vec<u32>,
    /// Dead nodes whose numbers can be used again.
    pub(crate) vacant: Vec<u32>,
    pub(crate) edits: u32,
}

/// Stores a new node, and gives its number.
#[inline]
pub(crate) fn add_node(nodes: &mut Vec<Node>, vacant: &mut Vec<u32>, node: Node) -> u32 {
    let generation = vacant.last().map_or(0, |&it| nodes[it as usize].generation.wrapping_add(1));
    store(nodes, vacant, Node { generation, ..node })
}

impl Forest {
    pub(crate) fn new(layout: Layout) -> Forest {
        Forest {
            layout,
            nodes: Vec::new(),
            parts: Pool::default(),
            shapes: Shapes::default(),
            roots: BTreeMap::new(),
            documents: FxHashMap::default(),
            dead: Vec::new(),
            vacant: Vec::new(),
            edits: 0,
        }
    }

    #[inline]
    pub(crate) fn source(&self, node: u32) -> NodeRef {
        NodeRef::new(Space::Source, node as usize).with_generation(self.nodes[node as usize].generation)
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Whether a node is large, and an edit has given it another shape than it was made with.
    #[inline]
    pub fn is_edited(&self, node: NodeRef) -> bool {
        self.node(node).is_edited && self.shape(node).is_large
    }

    /// Whether a node has [`Layout::deep`] nodes above it.
    pub fn is_deep(&self, node: NodeRef) -> bool {
        let parent = |&number: &u32| Some(self.nodes[number as usize].parent).filter(|&it| it != NONE);
        std::iter::successors(Some(node.index() as u32), parent).nth(self.layout.deep).is_some()
    }

    pub(crate) fn live_nodes(&self) -> usize {
        self.nodes.len() - self.dead.len() - self.vacant.len()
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
        self.shapes.handle(self.shape_number(node))
    }

    /// The root of an open document.
    pub fn root(&self, document: DocumentId) -> Option<NodeRef> {
        self.roots.get(&document).map(|&root| self.source(root))
    }

    /// The tree of an open document.
    pub fn tree(&self, document: DocumentId) -> Option<&GreenNode> {
        self.node(self.root(document)?).green.as_ref()
    }

    pub fn root_of(&self, node: NodeRef) -> NodeRef {
        self.source(self.node(node).root)
    }

    /// `None` for a dead node.
    pub fn document_of(&self, node: NodeRef) -> Option<DocumentId> {
        self.documents.get(&self.node(node).root).copied().filter(|_| self.is_live(node))
    }

    /// Whether a node of a document, or a shape, still exists.
    #[inline]
    pub fn is_live(&self, node: NodeRef) -> bool {
        if node.space() == Space::Shape {
            return self.shapes.exists(node);
        }
        self.nodes
            .get(node.index())
            .is_some_and(|it| it.green.is_some() && it.generation == node.generation())
    }

    /// Whether a region starts at the node, as one does at every root.
    #[inline]
    pub fn is_unit(&self, node: NodeRef) -> bool {
        self.shape(node).is_unit || self.node(node).parent == NONE
    }

    /// The number of the unit whose region a node is in.
    #[inline]
    pub(crate) fn unit_of(&self, node: NodeRef) -> u32 {
        let mut number = node.index() as u32;
        loop {
            let node = &self.nodes[number as usize];
            if node.parent == NONE || self.shapes.get(node.shape).is_unit {
                return number;
            }
            number = node.parent;
        }
    }

    /// The parent, and the node's number among its parts.
    #[inline]
    pub fn place(&self, node: NodeRef) -> Option<(NodeRef, usize)> {
        let node = self.node(node);
        (node.parent != NONE).then(|| (self.source(node.parent), node.index as usize))
    }

    /// A child that is not trivia.
    #[inline]
    pub fn part(&self, node: NodeRef, index: usize) -> Option<Part<'_>> {
        let piece = *self.shapes.pieces(self.shape_number(node)).get(index)?;
        Some(if piece & TOKEN != 0 {
            let (kind, text) = self.shapes.token(piece);
            Part::Token(*kind, text)
        } else if node.space() == Space::Shape {
            Part::Node(self.shapes.handle(piece))
        } else {
            Part::Node(self.source(self.parts_of(node.index() as u32)[index]))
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
        let handle =
            move |&it: &u32| if space == Space::Shape { self.shapes.handle(it) } else { self.source(it) };
        numbers.iter().filter(|&number| number & TOKEN == 0).map(handle)
    }

    #[inline]
    pub(crate) fn parts_of(&self, node: u32) -> &[u32] {
        let node = &self.nodes[node as usize];
        self.parts.get(node.parts, self.shapes.get(node.shape).len)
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
            self.kill(node);
        }
    }

    pub(crate) fn kill(&mut self, number: u32) {
        let node = &mut self.nodes[number as usize];
        node.green = None;
        self.parts.release(node.parts, self.shapes.get(node.shape).len);
        self.shapes.release(node.shape);
        self.dead.push(number);
    }
}

impl Drop for Forest {
    fn drop(&mut self) {
        let mut pending = Vec::from_iter(self.roots.values().copied());
        while let Some(node) = pending.pop() {
            pending.extend(self.parts_of(node).iter().filter(|&&part| part != NONE));
            self.nodes[node as usize].green = None;
        }
    }
}

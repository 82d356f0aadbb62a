//! The nodes of all documents. Only a change alters them, and reading them here is not tracked.
//!
//! A node keeps its kind and its document for life, and the nodes that survive an edit keep their
//! order. The number of a dead node is used again, with the next generation. `nodes` says how they are stored.

use crate::generations::Generations;
use crate::nodes::{Children, Form, Node, Record};
use crate::pool::Pool;
use crate::shapes::{Shapes, TOKEN};
use crate::{Layout, Part, Shape};
use ascribe_value::{NodeRef, Space, Str};
use rowan::GreenNode;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::ops::Range;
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

pub(crate) struct Document {
    pub(crate) id: DocumentId,
    /// The edit that made its first nodes.
    pub(crate) planted: u32,
    /// Some numbers that are all those of its nodes. There are none once it has been edited.
    pub(crate) numbers: Range<usize>,
}

pub struct Forest {
    pub(crate) layout: Layout,
    pub(crate) nodes: Vec<Node>,
    pub(crate) generations: Generations,
    pub(crate) records: Vec<Record>,
    pub(crate) vacant_records: Vec<u32>,
    /// For each part of each record, the child node, or [`NONE`] for a token.
    pub(crate) parts: Pool,
    pub(crate) shapes: Shapes,
    pub(crate) roots: BTreeMap<DocumentId, u32>,
    /// By their roots.
    pub(crate) documents: FxHashMap<u32, Document>,
    /// Dead nodes that may still have instances.
    pub(crate) dead: Vec<u32>,
    /// Dead nodes whose numbers can be used again.
    pub(crate) vacant: Vec<u32>,
    pub(crate) edits: u32,
}

/// The number of a node of a document.
#[inline]
pub(crate) fn number(node: NodeRef) -> u32 {
    debug_assert_eq!(node.space(), Space::Source);
    node.index() as u32
}

impl Forest {
    pub(crate) fn new(layout: Layout) -> Forest {
        Forest {
            layout,
            nodes: Vec::new(),
            generations: Generations::default(),
            records: Vec::new(),
            vacant_records: Vec::new(),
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
        NodeRef::new(Space::Source, node as usize).with_generation(self.generations.get(node))
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Whether a node is large, and an edit has given it another shape than it was made with.
    #[inline]
    pub fn is_edited(&self, node: NodeRef) -> bool {
        self.record(number(node)).is_some_and(|it| it.is_edited) && self.shape(node).is_large
    }

    /// Whether a node has [`Layout::deep`] nodes above it.
    pub fn is_deep(&self, node: NodeRef) -> bool {
        let parent = |&number: &u32| Some(self.place_of(number).0).filter(|&it| it != NONE);
        std::iter::successors(Some(node.index() as u32), parent).nth(self.layout.deep).is_some()
    }

    pub(crate) fn live_nodes(&self) -> usize {
        self.nodes.len() - self.dead.len() - self.vacant.len()
    }

    #[inline]
    pub(crate) fn shape_number(&self, node: NodeRef) -> u32 {
        if node.space() == Space::Shape {
            node.index() as u32
        } else {
            self.nodes[number(node) as usize].shape
        }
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
        self.record(*self.roots.get(&document)?)?.green.as_ref()
    }

    #[inline]
    pub fn root_of(&self, node: NodeRef) -> NodeRef {
        self.source(self.nearest_record(number(node)).root)
    }

    /// See [`Document::numbers`].
    pub(crate) fn numbers_of(&self, root: NodeRef) -> Range<usize> {
        self.documents.get(&number(root)).map_or(0..0, |it| it.numbers.clone())
    }

    /// `None` for a dead node.
    pub fn document_of(&self, node: NodeRef) -> Option<DocumentId> {
        if !self.is_live(node) {
            return None;
        }
        self.documents.get(&self.nearest_record(number(node)).root).map(|it| it.id)
    }

    /// Whether a node of a document, or a shape, still exists.
    #[inline]
    pub fn is_live(&self, node: NodeRef) -> bool {
        if node.space() == Space::Shape {
            return self.shapes.exists(node);
        }
        self.nodes.get(node.index()).is_some_and(|it| !it.is_dead())
            && self.generations.get(number(node)) == node.generation()
    }

    /// Whether a region starts at the node, as one does at every root.
    #[inline]
    pub fn is_unit(&self, node: NodeRef) -> bool {
        if node.space() == Space::Shape {
            return self.shape(node).is_unit;
        }
        matches!(self.nodes[node.index()].form(), Form::Recorded { is_unit: true, .. })
    }

    /// The number of the unit whose region a node is in.
    #[inline]
    pub(crate) fn unit_of(&self, node: NodeRef) -> u32 {
        let mut number = node.index() as u32;
        loop {
            number = match self.nodes[number as usize].form() {
                Form::Packed { distance, .. } => number - distance,
                Form::Recorded { is_unit: true, .. } => return number,
                Form::Recorded { record, .. } => self.records[record].parent,
            };
        }
    }

    /// The parent, and the node's number among its parts.
    #[inline]
    pub fn place(&self, node: NodeRef) -> Option<(NodeRef, usize)> {
        let (parent, index) = self.place_of(number(node));
        if parent == NONE { None } else { Some((self.source(parent), index as usize)) }
    }

    /// A child that is not trivia.
    #[inline]
    pub fn part(&self, node: NodeRef, index: usize) -> Option<Part<'_>> {
        if node.space() != Space::Shape
            && let Some(child) = self.child_at(number(node), index)
        {
            return Some(Part::Node(self.source(child)));
        }
        let piece = *self.shapes.pieces(self.shape_number(node)).get(index)?;
        if piece & TOKEN != 0 {
            let (kind, text) = self.shapes.token(piece);
            Some(Part::Token(*kind, text))
        } else if node.space() == Space::Shape {
            Some(Part::Node(self.shapes.handle(piece)))
        } else {
            None
        }
    }

    /// The text of a part that is a token.
    #[inline]
    pub fn token_text(&self, node: NodeRef, index: usize) -> Option<&Str> {
        let piece = *self.shapes.pieces(self.shape_number(node)).get(index)?;
        if piece & TOKEN == 0 { None } else { Some(&self.shapes.token(piece).1) }
    }

    /// Visits, in the order of the text, the nearest nodes below this one that have an interest themselves, or
    /// are units with it within them. For a shape, those are shapes.
    #[inline]
    pub fn visit_nearest<E>(
        &self,
        node: NodeRef,
        interest: u32,
        visit: &mut impl FnMut(NodeRef, &Shape) -> Result<(), E>,
    ) -> Result<(), E> {
        match node.space() {
            Space::Shape => self.visit_nearest_shapes(node.index() as u32, interest, visit),
            _ => self.visit_nearest_nodes(number(node), interest, visit),
        }
    }

    #[inline]
    fn ends_search(&self, shape: &Shape, interest: u32) -> bool {
        shape.is_unit || self.layout.info(shape.kind).interest & interest != 0
    }

    fn visit_nearest_shapes<E>(
        &self,
        number: u32,
        interest: u32,
        visit: &mut impl FnMut(NodeRef, &Shape) -> Result<(), E>,
    ) -> Result<(), E> {
        for &child in self.shapes.pieces(number) {
            if child & TOKEN != 0 {
                continue;
            }
            match self.shapes.get(child) {
                shape if shape.interest & interest == 0 => {}
                shape if self.ends_search(shape, interest) => visit(self.shapes.handle(child), shape)?,
                _ => self.visit_nearest_shapes(child, interest, visit)?,
            }
        }
        Ok(())
    }

    fn visit_nearest_nodes<E>(
        &self,
        number: u32,
        interest: u32,
        visit: &mut impl FnMut(NodeRef, &Shape) -> Result<(), E>,
    ) -> Result<(), E> {
        for child in self.children_of(number) {
            match self.shapes.get(self.nodes[child as usize].shape) {
                shape if shape.interest & interest == 0 => {}
                shape if self.ends_search(shape, interest) => visit(self.source(child), shape)?,
                _ => self.visit_nearest_nodes(child, interest, visit)?,
            }
        }
        Ok(())
    }

    /// The child nodes of a node, or the child shapes of a shape.
    #[inline]
    pub fn children(&self, node: NodeRef) -> impl DoubleEndedIterator<Item = NodeRef> + Clone + use<'_> {
        let space = node.space();
        let numbers = match space {
            Space::Shape => Children::listed(self.shapes.pieces(node.index() as u32)),
            _ => self.children_of(number(node)),
        };
        numbers.map(move |it| if space == Space::Shape { self.shapes.handle(it) } else { self.source(it) })
    }

    /// The last edit that changed a shape or replaced a node in the subtree.
    pub fn changed_at(&self, node: NodeRef) -> u32 {
        match self.record(number(node)) {
            Some(record) => record.changed,
            None => self.documents.get(&self.nearest_record(number(node)).root).map_or(0, |it| it.planted),
        }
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
}

impl Drop for Forest {
    /// Lets go of the trees from the top down.
    fn drop(&mut self) {
        let mut pending = Vec::from_iter(self.roots.values().copied());
        while let Some(node) = pending.pop() {
            if let Some(record) = self.record_mut(node) {
                record.green = None;
                pending.extend(self.children_of(node));
            }
        }
    }
}

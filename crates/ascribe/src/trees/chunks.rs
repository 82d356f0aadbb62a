//! Keeps the children of a wide node as a B-tree.
//!
//! A parser puts the 5,000 entries of a table directly under one node. Each edit would then copy, hash and compare
//! 5,000 children, and whatever gathers from them would read them all. So in the tree that the engine is given, a
//! node with more than [`WIDE`] parts has *chunks* as its children, and an edit makes only one path of them anew
//! (`a_key_costs_the_same_under_a_wide_node`).
//!
//! Whether a node has chunks depends on its parts alone. Where they are cut depends on earlier edits, so no
//! equation may see one: see `an_equation_cannot_tell_where_chunks_are_cut`.

use crate::Error;
use ascribe_engine::{Forest, Layout};
use ascribe_value::{NodeRef, recurse};
use rowan::{GreenNode, GreenNodeData, GreenToken, GreenTokenData, NodeOrToken, SyntaxKind};
use std::ops::Range;

pub(super) type Element = NodeOrToken<GreenNode, GreenToken>;
pub(super) type ElementRef<'a> = NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>;

/// Parsers number their kinds from zero, and keep the highest numbers for special ones.
pub(super) const CHUNK: SyntaxKind = SyntaxKind(0x7abc);

/// The interest of a subtree that has a chunk.
pub(super) const HAS_CHUNKS: u32 = 1;

const WIDE: usize = 64;

/// A chunk with more parts is split into some of half as many.
const FULL: usize = 32;

pub(super) fn as_chunk(element: ElementRef<'_>) -> Option<&GreenNodeData> {
    element.into_node().filter(|node| node.kind() == CHUNK)
}

pub(super) fn is_chunked(node: &GreenNodeData) -> bool {
    node.children().next().and_then(as_chunk).is_some()
}

pub(super) fn is_wide(layout: &Layout, node: &GreenNodeData) -> bool {
    node.children().len() > WIDE
        && node.children().filter(|it| !layout.is_trivia(it.kind())).nth(WIDE).is_some()
}

/// Adds the children that the parser gave a node.
pub(super) fn flatten<'a>(node: &'a GreenNodeData, children: &mut Vec<ElementRef<'a>>) {
    if is_chunked(node) {
        node.children().filter_map(ElementRef::into_node).for_each(|chunk| flatten(chunk, children));
    } else {
        children.extend(node.children());
    }
}

/// How many children [`flatten`] adds.
fn width(node: &GreenNodeData) -> usize {
    if is_chunked(node) {
        node.children().filter_map(ElementRef::into_node).map(width).sum()
    } else {
        node.children().len()
    }
}

/// A parser's tree with chunks in all its wide nodes.
pub(super) fn balance(layout: &Layout, tree: &GreenNodeData) -> Result<GreenNode, Error> {
    Ok(balance_if_needed(layout, tree)?.unwrap_or_else(|| tree.to_owned()))
}

fn balance_if_needed(layout: &Layout, node: &GreenNodeData) -> Result<Option<GreenNode>, Error> {
    if node.kind() == CHUNK {
        let kind = CHUNK.0;
        return Err(Error::Invalid(format!(
            "a node has the kind {kind}, which is reserved: give it another"
        )));
    }
    let copy = || Vec::from_iter(node.children().map(|child| child.to_owned()));
    let mut children = None;
    for (index, child) in node.children().enumerate() {
        if let NodeOrToken::Node(child) = child
            && !layout.is_trivia(child.kind())
            && let Some(balanced) = recurse(|| balance_if_needed(layout, child))?
        {
            children.get_or_insert_with(copy)[index] = balanced.into();
        }
    }
    if is_wide(layout, node) {
        return Ok(Some(wide_node(layout, node.kind(), children.unwrap_or_else(copy))));
    }
    Ok(children.map(|children| GreenNode::new(node.kind(), children)))
}

/// A wide node with these children, which may be chunks already.
pub(super) fn wide_node(layout: &Layout, kind: SyntaxKind, mut children: Vec<Element>) -> GreenNode {
    while children.len() > FULL {
        children = into_chunks(layout, children);
    }
    GreenNode::new(kind, children)
}

/// One chunk, or several of equal size if that would be too full, or none for no elements.
fn into_chunks(layout: &Layout, elements: Vec<Element>) -> Vec<Element> {
    let parts = elements.iter().filter(|it| !layout.is_trivia(it.kind())).count();
    let size = if parts <= FULL { FULL } else { parts.div_ceil(parts.div_ceil(FULL / 2)) };
    let (mut chunks, mut chunk, mut taken) = (Vec::new(), Vec::new(), 0);
    for element in elements {
        if !layout.is_trivia(element.kind()) {
            if taken == size {
                chunks.push(GreenNode::new(CHUNK, std::mem::take(&mut chunk)).into());
                taken = 0;
            }
            taken += 1;
        }
        chunk.push(element);
    }
    if !chunk.is_empty() {
        chunks.push(GreenNode::new(CHUNK, chunk).into());
    }
    chunks
}

/// Replaces a range of the children that the parser gave a node.
pub(super) struct Splice<'a, K> {
    pub(super) layout: &'a Layout,
    pub(super) range: Range<usize>,
    pub(super) inserted: std::vec::IntoIter<Element>,
    /// For each part in the range, how many of the inserted parts go to its chunk.
    pub(super) shares: std::vec::IntoIter<usize>,
    /// Is told each subtree that stays, its offset in the old node, and whether it is before the range.
    pub(super) keep: K,
    /// The children and bytes of the old node that have been passed.
    pub(super) passed: (usize, u32),
}

impl<K: FnMut(&GreenNodeData, u32, bool)> Splice<'_, K> {
    /// The new children of a node or chunk that has chunks.
    pub(super) fn of_chunks(&mut self, node: &GreenNodeData) -> Vec<Element> {
        let mut children = Vec::new();
        for chunk in node.children().filter_map(ElementRef::into_node) {
            let (start, width) = (self.passed.0, width(chunk));
            let is_after = start >= self.range.end && self.inserted.len() == 0;
            if start + width < self.range.start || is_after {
                children.push(self.take(NodeOrToken::Node(chunk), width));
                continue;
            }
            let inner =
                if is_chunked(chunk) { self.of_chunks(chunk) } else { self.of_list(chunk.children()) };
            children.extend(into_chunks(self.layout, inner));
        }
        children
    }

    /// What becomes of a row of children. It gets the shares of the parts that it loses, and the row in which the
    /// range ends gets the rest. So a part that is replaced by its like does not move to another chunk.
    pub(super) fn of_list<'e>(
        &mut self,
        mut old: impl ExactSizeIterator<Item = ElementRef<'e>>,
    ) -> Vec<Element> {
        let (mut children, mut due) = (Vec::with_capacity(old.len()), 0);
        for child in old.by_ref().take(self.range.start.saturating_sub(self.passed.0)) {
            children.push(self.take(child, 1));
        }
        for child in old.by_ref().take(self.range.end.saturating_sub(self.passed.0)) {
            if !self.layout.is_trivia(child.kind()) {
                due += self.shares.next().unwrap_or(0);
            }
            self.pass(child, 1);
        }
        while (due > 0 || self.passed.0 >= self.range.end)
            && let Some(child) = self.inserted.next()
        {
            due = due.saturating_sub(usize::from(!self.layout.is_trivia(child.kind())));
            children.push(child);
        }
        children.extend(old.map(|child| self.take(child, 1)));
        children
    }

    fn take(&mut self, element: ElementRef<'_>, width: usize) -> Element {
        if let NodeOrToken::Node(node) = element {
            (self.keep)(node, self.passed.1, self.passed.0 < self.range.start);
        }
        self.pass(element, width);
        element.to_owned()
    }

    fn pass(&mut self, element: ElementRef<'_>, width: usize) {
        self.passed = (self.passed.0 + width, self.passed.1 + u32::from(element.text_len()));
    }
}

/// The subtree of a node of a document, as the parser made it.
pub(super) fn without_chunks(forest: &Forest, node: NodeRef) -> GreenNode {
    let green = forest.subtree(node);
    if forest.shape(node).interest & HAS_CHUNKS == 0 {
        return green.to_owned();
    }
    let mut children = Vec::new();
    recurse(|| add_without_chunks(forest, node, &mut children));
    GreenNode::new(green.kind(), children)
}

fn add_without_chunks(forest: &Forest, node: NodeRef, children: &mut Vec<Element>) {
    let mut nodes = forest.children(node);
    for element in forest.subtree(node).children() {
        let is_seen = element.as_node().is_some() && !forest.layout().is_trivia(element.kind());
        match if is_seen { nodes.next() } else { None } {
            Some(chunk) if element.kind() == CHUNK => add_without_chunks(forest, chunk, children),
            Some(child) => children.push(without_chunks(forest, child).into()),
            None => children.push(element.to_owned()),
        }
    }
}

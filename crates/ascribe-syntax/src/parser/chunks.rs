//! Balances a list's fresh entries and old chunks into a B-tree.
//!
//! An entry is an item with its punctuation, the separator before it included. All leaves are at one depth,
//! and every chunk but the root has at least [`MIN_CHUNK_ENTRIES`], so height is logarithmic after any edits.

use std::ops::Range;

use rowan::{GreenNode, GreenNodeData, NodeOrToken, SyntaxKind};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::Element;
use super::store::{Handle, Store};
use crate::grammar::{Grammar, ListShape};
use crate::limits::{MAX_CHUNK_ENTRIES, MIN_CHUNK_ENTRIES};

pub(super) struct Balancer<'a> {
    grammar: &'a Grammar,
    /// The roots of the old lists that were broken open, by where they would be in the new text.
    old_lists: FxHashMap<(SyntaxKind, Edge), &'a GreenNodeData>,
    /// The addresses of the nodes that were taken apart, for recovery or to fill up a neighbour. Another
    /// place may have the same node, which is then reported as reused piece by piece.
    dissolved: FxHashSet<*const GreenNodeData>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Edge {
    Start(usize),
    End(usize),
}

/// An entry, whose height is 0, or a single chunk.
struct Piece {
    height: usize,
    elements: SmallVec<[Element; 2]>,
}

impl Piece {
    fn chunk(height: usize, node: GreenNode) -> Piece {
        Piece { height, elements: smallvec![node.into()] }
    }

    fn as_chunk(&self) -> Option<&GreenNode> {
        self.elements[0].as_node().filter(|_| self.height > 0)
    }
}

impl<'a> Balancer<'a> {
    pub(super) fn new(grammar: &'a Grammar) -> Balancer<'a> {
        Balancer { grammar, old_lists: FxHashMap::default(), dissolved: FxHashSet::default() }
    }

    /// Offers the shape of an old list to the new list of its kind that has one of these edges.
    pub(super) fn remember(&mut self, root: &'a GreenNodeData, edges: impl Iterator<Item = Edge>) {
        // A single leaf comes out the same without help.
        if first_subchunk(root).is_some() {
            self.old_lists.extend(edges.map(|edge| ((root.kind(), edge), root)));
        }
    }

    pub(super) fn note_dissolved(&mut self, node: &GreenNodeData) {
        self.dissolved.insert(std::ptr::from_ref(node));
    }

    pub(super) fn take_dissolved(&mut self) -> FxHashSet<*const GreenNodeData> {
        std::mem::take(&mut self.dissolved)
    }

    /// The old lists whose shape suits the list that covers `range` of the new text.
    #[inline]
    fn old_lists(&self, list: &ListShape, range: &Range<usize>) -> [Option<&'a GreenNodeData>; 2] {
        if self.old_lists.is_empty() {
            return [None, None];
        }
        [Edge::Start(range.start), Edge::End(range.end)]
            .map(|edge| self.old_lists.get(&(list.kind, edge)).copied())
    }

    /// Whether the list that is made of `parts` and covers `range` needs no balancing, but only a chunk around it.
    #[inline]
    pub(super) fn is_one_leaf(&self, list: &ListShape, parts: &[Handle], range: &Range<usize>) -> bool {
        self.fresh_entries(list, parts, range).is_some_and(|entries| entries <= MAX_CHUNK_ENTRIES)
    }

    /// The number of a list's entries, unless it has old chunks or an old list's shape to keep.
    #[inline]
    fn fresh_entries(&self, list: &ListShape, parts: &[Handle], range: &Range<usize>) -> Option<usize> {
        let mut entries = 0;
        for part in parts {
            if part.kind() == list.kind {
                return None;
            }
            entries += usize::from(part.is_node() && part.kind() != self.grammar.skipped_kind());
        }
        if self.old_lists(list, range).iter().any(Option::is_some) { None } else { Some(entries) }
    }

    /// Fills leaves evenly with fresh entries. For a long list, a piece for each entry would be much memory.
    fn leaves(
        &self,
        list: &ListShape,
        mut parts: &[Handle],
        store: &Store,
        mut entries: usize,
    ) -> Vec<Piece> {
        let mut leaves = Vec::new();
        for leaves_left in (1..=entries.div_ceil(MAX_CHUNK_ENTRIES)).rev() {
            let (mut wanted, mut len) = (entries / leaves_left, 0);
            entries -= wanted;
            let mut progress = EntryProgress::default();
            while wanted > 0 {
                let part = parts[len];
                len += 1;
                wanted -= usize::from(self.counts(part.kind()) && progress.ends_with(list, part.is_node()));
            }
            let children = parts[..len].iter().map(|&part| store.get(part));
            leaves.push(Piece::chunk(1, GreenNode::new(list.kind, children)));
            parts = &parts[len..];
        }
        leaves
    }

    /// Whether a child of a leaf is an item or punctuation, and not trivia.
    pub(super) fn counts(&self, kind: SyntaxKind) -> bool {
        kind == self.grammar.token_item_kind() || self.grammar.symbol_of(kind).is_some()
    }

    /// The root chunk for the list that is made of `parts` and covers `range` of the new text.
    pub(super) fn balance(
        &mut self,
        list: &ListShape,
        parts: &[Handle],
        store: &Store,
        range: Range<usize>,
    ) -> GreenNode {
        let mut pieces = match self.fresh_entries(list, parts, &range) {
            Some(entries) => self.leaves(list, parts, store, entries),
            None => self.pieces(list, parts.iter().map(|&part| store.get(part))),
        };
        for old in self.old_lists(list, &range).into_iter().flatten() {
            let mut rest = &pieces[..];
            if let Some(root) = self.refill(old, &mut rest)
                && rest.is_empty()
            {
                return root;
            }
        }
        // Only an old root can be underfull, and it can only come first.
        if let [first, _, ..] = &pieces[..]
            && first.as_chunk().is_some_and(|chunk| self.entry_count(chunk) < MIN_CHUNK_ENTRIES)
        {
            let entries = self.dissolve(list, first);
            pieces.splice(..1, entries);
        }
        let mut height = 0;
        loop {
            if let [only] = &pieces[..]
                && let Some(root) = only.as_chunk()
            {
                return root.clone();
            }
            pieces = self.group(list, pieces, height);
            height += 1;
        }
    }

    fn pieces(&self, list: &ListShape, elements: impl Iterator<Item = Element>) -> Vec<Piece> {
        let mut pieces = Vec::with_capacity(elements.size_hint().0);
        let mut entry = SmallVec::new();
        let mut progress = EntryProgress::default();
        for element in elements {
            match element {
                NodeOrToken::Node(node) if node.kind() == list.kind => {
                    let height = std::iter::successors(Some(&*node), |chunk| first_subchunk(chunk)).count();
                    pieces.push(Piece::chunk(height, node));
                }
                _ => {
                    let is_last =
                        self.counts(element.kind()) && progress.ends_with(list, element.as_node().is_some());
                    entry.push(element);
                    if is_last {
                        pieces.push(Piece { height: 0, elements: std::mem::take(&mut entry) });
                    }
                }
            }
        }
        pieces
    }

    /// Pours pieces into the shape of `old`, if they fit exactly. It recurses only as deep as `old` is high.
    fn refill(&self, old: &GreenNodeData, rest: &mut &[Piece]) -> Option<GreenNode> {
        if let Some(chunk) = rest.first()?.as_chunk()
            && std::ptr::eq(&**chunk, old)
        {
            *rest = &rest[1..];
            return Some(chunk.clone());
        }
        let children: Vec<Element> = if first_subchunk(old).is_some() {
            let refill = |child: NodeOrToken<_, _>| self.refill(child.into_node()?, rest).map(Element::Node);
            old.children().map(refill).collect::<Option<_>>()?
        } else {
            let entries = rest.split_off(..self.entry_count(old))?;
            if entries.iter().any(|piece| piece.height > 0) {
                return None;
            }
            entries.iter().flat_map(|piece| piece.elements.iter().cloned()).collect()
        };
        Some(GreenNode::new(old.kind(), children))
    }

    /// Gathers each run of the lowest pieces, which have `height`, into evenly filled chunks.
    fn group(&mut self, list: &ListShape, mut rest: Vec<Piece>, height: usize) -> Vec<Piece> {
        rest.reverse();
        let (mut done, mut run) = (Vec::new(), Vec::new());
        while !rest.is_empty() {
            while let Some(piece) = rest.pop_if(|piece| piece.height == height) {
                run.push(piece);
            }
            if run.is_empty() {
                done.extend(rest.pop());
            } else if run.len() < MIN_CHUNK_ENTRIES
                && let Some(next) = rest.pop()
            {
                rest.extend(self.dissolve(list, &next).into_iter().rev());
            } else if run.len() < MIN_CHUNK_ENTRIES
                && let Some(previous) = done.pop()
            {
                rest.extend(run.drain(..).rev());
                rest.extend(self.dissolve(list, &previous).into_iter().rev());
            } else {
                let mut entries = run.drain(..);
                let mut children = Vec::new();
                for chunks_left in (1..=entries.len().div_ceil(MAX_CHUNK_ENTRIES)).rev() {
                    let count = entries.len() / chunks_left;
                    children.extend(entries.by_ref().take(count).flat_map(|piece| piece.elements));
                    done.push(Piece::chunk(height + 1, GreenNode::new(list.kind, children.drain(..))));
                }
            }
        }
        done
    }

    fn dissolve(&mut self, list: &ListShape, piece: &Piece) -> Vec<Piece> {
        let Some(chunk) = piece.as_chunk() else { return Vec::new() };
        self.note_dissolved(chunk);
        self.pieces(list, chunk.children().map(|child| child.to_owned()))
    }

    fn entry_count(&self, chunk: &GreenNodeData) -> usize {
        let nodes = chunk.children().filter_map(NodeOrToken::into_node);
        nodes.filter(|node| node.kind() != self.grammar.skipped_kind()).count()
    }
}

fn first_subchunk(chunk: &GreenNodeData) -> Option<&GreenNodeData> {
    chunk.children().next()?.into_node().filter(|child| child.kind() == chunk.kind())
}

/// Finds where entries end among the significant children of a leaf.
#[derive(Clone, Copy, Default)]
pub(super) struct EntryProgress {
    /// Once the item has been passed, the tokens that must still follow it.
    awaited: Option<usize>,
}

impl EntryProgress {
    /// Passes an item or a token, and says whether it is the last of its entry.
    pub(super) fn ends_with(&mut self, list: &ListShape, is_item: bool) -> bool {
        self.awaited = if is_item { Some(list.after) } else { self.awaited.map(|count| count - 1) };
        self.awaited.take_if(|count| *count == 0).is_some()
    }
}

//! Turns the nodes of a document into those of its new tree, and says what differs.
//!
//! Instances are keyed by nodes, so a node that keeps its number keeps its results. The parser makes new
//! green nodes for the whole path from an edit to the root, and for whatever it could not reuse. If each of
//! those were a new node, typing in `f(a, b)` would lose all that is known about the function around it.
//! So the old nodes are paired with the new ones (see `align`), and only what then differs fires a signal.
//! `an_edit_at_a_new_place_leaves_the_rest_alone` fails without that.

use crate::align::{Item, align};
use crate::change::Kept;
use crate::forest::{Forest, NONE, Node, add_node};
use crate::graph::Aspect;
use crate::shapes::TOKEN;
use crate::walk::{Link, Sink, walk};
use ascribe_value::NodeRef;
use rowan::{GreenNode, GreenNodeData};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Differences {
    pub(crate) aspects: Vec<(u32, Aspect)>,
    pub(crate) touched: Vec<NodeRef>,
}

/// A node of the new tree that the old one does not share.
struct Fresh<'a> {
    green: &'a GreenNodeData,
    /// An index among the fresh nodes, or [`NONE`].
    parent: u32,
    shape: u32,
    /// Where its parts start among the links.
    links: u32,
    tokens: (u32, u32),
}

/// The shared subtrees by new offset and address, each with the number of old nodes before it.
type Shared = FxHashMap<(u32, usize), (u32, usize)>;

struct Reader<'a, 'o> {
    shared: Shared,
    old: &'o [Node],
    tree: NewTree<'a>,
}

#[derive(Default)]
struct NewTree<'a> {
    /// In preorder.
    fresh: Vec<Fresh<'a>>,
    links: Vec<Link>,
    /// For each shared subtree, how many old and how many fresh nodes come before it.
    anchors: Vec<(usize, usize)>,
}

impl<'a> Sink<'a> for Reader<'a, '_> {
    fn kept(&mut self, offset: u32, green: &GreenNodeData) -> Option<(u32, u32, (u32, u32))> {
        let &(number, old_before) = self.shared.get(&(offset, address(green)))?;
        self.tree.anchors.push((old_before, self.tree.fresh.len()));
        let Node { shape, tokens, .. } = self.old[number as usize];
        Some((number, shape, tokens))
    }

    fn enter(&mut self, green: &'a GreenNodeData, parent: u32, _: u32, _: u32) -> u32 {
        self.tree.fresh.push(Fresh { green, parent, shape: 0, links: 0, tokens: (0, 0) });
        self.tree.fresh.len() as u32 - 1
    }

    fn leave(&mut self, index: u32, shape: u32, tokens: (u32, u32), links: &[Link]) {
        let fresh = &mut self.tree.fresh[index as usize];
        (fresh.shape, fresh.tokens, fresh.links) = (shape, tokens, self.tree.links.len() as u32);
        self.tree.links.extend_from_slice(links);
    }
}

fn address(green: &GreenNodeData) -> usize {
    std::ptr::from_ref(green).addr()
}

impl Forest {
    /// The old and the new root must have one kind.
    pub(crate) fn reconcile(&mut self, root: u32, green: &GreenNode, kept: &[Kept]) -> Differences {
        self.edits += 1;
        let (old, shared) = self.unshared_nodes(root, kept);
        let mut reader = Reader { shared, old: &self.nodes, tree: NewTree::default() };
        walk(&self.layout, &mut self.shapes, green, &mut reader);
        let tree = reader.tree;
        let mut numbers = self.pair(&old, &tree);

        // The old trees go from the top down, while the nodes below still hold theirs.
        let touched = old.iter().map(|&node| self.source(node)).collect();
        let mut differences = Differences { aspects: Vec::new(), touched };
        for &node in &old {
            self.nodes[node as usize].green = None;
        }
        let is_new: Vec<bool> = numbers.iter().map(|&number| number == NONE).collect();
        for (number, fresh) in numbers.iter_mut().zip(&tree.fresh).filter(|it| *it.0 == NONE) {
            let node =
                Node { parent: NONE, root, shape: fresh.shape, changed: self.edits, ..Node::default() };
            *number = add_node(&mut self.nodes, &mut self.vacant, node);
        }

        // A node's outline is compared with its children's old shapes, so parents go first.
        let mut regions = Vec::with_capacity(tree.fresh.len());
        for ((fresh, &number), &is_new) in tree.fresh.iter().zip(&numbers).zip(&is_new) {
            let is_unit = fresh.parent == NONE || self.shapes.get(fresh.shape).is_unit;
            let region = if is_unit { number } else { regions[fresh.parent as usize] };
            regions.push(region);
            if !is_new && is_unit != self.is_unit(self.source(number)) {
                differences.aspects.push((number, Aspect::REGION));
            }
            let links = &tree.links[fresh.links as usize..][..self.shapes.get(fresh.shape).len as usize];
            if !is_new && self.compare(number, fresh, links, &tree, &numbers, &mut differences) {
                differences.aspects.push((region, Aspect::REGION));
            }
            self.link(number, is_new, fresh, links, &numbers, &mut differences);
        }
        for ((fresh, &number), &is_new) in tree.fresh.iter().zip(&numbers).zip(&is_new).rev() {
            if self.nodes[number as usize].changed != self.edits {
                continue;
            }
            if !is_new {
                differences.aspects.push((number, Aspect::DEEP));
            }
            if fresh.parent != NONE {
                self.nodes[numbers[fresh.parent as usize] as usize].changed = self.edits;
            }
        }
        for node in old {
            if self.nodes[node as usize].green.is_none() {
                self.kill(node);
            }
        }
        differences
    }

    /// The old nodes outside the shared subtrees, in preorder.
    fn unshared_nodes(&self, root: u32, kept: &[Kept]) -> (Vec<u32>, Shared) {
        let moved: FxHashMap<_, _> =
            kept.iter().map(|it| ((it.old_offset, address(&it.green)), it.new_offset)).collect();
        let (mut old, mut shared) = (Vec::new(), Shared::default());
        let mut pending = vec![(root, 0)];
        while let Some((number, outer)) = pending.pop() {
            let node = &self.nodes[number as usize];
            let (offset, address) = (outer + node.offset, node.green.as_deref().map_or(0, address));
            match moved.get(&(offset, address)).filter(|_| number != root) {
                Some(&new_offset) => _ = shared.insert((new_offset, address), (number, old.len())),
                None => {
                    old.push(number);
                    let children = self.parts_of(number).iter().rev().filter(|&&part| part != NONE);
                    pending.extend(children.map(|&child| (child, offset)));
                }
            }
        }
        (old, shared)
    }

    /// For each fresh node, the old node that it continues, or [`NONE`].
    fn pair(&self, old: &[u32], tree: &NewTree<'_>) -> Vec<u32> {
        let mut numbers = vec![NONE; tree.fresh.len()];
        numbers[0] = old[0];
        let item = |shape: u32| Item { kind: self.shapes.get(shape).kind, shape };
        let old_items: Vec<_> = old.iter().map(|&node| item(self.nodes[node as usize].shape)).collect();
        let new_items: Vec<_> = tree.fresh.iter().map(|fresh| item(fresh.shape)).collect();
        let mut from = (1, 1);
        for &to in tree.anchors.iter().chain([&(old.len(), tree.fresh.len())]) {
            align(&old_items[from.0..to.0], &new_items[from.1..to.1], &mut |old_index, new_index| {
                numbers[from.1 + new_index] = old[from.0 + old_index];
            });
            from = to;
        }
        numbers
    }

    /// Notes the parts of an old node that differ, and says whether its outline does.
    fn compare(
        &mut self,
        number: u32,
        fresh: &Fresh<'_>,
        links: &[Link],
        tree: &NewTree<'_>,
        numbers: &[u32],
        differences: &mut Differences,
    ) -> bool {
        let old_shape = self.nodes[number as usize].shape;
        let (old_parts, old_pieces) = (self.parts_of(number), self.shapes.pieces(old_shape));
        let new_pieces = self.shapes.pieces(fresh.shape);
        let summary = |shape: u32| {
            let shape = self.shapes.get(shape);
            (shape.is_unit, shape.is_large, shape.interest)
        };
        let (mut parts_differ, mut summaries_differ) = (old_parts.len() != links.len(), false);
        for (index, (link, &piece)) in links.iter().zip(new_pieces).enumerate() {
            let (part, shape) = match *link {
                Link::Token => (NONE, TOKEN),
                Link::Kept { node, .. } => (node, piece),
                Link::Fresh { index, .. } => (numbers[index as usize], tree.fresh[index as usize].shape),
            };
            if old_parts.get(index) != Some(&part) || (part == NONE && old_pieces[index] != piece) {
                parts_differ = true;
                differences.aspects.push((number, Aspect::part(index)));
            } else if part != NONE {
                summaries_differ |= summary(old_pieces[index]) != summary(shape);
            }
        }
        if parts_differ || old_shape != fresh.shape {
            self.nodes[number as usize].changed = self.edits;
        }
        if parts_differ || summaries_differ {
            differences.aspects.push((number, Aspect::OUTLINE));
        }
        parts_differ || summaries_differ
    }

    /// Gives a node its new tree and parts, and its children their places.
    fn link(
        &mut self,
        number: u32,
        is_new: bool,
        fresh: &Fresh<'_>,
        links: &[Link],
        numbers: &[u32],
        differences: &mut Differences,
    ) {
        let node = &mut self.nodes[number as usize];
        if is_new {
            node.parts = self.parts.add(links.iter().map(|_| NONE));
        } else {
            node.parts = self.parts.resize(node.parts, self.shapes.get(node.shape).len, links.len() as u32);
            node.is_edited |= node.shape != fresh.shape;
            self.shapes.replace(node.shape, fresh.shape);
        }
        (node.green, node.shape, node.tokens) = (Some(fresh.green.to_owned()), fresh.shape, fresh.tokens);
        let (start, in_list) = (node.parts, self.shapes.get(fresh.shape).is_chunk);
        for (index, link) in links.iter().enumerate() {
            let (part, offset) = match *link {
                Link::Token => (NONE, 0),
                Link::Kept { node, offset } => (node, offset),
                Link::Fresh { index, offset } => (numbers[index as usize], offset),
            };
            self.parts.set(start, index, part);
            if let Some(child) = self.nodes.get_mut(part as usize) {
                if child.parent != NONE
                    && (child.parent != number || (!in_list && child.index as usize != index))
                {
                    differences.aspects.push((part, Aspect::PLACE));
                    differences.aspects.extend((child.parent != number).then_some((part, Aspect::PARENT)));
                }
                (child.parent, child.index, child.offset) = (number, index as u32, offset);
            }
        }
    }
}

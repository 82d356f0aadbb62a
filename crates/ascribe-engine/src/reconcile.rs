//! Turns the nodes of a document into those of its new tree, and says what differs.
//!
//! Instances are keyed by nodes, so a node that keeps its number keeps its results. The parser makes new
//! green nodes for the whole path from an edit to the root, and for whatever it could not reuse. If each of
//! those were a new node, typing in `f(a, b)` would lose all that is known about the function around it.
//! So the old nodes are paired with the new ones (see `align`), and only what then differs fires a signal.
//! `an_edit_at_a_new_place_leaves_the_rest_alone` fails without that.

use crate::align::{Item, align};
use crate::change::Kept;
use crate::forest::{Forest, NONE};
use crate::graph::Aspect;
use crate::nodes::Record;
use crate::shapes::TOKEN;
use crate::walk::{Fresh, Link, NewTree};
use ascribe_value::NodeRef;
use rowan::{GreenNode, GreenNodeData};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(crate) struct Differences {
    pub(crate) aspects: Vec<(u32, Aspect)>,
    pub(crate) touched: Vec<NodeRef>,
}

impl Forest {
    /// The old and the new root must have one kind.
    pub(crate) fn reconcile(&mut self, root: u32, green: &GreenNode, kept: &[Kept]) -> Differences {
        self.edits += 1;
        let (old, shared) = self.read_old(root, kept);
        let tree = self.read_new(green, &shared);
        let (mut numbers, survives) = self.pair(&old, &tree);

        // The old trees go from the top down, while the nodes below still hold theirs.
        let touched = old.iter().map(|&node| self.source(node)).collect();
        let mut differences = Differences { aspects: Vec::with_capacity(64), touched };
        for (&node, survives) in old.iter().zip(survives) {
            if !survives {
                self.kill(node);
            } else if let Some(record) = self.record_mut(node) {
                record.green = None;
            } else {
                self.unpack(node, root);
            }
        }
        let is_new: Vec<bool> = numbers.iter().map(|&number| number == NONE).collect();
        for (number, fresh) in numbers.iter_mut().zip(&tree.fresh).filter(|it| *it.0 == NONE) {
            let record = Record { parent: NONE, root, changed: self.edits, ..Record::default() };
            *number = self.add_recorded(fresh.shape, record);
        }

        // A node's outline is compared with its children's old shapes, so parents go first.
        let (mut regions, mut new_units) = (Vec::with_capacity(tree.fresh.len()), Vec::new());
        for ((fresh, &number), &is_new) in tree.fresh.iter().zip(&numbers).zip(&is_new) {
            let is_unit = fresh.parent == NONE || self.shapes.get(fresh.shape).is_unit;
            let region = if is_unit { number } else { regions[fresh.parent as usize] };
            regions.push(region);
            if !is_new && is_unit != self.is_unit(self.source(number)) {
                differences.aspects.push((number, Aspect::REGION));
                new_units.extend(Some(number).filter(|_| is_unit));
            }
            let links = &tree.links[fresh.links as usize..][..self.shapes.get(fresh.shape).len as usize];
            if !is_new && self.compare(number, fresh, links, &tree, &numbers, &mut differences) {
                differences.aspects.push((region, Aspect::REGION));
            }
            self.link(number, fresh, links, &numbers, &mut differences);
        }
        for ((fresh, &number), &is_new) in tree.fresh.iter().zip(&numbers).zip(&is_new).rev() {
            self.measure(number);
            if self.nearest_record(number).changed != self.edits {
                continue;
            }
            if !is_new {
                differences.aspects.push((number, Aspect::DEEP));
            }
            if fresh.parent != NONE {
                self.note_change(numbers[fresh.parent as usize]);
            }
        }
        self.spread_places(&mut differences.aspects, new_units);
        differences
    }

    /// [`Aspect::PLACE`] stands for the whole way up to the next unit, so it also changes below a node that moves,
    /// and below those that have just become units.
    fn spread_places(&self, aspects: &mut Vec<(u32, Aspect)>, new_units: Vec<u32>) {
        let mut pending: Vec<u32> =
            aspects.iter().filter(|it| it.1 == Aspect::PLACE).map(|it| it.0).collect();
        let mut moved: FxHashSet<u32> = pending.iter().copied().collect();
        pending.retain(|&node| !self.is_unit(self.source(node)));
        pending.extend(new_units);
        while let Some(node) = pending.pop() {
            for child in self.children_of(node).filter(|&child| moved.insert(child)) {
                aspects.push((child, Aspect::PLACE));
                pending.extend(Some(child).filter(|&child| !self.is_unit(self.source(child))));
            }
        }
    }

    fn note_change(&mut self, number: u32) {
        let edit = self.edits;
        if let Some(record) = self.record_mut(number) {
            record.changed = edit;
        }
    }

    /// For each fresh node, the old node that it continues or [`NONE`]; for each old node, whether one does.
    fn pair(&self, old: &[u32], tree: &NewTree<'_>) -> (Vec<u32>, Vec<bool>) {
        let (mut numbers, mut survives) = (vec![NONE; tree.fresh.len()], vec![false; old.len()]);
        (numbers[0], survives[0]) = (old[0], true);
        let item = |shape: u32| Item { kind: self.shapes.get(shape).kind, shape };
        let old_items: Vec<_> = old.iter().map(|&node| item(self.nodes[node as usize].shape)).collect();
        let new_items: Vec<_> = tree.fresh.iter().map(|fresh| item(fresh.shape)).collect();
        let mut from = (1, 1);
        for &to in tree.anchors.iter().chain([&(old.len(), tree.fresh.len())]) {
            align(&old_items[from.0..to.0], &new_items[from.1..to.1], &mut |old_index, new_index| {
                numbers[from.1 + new_index] = old[from.0 + old_index];
                survives[from.0 + old_index] = true;
            });
            from = to;
        }
        (numbers, survives)
    }

    /// Notes the parts of an old node that differ, and says whether its outline does.
    fn compare(
        &mut self,
        number: u32,
        fresh: &Fresh<'_>,
        links: &[Link<'_>],
        tree: &NewTree<'_>,
        numbers: &[u32],
        differences: &mut Differences,
    ) -> bool {
        let old_shape = self.nodes[number as usize].shape;
        let (old_parts, old_pieces) =
            (self.parts_of(self.nearest_record(number)), self.shapes.pieces(old_shape));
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
            } else if part != NONE && old_pieces[index] != shape {
                summaries_differ |= summary(old_pieces[index]) != summary(shape);
            }
        }
        if parts_differ || old_shape != fresh.shape {
            self.note_change(number);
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
        fresh: &Fresh<'_>,
        links: &[Link<'_>],
        numbers: &[u32],
        differences: &mut Differences,
    ) {
        self.reshape(number, fresh.shape);
        let in_list = self.shapes.get(fresh.shape).is_chunk;
        let Some(record) = self.record_mut(number) else { return };
        record.green = Some(fresh.green.to_owned());
        let (start, root) = (record.parts, record.root);
        for (index, link) in links.iter().enumerate() {
            let (part, offset) = match *link {
                Link::Token => (NONE, 0),
                Link::Kept { node, offset, .. } => (node, offset),
                Link::Fresh { index, offset } => (numbers[index as usize], offset),
            };
            self.parts.set(start, index, part);
            if part == NONE {
                continue;
            }
            let (old_parent, old_index) = self.place_of(part);
            let has_moved = old_parent != number || old_index as usize != index;
            if has_moved && old_parent != NONE && (old_parent != number || !in_list) {
                differences.aspects.push((part, Aspect::PLACE));
                differences.aspects.extend((old_parent != number).then_some((part, Aspect::PARENT)));
            }
            if has_moved && let Link::Kept { green, .. } = *link {
                self.unpack_kept(part, root, green);
            }
            if let Some(child) = self.record_mut(part) {
                (child.parent, child.index, child.offset) = (number, index as u32, offset);
            }
        }
    }

    /// Gives the top of a shared subtree a record, if it has none.
    fn unpack_kept(&mut self, number: u32, root: u32, green: &GreenNodeData) {
        if self.record(number).is_some() {
            return;
        }
        self.unpack(number, root);
        if let Some(record) = self.record_mut(number) {
            record.green = Some(green.to_owned());
        }
        self.measure(number);
    }
}

//! Where nodes and tokens stand in the text. No instance depends on this.

use crate::forest::{Forest, NONE, number};
use crate::nodes::Form;
use ascribe_value::NodeRef;
use rowan::{GreenNodeData, NodeOrToken};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;

/// The offsets of units, remembered so that many ranges in a deep tree take linear time in all.
pub type Offsets = FxHashMap<NodeRef, u32>;

impl Forest {
    /// From a node's first token to its last. Without any, the end of the token before it.
    pub fn range(&self, node: NodeRef, offsets: &mut Offsets) -> Range<usize> {
        let (first, last) = self.tokens(number(node), self.green(number(node)).0);
        if first == last {
            let end = self.place(node).map_or(0, |(parent, index)| self.end_before(parent, index, offsets));
            return end..end;
        }
        let offset = self.offset(node, offsets);
        offset + first as usize..offset + last as usize
    }

    /// The range of a node's part; for an empty one, the end of the token before it.
    pub fn part_range(&self, node: NodeRef, index: usize, offsets: &mut Offsets) -> Range<usize> {
        match self.part_ranges(node).nth(index).filter(|range| !range.is_empty()) {
            Some(range) => {
                let offset = self.offset(node, offsets);
                offset + range.start..offset + range.end
            }
            None => {
                let end = self.end_before(node, index, offsets);
                end..end
            }
        }
    }

    /// The nodes whose range holds a byte, from the root down. Of two, the one that starts there wins.
    pub fn nodes_at(&self, root: NodeRef, byte: usize) -> Vec<NodeRef> {
        let mut path = vec![root];
        let mut start = 0;
        loop {
            let node = path[path.len() - 1];
            let mut found = None;
            for (index, (offset, range)) in self.placed_parts(node).enumerate() {
                if !range.is_empty()
                    && (start + range.start..=start + range.end).contains(&byte)
                    && let Some(child) = self.child_at(number(node), index)
                {
                    found = Some((child, offset));
                }
            }
            let Some((child, offset)) = found else { return path };
            start += offset;
            path.push(self.source(child));
        }
    }

    /// The green node of a live node, and its offset in the nearest node that has a record, which may be itself.
    pub(crate) fn green(&self, number: u32) -> (&GreenNodeData, u32) {
        match self.nodes[number as usize].form() {
            Form::Recorded { record, .. } => {
                (self.records[record].green.as_deref().expect("a live node has a tree"), 0)
            }
            Form::Packed { distance, index, .. } => {
                let (parent, start) = self.green(number - distance);
                match self.layout.parts(parent).nth(index as usize) {
                    Some((offset, NodeOrToken::Node(green))) => (green, start + offset),
                    _ => unreachable!("a tree has the parts of its shape"),
                }
            }
        }
    }

    /// Where a node starts, with its leading trivia.
    fn offset(&self, node: NodeRef, offsets: &mut Offsets) -> usize {
        const LONG_WALK: usize = 64;
        let mut passed = SmallVec::<[(NodeRef, u32); 4]>::new();
        let mut number = number(node);
        let (mut sum, mut steps) = (self.green(number).1, 0);
        while number != NONE {
            let Form::Recorded { record, is_unit } = self.nodes[number as usize].form() else {
                number = self.place_of(number).0;
                continue;
            };
            steps += 1;
            if steps > LONG_WALK && is_unit {
                let unit = self.source(number);
                if let Some(known) = offsets.get(&unit) {
                    sum += known;
                    break;
                }
                passed.push((unit, sum));
            }
            sum += self.records[record].offset;
            number = self.records[record].parent;
        }
        offsets.extend(passed.into_iter().map(|(unit, below)| (unit, sum - below)));
        sum as usize
    }

    fn end_before(&self, mut node: NodeRef, mut index: usize, offsets: &mut Offsets) -> usize {
        loop {
            if let Some(before) = self.part_ranges(node).take(index).filter(|range| !range.is_empty()).last()
            {
                return self.offset(node, offsets) + before.end;
            }
            let Some(place) = self.place(node) else { return 0 };
            (node, index) = place;
        }
    }

    /// The ranges of a node's parts, from its own start.
    pub(crate) fn part_ranges(&self, node: NodeRef) -> impl Iterator<Item = Range<usize>> {
        self.placed_parts(node).map(|(_, range)| range)
    }

    /// For each part of a node, where it starts with its leading trivia, and its range.
    fn placed_parts(&self, node: NodeRef) -> impl Iterator<Item = (usize, Range<usize>)> {
        let mut children = self.children_of(number(node));
        self.layout.parts(self.green(number(node)).0).map_while(move |(start, part)| {
            let (first, last) = match part {
                NodeOrToken::Token(token) => (0, token.text_len().into()),
                NodeOrToken::Node(green) => self.tokens(children.next()?, green),
            };
            Some((start as usize, (start + first) as usize..(start + last) as usize))
        })
    }

    /// From the start of a node to its first token and to the end of its last; equal if it has none.
    pub(crate) fn tokens(&self, number: u32, green: &GreenNodeData) -> (u32, u32) {
        match self.record(number) {
            Some(record) => record.tokens,
            None => self.find_tokens(green, &[]),
        }
    }

    /// Notes in a node's record where its tokens are. The records of its children must say so already.
    pub(crate) fn measure(&mut self, number: u32) {
        let tokens = self.find_tokens(self.green(number).0, self.parts_of(self.nearest_record(number)));
        if let Some(record) = self.record_mut(number) {
            record.tokens = tokens;
        }
    }

    /// `parts` is empty for a packed node.
    fn find_tokens(&self, green: &GreenNodeData, parts: &[u32]) -> (u32, u32) {
        let Some(before) = self.margin::<false>(green, parts) else { return (0, 0) };
        (before, u32::from(green.text_len()) - self.margin::<true>(green, parts).unwrap_or(0))
    }

    /// The bytes between one end of a node and its nearest token. It recurses only into packed nodes.
    fn margin<const FROM_END: bool>(&self, green: &GreenNodeData, parts: &[u32]) -> Option<u32> {
        let (mut children, mut parts, mut passed) = (green.children(), parts.iter(), 0);
        loop {
            let child = if FROM_END { children.next_back()? } else { children.next()? };
            let len = u32::from(child.text_len());
            if !self.layout.is_trivia(child.kind()) {
                let part = if FROM_END { parts.next_back() } else { parts.next() };
                let margin = match child {
                    _ if len == 0 => None,
                    NodeOrToken::Token(_) => Some(0),
                    NodeOrToken::Node(child) => match part.and_then(|&part| self.record(part)) {
                        Some(record) if record.tokens.0 == record.tokens.1 => None,
                        Some(record) if FROM_END => Some(len - record.tokens.1),
                        Some(record) => Some(record.tokens.0),
                        None => self.margin::<FROM_END>(child, &[]),
                    },
                };
                if let Some(margin) = margin {
                    return Some(passed + margin);
                }
            }
            passed += len;
        }
    }
}

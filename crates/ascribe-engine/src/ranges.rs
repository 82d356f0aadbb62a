//! Where nodes and tokens stand in the text. No instance depends on this.

use crate::forest::{Forest, NONE};
use ascribe_value::NodeRef;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;

/// The offsets of units, remembered so that many ranges in a deep tree take linear time in all.
pub type Offsets = FxHashMap<NodeRef, u32>;

impl Forest {
    /// From a node's first token to its last. Without any, the end of the token before it.
    pub fn range(&self, node: NodeRef, offsets: &mut Offsets) -> Range<usize> {
        let (first, last) = self.node(node).tokens;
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
            let holds = |&child: &NodeRef| {
                let node = self.node(child);
                let (first, last) =
                    (start + node.offset + node.tokens.0, start + node.offset + node.tokens.1);
                first < last && (first as usize..=last as usize).contains(&byte)
            };
            let Some(child) = self.children(path[path.len() - 1]).rev().find(holds) else { return path };
            start += self.node(child).offset;
            path.push(child);
        }
    }

    /// Where a node starts, with its leading trivia.
    fn offset(&self, mut node: NodeRef, offsets: &mut Offsets) -> usize {
        const LONG_WALK: usize = 64;
        let mut passed = SmallVec::<[(NodeRef, u32); 4]>::new();
        let (mut sum, mut steps) = (0, 0);
        while self.node(node).parent != NONE {
            steps += 1;
            if steps > LONG_WALK && self.shape(node).is_unit {
                if let Some(known) = offsets.get(&node) {
                    sum += known;
                    break;
                }
                passed.push((node, sum));
            }
            sum += self.node(node).offset;
            node = self.source(self.node(node).parent);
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
    fn part_ranges(&self, node: NodeRef) -> impl Iterator<Item = Range<usize>> {
        let mut parts = self.parts_of(node.index() as u32).iter();
        let mut end = 0;
        self.node(node).green.iter().flat_map(|green| green.children()).filter_map(move |child| {
            let start = end;
            end += usize::from(child.text_len());
            if self.layout.is_trivia(child.kind()) {
                return None;
            }
            Some(match *parts.next()? {
                NONE => start..end,
                part => {
                    let (first, last) = self.nodes[part as usize].tokens;
                    start + first as usize..start + last as usize
                }
            })
        })
    }
}

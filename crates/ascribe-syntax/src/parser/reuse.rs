//! Offers the parser the old nodes that an edit has left intact.
//!
//! The parser is deterministic. Begun in the same state on the same tokens, with the same token after them
//! and no error among them, it would build the same node again.

use std::ops::Range;

use rowan::GreenNodeData;

use super::chunks::{Balancer, Edge};
use super::cursor::{Cursor, full_start};
use crate::limits::LOOKAHEAD_BYTES;
use crate::tables::State;
use crate::{Parse, Reused, Syntax};

#[derive(Clone, Copy)]
pub(super) struct Edit {
    pub(super) start: usize,
    pub(super) old_end: usize,
    pub(super) new_end: usize,
}

impl Edit {
    fn old_offset(self, new: usize) -> Option<usize> {
        if new >= self.new_end {
            Some(new - self.new_end + self.old_end)
        } else {
            (new < self.start).then_some(new)
        }
    }

    /// At an insertion, an old offset may end up on either side.
    fn new_offsets(self, old: usize) -> impl Iterator<Item = usize> {
        let after = old.checked_sub(self.old_end).map(|distance| self.new_end + distance);
        (old <= self.start).then_some(old).into_iter().chain(after)
    }
}

pub(super) struct OldTree<'a> {
    parse: &'a Parse,
    edit: Edit,
    /// The old text whose tokens the edit may have changed, with their leading trivia.
    damage: Range<usize>,
    /// From the root inwards. It only moves forward.
    path: Vec<Cursor<'a>>,
    reused: Vec<Reused>,
}

pub(super) struct Offer<'a> {
    pub(super) node: &'a GreenNodeData,
    /// The state that the parser must be in to take it.
    pub(super) state: State,
    pub(super) continues_list: bool,
    offset: usize,
}

impl<'a> OldTree<'a> {
    pub(super) fn new(syntax: &'a Syntax, parse: &'a Parse, edit: Edit) -> OldTree<'a> {
        let near = edit.start.saturating_sub(LOOKAHEAD_BYTES);
        let far =
            parse.long_lookaheads.iter().find(|read| read.end > edit.start).map_or(near, |read| read.start);
        let damage = full_start(syntax, &parse.green, near.min(far))..edit.old_end;
        OldTree { parse, edit, damage, path: vec![Cursor::new(syntax, &parse.green)], reused: Vec::new() }
    }

    /// The largest intact node not yet opened that starts at `new_offset`.
    pub(super) fn offer(&mut self, new_offset: usize, balancer: &mut Balancer<'a>) -> Option<Offer<'a>> {
        let offset = self.edit.old_offset(new_offset)?;
        // A token that moves to or from the start of the file may lex differently.
        if (offset == 0) != (new_offset == 0) {
            return None;
        }
        loop {
            let cursor = self.path.last_mut()?;
            if cursor.child.is_none() {
                self.path.pop();
                self.path.last_mut()?.advance();
            } else if cursor.end() <= offset {
                cursor.advance();
            } else {
                let node = cursor.node().filter(|_| cursor.offset <= offset)?;
                let range = cursor.offset..cursor.end();
                let offer =
                    Offer { node, state: cursor.state, continues_list: cursor.continues_list(node), offset };
                if range.start == offset && self.is_intact(&range) {
                    return Some(offer);
                }
                self.open(node, balancer);
            }
        }
    }

    /// Goes into `node`, the one last offered.
    pub(super) fn open(&mut self, node: &'a GreenNodeData, balancer: &mut Balancer<'a>) {
        let Some(outer) = self.path.last() else { return };
        let inner = outer.enter(node);
        if inner.is_in_chunk() && !outer.is_in_chunk() {
            let starts = self.edit.new_offsets(outer.offset).map(Edge::Start);
            balancer.remember(node, starts.chain(self.edit.new_offsets(outer.end()).map(Edge::End)));
        }
        self.path.push(inner);
    }

    pub(super) fn take(&mut self, offer: &Offer<'a>, new_offset: usize) {
        let (old_offset, new_offset) = (offer.offset as u32, new_offset as u32);
        self.reused.push(Reused { old_offset, new_offset, green: offer.node.to_owned() });
    }

    /// A node that ends where damage starts was finished on a damaged token.
    fn is_intact(&self, node: &Range<usize>) -> bool {
        let avoids = |damage: &Range<usize>| node.end < damage.start || node.start >= damage.end;
        let recoveries = &self.parse.recoveries;
        avoids(&self.damage)
            && recoveries
                .get(recoveries.partition_point(|recovery| recovery.end <= node.start))
                .is_none_or(avoids)
    }

    /// The old nodes that are in the new tree. Adds the long look-aheads in them to those of the new tokens.
    pub(super) fn finish(
        self,
        balancer: &Balancer<'_>,
        long_lookaheads: &mut Vec<Range<usize>>,
    ) -> Vec<Reused> {
        for read in &self.parse.long_lookaheads {
            let before = self.reused.partition_point(|node| node.old_offset as usize <= read.start);
            if let Some(node) = self.reused[..before].last()
                && let inside = read.start - node.old_offset as usize
                && inside < node.green.text_len().into()
            {
                let start = node.new_offset as usize + inside;
                long_lookaheads.push(start..start + read.len());
            }
        }
        long_lookaheads.sort_by_key(|read| read.start);
        long_lookaheads.dedup();

        let mut kept = Vec::with_capacity(self.reused.len());
        let mut pending = self.reused;
        while let Some(node) = pending.pop() {
            if !balancer.was_dissolved(&node.green) {
                kept.push(node);
                continue;
            }
            let (mut old_offset, mut new_offset) = (node.old_offset, node.new_offset);
            for child in node.green.children() {
                let len = u32::from(child.text_len());
                if let Some(child) = child.into_node().filter(|_| len > 0) {
                    pending.push(Reused { old_offset, new_offset, green: child.to_owned() });
                }
                (old_offset, new_offset) = (old_offset + len, new_offset + len);
            }
        }
        kept.reverse();
        kept
    }
}

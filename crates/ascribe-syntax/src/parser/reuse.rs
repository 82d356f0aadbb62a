//! Offers the parser the old nodes that an edit has left intact.
//!
//! The parser is deterministic. Begun in the same state and lexical frame on the same text, with the same token
//! after it and no error within, it would build the same node again. If it raced branches in the node, each race must
//! lie within it, and must not have looked at the stack below it or at the edit.

use std::ops::Range;

use rowan::{GreenNodeData, NodeOrToken};

use super::Parser;
use super::chunks::{Balancer, Edge};
use super::context::Contexts;
use super::cursor::{Cursor, Walk, full_start};
use super::stretches::Shift;
use super::text::Text;
use super::words::Line;
use crate::limits::LOOKAHEAD_BYTES;
use crate::{Parse, Reused, Syntax};

#[derive(Clone, Copy)]
pub(super) struct Edit {
    pub(super) start: usize,
    pub(super) old_end: usize,
    pub(super) new_end: usize,
}

impl Edit {
    pub(super) fn old_offset(self, new: usize) -> Option<usize> {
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

    /// Tells the balancer of the old list, if that is what the cursor is about to enter.
    pub(super) fn opening<'a>(self, cursor: &Cursor<'a>, balancer: &mut Balancer<'a>) {
        if let Some(root) = cursor.node().filter(|_| cursor.is_at_list()) {
            let starts = self.new_offsets(cursor.offset).map(Edge::Start);
            balancer.remember(root, starts.chain(self.new_offsets(cursor.end()).map(Edge::End)));
        }
    }
}

pub(super) struct OldTree<'a> {
    syntax: &'a Syntax,
    pub(super) parse: &'a Parse,
    pub(super) edit: Edit,
    /// The old text whose tokens the edit may have changed, with their leading trivia.
    pub(super) damage: Range<usize>,
    /// The start of the first token that read the edited text from afar, or else of the edit.
    pub(super) first_reader: usize,
    pub(super) walk: Walk<'a>,
    pub(super) reused: Vec<Reused>,
    /// Comparing stacks is not tried again before this offset, so that it takes linear time in all.
    pub(super) next_comparison: usize,
}

impl<'a> OldTree<'a> {
    pub(super) fn new(syntax: &'a Syntax, parse: &'a Parse, edit: Edit) -> OldTree<'a> {
        let near = edit.start.saturating_sub(LOOKAHEAD_BYTES);
        let far = parse.long_lookaheads.iter().find(|read| read.end > edit.start);
        let first_reader = far.map_or(edit.start, |read| read.start.min(edit.start));
        let damage = full_start(syntax, &parse.green, near.min(first_reader))..edit.old_end;
        let walk = Walk::new(syntax, &parse.green, Text::new(syntax, &parse.text, ""));
        let (reused, next_comparison) = (Vec::new(), edit.new_end);
        OldTree { syntax, parse, edit, damage, first_reader, walk, reused, next_comparison }
    }

    /// Goes to the largest intact node not yet opened that starts at `new_offset`.
    pub(super) fn offer(
        &mut self,
        new_offset: usize,
        contexts: &mut Contexts<'_>,
        balancer: &mut Balancer<'a>,
    ) -> Option<&'a GreenNodeData> {
        // A token that moves to or from the start of the file may lex differently.
        let offset = self.edit.old_offset(new_offset).filter(|&offset| (offset == 0) == (new_offset == 0))?;
        loop {
            let cursor = self.walk.cursor();
            if cursor.child.is_none() {
                if !self.walk.leave() {
                    return None;
                }
                self.walk.advance(contexts);
            } else if cursor.end() <= offset {
                self.walk.advance(contexts);
            } else {
                let node = cursor.node().filter(|_| cursor.offset <= offset)?;
                if cursor.offset == offset && self.is_intact(offset..cursor.end()) {
                    return Some(node);
                }
                self.open(node, balancer);
            }
        }
    }

    /// Goes into `node`, the one last offered.
    pub(super) fn open(&mut self, node: &'a GreenNodeData, balancer: &mut Balancer<'a>) {
        self.edit.opening(self.walk.cursor(), balancer);
        self.walk.enter(node);
    }

    /// A node that ends where damage starts was finished on a damaged token.
    fn is_intact(&self, node: Range<usize>) -> bool {
        let avoids = |damage: Range<usize>| node.end < damage.start || node.start >= damage.end;
        let (stretches, next_recovery) = (&self.parse.stretches, self.parse.next_recovery(node.start));
        if !avoids(self.damage.clone()) || next_recovery.is_some_and(|it| !avoids(it.repaired..it.span.end)) {
            return false;
        }
        let is_contained = stretches.over(node.clone()).is_none_or(|within| {
            let (start, end) = (within.start as usize, within.end as usize);
            (start > node.start || start == node.start && !within.builds_first)
                && end <= node.end
                && within.lowest as usize >= self.walk.levels.len()
                && (node.start >= self.edit.old_end || within.read as usize <= self.edit.start)
        });
        is_contained && stretches.over(node.end..node.end + 1).is_none_or(|after| !after.builds_first)
    }

    /// Notes that the walk's child is in the new tree, if it is a node with text.
    pub(super) fn claim(&mut self, new_offset: usize) {
        let cursor = self.walk.cursor();
        if let Some(node) = cursor.child.and_then(|child| child.into_node())
            && node.text_len() > 0.into()
        {
            let (old_offset, new_offset) = (cursor.offset as u32, new_offset as u32);
            let reused = Reused { old_offset, new_offset, green: node.to_owned() };
            // The stack unwraps an item of a list of tokens.
            if node.kind() == self.syntax.grammar.token_item_kind() {
                self.reused.extend(children(&reused));
            } else {
                self.reused.push(reused);
            }
        }
    }

    /// Forgets what the parser has taken after `new_offset`, and offers it again.
    pub(super) fn rewind(&mut self, new_offset: usize, balancer: &mut Balancer<'_>) {
        self.settle(balancer);
        let reaches_past =
            |it: &mut Reused| it.new_offset as usize + usize::from(it.green.text_len()) > new_offset;
        while let Some(node) = self.reused.pop_if(reaches_past) {
            if (node.new_offset as usize) < new_offset {
                self.reused.extend(children(&node));
            }
        }
        self.walk = Walk::new(self.syntax, &self.parse.green, Text::new(self.syntax, &self.parse.text, ""));
        self.next_comparison = self.edit.new_end;
    }

    /// Replaces each claimed node that has since been taken apart by its children.
    pub(super) fn settle(&mut self, balancer: &mut Balancer<'_>) {
        let dissolved = balancer.take_dissolved();
        let mut pending = std::mem::take(&mut self.reused);
        self.reused.reserve(pending.len());
        while let Some(node) = pending.pop() {
            if dissolved.contains(&std::ptr::from_ref(&*node.green)) {
                pending.extend(children(&node));
            } else {
                self.reused.push(node);
            }
        }
        self.reused.reverse();
    }
}

/// The child nodes that have text.
fn children(node: &Reused) -> impl Iterator<Item = Reused> {
    let mut passed = 0;
    node.green.children().filter_map(move |child| {
        let (old_offset, new_offset) = (node.old_offset + passed, node.new_offset + passed);
        passed += u32::from(child.text_len());
        let green = child.into_node().filter(|child| child.text_len() > 0.into())?.to_owned();
        Some(Reused { old_offset, new_offset, green })
    })
}

impl<'a> Parser<'a> {
    /// Takes the node last offered, if the parser is as it was when it began that node.
    pub(super) fn take(&mut self, node: &'a GreenNodeData) -> bool {
        let Some(old) = &mut self.old else { return false };
        let (then, now, contexts) = (old.walk.top(), self.stack.top(), &self.scout.contexts);
        let has_layout = self.syntax.vocabulary.has_layout;
        if then.state != now.state
            || contexts.frame(then.context) != contexts.frame(now.context)
            || has_layout && old.walk.line() != self.line
        {
            return false;
        }
        let (cursor, start) = (old.walk.cursor(), self.stack.end());
        let range = cursor.offset..cursor.end();
        let levels = self.stack.levels.len() as i32 - old.walk.levels.len() as i32;
        self.stack.push_old(
            NodeOrToken::Node(node),
            cursor.continues_list(),
            now.context,
            start + range.len(),
        );
        old.claim(start);
        self.carry_over(range.clone(), Shift { bytes: start as i32 - range.start as i32, levels });
        self.go_to(
            self.stack.end(),
            if has_layout { Line::after(self.syntax, NodeOrToken::Node(node)) } else { None },
        );
        true
    }

    /// Keeps the races and the long look-aheads of a range of the old text.
    pub(super) fn carry_over(&mut self, range: Range<usize>, shift: Shift) {
        let Some(OldTree { parse, .. }) = self.old else { return };
        self.stretches.copy(&parse.stretches, range.clone(), shift);
        let reads = &parse.long_lookaheads;
        let reads = reads[reads.partition_point(|read| read.start < range.start)..].iter();
        let moved = |offset: usize| offset.wrapping_add_signed(shift.bytes as isize);
        let reads = reads.take_while(|read| read.start < range.end);
        self.input.long_lookaheads.extend(reads.map(|read| moved(read.start)..moved(read.end)));
    }
}

//! Takes the old tree as it is before an edit, and again once the parser has got over the edit.
//!
//! Just after it has shifted a word, the parser is nothing but its stack and its place, unless it is in the middle of
//! a race or a recovery. So a reparse can start at such a point before the edit, with the stack that a walk of the old
//! tree gives. And at such a point after the edit, a stack that equals the old one means that all the rest would come
//! out the same, races and recoveries included. `a_keystroke_repeats_no_distant_recovery` is the test.

use super::Parser;
use super::context::Contexts;
use super::reuse::{Edit, OldTree};
use super::stack::{Level, Stack};
use super::stretches::Shift;
use super::text::Text;
use super::words::Line;
use crate::grammar::{Builds, Rule};

impl<'a> OldTree<'a> {
    /// The last point up to which nothing that the parser did has read the edited text.
    fn restart(&self) -> usize {
        let (recoveries, stretches) = (&self.parse.recoveries, &self.parse.stretches);
        let recovery = recoveries.iter().find(|it| it.read > self.first_reader).map(|it| it.span.start);
        let race = stretches.first_reading_past(self.edit.start);
        let mut offset = [recovery, race].into_iter().flatten().fold(self.damage.start, usize::min);
        loop {
            let recovery = self.parse.next_recovery(offset);
            let race = stretches.over(offset..offset).map(|it| it.start as usize);
            match recovery.map(|it| it.span.start).into_iter().chain(race).min() {
                Some(start) if start < offset => offset = start,
                _ => return offset,
            }
        }
    }

    /// Pushes the walk's child and passes it. `shift` is how far it has moved.
    fn pass(&mut self, stack: &mut Stack<'a>, contexts: &mut Contexts<'_>, shift: isize) {
        let cursor = self.walk.cursor();
        let Some(child) = cursor.child else { return };
        let (start, end) =
            (cursor.offset.wrapping_add_signed(shift), cursor.end().wrapping_add_signed(shift));
        let (continues_list, list) = (cursor.continues_list(), cursor.list());
        self.claim(start);
        let ends_entry = self.walk.advance(contexts);
        stack.push_old(child, continues_list, self.walk.top().context, end);
        if ends_entry {
            finish_entry(stack, list);
        }
    }

    /// Passes the walk's child, which is on the stack already.
    fn pass_built(&mut self, stack: &mut Stack<'a>, contexts: &mut Contexts<'_>) {
        let list = self.walk.cursor().list();
        if self.walk.advance(contexts) {
            finish_entry(stack, list);
        }
    }
}

/// Reduces by the complete rule of the top state that `fits`.
fn reduce_by(stack: &mut Stack<'_>, fits: impl Fn(&Rule) -> bool) {
    let (grammar, kernel) = (&stack.syntax.grammar, stack.syntax.tables.kernel(stack.state()));
    let item = kernel.iter().find(|item| item.is_complete(grammar) && fits(&grammar.rules[item.rule]));
    stack.reduce(item.expect("the stack is that on which the old node was built").rule);
}

fn finish_entry(stack: &mut Stack<'_>, list: Option<(usize, bool)>) {
    reduce_by(stack, |rule| Some((rule.left, rule.continues_list())) == list);
}

/// Recovery also goes by how the lines of the open phrases are indented, and by whether they are its own. `pairs` are
/// the levels of the old stack and the new one, from the top down.
fn are_laid_out_alike<'l>(
    old: &Text<'_>,
    new: &Text<'_>,
    edit: Edit,
    mut pairs: impl Iterator<Item = (&'l Level, &'l Level)>,
) -> bool {
    let mut top_lines = None;
    pairs.all(|(then, now)| {
        let (then, now) = (then.offset as usize, now.offset as usize);
        let lines = (old.line_before(then), new.line_before(now));
        let top = *top_lines.get_or_insert(lines);
        (lines.0 == top.0) == (lines.1 == top.1)
            && (then == now && now < edit.start
                || old.indentation_before(then) == new.indentation_before(now))
    })
}

impl Parser<'_> {
    /// Puts the parser where it was before it first read the edited text.
    pub(super) fn restore_prefix(&mut self) {
        let Some(old) = &mut self.old else { return };
        let (offset, contexts) = (old.restart(), &mut self.scout.contexts);
        if offset == 0 {
            return;
        }
        loop {
            let cursor = old.walk.cursor();
            if cursor.end() < offset {
                old.pass(&mut self.stack, contexts, 0);
            } else if let Some(node) = cursor.node() {
                old.open(node, &mut self.stack.balancer);
            } else {
                break;
            }
        }
        let (token, level) =
            old.walk.cursor().child.zip(old.walk.level_after(contexts)).expect("a word ends here");
        old.claim(old.walk.cursor().offset);
        self.stack.push_old(token, false, level.context, offset);
        self.recoveries.extend_from_slice(old.parse.split_recoveries(offset).0);
        self.carry_over(0..offset, Shift::default());
        self.go_to(offset, Some(Line::Running));
    }

    /// If the parser, which has just shifted a word, is as it was at that word before, takes the rest of the old tree.
    pub(super) fn splice_suffix(&mut self) -> bool {
        let Some((offset, old_levels)) = self.rejoins() else { return false };
        let Some(old) = &mut self.old else { return false };
        let (parse, shift) = (old.parse, self.stack.end() as isize - offset as isize);
        let moves_lines = parse.text.len_lines() != self.scout.text.rope.len_lines();
        for recovery in parse.split_recoveries(offset).1 {
            let rope = self.scout.text.rope;
            self.recoveries.push(recovery.moved(shift, &old_levels, &self.stack.levels, moves_lines, rope));
        }

        let (stack, contexts) = (&mut self.stack, &mut self.scout.contexts);
        old.pass_built(stack, contexts);
        loop {
            let cursor = old.walk.cursor();
            if cursor.child.is_some() {
                old.pass(stack, contexts, shift);
                continue;
            }
            let (kind, is_chunk) = (cursor.parent.kind(), cursor.list().is_some());
            if !old.walk.leave() {
                break;
            }
            if !is_chunk {
                reduce_by(stack, |rule| matches!(rule.builds, Builds::Node { kind: own, .. } if own == kind));
            }
            old.pass_built(stack, contexts);
        }
        self.carry_over(offset..usize::MAX, Shift { bytes: shift as i32, levels: 0 });
        true
    }

    /// The offset in the old text and the old stack, if the two parses meet here.
    fn rejoins(&mut self) -> Option<(usize, Vec<Level>)> {
        let (new_offset, barrier) = (self.stack.end(), self.barrier());
        let old = self.old.as_mut().filter(|old| new_offset >= old.next_comparison)?;
        let offset = old.edit.old_offset(new_offset).filter(|&offset| offset > 0)?;
        let next = old.parse.next_recovery(offset);
        // A recovery may have gone back as far as the last one, and would go further without it.
        let is_clear =
            next.is_none_or(|it| it.span.start > offset || it.span.start == offset && barrier == new_offset);
        if !is_clear || old.parse.stretches.over(offset..offset).is_some() {
            return None;
        }
        let (edit, contexts) = (old.edit, &mut self.scout.contexts);
        old.walk.seek(offset, contexts, |cursor| edit.opening(cursor, &mut self.stack.balancer));
        let (cursor, levels) = (old.walk.cursor(), &self.stack.levels);
        if cursor.end() != offset || cursor.offset == offset || old.walk.levels.len() + 1 != levels.len() {
            return None;
        }
        let shifted = old.walk.level_after(contexts)?;
        let pairs = || old.walk.levels.iter().chain([&shifted]).rev().zip(levels.iter().rev());
        if let Some(compared) = pairs().position(|(then, now)| !then.equals(*now)) {
            old.next_comparison = new_offset + compared;
            return None;
        }
        if next.is_some() && !are_laid_out_alike(old.walk.text(), &self.scout.text, edit, pairs()) {
            old.next_comparison = new_offset + levels.len();
            return None;
        }
        Some((offset, [&old.walk.levels[..], &[shifted]].concat()))
    }
}

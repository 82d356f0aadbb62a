//! What a parse remembers of each recovery, so that a reparse need not repeat it.

use std::ops::Range;
use std::sync::Arc;

use ropey::Rope;

use super::opener::Opener;
use crate::SyntaxError;
use crate::limits::MAX_BRANCHES;
use crate::parser::scout::Move;
use crate::parser::stack::Level;

#[derive(Clone, Debug)]
pub(crate) struct Recovery {
    /// From the earliest word that it considered to the end of the word at which parsing resumed. The end of the
    /// file counts as one byte.
    pub(crate) span: Range<usize>,
    /// Where in the span the repair starts.
    pub(crate) repaired: usize,
    /// The end of the text that decided it.
    pub(in crate::parser) read: usize,
    /// The end of the last good word. An error is not reported if that is before an earlier one's `silent_until`.
    pub(super) offset: usize,
    pub(super) silent_until: usize,
    pub(super) error: SyntaxError,
    pub(super) unclosed: Option<Unclosed>,
}

/// What it takes to word a message again when its opener has moved to another line.
#[derive(Clone, Debug)]
pub(super) struct Unclosed {
    pub(super) opener: Opener,
    /// The length of the message without the part about the opener.
    pub(super) plain_len: usize,
    /// The line that the message names.
    pub(super) line: Option<usize>,
}

impl Recovery {
    /// For a race that had too many branches, and went on with one of them.
    pub(in crate::parser) fn overflow(span: Range<usize>, read: usize, moves: &[Move]) -> Recovery {
        let last =
            moves.iter().rev().find_map(|it| if let Move::Shift(word) = it { Some(word) } else { None });
        let range = last.map_or(span.start..span.start, |word| word.start..word.end);
        let message =
            format!("the text up to here can be read in more than the limit of {MAX_BRANCHES} ways");
        let error = SyntaxError { range, message: message.into() };
        Recovery {
            repaired: span.start,
            read,
            offset: span.end,
            silent_until: span.end + 1,
            error,
            unclosed: None,
            span,
        }
    }

    /// Names the opener if it is on an earlier line than the error.
    pub(super) fn name_opener(&mut self, rope: &Rope) {
        let Some(Unclosed { opener, plain_len, line: named }) = &mut self.unclosed else { return };
        let line = rope.byte_to_line(opener.end.saturating_sub(1));
        let line = if opener.has_text && line < rope.byte_to_line(self.error.range.start) {
            Some(line)
        } else {
            None
        };
        if line != *named {
            let plain = &self.error.message[..*plain_len];
            self.error.message = match line {
                Some(line) => {
                    format!("{plain}; the {} on line {} is still open", opener.name, line + 1).into()
                }
                None => Arc::from(plain),
            };
            *named = line;
        }
    }

    /// The same recovery after an edit, given the two stacks at a word between the edit and the recovery.
    pub(in crate::parser) fn moved(
        &self,
        shift: isize,
        old: &[Level],
        new: &[Level],
        moves_lines: bool,
        rope: &Rope,
    ) -> Recovery {
        let mut moved = self.clone();
        let Recovery { span, repaired, read, offset, silent_until, error, unclosed } = &mut moved;
        let Range { start, end } = &mut error.range;
        for offset in [&mut span.start, &mut span.end, repaired, read, offset, silent_until, start, end] {
            *offset = offset.wrapping_add_signed(shift);
        }
        let Some(Unclosed { opener, .. }) = unclosed else { return moved };
        let meeting = old[old.len() - 1].offset as usize;
        let was_on_stack = opener.end < meeting;
        if was_on_stack {
            opener.end = new[opener.index].offset as usize;
            opener.has_text = new[opener.index - 1].offset < new[opener.index].offset;
        } else {
            opener.end = opener.end.wrapping_add_signed(shift);
        }
        if was_on_stack || moves_lines {
            moved.name_opener(rope);
        }
        moved
    }
}

/// The errors to report, in text order.
pub(in crate::parser) fn errors(recoveries: &[Recovery]) -> Vec<SyntaxError> {
    let (mut errors, mut silent_until) = (Vec::with_capacity(recoveries.len()), 0);
    for recovery in recoveries {
        if recovery.offset >= silent_until {
            errors.push(recovery.error.clone());
        }
        silent_until = silent_until.max(recovery.silent_until);
    }
    errors
}

//! A short cut for a run of usual tokens: those that end where the automaton can go no further.
//!
//! Such tokens need no going back, no closer and no dead ends. So one table can say, for a state and a byte, which
//! token ends before the byte and in which state the next one then is. The loop has no branch that depends on where
//! tokens end, which a processor cannot foresee.
//! `the_parser_finds_the_tokens_that_the_lexer_lists` compares it with the full scan.

use super::dfa::{DEAD, Dfa, START};

/// A token, and the offset at which it ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cut {
    pub(crate) token: u16,
    pub(crate) end: u32,
}

/// In place of a token: none ends here.
const GOES_ON: u16 = u16::MAX;
/// The row of the dead state stands for a token that is left to the full scan.
const UNUSUAL: u32 = DEAD as u32;

pub(super) struct Quick {
    classes: [u8; 256],
    /// A row for each state, with an entry for each class: where the next state's row starts.
    rows: Vec<u32>,
    /// For each entry, the token that ends before the byte.
    ended: Vec<u16>,
    first_row: u32,
}

impl Quick {
    pub(super) fn new(dfa: &Dfa) -> Quick {
        let row_of = |state: u32| {
            if dfa.states[state as usize].opens { UNUSUAL } else { state * dfa.class_count as u32 }
        };
        let first_steps = &dfa.transitions[START * dfa.class_count..][..dfa.class_count];
        let mut rows = Vec::with_capacity(dfa.transitions.len());
        let mut ended = Vec::with_capacity(dfa.transitions.len());
        for (state, steps) in dfa.states.iter().zip(dfa.transitions.chunks(dfa.class_count)) {
            for (&next, &first) in steps.iter().zip(first_steps) {
                let (row, token) = match state.accepts {
                    Some(token) if next as usize == DEAD => (row_of(first), token as u16),
                    _ => (row_of(next), GOES_ON),
                };
                rows.push(row);
                ended.push(token);
            }
        }
        Quick { classes: dfa.classes, rows, ended, first_row: (START * dfa.class_count) as u32 }
    }

    /// Adds the usual tokens with which `text`, found at `offset`, starts. Each depends on one byte past its end,
    /// which is in `text`.
    pub(super) fn scan(&self, text: &[u8], offset: usize, cuts: &mut Vec<Cut>) {
        let before = cuts.len();
        cuts.resize(before + text.len(), Cut::default());
        let (room, ended) = (&mut cuts[before..], &self.ended[..self.rows.len()]);
        let (mut row, mut count) = (self.first_row, 0);
        for (end, &byte) in (offset as u32..).zip(text) {
            let entry = row as usize + usize::from(self.classes[usize::from(byte)]);
            row = self.rows[entry];
            // A cut is written at every byte, and kept only where a token ends.
            room[count] = Cut { token: ended[entry], end };
            count += usize::from(ended[entry] != GOES_ON);
            if row == UNUSUAL {
                break;
            }
        }
        cuts.truncate(before + count);
    }
}

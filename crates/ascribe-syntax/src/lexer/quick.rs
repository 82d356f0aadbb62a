//! A short cut for the usual token: a short one that ends where the automaton can go no further.
//!
//! Such a token needs no going back, no closer and no dead ends, so each byte takes one look into one table.
//! `the_parser_finds_the_tokens_that_the_lexer_lists` compares it with the full scan.

use super::dfa::{DEAD, Dfa, START};
use crate::limits::QUICK_TOKEN_BYTES;
use crate::spec::TokenId;

/// An entry that is `ENDS + token` says that this token ended before the byte.
const ENDS: u32 = 1 << 31;
/// An entry that leaves the token to the full scan.
const UNUSUAL: u32 = u32::MAX;

pub(super) struct Quick {
    classes: [u8; 256],
    /// A row for each state, with an entry for each class. One below [`ENDS`] is the start of the next row.
    entries: Vec<u32>,
    first_row: usize,
}

impl Quick {
    pub(super) fn new(dfa: &Dfa) -> Quick {
        let mut entries = Vec::with_capacity(dfa.transitions.len());
        for (state, row) in dfa.states.iter().zip(dfa.transitions.chunks(dfa.class_count)) {
            entries.extend(row.iter().map(|&next| match next as usize {
                DEAD => state.accepts.map_or(UNUSUAL, |token| ENDS + token),
                next if dfa.states[next].opens => UNUSUAL,
                next => (next * dfa.class_count) as u32,
            }));
        }
        Quick { classes: dfa.classes, entries, first_row: START * dfa.class_count }
    }

    /// The token that starts `text` and its length, if it is a usual one. It depends on one more byte.
    #[inline]
    pub(super) fn scan(&self, text: &[u8]) -> Option<(TokenId, usize)> {
        let mut row = self.first_row;
        for (len, &byte) in text[..text.len().min(QUICK_TOKEN_BYTES)].iter().enumerate() {
            match self.entries[row + usize::from(self.classes[usize::from(byte)])] {
                next @ ..ENDS => row = next as usize,
                UNUSUAL => return None,
                end => return Some(((end - ENDS) as TokenId, len)),
            }
        }
        None
    }
}

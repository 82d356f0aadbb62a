//! Finds the groups of a pattern in a token that the automaton has already matched.

use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::{Anchored, Input};
use regex_syntax::hir::{Hir, Look};

use crate::limits::MAX_LEXER_BYTES;

pub(super) struct Groups(PikeVM);

impl Groups {
    /// The error completes a sentence that starts with the token's name.
    pub(super) fn new(pattern: &Hir) -> Result<Groups, String> {
        // The groups must describe the match that the lexer has found.
        let whole = Hir::concat(vec![pattern.clone(), Hir::look(Look::End)]);
        let machine = thompson::Compiler::new()
            .configure(thompson::Config::new().nfa_size_limit(Some(MAX_LEXER_BYTES)))
            .build_from_hir(&whole)
            .and_then(PikeVM::new_from_nfa);
        machine.map(Groups).map_err(|error| format!("has groups that cannot be compiled: {error}"))
    }

    /// The whole text, then each group. One that took no part is empty.
    pub(super) fn of<'t>(&self, text: &'t str) -> Vec<&'t str> {
        let mut captures = self.0.create_captures();
        self.0.search(&mut self.0.create_cache(), &Input::new(text).anchored(Anchored::Yes), &mut captures);
        let count = self.0.get_nfa().group_info().all_group_len();
        (0..count).map(|group| captures.get_group(group).map_or("", |span| &text[span.range()])).collect()
    }
}

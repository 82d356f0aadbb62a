//! Internal to Ascribe: the lexer, the LR tables and the incremental parser that builds rowan trees.
//!
//! `docs/parser.md` gives the design and its reasons.

mod grammar;
mod kind;
mod lexer;
mod limits;
pub mod lines;
mod parse;
mod parser;
pub mod spec;
mod tables;
mod wording;

use std::ops::Range;

pub use ropey;
pub use rowan;

pub use crate::kind::{Kind, SlotPlace};
pub use crate::parse::{Parse, Reparsed, Reused, SyntaxError};
pub use crate::parser::guided::{Content, Guide, Phrase, Progress};

use crate::grammar::{Facts, Grammar};
use crate::lexer::{DeadEnds, Lexer};
use crate::spec::{SpecError, SyntaxSpec, TokenId};
use crate::tables::Tables;

/// A lexer and a parser for one concrete syntax.
pub struct Syntax {
    spec: SyntaxSpec,
    lexer: Lexer,
    grammar: Grammar,
    tables: Tables,
}

impl Syntax {
    /// Builds the lexer and the tables, or gives every reason why that cannot be done.
    pub fn new(spec: &SyntaxSpec) -> Result<Syntax, Vec<SpecError>> {
        let _span = tracing::debug_span!("build_syntax").entered();
        let parser = Grammar::new(spec).and_then(|grammar| {
            let facts = Facts::new(spec, &grammar)?;
            let tables = Tables::new(spec, &grammar, &facts)?;
            Ok((grammar, tables))
        });
        match (Lexer::new(&spec.tokens), parser) {
            (Ok(lexer), Ok((grammar, tables))) => Ok(Syntax { spec: spec.clone(), lexer, grammar, tables }),
            (lexer, parser) => Err(lexer.err().into_iter().chain(parser.err()).flatten().collect()),
        }
    }

    pub fn spec(&self) -> &SyntaxSpec {
        &self.spec
    }

    /// The meaning of each [`rowan::SyntaxKind`], indexed by its number.
    pub fn kinds(&self) -> &[Kind] {
        &self.grammar.kinds
    }

    /// The [`Kind::Missing`] of a nonterminal.
    pub fn missing_kind(&self, nonterminal: spec::NonterminalId) -> rowan::SyntaxKind {
        self.grammar.missing_kind(self.grammar.terminal_count() + nonterminal)
    }

    /// Parses a text of less than 2 GiB. Every byte of it is in the tree, however broken it is.
    pub fn parse(&self, text: &str) -> Parse {
        let _span = tracing::debug_span!("parse", bytes = text.len()).entered();
        parser::parse(self, text)
    }

    /// Parses a text, taking at each open conflict the first action that the guide does not refute. From
    /// the first syntax error on, the guide is not asked. The result must not be reparsed.
    pub fn parse_guided(&self, text: &str, refutes: &mut Guide<'_>) -> Parse {
        parser::guided::parse(self, text, refutes)
    }

    /// Parses the text of `old` with `range` replaced by `insert`. `old` stays valid.
    ///
    /// `old` must come from this syntax, and `range` must lie on character boundaries of its text.
    pub fn reparse(&self, old: &Parse, range: Range<usize>, insert: &str) -> (Parse, Reparsed) {
        let _span = tracing::debug_span!("reparse").entered();
        parser::reparse(self, old, range, insert)
    }

    /// The tokens that could stand in place of the one that contains `offset` or ends there; in trivia, the
    /// tokens that could come next.
    pub fn expected_at(&self, parse: &Parse, offset: usize) -> Vec<TokenId> {
        parser::expected_at(self, parse.green(), offset)
    }

    /// Lexes a text, trivia included. `None` is a stretch that no token matches.
    pub fn tokens(&self, text: &str) -> Vec<(Option<TokenId>, Range<usize>)> {
        let mut tokens = Vec::new();
        let mut dead_ends = DeadEnds::default();
        let mut start = 0;
        while start < text.len() {
            let lexeme = self.lexer.scan(&text[start..], start, true, &mut dead_ends);
            tokens.push((lexeme.token, start..start + lexeme.len));
            start += lexeme.len;
        }
        tokens
    }

    /// A random text that lexes back to `token`, if there is one. `random(n)` gives a number in `0..n`;
    /// if that is always 0, the text is a shortest, readable one.
    pub fn sample_token(&self, token: TokenId, random: &mut dyn FnMut(usize) -> usize) -> Option<String> {
        self.lexer.sample(token, self.spec.tokens.get(token)?, random)
    }

    /// The number of states of the LR automaton.
    pub fn state_count(&self) -> usize {
        self.tables.state_count()
    }
}

impl std::fmt::Debug for Syntax {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Syntax").field("states", &self.state_count()).finish_non_exhaustive()
    }
}

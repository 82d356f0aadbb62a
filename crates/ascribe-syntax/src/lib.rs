//! Internal to Ascribe: the lexer, the LR tables and the incremental parser that builds rowan trees.
//!
//! `docs/parser.md` gives the design and its reasons.

mod grammar;
mod kind;
mod lexer;
mod limits;
pub mod lines;
mod made_up;
mod parse;
mod parser;
pub mod spec;
mod tables;
mod wording;

use std::ops::Range;

use rowan::NodeOrToken;

pub use ropey;
pub use rowan;

pub use crate::kind::{Kind, SlotPlace};
pub use crate::parse::{Parse, Reparsed, Reused, SyntaxError};
pub use crate::parser::guided::{Content, Guide, Phrase, Progress};

use crate::grammar::{Facts, Grammar};
use crate::lexer::{DeadEnds, Lexer, Source};
use crate::parser::{Guesses, Vocabulary};
use crate::spec::{MAIN_MODE, SpecError, SyntaxSpec, TokenId};
use crate::tables::Tables;

/// A lexer and a parser for one concrete syntax.
pub struct Syntax {
    spec: SyntaxSpec,
    lexer: Lexer,
    grammar: Grammar,
    facts: Facts,
    tables: Tables,
    vocabulary: Vocabulary,
    guesses: Guesses,
}

impl Syntax {
    /// Builds the lexer and the tables, or gives every reason why that cannot be done.
    pub fn new(spec: &SyntaxSpec) -> Result<Syntax, Vec<SpecError>> {
        let _span = tracing::debug_span!("build_syntax").entered();
        let parser = Grammar::new(spec).and_then(|grammar| {
            let facts = Facts::new(spec, &grammar)?;
            let tables = Tables::new(spec, &grammar, &facts)?;
            Ok((grammar, facts, tables))
        });
        match (Lexer::new(spec), parser) {
            (Ok(lexer), Ok((grammar, facts, tables))) => {
                let (vocabulary, guesses) = (Vocabulary::new(spec), Guesses::new(spec, &grammar));
                Ok(Syntax { spec: spec.clone(), lexer, grammar, facts, tables, vocabulary, guesses })
            }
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

    /// The tokens with text that could start at `caret`, if the last token before it were the one that ends at `end`.
    pub fn expected_at(&self, parse: &Parse, end: usize, caret: usize) -> Vec<TokenId> {
        parser::expected_at(self, parse, end, caret, None)
    }

    /// The tokens that could follow one of [those](Self::expected_at).
    pub fn expected_after(&self, parse: &Parse, end: usize, caret: usize, token: TokenId) -> Vec<TokenId> {
        parser::expected_at(self, parse, end, caret, Some(token))
    }

    /// The tokens of a text, trivia included and layout tokens left out. `None` is a stretch that no token matches.
    pub fn tokens(&self, text: &str) -> Vec<(Option<TokenId>, Range<usize>)> {
        if self.vocabulary.is_contextual {
            return self.parsed_tokens(&self.parse(text));
        }
        let mut tokens = Vec::new();
        let mut dead_ends = DeadEnds::default();
        let mut start = 0;
        while start < text.len() {
            let source = Source { text: &text[start..], offset: start, is_complete: true, mode: MAIN_MODE };
            let lexeme = self.lexer.scan(source, &mut dead_ends);
            tokens.push((lexeme.token, start..start + lexeme.len));
            start += lexeme.len;
        }
        tokens
    }

    /// The same, as a tree has them.
    fn parsed_tokens(&self, parse: &Parse) -> Vec<(Option<TokenId>, Range<usize>)> {
        let (mut tokens, mut open, mut start) = (Vec::new(), vec![parse.green().children()], 0);
        while let Some(children) = open.last_mut() {
            match children.next() {
                Some(NodeOrToken::Node(node)) => open.push(node.children()),
                Some(NodeOrToken::Token(token)) if token.text().is_empty() => {}
                Some(NodeOrToken::Token(token)) => {
                    let (id, end) = (usize::from(token.kind().0), start + token.text().len());
                    tokens.push((Some(id).filter(|&id| id < self.spec.tokens.len()), start..end));
                    start = end;
                }
                None => _ = open.pop(),
            }
        }
        tokens
    }

    /// The tokens, of any mode, with which a text can start, and their lengths.
    pub fn starts(&self, text: &str) -> Vec<(TokenId, usize)> {
        self.lexer.starts(&self.spec.tokens, text)
    }

    /// Whether a range is that of something lost to an error, or of a node that recovery gave a part or its end.
    /// A check should not report there.
    pub fn is_made_up(&self, parse: &Parse, range: &Range<usize>) -> bool {
        made_up::is_made_up(self, parse, range)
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

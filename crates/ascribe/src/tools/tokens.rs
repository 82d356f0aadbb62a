//! What the lexer and the parser alone say about a text.

use crate::{Diagnostic, Document, Error, Grammar, Snapshot};
use ascribe_syntax::spec::Pattern;
use std::ops::Range;

/// A token of a text, or a stretch that no token matches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lexeme<'a> {
    /// The name of a token with varying text; `None` for a literal, and where no token matches.
    pub name: Option<&'a str>,
    /// Whether it is a `skip` token.
    pub trivia: bool,
    /// Its bytes.
    pub range: Range<usize>,
}

impl Grammar {
    /// Cuts a text into tokens, trivia included.
    pub fn lex(&self, text: &str) -> Vec<Lexeme<'_>> {
        let syntax = &self.0.syntax;
        let lexeme = |(id, range): (Option<usize>, _)| {
            let token = id.map(|id| &syntax.spec().tokens[id]);
            let varying = token.filter(|it| it.closer.is_some() || matches!(it.pattern, Pattern::Regex(_)));
            Lexeme {
                name: varying.map(|it| it.name.as_str()),
                trivia: token.is_some_and(|it| it.skip),
                range,
            }
        };
        syntax.tokens(text).into_iter().map(lexeme).collect()
    }
}

impl Snapshot {
    /// The syntax errors among a document's [diagnostics](Snapshot::diagnostics). This evaluates nothing.
    pub fn syntax_errors(&self, document: Document) -> Result<Vec<Diagnostic>, Error> {
        self.ask(|evaluator| evaluator.syntax_errors(document))
    }
}

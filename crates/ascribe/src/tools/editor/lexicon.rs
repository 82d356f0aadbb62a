//! A language's tokens, for an editor that colours text before it has asked any question.

use super::tree::is_keyword;
use crate::Grammar;
use ascribe_syntax::spec::{MAIN_MODE, Pattern};

/// A token of the lexer's main mode.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TokenRule {
    /// Its text, or that of its opener; or a regular expression for that, in the syntax of Rust's `regex`.
    pub pattern: String,
    /// Whether the pattern is a regular expression.
    pub is_regex: bool,
    /// The text to which it runs, in which `$1` is the opener's first group and `$$` is `$`.
    pub closer: Option<String>,
    /// Whether further openers nest.
    pub is_nested: bool,
    /// Whether it matches in either case.
    pub ignores_case: bool,
    /// Whether it is a token only in some places: it is `soft`, or `at start`.
    pub is_contextual: bool,
    /// Whether it is a `skip` token.
    pub is_trivia: bool,
    /// One of [`TOKEN_CLASSES`](super::TOKEN_CLASSES), if the editor block gives one or it is a keyword.
    pub class: Option<String>,
}

impl Grammar {
    /// The tokens of the lexer's main mode that have text, in the order of their declaration.
    pub fn lexicon(&self) -> Vec<TokenRule> {
        let tokens = self.0.syntax.spec().tokens.iter().enumerate().filter(|it| it.1.mode == MAIN_MODE);
        let rules = tokens.filter_map(|(id, token)| {
            let (pattern, is_regex) = match &token.pattern {
                Pattern::Literal(text) => (text.clone(), false),
                Pattern::Regex(text) => (text.clone(), true),
                Pattern::Layout(_) => return None,
            };
            let declared = self.model().editor.tokens.iter().find(|it| it.0 == id).map(|it| it.1.clone());
            let is_keyword = token.is_literal() && !token.skip && is_keyword(&pattern);
            Some(TokenRule {
                class: declared.or(is_keyword.then(|| "keyword".into())),
                pattern,
                is_regex,
                closer: token.closer.as_ref().map(|it| it.text.clone()),
                is_nested: token.closer.as_ref().is_some_and(|it| it.nested),
                ignores_case: token.ignore_case,
                is_contextual: token.soft || token.at_start,
                is_trivia: token.skip,
            })
        });
        rules.collect()
    }
}

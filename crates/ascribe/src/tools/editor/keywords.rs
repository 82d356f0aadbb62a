//! The keywords that can be written at a place.

use super::Completion;
use super::tree::{Piece, Tree, is_keyword};
use crate::Document;
use ascribe_grammar::model::TokenId;
use ascribe_syntax::Parse;
use ascribe_syntax::spec::{Element, Item, Pattern, SyntaxSpec};
use std::ops::Range;

impl<'a> Tree<'a, '_> {
    fn keyword(&self, token: TokenId) -> Option<&'a str> {
        match &self.syntax.spec().tokens[token].pattern {
            Pattern::Literal(text) if self.is_literal(token) && is_keyword(text) => Some(text),
            _ => None,
        }
    }

    /// Those of the `expected` tokens, for these bytes. The last token that the parser took before them ends at `gap`.
    pub(super) fn keywords(
        &self,
        parse: &Parse,
        gap: usize,
        typed: Range<usize>,
        expected: &[TokenId],
    ) -> Vec<Completion> {
        let alternatives = alternatives(self.syntax.spec());
        let following = |token| self.syntax.expected_after(parse, gap, typed.start, token);
        // A keyword is only a name here if it is an alternative to one, and all that may follow it may follow the name.
        let is_name = |token: TokenId, text: &str| {
            let as_longer_word = self.syntax.starts(&text.repeat(2));
            as_longer_word.into_iter().any(|(name, len)| {
                len == 2 * text.len()
                    && expected.contains(&name)
                    && alternatives.iter().any(|it| it.contains(&name) && it.contains(&token))
                    && following(token) == following(name)
            })
        };
        let keywords =
            expected.iter().filter_map(|&token| self.keyword(token).filter(|text| !is_name(token, text)));
        keywords.map(|text| Completion { is_keyword: true, ..Completion::of(text, typed.clone()) }).collect()
    }

    /// The keywords such as `read-only` that have been begun at a token before `start`, which the lexer could not know.
    pub(super) fn begun_keywords(
        &self,
        document: Document,
        parse: &Parse,
        start: usize,
        offset: usize,
    ) -> Vec<Completion> {
        let all =
            Vec::from_iter((0..self.syntax.spec().tokens.len()).filter_map(|token| self.keyword(token)));
        let from = offset.saturating_sub(all.iter().map(|it| it.len()).max().unwrap_or(0));
        let mut begun = Vec::new();
        for piece in self.pieces(document, from, offset) {
            let Piece::Leaf(leaf) = piece else { continue };
            if leaf.text.is_empty() || !(from..start).contains(&leaf.range.start) {
                continue;
            }
            let Some(typed) = parse.text().get_byte_slice(leaf.range.start..offset).map(String::from) else {
                continue;
            };
            let is_begun =
                |keyword: &str| keyword.get(..typed.len()).is_some_and(|it| it.eq_ignore_ascii_case(&typed));
            if all.iter().any(|it| is_begun(it)) {
                let expected = self.syntax.expected_at(parse, leaf.previous_end, leaf.range.start);
                let keywords = self.keywords(parse, leaf.previous_end, leaf.range.start..offset, &expected);
                begun.extend(keywords.into_iter().filter(|it| is_begun(&it.label)));
            }
        }
        begun
    }
}

/// The sets of tokens that can stand for one another: each choice, and the productions of one token of each nonterminal
/// that has no others.
fn alternatives(spec: &SyntaxSpec) -> Vec<Vec<TokenId>> {
    let mut sets = Vec::new();
    let mut pending = Vec::from_iter(spec.productions.iter().flat_map(|it| &it.elements));
    while let Some(element) = pending.pop() {
        match element {
            Element::Token { choices, .. } if choices.len() > 1 => sets.push(choices.clone()),
            Element::List(list) if let Item::Token(choices) = &list.item => sets.push(choices.clone()),
            Element::Optional(inner) => pending.extend(inner),
            _ => {}
        }
    }
    let mut of_nonterminals = vec![Some(Vec::new()); spec.nonterminals.len()];
    for production in &spec.productions {
        match (&production.elements[..], &mut of_nonterminals[production.nonterminal]) {
            ([Element::Token { choices, .. }], Some(set)) => set.extend(choices),
            (_, set) => *set = None,
        }
    }
    sets.extend(of_nonterminals.into_iter().flatten());
    sets
}

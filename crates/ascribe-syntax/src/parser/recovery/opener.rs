//! Finds the token that opened a phrase whose closer is missing.

use std::sync::Arc;

use crate::Syntax;
use crate::grammar::{Effect, Symbol};
use crate::parser::trial::Trial;
use crate::spec::Pattern;
use crate::wording::{token_display, without_article};

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

#[derive(Clone, Debug)]
pub(super) struct Opener {
    /// The index of the token's level on the stack; without a token, that of the phrase's first part.
    pub(super) index: usize,
    /// How a message names the phrase.
    pub(super) name: Arc<str>,
    /// Where it ends, and whether it has text.
    pub(super) end: usize,
    pub(super) has_text: bool,
}

/// The opener of a rule on top of `stack` that waits for a closing bracket, the end of a mode or a keyword.
pub(super) fn opener(syntax: &Syntax, stack: &Trial<'_>) -> Option<Opener> {
    let Syntax { spec, grammar, tables, .. } = syntax;
    let literal = |symbol: Symbol| match &spec.tokens.get(symbol)?.pattern {
        Pattern::Literal(text) => Some(text.as_str()),
        _ => None,
    };
    let is_keyword = |symbol| literal(symbol).is_some_and(|text| text.starts_with(char::is_alphabetic));
    let kernel = tables.kernel(stack.state());
    if kernel.iter().any(|item| item.is_complete(grammar)) {
        return None;
    }
    kernel.iter().find_map(|item| {
        let rule = &grammar.rules[item.rule];
        let (seen, closer) = (&rule.right[..item.dot], *rule.right.get(item.dot)?);
        let effect = |symbol: Symbol| grammar.effects.get(symbol).copied();
        let (place, named) = if effect(closer) == Some(Effect::Pop) && !spec.tokens[closer].is_layout() {
            let place =
                seen.iter().rposition(|&symbol| matches!(effect(symbol), Some(Effect::Push { .. })))?;
            (place, seen[place])
        } else if is_keyword(closer) && grammar.nonterminal(rule.left).is_some() {
            // After no token at all, a keyword that more may follow, such as `and` or `return`, closes nothing.
            let mut rests = kernel.iter().map(|other| &grammar.rules[other.rule].right[other.dot..]);
            let is_last = !rests.any(|rest| rest.len() > 1 && rest[0] == closer);
            let place = seen.iter().position(|&symbol| literal(symbol).is_some()).or(is_last.then_some(0))?;
            (place, if is_keyword(*seen.get(place)?) { seen[place] } else { rule.left })
        } else {
            let (open, _) = BRACKETS.iter().find(|(_, close)| literal(closer) == Some(close))?;
            let place = seen.iter().rposition(|&symbol| literal(symbol) == Some(open))?;
            (place, seen[place])
        };
        let index = stack.height() - item.dot + place;
        let (start, end) = (stack.level(index - 1).offset as usize, stack.level(index).offset as usize);
        Some(Opener { index, name: phrase_name(syntax, named).into(), end, has_text: start < end })
    })
}

/// A name that can follow "the": without a display name, `FunctionBody` is "function body".
fn phrase_name(syntax: &Syntax, symbol: Symbol) -> String {
    let Syntax { spec, grammar, .. } = syntax;
    let Some(nonterminal) = grammar.nonterminal(symbol) else {
        return spec.tokens.get(symbol).map_or_else(
            || grammar.name(spec, symbol),
            |token| without_article(&token_display(token)).to_owned(),
        );
    };
    if let Some(display) = grammar.display(spec, symbol) {
        return without_article(display).to_owned();
    }
    let mut words = String::new();
    for letter in spec.nonterminals[nonterminal].chars() {
        if letter.is_uppercase() && words.ends_with(char::is_lowercase) {
            words.push(' ');
        }
        words.push(letter);
    }
    words.to_lowercase()
}

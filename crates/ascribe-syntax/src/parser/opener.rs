//! Finds the token that opened a phrase whose closer is missing.

use super::trial::Trial;
use crate::Syntax;
use crate::grammar::Symbol;
use crate::spec::Pattern;

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

pub(super) struct Opener {
    /// The index of the state that the token pushed on the real stack; without one, the phrase's first part.
    pub(super) index: usize,
    /// How a message names the phrase.
    pub(super) name: String,
}

/// The opener of a rule on top of `stack` that waits for a closing bracket or a keyword.
pub(super) fn opener(syntax: &Syntax, stack: &Trial<'_>) -> Option<Opener> {
    let Syntax { spec, grammar, tables, .. } = syntax;
    let literal = |symbol: Symbol| match &spec.tokens.get(symbol)?.pattern {
        Pattern::Literal(text) => Some(text.as_str()),
        _ => None,
    };
    let is_keyword = |symbol| literal(symbol).is_some_and(|text| text.starts_with(char::is_alphabetic));
    let kernel = tables.kernel(stack.state());
    kernel.iter().find_map(|item| {
        let rule = &grammar.rules[item.rule];
        let (seen, closer) = (&rule.right[..item.dot], *rule.right.get(item.dot)?);
        let (place, named) = if is_keyword(closer) && grammar.nonterminal(rule.left).is_some() {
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
        Some(Opener { index: stack.height() - item.dot + place, name: grammar.name(spec, named) })
    })
}

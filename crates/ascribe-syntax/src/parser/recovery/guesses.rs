//! What recovery and its messages work out once for a grammar.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use crate::Syntax;
use crate::grammar::{Effect, Grammar, Symbol};
use crate::spec::SyntaxSpec;
use crate::tables::is_literal;
use crate::wording::{END_OF_FILE, token_display};

pub(crate) struct Guesses {
    /// The literals that may be missing anywhere. Of a choice, such as operators, only the first is listed, and none
    /// that is a phrase by itself or enters a mode.
    pub(super) insertable: Vec<Symbol>,
    /// The symbols that can come before an indent, from the start of their phrase, the shortest first.
    pub(super) headers: Vec<Vec<Symbol>>,
    /// By symbol.
    names: Vec<OnceLock<Vec<String>>>,
}

impl Guesses {
    pub(crate) fn new(spec: &SyntaxSpec, grammar: &Grammar) -> Guesses {
        let rules =
            || grammar.rules.iter().enumerate().filter(|&(id, rule)| rule.family == id).map(|it| it.1);
        let mut insertable: Vec<_> =
            rules().filter(|rule| rule.right.len() > 1).flat_map(|rule| &rule.right).copied().collect();
        insertable.retain(|&symbol| is_literal(spec, symbol) && !grammar.effects[symbol].enters_mode());
        insertable.sort_unstable();
        insertable.dedup();

        let mut headers = Vec::new();
        for block in rules() {
            let is_indent = |&symbol: &Symbol| grammar.effects.get(symbol) == Some(&Effect::Indent);
            let Some(before) = block.right.iter().position(is_indent).map(|at| &block.right[..at]) else {
                continue;
            };
            headers.push(before.to_vec());
            for rule in rules().filter(|rule| rule.right.last() == Some(&block.left)) {
                headers.push([&rule.right[..rule.right.len() - 1], before].concat());
            }
        }
        headers.retain(|header| header.first().is_some_and(|&first| is_literal(spec, first)));
        headers.sort_by_key(Vec::len);
        Guesses { insertable, headers, names: vec![OnceLock::new(); grammar.symbol_count()] }
    }
}

/// What a message calls a symbol: its display name, or else those of all that it can start with.
pub(super) fn names(syntax: &Syntax, symbol: Symbol) -> &[String] {
    let Syntax { spec, grammar, facts, guesses, .. } = syntax;
    guesses.names[symbol].get_or_init(|| {
        let (mut names, mut pending) = (Vec::new(), vec![symbol]);
        let mut seen = FixedBitSet::with_capacity(grammar.symbol_count());
        while let Some(symbol) = pending.pop() {
            if seen.put(symbol) {
                continue;
            }
            if let Some(display) = grammar.display(spec, symbol) {
                names.push(display.to_owned());
            } else if grammar.is_terminal(symbol) {
                names.push(spec.tokens.get(symbol).map_or(END_OF_FILE.to_owned(), token_display));
            } else {
                for &rule in grammar.rules_of[symbol].iter().rev() {
                    pending.extend(facts.leading(&grammar.rules[rule]).iter().rev());
                }
            }
        }
        names
    })
}

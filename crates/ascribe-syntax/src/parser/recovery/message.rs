//! Words the message of a syntax error.

use std::ops::Range;

use super::guesses::names;
use crate::Syntax;
use crate::grammar::{GOAL_RULE, Symbol};
use crate::lexer::Source;
use crate::limits::MAX_EXPECTED;
use crate::parser::scout::Scout;
use crate::parser::trial::Trial;
use crate::parser::words::Word;
use crate::wording::{END_OF_FILE, END_OF_LINE, alternatives, quote, token_display};

/// The place and the text of the message about `found`. `next` is the first word from there that is no layout token,
/// and `stacks` are what the stack becomes as one phrase after another ends.
pub(super) fn describe(
    scout: &mut Scout<'_>,
    stacks: &[Trial<'_>],
    found: Word,
    next: Word,
) -> (Range<usize>, String) {
    let syntax = scout.syntax;
    let Syntax { spec, lexer, grammar, tables, vocabulary, .. } = syntax;
    let (top, at_next) = (stacks[0].last(), next.start..next.end);
    let at_gap = top.offset as usize..top.offset as usize;
    let (range, name) =
        if found.has_text() && matches!(scout.text.slice(found.start..found.end), "\n" | "\r" | "\r\n") {
            (found.start..found.end, END_OF_LINE.to_owned())
        } else if found.terminal == grammar.unrecognised() && found.has_text() {
            let text = scout.text.slice(found.start..found.end);
            let source = Source { text, offset: found.start, is_complete: true, mode: found.mode };
            return (found.start..found.end, lexer.explain(&spec.tokens, source));
        } else if found.terminal == grammar.unrecognised() {
            return (
                at_next,
                "this line's indentation mixes tabs and spaces differently from its block's".to_owned(),
            );
        } else if found.has_text() {
            (found.start..found.end, quote(scout.text.slice(found.start..found.end)))
        } else if next.terminal == grammar.end_of_file()
            && (found.terminal == next.terminal || Some(found.terminal) == vocabulary.dedent)
        {
            (at_gap, END_OF_FILE.to_owned())
        } else if Some(found.terminal) == vocabulary.indent {
            let message = match tables.symbol_before(grammar, top.state) == vocabulary.dedent {
                true => "this line's indentation matches no enclosing block",
                false => "this line is indented, but no block starts here",
            };
            return (at_next, message.to_owned());
        } else {
            (at_gap, token_display(&spec.tokens[found.terminal]))
        };
    match &expected(syntax, stacks)[..] {
        [] => (range, format!("unexpected {name}")),
        expected => (range, format!("expected {}, found {name}", alternatives(expected))),
    }
}

/// How much a symbol that may come next is worth naming.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// It ends or continues a phrase that cannot end without it.
    Required,
    /// It starts or continues a list, or is a phrase that may be empty.
    Further,
    /// It is an operator or the like.
    Extending,
}

/// What must come once everything that can end here has ended, and what can continue a list before that.
fn expected(syntax: &Syntax, stacks: &[Trial<'_>]) -> Vec<String> {
    let Syntax { grammar, facts, tables, .. } = syntax;
    let mut wanted: Vec<(Symbol, Need)> = Vec::new();
    for stack in stacks {
        let kernel = tables.kernel(stack.state());
        let can_end = kernel.iter().any(|item| item.is_complete(grammar));
        for item in kernel {
            let rule = &grammar.rules[item.rule];
            match rule.right.get(item.dot) {
                None if item.rule == GOAL_RULE => wanted.push((grammar.end_of_file(), Need::Required)),
                Some(&next) if item.dot == 1 && rule.continues_list() => wanted.push((next, Need::Further)),
                Some(&next) if item.dot == 1 && facts.is_left_recursive(rule) => {
                    wanted.push((next, Need::Extending))
                }
                Some(&next) if !can_end => {
                    wanted.push((next, if facts.is_nullable(next) { Need::Further } else { Need::Required }));
                }
                _ => {}
            }
        }
    }
    if wanted.iter().any(|it| it.1 != Need::Extending) {
        wanted.retain(|it| it.1 != Need::Extending);
    }
    // Each name with its place among those of its symbol, so that no one symbol crowds out the others.
    let mut named: Vec<(&String, (usize, Need))> = Vec::new();
    for (symbol, need) in wanted {
        for (place, name) in names(syntax, symbol).iter().enumerate().take(MAX_EXPECTED + 1) {
            if named.iter().all(|it| it.0 != name) {
                named.push((name, (place, need)));
            }
        }
    }
    let is_cut = named.len() > MAX_EXPECTED;
    while is_cut && named.len() >= MAX_EXPECTED {
        let least = (0..named.len()).max_by_key(|&index| named[index].1).unwrap_or_default();
        named.remove(least);
    }
    named.into_iter().map(|it| it.0.clone()).chain(is_cut.then(|| "the like".to_owned())).collect()
}

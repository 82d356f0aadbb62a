//! The tokens that could be written at a place of a finished tree.

use smallvec::smallvec;

use super::cursor::Walk;
use super::scout::{Branch, Move, Scout};
use super::text::Text;
use super::words::{Gap, Line, Place, Upcoming, Word, choices};
use crate::spec::{Pattern, TokenId, TokenSpec};
use crate::{Parse, Syntax};

/// With `first`, those that could follow that token there.
pub(crate) fn expected_at(
    syntax: &Syntax,
    parse: &Parse,
    end: usize,
    caret: usize,
    first: Option<TokenId>,
) -> Vec<TokenId> {
    let text = || Text::new(syntax, &parse.text, "");
    let (mut walk, mut scout) = (Walk::new(syntax, &parse.green, text()), Scout::new(syntax, text()));
    if end > 0 {
        walk.seek(end, &mut scout.contexts, |_| {});
        let shifted = walk.level_after(&mut scout.contexts);
        walk.levels.extend(shifted);
    }
    // Layout goes by the caret's line, whatever follows it.
    let mut gap = Gap::new(end);
    let trivia = TokenSpec::new("", Pattern::Literal(String::new()));
    gap.add(&trivia, scout.text.slice(end..caret.max(end)).as_bytes());
    let line = if end == 0 { Line::Ended } else { Line::Running };
    let mut branches = vec![scout.start(&walk.levels, Place { offset: end, line })];
    if let Some(token) = first {
        branches = ready_for(syntax, &mut scout, branches, token, gap, caret);
        for branch in &mut branches {
            let mode = scout.contexts.frame(branch.stack.last().context).mode;
            scout.apply(branch, Move::Shift(Word { terminal: token, start: end, end, mode }));
            branch.place.line = Line::Running;
        }
        gap = Gap::new(end);
    }
    let has_text = |&token: &TokenId| !syntax.spec.tokens[token].is_layout();
    let is_expected =
        |&token: &TokenId| !ready_for(syntax, &mut scout, branches.clone(), token, gap, caret).is_empty();
    (0..syntax.grammar.token_count).filter(has_text).filter(is_expected).collect()
}

/// The branches that can shift the token, once they have reduced and taken any layout before it.
fn ready_for<'s>(
    syntax: &Syntax,
    scout: &mut Scout<'_>,
    mut pending: Vec<Branch<'s>>,
    token: TokenId,
    gap: Gap,
    caret: usize,
) -> Vec<Branch<'s>> {
    let mut ready = Vec::new();
    while let Some(branch) = pending.pop() {
        let frame = scout.contexts.frame(branch.stack.last().context);
        let word = Word { terminal: token, start: caret, end: caret + 1, mode: frame.mode };
        for word in choices(syntax, frame, branch.place, &Upcoming { gap, readings: smallvec![word] }).words {
            let mut reduced = Vec::new();
            scout.reduce_for(branch.clone(), word.terminal, &mut reduced);
            if reduced.is_empty() {
                continue;
            }
            if word.has_text() {
                ready.extend(reduced);
                break;
            }
            for branch in &mut reduced {
                scout.apply(branch, Move::Shift(word));
                // The indentation of the caret's line is that of its block, not that of the next token.
                if Some(word.terminal) == syntax.vocabulary.indent {
                    branch.place.line = Line::Settled;
                }
            }
            pending.extend(reduced);
            break;
        }
    }
    ready
}

//! The tokens that could be written at a place of a finished tree.

use smallvec::smallvec;

use super::cursor::Walk;
use super::scout::{Move, Scout};
use super::text::Text;
use super::words::{Gap, Line, Place, Upcoming, Word, choices};
use crate::spec::{Pattern, TokenId, TokenSpec};
use crate::{Parse, Syntax};

pub(crate) fn expected_at(syntax: &Syntax, parse: &Parse, end: usize, caret: usize) -> Vec<TokenId> {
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

    let is_expected = |&token: &TokenId| {
        let mut pending = vec![scout.start(&walk.levels, Place { offset: end, line })];
        while let Some(branch) = pending.pop() {
            let frame = scout.contexts.frame(branch.stack.last().context);
            let word = Word { terminal: token, start: caret, end: caret + 1, mode: frame.mode };
            for word in
                choices(syntax, frame, branch.place, &Upcoming { gap, readings: smallvec![word] }).words
            {
                let before = pending.len();
                scout.reduce_for(branch.clone(), word.terminal, &mut pending);
                if pending.len() > before && word.has_text() {
                    return true;
                }
                for branch in &mut pending[before..] {
                    scout.apply(branch, Move::Shift(word));
                    // The indentation of the caret's line is that of its block, not that of the next token.
                    if Some(word.terminal) == syntax.vocabulary.indent {
                        branch.place.line = Line::Settled;
                    }
                }
                if pending.len() > before {
                    break;
                }
            }
        }
        false
    };
    let has_text = |&token: &TokenId| !syntax.spec.tokens[token].is_layout();
    (0..syntax.grammar.token_count).filter(has_text).filter(is_expected).collect()
}

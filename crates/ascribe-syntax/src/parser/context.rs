//! The lexer's state: its mode, what the mode's opener captured, and the indentation of the block.
//!
//! The state is a stack, but not one of its own. Each level of the parser's stack has a context, a token may push or
//! pop a frame, and a production leaves the context as it found it. That has two uses. A tree need store no
//! contexts, because passing a node changes none. And a repair that supplies a missing closer also mends the
//! lexer's state, so an unclosed bracket or string does not turn the rest of the file inside out.
//! `an_unclosed_bracket_does_not_suspend_layout_for_good` is the test.

use std::cmp::Ordering;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::text::Text;
use crate::Syntax;
use crate::grammar::{Effect, Symbol};
use crate::spec::{MAIN_MODE, ModeId};

/// An interned stack of frames.
pub(super) type Context = u32;

pub(super) const START_CONTEXT: Context = 0;

/// All that lexing within a node depends on.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Frame {
    pub(super) mode: ModeId,
    /// Whether line breaks are plain trivia.
    pub(super) is_suspended: bool,
    pub(super) indentation: Indentation,
    captured: u32,
}

impl Frame {
    /// Without what only layout depends on.
    pub(super) fn lexical(self) -> Frame {
        Frame { mode: self.mode, captured: self.captured, ..Frame::default() }
    }
}

/// Measured with two sizes of tab, so that an order which depends on the size can be refused.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Indentation {
    pub(super) wide: u32,
    narrow: u32,
}

impl Indentation {
    pub(super) fn of(line: impl Iterator<Item = u8>) -> Indentation {
        let mut indentation = Indentation::default();
        line.take_while(|&byte| indentation.add(byte)).for_each(drop);
        indentation
    }

    /// Says whether the byte is white space.
    #[inline]
    pub(super) fn add(&mut self, byte: u8) -> bool {
        const TAB: u32 = 8;
        *self = match byte {
            b' ' => Indentation { wide: self.wide.saturating_add(1), narrow: self.narrow + 1 },
            b'\t' => {
                Indentation { wide: (self.wide / TAB * TAB).saturating_add(TAB), narrow: self.narrow + 1 }
            }
            b'\x0c' => Indentation::default(),
            _ => return false,
        };
        true
    }

    pub(super) fn compare(self, other: Indentation) -> Option<Ordering> {
        let order = self.wide.cmp(&other.wide);
        if order == self.narrow.cmp(&other.narrow) { Some(order) } else { None }
    }
}

pub(super) struct Contexts<'a> {
    syntax: &'a Syntax,
    /// The top frame of each context, and the context below it.
    frames: Vec<(Frame, Context)>,
    numbers: FxHashMap<(Frame, Context), Context>,
    captures: Vec<String>,
    capture_numbers: FxHashMap<String, u32>,
}

impl<'a> Contexts<'a> {
    pub(super) fn new(syntax: &'a Syntax) -> Contexts<'a> {
        let (numbers, capture_numbers) = Default::default();
        let frames = vec![(Frame::default(), START_CONTEXT)];
        Contexts { syntax, frames, numbers, captures: vec![String::new()], capture_numbers }
    }

    #[inline]
    pub(super) fn frame(&self, context: Context) -> Frame {
        self.frames[context as usize].0
    }

    /// The context without its top frame.
    #[inline]
    pub(super) fn below(&self, context: Context) -> Context {
        self.frames[context as usize].1
    }

    pub(super) fn captured(&self, frame: Frame) -> &str {
        &self.captures[frame.captured as usize]
    }

    /// The context after a symbol that has this range of `text`.
    #[inline]
    pub(super) fn after(
        &mut self,
        context: Context,
        symbol: Symbol,
        range: Range<usize>,
        text: &mut Text<'_>,
    ) -> Context {
        match self.syntax.grammar.effects.get(symbol) {
            None | Some(Effect::None) => context,
            Some(Effect::Pop) => self.below(context),
            Some(&effect) => self.change(context, symbol, effect, range, text),
        }
    }

    fn change(
        &mut self,
        context: Context,
        token: Symbol,
        effect: Effect,
        range: Range<usize>,
        text: &mut Text<'_>,
    ) -> Context {
        let (mut frame, mut below) = (self.frame(context), context);
        match effect {
            Effect::Push { mode, is_bracket } => {
                frame.mode = mode.unwrap_or(frame.mode);
                frame.is_suspended = is_bracket || frame.mode != MAIN_MODE;
            }
            Effect::Switch(mode) => {
                (frame.mode, frame.is_suspended) = (mode, mode != MAIN_MODE);
                below = self.below(context);
            }
            Effect::Indent => {
                let gap = text.upcoming(range.end, frame.mode, self.captured(frame)).gap;
                if gap.breaks_line && gap.indentation.wide > frame.indentation.wide {
                    frame.indentation = gap.indentation;
                } else {
                    // Recovery made it up, and the next line that is no deeper will end the block.
                    frame.indentation.add(b' ');
                }
            }
            Effect::None | Effect::Pop => {}
        }
        let lexer = &self.syntax.lexer;
        if lexer.captures(token)
            && let Some(captured) = lexer.capture(token, text.slice(range))
        {
            frame.captured = *self.capture_numbers.entry(captured.to_owned()).or_insert_with(|| {
                self.captures.push(captured.to_owned());
                self.captures.len() as u32 - 1
            });
        }
        *self.numbers.entry((frame, below)).or_insert_with(|| {
            self.frames.push((frame, below));
            self.frames.len() as Context - 1
        })
    }
}

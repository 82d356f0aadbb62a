//! What the parser may take next: layout tokens, and each reading of the token after them.
//!
//! Layout tokens have no text. Line breaks and indentation stay ordinary trivia before the next token, so an edit
//! to white space changes the tree only where it changes the layout.

use std::cmp::Ordering;

use rowan::{GreenNodeData, GreenTokenData, NodeOrToken};
use smallvec::SmallVec;

use super::context::{Frame, Indentation};
use crate::grammar::Symbol;
use crate::spec::{Layout, ModeId, Newline, Pattern, SyntaxSpec, TokenId, TokenSpec};
use crate::{Kind, Syntax};

/// A significant token, an unrecognised stretch, or the end of the file.
#[derive(Clone, Copy)]
pub(super) struct Word {
    pub(super) terminal: Symbol,
    pub(super) start: usize,
    pub(super) end: usize,
    /// The mode in which it and its trivia were lexed.
    pub(super) mode: ModeId,
}

impl Word {
    /// Whether it is neither a layout token nor the end of the file.
    pub(super) fn has_text(self) -> bool {
        self.start < self.end
    }
}

/// Where the parser is in the text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Place {
    /// The end of the last word with text.
    pub(super) offset: usize,
    pub(super) line: Line,
}

/// How far the layout tokens after that word have been taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Line {
    /// None has.
    Running,
    /// There will be no further newline, but the indentation still counts.
    Ended,
    /// Recovery has skipped one, and so all.
    Settled,
}

impl Line {
    /// The line after a piece of a tree, if that has a token.
    pub(super) fn after(
        syntax: &Syntax,
        piece: NodeOrToken<&GreenNodeData, &GreenTokenData>,
    ) -> Option<Line> {
        let mut pending = SmallVec::<[_; 16]>::new();
        let mut next = Some(piece);
        loop {
            match next {
                Some(NodeOrToken::Node(node)) => pending.push(node.children()),
                Some(token) if matches!(syntax.kinds()[usize::from(token.kind().0)], Kind::Layout(_)) => {
                    return Some(Line::Ended);
                }
                Some(_) => return Some(Line::Running),
                None => _ = pending.pop(),
            }
            next = pending.last_mut()?.next_back();
        }
    }
}

/// What the trivia before a word say about layout.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub(super) breaks_line: bool,
    /// That of the last line, if it breaks one.
    pub(super) indentation: Indentation,
    is_measuring: bool,
}

impl Gap {
    #[inline]
    pub(super) fn new(offset: usize) -> Gap {
        Gap { breaks_line: offset == 0, indentation: Indentation::default(), is_measuring: offset == 0 }
    }

    #[inline]
    pub(super) fn add(&mut self, token: &TokenSpec, text: &[u8]) {
        if token.joins_lines {
            // A line that is nothing but joined to the next has the indentation of that.
            self.is_measuring &= self.indentation == Indentation::default();
            return;
        }
        let line_start = text.iter().rposition(|&byte| byte == b'\n' || byte == b'\r').map(|at| at + 1);
        if line_start.is_some() {
            *self = Gap::new(0);
        }
        if self.is_measuring {
            self.is_measuring =
                text[line_start.unwrap_or(0)..].iter().all(|&byte| self.indentation.add(byte));
        }
    }
}

/// The next word with text, or the end of the file, before layout is considered.
#[derive(Clone)]
pub(super) struct Upcoming {
    pub(super) gap: Gap,
    /// Longest first, and never empty.
    pub(super) readings: SmallVec<[Word; 2]>,
}

/// The words that may come next. The parser has the first that it can take, and forks between equally long ones.
#[derive(Clone)]
pub(super) struct Choices {
    pub(super) words: SmallVec<[Word; 3]>,
    /// The one to blame if it can take none.
    pub(super) blocking: Word,
}

/// The tokens that depend on more than the text.
pub(crate) struct Vocabulary {
    newlines: Vec<(TokenId, Newline)>,
    pub(super) indent: Option<TokenId>,
    pub(super) dedent: Option<TokenId>,
    pub(super) has_layout: bool,
    /// By terminal: whether the longest match may have to give way.
    pub(super) is_doubtful: Vec<bool>,
    /// By terminal: whether a newline may stand before it on the same line.
    pub(super) ends_line: Vec<bool>,
    /// Whether there is any such token, or any mode.
    pub(crate) is_contextual: bool,
}

impl Vocabulary {
    pub(crate) fn new(spec: &SyntaxSpec) -> Vocabulary {
        let (mut newlines, mut indent, mut dedent) = (Vec::new(), None, None);
        for (id, token) in spec.tokens.iter().enumerate() {
            match &token.pattern {
                Pattern::Layout(Layout::Newline(newline)) => newlines.push((id, newline.clone())),
                Pattern::Layout(Layout::Indent) => indent = Some(id),
                Pattern::Layout(Layout::Dedent) => dedent = Some(id),
                _ => {}
            }
        }
        let has_layout = spec.tokens.iter().any(TokenSpec::is_layout);
        let mut is_doubtful: Vec<_> = spec.tokens.iter().map(|token| token.soft || token.matching).collect();
        let has_doubts = is_doubtful.contains(&true);
        // Unrecognised text may start with the opener of a soft token.
        is_doubtful.extend([has_doubts, false]);
        let is_listed = |id| newlines.iter().any(|(_, newline)| newline.or_before.contains(&id));
        let ends_line = (0..spec.tokens.len()).map(is_listed).chain([false, true]).collect();
        let has_modes =
            spec.tokens.iter().any(|token| token.mode_change.is_some()) || !spec.brackets.is_empty();
        let is_contextual = has_layout || has_doubts || has_modes;
        Vocabulary { newlines, indent, dedent, has_layout, is_doubtful, ends_line, is_contextual }
    }
}

pub(super) fn choices(syntax: &Syntax, frame: Frame, place: Place, upcoming: &Upcoming) -> Choices {
    let Syntax { spec, grammar, vocabulary, .. } = syntax;
    let Upcoming { gap, readings } = upcoming;
    let layout = |terminal| Word { terminal, start: place.offset, end: place.offset, mode: frame.mode };
    let (mut words, mut fallbacks) = (SmallVec::new(), SmallVec::<[Word; 2]>::new());
    if vocabulary.has_layout && !frame.is_suspended && place.line != Line::Settled {
        let is_at_end = readings[0].terminal == grammar.end_of_file();
        let breaks_line = gap.breaks_line || is_at_end;
        let is_next = |tokens: &[TokenId]| readings.iter().any(|word| tokens.contains(&word.terminal));
        for (token, newline) in vocabulary.newlines.iter().filter(|_| place.line == Line::Running) {
            if !breaks_line && !is_next(&newline.or_before) {
                continue;
            }
            if newline.is_fallback && !(breaks_line && is_next(&newline.except)) {
                fallbacks.push(layout(*token));
                continue;
            }
            words.push(layout(*token));
            if breaks_line && !newline.is_fallback && !spec.tokens[*token].soft {
                return Choices { words, blocking: layout(*token) };
            }
        }
        let indentation = if is_at_end { Indentation::default() } else { gap.indentation };
        let change = match indentation.compare(frame.indentation) {
            _ if !breaks_line || vocabulary.indent.is_none() => None,
            Some(Ordering::Equal) => None,
            Some(Ordering::Greater) => vocabulary.indent,
            Some(Ordering::Less) => vocabulary.dedent,
            None => Some(grammar.unrecognised()),
        };
        if let Some(token) = change {
            words.push(layout(token));
            if spec.tokens.get(token).is_none_or(|token| !token.soft) {
                words.extend(fallbacks);
                return Choices { words, blocking: layout(token) };
            }
        }
    }
    words.extend(readings.iter().copied().chain(fallbacks));
    Choices { words, blocking: readings[readings.len() - 1] }
}

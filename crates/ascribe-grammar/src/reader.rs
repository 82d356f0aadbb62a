//! Reads a grammar's text by recursive descent. This file moves through the lexemes and recovers
//! from mistakes; the modules know the forms.

mod checks;
mod expressions;
mod items;
mod patterns;
mod productions;
mod statements;
mod strings;
mod syntax;
mod workspace;

use std::ops::Range;

use crate::ast::Items;
use crate::ast::expr::Name;
use crate::lexer::{self, Kind, Lexeme, RESERVED};
use crate::model::{Problem, Severity, Span};
use crate::{TokenClass, limits};

/// What one file holds.
pub(crate) struct File {
    pub items: Items,
    pub problems: Vec<Problem>,
    /// In the order of the text, without overlaps.
    pub classes: Vec<(Range<usize>, TokenClass)>,
}

pub(crate) fn read(file: u32, text: &str) -> File {
    let too_long = text.len() > limits::FILE_BYTES;
    let text = if too_long { "" } else { text };
    let mut reader = Reader {
        file,
        text,
        next: lexer::scan("", 0, false),
        end: 0,
        doc: String::new(),
        depth: 0,
        deepest: 0,
        open_braces: 0,
        items: Items::default(),
        problems: Vec::new(),
        classes: Vec::new(),
    };
    if too_long {
        let message = format!("the file is longer than the limit of {} bytes", limits::FILE_BYTES);
        reader.error("limit", reader.here(), message);
        reader.items.incomplete = true;
    } else {
        reader.resume(0, false);
        reader.file_items();
    }
    File { items: reader.items, problems: reader.problems, classes: reader.classes }
}

/// A mistake that has been reported.
struct Reported;

type Read<T> = Result<T, Reported>;

struct Reader<'a> {
    file: u32,
    text: &'a str,
    next: Lexeme<'a>,
    /// Where the last lexeme taken ends.
    end: usize,
    /// The `///` lines before `next`.
    doc: String,
    depth: usize,
    /// The depth of the lowest node in the operator chain being read.
    deepest: usize,
    open_braces: usize,
    items: Items,
    problems: Vec<Problem>,
    classes: Vec<(Range<usize>, TokenClass)>,
}

impl<'a> Reader<'a> {
    /// Makes `next` the first lexeme after `from` that is no comment.
    fn resume(&mut self, from: usize, regex_allowed: bool) {
        self.end = from;
        self.doc.clear();
        self.next = lexer::scan(self.text, from, regex_allowed);
        while self.next.kind == Kind::Comment {
            self.classify(self.next.start..self.next.end(), TokenClass::Comment);
            if let Some(line) = self.next.text.strip_prefix("///") {
                self.doc.push_str(line.strip_prefix(' ').unwrap_or(line));
                self.doc.push('\n');
            } else if !self.next.closed {
                let opener = self.span(self.next.start..self.next.start + 2);
                self.error("syntax", opener, "this comment has no `*/`");
                self.items.incomplete = true;
            }
            self.next = lexer::scan(self.text, self.next.end(), regex_allowed);
        }
    }

    fn classify(&mut self, range: Range<usize>, class: TokenClass) {
        if !range.is_empty() {
            self.classes.push((range, class));
        }
    }

    fn bump_as(&mut self, class: Option<TokenClass>) -> Span {
        let (taken, span) = (self.next, self.here());
        if let Some(class) = class {
            self.classify(taken.start..taken.end(), class);
        }
        match taken.text {
            "{" => self.open_braces += 1,
            "}" => self.open_braces = self.open_braces.saturating_sub(1),
            _ => {}
        }
        self.resume(taken.end(), matches!(taken.text, "=" | "("));
        span
    }

    /// Takes the next lexeme, coloured by its looks alone.
    fn bump(&mut self) -> Span {
        let text = self.next.text;
        self.bump_as(match self.next.kind {
            Kind::Word if RESERVED.contains(&text) => Some(TokenClass::Keyword),
            Kind::Word if text.starts_with(|it: char| it.is_ascii_uppercase()) => Some(TokenClass::Type),
            Kind::Word => Some(TokenClass::Variable),
            Kind::Number => Some(TokenClass::Number),
            Kind::Str => Some(TokenClass::String),
            Kind::Regex => Some(TokenClass::Regexp),
            Kind::Symbol if !"(){}[],;:.".contains(text) => Some(TokenClass::Operator),
            _ => None,
        })
    }

    /// The lexemes from `next` on, without comments. Strings count as plain ones.
    fn ahead(&self) -> impl Iterator<Item = Lexeme<'a>> + use<'a> {
        let text = self.text;
        let follow =
            move |last: &Lexeme| (last.kind != Kind::End).then(|| lexer::scan(text, last.end(), false));
        std::iter::successors(Some(self.next), follow).filter(|it| it.kind != Kind::Comment)
    }

    fn peek(&self, distance: usize) -> &'a str {
        self.ahead().nth(distance).map_or("", |it| it.text)
    }

    fn at(&self, text: &str) -> bool {
        self.next.text == text
    }

    fn at_end(&self) -> bool {
        self.next.kind == Kind::End
    }

    fn at_name(&self) -> bool {
        self.next.kind == Kind::Word && !RESERVED.contains(&self.next.text)
    }

    /// Takes the symbol or the keyword if it comes next.
    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found && self.next.kind == Kind::Word {
            self.bump_as(Some(TokenClass::Keyword));
        } else if found {
            self.bump();
        }
        found
    }

    /// Like [`Self::eat`], but also takes the symbol from the front of a longer one, as `>` from `>=`.
    fn eat_front(&mut self, text: &str) -> bool {
        if self.next.kind == Kind::Symbol && self.next.text.starts_with(text) {
            self.next.text = &self.next.text[..text.len()];
        }
        self.eat(text)
    }

    fn expect(&mut self, text: &str) -> Read<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// The `;` after a declaration or a statement. If the line ends without it, reading goes on.
    fn semicolon(&mut self) -> Read<()> {
        if self.eat(";") {
            return Ok(());
        }
        if self.at("}") || self.at_end() || self.next.kind == Kind::Word && self.indentation().is_some() {
            self.error("syntax", self.span(self.end..self.end), "expected `;`");
            return Ok(());
        }
        Err(self.expected("`;`"))
    }

    fn at_qualified_name(&self) -> bool {
        self.next.kind == Kind::Word && self.next.text.contains("::")
    }

    /// A use of an attribute or a function, which may be qualified.
    fn reference(&mut self, what: &str, class: TokenClass) -> Read<Name> {
        if self.at_name() {
            return Ok(Name { text: self.next.text.to_owned(), span: self.bump_as(Some(class)) });
        }
        Err(self.expected(what))
    }

    fn name(&mut self, what: &str) -> Read<Name> {
        if self.at_name() && !self.at_qualified_name() {
            return Ok(Name { text: self.next.text.to_owned(), span: self.bump() });
        }
        Err(self.expected(what))
    }

    fn name_as(&mut self, what: &str, class: TokenClass) -> Read<Name> {
        if self.at_qualified_name() {
            let reported = self.expected(what);
            self.note(Some("only a use of an attribute or a function can be qualified".into()));
            return Err(reported);
        }
        self.reference(what, class)
    }

    /// Items separated by commas, up to and including `closer`. A last comma is allowed.
    fn list_until<T>(&mut self, closer: &str, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat_front(closer) {
            items.push(item(self)?);
            if !self.eat(",") && !self.next.text.starts_with(closer) {
                return Err(self.expected(&format!("`,` or `{closer}`")));
            }
        }
        Ok(items)
    }

    /// One or more items separated by `separator`.
    fn separated<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads something one level further down.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        self.depth += 1;
        let outer = std::mem::replace(&mut self.deepest, self.depth - 1);
        let result = self.push_down().and_then(|()| stacker::maybe_grow(64 << 10, 1 << 20, || read(self)));
        self.deepest = self.deepest.max(outer);
        self.depth -= 1;
        result
    }

    /// Notes that what was read at this level becomes the operand of a further operator.
    fn push_down(&mut self) -> Read<()> {
        self.deepest += 1;
        if self.deepest <= limits::NESTING {
            return Ok(());
        }
        let message = format!("this nests deeper than the limit of {} levels", limits::NESTING);
        Err(self.error("limit", self.here(), message))
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span { file: self.file, start: range.start as u32, end: range.end as u32 }
    }

    fn here(&self) -> Span {
        self.span(self.next.start..self.next.end())
    }

    /// From `start` to the end of the last lexeme taken.
    fn since(&self, start: Span) -> Span {
        Span { end: (self.end as u32).max(start.start), ..start }
    }

    /// The width of the space before `next`, if it is the first on its line.
    fn indentation(&self) -> Option<usize> {
        let before = self.text[..self.next.start].trim_end_matches([' ', '\t']);
        (before.is_empty() || before.ends_with(['\n', '\r'])).then_some(self.next.start - before.len())
    }

    fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) -> Reported {
        if self.problems.last().is_none_or(|last| last.span != span) {
            let (message, related, notes) = (message.into(), Vec::new(), Vec::new());
            self.problems.push(Problem { severity: Severity::Error, code, message, span, related, notes });
        }
        Reported
    }

    fn note(&mut self, note: Option<String>) {
        if let Some(problem) = self.problems.last_mut() {
            problem.notes.extend(note);
        }
    }

    fn expected(&mut self, what: &str) -> Reported {
        let text = self.next.text;
        let found = match self.next.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::Str => "a string".to_owned(),
            Kind::Regex => "a regular expression".to_owned(),
            Kind::Word if RESERVED.contains(&text) => format!("the reserved word `{text}`"),
            _ => format!("`{}`", text.escape_debug()),
        };
        self.error("syntax", self.here(), format!("expected {what}, found {found}"))
    }

    /// Reports that one of `words` was expected, and suggests the nearest.
    fn expected_word(&mut self, what: &str, words: &[&str]) -> Reported {
        let reported = self.expected(what);
        if self.next.kind == Kind::Word {
            self.note(crate::typing::suggestion(self.next.text, words.iter().copied()));
        }
        reported
    }

    fn gave_up(&self) -> bool {
        self.problems.len() >= limits::SYNTAX_ERRORS
    }

    /// Whether `next` starts a line and looks like a declaration, so that an open block has lost its `}`.
    fn at_margin_item(&self) -> bool {
        self.indentation() == Some(0) && self.at_item()
    }

    /// Reads one declaration or statement with `read`. After a mistake, skips the rest of it.
    fn recovering<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Option<T> {
        let (start, braces, indentation) = (self.next.start, self.open_braces, self.indentation());
        if let Ok(value) = read(self) {
            return Some(value);
        }
        while !self.at_end() {
            let level = self.open_braces <= braces;
            let moved = self.next.start > start;
            let next_line = || {
                self.next.kind == Kind::Word && indentation.is_some_and(|it| self.indentation() == Some(it))
            };
            if moved && (self.at_margin_item() || braces > 0 && (level && self.at("}") || next_line())) {
                break;
            }
            let last = level && self.at(";");
            let closes_item = braces == 0 && self.open_braces <= 1 && self.at("}");
            self.bump();
            if last || closes_item && self.at_item() {
                break;
            }
        }
        self.open_braces = braces;
        let words =
            self.text[start..self.end.max(start)].split(|it: char| !it.is_alphanumeric() && it != '_');
        self.items.lost_words.extend(words.filter(|it| !it.is_empty()).map(str::to_owned));
        None
    }

    /// `{ entry* }`, with recovery for each entry. The flag tells whether one was lost.
    fn braced<T>(&mut self, mut entry: impl FnMut(&mut Self) -> Read<T>) -> Read<(Vec<T>, bool)> {
        let (opener, braces) = (self.here(), self.open_braces);
        self.expect("{")?;
        let (mut entries, mut incomplete, mut last_lost) = (Vec::new(), false, false);
        while !self.eat("}") {
            if self.at_end() || self.gave_up() || self.at_margin_item() && !self.at_editor_entry() {
                if !last_lost {
                    self.error("syntax", opener, "this `{` is never closed");
                }
                self.open_braces = braces;
                return Ok((entries, true));
            }
            let read = self.recovering(&mut entry);
            last_lost = read.is_none();
            incomplete |= last_lost;
            entries.extend(read);
        }
        Ok((entries, incomplete))
    }
}

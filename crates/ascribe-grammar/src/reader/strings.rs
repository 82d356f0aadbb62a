//! Reads strings, numbers and regular expressions.

use num_bigint::BigInt;

use super::{Read, Reader};
use crate::ast::expr::{Name, StrPart};
use crate::lexer::{self, Kind};
use crate::{TokenClass, limits};

/// What ends a stretch of a string's text.
enum Stop {
    Quote,
    Brace,
    LineEnd,
}

impl Reader<'_> {
    /// A string in which braces are text.
    pub(super) fn literal(&mut self, what: &str) -> Read<Name> {
        if self.next.kind != Kind::Str {
            return Err(self.expected(what));
        }
        let start = self.here();
        let (text, stop) = self.stretch(false);
        match stop {
            Stop::LineEnd => Err(self.error("syntax", self.since(start), "this string has no closing `\"`")),
            _ => Ok(Name { text, span: self.since(start) }),
        }
    }

    /// A string in which braces hold expressions.
    pub(super) fn interpolated(&mut self) -> Read<Vec<StrPart>> {
        let (start, plain_end, mut parts) = (self.here(), self.next.end(), Vec::new());
        loop {
            let (text, stop) = self.stretch(true);
            if !text.is_empty() {
                parts.push(StrPart::Text(text));
            }
            match stop {
                Stop::Quote => return Ok(parts),
                Stop::LineEnd => {
                    return Err(self.error("syntax", self.since(start), "this string has no closing `\"`"));
                }
                Stop::Brace => {}
            }
            match self.expr().and_then(|it| if self.at("}") { Ok(it) } else { Err(self.expected("`}`")) }) {
                Ok(part) => parts.push(StrPart::Expr(Box::new(part))),
                Err(reported) => {
                    let note = "in a string, `{` starts an expression; write `\\{` for the brace itself";
                    if self.problems.last().is_some_and(|it| it.notes.is_empty()) {
                        self.note(Some(note.to_owned()));
                    }
                    // Recovery starts after the string, so that its closing quote opens no other.
                    self.classes.retain(|(range, _)| range.end <= start.start as usize);
                    self.classify(start.start as usize..plain_end, TokenClass::String);
                    self.resume(plain_end, false);
                    return Err(reported);
                }
            }
        }
    }

    /// Takes the text after the `"` or `}` that `next` starts with, and the character that stops it.
    fn stretch(&mut self, braces_stop: bool) -> (String, Stop) {
        let (mut text, mut at) = (String::new(), self.next.start + 1);
        let stop = loop {
            let rest = &self.text[at..];
            let (character, len) = match rest.chars().next() {
                None | Some('\n' | '\r') => break Stop::LineEnd,
                Some('"') => break Stop::Quote,
                Some('{') if braces_stop => break Stop::Brace,
                Some('\\') => lexer::escape(rest).unwrap_or_else(|| {
                    if !self.gave_up() {
                        let message = r#"unknown escape; there are `\n \r \t \\ \" \{ \} \u{e9}`"#;
                        self.error("syntax", self.span(at..at + 1), message);
                    }
                    ('\\', 1)
                }),
                Some(plain) => (plain, plain.len_utf8()),
            };
            text.push(character);
            at += len;
        };
        let end = at + usize::from(!matches!(stop, Stop::LineEnd));
        self.classify(self.next.start..end, TokenClass::String);
        self.resume(end, false);
        (text, stop)
    }

    /// The text between the slashes, with `\/` resolved.
    pub(super) fn regex(&mut self) -> Read<String> {
        let (lexeme, span) = (self.next, self.bump());
        if !lexeme.closed {
            return Err(self.error("syntax", span, "this regular expression has no closing `/`"));
        }
        let (mut pattern, mut escaped) = (String::new(), false);
        for character in lexeme.text[1..lexeme.text.len() - 1].chars() {
            if escaped && character == '/' {
                pattern.pop();
            }
            escaped = !escaped && character == '\\';
            pattern.push(character);
        }
        Ok(pattern)
    }

    pub(super) fn number(&mut self) -> Read<BigInt> {
        if self.next.kind != Kind::Number {
            return Err(self.expected("a number"));
        }
        let (text, span) = (self.next.text, self.bump());
        if text.len() > limits::DIGITS {
            let message = format!("this number has more than the limit of {} digits", limits::DIGITS);
            return Err(self.error("limit", span, message));
        }
        let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
        BigInt::parse_bytes(digits.as_bytes(), radix)
            .ok_or_else(|| self.error("syntax", span, format!("`{text}` is not a number")))
    }

    pub(super) fn signed_number(&mut self) -> Read<BigInt> {
        if self.eat("-") { self.number().map(|it| -it) } else { self.number() }
    }
}

//! How messages name tokens and quote text.

use crate::limits::MAX_QUOTED_CHARS;
use crate::spec::{Culprit, Layout, Pattern, SpecError, TokenSpec};

pub(crate) const END_OF_FILE: &str = "end of file";
pub(crate) const END_OF_LINE: &str = "end of line";

/// Source text in backquotes, shortened and with control characters escaped.
pub(crate) fn quote(text: &str) -> String {
    let mut quoted = String::from("`");
    let mut characters = text.chars();
    for character in characters.by_ref().take(MAX_QUOTED_CHARS) {
        match character {
            '"' | '\'' | '\\' => quoted.push(character),
            _ => quoted.extend(character.escape_debug()),
        }
    }
    if characters.next().is_some() {
        quoted.push_str("...");
    }
    quoted + "`"
}

/// For the grammar's author: a declared token goes by its name, and a literal by its quoted text.
pub(crate) fn token_name(token: &TokenSpec) -> String {
    match &token.pattern {
        Pattern::Literal(text) if *text == token.name => quote(text),
        _ => token.name.clone(),
    }
}

/// For the language's user.
pub(crate) fn token_display(token: &TokenSpec) -> String {
    match (&token.display, &token.pattern) {
        (Some(display), _) => display.clone(),
        (None, Pattern::Literal(text)) if token.closer.is_none() => quote(text),
        (None, Pattern::Layout(Layout::Newline(_))) => END_OF_LINE.to_owned(),
        (None, Pattern::Layout(Layout::Indent)) => "an indented line".to_owned(),
        (None, Pattern::Layout(Layout::Dedent)) => "end of block".to_owned(),
        (None, _) => token.name.clone(),
    }
}

pub(crate) fn without_article(display: &str) -> &str {
    display.strip_prefix("a ").or(display.strip_prefix("an ")).unwrap_or(display)
}

/// `a`, `a or b`, `a, b or c`.
pub(crate) fn alternatives(names: &[String]) -> String {
    match names {
        [rest @ .., last] if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

impl SpecError {
    pub(crate) fn about(culprits: impl IntoIterator<Item = Culprit>, message: String) -> SpecError {
        SpecError { message, culprits: culprits.into_iter().collect(), notes: Vec::new() }
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> SpecError {
        self.notes.push(note.into());
        self
    }
}

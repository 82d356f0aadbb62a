//! How messages name tokens and quote text.

use crate::limits::MAX_QUOTED_CHARS;
use crate::spec::{Culprit, Pattern, SpecError, TokenSpec};

pub(crate) const END_OF_FILE: &str = "end of file";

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

/// A declared token goes by its name, and a literal by its quoted text.
pub(crate) fn token_name(token: &TokenSpec) -> String {
    match &token.pattern {
        Pattern::Literal(text) if *text == token.name => quote(text),
        _ => token.name.clone(),
    }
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

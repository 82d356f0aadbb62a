//! Finds the end of a token that has an opener and a closer.

use std::borrow::Cow;

use regex_syntax::hir::Hir;

use super::groups::Groups;
use crate::spec::{Closer, Pattern, TokenSpec};

pub(super) struct Delimited {
    parts: Vec<Part>,
    /// Finds the opener's groups, if the closer mentions any.
    groups: Option<Groups>,
    nested: bool,
    ignore_case: bool,
}

enum Part {
    Text(String),
    Group(usize),
}

impl Delimited {
    /// The error completes a sentence that starts with the token's name.
    pub(super) fn new(token: &TokenSpec, closer: &Closer, opener: &Hir) -> Result<Delimited, String> {
        if closer.text.is_empty() {
            return Err("has an empty closer".to_owned());
        }
        if closer.nested && matches!(token.pattern, Pattern::Regex(_)) {
            return Err("is nested, so its opener must be a literal".to_owned());
        }
        let parts = split(&closer.text);
        let last_group = parts
            .iter()
            .filter_map(|part| if let Part::Group(group) = part { Some(*group) } else { None })
            .max();
        let groups = match last_group {
            None => None,
            Some(group) if group > opener.properties().explicit_captures_len() => {
                return Err(format!("has `${group}` in its closer, but its opener has no group {group}"));
            }
            Some(_) => Some(Groups::new(opener)?),
        };
        Ok(Delimited { parts, groups, nested: closer.nested, ignore_case: token.ignore_case })
    }

    /// The text that closes `opener`.
    pub(super) fn closer(&self, opener: &str) -> Cow<'_, str> {
        if let [Part::Text(text)] = &self.parts[..] {
            return Cow::Borrowed(text);
        }
        let groups = self.groups.as_ref().map(|groups| groups.of(opener)).unwrap_or_default();
        let texts = self.parts.iter().map(|part| match part {
            Part::Text(text) => text.as_str(),
            Part::Group(number) => groups[*number],
        });
        Cow::Owned(texts.collect())
    }

    /// The length of the token that starts `text`, if it is closed there.
    pub(super) fn len(&self, text: &str, opener_len: usize) -> Option<usize> {
        let opener = &text[..opener_len];
        let closer = self.closer(opener);
        let bytes = text.as_bytes();
        if closer.is_empty() || !(self.nested || self.ignore_case) {
            let body = memchr::memmem::find(&bytes[opener_len..], closer.as_bytes())?;
            return Some(opener_len + body + closer.len());
        }
        let is_at = |offset: usize, wanted: &str| {
            bytes.get(offset..offset + wanted.len()).is_some_and(|found| {
                found == wanted.as_bytes()
                    || self.ignore_case && found.eq_ignore_ascii_case(wanted.as_bytes())
            })
        };
        let (mut offset, mut depth) = (opener_len, 1_usize);
        while depth > 0 {
            if offset >= bytes.len() {
                return None;
            } else if is_at(offset, &closer) {
                (offset, depth) = (offset + closer.len(), depth - 1);
            } else if self.nested && is_at(offset, opener) {
                (offset, depth) = (offset + opener_len, depth + 1);
            } else {
                offset += 1;
            }
        }
        Some(offset)
    }

    /// How far past its end the search for the closer may have read: a nested opener can overlap it.
    pub(super) fn overrun(&self, opener_len: usize) -> usize {
        if self.nested { opener_len } else { 0 }
    }
}

fn split(closer: &str) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut characters = closer.chars().peekable();
    while let Some(character) = characters.next() {
        if character == '$' {
            if let Some(digit) = characters.next_if(|next| matches!(next, '1'..='9')) {
                parts.push(Part::Group(digit as usize - '0' as usize));
                continue;
            }
            characters.next_if_eq(&'$');
        }
        match parts.last_mut() {
            Some(Part::Text(text)) => text.push(character),
            _ => parts.push(Part::Text(character.to_string())),
        }
    }
    parts
}

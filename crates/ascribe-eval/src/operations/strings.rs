//! The operations on strings. Positions count characters.

use super::builtins::clamp;
use super::{Evaluation, mistyped, within_elements};
use crate::{Host, display};
use ascribe_grammar::model::{Builtin, Type};
use ascribe_value::limits::STRING_BYTES;
use ascribe_value::{Fault, Outcome, Value, number};
use regex_automata::meta::Regex;

impl<H: Host> Evaluation<'_, H> {
    /// Adds a value to a text, as interpolation shows it.
    pub fn append(&mut self, text: &mut String, value: &Value, ty: &Type) -> Result<(), Fault> {
        match value {
            Value::Str(part) => text.push_str(part),
            _ => text.push_str(&display::text(&self.program.model, value, ty, &mut display::Nowhere)?),
        }
        within_bytes(text.len())
    }

    #[inline(never)]
    pub fn matches(&mut self, text: &Value, pattern: usize) -> Outcome {
        let Value::Str(text) = text else { return Err(mistyped("a string")) };
        self.charge(text.len() / 16)?;
        Ok(Value::Bool(self.regex(pattern)?.is_match(text.as_bytes())))
    }

    fn regex(&self, pattern: usize) -> Result<&Regex, Fault> {
        let regex = self.program.patterns[pattern].as_ref();
        regex.map_err(|error| Fault::failed(format!("the regular expression cannot be used: {error}")))
    }

    pub(super) fn on_string(&mut self, op: Builtin, text: &str, rest: &[Value]) -> Outcome {
        let value = match (op, rest) {
            (Builtin::IsEmpty, []) => return Ok(text.is_empty().into()),
            (Builtin::StartsWith, [Value::Str(part)]) => return Ok(text.starts_with(part.as_str()).into()),
            (Builtin::EndsWith, [Value::Str(part)]) => return Ok(text.ends_with(part.as_str()).into()),
            (Builtin::Len, []) => Value::count(text.chars().count()),
            (Builtin::Slice, [from, to]) => {
                let (from, to) = (clamp(from, text.len()), clamp(to, text.len()));
                let tail = &text[byte_offset(text, from)..];
                Value::str(&tail[..byte_offset(tail, to.saturating_sub(from))])
            }
            (Builtin::Lower, []) => bounded(text.to_lowercase())?,
            (Builtin::Upper, []) => bounded(text.to_uppercase())?,
            (Builtin::Trim, []) => Value::str(text.trim()),
            (Builtin::Chars, []) => characters(text)?,
            (Builtin::Split, [Value::Str(separator)]) if separator.is_empty() => characters(text)?,
            (Builtin::Split, [Value::Str(separator)]) => {
                within_elements(text.split(separator.as_str()).count())?;
                Value::list(text.split(separator.as_str()).map(Value::str))
            }
            (Builtin::Replace, [Value::Str(part), Value::Str(by)]) => {
                let count = text.matches(part.as_str()).count();
                let bytes = (text.len() - count * part.len()).saturating_add(count.saturating_mul(by.len()));
                within_bytes(bytes)?;
                self.host.spend(bytes / 16)?;
                Value::Str(text.replace(part.as_str(), by).into())
            }
            (Builtin::ToInt, []) => number::parse(text)?,
            (Builtin::ToIntIn, [radix]) => number::parse_in(text, radix)?,
            (Builtin::ToRat, []) => number::parse_rational(text, &mut |steps| self.charge(steps))?,
            (Builtin::CodePoints, []) => {
                within_elements(text.chars().count())?;
                Value::list(text.chars().map(|character| Value::Int(u32::from(character).into())))
            }
            (Builtin::EditDistance, [Value::Str(other)]) => {
                self.charge(text.len().saturating_mul(other.len()) / 4)?;
                Value::count(edit_distance(text, other))
            }
            (Builtin::Nearest, [Value::Set(names), most]) => {
                let names = names
                    .keys()
                    .filter_map(|it| if let Value::Str(it) = it { Some(it.as_str()) } else { None });
                let found = nearest(text, names, clamp(most, usize::MAX), &mut |steps| self.charge(steps))?;
                found.map_or(Value::None, Value::str)
            }
            (Builtin::Captures, &[Value::Int(pattern)]) => {
                self.charge(text.len() / 4)?;
                let groups = captures(self.regex(pattern as usize)?, text);
                groups.map_or(Value::None, |groups| Value::list(groups.into_iter().map(Value::str)))
            }
            _ => return Err(mistyped("a collection")),
        };
        self.charge(text.len() / 64)?;
        self.charge_for(&value).map(|()| value)
    }
}

/// The whole match and then each group. A group that took no part is empty.
pub fn captures<'t>(regex: &Regex, text: &'t str) -> Option<Vec<&'t str>> {
    let mut found = regex.create_captures();
    regex.captures(text, &mut found);
    found.is_match().then(|| found.iter().map(|span| span.map_or("", |it| &text[it.range()])).collect())
}

/// The fewest insertions, deletions, replacements and swaps of neighbours that turn one text into another.
pub fn edit_distance(text: &str, other: &str) -> usize {
    strsim::osa_distance(text, other)
}

/// The first of the names that are the fewest edits from a text, at least one and at most `most`.
pub fn nearest<'n>(
    text: &str,
    names: impl Iterator<Item = &'n str>,
    mut most: usize,
    charge: &mut dyn FnMut(usize) -> Result<(), Fault>,
) -> Result<Option<&'n str>, Fault> {
    // An edit changes the length by one at most, and brings or removes one character. That rules out most names.
    let outline = |text: &str| {
        text.chars().fold((0_usize, 0_u64), |(len, set), it| (len + 1, set | 1 << (it as u32 % 64)))
    };
    let ((len, set), mut best) = (outline(text), None);
    for name in names {
        charge(1 + name.len() / 16)?;
        let (other_len, other_set) = outline(name);
        let strangers = (set & !other_set).count_ones().max((other_set & !set).count_ones()) as usize;
        if len.abs_diff(other_len).max(strangers) > most {
            continue;
        }
        charge(len.saturating_mul(other_len) / 4)?;
        let distance = edit_distance(text, name);
        if (1..=most).contains(&distance) {
            (best, most) = (Some(name), distance - 1);
        }
    }
    Ok(best)
}

fn byte_offset(text: &str, characters: usize) -> usize {
    text.char_indices().nth(characters).map_or(text.len(), |(offset, _)| offset)
}

fn characters(text: &str) -> Outcome {
    within_elements(text.chars().count())?;
    Ok(Value::list(text.chars().map(|character| Value::str(character.encode_utf8(&mut [0; 4])))))
}

fn bounded(text: String) -> Outcome {
    within_bytes(text.len()).map(|()| Value::Str(text.into()))
}

pub(crate) fn within_bytes(count: usize) -> Result<(), Fault> {
    if count > STRING_BYTES {
        return Err(Fault::failed(format!("the text is longer than the limit of {STRING_BYTES} bytes")));
    }
    Ok(())
}

//! The operations on strings. Positions count characters.

use super::builtins::clamp;
use super::{Evaluation, mistyped, within_elements};
use crate::{Host, display};
use ascribe_grammar::model::{Builtin, Type};
use ascribe_value::limits::STRING_BYTES;
use ascribe_value::{Fault, Outcome, Value, number};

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
        match &self.program.patterns[pattern] {
            Ok(regex) => Ok(Value::Bool(regex.is_match(text.as_bytes()))),
            Err(error) => Err(Fault::failed(format!("the regular expression cannot be used: {error}"))),
        }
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
            _ => return Err(mistyped("a collection")),
        };
        self.charge(text.len() / 64)?;
        self.charge_for(&value).map(|()| value)
    }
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

//! Strings, whose positions count characters, and regular expressions.

use super::fault::within_elements;
use super::{Data, Fault, Int, List, Outcome, Writer};
use ascribe_value::limits::STRING_BYTES;
use ascribe_value::{SmolStr, number};
use regex_automata::meta::Regex;
use std::fmt;
use std::sync::OnceLock;

/// A string that is cheap to clone.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Str(SmolStr);

pub(super) fn within_bytes(count: usize) -> Outcome<()> {
    if count > STRING_BYTES {
        return Err(Fault::failed(format!("the text is longer than the limit of {STRING_BYTES} bytes")));
    }
    Ok(())
}

impl Str {
    #[inline]
    pub fn new(text: &str) -> Str {
        Str(SmolStr::new(text))
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The parts as a string shows them, joined.
    pub fn format(parts: &[&dyn Data]) -> Outcome<Str> {
        let mut writer = Writer::new(false);
        parts.iter().for_each(|part| part.show(&mut writer));
        writer.finish().map(|text| Str::new(&text))
    }

    fn bounded(text: String) -> Outcome<Str> {
        within_bytes(text.len()).map(|()| Str(text.into()))
    }

    pub fn plus(&self, other: &Str) -> Outcome<Str> {
        Str::bounded([self.as_str(), other.as_str()].concat())
    }

    pub fn len(&self) -> Int {
        Int::count(self.0.chars().count())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, part: &Str) -> bool {
        self.0.contains(part.as_str())
    }

    pub fn starts_with(&self, part: &Str) -> bool {
        self.0.starts_with(part.as_str())
    }

    pub fn ends_with(&self, part: &Str) -> bool {
        self.0.ends_with(part.as_str())
    }

    pub fn slice(&self, from: &Int, to: &Int) -> Str {
        let (from, to) = (from.clamped(self.0.len()), to.clamped(self.0.len()));
        let offset = |at: usize| self.0.char_indices().nth(at).map_or(self.0.len(), |it| it.0);
        Str::new(&self.0[offset(from)..offset(to.max(from))])
    }

    pub fn lower(&self) -> Outcome<Str> {
        Str::bounded(self.0.to_lowercase())
    }

    pub fn upper(&self) -> Outcome<Str> {
        Str::bounded(self.0.to_uppercase())
    }

    pub fn trim(&self) -> Str {
        Str::new(self.0.trim())
    }

    pub fn chars(&self) -> Outcome<List<Str>> {
        within_elements(self.0.chars().count())?;
        Ok(self.0.split_inclusive(|_| true).map(Str::new).collect())
    }

    pub fn split(&self, separator: &Str) -> Outcome<List<Str>> {
        if separator.is_empty() {
            return self.chars();
        }
        let parts = self.0.split(separator.as_str());
        within_elements(parts.clone().count()).map(|()| parts.map(Str::new).collect())
    }

    pub fn replace(&self, part: &Str, by: &Str) -> Outcome<Str> {
        let count = self.0.matches(part.as_str()).count();
        within_bytes(count.saturating_mul(by.0.len()))?;
        Str::bounded(self.0.replace(part.as_str(), by.as_str()))
    }

    pub fn to_int(&self) -> Outcome<Option<Int>> {
        let parsed = number::parse(&self.0);
        if parsed.as_ref().is_ok_and(|it| it.is_none()) { Ok(None) } else { Int::of(parsed).map(Some) }
    }
}

impl fmt::Display for Str {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), out)
    }
}

/// A regular expression for a whole string, built when it is first used.
#[derive(Debug)]
pub struct Pattern(&'static str, OnceLock<Result<Regex, String>>);

impl Pattern {
    pub const fn new(source: &'static str) -> Pattern {
        Pattern(source, OnceLock::new())
    }

    pub fn matches(&self, text: &Str) -> Outcome<bool> {
        match self.1.get_or_init(|| ascribe_eval::whole_string_regex(self.0)) {
            Ok(regex) => Ok(regex.is_match(text.as_str())),
            Err(cause) => Err(Fault::failed(format!("the regular expression cannot be used: {cause}"))),
        }
    }
}

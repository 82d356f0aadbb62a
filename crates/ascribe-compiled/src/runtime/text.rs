//! Strings, whose positions count characters, and regular expressions.

use super::fault::within_elements;
use super::{Data, Fault, Int, List, Outcome, Rat, Set, Writer};
use ascribe_value::limits::STRING_BYTES;
use ascribe_value::number;
use regex_automata::meta::Regex;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

/// The most bytes that a string holds without an allocation.
const SHORT_BYTES: usize = 15;

/// A string that is cheap to clone.
#[derive(Clone, PartialEq, Eq)]
pub struct Str(Repr);

#[derive(Clone, PartialEq, Eq)]
enum Repr {
    Short(Packed),
    Long(Arc<str>),
}

/// The bytes, then zeros, and the length last. Names are made, compared and hashed as two words.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(align(8))]
struct Packed([u8; SHORT_BYTES + 1]);

impl Packed {
    #[inline(always)]
    fn new(bytes: &[u8]) -> Packed {
        // Two loads that overlap cover any length from one load's to twice that.
        fn covered<const N: usize>(bytes: &[u8], load: impl Fn([u8; N]) -> u128) -> Option<u128> {
            Some(load(*bytes.first_chunk()?) | load(*bytes.last_chunk()?) << (8 * (bytes.len() - N)))
        }
        let text = match bytes.len() {
            8.. => covered(bytes, |it| u64::from_le_bytes(it).into()),
            4.. => covered(bytes, |it| u32::from_le_bytes(it).into()),
            2.. => covered(bytes, |it| u16::from_le_bytes(it).into()),
            _ => bytes.first().map(|&it| it.into()),
        };
        Packed((text.unwrap_or(0) | (bytes.len() as u128) << (8 * SHORT_BYTES)).to_le_bytes())
    }

    fn bytes(&self) -> &[u8] {
        &self.0[..usize::from(self.0[SHORT_BYTES])]
    }
}

pub(super) fn within_bytes(count: usize) -> Outcome<()> {
    if count > STRING_BYTES {
        return Err(Fault::failed(format!("the text is longer than the limit of {STRING_BYTES} bytes")));
    }
    Ok(())
}

impl Str {
    #[inline(always)]
    pub fn new(text: &str) -> Str {
        Str(if text.len() <= SHORT_BYTES {
            Repr::Short(Packed::new(text.as_bytes()))
        } else {
            Repr::Long(text.into())
        })
    }

    pub fn as_str(&self) -> &str {
        match &self.0 {
            Repr::Short(packed) => str::from_utf8(packed.bytes()).unwrap_or_default(),
            Repr::Long(text) => text,
        }
    }

    /// The parts as a string shows them, joined.
    pub fn format(parts: &[&dyn Data]) -> Outcome<Str> {
        let mut writer = Writer::new(false);
        parts.iter().for_each(|part| part.show(&mut writer));
        writer.finish().map(|text| Str::new(&text))
    }

    fn bounded(text: String) -> Outcome<Str> {
        within_bytes(text.len()).map(|()| Str::new(&text))
    }

    pub fn plus(&self, other: &Str) -> Outcome<Str> {
        Str::bounded([self.as_str(), other.as_str()].concat())
    }

    pub fn len(&self) -> Int {
        Int::count(self.as_str().chars().count())
    }

    pub fn is_empty(&self) -> bool {
        self.as_str().is_empty()
    }

    pub fn contains(&self, part: &Str) -> bool {
        self.as_str().contains(part.as_str())
    }

    pub fn starts_with(&self, part: &Str) -> bool {
        self.as_str().starts_with(part.as_str())
    }

    pub fn ends_with(&self, part: &Str) -> bool {
        self.as_str().ends_with(part.as_str())
    }

    pub fn slice(&self, from: &Int, to: &Int) -> Str {
        let (from, to) = (from.clamped(self.as_str().len()), to.clamped(self.as_str().len()));
        let offset = |at: usize| self.as_str().char_indices().nth(at).map_or(self.as_str().len(), |it| it.0);
        Str::new(&self.as_str()[offset(from)..offset(to.max(from))])
    }

    pub fn lower(&self) -> Outcome<Str> {
        Str::bounded(self.as_str().to_lowercase())
    }

    pub fn upper(&self) -> Outcome<Str> {
        Str::bounded(self.as_str().to_uppercase())
    }

    pub fn trim(&self) -> Str {
        Str::new(self.as_str().trim())
    }

    pub fn chars(&self) -> Outcome<List<Str>> {
        within_elements(self.as_str().chars().count())?;
        Ok(self.as_str().split_inclusive(|_| true).map(Str::new).collect())
    }

    pub fn split(&self, separator: &Str) -> Outcome<List<Str>> {
        if separator.is_empty() {
            return self.chars();
        }
        let parts = self.as_str().split(separator.as_str());
        within_elements(parts.clone().count()).map(|()| parts.map(Str::new).collect())
    }

    pub fn replace(&self, part: &Str, by: &Str) -> Outcome<Str> {
        let count = self.as_str().matches(part.as_str()).count();
        within_bytes(count.saturating_mul(by.as_str().len()))?;
        Str::bounded(self.as_str().replace(part.as_str(), by.as_str()))
    }

    pub fn to_int(&self) -> Outcome<Option<Int>> {
        Int::parsed(number::parse(self.as_str()))
    }

    pub fn to_int_in(&self, radix: &Int) -> Outcome<Option<Int>> {
        Int::parsed(number::parse_in(self.as_str(), &radix.value()))
    }

    pub fn to_rat(&self) -> Outcome<Option<Rat>> {
        Rat::parsed(number::parse_rational(self.as_str(), &mut |_| Ok(())))
    }

    pub fn code_points(&self) -> Outcome<List<Int>> {
        within_elements(self.as_str().chars().count())?;
        Ok(self.as_str().chars().map(|character| Int::new(u32::from(character).into())).collect())
    }

    pub fn nearest(&self, names: &Set<Str>, most: &Int) -> Outcome<Option<Str>> {
        let (names, most) = (names.iter().map(Str::as_str), most.clamped(usize::MAX));
        let found = ascribe_eval::nearest(self.as_str(), names, most, &mut |_| Ok(()));
        Ok(found.ok().flatten().map(Str::new))
    }

    pub fn edit_distance(&self, other: &Str) -> Int {
        Int::count(ascribe_eval::edit_distance(self.as_str(), other.as_str()))
    }
}

impl fmt::Display for Str {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.as_str())
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), out)
    }
}

impl Hash for Str {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Repr::Short(packed) => state.write_u128(u128::from_le_bytes(packed.0)),
            Repr::Long(text) => text.hash(state),
        }
    }
}

impl Ord for Str {
    #[inline]
    fn cmp(&self, other: &Str) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Short(a), Repr::Short(b)) => u128::from_be_bytes(a.0).cmp(&u128::from_be_bytes(b.0)),
            _ => self.as_str().cmp(other.as_str()),
        }
    }
}

impl PartialOrd for Str {
    #[inline]
    fn partial_cmp(&self, other: &Str) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A regular expression for a whole string, built when it is first used.
#[derive(Debug)]
pub struct Pattern(&'static str, OnceLock<Result<Regex, String>>);

impl Pattern {
    pub const fn new(source: &'static str) -> Pattern {
        Pattern(source, OnceLock::new())
    }

    fn regex(&self) -> Outcome<&Regex> {
        let regex = self.1.get_or_init(|| ascribe_eval::whole_string_regex(self.0)).as_ref();
        regex.map_err(|cause| Fault::failed(format!("the regular expression cannot be used: {cause}")))
    }

    pub fn matches(&self, text: &Str) -> Outcome<bool> {
        Ok(self.regex()?.is_match(text.as_str()))
    }

    pub fn captures(&self, text: &Str) -> Outcome<Option<List<Str>>> {
        let groups = ascribe_eval::captures(self.regex()?, text.as_str());
        Ok(groups.map(|groups| groups.into_iter().map(Str::new).collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::Str;

    #[test]
    fn short_and_long_strings_keep_their_text_and_order() {
        let starts = |text: &'static str| text.char_indices().map(|(end, _)| &text[..end]);
        let texts: Vec<&str> = ["abcdefghijklmnopqrs", "ab\0\0é\0fghijklmné.", "ééééééééé."]
            .into_iter()
            .flat_map(starts)
            .collect();
        for a in &texts {
            assert_eq!(Str::new(a).as_str(), *a);
            for b in &texts {
                assert_eq!((Str::new(a).cmp(&Str::new(b)), Str::new(a) == Str::new(b)), (a.cmp(b), a == b));
            }
        }
    }
}

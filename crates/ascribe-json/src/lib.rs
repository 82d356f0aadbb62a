//! Internal to Ascribe: JSON whose keys keep their order, and whose numbers keep all their digits.
//!
//! `serde_json` has a feature for each. But Cargo would turn those on for the whole of a host's program, where they
//! change how its own types are parsed. So both are done here with raw values, which changes nothing for anyone else.

use std::collections::BTreeMap;

use serde_core::{Serialize, Serializer};
use serde_json::value::{RawValue, to_raw_value};

/// JSON that has been written.
#[derive(Clone, Debug)]
pub struct Json(Box<RawValue>);

/// An object with these keys, in this order. A value is anything that can be serialised, such as [`Json`].
#[macro_export]
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => { $crate::Json::object([$(($key, $crate::Json::of(&$value))),*]) };
}

struct Members<K>(Vec<(K, Json)>);

impl<K: AsRef<str>> Serialize for Members<K> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key.as_ref(), value)))
    }
}

impl Json {
    pub fn of(value: &(impl Serialize + ?Sized)) -> Json {
        Json(to_raw_value(value).expect("all keys are strings"))
    }

    pub fn object<K: AsRef<str>>(members: impl IntoIterator<Item = (K, Json)>) -> Json {
        Json::of(&Members(Vec::from_iter(members)))
    }

    /// Adds a last member to an object that has some.
    pub fn add(&mut self, key: &str, value: &impl Serialize) {
        let members = self.0.get().strip_suffix('}').unwrap_or_default();
        let text = format!("{members},{}:{}}}", Json::of(key), Json::of(value));
        self.0 = RawValue::from_string(text).expect("it is an object with members");
    }
}

/// An array.
impl<T: Serialize> FromIterator<T> for Json {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Json {
        Json::of(&Vec::from_iter(items))
    }
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl std::fmt::Display for Json {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.0.get())
    }
}

/// JSON that has been read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parsed {
    Null,
    Bool(bool),
    /// As it was written.
    Number(String),
    String(String),
    Array(Vec<Parsed>),
    Object(BTreeMap<String, Parsed>),
}

impl Parsed {
    /// `None` if it is no JSON, or nests more than 128 deep.
    pub fn of(text: &str) -> Option<Parsed> {
        Parsed::within(serde_json::from_str(text).ok()?, 128)
    }

    fn within(raw: &RawValue, depth: usize) -> Option<Parsed> {
        let (text, part) = (raw.get(), |raw| Parsed::within(raw, depth.checked_sub(1)?));
        Some(match text.as_bytes().first()? {
            b'n' => Parsed::Null,
            b't' | b'f' => Parsed::Bool(text == "true"),
            b'"' => Parsed::String(serde_json::from_str(text).ok()?),
            b'[' => Parsed::Array(items(text)?.into_iter().map(part).collect::<Option<_>>()?),
            b'{' => {
                let members: BTreeMap<String, &RawValue> = serde_json::from_str(text).ok()?;
                Parsed::Object(
                    members.into_iter().map(|(key, raw)| Some((key, part(raw)?))).collect::<Option<_>>()?,
                )
            }
            _ => Parsed::Number(text.to_owned()),
        })
    }
}

/// The items of an array, as they were written.
pub fn items(array: &str) -> Option<Vec<&RawValue>> {
    serde_json::from_str(array).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_their_order() {
        let mut json = object! { "z": 1, "a": Json::from_iter([object! { "y": "\"", "b": None::<u8> }]) };
        json.add("m", &1.5);
        assert_eq!(json.to_string(), r#"{"z":1,"a":[{"y":"\"","b":null}],"m":1.5}"#);
    }

    #[test]
    fn numbers_keep_their_digits() {
        let digits = "9".repeat(400);
        let expected = Parsed::Array(vec![Parsed::Number(digits.clone()), Parsed::Null]);
        assert_eq!(Parsed::of(&format!(" [ {digits} , null]")), Some(expected));
        assert_eq!(Parsed::of(&("[".repeat(10_000) + &"]".repeat(10_000))), None);
    }

    #[test]
    fn no_crate_of_ours_changes_how_serde_json_parses() {
        let value: serde_json::Value = serde_json::from_str(r#"{"b":1.50,"a":1}"#).unwrap();
        assert_eq!(value.to_string(), r#"{"a":1,"b":1.5}"#);
    }
}

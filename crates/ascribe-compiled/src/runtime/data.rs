//! Values as text and as JSON, in the engine's spelling.

use super::text::within_bytes;
use super::{Boxed, Extern, Index, List, Map, Never, Node, Number, Outcome, Set, Str, Token, descend};
use ascribe_value::limits::STRING_BYTES;
use std::fmt::{Display, Write};

/// A value of any of a grammar's types.
pub trait Data {
    #[doc(hidden)]
    fn write(&self, out: &mut Writer);

    /// Writes the value as a string shows it, where a string itself has no quotes.
    #[doc(hidden)]
    fn show(&self, out: &mut Writer) {
        self.write(out);
    }

    /// For a node, its number in the list that it is an item of.
    #[doc(hidden)]
    fn place_in_list(&self) -> Option<usize> {
        None
    }

    #[doc(hidden)]
    fn is_str() -> bool
    where
        Self: Sized,
    {
        false
    }

    /// The value as `ascribe eval --format json` writes it, but a node or token as its `start` and `end`.
    fn to_json(&self) -> Outcome<String> {
        let mut writer = Writer::new(true);
        self.write(&mut writer);
        writer.finish()
    }
}

/// Collects the text of a value.
#[derive(Debug)]
pub struct Writer {
    is_json: bool,
    text: String,
    /// Past this length nothing more is written.
    enough: usize,
}

impl Writer {
    pub(super) fn new(is_json: bool) -> Writer {
        Writer { is_json, text: String::with_capacity(64), enough: STRING_BYTES }
    }

    pub(super) fn finish(self) -> Outcome<String> {
        within_bytes(self.text.len()).map(|()| self.text)
    }

    /// The start of a value, for a message.
    pub(super) fn excerpt(value: &dyn Data) -> String {
        let mut writer = Writer { enough: 120, ..Writer::new(false) };
        value.write(&mut writer);
        let end = writer.text.floor_char_boundary(writer.enough);
        if end < writer.text.len() { format!("{}...", &writer.text[..end]) } else { writer.text }
    }

    pub(super) fn put(&mut self, text: impl Display) {
        if self.text.len() <= self.enough {
            _ = write!(self.text, "{text}");
        }
    }

    fn either(&mut self, json: &str, literal: &str) {
        self.put(if self.is_json { json } else { literal });
    }

    fn name(&mut self, name: &str) {
        if self.is_json { self.string(name) } else { self.put(name) }
    }

    fn string(&mut self, text: &str) {
        if self.text.len() <= self.enough {
            ascribe_eval::display::push_quoted(&mut self.text, text, self.is_json);
        }
    }

    /// `brackets` has the opening and closing ones of JSON, then those of the grammar language.
    fn each<T>(
        &mut self,
        brackets: [&str; 4],
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T),
    ) {
        self.either(brackets[0], brackets[2]);
        for (index, item) in items.into_iter().enumerate() {
            if self.text.len() > self.enough {
                return;
            }
            if index > 0 {
                self.either(",", ", ");
            }
            write(self, item);
        }
        self.either(brackets[1], brackets[3]);
    }

    fn tuple(&mut self, parts: &[&dyn Data]) {
        self.each(["[", "]", "(", ")"], parts, |out, part| part.write(out));
    }

    pub fn record(&mut self, name: &str, fields: &[(&str, &dyn Data)]) {
        self.either("", name);
        self.each(["{", "}", " { ", " }"], fields, |out, (name, value)| {
            out.name(name);
            out.either(":", ": ");
            value.write(out);
        });
    }

    pub fn variant(&mut self, name: &str, payload: &[&dyn Data]) {
        if payload.is_empty() {
            return self.name(name);
        }
        self.either("{", "");
        self.name(name);
        self.either(":", "");
        self.tuple(payload);
        self.either("}", "");
    }

    fn place(&mut self, range: std::ops::Range<usize>) {
        self.put(format_args!(r#"{{"start":{},"end":{}}}"#, range.start, range.end));
    }
}

macro_rules! data {
    ($([$($generics:tt)*] $ty:ty: |$value:pat_param, $out:pat_param| $write:expr;)*) => {$(
        impl<$($generics)*> Data for $ty {
            fn write(&self, out: &mut Writer) {
                let ($value, $out) = (self, out);
                $write
            }
        }
    )*};
}

data! {
    [] bool: |value, out| out.put(value);
    [] Never: |_, _| ();
    [] Token<'_>: |token, out| out.place(token.range());
    [] Extern: |value, out| out.name(&format!("{:?}", value.0));
    [K] Index<'_, K>: |_, out| out.name("Index");
    [T: Data] Boxed<T>: |value, out| descend(|| (**value).write(out));
    [T: Data + Clone] List<T>: |list, out| out.each(["[", "]", "[", "]"], list.iter(), |out, it| it.write(out));
    [T: Data + Clone + Ord] Set<T>: |set, out| out.each(["[", "]", "{", "}"], set.iter(), |out, it| it.write(out));
}

macro_rules! tuples {
    () => {};
    ($type:ident $name:ident $($types:ident $names:ident)*) => {
        data! {
            [$type: Data, $($types: Data),*] ($type, $($types,)*):
                |($name, $($names,)*), out| out.tuple(&[$name, $($names),*]);
        }
        tuples!($($types $names)*);
    };
}

tuples!(A a B b C c D d E e F f G g H h I i J j K k L l);

impl Data for Node<'_> {
    fn write(&self, out: &mut Writer) {
        out.place(self.range());
    }

    #[inline]
    fn place_in_list(&self) -> Option<usize> {
        Some(self.item())
    }
}

impl<const RATIONAL: bool> Data for Number<RATIONAL> {
    fn write(&self, out: &mut Writer) {
        if RATIONAL && out.is_json { out.put(format_args!("\"{self}\"")) } else { out.put(self) }
    }
}

impl Data for Str {
    fn write(&self, out: &mut Writer) {
        out.string(self.as_str());
    }

    fn show(&self, out: &mut Writer) {
        out.put(self);
    }

    fn is_str() -> bool {
        true
    }
}

impl<T: Data> Data for Option<T> {
    fn write(&self, out: &mut Writer) {
        match self {
            Some(value) => value.write(out),
            None => out.either("null", "none"),
        }
    }

    fn show(&self, out: &mut Writer) {
        match self {
            Some(value) => value.show(out),
            None => self.write(out),
        }
    }
}

impl<K: Data + Clone + Ord, V: Data + Clone> Data for Map<K, V> {
    fn write(&self, out: &mut Writer) {
        if out.is_json && !K::is_str() {
            return out.each(["[", "]", "", ""], self.iter(), |out, (key, value)| out.tuple(&[key, value]));
        }
        out.each(["{", "}", "{", "}"], self.iter(), |out, (key, value)| {
            key.write(out);
            out.either(":", ": ");
            value.write(out);
        });
    }
}

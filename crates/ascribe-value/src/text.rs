//! The string, which keeps most names within its own 16 bytes.
//!
//! Such a string is copied, compared and hashed as one number. That is as quick as with interning, and needs
//! no table that threads would share and edits would fill. The test is `strings_order_as_their_bytes`.

use crate::hash::mix;
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use triomphe::Arc;

const INLINE: usize = 15;

#[derive(Clone)]
pub struct Str(Repr);

/// A string is short whenever it can be.
#[derive(Clone)]
enum Repr {
    Short(Short),
    Long(Arc<Box<str>>),
}

#[derive(Clone, Copy)]
#[repr(C, align(8))]
struct Short {
    /// Filled up with zeros.
    bytes: [u8; INLINE],
    len: Len,
}

/// The numbers that it cannot be tell apart the other kinds of [`crate::Value`], which keeps that at 16 bytes.
#[derive(Clone, Copy)]
#[repr(u8)]
#[rustfmt::skip]
enum Len { L0, L1, L2, L3, L4, L5, L6, L7, L8, L9, L10, L11, L12, L13, L14, L15 }

const LENS: [Len; INLINE + 1] = {
    use Len::*;
    [L0, L1, L2, L3, L4, L5, L6, L7, L8, L9, L10, L11, L12, L13, L14, L15]
};

impl Short {
    /// Numbers are in the order of their strings.
    #[inline]
    fn number(&self) -> u128 {
        let mut all = [self.len as u8; INLINE + 1];
        all[..INLINE].copy_from_slice(&self.bytes);
        u128::from_be_bytes(all)
    }
}

impl Str {
    #[inline]
    pub fn new(text: impl AsRef<str>) -> Str {
        let text = text.as_ref();
        let Some(&len) = LENS.get(text.len()) else { return Str(Repr::Long(Arc::new(text.into()))) };
        let mut bytes = [0; INLINE];
        bytes[..text.len()].copy_from_slice(text.as_bytes());
        Str(Repr::Short(Short { bytes, len }))
    }

    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        match &self.0 {
            Repr::Short(short) => &short.bytes[..short.len as usize],
            Repr::Long(long) => long.as_bytes(),
        }
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        match &self.0 {
            Repr::Short(_) => str::from_utf8(self.as_bytes()).expect("it was made from a string"),
            Repr::Long(long) => long,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.as_bytes().len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub(crate) fn copy_if_short(&self) -> Option<Str> {
        if let Repr::Short(short) = self.0 { Some(Str(Repr::Short(short))) } else { None }
    }

    /// For a short string, a number that is ordered as it is.
    #[inline(always)]
    pub(crate) fn number(&self) -> Option<u128> {
        if let Repr::Short(short) = &self.0 { Some(short.number()) } else { None }
    }

    #[inline]
    pub(crate) fn hash_code(&self) -> u64 {
        match &self.0 {
            Repr::Short(short) => mix((short.number() >> 64) as u64, short.number() as u64),
            Repr::Long(long) => mix(rustc_hash::FxBuildHasher.hash_one(long.as_bytes()), 0),
        }
    }
}

impl Default for Str {
    fn default() -> Str {
        Str::new("")
    }
}

impl std::ops::Deref for Str {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl AsRef<str> for Str {
    fn as_ref(&self) -> &str {
        self
    }
}

impl std::borrow::Borrow<str> for Str {
    fn borrow(&self) -> &str {
        self
    }
}

impl From<&str> for Str {
    #[inline]
    fn from(text: &str) -> Str {
        Str::new(text)
    }
}

impl From<String> for Str {
    fn from(text: String) -> Str {
        if text.len() <= INLINE { Str::new(text) } else { Str(Repr::Long(Arc::new(text.into()))) }
    }
}

impl From<Str> for String {
    fn from(text: Str) -> String {
        text.as_str().to_owned()
    }
}

impl PartialEq for Str {
    #[inline]
    fn eq(&self, other: &Str) -> bool {
        match (&self.0, &other.0) {
            (Repr::Short(a), Repr::Short(b)) => a.number() == b.number(),
            (Repr::Long(a), Repr::Long(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Str {}

impl PartialEq<str> for Str {
    #[inline]
    fn eq(&self, other: &str) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl PartialEq<&str> for Str {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        self == *other
    }
}

impl Ord for Str {
    #[inline]
    fn cmp(&self, other: &Str) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Short(a), Repr::Short(b)) => a.number().cmp(&b.number()),
            _ => self.as_bytes().cmp(other.as_bytes()),
        }
    }
}

impl PartialOrd for Str {
    #[inline]
    fn partial_cmp(&self, other: &Str) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// As that of `str`, so that a table of these can be searched with one.
impl Hash for Str {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

impl std::fmt::Debug for Str {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.as_str().fmt(out)
    }
}

impl std::fmt::Display for Str {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.as_str().fmt(out)
    }
}

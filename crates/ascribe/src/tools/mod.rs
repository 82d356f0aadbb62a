//! The features built on a grammar and its analyses, one thin module each.

#[cfg(feature = "compile")]
pub mod compile;
pub mod decode;
#[cfg(feature = "early-checks")]
pub(crate) mod early;
#[cfg(feature = "editor")]
pub mod editor;
#[cfg(feature = "explain")]
pub mod explain;
#[cfg(feature = "inspect")]
pub mod inspect;
pub(crate) mod tokens;
#[cfg(feature = "verify")]
pub mod verify;

//! The features built on a grammar and its analyses, one thin module each.

pub mod compile;
pub mod decode;
pub(crate) mod early;
pub mod editor;
pub mod explain;
pub mod inspect;
pub(crate) mod tokens;
pub mod verify;

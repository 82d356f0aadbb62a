//! The features built on a grammar and its analyses, one thin module each.

pub mod decode;
pub(crate) mod tokens;

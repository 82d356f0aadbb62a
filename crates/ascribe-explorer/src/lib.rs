//! Internal to Ascribe: the explorer page, its server, and derivations of values.
//!
//! It uses the public API of `ascribe` alone. The page counts offsets in UTF-16 code units, and names
//! nodes and instances by numbers that the [`Session`] hands out.

mod attributes;
mod bookmark;
mod dag;
mod derivation;
mod diagnostics;
mod handles;
mod page;
mod print;
mod reload;
mod server;
mod session;
mod tree;

pub use derivation::Derivation;
pub use server::Server;
pub use session::{Read, Refusal, Session};

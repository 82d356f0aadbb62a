//! Name resolution for Nix over the trees of `rnix`, which parses the whole text after every edit.
//!
//! [`live`] finds the undefined names with `ascribe::trees`, and [`plain`] with an ordinary walk.

pub mod live;
pub mod plain;
mod syntax;
pub mod text;

/// The names that need no definition.
pub const BUILTINS: [&str; 8] = ["builtins", "false", "import", "map", "null", "throw", "toString", "true"];

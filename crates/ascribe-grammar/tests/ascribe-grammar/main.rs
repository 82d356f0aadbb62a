//! Tests of loading, through the public API.

mod attribute_errors;
mod builtins;
mod editing;
mod extending;
mod fixtures;
mod generics;
mod imports;
mod manual;
mod model;
mod reader_errors;
mod robustness;
mod roots;
mod support;
mod syntax_errors;
mod typing;

//! Internal to Ascribe: what generated code runs on. It knows nothing of the generator.
//!
//! Users see [`runtime`] as `ascribe::compiled`. The rest is what the generator must agree on with it.

pub mod runtime;

use ascribe_syntax::Syntax;

/// The names of [`runtime`] that generated code may import, and so must not define.
pub const NAMES: &str = "Boxed Column Context Data Diagnostic Extern Gathered Index Int Language List \
    Map Never Node Outcome Pattern Rat Read Set Severity Str Subvalues Token Tree Writer \
    absurd descend fail known present rule unknown";

/// The parser that a [`runtime::Language`] builds from a grammar's files: the main one first, then the others in
/// the order in which they are imported.
pub fn load_syntax(sources: &[&str]) -> Option<Syntax> {
    let mut imports = sources.iter().skip(1).map(|text| text.to_string());
    ascribe_grammar::load("grammar.ag", sources.first()?, &mut |_| imports.next().ok_or_else(String::new))
        .syntax
}

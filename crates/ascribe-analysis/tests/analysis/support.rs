//! Loads grammars for the tests.

use ascribe_analysis::{DEFAULT_BUDGET, Report};
use ascribe_grammar::model::{Model, Severity};
use ascribe_syntax::Syntax;
use serde_json::Value;

pub(crate) const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures");

fn load(path: &str, text: &str) -> (Model, Syntax) {
    let loaded = ascribe_grammar::load(path, text, &mut |path| {
        std::fs::read_to_string(path).map_err(|it| it.to_string())
    });
    assert!(
        loaded.problems.iter().all(|it| it.severity != Severity::Error),
        "{:#?}\n{text}",
        loaded.problems
    );
    // Modules have no syntax of their own.
    (loaded.model, loaded.syntax.unwrap_or_else(|| grammar(r#"S -> "s";"#).1))
}

pub(crate) fn grammar(declarations: &str) -> (Model, Syntax) {
    load("test.ag", &format!("grammar test;\nskip SPACE = / +/;\n{declarations}"))
}

pub(crate) fn fixture(path: &str) -> (Model, Syntax) {
    let path = format!("{FIXTURES}/{path}");
    load(&path, &std::fs::read_to_string(&path).unwrap())
}

pub(crate) fn report((model, syntax): &(Model, Syntax)) -> Value {
    serde_json::json!(Report::new(model, syntax, DEFAULT_BUDGET).to_json())
}

/// Each subtree passes one input to one output, and the root feeds each output to the other's input.
pub(crate) const CROSSED: &str = r#"
    inh a: Int on X; inh b: Int on X; syn s: Int on S, X; syn t: Int on X;
    S -> x:X { x.a = x.t; x.b = x.s; s = x.s + x.t; }
    X.P -> "p" { s = a; t = 1; }
    X.Q -> "q" { s = 2; t = b; }
"#;

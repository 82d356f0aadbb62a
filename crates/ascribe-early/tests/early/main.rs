//! Inverse currying and guided parsing, through the public API.

mod assign;
mod guided;
mod steps;
mod theorems;

use ascribe::{Grammar, Loader, Workspace};

fn fixture(path: &str) -> String {
    std::fs::read_to_string(format!("{}/../../fixtures/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn load(loader: Loader, source: &str) -> Grammar {
    loader.load_source("test.ag", source).unwrap_or_else(|error| panic!("{error}\n{source}"))
}

/// A grammar as it is written, and with early checks.
fn both(source: &str) -> [Grammar; 2] {
    [false, true].map(|on| load(Grammar::loader().early_checks(on), source))
}

/// Each as `offset text: code: message`.
fn diagnostics(grammar: &Grammar, text: &str) -> Vec<String> {
    let mut workspace = Workspace::new(grammar);
    let document = workspace.open("test", text).unwrap();
    let found = workspace.snapshot().diagnostics(document).unwrap();
    let line = |it: &ascribe::Diagnostic| {
        format!("{} {}: {}: {}", it.range().start, &text[it.range()], it.code(), it.message())
    };
    found.iter().map(line).collect()
}

/// Asserts that a text has some parts, whatever the white space.
#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    let flat = text.split_whitespace().collect::<Vec<_>>().join(" ");
    parts.iter().for_each(|part| assert!(flat.contains(part), "`{part}` is not in\n{text}"));
}

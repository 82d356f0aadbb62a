//! The example of section 4.

use ascribe::Workspace;

use crate::{assert_has, both, diagnostics, fixture};

pub(crate) const DECLARATIONS: &str = "var i: int; var r: real; var b: bool; ";

#[test]
fn the_result_has_the_rules_of_the_paper() {
    let [grammar, _] = both(&fixture("assign/assign.ag"));
    let text = grammar.early_checks().unwrap().text;
    assert_has(
        &text,
        &[
            r#"source:Source ";" { source.legal_type = {target.type}; }"#,
            "type = bool; check bool in legal_type else",
            "expr.legal_type = legal_type;",
            "left.legal_type = legal_type; right.legal_type = if left.type in left.legal_type { \
             legal_type & {left.type} & {int, real} }",
            "left.legal_type = {int}; right.legal_type = {int}; check int in legal_type else",
            "check type in legal_type else error \"type\"",
        ],
    );
    assert!(!text.contains("two equal numeric types"));
}

#[test]
fn a_mistake_is_reported_once_where_the_value_arises() {
    let [_, early] = both(&fixture("assign/assign.ag"));
    for (statement, expected) in [
        ("i := i + r + i;", "47 r: type: expected type int, found real"),
        ("i := r + r + r;", "43 r: type: expected type int, found real"),
        ("i := i div (i + r);", "54 r: type: expected type int, found real"),
        ("r := i div i;", "43 i div i: type: expected type real, found int"),
        ("i := r < r;", "43 r < r: type: expected type int, found bool"),
        ("b := b < i;", "43 b: type: expected type int or real, found bool"),
        ("b := b + b;", "47 b: type: expected nothing, as no type fits here, found bool"),
        ("i := i + u;", "47 u: undefined: `u` is not declared"),
    ] {
        assert_eq!(diagnostics(&early, &format!("{DECLARATIONS}{statement}")), [expected]);
    }
}

#[test]
fn the_editor_gets_the_legal_types_at_an_operand() {
    let [grammar, early] = both(&fixture("assign/assign.ag"));
    assert_has(&grammar.early_checks().unwrap().text, &["editor { legal = legal_type; }"]);
    let (mut workspace, text) = (Workspace::new(&early), format!("{DECLARATIONS}b := r < x;"));
    let document = workspace.open("test", &text).unwrap();
    let snapshot = workspace.snapshot();
    let operand = snapshot.nodes_at(document, text.len() - 2).unwrap()[0];
    let legal = snapshot.value(operand, &early.attribute("legal_type").unwrap(), &[]).unwrap();
    assert_eq!(snapshot.json(&legal).unwrap(), r#"["real"]"#);
}

#[test]
fn a_second_transformation_moves_nothing_and_line_ends_stay() {
    let [grammar, early] = both(&fixture("assign/assign.ag").replace('\n', "\r\n"));
    let text = grammar.early_checks().unwrap().text;
    assert!(!text.replace("\r\n", "").contains('\n'));
    assert_eq!(early.early_checks().unwrap().text, text);
}

//! The figures of Noll's lecture and Simon's paper, and the formats.

use crate::support::{fixture, grammar, report};
use ascribe_analysis::{EquationSystem, Report};
use serde_json::{Value, json};

#[test]
fn inner_and_outer_variables_are_those_of_example_12_4() {
    let report = report(&fixture("binary/binary.ag"));
    let short = |variables: &Value| {
        let names = variables.as_array().unwrap().iter().map(|it| it["numbered"].as_str().unwrap());
        let mut names: Vec<_> = names
            .map(|it| it.replace("value", "d").replace("length", "l").replace("position", "p"))
            .collect();
        names.sort();
        names.join(" ")
    };
    let table: Vec<_> = report["productions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| [short(&it["inner"]), short(&it["outer"])])
        .collect();
    let expected = [
        ["d.0 p.1", "d.1 l.1"],
        ["d.0 p.1 p.3", "d.1 d.3 l.1 l.3"],
        ["d.0 l.0 p.1", "d.1 p.0"],
        ["d.0 l.0 p.1 p.2", "d.1 d.2 l.1 p.0"],
        ["d.0", "p.0"],
        ["d.0", "p.0"],
    ];
    assert_eq!(table, expected);
    assert_eq!(
        report["productions"][3]["implied"],
        json!([{"kind": "copy", "equation": "bit.position = position"}])
    );
}

#[test]
fn a_path_through_the_context_keeps_outputs_apart() {
    let bits = &report(&fixture("binary/binary.ag"))["nonterminals"][1];
    assert_eq!(
        (&bits["io"], &bits["oi"]),
        (&json!([["position", "value"]]), &json!([["length", "position"]]))
    );
    assert_eq!(bits["in"], json!({"value": ["position"], "length": []}));
    assert_eq!(bits["together"], json!([["length"], ["value"]]));
}

#[test]
fn both_values_of_simons_conversion_go_together() {
    let digits = &report(&fixture("modules/binary.ag"))["nonterminals"][2];
    assert_eq!(digits["in"], json!({"val1": ["input", "pos"], "val2": ["input"]}));
    assert_eq!(digits["together"], json!([["val1", "val2"]]));
}

#[test]
fn the_equations_of_a_tree_name_its_nodes() {
    let (model, syntax) = fixture("binary/binary.ag");
    let text = EquationSystem::new(&model, &syntax, "10.1").to_text();
    let expected = "k1: Bits.More `10`\n  value.k1 = value.k2 + value.k4\n  length.k1 = length.k2 + 1\n  \
        position.k2 = position.k1 + 1\n  position.k4 = position.k1\n";
    assert!(text.contains(expected), "{text}");
    assert!(text.contains("position.k5 = -length.k5\n"), "{text}");
    // One for each instance: the root has one attribute, three lists have three, and three bits two.
    assert_eq!(text.matches(" = ").count(), 1 + 3 * 3 + 3 * 2);
}

#[test]
fn a_deep_or_broken_tree_has_its_equations() {
    let (model, syntax) = fixture("binary/binary.ag");
    let system = EquationSystem::new(&model, &syntax, &("1".repeat(20_000) + "."));
    assert_eq!(system.syntax_errors, 1);
    assert!(system.to_text().contains("k39999: "));
}

#[test]
fn a_grammars_text_stays_text() {
    let (model, syntax) = grammar(r#"syn s: Str on S; S -> "\"]; x -> y [\u{1b}" { s = "\\N"; }"#);
    let report = Report::new(&model, &syntax, 1);
    assert!(report.to_dot().contains(r#"label="S -> \"\\\"]; x -> y [\\u{1b}\"";"#), "{}", report.to_dot());
    let system = EquationSystem::new(&model, &syntax, "\"]; x -> y [\u{1b}");
    assert!(system.to_dot().contains(r#"[label="s.k0 = \"\\\\N\""]"#), "{}", system.to_dot());
    assert!(!(report.to_text() + &system.to_text()).contains('\u{1b}'));
}

#[test]
fn every_kind_of_line_end_counts_in_a_place() {
    for end in ["\n", "\r\n", "\r"] {
        let text = ["syn n: Int on S;", "fn f(s: S): Int = s.n;", "S -> \"s\" { n = 1; }"].join(end);
        let printed = report(&grammar(&text)).to_string();
        assert!(printed.contains("test.ag:4"), "{end:?}: {printed}");
    }
}

//! A grammar of each class, and the samples of circular ones.

use crate::support::{CROSSED, fixture, grammar, report};
use ascribe_analysis::{Report, is_l_attributed};
use serde_json::{Value, json};

fn verdict(report: &Value) -> (&str, [bool; 4]) {
    let keys = ["s_attributed", "l_attributed", "absolutely_noncircular", "noncircular"];
    (report["class"].as_str().unwrap(), keys.map(|key| report[key].as_bool().unwrap()))
}

#[test]
fn the_fixtures_have_the_classes_of_their_papers() {
    assert_eq!(verdict(&report(&fixture("binary/synthesized.ag"))), ("S-attributed", [true; 4]));
    assert_eq!(verdict(&report(&fixture("dag/brigade.ag"))), ("L-attributed", [false, true, true, true]));
    let binary = report(&fixture("binary/binary.ag"));
    assert_eq!(verdict(&binary), ("absolutely noncircular", [false, false, true, true]));
    assert_eq!(binary["not_l_attributed"], "in Number.Fraction, part.position needs part.length");
    assert!(is_l_attributed(&fixture("modules/merge-sort.ag").0));
}

#[test]
fn a_cycle_that_no_single_tree_has_is_noncircular() {
    let report = report(&grammar(CROSSED));
    assert_eq!(verdict(&report), ("noncircular", [false, false, false, true]));
    assert_eq!(report["not_absolutely_noncircular"], "in S, x.a -> x.s -> x.b -> x.t -> x.a");
}

#[test]
fn a_circular_grammar_shows_a_smallest_text() {
    let both = r#"X.Both -> "(" l:X r:X ")" { s = l.s; t = r.t; }"#;
    let report = report(&grammar(&format!("{CROSSED}{both}")));
    assert_eq!(verdict(&report), ("circular", [false; 4]));
    assert_eq!((&report["cycle"]["sample"], &report["cycle"]["smallest"]), (&json!("( p q )"), &json!(true)));
    assert_eq!(report["cycle"]["instances"].as_array().unwrap().len(), 8);
}

#[test]
fn past_its_budget_the_exact_test_is_undecided() {
    let (model, syntax) = grammar(CROSSED);
    let report = serde_json::json!(Report::new(&model, &syntax, 2).to_json());
    assert_eq!((verdict(&report), &report["decided"]), (("undecided", [false; 4]), &json!(false)));
}

#[test]
fn lists_are_followed_item_by_item() {
    let with = |equation: &str| {
        report(&grammar(&format!(
            r#"inh i: Int on X; syn s: Int on S, X;
            S -> "[" xs:(X sep ",")* "]" {{ xs[x].i = {equation}; s = xs.sum(|x| x.s); }}
            X -> "x" {{ s = i; }}"#
        )))
    };
    assert_eq!(with("xs.previous(x)?.s ?? 0")["class"], "L-attributed");
    assert_eq!(with("xs.before(x).sum(|y| y.s)")["class"], "L-attributed");
    assert_eq!(with("xs.next(x)?.s ?? 0")["class"], "absolutely noncircular");
    assert_eq!(with("xs.sum(|y| y.s)")["cycle"]["sample"], "[ x ]");
    assert_eq!(with("(xs.previous(x)?.s ?? 0) + (xs.next(x)?.s ?? 0)")["cycle"]["sample"], "[ x , x ]");
}

#[test]
fn a_sample_has_all_of_an_optional_group() {
    let report = report(&grammar(
        r#"inh i: Int on X; syn s: Int on S, X;
        S -> "s" ("(" x:X y:Y ")")? { x.i = x?.s ?? 0; s = 0; }
        X -> "x" { s = i; }
        Y -> "y";"#,
    ));
    assert_eq!(report["cycle"]["sample"], "s ( x y )");
}

#[test]
fn reads_through_references_are_named() {
    let report = report(&fixture("assign/assign.ag"));
    let escapes: Vec<_> = report["escapes"].as_array().unwrap().iter().map(|it| &it["message"]).collect();
    assert!(
        escapes.contains(&&json!("declared is read through a reference by type in Target")),
        "{escapes:?}"
    );
    assert_eq!(crate::support::report(&fixture("dag/brigade.ag"))["escapes"], json!([]));
}

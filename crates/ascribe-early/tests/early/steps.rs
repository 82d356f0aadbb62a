//! Each step and extension of the transformation, and each reason for leaving a check.

use ascribe::Grammar;

use crate::{assert_has, both, diagnostics, load};

const LEAVES: &str = r#"grammar test;
    start Top;
    token N = /[0-3]/;
    skip SPACE = /\s+/;
    syn n: 0..3 on X;
    syn odd: Bool on X;
    X.Digit -> digit:N { n = digit.text.to_int().unwrap(); odd = digit.text in {"1", "3"}; }
    X.Group -> "(" inner:X ")";
"#;

/// The new text, the report, and the grammar with early checks.
fn transform(rest: &str) -> (String, String, Grammar) {
    let [grammar, early] = both(&format!("{LEAVES}{rest}"));
    let result = grammar.early_checks().unwrap();
    let report = result.report.iter().map(|step| format!("{}: {}\n", step.kind, step.message)).collect();
    (result.text, report, early)
}

#[test]
fn each_child_of_a_joint_condition_gets_a_set_of_its_own() {
    let (_, _, early) =
        transform(r#"Top -> a:X b:X c:X { check a.n + b.n + c.n == 8 else error "sum": ""; }"#);
    assert_eq!(diagnostics(&early, "(1) 3 3"), ["1 1: sum: expected n 2 or 3, found 1"]);
    assert_eq!(diagnostics(&early, "2 2 3"), ["2 2: sum: expected n 3, found 2"]);
    assert_eq!(diagnostics(&early, "3 3 3"), ["4 3: sum: expected n 2, found 3"]);
    assert_eq!(diagnostics(&early, "3 2 3"), [""; 0]);
}

#[test]
fn attributes_of_one_child_get_one_set_of_tuples() {
    let (text, _, early) =
        transform(r#"Top -> a:X { check a.odd == (a.n > 1) && a.odd != (a.n < 3) else error "c": ""; }"#);
    assert_has(&text, &["inh legal_n_odd: Set<(Int, Bool)> on X", "inner.legal_n_odd = legal_n_odd;"]);
    assert_eq!(diagnostics(&early, "(3)"), [""; 0]);
    assert_eq!(
        diagnostics(&early, "(1)"),
        ["1 1: c: expected (n, odd) (0, false) or (1, false) or (3, true), found (1, true)"]
    );
}

#[test]
fn a_supplied_inverse_is_used_where_none_can_be_derived() {
    let rest = r#"Top -> a:X { check a.n == 1 else error "one": ""; }
        X.Gap -> "-" left:X right:X { n = gap(left.n, right.n); odd = false; }
        fn gap(a: Int, b: Int): Int = if a == 0 || b == 0 { a + b } else { gap(a - 1, b - 1) };"#;
    let (_, report, early) = transform(rest);
    assert_has(&report, &["tested: in `X.Gap`, `legal_n` is tested here: it may fail"]);
    assert_eq!(diagnostics(&early, "- 3 1"), ["0 - 3 1: one: expected n 1, found 2"]);
    let inverse = "inverse gap.b(legal, a) = legal.flat_map(|it| [a - it, a + it]).to_set();";
    let (_, _, early) = transform(&format!("{rest}\n{inverse}"));
    assert_eq!(diagnostics(&early, "- 2 2"), ["4 2: one: expected n 1 or 3, found 2"]);
}

#[test]
fn checks_keep_their_codes_and_severities_and_reach_list_items() {
    let (_, _, early) = transform(
        r#"Top -> a:X items:X* {
            check a.n != 0 else warning "zero": "";
            for item in items check item.n == a.n else error "same": "";
        }"#,
    );
    let found = diagnostics(&early, "1 1 (2)");
    assert_eq!(found, ["5 2: same: expected n 1, found 2"]);
    assert_eq!(diagnostics(&early, "0 0"), ["0 0: zero: expected n 1 or 2 or 3, found 0"]);
}

#[test]
fn dead_attributes_go_and_needed_ones_stay() {
    let check = r#"check a.odd else error "odd": "";"#;
    let (text, report, early) = transform(&format!("Top -> a:X {{ {check} }}"));
    assert_has(&report, &["removed: nothing needs `odd` on `X` any more"]);
    assert_has(&text, &["let odd: Bool = digit.text"]);
    assert!(early.attribute("odd").is_err());
    let (_, report, _) = transform(&format!("syn out: Bool on Top; Top -> a:X {{ out = a.odd; {check} }}"));
    assert!(!report.contains("removed"), "{report}");
}

#[test]
fn the_report_says_why_a_condition_stays() {
    for (production, condition, reason) in [
        ("a:X t:N", r#""{a.n}" == t.text"#, "it needs the token `t`"),
        ("a:X?", "a?.n != 1", "`a` is optional or a list"),
        ("a:X", "a.text != \"\"", "the values of `text` cannot be listed"),
        ("a:X", "a.big != 1", "`big` has more than 4096 values"),
        ("a:X", "6 / a.n > 2", "it may fail"),
    ] {
        let (_, report, _) = transform(&format!(
            "syn text: Str on X = \"\"; syn big: 0..9999 on X = 0;
             Top -> {production} {{ check {condition} else error \"c\": \"\"; }}"
        ));
        assert_has(&report, &[&format!("stayed: in `Top`, `{condition}` stays: {reason}")]);
    }
}

#[test]
fn a_part_of_a_condition_stays_under_its_own_message() {
    let (_, _, early) = transform(
        r#"Top -> a:X t:N { check (a.odd || a.n == 0) && (t.text == "0" || t.text == "1") else error "c": "old"; }"#,
    );
    assert_eq!(diagnostics(&early, "1 2"), ["0 1 2: c: old"]);
    assert_eq!(diagnostics(&early, "2 1").len(), 1);
}

#[test]
fn a_production_that_is_built_keeps_its_check() {
    let (_, report, early) = transform(
        r#"Top -> a:X { tree wrapped: Odd = Odd(x: a); }
           Odd -> x:X { check x.odd else error "odd": "even"; }"#,
    );
    assert_has(&report, &["`odd` stays: an equation builds this production"]);
    assert_eq!(diagnostics(&early, "2"), ["0 2: odd: even"]);
}

#[test]
fn imported_productions_are_extended() {
    let loader = Grammar::loader().source("leaves.ag", &format!("{LEAVES} Top.Plain -> \"!\";"));
    let main = r#"grammar main; import "leaves.ag"; Top.Odd -> a:X { check a.odd else error "odd": ""; }"#;
    let result = load(loader.clone(), main).early_checks().unwrap();
    assert_has(&result.text_importing_from("../up"), &["import \"../up/leaves.ag\";", "extend X.Group {"]);
    let early = load(loader.early_checks(true), main);
    assert_eq!(diagnostics(&early, "(2)"), ["1 2: odd: expected odd true, found false"]);
}

#[test]
fn the_editor_gets_the_intersection_of_several_sets() {
    let (text, _, _) = transform(
        r#"syn names: Map<Str, 0..3> on X = {}; editor { completion = names; }
           Top -> a:X { check a.n > 0 else error "low": ""; check a.n < 3 else error "high": ""; }"#,
    );
    assert_has(
        &text,
        &["fitting_n = EVERY_N & legal_n & legal_n_for_high;", "editor { legal = fitting_n; }"],
    );
}

#[test]
fn a_child_that_no_equation_can_name_keeps_sets_away() {
    let (_, report, _) = transform(
        r#"extend n on If; extend odd on If; If -> "if" X; X.If -> If;
           Top -> a:X { check a.odd else error "odd": ""; }"#,
    );
    assert_has(&report, &["`a.odd` stays: a child further down is called `if`, and needs a label"]);
}

#[test]
fn options_have_legal_sets() {
    let (_, _, early) = transform(
        r#"type Bit = 0..1; syn half: Bit? on X; extend X.Digit { half = if !odd { div(n, 2) }; }
           Top -> a:X { check a.half != none else error "half": ""; }"#,
    );
    assert_eq!(diagnostics(&early, "(3)"), ["1 3: half: expected half 0 or 1, found none"]);
}

#[test]
fn an_attribute_that_a_bottom_reads_stays_and_the_others_go() {
    let (_, report, _) = transform(
        r#"syn seed: Int on Top circular from documents().count(|it| it.a.odd);
        Top -> a:X b:X { seed = seed; check a.odd else error "a": ""; check b.n == 1 else error "b": ""; }"#,
    );
    assert_has(&report, &["removed: nothing needs `n` on `X` any more"]);
    assert!(!report.contains("nothing needs `odd`"), "{report}");
}

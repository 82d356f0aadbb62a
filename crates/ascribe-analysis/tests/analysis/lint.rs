//! What loading says, and what it must not.

use crate::support::{CROSSED, FIXTURES, fixture, grammar};
use ascribe_analysis::lint;
use ascribe_grammar::model::{Model, Severity};
use ascribe_syntax::Syntax;

fn problems((model, syntax): (Model, Syntax)) -> Vec<String> {
    lint(&model, &syntax).iter().map(|it| format!("{:?} {}: {}", it.severity, it.code, it.message)).collect()
}

fn with_root(declaration: &str, equation: &str) -> Vec<String> {
    problems(grammar(&format!(
        r#"inh i: Int on X; {declaration}; syn r: Int on S;
        S -> x:X {{ x.i = {equation}; r = x.s; }}
        X.Zero -> "0" {{ s = 0; }}
        X.One -> "1" {{ s = i; }}"#
    )))
}

#[test]
fn a_certain_cycle_is_an_error_with_its_text() {
    assert_eq!(
        with_root("syn s: Int on X", "x.s + 1"),
        ["Error cycle: `i` depends on itself in the text `1`"]
    );
    let module = "module M(n: Int) -> (a: Int, b: Int) { otherwise -> { a = b + n; b = a; } }";
    assert_eq!(problems(grammar(module)), ["Error cycle: `a` depends on itself"]);
}

#[test]
fn a_cycle_that_may_never_happen_is_no_error() {
    assert_eq!(with_root("syn s: Int on X", "if 1 > 2 { x.s } else { 0 }"), [""; 0]);
    assert_eq!(with_root("syn s: Int on X", "match 1 { 2 => x.s, _ => 0 }"), [""; 0]);
    assert_eq!(with_root("syn s: Int on X", "range(0, 0).sum(|n| x.s)"), [""; 0]);
    assert_eq!(with_root("syn s: Int on X circular from 0", "x.s"), [""; 0]);
    assert_eq!(problems(grammar(CROSSED)), [""; 0]);
}

#[test]
fn a_cycle_in_a_tree_that_precedence_rules_out_is_only_a_warning() {
    let found = problems(grammar(
        r#"precedence { left "+"; left "*"; } inh i: Int on E; syn s: Int on S, E;
        S -> e:E { e.i = 0; }
        E.Add -> l:E "+" r:E { s = i; }
        E.Times -> l:E "*" r:E { l.i = l.s; s = 0; }
        E.One -> "1" { s = 1; }"#,
    ));
    assert_eq!(found, ["Warning cycle: `s` depends on itself in a tree that the productions allow"]);
}

#[test]
fn unused_attributes_and_unreachable_productions_are_warnings() {
    let found = problems(grammar(
        r#"syn kept: Int on S, X; syn spare: Int on X; syn feeds_spare: Int on X; syn shown: Str on X; syn checked: Bool on X;
        S -> x:X { check x.checked else error "no": "no"; }
        X -> "x" { kept = 1; spare = feeds_spare; feeds_spare = 2; shown = "x"; checked = true; }
        Island -> "island";
        editor { hover = shown; }"#,
    ));
    let expected = [
        "Warning unused-attribute: `spare` is never used",
        "Warning unused-attribute: `feeds_spare` is never used",
        "Warning unreachable-production: `Island` cannot be reached from `S`",
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_threaded_table_is_a_warning() {
    let found = problems(fixture("dag/brigade.ag"));
    assert!(
        matches!(&found[..], [only] if only.starts_with("Warning threaded-attribute: `table_in`")),
        "{found:?}"
    );
    assert_eq!(problems(fixture("dag/shared.ag")), [""; 0]);
    assert_eq!(problems(fixture("binary/binary.ag")), [""; 0]);
}

#[test]
fn no_fixture_has_an_error() {
    let folders = std::fs::read_dir(FIXTURES).unwrap().flatten().filter_map(|it| it.path().read_dir().ok());
    let paths = folders
        .flatten()
        .flatten()
        .map(|it| it.path())
        .filter(|it| it.extension().is_some_and(|it| it == "ag"));
    let mut linted = 0;
    for path in paths {
        let read = &mut |path: &str| std::fs::read_to_string(path).map_err(|it| it.to_string());
        let loaded =
            ascribe_grammar::load(path.to_str().unwrap(), &read(path.to_str().unwrap()).unwrap(), read);
        if let Some(syntax) =
            loaded.syntax.filter(|_| loaded.problems.iter().all(|it| it.severity != Severity::Error))
        {
            let found = lint(&loaded.model, &syntax);
            assert!(found.iter().all(|it| it.code != "cycle"), "{path:?}: {found:#?}");
            linted += 1;
        }
    }
    assert!(linted >= 10);
}

#[test]
fn an_attribute_that_only_a_bottom_reads_is_used() {
    let declarations = r#"syn r: Int on S circular from documents().sum(|it| it.x.seed); syn seed: Int on X;
        S -> x:X { r = r; } X -> "x" { seed = 1; }"#;
    assert_eq!(problems(grammar(declarations)), [""; 0]);
    let (model, _) = grammar(declarations);
    let escapes = ascribe_analysis::Dependencies::new(&model).escapes();
    assert_eq!(escapes.iter().map(|it| it.attribute).collect::<Vec<_>>(), [model.attribute_named("seed")]);
}

//! Deep trees and long chains, on the small stack of a test thread.

use crate::support::{Session, fixture, grammar};

const LEVELS: usize = 100_000;

fn check_edit_and_close(body: &str) {
    let mut session = Session::new(&fixture("calc/calc.ag"), &format!("def f(a) = {body};"));
    let constant = |session: &Session| {
        let snapshot = session.workspace.snapshot();
        let definition =
            snapshot.children(snapshot.root(session.document).unwrap()).unwrap()[0].node.unwrap();
        let hint = snapshot.grammar().attribute("result_hint").unwrap().typed::<Option<String>>().unwrap();
        snapshot.get(definition, &hint).unwrap()
    };
    assert_eq!(session.diagnostics(), [""; 0]);
    assert_eq!(constant(&session), Some(format!("= {}", body.matches('1').count())));
    session.replace("1", "x");
    assert_eq!((session.diagnostics(), constant(&session)), (vec!["undefined x".into()], None));
    session.replace("x", "a");
    assert_eq!(session.diagnostics(), [""; 0]);
    session.workspace.close(session.document).unwrap();
}

#[test]
fn a_long_sum() {
    check_edit_and_close(&vec!["1"; LEVELS].join("+"));
}

#[test]
fn nested_parentheses() {
    check_edit_and_close(&format!("{}1{}", "(".repeat(LEVELS), ")".repeat(LEVELS)));
}

#[test]
fn a_diagnostic_at_every_level() {
    let session =
        Session::new(&fixture("calc/calc.ag"), &format!("def f() = {};", vec!["x"; LEVELS].join("+")));
    assert_eq!(session.diagnostics().len(), LEVELS);
}

#[test]
fn a_long_chain_is_validated_after_an_edit() {
    let grammar = grammar(
        "chain sum: Int on Item; syn total: Int? on File;
         File -> items:Item* { items.sum_in = 0; total = items.last()?.sum_out; }
         Item -> digits:NUMBER { sum_out = sum_in + digits.text.to_int().unwrap(); }",
    );
    let mut session = Session::new(&grammar, &"1 ".repeat(LEVELS));
    assert_eq!(session.json("total").unwrap(), "100000");
    session.replace("1", "5");
    assert_eq!(session.json("total").unwrap(), "100004");
}

#[test]
fn endless_recursion_names_its_limit_and_spoils_nothing() {
    let grammar = grammar(
        "syn up(n: Int): Int on File; syn endless: Int on File; syn fine: Int on File;
         File -> NAME { up(n) = if n == 9 { n } else { up(n + 1) }; endless = up(10); fine = up(0); }",
    );
    let session = Session::new(&grammar, "a");
    assert!(
        matches!(session.json("endless"), Err(ascribe::Error::Limit(message)) if message.contains("500000"))
    );
    assert_eq!(session.json("fine").unwrap(), "9");
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    const LINES: u64 = 260_000;
    let grammar = grammar(
        "chain count: Int on Item = 0; syn total: Int? on File;
         File -> items:Item* { total = items.last()?.count_out; }
         Item -> NAME { count_out = count_in + 1; }",
    );
    let session = Session::new(&grammar, &"a\n".repeat(LINES as usize));
    assert_eq!(session.json("total").unwrap(), "260000");
    // Each of the two instances of a line runs at most twice.
    assert!(session.workspace.counters().executed < 4 * LINES + LINES / 10);
}

//! Contracts as checks on whole trees.

use crate::support::{expression, fixture, grammar};

#[test]
fn every_whole_tree_meets_both_dag_specifications() {
    let mut random = fastrand::Rng::with_seed(1);
    for name in ["dag/contracts.ag", "dag/weak-contracts.ag"] {
        let language = fixture(name).load(true);
        for _ in 0..100 {
            let text = expression(&mut random, 4);
            assert_eq!(language.diagnostics(&text), [""; 0], "{text}");
        }
    }
}

#[test]
fn a_broken_ensures_is_reported_at_its_production_and_not_above() {
    let source = fixture("dag/contracts.ag").with("extend Expr.Constant", "placed.1", "placed.1 - 1");
    assert_eq!(
        source.load(true).diagnostics("((a*2)+b)"),
        ["contract at 2: `Expr.Constant` breaks `ensures found: stands_for(table_out, number, term)`"]
    );
    assert_eq!(source.load(false).diagnostics("((a*2)+b)"), [""; 0]);
}

#[test]
fn a_broken_requires_names_the_parent() {
    let source = grammar(
        r#"token NAME = /[a-z]/;
        inh room: Int on Top, Item = 9;
        syn left: Int on Item;
        Top -> items:Item* (";" last:Item)? ("[" more:Item* "]")? {
            items[item].room = 2 - items.before(item).len();
            last.room = 0;
        }
        Item -> name:NAME { left = room - 1; }
        contract Item { requires room > 0; ensures left >= 0; }
        contract Top { requires room < 10; }"#,
    );
    let language = source.load(true);
    let blame =
        |at, label| format!("contract at {at}: `Top` does not establish `requires room > 0` for `{label}`");
    assert_eq!(language.diagnostics("a b [c]"), [""; 0]);
    assert_eq!(language.diagnostics("a b c d; e"), [blame("c", "items")]);
    assert_eq!(language.diagnostics("a; e"), [blame("e", "last")]);
    let language = source.with("inh room", "9", "10").load(true);
    assert_eq!(language.diagnostics("a"), ["contract at a: the root does not meet `requires room < 10`"]);
}

#[test]
fn a_syntax_error_breaks_no_contract() {
    let diagnostics = fixture("dag/contracts.ag").load(true).diagnostics("((a*)+b)");
    assert!(matches!(&diagnostics[..], [only] if only.starts_with("syntax")), "{diagnostics:?}");
}

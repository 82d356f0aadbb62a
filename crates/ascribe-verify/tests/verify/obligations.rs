//! What the search says, without the solver.

use std::collections::BTreeSet;

use ascribe_verify::{Options, Status};

use crate::support::{Source, counterexample, fixture, grammar, with_status};

fn full() -> Source {
    fixture("dag/contracts.ag")
}

#[test]
fn the_full_specification_holds_with_either_rule_in_either_production() {
    let exchanged = full().with("extend Expr.Sum", "enter(", "combine(table_in, ").with(
        "extend Expr.Product",
        "combine(table_in, ",
        "enter(",
    );
    for source in [full(), exchanged] {
        let obligations = source.search();
        assert_eq!(with_status(&obligations, Status::Tested).len(), 37);
        assert_eq!(obligations.len(), 37);
        assert!(obligations.iter().all(|it| it.cases >= 50), "{obligations:#?}");
    }
}

#[test]
fn the_first_attempt_fails_when_an_operand_reorders_the_table() {
    let obligations = fixture("dag/weak-contracts.ag").search();
    assert_eq!(
        with_status(&obligations, Status::Refuted),
        [
            "Expr.Sum: ensures exact",
            "Expr.Sum: ensures found",
            "Expr.Product: ensures exact",
            "Expr.Product: ensures found"
        ]
    );
    let rows = counterexample(&obligations, "ensures found");
    for row in [
        "subtree = ( a + b )",
        "table_in = []",
        "left.number = 1",
        r#"right.table_out = [Var("b"), Var("a")]"#,
    ] {
        assert!(rows.iter().any(|it| it == row), "{row} in {rows:#?}");
    }
}

#[test]
fn a_seeded_fault_is_refuted_at_its_production_alone() {
    for (production, old, new) in [
        ("Expr.Sum", "left.number, right.number", "right.number, left.number"),
        ("Expr.Product", "number = placed.1", "number = placed.1 + 1"),
        ("Expr.Constant", "number = placed.1", "number = placed.1 - 1"),
        ("Expr.Sum", "enter(", "append("),
        ("Expr.Product", "combine(table_in, ", "append("),
        ("Expr.Variable", "enter(", "append("),
        ("Root", "table_in = []", "table_in = [Entry.Plus(1, 1)]"),
    ] {
        let obligations = full().with(&format!("extend {production}"), old, new).search();
        let refuted = obligations.iter().filter(|it| it.status == Status::Refuted);
        let productions: BTreeSet<&str> = refuted.map(|it| &*it.production).collect();
        assert_eq!(productions, [production].into(), "{new}");
    }
}

const PAIR: &str = r#"
    inh depth: Int on Part;
    syn size: Int on Top, Part;
    Top -> left:Part "," right:Part { left.depth = 0; right.depth = left.size; size = left.size + right.size; }
    Part -> "x" { size = 1; }
"#;

#[test]
fn each_child_and_the_left_side_get_an_implication_split_by_conjunct() {
    let contracts = "contract Part { requires depth >= 0; ensures real: size > 0; }
                     contract Top { ensures size > 1 && size != 0; }";
    let obligations = grammar(&format!("{PAIR}{contracts}")).search();
    let shown = obligations.iter().map(|it| format!("{} => {}", it.premises.join("; "), it.name));
    let both = "left requires depth >= 0; left ensures real; right requires depth >= 0; right ensures real";
    assert_eq!(
        shown.collect::<Vec<_>>(),
        [
            " => left requires depth >= 0",
            "left requires depth >= 0; left ensures real => right requires depth >= 0",
            &format!("{both} => ensures size > 1"),
            &format!("{both} => ensures size != 0"),
            "requires depth >= 0 => ensures real",
        ]
    );
    assert!(obligations.iter().all(|it| it.status == Status::Tested));
}

#[test]
fn a_child_may_give_anything_that_its_contract_allows_and_the_case_is_shrunk() {
    let contracts = "contract Part { ensures size > 0; } contract Top { ensures small: size < 60; }";
    let rows = counterexample(&grammar(&format!("{PAIR}{contracts}")).search(), "ensures small");
    assert_eq!(rows.last().unwrap(), "size = 60");
}

#[test]
fn premises_that_are_never_met_leave_an_obligation_unknown() {
    let contracts = "contract Part { requires depth * depth == 2; ensures size == 1; }";
    let obligations = grammar(&format!("{PAIR}{contracts}")).search();
    let last = obligations.last().unwrap();
    assert_eq!((&*last.production, last.status, last.cases), ("Part", Status::Unknown, 0));
}

#[test]
fn an_equation_that_fails_refutes() {
    let source = grammar(&format!("{PAIR} contract Part {{ ensures size == 1; }}"));
    let obligations = source.with("Part ->", "size = 1", "size = div(depth, depth)").search();
    assert_eq!(counterexample(&obligations, "ensures size == 1"), ["subtree = x", "depth = 0"]);
    assert!(obligations[0].note.as_ref().unwrap().contains("zero"));
}

#[test]
fn lists_optional_children_and_collections_are_searched() {
    let list = || {
        grammar(
            r#"chain offset: Int on Item;
            collect count: Int;
            Top -> items:Item* (";" last:Item)? { items.offset_in = 0; }
            Item -> "x" { offset_out = offset_in + 1; count += 1; }
            contract Item { requires offset_in >= 0; ensures grows: offset_out > offset_in; ensures count == 1; }
            contract Top { ensures count >= 0; }"#,
        )
    };
    assert_eq!(with_status(&list().search(), Status::Tested).len(), 5);
    let obligations = list().with("contract Item", "offset_out > offset_in", "true").search();
    assert_eq!(
        counterexample(&obligations, "items requires offset_in >= 0"),
        ["subtree = x x", "items[0].offset_out = -1", "items[0].count = 1", "items[1].offset_in = -1"]
    );
}

#[test]
fn reading_a_grandchild_is_not_local() {
    let source = grammar(
        r#"syn size: Int on Top, Leaf;
        Top -> middle:Middle { size = middle.leaf.size; }
        Middle -> leaf:Leaf;
        Leaf -> "x" { size = 1; }
        contract Top { ensures size == 1; }"#,
    );
    assert_eq!(with_status(&source.search(), Status::Unknown), ["Top: ensures size == 1"]);
}

#[test]
fn says_why_a_grammar_is_not_one_pass() {
    for (name, reason) in [
        ("binary/binary.ag", "`part.position` depends on `part.length`, which the pass computes later"),
        ("repmin/repmin.ag", "`top.overall` depends on `top.minimum`"),
        ("state-machine/state-machine.ag", "`live` is circular"),
        ("calc/calc.ag", "`target` refers to nodes"),
    ] {
        let reasons = fixture(name).verify(&Options::default()).unwrap_err();
        assert!(reasons.iter().any(|it| it.contains(reason)), "{reasons:#?}");
    }
}

#[test]
fn only_what_the_contracts_depend_on_has_to_be_one_pass() {
    let with = |clause: &str| {
        grammar(&format!(r#"import "binary/binary.ag"; contract Bits {{ ensures {clause}; }}"#)).with(
            "",
            "skip SPACE = /\\s+/;",
            "",
        )
    };
    assert_eq!(with_status(&with("length > 0").search(), Status::Tested).len(), 2);
    assert_eq!(with("value >= 0").verify(&Options::default()).unwrap_err().len(), 1);
}

//! Soft tokens, declared conflicts and priorities.

use expect_test::expect;

use crate::languages::{forking, indented, typed};
use crate::notation::Notation;
use crate::recovery::report;

#[test]
fn a_soft_token_counts_only_where_the_parser_can_take_it() {
    let texts = ["match = match(match)", "match (a):\n  match", "match(a)", "a / b / c + /b c/"];
    expect![[r#"
        (match = (match ( match )) NL)
        (match (( a )) : (NL IN (match NL) OUT))
        ((match ( a )) NL)
        ((((a / b) / c) + /b c/) NL)
    "#]]
    .assert_eq(&report(&indented(), &texts));
    expect![[r#"
        ((a < (b < c >) >) d = (a < (b >> c)) ;)
    "#]]
    .assert_eq(&report(&forking(), &["a<b<c>> d = a < b >> c;"]));
}

#[test]
fn a_fork_is_decided_by_the_text_after_it() {
    let texts = ["a < b; a < b > c = 1; (a) b; (a) < b;", "a < b, c > ;", "a\n+ b\nc d"];
    expect![[r#"
        ((a < b) ;) ((a < b >) c = 1 ;) ((( a ) b) ;) (((( a )) < b) ;)
        ((a < b , c >) ?NAME ;)
          11..12 expected NAME, found `;`
        ((a + b) NL) (c d NL)
    "#]]
    .assert_eq(&report(&forking(), &texts));
}

#[test]
fn priorities_and_then_the_declared_order_choose_a_reading() {
    let read = |notation: Notation| report(&notation.build(), &["(a) + b; a < b > c;"]);
    let readings = [
        read(typed().fork(&["Expr.Name", "Type"])),
        read(typed().fork(&["Type", "Expr.Name"])),
        read(typed().fork(&["Type", "Expr.Name"]).priority("Expr.Cast", -1)),
        read(typed().fork(&["Expr.Name", "Type"]).priority("Stat.Local", 1)),
    ];
    expect![[r#"
        (((( a )) + b) ;) (((a < b) > c) ;)
        ((( a ) (+ b)) ;) ((a < b >) c ;)
        (((( a )) + b) ;) ((a < b >) c ;)
        (((( a )) + b) ;) ((a < b >) c ;)
    "#]]
    .assert_eq(&readings.concat());
}

#[test]
fn every_conflict_that_is_not_declared_is_reported_with_its_declaration() {
    let notation = || {
        Notation::new().rules("S.A -> A '!' '1'\nS.B -> B '!' '2'\nS.C -> NAME '!' '3'\nA -> NAME\nB -> NAME")
    };
    let advice = |notation: Notation| -> Vec<String> {
        notation.errors().iter().filter_map(|line| Some(line.split_once("declare ")?.1.to_owned())).collect()
    };
    assert_eq!(advice(notation()), ["`fork A, B;`", "`fork A, S.C;`", "`fork B, S.C;`"]);
    assert_eq!(advice(notation().fork(&["A", "B"]).fork(&["S.C", "B"])), ["`fork A, S.C;`"]);
    assert_eq!(
        report(&notation().fork(&["A", "B", "S"]).build(), &["a!1", "a!2", "a!3"]),
        "(a ! 1)\n(a ! 2)\n(a ! 3)\n"
    );
}

#[test]
fn too_many_readings_are_an_error_and_not_exponential() {
    let rules = "S.A -> A S ')'\nS.B -> B S ']'\nS.End -> NAME\nA -> '('\nB -> '('";
    let syntax = Notation::new().rules(rules).fork(&["A", "B"]).build();
    assert_eq!(syntax.parse("((((a)])]").errors(), []);
    let text = format!("{}a{}", "(".repeat(1000), ")".repeat(1000));
    let parse = syntax.parse(&text);
    assert_eq!(parse.errors()[0].range, 9..10);
    assert_eq!(
        &*parse.errors()[0].message,
        "the text up to here can be read in more than the limit of 256 ways"
    );
    assert_eq!(parse.green().text_len(), 2001.into());
}

#[test]
fn a_fork_that_piles_up_empty_nodes_is_refused() {
    let errors = Notation::new().rules("S.More -> E S '!'\nS.One -> NAME\nE ->").fork(&[""]).errors();
    assert!(errors[0].contains("empty nodes such as E without end"), "{errors:?}");
}

#[test]
fn nested_forks_do_not_multiply() {
    let rules = "S.A -> A G ')'\nS.B -> B G ']'\nS.End -> NAME\nG -> '{' S '}'\nA -> '('\nB -> '('";
    let syntax = Notation::new().rules(rules).fork(&["A", "B"]).build();
    assert_eq!(syntax.parse(&format!("{}a{}", "({".repeat(3000), "})}]})".repeat(1000))).errors(), []);

    let sum = |depth| format!("{}b{};", "(a) + (".repeat(depth), ")".repeat(depth));
    let syntax = typed().fork(&["Type", "Expr.Name"]).priority("Expr.Cast", -1).build();
    let expected = format!("({}b{} ;)\n", "((( a )) + (( ".repeat(100), " )))".repeat(100));
    assert_eq!(report(&syntax, &[&sum(100)]), expected);
}

#[test]
fn a_conflict_in_a_shared_list_names_the_production_that_has_it() {
    let rules = "F.Other -> '1' { A }* '2'\nF.One -> '(' { A }* NAME ')'\nF.Two -> '(' { M }+ NAME NAME ')'\nM -> A\nA -> '!'";
    let errors = Notation::new().rules(rules).errors();
    assert_eq!(errors[3], "if only later text can decide, declare `fork F.One, M;`");
}

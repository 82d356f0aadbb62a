//! Built trees and modules.

use crate::support::{Language, check_table};
use ascribe_plain::Plain;
use ascribe_value::Value;

const SUGAR: &str = r#"
    inh depth: Int on Expr;
    syn number: Int on Expr;
    collect seen: List<(Str, Int)>;
    extend Item { value.depth = 0; }
    extend Expr.Use { number = 0; }
    extend Expr.Add { number = left.number + right.number; left.depth = depth + 1; right.depth = depth + 1; }
    extend Expr.Number {
        number = digits.text.to_int().unwrap();
        seen += (digits.text, depth);
        check depth == 0 else hint "nested": "{digits.text} at {depth}";
    }
    Expr.Next -> "next" "(" inner:Expr ")" { forward Expr.Add(left: inner, right: Expr.Number(digits: "1")); }
    Expr.Twice -> "twice" "(" inner:Expr ")" { forward Expr.Add(left: inner, right: copy(inner)); }
"#;

#[test]
fn a_placed_node_stays_itself_and_a_copy_inherits_anew() {
    let table = r#"
        List<Int> := items.map(|it| it.value.number) ==> [6, 14]
        List<(Str, Int)> := seen ==> [("5", 0), ("1", 1), ("7", 0), ("7", 1)]
        Tree<Expr> := Expr.Add(left: copy(items[0].value), right: Expr.Use(name: "x")) ==> Expr.Add(left: copy(Expr.Next@1:5), right: Expr.Use(name: "x"))
    "#;
    let text = "a = next(5); b = twice(7);";
    check_table(SUGAR, text, table);
    assert_eq!(Language::items(SUGAR).diagnostics(text), ["nested [next(5)] 1 at 1", "nested [7] 7 at 1"]);
}

#[test]
fn sets_of_nodes_are_ordered_by_place_and_not_by_age() {
    let declarations = r#"
        syn made: Expr on Item;
        extend Item { tree extra: Expr = Expr.Use(name: name); made = extra; }
    "#;
    let table = r#"
        Set<Expr> := {items[1].made, items[0].made, items[1].value} ==> {Expr.Use@1:1, Expr.Number@2:5, Expr.Use@2:1}
        Expr? := {items[1].made, items[0].made}.first() ==> Expr.Use@1:1
        List<Expr> := {(items[1].made, 1), (items[0].made, 2)}.map(|it| it.0) ==> [Expr.Use@1:1, Expr.Use@2:1]
        List<Int> := {items[1].made: 1, items[0].made: 2}.values() ==> [2, 1]
    "#;
    check_table(declarations, "a = 1;\nb = 2;", table);
}

#[test]
fn a_branching_tree_without_end_is_an_error() {
    let language = Language::items(
        r#"extend Expr.Use {
            tree first: Expr = Expr.Use(name: name);
            tree second: Expr = Expr.Use(name: name);
            check true else error "never": "";
        }"#,
    );
    let mut diagnostics = language.diagnostics("a = b;");
    diagnostics.dedup();
    assert_eq!(
        diagnostics,
        ["evaluation [b] built trees and modules nest deeper than the limit of 100000 nodes"]
    );
}

#[test]
fn modules_decompose_by_their_inputs() {
    let language = Language::items(
        "module Sum(terms: List<Int>) -> (total: Int) {
            when terms.is_empty() -> { total = 0; }
            when terms[0] >= 0 -> rest:Sum {
                rest.terms = terms.slice(1, terms.len());
                total = terms[0] + rest.total;
            }
        }",
    );
    let sum = language.program.model.nonterminals.iter().position(|it| it.name == "Sum").unwrap();
    let mut plain = Plain::without_documents(&language.program);
    let mut run = |terms: &[i64]| {
        let root = plain.module(sum, &[Value::list(terms.iter().copied().map(Value::Int))]);
        language.show(&mut plain, root, "total")
    };
    assert_eq!(run(&[1, 2, 3]), "6");
    let failed = run(&[1, -2, 3]);
    assert!(failed.starts_with("!no condition holds for Sum(terms = [-2, 3])"), "{failed}");
}

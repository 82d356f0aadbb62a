//! The trees and messages of broken texts.

use ascribe_syntax::Syntax;
use expect_test::expect;

use crate::languages::{calc, script};
use crate::trees::outline;

fn report(syntax: &Syntax, texts: &[&str]) -> String {
    let mut report = String::new();
    for text in texts {
        let parse = syntax.parse(text);
        report += &format!("{}\n", outline(syntax, parse.green()));
        for error in parse.errors() {
            report += &format!("  {:?} {}\n", error.range, error.message);
        }
    }
    report
}

#[test]
fn half_a_definition_leaves_its_neighbours_whole() {
    let texts = [
        "def f() = 1 + ; def g() = 2;",
        "def f() = 1 def g() = 2;",
        "def f(a def g() = 2;",
        "def def g() = 2;",
        "def f() = (1 + 2; def g() = 2;",
        "def f() = 1); def g() = 2;",
        "def f() = g(1 2);",
        "def f() = 1 § + 2;",
        "def f() = g(1,",
    ];
    expect![[r#"
        (def f ( ) = (1 + ?) ;) (def g ( ) = 2 ;)
          14..15 expected Expr, found `;`
        (def f ( ) = 1 ?;) (def g ( ) = 2 ;)
          12..15 expected `;`, found `def`
        (def f ( a ?) ?= ? ?;) (def g ( ) = 2 ;)
          8..11 expected `,` or `)`, found `def`
        (def <def> g ( ) = 2 ;)
          4..7 expected NAME, found `def`
        (def f ( ) = (( (1 + 2) ?)) ;) (def g ( ) = 2 ;)
          16..17 expected `)`, found `;`
        (def f ( ) = 1 <)> ;) (def g ( ) = 2 ;)
          11..12 expected `;`, found `)`
        (def f ( ) = (g ( 1 ?, 2 )) ;)
          14..15 expected `,` or `)`, found `2`
        (def f ( ) = (1 <§> + 2) ;)
          12..14 unexpected character `§`
        (def f ( ) = (g ( 1 , ? ?)) ?;)
          14..14 expected Expr, found end of file
    "#]]
    .assert_eq(&report(&calc(), &texts));
}

#[test]
fn half_a_statement_leaves_its_neighbours_whole() {
    let texts = [
        "if local a = 1",
        "if a local b = 1",
        "function local a = 1",
        "f(1 local a = 1",
        "a = { 1, local b = 2",
        "a = 1 end b = 2",
        "end b = 2",
        "a = \"open\nlocal b = 2",
        "a = [=[ open",
        "if a then b = 1",
    ];
    expect![[r#"
        (if ? ?then () ?end) (local a = 1)
          3..8 expected Expr, found `local`
        (if a ?then () ?end) (local b = 1)
          5..10 expected `then`, found `local`
        (function ?NAME ?) (local a = 1)
          9..14 expected NAME, found `local`
        (f ( 1 ?)) (local a = 1)
          4..9 expected `,` or `)`, found `local`
        (a = ({ 1 , ?})) (local b = 2)
          9..14 expected Expr or `}`, found `local`
        (a = 1) (<end> b = 2)
          6..9 expected end of file, found `end`
        (<end> b = 2)
          0..3 expected end of file, found `end`
        (a = ?) (<"open> local b = 2)
          4..9 unfinished or malformed STRING
        (a = ?) <[=[ open>
          4..12 unfinished LONG, expected `]=]`
        (if a then (b = 1) ?end)
          15..15 expected `elseif`, `else` or `end`, found end of file
    "#]]
    .assert_eq(&report(&script(), &texts));
}

#[test]
fn a_missing_closer_names_its_opener_on_an_earlier_line() {
    let messages = |text| script().parse(text).errors().iter().map(|it| it.message.to_string()).collect();
    let texts =
        ["a = 1\nif a then\n  b = 1\n", "a = f(\n1,\n2\nlocal b = 1", "a = {\n{ 1 },\n2", "a = {\n1 +"];
    let messages: [Vec<_>; 4] = texts.map(messages);
    expect![[r#"
        expected `elseif`, `else` or `end`, found end of file; the `if` on line 2 is still open
        expected `,` or `)`, found `local`; the `(` on line 1 is still open
        expected `,`, `;` or `}`, found end of file; the `{` on line 1 is still open
        expected Expr, found end of file"#]]
    .assert_eq(&messages.concat().join("\n"));
}

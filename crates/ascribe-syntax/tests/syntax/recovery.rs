//! The trees and messages of broken texts.

use ascribe_syntax::Syntax;
use expect_test::expect;

use crate::languages::{calc, script};
use crate::notation::Notation;
use crate::trees::outline;

pub(crate) fn report(syntax: &Syntax, texts: &[&str]) -> String {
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
          14..15 expected `-`, `(`, NUMBER or NAME, found `;`
        (def f ( ) = 1 ?;) (def g ( ) = 2 ;)
          12..15 expected `;`, found `def`
        (def f ( a ?) ?= ? ?;) (def g ( ) = 2 ;)
          8..11 expected `,` or `)`, found `def`
        (def <def> g ( ) = 2 ;)
          4..7 expected NAME, found `def`
        (def f ( ) = (( (1 + 2) ?)) ;) (def g ( ) = 2 ;)
          16..17 expected `)`, found `;`
        (def f ( ) = (?( 1 )) ;) (def g ( ) = 2 ;)
          11..12 expected `;`, found `)`
        (def f ( ) = (g ( 1 ?, 2 )) ;)
          14..15 expected `,` or `)`, found `2`
        (def f ( ) = (1 <§> + 2) ;)
          12..14 unexpected character `§`
        (def f ( ) = (g ( 1 , ? ?)) ?;)
          14..14 expected `-`, `(`, NUMBER or NAME, found end of file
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
          3..8 expected NAME, `(`, NUMBER, STRING or the like, found `local`
        (if a ?then () ?end) (local b = 1)
          5..10 expected `then`, found `local`
        (function ?NAME ?) (local a = 1)
          9..14 expected NAME, found `local`
        (f ( 1 ?)) (local a = 1)
          4..9 expected `,` or `)`, found `local`
        (a = ({ 1 , ?})) (local b = 2)
          9..14 expected NAME, `(`, NUMBER, `}` or the like, found `local`
        (a = 1) (?record end) (b = 2)
          6..9 expected `,`, NAME, `(`, end of file or the like, found `end`
        (?record end) (b = 2)
          0..3 expected NAME, `(`, `local`, end of file or the like, found `end`
        (a = ?) (<"open> local b = 2)
          4..9 unfinished or malformed STRING
        (a = ?) <[=[ open>
          4..12 unfinished LONG, expected `]=]`
        (if a then (b = 1) ?end)
          15..15 expected `,`, `elseif`, `else`, `end` or the like, found end of file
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
        expected `,`, `elseif`, `else`, `end` or the like, found end of file; the `if` on line 2 is still open
        expected `,` or `)`, found `local`; the `(` on line 1 is still open
        expected `,`, `;` or `}`, found end of file; the `{` on line 1 is still open
        expected NAME, `(`, NUMBER, STRING or the like, found end of file"#]]
    .assert_eq(&messages.concat().join("\n"));
}

#[test]
fn indentation_says_whether_a_repair_closes_the_phrase() {
    let rest = "  f(a)\n".repeat(12);
    let outline = |text: String| report(&script(), &[&text]).replace("(f ( a )) ", "");
    let outlines = [
        outline(format!("function g()\n  if a\n    b = 1\n  end\n{rest}end")),
        outline(format!("function g()\n  if a\n{rest}end")),
        outline(format!("if a then\n  if b\n  elseif c then\n{rest}  end\nend")),
        outline(format!("t = {{\n  g()\n{}}}", rest.replace('\n', ",\n"))).replace(", , ", ""),
    ];
    expect![[r#"
        (function g (( ) (if a ?then (b = 1) end) end))
          24..25 expected `then`, found `b`; the `if` on line 2 is still open
        (function g (( ) (if a ?then () ?end) end))
          22..23 expected `then`, found `f`; the `if` on line 2 is still open
        (if a then (if b ?then () elseif (c then (f ( a ))) end) end)
          19..25 expected `then`, found `elseif`; the `if` on line 2 is still open
        (t = ({ (g ( )) ?, }))
          14..15 expected `,`, `;` or `}`, found `f`; the `{` on line 1 is still open
    "#]]
    .assert_eq(&outlines.concat());
}

#[test]
fn a_repair_may_lie_before_the_error() {
    let texts = [
        "print a, 1)",
        "t = { 1, if a, b, c, d, e }",
        "t = \n  1; 2 }",
        "function f()\n  a = 1\n-- b\n  b = [[\nc]]\nfunction g() end\ng()",
        "function f()\n  if a then\n    b = 1\nend\nf()",
    ];
    expect![[r#"
        (print ?( a , 1 ))
          9..10 expected NAME or `(`, found `1`
        (t = ({ 1 , <if> a , b , c , d , e }))
          9..11 expected NAME, `(`, NUMBER, `}` or the like, found `if`
        (t = (?{ 1 ; 2 }))
          8..9 expected `,`, NAME, `(`, end of file or the like, found `;`
        (function f (( ) (a = 1) (b = [[
        c]]) ?end)) (function g (( ) () end)) (g ( ))
          59..59 expected `,`, `=`, NAME, `end` or the like, found end of file; the body on line 1 is still open
        (function f (( ) (if a then (b = 1) ?end) end)) (f ( ))
          42..42 expected `,`, `=`, NAME, `end` or the like, found end of file; the body on line 1 is still open
    "#]].assert_eq(&report(&script(), &texts));
}

#[test]
fn a_message_lists_what_can_continue_a_list_and_uses_display_names() {
    let rules =
        "File -> { Def }*\nDef -> 'def' NAME '=' Prefix ';'\nPrefix.Name -> NAME\nPrefix.Number -> NUMBER";
    let mut notation = Notation::new().rules(rules);
    let messages = |syntax: Syntax| {
        ["def a = 1; 2", "def a = ;", "def ;"].map(|text| syntax.parse(text).errors()[0].message.to_string())
    };
    assert_eq!(
        messages(notation.build()),
        [
            "expected `def` or end of file, found `2`",
            "expected NAME or NUMBER, found `;`",
            "expected NAME, found `;`"
        ]
    );
    notation.spec.displays = vec![(1, "a definition".to_owned()), (2, "a value".to_owned())];
    notation.spec.tokens[1].display = Some("a name".to_owned());
    assert_eq!(
        messages(notation.build()),
        [
            "expected a definition or end of file, found `2`",
            "expected a value, found `;`",
            "expected a name, found `;`"
        ]
    );
}

#[test]
fn a_repaired_node_is_made_up() {
    let (syntax, text) = (calc(), "def f() = g(a, h(b + ), c) + d; def i() = j(1 ;");
    let parse = syntax.parse(text);
    let is_made_up = |part: &str| {
        syntax.is_made_up(&parse, &(text.find(part).unwrap()..text.find(part).unwrap() + part.len()))
    };
    assert_eq!(["b +", "j(1"].map(is_made_up), [true; 2]);
    assert_eq!(["b", "1", "h(b + )", "g(a, h(b + ), c)"].map(is_made_up), [false; 4]);
}

#[test]
fn slips_on_neighbouring_lines_are_each_repaired() {
    let (syntax, text) = (script(), "if a\n if b\n  c = f(1)\n elseif d\n  c = 2\n end\nend");
    let repaired = "(if a ?then (if b ?then (c = (f ( 1 ))) elseif (d ?then (c = 2)) end) end)";
    assert_eq!(outline(&syntax, syntax.parse(text).green()), repaired);
}

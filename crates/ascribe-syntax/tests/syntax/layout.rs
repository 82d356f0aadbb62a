//! Modes and layout tokens.

use ascribe_syntax::spec::Newline;
use expect_test::expect;

use crate::languages::indented;
use crate::notation::Notation;
use crate::recovery::report;

#[test]
fn layout_follows_the_lines_that_have_tokens() {
    let texts =
        ["if a:\n  b\n\n # c\n  if d:\n\t\t  e\nelse:\r\n f", "f(a,\nb\n    ) \\\n + c\n", "# a\n\n", ""];
    expect![[r#"
        (if a : (NL IN (b NL) (if d : (NL IN (e NL) OUT)) OUT) else : (NL IN (f NL) OUT))
        (((f ( a , b )) + c) NL)
        ()
        ()
    "#]]
    .assert_eq(&report(&indented(), &texts));
}

#[test]
fn wrong_indentation_is_one_error() {
    let texts = [
        "a\n  b\nc",
        "a\n  b\n  c\n  d\n  e\nf",
        "if a:\n    b\n  c\n  d\ne",
        "if a:\nb\nc",
        "if a:\n\tb\n        c\nd",
        "if a\n  b\n  c\nd",
    ];
    expect![[r#"
        (a NL) (?if ? ?: (NL IN (b NL) OUT)) (c NL)
          4..5 this line is indented, but no block starts here
        (a NL) (?if ? ?: (NL IN (b NL) (c NL) (d NL) (e NL) OUT)) (f NL)
          4..5 this line is indented, but no block starts here
        (if a : (NL IN (b NL) OUT)) (?if ? ?: (NL IN (c NL) (d NL) OUT)) (e NL)
          14..15 this line's indentation matches no enclosing block
        (if a : (NL IN ? OUT)) (b NL) (c NL)
          6..7 expected an indented line, found `b`
        (if a : (NL IN (b NL) (c NL) OUT)) (d NL)
          17..18 this line's indentation mixes tabs and spaces differently from its block's
        (if a ?: (NL IN (b NL) (c NL) OUT)) (d NL)
          4..4 expected `:`, found end of line
    "#]]
    .assert_eq(&report(&indented(), &texts));
}

#[test]
fn an_unclosed_bracket_does_not_suspend_layout_for_good() {
    let texts = ["f(a\nif b:\n  c\nd", "a = f(\nb = 1\nc = 2", "a = \"b\nif c:\n  d", "a = \"{b\nif c:\n  d"];
    expect![[r#"
        ((f ( a ?)) NL) (if b : (NL IN (c NL) OUT)) (d NL)
          4..6 expected `,` or `)`, found `if`; the `(` on line 1 is still open
        (a = (f ( ?)) NL) (b = 1 NL) (c = 2 NL)
          9..10 expected `,` or `)`, found `=`; the `(` on line 1 is still open
        (a = (" b ?UNQUOTE) NL) (if c : (NL IN (d NL) OUT))
          6..7 expected TEXT, HOLE or UNQUOTE, found end of line
        (a = (" ({ b ?}) ?UNQUOTE) NL) (if c : (NL IN (d NL) OUT))
          7..7 expected `}`, found end of line
    "#]]
    .assert_eq(&report(&indented(), &texts));
}

#[test]
fn modes_nest_and_remember_their_opener() {
    let texts = ["\"a {\"b{ 1 }\" + c} # d\"", "\"X:a\" b \"Y \"X + \"c\""];
    expect![[r#"
        ((" a  ({ ((" b ({ 1 }) ") + c) })  # d ") NL)
        ((("X: a "  b  " Y  "X) + (" c ")) NL)
    "#]]
    .assert_eq(&report(&indented(), &texts));
}

#[test]
fn a_mode_must_end_in_its_production() {
    let rules = "S.Open -> '(' NAME\nS.Close -> NAME OUT\nS.Both -> QUOTE UNQUOTE";
    let errors = Notation::new().layout(Newline::default()).strings().rules(rules).errors();
    assert_eq!(errors[0], "in S.Open, `(` starts what no token after it ends");
    assert_eq!(errors[2], "in S.Close, OUT ends what no token before it starts");
    assert_eq!(errors.len(), 4);
}

#[test]
fn expected_tokens_follow_the_line_of_the_caret() {
    let syntax = indented();
    let expected = |text: &str| {
        let tokens = syntax.expected_at(&syntax.parse(text), text.trim_end().len(), text.len());
        let names = tokens.iter().map(|&token| syntax.spec().tokens[token].name.as_str());
        names.filter(|name| ["+", "if", "else"].contains(name)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        ["if a:\n  b ", "if a:\n  b\n  ", "if a:\n  b\n", "if a:\n  "].map(expected),
        ["+", "if", "if else", "if"]
    );
}

#[test]
fn many_unclosed_brackets_are_one_error() {
    let text = format!("if a:\n  {}g\n{}", "g(".repeat(30), "  if g:\n    g = g(1)\n".repeat(50));
    assert_eq!(indented().parse(&text).errors().len(), 1);
}

#[test]
fn a_line_that_is_only_joined_has_the_indentation_of_the_next() {
    assert_eq!(indented().parse("if a:\n\\\n  b\n  \\\n c\n").errors(), []);
}

#[test]
fn branches_that_end_the_file_with_different_layout_merge() {
    let rules = "File -> { Item }*\nItem.Line -> NAME NL|';'\nItem.Block -> 'do' IN { Item }+ OUT";
    let notation = Notation::new()
        .layout(Newline { is_fallback: true, ..Newline::default() })
        .rules(rules)
        .soft("IN|'do'");
    assert_eq!(report(&notation.build(), &["do\n a;"]), "(do IN (a ;) OUT)\n");
}

//! Which grammars have a parser, and why the others have none.

use expect_test::expect;

use crate::notation::Notation;
use crate::trees::outline;

fn errors(rules: &str) -> String {
    Notation::new().rules(rules).errors().join("\n")
}

const DANGLING_ELSE: &str = "S.If -> 'if' S [ 'else' S ]\nS.Name -> NAME";

#[test]
fn a_conflict_shows_an_input_that_reaches_it() {
    expect![[r#"
        shift/reduce conflict: `else` can follow S.If or continue S.If
        for example, at the dot in: if if NAME • else
        give `else` and S.If a precedence, prefer shifting `else`, or rewrite the productions so that one token decides
        if only later text can decide, declare `fork S.If;`"#]].assert_eq(&errors(DANGLING_ELSE));
    expect![[r#"
        reduce/reduce conflict: the text before `)` can be either A or B
        for example, at the dot in: ( NAME • )
        merge the two, or rewrite them so that the next token tells them apart
        if only later text can decide, declare `fork A, B;`"#]]
    .assert_eq(&errors("S.A -> '(' A ')'\nS.B -> '(' B ')'\nA -> NAME\nB -> NAME"));
}

#[test]
fn preferring_a_shift_settles_a_conflict() {
    let syntax = Notation::new().prefer_shift("'else'").rules(DANGLING_ELSE).build();
    assert_eq!(outline(&syntax, syntax.parse("if if a else b").green()), "(if (if a else b))");
}

#[test]
fn a_grammar_that_is_lr_but_not_lalr_is_accepted() {
    let rules =
        "S.A -> '<' A '>'\nS.B -> '<' B ')'\nS.C -> '(' A ')'\nS.D -> '(' B '>'\nA -> NAME\nB -> NAME";
    let syntax = Notation::new().rules(rules).build();
    for text in ["<a>", "<a)", "(a)", "(a>"] {
        assert_eq!(syntax.parse(text).errors(), []);
    }
}

#[test]
fn grammars_without_a_finite_tree_are_refused() {
    expect![[r#"
        S derives no finite text
        each of its productions needs a nonterminal that never ends; add one that does not"#]]
    .assert_eq(&errors("S -> '(' S ')'"));
    expect![[r#"
        S can derive itself without any text, through S.A, T
        a text would have infinitely many trees; add a token to one of these productions"#]]
    .assert_eq(&errors("S.A -> T\nS.B -> NAME\nT -> S"));
    expect![[r#"
        the list of T in S can repeat forever, because T can be empty
        give the list a separator, or make its items non-empty"#]]
    .assert_eq(&errors("S -> { T }*\nT -> [ NAME ]"));
}

#[test]
fn too_many_optional_parts_are_refused() {
    let parts: String = (0..40).map(|index| format!(" [ 'k{index}' ]")).collect();
    expect![[r#"
        S has more than the limit of 1024 combinations of optional parts and token choices
        move some of its parts into a nonterminal of their own"#]]
    .assert_eq(&errors(&format!("S ->{parts}")));
}

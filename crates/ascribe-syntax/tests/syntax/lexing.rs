//! Which token wins, and what is wrong with a token's declaration.

use ascribe_syntax::Syntax;
use expect_test::expect;

use crate::languages::script;
use crate::notation::Notation;

fn names(syntax: &Syntax, text: &str) -> String {
    let name = |token: Option<usize>| token.map_or("?", |token| &syntax.spec().tokens[token].name);
    let names = syntax.tokens(text).into_iter().map(|(token, _)| name(token));
    names.filter(|&name| name != "SPACE").collect::<Vec<_>>().join(" ")
}

#[test]
fn the_longest_match_wins_and_then_a_literal() {
    let syntax = script();
    assert_eq!(names(&syntax, "if iffy <a b> <a 1 §"), "if NAME TAG < NAME NUMBER ?");
    assert_eq!(names(&syntax, "#a\n#a"), "SHEBANG # NAME");
    assert_eq!(names(&syntax, "[=[ ]] ]=] /* /* */ */ [[ open"), "LONG NOTE ?");
}

#[test]
fn a_sample_lexes_back_to_its_token() {
    let (syntax, mut rng) = (script(), fastrand::Rng::with_seed(1));
    for (token, spec) in syntax.spec().tokens.iter().enumerate().cycle().take(500) {
        let text = syntax.sample_token(token, &mut |count| rng.usize(..count)).unwrap();
        let lead = if spec.at_start { "" } else { "]" };
        let tokens = syntax.tokens(&format!("{lead}{text}"));
        assert_eq!(tokens[lead.len()..], [(Some(token), lead.len()..lead.len() + text.len())]);
    }
}

#[test]
fn bad_tokens_are_all_reported() {
    let notation = Notation::default()
        .token("EMPTY", "a*")
        .token("NEVER", r"a*|[^\s\S]")
        .token("OPEN", "(a")
        .token("WORD", r"a\b")
        .token("LONG", "<")
        .until("$1>", false)
        .token("HUGE", "[ab]*a[ab]{40}")
        .rules("S -> HUGE");
    expect![[r#"
        the token EMPTY can match the empty string; make it match at least one character
        the token NEVER has a character class that no text matches; remove it
        the token OPEN has an invalid regular expression: unclosed group
        the token WORD uses an assertion such as `^`, `$` or `\b`, which a token cannot; remove it
        the token LONG has `$1` in its closer, but its opener has no group 1
        the token HUGE needs a lexer larger than the limit of 8 MiB
        use fewer counted repetitions such as `{20}`, or smaller character classes"#]]
    .assert_eq(&notation.errors().join("\n"));
}

#[test]
fn a_lazy_quantifier_is_lazy() {
    let syntax = Notation::new()
        .token("NOTE", r"/\*(?s:.)*?\*/")
        .token("TAG", r"<.+?>!*")
        .token("LONGEST", "=|==")
        .rules("S -> { NAME|NOTE|TAG|LONGEST }*")
        .build();
    assert_eq!(names(&syntax, "a /* x **/ b /* é\n */ c"), "NAME NOTE NAME NOTE NAME");
    assert_eq!(names(&syntax, "<>a>!! <b> == /* c"), "TAG TAG LONGEST ?");
}

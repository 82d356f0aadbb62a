//! Mistakes in tokens, productions and precedence.

use expect_test::expect;

use crate::support::problems;

#[test]
fn names() {
    problems("S -> body:body;", expect!["unknown-symbol [body] unknown nonterminal or token `body`"]);
    problems("S -> N; syn v: Int on v;", expect!["unknown-nonterminal [v] unknown nonterminal `v`"]);
    problems(
        "S -> e:Exprr { let a = e; } Expr -> N;",
        expect!["unknown-symbol [Exprr] unknown nonterminal or token `Exprr` (did you mean `Expr`?)"],
    );
    problems(r#"S -> N; token N = "n";"#, expect!["duplicate [N] `N` is defined twice"]);
    problems(r#"S -> N; N -> "n";"#, expect!["duplicate [N] `N` is defined twice"]);
    problems(
        r#"S -> N; S -> "a";"#,
        expect![
            "duplicate [S] the production `S` is defined twice (name each one: `S.First -> ...;` and `S.Second -> ...;`)"
        ],
    );
    problems("S -> N; Int -> N;", expect!["duplicate [Int] `Int` is a built-in type; choose another name"]);
    problems("S -> a:N a:N;", expect!["duplicate [a] `a` is defined twice"]);
    problems("start T; S -> N;", expect!["unknown-nonterminal [T] unknown nonterminal `T`"]);
    problems("start S; start S; S -> N;", expect!["duplicate [S] `start` is defined twice"]);
    problems("", expect!["empty [test] the grammar has no production and no module"]);
}

#[test]
fn elements() {
    problems(
        "S -> x:(N N);",
        expect![
            "element [x] a labelled or repeated group holds exactly one nonterminal, list or declared token, among literals"
        ],
    );
    problems(
        r#"S -> (N sep ",");"#,
        expect![[r#"element [(N sep ",")] a group with `sep` needs `*` or `+` after it"#]],
    );
    problems(
        r#"S -> (N ";"?)*;"#,
        expect![[
            r#"element [";"?] a repeated group cannot hold a `?`, a list or a group; move it to a nonterminal"#
        ]],
    );
    problems(r#"S -> x:("(" y:N ")");"#, expect!["element [y] this element is already labelled `x`"]);
    problems(
        r#"S -> (T | "a"); T -> N;"#,
        expect!["element [T] `T` is a nonterminal; only a token can stand here"],
    );
    problems(
        "S -> M; module M() -> (o: Int) { otherwise -> { o = 1; } }",
        expect!["element [M] `M` is a module, and has no text"],
    );
}

#[test]
fn precedence() {
    problems(
        r#"precedence { right unary; } S -> "-" N %prec unery;"#,
        expect!["unknown-precedence [unery] `unery` has no precedence level (did you mean `unary`?)"],
    );
    problems(
        r#"precedence { left "+"; right "+"; } S -> "+";"#,
        expect![[r#"duplicate ["+"] the precedence of "+" is defined twice"#]],
    );
    problems(
        r#"prefer shift "else"; S -> N;"#,
        expect![[r#"unknown-token ["else"] no production has "else""#]],
    );
}

#[test]
fn what_the_parser_generator_refuses() {
    problems(
        r#"E.Add -> E "+" E; E.Number -> N;"#,
        expect![
            "conflict [E.Add] shift/reduce conflict: `+` can follow E.Add or continue E.Add (for example, at the dot in: N + N • +) (give `+` and E.Add a precedence, prefer shifting `+`, or rewrite the productions so that one token decides)"
        ],
    );
    problems(
        "token A = /(/; S -> A;",
        expect!["token [A] the token A has an invalid regular expression: unclosed group"],
    );
    problems(
        "token A = /a*/; S -> A;",
        expect!["token [A] the token A can match the empty string; make it match at least one character"],
    );
    problems(
        r#"S -> "(" S ")";"#,
        expect![
            "parser [S] S derives no finite text (each of its productions needs a nonterminal that never ends; add one that does not)"
        ],
    );
    problems(
        r#"skip A = "a"; S -> A;"#,
        expect!["parser [S] S uses the token A, which is skipped and so never reaches a production"],
    );
}

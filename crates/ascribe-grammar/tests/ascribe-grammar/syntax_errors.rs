//! Mistakes in tokens, productions and precedence.

use expect_test::expect;

use crate::support::{load_files, problems, sound};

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
            "element [x] a labelled or repeated group holds exactly one nonterminal or list, or else one declared token, among other tokens"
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
            "conflict [E.Add] shift/reduce conflict: `+` can follow E.Add or continue E.Add (for example, at the dot in: N + N • +) (give `+` and E.Add a precedence, prefer shifting `+`, or rewrite the productions so that one token decides) (if only later text can decide, declare `fork E.Add;`)"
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

#[test]
fn sets_modes_layout_and_forks() {
    problems(
        r#"S -> A; tokens A = B | "a"; tokens B = "b";"#,
        expect!["element [B] a set can only hold sets that are declared before it, and `B` is not"],
    );
    problems(r#"S -> A; tokens A = N | Q;"#, expect!["unknown-token [Q] unknown token `Q`"]);
    problems(
        r#"S -> "(" A; tokens A = ")"; brackets "(" A;"#,
        expect!["element [A] `A` is a set; only one token can stand here"],
    );
    problems(r#"S -> N; soft "x";"#, expect![[r#"unknown-token ["x"] no production has "x""#]]);
    problems(
        r#"S -> Q R; token Q = "'" push txet; mode text { token R = "'" pop; }"#,
        expect!["unknown-mode [txet] unknown mode `txet` (did you mean `text`?)"],
    );
    problems(
        r#"S -> Q N; token Q = "'" push main;"#,
        expect![
            "parser [S] in S, Q starts what no token after it ends (a mode, a bracket or an indented block must end in the production, or the list entry, in which it starts; where a token with `pop` also closes a plain opener, give that `push main`)"
        ],
    );
    problems(
        r#"S -> N; skip C = "/*" push main;"#,
        expect!["token [C] the token C is skipped, so it cannot be `soft` or `matching`, or change the mode"],
    );
    problems(
        r#"S -> N end:NL; token NL = newline;"#,
        expect!["element [end] `NL` has no text, so it cannot be labelled"],
    );
    problems(
        r#"S -> A N C; token A = indent; token B = indent; token C = dedent;"#,
        expect!["duplicate [B] the `indent` token is defined twice"],
    );
    problems(
        r#"S -> Q "k" R; token Q = "<" push m; mode m { token R = ">" pop; }"#,
        expect![
            "parser [S] in S, `k` stands in the mode `m`, which does not have it (a literal belongs to the mode `main`; declare a token in the mode's block and use its name)"
        ],
    );
    problems(
        r#"S -> R; mode m { token R = ">"; }"#,
        expect!["token [R] the token R is in a mode that no token pushes or switches to"],
    );
    problems(
        r#"S -> "(" N NL ")"; token NL = newline; brackets "(" ")";"#,
        expect![
            "parser [S] in S, NL can never stand where it does (there is no layout between brackets, or in a mode other than `main`)"
        ],
    );
    problems(
        r#"S -> "|" N "|"; brackets "|" "|";"#,
        expect![[
            r#"token ["|"] the token `|` both opens and closes brackets; the two must be different tokens"#
        ]],
    );
    problems(
        r#"S -> N NL; token NL = newline or before NL;"#,
        expect!["token [NL] the token NL can only stand before tokens that have text and are not skipped"],
    );
    problems(r#"S -> N; display N = "";"#, expect![[r#"element [""] a display name cannot be empty"#]]);
    problems(r#"S -> N; fork S, T;"#, expect!["unknown-nonterminal [T] unknown nonterminal `T`"]);
    problems(
        r#"S -> N %priority high;"#,
        expect!["syntax [high] expected a number of at most 32767, found `high`"],
    );
    problems(r#"S -> N; display T = "a t";"#, expect!["unknown-token [T] unknown token `T`"]);
}

#[test]
fn the_words_of_the_syntax_declarations_are_not_reserved() {
    let grammar =
        "grammar g; token N = /n/; S ->\nmode soft\nfork N; mode -> \"m\"; soft -> \"s\"; fork -> \"f\";";
    sound(load_files(&[("g.ag", grammar)]));
}

#[test]
fn a_set_that_no_production_has_reserves_its_words() {
    let grammar = r#"grammar g; token N = /[a-z]+/; tokens RESERVED = "goto"; S -> N;"#;
    let syntax = sound(load_files(&[("g.ag", grammar)])).syntax.unwrap();
    assert_eq!(["go", "goto"].map(|text| syntax.parse(text).errors().len()), [0, 1]);
}

#[test]
fn a_node_that_is_narrowed_narrows_its_children() {
    let grammar = r#"grammar g; S.A -> "a" v:E t:E; S.B -> "b" v:W t:"t"; E -> "e"; W -> "w";
        fn wide(s: S): E? = if s is S.A { s.v };
        fn apart(s: S): Str? = if s is S.B { s.t.text };"#;
    sound(load_files(&[("g.ag", grammar)]));
}

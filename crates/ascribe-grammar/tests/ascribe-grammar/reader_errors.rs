//! Mistakes in the text: each gives one problem, and reading goes on.

use expect_test::expect;

use crate::support::problems;

#[test]
fn broken_lexemes() {
    problems(
        r#"S -> "a;
        T -> N;"#,
        expect![[r#"syntax ["a;] this string has no closing `"`"#]],
    );
    problems("token A = /a;", expect!["syntax [/a;] this regular expression has no closing `/`"]);
    problems("S -> N; /* open", expect!["syntax [/*] this comment has no `*/`"]);
    problems(
        r#"S -> "\q";"#,
        expect![[r#"syntax [\] unknown escape; there are `\n \r \t \\ \" \{ \} \u{e9}`"#]],
    );
    problems("S -> N; const A: Int = 12ab;", expect!["syntax [12ab] `12ab` is not a number"]);
    problems("S -> N; const A: Int = 1 # 2;", expect!["syntax [#] expected `;`, found `#`"]);
    problems(
        r#"S -> N; const A: Str = "a { b"; const B: Int = "b";"#,
        expect![[r#"
        syntax ["; const B: Int = "] expected `}`, found a string (in a string, `{` starts an expression; write `\{` for the brace itself)
        type-mismatch ["b"] expected Int, found Str"#]],
    );
}

#[test]
fn misspelt_keywords() {
    problems(
        r#"S -> N; tokn A = "a";"#,
        expect!["syntax [tokn] expected a declaration, found `tokn` (did you mean `token`?)"],
    );
    problems(
        r#"S -> N { chek true else error "a": "b"; }"#,
        expect![
            "syntax [true] expected `=`, `+=` or `++=`, found the reserved word `true` (did you mean `check`?)"
        ],
    );
    problems(
        r#"S -> N { check true else eror "a": "b"; }"#,
        expect![
            "syntax [eror] expected `error`, `warning`, `info` or `hint`, found `eror` (did you mean `error`?)"
        ],
    );
    problems("S -> root:N;", expect!["syntax [root] expected a label, found the reserved word `root`"]);
    problems("S -> N; grammar again;", expect!["syntax [grammar] a file has only one `grammar` line"]);
}

#[test]
fn habits_from_other_tools() {
    problems(
        r#"S -> "a" | "b";"#,
        expect![
            "syntax [|] a production has no alternatives (write `S.First -> ...;` and `S.Second -> ...;`)"
        ],
    );
    problems(
        r#"S -> ("a" "b" | "c");"#,
        expect!["syntax [|] only single tokens can be alternatives in a group"],
    );
    problems(
        "S -> N; const A: Int = let x = 1; ",
        expect![
            "syntax [let] expected an expression, found the reserved word `let` (local names need parentheses here: `(let x = 1; x + x)`)"
        ],
    );
}

#[test]
fn a_missing_semicolon_loses_nothing() {
    problems(
        r#"syn v: Int on S
        S -> N { let a = 1
            v = a + "x" }"#,
        expect![[r#"
            syntax [] expected `;`
            syntax [] expected `;`
            type-mismatch [a + "x"] cannot add Int and Str
            syntax [] expected `;`"#]],
    );
}

#[test]
fn what_a_broken_part_declares_is_not_missed() {
    problems("syn v: on S; S -> N { v = 1; let w = v; }", expect!["syntax [S] expected `on`, found `S`"]);
    problems(
        "syn v: Int on S; S -> N { let a = 1 +; v = a; }",
        expect!["syntax [;] expected an expression, found `;`"],
    );
    problems("syn v: Int on S; S -> N { v = (1; }", expect!["syntax [;] expected `)`, found `;`"]);
    problems("S -> t:T { let a = t.x; } T -> x:N *?;", expect!["syntax [?] expected `;`, found `?`"]);
    problems(
        "fn f(x: Int): Int { x + } S -> N { let a = f(1); let b = g(1); }",
        expect![[r#"
        syntax [}] expected an expression, found `}`
        unknown-name [g] unknown name `g`"#]],
    );
}

#[test]
fn an_unclosed_block_ends_at_the_next_declaration() {
    problems(
        "syn v: Int on S, T;
S -> T { v = 1;
T -> N { v = true; }",
        expect![[r#"
            syntax [{] this `{` is never closed
            type-mismatch [true] expected Int, found Bool"#]],
    );
}

#[test]
fn habits_from_other_languages() {
    problems(
        "S -> N; const A: Rat = 0.5;",
        expect!["syntax [0] a number has no decimal point; write a fraction, such as `1 / 2`"],
    );
    problems(
        r#"S -> N { for (a, b) in [(1, 2)] check a < b else error "a": "b"; }"#,
        expect![
            "syntax [(] expected a name, found `(` (`for` takes no pattern: name the tuple, and read `pair.0` and `pair.1`)"
        ],
    );
    problems(
        r#"S -> N; const A: Str = "abc".slice(1, -1);"#,
        expect!["arguments [-1] this slice is always empty; count from the end with `len() - 1`"],
    );
}

#[test]
fn a_regular_expression_that_is_too_large() {
    problems(
        r#"S -> N; const A: Bool = "a".matches(/(a{9999}){9999}/);"#,
        expect!["limit [/(a{9999}){9999}/] this regular expression needs more than the limit of 10 MiB"],
    );
}

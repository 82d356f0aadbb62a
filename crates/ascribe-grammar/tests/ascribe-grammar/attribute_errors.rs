//! Mistakes in attributes, equations and what builds on them.

use expect_test::expect;

use crate::support::problems;

#[test]
fn declarations() {
    problems(
        "syn v: Int on S = 1; inh v: Int on S; S -> N;",
        expect!["duplicate [v] the attribute `v` is defined twice"],
    );
    problems(
        "syn v: Int on Expt; Expr -> N { v = 1; }",
        expect!["unknown-nonterminal [Expt] unknown nonterminal `Expt` (did you mean `Expr`?)"],
    );
    problems(
        "syn v: Int on S.Usee; S.Use -> N;",
        expect!["unknown-production [Usee] `S` has no production `Usee` (did you mean `Use`?)"],
    );
    problems(
        r#"inh v: Int on T.A; S -> T; T.A -> N; T.B -> "b";"#,
        expect!["invalid-attribute [T.A] only a `syn` attribute can be on a single production"],
    );
    problems(
        r#"collect c: Str; S -> N { c += "a"; }"#,
        expect!["invalid-attribute [Str] a collection is a List, Set, Map or Int, not Str"],
    );
    problems(
        "collect c(x: Int): Int = 1 circular from 0; S -> N;",
        expect![[r#"
        invalid-attribute [x] a collection cannot have parameters
        invalid-attribute [1] a collection cannot have a default
        invalid-attribute [0] a collection cannot be circular"#]],
    );
    problems(
        r#"syn v: Int on S = "a"; S -> N { v = 1; }"#,
        expect![[r#"type-mismatch ["a"] expected Int, found Str"#]],
    );
    problems(
        "inh v: Node on * = self; S -> N;",
        expect!["invalid-attribute [self] the default of an inherited attribute cannot use `self`"],
    );
    problems(
        "syn v: Set<Int> on S circular from 0 within T; S -> N { v = v; }",
        expect![[r#"
        type-mismatch [0] expected Set<Int>, found Int
        unknown-nonterminal [T] unknown nonterminal `T`"#]],
    );
    problems(
        "record R { a: Int, a: Int } enum E { A, A } enum F {} type R = Int; S -> N;",
        expect![[r#"
        duplicate [a] the field `a` is defined twice
        duplicate [A] the variant `A` is defined twice
        invalid-type [F] an enum needs at least one variant
        duplicate [R] `R` is defined twice"#]],
    );
    problems(
        "fn f(a: Int, a: Int): Int = 1; const f: Int = 1; S -> N;",
        expect![[r#"
        duplicate [a] the parameter `a` is defined twice
        duplicate [f] the function `f` is defined twice"#]],
    );
}

#[test]
fn relations() {
    problems(
        "rel r: Int on S; S -> N;",
        expect![
            "invalid-attribute [Int] a `rel` attribute needs a finite type, not Int (Bool, ranges such as `1..16`, and enums, records, tuples, options and sets of these are finite)"
        ],
    );
    problems(
        "enum E { A, B(E) } rel r: E on S; S -> N;",
        expect![
            "invalid-attribute [E] a `rel` attribute needs a finite type, not E (Bool, ranges such as `1..16`, and enums, records, tuples, options and sets of these are finite)"
        ],
    );
    problems(
        "rel r: Bool on S; S -> N { r = true; relate 1; }",
        expect![[r#"
        direction [r] `r` has no direction; constrain it with `relate`
        type-mismatch [1] expected Bool, found Int"#]],
    );
}

#[test]
fn missing_equations() {
    problems(
        "syn v: Int on S; S -> N;",
        expect![
            "missing-equation [S] `S` has no equation for `v` (no child has a `v` to copy; add `v = ...;`)"
        ],
    );
    problems(
        "syn v: Int on S, T; S -> a:T b:T; T -> N { v = 1; }",
        expect![
            "missing-equation [S] `S` has no equation for `v` (both `a` and `b` have it, so neither is copied; add `v = ...;`)"
        ],
    );
    problems(
        "syn v: Int on S, T; S -> a:T?; T -> N { v = 1; }",
        expect![
            "missing-equation [S] `S` has no equation for `v` (`a` has it, but is optional or a list; add `v = ...;`)"
        ],
    );
    problems(
        "inh i(n: Str): Int on *; S -> t:T; T -> N;",
        expect![
            "missing-equation [t] `S` has no equation for `t.i` (`S` has no `i` to pass down; add `t.i(n) = ...;`)"
        ],
    );
    problems(
        "inh i: Int on S; S -> N;",
        expect![
            "missing-equation [i] nothing gives `i` to the start `S`, which has no parent (give it a default, or add a production above `S` that defines it)"
        ],
    );
    problems(
        r#"chain c: Int on T; S -> a:T* "," b:T; T -> N;"#,
        expect![
            "missing-equation [a] `S` has no equation for `a.c_in` (`S` has no `c_in` to pass down; add `a.c_in = ...;`)"
        ],
    );
}

#[test]
fn written_equations() {
    problems(
        "syn v: Int on S; S -> N { v = 1; } extend S { v = 2; }",
        expect!["duplicate-equation [v = 2;] `v` has two equations"],
    );
    problems(
        "syn value: Int on S; S -> N { valeu = 1; }",
        expect!["unknown-attribute [valeu] unknown attribute `valeu` (did you mean `value`?)"],
    );
    problems(
        "syn v: Int on T = 1; S -> T { v = 1; } T -> N;",
        expect![
            "unknown-attribute [v] `S` has no attribute `v` (add `S` to the list after `on` in its declaration)"
        ],
    );
    problems(
        "inh i: Int on * = 0; syn v: Int on * = 0; S -> t:T { i = 1; t.v = 1; } T -> N;",
        expect![[r#"
        direction [i] `i` is inherited, so the parent's production defines it
        direction [v] `v` is synthesized, so the child's own productions define it"#]],
    );
    problems(
        "inh i: Int on T; S -> body:T { bodi.i = 1; } T -> N;",
        expect!["unknown-child [bodi] `S` has no child `bodi` (did you mean `body`?)"],
    );
    problems(
        "inh i: Int on T; S -> t:T n:N { n.i = 1; t[x].i = 1; } T -> N;",
        expect![[r#"
        equation [n] `n` is a token, and has no attributes
        equation [t] `t` is not a list, and has no items"#]],
    );
    problems(
        "inh i(a: Int): Int on T; S -> t:T { t.i = 1; } T -> N;",
        expect!["arity [i] `i` takes 1 parameter, found 0"],
    );
    problems(
        "chain c: Int on T; S -> t:T { t.c = 1; } T -> N;",
        expect!["unknown-attribute [c] unknown attribute `c` (the chain declares `c_in` and `c_out`)"],
    );
    problems(
        "S -> N { forward S(); forward S(); }",
        expect!["duplicate [forward] `forward` is defined twice"],
    );
}

#[test]
fn contributions_and_checks() {
    problems(
        "syn v: Int on S = 0; S -> N { v += 1; }",
        expect!["contribution [v] `v` is not a collection; declare it with `collect`"],
    );
    problems(
        "collect a: Int; collect b: Int on S; S -> N { self.a += 1; b += 1; }",
        expect![[r#"
        contribution [a] `a` is gathered from the subtree; write `a += ...`
        contribution [b] `b` goes to a named node; write `NODE.b += ...`"#]],
    );
    problems(
        "collect b: Int on T; S -> n:N T { self.b += 1; n.b += 1; } T -> N;",
        expect![[r#"
        unknown-attribute [b] `S` has no collection `b`
        type-mismatch [n] expected a node, found Token"#]],
    );
    problems(
        "collect a: Int; S -> N { a = 1; a += 1; }",
        expect!["contribution [a += 1;] this never reaches `a`"],
    );
    problems(
        r#"S -> N { check 1 else error "two words" at 2: 3; }"#,
        expect![[r#"
        type-mismatch [1] expected Bool, found Int
        check-code ["two words"] a code is one word, such as "undefined-name"
        type-mismatch [2] expected a node or a token, found Int
        type-mismatch [3] expected Str, found Int"#]],
    );
}

#[test]
fn contracts() {
    problems(
        "S -> N; contract S { requires a: true; ensures a: true; ensures a: 1; }",
        expect![[r#"
        duplicate [a] the clause `a` is defined twice
        type-mismatch [1] expected Bool, found Int"#]],
    );
    problems(
        "inh i: Int on * = 0; syn v: Int on S = i; spec syn s: Int on S; S -> N { let a = v; s = a; }",
        expect!["specification [s] the `spec` attribute `s` must depend on the subtree alone"],
    );
}

#[test]
fn modules() {
    problems(
        "module M(a: Int) -> (b: Int) { otherwise -> { b = 1; } when true -> { b = 2; } }",
        expect!["module [when] nothing can follow `otherwise`"],
    );
    problems(
        "module M(a: Int) -> (b: Int) { when b > 0 -> { b = 1; } }",
        expect!["module [b] a condition can read only the module's inputs"],
    );
    problems(
        "extern module A(x: Int) -> (y: Int); extern module B(y: Int) -> (z: Int);",
        expect!["module [y] `y` must have one type and one direction in all modules"],
    );
    problems(
        "module M(a: Int) -> () { }",
        expect![[r#"
        module [M] the module `M` has no output
        module [M] the module `M` has no `when` or `otherwise`"#]],
    );
    problems(
        "S -> N; module M(a: Int) -> (b: Int) { otherwise -> s:S { b = 1; } } inline S; together a;",
        expect![[r#"
            module [S] `S` is not a module
            module [S] `S` is not a module
            module [a] `a` is not an output"#]],
    );
    problems(
        "syn v: Int on M; module M() -> (b: Int) { otherwise -> { b = 1; forward 1; } }",
        expect![[r#"
        invalid-attribute [M] a module has only its inputs and outputs as attributes
        module [forward] a module cannot be built as a tree"#]],
    );
}

#[test]
fn inverses() {
    problems(
        "S -> N; fn wider(left: Bool, right: Bool): Bool = left;
        inverse widr.left(l) = l; inverse wider.rigt(l) = l; inverse wider.right(l) = l;
        inverse wider.left(l) = l; inverse wider.left(l) = l;",
        expect![[r#"
            unknown-function [widr] unknown function `widr` (did you mean `wider`?)
            unknown-parameter [rigt] `wider` has no parameter `rigt` (did you mean `right`?)
            arity [right] `wider.right` takes 2 parameters, found 1 (the legal results come first, then the parameters before `right`)
            duplicate [left] the inverse `wider.left` is defined twice"#]],
    );
}

#[test]
fn editor_block() {
    problems(
        r#"syn v: Int on S = 1; syn p(a: Int): Str on S = ""; S -> N;
        editor { hovr = v; hover = v; hint = p; token N = "numbr"; token M = "number"; fold T; }"#,
        expect![[r#"
            editor [hovr] unknown editor entry `hovr` (did you mean `hover`?)
            editor [v] `hover` needs Str, but `v` is Int
            editor [p] `p` has parameters, which an editor cannot give
            editor ["numbr"] "numbr" is not an LSP token type (did you mean `number`?)
            unknown-token [M] unknown token `M`
            unknown-nonterminal [T] unknown nonterminal `T`"#]],
    );
    problems(
        r#"syn v: Set<Int> on S = {}; syn s: Str on S = ""; S -> N; editor { legal = v; hint = s; hint = s; }"#,
        expect![[r#"
            editor [legal] `legal` needs a `completion` of type Map<Str, Int>
            duplicate [hint] the editor entry `hint` is defined twice"#]],
    );
}

/// The paper gives `S.finish` no rule; here it is copied from the only child.
#[test]
fn tokudas_example_6_as_printed() {
    problems(
        r#"inh start: Int on S, A, B; syn finish: Int on S, A, B;
        S.P1 -> "a" b:B { b.start = 2; }
        S.P2 -> "b" a:A { a.start = 2; }
        A.P3 -> "a" { finish = start + 1; }
        A.P4 -> "a" s:S { s.start = start + 1; finish = s.finish; }
        A.P5 -> "b" x:A y:A { x.start = start + 1; y.start = x.finish; finish = y.finish; }
        B.P6 -> "b" { finish = start + 1; }
        B.P7 -> "b" s:S { s.start = start + 1; finish = s.finish; }
        B.P8 -> "a" x:B y:B { x.start = start + 1; y.start = x.finish; finish = y.finish; }"#,
        expect![[r#"
            missing-equation [start] nothing gives `start` to the start `S`, which has no parent (give it a default, or add a production above `S` that defines it)
            conflict [A.P3] shift/reduce conflict: `a` can follow A.P3 or start S.P1 (for example, at the dot in: b b a • a) (give `a` and A.P3 a precedence, prefer shifting `a`, or rewrite the productions so that one token decides) (if only later text can decide, declare `fork A.P3, S.P1;`)
            conflict [A.P3] shift/reduce conflict: `b` can follow A.P3 or start S.P2 (for example, at the dot in: b b a • b) (give `b` and A.P3 a precedence, prefer shifting `b`, or rewrite the productions so that one token decides) (if only later text can decide, declare `fork A.P3, S.P2;`)
            conflict [B.P6] shift/reduce conflict: `a` can follow B.P6 or start S.P1 (for example, at the dot in: a a b • a) (give `a` and B.P6 a precedence, prefer shifting `a`, or rewrite the productions so that one token decides) (if only later text can decide, declare `fork B.P6, S.P1;`)
            conflict [B.P6] shift/reduce conflict: `b` can follow B.P6 or start S.P2 (for example, at the dot in: a a b • b) (give `b` and B.P6 a precedence, prefer shifting `b`, or rewrite the productions so that one token decides) (if only later text can decide, declare `fork B.P6, S.P2;`)"#]],
    );
}

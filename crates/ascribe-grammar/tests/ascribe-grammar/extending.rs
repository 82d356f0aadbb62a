//! Mistakes in changing a grammar from outside, and names that several imports declare.

use expect_test::expect;

use crate::support::{load_files, problems, report};

const BASE: &str =
    r#"grammar base; token N = /[0-9]+/; syn value: Int on S; S -> t:T { value = 0; } T -> N;"#;

fn with_imports(first: &str, second: &str, main: &str) -> String {
    let [first, second] = [("a", first), ("b", second)]
        .map(|(name, text)| format!(r#"grammar {name}; import "base.ag"; {text}"#));
    let main = format!(r#"grammar main; import "a.ag"; import "b.ag"; {main}"#);
    report(&load_files(&[("main.ag", &main), ("a.ag", &first), ("b.ag", &second), ("base.ag", BASE)]))
        .join("\n")
}

#[test]
fn a_name_of_two_imports_must_be_qualified_where_both_fit() {
    let (first, second) = (
        "syn size: Int on S = f(); syn only: Int on S = 1; fn f(): Int = 1; const C: Int = 1;",
        r#"syn size: Str on S = f(); syn only: Int on T = 1; fn f(): Str = ""; const C: Int = 2;"#,
    );
    let main = "extend size on T;
        extend S { let fine = only + t.only + a::size + self.b::size.len() + a::f() + b::C + a::value + base::value;
            let a = size; let b = f(); let c = C; let d = c::size; let e = base::size; override size = 1; }
        editor { hover = b::size; }";
    expect![[r#"
        ambiguous [size] several imports declare `size`; write `a::size` or `b::size`
        ambiguous [size] several imports declare `size`; write `a::size` or `b::size`
        ambiguous [f] several imports declare `f`; write `a::f` or `b::f`
        ambiguous [C] several imports declare `C`; write `a::C` or `b::C`
        unknown-name [c::size] unknown name `c::size` (no grammar `c` here declares or imports an attribute or a function `size`)
        unknown-name [base::size] unknown name `base::size` (no grammar `base` here declares or imports an attribute or a function `size`)
        ambiguous [size] several imports declare `size`; write `a::size` or `b::size`"#]].assert_eq(&with_imports(first, second, main));
    expect![[r#"
        duplicate [f] the function `f` is defined twice
        syntax [a::x] expected the attribute's name, found `a::x` (only a use of an attribute or a function can be qualified)
        duplicate [value] the attribute `value` is defined twice"#]].assert_eq(&with_imports(
        first,
        "syn value: Int on T = 1;",
        "fn f(): Int = 2; syn a::x: Int on S;",
    ));
}

#[test]
fn overrides_of_unrelated_files_stack_and_are_not_discarded_in_silence() {
    let (wraps, replaces) = ("extend S { override value = super + 1; }", "extend S { override value = 2; }");
    assert_eq!(with_imports(replaces, wraps, ""), "");
    assert_eq!(with_imports(wraps, replaces, replaces), "");
    expect!["override [override value = 2;] this discards the override of a file that it does not import (read `super`, or override the equation again in the importing file)"].assert_eq(&with_imports(wraps, replaces, ""));
    expect!["duplicate-equation [value = 1;] `value` has two equations (to replace it, write `override` before this one)"].assert_eq(&with_imports("", "", "extend S { value = 1; }"));
}

#[test]
fn what_cannot_be_overridden_or_extended() {
    problems(
        r#"collect all: Int; chain count: Int on S, T = 0; syn size: Int on T;
        S -> items:T* { override all = 1; override items.count_in = 1; let it = super; }
        T.A -> N { size = 1; override size = super(1); override let x = 1; }
        T.B -> "b" inner:T;
        extend T.* { inner.count_in = 1; let name = 1; }
        extend T.A, U { let other = 1; }"#,
        expect![[r#"
            override [override all = 1;] `S` gathers `all`, and has no equation to override (define it without `override`)
            override [override items.count_in = 1;] the chain passes from item to item of this list (override the equation of each item, as in `override items[item].count_in = ...;`)
            unknown-name [super] unknown name `super` (`super` reads the replaced equation within an `override`)
            arguments [super] `super` takes no arguments, found 1
            syntax [let] only an equation can be overridden, as in `override size = super + 1;`
            unknown-child [inner] `T.A` has no child `inner`
            unknown-nonterminal [U] unknown nonterminal `U`"#]],
    );
}

#[test]
fn mistakes_with_parameters_on_lets_and_trees() {
    problems(
        r#"inh depth: Int on T = 0;
        S -> t:T {
            let f(n: Int) = f(n); let g(n: Int) = n; let a = g; let b = g("x"); let c = self.g(1); let d() = 1;
            tree many(n: Int): T = copy(t); tree odd(it: Tree<T>): T = it;
            many(a, b).depth = 1; t(n).depth = 1; let e = many;
        }
        T -> N;"#,
        expect![[r#"
            type-cycle [f] the type of `f` depends on itself (give it a type: `let f(...): TYPE = ...;`)
            arguments [g] `g` takes 1 argument, found 0
            type-mismatch ["x"] expected Int, found Str
            unknown-member [g] `S` has no child or attribute `g`
            syntax [(] without parameters, leave out the parentheses
            invalid-key [Tree<T>] Tree<T> cannot be an element of a set or a key (host values, trees and indexes have no order)
            equation [many] `many` takes 1 parameter, found 2
            equation [t] `t` takes no parameters, found 1
            arguments [many] `many` takes 1 argument, found 0"#]],
    );
}

#[test]
fn a_shared_block_is_warned_of_only_what_holds_for_all_its_productions() {
    problems(
        r#"syn k: Int on E; E.A -> "a" x:T; E.B -> "b" x:T? y:N; T -> n:N;
        extend E.* { k = match x { T => 1, _ => 2 } + (x?.n.text.len() ?? 0) + match 1 { _ => 1, 2 => 2 }; let z = y; }"#,
        expect![[r#"
            unreachable-arm [2] this arm is never chosen: those before it take all that it matches
            unknown-name [y] unknown name `y` (the block also extends `E.A`, which has no such child or `let`)"#]],
    );
}

#[test]
fn what_super_stands_for_is_bounded() {
    let doubling = "override v = super + super;".repeat(40);
    let found =
        report(&crate::support::load(&format!(r#"syn v: Int on S; S -> "s" {{ v = 1; {doubling} }}"#)));
    assert!(!found.is_empty() && found.iter().all(|it| it.starts_with("limit [super]")), "{found:?}");
}

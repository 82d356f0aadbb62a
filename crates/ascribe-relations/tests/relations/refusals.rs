//! What is refused at load, and what large domains cost.

use ascribe::{Grammar, GrammarError};

use crate::Session;

fn load(rest: &str) -> Result<Grammar, GrammarError> {
    Grammar::loader().load_source("test.ag", &format!("grammar test; token N = /[0-9]/; {rest}"))
}

#[test]
fn loading_names_the_cause() {
    for (rest, cause) in [
        ("rel a: 0..65536 on T; T -> N;", "more than the limit of 65536 values"),
        ("rel a: 1..2000 on T; rel b: 1..2000 on T; T -> N;", "more than the limit of 1048576 combinations"),
        ("rel a: Int on T; T -> N;", "Int"),
        ("rel a: Bool on T; L -> ts:T* { relate ts.all(|t| t.a); } T -> N;", "`t.a` is not at this node"),
        (
            "rel a: Bool on T; fn f(t: Token, a: Bool): Bool = a; T -> n:N { relate f(n, a); }",
            "node or token `n`",
        ),
    ] {
        let error = load(rest).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn equalities_are_joined_where_the_product_has_10_to_the_18_rows() {
    let grammar = load(
        "rel a: 1..1000 on T; rel b: 1..1000 on T;
         T.Leaf -> N { relate b == a + 7; }
         T.Pair -> \"+\" l:T r:T { relate l.a == a && r.a == l.b + 1 && b == r.b; }",
    );
    let session = Session::new(&grammar.unwrap(), "++111");
    assert_eq!((session.get("a"), session.get("b")), (Some(1_i64), Some(24_i64)));
}

#[test]
fn a_join_past_the_limit_is_an_evaluation_error() {
    let grammar = load("rel a: 1..60000 on T; T.Leaf -> N; T.Pair -> \"+\" l:T r:T { relate l.a < r.a; }");
    let found = Session::new(&grammar.unwrap(), "+11").diagnostics();
    assert!(found.len() == 1 && found[0].contains("limit of 4194304 partial solutions"), "{found:?}");
}

#[test]
fn relations_call_host_functions() {
    let source = "grammar test; extern fn square(n: Int): Int; rel a: 1..9 on T;
        T -> \"x\" { relate square(a) == 49; }";
    let loader = Grammar::loader().function("square", |(n,): (i64,)| Ok(n * n));
    assert_eq!(Session::new(&loader.load_source("test.ag", source).unwrap(), "x").get("a"), Some(7_i64));
}

//! Where algorithm 1 runs after an edit.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use ascribe::Grammar;

use crate::Session;

/// Every join tells the host its node's letter. Diagnostics need algorithm 1 alone.
const GRAMMAR: &str = r#"grammar sums; token LETTER = /[a-z]/; token DIGIT = /[0-9]/; skip SPACE = /\s+/;
    extern fn joining(letter: Str, sum: Int): Bool;
    rel sum: 0..99 on T;
    T.Leaf -> letter:LETTER digit:DIGIT { relate sum == digit.text.to_int() && joining(letter.text, sum); }
    T.Pair -> letter:LETTER "(" l:T r:T ")" { relate sum == l.sum + r.sum && joining(letter.text, sum); }"#;

#[test]
fn algorithm_1_runs_on_the_path_to_the_root_and_once_per_subtree() {
    let log = Arc::new(Mutex::new(BTreeSet::new()));
    let writer = log.clone();
    let loader = Grammar::loader().function("joining", move |(letter, _): (String, i64)| {
        writer.lock().unwrap().insert(letter);
        Ok(true)
    });
    let mut session = Session::new(&loader.load_source("sums.ag", GRAMMAR).unwrap(), "");
    for (text, joined) in [
        ("a(b(c1 d2) e(f(g3 h4) i5))", "abcdefghi"),
        ("a(b(c1 d2) e(f(g3 h7) i5))", "aefh"),
        ("a(b(c1 d2)  e(f(g3 h7) i5))", ""),
        ("a(b(c1 d2)  e(f(g3 h7) b(c1 d2)))", "ae"),
    ] {
        assert_eq!(session.set(text).diagnostics(), [""; 0]);
        assert_eq!(
            std::mem::take(&mut *log.lock().unwrap()).into_iter().collect::<String>(),
            joined,
            "{text}"
        );
    }
}

#[test]
fn the_work_is_linear_in_the_tree() {
    let source = r#"grammar tree; token N = /[0-9]+/; skip SPACE = /\s+/; rel v: 1..5 on T; rel unique;
        T.Leaf -> N { relate v > 4; }
        T.Pair -> "+" l:T r:T { relate l.v <= v && r.v == v; }"#;
    let grammar = Grammar::loader().load_source("tree.ag", source).unwrap();
    let executed = |pairs: usize| {
        let text: String = (0..pairs).map(|leaf| format!("+ {} ", leaf + 1)).chain(["0".into()]).collect();
        let session = Session::new(&grammar, &text);
        assert_eq!(session.diagnostics(), [""; 0]);
        session.workspace.counters().executed
    };
    let (small, large) = (executed(500), executed(10_000));
    // What is deep enough to be postponed runs twice, and in the small tree nothing is.
    assert!(small > 1000 && large <= 25 * small, "{small}, {large}");
}

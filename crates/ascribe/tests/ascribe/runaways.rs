//! Evaluations that only a limit or a cancellation stops.

use crate::support::{Session, grammar, source};
use ascribe::{Error, Grammar};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};

/// Checks each word with a condition, and tells the host of each call of `tick`.
fn checking(condition: &str, text: &str, on_tick: impl Fn() + Send + Sync + 'static) -> Session {
    let declarations = source(&format!(
        r#"extern fn tick(n: Int): Int;
           fn wide(n: Int): Int = if n < 2 {{ tick(1) }} else {{ wide(n - 1) + wide(n - 2) }};
           fn deep(n: Int): Int = deep(tick(n)) + 1;
           File -> words:Word*;
           Word -> name:NAME {{ check name.text == "fine" || {condition} else error "e": "e"; check name.text != "fine" else hint "h": "h"; }}"#
    ));
    let tick = move |(n,): (i64,)| {
        on_tick();
        Ok(n)
    };
    Session::new(&Grammar::loader().function("tick", tick).load_source("a.ag", &declarations).unwrap(), text)
}

#[test]
fn fifty_runaways_cost_little_more_than_one() {
    let run = |text: &str| {
        let calls = Arc::new(AtomicUsize::new(0));
        let counted = calls.clone();
        let session = checking("deep(0) == 0", text, move || _ = counted.fetch_add(1, SeqCst));
        (session.workspace.snapshot().diagnostics(session.document), calls.load(SeqCst))
    };
    let ((one, one_calls), (fifty, fifty_calls)) = (run("a fine"), run(&"a ".repeat(50)));
    assert_eq!(one.unwrap().iter().map(|it| it.code()).collect::<Vec<_>>(), ["evaluation", "h"]);
    assert!(matches!(fifty, Err(Error::Limit(message)) if message.contains("limit of 100000 calls")));
    assert!(4 * fifty_calls < 5 * one_calls, "{one_calls}, then {fifty_calls}");
}

#[test]
fn runaways_that_come_one_by_one_give_what_a_fresh_run_does() {
    let filler = "fine ".repeat(300);
    let mut session = checking("deep(0) == 0", &format!("a {filler} fine;"), || ());
    assert_eq!(session.diagnostics()[0], "evaluation a");
    session.replace("fine;", "b;");
    let fresh = checking("deep(0) == 0", &format!("a {filler} b;"), || ());
    let [live, fresh] = [session, fresh].map(|it| it.workspace.snapshot().diagnostics(it.document));
    assert!(matches!(live, Err(Error::Limit(_))));
    assert_eq!(live, fresh);
}

#[test]
fn an_edit_or_a_cancel_stops_a_running_equation() {
    for by_edit in [true, false] {
        let calls = Arc::new(AtomicUsize::new(0));
        let ((started, has_started), counted) = (mpsc::channel(), calls.clone());
        let mut session = checking("wide(50) == 0", "a", move || {
            if counted.fetch_add(1, SeqCst) == 0 {
                started.send(()).unwrap();
            }
            std::thread::sleep(std::time::Duration::from_micros(20));
        });
        let (snapshot, document) = (session.workspace.snapshot(), session.document);
        let clone = snapshot.clone();
        let reader = std::thread::spawn(move || clone.diagnostics(document));
        has_started.recv().unwrap();
        if by_edit {
            session.replace("a", "fine")
        } else {
            snapshot.cancel()
        }
        assert_eq!(reader.join().unwrap(), Err(Error::Cancelled));
        // The step limit would come after ten million.
        assert!(calls.load(SeqCst) < 100_000);
    }
}

#[test]
fn large_numbers_count_by_their_size() {
    for condition in ["range(1, 200000).sum(|x| 1 / x) == 0", "pow(3, 600000) / (pow(5, 400000) + 2) == 0"] {
        let session = checking(condition, "a", || ());
        let found = session.workspace.snapshot().diagnostics(session.document).unwrap();
        assert!(found[0].message().contains("limit of 20000000 steps"), "{found:?}");
    }
}

#[test]
fn an_endless_forward_is_one_error() {
    let grammar = grammar(
        r#"syn v: Int on X; F -> xs:X*; X -> n:NAME { forward X(n: n); check v == 0 else error "e": "e"; }"#,
    );
    let one = Session::new(&grammar, "a");
    assert_eq!(one.diagnostics(), ["evaluation a"]);
    let session = Session::new(&grammar, &"a ".repeat(50));
    let found = session.workspace.snapshot().diagnostics(session.document);
    assert!(matches!(found, Err(Error::Limit(message)) if message.contains("limit of 100000 nodes")));
    assert!(4 * session.workspace.counters().executed < 5 * one.workspace.counters().executed);
}

#[test]
fn a_collection_that_reads_itself_on_a_small_subtree_is_a_cycle() {
    let declarations = r#"collect sizes: Set<Int>; syn all: Set<Int> on File;
        File -> words:Word* { all = words.union(|word| word.sizes); }
        Word -> name:NAME { sizes += if name.text == "a" { sizes.len() } else { 0 }; }"#;
    let session = Session::new(&grammar(declarations), "a");
    assert!(
        matches!(session.json("all"), Err(Error::Evaluation(message)) if message.contains("depends on itself"))
    );
}

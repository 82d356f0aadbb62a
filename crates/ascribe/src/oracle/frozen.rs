//! Frozen workspaces: what stays frozen, what thaws, and how threads share the work.

use crate::{Diagnostic, Error, Grammar, Workspace};
use parking_lot::{Condvar, Mutex};
use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

/// Each word is checked with the condition, and `probe` is the host function `probe`.
fn words(condition: &str, probe: impl Fn(&str) + Send + Sync + 'static) -> Grammar {
    let source = format!(
        r#"grammar words; token NAME = /[a-z][a-z0-9]*/; skip SPACE = /\s+/;
           extern fn probe(name: Str): Bool;
           fn endless(n: Int): Int = endless(n) + 1;
           syn down(n: Int): Int on Word;
           syn round(n: Int): Int on Word;
           syn sink(n: Int): Bool on Word;
           File -> words:Word*;
           Word -> name:NAME {{
               down(n) = if n == 0 {{ 0 }} else {{ down(n - 1) }};
               round(n) = root.words[0].round((n + 1) % 7);
               sink(n) = if n == 0 {{ probe(name.text) && sink(0) }} else {{ sink(n - 1) }};
               check {condition} else error "e": "e";
           }}"#
    );
    let probe = move |(name,): (String,)| {
        probe(&name);
        Ok(name != "bad")
    };
    Grammar::loader().function("probe", probe).load_source("words.ag", &source).unwrap()
}

/// The ranges and messages of the diagnostics, and whether the workspace is frozen afterwards.
fn check(grammar: &Grammar, text: &str, threads: Option<usize>) -> (Result<Vec<String>, Error>, bool) {
    let mut workspace = Workspace::new(grammar);
    let document = workspace.open("main", text).unwrap();
    threads.inspect(|&threads| workspace.freeze(threads));
    let show = |it: &Diagnostic| format!("{:?} {}", it.range(), it.message());
    let diagnostics = workspace.snapshot().diagnostics(document).map(|all| all.iter().map(show).collect());
    (diagnostics, workspace.engine.is_frozen())
}

#[test]
fn what_is_out_of_the_ordinary_thaws() {
    for (condition, stays_frozen, expected) in [
        ("probe(name.text)", true, "Ok([\"2..5 e\"])"),
        ("div(1, name.text.len() - 3) < 1", true, "division by zero"),
        ("down(100) == 1", true, "0..1 e"),
        ("down(30000) == 1", false, "0..1 e"),
        ("round(0) == 0", false, "`round` depends on itself"),
        (r#"name.text == "a" || endless(0) == 0"#, false, "limit of 100000 calls"),
        (r#"probe("panic")"#, false, "Panicked"),
        (r#"document("absent") != none"#, true, "0..1 e"),
    ] {
        let grammar = words(condition, |name| assert_ne!(name, "panic"));
        let (live, _) = check(&grammar, "a bad", None);
        assert!(format!("{live:?}").contains(expected), "{condition}: {live:?}");
        for threads in [1, 2] {
            assert_eq!(check(&grammar, "a bad", Some(threads)), (live.clone(), stays_frozen), "{condition}");
        }
    }
}

#[test]
fn a_deep_cycle_is_gone_round_once_before_it_thaws() {
    let calls = |threads| {
        let calls = Arc::new(Mutex::new(0));
        let counted = calls.clone();
        let (diagnostics, _) = check(&words("sink(150)", move |_| *counted.lock() += 1), "a", threads);
        assert!(format!("{diagnostics:?}").contains("`sink` depends on itself"), "{diagnostics:?}");
        *calls.lock()
    };
    assert_eq!(calls(Some(1)), calls(None) + 1);
}

#[test]
fn threads_share_a_frozen_question() {
    let calls = Arc::new((Mutex::new(Vec::new()), Condvar::new()));
    let seen = calls.clone();
    // No call returns before both threads have made one.
    let grammar = words("probe(name.text)", move |_| {
        let mut threads = seen.0.lock();
        threads.push(std::thread::current().id());
        seen.1.notify_all();
        let is_alone = |threads: &mut Vec<_>| threads.len() == 1;
        seen.1.wait_while_for(&mut threads, is_alone, Duration::from_secs(30));
    });
    let text: String = (0..5000).map(|number| format!("w{number} ")).chain(["bad".into()]).collect();
    let (diagnostics, is_frozen) = check(&grammar, &text, Some(2));
    assert_eq!((diagnostics.unwrap().len(), is_frozen), (1, true));
    let calls = calls.0.lock();
    assert_eq!(HashSet::<_>::from_iter(calls.iter()).len(), 2);
    assert!((5001..5500).contains(&calls.len()), "{} calls", calls.len());
}

#[test]
fn a_frozen_workspace_keeps_no_edges_and_an_edit_thaws_it() {
    let mut workspace = Workspace::new(&words("down(3) == 0 && probe(name.text)", |_| ()));
    let document = workspace.open("main", &"a b c ".repeat(100)).unwrap();
    workspace.freeze(1);
    let places = workspace.engine.places();
    assert_eq!(workspace.snapshot().diagnostics(document).unwrap().len(), 0);
    assert_eq!(workspace.engine.places(), places);
    assert!(workspace.counters().executed > 0);

    workspace.edit(document, 2..3, "bad").unwrap();
    assert_eq!(workspace.snapshot().diagnostics(document).unwrap()[0].range(), 2..5);
    assert!(!workspace.engine.is_frozen() && workspace.engine.places() > places);
}

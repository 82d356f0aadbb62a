//! Snapshots on several threads, cancellation, and panics of the host.

use crate::support::{Session, calc_program, fixture, source};
use ascribe::{Error, Grammar};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};

/// Sums what the host makes of each item.
fn with_host(items: usize, host: impl Fn(i64) -> i64 + Send + Sync + 'static) -> Session {
    let text = source(
        r#"extern fn host(n: Int): Int; syn total: Int on File, Item; inh zero: Int on Item;
           File -> items:Item* { items.zero = 0; total = items.sum(|item| item.total); }
           Item -> digits:NUMBER {
               total = zero + host(digits.text.to_int().unwrap());
               check total != 13 else error "unlucky": "thirteen";
           }"#,
    );
    let grammar =
        Grammar::loader().function("host", move |(n,): (i64,)| Ok(host(n))).load_source("a.ag", &text);
    Session::new(&grammar.unwrap(), &(0..items).map(|n| format!("{n} ")).collect::<String>())
}

#[test]
fn threads_that_race_with_edits_get_the_right_answer_or_are_cancelled() {
    let mut session = Session::new(&fixture("calc/calc.ag"), &(calc_program(400) + "def g() = x0;"));
    let target = session.workspace.grammar().attribute("names").unwrap();
    for step in 0..40 {
        let (snapshot, document) = (session.workspace.snapshot(), session.document);
        std::thread::scope(|scope| {
            let ask = || -> Result<_, Error> {
                let names = snapshot.value(snapshot.root(document)?, &target, &[])?;
                Ok((
                    names.to::<std::collections::BTreeSet<String>>().unwrap().len(),
                    snapshot.diagnostics(document)?,
                ))
            };
            let readers: Vec<_> = (0..3).map(|_| scope.spawn(ask)).collect();
            let waited = (step % 4 == 0).then(ask);
            session.replace(&format!("x{step};"), &format!("x{};", step + 1));
            for answer in readers.into_iter().map(|reader| reader.join().unwrap()).chain(waited) {
                match answer {
                    Ok((names, found)) => {
                        assert_eq!((names, found[0].message()), (401, &*format!("`x{step}` is not defined")))
                    }
                    Err(error) => assert_eq!(error, Error::Cancelled),
                }
            }
        });
    }
    assert_eq!(session.diagnostics(), ["undefined x40"]);
}

#[test]
fn an_edit_or_a_cancel_stops_a_running_question_and_leaves_nothing_stale() {
    for by_edit in [true, false] {
        let (calls, is_slow) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(true)));
        let (started, has_started) = mpsc::channel();
        let (counted, slow) = (calls.clone(), is_slow.clone());
        let mut session = with_host(20_000, move |n| {
            if counted.fetch_add(1, SeqCst) == 20 {
                started.send(()).unwrap();
            }
            if slow.load(SeqCst) {
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
            n
        });
        let (snapshot, document) = (session.workspace.snapshot(), session.document);
        let clone = snapshot.clone();
        let reader = std::thread::spawn(move || clone.diagnostics(document));
        has_started.recv().unwrap();
        if by_edit {
            session.replace(" 5 ", "  5 ")
        } else {
            snapshot.cancel()
        }
        assert_eq!(reader.join().unwrap(), Err(Error::Cancelled));
        assert!(calls.load(SeqCst) < 10_000);
        is_slow.store(false, SeqCst);
        assert_eq!(session.diagnostics(), ["unlucky 13"]);
        assert_eq!(session.json("total").unwrap(), "199990000");
    }
}

#[test]
fn a_panic_of_the_host_is_an_error_and_is_not_remembered() {
    let panics = Arc::new(AtomicBool::new(false));
    let switch = panics.clone();
    let mut session = with_host(100, move |n| if switch.load(SeqCst) { panic!("no {n}") } else { n });
    assert_eq!(session.diagnostics(), ["unlucky 13"]);
    session.replace(" 70 ", " 013 ");
    panics.store(true, SeqCst);
    assert_eq!(
        session.workspace.snapshot().diagnostics(session.document),
        Err(Error::Panicked("no 13".into()))
    );
    assert_eq!(session.json("total"), Err(Error::Panicked("no 13".into())));
    panics.store(false, SeqCst);
    assert_eq!(session.diagnostics(), ["unlucky 13", "unlucky 013"]);
    assert_eq!(session.json("total").unwrap(), "4893");
}

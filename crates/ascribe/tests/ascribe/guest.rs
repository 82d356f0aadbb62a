//! The library beside the host's own salsa.

use crate::support::*;
use ascribe::Grammar;
use std::sync::Mutex;

#[salsa::input]
struct Number {
    value: i64,
}

#[salsa::tracked(returns(copy))]
fn doubled(db: &dyn salsa::Database, number: Number) -> i64 {
    2 * number.value(db).to_owned()
}

const SUM: &str = "syn total: Int on File, Item;
    File -> items:Item* { total = items.sum(|it| it.total); }
    Item -> digits:NUMBER { total = f(digits.text.to_int().unwrap()); }";

fn with_host(function: impl Fn(i64) -> i64 + Send + Sync + 'static) -> Grammar {
    let loader = Grammar::loader().function("f", move |(number,): (i64,)| Ok(function(number)));
    loader.load_source("sum.ag", &source(&format!("extern fn f(number: Int): Int; {SUM}"))).unwrap()
}

/// Asks cold, after an edit, and frozen.
fn totals(grammar: &Grammar) -> [String; 3] {
    let mut session = Session::new(grammar, "1 2");
    let cold = session.json("total").unwrap();
    session.replace("2", "3");
    let edited = session.json("total").unwrap();
    session.workspace.freeze(1);
    [cold, edited, session.json("total").unwrap()]
}

#[salsa::tracked(returns(clone))]
fn asked_within(db: &dyn salsa::Database, which: Number) -> [String; 3] {
    let plain = grammar(&format!("fn f(number: Int): Int = 2 * number; {SUM}"));
    let found = totals(&match which.value(db).to_owned() {
        0 => plain,
        1 => with_host(|number| 2 * number),
        _ => with_host(move |number| {
            Session::new(&plain, &number.to_string()).json("total").unwrap().parse().unwrap()
        }),
    });
    assert_eq!(doubled(db, which), 2 * which.value(db).to_owned());
    found
}

#[test]
fn the_host_may_use_salsa_around_and_within_a_question() {
    let db = salsa::DatabaseImpl::new();
    for which in 0..3 {
        assert_eq!(asked_within(&db, Number::new(&db, which)), ["6", "8", "8"]);
    }
    let db = Mutex::new(db);
    let tracked = with_host(move |number| {
        let db = &*db.lock().unwrap();
        doubled(db, Number::new(db, number))
    });
    assert_eq!(totals(&tracked), ["6", "8", "8"]);
    let nested = with_host(move |number| {
        Session::new(&tracked, &number.to_string()).json("total").unwrap().parse().unwrap()
    });
    assert_eq!(totals(&nested), ["6", "8", "8"]);
}

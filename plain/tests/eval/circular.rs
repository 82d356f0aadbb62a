//! Fixpoints.

use crate::support::{Language, check_table};
use ascribe_eval::Host;
use ascribe_value::{Value, number};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

const TARGETS: &str = r#"
    inh lookup(name: Str): Item? on Item, Expr;
    collect targets: List<Item>;
    extend File { let table = items.index_by(|it| it.name.text); items.lookup(name) = table.first(name); }
    extend Expr.Use { targets ++= [name.text].filter_map(|it| lookup(it)); }
"#;

#[test]
fn the_least_fixpoint_passes_through_other_attributes() {
    let declarations = format!(
        "{TARGETS}
        syn reach: Set<Str> on Item circular from {{}};
        syn with_self: Set<Str> on Item;
        syn reaches(goal: Str): Bool on Item circular from false;
        extend Item {{
            let found = targets.union(|it| it.with_self);
            reach = found;
            with_self = reach + {{name.text}};
            reaches(goal) = name.text == goal || targets.any(|it| it.reaches(goal));
        }}"
    );
    let table = r#"
        List<Str> := items.map(|it| it.reach.join("")) ==> ["abcd", "abcd", "d", "", "abcd"]
        List<Str> := items.reverse().map(|it| it.with_self.join("")) ==> ["abcde", "d", "cd", "abcd", "abcd"]
        List<Bool> := items.map(|it| it.reaches("a")) ==> [true, true, false, false, true]
    "#;
    check_table(&declarations, "a = b; b = a + c; c = d; d = 1; e = a;", table);
}

#[test]
fn random_graphs_agree_with_a_search_in_any_order_of_asking() {
    let language = Language::items(&format!(
        "{TARGETS}
        syn best: Int on Item circular from 0 within Item;
        syn offer: Int on Item;
        extend Item {{
            offer = greatest(best, name.text.slice(1, 9).to_int().unwrap());
            best = targets.max(|it| it.offer) ?? 0;
        }}"
    ));
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..100 {
        let edges: Vec<Vec<usize>> =
            (0..12).map(|_| (0..random.usize(..3)).map(|_| random.usize(..12)).collect()).collect();
        let item = |(from, to): (usize, &Vec<usize>)| {
            to.iter().fold(format!("s{from} = 0"), |text, to| format!("{text} + s{to}")) + ";"
        };
        let text: String = edges.iter().enumerate().map(item).collect();
        let mut plain = language.open(&[("main", &text)]);
        let mut items = plain.nodes("main");
        items.retain(|node| language.program.model.nonterminals[plain.nonterminal(*node)].name == "Item");
        let mut order: Vec<_> = (0..12).collect();
        random.shuffle(&mut order);
        for from in order {
            let (mut reached, mut pending) = (std::collections::BTreeSet::new(), edges[from].clone());
            while let Some(next) = pending.pop() {
                pending.extend(edges[next].iter().filter(|_| !reached.contains(&next)));
                reached.insert(next);
            }
            let expected = reached.last().unwrap_or(&0).to_string();
            assert_eq!(language.show(&mut plain, items[from], "best"), expected, "s{from} in {text}");
        }
    }
}

#[test]
fn a_loop_of_a_thousand_states_takes_a_few_sweeps() {
    let mut language = Language::items(&format!(
        "{TARGETS}
        extern fn counted(n: Int): Int;
        syn reach: Set<Str> on Item circular from {{}};
        syn sizes: Set<Int> on File;
        extend Item {{ reach = if counted(0) == 0 {{ targets.union(|it| it.reach) + {{name.text}} }} else {{ {{}} }}; }}
        extend File {{ sizes = items.union(|it| {{it.reach.len()}}); }}"
    ));
    let rounds = Arc::new(AtomicUsize::new(0));
    let counter = rounds.clone();
    let counted = language.program.model.functions.iter().position(|it| it.name == "counted").unwrap();
    let count = move |arguments: &[Value]| {
        counter.fetch_add(1, Ordering::Relaxed);
        number::floor(&arguments[0])
    };
    language.program.set_extern(counted, Arc::new(count));
    for step in [1, 999] {
        let text: String = (0..1000).map(|it| format!("s{it} = s{};", (it + step) % 1000)).collect();
        assert_eq!(language.lowered_at_root(&text, "sizes"), "{1000}");
        assert!(rounds.swap(0, Ordering::Relaxed) <= 3000);
    }
}

#[test]
fn equations_that_never_settle_are_an_error_where_they_are_read() {
    let declarations = format!(
        "{TARGETS}
        syn length: Int on Item circular from 0;
        syn total: Int on File circular from 0;
        syn share: Int on Item;
        inh whole: Int on Item;
        extend File {{ total = items.sum(|it| it.share); items.whole = total; }}
        extend Item {{ length = targets.sum(|it| it.length) + 1; share = least(whole + 1, 5); }}"
    );
    let table = "
        Int := items[0].length ==> !`length` does not settle within the limit of 10000 rounds
        Int := items[3].length ==> 2
        Int := total ==> 20
    ";
    check_table(&declarations, "a = b; b = a; c = 1; d = c;", table);
}

#[test]
fn an_undeclared_cycle_within_a_fixpoint_is_an_error() {
    let declarations = format!(
        "{TARGETS}
        syn outer: Int on Item circular from 0;
        syn inner: Int on Item;
        extend Item {{ outer = inner; inner = outer + targets.sum(|it| it.inner); }}"
    );
    check_table(&declarations, "a = a;", "Int := items[0].outer ==> !`inner` depends on itself");
}

//! Modules, whose trees grow from their inputs.

use crate::inputs;
use crate::support::{Engine, fixture, own_grammar, same};
use ascribe::Grammar;
use ascribe::compiled::{Int, List, Outcome, Str};
use ascribe_compiled_example::{conversion, merge_sort, recursion};
use fastrand::Rng;

#[test]
fn binary_conversion() {
    let outputs = conversion::run_start(Str::new("-1101"));
    assert_eq!((outputs.val1, outputs.val2), (Ok(Int::new(-13)), Ok(Int::new(-13))));
    let error = conversion::run_start(Str::new("+121")).val1.unwrap_err().to_string();
    assert!(error.starts_with(r#"no condition holds for Digit(elem = "2", pos = 1) (binary.ag:"#), "{error}");

    let grammar = fixture("modules/binary.ag");
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let text = format!("{}{}", if random.bool() { '-' } else { '+' }, inputs::bits(random));
        let input = Str::new(&if seed % 4 == 0 { inputs::broken(random, &text) } else { text });
        let (engine, outputs) =
            (Engine::run(&grammar, "Start", "input", &input), conversion::run_start(input));
        same!(engine, outputs, val1 val2);
    }
}

#[test]
fn merge_sort() {
    let grammar = fixture("modules/merge-sort.ag");
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let items: List<Int> = (0..random.usize(..300)).map(|_| Int::new(random.i64(-50..50))).collect();
        let (engine, outputs) =
            (Engine::run(&grammar, "Sort", "items", &items), merge_sort::run_sort(items.clone()));
        same!(engine, outputs, sorted comparisons);
        assert_eq!(outputs.sorted, Ok(items.sort()));
    }
}

struct Splitter;

impl recursion::Host for Splitter {
    fn split(&self, n: &Int) -> Outcome<(Int, Int)> {
        Ok((n.div(&Int::new(10))?, n.modulo(&Int::new(10))?))
    }
}

#[test]
fn a_submodule_runs_only_if_it_is_read_and_may_be_the_hosts() {
    let loader = Grammar::loader().function("Split", |(n,): (i64,)| Ok((n / 10, n % 10)));
    let grammar = own_grammar(loader, "recursion.ag");
    for n in [0, 1, 12].map(Int::new) {
        same!(
            Engine::run(&grammar, "Fibonacci", "n", &n),
            recursion::run_fibonacci(&Splitter, n.clone()),
            result
        );
    }
    let outputs = recursion::run_digits(&Splitter, Int::new(7123));
    same!(Engine::run(&grammar, "Digits", "n", &Int::new(7123)), outputs, result);
    assert_eq!((outputs.result, outputs.diagnostics[0].code), (Ok(Int::new(13)), "seven"));
}

#[test]
fn runaway_recursion_meets_the_limit() {
    let error = recursion::run_runaway(&Splitter, Int::new(0)).result.unwrap_err().to_string();
    assert!(error.contains("deeper than the limit of 100000 nodes"), "{error}");
    let error = recursion::run_endless(&Splitter, Int::new(0)).result.unwrap_err().to_string();
    assert!(error.contains("`forever` nest deeper than the limit of 100000 calls"), "{error}");
}

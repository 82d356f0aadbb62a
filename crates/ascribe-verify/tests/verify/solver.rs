//! What z3 adds. The tests that need it are ignored unless asked for, as `.ci/run` does.

use ascribe_verify::{Obligation, Options, Status};

use crate::support::{Source, counterexample, fixture, grammar, with_status};

fn solve(source: &Source) -> Vec<Obligation> {
    source.verify(&Options { steps: 0, ..Options::default() }).unwrap()
}

/// A production that ensures `clause` about whatever it inherits.
fn claim(clause: &str) -> Source {
    grammar(&format!(
        r#"enum Sign {{ Minus, Zero, Plus(Int) }}
        record Point {{ x: Int, y: Rat }}
        fn sign(n: Int): Sign = if n < 0 {{ Minus }} else if n == 0 {{ Zero }} else {{ Plus(n) }};
        inh a: Int on Part = 0;
        inh b: Int on Part = 0;
        inh r: Rat on Part = 0;
        inh d: 1..6 on Part = 1;
        inh s: Sign on Part = Zero;
        inh o: Int? on Part = none;
        inh p: Point on Part = Point {{ x: 0, y: 0 }};
        Top -> part:Part;
        Part -> "x";
        contract Part {{ ensures claim: {clause}; }}"#
    ))
}

#[test]
fn without_the_solver_nothing_is_proved() {
    let options = Options { solver: Some("no-such-solver".into()), steps: 2_000, ..Options::default() };
    let language = fixture("binary/contracts.ag").load(false);
    let report = ascribe_verify::verify(&language.program, &language.syntax, &options).unwrap();
    assert!(!report.has_solver);
    assert_eq!(with_status(&report.obligations, Status::Tested).len(), 9);
}

#[test]
#[ignore = "needs z3"]
fn proves_that_a_bit_list_is_never_empty_and_refutes_a_bound_that_the_search_misses() {
    let source = || fixture("binary/contracts.ag");
    assert_eq!(with_status(&solve(&source()), Status::Proved).len(), 9);
    let obligations =
        solve(&source().with("positive", "length > 0", "length > 0 implies length * 3 != 370368"));
    assert_eq!(with_status(&obligations, Status::Refuted), ["Bits.More: ensures positive"]);
    assert_eq!(counterexample(&obligations, "ensures positive").last().unwrap(), "length = 123456");
}

#[test]
#[ignore = "needs z3"]
fn the_translation_means_what_the_interpreter_does() {
    for clause in [
        "div(a, -2) * -2 + a % -2 == a",
        "a % -3 <= 0",
        "a % 3 >= 0",
        "div(-7, 2) == -4",
        "div(7, -2) == -4",
        "floor(r) <= r",
        "a / 2 + a / 2 == a",
        "b != 0 implies a / b * b == a",
        "abs(a) >= greatest(a, least(a, b))",
        "a ^ 2 >= 0",
        "d in {1, 2, 3, 4, 5, 6}",
        "match sign(a) { Plus(n) if n > 5 => a > 5, Plus(n) => n == a, Minus | Zero => a <= 0 }",
        "s == Zero || !(s is Zero)",
        "(o ?? 1) == 1 || o != none",
        "Point { x: p.x, y: p.y } == p",
        "(let (m, n) = (a, b); m + n == b + a)",
    ] {
        assert_eq!(with_status(&solve(&claim(clause)), Status::Proved).len(), 1, "{clause}");
        assert_eq!(with_status(&claim(clause).search(), Status::Tested).len(), 1, "{clause}");
    }
}

#[test]
#[ignore = "needs z3"]
fn the_solvers_values_become_counterexamples() {
    for (clause, row) in [
        ("a / b * b == a", "b = 0"),
        ("r * 7 != -5000", "r = -5000/7"),
        ("s != Plus(77 * 77)", "s = Plus(5929)"),
        ("o.unwrap() == o", "o = none"),
        ("a == 4321 * 2 implies fail(\"never\")", "a = 8642"),
        ("(let e: 1..6 = d + 1; e > 0)", "d = 6"),
    ] {
        let rows = counterexample(&solve(&claim(clause)), "ensures claim");
        assert!(rows.iter().any(|it| it == row), "{clause}: {rows:?}");
    }
}

#[test]
#[ignore = "needs z3"]
fn neither_contradictory_premises_nor_untranslated_clauses_give_a_proof() {
    let vacuous = claim("a == 5").with("contract", "ensures", "requires a > b && b > a; ensures");
    assert_eq!(solve(&vacuous).last().unwrap().status, Status::Unknown);
    let hidden = claim("a > 0").with(
        "contract",
        "ensures",
        "requires !range(0, a % 9).is_empty() && [a].all(|it| it > 0); ensures",
    );
    let obligations = hidden.verify(&Options { steps: 2_000, ..Options::default() }).unwrap();
    assert_eq!(obligations.last().unwrap().status, Status::Tested);
}

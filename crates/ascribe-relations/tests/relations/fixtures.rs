//! The paper's examples, and overload resolution.

use fastrand::Rng;

use crate::{Session, fixture};

#[test]
fn the_six_quadruples() {
    let session = Session::new(&fixture("short-circuit"), "(A or B) and (C or D)");
    let expected = [":= 1 Z", "Br A 4 3", "Br B 4 6", "Br C 7 5", "Br D 7 6", ":= 0 Z"];
    assert_eq!(session.get::<Vec<String>>("code").unwrap(), expected);
    assert_eq!(session.diagnostics(), [""; 0]);
}

/// A formula over the names `0` to `3` after a `v`, and its truth table.
fn formula(rng: &mut Rng, operands: usize) -> (String, u16) {
    let (text, table) = if operands == 1 {
        let name = rng.usize(..4);
        (format!("v{name}"), [0xaaaa, 0xcccc, 0xf0f0, 0xff00][name])
    } else {
        let split = rng.usize(1..operands);
        let ((left, a), (right, b)) = (formula(rng, split), formula(rng, operands - split));
        if rng.bool() {
            (format!("({left} or {right})"), a | b)
        } else {
            (format!("({left} and {right})"), a & b)
        }
    };
    if rng.usize(..3) == 0 { (format!("not {text}"), !table) } else { (text, table) }
}

/// The value of `Z` after running the code with the names' values in the bits of `truth`.
fn run(code: &[String], truth: usize) -> bool {
    let (mut address, mut result) = (1, None);
    while let Some(quadruple) = code.get(address - 1) {
        address = match quadruple.split(' ').collect::<Vec<_>>()[..] {
            [":=", value, "Z"] => {
                result = Some(value == "1");
                address + 1
            }
            ["Br", name, yes, no] => {
                let holds = truth >> name[1..].parse::<usize>().unwrap() & 1 == 1;
                if holds { yes } else { no }.parse().ok().filter(|&target| target > address).unwrap()
            }
            _ => panic!("`{quadruple}` is no quadruple"),
        };
    }
    result.unwrap()
}

#[test]
fn the_code_of_random_formulas_is_right_for_every_truth_assignment() {
    let (mut rng, mut session) = (Rng::with_seed(5), Session::new(&fixture("short-circuit"), "A"));
    for operands in (1..=13).cycle().take(52) {
        let (text, table) = formula(&mut rng, operands);
        let code: Vec<String> = session.set(&text).get("code").unwrap();
        (0..16).for_each(|truth| assert_eq!(run(&code, truth), table >> truth & 1 == 1, "{text}"));
    }
}

#[test]
fn the_factorial_runs_both_ways() {
    let mut session = Session::new(&fixture("factorial"), "");
    for (number, value) in (1..).zip([1, 2, 6, 24, 120, 720, 5040]) {
        assert_eq!(session.set(&"i".repeat(number)).get("value"), Some(value as i64));
    }
    assert_eq!(session.set("? = 720").get("argument"), Some(6_i64));
    assert_eq!(
        session.set("iiiiiiiiii").diagnostics(),
        ["iiiiiiii: no-solution: the relations of `Tally.More` have no solution here"]
    );
    assert_eq!(session.get::<i64>("value"), None);
}

#[test]
fn operands_and_result_pick_the_operator() {
    let declarations = "var i: int; var r: real; var v: vector; var b: bool; var x: int; var x: real;";
    let mut session = Session::new(&fixture("overloads"), "");
    for (statement, reading) in [
        ("i := i / x;", "quotient(i:int, x:int)"),
        ("r := i / x;", "ratio(i:int, x:int)"),
        ("r := r / x;", "divide_real(r:real, x:real)"),
        ("v := 2 * v + v * v;", "add_vector(scale(2:real, v:vector), cross(v:vector, v:vector))"),
    ] {
        let readings = session.set(&format!("{declarations}{statement}")).get::<Vec<String>>("readings");
        assert_eq!((readings.unwrap(), session.diagnostics()), (vec![reading.to_owned()], vec![]));
    }
    for (statement, diagnostic) in [
        ("i := (i + v) * 2;", "i + v: no-solution: the relations of `Operation` have no solution here"),
        ("i := u + 1;", "u: undefined: `u` is not declared"),
        (
            "b := x < 1;",
            "x < 1: ambiguous: there are 2 solutions: one has `operation.operator = less_int`, \
             another `operation.operator = less_real`",
        ),
    ] {
        assert_eq!(session.set(&format!("{declarations}{statement}")).diagnostics(), [diagnostic]);
    }
    assert!(
        matches!(&session.set("var i: int; i := i + ;").diagnostics()[..], [only] if only.contains("syntax"))
    );
}

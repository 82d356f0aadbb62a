//! Theorem 1, that the same programs are accepted, and theorem 2, that L-attributed stays L-attributed.

use ascribe::Grammar;
use fastrand::Rng;

use crate::assign::DECLARATIONS;
use crate::{both, diagnostics, fixture};

/// Compares the verdicts, and gives the number of programs that are accepted.
fn compare(source: &str, grammars: &[Grammar; 2], programs: impl Iterator<Item = String>) -> usize {
    let accepted = programs.filter(|program| {
        let [before, after] = grammars.each_ref().map(|it| diagnostics(it, program));
        assert_eq!(before.is_empty(), after.is_empty(), "{program}\n{before:?}\n{after:?}\n{source}");
        let faults = |found: &[String]| found.iter().filter(|it| it.contains(": evaluation:")).count();
        assert!(faults(&after) <= faults(&before), "{program}\n{after:?}\n{source}");
        assert!(!after.iter().any(|it| it.contains(": syntax:")), "{after:?}");
        before.is_empty()
    });
    accepted.count()
}

fn is_l_attributed(source: &str) -> bool {
    ascribe_analysis::is_l_attributed(
        &ascribe_grammar::load("test.ag", source, &mut |_| Err(String::new())).model,
    )
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn source(rng: &mut Rng, name: &str, depth: usize) -> String {
    let operand = |rng: &mut Rng| match rng.usize(..12) {
        0 | 1 if depth > 0 => format!("({})", source(rng, name, depth - 1)),
        2 => pick(rng, &["i", "r", "b"]).to_owned(),
        _ => name.to_owned(),
    };
    let mut text = operand(rng);
    let relation = rng.usize(..8);
    for at in 0..rng.usize(..4) {
        let operator = if at == relation { "<" } else { pick(rng, &["+", "+", "div"]) };
        text = format!("{text} {operator} {}", operand(rng));
    }
    text
}

#[test]
fn both_hold_for_the_assignments() {
    let written = fixture("assign/assign.ag");
    let grammars = both(&written);
    let mut rng = Rng::with_seed(4);
    let programs = (0..1500).map(|_| {
        let name = pick(&mut rng, &["i", "i", "r", "b"]);
        format!("{DECLARATIONS}{} := {};", pick(&mut rng, &[name, name, "b"]), source(&mut rng, name, 2))
    });
    let accepted = compare("", &grammars, programs);
    assert!((300..1200).contains(&accepted), "{accepted}");
    assert!(is_l_attributed(&written) && is_l_attributed(&grammars[0].early_checks().unwrap().text));
}

/// The children of the productions of `A`, `B` and `C`. A production starts with a word of its own.
type Shape = Vec<Vec<Vec<usize>>>;

const NAMES: [&str; 3] = ["A", "B", "C"];

/// Fills in `T` and `N` with values of the two attributes' types, read from the first `children`.
fn fill(rng: &mut Rng, templates: &[&str], children: usize) -> String {
    let fill_one = |character, rng: &mut Rng| match character {
        'T' | 'N' if children > 0 && rng.usize(..4) > 0 => {
            format!("c{}.{}", rng.usize(..children), character.to_ascii_lowercase())
        }
        'T' => pick(rng, &["red", "green", "blue", "env"]).to_owned(),
        'N' => pick(rng, &["0", "1", "2", "kept"]).to_owned(),
        other => other.to_string(),
    };
    pick(rng, templates).chars().map(|it| fill_one(it, rng)).collect()
}

fn random_grammar(rng: &mut Rng) -> (String, Shape) {
    const COLOURS: &[&str] =
        &["T", "T", "mix(T, T)", "if N > 0 { T } else { T }", "match T { Hue.red => T, _ => T }"];
    const NUMBERS: &[&str] = &["N", "N", "greatest(N, N)", "(if T == T { 1 } else { N })"];
    const CONDITIONS: &[&str] = &[
        "T == T",
        "T != T",
        "T in {T, T}",
        "T in {red, blue}",
        "N + N + N != 2",
        "(T == T || N > 0)",
        "N <= N",
        "mix(T, T) != T",
        "(let x = N; x * x != N)",
        "T == t",
        "(N == 0 || 2 / N > 1)",
    ];
    let mut text = "grammar random; skip SPACE = /\\s+/; enum Hue { red, green, blue }
        syn t: Hue on A, B, C; syn n: 0..2 on A, B, C; inh env: Hue on * = red;
        fn mix(a: Hue, b: Hue): Hue = if a == b { a } else { blue };\n"
        .to_owned();
    let children =
        |rng: &mut Rng, at| (0..if at == 0 { 0 } else { rng.usize(1..4) }).map(|_| rng.usize(..3)).collect();
    let shape: Shape = (0..3).map(|_| (0..3).map(|at| children(rng, at)).collect()).collect();
    for (name, productions) in NAMES.iter().zip(&shape) {
        for (at, children) in productions.iter().enumerate() {
            let count = children.len();
            let right: String =
                children.iter().enumerate().map(|(at, &it)| format!(" c{at}:{}", NAMES[it])).collect();
            text += &format!("{name}.P{at} -> \"{name}{at}\"{right} {{\n");
            text += &format!(
                "let kept = if env == red {{ {} }} else {{ 2 }};\n",
                if count > 0 { "c0.n" } else { "0" }
            );
            text += &format!("t = {};\nn = {};\n", fill(rng, COLOURS, count), fill(rng, NUMBERS, count));
            if count > 1 && rng.bool() {
                text += &format!("c1.env = {};\n", fill(rng, &["T"], 1));
            }
            for _ in 0..if count > 0 { rng.usize(..5).saturating_sub(2) } else { 0 } {
                let parts: Vec<_> = (0..rng.usize(1..3)).map(|_| fill(rng, CONDITIONS, count)).collect();
                text += &format!(
                    "check {} else error \"{}\": \"\";\n",
                    parts.join(" && "),
                    pick(rng, &["p", "q"])
                );
            }
            text += "}\n";
        }
    }
    (text, shape)
}

fn random_program(rng: &mut Rng, shape: &Shape, nonterminal: usize, depth: usize) -> String {
    let at = if depth == 0 { 0 } else { rng.usize(..5).div_ceil(2) };
    let children = shape[nonterminal][at].iter().map(|&it| {
        let depth = rng.usize(..depth);
        random_program(rng, shape, it, depth)
    });
    format!("{}{at} {}", NAMES[nonterminal], children.collect::<String>())
}

#[test]
fn both_hold_for_random_grammars() {
    let (mut accepted, mut moved) = (0, 0);
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let (source, shape) = random_grammar(&mut rng);
        let grammars = both(&source);
        let early = grammars[0].early_checks().unwrap();
        assert!(is_l_attributed(&source) && is_l_attributed(&early.text), "{}", early.text);
        assert!(!early.text.contains(" \n"), "{}", early.text);
        accepted += compare(&source, &grammars, (0..30).map(|_| random_program(&mut rng, &shape, 0, 4)));
        moved += early.report.iter().filter(|step| step.kind == "moved").count();
    }
    assert!((1000..3500).contains(&accepted) && moved > 200, "{accepted} accepted, {moved} moved");
}

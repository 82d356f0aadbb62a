//! What is proved is true.

use ascribe_verify::{Options, Status};

use crate::support::{grammar, with_status};

#[test]
fn an_equation_that_may_fail_must_be_shown_to_have_a_value() {
    let handed = grammar(
        r#"inh n: Int on Mid; inh k: 0..3 on Leaf; syn out: Int on Top, Mid;
        Top -> "(" m:Mid ")" { m.n = 7; }
        Mid -> l:Leaf { l.k = n; out = n; }
        Leaf -> "x";
        contract Leaf { ensures k == k; }
        contract Mid { ensures out <= 3; }"#,
    );
    assert_eq!(with_status(&handed.search(), Status::Refuted), ["Mid: l.k has a value"]);

    let given = grammar(
        r#"token N = /[0-9]+/; syn d: 0..9 on Digit; syn out: Int on Top; syn unread: Int on Top;
        Top -> x:Digit { out = x.d; unread = div(1, 0); }
        Digit -> n:N { d = n.text.to_int().unwrap(); }
        contract Top { ensures out <= 9; }"#,
    );
    assert_eq!(with_status(&given.search(), Status::Refuted), ["Digit: d has a value"]);
}

/// `i` is inherited, `s` synthesized, and `w` a `spec` attribute.
fn random_grammar(random: &mut fastrand::Rng) -> String {
    let mut pick = |choices: &[&str]| choices[random.usize(..choices.len())].to_owned();
    let mut text = String::new();
    for declaration in
        ["inh i: T on Mid, Leaf;", "syn s: T on Top, Mid, Leaf;", "spec syn w: T on Mid, Leaf;"]
    {
        text += &declaration.replace(" T ", &format!(" {} ", pick(&["Int", "Int", "0..3"])));
    }
    let productions = [
        (r#"Top -> m:Mid"#, vec![("m.i", vec!["2", "m.w"]), ("s", vec!["m.s"])]),
        (r#"Mid.One -> l:Leaf"#, vec![("l.i", vec!["i"]), ("s", vec!["i", "l.s"]), ("w", vec!["l.w"])]),
        (
            r#"Mid.Two -> "(" m:Mid l:Leaf ")""#,
            vec![
                ("m.i", vec!["i"]),
                ("l.i", vec!["i", "m.s"]),
                ("s", vec!["m.s", "l.s"]),
                ("w", vec!["m.w"]),
            ],
        ),
        (r#"Leaf -> "x""#, vec![("s", vec!["i", "w"]), ("w", vec!["0", "1"])]),
    ];
    for (production, equations) in productions {
        text += &format!("\n{production} {{");
        for (defined, operands) in equations {
            let form =
                pick(&["X", "X", "X", "X", "X", "X", "X", "X", "X + 1", "X % 4", "abs(X)", "div(3, X)"]);
            text += &format!(" {defined} = {};", form.replace('X', &pick(&operands)));
        }
        text += " }";
    }
    for nonterminal in ["Mid", "Leaf"] {
        let (requires, ensures) = (
            pick(&["true", "i >= 0", "i <= 3", "w == w"]),
            pick(&["true", "s == s", "s == i", "s >= 0", "s <= 3"]),
        );
        text += &format!("\ncontract {nonterminal} {{ requires {requires}; ensures {ensures}; }}");
    }
    text + &format!("\ncontract Top {{ ensures {}; }}", pick(&["s == s", "s >= 0", "s <= 3"]))
}

#[test]
#[ignore = "needs z3"]
fn where_all_is_proved_no_tree_breaks_a_contract() {
    let (mut proved, mut broken) = (0, 0);
    for seed in 0..400 {
        let text = random_grammar(&mut fastrand::Rng::with_seed(seed));
        let (source, solver) = (grammar(&text), Options { steps: 0, ..Options::default() });
        let language = source.load(true);
        let trees = (0..7).map(|depth| format!("{}x{}", "(".repeat(depth), " x)".repeat(depth)));
        let is_broken = trees.into_iter().any(|tree| !language.diagnostics(&tree).is_empty());
        // The solver is slow, and a refutation by the search already shows that not all is proved.
        let searched = source.verify(&Options { solver: None, steps: 200, ..solver.clone() }).unwrap();
        let is_proved = with_status(&searched, Status::Refuted).is_empty()
            && source.verify(&solver).unwrap().iter().all(|it| it.status == Status::Proved);
        assert!(!(is_proved && is_broken), "seed {seed}: {text}");
        (proved, broken) = (proved + usize::from(is_proved), broken + usize::from(is_broken));
    }
    assert!(proved >= 10 && broken >= 100, "{proved} proved, {broken} broken");
}

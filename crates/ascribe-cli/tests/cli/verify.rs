//! `ascribe verify`, and `--contracts`.

use crate::support::Project;

#[test]
fn the_status_says_whether_an_obligation_is_refuted() {
    let project = Project::new();
    let run = |name| project.run(&format!("verify $F/dag/{name}.ag --steps 4000 --no-solver --format json"));
    assert!(
        run("contracts").exits(0).complains("37 tested").json().iter().all(|it| it["status"] == "tested")
    );
    let lines = run("weak-contracts").exits(1).json();
    let refuted = lines.iter().find(|it| it["status"] == "refuted").unwrap();
    assert_eq!(
        (&refuted["production"], &refuted["obligation"]),
        (&"Expr.Sum".into(), &"ensures exact".into())
    );
    assert_eq!(refuted["counterexample"]["subtree"], "( a + b )");
}

#[test]
fn a_missing_solver_is_mentioned_and_another_grammar_refused() {
    let project = Project::new();
    let ran = project.run("verify $F/binary/contracts.ag --steps 500 --solver no-such-solver").exits(0);
    assert!(ran.out.contains("    tested   ensures positive: length > 0\n"), "{}", ran.out);
    ran.complains("`no-such-solver` cannot be run");
    project.run("verify $F/binary/binary.ag").exits(2).complains("`part.position` depends on `part.length`");
}

#[test]
fn contracts_are_checked_only_on_request_and_follow_edits() {
    let project = Project::new();
    project.write("a.txt", "xx").write("edits", r#"{"start":0,"end":0,"text":"xx"}"#).write(
        "short.ag",
        r#"grammar short;
        chain count: Int on Item;
        Top -> items:Item* { items.count_in = 0; }
        Item -> "x" { count_out = count_in + 1; }
        contract Item { requires count_in < 3; }"#,
    );
    project.run("check short.ag a.txt --contracts").exits(0);
    let steps = project.run("replay short.ag a.txt edits --contracts --verify --format json").exits(0).json();
    assert_eq!(steps[1]["diagnostics"], 1);
    project.pipe("xxxx", "check short.ag -").exits(0);
    assert_eq!(
        project.pipe("xxxx", "check short.ag - --contracts --format json").exits(1).places(),
        ["-:1:4 contract"]
    );
}

#[test]
fn a_narrowed_conjunct_is_demanded_only_after_those_before_it() {
    let grammar = r#"grammar g; token N = /[0-9]/; syn o: Int? on S;
        S -> ";" n:N? { o = n?.text.len(); } contract S { ensures q: o != none && o > 0; }"#;
    let lines =
        Project::new().write("g.ag", grammar).run("verify g.ag --no-solver --format json").exits(1).json();
    assert_eq!(
        lines.iter().map(|it| it["status"].as_str().unwrap()).collect::<Vec<_>>(),
        ["refuted", "tested"]
    );
}

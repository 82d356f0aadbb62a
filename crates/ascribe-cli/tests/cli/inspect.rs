//! `ascribe inspect` and `ascribe compile`.

use crate::support::Project;

const CIRCULAR: &str = r#"grammar g; inh i: Int on X; syn s: Int on S, X;
S -> x:X { x.i = x.s; }
X.Zero -> "0" { s = 0; }
X.One -> "1" { s = i; }"#;

#[test]
fn the_class_is_one_object() {
    let report = Project::new().run("inspect $F/binary/binary.ag --format json").exits(0).json();
    let keys = ["noncircular", "absolutely_noncircular", "l_attributed", "s_attributed"];
    assert_eq!(report.len(), 1);
    assert_eq!(keys.map(|key| report[0][key].as_bool().unwrap()), [true, true, false, false]);
}

#[test]
fn a_circular_grammar_is_inspected_but_does_not_load() {
    let project = Project::new();
    let report = project.pipe(CIRCULAR, "inspect -").exits(0).out;
    assert!(report.starts_with("grammar g: circular\n") && report.contains("cycle: `1`"), "{report}");
    let problems = project.pipe(CIRCULAR, "check -").exits(2).out;
    assert!(problems.contains("`i` depends on itself in the text `1`"), "{problems}");
    project.pipe(CIRCULAR, "compile -").exits(1).complains("`i` may depend on itself in S");
}

#[test]
fn a_file_gives_its_equations() {
    let project = Project::new();
    let equations = project.pipe("10.1", "inspect $F/binary/binary.ag -").exits(0).out;
    assert!(equations.contains("  value.k0 = value.k1 + value.k5\n"), "{equations}");
    let report = project.pipe("1", "inspect $F/binary/binary.ag - --format json").exits(0).json();
    assert_eq!(report[0]["tree"][2]["equations"][0]["value"], "pow(2, position.k2)");
    project.pipe("1.", "inspect $F/binary/binary.ag -").exits(1).complains("1 syntax error");
    project.pipe("1", "inspect $F/modules/binary.ag -").exits(2).complains("only modules");
}

#[test]
fn compile_writes_procedures_that_take_only_their_inputs() {
    let project = Project::new();
    project.run("compile $F/binary/binary.ag -o binary.rs").exits(0);
    assert!(
        project
            .read("binary.rs")
            .contains("fn length_of_bits<'t>(cx: &Cx<'_>, node: Node<'t>) -> Outcome<Int>")
    );
    let modules = project.run("compile $F/modules/binary.ag").exits(0).out;
    assert!(modules.contains("#[inline(always)]\nfn val1_and_val2_of_digit("), "{modules}");
}

#[test]
fn compile_names_what_is_in_the_way() {
    let project = Project::new();
    project.run("compile $F/calc/calc.ag -o calc.rs").exits(1).complains("reads `arity` through a reference");
    assert!(!project.path("calc.rs").exists());
    project.run("compile $F/first-follow/first-follow.ag").exits(1).complains("is declared circular");
    project.run("compile $F/repmin/repmin.ag").exits(1).complains("`flat` of Root is a built tree");
    project
        .write("g.ag", r#"grammar g; S -> "s";"#)
        .run("compile g.ag -o g.ag")
        .exits(2)
        .complains("is an input");
    project.run("compile missing.ag").exits(2).complains("cannot read");
}

#[test]
fn what_only_a_production_reads_is_shown_there_alone() {
    let grammar = r#"grammar g; inh i: Int on X = 1; syn s: Int on S, X; S -> x:X;
        X -> "0" { let plus(n: Int) = n + i; s = plus(1); override s = 2 * super; }"#;
    let project = Project::new();
    let report = project.pipe(grammar, "inspect -").exits(0).out;
    let (before, own) = report.split_once("production X").unwrap();
    assert!(before.contains("i -> s") && !before.contains("plus") && !before.contains("super"), "{report}");
    assert!(["i -> plus", "plus -> s"].iter().all(|it| own.contains(it)), "{report}");
    for (value, reason) in [
        ("self.source().len()", "reads the text around the tokens"),
        ("if built(1) == x { 1 } else { 0 }", "a tree with parameters"),
    ] {
        let changed = format!("{grammar} extend S {{ tree built(n: Int): X = X(); s = {value}; }}");
        project.pipe(&changed, "compile -").exits(1).complains(reason);
    }
}

#[test]
fn an_override_of_an_item_s_equation_keeps_the_grammar_s_class() {
    let grammar = r#"grammar g; inh d: Int on E; syn s: Int on E; syn v: List<Int> on P;
        P -> es:E* { es[e].d = es.previous(e)?.s ?? 0; v = es.map(|e| e.s); override es[e].d = super + 1; }
        E -> "1" { s = d + 1; }"#;
    let project = Project::new();
    assert_eq!(project.pipe(grammar, "inspect - --format json").exits(0).json()[0]["l_attributed"], true);
    project.pipe(grammar, "compile -").exits(0);
}

//! `eval`, `tree` and `run`.

use expect_test::expect;
use serde_json::json;

use crate::support::Project;

#[test]
fn eval_prints_a_line_for_each_file() {
    let project = Project::new();
    project.write("a", "1101.01\n").write("b", "101");
    let ran = project.run("eval $F/binary/binary.ag value a missing b --format json").exits(2).json();
    assert_eq!(
        [&ran[0], &ran[2]],
        [&json!({"file": "a", "value": "53/4"}), &json!({"file": "b", "value": "5"})]
    );
    assert!(ran[1]["error"].as_str().unwrap().starts_with("cannot read `missing`"));
    assert_eq!(project.run("eval $F/binary/binary.ag value a").exits(0).out, "53/4\n");
    project.run("eval $F/binary/binary.ag valeu a").exits(2).complains("no attribute `valeu`");
}

#[test]
fn eval_finds_the_innermost_node_with_the_attribute() {
    let project = Project::new();
    let eval = |rest: &str| project.run(&format!("eval grammar.ag {rest} samples/room.starter"));
    assert_eq!(eval("value --at 4:12").exits(0).out, "4\n");
    assert_eq!(eval("value --at 4:18").exits(0).out, "24\n");
    assert_eq!(eval("lookup --at 4:12 --arg area").exits(0).out, "none\n");
    eval("value --at 9:1").exits(2).complains("9:1 is outside the text");
    eval("lookup --at 4:12").exits(2).complains("takes the arguments (name)");
}

#[test]
fn eval_tells_of_syntax_errors() {
    let ran = Project::new().pipe("let a = 1; let b = ;", "eval grammar.ag values - --format json");
    assert!(ran.exits(1).complains("error[syntax]").json()[0]["error"].is_string());
}

#[test]
fn tree_has_three_formats() {
    let project = Project::new();
    let tree = |rest: &str| project.pipe("let a = 2 * 3;", &format!("tree grammar.ag - {rest}")).exits(0);
    expect![[r#"
        Program 1:1-1:15
          .values = {"a": 6}
          defs: Def 1:1-1:15
            .value = 6
            .description = "a = 6"
            name: "a" 1:5-1:6
            body: Expr.Multiply 1:9-1:14
              .value = 6
              left: Expr.Number 1:9-1:10
                .value = 2
                digits: "2" 1:9-1:10
              right: Expr.Number 1:13-1:14
                .value = 3
                digits: "3" 1:13-1:14
    "#]]
    .assert_eq(&tree("").out);
    let root = &tree("--format json").json()[0];
    let body = &root["children"][0]["children"][1];
    assert_eq!((&body["kind"], &body["attributes"]), (&json!("Expr.Multiply"), &json!({"value": 6})));
    assert_eq!(body["children"][1]["children"][0]["text"], "3");
    let dot = tree("--format dot --attribute description").out;
    assert!(dot.contains(r#"n1 [label="Def\ldescription = \"a = 6\"\l"];"#), "{dot}");
    assert!(dot.contains(r#"n1 -> n3 [label="body"];"#), "{dot}");
}

#[test]
fn a_deep_tree_is_printed() {
    let text = format!("let a = {}1{};", "(".repeat(30_000), ")".repeat(30_000));
    let ran = Project::new().pipe(text, "tree grammar.ag -").exits(0);
    assert!(ran.out.ends_with("[30003] digits: \"1\" 1:30009-1:30010\n"));
}

#[test]
fn run_evaluates_a_module() {
    let project = Project::new();
    let module = "grammar m; module Sum(items: List<Int>) -> (total: Int, count: Int) {
        when !items.is_empty() -> { total = items.sum(|item| item); count = items.len(); }
    }";
    let run = |rest: &str| project.write("m.ag", module).run(&format!("run m.ag {rest}"));
    assert_eq!(run("items=[-3,1] --format json").exits(0).json(), [json!({"total": -2, "count": 2})]);
    assert_eq!(run("items=[4]").exits(0).out, "total = 4\ncount = 1\n");
    run("items=[]").exits(1).complains("items");
    run("items=x").exits(2).complains("no value of type List<Int>");
    run("").exits(2).complains("items");
    project.run("run grammar.ag").exits(2).complains("has no module");
}

#[test]
fn the_files_of_a_workspace_grammar_see_each_other() {
    let project = Project::new();
    project.write("w.ag", "grammar w; syn files: Int on File; File -> \"x\" { files = documents().len(); }");
    let ran = project.write("a", "x").write("b", "x").run("eval w.ag files a b a");
    assert_eq!(ran.exits(0).out, "a: 2\nb: 2\na: 2\n");
}

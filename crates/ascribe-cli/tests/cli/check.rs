//! `check`, `new`, the help and the completions.

use expect_test::expect;
use serde_json::json;

use crate::support::Project;

#[test]
fn text_shows_excerpts_and_related_places() {
    let ran = Project::new().pipe("let a = 1;\nlet a = nope;\n", "check grammar.ag -").exits(1);
    expect![[r#"
        error[duplicate]: `a` is defined twice
         --> -:2:5
          |
        2 | let a = nope;
          |     ^
          |
        note: the first definition
         --> -:1:1
          |
        1 | let a = 1;
          | ^^^^^^^^^^

        error[undefined]: `nope` is not defined
         --> -:2:9
          |
        2 | let a = nope;
          |         ^^^^

    "#]]
    .assert_eq(&ran.out);
    assert_eq!(ran.err, "checked 1 file: 2 errors, 0 warnings\n");
}

#[test]
fn json_counts_columns_in_characters() {
    let ran =
        Project::new().pipe("# é\nlet a = bc;\nlet d = 1; é", "check grammar.ag - --format json").exits(1);
    let first = json!({"file": "-", "line": 2, "column": 9, "end_line": 2, "end_column": 11,
        "severity": "error", "code": "undefined", "message": "`bc` is not defined"});
    assert_eq!(ran.json()[0], first);
    assert_eq!(ran.places()[1], "-:3:12 syntax");
    assert_eq!(ran.json()[1]["end_column"], 13);
}

#[test]
fn folders_are_searched_by_extension_and_honour_ignore_files() {
    let project = Project::new();
    for name in ["src/b.starter", "src/a é/c.starter", "src/skip/d.starter", "src/.e.starter", "src/f.txt"] {
        project.write(name, "let a = b;");
    }
    project.write("src/.gitignore", "skip/\n");
    let ran = project.run("check grammar.ag src/f.txt src src/b.starter --format json").exits(1);
    assert_eq!(
        ran.places(),
        ["src/a é/c.starter:1:9 undefined", "src/b.starter:1:9 undefined", "src/f.txt:1:9 undefined"]
    );
}

#[test]
fn a_grammar_is_checked_by_itself() {
    let project = Project::new();
    assert_eq!(project.run("check grammar.ag --format json").exits(0).out, "");
    project.write("bad.ag", "grammar bad;\nsyn n: Int on A;\nA -> \"a\" { n = true; }\n");
    assert!(project.run("check bad.ag --format json").exits(2).places()[0].starts_with("bad.ag:3:16 "));
    assert_eq!(project.run("check bad.ag samples").exits(2).complains("n = true").out, "");
    project.run("check nothing.ag samples").exits(2).complains("nothing.ag");
}

#[test]
fn imported_documents_are_read_from_disk_and_not_reported() {
    let project = Project::new();
    project.write("w/main.calc", "import \"lib/a.calc\";\ndef f() = a() + b();\n");
    project.write("w/lib/a.calc", "def a() = oops;\n");
    let ran = project.run("check $F/calc/imports.ag w/main.calc --format json").exits(1);
    assert_eq!(ran.places(), ["w/main.calc:2:17 undefined"]);
    project.run("check $F/calc/imports.ag $F/calc/workspace").exits(0);
}

#[test]
fn the_starter_language_works_and_is_never_overwritten() {
    let project = Project::new();
    project.run("check grammar.ag samples").exits(0);
    project.run("test grammar.ag samples tests --edits 50").exits(0);
    project.write("grammar.ag", "mine").run("new .").exits(2).complains("exists already");
    assert_eq!(project.read("grammar.ag"), "mine");
}

#[test]
fn every_command_has_examples_and_completions() {
    let project = Project::new();
    let (help, script) = (project.run("--help").exits(0).out, project.run("completions bash").exits(0).out);
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"replay"));
    for command in commands.into_iter().filter(|command| *command != "help") {
        assert!(project.run(&format!("{command} --help")).out.contains("Example"), "{command}");
        assert!(script.contains(&format!("ascribe,{command})")), "{command}");
    }
}

#[test]
fn the_trace_shows_our_own_phases() {
    let ran = Project::new().run("check grammar.ag samples --trace").exits(0);
    assert!(!ran.complains("load_grammar").complains("diagnostics").err.contains("salsa"));
}

//! `test`, and with it the samples of every fixture.

use expect_test::expect;

use crate::support::{Project, fixtures};

const STALE: &str =
    "let a = b;\n\tlet c = 2;\n#\t^6 value = 3\n# ^ error duplicate\nlet d = c;\n#       ^ target ->\n";

#[test]
fn a_failure_shows_a_diff_and_update_mends_it() {
    let project = Project::new();
    project.write("a.starter", STALE);
    expect![[r#"
        FAILED  a.starter
        --- a.starter (expected)
        +++ a.starter (found)
        @@ -1,6 +1,6 @@
         let a = b;
        +#       ^ error undefined
         	let c = 2;
        -#	^6 value = 3
        -# ^ error duplicate
        +#	^6 value = 2
         let d = c;
        -#       ^ target ->
        +#       ^ target -> 3:2

        0 passed, 1 failed
    "#]]
    .assert_eq(&project.run("test grammar.ag a.starter").exits(1).out);
    assert_eq!(project.read("a.starter"), STALE);
    project
        .write("a.starter", STALE.replace('\n', "\r\n"))
        .run("test grammar.ag a.starter --update")
        .exits(0);
    let mended = "let a = b;\n#       ^ error undefined\n\tlet c = 2;\n#\t^6 value = 2\nlet d = c;\n#       ^ target -> 3:2\n";
    assert_eq!(project.read("a.starter"), mended.replace('\n', "\r\n"));
    assert_eq!(
        project.run("test grammar.ag a.starter").exits(0).out,
        "ok      a.starter\n1 passed, 0 failed\n"
    );
}

#[test]
fn messages_arguments_and_the_root_can_be_expected() {
    let sample = "let a = 1;\n# ^root values = unknown\nlet b = c;\n#       ^ error undefined: `c` is not defined\n\
                  #       ^ lookup(\"a\") -> 1:1\n#       ^ target -> none\n";
    let project = Project::new();
    project.pipe(sample, "test grammar.ag -").exits(0);
    for (from, to) in [("`c`", "`d`"), ("\"a\"", "\"b\""), ("unknown", "{}"), ("error", "warning")] {
        project.pipe(sample.replace(from, to), "test grammar.ag -").exits(1);
    }
}

#[test]
fn a_mistaken_expectation_fails_with_its_line() {
    for (comment, complaint) in
        [("# ^ eror undefined", "-:2: expected `^`"), ("# ^ size = 1", "-:2: the grammar has no")]
    {
        let ran = Project::new().pipe(format!("let a = 1;\n{comment}\n"), "test grammar.ag -").exits(1);
        assert!(ran.out.contains(complaint), "{}", ran.out);
    }
}

#[test]
fn where_no_comment_can_stand_expectations_go_beside_the_sample() {
    let project = Project::new();
    let grammar = std::fs::read_to_string(fixtures().join("binary/binary.ag")).unwrap();
    project.write("bare.ag", grammar.replace("skip COMMENT", "// skip COMMENT"));
    project.write("a.bits", "10.").write("b.bits", "11").write("b.bits.expect", "Three.\n^root value =\n");
    project.run("test bare.ag a.bits b.bits --update").exits(0);
    assert_eq!([project.read("a.bits"), project.read("a.bits.expect")], ["10.", "^1:4 error syntax\n"]);
    assert_eq!(project.read("b.bits.expect"), "Three.\n^root value = \"3\"\n");
    project.write("a.lua", "goto a; print [[\n]]\n").run("test $F/lua/lua.ag a.lua --update").exits(0);
    assert_eq!(project.read("a.lua"), "goto a; print [[\n]]\n");
    assert!(project.read("a.lua.expect").starts_with("^1:"));
}

#[test]
fn the_samples_of_every_fixture_hold() {
    let project = Project::new();
    for (grammars, samples) in [
        ("assign/assign", "assign"),
        ("binary/binary binary/synthesized binary/contracts", "binary"),
        ("calc/calc calc/imports", "calc/samples"),
        ("calc/imports", "calc/workspace"),
        ("dag/brigade dag/shared dag/contracts dag/weak-contracts", "dag"),
        ("factorial/factorial", "factorial"),
        ("first-follow/first-follow", "first-follow"),
        ("heredoc/heredoc", "heredoc"),
        ("instructions/instructions", "instructions"),
        ("java/java", "java"),
        ("javascript/javascript", "javascript"),
        ("lua/lua", "lua"),
        ("oberon0/oberon0", "oberon0"),
        ("overloads/overloads", "overloads"),
        ("python/python", "python"),
        ("repmin/repmin", "repmin"),
        ("short-circuit/short-circuit", "short-circuit"),
        ("state-machine/state-machine", "state-machine"),
        ("textbook-lua/textbook-lua", "textbook-lua"),
    ] {
        for grammar in grammars.split(' ') {
            project.run(&format!("test $F/{grammar}.ag $F/{samples} --edits 10")).exits(0);
        }
    }
}

#[test]
fn a_node_in_a_value_is_named_from_the_folder_of_the_sample() {
    let project = Project::new();
    project.write("deep/er/a.starter", "let a = 1;\nlet b = a;\n#       ^ target =\n");
    project.run("test grammar.ag deep --update").exits(0);
    assert!(project.read("deep/er/a.starter").contains(r#"{"kind":"Def","file":"a.starter","line":1,"#));
    project.run(&format!("test grammar.ag {}", project.path("deep").display())).exits(0);
}

#[test]
fn an_expectation_names_one_of_two_attributes_by_its_grammar() {
    let project = Project::new();
    for (name, value) in [("a", 1), ("b", 2)] {
        project.write(
            &format!("{name}.ag"),
            format!(r#"grammar {name}; import "grammar.ag"; syn n: Int on Def = {value};"#),
        );
    }
    project.write("both.ag", r#"grammar both; import "a.ag"; import "b.ag";"#);
    project
        .write("x.starter", "let x = 0;\n#   ^ a::n = 1\n#   ^ b::n = 2\n")
        .run("test both.ag x.starter")
        .exits(0);
    project.write("x.starter", "let x = 0;\n#   ^ a::n = 2\n").run("test both.ag x.starter").exits(1);
}

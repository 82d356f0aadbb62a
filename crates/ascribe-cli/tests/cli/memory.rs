//! `check` names the files that it has no memory for, and keeps the results of the others.

use crate::support::Project;

const CAP: &str = "--max-memory 100M --format json";

/// `eat N` holds N megabytes while it is checked. `use NAME` needs a `def NAME` among the `visible` files.
/// Equal subtrees share their values, so meals that should add up must differ.
fn project(visible: &str) -> Project {
    let grammar = r#"grammar hungry;
        token NAME = /[a-z.]+/; token NUMBER = /[0-9]+/; skip SPACE = /\s+/;
        fn doubled(text: Str, times: Int): Str = if times == 0 { text } else { doubled(text + text, times - 1) };
        collect names: Set<Str>;
        collect imports: List<Str>;
        syn visible: List<File> on File;
        File -> items:Item* { visible = VISIBLE; }
        Item.Import -> "import" name:NAME { imports += name.text; }
        Item.Def -> "def" name:NAME { names += name.text; }
        Item.Use -> "use" name:NAME {
            check root.visible.any(|file| name.text in file.names) else error "undefined": "no {name.text}";
        }
        Item.Eat -> "eat" count:NUMBER {
            let megabyte = doubled("x", 20);
            let food = range(0, count.text.to_int().unwrap()).map(|n| "{n}" + megabyte);
            names += "{food.len()}";
            check !food.is_empty() else error "empty": "nothing to eat";
        }"#;
    let project = Project::new();
    project.write("g.ag", grammar.replace("VISIBLE", visible));
    project.write("a", "use x").write("huge", "def big eat 250").write("z", "def y use y use x");
    project
}

const OWN: &str = "[self]";
const IMPORTED: &str = "[self] + imports.filter_map(|path| document(path))";
const ALL: &str = "documents()";

#[test]
fn a_file_past_the_cap_is_named_and_the_others_are_checked() {
    let ran = project(OWN).run(&format!("check g.ag a huge z {CAP}")).exits(1);
    assert_eq!(ran.places(), ["a:1:1 undefined", "huge:1:1 limit", "z:1:13 undefined"]);
    assert_eq!(
        ran.json()[1]["message"],
        "checking this file needs more memory than `--max-memory 100M` allows"
    );
    assert_eq!(ran.err, "");
}

#[test]
fn parsing_counts_too() {
    let project = project(OWN);
    project.write("huge", "def a ".repeat(3_000_000));
    let ran = project.run("check g.ag a huge --max-memory 100M").exits(1);
    assert!(ran.out.contains("error[limit]") && ran.out.contains("--> huge:1:1"), "{}", ran.out);
    assert_eq!(ran.err, "checked 2 files: 2 errors, 0 warnings\n");
}

#[test]
fn files_that_only_fail_together_are_checked_one_by_one() {
    for visible in [OWN, IMPORTED] {
        let project = project(visible);
        project.write("b", "use x eat 40").write("c", "use x eat 41").write("d", "use x eat 42");
        let ran = project.run(&format!("check g.ag b c d {CAP}")).exits(1);
        assert_eq!(ran.places(), ["b:1:1 undefined", "c:1:1 undefined", "d:1:1 undefined"]);
    }
}

#[test]
fn standard_input_is_kept_for_a_second_try() {
    let project = project(IMPORTED);
    let ran = project.pipe("use x", &format!("check g.ag - huge {CAP}")).exits(1);
    assert_eq!(ran.places(), ["-:1:1 undefined", "huge:1:1 limit"]);
    let ran = project.pipe("eat 250", &format!("check g.ag - a {CAP}")).exits(1);
    assert_eq!(ran.places(), ["-:1:1 limit", "a:1:1 undefined"]);
    let ran = project.pipe(project.read("g.ag"), &format!("check - a huge {CAP}")).exits(1);
    assert_eq!(ran.places(), ["a:1:1 undefined", "huge:1:1 limit"]);
    if cfg!(unix) {
        let ran = project.pipe("use x", &format!("check g.ag /dev/stdin huge {CAP}")).exits(1);
        assert_eq!(ran.places(), ["/dev/stdin:1:1 undefined", "huge:1:1 limit"]);
    }
}

#[test]
fn a_file_that_imports_a_huge_one_gets_no_false_errors() {
    let project = project(IMPORTED);
    project.write("b", "import huge use big").write("c", "import z use y use x");
    let ran = project.run(&format!("check g.ag b c huge z {CAP}")).exits(1);
    assert_eq!(ran.places(), ["b:1:1 limit", "c:1:16 undefined", "huge:1:1 limit", "z:1:13 undefined"]);
}

#[test]
fn results_that_may_depend_on_a_file_left_out_say_so() {
    let project = project(ALL);
    project.write("b", "use y use big");
    let ran = project.run(&format!("check g.ag b huge z {CAP}")).exits(1);
    let places = ["b:1:1 limit", "b:1:7 undefined", "huge:1:1 limit", "z:1:1 limit", "z:1:13 undefined"];
    assert_eq!(ran.places(), places);
    let caveat = ran.json()[0]["message"].to_string();
    assert!(caveat.contains("partial") && caveat.contains("`huge`"), "{caveat}");
    assert_eq!([&ran.json()[0]["severity"], &ran.json()[2]["severity"]], ["warning", "error"]);
}

#[test]
fn files_that_must_share_a_workspace_and_do_not_fit_are_all_named() {
    let project = project(ALL);
    project.write("b", "use y eat 40").write("c", "def y eat 41").write("d", "eat 42");
    let ran = project.run(&format!("check g.ag b c d {CAP}")).exits(1);
    assert_eq!(ran.places(), ["b:1:1 limit", "c:1:1 limit", "d:1:1 limit"]);
    assert!(ran.out.contains("all the files at once"), "{}", ran.out);
}

#[test]
fn a_cap_must_be_a_size_and_hold_the_grammar() {
    let project = project(OWN);
    for bad in ["lots", "0", "-1G", "5X", "M", "1e9", "1.2.3G", "5é"] {
        project.run(&format!("check g.ag a --max-memory={bad}")).exits(2).complains("as in `500M` or `2G`");
    }
    for good in ["1.5g", "2GiB", "500000K", "999999999999999999999T"] {
        project.run(&format!("check g.ag a --max-memory {good}")).exits(1).complains("1 error");
    }
    let message = "loading the grammar needs more memory than `--max-memory 1M` allows";
    project.run("check g.ag a --max-memory 1M").exits(2).complains(message);
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_the_address_space_is_survived() {
    let project = project(OWN);
    project.write("huge", "eat 250 eat 251");
    // So many threads cannot even start.
    for threads in ["2", "400"] {
        let mut shell = std::process::Command::new("sh");
        shell.args([
            "-c",
            r#"ulimit -v 400000; exec "$0" check g.ag a huge z"#,
            env!("CARGO_BIN_EXE_ascribe"),
        ]);
        let output = shell.current_dir(project.path("")).env("RAYON_NUM_THREADS", threads).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "checked 3 files: 3 errors, 0 warnings\n");
        let out = String::from_utf8_lossy(&output.stdout);
        assert_eq!(out.matches("needs more memory than the system grants").count(), 1, "{out}");
    }
}

//! Many files: `ascribe.toml`, inputs, libraries, `--with` and `--watch`.

use std::io::{BufRead, BufReader};

use crate::support::{Project, fixtures};

/// `use` needs a `def` in any file, and `load` a file under an include root.
const GRAMMAR: &str = r#"grammar t; extensions "t";
token ID = /[a-z]+/; skip S = /\s+/; skip C = /#[^\n]*/;
input include: List<Str> = [];
collect defined: Set<Str>;
syn found(name: Str): File? on workspace;
workspace { found(name) = include.filter_map(|it| document("{it}/{name}.t")).first(); }
File -> items:Item*;
Item.Def -> "def" name:ID { defined += name.text; }
Item.Use -> "use" name:ID { check name.text in workspace.defined else error "undefined" at name: "?"; }
Item.Load -> "load" name:ID { check workspace.found(name.text) != none else error "missing" at name: "?"; }
"#;

const SETTINGS: &str =
    "grammar = \"t.ag\"\nsources = [\"src\"]\nlibraries = [\"src/lib\"]\n[inputs]\ninclude = [\"src/lib\"]\n";

fn project() -> Project {
    let project = Project::new();
    project.write("t.ag", GRAMMAR).write("src/a.t", "def a").write("src/b.t", "use a load x");
    project.write("src/lib/x.t", "def x use nothing");
    project
}

#[test]
fn a_project_file_gives_the_arguments() {
    let project = project();
    project.write("ascribe.toml", SETTINGS).write("src/deep/c.t", "use x");
    assert_eq!(project.run("check --format json").exits(1).places(), ["src/deep/c.t:1:5 undefined"]);
    // The other sources are in the workspace, and only the named file is reported on.
    project.run("check src/b.t").exits(0).complains("checked 1 file");
    project.run("check t.ag").exits(0).complains("checked the grammar");
    project.run("check src/lib/x.t").exits(0).complains("`src/lib/x.t` is in a library");
    assert_eq!(project.run("eval include src/a.t").exits(0).out, "[\"src/lib\"]\n");
    assert_eq!(
        project.run("check --format json --set include=[] src/b.t").exits(1).places(),
        ["src/b.t:1:12 missing"]
    );
    assert!(project.run("inspect").exits(0).out.contains("workspace"));
    project.run("transform early-checks").exits(0);
    project.run("test --update").exits(0);
    assert!(project.run("test").exits(0).out.ends_with("3 passed, 0 failed\n"));

    let inner = project
        .command("check --format json ../b.t c.t")
        .current_dir(project.path("src/deep"))
        .output()
        .unwrap();
    let printed = String::from_utf8(inner.stdout).unwrap();
    assert!(printed.starts_with(r#"{"file":"c.t","line":1"#) && printed.lines().count() == 1, "{printed}");
    // The file is not for another grammar.
    project.run("check grammar.ag samples").exits(0);
}

#[test]
fn a_wrong_setting_names_its_place() {
    let project = project();
    project
        .run("check t.ag src --set include=5")
        .exits(2)
        .complains("`--set`: the input `include`: `5` is no value of type List<Str>");
    project.run("tree t.ag src/a.t --set other=5").exits(2).complains("no input `other`; it has include");
    project.run("check t.ag src --set include").exits(2).complains("expected NAME=JSON");
    project
        .write("ascribe.toml", "grammar = \"t.ag\"\nsource = []")
        .run("check")
        .exits(2)
        .complains("ascribe.toml:2:1: unknown field `source`");
    project
        .write("ascribe.toml", "grammar = \"t.ag\"\n[inputs]\ninclude = [1]")
        .run("check")
        .exits(2)
        .complains("`ascribe.toml`: the input `include`");
}

#[test]
fn a_file_is_one_document_however_its_path_is_spelled() {
    let project = project();
    let grammar = GRAMMAR.to_owned()
        + r#"syn count: Int? on File = if workspace.found("a") != none { documents().len() };"#;
    let absolute = project.path("src").canonicalize().unwrap().to_string_lossy().replace('\\', "/");
    project.write("t.ag", grammar).write("src/b.t", "load a").write("src/a.t", "");
    let ran =
        project.run(&format!("eval t.ag count ./src/a.t src/b.t --set include=[\"{absolute}\"]")).exits(0);
    assert_eq!(ran.out, "./src/a.t: 2\nsrc/b.t: 2\n");
}

#[test]
fn the_samples_of_a_folder_are_tested_as_one_workspace() {
    let project = project();
    project.write("t.ag", GRAMMAR).write("two/a.t", "def a").write("two/b.t", "use a\n");
    project.run("test t.ag two --update --edits 20").exits(0);
    assert_eq!(project.read("two/b.t"), "use a\n");
    project.run("test t.ag two/b.t").exits(1);
}

#[test]
fn a_stream_edits_the_files_that_it_names() {
    let project = project();
    let stream = r#"{"file": "src/a.t", "start": 4, "end": 5, "text": "z"}
        {"file": "src/new.t", "start": 0, "end": 0, "text": "def a use q"}
        {"start": 4, "end": 5, "text": "y"}"#;
    let line = "replay t.ag src/b.t - --with src --library src/lib --set include=[\"src/lib\"] --verify --format json";
    let steps = project.pipe(stream, &format!("{line} --final out.json")).exits(0).json();
    assert_eq!(Vec::from_iter(steps.iter().map(|it| it["diagnostics"].as_u64().unwrap())), [0, 1, 1, 2]);
    let files = Vec::from_iter(project.read("out.json").lines().map(|it| it[9..17].to_owned()));
    assert_eq!(files, ["src/b.t\"", "src/new."]);
    project
        .pipe(r#"{"file": "src/c.t", "start": 0, "end": 1, "text": ""}"#, line)
        .exits(2)
        .complains("-:1: the edit does not fit `src/c.t`");
    let summary = project
        .run("bench t.ag src/b.t --with src --set include=[] --kind jump --edits 3 --format json")
        .exits(0)
        .json();
    assert_eq!(summary[0]["edits"], 3);
}

#[test]
fn check_follows_the_disk() {
    let project = project();
    project.write("ascribe.toml", SETTINGS);
    let mut child = project.command("check --watch").spawn().unwrap();
    let (sender, lines) = std::sync::mpsc::channel();
    let errors = BufReader::new(child.stderr.take().unwrap());
    std::thread::spawn(move || errors.lines().try_for_each(|line| sender.send(line.unwrap())));
    let expect = |wanted: &str| {
        while !lines.recv_timeout(std::time::Duration::from_secs(60)).expect(wanted).contains(wanted) {}
    };
    expect("checked 2 files: 0 errors");
    project.write("src/a.t", "def z");
    expect("checked 2 files: 1 error");
    project.write("src/new/deep/c.t", "def a load y");
    expect("checked 3 files: 1 error");
    project.write("src/lib/y.t", "");
    expect("checked 3 files: 0 errors");
    std::fs::remove_dir_all(project.path("src/lib")).unwrap();
    expect("checked 3 files: 2 errors");
    project.write("t.ag", "grammar");
    expect("expected the grammar's name");
    project.write("t.ag", GRAMMAR.replace("error \"missing\"", "warning \"missing\""));
    expect("checked 3 files: 0 errors, 2 warnings");
    project.write("ascribe.toml", "grammar = \"t.ag\"\nsources = [\"src/a.t\"]");
    expect("checked 1 file: 0 errors");
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn the_samples_of_protobuf_hold() {
    let ran = Project::new().command("test").current_dir(fixtures().join("protobuf")).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stdout));
}

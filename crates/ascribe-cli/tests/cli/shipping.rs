//! `bundle`, `generate` and `eval --format raw`.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{Project, fixtures};

const MAIN: &str = r#"grammar notes; import "../parts/words.ag"; extensions "note";
input banned: Set<Str> = {"x"};
syn unread: Int on Word = 1;
extend Word { check text.text !in banned else error "banned": "no {text.text}"; }"#;
const WORDS: &str =
    r"grammar words; token W = /[a-z]+/; skip S = /\s+/; File -> words:Word*; Word -> text:W;";

#[test]
fn a_bundle_is_a_program_for_one_language() {
    let project = Project::new();
    project.write("src/main/notes.ag", MAIN).write("src/parts/words.ag", WORDS).write("work/a.note", "a x b");
    assert!(project.run("check src/main/notes.ag").exits(0).out.contains("unread"));
    project.run("bundle src/main/notes.ag -o jot --version 2.0.1").exits(0);
    std::fs::remove_dir_all(project.path("src")).unwrap();
    let jot = |line: &str, input: &str| {
        let mut command = Command::new(project.path("jot"));
        command.args(line.split(' ')).current_dir(project.path("work"));
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(input.as_bytes()).unwrap();
        // A server ends with its input, so that stays open until it has said something of the file.
        let mut printed = Vec::new();
        while !input.is_empty() && !String::from_utf8_lossy(&printed).contains("banned") {
            let mut byte = [0];
            child.stdout.as_mut().unwrap().read_exact(&mut byte).unwrap();
            printed.extend(byte);
        }
        drop(stdin);
        let output = child.wait_with_output().unwrap();
        let printed = String::from_utf8([printed, output.stdout, output.stderr].concat()).unwrap();
        assert!(!printed.contains("unread` is") && !printed.contains("GRAMMAR"), "{printed}");
        (output.status.code().unwrap(), printed)
    };
    assert_eq!(jot("--version", ""), (0, "jot 2.0.1\n".into()));
    assert!(jot("help check", "").1.contains("Usage: jot check [OPTIONS] [PATH]..."));
    for line in ["check", "check a.note", "check ."] {
        let (status, printed) = jot(line, "");
        assert!(status == 1 && printed.contains("no x") && printed.contains("checked 1 file"), "{printed}");
    }
    assert_eq!(jot("eval unread a.note --at 1:1", ""), (0, "1\n".into()));
    assert_eq!(jot("bench a.note --kind jump --edits 2", "").0, 0);
    assert_eq!([jot("new more", "").0, jot("bundle -o more", "").0], [2, 2]);

    let start = json!({ "jsonrpc": "2.0", "id": 1, "method": "initialize", "params": { "capabilities": {}, "rootPath": project.path("work") } });
    let said = jot("lsp", &format!("Content-Length: {}\r\n\r\n{start}", start.to_string().len())).1;
    assert!(
        said.contains(r#""serverInfo":{"name":"jot","version":"2.0.1"}"#) && !said.contains(".ag"),
        "{said}"
    );

    project.write("work/ascribe.toml", "[inputs]\nbanned = []");
    assert_eq!(jot("check", "").0, 0);
}

#[test]
fn what_a_bundle_cannot_hold_is_refused() {
    let project = Project::new();
    project.write("words.ag", WORDS).write("host.ag", format!("{WORDS} extern fn f(): Int;"));
    project.write("far.ag", format!("grammar far; import {};", json!(project.path("words.ag"))));
    project.run("bundle host.ag -o out").exits(2).complains("the host supplies no function `f`");
    project.run("bundle far.ag -o out").exits(2).complains("is imported by an absolute path");
    project.run("bundle words.ag -o words.ag").exits(2).complains("is an input of this command");
    project.run("bundle words.ag -o out --version 1.0").exits(2).complains("three numbers");
    project.run("bundle words.ag -o out.vsix --vsix").exits(2).complains("declare `extensions`");
    assert!(!project.path("out").exists());
}

#[test]
fn an_extension_has_the_language_s_comments_and_colours() {
    let project = Project::new();
    project.write("lua.ag", std::fs::read(fixtures().join("lua/lua.ag")).unwrap());
    project.run("bundle lua.ag --vsix -o My_Lua.vsix").exits(0);
    let mut zip = zip::ZipArchive::new(std::fs::File::open(project.path("My_Lua.vsix")).unwrap()).unwrap();
    let mut json = |name: &str| {
        serde_json::from_reader::<_, Value>(zip.by_name(&format!("extension/{name}")).unwrap()).unwrap()
    };
    let [manifest, settings, colours] =
        ["package.json", "language-configuration.json", "syntax.json"].map(&mut json);
    assert_eq!(
        (&manifest["name"], &manifest["contributes"]["languages"][0]["extensions"]),
        (&json!("my-lua"), &json!([".lua"]))
    );
    assert_eq!(settings["comments"], json!({ "lineComment": "--", "blockComment": ["--[[", "]]"] }));
    assert_eq!(
        settings["surroundingPairs"],
        json!([["(", ")"], ["[", "]"], ["{", "}"], ["\"", "\""], ["'", "'"]])
    );
    let long_comment = json!({ "begin": r"\x{2d}\x{2d}\x{5b}((?:\x{3d}){0,})\x{5b}", "end": r"\x{5d}\1\x{5d}", "name": "comment.my-lua" });
    assert_eq!(colours["patterns"][0], long_comment);
    assert!(
        colours["patterns"]
            .as_array()
            .unwrap()
            .contains(&json!({ "match": r"while(?!(?<=\w)\w)", "name": "keyword.control.my-lua" }))
    );
    let program = zip.by_name(&format!("extension/{}", manifest["program"].as_str().unwrap())).unwrap();
    assert!(program.unix_mode().unwrap() & 0o111 != 0 && program.size() > 1 << 20);
}

const PAIRS: &str = r#"grammar pairs; extensions "p"; token W = /[^\s=]+/; skip S = /\s+/;
syn files: Map<Str, Str> on File; syn text: Str on File;
File -> pairs:Pair* {
    files = pairs.map(|it| (it.name.text, it.value.text)).to_map();
    text = pairs.map(|it| it.value.text).join("\n\u{1b}");
}
Pair -> name:W "=" value:W { check value.text != "bad" else error "bad": "a bad value"; }"#;

#[test]
fn generate_writes_what_has_changed() {
    let project = Project::new();
    project.write("p.ag", PAIRS).write("src/a.p", "one=1 deep/two=2").write("src/b.p", "./one=1 three=3");
    assert_eq!(
        project.run("generate p.ag src -o out").exits(0).out.replace('\\', "/"),
        "out/deep/two\nout/one\nout/three\n"
    );
    let modified = || project.path("out/one").metadata().unwrap().modified().unwrap();
    let before = modified();
    project
        .write("src/b.p", "three=4")
        .run("generate p.ag src -o out")
        .exits(0)
        .complains("wrote 1 file; 2 unchanged");
    assert_eq!(
        (project.read("out/three"), project.read("out/deep/two"), modified()),
        ("4".into(), "2".into(), before)
    );

    project.write("all.ag", r#"grammar all; import "p.ag"; syn index: Map<Str, Str> on workspace = {"index": "{documents().len()}"};"#);
    project.run("generate all.ag src -o out --attribute index").exits(0);
    assert_eq!(project.read("out/index"), "2");
}

#[test]
fn generate_writes_nothing_after_a_mistake() {
    let project = Project::new();
    project.write("p.ag", PAIRS).write("a.p", "good=1").write("out/folder/file", "");
    let mut cases = vec![
        ("../up=1", 1, "no plain relative path"),
        ("/top=1", 1, "no plain relative path"),
        ("good=2", 1, "`a.p` gives another text"),
        ("x=bad", 1, "a bad value"),
        ("x=", 1, "expected"),
        ("good/below=1", 2, "is also to be a file"),
        ("folder=1", 2, "no plain file"),
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("..", project.path("out/link")).unwrap();
        cases.push(("link/up=1", 2, "no plain folder"));
    }
    for (text, status, complaint) in cases {
        project.write("b.p", text).run("generate p.ag a.p b.p -o out").exits(status).complains(complaint);
        assert!(!project.path("out/good").exists() && !project.path("up").exists(), "{text}");
    }
    project
        .write("b.p", "a.p=1")
        .run("generate p.ag a.p b.p -o .")
        .exits(2)
        .complains("is an input of this command");
    project.write("ascribe.toml", "").write("b.p", "ascribe.toml=1");
    project.run("generate p.ag b.p -o .").exits(2).complains("is an input of this command");
    project
        .run("generate p.ag a.p -o out --attribute text")
        .exits(2)
        .complains("must have the type Map<Str, Str>");
}

#[test]
fn a_raw_string_is_printed_as_it_is() {
    let project = Project::new();
    project.write("p.ag", PAIRS);
    assert_eq!(project.pipe("a=\"1 b=2", "eval p.ag text - --format raw").exits(0).out, "\"1\n\u{1b}2");
    assert_eq!(project.pipe("a=1 =", "eval p.ag text - --format raw").exits(1).out, "");
    project.pipe("", "eval p.ag files - --format raw").exits(2).complains("prints a string");
}

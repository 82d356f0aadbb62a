//! Fixes, tags and ignored codes in `check`.

use serde_json::json;

use crate::support::{Project, fixtures};

fn lua() -> Project {
    let project = Project::new();
    project.write("lua.ag", std::fs::read(fixtures().join("lua/lua.ag")).unwrap());
    project
}

#[test]
fn fixes_and_tags_are_printed() {
    let project = lua();
    let found = project.pipe("local count\nprint(cuont)", "check lua.ag - --format json").exits(0).json();
    assert_eq!(
        (&found[0]["tags"], found[0].get("fixes"), found[1].get("tags")),
        (&json!(["unnecessary"]), None, None)
    );
    let edit = json!({ "line": 2, "column": 7, "end_line": 2, "end_column": 12, "text": "count" });
    assert_eq!(found[1]["fixes"], json!([{ "title": "Change to `count`", "edits": [edit] }]));
    assert!(project.pipe("prnt()", "check lua.ag -").exits(0).out.contains("fix: Change to `print`"));
    project.pipe("prnt()", "check lua.ag - --fix").exits(2).complains("`--fix` needs files");
}

#[test]
fn a_fixed_file_is_saved_as_it_was() {
    let (project, text) = (lua(), "-- é\r\nprnt(1)\nprnt(2)\r\nprnt(3)\r");
    let ways: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|it| it as u8).collect(),
    ];
    ways.iter()
        .enumerate()
        .for_each(|(number, save)| _ = project.write(&format!("src/{number}.lua"), save(text)));
    project.run("check lua.ag src --fix").exits(0).complains("fixed 15 diagnostics in 5 files");
    for (number, save) in ways.iter().enumerate() {
        assert_eq!(
            std::fs::read(project.path(&format!("src/{number}.lua"))).unwrap(),
            save(&text.replace("prnt", "print"))
        );
    }
}

#[test]
fn a_file_is_fixed_whole_or_not_at_all() {
    let project = lua();
    project.write("broken.lua", "prnt(1))").write("mixed.lua", b"-- \xc3\xa9 \xe9\nprnt()");
    project
        .run("check lua.ag broken.lua --fix")
        .exits(1)
        .complains("is not fixed while it has syntax errors");
    project.run("check lua.ag mixed.lua --fix").exits(2).complains("cannot be saved in its encoding");
    assert_eq!(project.read("broken.lua"), "prnt(1))");

    let grammar = r#"grammar t; token W = /[a-z]+/; skip S = /\s+/; File -> words:Word*;
        Word -> w:W {
            check w.text != "one" else error "one": "1" fix "": replace w with "two\nend";
            check w.text != "one" else error "other": "1" fix "": replace w with "other";
            check w.text != "two" else error "two": "2" fix "": replace w with "three";
            check w.text != "bad" else error "bad": "!" fix "": replace w with "!";
            check w.text != "loop" else error "loop": "+" fix "": insert "x " before w;
        }"#;
    project.write("t.ag", grammar).write("a", "one\r\n").write("b", "two bad").write("c", "two loop");
    project
        .run("check t.ag a b c --fix")
        .exits(2)
        .complains("`b` is not fixed: its fixes would cause a syntax error")
        .complains("`c` is not fixed: its fixes do not come to an end");
    assert_eq!(["a", "b", "c"].map(|it| project.read(it)), ["three\r\nend\r\n", "two bad", "two loop"]);
}

#[test]
fn the_project_file_switches_codes_off() {
    let project = lua();
    project
        .write("a.lua", "local a = prnt")
        .write("ascribe.toml", "grammar = \"lua.ag\"\nignore = [\"undefined-global\"]");
    assert_eq!(project.run("check a.lua --fix --format json").exits(0).places(), ["a.lua:1:7 unused-local"]);
    assert_eq!(project.read("a.lua"), "local a = prnt");
    project.write("ascribe.toml", "grammar = \"lua.ag\"\nignore = [\"undefined\"]");
    project
        .run("check")
        .exits(2)
        .complains("`ignore` in `ascribe.toml`: no check of the grammar has the code `undefined`");
}

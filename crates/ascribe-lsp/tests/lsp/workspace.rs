//! Folders, files on disk, and languages whose documents read one another.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::*;

const IMPORTS: &str = "calc/imports.ag";

fn changed(client: &mut Client, path: &Path, kind: u8) {
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": uri(path), "type": kind }] }),
    );
}

fn names(client: &mut Client, query: &str) -> Vec<String> {
    list(&client.request("workspace/symbol", json!({ "query": query })), |it| text(&it["name"]))
}

#[test]
fn the_files_of_a_folder_are_checked_and_followed() {
    let folder = tempfile::tempdir().unwrap();
    let (inner, other) = (folder.path().join("my é"), folder.path().join("other.calc"));
    let file = inner.join("a.calc");
    fs::create_dir(&inner).unwrap();
    fs::write(&file, "\u{feff}def first() = 1;\r\ndef second() = x;").unwrap();
    fs::write(folder.path().join(".gitignore"), "skipped.calc").unwrap();
    fs::write(folder.path().join("skipped.calc"), "def skipped() = 1;").unwrap();
    fs::write(folder.path().join("binary.calc"), [0, 159, 0, 0, 1, 2, 0, 0]).unwrap();
    let watching = json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut client = Client::in_folder(CALC, folder.path(), watching);
    let registration = client.wait(|it| it["method"] == "client/registerCapability");
    assert_eq!(registration["params"]["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
    assert_eq!(names(&mut client, ""), ["first", "second"]);
    assert_eq!(names(&mut client, "SCD"), ["second"]);
    assert_eq!(spans(&client.expect(&uri(&file), &["undefined"])), ["1:15-1:16"]);

    // The editor's text wins until it is closed, however its URI is spelled.
    let spelled = format!("file://{}", file.display()).replace("a.calc", "%61.calc");
    client.open(&spelled, "def third() = 1;");
    client.expect(&uri(&file), &[]);
    fs::write(&file, "def fourth() = fourth(1);").unwrap();
    changed(&mut client, &file, 2);
    assert_eq!(names(&mut client, ""), ["third"]);
    client.about("didClose", &spelled);
    client.expect(&uri(&file), &["arity"]);

    fs::write(&other, "def").unwrap();
    changed(&mut client, &other, 1);
    client.expect(&uri(&other), &["syntax"]);
    for (path, deleted) in [(&other, &other), (&file, &inner)] {
        fs::remove_file(path).unwrap();
        changed(&mut client, deleted, 3);
        client.expect(&uri(path), &[]);
    }
    assert!(names(&mut client, "").is_empty());
}

#[test]
fn folders_come_and_go() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.calc");
    fs::write(&file, "def f() = x;").unwrap();
    let (mut client, one) = (Client::start(CALC), json!([{ "uri": uri(folder.path()), "name": "a" }]));
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": one, "removed": [] } }));
    client.expect(&uri(&file), &["undefined"]);
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": [], "removed": one } }));
    client.expect(&uri(&file), &[]);
}

#[test]
fn an_edit_reaches_the_documents_that_import_it() {
    let folder = tempfile::tempdir().unwrap();
    let (library, main) = (folder.path().join("lib.calc"), uri(folder.path().join("main.calc")));
    fs::write(&library, "def twice(x) = x + x;").unwrap();
    // Without a folder, the import is found only because an equation asks for it.
    let mut client = Client::start(IMPORTS);
    let at = client.open(&main, "import \"lib.calc\";\ndef main() = |twice(1);");
    assert_eq!(client.diagnostics(), json!([]));
    let definition = json!({ "uri": uri(&library), "range": range([0, 4, 0, 9]) });
    assert_eq!(client.request("textDocument/definition", at), definition);

    client.open(&uri(&library), "def twice(x) = x + x;");
    client.edit(&uri(&library), [0, 11, 0, 11], ", y");
    client.expect(&main, &["arity"]);
    client.about("didClose", &uri(&library));
    client.expect(&main, &[]);
    fs::remove_file(&library).unwrap();
    changed(&mut client, &library, 3);
    client.expect(&main, &["import", "undefined"]);
    fs::write(&library, [0, 159, 0, 0, 1, 2, 0, 0]).unwrap();
    changed(&mut client, &library, 1);
    client.edit(&main, [1, 0, 1, 0], " ");
    assert_eq!(spans(&client.diagnostics()), ["0:7-0:17", "1:14-1:19"]);
    client.passed.clear();
    fs::write(&library, "def twice() = 2;").unwrap();
    changed(&mut client, &library, 1);
    client.expect(&main, &["arity"]);
}

#[test]
fn rename_crosses_files_and_names_their_versions() {
    let folder = fixture("calc/workspace").canonicalize().unwrap();
    let versioned = json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } });
    let mut client = Client::in_folder(IMPORTS, &folder, versioned);
    let mut params = client.open(&uri(folder.join("odd.calc")), "def |odd(n) = n;");
    params["newName"] = "uneven".into();
    let changes = list(&client.request("textDocument/rename", params)["documentChanges"], |change| {
        let document = &change["textDocument"];
        (text(&document["uri"]), document["version"].clone(), spans(&change["edits"]).len())
    });
    let expected = [("even", Value::Null), ("main", Value::Null), ("odd", json!(1))];
    assert_eq!(
        changes,
        expected.map(|(name, version)| (uri(folder.join(format!("{name}.calc"))), version, 1))
    );
}

//! Whole projects: settings, libraries, limits, and a disk of which the editor says nothing.

use std::fs;
use std::path::Path;

use ascribe_lsp::Options;
use serde_json::{Value, json};

use crate::support::*;

const PROTOBUF: &str = "protobuf/protobuf.ag";
const TIME: &str = "syntax = \"proto3\"; message |Time {}";
const USER: &str = "syntax = \"proto3\"; import \"time.proto\"; message M { Time at = 1; }";

fn write(folder: &Path, name: &str, text: &str) -> String {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, text.replace('|', "")).unwrap();
    uri(path)
}

fn start(grammar: impl AsRef<Path>, folder: &Path, options: Options) -> Client {
    let mut client = Client::connect_with(grammar, options);
    client.request("initialize", json!({ "capabilities": {}, "rootUri": uri(folder) }));
    client.notify("initialized", json!({}));
    client
}

fn renaming(client: &mut Client, uri: &str, marked: &str) -> Value {
    let mut params = client.open(uri, marked);
    params["newName"] = "Moment".into();
    params
}

#[test]
fn the_whole_project_is_taken_in_with_progress_and_open_files_come_first() {
    let folder = tempfile::tempdir().unwrap();
    let time = write(folder.path(), "time.proto", TIME);
    (0..2500).for_each(|it| _ = write(folder.path(), &format!("d{}/f{it}.proto", it % 50), USER));
    let last = write(folder.path(), "z.proto", "message {");
    let mut client =
        Client::in_folder(PROTOBUF, folder.path(), json!({ "window": { "workDoneProgress": true } }));
    client.open(&uri(folder.path().join("d7/f7.proto")), USER);
    assert_eq!(client.diagnostics(), json!([]));
    assert!(client.passed.iter().all(|it| it["params"]["uri"] != last));
    let params = renaming(&mut client, &time, TIME);
    assert_eq!(client.request("textDocument/rename", params)["changes"].as_object().unwrap().len(), 2501);

    let token = client.wait(|it| it["method"] == "window/workDoneProgress/create")["params"]["token"].take();
    for kind in ["begin", "report", "end"] {
        client.wait(|it| it["params"]["token"] == token && it["params"]["value"]["kind"] == kind);
    }
    assert!(client.passed.iter().any(|it| it["params"]["uri"] == last));
}

#[test]
fn the_disk_is_followed_although_the_editor_watches_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let user = write(folder.path(), "user.proto", USER);
    let mut client = start(PROTOBUF, folder.path(), Options::default());
    client.expect(&user, &["missing-import"]);
    write(folder.path(), "time.proto", TIME);
    client.expect(&user, &[]);
    write(folder.path(), "time.proto", "");
    client.expect(&user, &["undefined"]);
    let deep = write(folder.path(), "new/deeper/a.proto", "import \"no\";");
    client.expect(&deep, &["missing-import"]);
    fs::rename(folder.path().join("new"), folder.path().join("old")).unwrap();
    client.expect(&deep, &[]);
    let moved = deep.replace("/new/", "/old/");
    client.expect(&moved, &["missing-import"]);
    write(folder.path(), "old/deeper/a.proto", "import \"../no\";");
    client.expect(&moved, &["import-path"]);
    write(folder.path(), ".gitignore", "old");
    client.expect(&moved, &[]);
}

#[cfg(unix)]
#[test]
fn a_rename_edits_what_is_on_disk_now() {
    let (folder, unwatched) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let time = write(folder.path(), "time.proto", TIME);
    // No watcher hears of a change through a link from elsewhere.
    write(unwatched.path(), "real", &format!("{USER} }}"));
    std::os::unix::fs::symlink(unwatched.path().join("real"), folder.path().join("user.proto")).unwrap();
    let user = uri(folder.path().join("user.proto"));
    let mut client = start(PROTOBUF, folder.path(), Options::default());
    client.expect(&user, &["syntax"]);
    write(unwatched.path(), "real", &format!("\n\n{USER}"));
    let params = renaming(&mut client, &time, TIME);
    assert_eq!(spans(&client.request("textDocument/rename", params)["changes"][&user]), ["2:52-2:56"]);
}

#[test]
fn inputs_come_from_the_project_file_and_the_editor_and_libraries_are_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let settings = |include| {
        format!("grammar = {:?}\nlibraries = [\"lib\"]\ninputs.include = {include}", fixture(PROTOBUF))
    };
    write(folder.path(), "ascribe.toml", &settings("[]"));
    let user = write(folder.path(), "src/user.proto", USER);
    let broken = format!("{TIME} message Time {{}}");
    let time = write(folder.path(), "lib/time.proto", &broken);
    let mut client = start(PROTOBUF, folder.path(), Options::default());
    client.expect(&user, &["missing-import"]);
    write(folder.path(), "ascribe.toml", &settings("[\"src\", \"lib\"]"));
    client.expect(&user, &[]);

    let params = renaming(&mut client, &user, &USER.replace("Time at", "|Time at"));
    assert_eq!(client.request("textDocument/definition", params.clone())["uri"], time);
    assert!(text(&client.error("textDocument/rename", params)["message"]).contains("library file"));
    assert!(client.passed.iter().all(|it| it["params"]["uri"] != time));
    client.open(&time, &broken);
    assert_eq!(client.diagnostics(), json!([]));

    let mut configure = |inputs: Value| {
        client.notify(
            "workspace/didChangeConfiguration",
            json!({ "settings": { "ascribe": { "inputs": inputs } } }),
        );
    };
    configure(json!({ "include": ["src"], "exclude": 1 }));
    client.expect(&user, &["missing-import"]);
    let warning = client.wait(|it| it["method"] == "window/showMessage")["params"]["message"].take();
    assert!(text(&warning).contains("no input `exclude`"), "{warning}");
    client.passed.clear();
    client.notify("workspace/didChangeConfiguration", json!({ "settings": { "inputs": {} } }));
    client.expect(&user, &[]);
    write(folder.path(), "ascribe.toml", "grammar = ");
    let warning =
        client.wait(|it| it["params"]["message"].as_str().is_some_and(|it| it.contains("ascribe.toml:1:")));
    assert_eq!(warning["method"], "window/showMessage");
}

#[test]
fn at_a_limit_a_rename_is_refused_and_nothing_is_called_undefined() {
    let folder = tempfile::tempdir().unwrap();
    let grammar = r#"grammar t; extensions "t"; token ID = /\w+/; skip S = /\s+/;
        collect all: Map<Str, Def>; syn target: Def? on Use; editor { definition = target; }
        File -> defs:Def* uses:Use*;
        Def -> "def" name:ID { all += (name.text, self); }
        Use -> "use" name:ID { target = workspace.all.get(name.text); check target != none else error "undefined": "?"; }"#;
    write(folder.path(), "t.ag", grammar);
    (100..300).for_each(|it| _ = write(folder.path(), &format!("{it}.t"), &format!("def d{it} use d299")));
    let main = uri(folder.path().join("100.t"));
    for (options, cause) in [
        (Options::default(), None),
        (Options { files: 150, ..Options::default() }, Some("limit of 150 files")),
        (Options { memory: Some(1), ..Options::default() }, Some("`--max-memory`")),
    ] {
        let mut client = start(folder.path().join("t.ag"), folder.path(), options);
        let params = renaming(&mut client, &main, "def |d100 use d299");
        let codes = list(&client.diagnostics(), |it| text(&it["code"]));
        let id = client.send("textDocument/rename", params);
        let response = client.response(id);
        match cause {
            None => assert!(codes.is_empty() && response["result"].is_object(), "{response}"),
            Some(cause) => {
                assert_eq!(codes, ["limit"]);
                assert!(text(&response["error"]["message"]).contains(cause), "{response}");
                assert!(
                    text(&client.wait(|it| it["method"] == "window/showMessage")["params"]["message"])
                        .contains(cause)
                );
            }
        }
        assert!(client.passed.iter().all(|it| !it.to_string().contains("undefined")));
    }
}

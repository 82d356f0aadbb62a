//! The ways in which real clients differ.

use serde_json::json;

use crate::support::*;

#[test]
fn an_importer_is_pushed_or_refreshed_when_its_import_is_edited() {
    let (library, main) = ("file://host/share/lib.calc", "file://HOST/share/src/../main.calc");
    for can_refresh in [false, true] {
        let capabilities = json!({ "textDocument": { "diagnostic": {} }, "workspace": { "diagnostics": { "refreshSupport": can_refresh } } });
        let mut client = Client::start_with("calc/imports.ag", json!({ "capabilities": capabilities }));
        assert_eq!(client.offer.get("diagnosticProvider").is_some(), can_refresh);
        client.open(library, "def f() = 1;");
        let at = client.open(main, "import \"lib.calc\"; def g() = |f();");
        assert_eq!(client.request("textDocument/definition", at.clone())["uri"], library);
        assert_eq!(client.request("textDocument/diagnostic", at.clone())["items"], json!([]));
        client.passed.clear();
        client.edit(library, [0, 4, 0, 5], "h");
        if can_refresh {
            client.wait(|message| message["method"] == "workspace/diagnostic/refresh");
            assert_eq!(client.request("textDocument/diagnostic", at)["items"][0]["code"], "undefined");
        } else {
            client.expect(main, &["undefined"]);
        }
    }
}

#[test]
fn a_lone_root_path_is_the_folder() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.calc"), "def f() = x;").unwrap();
    let mut client =
        Client::start_with(CALC, json!({ "capabilities": {}, "rootPath": folder.path(), "rootUri": null }));
    client.expect(&uri(folder.path().join("a.calc")), &["undefined"]);
}

#[test]
fn a_byte_order_mark_is_no_text_but_counts_in_positions() {
    let mut client = Client::start(CALC);
    let at = client.open(URI, "\u{feff}def f(a) = |a + x;\ndef g() = y;");
    assert_eq!(spans(&client.diagnostics()), ["0:16-0:17", "1:10-1:11"]);
    assert_eq!(span(&client.request("textDocument/definition", at)["range"]), "0:7-0:8");
    client.edit(URI, [1, 10, 1, 11], "1");
    client.edit(URI, [0, 16, 0, 17], "xy");
    assert_eq!(spans(&client.diagnostics()), ["0:16-0:18"]);
    client.edit(URI, [0, 0, 0, 1], "");
    assert_eq!(spans(&client.diagnostics()), ["0:15-0:17"]);

    client.open("file:///marked.ag", "\u{feff}grammar g; File -> \"a\";");
    assert_eq!(client.diagnostics(), json!([]));
}

#[test]
fn workspace_symbols_go_by_their_own_capability() {
    let all = json!({ "symbolKind": { "valueSet": [] } });
    for (capabilities, kind) in [
        (json!({ "workspace": { "symbol": all } }), 23),
        (json!({ "textDocument": { "documentSymbol": all } }), 13),
    ] {
        let mut client = Client::start_with(OBERON, json!({ "capabilities": capabilities }));
        client.open(URI, "MODULE M; TYPE T = INTEGER; END M.");
        assert_eq!(client.request("workspace/symbol", json!({ "query": "T" }))[0]["kind"], kind);
    }
}

#[test]
fn a_colon_starts_completion_only_where_it_selects_a_member() {
    for (grammar, source, count) in
        [(LUA, "function Box:open() end Box:|", 1), ("python/python.ag", "if True:|", 0)]
    {
        let mut client = Client::start(grammar);
        let mut at = client.open(URI, source);
        at["context"] = json!({ "triggerKind": 2, "triggerCharacter": ":" });
        assert_eq!(list(&client.request("textDocument/completion", at), |_| ()).len(), count);
    }
}

#[cfg(unix)]
#[test]
fn a_linked_file_is_followed_and_is_not_renamed_by_halves() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, target) = (scratch.path().join("src"), scratch.path().join("outside.calc"));
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(&target, "def f() = x;").unwrap();
    std::os::unix::fs::symlink(&target, folder.join("a.calc")).unwrap();
    std::fs::write(folder.join("b.calc"), "import \"../outside.calc\"; def g() = f();").unwrap();
    let (mut client, link) =
        (Client::in_folder("calc/imports.ag", &folder, json!({})), uri(folder.join("a.calc")));
    client.expect(&link, &["undefined"]);
    std::fs::write(&target, "def f() = 1;").unwrap();
    client.expect(&link, &[]);

    let mut at = client.open(&link, "def |f() = 1;");
    at["newName"] = json!("h");
    assert!(text(&client.error("textDocument/rename", at)["message"]).contains("through a link"));
}

#[test]
fn an_ignore_file_above_the_sources_is_followed() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("src")).unwrap();
    std::fs::write(folder.path().join("ascribe.toml"), "sources = [\"src\"]").unwrap();
    std::fs::write(folder.path().join("src/a.calc"), "def f() = x;").unwrap();
    let (mut client, file) =
        (Client::in_folder(CALC, folder.path(), json!({})), uri(folder.path().join("src/a.calc")));
    client.expect(&file, &["undefined"]);
    std::fs::write(folder.path().join(".ignore"), "a.calc").unwrap();
    client.expect(&file, &[]);
}

//! Reloading the served grammar, and editing grammar files.

use std::fs;

use ascribe_lsp::Ending;
use serde_json::json;

use crate::support::*;

const BASE: &str =
    "grammar base;\ntoken NAME = /[a-z]+/;\nskip SPACE = /\\s+/;\nFile -> words:Word*;\nWord -> name:NAME;\n";

fn forbidding(word: &str) -> String {
    format!(
        "grammar words;\nimport \"base.ag\";\n\
         extend Word {{ check name.text != \"{word}\" else error \"{word}\": \"no\"; }}"
    )
}

#[test]
fn a_saved_grammar_is_served_and_a_broken_one_is_not() {
    let folder = tempfile::tempdir().unwrap();
    let (main, base) = (folder.path().join("words.ag"), folder.path().join("base.ag"));
    fs::write(&base, BASE).unwrap();
    fs::write(&main, forbidding("one")).unwrap();
    let refreshing = json!({ "workspace": { "semanticTokens": { "refreshSupport": true } } });
    let mut client = Client::start_with(&main, json!({ "capabilities": refreshing }));
    client.open(URI, "one two three");
    client.expect(URI, &["one"]);

    fs::write(&main, forbidding("two")).unwrap();
    client.about("didSave", &uri(&main));
    client.expect(URI, &["two"]);
    client.wait(|it| it["method"] == "workspace/semanticTokens/refresh");

    fs::write(&base, BASE.replace("Word*", "Wort*")).unwrap();
    client.about("didSave", &uri(&base));
    let is_blamed = |it: &serde_json::Value| it["params"]["uri"] == uri(&base);
    assert!(spans(&client.wait(is_blamed)["params"]["diagnostics"]).contains(&"3:14-3:18".into()));
    let warning = client.wait(|it| it["method"] == "window/showMessage");
    assert!(text(&warning["params"]["message"]).contains("the last good one is still used"));
    client.edit(URI, [0; 4], "two ");
    client.expect(URI, &["two", "two"]);

    // No message tells of this change.
    fs::write(&main, forbidding("three")).unwrap();
    fs::write(&base, BASE).unwrap();
    client.expect(URI, &["three"]);
    client.expect(&uri(&base), &[]);
}

#[test]
fn a_grammar_that_starts_broken_is_served_once_mended() {
    let folder = tempfile::tempdir().unwrap();
    let main = folder.path().join("words.ag");
    fs::write(&main, forbidding("one")).unwrap();
    assert!(matches!(Client::start(&main).exit(), Ending::Unloaded(_)));

    let mut client = Client::start(&main);
    client.open(URI, "on");
    client.edit(URI, [0, 2, 0, 2], "e");
    assert_eq!(client.diagnostics(), json!([]));
    fs::write(folder.path().join("base.ag"), BASE).unwrap();
    client.about("didSave", &uri(folder.path().join("base.ag")));
    client.expect(URI, &["one"]);
}

#[test]
fn grammar_files_are_served_as_they_are_typed() {
    let folder = tempfile::tempdir().unwrap();
    let (main, base) = (uri(folder.path().join("a.ag")), uri(folder.path().join("base.ag")));
    let mut client = Client::start(CALC);
    client.open(&base, BASE);
    let source = "grammar a;\r\nimport \"base.ag\";\r\n/// Its letters.\r\nsyn size: Int on Word;\r\n\
                  extend Word { |size = name.text.len(); }";
    let mut at = client.open(&main, source);
    assert_eq!(spans(&client.expect(&main, &["unused-attribute"])), ["3:4-3:8"]);
    let hover = text(&client.request("textDocument/hover", at.clone())["contents"]["value"]);
    assert!(hover.contains("size: Int") && hover.ends_with("Its letters."), "{hover}");
    assert_eq!(spans(&client.request("textDocument/references", at.clone())), ["3:4-3:8", "4:14-4:18"]);
    let tokens = client.request("textDocument/semanticTokens/full", at.clone());
    let colours = colours(&client, &source.replace('|', ""), &tokens);
    for expected in [
        "syn:keyword size:property",
        "Word:class",
        "\"base.ag\":string",
        "letters.:comment",
        "name:parameter",
    ] {
        assert!(colours.contains(expected), "{colours}");
    }
    at["position"] = json!({ "line": 3, "character": 18 });
    assert_eq!(
        client.request("textDocument/definition", at),
        json!({ "uri": base, "range": range([4, 0, 4, 4]) })
    );

    client.edit(&main, [3, 10, 3, 13], "Str");
    assert_eq!(spans(&client.diagnostics()).last().unwrap(), "4:21-4:36");
    client.edit(&base, [0, 0, 0, 0], "?");
    client.wait(|it| {
        let message = it["params"]["diagnostics"][0]["message"].as_str();
        it["params"]["uri"] == main && message.is_some_and(|it| it.starts_with("the imported"))
    });
}

//! Edits, position encodings, line ends and both ways to diagnostics.

use serde_json::{Value, json};

use crate::support::*;

fn with_encoding(offered: Value) -> Client {
    Client::start_with(LUA, json!({ "capabilities": { "general": { "positionEncodings": offered } } }))
}

#[test]
fn positions_count_what_was_negotiated() {
    for (offered, chosen, column) in [
        (json!(["utf-8", "utf-16"]), "utf-8", 16),
        (json!(["ebcdic"]), "utf-16", 13),
        (json!(["utf-32"]), "utf-32", 12),
    ] {
        let mut client = with_encoding(offered);
        assert_eq!(client.offer["positionEncoding"], chosen);
        client.open(URI, "\r\nprint('é😀', nil_)");
        assert_eq!(spans(&client.diagnostics()), [format!("1:{column}-1:{}", column + 4)]);
        client.edit(URI, [1, column + 3, 1, column + 4], "");
        assert_eq!(client.diagnostics(), json!([]));
    }
}

#[test]
fn a_position_outside_the_text_or_inside_a_character_is_moved() {
    for (encoding, inside) in [("utf-8", 5), ("utf-16", 4)] {
        let mut client = with_encoding(json!([encoding]));
        client.open(URI, "-- 😀\r\nx = a\r\n");
        client.edit(URI, [0, inside, 0, 999], "\nf(b)");
        client.edit(URI, [2, 999, 2, 999], "c");
        client.edit(URI, [99, 0, u32::MAX, u32::MAX], "y = d");
        assert_eq!(spans(&client.diagnostics()), ["1:0-1:1", "1:2-1:3", "2:4-2:6", "3:4-3:5"]);
        let far = json!({ "textDocument": { "uri": URI }, "position": { "line": 99, "character": 99 } });
        assert_eq!(client.request("textDocument/hover", far)["contents"]["value"], "undefined global d");
    }
}

#[test]
fn after_any_edits_the_answers_equal_a_new_servers() {
    const PIECES: &[&str] = &[
        "local a = 1",
        "b = a",
        "function f(p) ",
        " end",
        "\n",
        "\r\n",
        "\r",
        "'😀'",
        "--[[é",
        "]]",
        "f(c)",
        " ",
        "(",
    ];
    let (mut live, mut fresh) = (Client::start(LUA), Client::start(LUA));
    let (mut random, mut source) = (fastrand::Rng::with_seed(5), String::new());
    let at = live.open(URI, "");
    for _ in 0..300 {
        // Every place that a position can name, with that position.
        let (mut places, mut line, mut column) = (Vec::new(), 0, 0);
        for (offset, character) in source.char_indices().chain([(source.len(), ' ')]) {
            if !(character == '\n' && source[..offset].ends_with('\r')) {
                places.push((offset, line, column));
                let ends_line = matches!(character, '\n' | '\r');
                (line, column) =
                    if ends_line { (line + 1, 0) } else { (line, column + character.len_utf16() as u32) };
            }
        }
        let first = random.usize(..places.len());
        let (start, end) = (places[first], places[(first + random.usize(..4)).min(places.len() - 1)]);
        let piece = if random.u8(..4) == 0 { "" } else { PIECES[random.usize(..PIECES.len())] };
        source.replace_range(start.0..end.0, piece);
        live.edit(URI, [start.1, start.2, end.1, end.2], piece);
        if random.u8(..3) == 0 {
            fresh.about("didClose", URI);
            fresh.open(URI, &source);
            assert_eq!(live.diagnostics(), fresh.diagnostics(), "{source:?}");
            let mut at = at.clone();
            at["position"] = json!({ "line": start.1, "character": start.2 });
            for method in
                ["semanticTokens/full", "completion", "references", "foldingRange", "documentSymbol"]
            {
                let method = format!("textDocument/{method}");
                assert_eq!(
                    live.request(&method, at.clone()),
                    fresh.request(&method, at.clone()),
                    "{source:?}"
                );
            }
        }
    }
}

#[test]
fn the_changes_of_one_notification_apply_in_order() {
    let mut client = Client::start(CALC);
    client.open(URI, "nonsense");
    client.version += 1;
    let changes =
        json!([{ "text": "def f() = 1;\n" }, { "range": range([1, 0, 1, 0]), "text": "def f() = 2;" }]);
    let document = json!({ "uri": URI, "version": client.version });
    client.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    let first = json!({ "location": { "uri": URI, "range": range([0, 4, 0, 5]) }, "message": "the first definition" });
    let duplicate = json!({
        "range": range([1, 4, 1, 5]),
        "severity": 1,
        "code": "duplicate",
        "message": "`f` is defined twice",
        "relatedInformation": [first],
    });
    assert_eq!(client.diagnostics(), json!([duplicate]));
    client.passed.clear();
    client.about("didClose", URI);
    client.expect(URI, &[]);
}

#[test]
fn a_client_that_pulls_gets_no_push() {
    let capabilities = json!({ "textDocument": { "diagnostic": {} }, "workspace": { "diagnostics": { "refreshSupport": true } } });
    let mut client = Client::start_with(CALC, json!({ "capabilities": capabilities }));
    let mut params = client.open(URI, "def f() = x;");
    let report = client.request("textDocument/diagnostic", params.clone());
    assert_eq!((text(&report["kind"]), spans(&report["items"])), ("full".into(), vec!["0:10-0:11".into()]));
    params["previousResultId"] = report["resultId"].clone();
    client.edit(URI, [0, 12, 0, 12], " # no matter");
    assert_eq!(client.request("textDocument/diagnostic", params.clone())["kind"], "unchanged");
    client.edit(URI, [0, 10, 0, 11], "1");
    assert_eq!(client.request("textDocument/diagnostic", params)["items"], json!([]));
    assert!(client.passed.is_empty(), "{:?}", client.passed);
}

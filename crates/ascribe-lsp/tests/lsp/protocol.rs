//! The life cycle, malformed messages and cancellation.

use ascribe_lsp::Ending;
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn each_phase_takes_only_its_own_messages() {
    let mut client = Client::connect(CALC);
    let at = client.open(URI, "def |f() = 1;");
    assert_eq!(client.error("textDocument/hover", at.clone())["code"], -32002);
    assert_eq!(client.error("initialize", json!([]))["code"], -32602);
    assert_eq!(client.request("initialize", json!({ "capabilities": {} }))["serverInfo"]["name"], "ascribe");
    assert_eq!(client.error("initialize", json!({ "capabilities": {} }))["code"], -32600);
    assert_eq!(
        client.request("textDocument/hover", at.clone()),
        Value::Null,
        "the early `didOpen` is dropped"
    );

    client.open(URI, "def f() = 1;");
    let before_shutdown = client.send("textDocument/hover", at.clone());
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert!(client.passed.iter().any(|it| it["id"] == before_shutdown && it["result"].is_object()));
    assert_eq!(client.error("textDocument/hover", at)["code"], -32600);
    assert!(matches!(client.exit(), Ending::Orderly));
}

#[test]
fn leaving_without_shutdown_is_abrupt() {
    assert!(matches!(Client::start(CALC).exit(), Ending::Abrupt));
    let mut client = Client::start(CALC);
    client.write(b"Content-Length: 100\r\n\r\n{");
    assert!(matches!(client.hang_up(), Ending::Abrupt));
    assert!(matches!(Client::connect("nowhere.ag").hang_up(), Ending::Unloaded(_)));
}

#[test]
fn a_malformed_message_gets_its_error_and_the_server_lives_on() {
    let mut client = Client::start(CALC);
    let deep = "[".repeat(100_000);
    for (body, id, code) in [
        ("{\"jsonrpc\": ", Value::Null, -32700),
        ("", Value::Null, -32700),
        (&deep, Value::Null, -32700),
        ("[]", Value::Null, -32600),
        ("7", Value::Null, -32600),
        (r#"{"jsonrpc":"2.0","id":{},"method":"shutdown"}"#, Value::Null, -32600),
        (r#"{"jsonrpc":"2.0","id":"a"}"#, json!("a"), -32600),
        (r#"{"jsonrpc":"1.0","id":70,"method":"shutdown"}"#, json!(70), -32600),
        (r#"{"jsonrpc":"2.0","id":71,"method":"$/unknown"}"#, json!(71), -32601),
        (r#"{"jsonrpc":"2.0","id":72,"method":"textDocument/hover"}"#, json!(72), -32602),
    ] {
        client.frame(body);
        assert_eq!(client.response(id)["error"]["code"], code, "{body:.60}");
    }
    for frame in [
        "Content-Type: text/plain\r\n\r\n{\"no\": \"length\"}",
        "Content-Length: many\r\n\r\n",
        "Content-Length: 99999999999999\r\n\r\n",
        "Content-Length: 2\r\n\r\n{\"too\": \"long\"}",
    ] {
        client.write(frame.as_bytes());
        assert_eq!(client.response(Value::Null)["error"]["code"], -32700, "{frame}");
    }
    let symbols = r#"{"jsonrpc":"2.0","id":"b","method":"workspace/symbol","params":{"query":""}}"#;
    for (charset, field) in [("utf-16", "error"), ("utf8", "result")] {
        let headers = format!("content-length: {}\r\nContent-Type: a/b; charset={charset}", symbols.len());
        client.write(format!("{headers}\r\n\r\n{symbols}").as_bytes());
        assert!(client.response("b").get(field).is_some());
    }

    client.frame(r#"{"jsonrpc":"2.0","id":null,"error":{"code":1,"message":""}}"#);
    client.notify("$/unknown", json!({}));
    client.notify("$/cancelRequest", json!({ "id": 999 }));
    client.notify("textDocument/didOpen", json!({ "textDocument": 3 }));
    client.edit("untitled:never", [0; 4], "x");
    assert_eq!(client.ask("hover", "def |f(a) = a;")["contents"]["value"], "def f(a)");
    client.passed.retain(|message| message["method"] != "textDocument/publishDiagnostics");
    assert_eq!(Vec::from_iter(client.passed.iter().map(|it| text(&it["method"]))), ["window/logMessage"; 2]);
}

#[test]
fn a_lone_surrogate_or_a_stray_byte_does_not_lose_the_text() {
    let mut client = Client::start(LUA);
    let head = r#"{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{"textDocument":{"uri":"untitled:1",
        "languageId":"lua","version":0,"text":"print('\ud83d \ud83d\ude00 \\\\ud83d "#;
    client.frame([head.as_bytes(), b"\xe9', nothing)\"}}}"].concat());
    assert_eq!(spans(&client.diagnostics()), ["0:24-0:31"]);
}

/// Its hover takes longer than any test waits, unless it is cancelled.
const SLOW: &str = r#"
    grammar slow;
    token NAME = /[a-z]+/;
    skip SPACE = /\s+/;
    syn spin(depth: Int, path: Int): Int on Word;
    syn shown: Str on Word;
    Word -> name:NAME {
        spin(depth, path) = if depth == 0 { 1 } else { self.spin(depth - 1, 2 * path) + self.spin(depth - 1, 2 * path + 1) };
        shown = if name.text == "slow" { "{self.spin(60, 0)}" } else { name.text };
    }
    editor { hover = shown; }
"#;

#[test]
fn a_slow_request_blocks_nothing_and_can_be_cancelled() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("slow.ag"), SLOW).unwrap();
    let mut client = Client::start(folder.path().join("slow.ag"));
    let (quick, slow) = (client.open("untitled:quick", "qu|ick"), client.open(URI, "sl|ow"));

    // More than there are workers, so each must really stop.
    for _ in 0..5 {
        let id = client.send("textDocument/hover", slow.clone());
        assert_eq!(client.request("textDocument/hover", quick.clone())["contents"]["value"], "quick");
        client.notify("$/cancelRequest", json!({ "id": id }));
        assert_eq!(client.response(id)["error"]["code"], -32800);
    }

    let id = client.send("textDocument/hover", slow.clone());
    client.edit("untitled:quick", [0; 4], "x");
    assert_eq!(client.diagnostics(), json!([]));
    assert!(client.passed.iter().all(|it| it["id"] != id), "an edit elsewhere only starts it again");
    client.edit(URI, [0, 0, 0, 1], "f");
    let response = client.response(id);
    assert_eq!(response["error"]["code"], -32801, "{response}");
    assert_eq!(client.request("textDocument/hover", slow)["contents"]["value"], "flow");
}

#[test]
fn the_host_answers_further_requests() {
    let mut options = ascribe_lsp::Options { name: ["mine".into(), "1.2.3".into()], ..Default::default() };
    let answer = |snapshot: &ascribe::Snapshot, document: Option<_>, params: serde_json::Value| {
        let document = document.ok_or_else(|| ascribe::Error::Invalid("name a document".into()))?;
        Ok(json!([snapshot.diagnostics(document)?.len(), params["position"]["character"]]))
    };
    options.requests.insert("mine/count", std::sync::Arc::new(answer));
    let mut client = Client::connect_with(CALC, options);
    let offer = client.request("initialize", json!({ "capabilities": {} }));
    assert_eq!(offer["serverInfo"], json!({ "name": "mine", "version": "1.2.3" }));
    let at = client.open(URI, "def |f() = x + y;");
    assert_eq!(client.request("mine/count", at), json!([2, 4]));
    assert_eq!(client.error("mine/count", json!({}))["message"], "name a document");
}

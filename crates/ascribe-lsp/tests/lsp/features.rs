//! What the example languages show.

use serde_json::{Value, json};

use crate::support::*;

const MODULE: &str = "\
MODULE M;
CONST n = 2 * 3;
TYPE R = RECORD f: INTEGER END;
VAR r: R;
PROCEDURE P(VAR a: INTEGER);
BEGIN a := n
END P;
BEGIN P(r.f)
END M.";

fn rename(client: &mut Client, marked: &str, name: &str) -> Result<Vec<String>, String> {
    let mut params = client.open(URI, marked);
    params["newName"] = name.into();
    let id = client.send("textDocument/rename", params);
    let response = client.response(id);
    match response.get("result") {
        Some(edit) => Ok(spans(&edit["changes"][URI])),
        None => Err(text(&response["error"]["message"])),
    }
}

fn outline(symbols: &Value) -> String {
    let entry = |symbol: &Value| match outline(&symbol["children"]) {
        inner if inner.is_empty() => format!("{}:{}", text(&symbol["name"]), symbol["kind"]),
        inner => format!("{}:{}({inner})", text(&symbol["name"]), symbol["kind"]),
    };
    list(symbols, entry).join(" ")
}

#[test]
fn hover_is_about_the_name_under_the_cursor() {
    let mut lua = Client::start(LUA);
    let hover = lua.ask("hover", "local function f(a, ...) end\nf|(1)");
    let contents = json!({ "kind": "plaintext", "value": "local function f(a, ...)" });
    assert_eq!(hover, json!({ "contents": contents, "range": range([1, 0, 1, 1]) }));
    assert_eq!(lua.ask("hover", "function t.u:|m(k) end")["contents"]["value"], "function t.u:m(k)");
    assert_eq!(lua.ask("hover", "function f() return |1 end"), Value::Null);
    let call = MODULE.replace("P(r", "|P(r");
    assert_eq!(Client::start(OBERON).ask("hover", &call)["contents"]["value"], "PROCEDURE P(VAR a: INTEGER)");
}

#[test]
fn definitions_and_references_follow_scopes() {
    let mut lua = Client::start(LUA);
    let source = "local x = 1\ndo local x = x; print(x) end\nreturn |x, t.x";
    assert_eq!(lua.ask("definition", source), json!({ "uri": URI, "range": range([0, 6, 0, 7]) }));
    assert_eq!(spans(&lua.ask("references", source)), ["0:6-0:7", "1:13-1:14", "2:7-2:8"]);
    assert_eq!(spans(&lua.ask("documentHighlight", source)), ["0:6-0:7", "1:13-1:14", "2:7-2:8"]);
    let mut uses = lua.open(URI, source);
    uses["context"]["includeDeclaration"] = false.into();
    assert_eq!(spans(&lua.request("textDocument/references", uses)), ["1:13-1:14", "2:7-2:8"]);
    assert_eq!(spans(&lua.ask("references", "function |g() end g()")), ["0:9-0:10", "0:17-0:18"]);
    assert_eq!(span(&lua.ask("definition", "goto |out; ::out::")["range"]), "0:12-0:15");
    assert_eq!(lua.ask("definition", "|print(1)"), Value::Null);
    assert_eq!(lua.ask("references", "x = |1 + 1"), json!([]));

    let field = MODULE.replace("r.f", "r.|f");
    assert_eq!(spans(&Client::start(OBERON).ask("references", &field)), ["2:16-2:17", "7:10-7:11"]);
}

#[test]
fn rename_changes_every_use_or_says_why_not() {
    let mut calc = Client::start(CALC);
    let source = "def |f(a) = a;\ndef g(f) = f;\ndef h(b) = f(b);";
    assert_eq!(rename(&mut calc, source, "longer").unwrap(), ["0:4-0:5", "2:11-2:12"]);
    assert_eq!(span(&calc.ask("prepareRename", source)), "0:4-0:5");
    for name in ["def", "1", "a b", ""] {
        assert_eq!(rename(&mut calc, source, name), Err(format!("`{name}` cannot stand where `f` does")));
    }
    assert!(rename(&mut calc, source, "b").unwrap_err().ends_with(":3:12: `b` takes 0 arguments, not 1"));

    let mut lua = Client::start(LUA);
    assert_eq!(rename(&mut lua, "local |unused", "_").unwrap(), ["0:6-0:12"]);
    assert!(rename(&mut lua, "local |x = 1; print(x)", "print").unwrap_err().contains("clash"));
    for source in ["|print(1)", "t.|x = t.x", "function t:|m() end t:m()", "x = 1 |  "] {
        assert_eq!(rename(&mut lua, source, "y"), Err("there is no declared name here".into()), "{source}");
        assert_eq!(lua.ask("prepareRename", source), Value::Null);
    }
    let closing = MODULE.replace("END P", "END |P");
    assert_eq!(
        rename(&mut Client::start(OBERON), &closing, "Q").unwrap(),
        ["4:10-4:11", "6:4-6:5", "7:6-7:7"]
    );
}

#[test]
fn symbols_nest_or_name_their_container() {
    assert_eq!(outline(&Client::start(OBERON).ask("documentSymbol", MODULE)), "M:2(n:14 R:23 f:8 r:13 P:12)");
    let source = "local function f() local x end\nfunction t:m() end";
    assert_eq!(outline(&Client::start(LUA).ask("documentSymbol", source)), "f:12(x:13) m:6");
    let flat = Client::start_with(LUA, json!({ "capabilities": {} })).ask("documentSymbol", source);
    assert_eq!(list(&flat, |it| it["containerName"].clone()), [Value::Null, json!("f"), Value::Null]);
    assert_eq!(span(&flat[1]["location"]["range"]), "0:25-0:26");
}

#[test]
fn tokens_are_coloured_by_meaning_and_split_at_line_ends() {
    let mut lua = Client::start(LUA);
    let source = "--[[a\r\n\r\nb]]\r\nlocal function f(p) return p.q + 1, 's' end f()";
    let tokens = lua.ask("semanticTokens/full", source);
    assert_eq!(
        colours(&lua, source, &tokens),
        "--[[a:comment b]]:comment local:keyword function:keyword f:function p:parameter return:keyword \
         p:parameter q:property +:operator 1:number 's':string end:keyword f:function"
    );
    let some = json!({ "textDocument": { "uri": URI }, "range": range([3, 27, 3, 31]) });
    let tokens = lua.request("textDocument/semanticTokens/range", some);
    assert_eq!(colours(&lua, source, &tokens), "p:parameter q:property");
}

#[test]
fn a_long_document_is_read_once_and_whole() {
    let source = String::from_iter((0..900).map(|n| format!("def f{n}(a) =\n  f0(a) + {n}; # note\n")));
    let mut calc = Client::start(CALC);
    assert_eq!(list(&calc.ask("semanticTokens/full", &source)["data"], |_| ()).len(), 900 * 9 * 5);
    for method in ["documentSymbol", "foldingRange"] {
        assert_eq!(list(&calc.ask(method, &source), |_| ()).len(), 900);
    }
    assert_eq!(spans(&calc.ask("references", &source.replacen("f0", "|f0", 1))).len(), 901);
}

#[test]
fn deep_nesting_gives_json_that_clients_can_read() {
    let mut lua = Client::start(LUA);
    let source = format!("{}|x = 1{}", "function f() ".repeat(300), " end".repeat(300));
    assert_eq!(outline_size(&lua.ask("documentSymbol", &source)), 300);
    let mut params = lua.open(URI, &source);
    params["positions"] = json!([params["position"]]);
    assert_eq!(span(&lua.request("textDocument/selectionRange", params)[0]["range"]), "0:3900-0:3901");

    fn outline_size(symbols: &Value) -> usize {
        symbols.as_array().into_iter().flatten().map(|it| 1 + outline_size(&it["children"])).sum()
    }
}

#[test]
fn folds_leave_their_closing_line_in_view() {
    let lines = |folds: Value| list(&folds, |it| format!("{}-{}", it["startLine"], it["endLine"]));
    let source = "--[[\n]]\nif a then\n  t = {\n    1 }\n  do end\nend\ndo\nend";
    assert_eq!(lines(Client::start(LUA).ask("foldingRange", source)), ["0-1", "2-5", "3-4"]);
    assert_eq!(lines(Client::start(OBERON).ask("foldingRange", MODULE)), ["4-6"]);
}

#[test]
fn selections_grow_from_the_token() {
    let mut calc = Client::start(CALC);
    let mut params = calc.open(URI, "def f(a) = 1 + (a| * 2);\n\n");
    params["positions"] = json!([params["position"], { "line": 2, "character": 0 }]);
    let selections = calc.request("textDocument/selectionRange", params);
    let chain =
        std::iter::successors(Some(&selections[0]), |it| it.get("parent")).map(|it| span(&it["range"]));
    assert_eq!(Vec::from_iter(chain), ["0:16-0:17", "0:16-0:21", "0:15-0:22", "0:11-0:22", "0:0-0:23"]);
    assert_eq!(selections[1], json!({ "range": range([2, 0, 2, 0]) }));
}

#[test]
fn hints_follow_their_nodes_within_the_range() {
    for (grammar, source, at, expected) in [
        (LUA, "local a = 1\nlocal b, c = '', f()\nlocal d = {}", [1, 0, 2, 0], (1, 7, ": string", false)),
        (CALC, "def f() = 1 / 2 + 1;", [0, 0, 9, 0], (0, 20, "= 3/2", true)),
        (OBERON, MODULE, [0, 0, 9, 0], (1, 15, "= 6", true)),
    ] {
        let mut client = Client::start(grammar);
        let mut params = client.open(URI, source);
        params["range"] = range(at);
        let (line, character, label, padded) = expected;
        let hint = json!({ "position": { "line": line, "character": character }, "label": label, "paddingLeft": padded });
        assert_eq!(client.request("textDocument/inlayHint", params), json!([hint]));
    }
}

//! What a typed language needs: fixes, signatures, types, implementations, links and documentation.

use serde_json::{Value, json};

use crate::support::*;

const CLASSES: &str = "classes/classes.ag";

const SHAPES: &str =
    "/// A <b>shape</b>.\nclass A {\n/// 1. *Scales* it.\n///   Twice.\nfn scale(x: Int, y: Int): A;\n}\n";

/// A client that takes all that there is.
fn rich(grammar: &str) -> Client {
    let markdown = json!(["markdown", "plaintext"]);
    let features = json!({
        "hover": { "contentFormat": markdown },
        "completion": { "completionItem": { "documentationFormat": markdown }, "completionItemKind": { "valueSet": [] } },
        "signatureHelp": { "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } },
        "publishDiagnostics": { "tagSupport": { "valueSet": [1, 2] } },
    });
    let workspace = json!({ "workspaceEdit": { "documentChanges": true } });
    Client::start_with(
        grammar,
        json!({ "capabilities": { "textDocument": features, "workspace": workspace } }),
    )
}

fn shapes(rest: &str) -> String {
    SHAPES.to_owned() + rest
}

#[test]
fn a_fix_is_a_code_action() {
    let mut client = rich(LUA);
    let mut at = client.open(URI, "local count\nprint('é', cuo|nt)");
    let diagnostics = client.diagnostics();
    assert_eq!(list(&diagnostics, |it| it["tags"].clone()), [json!([1]), Value::Null]);
    at["range"] = json!({ "start": at["position"], "end": at["position"] });
    at["context"] = json!({ "diagnostics": [] });
    let change = json!({
        "textDocument": { "uri": URI, "version": client.version },
        "edits": [{ "range": range([1, 11, 1, 16]), "newText": "count" }],
    });
    let action = json!({
        "title": "Change to `count`", "kind": "quickfix", "diagnostics": [diagnostics[1]], "isPreferred": true,
        "edit": { "documentChanges": [change] },
    });
    assert_eq!(client.request("textDocument/codeAction", at.clone()), json!([action]));
    at["context"]["only"] = json!(["refactor"]);
    assert_eq!(client.request("textDocument/codeAction", at), json!([]));

    let mut client = rich(CLASSES);
    client.open(URI, "class A { deprecated fn m(): A = self.m(); }");
    assert_eq!(client.diagnostics()[0]["tags"], json!([2]));
}

#[test]
fn a_signature_shows_the_parameter_that_is_being_given() {
    let cases: [(_, _, &[_]); 4] = [
        (
            LUA,
            "local function f(a, b) end\nfunction M:m(c, ...) end\n",
            &[
                ("f(|", "f(a, b) a"),
                ("f(|)", "f(a, b) a"),
                ("f(1|, 2)", "f(a, b) a"),
                ("f(1, |", "f(a, b) b"),
                ("f({1, 2}, g(3, |))", "f(a, b) b"),
                ("f(1, 2, |)", "f(a, b) "),
                ("f(1, M:m(|))", "m(c, ...) c"),
                ("M.m(|)", "m(self, c, ...) self"),
                ("f|(1)", "none"),
                ("f(1)|", "none"),
                ("g(|)", "none"),
            ],
        ),
        (
            "python/python.ag",
            "def f(a, b=2, *, c): pass\n",
            &[("f(1, |)", "def f(a, b=2, *, c) b=2"), ("f(c=|1)", "def f(a, b=2, *, c) c")],
        ),
        (CALC, "def f(a, f1) = 1;", &[("def g() = f(1, |);", "def f(a, f1) f1"), ("def g() = f|;", "none")]),
        (
            OBERON,
            "MODULE M; PROCEDURE P(a, b: INTEGER); BEGIN END P; BEGIN ",
            &[("P(1, |) END M.", "PROCEDURE P(a: INTEGER; b: INTEGER) b: INTEGER")],
        ),
    ];
    for (grammar, start, cases) in cases {
        let mut client = Client::start(grammar);
        for (call, expected) in cases {
            let help = client.ask("signatureHelp", &format!("{start}{call}"));
            let signature = &help["signatures"][0];
            let shown = help["activeParameter"].as_u64().map_or("none".into(), |active| {
                format!(
                    "{} {}",
                    text(&signature["label"]),
                    signature["parameters"][active as usize]["label"].as_str().unwrap_or("")
                )
            });
            assert_eq!(shown, *expected, "{call}");
        }
    }
    let help = rich(CLASSES).ask("signatureHelp", &shapes("class B : A { fn m(): A = self.scale(|); }"));
    let signature = json!({
        "label": "fn scale(x: Int, y: Int): A",
        "parameters": [{ "label": [9, 15] }, { "label": [17, 23] }],
        "documentation": "1. *Scales* it.\n  Twice.",
    });
    assert_eq!(help["signatures"], json!([signature]));
}

#[test]
fn a_name_leads_to_its_type_and_its_implementations() {
    let mut client = Client::start(CLASSES);
    assert_eq!(spans(&client.ask("typeDefinition", &shapes("class B { fn m(p: A): B = |p; }"))), ["1:6-1:7"]);
    assert_eq!(client.ask("typeDefinition", &shapes("class B { fn m(p: Int): B = |p; }")), json!([]));
    let heirs = "class B : A { override fn scale(): A; }\nclass C : B { override fn scale(): A; }\n";
    let found = client
        .ask("implementation", &shapes(&format!("{heirs}class D {{ fn m(p: A): A = p.sc|ale(1, 2); }}")));
    assert_eq!(spans(&found), ["6:26-6:31", "7:26-7:31"]);

    let module = "MODULE M; TYPE T = RECORD f: INTEGER END; VAR v: T; BEGIN |v.f := 1 END M.";
    assert_eq!(spans(&Client::start(OBERON).ask("typeDefinition", module)), ["0:19-0:40"]);
}

#[test]
fn an_import_is_a_link() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lib é.calc"), "").unwrap();
    let mut client = Client::start("calc/imports.ag");
    let at = client.open(&uri(folder.path().join("a.calc")), "import \"none\"; import \"lib é.calc\";");
    let link = json!({ "range": range([0, 22, 0, 34]), "target": uri(folder.path().join("lib é.calc")) });
    assert_eq!(client.request("textDocument/documentLink", at), json!([link]));
}

#[test]
fn what_users_wrote_stays_text_in_markdown() {
    let hover = |client: &mut Client, source: &str| client.ask("hover", source)["contents"].take();
    let used = shapes("class B : A { fn m(): A = self.sc|ale(1, 2); }");
    let markdown =
        "```classes\nfn scale(x: Int, y: Int): A\n```\n\n1\\. \\*Scales\\* it.  \n&nbsp;&nbsp;Twice.";
    assert_eq!(hover(&mut rich(CLASSES), &used), json!({ "kind": "markdown", "value": markdown }));
    let plain = "fn scale(x: Int, y: Int): A\n\n1. *Scales* it.\n  Twice.";
    assert_eq!(hover(&mut Client::start(CLASSES), &used), json!({ "kind": "plaintext", "value": plain }));

    let mut lua = rich(LUA);
    let documented =
        "-- Not this.\n--- Adds [one](two) & <three>.\nlocal function add(a) end\n--- Nor this.\nad|d(1)";
    let expected = "```lua\nlocal function add(a)\n```\n\nAdds \\[one\\](two) \\& \\<three\\>.";
    assert_eq!(hover(&mut lua, documented)["value"], expected);
    assert!(text(&hover(&mut lua, "--- Global.\nfunction g() end |g()")["value"]).ends_with("\n\nGlobal."));
    let fenced = hover(&mut rich("python/python.ag"), "def |f(a='\\n```'):\n    '''Doc.'''\n");
    assert_eq!(fenced["value"], "````python\ndef f(a='\\n```')\n````\n\nDoc.");
}

#[test]
fn a_completion_has_the_kind_detail_and_documentation_of_its_declaration() {
    let item = |client: &mut Client, source: &str, label: &str| {
        let items = client.ask("completion", source);
        let item = items.as_array().unwrap().iter().find(|it| it["label"] == label).expect(label);
        json!([item["kind"], item["detail"], item["documentation"]["value"]])
    };
    let mut lua = rich(LUA);
    let source =
        "--- Adds.\nlocal function add(a) end\nlocal n = 1\n--- Opens.\nfunction Box:open() end\n::top::\n";
    assert_eq!(item(&mut lua, &format!("{source}|"), "add"), json!([3, "local function add(a)", "Adds."]));
    assert_eq!(item(&mut lua, &format!("{source}x = |"), "n"), json!([6, "local n: number", null]));
    assert_eq!(
        item(&mut lua, &format!("{source}Box:|"), "open"),
        json!([2, "function Box:open()", "Opens."])
    );
    assert_eq!(item(&mut lua, &format!("{source}goto |"), "top"), json!([18, "label top", null]));
    let member = item(&mut rich(CLASSES), &shapes("class B : A { fn m(): A = self.s|(); }"), "scale");
    assert_eq!((&member[0], &member[1]), (&json!(2), &json!("fn scale(x: Int, y: Int): A")));
}

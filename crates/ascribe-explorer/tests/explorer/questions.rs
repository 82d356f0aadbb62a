//! The questions of the page, asked of a session.

use crate::fixture;
use ascribe_explorer::{Refusal, Session};
use serde_json::{Value as Json, json};

pub(crate) struct Page(pub(crate) Session);

impl Page {
    fn new(grammar: &str, text: &str) -> Page {
        Page(Session::new(ascribe::Workspace::new(&fixture(grammar)), "text", text, |_| None).unwrap())
    }

    pub(crate) fn try_ask(&mut self, question: &str, body: Json) -> Result<Json, Refusal> {
        self.0.answer(question, body.to_string().as_bytes())
    }

    pub(crate) fn ask(&mut self, question: &str, body: Json) -> Json {
        self.try_ask(question, body).unwrap()
    }

    pub(crate) fn watched(&mut self) -> Json {
        self.ask("open", json!({}))["report"]["watched"].take()
    }
}

/// The fields of each element, parted by spaces.
fn listed(array: &Json, fields: &[&str]) -> Vec<String> {
    let word = |it: &Json| it.as_str().map_or_else(|| it.to_string(), str::to_owned);
    let line = |it: &Json| fields.iter().map(|field| word(&it[field])).collect::<Vec<_>>().join(" ");
    array.as_array().unwrap().iter().map(line).collect()
}

#[test]
fn an_edit_lights_up_the_path_to_the_root() {
    let mut page = Page::new("dag/shared.ag", "((a*b)+(a*2))");
    let watched = page.watched();
    let report = page.ask("edit", json!({"range": [10, 11], "text": "7", "watched": watched}));
    let ran = ["dag Expr.Sum 1:1", "dag Expr.Product 1:8", "dag Expr.Constant 1:11"];
    assert_eq!(listed(&report["ran"], &["name", "kind", "place"]), ran);
    assert_eq!(report["work"]["executed"], 3);
    let why = page.ask("explain", json!({"instance": report["watched"]}));
    let steps = listed(&why["steps"], &["place", "ran"]).join(", ");
    assert_eq!(steps, "1:1 false, 1:1 true, 1:2 false, 1:8 true, 1:3 false, 1:5 false, 1:9 false, 1:11 true");
}

#[test]
fn only_the_arguments_that_ran_light_up() {
    let mut page = Page::new("calc/calc.ag", "def f(x) = x + y;");
    page.ask("edit", json!({"range": [15, 16], "text": "z"}));
    let node = page.ask("tree", json!({"offset": 13}))["picked"].take();
    let mut ran = |name: &str| {
        page.ask("apply", json!({"node": node, "name": "lookup", "arguments": [name]}))["ran"].take()
    };
    assert_eq!([ran("x"), ran("z")], [false, true]);
}

#[test]
fn equal_parts_of_a_shared_value_are_one_vertex() {
    let mut page = Page::new("dag/shared.ag", "((a*b)+(a*2))");
    let instance = page.watched();
    let dag = page.ask("explain", json!({"instance": instance}))["dag"].take();
    let vertices =
        ["Plus  [1,2]", "Times  [3,4]", "Times  [3,5]", r#"Var "a" []"#, r#"Var "b" []"#, r#"Con "2" []"#];
    assert_eq!(listed(&dag, &["name", "data", "edges"]), vertices);
}

#[test]
fn offsets_count_utf16_and_split_no_character() {
    let mut page = Page::new("calc/calc.ag", "# 🙂é\r\ndef f() = 1;");
    let report = page.ask("edit", json!({"range": [16, 17], "text": "g"}));
    assert_eq!(listed(&report["diagnostics"], &["code", "range", "place"]), ["undefined [16,17] 2:11"]);
    for range in [[3, 3], [5, 4], [0, 99]] {
        let refusal = page.try_ask("edit", json!({"range": range, "text": ""}));
        assert!(matches!(refusal, Err(Refusal::Wrong(_))), "{range:?}");
    }
    assert_eq!(page.ask("open", json!({}))["text"], "# 🙂é\ndef f() = g;");
}

#[test]
fn wrong_questions_are_refused() {
    let mut page = Page::new("calc/calc.ag", "");
    page.ask("edit", json!({"version": 0, "text": "def"}));
    assert_eq!(page.try_ask("tree", json!({"version": 0})), Err(Refusal::Stale));
    assert_eq!(page.try_ask("save", json!({})), Err(Refusal::Unknown));
    for (question, body) in
        [("attributes", json!({"node": 999})), ("explain", json!({"instance": 999})), ("tokens", json!([]))]
    {
        assert!(matches!(page.try_ask(question, body), Err(Refusal::Wrong(_))), "{question}");
    }
}

#[test]
fn answers_stay_small_in_a_long_or_deep_text() {
    let long: String = (0..5000).map(|it| format!("def f{it}(x) = x + {it};\n")).collect();
    for (grammar, text, offset) in
        [("calc/calc.ag", long, 60_000), ("binary/synthesized.ag", "10".repeat(1000), 0)]
    {
        let mut page = Page::new(grammar, &text);
        let (instance, tree) = (page.watched(), page.ask("tree", json!({"offset": offset})));
        let rows = tree["rows"].as_array().unwrap();
        assert!(rows.len() < 80 && rows.iter().any(|row| row["id"] == tree["picked"]), "{grammar}");
        assert!(page.ask("explain", json!({"instance": instance})).to_string().len() < 20_000, "{grammar}");
    }
}

#[test]
fn the_picked_value_outlives_many_edits() {
    let mut page = Page::new("calc/calc.ag", "def f() = 1 + 2;\n");
    let node = page.ask("tree", json!({"offset": 12}))["picked"].take();
    let mut watched =
        page.ask("apply", json!({"node": node, "name": "constant", "arguments": []}))["id"].take();
    // Enough garbage for the engine to start afresh, which renews every node.
    let mut length = 0;
    for round in 0..30 {
        let text: String = (0..400).map(|it| format!("def g{round}_{it}() = {it} * {round};")).collect();
        let edit = json!({"range": [0, length], "text": if round % 2 == 0 { &text } else { "" }, "watched": watched});
        length = edit["text"].as_str().unwrap().len();
        watched = page.ask("edit", edit)["watched"].take();
    }
    let why = page.ask("explain", json!({"instance": watched}));
    assert_eq!(listed(&why["steps"], &["name", "value"])[0], "constant 3");
}

#[test]
fn other_documents_are_read_when_an_equation_asks() {
    let read = |path: &str| (path == "lib.calc").then(|| ("def g() = 1;".to_owned(), ascribe::Role::Resting));
    let mut page = Page(
        Session::new(
            ascribe::Workspace::new(&fixture("calc/imports.ag")),
            "main.calc",
            "def f() = g();",
            read,
        )
        .unwrap(),
    );
    assert_eq!(page.ask("open", json!({}))["report"]["diagnosticCount"], 1);
    assert_eq!(
        page.ask("edit", json!({"range": [0, 0], "text": "import \"lib.calc\";"}))["diagnosticCount"],
        0
    );
}

#[test]
fn a_question_for_another_session_is_stale() {
    let [mut old, mut new] = ["1", "0"].map(|text| Page::new("binary/binary.ag", text));
    let revision = old.ask("status", json!({}));
    assert_eq!(revision["version"], new.ask("status", json!({}))["version"]);
    assert!(old.try_ask("tree", revision.clone()).is_ok());
    assert_eq!(new.try_ask("tree", revision), Err(Refusal::Stale));
}

#[test]
fn a_page_that_resumes_learns_the_last_edit() {
    let mut page = Page::new("binary/binary.ag", "10");
    let watched = page.watched();
    let report = page.ask("edit", json!({"text": "11", "typedAt": 7, "watched": watched}));
    let opened = page.ask("open", json!({"resume": true}));
    assert_eq!([&opened["original"], &opened["typedAt"]], [&json!("10"), &json!(7)]);
    assert!(report["ranCount"] != 0 && opened["report"]["ran"] == report["ran"]);
    assert_eq!(page.ask("open", json!({}))["report"]["ranCount"], 0);
    page.ask("edit", json!({"text": "1"}));
    assert!(page.ask("open", json!({}))["typedAt"].as_u64() > Some(7));
}

#[test]
fn errors_and_the_caret_come_before_many_warnings() {
    let mut page = Page::new("lua/lua.ag", &("print(q)\n".repeat(600) + "x = ="));
    let mut ranked =
        |question| listed(&page.ask("diagnostics", question)["diagnostics"], &["severity", "place"]);
    let all = ranked(json!({"caret": 98, "count": 4}));
    assert_eq!(all, ["warning 11:7", "error 601:5", "warning 12:7", "warning 10:7"]);
    let in_view = ranked(json!({"caret": 0, "count": 9, "range": [5391, 9999]}));
    assert_eq!(in_view, ["error 601:5", "warning 600:7"]);
}

#[test]
fn the_picked_value_waits_for_its_node() {
    let mut page = Page::new("calc/calc.ag", "def f(x) = f(x);");
    let node = page.ask("tree", json!({"offset": 13}))["picked"].take();
    let watched = page.ask("apply", json!({"node": node, "name": "lookup", "arguments": ["x"]}))["id"].take();
    let mut found = json!({"instance": watched});
    let mut seen = Vec::new();
    for (range, text) in
        [([13, 14], ""), ([0, 0], "#🙂\n"), ([17, 17], " "), ([18, 18], "1"), ([18, 19], "y")]
    {
        let edit = json!({"range": range, "text": text, "watched": found["instance"], "bookmark": found["bookmark"]});
        found = page.ask("edit", edit)["found"].take();
        let why = page.try_ask("explain", json!({"instance": found["instance"]}));
        seen.push(why.map_or("-".into(), |why| listed(&why["steps"], &["name", "kind", "place"]).remove(0)));
    }
    assert_eq!(seen, ["-", "-", "-", r#"lookup("x") Expr.Number 2:15"#, r#"lookup("x") Expr.Use 2:15"#]);

    found["bookmark"]["starts"] = json!([usize::MAX, 3]);
    found["change"] = json!({"range": [9, 2], "length": usize::MAX});
    assert_eq!(page.ask("find", found)["bookmark"]["name"], "lookup");
}

#[test]
fn the_workspace_is_above_the_roots() {
    let mut workspace = ascribe::Workspace::new(&fixture("protobuf/protobuf.ag"));
    workspace.open("a.proto", "message A {}").unwrap();
    let mut page = Page(Session::new(workspace, "b.proto", "message B {}", |_| None).unwrap());
    let tree = page.ask("tree", json!({}));
    assert_eq!(tree["rows"][0]["kind"], "File");
    let tree = page.ask("tree", json!({"node": tree["picked"], "open": [tree["above"]]}));
    assert_eq!(listed(&tree["rows"], &["label", "kind"]), [" workspace", "a.proto File", "b.proto File"]);
}

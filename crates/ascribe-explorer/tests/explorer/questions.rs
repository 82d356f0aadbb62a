//! The questions of the page, asked of a session.

use crate::fixture;
use ascribe_explorer::{Refusal, Session};
use serde_json::{Value as Json, json};

struct Page(Session);

impl Page {
    fn new(grammar: &str, text: &str) -> Page {
        Page(Session::new(ascribe::Workspace::new(&fixture(grammar)), "text", text, |_| None).unwrap())
    }

    fn try_ask(&mut self, question: &str, body: Json) -> Result<Json, Refusal> {
        self.0.answer(question, body.to_string().as_bytes())
    }

    fn ask(&mut self, question: &str, body: Json) -> Json {
        self.try_ask(question, body).unwrap()
    }

    fn watched(&mut self) -> Json {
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

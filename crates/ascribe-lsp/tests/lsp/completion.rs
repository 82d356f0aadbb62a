//! Completion, mostly in text that is half typed.

use crate::support::*;

/// Each case is a text, and words that are offered at its mark or, after `!`, are not.
fn check(grammar: &str, cases: &[(impl AsRef<str>, &str)]) {
    let mut client = Client::start(grammar);
    let wrong = cases.iter().filter_map(|(source, words)| {
        let labels = list(&client.ask("completion", source.as_ref()), |item| text(&item["label"]));
        let is_right =
            |word: &str| labels.iter().any(|it| it == word.trim_start_matches('!')) != word.starts_with('!');
        let holds = if words.is_empty() { labels.is_empty() } else { words.split(' ').all(is_right) };
        (!holds).then(|| format!("{:?} should give {words}, not {}", source.as_ref(), labels.join(" ")))
    });
    let wrong = Vec::from_iter(wrong);
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn lua() {
    check(
        LUA,
        &[
            ("|", "local function print !end !nil"),
            ("local count = 1\ncou|", "count print while !cou"),
            ("local a = 1\n|\nlocal b = 2", "a !b"),
            ("local a = 1\nlocal b = |", "a nil function !b !while"),
            ("g = 1\nlocal function f(p)\n  local q\n  |\nend\nlocal z", "f g p q end !z"),
            ("function f(p)\n  local q = 1\n  |", "p q end"),
            ("function f(p) | end", "p"),
            ("function f(p) end |", "f !p !end"),
            ("for i = 1, 2 do print(|) end", "i true"),
            ("local a; print(a, |", "a"),
            ("local format; x = for|", "format"),
            ("local a; if a |", "then and !a"),
            ("local a; if a th|", "then !a"),
            ("local t = { size = 1 }; t.used = 2; print(t.|)", "size used !t !print"),
            ("local t = { size = 1 }; t.si|", "size !t"),
            ("local p|", "function !print"),
            ("local x <|", "const close !print"),
            ("x = 1 -- pri|", ""),
            ("x = 'pri|nt'", ""),
            ("x = 1|", ""),
        ],
    );
}

#[test]
fn calc() {
    check(
        CALC,
        &[
            ("def f(a) = a; |", "def !f"),
            ("def f(a) = a; de|", "def !f"),
            ("def f(a) = a * |;\ndef g(b) = b;", "a f g !b !def"),
            ("def f(a) = g(|\ndef g(b) = b;", "a f !b"),
            ("def f(alpha) = al|", "alpha f"),
            ("def f(a) = |;", "a f"),
            ("def f(a) = a |", ""),
        ],
    );
}

#[test]
fn oberon0_offers_only_the_roles_that_are_legal() {
    let module = |declarations: &str, body: &str| {
        format!(
            "MODULE M; CONST n = 1; TYPE R = RECORD f: INTEGER END; VAR r: R; {declarations} BEGIN {body} END M."
        )
    };
    check(
        OBERON,
        &[
            (module("x: |;", ""), "R INTEGER ARRAY RECORD !n !r !Write"),
            (module("x: IN|;", ""), "INTEGER !TRUE"),
            (module("x: ARRAY | OF R;", ""), "n !r !R"),
            (module("", "|"), "r Write IF WHILE !R !INTEGER"),
            (module("", "r.f := |"), "n r TRUE !R !Write !IF"),
            (module("", "r.|"), "f !r !n"),
            (module("", "r.f := 1; Wr|"), "Write WriteLn"),
            (module("PROCEDURE P(a: INTEGER); BEGIN a := | END P; PROCEDURE Q; END Q;", ""), "a r !Q"),
        ],
    );
}

#[test]
fn an_item_replaces_what_was_typed() {
    let items = Client::start(OBERON).ask("completion", "MODULE M; VAR x: BOO|L; END M.");
    let expected = serde_json::json!({
        "label": "BOOLEAN",
        "kind": 6,
        "detail": "type",
        "textEdit": { "range": range([0, 17, 0, 20]), "newText": "BOOLEAN" },
    });
    assert_eq!(items[0], expected);
}

#[test]
fn early_checks_offer_only_names_of_a_type_that_fits() {
    let early = ascribe::Grammar::load(fixture("assign/assign.ag")).unwrap().early_checks().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let grammar = folder.path().join("early.ag");
    std::fs::write(&grammar, early.text).unwrap();
    let program = |statement| format!("var i: int; var r: real; var b: bool; {statement}");
    check(
        grammar.to_str().unwrap(),
        &[
            (program("i := i + |;"), "i !r !b"),
            (program("b := r < |"), "r !i !b"),
            (program("r := |"), "r !i"),
            (program("|"), "i r b"),
        ],
    );
}

#[test]
fn lua_offers_methods_and_labels_and_no_variables_there() {
    let start = "local v; Box = { size = 1 }; function Box:open() end; Box.shut = function() end\n::top:: ";
    let cases = [
        ("Box:|", "open shut !size !v !print !end"),
        ("Box:|\nprint(v)", "open !v"),
        ("Box:op|()", "open !v"),
        ("Box:open(|)", "v !open"),
        ("goto |", "top !v !print"),
        ("do goto t| end ::below::", "top below !v"),
        ("function f() goto | end", ""),
    ];
    check(LUA, &cases.map(|(rest, words)| (format!("{start}{rest}"), words)));
}

fn written(folder: &tempfile::TempDir, rest: &str) -> String {
    let path = folder.path().join("g.ag");
    std::fs::write(&path, format!(r"grammar g; token ID = /[a-z]+/; skip S = /\s+/; {rest}")).unwrap();
    path.to_string_lossy().into_owned()
}

#[test]
fn an_empty_file_has_completions() {
    let folder = tempfile::tempdir().unwrap();
    let colours = r#"Ref -> n:ID; editor { completion = all; }"#;
    for rest in [
        r#"inh all: Set<Str> on * = {"red", "green"}; M -> r:Ref;"#,
        r#"inh all: Set<Str> on Ref; M -> refs:Ref* { refs.all = refs.map(|it| it.n.text).to_set() + {"red", "green"}; }"#,
    ] {
        let mut client = Client::start(written(&folder, &format!("{rest} {colours}")));
        for source in ["|", "\n |\n"] {
            assert_eq!(
                list(&client.ask("completion", source), |it| text(&it["label"])),
                ["green", "red"],
                "{rest}"
            );
        }
    }
}

#[test]
fn a_keyword_of_several_tokens_is_completed_from_its_start() {
    let folder = tempfile::tempdir().unwrap();
    let mut client = Client::start(written(
        &folder,
        r#"File -> items:Item*; Item -> ("entity" | "read-only" | "@view") ID ";";"#,
    ));
    for (source, expected) in [
        ("read-o|", "read-only 0:0-0:6"),
        ("entity a; read-|", "read-only 0:10-0:15"),
        ("@vi|", "@view 0:0-0:3"),
        ("@|", "@view 0:0-0:1"),
    ] {
        let shown =
            |it: &serde_json::Value| format!("{} {}", text(&it["label"]), span(&it["textEdit"]["range"]));
        assert_eq!(list(&client.ask("completion", source), shown), [expected]);
    }
}

#[test]
fn a_keyword_is_not_offered_where_it_would_be_a_name() {
    let folder = tempfile::tempdir().unwrap();
    for name in [r#"Name -> t:(ID | "to" | "go");"#, r#"Name.Plain -> ID; Name.To -> "to"; Name.Go -> "go";"#]
    {
        let rest = format!(
            r#"File -> items:Item*; Item.Go -> "go" Name "to" Name ";"; Item.Set -> Name "=" Name ";"; {name}"#
        );
        check(
            &written(&folder, &rest),
            &[("|", "go !to"), ("go |", ""), ("go a |", "to !go"), ("a = t|;", "")],
        );
    }
    check("python/python.ag", &[("x = ma|", "max !match"), ("ma|", "match")]);
}

#[test]
fn classes_offers_what_each_place_needs() {
    let cases = [
        ("= a.m(|);", "a self !m !S"),
        ("= |;", "a !S"),
        ("= a.|", "m !a"),
        ("; fn n(): |;", "S !a"),
        ("; fn |(): S;", ""),
    ];
    check(
        "classes/classes.ag",
        &cases.map(|(rest, words)| (format!("class S {{ fn m(a: S): S {rest} }}"), words)),
    );
}

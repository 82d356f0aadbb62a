//! The fixes that checks offer.

use crate::support::*;
use ascribe::Grammar;

/// Each fix of each diagnostic, as its title and the text that it gives.
fn fixed(session: &Session) -> Vec<String> {
    let snapshot = session.workspace.snapshot();
    let fixes = snapshot.fixes(session.document, &snapshot.diagnostics(session.document).unwrap()).unwrap();
    let apply = |fix: ascribe::Fix| {
        let mut text = snapshot.text(session.document).unwrap();
        fix.edits.into_iter().rev().for_each(|it| text.replace(it.range, &it.text));
        format!("{}: {text}", fix.title)
    };
    fixes.into_iter().flatten().map(apply).collect()
}

#[test]
fn a_fix_replaces_inserts_and_deletes() {
    let grammar = grammar(
        r#"File -> items:Item* {
            for item in items check item.name.text != "x" else error "x" at item: "x"
                fix "{n}" for n in [1, 2, 3]: replace item.name with "y{n}", delete item.size when n != 2
                fix "wrap": insert ")" after item, insert "(" before item
                fix "drop": delete item
                fix "overlaps": delete item, delete item.name
                fix "fails": replace item with "{div(1, 0)}"
                fix "has nothing to do": delete items.get(9);
        }
        Item -> name:NAME size:NUMBER? ";";"#,
    );
    assert_eq!(
        fixed(&Session::new(&grammar, "a;\n  x 1;\nb;")),
        ["1: a;\n  y1 ;\nb;", "3: a;\n  y3 ;\nb;", "wrap: a;\n  (x 1;)\nb;", "drop: a;\nb;"]
    );
    let two = fixed(&Session::new(&grammar, "x; x;"));
    assert_eq!([&two[0], &two[3], &two[4], &two[7]], ["1: y1; x;", "drop:  x;", "1: x; y1;", "drop: x; "]);
}

#[test]
fn an_undefined_name_offers_the_nearest_visible_one() {
    let lua = Session::new(&fixture("lua/lua.ag"), "do local cuant end local count; prnt(cuont, z, faraway)");
    assert_eq!(
        fixed(&lua),
        [
            "Change to `print`: do local cuant end local count; print(cuont, z, faraway)",
            "Change to `count`: do local cuant end local count; prnt(count, z, faraway)"
        ]
    );
    let python = Session::new(&fixture("python/python.ag"), "def f(length):\n    return lenght\n");
    assert_eq!(fixed(&python), ["Change to `length`: def f(length):\n    return length\n"]);
}

#[test]
fn a_fix_costs_nothing_until_it_is_asked_for() {
    let check = r#"syn names: Set<Str> on File; syn first: Str on File;
        File -> items:Item* { names = items.map(|it| it.name.text).to_set(); first = names.first() ?? ""; }
        Item -> name:NAME { check name.text != "x" else error "x": "x""#;
    let [plain, fixing] = ["", r#" fix "f": replace name with root.first"#].map(|fix| {
        let mut session = Session::new(&grammar(&format!("{check}{fix}; }}")), "x c");
        let cold = session.work(|it| _ = it.diagnostics());
        (cold, session.keystroke("c", "b"), session)
    });
    assert_eq!((plain.0, plain.1), (fixing.0, fixing.1));
    let mut session = fixing.2;
    assert_eq!(fixed(&session), ["f: b b"]);
    session.replace("b", "a");
    assert_eq!(fixed(&session), ["f: a a"]);
}

#[test]
fn asking_for_fixes_leaves_a_changed_document_outdated() {
    let mut session = Session::new(&fixture("classes/classes.ag"), "class B : Shape {}");
    let other = session.workspace.open("other", "class Shape {}").unwrap();
    assert!(session.diagnostics().is_empty());
    session.workspace.edit(other, 10..11, "").unwrap();
    let snapshot = session.workspace.snapshot();
    assert_eq!(snapshot.editor().fixes(session.document, 12..12).unwrap()[0].1[0].title, "Change to `Shap`");
    assert!(snapshot.outdated_documents().unwrap().contains(&session.document));
    assert!(snapshot.editor().fixes(session.document, 0..5).unwrap().is_empty());
}

#[test]
fn wrong_fixes_are_refused_and_their_words_stay_names() {
    for (rest, expected) in [
        (
            r#"File -> a:NAME { check false else error "e": "" fix "f": remove a; }"#,
            "`replace`, `insert` or `delete`",
        ),
        (r#"File -> a:NAME { check false else error "e": "" fix "f": delete a.text; }"#, "a node or a token"),
        (
            r#"File -> a:NAME { check false else error "e": "" fix "f": insert "" at a; }"#,
            "`before` or `after`",
        ),
        (
            r#"File -> a:NAME { check false else error "e": "" fix "f" for x in [1]: delete a fix "{x}": delete a; }"#,
            "`x`",
        ),
        ("File -> NAME; suppress line = /(/;", "invalid regular expression"),
        ("File -> NAME; syn a: File on File = self; editor { lookup = a; }", "needs one parameter"),
    ] {
        let error = Grammar::loader().load_source("g.ag", &source(rest)).unwrap_err();
        assert!(error.to_string().contains(expected), "{rest}: {error}");
    }
    let words = grammar(
        r#"suppress -> fix:NAME with:NAME { let deprecated = with;
            check false else hint "h" deprecated at deprecated: fix.text fix fix.text: replace with with fix.text; }"#,
    );
    assert_eq!(fixed(&Session::new(&words, "a b")), ["a: a a"]);
}

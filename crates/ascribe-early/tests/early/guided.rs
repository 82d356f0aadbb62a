//! Conditions that decide between productions.

use ascribe::{Grammar, Workspace};

use crate::{diagnostics, fixture, load};

fn guided(source: &str) -> Grammar {
    load(Grammar::loader().guided(true), source)
}

fn code(workspace: &Workspace) -> String {
    let (snapshot, document) = (workspace.snapshot(), workspace.document("test").unwrap());
    assert_eq!(*snapshot.diagnostics(document).unwrap(), []);
    let code = workspace.grammar().attribute("code").unwrap().typed::<Vec<String>>().unwrap();
    snapshot.get(snapshot.root(document).unwrap(), &code).unwrap().join(", ")
}

fn compile(grammar: &Grammar, text: &str) -> String {
    let mut workspace = Workspace::new(grammar);
    workspace.open("test", text).unwrap();
    code(&workspace)
}

#[test]
fn the_indexed_mode_is_taken_exactly_if_the_sizes_fit() {
    let source = fixture("instructions/instructions.ag");
    let grammar = guided(&source);
    for (width, fitting) in [("byte", 1), ("word", 2), ("long", 4), ("quad", 8)] {
        for scale in 0..10 {
            let expected = match scale == fitting {
                true => format!("use r1, use r2, load {width} indexed {scale}"),
                false => format!("use r1, const {scale}, use r2, mul, add, load {width} plain"),
            };
            assert_eq!(compile(&grammar, &format!("indir {width} + r1 * {scale} r2;")), expected);
        }
    }
    let unguided = diagnostics(&load(Grammar::loader(), &source), "indir word + r1 * 4 r2;");
    assert_eq!(unguided, ["11 + r1 * 4 r2: size: the index is scaled for a long, not a word"]);
}

#[test]
fn nested_loads_decide_for_themselves_and_edits_decide_anew() {
    let mut workspace = Workspace::new(&guided(&fixture("instructions/instructions.ag")));
    let document = workspace.open("test", "indir long + indir byte + r1 * 4 r2 * 4 r3;").unwrap();
    let inner = "use r1, const 4, use r2, mul, add, load byte plain";
    assert_eq!(code(&workspace), format!("{inner}, use r3, load long indexed 4"));
    workspace.edit(document, 19..23, "long").unwrap();
    assert_eq!(code(&workspace), "use r1, use r2, load long indexed 4, use r3, load long indexed 4");
}

#[test]
fn a_declaration_decides_between_two_reductions_under_left_recursion() {
    let grammar = guided(
        r#"grammar names; allow conflicts; token NAME = /[a-z]/; skip SPACE = /\s+/;
        inh types: Set<Str> on *;
        syn code: List<Str> on *;
        Top -> names:NAME* ":" body:Words { body.types = names.map(|it| it.text).to_set(); }
        Words.More -> rest:Words word:Word { code = rest.code + word.code; }
        Words.One -> word:Word;
        Word.Type -> name:NAME { check name.text in types else error "type": ""; code = ["type"]; }
        Word.Value -> name:NAME { code = ["value"]; }"#,
    );
    assert_eq!(compile(&grammar, "a b: c a d b"), "value, type, value, type");
}

#[test]
fn broken_and_deep_text_is_parsed() {
    let grammar = guided(&fixture("instructions/instructions.ag"));
    let found = diagnostics(&grammar, "indir word + r1 * 4 r2; indir long +;");
    assert!(found.len() == 1 && found[0].contains("syntax"), "{found:?}");
    let deep = format!("{}r1;", "indir word + r1 * 4 ".repeat(5000));
    assert_eq!(diagnostics(&grammar, &deep), [""; 0]);
}

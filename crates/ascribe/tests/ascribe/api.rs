//! Handles, typed values, host functions and wrong calls.

use crate::support::{Session, fixture, grammar, source};
use ascribe::{Error, Grammar, Opaque, Position, Text, Value, View, Workspace};
use std::collections::{BTreeMap, BTreeSet};

fn is_invalid<T>(result: Result<T, Error>, part: &str) -> bool {
    matches!(result, Err(Error::Invalid(message)) if message.contains(part))
}

#[test]
fn a_wrong_edit_leaves_the_document_as_it_was() {
    let mut session = Session::new(&fixture("calc/calc.ag"), "# é\ndef f() = g;");
    let snapshot = session.workspace.snapshot();
    assert!(is_invalid(session.workspace.edit(session.document, 3..4, "x"), "splits a character at byte 3"));
    assert!(is_invalid(session.workspace.edit(session.document, 5..99, "x"), "5..99"));
    assert!(is_invalid(
        session.workspace.edit(session.document, std::ops::Range { start: 2, end: 1 }, ""),
        "2..1"
    ));
    assert!(matches!(
        session.workspace.edit(session.document, 0..0, &" ".repeat(64 << 20)),
        Err(Error::Limit(_))
    ));
    assert_eq!(snapshot.text(session.document).unwrap().to_string(), "# é\ndef f() = g;");
    assert_eq!(session.diagnostics(), ["undefined g"]);
}

#[test]
fn handles_from_elsewhere_are_refused() {
    let calc = fixture("calc/calc.ag");
    let (mut one, other) = (Session::new(&calc, "def f() = 1;"), Session::new(&calc, "def f() = 1;"));
    let snapshot = one.workspace.snapshot();
    let (root, number) =
        (snapshot.root(one.document).unwrap(), snapshot.nodes_at(one.document, 10).unwrap()[0]);
    assert!(is_invalid(other.workspace.snapshot().info(root), "not from this snapshot"));
    assert!(is_invalid(snapshot.root(other.document), "not open"));
    assert!(is_invalid(
        snapshot.value(root, &fixture("calc/calc.ag").attribute("names").unwrap(), &[]),
        "another grammar"
    ));
    assert!(is_invalid(snapshot.value(root, &calc.attribute("target").unwrap(), &[]), "is not on `Program`"));
    assert!(is_invalid(
        snapshot.value(root, &calc.attribute("defined").unwrap(), &[Value::new(&1).unwrap()]),
        "(Str)"
    ));
    assert!(is_invalid(one.workspace.open("./main", ""), "already open"));
    one.replace("1", "a");
    assert_eq!(snapshot.info(root), Err(Error::Cancelled));
    assert_eq!(one.workspace.snapshot().info(root).unwrap().range, 0..12);
    assert!(is_invalid(one.workspace.snapshot().info(number), "not from this snapshot"));
}

#[test]
fn values_come_as_rust_types_or_views() {
    let grammar = grammar(
        r#"record Point { x: Int, label: Str? } enum Shape { Dot, Box(Rat) }
           syn all: (Point, Set<Str>, Map<Int, List<Bool>>) on File; syn shape: Shape on File;
           syn times(factor: Int, text: Str): Int on File;
           File -> name:NAME {
               all = (Point { x: 1, label: none }, {name.text}, {2: [true]});
               shape = Shape.Box(1 / 2);
               times(factor, text) = factor * text.len();
           }"#,
    );
    let session = Session::new(&grammar, "word");
    let snapshot = session.workspace.snapshot();
    let (root, attribute) =
        (snapshot.root(session.document).unwrap(), |name| grammar.attribute(name).unwrap());
    let all = attribute("all")
        .typed::<((i64, Option<String>), BTreeSet<String>, BTreeMap<i64, Vec<bool>>)>()
        .unwrap();
    assert_eq!(snapshot.get(root, &all), Ok(((1, None), ["word".into()].into(), [(2, vec![true])].into())));
    assert!(is_invalid(attribute("all").typed::<i64>(), "`all` gives (Point, "));
    let times = attribute("times").typed_with::<i64, (i64, String)>().unwrap();
    assert_eq!(snapshot.get_with(root, &times, &(3, "ab".into())), Ok(6));
    let shape = snapshot.value(root, &attribute("shape"), &[]).unwrap();
    let View::Variant(name, payload) = shape.view() else { panic!("{shape:?}") };
    assert_eq!((name.as_str(), payload[0].view()), ("Box", View::Number("1/2".into())));
    assert_eq!(attribute("shape").parse(&snapshot.json(&shape).unwrap()), Ok(shape));
    assert!(is_invalid(attribute("times").parse("1.5"), "no value of type Int"));
}

#[test]
fn host_functions_pass_opaque_values_and_are_checked_at_load() {
    let text = source(
        "extern type Word; extern fn wrap(text: Str): Word; extern fn size(word: Word): 1..3;
         syn length: Int on File; File -> name:NAME { length = size(wrap(name.text)); }",
    );
    let loader = Grammar::loader().function("wrap", |(text,): (String,)| {
        if text == "bad" { Err("a bad word".into()) } else { Ok(Opaque(text.into_bytes())) }
    });
    let refusal = |loader: &ascribe::Loader| {
        loader.load_source("test.ag", &text).unwrap_err().problems()[0].message.clone()
    };
    assert_eq!(refusal(&loader), "the host supplies no function `size`");
    assert!(
        refusal(&loader.clone().function("size", |(_,): (Opaque<u8>,)| Ok(1)))
            .starts_with("`size` takes (Word)")
    );
    assert!(
        refusal(&loader.clone().function("size", |(_,): (Opaque<Vec<u8>>,)| Ok(true)))
            .starts_with("`size` gives 1..3")
    );

    let loader = loader.function("size", |(word,): (Opaque<Vec<u8>>,)| Ok(word.0.len() as i64));
    let mut session = Session::new(&loader.load_source("test.ag", &text).unwrap(), "ab");
    assert_eq!(session.json("length").unwrap(), "2");
    session.replace("ab", "bad");
    assert!(
        session
            .json("length")
            .unwrap_err()
            .to_string()
            .starts_with("a bad word, in the equation for `length`")
    );
    session.replace("bad", "long");
    assert!(session.json("length").unwrap_err().to_string().contains("outside its declared range"));
}

#[test]
fn a_load_error_shows_its_place_and_line() {
    let error =
        Grammar::loader().load_source("a.ag", "grammar a;\nFile -> thing:Thing;").unwrap_err().to_string();
    assert!(error.starts_with("a.ag:2:15: error: ") && error.contains("| File -> thing:Thing;"), "{error}");
}

#[test]
fn setting_the_text_reparses_only_what_differs() {
    let text = crate::support::calc_program(300);
    let mut workspace = Workspace::new(&fixture("calc/calc.ag"));
    let document = workspace.open("a.calc", &text).unwrap();
    let (before, new) = (workspace.counters(), text.replace("(b, 150)", "(b, é150)"));
    workspace.set_text(document, &new).unwrap();
    assert_eq!(workspace.text(document).unwrap().to_string(), new);
    assert!((workspace.counters() - before).reparsed_bytes < 200);
}

#[test]
fn lines_end_in_three_ways_and_columns_count_characters() {
    let text = Text::new("a\r\né𝄞b\rc\n");
    let at = |line, column| Position { line, column };
    assert_eq!([text.position(9), text.position(11), text.position(99)], [at(2, 3), at(3, 1), at(4, 1)]);
    assert_eq!([text.offset(at(2, 4)), text.offset(at(2, 5)), text.offset(at(5, 1))], [Some(10), None, None]);
    assert_eq!((text.line(1), text.to_utf16(9), text.offset_of_utf16(6)), (Some(0..1), 6, 9));
}

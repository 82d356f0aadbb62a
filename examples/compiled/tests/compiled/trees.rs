//! Grammars over texts.

use crate::inputs;
use crate::support::{Engine, HERE, fixture, for_texts, own_grammar, same};
use ascribe::compiled::{Data, Extern, Int, Outcome, Str};
use ascribe::{Grammar, Opaque, Value};
use ascribe_compiled_example::{assign, binary, blocks, brigade, lua, shared, values};

#[test]
fn the_papers_examples_have_their_values() {
    assert_eq!(binary::value(&binary::parse("1101.01")).unwrap().to_string(), "53/4");
    let listing = brigade::listing(&brigade::parse("((a*b)+(a*b))")).unwrap();
    assert_eq!(listing.to_json().unwrap(), r#"["var a","var b","times 1 2","plus 3 3"]"#);
}

#[test]
fn binary_numbers() {
    for_texts(&fixture("binary/binary.ag"), inputs::binary, |text, engine| {
        let all = binary::evaluate(&binary::parse(text));
        same!(engine, all, value);
        engine.reports(&all.diagnostics);
    });
}

#[test]
fn dags() {
    for_texts(
        &fixture("dag/brigade.ag"),
        |it| inputs::expression(it, 8),
        |text, engine| {
            engine.agrees_on("listing", &[], &brigade::listing(&brigade::parse(text)));
        },
    );
    for_texts(
        &fixture("dag/shared.ag"),
        |it| inputs::expression(it, 5),
        |text, engine| {
            let all = shared::evaluate(&shared::parse(text));
            same!(engine, all, dag listing);
        },
    );
}

#[test]
fn typed_assignments() {
    for_texts(&fixture("assign/assign.ag"), inputs::assign, |text, engine| {
        engine.reports(&assign::diagnostics(&assign::parse(text)));
    });
}

#[test]
fn lua_samples() {
    let paths = std::fs::read_dir(format!("{HERE}/../../fixtures/lua/samples")).unwrap().flatten();
    let mut samples: Vec<String> = paths.filter_map(|it| std::fs::read_to_string(it.path()).ok()).collect();
    samples.sort();
    for_texts(
        &fixture("lua/lua.ag"),
        |it| samples[it.usize(..samples.len())].clone(),
        |text, engine| {
            let tree = lua::parse(text);
            let all = lua::evaluate(&tree);
            same!(engine, all, globals);
            engine.reports(&all.diagnostics);
        },
    );
}

#[test]
fn lists_collections_and_checks() {
    for_texts(
        &own_grammar(Grammar::loader(), "blocks.ag"),
        |it| inputs::block(it, 3),
        |text, engine| {
            let tree = blocks::parse(text);
            let all = blocks::evaluate(&tree);
            same!(engine, all, total order free log uses last_values);
            engine.reports(&all.diagnostics);
            assert_eq!((blocks::log(&tree), blocks::diagnostics(&tree)), (all.log, all.diagnostics));
            engine.agrees_on("scaled", &[Value::new(&3i64).unwrap()], &blocks::scaled(&tree, &Int::new(3)));
        },
    );
}

struct Handles;

impl values::Host for Handles {
    fn open(&self, name: &Str) -> Outcome<Extern> {
        Ok(Extern::new(name.as_str().len()))
    }

    fn width(&self, handle: &Extern) -> Outcome<Int> {
        Ok(Int::new(*handle.downcast::<usize>().unwrap() as i64))
    }
}

#[test]
fn every_kind_of_value() {
    let loader = Grammar::loader()
        .function("open", |(name,): (String,)| Ok(Opaque(name.len())))
        .function("width", |(handle,): (Opaque<usize>,)| Ok(handle.0 as i64));
    let successes = std::cell::Cell::new([0; 4]);
    for_texts(&own_grammar(loader, "values.ag"), inputs::row, |text, engine| {
        let all = values::evaluate(&Handles, &values::parse(text));
        same!(engine, all, ints strs arithmetic quotients strings lists folds sets maps looked_up conversions);
        same!(engine, all, shapes terms shown hosted marks failing parse);
        let mut counts = successes.get();
        let are_values =
            [all.quotients.is_ok(), all.looked_up.is_ok(), all.conversions.is_ok(), all.failing.is_ok()];
        counts.iter_mut().zip(are_values).for_each(|(count, is_value)| *count += usize::from(is_value));
        successes.set(counts);
    });
    assert!(successes.get().iter().all(|count| (10..290).contains(count)), "{successes:?}");
}

#[test]
fn deep_trees_and_values_fit_the_stack() {
    let text = format!("{}a{}", "(".repeat(50_000), "+b)".repeat(50_000));
    assert_eq!(shared::dag(&shared::parse(&text)), shared::dag(&shared::parse(&text)));
    let text = format!("var i: int; var b: bool; i := b{};", " + i".repeat(100_000));
    assert_eq!(assign::diagnostics(&assign::parse(&text)).len(), 100_001);
    let zeros = "0".repeat(100_000) + "1";
    Engine::open(&fixture("binary/binary.ag"), &zeros).agrees_on(
        "value",
        &[],
        &binary::value(&binary::parse(&zeros)),
    );
}

//! A stranger's program, which `cargo xtask package` builds with `panic = "abort"`.

use ascribe::{Error, Grammar, Workspace};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const STOPS: &str = r#"grammar stops; token WORD = /[a-z]+/; skip SPACE = /\s+/;
    syn round: Int on File; syn long(n: Int): Int on File; syn depth(n: Int): Int on File;
    File -> words:WORD* {
        round = root.round;
        long(n) = range(0, 1000000).sum(|it| it) + long(n + 1);
        depth(n) = if n == 0 { 0 } else { depth(n - 1) + 1 };
    }"#;

fn main() -> Result<()> {
    let grammar = Grammar::load("../language/grammar.ag")?;
    let mut workspace = Workspace::new(&grammar);
    let document = workspace.open("a.starter", "let a = 1 + 2;")?;
    workspace.edit(document, 12..13, "41")?;
    let snapshot = workspace.snapshot();
    let values = snapshot.value(snapshot.root(document)?, &grammar.attribute("values")?, &[])?;

    let own: serde_json::Value = serde_json::from_str(r#"{"b":1.50,"a":1}"#)?;
    assert_eq!(own.to_string(), r#"{"a":1,"b":1.5}"#, "a feature of serde_json is on");
    stop_questions()?;
    postpone_closures()?;
    println!("{}", snapshot.json(&values)?);
    Ok(())
}

/// A thaw, a postponed execution and a cancellation each give a question up.
fn stop_questions() -> Result<()> {
    let grammar = Grammar::loader().load_source("stops.ag", STOPS)?;
    let mut workspace = Workspace::new(&grammar);
    let document = workspace.open("a", "a")?;
    workspace.freeze(1);
    let snapshot = workspace.snapshot();
    let root = snapshot.root(document)?;
    assert!(matches!(snapshot.value(root, &grammar.attribute("round")?, &[]), Err(Error::Evaluation(_))));
    assert_eq!(
        snapshot.get_with(root, &grammar.attribute("depth")?.typed_with::<i64, (i64,)>()?, &(5000,))?,
        5000
    );

    let long = grammar.attribute("long")?.typed_with::<i64, (i64,)>()?;
    let before = workspace.counters().executed;
    let question = std::thread::spawn(move || snapshot.get_with(root, &long, &(0,)));
    while workspace.counters().executed == before {
        std::thread::yield_now();
    }
    workspace.edit(document, 0..0, "b ")?;
    assert_eq!(question.join().ok(), Some(Err(Error::Cancelled)));
    Ok(())
}

fn postpone_closures() -> Result<()> {
    use ascribe::trees::rowan::{GreenNode, SyntaxKind};
    let mut schema = ascribe::trees::Schema::new();
    let depth = schema.declare_with::<u32, u32>("depth");
    schema.define(depth, move |context, node, &n| {
        Ok(if n == 0 { 0 } else { context.get_with(node, depth, n - 1)? + 1 })
    });
    let mut workspace = ascribe::trees::Workspace::new(schema)?;
    let document = workspace.open(&GreenNode::new(SyntaxKind(0), []));
    let snapshot = workspace.snapshot();
    assert_eq!(snapshot.get_with(snapshot.root(document)?, depth, 5000)?, 5000);
    Ok(())
}

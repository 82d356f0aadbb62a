//! Attributes over the trees of a parser written by hand, with no grammar file.

use ascribe::trees::rowan::{GreenNode, GreenNodeBuilder, SyntaxKind};
use ascribe::trees::{Schema, Stop, Workspace};

const SPACE: SyntaxKind = SyntaxKind(0);
const ATOM: SyntaxKind = SyntaxKind(1);
const BRACKET: SyntaxKind = SyntaxKind(2);
const LIST: SyntaxKind = SyntaxKind(3);

/// Parses `(+ 1 (* 2 3))` from scratch, and closes what is left open.
fn parse(mut text: &str) -> GreenNode {
    let (mut builder, mut depth) = (GreenNodeBuilder::new(), 0);
    builder.start_node(LIST);
    while let Some(first) = text.chars().next() {
        let (token, rest) =
            text.split_at(text.find(['(', ')', ' ']).unwrap_or(text.len()).max(first.len_utf8()));
        if first == '(' {
            builder.start_node(LIST);
            depth += 1;
        }
        builder.token(
            match first {
                ' ' => SPACE,
                '(' | ')' => BRACKET,
                _ => ATOM,
            },
            token,
        );
        if first == ')' && depth > 0 {
            builder.finish_node();
            depth -= 1;
        }
        text = rest;
    }
    (0..=depth).for_each(|_| builder.finish_node());
    builder.finish()
}

fn main() -> Result<(), ascribe::Error> {
    let mut schema = Schema::new();
    schema.trivia([SPACE]);
    let value = schema.declare::<i64>("value");
    schema.define(value, move |context, node, ()| {
        let atoms: Vec<_> =
            context.tokens(node).into_iter().filter(|it| it.0 == ATOM).map(|it| it.1).collect();
        let mut operands: Vec<i64> = atoms.iter().filter_map(|atom| atom.parse().ok()).collect();
        for child in context.children(node) {
            operands.push(context.get(child, value)?);
        }
        match atoms.first() {
            Some(&"*") => Ok(operands.iter().product()),
            Some(&"+") | None => Ok(operands.iter().sum()),
            Some(other) => Err(Stop::new(format!("`{other}` is no operator"))),
        }
    });

    let mut workspace = Workspace::new(schema)?;
    let document = workspace.open(&parse(""));
    // The last text changes one product, so the other keeps its value.
    for (text, expected, executions) in [("(+ (* 2 3) (* 4 5))", 26, 4), ("(+ (* 2 3)   (* 4 6))", 30, 3)] {
        let before = workspace.counters();
        workspace.update(document, &parse(text))?;
        let snapshot = workspace.snapshot();
        let found = snapshot.get(snapshot.root(document)?, value)?;
        let executed = (workspace.counters() - before).executed;
        println!("{text} = {found}, after {executed} executions");
        assert_eq!((found, executed), (expected, executions));
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}

//! What an attribute that is memoised per subtree may not do, and other mistakes.

use super::lisp::{self, Lisp, parse};
use ascribe::trees::{Attribute, Context, Gathered, Input, Node, Schema, Sources, Stop, Workspace};
use ascribe::{Document, Error};

#[derive(Clone, Copy)]
struct Others {
    document: Document,
    root: Node,
    input: Input<u8>,
    parent: Attribute<bool>,
}

/// The error of an attribute per subtree that does something, through a reader that tries to recover from it.
fn error_of(deed: fn(&mut Context<'_, '_>, Node, Others) -> Option<Node>) -> String {
    let (mut schema, others) = (Schema::new(), std::sync::Arc::new(std::sync::OnceLock::new()));
    let (shared, reader) = (schema.declare("shared"), schema.declare("reader"));
    let (input, parent, known) = (schema.input(0), schema.declare("has_parent"), others.clone());
    schema.define(parent, |context, node, ()| Ok(context.parent(node).is_some()));
    schema.define(shared, move |context, node, ()| Ok(vec![deed(context, node, *known.get().unwrap())]));
    schema.per_subtree(shared);
    schema.define(reader, move |context, node, ()| Ok(context.get(node, shared).is_ok()));
    let mut workspace = Workspace::new(schema).unwrap();
    let document = workspace.open(&parse("(a)"));
    let root = workspace.snapshot().root(document).unwrap();
    others.get_or_init(|| Others { document, root, input, parent });
    match workspace.snapshot().get(root, reader) {
        Err(Error::Evaluation(message)) => message.replace(" is evaluated per subtree, but", ""),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_misuse_of_per_subtree_is_an_error() {
    assert_eq!(error_of(|context, node, _| context.parent(node)), "`shared` asks for the parent of a node");
    assert_eq!(
        error_of(|context, node, others| context.get(node, others.parent).ok().and(None)),
        "`has_parent` asks for the parent of a node"
    );
    assert_eq!(error_of(|context, node, _| context.children(node).pop()), "`shared` its value holds a node");
    assert_eq!(
        error_of(|context, _, others| context.children(others.root).pop()),
        "`shared` uses a node from outside the subtree"
    );
    assert_eq!(
        error_of(|context, _, others| context.input(others.input, &()).ok().and(None)),
        "`shared` reads an input"
    );
    assert_eq!(
        error_of(|context, _, others| context.root(others.document)),
        "`shared` asks for the root of a document"
    );
    assert_eq!(
        error_of(|context, node, _| context.document(node).and(None)),
        "`shared` asks for the document of a node"
    );
    assert_eq!(
        error_of(|context, node, _| context.syntax::<Lisp>(node).ok().and(None)),
        "`shared` asks for a syntax node, which has trivia"
    );
}

#[test]
fn a_node_is_refused_in_an_argument_in_an_input_and_far_into_a_value() {
    let mut schema = Schema::new();
    let is_same = schema.declare_with::<bool, (String, Option<Node>)>("is_same");
    schema.define(is_same, |_, node, argument| Ok(argument.1 == Some(node)));
    schema.per_subtree(is_same);
    let (long, reader, input) = (schema.declare("long"), schema.declare("reader"), schema.input(None));
    schema.define(long, |_, node, ()| Ok((vec![0; 5000], node)));
    schema.per_subtree(long);
    schema.define(reader, move |context, node, ()| {
        context.get(node, long).map(|it| context.children(it.1).len())
    });
    let mut workspace = Workspace::new(schema).unwrap();
    let document = workspace.open(&parse("a"));
    let snapshot = workspace.snapshot();
    let root = snapshot.root(document).unwrap();

    assert_eq!(snapshot.get_with(root, is_same, ("Node".into(), None)), Ok(false));
    let message = "`is_same` is evaluated per subtree, but its argument holds a node";
    assert_eq!(
        snapshot.get_with(root, is_same, (String::new(), Some(root))),
        Err(Error::Evaluation(message.into()))
    );
    let message = "`reader` uses a node that an attribute evaluated per subtree gave it";
    assert_eq!(snapshot.get(root, reader), Err(Error::Evaluation(message.into())));
    let message = "an input holds a node, which an edit may end: give it a document";
    assert_eq!(workspace.set_input(input, (), Some(root)), Err(Error::Invalid(message.into())));
    let message = "an attribute or input is from another schema";
    assert_eq!(workspace.set_input(Schema::new().input(0), (), 1), Err(Error::Invalid(message.into())));
}

#[test]
fn a_gathered_attribute_fails_as_its_first_contribution_does() {
    let mut schema = Schema::new();
    let (all, count) = (schema.declare::<Gathered<usize>>("all"), schema.declare::<usize>("count"));
    schema.define(count, move |context, node, ()| Ok(context.get(node, all)?.len()));
    schema.gather(all, Sources::children([lisp::USE]), move |context, node| {
        match context.tokens(node)[0].1 {
            "a" => Ok(vec![1]),
            "count" => context.parent(node).map(|parent| context.get(parent, count)).into_iter().collect(),
            other => Err(Stop::new(other)),
        }
    });
    let mut workspace = Workspace::new(schema).unwrap();
    let mut count = |first: &str, second: &str| {
        let document = workspace.open(&parse(&["", first, second, ""].join(&" a ".repeat(100))));
        let snapshot = workspace.snapshot();
        snapshot.get(snapshot.root(document).unwrap(), count)
    };
    assert_eq!(count("a", "a"), Ok(302));
    assert_eq!(count("x", "y"), Err(Error::Evaluation("x".into())));
    let message = "these instances depend on one another in a cycle: `count`, `all`";
    assert_eq!(count("count", "y"), Err(Error::Evaluation(message.into())));
}

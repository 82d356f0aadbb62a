//! One comparison of a snapshot with the plain evaluator on a fresh parse.

use crate::{Attribute, Document, Error, Node, Role, Snapshot};
use ascribe_eval::Host;
use ascribe_grammar::model::{Type, Variable};
use ascribe_plain::{Plain, Project};
use ascribe_value::Value;
use fastrand::Rng;

/// Compares the trees, about that share of the values, and mostly the diagnostics.
pub(super) fn with_plain(
    snapshot: &Snapshot,
    documents: &[Document],
    texts: &[(&str, &str)],
    share: f64,
    rng: &mut Rng,
    context: &str,
) {
    let compiled = &snapshot.grammar.0;
    let is_library = |it: &(&Document, &(&str, &str))| snapshot.role(*it.0) == Ok(Role::Library);
    let project = Project {
        inputs: snapshot.ask(|evaluator| Ok(evaluator.runtime.inputs.clone())).unwrap(),
        libraries: documents.iter().zip(texts).filter(is_library).map(|it| it.1.0.to_owned()).collect(),
    };
    let mut plain =
        Plain::new(&compiled.program, &compiled.syntax, texts.iter().copied()).in_project(project);
    if let Some(node) = snapshot.workspace().unwrap() {
        let attributes =
            snapshot.attributes(node).unwrap().into_iter().filter(|it| it.parameters().is_empty());
        for attribute in attributes.filter(|_| rng.f64() < share) {
            let expected = plain.workspace().unwrap();
            value(snapshot, node, &attribute, &[], plain.json(expected, attribute.id), context);
        }
    }
    for (&document, &(path, text)) in documents.iter().zip(texts) {
        assert_eq!(snapshot.text(document).unwrap().to_string(), text, "{context}");
        let (nodes, expected_nodes) = (preorder(snapshot, document), plain.nodes(path));
        assert_eq!(nodes.len(), expected_nodes.len(), "{context}");
        let mut demands = Vec::new();
        for (&node, expected) in nodes.iter().zip(expected_nodes) {
            let (info, place) =
                (snapshot.info(node).unwrap(), plain.places().describe(&Value::Node(expected)));
            assert_eq!((&info.kind, &info.range), (&place.kind, &place.range), "{context}");
            if rng.f64() < share {
                for attribute in snapshot.attributes(node).unwrap() {
                    let parameters = attribute.declared().parameters.iter();
                    let arguments: Option<Vec<_>> =
                        parameters.map(|it| argument(&it.ty, text, rng)).collect();
                    demands.extend(arguments.map(|arguments| (node, expected, attribute, arguments)));
                }
            }
        }
        rng.shuffle(&mut demands);
        let diagnostics_at = (rng.u8(..4) > 0).then(|| if rng.bool() { 0 } else { demands.len() });
        for index in 0..=demands.len() {
            if diagnostics_at == Some(index) {
                diagnostics(snapshot, document, &mut plain, path, context);
            }
            if let Some((node, expected, attribute, arguments)) = demands.get(index) {
                let outcome = plain.attribute(*expected, attribute.id, arguments);
                let expected = plain.show(outcome, &attribute.declared().ty);
                value(snapshot, *node, attribute, arguments, expected, context);
            }
        }
    }
}

/// A word of the text, a small number or a truth value.
fn argument(ty: &Type, text: &str, rng: &mut Rng) -> Option<Value> {
    match ty {
        Type::Str => {
            let words: Vec<_> =
                text.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
            rng.choice(words).map(Value::str)
        }
        Type::Int => Some(Value::Int(rng.i64(0..4))),
        Type::Bool => Some(Value::Bool(rng.bool())),
        _ => None,
    }
}

fn preorder(snapshot: &Snapshot, document: Document) -> Vec<Node> {
    let (mut nodes, mut pending) = (Vec::new(), vec![snapshot.root(document).unwrap()]);
    while let Some(node) = pending.pop() {
        nodes.push(node);
        pending.extend(snapshot.children(node).unwrap().iter().rev().filter_map(|child| child.node));
    }
    nodes
}

fn value(
    snapshot: &Snapshot,
    node: Node,
    attribute: &Attribute,
    arguments: &[Value],
    expected: Result<String, String>,
    context: &str,
) {
    let typed = |(raw, it): (&Value, &Variable)| {
        crate::Value::typed(&snapshot.grammar, &it.ty, raw.clone(), node.epoch)
    };
    let given: Vec<_> = arguments.iter().zip(&attribute.declared().parameters).map(typed).collect();
    let found = snapshot.value(node, attribute, &given).and_then(|value| snapshot.json(&value));
    let agrees = match (&found, &expected) {
        (Ok(found), Ok(expected)) => found == expected,
        (Err(Error::Unknown), Err(expected)) => expected == "unknown",
        // The engine goes on to name the nodes.
        (Err(Error::Evaluation(found)), Err(expected)) => found.starts_with(expected),
        _ => false,
    };
    assert!(
        agrees,
        "`{}`{arguments:?} of {:?} is {found:?}, not {expected:?}; {context}",
        attribute.name(),
        snapshot.info(node)
    );
}

fn diagnostics(snapshot: &Snapshot, document: Document, plain: &mut Plain<'_>, path: &str, context: &str) {
    let found = snapshot.diagnostics(document).unwrap();
    assert!(found.is_sorted_by_key(|it| it.range().start), "{context}");
    let found = found.iter().map(|it| {
        let related = it.related().iter().filter(|_| it.code() != "evaluation");
        let related = related.map(|it| {
            (snapshot.path(it.document).unwrap(), it.range.start, it.range.end, it.message.clone())
        });
        let range = it.range();
        (
            range.start,
            range.end,
            it.severity(),
            it.code().to_owned(),
            it.message().to_owned(),
            related.collect(),
        )
    });
    let expected = plain.diagnostics(path).into_iter().map(|it| {
        let related =
            it.related.into_iter().map(|(at, message)| (at.path, at.range.start, at.range.end, message));
        let range = it.location.range;
        (
            range.start,
            range.end,
            ascribe_runtime::severity_of(it.severity),
            it.code,
            it.message,
            related.collect::<Vec<_>>(),
        )
    });
    let (mut found, mut expected): (Vec<_>, Vec<_>) = (found.collect(), expected.collect());
    found.sort();
    expected.sort();
    assert!(
        found == expected,
        "extra {:?}, missing {:?}; {context}",
        odd(&found, &expected),
        odd(&expected, &found)
    );
}

fn odd<'a, T: PartialEq>(these: &'a [T], those: &[T]) -> Option<&'a T> {
    these.iter().find(|it| !those.contains(it))
}

//! A live workspace against a fresh one and against the parser's own tree, on seeded edits.

use super::lisp::{self, COMMENT, Lisp, Names, parse};
use ascribe::trees::rowan::{GreenNode, GreenToken, SyntaxKind, SyntaxNode};
use ascribe::trees::{Node, Snapshot};
use ascribe::{Document, Error};
use fastrand::Rng;
use std::fmt::Write;

fn item(rng: &mut Rng, depth: u32) -> String {
    match rng.u8(..if depth == 0 { 16 } else { 20 }) {
        0..=7 => format!("n{}", rng.u8(..30)),
        8..=11 => format!("N{}", rng.u8(..30)),
        12..=15 => [",", "!", "#a#", "\"n1\""][rng.usize(..4)].into(),
        kind => {
            let count = if rng.u8(..20) == 0 { rng.usize(55..80) } else { rng.usize(..8) };
            let inner = items(rng, count, depth - 1);
            if kind < 18 { format!("({inner})") } else { format!("[{inner}]") }
        }
    }
}

fn items(rng: &mut Rng, count: usize, depth: u32) -> String {
    (0..count).map(|_| item(rng, depth) + if rng.u8(..8) == 0 { "" } else { " " }).collect()
}

/// All that is known about a document, with ranges in place of nodes.
fn report(snapshot: &Snapshot, names: Names, document: Document, byte: usize) -> String {
    let range = |node: Node| snapshot.range(node).unwrap();
    let (mut text, root) = (String::new(), snapshot.root(document).unwrap());
    for (node, targets) in snapshot.get(root, names.uses).unwrap().iter() {
        writeln!(text, "{:?} {:?}", range(*node), Vec::from_iter(targets.iter().copied().map(range)))
            .unwrap();
    }
    for node in snapshot.nodes_at(document, byte).unwrap() {
        let groups = snapshot.get(node, names.groups).unwrap();
        let groups = Vec::from_iter(groups.iter().map(|&(len, last)| (len, last.map(range))));
        let lists = [names.undefined, names.words].map(|it| snapshot.get(node, it));
        writeln!(text, "{:?} {groups:?} {lists:?} {:?}", range(node), snapshot.get(node, names.twins))
            .unwrap();
    }
    text
}

fn compare_with_parser(snapshot: &Snapshot, names: Names, document: Document, tree: &GreenNode, byte: usize) {
    let (root, own) = (snapshot.root(document).unwrap(), SyntaxNode::<Lisp>::new_root(tree.clone()));
    assert!(snapshot.syntax::<Lisp>(root).unwrap().green() == &**tree);
    let words = own.descendants().filter(|it| it.kind() == lisp::USE).map(|it| it.to_string());
    assert!(snapshot.get(root, names.words).unwrap().iter().cloned().eq(words));
    for node in snapshot.nodes_at(document, byte).unwrap() {
        let syntax = snapshot.syntax::<Lisp>(node).unwrap();
        assert_eq!(snapshot.find(document, &syntax), Ok(Some(node)));
        let children = snapshot.children(node).unwrap().into_iter().map(Node::kind);
        assert!(children.eq(syntax.children().map(|it| it.kind()).filter(|&kind| kind != COMMENT)));
        if node.kind() == lisp::USE {
            assert_eq!(snapshot.range(node), Ok(syntax.text_range().into()));
        }
    }
}

#[test]
fn live_answers_equal_fresh_ones() {
    let seeds = std::env::var("ASCRIBE_SEEDS").map_or(8, |it| it.parse().unwrap());
    for seed in 0..seeds {
        let (rng, (mut live, names)) = (&mut Rng::with_seed(seed), lisp::workspace());
        // No chunks, about as many parts as need them, one level of them, and two.
        let mut texts = [
            items(rng, [10, 70, 200, 900][seed as usize % 4], 2 - u32::from(seed % 4 == 3)),
            items(rng, 70, 1),
        ];
        let mut documents = texts.each_ref().map(|text| live.open(&parse(text)));
        let (mut builtin, mut is_imported) = (String::new(), false);
        for step in 0..40 {
            let which = usize::from(rng.u8(..5) == 0);
            let text = &mut texts[which];
            let start = rng.usize(..=text.len());
            let most = [0, 0, 1, 3, 10, 300][rng.usize(..6)];
            let range = start..text.len().min(start + rng.usize(..=most));
            let inserted = match rng.u8(..12) {
                0 => ["(", ")", "[", "\"", "#"][rng.usize(..5)].into(),
                1 | 2 => [" ", "!", "1"][rng.usize(..3)].into(),
                3 => items(rng, 60, 0),
                4 | 5 => String::new(),
                _ => item(rng, 2) + " ",
            };
            text.replace_range(range.clone(), &inserted);
            match rng.u8(..20) {
                0 => {
                    live.close(documents[which]).unwrap();
                    (documents[which], is_imported) = (live.open(&parse(text)), false);
                }
                1 | 2 => {
                    text.insert_str(rng.usize(..=text.len()), " N1 ");
                    live.update(documents[which], &parse(text)).unwrap();
                }
                3..=7 => live.update(documents[which], &parse(text)).unwrap(),
                _ => live.edit(documents[which], range, &parse(text)).unwrap(),
            }
            if rng.u8(..5) == 0 {
                live.set_input(names.is_builtin, builtin, false).unwrap();
                (builtin, is_imported) = (format!("n{}", rng.u8(..30)), rng.u8(..4) > 0);
                live.set_input(names.is_builtin, builtin.clone(), true).unwrap();
                live.set_input(names.import, documents[0], is_imported.then_some(documents[1])).unwrap();
            }
            if rng.u8(..4) == 0 {
                continue;
            }

            let (trees, (mut fresh, its_names)) = (texts.each_ref().map(|it| parse(it)), lisp::workspace());
            let opened = trees.each_ref().map(|tree| fresh.open(tree));
            fresh.set_input(its_names.is_builtin, builtin.clone(), !builtin.is_empty()).unwrap();
            fresh.set_input(its_names.import, opened[0], is_imported.then_some(opened[1])).unwrap();
            let byte = if rng.bool() { start } else { rng.usize(..=texts[0].len()) };
            compare_with_parser(&live.snapshot(), names, documents[which], &trees[which], byte);
            let expected = report(&fresh.snapshot(), its_names, opened[0], byte);
            assert!(
                report(&live.snapshot(), names, documents[0], byte) == expected,
                "seed {seed}, step {step}"
            );
        }
    }
}

#[test]
fn an_edit_that_regroups_distant_text_is_noticed() {
    let (mut workspace, names) = lisp::workspace();
    let document = workspace.open(&parse(r#"(a) (b "c) (d" e) (f)"#));
    let mut undefined = |range, text: &str| {
        workspace.edit(document, range, &parse(text)).unwrap();
        let snapshot = workspace.snapshot();
        format!("{:?}", snapshot.get(snapshot.root(document).unwrap(), names.undefined).unwrap())
    };
    assert_eq!(undefined(0..0, r#"(a) (b "c) (d" e) (f)"#), r#"["a", "b", "e", "f"]"#);
    assert_eq!(undefined(2..2, r#"(a") (b "c) (d" e) (f)"#), r#"["a", "c", "d"]"#);
}

#[test]
fn an_edit_takes_the_callers_word_and_an_update_does_not() {
    let (mut workspace, _) = lisp::workspace();
    let (document, tree) = (workspace.open(&parse("(a) (b) (c)")), parse("(x) (y) (z)"));
    let text =
        |snapshot: Snapshot| snapshot.syntax::<Lisp>(snapshot.root(document).unwrap()).unwrap().to_string();
    workspace.edit(document, 5..6, &tree).unwrap();
    assert_eq!(text(workspace.snapshot()), "(a) (y) (c)");
    workspace.update(document, &tree).unwrap();
    assert_eq!(text(workspace.snapshot()), "(x) (y) (z)");
}

#[test]
fn an_update_sees_a_difference_that_takes_no_room() {
    let node = |kind, children: Vec<_>| GreenNode::new(SyntaxKind(kind), children);
    let tree = |before, after| {
        let inner = vec![
            node(before, vec![]).into(),
            GreenToken::new(SyntaxKind(1), "a").into(),
            node(after, vec![]).into(),
        ];
        node(3, vec![node(3, inner).into()])
    };
    let (mut workspace, _) = lisp::workspace();
    let document = workspace.open(&tree(8, 8));
    for tree in [tree(8, 9), tree(9, 9)] {
        workspace.update(document, &tree).unwrap();
        let snapshot = workspace.snapshot();
        assert!(snapshot.syntax::<Lisp>(snapshot.root(document).unwrap()).unwrap().green() == &*tree);
    }
}

#[test]
fn an_equation_cannot_tell_where_chunks_are_cut() {
    let row = |first: usize| (first..200).map(|it| format!("n{it},")).collect::<String>();
    let (mut workspace, names) = lisp::workspace();
    let document = workspace.open(&parse(&format!("(({}))(({}))", row(5), row(0))));
    let twins = |snapshot: Snapshot| snapshot.get(snapshot.root(document).unwrap(), names.twins);
    assert_eq!(twins(workspace.snapshot()), Ok(0));
    let text = format!("(({}))(({}))", row(0), row(0));
    workspace.edit(document, 2..2, &parse(&text)).unwrap();
    assert_eq!(twins(workspace.snapshot()), Ok(1));

    // A byte between a node and a token is in that node, also where the token starts a chunk.
    let document = workspace.open(&parse(&format!(",{}", row(0))));
    for (byte, _) in row(0).match_indices(',') {
        assert_eq!(workspace.snapshot().nodes_at(document, byte + 1).unwrap()[0].kind(), lisp::USE);
    }
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let text = |name| format!("{}{name}", "(a ".repeat(3000));
    let (mut workspace, names) = lisp::workspace();
    let trees = [parse(&text("b")), parse(&text("c")), parse(&text("d"))];
    let document = workspace.open(&trees[0]);
    workspace.edit(document, 9000..9001, &trees[1]).unwrap();
    workspace.update(document, &trees[2]).unwrap();
    let snapshot = workspace.snapshot();
    let words = snapshot.get(snapshot.root(document).unwrap(), names.words).unwrap();
    assert_eq!((words.len(), words.iter().last()), (3001, Some(&"d".to_owned())));
}

#[test]
fn a_wrong_range_or_kind_is_refused() {
    let (mut workspace, _) = lisp::workspace();
    let document = workspace.open(&parse("a b c"));
    let invalid = |message: &str| Err(Error::Invalid(message.into()));
    assert_eq!(
        workspace.edit(document, 4..6, &parse("a b")),
        invalid("4..6 is no range of the old text, of 5 bytes")
    );
    assert_eq!(
        workspace.edit(document, 4..5, &parse("a")),
        invalid("an edit of 4..5 leaves 4 bytes of the old text, but the new tree has only 1")
    );

    let reserved = GreenNode::new(SyntaxKind(4), [GreenNode::new(SyntaxKind(0x7abc), []).into()]);
    let refusal = invalid("a node has the kind 31420, which is reserved: give it another");
    assert_eq!(workspace.update(document, &reserved), refusal);
    let document = workspace.open(&reserved);
    assert_eq!(workspace.snapshot().root(document).map(drop), refusal);
    workspace.update(document, &parse("a")).unwrap();
    assert_eq!(workspace.snapshot().nodes_at(document, 0).unwrap().len(), 2);
}

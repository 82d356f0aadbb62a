//! The front door for trees from another parser.

mod edits;
mod lisp;
mod misuse;
mod work;

use ascribe::Error;
use ascribe::trees::rowan::{GreenNode, GreenToken, NodeOrToken, SyntaxKind};
use ascribe::trees::{Attribute, Schema, Stop, Workspace};
use fastrand::Rng;

const SPACE: SyntaxKind = SyntaxKind(0);
const NUMBER: SyntaxKind = SyntaxKind(1);
const GROUP: SyntaxKind = SyntaxKind(2);

fn number(value: u64) -> GreenNode {
    GreenNode::new(GROUP, [GreenToken::new(NUMBER, &value.to_string()).into()])
}

fn random(depth: u32, rng: &mut Rng) -> GreenNode {
    if depth == 0 {
        return number(rng.u64(..50));
    }
    GreenNode::new(GROUP, (0..rng.usize(1..5)).map(|_| random(depth - 1, rng).into()).collect::<Vec<_>>())
}

/// Changes one place, and shares the rest with the old tree.
fn mutate(green: &GreenNode, rng: &mut Rng) -> GreenNode {
    let at = rng.usize(..=green.children().len());
    match (green.children().nth(at), rng.u8(..10)) {
        (Some(NodeOrToken::Node(child)), 3..) => {
            green.replace_child(at, mutate(&child.to_owned(), rng).into())
        }
        (Some(NodeOrToken::Node(child)), 0) => green.insert_child(0, child.to_owned().into()),
        (Some(_), 1) => green.remove_child(at),
        _ => green.insert_child(at, random(rng.u32(..3), rng).into()),
    }
}

fn unshared(green: &rowan::GreenNodeData, spaced: bool) -> GreenNode {
    let copy = |child| match child {
        NodeOrToken::Node(node) => unshared(node, spaced).into(),
        NodeOrToken::Token(token) => rowan::GreenTokenData::to_owned(token).into(),
    };
    let space = spaced.then(|| GreenToken::new(SPACE, " ").into());
    GreenNode::new(green.kind(), green.children().map(copy).chain(space).collect::<Vec<_>>())
}

/// The sum of the numbers, and that of each number times its depth.
fn expected(green: &rowan::GreenNodeData, depth: u64) -> (u64, u64) {
    let parts = green.children().map(|child| match child {
        NodeOrToken::Node(node) => expected(node, depth + 1),
        NodeOrToken::Token(token) => token.text().parse().map_or((0, 0), |value: u64| (value, value * depth)),
    });
    parts.fold((0, 0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
}

fn sums() -> (Workspace, Attribute<u64>, Attribute<u64, u64>) {
    let mut schema = Schema::new();
    schema.trivia([SPACE]);
    let (depth, sum) = (schema.declare::<u64>("depth"), schema.declare::<u64>("sum"));
    let weighted = schema.declare_with::<u64, u64>("weighted");
    let own =
        |tokens: Vec<(SyntaxKind, &str)>| tokens.iter().map(|it| it.1.parse::<u64>().unwrap()).sum::<u64>();
    schema.define(depth, move |context, node, ()| {
        context.parent(node).map_or(Ok(0), |it| Ok(context.get(it, depth)? + 1))
    });
    schema.define(sum, move |context, node, ()| {
        let below: Result<u64, Stop> =
            context.children(node).into_iter().map(|it| context.get(it, sum)).sum();
        Ok(own(context.tokens(node)) + below?)
    });
    schema.per_subtree(sum);
    schema.define(weighted, move |context, node, &factor| {
        let below = context.children(node).into_iter().map(|it| context.get_with(it, weighted, factor));
        Ok(below.sum::<Result<u64, Stop>>()?
            + factor * own(context.tokens(node)) * context.get(node, depth)?)
    });
    (Workspace::new(schema).unwrap(), sum, weighted)
}

#[test]
fn values_follow_random_changes_whether_or_not_trees_share() {
    for seed in 0..20 {
        let (rng, (mut workspace, sum, weighted)) = (&mut Rng::with_seed(seed), sums());
        let mut tree = random(4, rng);
        let document = workspace.open(&tree);
        for _ in 0..50 {
            tree = mutate(&tree, rng);
            tree = if rng.u8(..4) == 0 { unshared(&mutate(&tree, rng), false) } else { tree };
            workspace.update(document, &tree).unwrap();
            let (snapshot, factor, expected) = (workspace.snapshot(), rng.u64(1..4), expected(&tree, 0));
            let root = snapshot.root(document).unwrap();
            assert_eq!(snapshot.get(root, sum), Ok(expected.0), "seed {seed}");
            assert_eq!(snapshot.get_with(root, weighted, factor), Ok(factor * expected.1), "seed {seed}");
        }
    }
}

#[test]
fn identity_is_recovered_from_a_tree_that_shares_nothing() {
    let row = |values: &[u64]| {
        GreenNode::new(GROUP, values.iter().map(|&it| number(it).into()).collect::<Vec<_>>())
    };
    let (mut workspace, _, weighted) = sums();
    let values: Vec<u64> = (1..=100).collect();
    let document = workspace.open(&row(&values));
    let mut run = |tree: &GreenNode| {
        let before = workspace.counters();
        workspace.update(document, tree).unwrap();
        let snapshot = workspace.snapshot();
        let root = snapshot.root(document).unwrap();
        let last = *snapshot.children(root).unwrap().last().unwrap();
        (snapshot.get_with(root, weighted, 1).unwrap(), (workspace.counters() - before).executed, last)
    };
    let (_, _, last) = run(&row(&values));
    assert_eq!(run(&unshared(&row(&values), true)), (5050, 0, last));
    // The root, and the new node's two attributes.
    assert_eq!(run(&row(&[&values[..50], &[1000], &values[50..]].concat())), (6050, 3, last));
    assert_eq!(workspace.snapshot().range(last), Ok(193..196));
}

#[test]
fn a_cycle_cannot_be_caught_and_a_missing_equation_is_refused() {
    let mut schema = Schema::new();
    let (first, second) = (schema.declare::<u8>("first"), schema.declare::<u8>("second"));
    schema.define(first, move |context, node, ()| Ok(context.get(node, second).unwrap_or(1)));
    schema.define(second, move |context, node, ()| context.get(node, first));
    let mut workspace = Workspace::new(schema).unwrap();
    let document = workspace.open(&number(1));
    let snapshot = workspace.snapshot();
    let error = snapshot.get(snapshot.root(document).unwrap(), first).unwrap_err();
    assert!(error.to_string().ends_with("in a cycle: `first`, `second`"), "{error}");

    let mut schema = Schema::new();
    schema.declare::<u8>("lonely");
    assert_eq!(
        Workspace::new(schema).err(),
        Some(Error::Invalid("the attribute `lonely` has no equation".into()))
    );
}

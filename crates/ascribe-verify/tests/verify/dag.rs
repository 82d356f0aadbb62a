//! Marcelis's properties P1 to P9, on the tables that the DAG fixtures compute.
//!
//! An expression tree is written as its fully parenthesised text here, so the tree of a node is the text
//! that it covers, and what a table stands for is worked out independently of the grammars.

use std::collections::BTreeSet;

use ascribe_eval::Host;
use ascribe_plain::Plain;
use ascribe_value::{NodeRef, Value};
use fastrand::Rng;

use crate::support::{Language, expression, fixture};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Entry {
    Leaf(String),
    Operation(char, usize, usize),
}

/// An `Expr` node of `contracts.ag`.
struct Visit {
    range: std::ops::Range<usize>,
    /// The `term` attribute.
    tree: String,
    before: Vec<Entry>,
    after: Vec<Entry>,
    number: usize,
}

fn number(value: &Value) -> usize {
    let Value::Int(number) = value else { panic!("{value:?}") };
    usize::try_from(*number).unwrap()
}

fn operator(value: &Value) -> char {
    ['+', '*'][value.tag().unwrap() - 2]
}

fn table(value: &Value) -> Vec<Entry> {
    let Value::List(rows) = value else { panic!("{value:?}") };
    let entry = |row: &Value| match row.fields() {
        [Value::Str(text)] => Entry::Leaf(text.to_string()),
        operands => Entry::Operation(operator(row), number(&operands[0]), number(&operands[1])),
    };
    rows.iter().map(entry).collect()
}

fn term(value: &Value) -> String {
    match value.fields() {
        [Value::Str(text)] => text.to_string(),
        operands => format!("({}{}{})", term(&operands[0]), operator(value), term(&operands[1])),
    }
}

fn read(language: &Language, plain: &mut Plain<'_>, node: NodeRef, name: &str) -> Value {
    plain.attribute(node, language.program.model.attribute_named(name).unwrap(), &[]).unwrap()
}

/// Checks a property on the nodes, in preorder, of random expressions.
fn for_all(mut property: impl FnMut(&[Visit], &mut Rng)) {
    let (language, mut random) = (fixture("dag/contracts.ag").load(false), Rng::with_seed(7));
    for _ in 0..150 {
        let text = expression(&mut random, 4);
        let mut plain = language.open(&text);
        let nodes = plain.nodes("main");
        let visit = |&node: &NodeRef| Visit {
            range: plain.places().describe(&Value::Node(node)).range,
            tree: term(&read(&language, &mut plain, node, "term")),
            before: table(&read(&language, &mut plain, node, "table_in")),
            after: table(&read(&language, &mut plain, node, "table_out")),
            number: number(&read(&language, &mut plain, node, "number")),
        };
        let visits: Vec<Visit> = nodes[1..].iter().map(visit).collect();
        assert!(visits.iter().all(|it| it.tree == text[it.range.clone()]));
        property(&visits, &mut random);
    }
}

/// Each node with each node of its subtree.
fn nested(visits: &[Visit]) -> impl Iterator<Item = (&Visit, &Visit)> {
    let pairs = visits.iter().flat_map(|outer| visits.iter().map(move |inner| (inner, outer)));
    pairs
        .filter(|(inner, outer)| outer.range.start <= inner.range.start && inner.range.end <= outer.range.end)
}

/// The tree that row `number` stands for. It panics on an operand that does not point backwards.
fn tree_at(table: &[Entry], number: usize) -> String {
    match &table[number - 1] {
        Entry::Leaf(text) => text.clone(),
        Entry::Operation(operator, left, right) => {
            let earlier = &table[..number - 1];
            format!("({}{operator}{})", tree_at(earlier, *left), tree_at(earlier, *right))
        }
    }
}

fn trees(table: &[Entry]) -> Vec<String> {
    (1..=table.len()).map(|number| tree_at(table, number)).collect()
}

fn set<T: Ord + Clone>(items: &[T]) -> BTreeSet<T> {
    items.iter().cloned().collect()
}

fn subtrees(tree: &str) -> BTreeSet<String> {
    let (mut open, mut found) = (Vec::new(), BTreeSet::new());
    for (at, character) in tree.char_indices() {
        match character {
            '(' => open.push(at),
            ')' => drop(found.insert(tree[open.pop().unwrap()..=at].to_owned())),
            '+' | '*' => {}
            leaf => drop(found.insert(leaf.to_string())),
        }
    }
    found
}

#[test]
fn p1_the_tree_of_a_subtree_is_a_subtree_of_the_tree() {
    for_all(|visits, _| {
        nested(visits).for_each(|(inner, outer)| assert!(subtrees(&outer.tree).contains(&inner.tree)));
    });
}

#[test]
fn p2_the_subtrees_of_a_row_stand_at_or_before_it() {
    for_all(|visits, _| {
        let trees = trees(&visits[0].after);
        for (index, tree) in trees.iter().enumerate() {
            assert!(subtrees(tree).is_subset(&set(&trees[..=index])));
        }
    });
}

#[test]
fn p3_trees_are_distinct_exactly_when_rows_are() {
    let mut outcomes = BTreeSet::new();
    for_all(|visits, random| {
        let mut table = visits[0].after.clone();
        for _ in 0..4 {
            let is_unique = set(&trees(&table)).len() == table.len();
            assert_eq!(is_unique, set(&table).len() == table.len());
            outcomes.insert(is_unique);
            table.push(Entry::Operation('+', random.usize(1..=table.len()), random.usize(1..=table.len())));
        }
    });
    assert_eq!(outcomes.len(), 2);
}

#[test]
fn p4_a_subtree_has_no_later_row() {
    for_all(|visits, _| {
        let trees = trees(&visits[0].after);
        for (index, tree) in trees.iter().enumerate() {
            assert!(subtrees(tree).is_disjoint(&set(&trees[index + 1..])));
        }
    });
}

#[test]
fn p5_a_node_has_no_higher_number_than_those_above_it() {
    for_all(|visits, _| nested(visits).for_each(|(inner, outer)| assert!(inner.number <= outer.number)));
}

#[test]
fn p6_the_last_row_is_the_whole_expression() {
    for_all(|visits, _| assert_eq!(trees(&visits[0].after).last(), Some(&visits[0].tree)));
}

#[test]
fn p7_later_rows_do_not_change_what_a_row_stands_for() {
    for_all(|visits, _| {
        let last = trees(&visits[0].after);
        visits.iter().for_each(|it| assert!(last.starts_with(&trees(&it.after))));
    });
}

#[test]
fn p8_an_operation_on_rows_is_represented_exactly_when_it_is_a_row() {
    for_all(|visits, _| {
        let (table, trees) = (&visits[0].after, trees(&visits[0].after));
        let rows = || (1..).zip(&trees);
        for ((left, first), (right, second)) in rows().flat_map(|left| rows().map(move |right| (left, right)))
        {
            for operator in ['+', '*'] {
                let is_represented = trees.contains(&format!("({first}{operator}{second})"));
                assert_eq!(is_represented, table.contains(&Entry::Operation(operator, left, right)));
            }
        }
    });
}

#[test]
fn p9_a_node_appends_only_subtrees_of_its_own_that_are_new() {
    for_all(|visits, _| {
        for visit in visits {
            let (before, after) = (set(&trees(&visit.before)), trees(&visit.after));
            let added = set(&after[visit.before.len()..]);
            assert_eq!(&before | &added, set(&after));
            assert!(before.is_disjoint(&added));
            assert!(added.is_subset(&subtrees(&visit.tree)));
        }
    });
}

#[test]
fn all_grammars_give_one_table_that_is_acyclic_and_holds_each_subexpression_once() {
    let languages =
        ["brigade", "shared", "contracts"].map(|name| fixture(&format!("dag/{name}.ag")).load(false));
    let mut random = Rng::with_seed(3);
    for _ in 0..300 {
        let text = expression(&mut random, 6);
        let [brigade, shared, contracts] = languages.each_ref().map(|language| {
            let mut plain = language.open(&text);
            let root = plain.nodes("main")[0];
            read(language, &mut plain, root, "listing")
        });
        assert_eq!((&brigade, &brigade), (&shared, &contracts), "{text}");
        let Value::List(lines) = brigade else { panic!("{brigade:?}") };
        let table: Vec<Entry> = lines.iter().map(entry_of_line).collect();
        assert_eq!(set(&trees(&table)), subtrees(&text));
        assert_eq!(table.len(), subtrees(&text).len());
    }
}

fn entry_of_line(line: &Value) -> Entry {
    let Value::Str(line) = line else { panic!("{line:?}") };
    match line.split(' ').collect::<Vec<_>>()[..] {
        ["var", name @ ("a" | "b")] | ["con", name @ "2"] => Entry::Leaf(name.to_owned()),
        ["plus", left, right] => Entry::Operation('+', left.parse().unwrap(), right.parse().unwrap()),
        ["times", left, right] => Entry::Operation('*', left.parse().unwrap(), right.parse().unwrap()),
        _ => panic!("{line}"),
    }
}

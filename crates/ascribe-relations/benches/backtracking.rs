//! Tokuda's Fig. 8: integers for the nodes of a complete binary tree, by the two passes and by backtracking.
//!
//! A node's right child has the node's value, and its left child any of `r`, so that each production offers
//! `r` relations for a value. The last leaf demands the value that backtracking tries first, in its best
//! case, or last, in its worst.

use std::hint::black_box;
use std::time::Duration;

use ascribe::{Grammar, Workspace};
use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};

/// Backtracking is left out where it would try more assignments than this.
const MOST_ATTEMPTS: f64 = 1e7;

fn grammar(relations: usize) -> Grammar {
    let source = format!(
        r#"grammar tree; token N = /[0-9]+/; skip SPACE = /\s+/;
        rel value: 1..{relations} on Tree;
        syn sum: Int on Tree;
        Tree.Pair -> "+" left:Tree right:Tree {{
            relate left.value >= 1 && right.value == value;
            sum = value + left.sum + right.sum;
        }}
        Tree.Free -> N {{ sum = value; }}
        Tree.Fixed -> "=" wanted:N {{ relate value == wanted.text.to_int(); sum = value; }}"#
    );
    Grammar::loader().load_source("tree.ag", &source).unwrap()
}

/// The nodes in preorder, each with its height.
fn heights(height: u32) -> Vec<u32> {
    if height == 0 { vec![0] } else { [vec![height], heights(height - 1).repeat(2)].concat() }
}

/// All leaves differ, so that no subtree shares the result of another.
fn text(heights: &[u32], wanted: usize) -> String {
    let word = |(node, &height): (usize, &u32)| if height > 0 { "+ ".into() } else { format!("{node} ") };
    heights[..heights.len() - 1].iter().enumerate().map(word).chain([format!("= {wanted}")]).collect()
}

/// Parses, solves, and sums the values of all nodes.
fn two_passes(grammar: &Grammar, text: &str) -> (usize, Workspace) {
    let sum = grammar.attribute("sum").unwrap().typed::<i64>().unwrap();
    let mut workspace = Workspace::new(grammar);
    let document = workspace.open("tree", text).unwrap();
    let snapshot = workspace.snapshot();
    (snapshot.get(snapshot.root(document).unwrap(), &sum).unwrap() as usize, workspace)
}

/// Chooses the values of the root and the left children in preorder, and after a failure the latest anew.
fn backtrack(heights: &[u32], relations: usize, wanted: usize) -> usize {
    let (mut values, mut node) = (vec![1; heights.len()], 0);
    loop {
        for (node, &height) in heights.iter().enumerate().skip(node).filter(|it| *it.1 > 0) {
            (values[node + 1], values[node + (1 << height)]) = (1, values[node]);
        }
        if values[heights.len() - 1] == wanted {
            return values.iter().sum();
        }
        let has_choice = |&node: &usize| (node == 0 || heights[node - 1] > 0) && values[node] < relations;
        node = (0..heights.len()).rev().find(has_choice).unwrap();
        values[node] += 1;
    }
}

fn figure_8(criterion: &mut Criterion) {
    for relations in 2..=5 {
        let grammar = grammar(relations);
        for (case, wanted) in [("best", 1), ("worst", relations)] {
            let mut group = criterion.benchmark_group(format!("{case}/r={relations}"));
            for height in 2..=5 {
                let heights = heights(height);
                let text = text(&heights, wanted);
                group.bench_function(BenchmarkId::new("two passes", height), |it| {
                    it.iter(|| two_passes(&grammar, &text))
                });
                if (wanted - 1) as f64 * (relations as f64).powi((1 << height) - 1) <= MOST_ATTEMPTS {
                    assert_eq!(backtrack(&heights, relations, wanted), two_passes(&grammar, &text).0);
                    group.bench_function(BenchmarkId::new("backtracking", height), |it| {
                        it.iter(|| backtrack(black_box(&heights), relations, wanted));
                    });
                }
            }
        }
    }
}

fn growth(criterion: &mut Criterion) {
    let (grammar, mut group) = (grammar(5), criterion.benchmark_group("growth"));
    for heights in [7, 10, 13, 16].map(heights) {
        let text = text(&heights, 5);
        group.bench_function(BenchmarkId::new("nodes", heights.len()), |it| {
            it.iter(|| two_passes(&grammar, &text))
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(600));
    targets = figure_8, growth
}
criterion_main!(benches);

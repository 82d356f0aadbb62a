//! Random systems of relations against trying every assignment, through a stream of edits.

use ascribe::Grammar;
use fastrand::Rng;

use crate::Session;

/// A form with three places, and whether it holds for three values.
type Form = (&'static str, fn(i64, i64, i64) -> bool);

const FORMS: [Form; 9] = [
    ("X == Y", |x, y, _| x == y),
    ("X == Y && Y == Z", |x, y, z| x == y && y == z),
    ("X == Y + 1", |x, y, _| x == y + 1),
    ("X + Y == Z", |x, y, z| x + y == z),
    ("X != Y", |x, y, _| x != y),
    ("X == 1", |x, _, _| x == 1),
    ("X <= Y || Z == 2", |x, y, z| x <= y || z == 2),
    ("[X, Y].any(|it| it > Z)", |x, y, z| x > z || y > z),
    ("X == 2 % Y", |x, y, _| y != 0 && x == 2 % y),
];
const OCCURRENCES: [&str; 6] = ["a", "b", "l.a", "l.b", "r.a", "r.b"];
/// The values of `a: 0..2` and `b: 1..2`.
const ROWS: [[i64; 2]; 6] = [[0, 1], [0, 2], [1, 1], [1, 2], [2, 1], [2, 2]];

/// By the number of children, the forms of a production with the occurrences in their places.
type System = [Vec<(Form, [usize; 3])>; 3];

fn grammar(system: &System, is_unique: bool) -> Grammar {
    let mut text = "grammar random; rel a: 0..2 on T; rel b: 1..2 on T; syn all: List<Int> on T;".to_owned();
    text += if is_unique { "rel unique;\n" } else { "\n" };
    for (arity, relations) in system.iter().enumerate() {
        let children = &["l", "r"][..arity];
        let each = |piece: &str| children.iter().map(|it| piece.replace('_', it)).collect::<String>();
        text += &format!("T.P{arity} -> \"{arity}\"{} {{ all = [a, b]{};\n", each(" _:T"), each(" + _.all"));
        text += &each("relate _.a >= 0;");
        for ((form, _), places) in relations {
            let [x, y, z] = places.map(|it| OCCURRENCES[it]);
            text += &format!("relate {};\n", form.replace('X', x).replace('Y', y).replace('Z', z));
        }
        text += "}\n";
    }
    Grammar::loader().load_source("random.ag", &text).unwrap()
}

/// A tree in preorder, as the number of children of each node.
fn tree(rng: &mut Rng, nodes: usize) -> Vec<usize> {
    match nodes {
        1 => vec![0],
        _ if nodes == 2 || rng.usize(..4) == 0 => [vec![1], tree(rng, nodes - 1)].concat(),
        _ => {
            let left = rng.usize(1..nodes - 1);
            [vec![2], tree(rng, left), tree(rng, nodes - 1 - left)].concat()
        }
    }
}

fn end(tree: &[usize], node: usize) -> usize {
    (0..tree[node]).fold(node + 1, |child, _| end(tree, child))
}

fn children(tree: &[usize], node: usize) -> impl Iterator<Item = usize> {
    (0..tree[node]).map(move |at| if at == 0 { node + 1 } else { end(tree, node + 1) })
}

/// The values of all nodes in preorder, for every solution, in ascending order.
fn solutions(system: &System, tree: &[usize]) -> Vec<Vec<i64>> {
    let assignment = |number: usize| {
        let digits = (0..tree.len() as u32).rev().map(|place| number / ROWS.len().pow(place) % ROWS.len());
        digits.flat_map(|digit| ROWS[digit]).collect::<Vec<_>>()
    };
    let holds_at = |values: &[i64], node: usize| {
        let owners: Vec<_> = [node].into_iter().chain(children(tree, node)).collect();
        system[tree[node]].iter().all(|((_, holds), places)| {
            let [x, y, z] = places.map(|it| values[owners[it / 2] * 2 + it % 2]);
            holds(x, y, z)
        })
    };
    let all = (0..ROWS.len().pow(tree.len() as u32)).map(assignment);
    all.filter(|values| (0..tree.len()).all(|node| holds_at(values, node))).collect()
}

fn text(tree: &[usize]) -> String {
    tree.iter().map(usize::to_string).collect()
}

#[test]
fn verdicts_counts_and_values_agree_with_brute_force() {
    let mut seen = [0; 3];
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let system: System = std::array::from_fn(|arity| {
            let count = rng.usize(1..3 + arity.min(1));
            let relation =
                |_| (FORMS[rng.usize(..FORMS.len())], std::array::from_fn(|_| rng.usize(..2 + 2 * arity)));
            (0..count).map(relation).collect()
        });
        let is_unique = seed % 4 > 0;
        let grammar = grammar(&system, is_unique);
        let mut session = Session::new(&grammar, "0");
        for nodes in [1, 3, 5, 2, 4, 5, 3] {
            let tree = tree(&mut rng, nodes);
            let (expected, context) = (solutions(&system, &tree), format!("seed {seed}, {}", text(&tree)));
            let (values, found) = (session.set(&text(&tree)).get::<Vec<i64>>("all"), session.diagnostics());
            let fresh = Session::new(&grammar, &text(&tree));
            assert_eq!((&values, &found), (&fresh.get("all"), &fresh.diagnostics()), "{context}");
            assert_eq!(values.is_some_and(|it| expected.contains(&it)), !expected.is_empty(), "{context}");
            seen[expected.len().min(2)] += 1;
            match expected.len() {
                0 => {
                    let subtree = |node| &tree[node..end(&tree, node)];
                    let fails = |node: &usize| solutions(&system, subtree(*node)).is_empty();
                    let smallest =
                        (0..nodes).filter(fails).filter(|&it| !children(&tree, it).any(|it| fails(&it)));
                    let smallest: Vec<_> =
                        smallest.map(|it| format!("{}: no-solution", text(subtree(it)))).collect();
                    let found: Vec<_> = found.iter().map(|it| it.rsplit_once(": ").unwrap().0).collect();
                    assert_eq!(found, smallest, "{context}");
                }
                count if count > 1 && is_unique => {
                    let said = format!("ambiguous: there are {count} solutions");
                    assert!(found.len() == 1 && found[0].contains(&said), "{context}: {found:?}");
                }
                _ => assert_eq!(found, [""; 0], "{context}"),
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 50), "{seen:?}");
}

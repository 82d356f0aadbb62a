//! The exact test against a search of all small trees of random grammars.
//!
//! The search has its own picture of each grammar and shares no code with the analysis.

use crate::support::{grammar, report};
use fastrand::Rng;

const NONTERMINALS: usize = 2;
/// The first two are inherited.
const ATTRIBUTES: [&str; 4] = ["a", "b", "s", "t"];
const MAX_TOKENS: usize = 7;

/// Which items of a list a read takes, or for another child the child itself.
#[derive(Clone, Copy, PartialEq)]
enum Items {
    All,
    First,
    Last,
    Same,
    Previous,
    Before,
    Next,
    After,
}

/// An attribute of the left side, or of a child.
type Occurrence = (Option<usize>, usize);

/// A keyword of its own and then its children. A list is closed by one more token.
struct Production {
    nonterminal: usize,
    /// Each with whether it is a list.
    children: Vec<(usize, bool)>,
    equations: Vec<(Occurrence, Vec<(Occurrence, Items)>)>,
}

#[derive(Clone)]
struct Tree(usize, Vec<Vec<Tree>>);

fn production(random: &mut Rng, nonterminal: usize, children: usize) -> Production {
    let children: Vec<_> =
        (0..children).map(|_| (random.usize(..NONTERMINALS), random.u8(..3) == 0)).collect();
    let of_children = |attributes: [usize; 2]| {
        (0..children.len()).flat_map(move |slot| attributes.map(|it| (Some(slot), it)))
    };
    let outer: Vec<Occurrence> = of_children([2, 3]).chain([(None, 0), (None, 1)]).collect();
    let equation = |target: Occurrence| {
        let read = |_| {
            use Items::*;
            let source = outer[random.usize(..outer.len())];
            let choices = match source.0 {
                Some(slot) if children[slot].1 && target.0 == Some(slot) => {
                    &[Same, Previous, Before, Next, After, First, Last][..]
                }
                Some(slot) if children[slot].1 => &[All, First, Last],
                _ => &[All],
            };
            (random.u8(..5) < 2).then(|| (source, choices[random.usize(..choices.len())]))
        };
        (target, (0..2).filter_map(read).collect())
    };
    let equations = of_children([0, 1]).chain([(None, 2), (None, 3)]).map(equation).collect();
    Production { nonterminal, children, equations }
}

fn source(productions: &[Production]) -> String {
    let mut text =
        "inh a: Int on N0, N1; inh b: Int on N0, N1; syn s: Int on N0, N1; syn t: Int on N0, N1;\n"
            .to_owned();
    text += "S -> n:N0 m:N1 { n.a = 0; n.b = 0; m.a = 0; m.b = 0; }\n";
    for (id, production) in productions.iter().enumerate() {
        text += &format!("N{}.P{id} -> \"p{id}\"", production.nonterminal);
        for (slot, (nonterminal, is_list)) in production.children.iter().enumerate() {
            text += &format!(" c{slot}:N{nonterminal}{}", if *is_list { "* \";\"" } else { "" });
        }
        text += " {";
        for ((child, attribute), reads) in &production.equations {
            let is_list = |slot: usize| production.children[slot].1;
            let owner = child
                .map_or(String::new(), |slot| format!("c{slot}{}.", if is_list(slot) { "[x]" } else { "" }));
            text += &format!(" {owner}{} = 0", ATTRIBUTES[*attribute]);
            for &((child, attribute), items) in reads {
                let (list, name) = (format!("c{}", child.unwrap_or(0)), ATTRIBUTES[attribute]);
                let read = match (child, items) {
                    (None, _) => name.to_owned(),
                    (Some(slot), _) if !is_list(slot) => format!("{list}.{name}"),
                    (_, Items::All) => format!("{list}.sum(|y| y.{name})"),
                    (_, Items::Same) => format!("x.{name}"),
                    (_, Items::First) => format!("({list}.first()?.{name} ?? 0)"),
                    (_, Items::Last) => format!("({list}.last()?.{name} ?? 0)"),
                    (_, Items::Previous) => format!("({list}.previous(x)?.{name} ?? 0)"),
                    (_, Items::Next) => format!("({list}.next(x)?.{name} ?? 0)"),
                    (_, Items::Before) => format!("{list}.before(x).sum(|y| y.{name})"),
                    (_, Items::After) => format!("{list}.after(x).sum(|y| y.{name})"),
                };
                text += &format!(" + {read}");
            }
            text += ";";
        }
        text += " }\n";
    }
    text
}

/// All trees of a nonterminal, or all lists of them with their closing token, that have exactly this size.
fn forests(
    productions: &[Production],
    (nonterminal, is_list): (usize, bool),
    tokens: usize,
) -> Vec<Vec<Tree>> {
    if is_list {
        let longer = sequences(productions, &[(nonterminal, false), (nonterminal, true)], tokens);
        return longer.iter().map(|parts| parts.concat()).chain((tokens == 1).then(Vec::new)).collect();
    }
    let own = productions.iter().enumerate().filter(|it| it.1.nonterminal == nonterminal && tokens > 0);
    own.flat_map(|(id, it)| {
        sequences(productions, &it.children, tokens - 1).into_iter().map(move |it| vec![Tree(id, it)])
    })
    .collect()
}

fn sequences(productions: &[Production], children: &[(usize, bool)], tokens: usize) -> Vec<Vec<Vec<Tree>>> {
    let Some((first, rest)) = children.split_first() else {
        return vec![Vec::new(); usize::from(tokens == 0)];
    };
    let mut all = Vec::new();
    for size in 1..=tokens.saturating_sub(rest.len()) {
        let tails = sequences(productions, rest, tokens - size);
        for head in if tails.is_empty() { Vec::new() } else { forests(productions, *first, size) } {
            all.extend(tails.iter().map(|tail| [vec![head.clone()], tail.clone()].concat()));
        }
    }
    all
}

/// Adds the instances of a tree, each with those it needs, and gives the number of its root's first.
fn instances(productions: &[Production], tree: &Tree, needs: &mut Vec<Vec<usize>>) -> usize {
    let own = needs.len();
    needs.resize(own + ATTRIBUTES.len(), Vec::new());
    let children: Vec<Vec<usize>> = tree
        .1
        .iter()
        .map(|items| items.iter().map(|it| instances(productions, it, needs)).collect())
        .collect();
    let nodes = |child: Option<usize>| child.map_or(vec![own], |slot| children[slot].clone());
    for ((child, attribute), reads) in &productions[tree.0].equations {
        for (at, target) in nodes(*child).into_iter().enumerate() {
            for &((child, read), items) in reads {
                let all = nodes(child);
                let is_read = |&index: &usize| match items {
                    Items::All => true,
                    Items::First => index == 0,
                    Items::Last => index + 1 == all.len(),
                    Items::Same => index == at,
                    Items::Previous => index + 1 == at,
                    Items::Before => index < at,
                    Items::Next => index == at + 1,
                    Items::After => index > at,
                };
                needs[target + attribute]
                    .extend((0..all.len()).filter(is_read).map(|index| all[index] + read));
            }
        }
    }
    own
}

fn has_cycle(productions: &[Production], tree: &Tree) -> bool {
    let mut needs = Vec::new();
    instances(productions, tree, &mut needs);
    let mut is_done = vec![false; needs.len()];
    while let Some(ready) =
        (0..needs.len()).find(|&it| !is_done[it] && needs[it].iter().all(|&need| is_done[need]))
    {
        is_done[ready] = true;
    }
    is_done.contains(&false)
}

#[test]
fn the_exact_test_agrees_with_a_search_of_the_trees() {
    let mut classes = std::collections::BTreeMap::new();
    for seed in 0..600 {
        let mut random = Rng::with_seed(seed);
        let shapes = [(0, 0), (1, 0), (0, 0), (1, 0), (0, random.usize(1..3)), (1, random.usize(1..3))];
        let productions =
            shapes.map(|(nonterminal, children)| production(&mut random, nonterminal, children));
        let text = source(&productions);
        let report = report(&grammar(&text));
        let is_circular = |tokens: &usize| {
            (0..NONTERMINALS)
                .flat_map(|it| forests(&productions, (it, false), *tokens))
                .any(|it| has_cycle(&productions, &it[0]))
        };
        // The root has one more child, of one token.
        let searched = (1..=MAX_TOKENS).find(is_circular).map(|tokens| tokens + 1);
        let class = report["class"].as_str().unwrap().to_owned();
        let sampled = (class == "circular")
            .then(|| report["cycle"]["sample"].as_str().expect(&text).split(' ').count());
        assert_eq!(sampled.filter(|&tokens| tokens <= MAX_TOKENS + 1), searched, "seed {seed}\n{text}");
        *classes.entry(class).or_insert(0) += 1;
    }
    assert_eq!(
        Vec::from_iter(classes.keys()),
        ["L-attributed", "absolutely noncircular", "circular", "noncircular"],
        "{classes:?}"
    );
}

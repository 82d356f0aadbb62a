//! Compares the nodes with their rowan trees, on seeded edits of random trees.

use crate::forest::{Document, NONE};
use crate::{DocumentId, Forest, Kept, KindInfo, Layout, Offsets, Part, Role};
use ascribe_value::NodeRef;
use fastrand::Rng;
use rowan::{GreenNode, GreenNodeData, GreenToken, NodeOrToken, SyntaxKind};
use std::collections::HashMap;
use std::ops::Range;

const TRIVIA: SyntaxKind = SyntaxKind(0);
const ROOT: SyntaxKind = SyntaxKind(4);

type Element = NodeOrToken<GreenNode, GreenToken>;

/// Some elements are empty, some are too wide to be packed, and some repeat one that was `made` before.
fn element(rng: &mut Rng, depth: usize, made: &mut Vec<Element>) -> Element {
    let kind = SyntaxKind(rng.u16(..4));
    if rng.u8(..8) == 0
        && let Some(known) = rng.choice(&*made).filter(|it| it.text_len() < 20.into())
    {
        return known.clone();
    }
    let new: Element = if depth == 0 || rng.u8(..4) == 0 {
        GreenToken::new(kind, ["", "a", "bc"][rng.usize(..3)]).into()
    } else {
        let (width, depth) =
            if rng.u8(..100) == 0 { (400, rng.usize(..depth.min(2))) } else { (rng.usize(..5), depth - 1) };
        GreenNode::new(kind, Vec::from_iter((0..width).map(|_| element(rng, depth, made)))).into()
    };
    made.push(new.clone());
    new
}

/// Replaces a few children of some node, and lists the subtrees beside the path to it.
fn edit(rng: &mut Rng, old: &GreenNodeData, offset: u32, kept: &mut Vec<Kept>) -> GreenNode {
    let children: Vec<Element> = old.children().map(|child| child.to_owned()).collect();
    let start_of =
        |index: usize| offset + children[..index].iter().map(|it| u32::from(it.text_len())).sum::<u32>();
    let keep = |indices: Range<usize>, shift: u32, kept: &mut Vec<Kept>| {
        for index in indices {
            if let Some(green) = children[index].as_node().filter(|it| it.text_len() > 0.into()) {
                let old_offset = start_of(index);
                kept.push(Kept {
                    old_offset,
                    new_offset: old_offset.wrapping_add(shift),
                    green: green.clone(),
                });
            }
        }
    };
    let at = rng.usize(..=children.len());
    keep(0..at, 0, kept);
    let (end, inserted) = match children.get(at) {
        Some(NodeOrToken::Node(child)) if rng.u8(..8) > 0 => {
            (at + 1, vec![edit(rng, child, start_of(at), kept).into()])
        }
        _ => {
            let inserted = Vec::from_iter((0..rng.u8(..3)).map(|_| element(rng, 3, &mut Vec::new())));
            (children.len().min(at + rng.usize(..2)), inserted)
        }
    };
    let new = old.splice_children(at..end, inserted);
    keep(end..children.len(), u32::from(new.text_len()).wrapping_sub(old.text_len().into()), kept);
    new
}

struct Checker<'a> {
    forest: &'a Forest,
    /// By their kinds and tokens.
    shapes: HashMap<String, NodeRef>,
    nodes: usize,
    /// Where the last token ended.
    end: usize,
}

impl Checker<'_> {
    /// Gives the subtree without trivia as a text, and the start of its first token.
    fn check(
        &mut self,
        node: NodeRef,
        green: &GreenNodeData,
        start: usize,
        unit: u32,
    ) -> (String, Option<usize>) {
        let forest = self.forest;
        let is_unit = forest.shape(node).is_unit || unit == NONE;
        let unit = if is_unit { node.index() as u32 } else { unit };
        assert!(forest.is_live(node) && forest.shape(node).kind == green.kind());
        assert_eq!((forest.is_unit(node), forest.unit_of(node)), (is_unit, unit));
        let (mut text, mut first, mut children) = (format!("{}(", green.kind().0), None, Vec::new());
        for (index, (offset, part)) in forest.layout.parts(green).enumerate() {
            let start = start + offset as usize;
            match (part, forest.part(node, index)) {
                (NodeOrToken::Node(green), Some(Part::Node(child))) => {
                    assert_eq!(forest.place(child), Some((node, index)));
                    assert_eq!(forest.root_of(child), forest.root_of(node));
                    let (inner, its_first) = self.check(child, green, start, unit);
                    (text, first) = (text + &inner, first.or(its_first));
                    children.push(child);
                }
                (NodeOrToken::Token(token), Some(Part::Token(kind, found))) => {
                    assert_eq!((kind, found.as_str()), (token.kind(), token.text()));
                    text += &format!("{}{found},", kind.0);
                    if !token.text().is_empty() {
                        (first, self.end) = (first.or(Some(start)), start + token.text().len());
                    }
                    let range = forest.part_range(node, index, &mut Offsets::default());
                    assert_eq!(range, self.end - token.text().len()..self.end);
                }
                (_, found) => panic!("part {index} is {found:?}"),
            }
        }
        assert!(forest.children(node).eq(children.iter().copied()));
        assert!(forest.children(node).rev().eq(children.iter().rev().copied()));
        assert_eq!(forest.range(node, &mut Offsets::default()), first.unwrap_or(self.end)..self.end);
        assert!(first.is_none_or(|first| forest.nodes_at(forest.root_of(node), first).contains(&node)));
        text.push(')');
        assert_eq!(
            *self.shapes.entry(text.clone()).or_insert(forest.shape_ref(node)),
            forest.shape_ref(node)
        );
        self.nodes += 1;
        (text, first)
    }
}

fn open(forest: &mut Forest, rng: &mut Rng) -> (u32, GreenNode) {
    let mut made = Vec::new();
    let green = GreenNode::new(ROOT, Vec::from_iter((0..4).map(|_| element(rng, 5, &mut made))));
    let root = forest.plant(&green);
    forest.documents.insert(root, Document { id: DocumentId::next(), planted: forest.edits, numbers: 0..0 });
    (root, green)
}

#[test]
fn nodes_agree_with_the_tree_after_any_edit() {
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let role = |kind| if kind == TRIVIA.0 { Role::Trivia } else { Role::Plain };
        let mut layout = Layout::new((0..4).map(|kind| KindInfo { role: role(kind), interest: 0 }));
        layout.unit_weight = [3, 48, 255][seed as usize % 3];
        let mut forest = Forest::new(layout);
        let mut documents = [open(&mut forest, rng), open(&mut forest, rng)];
        for _ in 0..25 {
            let (root, green) = &mut documents[rng.usize(..2)];
            let is_closed = rng.u8(..5) == 0;
            if is_closed {
                forest.kill_tree(*root);
            } else {
                let mut kept = Vec::new();
                *green = edit(rng, green, 0, &mut kept);
                kept.retain(|_| rng.u8(..8) > 0);
                forest.reconcile(*root, green, &kept);
            }
            let dead = Vec::from_iter(forest.dead.iter().map(|&node| forest.source(node)));
            forest.vacant.extend(forest.dead.drain(..).rev());
            while forest.shapes.drop_unused(0).is_some() {}
            if is_closed {
                (*root, *green) = open(&mut forest, rng);
            }
            assert!(dead.iter().all(|&node| !forest.is_live(node)));

            let mut checker = Checker { forest: &forest, shapes: HashMap::new(), nodes: 0, end: 0 };
            for (root, green) in &documents {
                checker.end = 0;
                checker.check(forest.source(*root), green, 0, NONE);
            }
            assert_eq!((forest.live_nodes(), forest.shapes.len()), (checker.nodes, checker.shapes.len()));
        }
    }
}

#[test]
fn a_tree_is_packed_again_into_the_numbers_of_a_closed_one() {
    let mut forest = Forest::new(Layout::new([]));
    let (first, _) = open(&mut forest, &mut Rng::with_seed(1));
    let (nodes, records) = (forest.nodes.len(), forest.records.len());
    assert!(records < nodes / 2);
    forest.kill_tree(first);
    forest.vacant.extend(forest.dead.drain(..).rev());
    open(&mut forest, &mut Rng::with_seed(1));
    assert_eq!((forest.nodes.len(), forest.records.len()), (nodes, records));
}

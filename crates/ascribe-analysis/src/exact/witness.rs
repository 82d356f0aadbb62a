//! Smallest subtrees, and the smallest tree around a subtree.

use super::lower::Plain;
use crate::tree::Tree;
use ascribe_grammar::model::Model;

/// A sample larger than this helps nobody, and the smallest one can be exponentially large.
const MAX_SAMPLE_NODES: usize = 2_000;

pub(super) struct Subtree {
    pub(super) rule: usize,
    children: Vec<usize>,
    /// Tokens in the high bits and rules in the low, so that tokens count first.
    pub(super) size: u64,
}

impl Subtree {
    pub(super) fn new(plain: &Plain, rule: usize, children: Vec<usize>, all: &[Subtree]) -> Subtree {
        let own = plain.rules[rule].tokens << 20 | 1;
        let size = children.iter().fold(own, |size, &child| size.saturating_add(all[child].size));
        Subtree { rule, children, size }
    }
}

#[derive(Clone, Copy)]
struct Frame {
    size: u64,
    /// The rule above the symbol and its place there; `None` at a root.
    parent: Option<(usize, usize)>,
}

/// By symbol, a smallest subtree and a smallest tree with a hole for it.
pub(super) struct Frames {
    smallest: Vec<Option<usize>>,
    around: Vec<Option<Frame>>,
}

impl Frames {
    pub(super) fn new(model: &Model, plain: &Plain, all: &mut Vec<Subtree>) -> Frames {
        let mut frames =
            Frames { smallest: vec![None; plain.symbols.len()], around: vec![None; plain.symbols.len()] };
        for (id, nonterminal) in model.nonterminals.iter().enumerate() {
            if id == model.start || model.is_workspace(id) || nonterminal.module.is_some() {
                frames.around[id] = Some(Frame { size: 0, parent: None });
            }
        }
        while (0..plain.rules.len()).filter(|&rule| frames.improve(plain, rule, all)).count() > 0 {}
        frames
    }

    fn smallest_children(&self, plain: &Plain, rule: usize) -> Option<Vec<usize>> {
        plain.rules[rule].children.iter().map(|child| self.smallest[child.symbol]).collect()
    }

    fn improve(&mut self, plain: &Plain, id: usize, all: &mut Vec<Subtree>) -> bool {
        let Some(children) = self.smallest_children(plain, id) else { return false };
        let (rule, subtree) = (&plain.rules[id], Subtree::new(plain, id, children, all));
        let mut has_improved = false;
        for (place, child) in rule.children.iter().enumerate() {
            let Some(above) = self.around[rule.symbol] else { break };
            let beside = (subtree.size - all[subtree.children[place]].size).max(1);
            let size = above.size.saturating_add(beside);
            if self.around[child.symbol].is_none_or(|known| size < known.size) {
                self.around[child.symbol] = Some(Frame { size, parent: Some((id, place)) });
                has_improved = true;
            }
        }
        if self.smallest[rule.symbol].is_none_or(|known| subtree.size < all[known].size) {
            self.smallest[rule.symbol] = Some(all.len());
            all.push(subtree);
            has_improved = true;
        }
        has_improved
    }

    pub(super) fn size_around(&self, symbol: usize) -> Option<u64> {
        self.around[symbol].map(|frame| frame.size)
    }

    /// The smallest tree that holds the subtree, unless it is too large to show.
    pub(super) fn whole_tree(
        &self,
        model: &Model,
        plain: &Plain,
        all: &mut Vec<Subtree>,
        inner: usize,
    ) -> Option<Tree> {
        let mut root = inner;
        while let Some((rule, place)) = self.around[plain.rules[all[root].rule].symbol]?.parent {
            let mut children = self.smallest_children(plain, rule)?;
            children[place] = root;
            root = all.len();
            all.push(Subtree::new(plain, rule, children, all));
        }
        let mut tree = Tree::default();
        let mut pending = vec![(root, None)];
        while let Some((subtree, parent)) = pending.pop() {
            let rule = &plain.rules[all[subtree].rule];
            let node = match rule.production {
                Some(production) => Some(tree.push(model, Some(production), parent, 0..0)),
                None => parent.map(|(node, _)| node),
            };
            if tree.nodes.len() > MAX_SAMPLE_NODES {
                return None;
            }
            let mut children: Vec<_> = all[subtree].children.iter().copied().zip(&rule.children).collect();
            self.complete_groups(model, plain, rule.production, all, &mut children);
            pending.extend(
                children.into_iter().rev().map(|(child, part)| (child, node.map(|it| (it, part.slot)))),
            );
        }
        Some(tree)
    }

    /// The children of one optional group come together, which the helpers do not know.
    fn complete_groups(
        &self,
        model: &Model,
        plain: &Plain,
        production: Option<usize>,
        all: &mut Vec<Subtree>,
        children: &mut [(usize, &super::lower::Part)],
    ) {
        let Some(spec) = production.and_then(|it| model.syntax.productions.get(it)) else { return };
        let is_absent =
            |subtree: &Subtree| plain.rules[subtree.rule].production.is_none() && subtree.children.is_empty();
        let present: Vec<usize> =
            children.iter().filter(|it| !is_absent(&all[it.0])).map(|it| it.1.slot).collect();
        let required = crate::sample::required_slots(&spec.elements, &|slot| present.contains(&slot));
        for (child, part) in children.iter_mut().filter(|it| required.contains(&it.1.slot)) {
            // The rule for one item follows the rule for none.
            let single = all[*child].rule + 1;
            if !present.contains(&part.slot)
                && let Some(item) = self.smallest_children(plain, single)
            {
                *child = all.len();
                all.push(Subtree::new(plain, single, item, all));
            }
        }
    }
}

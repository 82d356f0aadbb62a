//! One tree, and the dependencies among its attribute instances.

use crate::dependencies::Dependencies;
use crate::digraph::Digraph;
use crate::graph::{Edge, Variable, Via};
use ascribe_grammar::model::{Model, ProductionId, Slot};
use ascribe_syntax::{Kind, SlotPlace, Syntax};
use rowan::{GreenNodeData, NodeOrToken};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Nodes in preorder.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    pub(crate) nodes: Vec<Node>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// `None` for a node lost to a syntax error.
    pub(crate) production: Option<ProductionId>,
    /// By slot.
    pub(crate) children: Vec<Vec<usize>>,
    /// Its text, with the trivia before it.
    pub(crate) range: Range<usize>,
}

/// A node with one of its own variables: never [`Variable::Child`].
pub(crate) type Instance = (usize, Variable);

impl Tree {
    pub(crate) fn push(
        &mut self,
        model: &Model,
        production: Option<ProductionId>,
        parent: Option<(usize, Slot)>,
        range: Range<usize>,
    ) -> usize {
        let id = self.nodes.len();
        let slots = production.map_or(0, |it| model.productions[it].children.len());
        self.nodes.push(Node { production, children: vec![Vec::new(); slots], range });
        if let Some((parent, slot)) = parent {
            self.nodes[parent].children[slot].push(id);
        }
        id
    }

    pub(crate) fn from_green(model: &Model, syntax: &Syntax, root: &GreenNodeData) -> Tree {
        let kind = |kind: rowan::SyntaxKind| &syntax.kinds()[usize::from(kind.0)];
        let mut tree = Tree::default();
        let mut pending = vec![(root, 0, None)];
        while let Some((green, start, parent)) = pending.pop() {
            let range = start..start + usize::from(green.text_len());
            let (node, slots) = match kind(green.kind()) {
                Kind::Production { production, slots } => {
                    (Some(tree.push(model, Some(*production), parent, range)), &slots[..])
                }
                Kind::Missing => (Some(tree.push(model, None, parent, range)), &[][..]),
                _ => (None, &[][..]),
            };
            let (first, mut offset, mut place) = (pending.len(), start, 0);
            for child in green.children() {
                if !matches!(kind(child.kind()), Kind::Trivia(_) | Kind::Skipped) {
                    if let NodeOrToken::Node(child) = child {
                        let slot = slots.iter().position(|it| *it == SlotPlace::Child(place));
                        pending.push((child, offset, node.zip(slot).or(parent)));
                    }
                    place += 1;
                }
                offset += usize::from(child.text_len());
            }
            pending[first..].reverse();
        }
        tree
    }

    /// The instances that `edge` makes an equation of `node` read. `item` is the place in its list of
    /// the child that inherits.
    pub(crate) fn sources(&self, node: usize, from: Variable, edge: &Edge, item: usize) -> Vec<Instance> {
        let Variable::Child(slot, attribute) = from else { return vec![(node, from)] };
        let items = &self.nodes[node].children[slot];
        let range = match edge.via {
            Via::Direct if items.len() > 1 => item..item + 1,
            Via::Direct | Via::Any => 0..items.len(),
            Via::Previous => item.saturating_sub(1)..item,
            Via::Before => 0..item,
            Via::Next => item + 1..item + 2,
            Via::After => item + 1..items.len(),
            Via::First => 0..1,
            Via::Last => items.len().saturating_sub(1)..items.len(),
        };
        items.get(range).unwrap_or_default().iter().map(|&it| (it, Variable::Own(attribute))).collect()
    }

    /// The instances of a variable of `node`'s production: one for each item of a list.
    pub(crate) fn instances(&self, node: usize, variable: Variable) -> Vec<Instance> {
        match variable {
            Variable::Child(slot, attribute) => {
                self.nodes[node].children[slot].iter().map(|&it| (it, Variable::Own(attribute))).collect()
            }
            _ => vec![(node, variable)],
        }
    }

    /// Instances of which each is needed by the next, and the last by the first.
    pub(crate) fn cycle(&self, dependencies: &Dependencies<'_>) -> Option<Vec<Instance>> {
        let mut instances: Vec<Instance> = Vec::new();
        let mut numbers: FxHashMap<Instance, usize> = FxHashMap::default();
        let mut number = |instance: Instance| {
            *numbers.entry(instance).or_insert_with(|| {
                instances.push(instance);
                instances.len() - 1
            })
        };
        let mut edges = Vec::new();
        for (id, node) in self.nodes.iter().enumerate() {
            let Some(graph) = node.production.map(|it| &dependencies.graphs[it]) else { continue };
            for edge in &graph.edges {
                for (item, to) in self.instances(id, graph.variables[edge.to]).into_iter().enumerate() {
                    let sources = self.sources(id, graph.variables[edge.from], edge, item);
                    edges.extend(sources.into_iter().map(|from| (number(from), number(to))));
                }
            }
        }
        let cycle = Digraph::new(instances.len(), edges).cycle()?;
        Some(cycle.into_iter().map(|it| instances[it]).collect())
    }

    /// `value.k3`: the attribute, then the node's number in preorder.
    pub(crate) fn name(&self, model: &Model, (node, variable): Instance) -> String {
        let production = self.nodes[node].production.map(|it| &model.productions[it]);
        let name = match (variable, production) {
            (Variable::Own(attribute) | Variable::Child(_, attribute), _) => {
                &model.attributes[attribute].name
            }
            (Variable::Local(local), Some(production)) => &production.locals[local].name,
            (Variable::Tree(slot), Some(production)) => &production.children[slot].label,
            _ => "condition",
        };
        format!("{name}.k{node}")
    }
}

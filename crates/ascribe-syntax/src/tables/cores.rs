//! The LR(0) automaton, with the paths along which look-aheads flow inside and between its states.
//!
//! A core has one look-ahead set for each kernel item, then one for each nonterminal of its closure.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::grammar::{Facts, GOAL_RULE, Grammar, RuleId, Symbol};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Item {
    pub(crate) rule: RuleId,
    /// How many symbols of the rule are on the stack.
    pub(crate) dot: usize,
}

impl Item {
    pub(crate) fn is_complete(self, grammar: &Grammar) -> bool {
        self.dot == grammar.rules[self.rule].right.len()
    }
}

pub(super) struct Core {
    pub(super) kernel: Vec<Item>,
    pub(super) transitions: Vec<Transition>,
    /// Each complete rule with its look-ahead set.
    pub(super) reductions: Vec<(RuleId, usize)>,
    /// What the closure's sets hold whatever the kernel's do.
    spontaneous: Vec<FixedBitSet>,
    /// Pairs of sets of which the first is included in the second.
    flows: Vec<(usize, usize)>,
}

pub(super) struct Transition {
    pub(super) symbol: Symbol,
    pub(super) core: usize,
    /// For each kernel item of that core, the set here from which its look-aheads come.
    pub(super) sources: Vec<usize>,
}

impl Core {
    /// All the look-ahead sets, given those of the kernel.
    pub(super) fn close(&self, kernel: &[FixedBitSet]) -> Vec<FixedBitSet> {
        let mut sets = [kernel, &self.spontaneous].concat();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &(from, to) in &self.flows {
                if let Ok([from, to]) = sets.get_disjoint_mut([from, to]) {
                    changed |= include(from, to);
                }
            }
        }
        sets
    }
}

/// Adds `from` to `to`, and says whether that changed it.
pub(super) fn include(from: &FixedBitSet, to: &mut FixedBitSet) -> bool {
    let grows = !from.is_subset(to);
    if grows {
        to.union_with(from);
    }
    grows
}

/// `None` if there are more than `limit` cores.
pub(super) fn build(grammar: &Grammar, facts: &Facts, limit: usize) -> Option<Vec<Core>> {
    let mut kernels = vec![vec![Item { rule: GOAL_RULE, dot: 0 }]];
    let mut numbers: FxHashMap<Vec<Item>, usize> = FxHashMap::default();
    let mut cores = Vec::new();
    while let Some(kernel) = kernels.get_mut(cores.len()) {
        let (mut core, mut moves) = closure(grammar, facts, std::mem::take(kernel));
        moves.sort_unstable();
        for group in moves.chunk_by(|a, b| a.0 == b.0) {
            let target =
                *numbers.entry(group.iter().map(|step| step.1).collect()).or_insert_with_key(|kernel| {
                    kernels.push(kernel.clone());
                    kernels.len() - 1
                });
            let sources = group.iter().map(|step| step.2).collect();
            core.transitions.push(Transition { symbol: group[0].0, core: target, sources });
        }
        cores.push(core);
        if kernels.len() > limit {
            return None;
        }
    }
    Some(cores)
}

/// A core without transitions, and for each incomplete item its next symbol, its successor and its set.
fn closure(grammar: &Grammar, facts: &Facts, kernel: Vec<Item>) -> (Core, Vec<(Symbol, Item, usize)>) {
    let mut pending: Vec<(Item, usize)> = kernel.iter().copied().zip(0..).collect();
    let mut core = Core {
        kernel,
        transitions: Vec::new(),
        reductions: Vec::new(),
        spontaneous: Vec::new(),
        flows: Vec::new(),
    };
    let mut moves = Vec::new();
    let mut predicted: FxHashMap<Symbol, usize> = FxHashMap::default();
    while let Some((Item { rule, dot }, set)) = pending.pop() {
        let Some((&next, rest)) = grammar.rules[rule].right[dot..].split_first() else {
            core.reductions.push((rule, set));
            continue;
        };
        moves.push((next, Item { rule, dot: dot + 1 }, set));
        if grammar.is_terminal(next) {
            continue;
        }
        let index = *predicted.entry(next).or_insert_with(|| {
            let set = core.kernel.len() + core.spontaneous.len();
            pending.extend(grammar.rules_of[next].iter().map(|&rule| (Item { rule, dot: 0 }, set)));
            core.spontaneous.push(FixedBitSet::with_capacity(grammar.terminal_count()));
            core.spontaneous.len() - 1
        });
        if facts.add_first(rest, &mut core.spontaneous[index]) {
            core.flows.push((set, core.kernel.len() + index));
        }
    }
    core.reductions.sort_unstable();
    core.flows.sort_unstable();
    core.flows.dedup();
    (core, moves)
}

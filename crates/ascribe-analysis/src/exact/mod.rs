//! Knuth's exact test for circularity.
//!
//! It collects every IO graph that some subtree has, smallest subtrees first, so the cycle that it reports
//! is in a smallest text. A graph within one already known is dropped: it can close no other cycle.

mod lower;
mod witness;

use crate::dependencies::Dependencies;
use crate::digraph::Digraph;
use crate::sample::Counterexample;
use ascribe_syntax::Syntax;
use fixedbitset::FixedBitSet;
use lower::Plain;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use witness::{Frames, Subtree};

/// The combinations of subtrees that the test tries unless told otherwise.
pub const DEFAULT_BUDGET: u64 = 200_000;

#[derive(Clone, Debug)]
pub enum Circularity {
    Noncircular,
    Circular(Counterexample),
    Undecided,
}

struct Search<'p> {
    plain: &'p Plain,
    frames: Frames,
    budget: u64,
    subtrees: Vec<Subtree>,
    /// By symbol: the IO graphs that are settled, each with a smallest subtree that has it.
    settled: Vec<Vec<(FixedBitSet, usize)>>,
    /// The least size at which each graph has been queued.
    queued: FxHashMap<(usize, FixedBitSet), u64>,
    queue: BinaryHeap<Reverse<(u64, usize, FixedBitSet)>>,
    /// The size of the smallest text with a cycle so far, and the subtree at whose root it closes.
    best: Option<(u64, usize)>,
}

impl Dependencies<'_> {
    pub fn exact_test(&self, syntax: &Syntax, budget: u64) -> Circularity {
        let plain = lower::lower(self);
        let mut subtrees = Vec::new();
        let frames = Frames::new(self.model, &plain, &mut subtrees);
        let settled = vec![Vec::new(); plain.symbols.len()];
        let (queued, queue) = Default::default();
        let mut search =
            Search { plain: &plain, frames, budget, subtrees, settled, queued, queue, best: None };
        let is_complete = search.run().is_some();
        match search.best {
            Some((_, subtree)) => {
                let tree = search.frames.whole_tree(self.model, &plain, &mut search.subtrees, subtree);
                Circularity::Circular(Counterexample::new(self, syntax, tree, is_complete))
            }
            None if is_complete => Circularity::Noncircular,
            None => Circularity::Undecided,
        }
    }
}

impl Search<'_> {
    /// `None` if the budget runs out.
    fn run(&mut self) -> Option<()> {
        let plain = self.plain;
        let mut uses = vec![Vec::new(); plain.symbols.len()];
        for (id, rule) in plain.rules.iter().enumerate() {
            rule.children.iter().enumerate().for_each(|(place, child)| uses[child.symbol].push((id, place)));
            if rule.children.is_empty() {
                self.combine(id, &[])?;
            }
        }
        while let Some(Reverse((size, subtree, graph))) = self.queue.pop() {
            if self.best.is_some_and(|(best, _)| best <= size) {
                break;
            }
            let symbol = plain.rules[self.subtrees[subtree].rule].symbol;
            if self.settled[symbol].iter().all(|(known, _)| !graph.is_subset(known)) {
                self.settled[symbol].push((graph, subtree));
                uses[symbol].iter().try_for_each(|&(rule, place)| self.combine_newest(rule, place))?;
            }
        }
        Some(())
    }

    /// Tries each choice of settled graphs in which `place` is the first to take its symbol's newest.
    fn combine_newest(&mut self, rule: usize, place: usize) -> Option<()> {
        let children = &self.plain.rules[rule].children;
        let range = |(index, child): (usize, &lower::Part)| match self.settled[child.symbol].len() {
            count if index == place => count - 1..count,
            count if index < place && child.symbol == children[place].symbol => 0..count - 1,
            count => 0..count,
        };
        let ranges: Vec<_> = children.iter().enumerate().map(range).collect();
        if ranges.iter().any(|range| range.is_empty()) {
            return Some(());
        }
        let mut choice: Vec<usize> = ranges.iter().map(|range| range.start).collect();
        loop {
            self.combine(rule, &choice)?;
            let Some(turned) = (0..choice.len()).find(|&it| choice[it] + 1 < ranges[it].end) else {
                return Some(());
            };
            choice[turned] += 1;
            (0..turned).for_each(|it| choice[it] = ranges[it].start);
        }
    }

    fn combine(&mut self, id: usize, choice: &[usize]) -> Option<()> {
        self.budget = self.budget.checked_sub(1)?;
        let rule = &self.plain.rules[id];
        let mut edges = rule.edges.clone();
        let mut children = Vec::new();
        for (child, &chosen) in rule.children.iter().zip(choice) {
            let (graph, subtree) = &self.settled[child.symbol][chosen];
            let width = self.plain.symbols[child.symbol].len();
            edges.extend(graph.ones().map(|pair| (child.base + pair / width, child.base + pair % width)));
            children.push(*subtree);
        }
        let subtree = Subtree::new(self.plain, id, children, &self.subtrees);
        let size = subtree.size;
        let paths = Digraph::new(rule.vertices, edges);
        if paths.cycle().is_some() {
            let total = self.frames.size_around(rule.symbol).map(|around| around.saturating_add(size));
            if let Some(total) = total.filter(|&total| self.best.is_none_or(|(best, _)| total < best)) {
                self.best = Some((total, self.subtrees.len()));
                self.subtrees.push(subtree);
            }
            return Some(());
        }
        let is_inherited = &self.plain.symbols[rule.symbol];
        let width = is_inherited.len();
        let mut graph = FixedBitSet::with_capacity(width * width);
        for input in (0..width).filter(|&it| is_inherited[it]) {
            let reached = paths.reach([input]);
            graph.extend(reached.ones().filter(|&it| it < width && it != input).map(|it| input * width + it));
        }
        let key = (rule.symbol, graph);
        if self.queued.get(&key).is_none_or(|&known| size < known) {
            self.queue.push(Reverse((size, self.subtrees.len(), key.1.clone())));
            self.queued.insert(key, size);
            self.subtrees.push(subtree);
        }
        Some(())
    }
}

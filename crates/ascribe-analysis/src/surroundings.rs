//! What the tree around a node adds: OI graphs, and the outputs that can be evaluated together.

use crate::dependencies::{Dependencies, Relation};
use crate::digraph::Digraph;
use crate::graph::{Variable, Via};
use ascribe_grammar::model::{AttributeId, NonterminalId, ProductionId, Slot};

impl Dependencies<'_> {
    /// By nonterminal, the attributes that an inherited one may need by a path outside the subtree.
    pub(crate) fn oi(&self) -> Vec<Relation> {
        let mut oi = vec![Relation::new(); self.attributes.len()];
        loop {
            let mut has_grown = false;
            for id in self.reachable.ones() {
                let production = &self.model.productions[id];
                for (slot, child) in production.children.iter().enumerate() {
                    let Some(nonterminal) = child.nonterminal else { continue };
                    for pair in self.paths_around(id, slot, &oi[production.nonterminal]) {
                        has_grown |= oi[nonterminal].insert(pair);
                    }
                }
            }
            if !has_grown {
                return oi;
            }
        }
    }

    fn paths_around(&self, production: ProductionId, slot: Slot, above: &Relation) -> Relation {
        let graph = &self.graphs[production];
        let size = graph.variables.len();
        // A vertex past `size` is the attribute of the child in question; below it, of the list's other items.
        let is_ours = |vertex: usize| graph.slot(vertex) == Some(slot);
        let is_other = |vertex: usize| !is_ours(vertex) || graph.is_list(slot);
        let mut edges: Vec<_> = self.io_edges(production).map(|edge| (edge.from, edge.to)).collect();
        let own = |attribute| graph.index(Variable::Own(attribute));
        edges.extend(above.iter().filter_map(|&(from, to)| own(from).zip(own(to))));
        for edge in &graph.edges {
            let (from, to) = (edge.from, edge.to);
            let is_within = is_ours(from) && is_ours(to);
            let candidates = [
                (is_other(from) && is_other(to), (from, to)),
                (is_ours(from) && is_other(to) && !(is_within && edge.via == Via::Direct), (size + from, to)),
                (is_within && !edge.via.is_sideways(), (size + from, size + to)),
                (!is_ours(from) && is_ours(to), (from, size + to)),
                (is_within && edge.via != Via::Direct && !edge.via.is_sideways(), (from, size + to)),
            ];
            edges.extend(candidates.into_iter().filter(|it| it.0).map(|it| it.1));
        }
        let paths = Digraph::new(2 * size, edges);
        let mut found = Relation::new();
        for from in (0..size).filter(|&it| is_ours(it)) {
            let reached = paths.reach([size + from]);
            let ends = reached.ones().filter_map(|it| it.checked_sub(size)).filter(|&it| it != from);
            found.extend(ends.filter_map(|to| graph.attribute(from).zip(graph.attribute(to))));
        }
        found
    }

    /// Splits the outputs into sets within which no path of the IO and OI graphs joins two.
    pub(crate) fn together(&self, nonterminal: NonterminalId, oi: &Relation) -> Vec<Vec<AttributeId>> {
        let graph = Digraph::new(self.model.attributes.len() + 1, self.io[nonterminal].union(oi).copied());
        let mut outputs: Vec<_> = self.outputs(nonterminal).map(|it| (it, graph.reach([it]))).collect();
        // An output that leads to more comes earlier, so each takes the first set after all that it needs.
        outputs.sort_by_key(|(_, reached)| std::cmp::Reverse(reached.count_ones(..)));
        let mut levels: Vec<usize> = Vec::new();
        let mut sets: Vec<Vec<AttributeId>> = Vec::new();
        for (output, _) in &outputs {
            let needed = outputs.iter().zip(&levels).filter(|(earlier, _)| earlier.1.contains(*output));
            let level = needed.map(|(_, level)| level + 1).max().unwrap_or(0);
            levels.push(level);
            sets.resize(sets.len().max(level + 1), Vec::new());
            sets[level].push(*output);
        }
        sets.iter_mut().for_each(|set| set.sort_unstable());
        sets
    }
}

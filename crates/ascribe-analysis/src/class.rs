//! The evaluation class of a grammar.

use crate::dependencies::{Dependencies, PossibleCycle};
use crate::digraph::Digraph;
use crate::exact::Circularity;
use crate::graph::{Variable, Via};
use ascribe_grammar::model::ProductionId;
use ascribe_syntax::Syntax;

/// The evaluation class of a grammar. Each of the first four holds those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Class {
    SAttributed,
    LAttributed,
    AbsolutelyNoncircular,
    Noncircular,
    Circular,
    /// Not absolutely noncircular, and the exact test ran out of its budget.
    Undecided,
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Class::SAttributed => "S-attributed",
            Class::LAttributed => "L-attributed",
            Class::AbsolutelyNoncircular => "absolutely noncircular",
            Class::Noncircular => "noncircular",
            Class::Circular => "circular",
            Class::Undecided => "undecided",
        }
    }
}

/// An inherited attribute that needs something which a pass from the left has not reached.
#[derive(Clone, Copy, Debug)]
pub struct RightToLeft {
    pub production: ProductionId,
    /// Vertices of that production's graph.
    pub inherited: usize,
    pub needs: usize,
}

#[derive(Clone, Debug)]
pub struct Classification {
    pub class: Class,
    pub right_to_left: Option<RightToLeft>,
    pub possible_cycle: Option<PossibleCycle>,
    pub circularity: Circularity,
}

impl Dependencies<'_> {
    /// `budget` bounds the combinations of subtrees that the exact test tries.
    pub fn classify(&self, syntax: &Syntax, budget: u64) -> Classification {
        let (right_to_left, possible_cycle) = (self.right_to_left(), self.possible_cycle());
        let circularity = match possible_cycle {
            Some(_) => self.exact_test(syntax, budget),
            None => Circularity::Noncircular,
        };
        let mut nonterminals = self.reachable.ones().map(|it| self.model.productions[it].nonterminal);
        let class = match circularity {
            Circularity::Circular(_) => Class::Circular,
            Circularity::Undecided => Class::Undecided,
            Circularity::Noncircular if possible_cycle.is_some() => Class::Noncircular,
            Circularity::Noncircular if right_to_left.is_some() => Class::AbsolutelyNoncircular,
            _ if nonterminals.any(|it| self.inherited(it).next().is_some()) => Class::LAttributed,
            _ => Class::SAttributed,
        };
        Classification { class, right_to_left, possible_cycle, circularity }
    }

    pub fn is_l_attributed(&self) -> bool {
        self.right_to_left().is_none() && self.possible_cycle().is_none()
    }

    /// The first dependency that keeps the grammar from being L-attributed, cycles aside.
    pub fn right_to_left(&self) -> Option<RightToLeft> {
        self.reachable.ones().find_map(|production| {
            self.sibling_reads(production).into_iter().find_map(|(needs, via, inherited)| {
                let graph = &self.graphs[production];
                let is_input = graph.attribute(needs).is_some_and(|it| self.is_inherited(it));
                let is_behind = match graph.slot(needs).cmp(&graph.slot(inherited)) {
                    std::cmp::Ordering::Equal => via.is_earlier() || (via == Via::Direct && is_input),
                    order => order.is_lt(),
                };
                (!is_behind).then_some(RightToLeft { production, inherited, needs })
            })
        })
    }

    /// The attributes of children that children's inherited attributes read, perhaps through the
    /// production's own values, as `(read, via, inherited)`.
    pub(crate) fn sibling_reads(&self, production: ProductionId) -> Vec<(usize, Via, usize)> {
        let graph = &self.graphs[production];
        let through = graph.edges.iter().filter(|edge| graph.slot(edge.from).is_none());
        let backward = Digraph::new(graph.variables.len(), through.map(|edge| (edge.to, edge.from)));
        let mut found = Vec::new();
        for (inherited, variable) in graph.variables.iter().enumerate() {
            if matches!(*variable, Variable::Child(_, attribute) if self.is_inherited(attribute)) {
                for vertex in backward.reach([inherited]).ones() {
                    let reads =
                        graph.edges_into(vertex).iter().filter(|edge| graph.slot(edge.from).is_some());
                    found.extend(reads.map(|edge| (edge.from, edge.via, inherited)));
                }
            }
        }
        found
    }
}

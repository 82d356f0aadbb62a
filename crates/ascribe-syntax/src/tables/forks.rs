//! Tells whether the grammar has declared a conflict as a fork, and which of its actions is preferred.

use std::cmp::Ordering;

use super::Item;
use crate::grammar::Grammar;
use crate::spec::SyntaxSpec;

pub(super) struct Forks<'a> {
    grammar: &'a Grammar,
    /// For each declaration and production, where the one names the other.
    ranks: Vec<Vec<Option<usize>>>,
}

impl<'a> Forks<'a> {
    pub(super) fn new(spec: &SyntaxSpec, grammar: &'a Grammar) -> Forks<'a> {
        let ranks = spec.forks.iter().map(|named| {
            (0..spec.productions.len()).map(|id| named.iter().position(|&it| it == id)).collect()
        });
        Forks { grammar, ranks: ranks.collect() }
    }

    /// The order of two parties to a conflict in the first declaration that names both.
    pub(super) fn compare(&self, first: &[Item], second: &[Item]) -> Option<Ordering> {
        self.ranks.iter().find_map(|ranks| {
            let rank = |party: &[Item]| {
                let productions = party.iter().flat_map(|item| self.grammar.productions_of(item.rule));
                productions.filter_map(|&id| ranks[id]).min()
            };
            Some(rank(first)?.cmp(&rank(second)?))
        })
    }

    /// The indices of the parties, the preferred one first, if each two of them are declared together. Within one
    /// production the later party comes first, so a shift is preferred.
    pub(super) fn order(&self, parties: &[Vec<Item>]) -> Option<Vec<usize>> {
        let mut defeats = vec![0; parties.len()];
        for first in 0..parties.len() {
            for second in first + 1..parties.len() {
                let loser =
                    if self.compare(&parties[first], &parties[second])?.is_lt() { second } else { first };
                defeats[loser] += 1;
            }
        }
        let mut order: Vec<usize> = (0..parties.len()).collect();
        order.sort_by_key(|&party| defeats[party]);
        Some(order)
    }
}

//! Gives the LR(0) cores look-aheads: merged for LALR(1), or kept apart for canonical LR(1).

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::cores::{Core, include};
use crate::grammar::Grammar;

pub(super) struct LrState {
    pub(super) core: usize,
    /// One set for each kernel item.
    pub(super) lookaheads: Vec<FixedBitSet>,
    /// One state for each of the core's transitions.
    pub(super) targets: Vec<usize>,
}

pub(super) fn lalr(grammar: &Grammar, cores: &[Core]) -> Vec<LrState> {
    let empty = FixedBitSet::with_capacity(grammar.terminal_count());
    let state = |(number, core): (usize, &Core)| LrState {
        core: number,
        lookaheads: vec![empty.clone(); core.kernel.len()],
        targets: core.transitions.iter().map(|transition| transition.core).collect(),
    };
    let mut states: Vec<_> = cores.iter().enumerate().map(state).collect();
    states[0].lookaheads[0].insert(grammar.end_of_file());

    // Sweeping round lets a state gather several changes before it passes them on.
    let mut pending: BTreeSet<usize> = (0..states.len()).collect();
    let mut number = 0;
    while let Some(&next) = pending.range(number..).next().or(pending.first()) {
        number = next;
        pending.remove(&number);
        let sets = cores[number].close(&states[number].lookaheads);
        for transition in &cores[number].transitions {
            let pairs = transition.sources.iter().zip(&mut states[transition.core].lookaheads);
            if pairs.fold(false, |changed, (&source, set)| include(&sets[source], set) | changed) {
                pending.insert(transition.core);
            }
        }
    }
    states
}

/// `None` if there are more than `limit` states.
pub(super) fn canonical(grammar: &Grammar, cores: &[Core], limit: usize) -> Option<Vec<LrState>> {
    let mut end = FixedBitSet::with_capacity(grammar.terminal_count());
    end.insert(grammar.end_of_file());
    let mut states = vec![LrState { core: 0, lookaheads: vec![end], targets: Vec::new() }];
    // A grammar has few distinct sets, so states are keyed by their sets' numbers.
    let mut set_numbers: FxHashMap<FixedBitSet, usize> = FxHashMap::default();
    let mut numbers: FxHashMap<(usize, Vec<usize>), usize> = FxHashMap::default();
    let mut number = 0;
    while let Some(state) = states.get(number) {
        let core = &cores[state.core];
        let sets = core.close(&state.lookaheads);
        let intern = |set: &FixedBitSet| {
            let fresh = set_numbers.len();
            *set_numbers.entry(set.clone()).or_insert(fresh)
        };
        let keys: Vec<usize> = sets.iter().map(intern).collect();
        for transition in &core.transitions {
            let key = transition.sources.iter().map(|&source| keys[source]).collect();
            let target = *numbers.entry((transition.core, key)).or_insert_with(|| {
                let lookaheads = transition.sources.iter().map(|&source| sets[source].clone()).collect();
                states.push(LrState { core: transition.core, lookaheads, targets: Vec::new() });
                states.len() - 1
            });
            states[number].targets.push(target);
        }
        if states.len() > limit {
            return None;
        }
        number += 1;
    }
    Some(states)
}

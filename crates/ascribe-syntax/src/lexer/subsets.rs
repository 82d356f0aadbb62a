//! The subset construction, from the tokens' patterns to a table over classes of bytes.
//!
//! A lexer has many classes, and in each state most of them lead to the same place. Working out each distinct
//! move once makes this several times faster than the general construction of `regex-automata`.

use fixedbitset::FixedBitSet;
use regex_automata::nfa::thompson::{self, NFA, State, Transition, WhichCaptures};
use regex_automata::util::primitives::StateID;
use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

use crate::limits::MAX_LEXER_BYTES;

/// State 0 matches nothing, and state 1 is the start.
pub(super) struct Subsets {
    pub(super) classes: [u8; 256],
    pub(super) class_count: usize,
    pub(super) transitions: Vec<u32>,
    /// For each state, the indices of the patterns that match there.
    pub(super) matches: Vec<Vec<usize>>,
}

/// `None` if the automaton would be too large.
pub(super) fn build(patterns: &[&Hir]) -> Option<Subsets> {
    let config =
        thompson::Config::new().which_captures(WhichCaptures::None).nfa_size_limit(Some(MAX_LEXER_BYTES));
    let nfa = thompson::Compiler::new().configure(config).build_many_from_hir(patterns).ok()?;
    let classes: [u8; 256] = std::array::from_fn(|byte| nfa.byte_classes().get(byte as u8));
    let class_count = usize::from(classes[255]) + 1;
    let mut table = Subsets { classes, class_count, transitions: Vec::new(), matches: Vec::new() };

    // A state is known by the NFA states that its last byte reached.
    let mut states = vec![Vec::new(), vec![nfa.start_anchored()]];
    let mut numbers = FxHashMap::from_iter([(Vec::new(), 0)]);
    let mut moves = vec![Vec::new(); class_count];
    let mut size = 0;
    while let Some(state) = states.get_mut(table.matches.len()) {
        table.matches.push(explore(&nfa, std::mem::take(state), |step| {
            let reached = classes[usize::from(step.start)]..=classes[usize::from(step.end)];
            reached.for_each(|class| moves[usize::from(class)].push(step.next));
        }));
        for targets in &mut moves {
            targets.sort_unstable();
            targets.dedup();
            let number = numbers.get(targets).copied().unwrap_or_else(|| {
                size += size_of::<u32>() * (class_count + 2 * targets.len()) + 4 * size_of::<Vec<u32>>();
                numbers.insert(targets.clone(), states.len() as u32);
                states.push(targets.clone());
                states.len() as u32 - 1
            });
            table.transitions.push(number);
            targets.clear();
        }
        if size > MAX_LEXER_BYTES {
            return None;
        }
    }
    Some(table)
}

/// Visits every move on a byte that is possible from `pending`, and gives the patterns that match there.
fn explore(nfa: &NFA, mut pending: Vec<StateID>, mut visit: impl FnMut(&Transition)) -> Vec<usize> {
    let mut seen = FixedBitSet::with_capacity(nfa.states().len());
    let mut matches = Vec::new();
    while let Some(id) = pending.pop() {
        if seen.put(id.as_usize()) {
            continue;
        }
        match nfa.state(id) {
            State::ByteRange { trans } => visit(trans),
            State::Sparse(sparse) => sparse.transitions.iter().for_each(&mut visit),
            State::Dense(dense) => (0..=u8::MAX)
                .filter_map(|byte| {
                    Some(Transition { start: byte, end: byte, next: dense.matches_byte(byte)? })
                })
                .for_each(|step| visit(&step)),
            State::Union { alternates } => pending.extend(alternates),
            State::BinaryUnion { alt1, alt2 } => pending.extend([alt1, alt2]),
            State::Capture { next, .. } => pending.push(*next),
            State::Match { pattern_id } => matches.push(pattern_id.as_usize()),
            // Patterns with assertions have been refused.
            State::Look { .. } | State::Fail => {}
        }
    }
    matches
}

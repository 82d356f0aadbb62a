//! The subset construction, from the tokens' patterns to a table over classes of bytes.
//!
//! A lexer has many classes, and in each state most of them lead to the same place. Working out each distinct
//! move once makes this several times faster than the general construction of `regex-automata`.
//!
//! A pattern takes its longest match, so the order of its threads does not matter. One with a lazy quantifier keeps
//! them in order of preference, and drops those after one that matches. `a_lazy_quantifier_is_lazy` is the test.

use fixedbitset::FixedBitSet;
use regex_automata::nfa::thompson::{self, NFA, State, Transition, WhichCaptures};
use regex_automata::util::primitives::{PatternID, StateID};
use regex_syntax::hir::{Hir, HirKind};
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
    let start = |pattern: PatternID| Some((pattern, nfa.start_pattern(pattern)?));
    let mut states = vec![Vec::new(), nfa.patterns().filter_map(start).collect()];
    let is_lazy: Vec<bool> = patterns.iter().map(|pattern| has_lazy_quantifier(pattern)).collect();
    let mut numbers = FxHashMap::from_iter([(Vec::new(), 0)]);
    let mut moves = vec![Vec::new(); class_count];
    let mut size = 0;
    while let Some(state) = states.get_mut(table.matches.len()) {
        table.matches.push(explore(&nfa, &is_lazy, std::mem::take(state), |pattern, step| {
            let reached = classes[usize::from(step.start)]..=classes[usize::from(step.end)];
            reached.for_each(|class| moves[usize::from(class)].push((pattern, step.next)));
        }));
        for targets in &mut moves {
            targets.sort_by_key(|&(pattern, next)| {
                (pattern, if is_lazy[pattern] { StateID::ZERO } else { next })
            });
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

/// Visits every move on a byte that is possible from `pending`, in order of preference, and gives the patterns
/// that match there.
fn explore(
    nfa: &NFA,
    is_lazy: &[bool],
    mut pending: Vec<(PatternID, StateID)>,
    mut visit: impl FnMut(PatternID, &Transition),
) -> Vec<usize> {
    let mut seen = FixedBitSet::with_capacity(nfa.states().len());
    let mut matches = Vec::new();
    pending.reverse();
    while let Some((pattern, id)) = pending.pop() {
        let has_matched = matches.last() == Some(&pattern.as_usize());
        if has_matched && is_lazy[pattern] || seen.put(id.as_usize()) {
            continue;
        }
        match nfa.state(id) {
            State::ByteRange { trans } => visit(pattern, trans),
            State::Sparse(sparse) => sparse.transitions.iter().for_each(|step| visit(pattern, step)),
            State::Dense(dense) => (0..=u8::MAX)
                .filter_map(|byte| {
                    Some(Transition { start: byte, end: byte, next: dense.matches_byte(byte)? })
                })
                .for_each(|step| visit(pattern, &step)),
            State::Union { alternates } => {
                pending.extend(alternates.iter().rev().map(|&next| (pattern, next)))
            }
            State::BinaryUnion { alt1, alt2 } => pending.extend([(pattern, *alt2), (pattern, *alt1)]),
            State::Capture { next, .. } => pending.push((pattern, *next)),
            State::Match { pattern_id } => matches.push(pattern_id.as_usize()),
            // Patterns with assertions have been refused.
            State::Look { .. } | State::Fail => {}
        }
    }
    matches
}

fn has_lazy_quantifier(pattern: &Hir) -> bool {
    let is_lazy = matches!(pattern.kind(), HirKind::Repetition(it) if !it.greedy && it.max != Some(it.min));
    is_lazy || pattern.kind().subs().iter().any(has_lazy_quantifier)
}

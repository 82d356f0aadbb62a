//! One automaton for several tokens' patterns, as a compact table.

use regex_syntax::hir::Hir;

use super::subsets::{self, Subsets};
use crate::spec::{ModeId, Pattern, TokenId, TokenSpec};

/// The state from which no token can match.
pub(super) const DEAD: usize = 0;
pub(super) const START: usize = 1;

pub(super) struct Dfa {
    pub(super) classes: [u8; 256],
    pub(super) class_count: usize,
    pub(super) transitions: Vec<u32>,
    pub(super) states: Vec<DfaState>,
    /// For each state, all the tokens that match there, the winner first.
    pub(super) matches: Vec<Vec<TokenId>>,
    predecessors: Vec<Vec<u32>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct DfaState {
    /// The token that wins if the text ends here.
    pub(super) accepts: Option<u32>,
    /// Whether what it accepts is the opener of a delimited token.
    pub(super) opens: bool,
    /// Whether an opener matches here or further on.
    pub(super) may_open: bool,
    pub(super) outlook: Outlook,
}

/// The tokens that can still match.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Outlook {
    #[default]
    Nothing,
    Only(u32),
    Several,
}

impl Outlook {
    fn join(self, other: Outlook) -> Outlook {
        match (self, other) {
            (Outlook::Nothing, outlook) | (outlook, Outlook::Nothing) => outlook,
            _ if self == other => self,
            _ => Outlook::Several,
        }
    }
}

impl Dfa {
    /// `None` if the automaton would be too large.
    pub(super) fn new(tokens: &[TokenSpec], mode: ModeId, patterns: &[(TokenId, &Hir)]) -> Option<Dfa> {
        let expressions: Vec<&Hir> = patterns.iter().map(|&(_, expression)| expression).collect();
        let Subsets { classes, class_count, transitions, mut matches } = subsets::build(&expressions)?;
        for matches in &mut matches {
            matches.iter_mut().for_each(|index| *index = patterns[*index].0);
            matches.sort_by_key(|&id| {
                let TokenSpec { closer, pattern, mode: own, matching, .. } = &tokens[id];
                (closer.is_none(), *own != mode, !matching, matches!(pattern, Pattern::Regex(_)), id)
            });
        }
        let state = |matches: &Vec<TokenId>| {
            let winner = matches.first().copied();
            let opens = winner.is_some_and(|id| tokens[id].closer.is_some());
            let accepts = winner.map(|id| id as u32);
            let outlook = accepts.map_or(Outlook::Nothing, Outlook::Only);
            DfaState { accepts, opens, may_open: opens, outlook }
        };
        let states = matches.iter().map(state).collect();
        let mut dfa = Dfa { classes, class_count, transitions, states, matches, predecessors: Vec::new() };
        dfa.look_ahead();
        Some(dfa)
    }

    /// Tells each state what can match beyond it, and redirects hopeless transitions to [`DEAD`].
    fn look_ahead(&mut self) {
        self.predecessors = vec![Vec::new(); self.states.len()];
        for (state, row) in (0..).zip(self.transitions.chunks(self.class_count)) {
            for &next in row {
                let predecessors = &mut self.predecessors[next as usize];
                if predecessors.last() != Some(&state) {
                    predecessors.push(state);
                }
            }
        }
        let mut pending: Vec<usize> = (0..self.states.len()).collect();
        while let Some(state) = pending.pop() {
            let DfaState { may_open, outlook, .. } = self.states[state];
            for &predecessor in &self.predecessors[state] {
                let before = &mut self.states[predecessor as usize];
                let joined = (before.may_open || may_open, before.outlook.join(outlook));
                if joined != (before.may_open, before.outlook) {
                    (before.may_open, before.outlook) = joined;
                    pending.push(predecessor as usize);
                }
            }
        }
        for next in &mut self.transitions {
            if self.states[*next as usize].outlook == Outlook::Nothing {
                *next = DEAD as u32;
            }
        }
    }

    #[inline]
    pub(super) fn next(&self, state: usize, byte: u8) -> usize {
        self.transitions[state * self.class_count + usize::from(self.classes[usize::from(byte)])] as usize
    }

    /// For each state, the fewest bytes that lead to a state in which `token` wins.
    pub(super) fn distances(&self, token: TokenId) -> Vec<Option<usize>> {
        let mut distances: Vec<_> =
            self.states.iter().map(|state| (state.accepts == Some(token as u32)).then_some(0)).collect();
        let mut queue: std::collections::VecDeque<_> =
            (0..distances.len()).filter_map(|state| Some((state, distances[state]?))).collect();
        while let Some((state, distance)) = queue.pop_front() {
            for &predecessor in &self.predecessors[state] {
                if distances[predecessor as usize].is_none() {
                    distances[predecessor as usize] = Some(distance + 1);
                    queue.push_back((predecessor as usize, distance + 1));
                }
            }
        }
        distances
    }
}

//! The LR tables, with conflicts settled by precedence.

mod conflicts;
mod cores;
mod forks;
mod lookaheads;
mod repairs;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use self::conflicts::Conflict;
use self::cores::Core;
pub(crate) use self::cores::Item;
use self::forks::Forks;
use self::lookaheads::LrState;
pub(crate) use self::repairs::{Repair, Step, has_closer, is_literal};
use crate::grammar::{Facts, GOAL_RULE, Grammar, RuleId, Symbol};
use crate::limits::{MAX_EMPTY_REDUCTIONS, MAX_STATES, MAX_TABLE_CELLS};
use crate::spec::{Associativity, Culprit, ProductionId, SpecError, SyntaxSpec};

pub(crate) type State = u16;

pub(crate) const START_STATE: State = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    Error,
    Shift(State),
    Reduce(u16),
    Accept,
    /// Every one of [`Tables::fork`] is to be tried.
    Fork(u16),
}

impl Action {
    pub(crate) fn reducing(rule: RuleId) -> Action {
        if rule == GOAL_RULE { Action::Accept } else { Action::Reduce(rule as u16) }
    }
}

pub(crate) struct Tables {
    terminal_count: usize,
    symbol_count: usize,
    actions: Vec<Action>,
    /// Every LR(0) transition, even on a token whose shift lost a conflict: recovery may take it.
    transitions: Vec<State>,
    /// Indexed by state.
    cores: Vec<usize>,
    /// Indexed by core.
    kernels: Vec<Vec<Item>>,
    repairs: Vec<Vec<Repair>>,
    /// The reductions of each conflict that `allow conflicts` leaves open.
    rivals: FxHashMap<(State, Symbol), SmallVec<[RuleId; 2]>>,
    forks: Vec<SmallVec<[Action; 2]>>,
}

impl Tables {
    pub(crate) fn new(spec: &SyntaxSpec, grammar: &Grammar, facts: &Facts) -> Result<Tables, Vec<SpecError>> {
        let limit = MAX_STATES.min(MAX_TABLE_CELLS / grammar.symbol_count());
        let Some(cores) = cores::build(grammar, facts, limit) else {
            let message = format!("the grammar needs more than the limit of {limit} parser states");
            return Err(vec![SpecError::about([], message)]);
        };
        let mut states = lookaheads::lalr(grammar, &cores);
        let (mut tables, mut conflicts) = Tables::fill(spec, grammar, &cores, &states);

        // Merging states causes only conflicts between reductions, but it also spoils the examples of others.
        let mut is_exact = true;
        if conflicts.iter().any(|conflict| !spec.allow_conflicts || conflict.reductions.len() > 1) {
            match lookaheads::canonical(grammar, &cores, limit) {
                Some(canonical) => {
                    states = canonical;
                    (tables, conflicts) = Tables::fill(spec, grammar, &cores, &states);
                }
                None => is_exact = false,
            }
        }
        if !conflicts.is_empty() && !spec.allow_conflicts {
            let mut errors = conflicts::explain(spec, grammar, facts, &cores, &states, &conflicts);
            if !is_exact {
                let note =
                    format!("this is an LALR(1) conflict: LR(1) needs more than the limit of {limit} states");
                errors.iter_mut().for_each(|error| error.notes.push(note.clone()));
            }
            return Err(errors);
        }
        tables.check_termination(spec, grammar)?;
        tables.rivals =
            conflicts.into_iter().map(|it| ((it.state as State, it.terminal), it.reductions)).collect();
        tables.repairs =
            cores.iter().map(|core| repairs::of_kernel(spec, grammar, facts, &core.kernel)).collect();
        tables.kernels = cores.into_iter().map(|core| core.kernel).collect();
        Ok(tables)
    }

    /// The tables, in which an open conflict goes to the shift or else the earliest rule, and those conflicts.
    /// One that is declared is a fork, and not open.
    fn fill(
        spec: &SyntaxSpec,
        grammar: &Grammar,
        cores: &[Core],
        states: &[LrState],
    ) -> (Tables, Vec<Conflict>) {
        let (terminal_count, symbol_count) = (grammar.terminal_count(), grammar.symbol_count());
        let mut actions = vec![Action::Error; states.len() * terminal_count];
        let mut transitions = vec![START_STATE; states.len() * symbol_count];
        let (mut conflicts, mut forks) = (Vec::new(), Vec::new());
        let declared = Forks::new(spec, grammar);
        let mut candidates = vec![SmallVec::<[RuleId; 2]>::new(); terminal_count];
        for ((number, state), row) in states.iter().enumerate().zip(actions.chunks_mut(terminal_count)) {
            let core = &cores[state.core];
            for (transition, &target) in core.transitions.iter().zip(&state.targets) {
                transitions[number * symbol_count + transition.symbol] = target as State;
                if let Some(action) = row.get_mut(transition.symbol) {
                    *action = Action::Shift(target as State);
                }
            }
            if core.reductions.is_empty() {
                continue;
            }
            let sets = core.close(&state.lookaheads);
            for &(rule, set) in &core.reductions {
                sets[set].ones().for_each(|terminal| candidates[terminal].push(rule));
            }
            for (terminal, action) in row.iter_mut().enumerate() {
                let mut reductions = std::mem::take(&mut candidates[terminal]);
                let shift = *action;
                let shifts = *action != Action::Error && settle(spec, grammar, terminal, &mut reductions);
                if !shifts {
                    *action = reductions.first().map_or(Action::Error, |&rule| Action::reducing(rule));
                }
                if reductions.len() + usize::from(shifts) < 2 {
                    continue;
                }
                let conflict = Conflict { state: number, terminal, shifts, reductions };
                match declared.order(&conflict.parties(grammar, cores, states)) {
                    Some(order) if forks.len() < usize::from(u16::MAX) => {
                        let action_of = |party: usize| {
                            conflict.reductions.get(party).map_or(shift, |&rule| Action::reducing(rule))
                        };
                        *action = Action::Fork(forks.len() as u16);
                        forks.push(order.into_iter().map(action_of).collect());
                    }
                    _ => conflicts.push(conflict),
                }
            }
        }
        let cores = states.iter().map(|state| state.core).collect();
        let (kernels, repairs, rivals) = Default::default();
        let tables = Tables {
            terminal_count,
            symbol_count,
            actions,
            transitions,
            cores,
            kernels,
            repairs,
            rivals,
            forks,
        };
        (tables, conflicts)
    }

    /// With derivation cycles ruled out, the parser can loop only by piling empty nodes on some state.
    fn check_termination(&self, spec: &SyntaxSpec, grammar: &Grammar) -> Result<(), Vec<SpecError>> {
        let mut pending: Vec<SmallVec<[State; 8]>> = Vec::new();
        for cell in (0..self.actions.len())
            .filter(|&cell| matches!(self.actions[cell], Action::Reduce(_) | Action::Fork(_)))
        {
            let terminal = cell % self.terminal_count;
            pending.push(smallvec![(cell / self.terminal_count) as State]);
            let mut reductions = 0;
            while let Some(stack) = pending.pop() {
                let action = self.action(stack[stack.len() - 1], terminal);
                let actions = if let Action::Fork(fork) = action { self.fork(fork) } else { &[action] };
                for action in actions {
                    let Action::Reduce(rule) = *action else { continue };
                    let rule = &grammar.rules[usize::from(rule)];
                    let Some(top) = (stack.len() - 1).checked_sub(rule.right.len()) else { continue };
                    let mut reduced = SmallVec::from_slice(&stack[..=top]);
                    reduced.push(self.transition(stack[top], rule.left));
                    pending.push(reduced);
                    reductions += 1;
                    if reductions > MAX_EMPTY_REDUCTIONS {
                        return Err(vec![endless(spec, grammar, terminal, rule.production)]);
                    }
                }
            }
        }
        Ok(())
    }

    pub(crate) fn state_count(&self) -> usize {
        self.cores.len()
    }

    #[inline]
    pub(crate) fn action(&self, state: State, terminal: Symbol) -> Action {
        self.actions[usize::from(state) * self.terminal_count + terminal]
    }

    #[inline]
    pub(crate) fn transition(&self, state: State, symbol: Symbol) -> State {
        self.transitions[usize::from(state) * self.symbol_count + symbol]
    }

    pub(crate) fn rivals(&self, state: State, terminal: Symbol) -> Option<&[RuleId]> {
        self.rivals.get(&(state, terminal)).map(SmallVec::as_slice)
    }

    /// The actions of a fork, the preferred one first.
    pub(crate) fn fork(&self, fork: u16) -> &[Action] {
        &self.forks[usize::from(fork)]
    }

    /// The symbol whose shift leads to a state.
    pub(crate) fn symbol_before(&self, grammar: &Grammar, state: State) -> Option<Symbol> {
        let item = self.kernel(state)[0];
        Some(grammar.rules[item.rule].right[item.dot.checked_sub(1)?])
    }

    pub(crate) fn kernel(&self, state: State) -> &[Item] {
        &self.kernels[self.cores[usize::from(state)]]
    }

    pub(crate) fn repairs(&self, state: State) -> &[Repair] {
        &self.repairs[self.cores[usize::from(state)]]
    }
}

fn endless(spec: &SyntaxSpec, grammar: &Grammar, terminal: Symbol, production: ProductionId) -> SpecError {
    let message = format!(
        "before {}, the parser would make empty nodes such as {} without end, or more than the limit of \
         {MAX_EMPTY_REDUCTIONS}",
        grammar.name(spec, terminal),
        spec.productions[production].name
    );
    SpecError::about([Culprit::Production(production)], message)
        .with_note("do not start a recursive production with an empty part")
}

/// Drops the reductions that lose to shifting `terminal`, and says whether the shift survives.
fn settle(
    spec: &SyntaxSpec,
    grammar: &Grammar,
    terminal: Symbol,
    reductions: &mut SmallVec<[RuleId; 2]>,
) -> bool {
    if reductions.is_empty() {
        return true;
    }
    let mut shifts = true;
    if let Some(level) = spec.precedence.iter().position(|level| level.tokens.contains(&terminal)) {
        reductions.retain(|rule| {
            let Some(own) = grammar.rules[*rule].precedence else { return true };
            let associativity = spec.precedence[level].associativity;
            shifts &= own < level || own == level && associativity == Associativity::Right;
            own > level || own == level && associativity == Associativity::Left
        });
    }
    if shifts && spec.prefer_shift.contains(&terminal) {
        reductions.clear();
    }
    shifts
}

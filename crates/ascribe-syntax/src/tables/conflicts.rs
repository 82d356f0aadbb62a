//! Explains the conflicts that precedence leaves open.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Item;
use super::cores::Core;
use super::forks::Forks;
use super::lookaheads::LrState;
use crate::grammar::{Builds, Facts, Grammar, RuleId, Symbol};
use crate::limits::MAX_EXAMPLE_TOKENS;
use crate::spec::{Culprit, ProductionId, SpecError, SyntaxSpec};

pub(super) struct Conflict {
    pub(super) state: usize,
    pub(super) terminal: Symbol,
    pub(super) shifts: bool,
    pub(super) reductions: SmallVec<[RuleId; 2]>,
}

impl Conflict {
    /// For each reduction, and then the shift, the items that want it.
    pub(super) fn parties(&self, grammar: &Grammar, cores: &[Core], states: &[LrState]) -> Vec<Vec<Item>> {
        let complete = |&rule: &RuleId| vec![Item { rule, dot: grammar.rules[rule].right.len() }];
        let mut parties: Vec<_> = self.reductions.iter().map(complete).collect();
        let transitions = &cores[states[self.state].core].transitions;
        if self.shifts
            && let Some(shift) = transitions.iter().find(|transition| transition.symbol == self.terminal)
        {
            parties.push(
                cores[shift.core].kernel.iter().map(|&item| Item { dot: item.dot - 1, ..item }).collect(),
            );
        }
        parties
    }
}

/// The last step of a shortest input that reaches a state.
#[derive(Clone, Copy)]
struct Route {
    tokens: usize,
    from: usize,
    symbol: Symbol,
}

/// One error for each pair of productions, with the shortest input that shows it.
pub(super) fn explain(
    spec: &SyntaxSpec,
    grammar: &Grammar,
    facts: &Facts,
    cores: &[Core],
    states: &[LrState],
    conflicts: &[Conflict],
) -> Vec<SpecError> {
    let routes = routes(facts, cores, states);
    let mut conflicts: Vec<&Conflict> = conflicts.iter().collect();
    conflicts.sort_by_key(|conflict| routes[conflict.state].map(|route| route.tokens));
    let mut reported = FxHashSet::default();
    let mut errors = Vec::new();
    let declared = Forks::new(spec, grammar);
    for conflict in conflicts {
        let parties = conflict.parties(grammar, cores, states);
        for (index, first) in parties.iter().enumerate() {
            for rival in parties[index + 1..].iter().filter(|rival| declared.compare(first, rival).is_none())
            {
                let items = [first[0], rival[0]];
                let owners = items.map(|item| owner(grammar, cores, states, &routes, conflict.state, item));
                if reported.insert((owners[0].min(owners[1]), owners[0].max(owners[1]))) {
                    let example = example(spec, grammar, facts, &routes, conflict);
                    errors.push(describe(spec, grammar, conflict.terminal, items, owners, &example));
                }
            }
        }
    }
    errors
}

/// The production of an item. Equal lists share their rules, so for those it is the one on the way to the state.
fn owner(
    grammar: &Grammar,
    cores: &[Core],
    states: &[LrState],
    routes: &[Option<Route>],
    state: usize,
    item: Item,
) -> ProductionId {
    let rule = &grammar.rules[item.rule];
    let start = (0..item.dot).fold(state, |state, _| routes[state].map_or(state, |route| route.from));
    let after_list = cores[states[start].core].transitions.iter().find(|it| it.symbol == rule.left);
    let users = after_list
        .filter(|_| grammar.list(rule.left).is_some())
        .into_iter()
        .flat_map(|it| &cores[it.core].kernel);
    let mut users = users.map(|user| &grammar.rules[user.rule]);
    users.find(|user| user.left != rule.left).unwrap_or(rule).production
}

fn describe(
    spec: &SyntaxSpec,
    grammar: &Grammar,
    terminal: Symbol,
    items: [Item; 2],
    owners: [ProductionId; 2],
    example: &str,
) -> SpecError {
    let rules = items.map(|item| &grammar.rules[item.rule]);
    let [first, second] = [0, 1].map(|party| {
        let (rule, name) = (rules[party], &spec.productions[owners[party]].name);
        match rule.builds {
            Builds::Node { .. } if rule.right.is_empty() => format!("an empty {name}"),
            Builds::Node { .. } => name.clone(),
            Builds::ListEntry => format!("an item of the list in {name}"),
        }
    });
    let token = grammar.name(spec, terminal);
    let (message, advice) = if items[1].dot < rules[1].right.len() {
        let verb = if items[1].dot == 0 { "start" } else { "continue" };
        (
            format!("shift/reduce conflict: {token} can follow {first} or {verb} {second}"),
            format!(
                "give {token} and {} a precedence, prefer shifting {token}, or rewrite the productions so that \
                 one token decides",
                spec.productions[owners[0]].name
            ),
        )
    } else {
        let rivals = if first == second {
            format!("{first} in two ways")
        } else {
            format!("either {first} or {second}")
        };
        (
            format!("reduce/reduce conflict: the text before {token} can be {rivals}"),
            "merge the two, or rewrite them so that the next token tells them apart".to_owned(),
        )
    };
    let mut culprits = owners.map(Culprit::Production).to_vec();
    culprits.dedup();
    let mut names = owners.map(|owner| spec.productions[owner].name.as_str()).to_vec();
    names.dedup();
    SpecError::about(culprits, message)
        .with_note(format!("for example, at the dot in: {example}"))
        .with_note(advice)
        .with_note(format!("if only later text can decide, declare `fork {};`", names.join(", ")))
}

fn routes(facts: &Facts, cores: &[Core], states: &[LrState]) -> Vec<Option<Route>> {
    let mut routes = vec![None; states.len()];
    let mut queue = BinaryHeap::from([Reverse((0_usize, 0, 0, 0))]);
    while let Some(Reverse((tokens, state, from, symbol))) = queue.pop() {
        if routes[state].is_some() {
            continue;
        }
        routes[state] = Some(Route { tokens, from, symbol });
        let LrState { core, targets, .. } = &states[state];
        for (transition, &target) in cores[*core].transitions.iter().zip(targets) {
            if routes[target].is_none() {
                let tokens = tokens.saturating_add(facts.shortest[transition.symbol].unwrap_or(1));
                queue.push(Reverse((tokens, target, state, transition.symbol)));
            }
        }
    }
    routes
}

/// Works backwards from the conflict, so that a long input loses its start.
fn example(
    spec: &SyntaxSpec,
    grammar: &Grammar,
    facts: &Facts,
    routes: &[Option<Route>],
    conflict: &Conflict,
) -> String {
    let word = |terminal: Symbol| spec.tokens.get(terminal).map_or("<end of file>", |token| &token.name);
    let mut words = vec![word(conflict.terminal), "•"];
    let mut pending = Vec::new();
    let mut state = conflict.state;
    loop {
        match (pending.pop(), routes[state]) {
            (Some(symbol), _) if facts.is_nullable(symbol) => {}
            (Some(_), _) if words.len() >= MAX_EXAMPLE_TOKENS => {
                words.push("...");
                break;
            }
            (Some(symbol), _) if grammar.is_terminal(symbol) => words.push(word(symbol)),
            (Some(symbol), _) => pending.extend(&grammar.rules[facts.shortest_rule[symbol]].right),
            (None, Some(route)) if state != 0 => {
                pending.push(route.symbol);
                state = route.from;
            }
            (None, _) => break,
        }
    }
    words.reverse();
    words.join(" ")
}

//! The steps by which recovery can advance the unfinished rules of a state.

use super::Item;
use crate::grammar::{Builds, Facts, GOAL_RULE, Grammar, Rule, RuleId, Symbol};
use crate::spec::{SyntaxSpec, TokenSpec};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    /// Pushes an empty stand-in for a symbol.
    Insert(Symbol),
    /// Reduces, whatever the next token is.
    Reduce(RuleId),
}

#[derive(Clone, Copy)]
pub(crate) struct Repair {
    pub(crate) step: Step,
    /// Whether it invents an operator or the like, to continue a phrase that is already whole.
    pub(crate) extends: bool,
    /// Whether an earlier repair differs from it only in the choice of token.
    pub(crate) is_redundant: bool,
    /// If it inserts a literal without which a production cannot end, how many symbols of that are on the stack.
    pub(crate) closes: Option<usize>,
}

impl Step {
    /// The step that gets past `symbol` without text. A nonterminal that may be empty is not missing.
    pub(crate) fn over(grammar: &Grammar, symbol: Symbol) -> Step {
        let empty = grammar.rules_of[symbol].iter().find(|&&rule| grammar.rules[rule].right.is_empty());
        empty.map_or(Step::Insert(symbol), |&rule| Step::Reduce(rule))
    }
}

pub(super) fn of_kernel(spec: &SyntaxSpec, grammar: &Grammar, facts: &Facts, kernel: &[Item]) -> Vec<Repair> {
    let mut repairs: Vec<Repair> = Vec::new();
    let mut previous = None;
    let can_end = kernel.iter().any(|item| item.is_complete(grammar));
    for item in kernel {
        let rule = &grammar.rules[item.rule];
        let step = match rule.right.get(item.dot) {
            Some(&symbol) => Step::over(grammar, symbol),
            None if item.rule == GOAL_RULE => continue,
            None => Step::Reduce(item.rule),
        };
        let extends =
            item.dot == 1 && matches!(rule.builds, Builds::Node { .. }) && facts.is_left_recursive(rule);
        let is_redundant = previous.replace((rule.family, item.dot)) == Some((rule.family, item.dot));
        let is_closer =
            !can_end && item.dot > 0 && item.dot + 1 == rule.right.len() && has_closer(spec, rule);
        let closes = if is_closer { Some(item.dot) } else { None };
        match repairs.iter_mut().find(|repair| repair.step == step) {
            Some(repair) => {
                repair.extends &= extends;
                repair.is_redundant &= is_redundant;
                repair.closes = repair.closes.or(closes);
            }
            None => repairs.push(Repair { step, extends, is_redundant, closes }),
        }
    }
    repairs
}

pub(crate) fn is_literal(spec: &SyntaxSpec, symbol: Symbol) -> bool {
    spec.tokens.get(symbol).is_some_and(TokenSpec::is_literal)
}

/// Whether a rule builds a node that ends with a literal, such as a bracket, `end` or `;`.
pub(crate) fn has_closer(spec: &SyntaxSpec, rule: &Rule) -> bool {
    matches!(rule.builds, Builds::Node { .. })
        && rule.right.last().is_some_and(|&last| is_literal(spec, last))
}

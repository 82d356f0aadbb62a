//! Finishes every open rule at the end of the file, in time linear in the height of the stack.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Syntax;
use crate::grammar::GOAL_RULE;
use crate::parser::stack::Stack;
use crate::tables::{Item, START_STATE, State, Step};

/// Leaves only the start symbol on the stack. Nothing is lexed after this, so contexts do not matter.
pub(super) fn complete(syntax: &Syntax, stack: &mut Stack<'_>) {
    let grammar = &syntax.grammar;
    let mut routes = FxHashMap::default();
    loop {
        let (below, top) = match stack.levels[..] {
            [.., below, top] => (below.state, top.state),
            _ => (START_STATE, START_STATE),
        };
        for item in routes.entry((below, top)).or_insert_with(|| way_down(syntax, below, top)).iter() {
            for &symbol in &grammar.rules[item.rule].right[item.dot..] {
                stack.apply(Step::over(grammar, symbol), stack.top().context);
            }
            if item.rule == GOAL_RULE {
                return;
            }
            stack.reduce(item.rule);
        }
    }
}

/// The items to finish, with the fewest insertions, to get a lower stack or reach the goal.
///
/// An item with one symbol on the stack only replaces `top`. The stack is a viable prefix, so some chain of
/// those ends in an item that does better.
fn way_down(syntax: &Syntax, below: State, top: State) -> Vec<Item> {
    let Syntax { grammar, tables, .. } = syntax;
    let mut visited = FxHashSet::default();
    let mut queue = BinaryHeap::from([Reverse((0, Some(top), Vec::new()))]);
    while let Some(Reverse((cost, state, route))) = queue.pop() {
        let Some(state) = state else { return route };
        if !visited.insert(state) {
            continue;
        }
        for &item in tables.kernel(state) {
            let rule = &grammar.rules[item.rule];
            let is_missing = |&&symbol: &&usize| matches!(Step::over(grammar, symbol), Step::Insert(_));
            let cost = cost + rule.right[item.dot..].iter().filter(is_missing).count();
            let next = (item.dot == 1 && item.rule != GOAL_RULE).then(|| tables.transition(below, rule.left));
            queue.push(Reverse((cost, next, [&route[..], &[item]].concat())));
        }
    }
    unreachable!("every viable prefix can be completed")
}

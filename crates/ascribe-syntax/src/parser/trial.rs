//! An imagined stack, which shares its bottom with the real one and builds nothing.

use smallvec::SmallVec;

use super::context::Context;
use super::stack::Level;
use crate::Syntax;
use crate::grammar::{Builds, RuleId, Symbol};
use crate::limits::FORESEEN_REDUCTIONS;
use crate::tables::{Action, State};

#[derive(Clone)]
pub(super) struct Trial<'a> {
    syntax: &'a Syntax,
    /// What is left of the real stack, which is never nothing.
    base: &'a [Level],
    top: SmallVec<[Level; 6]>,
}

impl<'a> Trial<'a> {
    pub(super) fn new(syntax: &'a Syntax, levels: &'a [Level]) -> Trial<'a> {
        Trial { syntax, base: levels, top: SmallVec::new() }
    }

    #[inline]
    pub(super) fn last(&self) -> Level {
        *self.top.last().unwrap_or(&self.base[self.base.len() - 1])
    }

    #[inline]
    pub(super) fn state(&self) -> State {
        self.last().state
    }

    pub(super) fn level(&self, index: usize) -> Level {
        *self.base.get(index).unwrap_or_else(|| &self.top[index - self.base.len()])
    }

    pub(super) fn height(&self) -> usize {
        self.base.len() + self.top.len()
    }

    /// How many levels are still those of the real stack.
    pub(super) fn shared(&self) -> usize {
        self.base.len()
    }

    /// Whether the parser would go on alike from two trials on one real stack.
    pub(super) fn equals(&self, other: &Trial<'_>) -> bool {
        let differing = self.shared().min(other.shared())..self.height();
        self.height() == other.height()
            && differing.rev().all(|index| self.level(index).equals(other.level(index)))
    }

    /// Whether `terminal` meets an error within a few reductions, none of which adds to a list.
    pub(super) fn fails_before_next_entry(mut self, terminal: Symbol) -> bool {
        let rules = &self.syntax.grammar.rules;
        for _ in 0..FORESEEN_REDUCTIONS {
            match self.syntax.tables.action(self.state(), terminal) {
                Action::Reduce(rule) if matches!(rules[usize::from(rule)].builds, Builds::Node { .. }) => {
                    self.reduce(usize::from(rule));
                }
                action => return action == Action::Error,
            }
        }
        false
    }

    /// An entry that continues a list leaves the list's level as it is, offset and all. So what lies under a list
    /// has no say in how its later entries parse.
    #[inline]
    pub(super) fn reduce(&mut self, rule: RuleId) {
        let rule = &self.syntax.grammar.rules[rule];
        let (last, continues_list) = (self.last(), rule.continues_list());
        let height = self.height() - rule.right.len() + usize::from(continues_list);
        self.base = &self.base[..height.min(self.base.len())];
        self.top.truncate(height - self.base.len());
        if !continues_list {
            self.push(rule.left, last.context, last.offset as usize);
        }
    }

    pub(super) fn extend(&mut self, levels: impl Iterator<Item = Level>) {
        self.top.extend(levels);
    }

    #[inline]
    pub(super) fn push(&mut self, symbol: Symbol, context: Context, offset: usize) {
        let state = self.syntax.tables.transition(self.state(), symbol);
        self.top.push(Level { state, context, offset: offset as u32, element: 0 });
    }
}

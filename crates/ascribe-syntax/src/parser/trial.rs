//! Runs the parser on an imagined stack, without copying or changing the real one.

use smallvec::SmallVec;

use crate::Syntax;
use crate::grammar::{Builds, RuleId, Symbol};
use crate::limits::FORESEEN_REDUCTIONS;
use crate::tables::{Action, START_STATE, State, Step};

#[derive(Clone)]
pub(super) struct Trial<'a> {
    syntax: &'a Syntax,
    /// What is left of the real stack.
    base: &'a [State],
    top: SmallVec<[State; 12]>,
    /// The height of the last inserted symbol, until its rule is reduced.
    insertion: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Shifted,
    Accepted,
    Stuck,
}

impl<'a> Trial<'a> {
    pub(super) fn new(syntax: &'a Syntax, states: &'a [State]) -> Trial<'a> {
        Trial { syntax, base: states, top: SmallVec::new(), insertion: None }
    }

    pub(super) fn state(&self) -> State {
        self.top.last().or(self.base.last()).copied().unwrap_or(START_STATE)
    }

    pub(super) fn height(&self) -> usize {
        self.base.len() + self.top.len()
    }

    /// Whether the rule into which a symbol was last inserted is still unfinished.
    pub(super) fn is_open(&self) -> bool {
        self.insertion.is_some()
    }

    pub(super) fn apply(&mut self, step: Step) {
        match step {
            Step::Reduce(rule) => self.reduce(rule),
            Step::Insert(symbol) => {
                self.push(symbol);
                self.insertion = Some(self.height());
            }
        }
    }

    /// Parses one terminal. Each action takes one unit of `fuel`, and without fuel the trial is stuck.
    pub(super) fn feed(&mut self, terminal: Symbol, fuel: &mut usize) -> Outcome {
        while *fuel > 0 {
            *fuel -= 1;
            match self.syntax.tables.action(self.state(), terminal) {
                Action::Reduce(rule) => self.reduce(usize::from(rule)),
                Action::Shift(state) => {
                    self.top.push(state);
                    return Outcome::Shifted;
                }
                Action::Accept => return Outcome::Accepted,
                Action::Error => break,
            }
        }
        Outcome::Stuck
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

    fn reduce(&mut self, rule: RuleId) {
        let rule = &self.syntax.grammar.rules[rule];
        let height = self.height() - rule.right.len();
        self.base = &self.base[..height.min(self.base.len())];
        self.top.truncate(height - self.base.len());
        self.insertion.take_if(|insertion| *insertion > height);
        self.push(rule.left);
    }

    fn push(&mut self, symbol: Symbol) {
        self.top.push(self.syntax.tables.transition(self.state(), symbol));
    }
}

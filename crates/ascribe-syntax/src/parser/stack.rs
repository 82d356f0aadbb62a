//! The parser's stack, which builds the tree as it reduces.

use rowan::{GreenNode, GreenToken, NodeOrToken, SyntaxKind};

use super::Child;
use super::chunks::Balancer;
use super::context::{Context, START_CONTEXT};
use super::input::Input;
use super::store::{Handle, Store};
use crate::Syntax;
use crate::grammar::{Builds, Rule, RuleId, Symbol};
use crate::tables::{START_STATE, State, Step};

pub(super) struct Stack<'a> {
    pub(super) syntax: &'a Syntax,
    /// One more than there are symbols.
    pub(super) levels: Vec<Level>,
    /// A token is its trivia and itself, a list is its loose entries and old chunks, a node is itself.
    pub(super) elements: Vec<Handle>,
    pub(super) store: Store,
    pub(super) balancer: Balancer<'a>,
}

/// The parser and the lexer after a symbol, and where that ends among the elements and in the text.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub(super) state: State,
    pub(super) context: Context,
    pub(super) element: u32,
    pub(super) offset: u32,
}

impl Level {
    pub(super) const START: Level =
        Level { state: START_STATE, context: START_CONTEXT, element: 0, offset: 0 };

    pub(super) fn equals(self, other: Level) -> bool {
        self.state == other.state && self.context == other.context
    }
}

impl<'a> Stack<'a> {
    /// `bytes` is the length of the text within which nodes are to be shared.
    pub(super) fn new(syntax: &'a Syntax, bytes: usize) -> Stack<'a> {
        const ROOM: usize = 64;
        let mut levels = Vec::with_capacity(ROOM);
        levels.push(Level::START);
        let (elements, balancer) = (Vec::with_capacity(ROOM), Balancer::new(&syntax.grammar));
        Stack { syntax, levels, elements, store: Store::new(bytes), balancer }
    }

    #[inline(always)]
    pub(super) fn top(&self) -> Level {
        self.levels[self.levels.len() - 1]
    }

    #[inline(always)]
    pub(super) fn state(&self) -> State {
        self.top().state
    }

    /// The offset at which the last symbol ends.
    #[inline(always)]
    pub(super) fn end(&self) -> usize {
        self.top().offset as usize
    }

    /// The same with the trivia that wait for their token.
    pub(super) fn end_of_elements(&self) -> usize {
        let waiting = &self.elements[self.top().element as usize..];
        self.end() + waiting.iter().map(|&element| self.store.len(element)).sum::<usize>()
    }

    /// Puts skipped text before the word that comes next.
    pub(super) fn lead_with(&mut self, skipped: GreenNode) {
        self.elements.push(self.store.add(skipped.into()));
    }

    /// Pushes the next word of the input.
    #[inline(always)]
    pub(super) fn shift(&mut self, state: State, context: Context, input: &mut Input<'_>) {
        debug_assert!(state != START_STATE, "the word cannot follow the stack");
        let end = input.take(|kind, text, len| self.elements.push(self.store.token(kind, text, len)));
        self.levels.push(Level { state, context, element: self.elements.len() as u32, offset: end as u32 });
    }

    pub(super) fn shift_layout(&mut self, terminal: Symbol, context: Context, offset: usize) {
        self.elements.push(self.store.empty_token(SyntaxKind(terminal as u16)));
        self.replace(0, terminal, context, offset);
    }

    /// Pushes a piece of the old tree that ends at `end`. A chunk that continues a list joins the list on top. An item
    /// of a list of tokens is unwrapped, as it was before its entry was finished.
    pub(super) fn push_old(&mut self, piece: Child<'_>, continues_list: bool, context: Context, end: usize) {
        let grammar = &self.syntax.grammar;
        if let NodeOrToken::Node(item) = piece
            && item.kind() == grammar.token_item_kind()
        {
            item.children().for_each(|token| self.push_old(token, false, context, end));
            return;
        }
        self.elements.push(self.store.add(piece.to_owned()));
        if let Some(symbol) = grammar.symbol_of(piece.kind()) {
            self.replace(usize::from(continues_list), symbol, context, end);
        }
    }

    /// Gives the new state.
    #[inline(always)]
    pub(super) fn reduce(&mut self, rule: RuleId) -> State {
        let rule = &self.syntax.grammar.rules[rule];
        let base = self.levels.len() - 1 - rule.right.len();
        let (start, end) = (self.levels[base], self.end());
        match rule.builds {
            Builds::Node { kind, has_lists } => {
                if has_lists {
                    self.balance_lists(rule, base);
                }
                let node = self.store.node(
                    kind,
                    &self.elements[start.element as usize..],
                    end - start.offset as usize,
                );
                self.elements.truncate(start.element as usize);
                self.elements.push(node);
            }
            Builds::ListEntry => self.wrap_token_item(rule, base),
        }
        self.replace(rule.right.len(), rule.left, start.context, end)
    }

    /// `context` is that after an insertion.
    pub(super) fn apply(&mut self, step: Step, context: Context) {
        let grammar = &self.syntax.grammar;
        match step {
            Step::Reduce(rule) => _ = self.reduce(rule),
            // A lost list gets one lost item, so that further items can join it.
            Step::Insert(symbol) if let Some(list) = grammar.list(symbol) => {
                grammar.rules[list.first_rule].right.iter().for_each(|&part| self.insert(part, context));
                self.reduce(list.first_rule);
            }
            Step::Insert(symbol) => self.insert(symbol, context),
        }
    }

    /// Pushes the trivia before the end of the file.
    pub(super) fn trail(&mut self, input: &mut Input<'_>) {
        input.take(|kind, text, len| {
            if len > 0 {
                self.elements.push(self.store.token(kind, text, len));
            }
        });
    }

    /// Gives the document.
    pub(super) fn finish(self) -> (GreenNode, Balancer<'a>) {
        let children = self.elements.iter().map(|&child| self.store.get(child));
        (GreenNode::new(self.syntax.grammar.document_kind(), children), self.balancer)
    }

    fn insert(&mut self, symbol: Symbol, context: Context) {
        let kind = self.syntax.grammar.missing_kind(symbol);
        let missing = if self.syntax.grammar.is_terminal(symbol) {
            GreenToken::new(kind, "").into()
        } else {
            GreenNode::new(kind, []).into()
        };
        self.elements.push(self.store.add(missing));
        self.replace(0, symbol, context, self.end());
    }

    /// Replaces the top `count` symbols by one, which owns all the elements above the others.
    #[inline(always)]
    pub(super) fn replace(&mut self, count: usize, symbol: Symbol, context: Context, end: usize) -> State {
        self.levels.truncate(self.levels.len() - count);
        let state = self.syntax.tables.transition(self.state(), symbol);
        debug_assert!(state != START_STATE, "the symbol cannot follow the stack");
        self.levels.push(Level { state, context, element: self.elements.len() as u32, offset: end as u32 });
        state
    }

    /// Works from the right, so that the levels still to be read stay true.
    fn balance_lists(&mut self, rule: &Rule, base: usize) {
        for (index, &symbol) in rule.right.iter().enumerate().rev() {
            if let Some(list) = self.syntax.grammar.list(symbol) {
                let (start, end) = (self.levels[base + index], self.levels[base + index + 1]);
                let (parts, text) = (
                    &self.elements[(start.element as usize)..(end.element as usize)],
                    (start.offset as usize)..(end.offset as usize),
                );
                if self.balancer.is_one_leaf(list, parts, &text) {
                    self.wrap(list.kind, start, end);
                } else {
                    let root = self.balancer.balance(list, parts, &self.store, text);
                    let root = self.store.add(root.into());
                    self.put(root, start, end);
                }
            }
        }
    }

    /// Makes one node of the elements between two levels.
    #[inline]
    fn wrap(&mut self, kind: SyntaxKind, start: Level, end: Level) {
        let node = self.store.node(
            kind,
            &self.elements[(start.element as usize)..(end.element as usize)],
            (end.offset as usize) - (start.offset as usize),
        );
        self.put(node, start, end);
    }

    /// Replaces the elements between two levels, which are at least one.
    #[inline]
    fn put(&mut self, node: Handle, start: Level, end: Level) {
        self.elements[start.element as usize] = node;
        if (end.element as usize) > (start.element as usize) + 1 {
            self.elements.drain((start.element as usize) + 1..(end.element as usize));
        }
    }

    #[inline]
    fn wrap_token_item(&mut self, rule: &Rule, base: usize) {
        let grammar = &self.syntax.grammar;
        let index = rule.right.len() - 1 - grammar.list(rule.left).map_or(0, |list| list.after);
        if grammar.is_terminal(rule.right[index]) {
            self.wrap(grammar.token_item_kind(), self.levels[base + index], self.levels[base + index + 1]);
        }
    }
}

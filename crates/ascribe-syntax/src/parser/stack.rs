//! The parser's stack, which builds the tree as it reduces.

use rowan::{GreenNode, GreenToken, SyntaxKind};

use super::chunks::Balancer;
use super::input::Input;
use super::store::{Handle, Store};
use crate::Syntax;
use crate::grammar::{Builds, Rule, RuleId, Symbol};
use crate::tables::{START_STATE, State, Step};

pub(super) struct Stack<'a> {
    syntax: &'a Syntax,
    /// One more than there are symbols.
    states: Vec<State>,
    /// For each state, where the symbols up to it end.
    marks: Vec<Mark>,
    /// A token is its trivia and itself, a list is its loose entries and old chunks, a node is itself.
    elements: Vec<Handle>,
    store: Store,
    pub(super) balancer: Balancer<'a>,
}

#[derive(Clone, Copy)]
struct Mark {
    element: usize,
    offset: usize,
}

impl<'a> Stack<'a> {
    /// `bytes` is the length of the text within which nodes are to be shared.
    pub(super) fn new(syntax: &'a Syntax, bytes: usize) -> Stack<'a> {
        const ROOM: usize = 64;
        let (mut states, mut marks) = (Vec::with_capacity(ROOM), Vec::with_capacity(ROOM));
        states.push(START_STATE);
        marks.push(Mark { element: 0, offset: 0 });
        Stack {
            syntax,
            states,
            marks,
            elements: Vec::with_capacity(ROOM),
            store: Store::new(bytes),
            balancer: Balancer::new(&syntax.grammar),
        }
    }

    pub(super) fn states(&self) -> &[State] {
        &self.states
    }

    pub(super) fn state(&self) -> State {
        self.states[self.states.len() - 1]
    }

    /// The offset at which the text on the stack ends.
    pub(super) fn end(&self) -> usize {
        self.marks[self.marks.len() - 1].offset
    }

    /// The offset at which the symbol that pushed the state at `index` ends, unless it has no text.
    pub(super) fn end_of(&self, index: usize) -> Option<usize> {
        let end = self.marks.get(index)?.offset;
        (self.marks[index - 1].offset < end).then_some(end)
    }

    /// Puts skipped text before the word that comes next.
    pub(super) fn lead_with(&mut self, skipped: Option<GreenNode>) {
        self.elements.extend(skipped.map(|node| self.store.add(node.into())));
    }

    /// Pushes the next word.
    #[inline(always)]
    pub(super) fn shift(&mut self, state: State, input: &mut Input<'_>) {
        let end = input.take(|kind, text, len| self.elements.push(self.store.token(kind, text, len)));
        self.states.push(state);
        self.marks.push(Mark { element: self.elements.len(), offset: end });
    }

    /// Pushes a node of the old tree. A chunk that continues a list joins the list on top.
    pub(super) fn push_old(&mut self, node: GreenNode, continues_list: bool) {
        let end = self.end() + usize::from(node.text_len());
        let symbol = self.syntax.grammar.symbol_of(node.kind());
        self.elements.push(self.store.add(node.into()));
        if let Some(symbol) = symbol {
            self.replace(usize::from(continues_list), symbol, end);
        }
    }

    /// Gives the new state.
    #[inline(always)]
    pub(super) fn reduce(&mut self, rule: RuleId) -> State {
        let rule = &self.syntax.grammar.rules[rule];
        let base = self.marks.len() - 1 - rule.right.len();
        let (start, end) = (self.marks[base], self.end());
        match rule.builds {
            Builds::Node { kind, has_lists } => {
                if has_lists {
                    self.balance_lists(rule, base);
                }
                let node = self.store.node(kind, &self.elements[start.element..], end - start.offset);
                self.elements.truncate(start.element);
                self.elements.push(node);
            }
            Builds::ListEntry => self.wrap_token_item(rule, base),
        }
        self.replace(rule.right.len(), rule.left, end)
    }

    pub(super) fn apply(&mut self, step: Step) {
        let grammar = &self.syntax.grammar;
        match step {
            Step::Reduce(rule) => _ = self.reduce(rule),
            // A lost list gets one lost item, so that further items can join it.
            Step::Insert(symbol) if let Some(list) = grammar.list(symbol) => {
                grammar.rules[list.first_rule].right.iter().for_each(|&part| self.insert(part));
                self.reduce(list.first_rule);
            }
            Step::Insert(symbol) => self.insert(symbol),
        }
    }

    /// Takes apart the nodes on top, down to a token or a list. They were finished on a token that has turned
    /// out to be wrong, and the text after it may well continue them.
    pub(super) fn reopen(&mut self) {
        let grammar = &self.syntax.grammar;
        while let Some(symbol) = self.top_symbol()
            && grammar.nonterminal(symbol).is_some()
            && let Some(node) = self.elements.pop().and_then(|it| self.store.get(it).into_node())
        {
            self.states.pop();
            self.marks.pop();
            self.balancer.note_dissolved(&node);
            let mut end = self.end();
            for child in node.children() {
                end += usize::from(child.text_len());
                self.elements.push(self.store.add(child.to_owned()));
                if let Some(symbol) = grammar.symbol_of(child.kind()) {
                    self.replace(0, symbol, end);
                }
            }
        }
    }

    fn top_symbol(&self) -> Option<Symbol> {
        let item = self.syntax.tables.kernel(self.state())[0];
        Some(self.syntax.grammar.rules[item.rule].right[item.dot.checked_sub(1)?])
    }

    /// Gives the document, which ends with the trivia before the end of the file.
    pub(super) fn finish(mut self, input: &mut Input<'_>) -> (GreenNode, Balancer<'a>) {
        input.take(|kind, text, len| {
            if len > 0 {
                self.elements.push(self.store.token(kind, text, len));
            }
        });
        let children = self.elements.iter().map(|&child| self.store.get(child));
        (GreenNode::new(self.syntax.grammar.document_kind(), children), self.balancer)
    }

    fn insert(&mut self, symbol: Symbol) {
        let kind = self.syntax.grammar.missing_kind(symbol);
        let missing = if self.syntax.grammar.is_terminal(symbol) {
            GreenToken::new(kind, "").into()
        } else {
            GreenNode::new(kind, []).into()
        };
        self.elements.push(self.store.add(missing));
        self.replace(0, symbol, self.end());
    }

    /// Replaces the top `count` symbols by one, which owns all the elements above the others.
    #[inline(always)]
    fn replace(&mut self, count: usize, symbol: Symbol, end: usize) -> State {
        let height = self.states.len() - count;
        self.states.truncate(height);
        self.marks.truncate(height);
        let state = self.syntax.tables.transition(self.state(), symbol);
        self.states.push(state);
        self.marks.push(Mark { element: self.elements.len(), offset: end });
        state
    }

    /// Works from the right, so that the marks still to be read stay true.
    fn balance_lists(&mut self, rule: &Rule, base: usize) {
        for (index, &symbol) in rule.right.iter().enumerate().rev() {
            if let Some(list) = self.syntax.grammar.list(symbol) {
                let (start, end) = (self.marks[base + index], self.marks[base + index + 1]);
                let (parts, text) = (&self.elements[start.element..end.element], start.offset..end.offset);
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

    /// Makes one node of the elements between two marks.
    #[inline]
    fn wrap(&mut self, kind: SyntaxKind, start: Mark, end: Mark) {
        let node =
            self.store.node(kind, &self.elements[start.element..end.element], end.offset - start.offset);
        self.put(node, start, end);
    }

    /// Replaces the elements between two marks, which are at least one.
    #[inline]
    fn put(&mut self, node: Handle, start: Mark, end: Mark) {
        self.elements[start.element] = node;
        if end.element > start.element + 1 {
            self.elements.drain(start.element + 1..end.element);
        }
    }

    #[inline]
    fn wrap_token_item(&mut self, rule: &Rule, base: usize) {
        let grammar = &self.syntax.grammar;
        let index = rule.right.len() - 1 - grammar.list(rule.left).map_or(0, |list| list.after);
        if grammar.is_terminal(rule.right[index]) {
            self.wrap(grammar.token_item_kind(), self.marks[base + index], self.marks[base + index + 1]);
        }
    }
}

//! Walks a finished tree and recomputes the parser's state at each child, so that nodes need store none.

use rowan::{Children, GreenNodeData, GreenTokenData, NodeOrToken};

use super::chunks::EntryProgress;
use super::trial::{Outcome, Trial};
use crate::Syntax;
use crate::grammar::{ListShape, Symbol};
use crate::spec::TokenId;
use crate::tables::{START_STATE, State};

type Child<'a> = NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>;

/// A place among the children of one node.
pub(super) struct Cursor<'a> {
    syntax: &'a Syntax,
    pub(super) child: Option<Child<'a>>,
    rest: Children<'a>,
    /// Where `child` starts.
    pub(super) offset: usize,
    /// The state in which the parser began `child`, and the height of its stack of states then.
    pub(super) state: State,
    height: usize,
    /// Present inside a chunk.
    list: Option<ListPlace<'a>>,
}

#[derive(Clone, Copy)]
struct ListPlace<'a> {
    shape: &'a ListShape,
    /// The state and the height to which the parser returns after each entry.
    state: State,
    height: usize,
    has_entries: bool,
    progress: EntryProgress,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(syntax: &'a Syntax, root: &'a GreenNodeData) -> Cursor<'a> {
        let mut rest = root.children();
        Cursor { syntax, child: rest.next(), rest, offset: 0, state: START_STATE, height: 1, list: None }
    }

    /// Where `child` ends.
    pub(super) fn end(&self) -> usize {
        self.offset + self.child.map_or(0, |child| child.text_len().into())
    }

    /// The child, if it is the node of a nonterminal or a chunk.
    pub(super) fn node(&self) -> Option<&'a GreenNodeData> {
        self.child?.into_node().filter(|node| self.syntax.grammar.symbol_of(node.kind()).is_some())
    }

    /// Whether `node`, the child, is a chunk that has entries of its list before it.
    pub(super) fn continues_list(&self, node: &GreenNodeData) -> bool {
        self.list.is_some_and(|list| list.has_entries && list.shape.kind == node.kind())
    }

    pub(super) fn is_in_chunk(&self) -> bool {
        self.list.is_some()
    }

    /// A cursor at the first child of `node`, the child.
    pub(super) fn enter(&self, node: &'a GreenNodeData) -> Cursor<'a> {
        let Syntax { grammar, tables, .. } = self.syntax;
        let list = grammar.symbol_of(node.kind()).and_then(|symbol| {
            let shape = grammar.list(symbol)?;
            Some(self.list.unwrap_or_else(|| ListPlace {
                shape,
                state: tables.transition(self.state, symbol),
                height: self.height + 1,
                has_entries: false,
                progress: EntryProgress::default(),
            }))
        });
        let mut rest = node.children();
        Cursor { child: rest.next(), rest, list, ..*self }
    }

    pub(super) fn advance(&mut self) {
        let Some(child) = self.child else { return };
        let symbol = self.symbol();
        self.offset = self.end();
        self.child = self.rest.next();
        let Some(symbol) = symbol else { return };
        if let Some(list) = &mut self.list
            && (child.kind() == list.shape.kind
                || list.progress.ends_with(list.shape, child.as_node().is_some()))
        {
            list.has_entries = true;
            (self.state, self.height) = (list.state, list.height);
        } else {
            (self.state, self.height) = (self.syntax.tables.transition(self.state, symbol), self.height + 1);
        }
    }

    /// What the child is to the parser; `None` for trivia and skipped text.
    fn symbol(&self) -> Option<Symbol> {
        let grammar = &self.syntax.grammar;
        match self.child? {
            NodeOrToken::Node(item) if item.kind() == grammar.token_item_kind() => {
                grammar.symbol_of(item.children().next_back()?.kind())
            }
            child => grammar.symbol_of(child.kind()),
        }
    }
}

/// Where the leading trivia start of the token that owns the byte at `offset`. Skipped text is trivia here,
/// and the end of the file is a token.
pub(super) fn full_start(syntax: &Syntax, root: &GreenNodeData, offset: usize) -> usize {
    let mut cursor = Cursor::new(syntax, root);
    let mut start = 0;
    while cursor.child.is_some() {
        if cursor.end() <= offset {
            if cursor.symbol().is_some() {
                start = cursor.end();
            }
            cursor.advance();
        } else if let Some(node) = cursor.node() {
            cursor = cursor.enter(node);
        } else {
            break;
        }
    }
    start
}

pub(crate) fn expected_at(syntax: &Syntax, root: &GreenNodeData, offset: usize) -> Vec<TokenId> {
    let previous_end = offset.checked_sub(1).map_or(0, |before| full_start(syntax, root, before));
    let states = states_after(syntax, root, previous_end);
    let mut fuel = usize::MAX;
    let is_expected =
        |&token: &TokenId| Trial::new(syntax, &states).feed(token, &mut fuel) == Outcome::Shifted;
    (0..syntax.grammar.token_count).filter(is_expected).collect()
}

/// The parser's stack just after it shifted the token that ends at `end`, before the next one had any effect.
fn states_after(syntax: &Syntax, root: &GreenNodeData, end: usize) -> Vec<State> {
    let mut states = vec![START_STATE];
    let mut cursor = Cursor::new(syntax, root);
    while end > 0 && cursor.child.is_some() {
        if cursor.end() < end {
            cursor.advance();
            states.truncate(cursor.height - 1);
            states.push(cursor.state);
        } else if let Some(node) = cursor.node() {
            cursor = cursor.enter(node);
        } else {
            states.extend(cursor.symbol().map(|token| syntax.tables.transition(cursor.state, token)));
            break;
        }
    }
    states
}

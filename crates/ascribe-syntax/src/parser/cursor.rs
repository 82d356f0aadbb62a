//! Walks a finished tree and recomputes the parser's stack at each child, so that nodes need store no states.

use rowan::{Children, GreenNodeData, NodeOrToken};

use super::Child;
use super::chunks::EntryProgress;
use super::context::Contexts;
use super::stack::Level;
use super::text::Text;
use super::words::Line;
use crate::Syntax;
use crate::grammar::{ListShape, Symbol};
use crate::tables::State;

/// A place in a tree, with the stack that the parser had there. It only moves forward.
pub(super) struct Walk<'a> {
    text: Text<'a>,
    /// From the root inwards.
    path: Vec<Cursor<'a>>,
    /// The stack on which the parser began the current child.
    pub(super) levels: Vec<Level>,
    /// The last child passed that has a token.
    previous: Option<Child<'a>>,
}

/// A place among the children of one node.
pub(super) struct Cursor<'a> {
    syntax: &'a Syntax,
    pub(super) parent: &'a GreenNodeData,
    pub(super) child: Option<Child<'a>>,
    rest: Children<'a>,
    /// Where `child` starts.
    pub(super) offset: usize,
    /// The height of the stack on which the parser began `child`.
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

impl<'a> Walk<'a> {
    pub(super) fn new(syntax: &'a Syntax, root: &'a GreenNodeData, text: Text<'a>) -> Walk<'a> {
        let mut rest = root.children();
        let cursor =
            Cursor { syntax, parent: root, child: rest.next(), rest, offset: 0, height: 1, list: None };
        Walk { text, path: vec![cursor], levels: vec![Level::START], previous: None }
    }

    pub(super) fn cursor(&self) -> &Cursor<'a> {
        &self.path[self.path.len() - 1]
    }

    pub(super) fn top(&self) -> Level {
        self.levels[self.levels.len() - 1]
    }

    pub(super) fn text(&self) -> &Text<'a> {
        &self.text
    }

    /// How far the layout tokens before the current child had been taken.
    pub(super) fn line(&self) -> Line {
        self.previous.and_then(|child| Line::after(self.cursor().syntax, child)).unwrap_or(Line::Ended)
    }

    /// Goes to the first child of `node`, the current child.
    pub(super) fn enter(&mut self, node: &'a GreenNodeData) {
        let outer = self.cursor();
        let Syntax { grammar, tables, .. } = outer.syntax;
        let list = grammar.symbol_of(node.kind()).and_then(|symbol| {
            let shape = grammar.list(symbol)?;
            Some(outer.list.unwrap_or_else(|| ListPlace {
                shape,
                state: tables.transition(self.top().state, symbol),
                height: outer.height + 1,
                has_entries: false,
                progress: EntryProgress::default(),
            }))
        });
        let mut rest = node.children();
        self.path.push(Cursor { parent: node, child: rest.next(), rest, list, ..*outer });
    }

    /// Makes the current node's parent the current one, with the child to be passed. `false` at the root.
    pub(super) fn leave(&mut self) -> bool {
        if self.path.len() == 1 {
            return false;
        }
        self.path.pop();
        // Only a list's own level can have changed below this height, and passing the child sets that again.
        self.levels.truncate(self.cursor().height);
        true
    }

    /// The level that the current child pushes; `None` for trivia and skipped text.
    pub(super) fn level_after(&mut self, contexts: &mut Contexts<'_>) -> Option<Level> {
        let (cursor, top) = (self.cursor(), self.top());
        let (last, end) = (cursor.last_token_or_child()?, cursor.end());
        let symbol = cursor.syntax.grammar.symbol_of(last.kind())?;
        let state = cursor.syntax.tables.transition(top.state, symbol);
        let context =
            contexts.after(top.context, symbol, end - usize::from(last.text_len())..end, &mut self.text);
        Some(Level { state, context, element: 0, offset: end as u32 })
    }

    /// Passes the current child, and says whether that was the last part of an entry of a list.
    pub(super) fn advance(&mut self, contexts: &mut Contexts<'_>) -> bool {
        let level = self.level_after(contexts);
        let last = self.path.len() - 1;
        let cursor = &mut self.path[last];
        let Some(child) = cursor.child else { return false };
        cursor.offset = cursor.end();
        cursor.child = cursor.rest.next();
        let Some(mut level) = level else { return false };
        if child.text_len() > 0.into() || Line::after(cursor.syntax, child).is_some() {
            self.previous = Some(child);
        }
        let mut ends_entry = false;
        if let Some(list) = &mut cursor.list {
            let is_chunk = child.kind() == list.shape.kind;
            ends_entry = !is_chunk && list.progress.ends_with(list.shape, child.as_node().is_some());
            if is_chunk || ends_entry {
                (list.has_entries, level.state) = (true, list.state);
                self.levels.truncate(list.height - 1);
            }
        }
        self.levels.push(level);
        cursor.height = self.levels.len();
        ends_entry
    }

    /// Goes to the token that has the byte before `end`, or to trivia. `open` sees each node before it is entered.
    pub(super) fn seek(
        &mut self,
        end: usize,
        contexts: &mut Contexts<'_>,
        mut open: impl FnMut(&Cursor<'a>),
    ) {
        loop {
            let cursor = self.cursor();
            if cursor.child.is_none() {
                if !self.leave() {
                    return;
                }
                self.advance(contexts);
            } else if cursor.end() < end {
                self.advance(contexts);
            } else if let Some(node) = cursor.node().filter(|_| cursor.offset < end) {
                open(cursor);
                self.enter(node);
            } else {
                return;
            }
        }
    }
}

impl<'a> Cursor<'a> {
    /// Where `child` ends.
    pub(super) fn end(&self) -> usize {
        self.offset + self.child.map_or(0, |child| child.text_len().into())
    }

    /// The child, if it is the node of a nonterminal or a chunk.
    pub(super) fn node(&self) -> Option<&'a GreenNodeData> {
        self.child?.into_node().filter(|node| self.syntax.grammar.symbol_of(node.kind()).is_some())
    }

    /// Whether the child is a chunk that has entries of its list before it.
    pub(super) fn continues_list(&self) -> bool {
        self.list
            .is_some_and(|list| list.has_entries && self.child.is_some_and(|it| it.kind() == list.shape.kind))
    }

    /// Whether the child is the outermost chunk of a list.
    pub(super) fn is_at_list(&self) -> bool {
        let grammar = &self.syntax.grammar;
        let symbol = self.child.and_then(|child| grammar.symbol_of(child.kind()));
        self.list.is_none() && symbol.is_some_and(|symbol| grammar.list(symbol).is_some())
    }

    /// The list whose chunk the parent is, and whether it has an entry before the current one.
    pub(super) fn list(&self) -> Option<(Symbol, bool)> {
        let list = self.list?;
        Some((self.syntax.grammar.symbol_of(list.shape.kind)?, list.has_entries))
    }

    /// The child, or its token if it is an item of a list of tokens.
    fn last_token_or_child(&self) -> Option<Child<'a>> {
        match self.child? {
            NodeOrToken::Node(item) if item.kind() == self.syntax.grammar.token_item_kind() => {
                item.children().next_back()
            }
            child => Some(child),
        }
    }
}

/// Where the leading trivia start of the token that owns the byte at `offset`. Skipped text is trivia here,
/// and the end of the file is a token.
pub(super) fn full_start(syntax: &Syntax, root: &GreenNodeData, offset: usize) -> usize {
    let grammar = &syntax.grammar;
    let (mut children, mut start, mut end) = (root.children(), 0, 0);
    while let Some(child) = children.next() {
        let is_symbol = grammar.symbol_of(child.kind()).is_some();
        if end + usize::from(child.text_len()) <= offset {
            end += usize::from(child.text_len());
            if is_symbol || child.kind() == grammar.token_item_kind() {
                start = end;
            }
        } else if let Some(node) = child.into_node().filter(|_| is_symbol) {
            children = node.children();
        } else {
            break;
        }
    }
    start
}

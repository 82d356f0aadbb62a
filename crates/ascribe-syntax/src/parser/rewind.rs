//! Takes the parser's stack back to just after an earlier token.
//!
//! Nodes that were finished on a wrong token are taken apart, because the text after a repair may well continue
//! them. Recovery also looks for repairs at earlier places, so rewinding can be undone.

use rowan::GreenNode;

use super::scout::Scout;
use super::stack::{Level, Stack};
use super::store::Handle;
use super::words::{Line, Place};
use crate::grammar::ListShape;

/// What rewinding has taken off a stack.
pub(super) struct Undo {
    /// How many of the original levels and elements are left, and the others from the top down.
    height: usize,
    levels: Vec<Level>,
    len: usize,
    elements: Vec<Handle>,
    dissolved: Vec<GreenNode>,
}

impl Stack<'_> {
    pub(super) fn undo_point(&self) -> Undo {
        let (levels, elements, dissolved) = Default::default();
        Undo { height: self.levels.len(), levels, len: self.elements.len(), elements, dissolved }
    }

    pub(super) fn undo(&mut self, mut undo: Undo) {
        self.levels.truncate(undo.height);
        self.levels.extend(undo.levels.into_iter().rev());
        self.elements.truncate(undo.len);
        self.elements.extend(undo.elements.into_iter().rev());
        // Parents go first, so that rowan does not recurse.
        undo.dissolved.clear();
    }

    /// Makes the rewinding final.
    pub(super) fn keep(&mut self, undo: Undo) {
        undo.dissolved.iter().for_each(|node| self.balancer.note_dissolved(node));
    }

    /// Leaves on top the last token that ends at or before `offset`, and gives the place after it.
    pub(super) fn rewind(&mut self, offset: usize, scout: &mut Scout<'_>, undo: &mut Undo) -> Place {
        let grammar = &self.syntax.grammar;
        while let [.., below, top] = self.levels[..]
            && let Some(symbol) = self.syntax.tables.symbol_before(grammar, top.state)
        {
            let is_token = grammar.is_terminal(symbol);
            // A node that starts at the offset may start with layout tokens, which stay.
            if top.offset as usize > offset && (is_token || below.offset as usize > offset) {
                self.cut(self.levels.len() - 1, below.element as usize, undo);
            } else if is_token {
                let line =
                    if self.syntax.spec.tokens[symbol].is_layout() { Line::Ended } else { Line::Running };
                return Place { offset: self.end(), line };
            } else if let Some(list) = grammar.list(symbol) {
                self.shorten_list(list, offset, scout, undo);
            } else {
                let node = self.elements[self.elements.len() - 1];
                self.cut(self.levels.len() - 1, below.element as usize, undo);
                self.dissolve(node, scout, undo);
            }
        }
        Place { offset: 0, line: Line::Ended }
    }

    fn cut(&mut self, height: usize, len: usize, undo: &mut Undo) {
        undo.levels.extend(self.levels.get(height..undo.height).unwrap_or_default().iter().rev());
        undo.elements.extend(self.elements.get(len..undo.len).unwrap_or_default().iter().rev());
        (undo.height, undo.len) = (undo.height.min(height), undo.len.min(len));
        self.levels.truncate(height);
        self.elements.truncate(len);
    }

    /// Pushes the children of a node.
    fn dissolve(&mut self, node: Handle, scout: &mut Scout<'_>, undo: &mut Undo) {
        let Some(node) = self.store.get(node).into_node() else { return };
        undo.dissolved.push(node.clone());
        let mut start = self.end_of_elements();
        for child in node.children() {
            let child = self.store.add(child.to_owned());
            start = self.push_again(child, start, scout, undo);
        }
    }

    /// Pushes an element that starts at `start`, and gives its end.
    fn push_again(&mut self, element: Handle, start: usize, scout: &mut Scout<'_>, undo: &mut Undo) -> usize {
        let grammar = &self.syntax.grammar;
        let end = start + self.store.len(element);
        if element.kind() == grammar.token_item_kind() {
            self.dissolve(element, scout, undo);
            return end;
        }
        self.elements.push(element);
        if let Some(symbol) = grammar.symbol_of(element.kind()) {
            let context = scout.context_after(self.top().context, symbol, start, end);
            self.replace(0, symbol, context, end);
        }
        end
    }

    /// Takes a step towards the last entry of the list on top that starts no later than `offset`, or detaches that entry.
    fn shorten_list(&mut self, list: &ListShape, offset: usize, scout: &mut Scout<'_>, undo: &mut Undo) {
        let (height, top) = (self.levels.len(), self.top());
        let first = self.levels[height - 2].element as usize;
        let last = self.elements[self.elements.len() - 1];
        let kept =
            if last.kind() == list.kind { self.elements.len() - 1 } else { self.last_entry(list, first) };
        let taken = self.elements[kept..].to_vec();
        let mut start = top.offset as usize - taken.iter().map(|&it| self.store.len(it)).sum::<usize>();
        self.cut(height - 1, kept, undo);
        if last.kind() == list.kind
            && start <= offset
            && let Some(chunk) = self.store.get(last).into_node()
        {
            self.elements.extend(chunk.children().map(|child| self.store.add(child.to_owned())));
            self.levels.push(Level { element: self.elements.len() as u32, ..top });
            undo.dissolved.push(chunk);
            return;
        }
        if kept > first {
            self.levels.push(Level { element: kept as u32, offset: start as u32, ..top });
        }
        for element in taken.into_iter().filter(|element| element.kind() != list.kind) {
            start = self.push_again(element, start, scout, undo);
        }
    }

    /// Where the last entry starts among the elements of a list, which start at `first`.
    fn last_entry(&self, list: &ListShape, first: usize) -> usize {
        let parts = (first..self.elements.len())
            .rev()
            .filter(|&index| self.balancer.counts(self.elements[index].kind()));
        let width = list.width + usize::from(list.has_separator);
        parts.skip(width).map(|before| before + 1).next().unwrap_or(first)
    }
}

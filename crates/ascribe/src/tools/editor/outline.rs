//! The shape of a document: its symbols, colours, folds, hints and nested ranges.

use super::tree::{Leaf, Piece, Tree, is_keyword, prose, string};
use super::{Editor, Link, Note, Symbol, TOKEN_CLASSES, Token};
use crate::{Document, Error, Text};
use ascribe_value::NodeRef;
use std::ops::Range;

impl Editor<'_> {
    /// The nodes that have a `symbol`, in order, each before those within it.
    pub fn symbols(&self, document: Document) -> Result<Vec<Symbol>, Error> {
        let text = self.0.text(document)?;
        self.gather(document, 0..text.len(), |tree, piece| {
            let Piece::Node(node, _) = piece else { return None };
            let kind = string(&tree.value(node, tree.model.editor.symbol)?)?.to_owned();
            let range = tree.range(node);
            let is_inside = |name: &Range<usize>| range.start <= name.start && name.end <= range.end;
            let (name, name_range) = match tree.name(node).and_then(|name| tree.evaluator.locate(&name)) {
                Some((_, name)) if is_inside(&name) => (text.slice(name.clone()), name),
                _ => (tree.evaluator.kind_name(node).to_owned(), range.clone()),
            };
            (!name.trim().is_empty()).then_some(Symbol { name, kind, range, name_range })
        })
    }

    /// The coloured tokens that overlap a range, in order. A name has the class of its node's `highlight`,
    /// another token that of the editor block, and a literal is a keyword or an operator.
    pub fn tokens(&self, document: Document, range: Range<usize>) -> Result<Vec<Token>, Error> {
        self.gather(document, range.clone(), |tree, piece| match piece {
            Piece::Leaf(leaf) if leaf.range.start.max(range.start) < leaf.range.end.min(range.end) => {
                Some(Token { class: tree.colour(&leaf)?, range: leaf.range })
            }
            _ => None,
        })
    }

    /// The `hint` of each node that ends in a range or at its edge, with the node's bytes.
    pub fn hints(&self, document: Document, range: Range<usize>) -> Result<Vec<Note>, Error> {
        let mut hints = self.gather(document, range.clone(), |tree, piece| {
            let Piece::Node(node, _) = piece else { return None };
            let hint = tree.model.editor.hint;
            let own = tree.has(node, hint).then(|| tree.range(node))?;
            let value = tree.value(node, hint.filter(|_| (range.start..=range.end).contains(&own.end)))?;
            Some(Note { range: own, text: prose(&value)?, documentation: None })
        })?;
        hints.sort_by_key(|hint| hint.range.end);
        Ok(hints)
    }

    /// The nodes that have a `link`, in order, each by its name if it has one.
    pub fn links(&self, document: Document) -> Result<Vec<Link>, Error> {
        let Some(link) = self.0.grammar.model().editor.link else { return Ok(Vec::new()) };
        self.gather(document, 0..usize::MAX, |tree, piece| {
            let Piece::Node(node, _) = piece else { return None };
            let target = tree.value(node, Some(link))?;
            let own =
                tree.place_of_name(node).filter(|it| it.document == document && !it.range.is_empty())?;
            Some(Link { range: own.range, target: tree.evaluator.locate(&target)?.0 })
        })
    }

    /// The comments and the `fold` nodes that span lines, in order. A closing literal that starts its
    /// line is left out, so that it stays in view.
    pub fn folds(&self, document: Document) -> Result<Vec<Range<usize>>, Error> {
        let text = self.0.text(document)?;
        let mut folds = self.gather(document, 0..text.len(), |tree, piece| {
            let range = match piece {
                Piece::Node(node, _) => tree.fold(node, &text)?,
                Piece::Leaf(leaf) if tree.class(leaf.token?) == Some("comment") => {
                    leaf.range.start..leaf.range.start + leaf.text.trim_end().len()
                }
                Piece::Leaf(_) => return None,
            };
            (text.position(range.start).line < text.position(range.end).line).then_some(range)
        })?;
        folds.sort_by_key(|range| range.start);
        Ok(folds)
    }

    /// The token at an offset and the nodes around it, each larger than the one before.
    pub fn enclosing(&self, document: Document, offset: usize) -> Result<Vec<Range<usize>>, Error> {
        self.ask(document, |tree| {
            let mut leaves = tree.leaves_at(document, offset);
            leaves.retain(|leaf| !leaf.text.trim().is_empty());
            let leaf = leaves.iter().min_by_key(|leaf| !leaf.text.contains(char::is_alphanumeric));
            let inner = leaf.map_or(offset..offset, |leaf| leaf.range.clone());
            let nodes = tree.evaluator.nodes_at(document, offset.min(inner.start));
            let mut ranges = Vec::from_iter(leaf.map(|_| inner.clone()));
            ranges.extend(nodes.into_iter().map(|node| tree.range(node)));
            ranges.retain(|range| range.start <= inner.start && inner.end <= range.end);
            ranges.dedup();
            ranges
        })
    }
}

impl Tree<'_, '_> {
    fn colour(&mut self, leaf: &Leaf<'_>) -> Option<&'static str> {
        let token = leaf.token?;
        let named = self.value_of_name(leaf, self.model.editor.highlight);
        let class = match named.as_ref().and_then(string).or(self.class(token)) {
            Some(class) => class,
            None if !self.is_literal(token) => return None,
            None if is_keyword(leaf.text) => "keyword",
            None if leaf.text.chars().all(|it| it.is_whitespace() || "()[]{},;.:".contains(it)) => {
                return None;
            }
            None => "operator",
        };
        TOKEN_CLASSES.iter().copied().find(|&known| known == class)
    }

    fn fold(&mut self, node: NodeRef, text: &Text) -> Option<Range<usize>> {
        self.model.editor.fold.iter().find(|&&ty| self.is_of_type(node, ty))?;
        let Range { start, end } = self.range(node);
        let last_line = text.position(end).line;
        // Indentation is short, so a long line need not be read.
        let line = text.line(last_line).filter(|line| end - line.start < 256);
        let rest = line.map(|line| text.slice(line.start..end)).unwrap_or_default();
        let rest = rest.trim_start();
        if self.syntax.starts(rest).iter().any(|&(token, len)| len == rest.len() && self.is_literal(token)) {
            return Some(start..text.line(last_line - 1)?.end);
        }
        Some(start..end)
    }
}

//! The workspace's node, and the way between the entries of its [roster](crate::roster) and the documents' roots.
//!
//! The tests are in `crates/ascribe/tests/ascribe/projects.rs`.

use crate::Evaluator;
use ascribe_engine::Part;
use ascribe_value::{NodeRef, Space, Str};

impl<'c> Evaluator<'_, 'c> {
    /// `None` if the grammar has no use for it.
    pub fn workspace_node(&self) -> Option<NodeRef> {
        self.forest.root(self.runtime.documents.roster.as_ref()?.document)
    }

    /// Of a node of a document, or of a shape.
    #[inline]
    pub(crate) fn is_entry(&self, node: NodeRef) -> bool {
        self.forest.shape(node).kind == self.plan.roster.entry
    }

    /// The engine's root of the document that an entry names.
    pub(crate) fn root_of_entry(&mut self, entry: NodeRef) -> NodeRef {
        let document =
            self.context.token_text(entry, 0).and_then(|path| self.runtime.documents.at_path(path));
        document.and_then(|it| self.forest.root(it)).expect("the roster has only open documents")
    }

    /// The node that an item of a chunk stands for.
    #[inline]
    pub(crate) fn item_node(&mut self, item: NodeRef) -> NodeRef {
        if !self.is_entry(item) {
            return item;
        }
        let root = self.root_of_entry(item);
        self.under(root)
    }

    /// The entry of a node that is among the workspace's children.
    pub(crate) fn entry_of(&mut self, node: NodeRef) -> Option<NodeRef> {
        let document = self.document_of(node).filter(|_| node.space() == Space::Source)?;
        if self.start_node(document) != node {
            return None;
        }
        let path = self.path_of(document);
        let Some(Part::Node(mut piece)) = self.forest.part(self.workspace_node()?, 0) else { return None };
        while !self.is_entry(piece) {
            piece = self.forest.children(piece).rfind(|&child| self.first_path(child) <= Some(&path))?;
        }
        (self.context.token_text(piece, 0) == Some(&path)).then_some(piece)
    }

    fn first_path(&self, mut piece: NodeRef) -> Option<&'c Str> {
        while !self.is_entry(piece) {
            piece = self.forest.children(piece).next()?;
        }
        self.forest.token_text(piece, 0)
    }
}

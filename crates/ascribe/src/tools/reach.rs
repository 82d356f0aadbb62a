//! Which other documents a grammar's equations can reach.

use crate::Grammar;
use ascribe_grammar::model::ExprKind;
use ascribe_grammar::model::description::Reads;

impl Grammar {
    /// Whether the equations call `documents()`. If so, a document's results may depend on every document that is
    /// open, and not only on those that it names.
    pub fn lists_documents(&self) -> bool {
        let mut lists = false;
        self.model().for_each_root(&mut |_, root| {
            root.walk(&mut |expr| {
                if let ExprKind::Builtin { op, .. } = &expr.kind {
                    lists |= op.description().reads == Reads::Workspace;
                }
            });
        });
        lists
    }
}

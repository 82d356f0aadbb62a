//! The workspace as one more nonterminal, `workspace -> documents:Start*`.
//!
//! So its attributes, `let`s, indexes and collections are those of any production with a child list. It differs in
//! one way: the roots of the documents are its children, but it is not their parent, and they inherit nothing from it.

use super::{
    AttributeId, AttributeKind, Builtin, ExprKind, Model, NodeType, NonterminalId, ProductionId, Slot, Type,
};

/// The slot of the list of documents.
pub const DOCUMENTS_SLOT: Slot = 0;

#[derive(Clone, Debug)]
pub struct Workspace {
    pub nonterminal: NonterminalId,
    pub production: ProductionId,
    /// Its attributes that the host can set.
    pub inputs: Vec<AttributeId>,
    /// The sent collections, of any nonterminal, to which all documents contribute.
    pub sent: Vec<AttributeId>,
}

impl Workspace {
    pub fn ty(&self) -> Type {
        Type::Node(NodeType::Nonterminal(self.nonterminal))
    }
}

impl Model {
    pub fn is_workspace(&self, nonterminal: NonterminalId) -> bool {
        self.workspace.as_ref().is_some_and(|it| it.nonterminal == nonterminal)
    }

    pub fn is_workspace_production(&self, production: ProductionId) -> bool {
        self.workspace.as_ref().is_some_and(|it| it.production == production)
    }

    pub fn inputs(&self) -> &[AttributeId] {
        self.workspace.as_ref().map_or(&[], |it| &it.inputs)
    }

    /// Whether all documents contribute to a sent collection.
    pub fn is_workspace_wide(&self, attribute: AttributeId) -> bool {
        self.workspace.as_ref().is_some_and(|it| it.sent.contains(&attribute))
    }

    /// Whether the outermost operation of an expression goes through all documents.
    pub fn lists_documents_at(&self, expr: &ExprKind) -> bool {
        match expr {
            ExprKind::Child { production, .. } => self.is_workspace_production(*production),
            ExprKind::Attribute { node, attribute, .. } => match self.attributes[*attribute].kind {
                AttributeKind::Collected => self.workspace.as_ref().is_some_and(|it| it.ty() == node.ty),
                _ => self.is_workspace_wide(*attribute),
            },
            _ => false,
        }
    }

    /// Whether it can lead to another document at all.
    pub fn spans_documents_at(&self, expr: &ExprKind) -> bool {
        matches!(expr, ExprKind::Builtin { op: Builtin::Document, .. }) || self.lists_documents_at(expr)
    }

    /// Whether any expression passes the test.
    pub fn has_expression(&self, test: impl Fn(&ExprKind) -> bool) -> bool {
        let mut found = false;
        self.for_each_root(&mut |_, root| root.walk(&mut |expr| found |= test(&expr.kind)));
        found
    }
}

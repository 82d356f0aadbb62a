//! Finding nodes, and moving between them.

use crate::data::Epoch;
use crate::handles::{Handles, resolve};
use crate::{Attribute, Document, Error, Snapshot};
use ascribe_eval::Host;
use ascribe_value::{NodeRef, Value as Raw};
use std::ops::Range;

/// A node of a document, of a tree that an equation built, or of a module's computation.
///
/// Take it from the snapshot that is to be asked about it. After a change, a handle is either still
/// the same node or is refused with [`Error::Invalid`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    pub(crate) raw: NodeRef,
    pub(crate) epoch: Epoch,
}

/// What a node is, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NodeInfo {
    /// The production, such as `Expr.Binary`; for a lost node, the nonterminal.
    pub kind: String,
    /// Whether it stands for something that a syntax error lost.
    pub lost: bool,
    /// Its document; a module's node has none.
    pub document: Option<Document>,
    /// Its bytes, without the trivia around them; for a built node, those of its source.
    pub range: Range<usize>,
}

/// A labelled child. A list gives one for each item, and an absent child none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Child {
    /// The label in the production.
    pub label: String,
    /// The node, or `None` for a token.
    pub node: Option<Node>,
    /// The text of a token that is not lost.
    pub text: Option<String>,
    /// Its bytes.
    pub range: Range<usize>,
}

impl Snapshot {
    /// The node of the start nonterminal.
    pub fn root(&self, document: Document) -> Result<Node, Error> {
        self.ask(|evaluator| {
            evaluator.runtime.documents.get(document)?;
            Ok(evaluator.runtime.handle(evaluator.start_node(document)))
        })
    }

    /// The nodes around a byte, from the innermost to the root. Between two nodes the one that starts
    /// there wins, and failing that the one that ends there.
    pub fn nodes_at(&self, document: Document, offset: usize) -> Result<Vec<Node>, Error> {
        self.ask(|evaluator| {
            evaluator.runtime.documents.get(document)?;
            Ok(evaluator
                .nodes_at(document, offset)
                .into_iter()
                .map(|node| evaluator.runtime.handle(node))
                .collect())
        })
    }

    /// Whether a change has removed or replaced a node, or it is from another workspace. Every question refuses it then.
    pub fn is_stale(&self, node: Node) -> Result<bool, Error> {
        self.ask(|evaluator| Ok(resolve(evaluator, node).is_err()))
    }

    /// What a node is, and where.
    pub fn info(&self, node: Node) -> Result<NodeInfo, Error> {
        self.ask(|evaluator| {
            let node = resolve(evaluator, node)?;
            let (document, range) = evaluator.locate_with(&Raw::Node(node), &mut self.offsets.lock()).unzip();
            Ok(NodeInfo {
                kind: evaluator.kind_name(node).to_owned(),
                lost: evaluator.production(node).is_err(),
                document,
                range: range.unwrap_or(0..0),
            })
        })
    }

    /// The node that this one inherits from.
    pub fn parent(&self, node: Node) -> Result<Option<Node>, Error> {
        self.ask(|evaluator| {
            let node = resolve(evaluator, node)?;
            Ok(evaluator.parent(node).map(|(parent, _)| evaluator.runtime.handle(parent)))
        })
    }

    /// The labelled children that stand in the text, from left to right. This evaluates nothing.
    pub fn children(&self, node: Node) -> Result<Vec<Child>, Error> {
        self.children_where(node, false)
    }

    /// The trees that the node's equations attach, except those that cannot be evaluated.
    pub fn computed_children(&self, node: Node) -> Result<Vec<Child>, Error> {
        self.children_where(node, true)
    }

    /// The attributes that a node has.
    pub fn attributes(&self, node: Node) -> Result<Vec<Attribute>, Error> {
        self.ask(|evaluator| {
            let node = resolve(evaluator, node)?;
            Ok(self.grammar.attributes().filter(|it| evaluator.has_attribute(node, it.id)).collect())
        })
    }

    fn children_where(&self, node: Node, computed: bool) -> Result<Vec<Child>, Error> {
        self.ask(|evaluator| {
            let node = resolve(evaluator, node)?;
            let Ok(production) = evaluator.production(node) else { return Ok(Vec::new()) };
            let declared = self.grammar.model().productions[production].children.iter().enumerate();
            let mut children = Vec::new();
            for (slot, declared) in declared.filter(|it| it.1.computed.is_some() == computed) {
                for item in
                    ascribe_runtime::items(&evaluator.child(node, production, slot).unwrap_or_default())
                {
                    let text = match &item {
                        Raw::Token(owner, number) => evaluator.token_text(*owner, *number).ok(),
                        _ => None,
                    };
                    children.push(Child {
                        label: declared.label.clone(),
                        node: item.as_node().map(|node| evaluator.runtime.handle(node)),
                        text: if let Some(Raw::Str(text)) = text { Some(text.into()) } else { None },
                        range: evaluator
                            .locate_with(&item, &mut self.offsets.lock())
                            .map_or(0..0, |(_, range)| range),
                    });
                }
            }
            Ok(children)
        })
    }
}

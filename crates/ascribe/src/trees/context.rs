//! What an equation reads the tree and other attributes through.

use super::chunks::{self, CHUNK, HAS_CHUNKS};
use super::equations::{Equations, FOREIGN};
use super::{Attribute, Input, Node, Output, fingerprint, index};
use crate::Document;
use ascribe_engine::{Key, Part};
use ascribe_value::{Failure, Fault, NodeRef, Space, Value};
use rowan::{Language, SyntaxKind, SyntaxNode};
use std::hash::Hash;
use std::sync::Arc;

/// Why an equation has no value: it or one that it read failed, or it depends on itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stop(pub(super) Fault);

impl Stop {
    /// A failure, which reaches the asker as [`Error::Evaluation`](crate::Error::Evaluation).
    pub fn new(message: impl Into<String>) -> Stop {
        Stop(Fault::failed(message))
    }
}

/// Unwinds an equation that the engine has given up. As a [`Stop`], the equation could take it for an answer.
pub(super) struct Abandoned;

/// In place of a failure's source, which no closure has, this marks it as a [`misuse`].
const MISUSE: Option<[u32; 3]> = Some([u32::MAX; 3]);

/// The failure of an attribute that does what an attribute of a subtree cannot.
pub(super) fn misuse(name: &str, deed: &str) -> Fault {
    fatal_failure(format!("`{name}` is evaluated per subtree, but {deed}"))
}

fn fatal_failure(message: String) -> Fault {
    Fault::Failed(Arc::new(Failure { message, node: None, source: MISUSE, is_runaway: false }))
}

/// The tree and the attributes, for one run of an equation. It notes all that is read.
pub struct Context<'a, 'c> {
    pub(super) inner: &'a mut ascribe_engine::Context<'c>,
    pub(super) equations: &'a Equations,
    /// The instance that runs, unless this is a snapshot's question.
    pub(super) running: Option<&'a Key>,
    /// What the run ends with, whatever the equation returns. To recover from a cycle would make the result depend
    /// on what was asked first, and from a misuse would hide it; an abandoned run has no result.
    pub(super) fatal: Option<Fault>,
}

impl<'c> Context<'_, 'c> {
    /// The value of a node's attribute.
    pub fn get<T: Output>(&mut self, node: Node, attribute: Attribute<T>) -> Result<T, Stop> {
        self.get_with(node, attribute, ())
    }

    /// The value of a node's attribute for an argument.
    pub fn get_with<T: Output, A: Output + Hash>(
        &mut self,
        node: Node,
        attribute: Attribute<T, A>,
        argument: A,
    ) -> Result<T, Stop> {
        let node = self.raw(node);
        self.go_on().map_err(Stop)?;
        let node = node.ok_or_else(|| Stop::new("the node is not from this snapshot"))?;
        let (mut key, unpack) = (Key::new(node, attribute.rule), |it: &Value| it.downcast().cloned());
        let value = if let Some(select) = self.equations.declared(attribute)?.select {
            let hash = Value::Int(index::hash(&argument));
            let outcome = self.inner.fetch_at(key, &hash);
            let Value::Map(map) = self.notice(outcome).map_err(Stop)? else {
                return Err(Stop(Fault::Unknown));
            };
            unpack(&select(map.get(&hash), &argument))
        } else {
            if !(&argument as &dyn std::any::Any).is::<()>() {
                // An opaque value has no hash of its own.
                key.arguments = Value::tuple([Value::Int(index::hash(&argument)), Value::opaque(argument)]);
            }
            unpack(self.fetch(key).map_err(Stop)?)
        };
        value.ok_or(Stop(Fault::Unknown))
    }

    /// The value of an input for a key.
    pub fn input<T: Output, K: Output + Hash>(&mut self, input: Input<T, K>, key: &K) -> Result<T, Stop> {
        self.refuse_per_subtree("reads an input");
        self.go_on().map_err(Stop)?;
        let table = self.equations.inputs.get(input.number).filter(|_| input.schema == self.equations.schema);
        self.inner.read_named(&input.signal(key));
        table.and_then(|table| table.get(key).downcast().cloned()).ok_or_else(|| Stop::new(FOREIGN))
    }

    /// The root of a document, if it is open. An [`Input`] can say which document a path means.
    pub fn root(&mut self, document: Document) -> Option<Node> {
        if self.refuse_per_subtree("asks for the root of a document") {
            return None;
        }
        self.inner.read_named(&root_signal(document));
        self.inner.forest().root(document).map(|root| self.handle(root))
    }

    /// The document that a node is in.
    pub fn document(&mut self, node: Node) -> Option<Document> {
        let node = self.placed(node, "asks for the document of a node")?;
        self.inner.forest().document_of(node)
    }

    /// The parent of a node.
    pub fn parent(&mut self, node: Node) -> Option<Node> {
        let mut node = self.placed(node, "asks for the parent of a node")?;
        loop {
            node = self.inner.parent(node)?;
            if self.inner.forest().shape(node).kind != CHUNK {
                return Some(self.handle(node));
            }
        }
    }

    /// The child nodes of a node, in order.
    pub fn children(&mut self, node: Node) -> Vec<Node> {
        let mut children = Vec::new();
        self.visit_parts(node, &mut |context, part| {
            if let Part::Node(child) = part {
                children.push(context.handle(child));
            }
        });
        children
    }

    /// The kinds and texts of the tokens directly in a node, in order and without trivia.
    pub fn tokens(&mut self, node: Node) -> Vec<(SyntaxKind, &'c str)> {
        let mut tokens = Vec::new();
        self.visit_parts(node, &mut |_, part| {
            if let Part::Token(kind, text) = part {
                tokens.push((kind, text.as_str()));
            }
        });
        tokens
    }

    /// A node's subtree as a tree of its own, for [`AstNode::cast`](rowan::ast::AstNode::cast). It has no parent,
    /// and starts at offset 0. The equation then depends on all of its text, with the trivia.
    pub fn syntax<L: Language>(&mut self, node: Node) -> Result<SyntaxNode<L>, Stop> {
        let node = self.placed(node, "asks for a syntax node, which has trivia");
        self.go_on().map_err(Stop)?;
        let node = node.ok_or_else(|| Stop::new("the node is not from this snapshot"))?;
        self.inner.read_text(node);
        Ok(SyntaxNode::new_root(chunks::without_chunks(self.inner.forest(), node)))
    }

    /// The node that a syntax node stands for, which is within [`Context::syntax`] of `top`. `None` for trivia.
    pub fn find<L: Language>(&mut self, top: Node, syntax: &SyntaxNode<L>) -> Option<Node> {
        let layout = self.inner.forest().layout();
        let is_seen = |node: &SyntaxNode<L>| !layout.is_trivia(node.green().kind());
        let mut path = Vec::from_iter(syntax.ancestors());
        let mut node = Some(top).filter(|top| path.pop().is_some_and(|it| it.green().kind() == top.kind))?;
        for step in path.iter().rev() {
            let before = step.siblings(rowan::Direction::Prev).skip(1).filter(is_seen).count();
            node = *self.children(node).get(before).filter(|it| it.kind == step.green().kind())?;
        }
        Some(node)
    }

    fn visit_parts(&mut self, node: Node, visit: &mut impl FnMut(&mut Self, Part<'c>)) {
        if let Some(node) = self.raw(node) {
            self.visit_through_chunks(node, visit);
        }
    }

    fn visit_through_chunks(&mut self, node: NodeRef, visit: &mut impl FnMut(&mut Self, Part<'c>)) {
        let (forest, _) = (self.inner.forest(), self.inner.children(node));
        for part in (0..).map_while(|index| forest.part(node, index)) {
            match part {
                Part::Node(chunk) if forest.shape(chunk).kind == CHUNK => {
                    self.visit_through_chunks(chunk, visit)
                }
                _ => visit(self, part),
            }
        }
    }

    pub(super) fn fetch(&mut self, key: Key) -> Result<&'c Value, Fault> {
        self.go_on()?;
        let (outcome, _) = self.inner.borrow(key);
        self.notice(outcome)
    }

    /// Fails if the run is past saving.
    pub(super) fn go_on(&self) -> Result<(), Fault> {
        self.fatal.clone().map_or(Ok(()), Err)
    }

    /// Keeps a fault that no equation may recover from.
    fn notice<T>(&mut self, outcome: Result<T, Fault>) -> Result<T, Fault> {
        match &outcome {
            Ok(_) | Err(Fault::Unknown) => {}
            Err(Fault::Failed(failure)) if failure.source != MISUSE => {}
            Err(Fault::Abandoned) if self.running.is_some() && self.equations.may_unwind => {
                std::panic::resume_unwind(Box::new(Abandoned))
            }
            Err(fault) => _ = self.fatal.get_or_insert_with(|| fault.clone()),
        }
        outcome
    }

    /// Ends the run with a [`misuse`] if it is one on a subtree, and says whether it is.
    fn refuse_per_subtree(&mut self, deed: &str) -> bool {
        let Some(key) = self.running.filter(|key| key.subject.space() == Space::Shape) else { return false };
        self.fatal.get_or_insert_with(|| misuse(self.equations.name(key), deed));
        true
    }

    /// A node of which more is wanted than its subtree.
    fn placed(&mut self, node: Node, deed: &str) -> Option<NodeRef> {
        if self.refuse_per_subtree(deed) { None } else { self.raw(node) }
    }

    pub(super) fn handle(&mut self, raw: NodeRef) -> Node {
        let shape = self.inner.forest().shape(raw);
        let mut node = Node { raw, epoch: self.equations.epoch, kind: shape.kind, fingerprint: None };
        if raw.space() == Space::Shape && shape.interest & HAS_CHUNKS != 0 {
            let outcome = fingerprint::of(self.inner, raw);
            node.fingerprint = self.notice(outcome).ok();
        }
        node
    }

    pub(super) fn raw(&mut self, node: Node) -> Option<NodeRef> {
        if let Some(key) = self.running.filter(|key| key.subject.space() != node.raw.space()) {
            if !self.refuse_per_subtree("uses a node from outside the subtree") {
                let name = self.equations.name(key);
                let message = format!("`{name}` uses a node that an attribute evaluated per subtree gave it");
                self.fatal.get_or_insert(fatal_failure(message));
            }
            return None;
        }
        (node.epoch == self.equations.epoch && self.inner.forest().is_live(node.raw)).then_some(node.raw)
    }
}

/// What the readers of a document's root depend on.
pub(super) fn root_signal(document: Document) -> String {
    format!("{document:?}")
}

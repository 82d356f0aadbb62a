//! Handing over trees and inputs.

use super::context::root_signal;
use super::equations::{Equations, FOREIGN};
use super::margins::Margins;
use super::node::holds_node;
use super::{Input, Output, Schema, Snapshot, chunks, graft};
use crate::{Counters, Document, Error};
use ascribe_engine::Engine;
use ascribe_value::{Space, Value};
use rowan::{GreenNode, GreenNodeData};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

/// The documents whose first tree was refused, and why. The engine has an empty tree for each.
pub(super) type Refusals = Arc<FxHashMap<Document, Error>>;

/// The trees of one schema, and everything computed about them.
pub struct Workspace {
    engine: Engine<Equations>,
    refusals: Refusals,
}

pub(super) fn not_open() -> Error {
    Error::Invalid("the document is not open in this workspace".into())
}

impl Workspace {
    /// Fails unless every attribute of the schema has exactly one equation.
    pub fn new(schema: Schema) -> Result<Workspace, Error> {
        let (layout, equations) = schema.finish()?;
        Ok(Workspace { engine: Engine::new(layout, equations), refusals: Refusals::default() })
    }

    /// Takes the first tree of a document. If a node has the reserved kind `0x7abc`, asking for the root fails.
    pub fn open(&mut self, tree: &GreenNode) -> Document {
        self.engine.change(|change, _| match chunks::balance(change.forest().layout(), tree) {
            Ok(tree) => change.open(&tree),
            Err(refusal) => {
                let document = change.open(&GreenNode::new(rowan::SyntaxKind(0), []));
                Arc::make_mut(&mut self.refusals).insert(document, refusal);
                document
            }
        })
    }

    /// Takes a document's next tree, whatever it is, and cancels running questions. The subtrees that it shares
    /// with the last one before and after the change are not visited; all others are compared.
    pub fn update(&mut self, document: Document, tree: &GreenNode) -> Result<(), Error> {
        self.replace(document, tree, |old| Ok(Margins::by_comparison(old, tree)))
    }

    /// Does what [`Workspace::update`] does, but looks only at the nodes that overlap a range of the old text, and
    /// at their children. The range covers the bytes that were replaced. The caller promises two things:
    ///
    /// 1. The text before and after the range is as it was.
    /// 2. There, an old and a new node with the same text, the same kind and the same kinds above them are equal.
    ///
    /// The second holds for nodes without syntax errors, if the grammar is context-free and unambiguous, and kinds
    /// tell how a text was parsed. So widen the range to cover the errors of both trees, and if in doubt call
    /// `update`. An edit may well regroup distant text: that is noticed. After a broken promise, answers are
    /// those for a mixture of the two trees until the next `update`.
    pub fn edit(&mut self, document: Document, range: Range<usize>, tree: &GreenNode) -> Result<(), Error> {
        self.replace(document, tree, |old| Margins::around(&range, old, tree))
    }

    fn replace(
        &mut self,
        document: Document,
        tree: &GreenNode,
        margins: impl FnOnce(&GreenNodeData) -> Result<Margins, Error>,
    ) -> Result<(), Error> {
        self.engine.change(|change, _| {
            let (forest, root) = (change.forest(), change.forest().root(document));
            let old = forest.tree(document).ok_or_else(not_open)?;
            let (tree, kept) = graft::graft(forest.layout(), old, tree, margins(old)?)?;
            change.update(document, &tree, &kept);
            if change.forest().root(document) != root {
                change.fire(&root_signal(document));
            }
            Ok(())
        })?;
        self.forget_refusal(document);
        Ok(())
    }

    /// Forgets a document.
    pub fn close(&mut self, document: Document) -> Result<(), Error> {
        self.forget_refusal(document);
        self.engine.change(|change, _| {
            change.forest().root(document).ok_or_else(not_open)?;
            change.close(document);
            change.fire(&root_signal(document));
            Ok(())
        })
    }

    fn forget_refusal(&mut self, document: Document) {
        if self.refusals.contains_key(&document) {
            Arc::make_mut(&mut self.refusals).remove(&document);
        }
    }

    /// Sets an input for one key, and cancels running questions. The value must hold no [`Node`](super::Node).
    pub fn set_input<T: Output, K: Output + Hash>(
        &mut self,
        input: Input<T, K>,
        key: K,
        value: T,
    ) -> Result<(), Error> {
        if holds_node(&value, Space::Source) {
            return Err(Error::Invalid(
                "an input holds a node, which an edit may end: give it a document".into(),
            ));
        }
        self.engine.change(|change, equations| {
            let table = equations.inputs.get_mut(input.number).filter(|_| input.schema == equations.schema);
            let signal = input.signal(&key);
            if table.ok_or_else(|| Error::Invalid(FOREIGN.into()))?.set(key, Value::opaque(value)) {
                change.fire(&signal);
            }
            Ok(())
        })
    }

    /// A view that answers questions until the next change.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { view: self.engine.view(), refusals: self.refusals.clone(), trees: Arc::default() }
    }

    /// The work done since the workspace was made.
    pub fn counters(&self) -> Counters {
        let work = self.engine.work();
        Counters { executed: work.executed, validated: work.validated, reparsed_bytes: 0 }
    }
}

//! Handing over trees, and asking about them.

use super::schema::Equations;
use super::{Attribute, Context, Node, Output, Schema, Stop};
use crate::{Counters, Document, Error};
use ascribe_engine::{Engine, Kept, Offsets, View};
use ascribe_value::{Fault, NodeRef, Space};
use rowan::{GreenNode, GreenNodeData};
use std::hash::Hash;
use std::ops::Range;

/// The trees of one schema, and everything computed about them.
pub struct Workspace {
    engine: Engine<Equations>,
}

fn not_open() -> Error {
    Error::Invalid("the document is not open in this workspace".into())
}

impl Workspace {
    /// Fails unless every attribute of the schema has exactly one equation.
    pub fn new(schema: Schema) -> Result<Workspace, Error> {
        let (layout, equations) = schema.finish()?;
        Ok(Workspace { engine: Engine::new(layout, equations) })
    }

    /// Takes the first tree of a document.
    pub fn open(&mut self, tree: &GreenNode) -> Document {
        self.engine.change(|change, _| change.open(tree))
    }

    /// Takes a document's next tree, and cancels running questions. The subtrees that it shares with
    /// the last one before and after the change are not visited; all others are compared.
    pub fn update(&mut self, document: Document, tree: &GreenNode) -> Result<(), Error> {
        self.engine.change(|change, _| {
            let kept = shared_subtrees(change.forest().tree(document).ok_or_else(not_open)?, tree);
            change.update(document, tree, &kept);
            Ok(())
        })
    }

    /// Forgets a document.
    pub fn close(&mut self, document: Document) -> Result<(), Error> {
        self.engine.change(|change, _| {
            change.forest().root(document).map(|_| change.close(document)).ok_or_else(not_open)
        })
    }

    /// A view that answers questions until the next change.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { view: self.engine.view() }
    }

    /// The work done since the workspace was made.
    pub fn counters(&self) -> Counters {
        let work = self.engine.work();
        Counters { executed: work.executed, validated: work.validated, reparsed_bytes: 0 }
    }
}

/// Follows the one child in which two trees differ, and lists the child nodes on either side of it.
fn shared_subtrees<'a>(mut old: &'a GreenNodeData, mut new: &'a GreenNodeData) -> Vec<Kept> {
    let nodes = |green: &'a GreenNodeData, mut offset: u32| -> Vec<(u32, &'a GreenNodeData)> {
        let placed = green.children().map(|child| ((offset, offset += u32::from(child.text_len())).0, child));
        placed.filter_map(|(offset, child)| Some((offset, child.into_node()?))).collect()
    };
    type Pair<'p, 'a> = (&'p (u32, &'a GreenNodeData), &'p (u32, &'a GreenNodeData));
    let same = |(old, new): &Pair<'_, 'a>| std::ptr::eq(old.1, new.1);
    let keep =
        |(old, new): Pair<'_, 'a>| Kept { old_offset: old.0, new_offset: new.0, green: new.1.to_owned() };
    let (mut before, mut after, mut starts) = (Vec::new(), Vec::new(), (0, 0));
    loop {
        let (olds, news) = (nodes(old, starts.0), nodes(new, starts.1));
        let head = olds.iter().zip(&news).take_while(same).map(|pair| before.push(keep(pair))).count();
        let from_end = olds[head..].iter().rev().zip(news[head..].iter().rev());
        let tail = from_end.take_while(same).map(|pair| after.push(keep(pair))).count();
        let ([only_old], [only_new]) = (&olds[head..olds.len() - tail], &news[head..news.len() - tail])
        else {
            break;
        };
        (starts, old, new) = ((only_old.0, only_new.0), only_old.1, only_new.1);
    }
    // Empty nodes may share both an address and an offset, which would not tell them apart.
    before
        .into_iter()
        .chain(after.into_iter().rev())
        .filter(|kept| u32::from(kept.green.text_len()) > 0)
        .collect()
}

/// A cheap view of a workspace, for any thread. After a change, its questions give [`Error::Cancelled`].
#[derive(Clone)]
pub struct Snapshot {
    view: View<Equations>,
}

impl Snapshot {
    /// The root of a document.
    pub fn root(&self, document: Document) -> Result<Node, Error> {
        self.ask(|context| Ok(context.handle(context.inner.forest().root(document).ok_or_else(not_open)?)))
    }

    /// The nodes around a byte, from the innermost to the root.
    pub fn nodes_at(&self, document: Document, offset: usize) -> Result<Vec<Node>, Error> {
        self.ask(|context| {
            let forest = context.inner.forest();
            let nodes = forest.nodes_at(forest.root(document).ok_or_else(not_open)?, offset);
            Ok(nodes.into_iter().rev().map(|node| context.handle(node)).collect())
        })
    }

    /// The child nodes of a node, in order.
    pub fn children(&self, node: Node) -> Result<Vec<Node>, Error> {
        self.ask(|context| placed(context, node).map(|_| context.children(node)))
    }

    /// The bytes of a node, without the trivia around them.
    pub fn range(&self, node: Node) -> Result<Range<usize>, Error> {
        self.ask(|context| Ok(context.inner.forest().range(placed(context, node)?, &mut Offsets::default())))
    }

    /// The value of a node's attribute.
    pub fn get<T: Output>(&self, node: Node, attribute: Attribute<T>) -> Result<T, Error> {
        self.get_with(node, attribute, ())
    }

    /// The value of a node's attribute for an argument.
    pub fn get_with<T: Output, A: Output + Hash>(
        &self,
        node: Node,
        attribute: Attribute<T, A>,
        argument: A,
    ) -> Result<T, Error> {
        self.ask(|context| {
            placed(context, node)?;
            context.get_with(node, attribute, argument.clone()).map_err(|Stop(fault)| match fault {
                Fault::Unknown | Fault::Abandoned => Error::Unknown,
                Fault::Failed(failure) => Error::Evaluation(failure.message.clone()),
                Fault::Cycle(start) => {
                    let mut cycles = ascribe_engine::Cycles::default();
                    let (_, keys) = cycles.follow(context.inner, start);
                    let names: Vec<_> =
                        keys.take(20).map(|key| format!("`{}`", context.equations.name(key))).collect();
                    Error::Evaluation(format!(
                        "these instances depend on one another in a cycle: {}",
                        names.join(", ")
                    ))
                }
            })
        })
    }

    fn ask<T>(&self, question: impl Fn(&mut Context<'_, '_>) -> Result<T, Error>) -> Result<T, Error> {
        self.view
            .ask(|inner, equations| question(&mut Context { inner, equations, cycle: None }))
            .map_err(ascribe_runtime::halted)?
    }
}

fn placed(context: &Context<'_, '_>, node: Node) -> Result<NodeRef, Error> {
    let found = context.raw(node).filter(|node| node.space() == Space::Source);
    found.ok_or_else(|| {
        Error::Invalid("the node is not from this snapshot: take it from the one that is asked".into())
    })
}

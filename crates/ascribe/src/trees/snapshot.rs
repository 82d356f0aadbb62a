//! Asking about the trees.

use super::chunks::{self, CHUNK};
use super::equations::Equations;
use super::workspace::{Refusals, not_open};
use super::{Attribute, Context, Node, Output, Stop};
use crate::{Document, Error};
use ascribe_engine::{Forest, Offsets, View};
use ascribe_value::{Fault, NodeRef, Space};
use parking_lot::Mutex;
use rowan::{GreenNode, Language, SyntaxNode};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

/// A cheap view of a workspace, for any thread. After a change, its questions give [`Error::Cancelled`].
#[derive(Clone)]
pub struct Snapshot {
    pub(super) view: View<Equations>,
    pub(super) refusals: Refusals,
    /// By their roots, the documents that [`Snapshot::syntax`] has taken the chunks out of.
    pub(super) trees: Arc<Mutex<FxHashMap<NodeRef, GreenNode>>>,
}

impl Snapshot {
    /// The root of a document.
    pub fn root(&self, document: Document) -> Result<Node, Error> {
        self.ask(|context| self.root_in(context, document))
    }

    /// The nodes around a byte, from the innermost to the root.
    pub fn nodes_at(&self, document: Document, offset: usize) -> Result<Vec<Node>, Error> {
        self.ask(|context| {
            let (forest, offsets) = (context.inner.forest(), &mut Offsets::default());
            let root = self.root_in(context, document)?.raw;
            let path = std::iter::successors(Some(root), |&node| child_at(forest, node, offset, offsets));
            Ok(Vec::from_iter(path).into_iter().rev().map(|node| context.handle(node)).collect())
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

    /// A node within the whole tree of its document, with its parents and offsets, for
    /// [`AstNode::cast`](rowan::ast::AstNode::cast).
    pub fn syntax<L: Language>(&self, node: Node) -> Result<SyntaxNode<L>, Error> {
        self.ask(|context| {
            let (forest, raw) = (context.inner.forest(), placed(context, node)?);
            let root = forest.root_of(raw);
            let tree =
                self.trees.lock().entry(root).or_insert_with(|| chunks::without_chunks(forest, root)).clone();
            let mut syntax = SyntaxNode::<L>::new_root(tree);
            for number in child_numbers(forest, raw).into_iter().rev() {
                let mut seen = syntax.children().filter(|it| !forest.layout().is_trivia(it.green().kind()));
                syntax = seen.nth(number).ok_or(Error::Unknown)?;
            }
            Ok(syntax)
        })
    }

    /// The node that a syntax node of a document's present tree stands for. `None` for trivia.
    pub fn find<L: Language>(
        &self,
        document: Document,
        syntax: &SyntaxNode<L>,
    ) -> Result<Option<Node>, Error> {
        self.ask(|context| self.root_in(context, document).map(|root| context.find(root, syntax)))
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
                    // How many boundaries a gathered attribute passes depends on earlier edits.
                    let mut keys = Vec::from_iter(keys);
                    keys.dedup_by(|a, b| a.rule == b.rule && context.equations.is_gathered(a));
                    let names: Vec<_> = keys
                        .iter()
                        .take(20)
                        .map(|key| format!("`{}`", context.equations.name(key)))
                        .collect();
                    Error::Evaluation(format!(
                        "these instances depend on one another in a cycle: {}",
                        names.join(", ")
                    ))
                }
            })
        })
    }

    fn root_in(&self, context: &mut Context<'_, '_>, document: Document) -> Result<Node, Error> {
        if let Some(refusal) = self.refusals.get(&document) {
            return Err(refusal.clone());
        }
        context.root(document).ok_or_else(not_open)
    }

    fn ask<T>(&self, question: impl Fn(&mut Context<'_, '_>) -> Result<T, Error>) -> Result<T, Error> {
        self.view
            .ask(|inner, equations| question(&mut Context { inner, equations, running: None, fatal: None }))
            .map_err(ascribe_runtime::halted)?
    }
}

fn placed(context: &mut Context<'_, '_>, node: Node) -> Result<NodeRef, Error> {
    let found = context.raw(node).filter(|node| node.space() == Space::Source);
    found.ok_or_else(|| {
        Error::Invalid("the node is not from this snapshot: take it from the one that is asked".into())
    })
}

/// The child whose range holds a byte. Of two, the one that starts there wins, in whichever chunks they are.
fn child_at(forest: &Forest, node: NodeRef, byte: usize, offsets: &mut Offsets) -> Option<NodeRef> {
    forest.children(node).rev().find_map(|child| match forest.range(child, offsets) {
        range if range.is_empty() || byte < range.start || range.end < byte => None,
        _ if forest.shape(child).kind == CHUNK => child_at(forest, child, byte, offsets),
        _ => Some(child),
    })
}

/// For a node and each above it but the root, how many child nodes its parent has before it.
fn child_numbers(forest: &Forest, mut node: NodeRef) -> Vec<usize> {
    let (mut numbers, mut before) = (Vec::new(), 0);
    while let Some((parent, _)) = forest.place(node) {
        let earlier = forest.children(parent).take_while(|&child| child != node);
        before += earlier.map(|child| forest.shape(child).items as usize).sum::<usize>();
        if forest.shape(parent).kind != CHUNK {
            numbers.push(std::mem::take(&mut before));
        }
        node = parent;
    }
    numbers
}

//! A grammar's equations as rules of the engine.

mod attributes;
mod collections;
mod derived;
mod documents;
mod faults;
mod host;
mod index;
mod listing;
mod lists;
mod per_subtree;
mod places;
mod plan;
mod reports;
mod rule;

pub(crate) use derived::check_inputs;
pub(crate) use documents::DOCUMENT_BYTES;
pub(crate) use plan::Plan;

use crate::data::Epoch;
use crate::{Error, Grammar, Node};
use ascribe_engine::{Context, Forest, Key, Rules};
use ascribe_eval::Program;
use ascribe_grammar::model::NonterminalId;
use ascribe_value::{NodeRef, Outcome, Space, Value};
use parking_lot::Mutex;
use rule::Rule;
use rustc_hash::FxHashMap;

/// What a workspace keeps beside the engine's trees and instances.
pub(crate) struct Runtime {
    grammar: Grammar,
    pub(crate) epoch: Epoch,
    pub(crate) documents: documents::Documents,
    /// The inputs of the modules that have been run.
    inputs: FxHashMap<NonterminalId, Vec<Value>>,
    derived: Mutex<derived::Table>,
    indexes: index::Indexes,
    listings: Mutex<listing::Listings>,
}

impl Runtime {
    pub(crate) fn new(grammar: &Grammar) -> Runtime {
        Runtime {
            grammar: grammar.clone(),
            epoch: Epoch::next(),
            documents: Default::default(),
            inputs: Default::default(),
            derived: Default::default(),
            indexes: Default::default(),
            listings: Default::default(),
        }
    }

    pub(crate) fn handle(&self, raw: NodeRef) -> Node {
        Node { raw, epoch: self.epoch }
    }
}

impl Rules for Runtime {
    fn execute(&self, context: &mut Context<'_>, key: &Key) -> Outcome {
        let mut evaluator = Evaluator::new(context, self);
        evaluator.subject = Some(key.subject);
        evaluator.execute(key)
    }

    fn is_watched(&self, rule: u32) -> bool {
        Rule::of(rule) == Rule::Report
    }

    fn rebuilt(&mut self) {
        self.epoch = Epoch::next();
        self.documents.forget_missing();
        self.derived = Default::default();
        self.indexes = Default::default();
        self.listings.get_mut().restart(self.documents.all());
    }
}

/// The interpreter's host for one execution or one question.
pub(crate) struct Evaluator<'a, 'c> {
    pub(crate) runtime: &'a Runtime,
    context: &'a mut Context<'c>,
    forest: &'c Forest,
    program: &'a Program,
    plan: &'a Plan,
    /// The subject of the running instance.
    subject: Option<NodeRef>,
    /// The last root whose start node was read, and that node.
    start: Option<(NodeRef, NodeRef)>,
}

impl<'a, 'c> Evaluator<'a, 'c> {
    pub(crate) fn new(context: &'a mut Context<'c>, runtime: &'a Runtime) -> Self {
        let compiled = &*runtime.grammar.0;
        let forest = context.forest();
        Evaluator {
            runtime,
            context,
            forest,
            program: &compiled.program,
            plan: &compiled.plan,
            subject: None,
            start: None,
        }
    }

    /// The node behind a handle, if it still exists.
    pub(crate) fn resolve(&mut self, node: Node) -> Result<NodeRef, Error> {
        if node.epoch == self.runtime.epoch && self.exists(node.raw) {
            return Ok(node.raw);
        }
        Err(Error::Invalid("the node is not from this snapshot: take it from the one that is asked".into()))
    }

    fn exists(&mut self, node: NodeRef) -> bool {
        match node.space() {
            Space::Source => self.forest.is_live(node),
            Space::Derived => self.derived_exists(node),
            Space::Shape => false,
        }
    }

    fn fetch(&mut self, subject: NodeRef, rule: Rule) -> Outcome {
        self.context.fetch(rule.key(subject))
    }
}

/// The items of a list, nothing for `none`, or else the value itself.
pub(crate) fn items(value: &Value) -> Vec<Value> {
    match value {
        Value::List(list) => list.iter().cloned().collect(),
        Value::None => Vec::new(),
        _ => vec![value.clone()],
    }
}

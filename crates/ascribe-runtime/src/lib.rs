//! Internal to Ascribe: a grammar's equations as rules of the engine.
//!
//! The [`Evaluator`] stands between the interpreter and the engine. It decides which instance answers a
//! demand, and what each kind of instance does. The types that the `ascribe` crate exports from here are
//! part of its stable API, so they have no public items beyond that.

mod aggregate;
mod attributes;
mod collections;
mod comments;
mod derived;
mod diagnostic;
mod documents;
mod error;
mod faults;
mod findings;
mod fixes;
mod fixpoints;
mod halves;
mod host;
mod index;
mod inherited;
mod inputs;
mod listing;
mod lists;
mod loops;
mod names;
mod outdated;
mod per_subtree;
mod places;
mod plan;
mod regions;
mod roster;
mod routes;
mod rule;
mod skips;
mod suppression;
mod text;
mod wanted;
mod workspace;

pub use diagnostic::{Diagnostic, Diagnostics, Related, Severity, severity_of};
pub use documents::{DOCUMENT_BYTES, Role};
pub use error::{Error, halted};
pub use fixes::{Edit, Fix};
pub use plan::Plan;
pub use suppression::NEVER_SUPPRESSED;
pub use text::{Position, Text, Utf16Position};

use ascribe_engine::{Context, Forest, Key, Rules};
use ascribe_eval::Program;
use ascribe_grammar::model::{AttributeId, NonterminalId};
use ascribe_syntax::{Parse, Syntax};
use ascribe_value::{NodeRef, Outcome, Space, Value};
use parking_lot::Mutex;
use rule::Rule;
use rustc_hash::FxHashMap;
use std::any::Any;
use std::sync::Arc;

/// A parser that needs the equations, and so parses the whole text at every edit.
pub type GuidedParser = fn(&Program, &Syntax, &str) -> Parse;

/// A loaded grammar.
pub struct Language {
    pub program: Program,
    pub syntax: Syntax,
    pub plan: Plan,
    pub guided: Option<GuidedParser>,
    /// Whether the host has supplied a function.
    pub calls_host: bool,
}

impl Language {
    pub fn parse(&self, text: &str) -> Parse {
        self.guided.map_or_else(|| self.syntax.parse(text), |parse| parse(&self.program, &self.syntax, text))
    }
}

/// What a workspace keeps beside the engine's trees and instances.
pub struct Runtime {
    language: Arc<Language>,
    /// Tells this workspace's nodes from those of others.
    pub identity: u64,
    pub documents: documents::Documents,
    /// The inputs of the modules that have been run.
    module_inputs: FxHashMap<NonterminalId, Vec<Value>>,
    /// The grammar's inputs that have been set.
    pub inputs: FxHashMap<AttributeId, Value>,
    /// The codes that are switched off in all documents.
    pub ignored: Vec<String>,
    derived: Mutex<derived::Table>,
    leaders: Mutex<fixpoints::Leaders>,
    listings: Mutex<listing::Listings>,
}

impl Runtime {
    pub fn new(language: Arc<Language>, identity: u64) -> Runtime {
        Runtime {
            language,
            identity,
            documents: Default::default(),
            module_inputs: Default::default(),
            inputs: Default::default(),
            ignored: Vec::new(),
            derived: Default::default(),
            leaders: Default::default(),
            listings: Default::default(),
        }
    }
}

impl Rules for Runtime {
    fn execute(&self, context: &mut Context<'_>, key: &Key) -> Outcome {
        let mut evaluator = Evaluator::new(context, self);
        evaluator.subject = Some(key.subject);
        evaluator.execute(key)
    }

    fn calls_host(&self) -> bool {
        self.language.calls_host
    }

    fn stratum(&self, rule: u32) -> usize {
        Rule::of(rule).stratum(&self.language)
    }

    fn outlives_subject(&self, rule: u32) -> bool {
        matches!(Rule::of(rule), Rule::Component(_))
    }

    /// Built nodes live as long as the instances of their trees, and components find one another on the graph.
    fn is_transient(&self, rule: u32) -> bool {
        !matches!(Rule::of(rule), Rule::Trees(_) | Rule::Component(_) | Rule::Scope(_))
    }

    fn derived_exists(&self, node: NodeRef, forest: &Forest) -> bool {
        self.derived.lock().exists(node, forest)
    }

    fn forget(&mut self, key: &Key, state: Option<Box<dyn Any + Send>>, gone: &mut Vec<NodeRef>) {
        match Rule::of(key.rule) {
            Rule::Trees(member) => self.derived.get_mut().remove(
                key.subject,
                self.language.plan.members[member],
                &key.arguments,
                gone,
            ),
            Rule::Component(_) => {
                self.leaders.get_mut().remove(state.and_then(|state| state.downcast().ok()))
            }
            _ => {}
        }
    }
}

/// The interpreter's host for one execution or one question.
pub struct Evaluator<'a, 'c> {
    pub runtime: &'a Runtime,
    context: &'a mut Context<'c>,
    pub forest: &'c Forest,
    program: &'a Program,
    plan: &'a Plan,
    /// The subject of the running instance.
    subject: Option<NodeRef>,
    /// The last root whose start node was read, and that node.
    start: Option<(NodeRef, NodeRef)>,
    /// Whether a collection is being gathered without an instance.
    is_gathering: bool,
    /// While an equation is tried on a name that equals no other.
    trial: Option<Box<skips::Trial>>,
}

impl<'a, 'c> Evaluator<'a, 'c> {
    pub fn new(context: &'a mut Context<'c>, runtime: &'a Runtime) -> Self {
        let (Language { program, plan, .. }, forest) = (&*runtime.language, context.forest());
        Evaluator {
            runtime,
            context,
            forest,
            program,
            plan,
            subject: None,
            start: None,
            is_gathering: false,
            trial: None,
        }
    }

    /// Whether a node is still in its document or its built tree.
    pub fn exists(&mut self, node: NodeRef) -> bool {
        match node.space() {
            Space::Source => self.forest.is_live(node),
            Space::Derived => self.is_still_attached(node),
            Space::Shape => false,
        }
    }

    /// Whether a node can still be looked at. This evaluates nothing, so a built one may have been detached.
    pub fn is_known(&self, node: NodeRef) -> bool {
        match node.space() {
            Space::Derived => self.runtime.derived_exists(node, self.forest),
            _ => self.forest.is_live(node),
        }
    }

    /// Where several threads run the question, evaluates those of the pieces that no other has begun. It goes
    /// on for as long as `evaluate` says so.
    #[inline]
    fn take_share(
        &mut self,
        pieces: impl IntoIterator<Item = NodeRef>,
        rule: Rule,
        mut evaluate: impl FnMut(&mut Self, NodeRef) -> bool,
    ) {
        if !self.context.is_shared() {
            return;
        }
        for piece in pieces {
            let is_mine =
                self.forest.shape(piece).is_large && self.context.begin(piece, rule.key(piece).rule);
            if is_mine && !evaluate(self, piece) {
                break;
            }
        }
    }

    fn fetch(&mut self, subject: NodeRef, rule: Rule) -> Outcome {
        self.context.fetch(rule.key(subject))
    }
}

/// The items of a list, nothing for `none`, or else the value itself.
pub fn items(value: &Value) -> Vec<Value> {
    match value {
        Value::List(list) => list.iter().cloned().collect(),
        Value::None => Vec::new(),
        _ => vec![value.clone()],
    }
}

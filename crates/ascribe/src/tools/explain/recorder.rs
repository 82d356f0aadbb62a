//! A host that notes what an equation reads, and leaves the answers to the live one.

use super::{Instance, Member, TokenRead};
use crate::Grammar;
use crate::handles::Handles;
use ascribe_eval::{ChildList, Host, ListQuery, TextQuery};
use ascribe_grammar::model::{AttributeId, LocalId, NonterminalId, ProductionId, Slot};
use ascribe_runtime::{Evaluator, items};
use ascribe_value::{Fault, NodeRef, Outcome, Str, Value};
use rustc_hash::FxHashSet;
use std::cmp::Ordering;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Read {
    Instance(NodeRef, Member, Vec<Value>),
    Token(NodeRef, u32),
}

pub(super) struct Recorder<'r, 'a, 'c> {
    grammar: &'r Grammar,
    pub(super) evaluator: &'r mut Evaluator<'a, 'c>,
    pub(super) reads: Vec<Read>,
}

impl<'r, 'a, 'c> Recorder<'r, 'a, 'c> {
    pub(super) fn new(grammar: &'r Grammar, evaluator: &'r mut Evaluator<'a, 'c>) -> Self {
        Recorder { grammar, evaluator, reads: Vec::new() }
    }

    pub(super) fn finish(self) -> (Vec<Instance>, Vec<TokenRead>) {
        let Recorder { grammar, evaluator, reads } = self;
        let (mut seen, mut instances, mut tokens) = (FxHashSet::default(), Vec::new(), Vec::new());
        for read in reads.into_iter().filter(|read| seen.insert(read.clone())) {
            match read {
                Read::Instance(node, member, arguments) => {
                    let node = evaluator.runtime.handle(node);
                    instances.push(Instance { grammar: grammar.clone(), node, member, arguments });
                }
                Read::Token(owner, number) => {
                    let Ok(Value::Str(text)) = evaluator.token_text(owner, number) else { continue };
                    let (document, range) = evaluator.locate(&Value::Token(owner, number)).unzip();
                    let (document, range) = (document, range.unwrap_or(0..0));
                    tokens.push(TokenRead { text: text.into(), document, range });
                }
            }
        }
        instances.retain(|instance| !instance.is_hidden() && instance.resolve(evaluator).is_ok());
        (instances, tokens)
    }
}

impl Host for Recorder<'_, '_, '_> {
    fn attribute(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Outcome {
        self.reads.push(Read::Instance(node, Member::Attribute(attribute), arguments.to_vec()));
        self.evaluator.attribute(node, attribute, arguments)
    }

    fn local(&mut self, node: NodeRef, local: LocalId) -> Outcome {
        let member = Member::Let(self.evaluator.production(node)?, local);
        self.reads.push(Read::Instance(node, member, Vec::new()));
        self.evaluator.local(node, local)
    }

    fn token_text(&mut self, owner: NodeRef, number: u32) -> Outcome {
        self.reads.push(Read::Token(owner, number));
        self.evaluator.token_text(owner, number)
    }

    fn list(&mut self, list: ChildList, query: ListQuery<'_>) -> Option<Outcome> {
        match query {
            // A memoised summary would hide what the items gave.
            ListQuery::Summary(..) | ListQuery::Candidates(..) => None,
            ListQuery::FirstKeyed(site, ..)
            | ListQuery::LastKeyed(site, ..)
            | ListQuery::AllKeyed(site, _) => {
                let (program, found) = (&self.grammar.0.program, self.evaluator.list(list, query)?);
                for item in found.iter().flat_map(items).filter_map(|item| item.as_node()) {
                    let _ = program.item_keys(self, site, item);
                }
                Some(found)
            }
            _ => self.evaluator.list(list, query),
        }
    }

    fn production(&mut self, node: NodeRef) -> Result<ProductionId, Fault> {
        self.evaluator.production(node)
    }

    fn nonterminal(&mut self, node: NodeRef) -> NonterminalId {
        self.evaluator.nonterminal(node)
    }

    fn child(&mut self, node: NodeRef, production: ProductionId, slot: Slot) -> Outcome {
        self.evaluator.child(node, production, slot)
    }

    fn attach(&mut self, node: NodeRef, production: ProductionId, slot: Slot, arguments: &Value) -> Outcome {
        self.evaluator.attach(node, production, slot, arguments)
    }

    fn arguments_of(&mut self, node: NodeRef) -> Outcome {
        self.evaluator.arguments_of(node)
    }

    fn text(&mut self, node: NodeRef, query: TextQuery) -> Outcome {
        self.evaluator.text(node, query)
    }

    fn parent(&mut self, node: NodeRef) -> Option<(NodeRef, Slot)> {
        self.evaluator.parent(node)
    }

    fn root(&mut self, node: NodeRef) -> NodeRef {
        self.evaluator.root(node)
    }

    fn compare_places(&mut self, left: &Value, right: &Value) -> Ordering {
        self.evaluator.compare_places(left, right)
    }

    fn document(&mut self, path: &str) -> Option<NodeRef> {
        self.evaluator.document(path)
    }

    fn workspace(&mut self) -> Result<NodeRef, Fault> {
        self.evaluator.workspace()
    }

    fn input(&mut self, attribute: AttributeId) -> Option<Value> {
        self.evaluator.input(attribute)
    }

    fn path(&mut self, node: NodeRef) -> Str {
        self.evaluator.path(node)
    }
}

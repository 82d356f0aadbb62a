//! Evaluates one production in isolation.
//!
//! What the root of a made-up tree inherits and what its children synthesize are *inputs*: the search
//! assigns them, and no equation defines them. The subtrees below serve `spec` attributes, and suggest
//! the values that the children's own equations would give.

use std::cmp::Ordering;

use ascribe_eval::{BodyId, Equations, Host, Program, Routine, TextQuery};
use ascribe_grammar::model::{AttributeId, AttributeKind, LocalId, NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Outcome, Str, Value, recurse};
use rustc_hash::FxHashMap;

use crate::trees::{Tree, reference};

/// How many instances may wait for one another. A cycle ends here.
const DEEPEST: usize = 2_000;

/// An attribute of a member of [`Tree::family`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Input {
    pub(crate) member: usize,
    pub(crate) attribute: AttributeId,
}

/// Why an evaluation gave no value.
pub(crate) enum Stop {
    /// It read an input that has no value yet.
    Needs(Input),
    /// It read something that a pass from left to right does not have at this point.
    OutOfPass,
    Failed(String),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Instance {
    Attribute(usize, AttributeId, Vec<Value>),
    Local(usize, LocalId),
}

pub(crate) struct Isolated<'a> {
    program: &'a Program,
    pub(crate) tree: &'a Tree,
    inputs: Vec<(Input, Value)>,
    /// The first member whose outputs may not be read.
    horizon: usize,
    /// Whether the children's own equations give their outputs, in place of `inputs`.
    actual: bool,
    /// Whether equations give everything, and the root inherits defaults where `inputs` has nothing.
    whole: bool,
    specifications: FxHashMap<Instance, Outcome>,
    /// Valid for the present `inputs`, and keyed by `actual` too.
    memo: FxHashMap<(Instance, bool), Outcome>,
    stop: Option<Stop>,
    depth: usize,
}

impl<'a> Isolated<'a> {
    pub(crate) fn new(program: &'a Program, tree: &'a Tree, horizon: usize) -> Self {
        Isolated {
            program,
            tree,
            inputs: Vec::new(),
            horizon,
            actual: false,
            whole: false,
            specifications: FxHashMap::default(),
            memo: FxHashMap::default(),
            stop: None,
            depth: 0,
        }
    }

    /// Evaluates the whole tree by its equations.
    pub(crate) fn whole(program: &'a Program, tree: &'a Tree) -> Self {
        Isolated { actual: true, whole: true, ..Isolated::new(program, tree, usize::MAX) }
    }

    pub(crate) fn inputs(&self) -> &[(Input, Value)] {
        &self.inputs
    }

    pub(crate) fn assign(&mut self, input: Input, value: Value) {
        self.inputs.push((input, value));
    }

    pub(crate) fn unassign(&mut self) {
        self.inputs.pop();
        self.memo.clear();
    }

    pub(crate) fn test(&mut self, member: usize, condition: &Routine) -> Result<bool, Stop> {
        let outcome = self.program.run(self, reference(self.tree.family[member]), condition, &[]);
        self.finish(outcome).map(|value| value.is_true())
    }

    pub(crate) fn value(&mut self, node: usize, attribute: AttributeId) -> Result<Value, Stop> {
        let outcome = self.attribute(reference(node), attribute, &[]);
        self.finish(outcome)
    }

    /// What the equations of a child's subtree give for one of its outputs.
    pub(crate) fn actual_value(&mut self, input: Input) -> Result<Value, Stop> {
        let node = reference(self.tree.family[input.member]);
        let outcome = self.with_actual(true, |host| host.attribute(node, input.attribute, &[]));
        self.finish(outcome)
    }

    /// Whether an evaluation with the present inputs has read this instance.
    pub(crate) fn was_read(&self, node: usize, attribute: AttributeId) -> bool {
        let instance = Instance::Attribute(node, attribute, Vec::new());
        self.specifications.contains_key(&instance) || self.memo.contains_key(&(instance, false))
    }

    fn finish(&mut self, outcome: Outcome) -> Result<Value, Stop> {
        let stop = self.stop.take();
        outcome.map_err(|fault| match fault {
            Fault::Failed(failure) => Stop::Failed(failure.message.clone()),
            Fault::Unknown => Stop::Failed("the value is unknown".into()),
            Fault::Cycle(_) | Fault::Abandoned => stop.unwrap_or(Stop::OutOfPass),
        })
    }

    /// Unwinds the evaluation with the one fault that no equation can catch.
    fn interrupt(&mut self, stop: Stop) -> Outcome {
        self.stop = Some(stop);
        Err(Fault::Cycle(0))
    }

    fn with_actual(&mut self, actual: bool, evaluate: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let before = std::mem::replace(&mut self.actual, actual || self.whole);
        let outcome = evaluate(self);
        self.actual = before;
        outcome
    }

    fn input(&mut self, input: Input) -> Outcome {
        match self.inputs.iter().find(|(it, _)| *it == input) {
            Some((_, value)) => Ok(value.clone()),
            None if input.member >= self.horizon => self.interrupt(Stop::OutOfPass),
            None => self.interrupt(Stop::Needs(input)),
        }
    }

    fn memoised(
        &mut self,
        instance: Instance,
        lasting: bool,
        evaluate: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let key = (instance, self.actual);
        if let Some(outcome) = if lasting { self.specifications.get(&key.0) } else { self.memo.get(&key) } {
            return outcome.clone();
        }
        if self.depth >= DEEPEST {
            return self.interrupt(Stop::OutOfPass);
        }
        self.depth += 1;
        let outcome = recurse(|| evaluate(self));
        self.depth -= 1;
        match outcome {
            Err(Fault::Cycle(_)) => {}
            _ if lasting => drop(self.specifications.insert(key.0, outcome.clone())),
            _ => drop(self.memo.insert(key, outcome.clone())),
        }
        outcome
    }

    fn inherit(&mut self, node: usize, attribute: AttributeId, arguments: &[Value]) -> Outcome {
        let program = self.program;
        let Some((parent, slot)) = self.tree.nodes[node].parent else {
            program.model.attributes[attribute].at_root.as_ref().ok_or(Fault::Unknown)?;
            return program.body(self, reference(node), BodyId::AtRoot(attribute), arguments);
        };
        let production = self.tree.nodes[parent].production;
        let (body, equation) = program.equation(production, Some(slot), attribute).ok_or(Fault::Unknown)?;
        let item = equation.binds_item.then(|| Value::Node(reference(node)));
        let arguments: Vec<Value> = arguments.iter().cloned().chain(item).collect();
        self.with_actual(parent != 0, |host| program.body(host, reference(parent), body, &arguments))
    }

    fn synthesize(&mut self, node: usize, attribute: AttributeId, arguments: &[Value]) -> Outcome {
        let (program, tree) = (self.program, self.tree);
        let production = tree.nodes[node].production;
        if let Some((body, _)) = program.equation(production, None, attribute) {
            return program.body(self, reference(node), body, arguments);
        }
        if program.model.attributes[attribute].kind != AttributeKind::Collected {
            return Err(Fault::Unknown);
        }
        let mut gathered = program.own_contributions(self, reference(node), production, attribute)?;
        for (child, it) in tree.nodes.iter().enumerate().skip(node + 1) {
            let nonterminal = program.model.productions[it.production].nonterminal;
            if it.parent.is_some_and(|(parent, _)| parent == node)
                && program.can_contribute(nonterminal, attribute)
            {
                let part = self.attribute(reference(child), attribute, &[])?;
                gathered = program.join_collections(attribute, gathered, part)?;
            }
        }
        Ok(gathered)
    }
}

impl Host for Isolated<'_> {
    fn attribute(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Outcome {
        let node = node.index();
        let declared = &self.program.model.attributes[attribute];
        let instance = Instance::Attribute(node, attribute, arguments.to_vec());
        if declared.specification {
            let evaluate = |host: &mut Self| host.synthesize(node, attribute, arguments);
            return self.with_actual(true, |host| host.memoised(instance, true, evaluate));
        }
        let inherited = declared.kind == AttributeKind::Inherited;
        match self.tree.family.binary_search(&node) {
            Ok(0)
                if inherited && (!self.whole || self.inputs.iter().any(|it| it.0.attribute == attribute)) =>
            {
                self.input(Input { member: 0, attribute })
            }
            Ok(member @ 1..) if !inherited && !self.actual => self.input(Input { member, attribute }),
            Err(_) if !self.actual => self.interrupt(Stop::OutOfPass),
            _ if inherited => self.memoised(instance, false, |host| host.inherit(node, attribute, arguments)),
            _ => self.memoised(instance, false, |host| host.synthesize(node, attribute, arguments)),
        }
    }

    fn local(&mut self, node: NodeRef, local: LocalId) -> Outcome {
        let program = self.program;
        let body = BodyId::Local(self.tree.nodes[node.index()].production, local);
        self.memoised(Instance::Local(node.index(), local), false, |host| program.body(host, node, body, &[]))
    }

    fn production(&mut self, node: NodeRef) -> Result<ProductionId, Fault> {
        Ok(self.tree.nodes[node.index()].production)
    }

    fn nonterminal(&mut self, node: NodeRef) -> NonterminalId {
        self.program.model.productions[self.tree.nodes[node.index()].production].nonterminal
    }

    fn child(&mut self, node: NodeRef, production: ProductionId, slot: Slot) -> Outcome {
        if self.program.model.productions[production].children[slot].computed.is_some() {
            return self.interrupt(Stop::OutOfPass);
        }
        Ok(self.tree.nodes[node.index()].children[slot].clone())
    }

    fn attach(&mut self, _: NodeRef, _: ProductionId, _: Slot, _: &Value) -> Outcome {
        self.interrupt(Stop::OutOfPass)
    }

    fn arguments_of(&mut self, _: NodeRef) -> Outcome {
        self.interrupt(Stop::OutOfPass)
    }

    fn text(&mut self, _: NodeRef, _: TextQuery) -> Outcome {
        self.interrupt(Stop::OutOfPass)
    }

    fn parent(&mut self, node: NodeRef) -> Option<(NodeRef, Slot)> {
        self.tree.nodes[node.index()].parent.map(|(parent, slot)| (reference(parent), slot))
    }

    fn root(&mut self, _: NodeRef) -> NodeRef {
        reference(0)
    }

    fn token_text(&mut self, _: NodeRef, number: u32) -> Outcome {
        Ok(Value::Str(self.tree.words[number as usize].clone()))
    }

    fn compare_places(&mut self, left: &Value, right: &Value) -> Ordering {
        match (left, right) {
            (Value::Token(_, left), Value::Token(_, right)) => left.cmp(right),
            _ => left.cmp(right),
        }
    }

    fn document(&mut self, _: &str) -> Option<NodeRef> {
        None
    }

    fn workspace(&mut self) -> Result<NodeRef, Fault> {
        Err(Fault::Unknown)
    }

    fn path(&mut self, _: NodeRef) -> Str {
        Str::default()
    }
}

//! The trees, as the interpreter sees them: productions with slots, and lists without chunks.

use super::Evaluator;
use super::plan::KindPlan;
use super::rule::Rule;
use super::skips::is_stranger;
use ascribe_engine::{DocumentId, Part};
use ascribe_eval::{BodyId, Cell, ChildList, Equations, Host, ListQuery, Loop, ReadMark, Solved, TextQuery};
use ascribe_grammar::model::{
    AttributeId, AttributeKind, LocalId, Multiplicity, NonterminalId, ProductionId, Slot,
};
use ascribe_syntax::SlotPlace;
use ascribe_value::{Fault, List, NodeRef, Outcome, Space, Str, Value};
use smallvec::SmallVec;
use std::cmp::Ordering;

impl<'a> Evaluator<'a, '_> {
    /// Of a node of a document, or of a shape.
    #[inline]
    pub(super) fn kind(&self, node: NodeRef) -> &'a KindPlan {
        self.plan.kind(self.forest.shape(node).kind)
    }

    /// The node of the start nonterminal, under the root of an open document.
    pub fn start_node(&mut self, document: DocumentId) -> NodeRef {
        self.under(self.forest.root(document).expect("the document is open"))
    }

    pub(super) fn under(&mut self, root: NodeRef) -> NodeRef {
        let start = match self.start {
            Some((known, start)) if known == root => start,
            _ => {
                if let Some(Part::Node(start)) = self.context.part(root, 0) {
                    start
                } else {
                    root
                }
            }
        };
        self.start = Some((root, start));
        start
    }

    /// The node and slot of a node or a chunk of a document.
    #[inline]
    pub(super) fn owner(&mut self, mut node: NodeRef) -> Option<(NodeRef, Slot)> {
        loop {
            let (parent, index) = self.context.place(node)?;
            let shape = self.forest.shape(parent);
            if !shape.is_chunk {
                return Some((parent, (*self.plan.kind(shape.kind).slots.get(index)?)?));
            }
            if shape.is_unit && !self.context.is_frozen_at(parent) {
                let Ok(Value::Token(owner, slot)) = self.fetch(parent, Rule::Owner) else { return None };
                return Some((owner, slot as usize));
            }
            node = parent;
        }
    }

    fn list_items(&mut self, chunk: NodeRef, of_tokens: bool, items: &mut SmallVec<[Value; 8]>) {
        for child in self.context.children(chunk) {
            if self.forest.shape(child).is_chunk {
                self.list_items(child, of_tokens, items);
            } else {
                items.push(if of_tokens {
                    Value::Token(child, 0)
                } else {
                    Value::Node(self.item_node(child))
                });
            }
        }
    }

    pub fn has_attribute(&mut self, node: NodeRef, attribute: AttributeId) -> bool {
        let model = &self.program.model;
        match (model.attributes[attribute].kind, self.production(node)) {
            (AttributeKind::Synthesized, Ok(production)) => {
                self.plan.routes.own(production, attribute).equation().is_some()
            }
            _ => model.has_attribute(self.nonterminal(node), attribute),
        }
    }

    /// The name of the production, or failing that of the nonterminal.
    pub fn kind_name(&mut self, node: NodeRef) -> &'a str {
        match self.production(node) {
            Ok(production) => &self.program.model.productions[production].name,
            Err(_) => &self.program.model.nonterminals[self.nonterminal(node)].name,
        }
    }
}

impl Host for Evaluator<'_, '_> {
    #[inline]
    fn attribute(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Outcome {
        self.demand(node, attribute, arguments).0
    }

    fn attribute_marked(
        &mut self,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> (Outcome, Option<ReadMark>) {
        self.demand(node, attribute, arguments)
    }

    fn attribute_has(
        &mut self,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
        key: &Value,
    ) -> Result<bool, Fault> {
        self.demand_key(node, attribute, arguments, key)
    }

    fn local(&mut self, node: NodeRef, local: LocalId) -> Outcome {
        self.local_marked(node, local).0
    }

    fn local_marked(&mut self, node: NodeRef, local: LocalId) -> (Outcome, Option<ReadMark>) {
        let production = match self.production(node) {
            Ok(production) => production,
            Err(fault) => return (Err(fault), None),
        };
        if self.plan.productions[production].inlined[local] {
            return ({ self.program }.body(self, node, BodyId::Local(production, local), &[]), None);
        }
        let rule = Rule::Local(self.plan.productions[production].members + local);
        self.fetch_shared(node, rule, self.plan.per_subtree.local(production, local))
    }

    fn run_over(&mut self, list: ChildList, body: Loop) -> Option<Outcome> {
        self.over_chunks(list, body)
    }

    fn narrow(&mut self, mark: ReadMark, key: &Value) {
        self.context.narrow(mark, key);
    }

    fn compared(&mut self, opaque: &Value, with: &Value) {
        if let Some(trial) = self.trial.as_mut().filter(|_| is_stranger(opaque)) {
            trial.compared_with(with);
        }
    }

    #[inline]
    fn spend(&mut self, steps: usize) -> Result<(), Fault> {
        self.context.spend(steps)
    }

    fn approach_limit(&mut self) -> Result<(), Fault> {
        self.context.approach_limit(&|_| false)
    }

    fn solved(&mut self, group: usize, cell: &Cell) -> Option<Solved> {
        self.solved_already(group, cell)
    }

    fn count_evaluations(&mut self, count: usize) {
        self.context.count_executions(count as u64);
    }

    #[inline]
    fn production(&mut self, node: NodeRef) -> Result<ProductionId, Fault> {
        match node.space() {
            Space::Derived => self.derived_production(node),
            _ => self.kind(node).production.ok_or(Fault::Unknown),
        }
    }

    fn nonterminal(&mut self, node: NodeRef) -> NonterminalId {
        match node.space() {
            Space::Derived => self.derived(node).nonterminal,
            _ => self.kind(node).nonterminal.unwrap_or_default(),
        }
    }

    fn child(&mut self, node: NodeRef, production: ProductionId, slot: Slot) -> Outcome {
        let (own, place) = match node.space() {
            Space::Derived => (Some(self.derived_production(node)?), None),
            _ => (self.kind(node).production, self.kind(node).places.get(slot)),
        };
        if own != Some(production) {
            return Err(Fault::Unknown);
        }
        let declared = &self.program.model.productions[production].children[slot];
        Ok(match place {
            None if !declared.parameters.is_empty() => Value::List(Default::default()),
            None => return self.attach_with(node, production, slot, Value::None),
            Some(SlotPlace::Absent) if declared.multiplicity != Multiplicity::List => Value::None,
            Some(SlotPlace::Absent | SlotPlace::EmptyList) => Value::List(Default::default()),
            // Which token it is follows from the kind. Only its text can change.
            Some(&SlotPlace::Child(index))
                if declared.nonterminal.is_none()
                    && matches!(self.forest.part(node, index as usize), Some(Part::Token(..))) =>
            {
                Value::Token(node, index)
            }
            Some(&SlotPlace::Child(index)) => match self.context.part(node, index as usize) {
                Some(Part::Node(chunk)) if self.forest.shape(chunk).is_chunk => {
                    let mut items = SmallVec::with_capacity(self.forest.shape(chunk).items as usize);
                    self.list_items(chunk, declared.nonterminal.is_none(), &mut items);
                    Value::List(List::from_exact(items.into_iter()))
                }
                Some(Part::Node(child)) => Value::Node(child),
                _ => return Err(Fault::Unknown),
            },
        })
    }

    #[inline]
    fn child_text(&mut self, node: NodeRef, production: ProductionId, slot: Slot) -> Outcome {
        if node.space() != Space::Derived
            && let kind = self.kind(node)
            && kind.production == Some(production)
            && let Some(&SlotPlace::Child(index)) = kind.places.get(slot)
        {
            return self.token_text(node, index);
        }
        match self.child(node, production, slot)? {
            Value::Token(owner, number) => self.token_text(owner, number),
            _ => Err(Fault::Unknown),
        }
    }

    fn attach(&mut self, node: NodeRef, production: ProductionId, slot: Slot, arguments: &Value) -> Outcome {
        self.attach_with(node, production, slot, arguments.clone())
    }

    fn arguments_of(&mut self, node: NodeRef) -> Outcome {
        Ok(self.derived(node).link.map(|link| link.arguments).unwrap_or_default())
    }

    fn text(&mut self, node: NodeRef, query: TextQuery) -> Outcome {
        self.text_of(node, query)
    }

    fn parent(&mut self, node: NodeRef) -> Option<(NodeRef, Slot)> {
        match node.space() {
            Space::Source => self.owner(node),
            Space::Derived => self.derived(node).link.map(|link| (link.parent, link.slot)),
            Space::Shape => None,
        }
    }

    fn root(&mut self, node: NodeRef) -> NodeRef {
        match self.anchor(node) {
            anchor
                if anchor.space() == Space::Source
                    && self.forest.shape(anchor).kind == self.plan.roster.workspace =>
            {
                anchor
            }
            anchor if anchor.space() == Space::Source => self.under(self.forest.root_of(anchor)),
            module => module,
        }
    }

    #[inline]
    fn token_text(&mut self, owner: NodeRef, number: u32) -> Outcome {
        if owner.space() == Space::Derived {
            return self.content(owner);
        }
        match self.context.token_text(owner, number as usize) {
            Some(text) if !text.is_empty() => Ok(Value::Str(text.clone())),
            _ => Err(Fault::Unknown),
        }
    }

    fn compare_places(&mut self, left: &Value, right: &Value) -> Ordering {
        self.order(left, right)
    }

    fn document(&mut self, path: &str) -> Option<NodeRef> {
        self.ask_for(path).map(|document| self.start_node(document))
    }

    fn workspace(&mut self) -> Result<NodeRef, Fault> {
        self.workspace_node().ok_or(Fault::Unknown)
    }

    fn input(&mut self, attribute: AttributeId) -> Option<Value> {
        self.given_input(attribute)
    }

    fn path(&mut self, node: NodeRef) -> Str {
        self.path_at(node)
    }

    #[inline]
    fn list(&mut self, list: ChildList, query: ListQuery<'_>) -> Option<Outcome> {
        if let Some(trial) = self.trial.as_mut().filter(|_| list.owner.space() != Space::Source) {
            trial.give_up();
        }
        self.answer(list, query)
    }
}

//! Which instance answers a demand, and what each instance does.

use super::Evaluator;
use super::inherited::{Definer, Handed};
use super::routes::Step;
use super::rule::{Aggregate, Rule, arguments};
use super::skips::LEVELS;
use ascribe_engine::Key;
use ascribe_eval::{BodyId, Equations, Host, ReadMark};
use ascribe_grammar::model::{AttributeId, AttributeKind, ProductionId};
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value};

/// A collection over fewer nodes than this is gathered again rather than memoised.
const SMALL_GATHER: u8 = 12;
/// The same in a frozen engine, where an instance is cheaper.
const SMALL_FROZEN_GATHER: u8 = 6;

/// A failure names its node, so one that arose on a shape is evaluated again on the node.
fn holds_anywhere(outcome: &Outcome) -> bool {
    matches!(outcome, Ok(_) | Err(Fault::Unknown))
}

/// Where a route ends.
enum Answer {
    Value(Value),
    Instance(NodeRef, Rule),
}

impl Evaluator<'_, '_> {
    /// The value of an attribute, with the read of its instance if it has one.
    #[inline]
    pub(super) fn demand(
        &mut self,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> (Outcome, Option<ReadMark>) {
        match self.follow_route(node, attribute, arguments) {
            Ok(Answer::Instance(node, rule)) => {
                let (outcome, mark) = self.context.borrow(rule.key_with(node, arguments));
                (outcome.cloned(), mark)
            }
            Ok(Answer::Value(value)) => (Ok(value), None),
            Err(fault) => (Err(fault), None),
        }
    }

    /// Whether a set or a map has a key. The reader depends on that key alone.
    pub(super) fn demand_key(
        &mut self,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
        key: &Value,
    ) -> Result<bool, Fault> {
        Ok(match self.follow_route(node, attribute, arguments)? {
            Answer::Instance(node, rule) => {
                self.context.fetch_at(rule.key_with(node, arguments), key)?.has_key(key)
            }
            Answer::Value(value) => value.has_key(key),
        })
    }

    /// Follows copies to the instance that answers a demand, unless it needs none.
    #[inline]
    fn follow_route(
        &mut self,
        mut node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Result<Answer, Fault> {
        if let [name, ..] = arguments {
            if self.trial.as_mut().is_some_and(|trial| trial.ends_at(attribute, arguments)) {
                return Err(Fault::Abandoned);
            }
            if self.plan.has_skips[attribute] {
                node = self.skip_scopes(node, attribute, name)?;
            }
        }
        while node.space() != Space::Derived {
            let shape = self.forest.shape(node);
            let Some(production) = self.plan.kind(shape.kind).production else {
                if self.plan.groups[attribute].is_some() {
                    break;
                }
                return self.program.define(self, node, attribute, arguments).map(Answer::Value);
            };
            let route = self.plan.routes.own(production, attribute);
            match route.step {
                Step::Inherited => return self.follow_inherited(node, attribute),
                Step::Constant => return self.constant(production, route.equation()),
                _ if route.is_shared && node.space() == Space::Source => {
                    if self.is_near(node) {
                        let shape = self.context.shape(node);
                        let outcome = self.demand(shape, attribute, arguments).0;
                        if holds_anywhere(&outcome) {
                            return outcome.map(Answer::Value);
                        }
                    }
                    break;
                }
                // A unit has an instance even for a copy, so that no chain of copies is walked twice.
                Step::CopyOfChild(slot) if !shape.is_unit => {
                    node = self.child(node, production, slot as usize)?.as_node().ok_or(Fault::Unknown)?;
                }
                Step::Gathered if node.space() == Space::Shape => {
                    if shape.interest & self.plan.interests[attribute] == 0 {
                        return Ok(Answer::Value(self.program.empty_collection(attribute)));
                    }
                    let small = if self.context.is_frozen() { SMALL_FROZEN_GATHER } else { SMALL_GATHER };
                    // One that a contribution reads has an instance, because only that shows a cycle.
                    if !shape.is_large && shape.weight < small && !self.is_gathering {
                        return self.gather_small(node, attribute).map(Answer::Value);
                    }
                    break;
                }
                _ => break,
            }
        }
        Ok(Answer::Instance(node, Rule::Attribute(attribute)))
    }

    fn follow_inherited(&mut self, node: NodeRef, attribute: AttributeId) -> Result<Answer, Fault> {
        match self.definer(node, attribute)? {
            Definer::Child(node) => Ok(Answer::Instance(node, Rule::Attribute(attribute))),
            Definer::Parent(parent, member) => Ok(Answer::Instance(parent, Rule::Inherited(member))),
            Definer::Constant(member) => {
                self.constant(self.plan.members[member].0, Some(self.plan.members[member].1))
            }
        }
    }

    fn constant(&self, production: ProductionId, equation: Option<usize>) -> Result<Answer, Fault> {
        let value = equation.and_then(|it| self.program.routine(BodyId::Equation(production, it)).constant());
        value.cloned().map(Answer::Value).ok_or(Fault::Unknown)
    }

    /// An instance without arguments that, if `is_shared`, the node's shape answers.
    pub(super) fn fetch_shared(
        &mut self,
        node: NodeRef,
        rule: Rule,
        is_shared: bool,
    ) -> (Outcome, Option<ReadMark>) {
        if is_shared && node.space() == Space::Source && self.is_near(node) {
            let shape = self.context.shape(node);
            let outcome = self.fetch(shape, rule);
            if holds_anywhere(&outcome) {
                return (outcome, None);
            }
        }
        let (outcome, mark) = self.context.borrow(rule.key(node));
        (outcome.cloned(), mark)
    }

    /// Whether the reader may as well depend on the node's whole subtree. Any other reader goes through
    /// an instance of the node, which spares it the edits that leave the value as it is.
    fn is_near(&self, node: NodeRef) -> bool {
        let subject = self.subject.filter(|_| !self.context.is_frozen_at(node));
        let Some(subject) = subject else { return !self.forest.is_edited(node) };
        if self.context.is_frozen() {
            return false;
        }
        let parent = |node| self.forest.place(node).map(|(parent, _)| parent);
        let is_below = |above: NodeRef| {
            above == subject || (self.forest.shape(above).is_chunk && parent(above) == Some(subject))
        };
        !self.forest.shape(node).is_large
            && (node == subject
                || parent(node).is_some_and(is_below)
                || self.context.is_small_and_covered(node))
    }

    fn equation(
        &mut self,
        node: NodeRef,
        production: ProductionId,
        index: usize,
        arguments: &[Value],
    ) -> Outcome {
        let program = self.program;
        program.body(self, node, BodyId::Equation(production, index), arguments)
    }

    pub(super) fn execute(&mut self, key: &Key) -> Outcome {
        let (node, rule, program) = (key.subject, Rule::of(key.rule), self.program);
        let model = &program.model;
        if node.space() == Space::Source && self.is_shared(node, rule) {
            let shape = self.context.shape(node);
            let outcome = match rule {
                Rule::Attribute(attribute) if !self.forest.shape(node).is_chunk => {
                    self.demand(
                        shape,
                        attribute,
                        arguments(key, model.attributes[attribute].parameters.len()),
                    )
                    .0
                }
                _ => self.fetch(shape, rule),
            };
            if holds_anywhere(&outcome) {
                return outcome;
            }
        }
        match rule {
            Rule::Attribute(attribute) => {
                self.define(node, attribute, arguments(key, model.attributes[attribute].parameters.len()))
            }
            Rule::Inherited(member) => {
                let (production, index) = self.plan.members[member];
                let attribute = &model.attributes[model.productions[production].equations[index].attribute];
                self.equation(node, production, index, arguments(key, attribute.parameters.len()))
            }
            Rule::Local(member) => {
                let (production, index) = self.plan.members[member];
                program.body(self, node, BodyId::Local(production, index), &[])
            }
            Rule::Trees(member) => self.trees(node, self.plan.members[member], key.arguments.fields()),
            Rule::Text(query) => self.read_text(node, query),
            Rule::Definer(attribute) => self.definer(node, attribute).map(Definer::to_value),
            Rule::Owner => {
                Ok(self.owner(node).map_or(Value::None, |(owner, slot)| Value::Token(owner, slot as u32)))
            }
            Rule::Count => Ok(Value::Int(self.forest.shape(self.context.shape(node)).items.into())),
            Rule::Summary(site) => self.summarise(node, site),
            Rule::Decompose => {
                let nonterminal = self.nonterminal(node);
                program.decompose(self, node, nonterminal).map(Value::count)
            }
            Rule::Region(Aggregate::Sent(attribute)) => self.sending(node, attribute),
            Rule::Region(_) => self.findings(node),
            Rule::Bundle(Aggregate::Index(site)) => self.bundle_of_chunk(node, site),
            Rule::Bundle(aggregate) => self.bundle_of_regions(node, aggregate),
            Rule::Table(Aggregate::Findings) => self.findings_at_once(node),
            Rule::Table(Aggregate::Index(site)) => self.index(node, site, key.arguments.as_node()),
            Rule::Loop(number) => self.run_loop(node, number, &key.arguments),
            Rule::Keys(site) => self.keys_of_item(node, site),
            Rule::Table(Aggregate::Sent(attribute)) => self.sent(node, attribute),
            Rule::Component(group) => self.component(group, &key.arguments),
            Rule::Scope(group) => self.solve_scope(group, node),
            Rule::Place => Ok(self.place_of_derived(node)),
            Rule::Skip(number) => self.skip(node, number / LEVELS, number % LEVELS),
            Rule::Cells(group) => self.cells(group, node),
        }
    }

    /// Whether the shape of a node of a document answers for it.
    ///
    /// A large subtree that is being edited has a new shape at every key, on which all would run again. On
    /// the node, an equation runs only if something that it read has changed.
    pub(super) fn is_shared(&self, mut node: NodeRef, rule: Rule) -> bool {
        if self.forest.is_edited(node) {
            return false;
        }
        let per_subtree = &self.plan.per_subtree;
        match rule {
            Rule::Attribute(attribute) => {
                while let Some(first) =
                    self.forest.children(node).next().filter(|_| self.forest.shape(node).is_chunk)
                {
                    node = first;
                }
                self.kind(node)
                    .nonterminal
                    .is_some_and(|nonterminal| per_subtree.attribute(nonterminal, attribute))
            }
            Rule::Local(member) => {
                per_subtree.local(self.plan.members[member].0, self.plan.members[member].1)
            }
            Rule::Summary(site) => per_subtree.chunks(site),
            _ => false,
        }
    }

    fn define(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Outcome {
        let program = self.program;
        if let Some(group) = self.plan.groups[attribute] {
            return self.circular(group, node, attribute, arguments);
        }
        let kind = program.model.attributes[attribute].kind;
        if kind == AttributeKind::Sent {
            return self.received(node, attribute);
        }
        if node.space() == Space::Derived {
            return self
                .module_input(node, attribute)
                .map_or_else(|| program.define(self, node, attribute, arguments), Ok);
        }
        let production = self.kind(node).production;
        if kind == AttributeKind::Inherited
            && production.is_some()
            && let Some(Handed { parent, production, route }) = self.handed(node, attribute)?
            && let Some(index) = route.equation()
        {
            // The item is the variable after the parameters.
            let is_bound = program.model.productions[production].equations[index].binds_item;
            let item = Some(Value::Node(node)).filter(|_| is_bound);
            return match (arguments, item) {
                (_, None) => self.equation(parent, production, index, arguments),
                ([], Some(item)) => self.equation(parent, production, index, &[item]),
                ([only], Some(item)) => self.equation(parent, production, index, &[only.clone(), item]),
                (_, Some(item)) => self.equation(parent, production, index, &[arguments, &[item]].concat()),
            };
        }
        match production.and_then(|it| Some((it, self.plan.routes.own(it, attribute).equation()?))) {
            Some((production, index)) => self.equation(node, production, index, arguments),
            None if kind == AttributeKind::Collected => self.gather(node, attribute),
            None => program.define(self, node, attribute, arguments),
        }
    }
}

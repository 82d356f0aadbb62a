//! The plain evaluator as a host: one table of instances, and derived nodes.

use super::Plain;
use super::forest::{Content, Link, Node, Token};
use ascribe_eval::display::Places;
use ascribe_eval::limits::{DERIVED_DEPTH, NESTED_INSTANCES};
use ascribe_eval::{
    BodyId, COPY_TAG, Cell, Equations, Host, Locality, TextQuery, cycle_message, derived_depth_message,
    nested_instances_message,
};
use ascribe_grammar::model::{AttributeId, AttributeKind, LocalId, NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Outcome, Str, Value, recurse};
use std::cmp::Ordering;
use std::collections::hash_map::Entry;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Attribute(NodeRef, AttributeId, Box<[Value]>),
    Local(NodeRef, ProductionId, LocalId),
    Child(NodeRef, ProductionId, Slot),
    /// A tree with parameters, for a tuple of arguments.
    Tree(NodeRef, ProductionId, Slot, Value),
    Decomposition(NodeRef),
    /// By scope and group. The result is in [`Plain::solutions`].
    Solution(NodeRef, usize),
    /// By root. The result is a map from the targets.
    Sent(NodeRef, AttributeId),
}

pub(crate) struct Instance {
    pub(crate) key: Key,
    /// `None` while it is evaluated. A [`Fault::Cycle`] numbers the instance that it waits for.
    pub(crate) outcome: Option<Outcome>,
}

impl<E: Equations + Copy> Plain<'_, E> {
    fn demand(&mut self, key: Key) -> Outcome {
        let number = match self.numbers.entry(key.clone()) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(_) if self.nested >= NESTED_INSTANCES => {
                return Err(Fault::failed(nested_instances_message()));
            }
            Entry::Vacant(vacant) => {
                let number = *vacant.insert(self.instances.len());
                self.instances.push(Instance { key: key.clone(), outcome: None });
                self.nested += 1;
                self.instances[number].outcome = Some(recurse(|| self.evaluate(&key)));
                self.nested -= 1;
                number
            }
        };
        match &self.instances[number].outcome {
            None | Some(Err(Fault::Cycle(_))) => Err(Fault::Cycle(number as u32)),
            Some(outcome) => outcome.clone(),
        }
    }

    fn evaluate(&mut self, key: &Key) -> Outcome {
        let (program, equations) = (self.program, self.equations);
        match *key {
            Key::Attribute(node, attribute, ref arguments) => match program.circular_group(attribute) {
                Some(group) => self.circular(node, attribute, arguments, group),
                None if program.model.attributes[attribute].kind == AttributeKind::Sent => {
                    self.received(node, attribute)
                }
                None => equations.define(self, node, attribute, arguments),
            },
            Key::Local(node, production, local) => {
                equations.body(self, node, BodyId::Local(production, local), &[])
            }
            Key::Child(node, production, slot) => self.derive(node, production, slot),
            Key::Tree(parent, production, slot, ref arguments) => {
                let tree =
                    equations.body(self, parent, BodyId::Tree(production, slot), arguments.fields())?;
                let next = self.forest.next_derived();
                let node = self.attach_tree(Link { parent, slot, item: 0 }, &tree)?;
                if node == Value::Node(next) {
                    self.forest.arguments.insert(next, arguments.clone());
                }
                Ok(node)
            }
            Key::Decomposition(node) => {
                equations.decompose(self, node, self.forest.node(node).nonterminal).map(Value::count)
            }
            Key::Solution(scope, group) => self.solve(scope, group),
            Key::Sent(root, attribute) => self.gather(root, attribute),
        }
    }

    #[inline(never)]
    fn circular(
        &mut self,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
        group: usize,
    ) -> Outcome {
        let (program, equations) = (self.program, self.equations);
        if program.groups[group].locality != Locality::Nothing {
            let cell = Cell::new(node, attribute, arguments);
            if !self.solved.contains_key(&cell) {
                let components = equations.solve_from(self, group, &cell)?;
                self.solved.extend(components.into_iter().flatten());
            }
            if let Some(outcome) = self.solved[&cell].outcome() {
                return outcome;
            }
        }
        if arguments.is_empty() {
            let scope = program.circular_scope(self, node, attribute);
            self.demand(Key::Solution(scope, group))?;
            if let Some(outcome) = self.solutions[&(scope, group)].get(node, attribute) {
                return outcome;
            }
        }
        equations.solve_beside_scope(self, group, Cell::new(node, attribute, arguments))
    }

    #[inline(never)]
    fn solve(&mut self, scope: NodeRef, group: usize) -> Outcome {
        let instances = { self.program }.instances(self, scope, group)?;
        let solution = { self.equations }.solve(self, group, instances);
        let outcome = solution.cycle().cloned().map_or(Ok(Value::None), Err);
        self.solutions.insert((scope, group), solution);
        outcome
    }

    #[inline(never)]
    fn gather(&mut self, root: NodeRef, attribute: AttributeId) -> Outcome {
        let sent = ascribe_eval::gather_sent(&{ self.equations }, self, root, attribute)?;
        Ok(Value::Map(sent.into_iter().map(|(target, value)| (Value::Node(target), value)).collect()))
    }

    /// What `define` gives, with one walk of the document for all its nodes.
    #[inline(never)]
    fn received(&mut self, node: NodeRef, attribute: AttributeId) -> Outcome {
        let mut received = None;
        let root = { self.program }.senders_root(self, node, attribute)?;
        if ascribe_eval::if_known(self.production(node))?.is_some()
            && let Value::Map(sent) = self.demand(Key::Sent(root, attribute))?
        {
            received = sent.get(&Value::Node(node)).cloned();
        }
        Ok(received.unwrap_or_else(|| self.program.empty_collection(attribute)))
    }

    /// Makes a computed child, or a child of a derived node.
    #[inline(never)]
    fn derive(&mut self, parent: NodeRef, production: ProductionId, slot: Slot) -> Outcome {
        let (program, equations) = (self.program, self.equations);
        let child = &program.model.productions[production].children[slot];
        let link = Link { parent, slot, item: 0 };
        let (trees, copies) = match (&child.computed, self.forest.node(parent).content.clone()) {
            _ if !child.parameters.is_empty() => return Ok(Value::list([])),
            (Some(_), _) => (equations.body(self, parent, BodyId::Tree(production, slot), &[])?, false),
            (None, Content::Built(tree)) if !program.model.is_computed(production, slot) => {
                (tree.fields()[slot].clone(), false)
            }
            (None, Content::CopyOf(original)) if !program.model.is_computed(production, slot) => {
                (self.child(original, production, slot)?, true)
            }
            (None, _) => {
                return self.add(link, child.nonterminal.unwrap_or_default(), None, Content::Module, parent);
            }
        };
        let mut attach = |item, tree: &Value| match tree {
            Value::Node(_) if copies => {
                let copy = Value::compound(COPY_TAG, [tree.clone()]);
                self.attach_tree(Link { item, ..link }, &copy)
            }
            _ => self.attach_tree(Link { item, ..link }, tree),
        };
        match &trees {
            Value::List(trees) => {
                let items = trees.iter().enumerate().map(|(item, tree)| attach(item, tree));
                items.collect::<Result<_, _>>().map(Value::List)
            }
            tree => attach(0, tree),
        }
    }

    fn attach_tree(&mut self, link: Link, tree: &Value) -> Outcome {
        match (tree, tree.fields()) {
            (Value::Str(text), _) => {
                let range = self.forest.node(link.parent).extent.range.clone();
                Ok(self.forest.add_token(Token { text: Some(text.clone()), link, range }))
            }
            (Value::Compound(copy), &[Value::Node(original)]) if copy.tag() == COPY_TAG => {
                let Node { nonterminal, production, .. } = *self.forest.node(original);
                self.add(link, nonterminal, production, Content::CopyOf(original), original)
            }
            (Value::Compound(built), &[.., Value::Node(origin)]) => {
                let nonterminal = self.program.model.productions[built.tag()].nonterminal;
                self.add(link, nonterminal, Some(built.tag()), Content::Built(tree.clone()), origin)
            }
            _ => Ok(tree.clone()),
        }
    }

    fn add(
        &mut self,
        link: Link,
        nonterminal: NonterminalId,
        production: Option<ProductionId>,
        content: Content,
        reports_at: NodeRef,
    ) -> Outcome {
        let Node { root, depth, .. } = *self.forest.node(link.parent);
        if depth >= DERIVED_DEPTH {
            return Err(Fault::runaway(derived_depth_message()));
        }
        let (link, depth, extent) = (Some(link), depth + 1, self.forest.node(reports_at).extent.clone());
        let node = Node { nonterminal, production, content, link, root, extent, depth, tokens: Vec::new() };
        Ok(Value::Node(self.forest.add_derived(node)))
    }

    /// Follows the instances from `start` round their cycle.
    pub(crate) fn describe_cycle(&self, start: u32) -> String {
        let next = |number: &usize| match self.instances[*number].outcome {
            Some(Err(Fault::Cycle(next))) => Some(next as usize),
            _ => None,
        };
        let mut seen = rustc_hash::FxHashSet::default();
        let entry = std::iter::successors(Some(start as usize), next).find(|number| !seen.insert(*number));
        let members = std::iter::successors(entry, |number| next(number).filter(|it| Some(*it) != entry));
        let model = &self.program.model;
        cycle_message(members.filter_map(|number| match self.instances[number].key {
            Key::Attribute(_, attribute, _) => Some(&*model.attributes[attribute].name),
            Key::Local(_, production, local) => Some(&model.productions[production].locals[local].name),
            Key::Child(_, production, slot) | Key::Tree(_, production, slot, _) => {
                Some(&model.productions[production].children[slot].label)
            }
            _ => None,
        }))
    }
}

impl<E: Equations + Copy> Host for Plain<'_, E> {
    fn attribute(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Outcome {
        self.demand(Key::Attribute(node, attribute, arguments.into()))
    }

    fn local(&mut self, node: NodeRef, local: LocalId) -> Outcome {
        let production = self.production(node)?;
        self.demand(Key::Local(node, production, local))
    }

    fn production(&mut self, node: NodeRef) -> Result<ProductionId, Fault> {
        if !matches!(self.forest.node(node).content, Content::Module) {
            return self.forest.node(node).production.ok_or(Fault::Unknown);
        }
        match self.demand(Key::Decomposition(node))? {
            Value::Int(production) => Ok(production as usize),
            _ => Err(Fault::Unknown),
        }
    }

    fn nonterminal(&mut self, node: NodeRef) -> NonterminalId {
        self.forest.node(node).nonterminal
    }

    fn child(&mut self, node: NodeRef, production: ProductionId, slot: Slot) -> Outcome {
        self.production(node)?;
        match &self.forest.node(node).content {
            Content::Parsed(children) if slot < children.len() => Ok(children[slot].clone()),
            _ => self.demand(Key::Child(node, production, slot)),
        }
    }

    fn attach(&mut self, node: NodeRef, production: ProductionId, slot: Slot, arguments: &Value) -> Outcome {
        self.demand(Key::Tree(node, production, slot, arguments.clone()))
    }

    fn arguments_of(&mut self, node: NodeRef) -> Outcome {
        Ok(self.forest.arguments.get(&node).cloned().unwrap_or_default())
    }

    fn text(&mut self, node: NodeRef, query: TextQuery) -> Outcome {
        self.forest.text(node, query)
    }

    fn parent(&mut self, node: NodeRef) -> Option<(NodeRef, Slot)> {
        self.forest.node(node).link.map(|link| (link.parent, link.slot))
    }

    fn root(&mut self, node: NodeRef) -> NodeRef {
        self.forest.node(node).root
    }

    fn token_text(&mut self, owner: NodeRef, number: u32) -> Outcome {
        self.forest.node(owner).tokens[number as usize].text.clone().map(Value::Str).ok_or(Fault::Unknown)
    }

    fn compare_places(&mut self, left: &Value, right: &Value) -> Ordering {
        self.forest.compare(left, right)
    }

    fn document(&mut self, path: &str) -> Option<NodeRef> {
        self.document_at(path).map(|document| document.root)
    }

    fn workspace(&mut self) -> Result<NodeRef, Fault> {
        let declared = self.program.model.workspace.as_ref().ok_or(Fault::Unknown)?;
        Ok(*self
            .workspace
            .get_or_insert_with(|| self.forest.add_workspace(declared, &self.project.libraries)))
    }

    fn input(&mut self, attribute: AttributeId) -> Option<Value> {
        self.project.inputs.get(&attribute).cloned()
    }

    fn path(&mut self, node: NodeRef) -> Str {
        self.forest.document_of(node).map(|document| document.path.clone()).unwrap_or_default()
    }
}

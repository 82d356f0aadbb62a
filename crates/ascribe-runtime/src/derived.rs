//! The nodes that evaluation makes: attached trees, and the parts of a module.
//!
//! Such a node is named by its place, which includes the arguments of a tree that has any, and by its production. So it keeps its instances when the tree
//! around it is built again.

use super::rule::Rule;
use super::{Evaluator, Runtime};
use ascribe_engine::{Change, Forest};
use ascribe_eval::limits::{DERIVED_DEPTH, NEAR};
use ascribe_eval::{BodyId, COPY_TAG, Equations, Host};
use ascribe_grammar::model::{AttributeId, NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// The signal of the modules' inputs. No path has this name.
const INPUTS: &str = "./inputs";

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Link {
    pub(super) parent: NodeRef,
    production: ProductionId,
    pub(super) slot: Slot,
    pub(super) item: usize,
    /// A tuple for a tree with parameters, and otherwise `none`.
    pub(super) arguments: Value,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Derived {
    /// `None` for a module that is run.
    pub(super) link: Option<Link>,
    pub(super) nonterminal: NonterminalId,
    /// `None` for a module, a copy of a lost node, and a token that was given as a string.
    production: Option<ProductionId>,
    /// The nearest node of a document above it, or else the module that is run.
    anchor: Option<NodeRef>,
    pub(super) depth: usize,
}

#[derive(Default)]
pub(super) struct Table {
    /// With the generation of each.
    nodes: Vec<(Derived, u32)>,
    vacant: Vec<usize>,
    numbers: FxHashMap<Derived, NodeRef>,
    /// By parent, production, slot and arguments.
    children: BTreeMap<(NodeRef, ProductionId, Slot, Value), SmallVec<[NodeRef; 2]>>,
}

impl Table {
    fn intern(&mut self, derived: Derived) -> NodeRef {
        if let Some(&node) = self.numbers.get(&derived) {
            return node;
        }
        let index = self.vacant.pop().unwrap_or(self.nodes.len());
        match self.nodes.get_mut(index) {
            Some(place) => place.0 = derived.clone(),
            None => self.nodes.push((derived.clone(), 0)),
        }
        let node = NodeRef::new(Space::Derived, index).with_generation(self.nodes[index].1);
        if let Some(Link { parent, production, slot, arguments, .. }) = derived.link.clone() {
            self.children.entry((parent, production, slot, arguments)).or_default().push(node);
        }
        self.numbers.insert(derived, node);
        node
    }

    pub(super) fn exists(&self, node: NodeRef, forest: &Forest) -> bool {
        self.nodes.get(node.index()).is_some_and(|(derived, generation)| {
            *generation == node.generation()
                && derived
                    .anchor
                    .is_none_or(|anchor| anchor.space() == Space::Derived || forest.is_live(anchor))
        })
    }

    /// Forgets the nodes in a slot and all under them. Whoever got one of them read the slot's trees, so
    /// when that instance is garbage, no value that is still trusted holds them.
    pub(super) fn remove(
        &mut self,
        parent: NodeRef,
        (production, slot): (ProductionId, Slot),
        arguments: &Value,
        gone: &mut Vec<NodeRef>,
    ) {
        let mut pending =
            self.children.remove(&(parent, production, slot, arguments.clone())).unwrap_or_default();
        while let Some(node) = pending.pop() {
            let (derived, generation) = &mut self.nodes[node.index()];
            *generation = generation.wrapping_add(1);
            self.numbers.remove(derived);
            self.vacant.push(node.index());
            let of_node = (node, 0, 0, Value::None)..(node, usize::MAX, 0, Value::None);
            pending.extend(self.children.extract_if(of_node, |_, _| true).flat_map(|(_, below)| below));
            gone.push(node);
        }
    }
}

impl Runtime {
    pub fn set_module_inputs(&mut self, change: &mut Change<'_>, module: NonterminalId, inputs: Vec<Value>) {
        self.module_inputs.insert(module, inputs);
        change.fire(INPUTS);
    }

    pub fn module_root(&self, nonterminal: NonterminalId) -> NodeRef {
        self.derived.lock().intern(Derived {
            link: None,
            nonterminal,
            production: None,
            anchor: None,
            depth: 0,
        })
    }
}

impl Evaluator<'_, '_> {
    pub(super) fn derived(&self, node: NodeRef) -> Derived {
        self.runtime.derived.lock().nodes[node.index()].0.clone()
    }

    /// The node itself, the nearest node of a document above it, or the module that is run.
    pub(super) fn anchor(&self, node: NodeRef) -> NodeRef {
        if node.space() == Space::Derived { self.derived(node).anchor.unwrap_or(node) } else { node }
    }

    pub(super) fn derived_production(&mut self, node: NodeRef) -> Result<ProductionId, Fault> {
        let derived = self.derived(node);
        if self.program.model.nonterminals[derived.nonterminal].module.is_none() {
            return derived.production.ok_or(Fault::Unknown);
        }
        if let Value::Int(id) = self.fetch(node, Rule::Decompose)? {
            Ok(id as usize)
        } else {
            Err(Fault::Unknown)
        }
    }

    /// The value that was given for an input of a module that is run.
    pub(super) fn module_input(&mut self, node: NodeRef, attribute: AttributeId) -> Option<Value> {
        let Derived { link: None, nonterminal, .. } = self.derived(node) else { return None };
        let module = self.program.model.nonterminals[nonterminal].module.as_ref()?;
        let index = module.inputs.iter().position(|&input| input == attribute)?;
        self.context.read_named(INPUTS);
        self.runtime.module_inputs.get(&nonterminal)?.get(index).cloned()
    }

    /// The tree or string that a derived node stands for.
    pub(super) fn content(&mut self, node: NodeRef) -> Outcome {
        let link = self.derived(node).link.ok_or(Fault::Unknown)?;
        match self.fetch_trees(&link)? {
            Value::List(trees) => trees.get(link.item).cloned().ok_or(Fault::Unknown),
            tree => Ok(tree),
        }
    }

    fn fetch_trees(&mut self, link: &Link) -> Outcome {
        let rule = Rule::Trees(self.plan.productions[link.production].members + link.slot);
        self.context.fetch(rule.key_with(link.parent, std::slice::from_ref(&link.arguments)))
    }

    /// What a computed slot, or any slot of a derived node, holds. That of a module holds nothing.
    pub(super) fn trees(
        &mut self,
        node: NodeRef,
        (production, slot): (ProductionId, Slot),
        arguments: &[Value],
    ) -> Outcome {
        let program = self.program;
        if program.model.productions[production].children[slot].computed.is_some() {
            return program.body(self, node, BodyId::Tree(production, slot), arguments);
        }
        if program.model.is_computed(production, slot) {
            return Ok(Value::None);
        }
        let Value::Compound(tree) = self.content(node)? else { return Err(Fault::Unknown) };
        let copy = |child: &Value| match child {
            Value::Node(_) => Value::compound(COPY_TAG, [child.clone()]),
            _ => child.clone(),
        };
        match (tree.tag(), tree.fields()) {
            (COPY_TAG, &[Value::Node(original)]) => Ok(match self.child(original, production, slot)? {
                Value::List(children) => Value::list(children.iter().map(copy)),
                child => copy(&child),
            }),
            (tag, fields) if tag == production => Ok(fields[slot].clone()),
            _ => Err(Fault::Unknown),
        }
    }

    /// The child in such a slot.
    pub(super) fn attach_with(
        &mut self,
        parent: NodeRef,
        production: ProductionId,
        slot: Slot,
        arguments: Value,
    ) -> Outcome {
        let model = &self.program.model;
        let (child, link) = (
            &model.productions[production].children[slot],
            Link { parent, production, slot, item: 0, arguments },
        );
        let trees = self.fetch_trees(&link)?;
        if let Some(module) = child.nonterminal.filter(|&it| model.nonterminals[it].module.is_some()) {
            return self.add(link, module, None).map(Value::Node);
        }
        match trees {
            Value::List(trees) => {
                let items = trees
                    .iter()
                    .enumerate()
                    .map(|(item, tree)| self.attach_one(Link { item, ..link.clone() }, tree));
                items.collect::<Result<_, _>>().map(Value::List)
            }
            tree => self.attach_one(link, &tree),
        }
    }

    fn attach_one(&mut self, link: Link, tree: &Value) -> Outcome {
        let (nonterminal, production) = match (tree, tree.fields()) {
            (Value::Str(_), _) => return Ok(Value::Token(self.intern(link, 0, None), 0)),
            (Value::Compound(copy), &[Value::Node(original)]) if copy.tag() == COPY_TAG => {
                (self.nonterminal(original), self.production(original).ok())
            }
            (Value::Compound(built), _) => {
                (self.program.model.productions[built.tag()].nonterminal, Some(built.tag()))
            }
            _ => return Ok(tree.clone()),
        };
        self.add(link, nonterminal, production).map(Value::Node)
    }

    fn add(
        &mut self,
        link: Link,
        nonterminal: NonterminalId,
        production: Option<ProductionId>,
    ) -> Result<NodeRef, Fault> {
        let depth = self.depth(link.parent);
        if depth >= DERIVED_DEPTH {
            return Err(Fault::runaway(ascribe_eval::derived_depth_message()));
        }
        if depth == DERIVED_DEPTH / NEAR {
            let anchor = Value::Node(self.anchor(link.parent));
            self.context.approach_limit(&|runaway| runaway.fields().first() == Some(&anchor))?;
        }
        Ok(self.intern(link, nonterminal, production))
    }

    fn intern(&self, link: Link, nonterminal: NonterminalId, production: Option<ProductionId>) -> NodeRef {
        let (anchor, depth) = (Some(self.anchor(link.parent)), self.depth(link.parent) + 1);
        self.runtime.derived.lock().intern(Derived {
            link: Some(link),
            nonterminal,
            production,
            anchor,
            depth,
        })
    }

    pub(super) fn depth(&self, node: NodeRef) -> usize {
        if node.space() == Space::Derived { self.derived(node).depth } else { 0 }
    }

    /// Whether a derived node is still where it was made.
    pub(super) fn is_still_attached(&mut self, mut node: NodeRef) -> bool {
        if !self.is_known(node) {
            return false;
        }
        let anchor = self.anchor(node);
        while let Some(link) = (node != anchor).then(|| self.derived(node).link).flatten() {
            let child = match link.arguments {
                Value::None => self.child(link.parent, link.production, link.slot),
                ref arguments if arguments.all_nodes(&mut |it| self.exists(it)) => {
                    self.attach(link.parent, link.production, link.slot, arguments)
                }
                _ => return false,
            };
            let found = match child {
                Ok(Value::List(items)) => items.get(link.item).cloned(),
                child => child.ok(),
            };
            if found != Some(Value::Node(node)) {
                return false;
            }
            node = link.parent;
        }
        true
    }
}

//! The nodes that evaluation makes: attached trees, and the parts of a module.
//!
//! Such a node is named by its place and its production, so it keeps its instances when the tree
//! around it is built again.

use super::rule::Rule;
use super::{Evaluator, Runtime};
use crate::Error;
use crate::data::Epoch;
use ascribe_engine::Change;
use ascribe_eval::limits::DERIVED_DEPTH;
use ascribe_eval::{COPY_TAG, Host};
use ascribe_grammar::model::{AttributeId, Model, NonterminalId, ProductionId, Slot};
use ascribe_value::{Compound, Fault, NodeRef, Outcome, Space, Value};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The signal of the modules' inputs. No path has this name.
const INPUTS: &str = "./inputs";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Link {
    pub(super) parent: NodeRef,
    production: ProductionId,
    pub(super) slot: Slot,
    pub(super) item: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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
    nodes: Vec<Derived>,
    numbers: FxHashMap<Derived, NodeRef>,
}

impl Table {
    fn intern(&mut self, node: Derived) -> NodeRef {
        *self.numbers.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            NodeRef::new(Space::Derived, self.nodes.len() - 1)
        })
    }
}

/// The module of that name, and its inputs in the order of their declaration.
pub(crate) fn check_inputs(
    model: &Model,
    name: &str,
    given: &[(&str, crate::Value)],
) -> Result<(NonterminalId, Vec<Value>), Error> {
    let found = model.nonterminals.iter().enumerate().find(|it| it.1.name == name);
    let Some((id, module)) = found.and_then(|(id, it)| Some((id, it.module.as_ref()?))) else {
        return Err(Error::Invalid(format!("the grammar has no module `{name}`")));
    };
    let declared = || module.inputs.iter().map(|&input| &model.attributes[input]);
    if let Some((extra, _)) = given.iter().find(|it| declared().all(|input| input.name != it.0)) {
        return Err(Error::Invalid(format!("the module `{name}` has no input `{extra}`")));
    }
    let inputs = declared().map(|input| {
        let mut values = given.iter().filter(|it| it.0 == input.name).map(|it| it.1.raw_in(Epoch::NONE));
        match (values.next().flatten(), values.next()) {
            (Some(raw), None) if crate::value::conforms(model, &raw, &input.ty, &mut |_, _| false) => Ok(raw),
            _ => Err(Error::Invalid(format!(
                "the module `{name}` needs one value of type {} for `{}`",
                model.type_name(&input.ty),
                input.name
            ))),
        }
    });
    Ok((id, inputs.collect::<Result<_, _>>()?))
}

impl Runtime {
    pub(crate) fn set_inputs(&mut self, change: &mut Change<'_>, module: NonterminalId, inputs: Vec<Value>) {
        self.inputs.insert(module, inputs);
        change.fire(INPUTS);
    }

    pub(crate) fn module_root(&self, nonterminal: NonterminalId) -> NodeRef {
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
        self.runtime.derived.lock().nodes[node.index()]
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
    pub(super) fn input(&mut self, node: NodeRef, attribute: AttributeId) -> Option<Value> {
        let Derived { link: None, nonterminal, .. } = self.derived(node) else { return None };
        let module = self.program.model.nonterminals[nonterminal].module.as_ref()?;
        let index = module.inputs.iter().position(|&input| input == attribute)?;
        self.context.read_named(INPUTS, true);
        self.runtime.inputs.get(&nonterminal)?.get(index).cloned()
    }

    /// The tree or string that a derived node stands for.
    pub(super) fn content(&mut self, node: NodeRef) -> Outcome {
        let link = self.derived(node).link.ok_or(Fault::Unknown)?;
        match self.fetch_trees(link.parent, link.production, link.slot)? {
            Value::List(trees) => trees.get(link.item).cloned().ok_or(Fault::Unknown),
            tree => Ok(tree),
        }
    }

    fn fetch_trees(&mut self, node: NodeRef, production: ProductionId, slot: Slot) -> Outcome {
        self.fetch(node, Rule::Trees(self.plan.productions[production].members + slot))
    }

    /// What a computed slot, or any slot of a derived node, holds.
    pub(super) fn trees(&mut self, node: NodeRef, (production, slot): (ProductionId, Slot)) -> Outcome {
        let program = self.program;
        if let Some(body) = &program.model.productions[production].children[slot].computed {
            return program.body(self, node, body, &[]);
        }
        let Value::Compound(tree) = self.content(node)? else { return Err(Fault::Unknown) };
        let copy = |child: &Value| match child {
            Value::Node(_) => Value::Compound(Arc::new(Compound::new(COPY_TAG, [child.clone()].into()))),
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
    pub(super) fn attach(&mut self, parent: NodeRef, production: ProductionId, slot: Slot) -> Outcome {
        let model = &self.program.model;
        let (child, link) =
            (&model.productions[production].children[slot], Link { parent, production, slot, item: 0 });
        if let Some(module) = child.nonterminal.filter(|&it| model.nonterminals[it].module.is_some()) {
            return self.add(link, module, None).map(Value::Node);
        }
        match self.fetch_trees(parent, production, slot)? {
            Value::List(trees) => {
                let items =
                    trees.iter().enumerate().map(|(item, tree)| self.attach_one(Link { item, ..link }, tree));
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
        &self,
        link: Link,
        nonterminal: NonterminalId,
        production: Option<ProductionId>,
    ) -> Result<NodeRef, Fault> {
        if self.depth(link.parent) >= DERIVED_DEPTH {
            return Err(Fault::failed(ascribe_eval::derived_depth_message()));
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
    pub(super) fn derived_exists(&mut self, mut node: NodeRef) -> bool {
        let anchor = self.anchor(node);
        if anchor.space() == Space::Source && !self.forest.is_live(anchor) {
            return false;
        }
        while let Some(link) = (node != anchor).then(|| self.derived(node).link).flatten() {
            let found = match self.child(link.parent, link.production, link.slot) {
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

//! What an attribute instance is, one step deep and with no short cut.

use crate::operations::{add, add_all, locate};
use crate::{BodyId, Equations, Host, Program, display, if_known};
use ascribe_grammar::model::{AttributeId, AttributeKind, NonterminalId, ProductionId, Slot, Type};
use ascribe_value::{Fault, List, Map, NodeRef, Outcome, Set, Space, Value, recurse};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) fn define<H: Host>(
    equations: &impl Equations,
    host: &mut H,
    node: NodeRef,
    attribute: AttributeId,
    arguments: &[Value],
) -> Outcome {
    let program = equations.program();
    match program.model.attributes[attribute].kind {
        AttributeKind::Synthesized => match program.equation(host.production(node)?, None, attribute) {
            Some((body, _)) => equations.body(host, node, body, arguments),
            None => Err(program.undefined(node, attribute, "has no equation at this node")),
        },
        AttributeKind::Inherited => inherit(equations, host, node, attribute, arguments),
        AttributeKind::Collected => collect(equations, host, node, attribute),
        AttributeKind::Sent => receive(equations, host, node, attribute),
        AttributeKind::Relational => {
            Err(program.undefined(node, attribute, "has no equation: it comes from solving the relations"))
        }
    }
}

#[inline(never)]
fn inherit<H: Host>(
    equations: &impl Equations,
    host: &mut H,
    node: NodeRef,
    attribute: AttributeId,
    arguments: &[Value],
) -> Outcome {
    let program = equations.program();
    // The production of a module depends on what it inherits, and a module is never lost.
    if program.model.nonterminals[host.nonterminal(node)].module.is_none() {
        host.production(node)?;
    }
    let Some((parent, slot)) = host.parent(node) else {
        return match &program.model.attributes[attribute].at_root {
            Some(_) => equations.body(host, node, BodyId::AtRoot(attribute), arguments),
            None => Err(program.undefined(node, attribute, "has no value at the root")),
        };
    };
    match program.equation(host.production(parent)?, Some(slot), attribute) {
        Some((body, equation)) if equation.binds_item => {
            let arguments: SmallVec<[Value; 2]> =
                arguments.iter().cloned().chain([Value::Node(node)]).collect();
            equations.body(host, parent, body, &arguments)
        }
        Some((body, _)) => equations.body(host, parent, body, arguments),
        None => Err(program.undefined(node, attribute, "has no equation at the parent of this node")),
    }
}

#[inline(never)]
fn collect<H: Host>(
    equations: &impl Equations,
    host: &mut H,
    node: NodeRef,
    attribute: AttributeId,
) -> Outcome {
    let program = equations.program();
    let Some(production) = if_known(host.production(node))? else {
        return Ok(program.empty_collection(attribute));
    };
    if let Some((body, _)) = program.equation(production, None, attribute) {
        return equations.body(host, node, body, &[]);
    }
    let mut parts = vec![equations.own_contributions(host, node, production, attribute)?];
    for slot in program.contributing_slots(production, attribute) {
        for child in program.own_children(host, node, production, slot)? {
            parts.extend(if_known(host.attribute(child, attribute, &[]))?);
        }
    }
    program.join_all(attribute, &parts)
}

#[inline(never)]
fn receive<H: Host>(
    equations: &impl Equations,
    host: &mut H,
    node: NodeRef,
    attribute: AttributeId,
) -> Outcome {
    let mut received = None;
    if if_known(host.production(node))?.is_some() {
        let root = equations.program().senders_root(host, node, attribute)?;
        received = gather_sent(equations, host, root, attribute)?.remove(&node);
    }
    Ok(received.unwrap_or_else(|| equations.program().empty_collection(attribute)))
}

/// All that the nodes under `root` send, by target. The first fault in preorder is the fault of
/// every instance in the document.
pub fn gather_sent<H: Host>(
    equations: &impl Equations,
    host: &mut H,
    root: NodeRef,
    attribute: AttributeId,
) -> Result<FxHashMap<NodeRef, Value>, Fault> {
    let (program, mut parts) = (equations.program(), FxHashMap::default());
    send(equations, host, root, attribute, &mut parts)?;
    parts.into_iter().map(|(target, parts)| Ok((target, program.join_all(attribute, &parts)?))).collect()
}

fn send<H: Host>(
    equations: &impl Equations,
    host: &mut H,
    node: NodeRef,
    attribute: AttributeId,
    parts: &mut FxHashMap<NodeRef, Vec<Value>>,
) -> Result<(), Fault> {
    let Some(production) = if_known(host.production(node))? else { return Ok(()) };
    for (target, value) in equations.sent_contributions(host, node, production, attribute)? {
        parts.entry(target).or_default().push(value);
    }
    for slot in equations.program().contributing_slots(production, attribute) {
        for child in equations.program().own_children(host, node, production, slot)? {
            recurse(|| send(equations, host, child, attribute, parts))?;
        }
    }
    Ok(())
}

pub(crate) fn decompose<H: Host>(
    equations: &impl Equations,
    host: &mut H,
    node: NodeRef,
    nonterminal: NonterminalId,
) -> Result<ProductionId, Fault> {
    let model = &equations.program().model;
    let (module, mut otherwise) = (&model.nonterminals[nonterminal], None);
    for &production in &module.productions {
        if model.productions[production].condition.is_none() {
            otherwise = otherwise.or(Some(production));
        } else if equations.body(host, node, BodyId::Condition(production), &[])?.is_true() {
            return Ok(production);
        }
    }
    if let Some(production) = otherwise {
        return Ok(production);
    }
    let mut inputs = Vec::new();
    for &input in module.module.iter().flat_map(|module| &module.inputs) {
        let declared = &model.attributes[input];
        let shown = display::excerpt(model, &host.attribute(node, input, &[])?, &declared.ty);
        inputs.push(format!("{} = {}", declared.name, shown.as_deref().unwrap_or("...")));
    }
    let message = format!("no condition holds for {}({})", module.name, inputs.join(", "));
    Err(locate(Fault::failed(message), node, module.span))
}

impl Program {
    /// The node under which all stand that may send to this one.
    pub fn senders_root<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        attribute: AttributeId,
    ) -> Result<NodeRef, Fault> {
        if self.model.is_workspace_wide(attribute) { host.workspace() } else { Ok(host.root(node)) }
    }

    fn contributing_slots(
        &self,
        production: ProductionId,
        attribute: AttributeId,
    ) -> impl Iterator<Item = Slot> {
        let children = self.model.productions[production].children.iter().enumerate();
        children.filter_map(move |(slot, it)| self.can_contribute(it.nonterminal?, attribute).then_some(slot))
    }

    /// The nodes in a slot that inherit from `node`: a node that a tree only refers to is not among
    /// them. An unknown tree has none.
    pub fn own_children<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        slot: Slot,
    ) -> Result<Vec<NodeRef>, Fault> {
        let mut children = match if_known(host.child(node, production, slot))? {
            Some(Value::Node(child)) => vec![child],
            Some(Value::List(items)) => items.iter().filter_map(Value::as_node).collect(),
            _ => Vec::new(),
        };
        if node.space() == Space::Derived || self.model.is_computed(production, slot) {
            children.retain(|&it| it.space() == Space::Derived && host.parent(it) == Some((node, slot)));
        }
        Ok(children)
    }

    #[inline]
    pub fn empty_collection(&self, attribute: AttributeId) -> Value {
        match self.model.attributes[attribute].ty {
            Type::List(_) => Value::List(List::default()),
            Type::Set(_) => Value::Set(Set::default()),
            Type::Map(..) => Value::Map(Map::default()),
            _ => Value::Int(0),
        }
    }

    /// Joins as `+` does, `left` being the earlier in the text.
    pub fn join_collections(&self, attribute: AttributeId, left: Value, right: Value) -> Outcome {
        add(&left, &right).map_err(|fault| self.at_declaration(attribute, fault))
    }

    /// Joins any number of parts, given in the order of the text.
    pub fn join_all(&self, attribute: AttributeId, parts: &[Value]) -> Outcome {
        let joined = add_all(parts).map_err(|fault| self.at_declaration(attribute, fault))?;
        Ok(joined.unwrap_or_else(|| self.empty_collection(attribute)))
    }

    #[cold]
    fn at_declaration(&self, attribute: AttributeId, fault: Fault) -> Fault {
        let span = self.model.attributes[attribute].span;
        fault.locate(None, Some([span.file, span.start, span.end]))
    }

    #[cold]
    fn undefined(&self, node: NodeRef, attribute: AttributeId, why: &str) -> Fault {
        let declared = &self.model.attributes[attribute];
        locate(Fault::failed(format!("`{}` {why}", declared.name)), node, declared.span)
    }
}

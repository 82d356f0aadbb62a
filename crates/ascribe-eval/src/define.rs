//! What an attribute instance is, one step deep and with no short cut.

use crate::interpreter::{frame, locate};
use crate::{Host, Program, if_known};
use ascribe_grammar::model::{AttributeId, AttributeKind, Child, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value, recurse};
use rustc_hash::FxHashMap;

impl Program {
    /// Evaluates the definition of an instance once. For a circular attribute that is one round.
    ///
    /// A lost node has empty collections, and all its other attributes are unknown.
    pub fn define<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Outcome {
        match self.model.attributes[attribute].kind {
            AttributeKind::Synthesized => match self.equation(host.production(node)?, None, attribute) {
                Some(equation) => self.body(host, node, &equation.body, arguments),
                None => Err(self.undefined(node, attribute, "has no equation at this node")),
            },
            AttributeKind::Inherited => self.inherit(host, node, attribute, arguments),
            AttributeKind::Collected => self.collect(host, node, attribute),
            AttributeKind::Sent => self.receive(host, node, attribute),
            AttributeKind::Relational => {
                Err(self.undefined(node, attribute, "has no equation: it comes from solving the relations"))
            }
        }
    }

    #[inline(never)]
    fn inherit<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Outcome {
        // The production of a module depends on what it inherits, and a module is never lost.
        if self.model.nonterminals[host.nonterminal(node)].module.is_none() {
            host.production(node)?;
        }
        let Some((parent, slot)) = host.parent(node) else {
            return match &self.model.attributes[attribute].at_root {
                Some(body) => self.body(host, node, body, arguments),
                None => Err(self.undefined(node, attribute, "has no value at the root")),
            };
        };
        match self.equation(host.production(parent)?, Some(slot), attribute) {
            Some(equation) if equation.binds_item => {
                let mut arguments = frame(0, arguments);
                arguments.push(Value::Node(node));
                self.body(host, parent, &equation.body, &arguments)
            }
            Some(equation) => self.body(host, parent, &equation.body, arguments),
            None => Err(self.undefined(node, attribute, "has no equation at the parent of this node")),
        }
    }

    #[inline(never)]
    fn collect<H: Host>(&self, host: &mut H, node: NodeRef, attribute: AttributeId) -> Outcome {
        let Some(production) = if_known(host.production(node))? else {
            return Ok(self.empty_collection(attribute));
        };
        if let Some(equation) = self.equation(production, None, attribute) {
            return self.body(host, node, &equation.body, &[]);
        }
        let mut parts = vec![self.own_contributions(host, node, production, attribute)?];
        for slot in self.contributing_slots(production, attribute) {
            for child in self.own_children(host, node, production, slot)? {
                parts.extend(if_known(host.attribute(child, attribute, &[]))?);
            }
        }
        self.join_all(attribute, &parts)
    }

    #[inline(never)]
    fn receive<H: Host>(&self, host: &mut H, node: NodeRef, attribute: AttributeId) -> Outcome {
        let mut received = None;
        if if_known(host.production(node))?.is_some() {
            let root = host.root(node);
            received = self.gather_sent(host, root, attribute)?.remove(&node);
        }
        Ok(received.unwrap_or_else(|| self.empty_collection(attribute)))
    }

    /// All that the nodes under `root` send, by target. The first fault in preorder is the fault of
    /// every instance in the document.
    pub fn gather_sent<H: Host>(
        &self,
        host: &mut H,
        root: NodeRef,
        attribute: AttributeId,
    ) -> Result<FxHashMap<NodeRef, Value>, Fault> {
        let mut parts = FxHashMap::default();
        self.send(host, root, attribute, &mut parts)?;
        parts.into_iter().map(|(target, parts)| Ok((target, self.join_all(attribute, &parts)?))).collect()
    }

    fn send<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        attribute: AttributeId,
        parts: &mut FxHashMap<NodeRef, Vec<Value>>,
    ) -> Result<(), Fault> {
        let Some(production) = if_known(host.production(node))? else { return Ok(()) };
        for (target, value) in self.sent_contributions(host, node, production, attribute)? {
            parts.entry(target).or_default().push(value);
        }
        for slot in self.contributing_slots(production, attribute) {
            for child in self.own_children(host, node, production, slot)? {
                recurse(|| self.send(host, child, attribute, parts))?;
            }
        }
        Ok(())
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
        if node.space() == Space::Derived
            || self.is_computed(&self.model.productions[production].children[slot])
        {
            children.retain(|&it| it.space() == Space::Derived && host.parent(it) == Some((node, slot)));
        }
        Ok(children)
    }

    /// Whether evaluation makes the child: a tree or a module.
    pub(crate) fn is_computed(&self, child: &Child) -> bool {
        child.computed.is_some()
            || child.nonterminal.is_some_and(|it| self.model.nonterminals[it].module.is_some())
    }

    #[cold]
    fn undefined(&self, node: NodeRef, attribute: AttributeId, why: &str) -> Fault {
        let declared = &self.model.attributes[attribute];
        locate(Fault::failed(format!("`{}` {why}", declared.name)), node, declared.span)
    }
}

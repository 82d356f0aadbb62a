//! The two ways to evaluate what a grammar says, behind one trait.
//!
//! [`Program`] runs the executable form. The plain evaluator walks the model's expressions instead, and so
//! can judge it. What an instance is, and how a fixpoint is found, is the same for both.

use crate::circular::{self, Component, Solution};
use crate::{Cell, Finding, Host, Program, define};
use ascribe_grammar::model::{AttributeId, LocalId, NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Outcome, Value};
use smallvec::SmallVec;

/// Names a body that the model has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BodyId {
    /// By its index among the production's.
    Equation(ProductionId, usize),
    Local(ProductionId, LocalId),
    Tree(ProductionId, Slot),
    Condition(ProductionId),
    AtRoot(AttributeId),
    Bottom(AttributeId),
}

pub trait Equations: Sized {
    fn program(&self) -> &Program;

    /// Evaluates a body at the node `this`. `arguments` are its first variables.
    fn body<H: Host>(&self, host: &mut H, this: NodeRef, body: BodyId, arguments: &[Value]) -> Outcome;

    /// Gives `take` each target and value that the production contributes to a collection, in order.
    fn contribute<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        attribute: AttributeId,
        take: impl FnMut(NodeRef, Value),
    ) -> Result<(), Fault>;

    /// Runs the checks of one node.
    fn checks<H: Host>(&self, host: &mut H, node: NodeRef, production: ProductionId, out: &mut Vec<Finding>);

    /// What the production itself adds to a collection over the subtree.
    fn own_contributions<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        attribute: AttributeId,
    ) -> Outcome {
        let mut parts = SmallVec::<[Value; 2]>::new();
        self.contribute(host, node, production, attribute, |_, value| parts.push(value))?;
        self.program().join_all(attribute, &parts)
    }

    /// What the production sends to other nodes, in order. The targets may be in any document.
    fn sent_contributions<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        attribute: AttributeId,
    ) -> Result<SmallVec<[(NodeRef, Value); 2]>, Fault> {
        let mut sent = SmallVec::new();
        self.contribute(host, node, production, attribute, |target, value| sent.push((target, value)))?;
        Ok(sent)
    }

    /// Evaluates the definition of an instance once. For a circular attribute that is one round.
    ///
    /// A lost node has empty collections, and all its other attributes are unknown.
    fn define<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> Outcome {
        define::define(self, host, node, attribute, arguments)
    }

    /// The first production of a module whose condition holds at `node`.
    fn decompose<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        module: NonterminalId,
    ) -> Result<ProductionId, Fault> {
        define::decompose(self, host, node, module)
    }

    /// Solves all that a cell reaches, as far as [`Host::solved`] does not supply it. Each component comes
    /// after those that it reads, so the cell's own is the last.
    fn solve_from<H: Host>(&self, host: &mut H, group: usize, cell: &Cell) -> Result<Vec<Component>, Fault> {
        circular::solve_from(self, host, group, cell)
    }

    /// Solves the instances of a scope, as [`Program::instances`] lists them.
    fn solve<H: Host>(&self, host: &mut H, group: usize, instances: Vec<(NodeRef, AttributeId)>) -> Solution {
        circular::solve_scope(self, host, group, instances)
    }

    /// Solves one instance that [`Solution::get`] lacks. It asks the host for those that it has.
    fn solve_beside_scope<H: Host>(&self, host: &mut H, group: usize, cell: Cell) -> Outcome {
        circular::solve_beside_scope(self, host, group, cell)
    }
}

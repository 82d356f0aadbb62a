//! For each production and attribute, the way to the value, worked out once for a grammar.
//!
//! An equation that says nothing of its own, a copy or a constant, needs no instance.

use crate::per_subtree::PerSubtree;
use ascribe_eval::{BodyId, Program};
use ascribe_grammar::model::{
    AttributeId, AttributeKind, Equation, Expr, ExprKind, Model, Multiplicity, ProductionId, Slot,
};

#[derive(Clone, Copy, Default)]
pub(super) struct Route {
    pub(super) step: Step,
    /// Whether the node's shape answers for it.
    pub(super) is_shared: bool,
    equation: Option<u32>,
}

/// The first step from a node to the value of its attribute.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Step {
    /// The node has an instance.
    #[default]
    Instance,
    Constant,
    /// It is the value of the child in this slot.
    CopyOfChild(u32),
    /// It is a collection, and the production has no equation for it.
    Gathered,
    /// The route of the node's slot in its parent tells.
    Inherited,
    /// In the route of a slot: it is the parent's value.
    CopyOfParent,
    /// In the route of a slot: one instance of the parent gives it to all children there.
    OfParent,
}

impl Route {
    /// The index of the equation among its production's.
    #[inline]
    pub(super) fn equation(self) -> Option<usize> {
        self.equation.map(|index| index as usize)
    }
}

pub(super) struct Routes {
    attributes: usize,
    /// By production, its first row. That is for its left side, and one for each slot follows.
    first_rows: Vec<usize>,
    /// By row and attribute.
    routes: Vec<Route>,
}

impl Routes {
    pub(super) fn new(program: &Program, per_subtree: &PerSubtree) -> Routes {
        let model = &program.model;
        let (attributes, mut first_rows, mut routes) = (model.attributes.len(), Vec::new(), Vec::new());
        for (id, production) in model.productions.iter().enumerate() {
            let first = routes.len();
            first_rows.push(first / attributes.max(1));
            routes.extend(model.attributes.iter().enumerate().map(|(attribute, declared)| Route {
                step: match declared.kind {
                    _ if declared.circular.is_some() => Step::Instance,
                    AttributeKind::Inherited => Step::Inherited,
                    AttributeKind::Collected => Step::Gathered,
                    _ => Step::Instance,
                },
                is_shared: per_subtree.attribute(production.nonterminal, attribute),
                equation: None,
            }));
            routes.resize(routes.len() + production.children.len() * attributes, Route::default());
            for (index, equation) in production.equations.iter().enumerate() {
                let row = equation.child.map_or(0, |slot| slot + 1);
                let route = &mut routes[first + row * attributes + equation.attribute];
                route.equation = Some(index as u32);
                route.step = match copy(model, id, equation) {
                    _ if model.attributes[equation.attribute].circular.is_some() => Step::Instance,
                    _ if program.routine(BodyId::Equation(id, index)).constant().is_some() => Step::Constant,
                    Some(copy) => copy,
                    None if equation.child.is_some() && !equation.binds_item => Step::OfParent,
                    None => Step::Instance,
                };
            }
        }
        Routes { attributes, first_rows, routes }
    }

    #[inline]
    pub(super) fn own(&self, production: ProductionId, attribute: AttributeId) -> Route {
        self.routes[self.first_rows[production] * self.attributes + attribute]
    }

    /// That of an attribute which the child in a slot inherits.
    #[inline]
    pub(super) fn of_slot(&self, production: ProductionId, slot: Slot, attribute: AttributeId) -> Route {
        self.routes[(self.first_rows[production] + 1 + slot) * self.attributes + attribute]
    }
}

/// The step, if the equation only hands the same attribute on.
fn copy(model: &Model, production: ProductionId, equation: &Equation) -> Option<Step> {
    let ExprKind::Attribute { node, attribute, arguments } = &equation.body.expr.kind else { return None };
    let is_parameter =
        |(index, it): (usize, &Expr)| matches!(it.kind, ExprKind::Variable(used) if used == index);
    if *attribute != equation.attribute || !arguments.iter().enumerate().all(is_parameter) {
        return None;
    }
    match (&node.unconverted().kind, equation.child) {
        (ExprKind::This, Some(_)) => Some(Step::CopyOfParent),
        (ExprKind::Child { node, slot, .. }, None)
            if matches!(node.unconverted().kind, ExprKind::This)
                && !model.is_computed(production, *slot)
                && model.productions[production].children[*slot].multiplicity == Multiplicity::One =>
        {
            Some(Step::CopyOfChild(*slot as u32))
        }
        _ => None,
    }
}

//! Writes a chain out as plain equations that pass its value from left to right.

use super::{Builder, Checker};
use crate::model::{
    Arm, AttributeId, AttributeKind, Body, Builtin, Equation, Expr, ExprKind, Local, Multiplicity, NodeType,
    Origin, Pattern, ProductionId, Slot, Type, Variable,
};

/// The value of a chain at some point of a production.
#[derive(Clone)]
struct Flow {
    /// The value if all of `perhaps` are absent or empty. It has no variables.
    base: Expr,
    /// The optional children and the lists that come after `base`.
    perhaps: Vec<Slot>,
}

impl Checker<'_> {
    pub(super) fn thread_chains(&mut self, id: ProductionId) {
        for entering in 0..self.model.attributes.len() {
            let attribute = &self.model.attributes[entering];
            if let (AttributeKind::Inherited, Some(leaving)) = (attribute.kind, attribute.chain) {
                self.thread(id, entering, leaving);
            }
        }
    }

    fn thread(&mut self, id: ProductionId, entering: AttributeId, leaving: AttributeId) {
        let build = self.builder(id);
        let from_parent = self.production_has(id, entering);
        let mut flow =
            from_parent.then(|| Flow { base: build.read(build.this(), entering), perhaps: Vec::new() });
        for slot in self.children_with(id, entering) {
            let production = &self.model.productions[id];
            let multiplicity = production.children[slot].multiplicity;
            let written = production.equation(Some(slot), entering);
            let names_item = written.is_some_and(|it| it.binds_item);
            let default = self.model.attributes[entering].at_root.clone().filter(|_| flow.is_none());
            if written.is_none() {
                match (&flow, default) {
                    (Some(flow), _) => self.enter(id, slot, entering, flow, Origin::Chain),
                    (None, Some(body)) => {
                        let (child, extent, origin) = (Some(slot), production.span, Origin::Default);
                        let equation =
                            Equation { child, attribute: entering, binds_item: false, body, origin, extent };
                        self.model.productions[id].equations.push(equation);
                    }
                    // Reported as a missing equation; a stand-in keeps the later children quiet.
                    (None, None) => {
                        flow = Some(Flow {
                            base: self.builder(id).expr(ExprKind::None, Type::Never),
                            perhaps: Vec::new(),
                        });
                        continue;
                    }
                }
            }
            let equation = self.model.productions[id].equation(Some(slot), entering);
            let starts_here = !names_item && equation.is_some_and(|it| it.origin != Origin::Chain);
            if multiplicity == Multiplicity::One {
                let build = self.builder(id);
                flow = Some(Flow { base: build.read(build.child(slot), leaving), perhaps: Vec::new() });
                continue;
            }
            if starts_here {
                flow = self.restart(id, slot, entering);
            }
            if let Some(flow) = &mut flow {
                flow.perhaps.push(slot);
            }
        }
        let production = &self.model.productions[id];
        if let Some(flow) = flow.filter(|_| from_parent && production.equation(None, leaving).is_none()) {
            let mut writer = Writer { build: self.builder(id), leaving, variables: Vec::new() };
            let (expr, extent) = (writer.value(&flow), production.span);
            let body = Body { variables: writer.variables, expr };
            let equation = Equation {
                child: None,
                attribute: leaving,
                binds_item: false,
                body,
                origin: Origin::Chain,
                extent,
            };
            self.model.productions[id].equations.push(equation);
        }
    }

    /// Moves the equation that starts the chain at an optional child or a list into a `let`, because
    /// its value also goes on if no node is there.
    fn restart(&mut self, id: ProductionId, slot: Slot, entering: AttributeId) -> Option<Flow> {
        let production = &mut self.model.productions[id];
        let position =
            production.equations.iter().position(|it| it.child == Some(slot) && it.attribute == entering)?;
        let Equation { body, origin, extent, .. } = production.equations.remove(position);
        let mut name =
            format!("{}_{}", production.children[slot].label, self.model.attributes[entering].name);
        while production.locals.iter().any(|it| it.name == name) {
            name.push('_');
        }
        let base =
            Expr { kind: ExprKind::Local(production.locals.len()), ty: body.expr.ty.clone(), span: extent };
        production.locals.push(Local { name, span: extent, extent, body });
        let flow = Flow { base, perhaps: Vec::new() };
        self.enter(id, slot, entering, &flow, origin);
        self.model.productions[id].equations.last_mut()?.extent = extent;
        Some(flow)
    }

    /// Adds the equation by which `flow` enters a child, or the first item of a list and then the others.
    fn enter(&mut self, id: ProductionId, slot: Slot, attribute: AttributeId, flow: &Flow, origin: Origin) {
        let (production, Some(leaving)) =
            (&self.model.productions[id], self.model.attributes[attribute].chain)
        else {
            return;
        };
        let mut writer = Writer { build: self.builder(id), leaving, variables: Vec::new() };
        let binds_item =
            matches!(production.children[slot].multiplicity, Multiplicity::List | Multiplicity::OptionalList);
        let item = binds_item.then(|| writer.variable("item", writer.node_type(slot)));
        let mut expr = writer.value(flow);
        if let Some((_, item)) = item {
            let previous = writer.on_list(slot, Builtin::Previous, Some(item));
            expr = writer.leaving_or(slot, previous, expr);
        }
        let (body, extent) = (Body { variables: writer.variables, expr }, production.span);
        self.model.productions[id].equations.push(Equation {
            child: Some(slot),
            attribute,
            binds_item,
            body,
            origin,
            extent,
        });
    }
}

/// Writes the body of one equation.
struct Writer<'m> {
    build: Builder<'m>,
    leaving: AttributeId,
    variables: Vec<Variable>,
}

impl Writer<'_> {
    fn value(&mut self, flow: &Flow) -> Expr {
        flow.perhaps.iter().fold(flow.base.clone(), |before, &slot| {
            let last = match self.multiplicity(slot) {
                Multiplicity::One | Multiplicity::Optional => self.build.child(slot),
                Multiplicity::List | Multiplicity::OptionalList => self.on_list(slot, Builtin::Last, None),
            };
            self.leaving_or(slot, last, before)
        })
    }

    fn multiplicity(&self, slot: Slot) -> Multiplicity {
        self.build.model.productions[self.build.production].children[slot].multiplicity
    }

    fn node_type(&self, slot: Slot) -> Type {
        let child = &self.build.model.productions[self.build.production].children[slot];
        Type::Node(child.nonterminal.map_or(NodeType::Any, NodeType::Nonterminal))
    }

    /// A new variable: the pattern that binds it within an option, and the expression that reads it.
    fn variable(&mut self, name: &str, ty: Type) -> (Pattern, Expr) {
        let id = self.variables.len();
        self.variables.push(Variable { name: name.to_owned(), ty: ty.clone() });
        (Pattern::Some(Box::new(Pattern::Bind(id))), self.build.expr(ExprKind::Variable(id), ty))
    }

    /// `match option { pattern => then, _ => otherwise }`.
    fn if_some(&self, option: Expr, pattern: Pattern, then: Expr, otherwise: Expr) -> Expr {
        let ty = then.ty.clone();
        let arms = [(pattern, then), (Pattern::Wildcard, otherwise)].map(|(pattern, body)| Arm {
            pattern,
            guard: None,
            body,
        });
        self.build.expr(ExprKind::Match(Box::new(option), arms.into()), ty)
    }

    /// What leaves an optional node of the child `slot`, or `otherwise`.
    fn leaving_or(&mut self, slot: Slot, option: Expr, otherwise: Expr) -> Expr {
        let (pattern, node) = self.variable("node", self.node_type(slot));
        self.if_some(option, pattern, self.build.read(node, self.leaving), otherwise)
    }

    /// An operation that gives an optional item of a list, which may itself be optional.
    fn on_list(&mut self, slot: Slot, op: Builtin, argument: Option<Expr>) -> Expr {
        let (build, ty) = (self.build, self.node_type(slot).optional());
        let apply = |list| {
            let arguments = [list].into_iter().chain(argument).collect();
            build.expr(ExprKind::Builtin { op, arguments, closures: Vec::new() }, ty.clone())
        };
        if self.multiplicity(slot) == Multiplicity::List {
            return apply(build.child(slot));
        }
        let (pattern, list) = self.variable("list", self.node_type(slot).list());
        self.if_some(build.child(slot), pattern, apply(list), build.expr(ExprKind::None, ty.clone()))
    }
}

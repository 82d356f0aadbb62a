//! Finds what an expression reads, and whether it always does.

use crate::graph::{Variable, Via};
use crate::origin::{Origin, Precision};
use ascribe_grammar::model::{
    Arm, BinaryOp, Builtin, Closure, Expr, ExprKind, Model, Multiplicity, Pattern, ProductionId, VariableId,
};

/// When a part of an expression is evaluated, given that the whole is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum When {
    Always,
    /// Once for each node that the variable can stand for.
    ForEach(VariableId),
    Perhaps,
}

pub(crate) struct Found<'m> {
    pub(crate) expr: &'m Expr,
    /// `None` for a read through a reference.
    pub(crate) source: Option<(Variable, Via)>,
    pub(crate) is_certain: bool,
}

pub(crate) struct Reader<'m> {
    model: &'m Model,
    production: ProductionId,
    pub(crate) locals: Vec<Origin>,
    variables: Vec<Origin>,
    pub(crate) found: Vec<Found<'m>>,
}

impl<'m> Reader<'m> {
    pub(crate) fn new(model: &'m Model, production: ProductionId) -> Reader<'m> {
        let locals = vec![Origin::Elsewhere; model.productions[production].locals.len()];
        Reader { model, production, locals, variables: Vec::new(), found: Vec::new() }
    }

    /// Starts on a body with that many variables.
    pub(crate) fn enter(&mut self, variables: usize) {
        self.variables.clear();
        self.variables.resize(variables, Origin::Elsewhere);
    }

    pub(crate) fn bind(&mut self, variable: VariableId, origin: Origin) {
        self.variables[variable] = origin;
    }

    pub(crate) fn read(&mut self, expr: &'m Expr, when: When) -> Origin {
        let origin = self.read_parts(expr, when);
        if origin == Origin::NoNode || Origin::of_type(self.model, &expr.ty) == Origin::NoNode {
            return Origin::NoNode;
        }
        origin
    }

    fn read_parts(&mut self, expr: &'m Expr, when: When) -> Origin {
        match &expr.kind {
            ExprKind::This => Origin::This,
            ExprKind::Root => Origin::Elsewhere,
            ExprKind::Variable(variable) => self.variables[*variable],
            ExprKind::Local(local) => {
                let source = Some((Variable::Local(*local), Via::Direct));
                self.found.push(Found { expr, source, is_certain: when == When::Always });
                self.locals[*local]
            }
            ExprKind::Child { node, production, slot } => {
                if self.read(node, when) != Origin::This || *production != self.production {
                    return Origin::Elsewhere;
                }
                let via = match self.model.productions[*production].children[*slot].multiplicity {
                    Multiplicity::One | Multiplicity::Optional => Via::Direct,
                    Multiplicity::List | Multiplicity::OptionalList => Via::Any,
                };
                Origin::Child(*slot, via, Precision::Exact)
            }
            ExprKind::Attribute { node, attribute, arguments } => {
                let origin = self.read(node, when);
                arguments.iter().for_each(|argument| _ = self.read(argument, when));
                let source = match origin {
                    Origin::This => Some((Variable::Own(*attribute), Via::Direct)),
                    Origin::Child(slot, via, _) => Some((Variable::Child(slot, *attribute), via)),
                    Origin::NoNode | Origin::Elsewhere => None,
                };
                let is_reached = match (when, &node.unconverted().kind) {
                    (When::ForEach(bound), ExprKind::Variable(variable)) => bound == *variable,
                    _ => when == When::Always,
                };
                self.found.push(Found { expr, source, is_certain: is_reached && origin.is_exact() });
                Origin::Elsewhere
            }
            ExprKind::Convert(inner) => self.read(inner, when),
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Implies | BinaryOp::Coalesce, a, b) => {
                self.read(a, when).join(self.read(b, When::Perhaps))
            }
            ExprKind::If(condition, then, otherwise) => {
                self.read(condition, when);
                self.read(then, When::Perhaps).join(self.read(otherwise, When::Perhaps))
            }
            ExprKind::Match(scrutinee, arms) => self.read_match(scrutinee, arms, when),
            ExprKind::Builtin { op, arguments, closures } => {
                self.read_builtin(*op, arguments, closures, when)
            }
            _ => {
                let is_call = matches!(expr.kind, ExprKind::Call(..));
                let mut origin = if is_call { Origin::Elsewhere } else { Origin::NoNode };
                expr.for_each_child(&mut |part| origin = origin.join(self.read(part, when)));
                origin
            }
        }
    }

    fn read_match(&mut self, scrutinee: &'m Expr, arms: &'m [Arm], when: When) -> Origin {
        let matched = self.read(scrutinee, when);
        let mut result = Origin::NoNode;
        let mut is_first_for_some = when == When::Always && matched.is_exact();
        for arm in arms {
            self.bind_pattern(&arm.pattern, matched);
            let reached = match &arm.pattern {
                _ if arm.guard.is_some() => When::Perhaps,
                _ if arms.len() == 1 => when,
                Pattern::Some(inner) if is_first_for_some => match **inner {
                    Pattern::Bind(variable) => When::ForEach(variable),
                    _ => When::Perhaps,
                },
                _ => When::Perhaps,
            };
            is_first_for_some &= matches!(arm.pattern, Pattern::None);
            arm.guard.iter().for_each(|guard| _ = self.read(guard, When::Perhaps));
            let body = self.read(&arm.body, reached);
            result = if arms.len() == 1 { body } else { result.join(body) };
        }
        result
    }

    fn bind_pattern(&mut self, pattern: &Pattern, origin: Origin) {
        match pattern {
            Pattern::Bind(variable) | Pattern::Node(_, Some(variable)) => self.bind(*variable, origin),
            Pattern::Some(inner) => self.bind_pattern(inner, origin),
            Pattern::Tuple(parts) | Pattern::Variant { payload: parts, .. } => {
                parts.iter().for_each(|part| self.bind_pattern(part, origin));
            }
            _ => {}
        }
    }

    fn read_builtin(
        &mut self,
        op: Builtin,
        arguments: &'m [Expr],
        closures: &'m [Closure],
        when: When,
    ) -> Origin {
        let origins: Vec<Origin> = arguments.iter().map(|argument| self.read(argument, when)).collect();
        let mut results = Origin::NoNode;
        for closure in closures {
            let mut reached = When::Perhaps;
            if let (Some(&item), Some(&items)) = (closure.parameters.last(), origins.first()) {
                self.bind(item, items);
                if when == When::Always && !op.description().stops_early {
                    reached = When::ForEach(item);
                }
            }
            results = results.join(self.read(&closure.body, reached));
        }
        Origin::of_builtin(op, &origins, results)
    }
}

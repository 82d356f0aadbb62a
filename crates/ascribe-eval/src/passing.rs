//! Finds the equations that pass a question about a name on to the scope around, unless they know the name.
//!
//! In `body.lookup(name) = if name in names { .. } else { lookup(name) }` the parameter is only compared,
//! and the last resort is the same question one level up. So a single evaluation with a name that equals no
//! other shows what happens to all names outside `names`. A host can use that to skip many scopes at once.

use crate::dependencies::{Graph, Vertex, reached};
use ascribe_grammar::model::{
    AttributeId, AttributeKind, BinaryOp, Builtin, Expr, ExprKind, FunctionId, Model, ProductionId, Type,
    VariableId,
};
use rustc_hash::FxHashSet;

/// The productions and the indexes of their equations of that form.
pub(crate) fn find(model: &Model, graph: &Graph<'_>) -> FxHashSet<(ProductionId, usize)> {
    let mut found = FxHashSet::default();
    for (attribute, declared) in model.attributes.iter().enumerate() {
        let takes_a_name = matches!(&*declared.parameters, [only] if only.ty == Type::Str);
        if declared.kind != AttributeKind::Inherited || declared.circular.is_some() || !takes_a_name {
            continue;
        }
        // The trial is made where no one has asked, so it must not lead to an instance that waits for it.
        let readers = reached(&graph.readers, Vertex::Attribute(attribute));
        if readers.contains(&Vertex::Trees) {
            continue;
        }
        for (production, declared) in model.productions.iter().enumerate() {
            let mut form = Form { model, attribute, production, readers: &readers, functions: Vec::new() };
            let equations = declared.equations.iter().enumerate();
            let passing =
                equations.filter(|it| it.1.attribute == attribute && form.passes_on(&it.1.body.expr));
            found.extend(passing.map(|(index, _)| (production, index)));
        }
    }
    found
}

struct Form<'a> {
    model: &'a Model,
    attribute: AttributeId,
    production: ProductionId,
    readers: &'a FxHashSet<Vertex>,
    /// The parameters of functions that are being looked at.
    functions: Vec<(FunctionId, VariableId)>,
}

fn is_variable(expr: &Expr, variable: VariableId) -> bool {
    matches!(expr.unconverted().kind, ExprKind::Variable(used) if used == variable)
}

impl Form<'_> {
    /// Whether an expression, whose value is the equation's, asks the attribute only as its own result.
    fn passes_on(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Attribute { node, attribute, arguments } if *attribute == self.attribute => {
                matches!(node.unconverted().kind, ExprKind::This) && is_variable(&arguments[0], 0)
            }
            ExprKind::Convert(inner) if !expr.ty.has_range() => self.passes_on(inner),
            ExprKind::Binary(BinaryOp::Coalesce, left, right) => {
                self.is_harmless(left) && self.passes_on(right)
            }
            ExprKind::If(condition, then, otherwise) => {
                self.is_harmless(condition) && self.passes_on(then) && self.passes_on(otherwise)
            }
            ExprKind::Match(scrutinee, arms) => {
                self.is_harmless(scrutinee)
                    && arms.iter().all(|arm| {
                        arm.guard.iter().all(|it| self.is_harmless(it)) && self.passes_on(&arm.body)
                    })
            }
            _ => self.is_harmless(expr),
        }
    }

    fn is_harmless(&mut self, expr: &Expr) -> bool {
        let mut leads_back = false;
        expr.walk(&mut |part| {
            leads_back |=
                Vertex::read_by(part, Some(self.production)).is_some_and(|it| self.readers.contains(&it));
        });
        !leads_back && self.only_compares(expr, 0)
    }

    /// Whether a variable is used only where the interpreter tells the host what it was compared with, or as
    /// an argument of an attribute or the key of an index, which the host sees for itself.
    fn only_compares(&mut self, expr: &Expr, name: VariableId) -> bool {
        use Builtin::{Get, IndexAfter, IndexAll, IndexBefore, IndexFirst, IndexLast};
        let (others, keys): (Vec<&Expr>, Vec<&Expr>) = match &expr.kind {
            ExprKind::Variable(used) => return *used != name,
            ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, left, right) => {
                (vec![], vec![left, right])
            }
            ExprKind::Binary(BinaryOp::In, key, collection) => (vec![collection], vec![key]),
            ExprKind::Attribute { node, arguments, .. } => (vec![node], arguments.iter().collect()),
            ExprKind::Builtin {
                op: Get | IndexFirst | IndexLast | IndexAll | IndexBefore | IndexAfter,
                arguments,
                ..
            } => {
                let (others, key) = arguments.split_at(arguments.len() - 1);
                (others.iter().collect(), key.iter().collect())
            }
            ExprKind::Call(function, arguments) => {
                return arguments.iter().enumerate().all(|(parameter, argument)| {
                    if is_variable(argument, name) {
                        self.compares_in(*function, parameter)
                    } else {
                        self.only_compares(argument, name)
                    }
                });
            }
            _ => {
                let mut parts = Vec::new();
                expr.for_each_child(&mut |part| parts.push(part));
                (parts, vec![])
            }
        };
        others
            .into_iter()
            .chain(keys.into_iter().filter(|key| !is_variable(key, name)))
            .all(|it| self.only_compares(it, name))
    }

    fn compares_in(&mut self, function: FunctionId, parameter: VariableId) -> bool {
        const NESTING: usize = 4;
        let Some(body) = &self.model.functions[function].body else { return false };
        if self.functions.contains(&(function, parameter)) || self.functions.len() == NESTING {
            return self.functions.contains(&(function, parameter));
        }
        self.functions.push((function, parameter));
        let compares = self.only_compares(&body.expr, parameter);
        self.functions.pop();
        compares
    }
}

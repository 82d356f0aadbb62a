//! Whether an expression can fail, as far as its form tells.

use super::description::Fails;
use super::{BinaryOp, Expr, ExprKind, FunctionId, Model, Type};

impl Model {
    /// Whether it has a value, short of a limit, wherever the attributes and `let`s that it reads have one.
    pub fn never_fails(&self, expr: &Expr) -> bool {
        never_fails(self, expr, &mut vec![None; self.functions.len()])
    }
}

impl Type {
    /// Whether a conversion to it has bounds to test.
    pub fn has_range(&self) -> bool {
        match self {
            Type::Range(..) => true,
            Type::Option(inner) | Type::List(inner) | Type::Set(inner) => inner.has_range(),
            Type::Map(key, value) => key.has_range() || value.has_range(),
            Type::Tuple(parts) => parts.iter().any(Type::has_range),
            _ => false,
        }
    }
}

/// `functions` remembers the answers for functions; one that recurs meets its own provisional `false`.
fn never_fails(model: &Model, expr: &Expr, functions: &mut [Option<bool>]) -> bool {
    let is_literal = |it: &Expr| matches!(&it.unconverted().kind, ExprKind::Int(value) if *value > 0.into());
    let mut holds = match &expr.kind {
        ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder | BinaryOp::Power, _, right) => {
            is_literal(right)
        }
        ExprKind::Builtin { op, arguments, .. } => match op.description().fails {
            Fails::Never | Fails::AtLimit | Fails::Indirectly => true,
            Fails::UnlessPositive => arguments.last().is_some_and(is_literal),
            Fails::OnArguments => false,
        },
        ExprKind::Convert(inner) => !expr.ty.has_range() || matches!(inner.kind, ExprKind::Int(_)),
        ExprKind::Call(id, _) => function_never_fails(model, *id, functions),
        _ => true,
    };
    expr.for_each_child(&mut |child| holds = holds && never_fails(model, child, functions));
    holds
}

fn function_never_fails(model: &Model, id: FunctionId, functions: &mut [Option<bool>]) -> bool {
    if let Some(known) = functions[id] {
        return known;
    }
    functions[id] = Some(false);
    let holds =
        model.functions[id].body.as_ref().is_some_and(|body| never_fails(model, &body.expr, functions));
    functions[id] = Some(holds);
    holds
}

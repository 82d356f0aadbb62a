//! Lowers `match`, and finds the `let`, `?.` and `is` that the checker wrote out as one.

use super::{Lowering, has_keys};
use crate::code::{self, IfSome, Op};
use ascribe_grammar::model::{Arm, BinaryOp, Builtin, Expr, ExprKind, Pattern, VariableId};
use ascribe_value::{Value, number};

impl Lowering<'_> {
    pub(super) fn matching(self, scrutinee: &Expr, arms: &[Arm]) -> Op {
        match arms {
            [Arm { pattern: Pattern::Bind(variable), guard: None, body }, ..] => {
                Op::Let(*variable, Box::new([self.expr(scrutinee), self.expr(body)]))
            }
            [
                Arm { pattern: Pattern::Some(inner), guard: None, body: then },
                Arm { pattern: Pattern::None | Pattern::Wildcard, guard: None, body: otherwise },
            ] if let Pattern::Bind(variable) = **inner => Op::IfSome(Box::new(IfSome {
                option: self.expr(scrutinee),
                variable,
                is_read_by_key: has_keys(&scrutinee.ty) && is_only_read_by_key(variable, then),
                then: self.expr(then),
                otherwise: self.expr(otherwise),
            })),
            [
                Arm { pattern: wanted, guard: None, body: Expr { kind: ExprKind::Bool(true), .. } },
                Arm {
                    pattern: Pattern::Wildcard,
                    guard: None,
                    body: Expr { kind: ExprKind::Bool(false), .. },
                },
            ] => Op::Is(Box::new((self.expr(scrutinee), pattern(wanted)))),
            _ => {
                let arm = |arm: &Arm| code::Arm {
                    pattern: pattern(&arm.pattern),
                    guard: arm.guard.as_ref().map(|guard| self.expr(guard)),
                    body: self.expr(&arm.body),
                };
                Op::Match(self.boxed(scrutinee), arms.iter().map(arm).collect())
            }
        }
    }
}

fn pattern(written: &Pattern) -> code::Pattern {
    let all = |parts: &[Pattern]| parts.iter().map(pattern).collect();
    match written {
        Pattern::Wildcard => code::Pattern::Any,
        Pattern::Bind(variable) => code::Pattern::Bind(*variable),
        Pattern::None => code::Pattern::Is(Value::None),
        Pattern::Some(inner) => code::Pattern::Some(Box::new(pattern(inner))),
        Pattern::Bool(value) => code::Pattern::Is(Value::Bool(*value)),
        Pattern::Int(value) => code::Pattern::Is(number::from_integer(value.clone())),
        Pattern::Str(text) => code::Pattern::Is(Value::str(text)),
        Pattern::Tuple(parts) => code::Pattern::Compound(0, all(parts)),
        Pattern::Variant { variant, payload, .. } => code::Pattern::Compound(*variant, all(payload)),
        Pattern::Node(ty, variable) => code::Pattern::Node(*ty, *variable),
        Pattern::Or(alternatives) => code::Pattern::Or(all(alternatives)),
    }
}

/// Whether a variable is used in an expression only as the collection of one read by key.
fn is_only_read_by_key(variable: VariableId, expr: &Expr) -> bool {
    let (collection, key) = match &expr.kind {
        ExprKind::Convert(inner) => return is_only_read_by_key(variable, inner),
        ExprKind::Builtin { op: Builtin::Get | Builtin::At, arguments, .. } => (&arguments[0], &arguments[1]),
        ExprKind::Binary(BinaryOp::In, key, collection) => (&**collection, &**key),
        _ => return false,
    };
    let is_it = |expr: &Expr| matches!(expr.kind, ExprKind::Variable(used) if used == variable);
    let mut is_in_key = false;
    key.walk(&mut |part| is_in_key |= is_it(part));
    is_it(collection) && !is_in_key
}

//! Tells by their form that the equations of a group have one least fixpoint, whatever the order of work.
//!
//! That holds if all bottoms are `false` or `{}`, or all are `true`, and a circular value only ever passes
//! through operations that are monotone, cannot fail on it, and invent no elements.

use crate::dependencies::Vertex;
use ascribe_grammar::model::{
    AttributeId, AttributeKind, BinaryOp, Builtin, Expr, ExprKind, Model, Pattern, ProductionId, Type,
    VariableId,
};
use rustc_hash::FxHashSet;

/// `between` is what both reads the attributes and is read by them, and `bodies` are its expressions.
pub(super) fn is_monotone(
    model: &Model,
    attributes: &[AttributeId],
    between: &FxHashSet<Vertex>,
    bodies: &[(Option<ProductionId>, &Expr)],
) -> bool {
    let bottoms = || attributes.iter().filter_map(|&it| model.attributes[it].circular.as_ref());
    let all_bottoms =
        |test: fn(&ExprKind) -> bool| bottoms().all(|it| test(&it.bottom.expr.unconverted().kind));
    let rises = all_bottoms(|it| {
        matches!(it, ExprKind::Bool(false)) || matches!(it, ExprKind::Set(it) if it.is_empty())
    });
    let falls = all_bottoms(|it| matches!(it, ExprKind::Bool(true)));
    // A collection leaves out what is unknown, and so does an index.
    let catches_faults = between.iter().any(|vertex| match *vertex {
        Vertex::Attribute(id) => {
            matches!(model.attributes[id].kind, AttributeKind::Collected | AttributeKind::Sent)
        }
        Vertex::Index(_) => true,
        _ => false,
    });
    let is_monotone =
        |&(production, body)| Form { between, production, circular: Vec::new() }.is_monotone(body);
    (rises || falls) && !catches_faults && bodies.iter().all(is_monotone)
}

struct Form<'a> {
    between: &'a FxHashSet<Vertex>,
    production: Option<ProductionId>,
    /// The variables that hold circular values.
    circular: Vec<VariableId>,
}

impl Form<'_> {
    /// Whether the value does not depend on the fixpoint.
    fn is_fixed(&self, expr: &Expr) -> bool {
        let mut is_fixed = true;
        expr.walk(&mut |part| {
            is_fixed &= match part.kind {
                ExprKind::Variable(variable) => !self.circular.contains(&variable),
                _ => Vertex::read_by(part, self.production).is_none_or(|it| !self.between.contains(&it)),
            };
        });
        is_fixed
    }

    fn is_monotone(&mut self, expr: &Expr) -> bool {
        use BinaryOp::{Add, And, Coalesce, Implies, In, Intersect, Or, Subtract};
        let is_set = |expr: &Expr| matches!(expr.ty, Type::Set(_));
        match &expr.kind {
            _ if self.is_fixed(expr) => true,
            ExprKind::Variable(_) | ExprKind::Local(_) => true,
            ExprKind::Attribute { node, arguments, .. } => self.is_fixed(node) && self.are_fixed(arguments),
            ExprKind::Call(_, arguments) => self.are_fixed(arguments),
            ExprKind::Convert(inner) => !expr.ty.has_range() && self.is_monotone(inner),
            ExprKind::If(condition, then, otherwise) => {
                self.is_fixed(condition) && self.is_monotone(then) && self.is_monotone(otherwise)
            }
            ExprKind::Match(scrutinee, arms) => {
                let is_fixed = self.is_fixed(scrutinee);
                self.is_monotone(scrutinee)
                    && arms.iter().all(|arm| {
                        (is_fixed || self.binds_whole(&arm.pattern))
                            && arm.guard.iter().all(|guard| self.is_fixed(guard))
                            && self.is_monotone(&arm.body)
                    })
            }
            ExprKind::Binary(op, left, right) => match op {
                And | Or | Coalesce => self.is_monotone(left) && self.is_monotone(right),
                Add | Intersect => is_set(expr) && self.is_monotone(left) && self.is_monotone(right),
                Subtract => is_set(expr) && self.is_monotone(left) && self.is_fixed(right),
                Implies => self.is_fixed(left) && self.is_monotone(right),
                In => is_set(right) && self.is_fixed(left) && self.is_monotone(right),
                _ => false,
            },
            ExprKind::Not(inner) => match &inner.kind {
                ExprKind::Builtin { op: Builtin::IsEmpty, arguments, .. } => {
                    is_set(&arguments[0]) && self.is_monotone(&arguments[0])
                }
                _ => false,
            },
            ExprKind::Builtin { op, arguments, closures } => match op {
                Builtin::Union | Builtin::Any | Builtin::All => {
                    self.are_fixed(arguments) && self.is_monotone(&closures[0].body)
                }
                Builtin::Insert | Builtin::Remove => {
                    is_set(expr) && self.is_monotone(&arguments[0]) && self.is_fixed(&arguments[1])
                }
                Builtin::IsSubset => self.is_fixed(&arguments[0]) && self.is_monotone(&arguments[1]),
                Builtin::Unwrap => self.is_monotone(&arguments[0]),
                _ => false,
            },
            _ => false,
        }
    }

    fn are_fixed(&self, exprs: &[Expr]) -> bool {
        exprs.iter().all(|expr| self.is_fixed(expr))
    }

    /// Whether a pattern asks at most if a circular value is `none`, which no iteration changes.
    fn binds_whole(&mut self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Bind(variable) => self.circular.push(*variable),
            Pattern::Some(inner) => return self.binds_whole(inner),
            Pattern::Wildcard | Pattern::None => {}
            _ => return false,
        }
        true
    }
}

//! Searches of a child list that an index can narrow, although the author wrote none.
//!
//! `defs.find(|def| def.name.text == name)` compares a *key*, which depends on the item alone, with something
//! that does not depend on it. The closure is false for every item whose key is another. So a host may index the
//! list by that key, and offer only the *candidates*: the items with the wanted key, and those whose key cannot be
//! evaluated. The closure then runs on those as it would have, so it meets the same faults.

use ascribe_grammar::model::{BinaryOp, Builtin, Closure, Expr, ExprKind, Type};

/// The first test of a closure.
pub(crate) struct Search<'a> {
    /// The operation that would make the index.
    pub(crate) op: Builtin,
    pub(crate) key: &'a Expr,
    pub(crate) wanted: &'a Expr,
}

impl Search<'_> {
    pub(crate) fn of(op: Builtin, closure: &Closure) -> Option<Search<'_>> {
        if !matches!(op, Builtin::Find | Builtin::FindLast | Builtin::Any | Builtin::Filter | Builtin::Count)
        {
            return None;
        }
        let mut test = &closure.body;
        while let ExprKind::Binary(BinaryOp::And, first, _) = &test.kind {
            test = first;
        }
        let is_wanted = |expr: &Expr| is_at_hand(expr, closure) && is_simple(&expr.ty);
        match &test.kind {
            ExprKind::Binary(BinaryOp::Equal, key, wanted)
            | ExprKind::Binary(BinaryOp::Equal, wanted, key)
                if is_wanted(wanted) =>
            {
                Some(Search { op: Builtin::IndexBy, key, wanted })
            }
            ExprKind::Binary(BinaryOp::In, wanted, key)
                if is_wanted(wanted) && matches!(key.ty, Type::Set(_) | Type::List(_)) =>
            {
                Some(Search { op: Builtin::IndexByEach, key, wanted })
            }
            _ => None,
        }
    }
}

fn is_simple(ty: &Type) -> bool {
    match ty {
        Type::Option(inner) => is_simple(inner),
        _ => matches!(ty, Type::Str | Type::Int | Type::Range(..)),
    }
}

/// Whether an expression can be evaluated before the search: it uses neither the item nor any attribute.
fn is_at_hand(expr: &Expr, closure: &Closure) -> bool {
    let mut is_at_hand = true;
    expr.walk(&mut |part| {
        is_at_hand &= match &part.kind {
            ExprKind::Variable(variable) => !closure.parameters.contains(variable),
            ExprKind::Builtin { op, .. } => matches!(op, Builtin::Text | Builtin::Lower | Builtin::Upper),
            ExprKind::Child { .. } => part.ty == Type::Token,
            kind => matches!(kind, ExprKind::This | ExprKind::Field(..) | ExprKind::Convert(_)),
        };
    });
    is_at_hand
}

//! Finds the `let`s that are cheaper to evaluate wherever they are read than to keep an instance for.
//!
//! Such a `let` takes constant time, and has a bounded number of readers. Otherwise an edit that leaves its
//! value as it is would run all of them (`a_let_with_many_readers_still_shields_them`). It is also on no
//! cycle, whose message would have to name it.

use crate::dependencies::{Graph, Vertex, reached};
use ascribe_grammar::model::{
    BinaryOp, Builtin, Expr, ExprKind, LocalId, Model, Production, ProductionId, Type,
};
use rustc_hash::FxHashSet;

/// The most expressions in such a `let`, with those of the others that it reads.
const LARGEST: usize = 48;

/// By production and `let`.
pub(crate) fn find(model: &Model, graph: &Graph<'_>) -> Vec<Vec<bool>> {
    let read_by_trees = reached(&graph.reads, Vertex::Trees);
    let is_on_cycle = |vertex: Vertex| {
        let readers = reached(&graph.readers, vertex);
        read_by_trees.contains(&vertex)
            || graph.reads.get(&vertex).into_iter().flatten().any(|it| readers.contains(it))
    };
    let of_production = |(id, production): (ProductionId, &Production)| {
        let read_often = read_often(model, production);
        let is_inlined = |local: LocalId| {
            let mut room = LARGEST;
            !read_often.contains(&local)
                && is_cheap(production, &production.locals[local].body.expr, &mut room)
                && !is_on_cycle(Vertex::Local(id, local))
        };
        (0..production.locals.len()).map(is_inlined).collect()
    };
    model.productions.iter().enumerate().map(of_production).collect()
}

/// The `let`s that are read for each item, element or argument.
fn read_often(model: &Model, production: &Production) -> FxHashSet<LocalId> {
    let mut repeated: Vec<&Expr> = Vec::new();
    let mut once: Vec<&Expr> = production.locals.iter().map(|it| &it.body.expr).collect();
    for it in &production.equations {
        let is_repeated = it.binds_item || !model.attributes[it.attribute].parameters.is_empty();
        if is_repeated { &mut repeated } else { &mut once }.push(&it.body.expr);
    }
    for it in &production.contributions {
        if it.over.is_some() { &mut repeated } else { &mut once }.extend(it.exprs());
    }
    for it in &production.checks {
        if it.over.is_some() { &mut repeated } else { &mut once }.extend(it.exprs());
    }
    for root in once {
        root.walk(&mut |expr| {
            if let ExprKind::Builtin { closures, .. } = &expr.kind {
                repeated.extend(closures.iter().map(|it| &it.body));
            }
        });
    }
    let mut locals = FxHashSet::default();
    for root in repeated {
        root.walk(&mut |expr| {
            if let ExprKind::Local(local) = expr.kind {
                locals.insert(local);
            }
        });
    }
    locals
}

/// Takes one from `room` for each expression.
fn is_cheap(production: &Production, expr: &Expr, room: &mut usize) -> bool {
    use BinaryOp::{And, Coalesce, Equal, Implies, In, NotEqual, Or};
    let Some(less) = room.checked_sub(1) else { return false };
    *room = less;
    let mut is_quick = match &expr.kind {
        ExprKind::None | ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Str(_) => true,
        ExprKind::Variable(_) | ExprKind::This | ExprKind::Root | ExprKind::Field(..) => true,
        ExprKind::Attribute { .. } => true,
        ExprKind::Child { .. } => !is_list(&expr.ty),
        ExprKind::Not(_) | ExprKind::If(..) | ExprKind::Match(..) => true,
        ExprKind::List(_) | ExprKind::Set(_) => true,
        // One that is not cheap has an instance, and reading that is.
        ExprKind::Local(local) => {
            is_cheap(production, &production.locals[*local].body.expr, room) || *room > 0
        }
        ExprKind::Convert(_) => !expr.ty.has_range(),
        ExprKind::Binary(And | Or | Implies | Coalesce, ..) => true,
        ExprKind::Binary(Equal | NotEqual, left, right) => {
            is_small(&left.ty) || matches!(right.unconverted().kind, ExprKind::None)
        }
        ExprKind::Binary(In, _, collection) => matches!(collection.ty, Type::Set(_) | Type::Map(..)),
        // These do not make the list of children that they are given.
        ExprKind::Builtin { op: Builtin::Len | Builtin::IsEmpty | Builtin::Get, arguments, .. }
            if let ExprKind::Child { node, .. } = &arguments[0].kind =>
        {
            return [&**node].into_iter().chain(&arguments[1..]).all(|it| is_cheap(production, it, room));
        }
        ExprKind::Builtin { op: Builtin::Len, arguments, .. } => arguments[0].ty != Type::Str,
        ExprKind::Builtin { op, .. } => {
            matches!(op, Builtin::Text | Builtin::Known | Builtin::Unwrap | Builtin::IsEmpty | Builtin::Get)
        }
        _ => false,
    };
    expr.for_each_child(&mut |part| is_quick = is_quick && is_cheap(production, part, room));
    is_quick
}

fn is_list(ty: &Type) -> bool {
    match ty {
        Type::Option(inner) => is_list(inner),
        _ => matches!(ty, Type::List(_)),
    }
}

fn is_small(ty: &Type) -> bool {
    match ty {
        Type::Option(inner) => is_small(inner),
        _ => matches!(ty, Type::Bool | Type::Int | Type::Range(..) | Type::Str | Type::Node(_) | Type::Token),
    }
}

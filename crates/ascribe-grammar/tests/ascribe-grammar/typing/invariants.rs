//! What the model promises about its expressions, checked apart from the code that builds them.

use ascribe_grammar::model::{BinaryOp, Body, Expr, ExprKind, Model, Pattern, Type, Variable};

use crate::fixtures::{grammars, load_from_disk};
use crate::support::sound;

pub(super) fn assert_well_typed(model: &Model) {
    let body = |body: &Body, ty: &Type| {
        assert_eq!(&body.expr.ty, ty, "{}", model.source(body.expr.span));
        assert_expr(model, &body.variables, &body.expr);
    };
    for function in &model.functions {
        function.body.iter().for_each(|it| body(it, &function.result));
    }
    for production in &model.productions {
        production.locals.iter().for_each(|it| body(&it.body, &it.body.expr.ty));
        production.equations.iter().for_each(|it| body(&it.body, &model.attributes[it.attribute].ty));
        production.relations.iter().chain(&production.condition).for_each(|it| body(it, &Type::Bool));
        for check in &production.checks {
            check.exprs().for_each(|it| assert_expr(model, &check.variables, it));
        }
        for contribution in &production.contributions {
            contribution.exprs().for_each(|it| assert_expr(model, &contribution.variables, it));
        }
    }
}

fn assert_expr(model: &Model, variables: &[Variable], expr: &Expr) {
    expr.walk(&mut |it| {
        assert!(is_well_typed(model, variables, it), "ill-typed in `{}`: {it:#?}", model.source(it.span));
    });
}

fn have_types<'a>(exprs: &'a [Expr], types: impl IntoIterator<Item = &'a Type>) -> bool {
    exprs.iter().map(|it| &it.ty).eq(types)
}

/// Whether the direct parts have exactly the types that the expression needs.
fn is_well_typed(model: &Model, variables: &[Variable], expr: &Expr) -> bool {
    let ty = &expr.ty;
    match (&expr.kind, ty) {
        (ExprKind::None, _) => matches!(ty, Type::Option(inner) if !matches!(**inner, Type::Option(_))),
        (ExprKind::Variable(id), _) => variables[*id].ty == *ty,
        (ExprKind::Interpolate(parts), _) => parts.iter().all(|it| !model.holds_nodes(&it.ty)),
        (ExprKind::Child { node, production, .. }, _) => {
            let nonterminal = model.productions[*production].nonterminal;
            matches!(node.ty, Type::Node(it) if model.nonterminal_of(it) == Some(nonterminal))
        }
        (ExprKind::Attribute { node, attribute, arguments }, _) => {
            let attribute = &model.attributes[*attribute];
            let parameters = attribute.parameters.iter().map(|it| &it.ty);
            matches!(node.ty, Type::Node(_)) && attribute.ty == *ty && have_types(arguments, parameters)
        }
        (ExprKind::Call(id, arguments), _) => {
            let function = &model.functions[*id];
            function.result == *ty && have_types(arguments, function.parameters.iter().map(|it| &it.ty))
        }
        (ExprKind::Tuple(parts), Type::Tuple(types)) => have_types(parts, types),
        (ExprKind::Tuple(parts), Type::Record(id)) => {
            have_types(parts, model.records[*id].fields.iter().map(|it| &it.ty))
        }
        (ExprKind::Variant { id, variant, payload }, _) => {
            have_types(payload, &model.enums[*id].variants[*variant].payload)
        }
        (ExprKind::List(items), Type::List(item)) | (ExprKind::Set(items), Type::Set(item)) => {
            items.iter().all(|it| it.ty == **item)
        }
        (ExprKind::Map(entries), Type::Map(key, value)) => {
            entries.iter().all(|it| it.0.ty == **key && it.1.ty == **value)
        }
        (ExprKind::Tuple(_) | ExprKind::List(_) | ExprKind::Set(_) | ExprKind::Map(_), _) => false,
        (ExprKind::Binary(BinaryOp::Coalesce, left, right), _) => {
            matches!(left.ty, Type::Option(_)) && right.ty == *ty
        }
        (ExprKind::Binary(op, left, right), _) => {
            matches!(op, BinaryOp::In | BinaryOp::Power) || left.ty == right.ty
        }
        (ExprKind::If(condition, then, otherwise), _) => {
            condition.ty == Type::Bool && then.ty == *ty && otherwise.ty == *ty
        }
        (ExprKind::Match(value, arms), _) => arms
            .iter()
            .all(|arm| arm.body.ty == *ty && fits_pattern(model, variables, &arm.pattern, &value.ty)),
        (ExprKind::Convert(inner), _) => inner.ty != *ty,
        _ => true,
    }
}

fn fits_pattern(model: &Model, variables: &[Variable], pattern: &Pattern, ty: &Type) -> bool {
    let fits = |pattern, ty| fits_pattern(model, variables, pattern, ty);
    match (pattern, ty) {
        (Pattern::Bind(id), _) => variables[*id].ty == *ty,
        (Pattern::Or(choices), _) => choices.iter().all(|it| fits(it, ty)),
        (Pattern::Some(inner), Type::Option(ty)) => fits(inner, ty),
        (Pattern::Tuple(parts), Type::Tuple(types)) => parts.iter().zip(types).all(|(it, ty)| fits(it, ty)),
        (Pattern::Variant { variant, payload, .. }, Type::Enum(id)) => {
            payload.iter().zip(&model.enums[*id].variants[*variant].payload).all(|(it, ty)| fits(it, ty))
        }
        (Pattern::Wildcard, _)
        | (Pattern::None, Type::Option(_))
        | (Pattern::Bool(_), Type::Bool)
        | (Pattern::Int(_), Type::Int | Type::Range(..))
        | (Pattern::Str(_), Type::Str)
        | (Pattern::Node(..), Type::Node(_)) => true,
        _ => false,
    }
}

#[test]
fn the_fixtures_are_well_typed() {
    for (path, text) in grammars() {
        assert_well_typed(&sound(load_from_disk(&path, &text)).model);
    }
}

//! Checks a production's `let`s in an order in which their types can be inferred.

use super::{Context, Findings, Names, Typer, resolve_type};
use crate::TokenClass;
use crate::ast::expr as ast;
use crate::model::{Local, Model, ProductionId, Span, Type};

/// `let name: ty = value;` in a production's block.
pub(crate) struct Let<'a> {
    pub(crate) name: &'a ast::Name,
    pub(crate) ty: Option<&'a ast::TypeExpr>,
    pub(crate) value: &'a ast::Expr,
    pub(crate) extent: Span,
}

/// What a reader of a `let` needs to know.
pub(super) struct Signature {
    pub(super) name: String,
    pub(super) span: Span,
    /// `None` until it is inferred.
    pub(super) ty: Option<Type>,
}

impl From<&Local> for Signature {
    fn from(local: &Local) -> Self {
        Self { name: local.name.clone(), span: local.span, ty: Some(local.body.expr.ty.clone()) }
    }
}

/// The `let`s in the order given. They may read each other in any order.
pub(crate) fn check_locals(
    model: &Model,
    names: &Names,
    findings: &mut Findings,
    production: ProductionId,
    lets: &[Let<'_>],
) -> Vec<Local> {
    let signature = |it: &Let<'_>| Signature {
        name: it.name.text.clone(),
        span: it.name.span,
        ty: it.ty.map(|ty| resolve_type(model, names, findings, ty)),
    };
    let mut signatures: Vec<Signature> = lets.iter().map(signature).collect();
    let mut locals: Vec<Option<Local>> = vec![None; lets.len()];
    // A body that reads a `let` of unknown type is set aside on the stack and checked again after it.
    for first in 0..lets.len() {
        let mut stack = vec![first];
        while let Some(&id) = stack.last().filter(|id| locals[**id].is_none()) {
            let Let { name, ty, value, extent } = lets[id];
            let declared = ty.and(signatures[id].ty.clone());
            let mark = findings.mark();
            let mut typer = Typer::new(model, names, findings, Context::Production(production));
            typer.locals = signatures;
            let expr = match &declared {
                Some(ty) => typer.check(value, ty),
                None => typer.infer(value),
            };
            let description = format!("let {}: {}", name.text, model.type_name(&expr.ty));
            typer.mention(name.span, TokenClass::Variable, Some(name.span), description);
            signatures = std::mem::take(&mut typer.locals);
            let (awaited, body) = (typer.awaited, typer.finish(expr));
            let Some((awaited, span)) = awaited else {
                signatures[id].ty.get_or_insert_with(|| body.expr.ty.clone());
                locals[id] = Some(Local { name: name.text.clone(), span: name.span, extent, body });
                stack.pop();
                continue;
            };
            findings.rewind(mark);
            if stack.contains(&awaited) {
                let name = &lets[awaited].name.text;
                let problem =
                    findings.error("type-cycle", span, format!("the type of `{name}` depends on itself"));
                problem.notes.push(format!("give it a type: `let {name}: TYPE = ...;`"));
                signatures[awaited].ty = Some(Type::Never);
            } else {
                stack.push(awaited);
            }
        }
    }
    locals.into_iter().flatten().collect()
}

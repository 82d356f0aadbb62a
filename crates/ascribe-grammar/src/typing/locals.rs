//! Checks a production's `let`s in an order in which their types can be inferred.
//!
//! A `let` with parameters is a private attribute of its production, and so is memoised for each list of arguments.

use super::expressions::typed;
use super::report::poison;
use super::{Context, Findings, Names, Typer, resolve_type};
use crate::TokenClass;
use crate::ast;
use crate::ast::expr::{Argument, Name};
use crate::model::{AttributeId, Expr, ExprKind, Local, LocalId, Model, ProductionId, Span, Type, Variable};

/// A `let` in a production's block.
pub(crate) struct Let<'a> {
    pub(crate) written: &'a ast::Let,
    pub(crate) extent: Span,
    /// If it has parameters.
    pub(crate) attribute: Option<AttributeId>,
}

/// What a reader of a `let` needs to know.
pub(super) struct Signature {
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) storage: Storage,
    /// `None` until it is inferred.
    pub(super) ty: Option<Type>,
}

#[derive(Clone, Copy)]
pub(super) enum Storage {
    Local(LocalId),
    Attribute(AttributeId),
}

/// Those of a production whose `let`s have been checked.
pub(super) fn signatures(model: &Model, names: &Names, production: ProductionId) -> Vec<Signature> {
    let signature = |name: &str, span, storage, ty: &Type| Signature {
        name: name.into(),
        span,
        storage,
        ty: Some(ty.clone()),
    };
    let locals = model.productions[production].locals.iter().enumerate();
    let plain = locals.map(|(id, it)| signature(&it.name, it.span, Storage::Local(id), &it.body.expr.ty));
    let others = names.let_attributes.get(&production).into_iter().flatten().map(|&id| {
        let declared = &model.attributes[id];
        signature(&declared.name, declared.span, Storage::Attribute(id), &declared.ty)
    });
    plain.chain(others).collect()
}

/// The `let`s in the order given. They may read each other in any order.
pub(crate) fn check_locals(
    model: &Model,
    names: &Names,
    findings: &mut Findings,
    production: ProductionId,
    lets: &[Let<'_>],
) -> Vec<Local> {
    let (mut signatures, mut plain) = (Vec::new(), 0);
    for Let { written: ast::Let { name, ty, .. }, attribute, .. } in lets {
        let storage = attribute.map_or(Storage::Local(plain), Storage::Attribute);
        plain += usize::from(attribute.is_none());
        let ty = ty.as_ref().map(|ty| resolve_type(model, names, findings, ty));
        signatures.push(Signature { name: name.text.clone(), span: name.span, storage, ty });
        findings.narrower.remove(&name.span);
    }
    let mut locals: Vec<Option<Local>> = vec![None; lets.len()];
    // A body that reads a `let` of unknown type is set aside on the stack and checked again after it.
    for first in 0..lets.len() {
        let mut stack = vec![first];
        while let Some(&id) = stack.last().filter(|id| locals[**id].is_none()) {
            let Let { written: ast::Let { name, parameters, ty, value }, extent, attribute } = lets[id];
            let declared = ty.as_ref().and(signatures[id].ty.clone());
            let mark = findings.mark();
            let mut typer = Typer::new(model, names, findings, Context::Production(production));
            typer.locals = signatures;
            let variables = attribute.map_or(&[][..], |it| &model.attributes[it].parameters);
            for (parameter, variable) in parameters.iter().zip(variables) {
                typer.declare(&parameter.name, variable.ty.clone());
            }
            let expr = match &declared {
                Some(ty) => typer.check(value, ty),
                // No released grammar has parameters here, so the narrowest type can be taken at once.
                None if attribute.is_some() => typer.infer_narrowest(value),
                None => typer.infer_bound(value, name),
            };
            let description = typer.describe_let(&name.text, variables, &expr.ty);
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
                let name = &lets[awaited].written.name.text;
                let problem =
                    findings.error("type-cycle", span, format!("the type of `{name}` depends on itself"));
                let parameters = if lets[awaited].attribute.is_some() { "(...)" } else { "" };
                problem.notes.push(format!("give it a type: `let {name}{parameters}: TYPE = ...;`"));
                signatures[awaited].ty = Some(Type::Never);
            } else {
                stack.push(awaited);
            }
        }
    }
    locals.into_iter().flatten().collect()
}

impl Typer<'_> {
    fn describe_let(&self, name: &str, parameters: &[Variable], ty: &Type) -> String {
        let parameters =
            if parameters.is_empty() { String::new() } else { self.model.parameter_list(parameters) };
        format!("let {name}{parameters}: {}", self.model.type_name(ty))
    }

    /// Reads one of [`Typer::locals`].
    pub(super) fn local(&mut self, number: usize, name: &Name, arguments: &[Argument], span: Span) -> Expr {
        let Signature { span: definition, storage, ref ty, .. } = self.locals[number];
        let Some(ty) = ty.clone() else {
            self.awaited.get_or_insert((number, name.span));
            return poison(span);
        };
        let (kind, parameters) = match storage {
            Storage::Local(id) => (ExprKind::Local(id), &[][..]),
            Storage::Attribute(attribute) => {
                let parameters = &self.model.attributes[attribute].parameters[..];
                let arguments = self.arguments_for(name, arguments, parameters);
                let node = Box::new(self.this_or_root("self", name.span));
                (ExprKind::Attribute { node, attribute, arguments }, parameters)
            }
        };
        let description = self.describe_let(&name.text, parameters, &ty);
        self.mention(name.span, TokenClass::Variable, Some(definition), description);
        typed(kind, ty, span)
    }
}

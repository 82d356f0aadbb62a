//! Types a call of a generic function, and asks for the instance that it needs.
//!
//! The model has no type parameters. Each list of types that a function is called with gets an ordinary function
//! of its own, which `check/generics.rs` makes, so nothing after the checker knows of generics.

use super::Typer;
use super::convert::{is_open, required};
use super::expressions::typed;
use super::report::poison;
use crate::ast::expr::{Argument, Name};
use crate::model::{Expr, ExprKind, Function, FunctionId, RecordId, Span, Type};
use crate::{TokenClass, limits};

/// Until the instances have been made, a call names one by its number plus this.
pub(crate) const FIRST_INSTANCE: FunctionId = usize::MAX / 2;

pub(crate) struct Generic {
    /// Without a body. Its types mention the parameters.
    pub(crate) signature: Function,
    /// Each is a record without fields: a type of its own that can be compared, sorted and shown, and no more.
    pub(crate) parameters: Vec<RecordId>,
    pub(crate) description: String,
}

#[derive(Clone)]
pub(crate) struct Instance {
    /// An index into [`super::Names::generics`].
    pub(crate) generic: usize,
    /// One for each type parameter.
    pub(crate) types: Vec<Type>,
    /// The first call.
    pub(crate) span: Span,
}

impl Generic {
    fn position(&self, ty: &Type) -> Option<usize> {
        self.parameters.iter().position(|id| *ty == Type::Record(*id))
    }

    /// A type of the signature, with `types` in place of the parameters.
    pub(crate) fn substitute(&self, ty: &Type, types: &[Type]) -> Type {
        let inner = |ty| self.substitute(ty, types);
        match ty {
            _ if let Some(at) = self.position(ty) => types[at].clone(),
            Type::Option(content) => inner(content).optional(),
            Type::List(item) => inner(item).list(),
            Type::Set(item) => inner(item).set(),
            Type::Map(key, value) => inner(key).map_to(inner(value)),
            Type::Index(key, items) => Type::Index(Box::new(inner(key)), *items),
            Type::Tuple(parts) => Type::Tuple(parts.iter().map(inner).collect()),
            _ => ty.clone(),
        }
    }

    /// Visits each parameter in a type of the signature, with what stands in its place in `found`.
    fn match_up(&self, declared: &Type, found: &Type, visit: &mut dyn FnMut(usize, &Type)) {
        match (declared, required(found)) {
            _ if let Some(at) = self.position(declared) => visit(at, found),
            (Type::Option(declared), found) => self.match_up(declared, found, visit),
            (Type::List(declared), Type::List(found))
            | (Type::Set(declared), Type::Set(found))
            | (Type::Index(declared, _), Type::Index(found, _)) => self.match_up(declared, found, visit),
            (Type::Map(key, value), Type::Map(found_key, found_value)) => {
                self.match_up(key, found_key, visit);
                self.match_up(value, found_value, visit);
            }
            (Type::Tuple(declared), Type::Tuple(found)) => {
                declared
                    .iter()
                    .zip(found)
                    .for_each(|(declared, found)| self.match_up(declared, found, visit));
            }
            _ => {}
        }
    }
}

impl Typer<'_> {
    /// Each type parameter becomes the narrowest type that fits all arguments. What they leave open, as `[]` does,
    /// comes from the hint.
    pub(super) fn generic_call(
        &mut self,
        number: usize,
        name: &Name,
        arguments: &[Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let (model, generic) = (self.model, &self.names.generics[number]);
        let Function { parameters, result, span: definition, .. } = &generic.signature;
        self.mention(name.span, TokenClass::Function, Some(*definition), generic.description.clone());
        if !self.expect_arguments(name, arguments, parameters.len()) {
            return poison(span);
        }
        let widen = |ty: &mut Type, other: &Type| *ty = model.join(ty, other).unwrap_or_else(|| ty.clone());
        let mut hinted = vec![Type::Never; generic.parameters.len()];
        let mut types = hinted.clone();
        hint.inspect(|hint| generic.match_up(result, hint, &mut |at, ty| widen(&mut hinted[at], ty)));
        let mut order: Vec<usize> = (0..arguments.len()).collect();
        order.sort_by_cached_key(|at| self.needs_hint(&arguments[*at].value));
        let mut values = vec![poison(span); arguments.len()];
        for at in order {
            let best = types.iter().zip(&hinted).map(|(ty, hinted)| if is_open(ty) { hinted } else { ty });
            let wanted = generic.substitute(&parameters[at].ty, &best.cloned().collect::<Vec<_>>());
            let value = self.infer_towards(&arguments[at].value, Some(&wanted));
            values[at] = self.narrowed(&value).unwrap_or(value);
            generic.match_up(&parameters[at].ty, &values[at].ty, &mut |at, ty| widen(&mut types[at], ty));
        }
        for (ty, hinted) in types.iter_mut().zip(&hinted).filter(|it| is_open(it.0)) {
            widen(ty, hinted);
        }
        let mark = self.findings.mark();
        for (value, parameter) in values.iter_mut().zip(parameters) {
            let wanted = generic.substitute(&parameter.ty, &types);
            let found = self.present(value.clone());
            if is_open(&wanted) && !model.fits(&found.ty, &wanted) {
                self.mismatch(&found, &model.type_name(&parameter.ty));
            } else {
                *value = self.convert(std::mem::replace(value, poison(span)), &wanted);
            }
        }
        if self.findings.failed_since(mark) {
            return poison(span);
        }
        let ty = generic.substitute(result, &types);
        match self.instance(Instance { generic: number, types, span }) {
            Some(id) => typed(ExprKind::Call(id, values), ty, span),
            None => poison(span),
        }
    }

    fn instance(&mut self, wanted: Instance) -> Option<FunctionId> {
        let instances = &mut self.findings.instances;
        let known = instances.iter().position(|it| it.generic == wanted.generic && it.types == wanted.types);
        if known.is_none() && instances.len() == limits::INSTANCES {
            let message =
                format!("the generic functions need more than the limit of {} instances", limits::INSTANCES);
            self.fail("limit", wanted.span, message);
            return None;
        }
        let number = known.unwrap_or_else(|| {
            instances.push(wanted);
            instances.len() - 1
        });
        Some(FIRST_INSTANCE + number)
    }
}

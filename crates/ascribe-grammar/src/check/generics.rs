//! Generic functions: each is checked once as it is written, and again for each list of types that it is called with.
//!
//! The first check finds the mistakes in the body, whether or not anything calls it. An instance can then fail only
//! because of its types, as a sort of nodes does, and that is reported at the call
//! (`a_generic_function_blames_the_body_or_the_call`).

use super::Checker;
use crate::model::{Expr, ExprKind, Function, FunctionId, Record, Type, Variable};
use crate::typing::{Callee, FIRST_INSTANCE, Generic};
use crate::{TokenClass, ast};

impl Checker<'_> {
    pub(super) fn declare_generic(&mut self, written: &ast::Function) -> Callee {
        self.expect_distinct("type parameter", &written.type_parameters);
        let mut parameters = Vec::new();
        for name in &written.type_parameters {
            self.is_free_type_name(name);
            self.mention(name.span, TokenClass::Type, name.span, format!("type parameter {}", name.text));
            parameters.push(self.model.records.len());
            self.model.records.push(Record { name: name.text.clone(), span: name.span, fields: Vec::new() });
        }
        let types: Vec<_> = parameters.iter().copied().map(Type::Record).collect();
        self.names.type_parameters.extend(&parameters);
        let signature = self.with_types(written, &types, |it| it.signature(written));
        let names: Vec<_> = written.type_parameters.iter().map(|it| it.text.as_str()).collect();
        let description = format!(
            "fn {}<{}>{}: {}",
            signature.name,
            names.join(", "),
            self.model.parameter_list(&signature.parameters),
            self.model.type_name(&signature.result)
        );
        self.mention(signature.span, TokenClass::Function, signature.span, description.clone());
        self.names.generics.push(Generic { signature, parameters, description });
        Callee::Generic(self.names.generics.len() - 1)
    }

    /// Checks something while the type parameters of a function stand for these types.
    fn with_types<T>(
        &mut self,
        written: &ast::Function,
        types: &[Type],
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut hidden = Vec::new();
        for (name, ty) in written.type_parameters.iter().zip(types) {
            hidden.push((&name.text, self.names.types.insert(name.text.clone(), (ty.clone(), name.span))));
        }
        let checked = check(self);
        for (name, declared) in hidden.into_iter().rev() {
            match declared {
                Some(declared) => self.names.types.insert(name.clone(), declared),
                None => self.names.types.remove(name),
            };
        }
        checked
    }

    /// Comes before all other bodies, since it forgets the instances that have been asked for.
    pub(super) fn check_generics(&mut self) {
        let generics = self.items.functions.iter().filter(|it| !it.type_parameters.is_empty());
        for (number, written) in generics.enumerate() {
            let Generic { signature, parameters, .. } = &self.names.generics[number];
            let (signature, mark) = (signature.clone(), self.findings.mark());
            let types: Vec<_> = parameters.iter().copied().map(Type::Record).collect();
            self.with_types(written, &types, |it| it.function_body(written, &signature));
            self.generics.push((!self.findings.failed_since(mark)).then_some(written));
            self.findings.instances.clear();
        }
    }

    /// Comes after all other bodies. An instance may ask for further ones.
    pub(super) fn instantiate_generics(&mut self) {
        let first = self.model.functions.len();
        while let Some(instance) = self.findings.instances.get(self.model.functions.len() - first).cloned() {
            let (generic, types) = (&self.names.generics[instance.generic], &instance.types);
            let typed =
                |it: &Variable| Variable { name: it.name.clone(), ty: generic.substitute(&it.ty, types) };
            let mut function = Function {
                parameters: generic.signature.parameters.iter().map(typed).collect(),
                result: generic.substitute(&generic.signature.result, types),
                ..generic.signature.clone()
            };
            if let Some(written) = self.generics[instance.generic] {
                let mark = self.findings.mark();
                function.body = self.with_types(written, types, |it| it.function_body(written, &function));
                if let Some(cause) = self.findings.withdraw(&self.model, mark) {
                    let message = if cause.code == "limit" {
                        self.generics[instance.generic] = None;
                        format!("`{}` calls itself with ever new types: {}", function.name, cause.message)
                    } else {
                        format!("`{}` cannot be used with {}", function.name, self.assignment(written, types))
                    };
                    self.error(cause.code, instance.span, message).related.push((cause.span, cause.message));
                }
            }
            self.model.functions.push(function);
        }
        if self.model.functions.len() > first {
            self.model.for_each_root_mut(&mut |_, expr| renumber_calls(expr, first));
        }
    }

    /// `K = Str, V = Int`.
    fn assignment(&self, written: &ast::Function, types: &[Type]) -> String {
        let pairs = written.type_parameters.iter().zip(types);
        let pairs: Vec<_> =
            pairs.map(|(name, ty)| format!("{} = {}", name.text, self.model.type_name(ty))).collect();
        pairs.join(", ")
    }
}

fn renumber_calls(expr: &mut Expr, first: FunctionId) {
    if let ExprKind::Call(id, _) = &mut expr.kind
        && *id >= FIRST_INSTANCE
    {
        *id = *id - FIRST_INSTANCE + first;
    }
    expr.for_each_child_mut(&mut |part| renumber_calls(part, first));
}

//! Functions, constants and inverses.

use super::{Checker, bind};
use crate::model::{Body, Function, FunctionId, Variable};
use crate::scopes::ambiguity;
use crate::typing::{Callee, Context, counted, suggestion};
use crate::{TokenClass, ast};

impl Checker<'_> {
    /// The functions that are not generic get their ids in the order of the text.
    pub(super) fn declare_functions(&mut self) {
        for written in &self.items.functions {
            let ast::expr::Name { text: name, span } = &written.name;
            let callee = if written.type_parameters.is_empty() {
                self.declare_function(written)
            } else {
                self.declare_generic(written)
            };
            match self.names.scopes.clash(&self.names.functions, name, *span) {
                Some(first) if name != "_" => self.duplicate(&format!("the function `{name}`"), *span, first),
                Some(_) => {}
                None => self.names.functions.entry(name.clone()).or_default().push((*span, callee)),
            }
        }
        for &(span, callee) in self.names.functions.values().filter(|it| it.len() > 1).flatten() {
            let function = match callee {
                Callee::Function(id) => &mut self.model.functions[id],
                Callee::Generic(number) => &mut self.names.generics[number].signature,
            };
            function.name = self.names.scopes.qualified(&function.name, span);
        }
    }

    fn declare_function(&mut self, written: &ast::Function) -> Callee {
        let (function, id) = (self.signature(written), self.model.functions.len());
        let (class, description) = self.model.spell_function(&function, written.constant);
        self.mention(function.span, class, function.span, description);
        self.names.constants.extend(written.constant.then_some(id));
        self.model.functions.push(function);
        Callee::Function(id)
    }

    /// The function without its body.
    pub(super) fn signature(&mut self, written: &ast::Function) -> Function {
        let (parameters, result) =
            (self.variables("parameter", &written.parameters), self.resolve(&written.result));
        let (name, span, extent) = (written.name.text.clone(), written.name.span, written.extent);
        Function { name, span, extent, parameters, result, body: None, inverses: Vec::new() }
    }

    pub(super) fn function_body(&mut self, written: &ast::Function, signature: &Function) -> Option<Body> {
        let parameters = bind(written.parameters.iter().map(|it| &it.name), &signature.parameters);
        Some(self.body(Context::Function, &parameters, written.body.as_ref()?, &signature.result))
    }

    pub(super) fn check_functions(&mut self) {
        self.check_generics();
        for (id, written) in
            self.items.functions.iter().filter(|it| it.type_parameters.is_empty()).enumerate()
        {
            self.model.functions[id].body = self.function_body(written, &self.model.functions[id].clone());
        }
        for inverse in &self.items.inverses {
            if let Some((function, position)) = self.inverted(inverse) {
                self.check_inverse(inverse, function, position);
            }
        }
    }

    /// The function that an inverse is for.
    fn inverted_function(&mut self, name: &ast::expr::Name) -> Option<FunctionId> {
        match self.names.functions_named(name)[..] {
            [Callee::Function(id)] => return Some(id),
            [Callee::Generic(_)] => {
                _ = self.error("inverse", name.span, "a generic function cannot have an inverse")
            }
            [] => {
                let hint = suggestion(&name.text, self.names.functions.keys().map(String::as_str));
                self.unknown("unknown-function", name, format!("unknown function `{}`", name.text), hint);
            }
            ref several => {
                let names = several.iter().map(|it| self.names.signature(&self.model, *it).name.as_str());
                let message = ambiguity(name, names);
                self.error("ambiguous", name.span, message);
            }
        }
        None
    }

    /// The function and the number of the parameter that an inverse is for.
    fn inverted(&mut self, inverse: &ast::Inverse) -> Option<(FunctionId, usize)> {
        let ast::Inverse { function: name, parameter, .. } = inverse;
        let id = self.inverted_function(name)?;
        let function = &self.model.functions[id];
        let Some(position) = function.parameters.iter().position(|it| it.name == parameter.text) else {
            let hint = suggestion(&parameter.text, function.parameters.iter().map(|it| it.name.as_str()));
            let message = format!("`{}` has no parameter `{}`", name.text, parameter.text);
            self.unknown("unknown-parameter", parameter, message, hint);
            return None;
        };
        if let Some((_, first)) = function.inverses.iter().find(|(inverted, _)| *inverted == position) {
            let first = &self.model.functions[*first];
            self.duplicate(&format!("the inverse `{}`", first.name), parameter.span, first.span);
            return None;
        }
        let description = format!("fn {}{}", name.text, self.model.parameter_list(&function.parameters));
        self.mention(name.span, TokenClass::Function, function.span, description);
        Some((id, position))
    }

    fn check_inverse(&mut self, inverse: &ast::Inverse, id: FunctionId, position: usize) {
        let name = format!("{}.{}", inverse.function.text, inverse.parameter.text);
        let (span, extent) = (inverse.parameter.span, inverse.extent);
        if inverse.variables.len() != position + 1 {
            let wanted = counted(position + 1, "parameter");
            let note = format!(
                "the legal results come first, then the parameters before `{}`",
                inverse.parameter.text
            );
            let message = format!("`{name}` takes {wanted}, found {}", inverse.variables.len());
            self.error("arity", span, message).notes.push(note);
            return;
        }
        self.expect_distinct("parameter", &inverse.variables);
        let function = &self.model.functions[id];
        let (legal, inverted) = (function.result.clone(), function.parameters[position].ty.clone());
        self.findings.require_key(&legal, span);
        self.findings.require_key(&inverted, span);
        let earlier = function.parameters[..position].iter().map(|it| it.ty.clone());
        let types = std::iter::once(legal.set()).chain(earlier);
        let parameters: Vec<_> = inverse
            .variables
            .iter()
            .zip(types)
            .map(|(name, ty)| Variable { name: name.text.clone(), ty })
            .collect();
        let result = inverted.set();
        let body = Some(self.body(
            Context::Function,
            &bind(&inverse.variables, &parameters),
            &inverse.body,
            &result,
        ));
        let inverse_id = self.model.functions.len();
        self.model.functions[id].inverses.push((position, inverse_id));
        self.model.functions.push(Function {
            name,
            span,
            extent,
            parameters,
            result,
            body,
            inverses: Vec::new(),
        });
    }
}

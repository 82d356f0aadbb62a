//! Declared types, functions, constants and inverses.

use super::{Checker, bind};
use crate::model::{Enum, Function, FunctionId, Record, Type, Variable, Variant};
use crate::typing::{self, Context, counted, suggestion};
use crate::{TokenClass, ast};

impl Checker<'_> {
    pub(super) fn declare_types(&mut self) {
        let items = self.items;
        let records: Vec<_> = items.records.iter().filter(|(name, _)| self.declare(name)).collect();
        for (id, (name, _)) in records.iter().enumerate() {
            self.name_type(name, Type::Record(id));
            self.mention(name.span, TokenClass::Type, name.span, format!("record {}", name.text));
            self.model.records.push(Record { name: name.text.clone(), span: name.span, fields: Vec::new() });
        }
        let enums: Vec<_> = items.enums.iter().filter(|it| self.declare(&it.name)).collect();
        for (id, ast::Enum { name, shared, .. }) in enums.iter().enumerate() {
            self.name_type(name, Type::Enum(id));
            self.mention(name.span, TokenClass::Type, name.span, format!("enum {}", name.text));
            let (name, span) = (name.text.clone(), name.span);
            self.model.enums.push(Enum { name, span, variants: Vec::new(), shared: *shared });
        }
        for name in &items.host_types {
            if self.declare(name) {
                self.name_type(name, Type::Host(self.model.host_types.len()));
                self.mention(name.span, TokenClass::Type, name.span, format!("extern type {}", name.text));
                self.model.host_types.push(name.text.clone());
            }
        }
        let aliases =
            items.aliases.iter().filter(|(name, _)| self.declare(name) && self.is_free_type_name(name));
        let aliases: Vec<_> = aliases.map(|(name, ty)| (name, ty)).collect();
        typing::define_aliases(&self.model, &mut self.names, &mut self.findings, &aliases);
        for (name, ty) in aliases {
            let description = format!("type {} = {}", name.text, self.model.source(ty.span));
            self.mention(name.span, TokenClass::Type, name.span, description);
        }
        for (id, (name, fields)) in records.iter().enumerate() {
            self.names.parts.extend((0..).zip(fields).map(|(at, field)| ((name.span, at), field.name.span)));
            self.model.records[id].fields = self.variables("field", fields);
        }
        for (id, written) in enums.iter().enumerate() {
            self.expect_distinct("variant", written.variants.iter().map(|(name, _)| name));
            if written.variants.is_empty() {
                self.error("invalid-type", written.name.span, "an enum needs at least one variant");
            }
            for (at, (name, payload)) in written.variants.iter().enumerate() {
                self.names.parts.insert((written.name.span, at), name.span);
                let payload = payload.iter().map(|it| self.resolve(it)).collect();
                self.model.enums[id].variants.push(Variant { name: name.text.clone(), payload });
            }
        }
    }

    /// Each written function gets the id of its position.
    pub(super) fn declare_functions(&mut self) {
        self.expect_distinct("function", self.items.functions.iter().map(|it| &it.name));
        for (id, written) in self.items.functions.iter().enumerate() {
            let (parameters, result) =
                (self.variables("parameter", &written.parameters), self.resolve(&written.result));
            let (name, span, extent) = (written.name.text.clone(), written.name.span, written.extent);
            let head = match written.constant {
                true => format!("const {name}"),
                false => format!("fn {name}{}", self.parameter_list(&parameters)),
            };
            let class = if written.constant { TokenClass::Constant } else { TokenClass::Function };
            self.mention(span, class, span, format!("{head}: {}", self.model.type_name(&result)));
            self.names.functions.entry(name.clone()).or_insert(id);
            self.names.constants.extend(written.constant.then_some(id));
            self.model.functions.push(Function {
                name,
                span,
                extent,
                parameters,
                result,
                body: None,
                inverses: Vec::new(),
            });
        }
    }

    pub(super) fn check_functions(&mut self) {
        for (id, written) in self.items.functions.iter().enumerate() {
            let Some(value) = &written.body else { continue };
            let function = &self.model.functions[id];
            let parameters = bind(written.parameters.iter().map(|it| &it.name), &function.parameters);
            let result = function.result.clone();
            self.model.functions[id].body = Some(self.body(Context::Function, &parameters, value, &result));
        }
        for inverse in &self.items.inverses {
            if let Some((function, position)) = self.inverted(inverse) {
                self.check_inverse(inverse, function, position);
            }
        }
    }

    /// The function and the number of the parameter that an inverse is for.
    fn inverted(&mut self, inverse: &ast::Inverse) -> Option<(FunctionId, usize)> {
        let ast::Inverse { function: name, parameter, .. } = inverse;
        let Some(&id) = self.names.functions.get(&name.text) else {
            let hint = suggestion(&name.text, self.names.functions.keys().map(String::as_str));
            self.unknown("unknown-function", name, format!("unknown function `{}`", name.text), hint);
            return None;
        };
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
        let description = format!("fn {}{}", name.text, self.parameter_list(&function.parameters));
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

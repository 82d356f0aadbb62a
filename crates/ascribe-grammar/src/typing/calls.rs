//! Types calls and what looks like them: functions, variants, records and built trees.

use super::builtins::function_named;
use super::convert::required;
use super::expressions::{none, typed};
use super::locals::{Signature, Storage};
use super::report::{counted, poison, suggestion};
use super::{Callee, Typer};
use crate::TokenClass;
use crate::ast::expr::{self as ast, Argument, Name};
use crate::model::{
    Child, EnumId, Expr, ExprKind, Multiplicity, NodeType, ProductionId, Span, Type, Variable,
};
use crate::scopes::ambiguity;

impl Typer<'_> {
    /// `name(arguments)`.
    pub(super) fn call(
        &mut self,
        name: &Name,
        arguments: &[Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let (model, text) = (self.model, name.text.as_str());
        if let Some(call) = self.local_call(name, arguments, span) {
            return call;
        }
        let attribute = self.own_node().and_then(|node| self.attribute_on(node, name));
        let functions = self.names.functions_named(name);
        let built_in = function_named(text);
        if let Some(id) = attribute
            && (!model.attributes[id].parameters.is_empty() || (functions.is_empty() && built_in.is_none()))
        {
            let this = self.this_or_root("self", name.span);
            return self.attribute(this, id, name, Some(arguments), span);
        }
        if !functions.is_empty() {
            return self.function(&functions, name, arguments, hint, span);
        }
        if let Some(op) = built_in {
            return self.built_in_function(op, name, arguments, hint, span);
        }
        if let Some((Type::Node(NodeType::Nonterminal(id)), _)) = self.names.types.get(text)
            && (arguments.iter().all(|it| it.label.is_some()) || self.variants_named(text).is_empty())
        {
            self.resolver().named(name, &[]);
            let productions = &model.nonterminals[*id].productions;
            return match productions[..] {
                [only] => self.build(only, name, arguments, span),
                _ if model.nonterminals[*id].module.is_some() => self.refuse_module(name),
                _ => self.fail(
                    "ambiguous",
                    name.span,
                    format!("`{text}` has several productions; name one, as `{text}.NAME(...)`"),
                ),
            };
        }
        if let Some(variant) = self.bare_variant(name, arguments, hint, span) {
            return variant;
        }
        if let Some((Type::Record(_), _)) = self.names.types.get(text) {
            return self.fail(
                "not-callable",
                name.span,
                format!("a record is written `{text} {{ field: value }}`"),
            );
        }
        if self.is_value(text) {
            return self.fail("not-callable", name.span, format!("`{text}` is not a function"));
        }
        self.unknown_name(name)
    }

    /// A call of `super`, or of a `let` or a tree that has parameters.
    fn local_call(&mut self, name: &Name, arguments: &[Argument], span: Span) -> Option<Expr> {
        if let Some(replaced) = self.read_replaced(name, Some(arguments), span) {
            return Some(replaced);
        }
        let is_called = |it: &Signature| it.name == name.text && matches!(it.storage, Storage::Attribute(_));
        if let Some(number) = self.locals.iter().position(is_called) {
            return Some(self.local(number, name, arguments, span));
        }
        let slots = self.label_slots(self.own_node()?, &name.text).filter(|it| self.has_parameters(it))?;
        let this = self.this_or_root("self", name.span);
        Some(self.attach(this, &slots, name, arguments, span))
    }

    /// A call of the function that a name means.
    pub(super) fn function(
        &mut self,
        meanings: &[Callee],
        name: &Name,
        arguments: &[Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let id = match *meanings {
            [Callee::Function(id)] => id,
            [Callee::Generic(number)] => return self.generic_call(number, name, arguments, hint, span),
            _ => {
                let names = meanings.iter().map(|it| self.names.signature(self.model, *it).name.as_str());
                return self.fail("ambiguous", name.span, ambiguity(name, names));
            }
        };
        let function = &self.model.functions[id];
        let (class, description) = self.model.spell_function(function, self.names.constants.contains(&id));
        self.mention(name.span, class, Some(function.span), description);
        let arguments = self.arguments_for(name, arguments, &function.parameters);
        typed(ExprKind::Call(id, arguments), function.result.clone(), span)
    }

    pub(super) fn arguments_for(
        &mut self,
        name: &Name,
        arguments: &[Argument],
        parameters: &[Variable],
    ) -> Vec<Expr> {
        let types: Vec<_> = parameters.iter().map(|it| it.ty.clone()).collect();
        self.arguments(name, arguments, &types)
    }

    /// Whether `name` is given `count` arguments, without labels.
    pub(super) fn expect_arguments(&mut self, name: &Name, arguments: &[Argument], count: usize) -> bool {
        if let Some(label) = arguments.iter().find_map(|it| it.label.as_ref()) {
            self.fail("arguments", label.span, format!("the arguments of `{}` have no labels", name.text));
            return false;
        }
        if arguments.len() != count {
            let message =
                format!("`{}` takes {}, found {}", name.text, counted(count, "argument"), arguments.len());
            self.fail("arguments", name.span, message);
        }
        arguments.len() == count
    }

    pub(super) fn arguments(&mut self, name: &Name, arguments: &[Argument], types: &[Type]) -> Vec<Expr> {
        if !self.expect_arguments(name, arguments, types.len()) {
            return types.iter().map(|_| poison(name.span)).collect();
        }
        arguments.iter().zip(types).map(|(argument, ty)| self.check(&argument.value, ty)).collect()
    }

    /// `Shape.Box(..)` or `Stat.While(..)`, if the qualifier is such a type and no value.
    pub(super) fn qualified(
        &mut self,
        qualifier: &Name,
        name: &Name,
        arguments: &[Argument],
        span: Span,
    ) -> Option<Expr> {
        let (ty, _) = self.names.types.get(&qualifier.text).filter(|_| !self.is_value(&qualifier.text))?;
        match ty {
            Type::Enum(id) => {
                self.resolver().named(qualifier, &[]);
                Some(self.variant(*id, name, arguments, span))
            }
            Type::Node(NodeType::Nonterminal(_)) => Some(match self.resolver().production(qualifier, name) {
                Some(id) => self.build(id, qualifier, arguments, span),
                None => poison(span),
            }),
            Type::Never => Some(poison(span)),
            _ => None,
        }
    }

    /// The enums that have a variant of that name.
    pub(super) fn variants_named(&self, name: &str) -> Vec<EnumId> {
        let enums = &self.model.enums;
        (0..enums.len()).filter(|id| enums[*id].variants.iter().any(|it| it.name == name)).collect()
    }

    /// A variant without the name of its enum, if any enum has it.
    pub(super) fn bare_variant(
        &mut self,
        name: &Name,
        arguments: &[Argument],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let owners = self.variants_named(&name.text);
        let id = match (hint.map(required), &owners[..]) {
            (_, []) => return None,
            (Some(Type::Enum(id)), _) if owners.contains(id) => *id,
            (_, [only]) => *only,
            (Some(Type::Never), _) if self.findings.has_errors() => return Some(poison(span)),
            _ => {
                let choices: Vec<_> = owners
                    .iter()
                    .map(|id| format!("`{}.{}`", self.model.enums[*id].name, name.text))
                    .collect();
                let message =
                    format!("several enums have a variant `{}`; write {}", name.text, choices.join(" or "));
                return Some(self.fail("ambiguous", name.span, message));
            }
        };
        Some(self.variant(id, name, arguments, span))
    }

    fn variant(&mut self, id: EnumId, name: &Name, arguments: &[Argument], span: Span) -> Expr {
        let Some(variant) = self.variant_of(id, name) else { return poison(span) };
        let payload = self.arguments(name, arguments, &self.model.enums[id].variants[variant].payload);
        typed(ExprKind::Variant { id, variant, payload }, Type::Enum(id), span)
    }

    pub(super) fn record(&mut self, name: &Name, fields: &[(Name, ast::Expr)], span: Span) -> Expr {
        let ty = self.resolver().named(name, &[]);
        let Type::Record(id) = ty else {
            self.mismatch(&Expr { ty, ..poison(name.span) }, "a record");
            return poison(span);
        };
        let declared = &self.model.records[id].fields;
        let mut values = vec![None; declared.len()];
        let mut understood = true;
        for (label, value) in fields {
            match self.field_of(id, label) {
                Some(at) => {
                    let value = self.check(value, &declared[at].ty);
                    self.give_once(&mut values[at], value, label);
                }
                None => understood = false,
            }
        }
        let labels = declared.iter().map(|it| it.name.as_str());
        typed(ExprKind::Tuple(self.all_given(&name.text, labels, values, understood, name.span)), ty, span)
    }

    fn give_once(&mut self, place: &mut Option<Expr>, value: Expr, label: &Name) {
        if place.replace(value).is_some() {
            self.fail("arguments", label.span, format!("`{}` is given twice", label.text));
        }
    }

    /// Reports the values that are missing, unless a label was not `understood`, which may have meant them.
    fn all_given<'l>(
        &mut self,
        owner: &str,
        labels: impl Iterator<Item = &'l str>,
        values: Vec<Option<Expr>>,
        understood: bool,
        span: Span,
    ) -> Vec<Expr> {
        let missing: Vec<_> =
            labels.zip(&values).filter(|it| it.1.is_none()).map(|(label, _)| format!("`{label}`")).collect();
        if understood && !missing.is_empty() {
            self.fail("arguments", span, format!("`{owner}` needs a value for {}", missing.join(", ")));
        }
        values.into_iter().map(|it| it.unwrap_or_else(|| poison(span))).collect()
    }

    fn refuse_module(&mut self, name: &Name) -> Expr {
        self.fail("not-callable", name.span, format!("`{}` is a module, and has no tree to build", name.text))
    }

    /// The tree `production(label: value, ..)`.
    fn build(&mut self, id: ProductionId, name: &Name, arguments: &[Argument], span: Span) -> Expr {
        let production = &self.model.productions[id];
        if self.model.nonterminals[production.nonterminal].module.is_some() {
            return self.refuse_module(name);
        }
        let in_text = self.model.syntax.productions.get(id).map_or(usize::MAX, |it| it.slots);
        let children = production.children.get(..in_text).unwrap_or(&production.children);
        let labels = children.iter().map(|it| it.label.as_str());
        let mut values = vec![None; children.len()];
        let mut understood = true;
        for Argument { label, value } in arguments {
            let Some(label) = label else {
                if std::mem::take(&mut understood) {
                    self.fail("arguments", value.span, "the children of a tree are given as `label: value`");
                }
                continue;
            };
            let Some(slot) = labels.clone().position(|it| it == label.text) else {
                self.fail(
                    "unknown-member",
                    label.span,
                    format!("`{}` has no child `{}`", production.name, label.text),
                );
                self.note(suggestion(&label.text, labels.clone()));
                understood = false;
                continue;
            };
            let value = self.tree_child(&children[slot], value);
            let description = format!("{}: {}", label.text, self.model.type_name(&value.ty));
            self.mention(label.span, TokenClass::Label, Some(children[slot].span), description);
            self.give_once(&mut values[slot], value, label);
        }
        for (child, value) in children.iter().zip(&mut values).filter(|(_, value)| value.is_none()) {
            let ty = built_type(child, Type::Str);
            *value = match child.multiplicity {
                Multiplicity::One => None,
                Multiplicity::List => Some(typed(ExprKind::List(Vec::new()), ty, span)),
                Multiplicity::Optional | Multiplicity::OptionalList => Some(Expr { ty, ..none(span) }),
            };
        }
        let children = self.all_given(&production.name, labels, values, understood, span);
        typed(ExprKind::Build { production: id, children }, Type::Tree(production.nonterminal), span)
    }

    fn tree_child(&mut self, child: &Child, value: &ast::Expr) -> Expr {
        let with_strings = built_type(child, Type::Str);
        let value = self.infer_towards(value, Some(&with_strings));
        let has_tokens = self.model.type_contains(&value.ty, &|ty| *ty == Type::Token);
        self.convert(value, &if has_tokens { built_type(child, Type::Token) } else { with_strings })
    }
}

/// The type of the value for a child of a built tree, with its tokens given as `token`.
fn built_type(child: &Child, token: Type) -> Type {
    child.nonterminal.map_or(token, Type::Tree).repeated(child.multiplicity)
}

//! Turns declarations into the checked model. This file orders the steps and holds what they share.

mod attributes;
mod bodies;
mod chains;
mod checks;
mod contracts;
mod declarations;
mod editor;
mod elements;
mod equations;
mod extensions;
mod functions;
mod generics;
mod implied;
mod lexing;
mod modules;
mod nonterminals;
mod tokens;
mod workspace;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::expr::{Name, TypeExpr};
use crate::imports::Gathered;
use crate::model::{
    AttributeId, Body, Expr, ExprKind, Model, NonterminalId, Problem, ProductionId, Slot, Span, Type,
    Variable,
};
use crate::scopes::{Scopes, ambiguity};
use crate::typing::{self, Context, Findings, Names, Typer, suggestion};
use crate::{Loaded, TokenClass, ast};

pub(crate) fn check(gathered: Gathered) -> Loaded {
    let Gathered { files, items, mut problems, lacks_file, imports, .. } = gathered;
    let header = items.headers.iter().find(|it| it.span.file == 0);
    let mut checker = Checker {
        items: &items,
        model: Model {
            name: header.map(|it| it.text.clone()).unwrap_or_default(),
            files,
            unique_solution: items.unique_solution,
            ..Model::default()
        },
        names: Names {
            docs: items.docs.iter().cloned().collect(),
            scopes: Scopes::new(&items.headers, &imports),
            ..Names::default()
        },
        findings: Findings::default(),
        declared: FxHashMap::default(),
        nonterminals: FxHashMap::default(),
        generics: Vec::new(),
        tokens: tokens::Tokens::default(),
        sources: Vec::new(),
        defaults: FxHashMap::default(),
        lost: items.lost_words.iter().cloned().collect(),
        syntax_has_gaps: items.incomplete || lacks_file,
    };
    checker.declare_tokens();
    checker.declare_nonterminals();
    checker.declare_modules();
    checker.choose_start();
    checker.declare_workspace();
    checker.declare_types();
    let declared_records = checker.model.records.len();
    checker.declare_attributes();
    checker.declare_functions();
    checker.declare_inputs();
    checker.attach_blocks();
    checker.check_functions();
    checker.check_attribute_bodies();
    checker.define_inputs();
    checker.check_productions();
    checker.check_contracts();
    checker.instantiate_generics();
    checker.check_specifications();
    checker.check_module_hints();
    checker.check_editor();
    checker.check_suppressions();
    checker.finish_workspace();
    let syntax = checker.build_syntax();

    let Checker { mut model, mut findings, lost, .. } = checker;
    findings.finish(&mut model);
    // The others stood for type parameters.
    model.records.truncate(declared_records);
    let unread: FxHashSet<&str> = items.lost_words.iter().map(String::as_str).collect();
    let follows_from_another = |problem: &Problem| {
        let mut words = model.source(problem.span).split(|it: char| !it.is_alphanumeric() && it != '_');
        // These are what loses labels and attributes, so a lost name must not excuse them.
        let is_cause =
            matches!(problem.code, "unknown-symbol" | "unknown-nonterminal" | "unknown-production");
        let is_lost = |word| if is_cause { unread.contains(word) } else { lost.contains(word) };
        problem.code.starts_with("unknown") && (lacks_file || words.any(is_lost))
    };
    findings.problems.retain(|it| !follows_from_another(it));
    problems.append(&mut findings.problems);
    problems.sort_by_key(|it| it.span);
    findings.occurrences.sort_by_key(|it| it.span);
    Loaded { model, syntax, problems, occurrences: findings.occurrences }
}

struct Checker<'a> {
    items: &'a ast::Items,
    model: Model,
    names: Names,
    findings: Findings,
    /// Tokens, nonterminals, modules and types, which share their names.
    declared: FxHashMap<&'a str, Span>,
    nonterminals: FxHashMap<&'a str, NonterminalId>,
    /// Beside each of [`Names::generics`], its declaration, unless that has errors.
    generics: Vec<Option<&'a ast::Function>>,
    tokens: tokens::Tokens<'a>,
    /// By production.
    sources: Vec<Source<'a>>,
    defaults: FxHashMap<AttributeId, &'a ast::Attribute>,
    /// Names whose declarations failed. Calling them unknown would repeat that problem.
    lost: FxHashSet<String>,
    /// Whether a mistake has left the concrete syntax unfit to build a parser from.
    syntax_has_gaps: bool,
}

/// What was written for one production.
#[derive(Default)]
struct Source<'a> {
    /// Those of its own block, then those of its extensions.
    statements: Vec<&'a ast::Statement>,
    /// The places of those that are for all productions of its nonterminal.
    general: FxHashSet<Span>,
    /// The parameters and the trees of its computed children.
    trees: Vec<(Slot, &'a [ast::Typed], &'a ast::expr::Expr)>,
    condition: Option<&'a ast::expr::Expr>,
    external: bool,
    /// Whether a mistake has taken a child or a statement, so that missing equations are no news.
    incomplete: bool,
}

impl<'a> Checker<'a> {
    fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) -> &mut Problem {
        self.findings.error(code, span, message)
    }

    /// Reports that `what`, first defined at `first`, is defined again at `span`.
    fn duplicate(&mut self, what: &str, span: Span, first: Span) {
        let (first, second) =
            if first.file == span.file { (first.min(span), first.max(span)) } else { (first, span) };
        let problem = self.error("duplicate", second, format!("{what} is defined twice"));
        problem.related.push((first, "the first definition".into()));
    }

    /// Reports each name that repeats an earlier one.
    fn expect_distinct<'n>(&mut self, what: &str, names: impl IntoIterator<Item = &'n Name>) {
        let mut seen = FxHashMap::default();
        for name in names.into_iter().filter(|it| it.text != "_") {
            let first = *seen.entry(&name.text).or_insert(name.span);
            if first != name.span {
                self.duplicate(&format!("the {what} `{}`", name.text), name.span, first);
            }
        }
    }

    /// Claims the name of a token, a nonterminal or a type, and tells whether it was free.
    fn declare(&mut self, name: &'a Name) -> bool {
        let first = *self.declared.entry(&name.text).or_insert(name.span);
        if first != name.span {
            self.duplicate(&format!("`{}`", name.text), name.span, first);
            self.lost.insert(name.text.clone());
        }
        first == name.span
    }

    /// Lets expressions use a declared name as a type.
    fn name_type(&mut self, name: &Name, ty: Type) {
        if self.is_free_type_name(name) {
            self.names.types.entry(name.text.clone()).or_insert((ty, name.span));
        }
    }

    fn is_free_type_name(&mut self, name: &Name) -> bool {
        // `List` and the like are told from a declared type by their arguments.
        let built_in = ["Bool", "Int", "Rat", "Str", "Token", "Node"].contains(&name.text.as_str());
        if built_in {
            self.error(
                "duplicate",
                name.span,
                format!("`{}` is a built-in type; choose another name", name.text),
            );
        }
        !built_in
    }

    fn unknown(&mut self, code: &'static str, name: &Name, message: String, hint: Option<String>) {
        self.error(code, name.span, message).notes.extend(hint);
    }

    fn mention(&mut self, span: Span, class: TokenClass, definition: Span, description: String) {
        self.findings.mention(&self.names, span, class, Some(definition), description);
    }

    fn nonterminal(&mut self, name: &Name) -> Option<NonterminalId> {
        let Some(&id) = self.nonterminals.get(name.text.as_str()) else {
            let hint = suggestion(&name.text, self.nonterminals.keys().copied());
            self.unknown("unknown-nonterminal", name, format!("unknown nonterminal `{}`", name.text), hint);
            return None;
        };
        let nonterminal = &self.model.nonterminals[id];
        let word = if nonterminal.module.is_some() { "module" } else { "nonterminal" };
        self.mention(name.span, TokenClass::Nonterminal, nonterminal.span, format!("{word} {}", name.text));
        Some(id)
    }

    fn attribute(&mut self, name: &Name) -> Option<AttributeId> {
        self.attribute_among(name, |_, _| true)
    }

    /// Of several attributes that the name can mean, the one that `fits`.
    fn attribute_among(
        &mut self,
        name: &Name,
        fits: impl Fn(&Self, AttributeId) -> bool,
    ) -> Option<AttributeId> {
        let named = self.names.attributes_named(name);
        let fitting: Vec<_> = named.iter().copied().filter(|id| fits(self, *id)).collect();
        if fitting.len() > 1 {
            let message = ambiguity(name, fitting.iter().map(|id| self.model.attributes[*id].name.as_str()));
            self.error("ambiguous", name.span, message);
            return None;
        }
        let Some(&id) = fitting.first().or(named.first()) else {
            let hint = match self.chains_named(name)[..] {
                [] => suggestion(&name.text, self.names.attributes.keys().map(String::as_str)),
                _ => Some(format!("the chain declares `{0}_in` and `{0}_out`", name.text)),
            };
            self.unknown("unknown-attribute", name, format!("unknown attribute `{}`", name.text), hint);
            return None;
        };
        self.mention_attribute(name.span, id);
        Some(id)
    }

    /// The inherited halves of the chains that a name can mean.
    fn chains_named(&self, name: &Name) -> Vec<AttributeId> {
        let mut halves = self.names.attributes_named(&entering_half(name));
        halves.retain(|id| self.model.attributes[*id].chain.is_some());
        halves
    }

    /// Whether the left side of the production has the attribute.
    fn production_has(&self, production: ProductionId, attribute: AttributeId) -> bool {
        self.model.has_attribute(self.model.productions[production].nonterminal, attribute)
            || self.names.production_attributes.contains(&(production, attribute))
    }

    fn resolve(&mut self, ty: &TypeExpr) -> Type {
        typing::resolve_type(&self.model, &self.names, &mut self.findings, ty)
    }

    /// Resolves parameters or fields.
    fn variables(&mut self, what: &str, written: &[ast::Typed]) -> Vec<Variable> {
        self.expect_distinct(what, written.iter().map(|it| &it.name));
        written.iter().map(|it| Variable { name: it.name.text.clone(), ty: self.resolve(&it.ty) }).collect()
    }

    fn typer(&mut self, context: Context) -> Typer<'_> {
        Typer::new(&self.model, &self.names, &mut self.findings, context)
    }

    /// Checks `value` against `ty`, with `parameters` as its first variables.
    fn body(
        &mut self,
        context: Context,
        parameters: &[(&Name, Type)],
        value: &ast::expr::Expr,
        ty: &Type,
    ) -> Body {
        let mut typer = self.typer(context);
        for (name, ty) in parameters {
            typer.declare(name, ty.clone());
        }
        let expr = typer.check(value, ty);
        typer.finish(expr)
    }

    /// Makes the expressions of implied equations.
    fn builder(&self, production: ProductionId) -> Builder<'_> {
        Builder { model: &self.model, production, span: self.model.productions[production].span }
    }
}

/// The name of the inherited half of a chain.
fn entering_half(chain: &Name) -> Name {
    Name { text: format!("{}_in", chain.text), span: chain.span }
}

/// Pairs written names with the types of the variables that they stand for.
fn bind<'n>(names: impl IntoIterator<Item = &'n Name>, variables: &[Variable]) -> Vec<(&'n Name, Type)> {
    names.into_iter().zip(variables.iter().map(|it| it.ty.clone())).collect()
}

#[derive(Clone, Copy)]
struct Builder<'m> {
    model: &'m Model,
    production: ProductionId,
    span: Span,
}

impl Builder<'_> {
    fn expr(self, kind: ExprKind, ty: Type) -> Expr {
        Expr { kind, ty, span: self.span }
    }

    fn this(self) -> Expr {
        self.expr(ExprKind::This, self.model.production_type(self.production))
    }

    fn child(self, slot: Slot) -> Expr {
        let ty = self.model.child_type(&self.model.productions[self.production].children[slot]);
        self.expr(ExprKind::Child { node: Box::new(self.this()), production: self.production, slot }, ty)
    }

    /// `node.attribute`, whose arguments are the first variables.
    fn read(self, node: Expr, attribute: AttributeId) -> Expr {
        let declared = &self.model.attributes[attribute];
        let parameters = declared.parameters.iter().enumerate();
        let arguments = parameters.map(|(id, it)| self.expr(ExprKind::Variable(id), it.ty.clone())).collect();
        self.expr(ExprKind::Attribute { node: Box::new(node), attribute, arguments }, declared.ty.clone())
    }
}

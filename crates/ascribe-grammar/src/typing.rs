//! Resolves written types and checks written expressions into the model's typed ones.
//!
//! Nothing here fails: a mistake is recorded in [`Findings`] and leaves [`Type::Never`], which fits
//! everywhere and so causes no second message. The caller works in this order:
//!
//! 1. Put the nonterminals and productions (names and children), and the names of records and enums, in
//!    the model, and all type names in [`Names::types`]; then call [`define_aliases`].
//! 2. Use [`resolve_type`] to fill in fields, payloads, attributes, function signatures and the computed
//!    children's nonterminals; fill `Nonterminal::attributes` and the rest of [`Names`].
//! 3. For each production, store the result of [`check_locals`] in `Production::locals`.
//! 4. Check every other body with a [`Typer`] of its own.
//! 5. Call [`Findings::finish`].

mod builtins;
mod calls;
mod convert;
mod coverage;
mod expressions;
mod facts;
mod generics;
mod locals;
mod members;
mod methods;
mod narrowing;
mod nodes;
mod operators;
mod patterns;
mod reachability;
mod replaced;
mod report;
mod signatures;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::generics::{FIRST_INSTANCE, Generic};
pub(crate) use self::locals::{Let, check_locals};
pub(crate) use self::replaced::Replaced;
pub(crate) use self::report::{Findings, counted, suggestion};
pub(crate) use self::types::{define_aliases, resolve_type};
use crate::ast::expr as ast;
use crate::model::{
    AttributeId, Body, Expr, Function, FunctionId, Model, NodeType, NonterminalId, ProductionId, RecordId,
    Span, Type, Variable, VariableId,
};
use crate::scopes::{Scopes, Table};

/// What the model does not say about names. Productions (by `Production::name`), labels,
/// fields and variants are found in the model itself.
#[derive(Default)]
pub(crate) struct Names {
    /// Nonterminals and modules (as `Node(Nonterminal(_))`), records, enums and host types, each with the
    /// span of its declared name. [`define_aliases`] adds the aliases.
    pub(crate) types: FxHashMap<String, (Type, Span)>,
    pub(crate) scopes: Scopes,
    /// All but the private ones.
    pub(crate) attributes: Table<AttributeId>,
    /// Each `fn`, `extern fn` and `const`.
    pub(crate) functions: Table<Callee>,
    pub(crate) generics: Vec<Generic>,
    /// The records that stand for type parameters.
    pub(crate) type_parameters: FxHashSet<RecordId>,
    /// By production, the private attributes of its `let`s that have parameters.
    pub(crate) let_attributes: FxHashMap<ProductionId, Vec<AttributeId>>,
    /// The functions that are a `const`.
    pub(crate) constants: FxHashSet<FunctionId>,
    /// The attributes declared on a single production, and not on its whole nonterminal.
    pub(crate) production_attributes: FxHashSet<(ProductionId, AttributeId)>,
    /// The `///` text of declarations, by the span of the declared name.
    pub(crate) docs: FxHashMap<Span, String>,
    /// Where each field or variant is declared, by the span of its type's name and its number.
    pub(crate) parts: FxHashMap<(Span, usize), Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Callee {
    Function(FunctionId),
    /// An index into [`Names::generics`].
    Generic(usize),
}

impl Names {
    pub(crate) fn attributes_named(&self, name: &ast::Name) -> Vec<AttributeId> {
        self.scopes.meanings(&self.attributes, name)
    }

    pub(crate) fn functions_named(&self, name: &ast::Name) -> Vec<Callee> {
        self.scopes.meanings(&self.functions, name)
    }

    pub(crate) fn signature<'a>(&'a self, model: &'a Model, callee: Callee) -> &'a Function {
        match callee {
            Callee::Function(id) => &model.functions[id],
            Callee::Generic(number) => &self.generics[number].signature,
        }
    }

    fn part(&self, owner: Span, number: usize) -> Span {
        self.parts.get(&(owner, number)).copied().unwrap_or(owner)
    }
}

/// Where an expression stands, which decides what `self` and bare names mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Context {
    /// A function, a constant or a bottom value: there is no `self` and no `root`.
    Function,
    /// A production's block: its `let`s, children and attributes are in scope.
    Production(ProductionId),
    /// A contract, or a default for one nonterminal: its attributes are in scope.
    Nonterminal(NonterminalId),
    /// A default for any nonterminal: `self` is a `Node`.
    Default,
}

/// Checks the expressions of one body, or of one check or contribution, which share their variables.
pub(crate) struct Typer<'a> {
    model: &'a Model,
    names: &'a Names,
    pub(crate) findings: &'a mut Findings,
    context: Context,
    variables: Vec<Variable>,
    /// The variables in scope, the innermost last, with where they are bound.
    scope: Vec<(VariableId, Span)>,
    /// The production's `let`s.
    locals: Vec<locals::Signature>,
    /// The first `let` that was read before its type was known.
    awaited: Option<(usize, Span)>,
    /// What the conditions around the expression have shown.
    facts: Vec<facts::Fact>,
    /// The type that the child just read has in the production to which its node can be narrowed.
    narrower_child: Option<(Span, Type)>,
    pub(crate) replaced: Option<Replaced<'a>>,
    /// How often the step of a `fold` has been checked again.
    widenings: usize,
}

impl<'a> Typer<'a> {
    pub(crate) fn new(
        model: &'a Model,
        names: &'a Names,
        findings: &'a mut Findings,
        context: Context,
    ) -> Self {
        let locals = match context {
            Context::Production(id) => locals::signatures(model, names, id),
            _ => Vec::new(),
        };
        Self {
            model,
            names,
            findings,
            context,
            variables: Vec::new(),
            scope: Vec::new(),
            locals,
            awaited: None,
            facts: Vec::new(),
            narrower_child: None,
            replaced: None,
            widenings: 0,
        }
    }

    /// Brings the next variable into scope, and records its name as an occurrence.
    pub(crate) fn declare(&mut self, name: &ast::Name, ty: Type) -> VariableId {
        let id = self.declare_hidden(&name.text, ty);
        self.scope.push((id, name.span));
        self.mention_variable(name.span, id, name.span);
        id
    }

    /// Adds a variable that no name refers to.
    pub(crate) fn declare_hidden(&mut self, name: &str, ty: Type) -> VariableId {
        self.variables.push(Variable { name: name.to_owned(), ty });
        self.variables.len() - 1
    }

    /// The expression at exactly the type `expected`.
    pub(crate) fn check(&mut self, expr: &ast::Expr, expected: &Type) -> Expr {
        let found = self.infer_towards(expr, Some(expected));
        self.convert(found, expected)
    }

    /// The expression at its own type.
    pub(crate) fn infer(&mut self, expr: &ast::Expr) -> Expr {
        self.infer_towards(expr, None)
    }

    /// `for variable in over`: checks that `over` is a list or a set, and declares the variable. Call it
    /// first, and the variable is number 0.
    pub(crate) fn each(&mut self, variable: &ast::Name, over: &ast::Expr) -> Expr {
        let id = self.declare_hidden(&variable.text, Type::Never);
        let over = self.infer_present(over);
        match &over.ty {
            Type::List(item) | Type::Set(item) => self.variables[id].ty = (**item).clone(),
            _ => self.mismatch(&over, "a list or a set"),
        }
        self.scope.push((id, variable.span));
        self.mention_variable(variable.span, id, variable.span);
        over
    }

    /// Checks a part within which a further `for` may hold. The part gets that variable and its collection.
    pub(crate) fn with_each<T>(
        &mut self,
        each: Option<&(ast::Name, ast::Expr)>,
        part: impl FnOnce(&mut Self, Option<(VariableId, Expr)>) -> T,
    ) -> T {
        let outer = self.scope.len();
        let over = each.map(|(variable, over)| (self.variables.len(), self.each(variable, over)));
        let checked = part(self, over);
        self.scope.truncate(outer);
        checked
    }

    /// The place of a check or a note: a node or a token, perhaps optional.
    pub(crate) fn place(&mut self, expr: &ast::Expr) -> Expr {
        let place = self.infer(expr);
        if !matches!(convert::required(&place.ty), Type::Node(_) | Type::Token | Type::Never) {
            self.mismatch(&place, "a node or a token");
        }
        place
    }

    /// The place and the message of a note, which is left out where the place is `none`.
    pub(crate) fn note_at(&mut self, place: &ast::Expr, message: &ast::Expr) -> (Expr, Expr) {
        let facts = self.facts_of_value(place, None);
        (self.place(place), self.assuming(&facts, |it| it.check(message, &Type::Str)))
    }

    /// The node that a contribution goes to. One that may be of any nonterminal is narrowed.
    pub(crate) fn target(&mut self, expr: &ast::Expr) -> Expr {
        let target = self.infer(expr);
        if *convert::required(&target.ty) == Type::Node(NodeType::Any) {
            return self.narrowed(&target).unwrap_or(target);
        }
        target
    }

    pub(crate) fn finish(self, expr: Expr) -> Body {
        Body { variables: self.variables, expr }
    }

    pub(crate) fn into_variables(self) -> Vec<Variable> {
        self.variables
    }
}

/// Runs one level of a recursion whose depth the grammar's text decides.
fn deeper<T>(run: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 * 1024, 4 * 1024 * 1024, run)
}

//! Declarations and statements as they are written, before any name is resolved.

pub(crate) mod expr;

use ascribe_syntax::spec::{Associativity, Closer, Pattern};

use self::expr::{Expr, Name, TypeExpr};
use crate::model::{AttributeKind, EditKind, Reach, Severity, Span, Tags};

/// The declarations of one or several files, by kind. Imported ones come first.
#[derive(Default)]
pub(crate) struct Items {
    /// The name after `grammar`, for each file.
    pub headers: Vec<Name>,
    pub imports: Vec<Name>,
    pub extensions: Vec<(Span, Vec<Name>)>,
    pub starts: Vec<Name>,
    pub tokens: Vec<Token>,
    pub token_sets: Vec<(Name, Vec<Symbol>)>,
    pub soft: Vec<Symbol>,
    /// Each mode with those that it includes.
    pub modes: Vec<(Name, Vec<Name>)>,
    pub brackets: Vec<(Symbol, Symbol)>,
    pub forks: Vec<Vec<Path>>,
    pub displays: Vec<(Vec<Symbol>, Name)>,
    pub ignore_case: bool,
    pub precedence: Vec<(Associativity, Vec<Symbol>)>,
    pub prefer_shift: Vec<Symbol>,
    pub allow_conflicts: bool,
    pub productions: Vec<Production>,
    pub production_extensions: Vec<(Vec<Extended>, Block)>,
    pub records: Vec<(Name, Vec<Typed>)>,
    pub enums: Vec<Enum>,
    pub aliases: Vec<(Name, TypeExpr)>,
    pub host_types: Vec<Name>,
    pub functions: Vec<Function>,
    pub inverses: Vec<Inverse>,
    pub attributes: Vec<Attribute>,
    pub attribute_extensions: Vec<(Name, Hosts)>,
    pub inputs: Vec<Input>,
    /// Each with its keyword.
    pub workspace_blocks: Vec<(Span, Block)>,
    pub unique_solution: bool,
    pub contracts: Vec<(Name, Vec<Clause>)>,
    pub modules: Vec<Module>,
    pub inlined: Vec<Name>,
    pub together: Vec<Vec<Name>>,
    pub editor: Vec<EditorEntry>,
    /// Each with its regular expression.
    pub suppressions: Vec<(Reach, String, Span)>,
    /// The `///` text of declarations, by the span of the declared name.
    pub docs: Vec<(Span, String)>,
    /// The words of whatever could not be read. Any of them may have been declared there.
    pub lost_words: Vec<String>,
    /// Whether a declaration or an import could not be read.
    pub incomplete: bool,
}

impl Items {
    pub(crate) fn append(&mut self, other: Items) {
        macro_rules! merge {
            ($($list:ident)*; $($flag:ident)*) => {
                let Items { $($list,)* $($flag,)* } = other;
                $(self.$list.extend($list);)*
                $(self.$flag |= $flag;)*
            };
        }
        merge!(
            headers imports extensions starts tokens token_sets soft modes brackets forks displays precedence prefer_shift productions
            production_extensions records enums aliases host_types functions inverses attributes
            attribute_extensions inputs workspace_blocks contracts modules inlined together editor suppressions docs lost_words;
            ignore_case allow_conflicts unique_solution incomplete
        );
    }
}

/// `Expr` or `Expr.Use`.
#[derive(Clone)]
pub(crate) struct Path {
    pub head: Name,
    pub variant: Option<Name>,
}

impl Path {
    pub(crate) fn span(&self) -> Span {
        Span { end: self.variant.as_ref().unwrap_or(&self.head).span.end, ..self.head.span }
    }

    pub(crate) fn text(&self) -> String {
        match &self.variant {
            Some(variant) => format!("{}.{}", self.head.text, variant.text),
            None => self.head.text.clone(),
        }
    }
}

/// What an `extend` block adds to.
pub(crate) enum Extended {
    Path(Path),
    /// `Expr.*`.
    All(Name),
}

/// `name: Type`.
pub(crate) struct Typed {
    pub name: Name,
    pub ty: TypeExpr,
}

pub(crate) struct Token {
    pub name: Name,
    pub pattern: Pattern,
    pub closer: Option<Closer>,
    pub skip: bool,
    pub at_start: bool,
    pub matching: bool,
    pub joins_lines: bool,
    /// The mode in whose block it stands.
    pub mode: Option<Name>,
    pub mode_change: Option<ModeChange>,
    /// For a newline, the tokens after `or before` and after `except`.
    pub or_before: Vec<Symbol>,
    pub except: Vec<Symbol>,
}

pub(crate) enum ModeChange {
    Push(Name),
    Switch(Name),
    Pop,
}

/// A literal without its quotes, or the name of a token, a nonterminal or a precedence level.
#[derive(Clone)]
pub(crate) struct Symbol {
    pub name: Name,
    pub literal: bool,
}

pub(crate) struct Production {
    pub path: Path,
    pub elements: Vec<Element>,
    pub precedence: Option<Symbol>,
    pub priority: i32,
    pub block: Block,
    pub extent: Span,
}

pub(crate) struct Element {
    pub label: Option<Name>,
    pub kind: ElementKind,
    pub repeat: Repeat,
    pub span: Span,
}

pub(crate) enum ElementKind {
    /// One symbol, or `("+" | "-")`.
    Choice(Vec<Symbol>),
    /// With the choice after `sep`, if any.
    Group(Vec<Element>, Vec<Symbol>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeat {
    Once,
    Optional,
    Any,
    AtLeastOnce,
}

#[derive(Default)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    /// Whether a statement could not be read.
    pub incomplete: bool,
}

pub(crate) struct Statement {
    pub kind: StatementKind,
    pub extent: Span,
}

pub(crate) enum StatementKind {
    Let(Let),
    Tree(Tree),
    /// With the span of the keyword.
    Forward(Span, Expr),
    Equation(Equation),
    Override(Equation),
    Contribution(Contribution),
    Check(Check),
    Relate(Expr),
}

/// `let name(parameters): ty = value;`
pub(crate) struct Let {
    pub name: Name,
    pub parameters: Vec<Typed>,
    pub ty: Option<TypeExpr>,
    pub value: Expr,
}

/// `tree label(parameters): Nonterminal = value;`
pub(crate) struct Tree {
    pub label: Name,
    pub parameters: Vec<Typed>,
    pub nonterminal: Name,
    pub value: Expr,
}

/// `child[item].attribute(parameters) = value;`
pub(crate) struct Equation {
    pub child: Option<Name>,
    /// In `child(parameters).attribute`, for a tree that has parameters.
    pub child_parameters: Vec<Name>,
    pub item: Option<Name>,
    pub attribute: Name,
    pub parameters: Vec<Name>,
    pub value: Expr,
}

pub(crate) struct Contribution {
    pub each: Option<(Name, Expr)>,
    pub target: Option<Expr>,
    pub attribute: Name,
    /// `++=` rather than `+=`.
    pub whole: bool,
    pub value: Expr,
    pub condition: Option<Expr>,
}

pub(crate) struct Check {
    pub each: Option<(Name, Expr)>,
    pub condition: Expr,
    pub severity: Severity,
    pub code: Name,
    pub place: Option<Expr>,
    pub message: Expr,
    pub notes: Vec<(Expr, Expr)>,
    pub tags: Tags,
    pub fixes: Vec<Fix>,
}

pub(crate) struct Fix {
    pub title: Expr,
    pub each: Option<(Name, Expr)>,
    /// Each with its place and its text.
    pub edits: Vec<(EditKind, Expr, Option<Expr>)>,
    pub condition: Option<Expr>,
}

pub(crate) struct Enum {
    pub name: Name,
    pub shared: bool,
    pub variants: Vec<(Name, Vec<TypeExpr>)>,
}

pub(crate) struct Function {
    pub name: Name,
    pub constant: bool,
    pub type_parameters: Vec<Name>,
    pub parameters: Vec<Typed>,
    pub result: TypeExpr,
    /// `None` for an `extern fn`.
    pub body: Option<Expr>,
    pub extent: Span,
}

/// `inverse function.parameter(variables) = body;`
pub(crate) struct Inverse {
    pub function: Name,
    pub parameter: Name,
    pub variables: Vec<Name>,
    pub body: Expr,
    pub extent: Span,
}

pub(crate) struct Attribute {
    pub name: Name,
    /// `None` for a chain.
    pub kind: Option<AttributeKind>,
    pub specification: bool,
    pub parameters: Vec<Typed>,
    pub ty: TypeExpr,
    pub hosts: Hosts,
    pub default: Option<Expr>,
    /// The bottom value, and the name after `within`.
    pub circular: Option<(Expr, Option<Name>)>,
    /// Whether a sent collection has `within workspace`.
    pub is_workspace_wide: bool,
    pub extent: Span,
}

/// `input name: ty = default;`
pub(crate) struct Input {
    pub name: Name,
    pub ty: TypeExpr,
    pub default: Expr,
    pub extent: Span,
}

/// What follows `on`.
pub(crate) enum Hosts {
    All,
    Listed(Vec<Path>),
}

pub(crate) struct Clause {
    pub requires: bool,
    pub name: Option<Name>,
    pub condition: Expr,
}

pub(crate) struct Module {
    pub name: Name,
    pub inputs: Vec<Typed>,
    pub outputs: Vec<Typed>,
    /// `None` for an `extern module`.
    pub decompositions: Option<Vec<Decomposition>>,
    pub extent: Span,
}

pub(crate) struct Decomposition {
    /// The span of `when` or `otherwise`.
    pub keyword: Span,
    pub condition: Option<Expr>,
    /// Labels and modules.
    pub children: Vec<(Option<Name>, Name)>,
    pub block: Block,
    pub extent: Span,
}

pub(crate) enum EditorEntry {
    /// `feature = attribute;`
    Feature(Name, Name),
    /// `token A, B = "class";`
    Tokens(Vec<Symbol>, Name),
    Fold(Vec<Path>),
}

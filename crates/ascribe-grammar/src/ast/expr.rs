//! Expressions, patterns and types as they are written, before any name is resolved.

use num_bigint::BigInt;

use crate::model::{BinaryOp, Span};

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct TypeExpr {
    pub(crate) kind: TypeKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeKind {
    /// `Int`, `Expr`, `Map<K, V>`.
    Named(Name, Vec<TypeExpr>),
    /// `Expr.Use`.
    Production(Name, Name),
    /// `-1..16`.
    Range(BigInt, BigInt),
    Option(Box<TypeExpr>),
    /// Two or more parts.
    Tuple(Vec<TypeExpr>),
}

/// Parentheses leave no trace.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    None,
    Bool(bool),
    Int(BigInt),
    Str(Vec<StrPart>),
    /// `/regex/` as an argument, without its slashes and with `\/` unescaped.
    Regex(String),
    /// `self`.
    This,
    Root,
    Name(Name),
    /// `name(arguments)`: a function, an attribute, a variant or a tree.
    Call(Name, Vec<Argument>),
    /// `receiver.name` or `receiver?.name`, with or without arguments. This is also how `Shape.Box(1, 2)`
    /// and `Stat.While(test: t)` are read, and `pair.0`, whose name is its digits.
    Member {
        receiver: Box<Expr>,
        optional: bool,
        name: Name,
        arguments: Option<Vec<Argument>>,
    },
    /// `collection[key]`.
    At(Box<Expr>, Box<Expr>),
    /// `|a, b| body` as an argument.
    Closure(Vec<Pattern>, Box<Expr>),
    /// Two or more parts.
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    /// Also `{}`, which may turn out to be a map.
    Set(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    /// `Point { x: 1, y: 2 }`.
    Record(Name, Vec<(Name, Expr)>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// `x !in c` is `Not` around `In`.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Is(Box<Expr>, Pattern),
    /// The type is a `Named` without arguments or a `Production`.
    As(Box<Expr>, TypeExpr),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Match(Box<Expr>, Vec<Arm>),
    /// `let pattern: ty = value; body`.
    Let {
        pattern: Pattern,
        ty: Option<TypeExpr>,
        value: Box<Expr>,
        body: Box<Expr>,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum StrPart {
    /// With its escapes resolved.
    Text(String),
    Expr(Box<Expr>),
}

/// `value`, or `label: value`.
#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub(crate) label: Option<Name>,
    pub(crate) value: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub(crate) pattern: Pattern,
    pub(crate) guard: Option<Expr>,
    pub(crate) body: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) kind: PatternKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum PatternKind {
    Wildcard,
    None,
    Some(Box<Pattern>),
    Bool(bool),
    /// May be negative.
    Int(BigInt),
    Str(String),
    /// Two or more parts.
    Tuple(Vec<Pattern>),
    /// `[qualifier.]name [(payload)] [binding]`: `x`, `Dot`, `Shape.Box(p, q)`, `Expr.Use use`, `Def def`.
    /// Only the types tell a variable from a variant or a node.
    Path {
        qualifier: Option<Name>,
        name: Name,
        payload: Option<Vec<Pattern>>,
        binding: Option<Name>,
    },
    Or(Vec<Pattern>),
}

//! Typed expressions.

use super::{
    AttributeId, Builtin, EnumId, FunctionId, LocalId, NodeType, ProductionId, Slot, Span, Type, Variable,
};

/// An index into [`Body::variables`]. Every binder of a body has its own.
pub type VariableId = usize;

#[derive(Clone, Debug)]
pub struct Body {
    pub variables: Vec<Variable>,
    pub expr: Expr,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    None,
    Bool(bool),
    Int(num_bigint::BigInt),
    Str(String),
    /// The parts' texts, joined. No part holds nodes.
    Interpolate(Vec<Expr>),
    Variable(VariableId),
    /// The node of the production, or of the contract.
    This,
    /// The root of that node's document.
    Root,
    /// A `let` of the production.
    Local(LocalId),
    /// A labelled child. `node` is never optional and always of `production`.
    Child {
        node: Box<Expr>,
        production: ProductionId,
        slot: Slot,
    },
    /// `node` is never optional. A bare attribute name reads [`ExprKind::This`].
    Attribute {
        node: Box<Expr>,
        attribute: AttributeId,
        arguments: Vec<Expr>,
    },
    /// A tuple, or a record with its fields in the order of declaration.
    Tuple(Vec<Expr>),
    Field(Box<Expr>, usize),
    Variant {
        id: EnumId,
        variant: usize,
        payload: Vec<Expr>,
    },
    List(Vec<Expr>),
    Set(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    /// A tree, from one value for each child in the text, by slot: trees for nonterminals, and
    /// tokens or strings for tokens, optional or in lists as the child is.
    Build {
        production: ProductionId,
        children: Vec<Expr>,
    },
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// Both operands have one type, except for `In`, `Power` and `Coalesce`.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The arms cover every value. `let`, `?.`, `is` and `as` are written out as matches.
    Match(Box<Expr>, Vec<Arm>),
    Call(FunctionId, Vec<Expr>),
    /// The receiver of a method is the first argument; closures follow the other arguments.
    Builtin {
        op: Builtin,
        arguments: Vec<Expr>,
        closures: Vec<Closure>,
    },
    /// Whether the whole string matches one of [`super::Model::patterns`].
    Matches(Box<Expr>, usize),
    /// The same value at this expression's type: into an option, `Int` to `Rat`, between `Int` and a
    /// range, a node to a wider node or to a tree, `Never` to anything, and any of these within
    /// options, tuples and collections. Only entering a range can fail.
    Convert(Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Wildcard,
    Bind(VariableId),
    None,
    /// An option that is not `none`.
    Some(Box<Pattern>),
    Bool(bool),
    Int(num_bigint::BigInt),
    Str(String),
    Tuple(Vec<Pattern>),
    Variant {
        id: EnumId,
        variant: usize,
        payload: Vec<Pattern>,
    },
    Node(NodeType, Option<VariableId>),
    /// The alternatives bind nothing.
    Or(Vec<Pattern>),
}

#[derive(Clone, Debug)]
pub struct Closure {
    pub parameters: Vec<VariableId>,
    pub body: Expr,
    /// Left `None` by the checker. The evaluator numbers the list operations that it memoises.
    pub site: Option<usize>,
    /// Likewise, the number of the index that the evaluator finds can narrow this search.
    pub index: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Intersect,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    In,
    And,
    Or,
    Implies,
    /// The right side has the type of the result.
    Coalesce,
}

macro_rules! for_each_child {
    ($kind:expr, $visit:ident, $iter:ident, $($borrow:tt)+) => {
        match $kind {
            ExprKind::None
            | ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Str(_)
            | ExprKind::Variable(_)
            | ExprKind::This
            | ExprKind::Root
            | ExprKind::Local(_) => {}
            ExprKind::Child { node: inner, .. }
            | ExprKind::Field(inner, _)
            | ExprKind::Not(inner)
            | ExprKind::Negate(inner)
            | ExprKind::Matches(inner, _)
            | ExprKind::Convert(inner) => $visit(inner),
            ExprKind::Interpolate(parts)
            | ExprKind::Tuple(parts)
            | ExprKind::Variant { payload: parts, .. }
            | ExprKind::List(parts)
            | ExprKind::Set(parts)
            | ExprKind::Build { children: parts, .. }
            | ExprKind::Call(_, parts) => parts.$iter().for_each($visit),
            ExprKind::Attribute { node, arguments, .. } => {
                $visit(node);
                arguments.$iter().for_each($visit);
            }
            ExprKind::Map(entries) => entries.$iter().flat_map(|(key, value)| [key, value]).for_each($visit),
            ExprKind::Binary(_, left, right) => [left, right].into_iter().for_each(|it| $visit(it)),
            ExprKind::If(condition, then, otherwise) => {
                [condition, then, otherwise].into_iter().for_each(|it| $visit(it))
            }
            ExprKind::Match(scrutinee, arms) => {
                $visit(scrutinee);
                for arm in arms {
                    arm.guard.$iter().chain([$($borrow)+ arm.body]).for_each(&mut *$visit);
                }
            }
            ExprKind::Builtin { arguments, closures, .. } => {
                arguments.$iter().chain(closures.$iter().map(|it| $($borrow)+ it.body)).for_each($visit)
            }
        }
    };
}

impl Expr {
    /// Visits the direct subexpressions, closures' bodies included.
    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        for_each_child!(&self.kind, visit, iter, &)
    }

    pub fn for_each_child_mut(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        for_each_child!(&mut self.kind, visit, iter_mut, &mut)
    }

    /// Visits this expression and all within it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(&mut |child| child.walk(visit));
    }

    /// Whether the checker put this `unwrap` in, because a condition around it has ruled `none` out.
    fn is_narrowing(&self) -> bool {
        matches!(&self.kind, ExprKind::Builtin { op: Builtin::Unwrap, arguments, .. } if arguments[0].span == self.span)
    }

    /// Whether it or any part of it is such an `unwrap`, and so may have no value outside its place.
    pub fn has_narrowing(&self) -> bool {
        let mut found = false;
        self.walk(&mut |expr| found |= expr.is_narrowing());
        found
    }

    /// The expression under any conversions.
    pub fn unconverted(&self) -> &Expr {
        match &self.kind {
            ExprKind::Convert(inner) => inner.unconverted(),
            _ => self,
        }
    }
}

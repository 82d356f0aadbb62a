//! Types the unary and binary operators.

use super::Typer;
use super::builtins::builtin;
use super::convert::{is_integer, required};
use super::expressions::typed;
use super::report::poison;
use crate::ast::expr as ast;
use crate::model::{BinaryOp, Builtin, Expr, ExprKind, Span, Type};

/// Both operands of an operator and the type of its result.
type Operation = (Expr, Expr, Type);

impl Typer<'_> {
    pub(super) fn negate(&mut self, inner: &ast::Expr, span: Span) -> Expr {
        let inner = self.infer(inner);
        let inner = self.number(inner);
        let ty = inner.ty.clone();
        match inner.kind {
            ExprKind::Int(value) => typed(ExprKind::Int(-value), ty, span),
            _ => typed(ExprKind::Negate(Box::new(inner)), ty, span),
        }
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        left: &ast::Expr,
        right: &ast::Expr,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let mut both = |ty: Type| Some((self.check(left, &ty), self.check(right, &ty), ty));
        let operation = match op {
            BinaryOp::And | BinaryOp::Or | BinaryOp::Implies => both(Type::Bool),
            BinaryOp::Remainder => both(Type::Int),
            BinaryOp::Divide => both(Type::Rat),
            BinaryOp::Power => {
                let base = self.infer(left);
                let base = self.number(base);
                let ty = base.ty.clone();
                Some((base, self.check(right, &Type::Int), ty))
            }
            BinaryOp::Coalesce => self.coalesce(left, right, hint),
            BinaryOp::In => self.membership(left, right),
            BinaryOp::Equal | BinaryOp::NotEqual => {
                let (left, right) = self.infer_pair(left, right, None);
                self.balance(left, right, "compare").map(|(left, right, _)| (left, right, Type::Bool))
            }
            BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::Greater | BinaryOp::GreaterEqual => {
                self.ordered(left, right).map(|(left, right, _)| (left, right, Type::Bool))
            }
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Intersect => {
                self.combine(op, left, right, hint)
            }
        };
        match operation {
            Some((left, right, ty)) => typed(ExprKind::Binary(op, Box::new(left), Box::new(right)), ty, span),
            None => poison(span),
        }
    }

    /// Two numbers or two strings, at one type.
    pub(super) fn ordered(&mut self, left: &ast::Expr, right: &ast::Expr) -> Option<Operation> {
        let (left, right) = self.infer_pair(left, right, None);
        let mark = self.findings.mark();
        let left = self.comparable(left);
        let right = (!self.findings.failed_since(mark)).then(|| self.comparable(right))?;
        self.balance(left, right, "compare")
    }

    /// Both operands at their common type.
    fn balance(&mut self, left: Expr, right: Expr, verb: &str) -> Option<Operation> {
        let Some(ty) = self.model.join(&left.ty, &right.ty) else {
            let message =
                format!("cannot {verb} {} and {}", self.type_name(&left.ty), self.type_name(&right.ty));
            self.fail("type-mismatch", Span { end: right.span.end, ..left.span }, message);
            if let (Type::Token, Type::Str) | (Type::Str, Type::Token) =
                (required(&left.ty), required(&right.ty))
            {
                self.note("the text of a token is its `.text`".to_owned());
            }
            return None;
        };
        Some((self.convert(left, &ty), self.convert(right, &ty), ty))
    }

    fn combine(
        &mut self,
        op: BinaryOp,
        left: &ast::Expr,
        right: &ast::Expr,
        hint: Option<&Type>,
    ) -> Option<Operation> {
        let (verb, wanted) = match op {
            BinaryOp::Add => ("add", "a number, a string, a list, a set or a map"),
            BinaryOp::Subtract => ("subtract", "a number or a set"),
            BinaryOp::Multiply => ("multiply", "a number"),
            _ => ("intersect", "a set"),
        };
        let accepts = |ty: &Type| match ty {
            Type::Never => true,
            Type::Int | Type::Range(..) | Type::Rat => op != BinaryOp::Intersect,
            Type::Set(_) => op != BinaryOp::Multiply,
            Type::Str | Type::List(_) | Type::Map(..) => op == BinaryOp::Add,
            _ => false,
        };
        let (left, right) = self.infer_pair(left, right, hint);
        let (left, right) = (self.present(left), self.present(right));
        if let Some(wrong) = [&left, &right].into_iter().find(|it| !accepts(&it.ty)) {
            match &wrong.ty {
                Type::Option(inner) if **inner != Type::Never && accepts(inner) => {
                    _ = self.convert(wrong.clone(), inner)
                }
                Type::Int if op == BinaryOp::Intersect => {
                    self.mismatch(wrong, wanted);
                    self.note("for the bits of integers, write `a.bit_and(b)`".to_owned());
                }
                _ => self.mismatch(wrong, wanted),
            }
            return None;
        }
        let [left, right] = [left, right].map(|it| if is_integer(&it.ty) { self.number(it) } else { it });
        self.balance(left, right, verb)
    }

    fn coalesce(&mut self, left: &ast::Expr, right: &ast::Expr, hint: Option<&Type>) -> Option<Operation> {
        let (left, right) = self.infer_pair(left, right, hint);
        self.expect_option(&left, "??");
        let present = required(&left.ty);
        let Some(ty) = self.model.join(present, &right.ty) else {
            self.convert(right, present);
            return None;
        };
        Some((self.convert(left, &ty.clone().optional()), self.convert(right, &ty), ty))
    }

    fn membership(&mut self, element: &ast::Expr, collection: &ast::Expr) -> Option<Operation> {
        let (element, collection) = if self.needs_hint(collection) {
            let element = self.infer(element);
            let hint = match collection.kind {
                ast::ExprKind::List(_) => element.ty.clone().list(),
                _ => element.ty.clone().set(),
            };
            (element, self.infer_towards(collection, Some(&hint)))
        } else {
            let collection = self.infer_present(collection);
            (self.infer_towards(element, member_type(&collection.ty)), collection)
        };
        let Some(member) = member_type(&collection.ty) else {
            self.mismatch(&collection, "a list, a set, a map or a string");
            return None;
        };
        // Both sides widen, so that asking for an integer outside a set's range is false and no error.
        let joined = self.model.join(member, &element.ty).filter(|_| collection.ty != Type::Str);
        let member = joined.unwrap_or_else(|| member.clone());
        let element = self.convert(element, &member);
        let ty = match &collection.ty {
            Type::List(_) => member.list(),
            Type::Set(_) => member.set(),
            Type::Map(_, value) => member.map_to((**value).clone()),
            _ => member,
        };
        Some((element, self.convert(collection, &ty), Type::Bool))
    }

    /// `collection[key]`.
    pub(super) fn at(&mut self, collection: &ast::Expr, key: &ast::Expr, span: Span) -> Expr {
        let collection = self.infer_present(collection);
        let (key, ty) = match &collection.ty {
            Type::List(item) => (self.check(key, &Type::Int), (**item).clone()),
            Type::Map(key_type, value) => (self.check(key, key_type), (**value).clone()),
            Type::Never => return collection,
            _ => {
                self.mismatch(&collection, "a list or a map");
                return poison(span);
            }
        };
        builtin(Builtin::At, vec![collection, key], ty, span)
    }
}

/// What `in` looks for in a value of the type.
fn member_type(collection: &Type) -> Option<&Type> {
    match collection {
        Type::List(member) | Type::Set(member) | Type::Map(member, _) => Some(member),
        Type::Str => Some(collection),
        _ => None,
    }
}

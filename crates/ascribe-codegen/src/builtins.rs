//! Operators and built-in functions. Most are methods of the run-time types.

use crate::code::{Code, commas};
use crate::expr::Scope;
use crate::unit::Item;
use ascribe_grammar::model::description::{Fails, Generated};
use ascribe_grammar::model::{BinaryOp, Builtin, Closure, Expr, ExprKind, Type};

impl<'m> Scope<'_, 'm> {
    pub(crate) fn binary(&mut self, op: BinaryOp, left: &'m Expr, right: &'m Expr, ty: &Type) -> String {
        if left.ty == Type::Never {
            return self.conversion(left, ty).place();
        }
        if op == BinaryOp::Coalesce
            && let Some(text) = self.match_or(left, right)
        {
            return text;
        }
        let first = self.expr(left);
        if let (BinaryOp::In, ExprKind::List(items) | ExprKind::Set(items)) = (op, &right.kind)
            && items.iter().all(|it| {
                matches!(&it.kind, ExprKind::Variant { payload, .. } if payload.is_empty())
                    || matches!(it.kind, ExprKind::Str(_) | ExprKind::Int(_))
            })
        {
            return format!(
                "[{}].contains({})",
                commas(items.iter().map(|it| self.owned(it))),
                first.reference()
            );
        }
        if let (BinaryOp::Equal | BinaryOp::NotEqual, ExprKind::None) = (op, &right.kind) {
            return format!(
                "{}.is_{}()",
                first.receiver(),
                if op == BinaryOp::Equal { "none" } else { "some" }
            );
        }
        if let (BinaryOp::Add, ExprKind::List(items)) = (op, &right.kind)
            && let [item] = &items[..]
            && !self.unit.model.type_contains(&item.ty, &|it| it == ty)
        {
            return format!("{}.push({})?", first.receiver(), self.owned(item));
        }
        let second = self.expr(right);
        let infix = |sign: &str| format!("{} {sign} {}", first.place(), second.place());
        let method =
            |name: &str, mark: &str| format!("{}.{name}({}){mark}", first.receiver(), second.reference());
        match op {
            BinaryOp::Add => method("plus", "?"),
            BinaryOp::Subtract => method("minus", "?"),
            BinaryOp::Multiply => method("times", "?"),
            BinaryOp::Divide => method("divided_by", "?"),
            BinaryOp::Remainder => method("modulo", "?"),
            BinaryOp::Power => method("pow", "?"),
            BinaryOp::Intersect => method("intersection", ""),
            BinaryOp::Equal => infix("=="),
            BinaryOp::NotEqual => infix("!="),
            BinaryOp::Less => infix("<"),
            BinaryOp::LessEqual => infix("<="),
            BinaryOp::Greater => infix(">"),
            BinaryOp::GreaterEqual => infix(">="),
            BinaryOp::And => infix("&&"),
            BinaryOp::Or => infix("||"),
            BinaryOp::Implies => format!("!{}", infix("||")),
            // The element is evaluated first, since its fault is the one that counts.
            BinaryOp::In if first.receiver().contains('?') && second.receiver().contains('?') => {
                let name = self.body_names.value("element");
                format!("{{ let {name} = {}; {}.contains({name}) }}", first.reference(), second.receiver())
            }
            BinaryOp::In => format!("{}.contains({})", second.receiver(), first.reference()),
            BinaryOp::Coalesce => {
                let (name, is_copy) = (self.body_names.value("value"), self.unit.is_copy(ty));
                let kept = if matches!(ty, Type::Option(_)) { format!("Some({name})") } else { name.clone() };
                format!(
                    "match {} {{ Some({name}) => {kept}, None => {} }}",
                    first.owned(is_copy),
                    second.owned(is_copy)
                )
            }
        }
    }

    pub(crate) fn builtin(
        &mut self,
        expr: &'m Expr,
        op: Builtin,
        arguments: &'m [Expr],
        closures: &'m [Closure],
    ) -> Code {
        match (op.description().generated, arguments.first()) {
            (Generated::Refused(reason), _) => self.refuse(expr.span, reason),
            // `known` is the one built-in that has a value when its argument has none.
            (_, Some(receiver)) if receiver.ty == Type::Never && op != Builtin::Known => {
                self.conversion(receiver, &expr.ty)
            }
            (Generated::Method(name), Some(_)) => {
                Code::Owned(self.method_call(name, op, arguments, closures))
            }
            _ => self.special_builtin(expr, op, arguments),
        }
    }

    fn special_builtin(&mut self, expr: &'m Expr, op: Builtin, arguments: &'m [Expr]) -> Code {
        Code::Owned(match (op, arguments) {
            (Builtin::Unknown, []) => "unknown::<Never>()?".to_owned(),
            (Builtin::Known, [value]) => {
                format!("known(|| Ok({}))?{}", self.owned(value), flatten(&value.ty))
            }
            (Builtin::Fail, [message]) => format!("fail::<Never>({})?", self.expr(message).reference()),
            (Builtin::Unwrap, [option]) => format!("present({})?", self.owned(option)),
            (Builtin::Least, [left, right]) => {
                format!("Ord::min({}, {})", self.owned(left), self.owned(right))
            }
            (Builtin::Greatest, [left, right]) => {
                format!("Ord::max({}, {})", self.owned(left), self.owned(right))
            }
            (Builtin::Captures, [text, Expr { kind: ExprKind::Int(id), .. }])
                if let Ok(id) = id.try_into() =>
            {
                format!("{}.captures({})?", self.unit.pattern_static(id), self.expr(text).reference())
            }
            (Builtin::Subvalues, [value]) if let Type::Enum(id) = value.ty => {
                let walk = self.unit.request(Item::Walk(id, value.ty.clone()));
                format!("Subvalues::of({}, {walk})", self.expr(value).reference())
            }
            _ => return self.refuse(expr.span, "uses a built-in that generated code does not have"),
        })
    }

    /// A call of the run-time method `name` on the first argument.
    fn method_call(
        &mut self,
        name: &str,
        op: Builtin,
        arguments: &'m [Expr],
        closures: &'m [Closure],
    ) -> String {
        let (description, receiver) = (op.description(), &arguments[0]);
        let mut text = self.expr(receiver).receiver();
        if matches!(receiver.ty, Type::Set(_)) && (!closures.is_empty() || op == Builtin::Join) {
            text += ".to_list()";
        }
        let mut passed: Vec<String> = arguments[1..].iter().map(|it| self.expr(it).reference()).collect();
        for closure in closures {
            let parameters = commas(closure.parameters.iter().map(|&it| self.borrowed_variable(it)));
            passed.push(format!("|{parameters}| Ok({})", self.owned(&closure.body)));
        }
        text += &format!(".{name}({})", commas(passed));
        if description.fails != Fails::Never {
            text += "?";
        }
        if let Type::List(item) | Type::Set(item) | Type::Map(_, item) = &receiver.ty
            && description.call.picks_item_of(&receiver.ty)
        {
            text += flatten(item);
        }
        text
    }
}

/// What follows an `Option` of the type in Rust, since the grammar's options never nest.
fn flatten(content: &Type) -> &'static str {
    if matches!(content, Type::Option(_)) { ".flatten()" } else { "" }
}

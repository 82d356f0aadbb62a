//! Operators and built-in functions. Most are methods of the same name on the run-time types.

use crate::code::{Code, commas};
use crate::expr::Scope;
use crate::unit::Item;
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
        let Some(receiver) = arguments.first().filter(|_| !matches!(op, Builtin::Document | Builtin::Path))
        else {
            return match op {
                Builtin::Unknown => Code::Owned("unknown::<Never>()?".to_owned()),
                _ => self.refuse(expr.span, "looks at the workspace, which generated code does not have"),
            };
        };
        let flatten = |inner: &Type| if matches!(inner, Type::Option(_)) { ".flatten()" } else { "" };
        Code::Owned(match (op, &receiver.ty) {
            (Builtin::Known, ty) => format!("known(|| Ok({}))?{}", self.owned(receiver), flatten(ty)),
            (_, Type::Never) => return self.conversion(receiver, &expr.ty),
            (Builtin::Fail, _) => format!("fail::<Never>({})?", self.expr(receiver).reference()),
            (Builtin::Unwrap, _) => format!("present({})?", self.owned(receiver)),
            (Builtin::Least, _) => {
                format!("Ord::min({}, {})", self.owned(receiver), self.owned(&arguments[1]))
            }
            (Builtin::Greatest, _) => {
                format!("Ord::max({}, {})", self.owned(receiver), self.owned(&arguments[1]))
            }
            (Builtin::Subvalues, Type::Enum(id)) => {
                let walk = self.unit.request(Item::Walk(*id, receiver.ty.clone()));
                format!("Subvalues::of({}, {walk})", self.expr(receiver).reference())
            }
            (_, ty) => {
                let mut text = self.expr(receiver).receiver();
                if matches!(ty, Type::Set(_)) && (!closures.is_empty() || op == Builtin::Join) {
                    text += ".to_list()";
                }
                let mut passed: Vec<String> =
                    arguments[1..].iter().map(|it| self.expr(it).reference()).collect();
                for closure in closures {
                    let parameters = commas(closure.parameters.iter().map(|&it| self.borrowed_variable(it)));
                    passed.push(format!("|{parameters}| Ok({})", self.owned(&closure.body)));
                }
                let (name, can_fail) = method(op);
                let gives_element = matches!(
                    op,
                    Builtin::Get
                        | Builtin::First
                        | Builtin::Last
                        | Builtin::Previous
                        | Builtin::Next
                        | Builtin::Find
                        | Builtin::FindLast
                );
                let flatten = match ty {
                    Type::List(element) | Type::Set(element) | Type::Map(_, element) if gives_element => {
                        flatten(element)
                    }
                    _ => "",
                };
                format!("{text}.{name}({}){}{flatten}", commas(passed), if can_fail { "?" } else { "" })
            }
        })
    }
}

/// The name of the run-time method, and whether it gives an outcome.
fn method(op: Builtin) -> (String, bool) {
    use Builtin as B;
    let name = match op {
        B::Min => "least".to_owned(),
        B::Max => "greatest".to_owned(),
        B::IndexFirst => "first".to_owned(),
        B::IndexLast => "last".to_owned(),
        B::IndexAll => "all".to_owned(),
        B::IndexBefore => "before".to_owned(),
        B::IndexAfter => "after".to_owned(),
        _ => crate::names::Names::members().value(&format!("{op:?}")),
    };
    let cannot_fail = [
        B::StartsWith,
        B::EndsWith,
        B::Trim,
        B::Len,
        B::IsEmpty,
        B::Slice,
        B::Get,
        B::First,
        B::Last,
        B::Position,
        B::Reverse,
        B::Sort,
        B::Unique,
        B::Enumerate,
        B::Zip,
        B::ToList,
        B::ToSet,
        B::ToMap,
        B::Insert,
        B::Remove,
        B::IsSubset,
        B::Keys,
        B::Values,
        B::Entries,
        B::Before,
        B::After,
        B::Previous,
        B::Next,
        B::IndexBy,
        B::IndexByEach,
    ];
    (name, !cannot_fail.contains(&op))
}

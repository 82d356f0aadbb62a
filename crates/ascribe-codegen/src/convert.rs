//! Conversions, which the engine's values do not need and Rust's types do.

use crate::code::Code;
use crate::expr::Scope;
use ascribe_grammar::model::{Builtin, Expr, ExprKind, Type};

impl<'m> Scope<'_, 'm> {
    pub(crate) fn conversion(&mut self, inner: &'m Expr, to: &Type) -> Code {
        let ty = self.unit.ty(to);
        match (&inner.kind, to) {
            (ExprKind::Builtin { op: Builtin::Unknown, .. }, _) => Code::Owned(format!("unknown::<{ty}>()?")),
            (ExprKind::Builtin { op: Builtin::Fail, arguments, .. }, _) => {
                Code::Owned(format!("fail::<{ty}>({})?", self.expr(&arguments[0]).reference()))
            }
            (ExprKind::Int(value), Type::Rat) => self.integer(&value.to_string(), to),
            _ => {
                let value = self.expr(inner);
                self.convert(value, &inner.ty, to)
            }
        }
    }

    /// Whether entering `to` from `from` must check a range.
    fn narrows(from: &Type, to: &Type) -> bool {
        match (from, to) {
            (_, Type::Range(..)) => from != to,
            (Type::Option(from), Type::Option(to))
            | (Type::List(from), Type::List(to))
            | (Type::Set(from), Type::Set(to)) => Self::narrows(from, to),
            (Type::Map(key, value), Type::Map(to_key, to_value)) => {
                Self::narrows(key, to_key) || Self::narrows(value, to_value)
            }
            (Type::Tuple(from), Type::Tuple(to)) => {
                from.iter().zip(to).any(|(from, to)| Self::narrows(from, to))
            }
            _ => false,
        }
    }

    fn convert(&mut self, value: Code, from: &Type, to: &Type) -> Code {
        if self.unit.ty(from) == self.unit.ty(to) && !Self::narrows(from, to) {
            return value;
        }
        let receiver = value.receiver();
        Code::Owned(match (from, to) {
            (Type::Never, _) => format!("absurd::<{}>({})?", self.unit.ty(to), value.place()),
            (_, Type::Range(low, high)) => format!("{receiver}.within({low}, {high})?"),
            (_, Type::Rat) => format!("{receiver}.to_rat()"),
            (Type::Option(from), Type::Option(to)) => {
                let (name, converted) = self.part(from, to);
                format!("match {} {{ Some({name}) => Some({converted}), None => None }}", value.reference())
            }
            (_, Type::Option(to)) => {
                format!("Some({})", self.convert(value, from, to).owned(self.unit.is_copy(to)))
            }
            (Type::List(from), Type::List(to)) => format!("{receiver}.{}", self.each(from, to)),
            (Type::Set(from), Type::Set(to)) => {
                format!("{receiver}.to_list().{}.to_set()", self.each(from, to))
            }
            (Type::Map(key, entry), Type::Map(to_key, to_entry)) => {
                let pair = |key: &Type, entry: &Type| Type::Tuple(vec![key.clone(), entry.clone()]);
                format!(
                    "{receiver}.entries().{}.to_map()",
                    self.each(&pair(key, entry), &pair(to_key, to_entry))
                )
            }
            (Type::Tuple(from), Type::Tuple(to)) => {
                let name = self.body_names.value("parts");
                let part = |(index, (from, to)): (usize, (&Type, &Type))| {
                    self.convert(Code::Place(format!("{name}.{index}")), from, to)
                        .owned(self.unit.is_copy(to))
                        + ","
                };
                let parts: String = from.iter().zip(to).enumerate().map(part).collect();
                format!("{{ let {name} = {}; ({parts}) }}", value.reference())
            }
            _ => return value,
        })
    }

    /// A new variable that refers to a `from`, and its value as a `to`.
    fn part(&mut self, from: &Type, to: &Type) -> (String, String) {
        let name = self.body_names.value("part");
        let converted = self.convert(Code::Borrowed(name.clone()), from, to).owned(self.unit.is_copy(to));
        (name, converted)
    }

    fn each(&mut self, from: &Type, to: &Type) -> String {
        let (name, converted) = self.part(from, to);
        format!("map(|{name}| Ok({converted}))?")
    }
}

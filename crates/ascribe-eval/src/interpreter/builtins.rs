//! The choice among the built-in operations, and those on numbers, nodes and options.

use super::keyed::has_keys;
use super::{Evaluation, compound, mistyped, within_elements};
use crate::{COPY_TAG, Host, resolve_path};
use ascribe_grammar::model::{Builtin, Closure, Expr};
use ascribe_value::number::Operation;
use ascribe_value::{Fault, Outcome, Value, number};
use smallvec::SmallVec;

impl<H: Host> Evaluation<'_, H> {
    #[inline(never)]
    pub(super) fn builtin(&mut self, op: Builtin, arguments: &[Expr], closures: &[Closure]) -> Outcome {
        match op {
            Builtin::Text => {
                return match self.eval(&arguments[0])? {
                    Value::Token(owner, number) => self.host.token_text(owner, number),
                    _ => Err(mistyped("a token")),
                };
            }
            Builtin::Known => {
                return crate::if_known(self.eval(&arguments[0])).map(Option::unwrap_or_default);
            }
            _ if !closures.is_empty() => return self.with_closures(op, arguments, closures),
            Builtin::Len
            | Builtin::IsEmpty
            | Builtin::First
            | Builtin::Last
            | Builtin::Get
            | Builtin::At
            | Builtin::Position
            | Builtin::Previous
            | Builtin::Next => {
                let of_neighbours = matches!(op, Builtin::Position | Builtin::Previous | Builtin::Next);
                if let Some(list) = self.list_expr(&arguments[0])
                    && (list.side.is_none() || !of_neighbours)
                {
                    return self.on_child_list(op, &list, arguments.get(1));
                }
            }
            _ => {}
        }
        self.on_arguments(op, arguments)
    }

    #[inline(never)]
    fn on_arguments(&mut self, op: Builtin, arguments: &[Expr]) -> Outcome {
        let mut values = SmallVec::<[Value; 3]>::new();
        if matches!(op, Builtin::Get | Builtin::At) && has_keys(&arguments[0].ty) {
            values.extend(self.collection_and_key(&arguments[0], &arguments[1])?);
        } else {
            self.eval_into(arguments, &mut values)?;
        }
        match *values {
            [Value::Index(owner, site), ref rest @ ..] if op != Builtin::Unwrap => {
                self.on_index(op, owner, site as usize, rest)
            }
            _ => self.on_values(op, &values, arguments),
        }
    }

    #[inline(never)]
    fn on_values(&mut self, op: Builtin, values: &[Value], arguments: &[Expr]) -> Outcome {
        let number = match (op, values) {
            (Builtin::Pow, [base, exponent]) => number::power(base, exponent)?,
            (Builtin::Div, [dividend, divisor]) => {
                return self.calculate(Operation::Quotient, dividend, divisor);
            }
            (Builtin::Abs, [value]) if *value < Value::Int(0) => number::subtract(&Value::Int(0), value)?,
            (Builtin::Floor, [value]) => number::floor(value)?,
            (Builtin::Range, [from, to]) => return self.range(from, to),
            _ => return self.on_other_values(op, values, arguments),
        };
        self.charge_for(&number).map(|()| number)
    }

    fn on_other_values(&mut self, op: Builtin, values: &[Value], arguments: &[Expr]) -> Outcome {
        match (op, values) {
            (Builtin::Least, [left, right]) => Ok(left.min(right).clone()),
            (Builtin::Greatest, [left, right]) => Ok(left.max(right).clone()),
            (Builtin::Fail, [Value::Str(message)]) => Err(Fault::failed(message.as_str())),
            (Builtin::Unknown, _) => Err(Fault::Unknown),
            (Builtin::Copy, [node]) => compound(COPY_TAG, vec![node.clone()]),
            (Builtin::Document, [Value::Str(relative)]) => {
                let path = resolve_path(&self.host.path(self.this), relative);
                Ok(self.host.document(&path).into())
            }
            (Builtin::Documents, _) => Ok(Value::list(self.host.documents().into_iter().map(Value::Node))),
            (Builtin::Path, [Value::Node(node) | Value::Token(node, _)]) => {
                Ok(Value::Str(self.host.path(*node)))
            }
            (Builtin::Unwrap, [Value::None]) => Err(found_none()),
            (Builtin::Unwrap | Builtin::Abs, [value]) => Ok(value.clone()),
            (Builtin::Subvalues, [value]) => self.subvalues(value, &arguments[0].ty),
            (_, [Value::Str(text), rest @ ..]) => self.on_string(op, text, rest),
            (_, [collection, rest @ ..]) => self.on_collection(op, collection, rest, arguments),
            _ => Err(mistyped("an argument")),
        }
    }

    fn range(&mut self, from: &Value, to: &Value) -> Outcome {
        const AT_ONCE: usize = 4096;
        let count = clamp(&number::subtract(to, from)?, usize::MAX);
        within_elements(count)?;
        self.charge(count / 2)?;
        let mut items = Vec::with_capacity(count);
        for offset in 0..count {
            if offset % AT_ONCE == AT_ONCE - 1 {
                self.host.spend(AT_ONCE / 4)?;
            }
            items.push(self.calculate(Operation::Add, from, &Value::count(offset))?);
        }
        Ok(Value::list(items))
    }
}

#[cold]
pub(super) fn found_none() -> Fault {
    Fault::failed("`unwrap` found `none`")
}

/// The number nearest to `value` from 0 to `most`.
pub(super) fn clamp(value: &Value, most: usize) -> usize {
    match value {
        _ if *value < Value::Int(0) => 0,
        Value::Int(small) => usize::try_from(*small).map_or(most, |small| small.min(most)),
        _ => most,
    }
}

pub(super) fn as_index(value: &Value) -> Option<usize> {
    if let Value::Int(index) = value { usize::try_from(*index).ok() } else { None }
}

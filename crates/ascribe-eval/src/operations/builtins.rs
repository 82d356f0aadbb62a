//! The choice among the built-in operations, and those on numbers, nodes and options.

use super::{Constructor, Evaluation, construct, mistyped, within_bytes, within_elements};
use crate::{COPY_TAG, Host, TextQuery, resolve_path};
use ascribe_grammar::model::{Builtin, Type};
use ascribe_value::number::Operation;
use ascribe_value::{Fault, NodeRef, Outcome, Value, number};

impl<H: Host> Evaluation<'_, H> {
    /// A built-in without closures, on the values of its arguments, which have these types.
    #[inline(never)]
    pub fn on_values(&mut self, op: Builtin, values: &[Value], types: &[Type]) -> Outcome {
        let number = match (op, values) {
            (Builtin::Pow, [base, exponent]) => number::power(base, exponent)?,
            (Builtin::Div, [dividend, divisor]) => {
                return self.calculate(Operation::Quotient, dividend, divisor);
            }
            (Builtin::Abs, [value]) if *value < Value::Int(0) => number::subtract(&Value::Int(0), value)?,
            (Builtin::Floor, [value]) => number::floor(value)?,
            (Builtin::BitAnd, [left, right]) => number::bit_and(left, right)?,
            (Builtin::BitOr, [left, right]) => number::bit_or(left, right)?,
            (Builtin::BitXor, [left, right]) => number::bit_xor(left, right)?,
            (Builtin::BitNot, [value]) => number::bit_not(value)?,
            (Builtin::ShiftLeft, [value, count]) => number::shift_left(value, count)?,
            (Builtin::ShiftRight, [value, count]) => number::shift_right(value, count)?,
            (Builtin::Range, [from, to]) => return self.range(from, to),
            _ => return self.on_other_values(op, values, types),
        };
        self.charge_for(&number).map(|()| number)
    }

    fn on_other_values(&mut self, op: Builtin, values: &[Value], types: &[Type]) -> Outcome {
        match (op, values) {
            (Builtin::Text, &[Value::Token(owner, number)]) => self.host.token_text(owner, number),
            (Builtin::Least, [left, right]) => Ok(left.min(right).clone()),
            (Builtin::Greatest, [left, right]) => Ok(left.max(right).clone()),
            (Builtin::Fail, [Value::Str(message)]) => Err(Fault::failed(message.as_str())),
            (Builtin::Unknown, _) => Err(Fault::Unknown),
            (Builtin::Copy, [node]) => {
                construct(Constructor::Compound(COPY_TAG), [node.clone()].into_iter(), self.this)
            }
            (Builtin::Document, [Value::Str(relative)]) => {
                let path = resolve_path(&self.host.path(self.this), relative);
                Ok(self.host.document(&path).into())
            }
            (Builtin::Workspace, _) => self.host.workspace().map(Value::Node),
            (Builtin::Input, &[Value::Int(attribute), ref default]) => {
                Ok(self.host.input(attribute as usize).unwrap_or_else(|| default.clone()))
            }
            (Builtin::Path, [Value::Node(node) | Value::Token(node, _)]) => {
                Ok(Value::Str(self.host.path(*node)))
            }
            (Builtin::CommentsBefore, &[Value::Node(node)]) => self.text_of(node, TextQuery::CommentsBefore),
            (Builtin::CommentAfter, &[Value::Node(node)]) => self.text_of(node, TextQuery::CommentAfter),
            (Builtin::Source, &[Value::Node(node)]) => self.text_of(node, TextQuery::Source),
            (Builtin::Attach, &[Value::Node(node), Value::Int(slot), ref arguments]) => {
                let production = self.host.production(node)?;
                self.host.attach(node, production, slot as usize, arguments)
            }
            (Builtin::ArgumentsOf, &[Value::Node(node)]) => self.host.arguments_of(node),
            (Builtin::ToChar, [code]) => {
                let character = as_index(code).and_then(|code| char::from_u32(code.try_into().ok()?));
                Ok(character.map_or(Value::None, |it| Value::str(it.encode_utf8(&mut [0; 4]))))
            }
            (Builtin::Unwrap, [Value::None]) => Err(found_none()),
            (Builtin::Unwrap | Builtin::Abs | Builtin::IntToRat, [value]) => Ok(value.clone()),
            (Builtin::Subvalues, [value]) => self.subvalues(value, &types[0]),
            (_, [Value::Str(text), rest @ ..]) => self.on_string(op, text, rest),
            (_, [collection, rest @ ..]) => self.on_collection(op, collection, rest, types),
            _ => Err(mistyped("an argument")),
        }
    }

    fn text_of(&mut self, node: NodeRef, query: TextQuery) -> Outcome {
        self.host.production(node)?;
        let value = self.host.text(node, query)?;
        if let Value::Str(text) = &value {
            within_bytes(text.len())?;
        }
        self.charge_for(&value).map(|()| value)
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
pub(crate) fn found_none() -> Fault {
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

#[inline]
pub(crate) fn as_index(value: &Value) -> Option<usize> {
    if let Value::Int(index) = value { usize::try_from(*index).ok() } else { None }
}

//! Reads what the solver prints.

use ascribe_grammar::model::{Model, Type};
use ascribe_value::{Value, number};

use super::sorts::constructors;
use crate::values::assemble;

const DEEPEST: usize = 200;

pub(super) enum Sexp<'a> {
    Atom(&'a str),
    List(Vec<Sexp<'a>>),
}

/// The complete expressions at the start of the text.
pub(super) fn parse(text: &str) -> Vec<Sexp<'_>> {
    let mut open: Vec<Vec<Sexp<'_>>> = Vec::new();
    let mut items = Vec::new();
    for piece in text.split_inclusive(['(', ')']) {
        items.extend(piece.trim_end_matches(['(', ')']).split_whitespace().map(Sexp::Atom));
        if piece.ends_with('(') {
            open.push(std::mem::take(&mut items));
            if open.len() > DEEPEST {
                break;
            }
        } else if piece.ends_with(')') {
            let Some(outer) = open.pop() else { break };
            let list = std::mem::replace(&mut items, outer);
            items.push(Sexp::List(list));
        }
    }
    open.into_iter().next().unwrap_or(items)
}

/// `None` for what is no value of the type, such as an irrational number.
pub(super) fn value(model: &Model, term: &Sexp<'_>, ty: &Type) -> Option<Value> {
    let (head, arguments) = match term {
        Sexp::Atom(atom) => (*atom, &[][..]),
        Sexp::List(items) => match items.split_first()? {
            (Sexp::Atom(head), rest) => (*head, rest),
            _ => return None,
        },
    };
    let operand = |term| value(model, term, &Type::Rat);
    match ty {
        Type::Bool => Some(Value::Bool(head.parse().ok()?)),
        Type::Int | Type::Rat => match (head, arguments) {
            ("-", [only]) => number::subtract(&Value::Int(0), &operand(only)?).ok(),
            ("/", [above, below]) => number::divide(&operand(above)?, &operand(below)?).ok(),
            (digits, []) => number::parse(digits.trim_end_matches(".0")).ok().filter(|it| !it.is_none()),
            _ => None,
        },
        Type::Range(low, high) => {
            value(model, term, &Type::Int).filter(|it| (Value::Int(*low)..=Value::Int(*high)).contains(it))
        }
        _ => {
            let tag: usize = head.strip_prefix('c')?.split_once('_')?.1.parse().ok()?;
            let types =
                constructors(model, ty).into_iter().nth(tag).filter(|it| it.len() == arguments.len())?;
            let fields = arguments.iter().zip(&types).map(|(term, ty)| value(model, term, ty));
            let mut fields: Vec<Value> = fields.collect::<Option<_>>()?;
            Some(match ty {
                Type::Option(_) => fields.pop().unwrap_or_default(),
                _ => assemble(model, ty, tag, fields),
            })
        }
    }
}

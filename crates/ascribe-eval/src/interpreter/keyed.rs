//! Reads of one key of a set or map, so that the host need not depend on all of it.
//!
//! In `name in (target?.fields ?? {})` the set is the value of an attribute that only passes through `?.`
//! and `??`. The evaluation remembers that read, and tells the host afterwards which key was used.

use super::Evaluation;
use crate::survey::has_range;
use crate::{Host, ReadMark};
use ascribe_grammar::model::{Arm, BinaryOp, Builtin, Expr, ExprKind, Pattern, Type, VariableId};
use ascribe_value::{Fault, Outcome, Value, recurse};
use smallvec::SmallVec;

/// A value, and the read that it came from unchanged.
pub(super) type Marked = (Value, Option<ReadMark>);

/// Whether values of the type are sets or maps, perhaps optional.
#[inline]
pub(super) fn has_keys(ty: &Type) -> bool {
    let present = if let Type::Option(inner) = ty { inner } else { ty };
    matches!(present, Type::Set(_) | Type::Map(..))
}

/// Whether an expression is a set or map attribute that has no parameters.
pub(super) fn is_plain_attribute(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Convert(inner) => !has_range(&expr.ty) && is_plain_attribute(inner),
        ExprKind::Attribute { arguments, .. } => arguments.is_empty() && has_keys(&expr.ty),
        _ => false,
    }
}

/// Whether a variable is used in an expression only as the collection of one read by key.
fn is_only_read_by_key(variable: VariableId, expr: &Expr) -> bool {
    let (collection, key) = match &expr.kind {
        ExprKind::Convert(inner) => return is_only_read_by_key(variable, inner),
        ExprKind::Builtin { op: Builtin::Get | Builtin::At, arguments, .. } => (&arguments[0], &arguments[1]),
        ExprKind::Binary(BinaryOp::In, key, collection) => (&**collection, &**key),
        _ => return false,
    };
    let is_it = |expr: &Expr| matches!(expr.kind, ExprKind::Variable(used) if used == variable);
    let mut is_in_key = false;
    key.walk(&mut |part| is_in_key |= is_it(part));
    is_it(collection) && !is_in_key
}

/// The variable of `?.`, if its arms read one key of it and nothing else.
pub(super) fn keyed_variable(arms: &[Arm]) -> Option<VariableId> {
    let [present, Arm { pattern: Pattern::None | Pattern::Wildcard, .. }] = arms else { return None };
    let (Pattern::Some(inner), None) = (&present.pattern, &present.guard) else { return None };
    let Pattern::Bind(variable) = **inner else { return None };
    is_only_read_by_key(variable, &present.body).then_some(variable)
}

impl<H: Host> Evaluation<'_, H> {
    /// Evaluates a set or map, of which the caller uses one key and passes that to [`Self::narrow`].
    pub(super) fn eval_marked(&mut self, expr: &Expr) -> Result<Marked, Fault> {
        let marked = |(outcome, mark): (Outcome, _)| outcome.map(|value| (value, mark));
        let result = recurse(|| match &expr.kind {
            _ if !has_keys(&expr.ty) => self.eval(expr).map(|value| (value, None)),
            ExprKind::Attribute { node, attribute, arguments } => {
                let (node, mut values) = (self.node(node)?, SmallVec::<[Value; 2]>::new());
                self.eval_into(arguments, &mut values)?;
                marked(self.host.attribute_marked(node, *attribute, &values))
            }
            ExprKind::Local(local) => marked(self.host.local_marked(self.this, *local)),
            ExprKind::Variable(variable) => {
                let mark = self.marked.take_if(|it| it.0 == *variable).map(|it| it.1);
                Ok((self.frame[*variable].clone(), mark))
            }
            ExprKind::Convert(inner) if !has_range(&expr.ty) => self.eval_marked(inner),
            ExprKind::If(condition, then, otherwise) => {
                let branch = if self.test(condition)? { then } else { otherwise };
                self.eval_marked(branch)
            }
            ExprKind::Match(scrutinee, arms) => {
                let body = self.choose_arm(scrutinee, arms)?;
                self.eval_marked(body)
            }
            ExprKind::Binary(BinaryOp::Coalesce, left, right) => match self.eval_marked(left)? {
                (Value::None, _) => self.eval_marked(right),
                found => Ok(found),
            },
            ExprKind::Builtin { op: Builtin::Known, arguments, .. } => {
                crate::if_known(self.eval_marked(&arguments[0])).map(Option::unwrap_or_default)
            }
            ExprKind::Builtin { op: Builtin::Unwrap, arguments, .. } => {
                match self.eval_marked(&arguments[0])? {
                    (Value::None, _) => Err(super::builtins::found_none()),
                    found => Ok(found),
                }
            }
            _ => self.eval(expr).map(|value| (value, None)),
        });
        result.map_err(|fault| super::locate(fault, self.this, expr.span))
    }

    #[inline]
    pub(super) fn narrow(&mut self, mark: Option<ReadMark>, collection: &Value, key: &Value) {
        if let Value::Opaque(_) = key {
            self.host.compared(key, collection);
        } else if let Some(mark) = mark {
            self.host.narrow(mark, key);
        }
    }

    /// The collection and the key of `collection.get(key)`.
    pub(super) fn collection_and_key(&mut self, collection: &Expr, key: &Expr) -> Result<[Value; 2], Fault> {
        // The key comes between the node and its attribute, which decides whose fault is the result.
        let ((value, mark), key) = match &collection.unconverted().kind {
            ExprKind::Attribute { node, attribute, .. } if is_plain_attribute(collection) => {
                let (node, key) = (self.node(node)?, self.eval(key)?);
                let (outcome, mark) = self.host.attribute_marked(node, *attribute, &[]);
                ((outcome?, mark), key)
            }
            _ => (self.eval_marked(collection)?, self.eval(key)?),
        };
        self.narrow(mark, &value, &key);
        Ok([value, key])
    }
}

//! Reads of one key of a set or map, so that the host need not depend on all of it.
//!
//! In `name in (target?.fields ?? {})` the set is the value of an attribute that only passes through `?.`
//! and `??`. The evaluation remembers that read, and tells the host afterwards which key was used.

use super::Frame;
use crate::code::{Application, Code, Op};
use crate::operations::{Evaluation, found_none, locate};
use crate::{Host, ReadMark};
use ascribe_value::{Fault, Outcome, Value, recurse};

/// A value, and the read that it came from unchanged.
type Marked = (Value, Option<ReadMark>);

impl<H: Host> Evaluation<'_, H> {
    /// Evaluates a set or map, of which the caller uses one key and passes that to [`Self::narrow`].
    pub(super) fn eval_marked(&mut self, code: &Code, frame: &mut Frame) -> Result<Marked, Fault> {
        let (outcome, mark) = match &code.op {
            _ if !code.has_keys => (self.eval(code, frame), None),
            Op::Attribute(read) => self.read(read, frame, H::attribute_marked)?,
            Op::Local(local) => self.host.local_marked(self.this, *local),
            Op::Variable(variable) => {
                (Ok(frame[*variable].clone()), self.marked.take_if(|it| it.0 == *variable).map(|it| it.1))
            }
            Op::If(_) | Op::Let(..) | Op::IfSome(_) | Op::Match(..) => {
                let branch = self.branch(code, frame)?;
                return self.eval_marked(branch, frame);
            }
            Op::Coalesce(parts) => match self.eval_marked(&parts[0], frame)? {
                (Value::None, _) => return self.eval_marked(&parts[1], frame),
                found => return Ok(found),
            },
            Op::Known(inner) => {
                return crate::if_known(self.eval_marked(inner, frame)).map(Option::unwrap_or_default);
            }
            Op::Unwrap(inner) => match self.eval_marked(inner, frame)? {
                (Value::None, _) => (Err(found_none()), None),
                found => return Ok(found),
            },
            Op::Deep(inner) => return recurse(|| self.eval_marked(inner, frame)),
            _ => (self.eval(code, frame), None),
        };
        outcome.map(|value| (value, mark)).map_err(|fault| locate(fault, self.this, code.span))
    }

    #[inline]
    fn narrow(&mut self, mark: Option<ReadMark>, collection: &Value, key: &Value) {
        if let Value::Opaque(_) = key {
            self.host.compared(key, collection);
        } else if let Some(mark) = mark {
            self.host.narrow(mark, key);
        }
    }

    #[inline(never)]
    pub(super) fn is_in(
        &mut self,
        element: &Code,
        collection: &Code,
        frame: &mut Frame,
    ) -> Result<bool, Fault> {
        let element = self.eval(element, frame)?;
        // All threads read such a set, and would contend for the count of its references.
        match &collection.op {
            _ if !collection.has_keys || matches!(element, Value::Opaque(_)) => {}
            Op::Constant(constant) => return Ok(constant.has_key(&element)),
            Op::Attribute(read) => {
                let has = |host: &mut H, node, attribute, values: &[Value]| {
                    host.attribute_has(node, attribute, values, &element)
                };
                return self
                    .read(read, frame, has)?
                    .map_err(|fault| locate(fault, self.this, collection.span));
            }
            _ => {}
        }
        let (collection, mark) = self.eval_marked(collection, frame)?;
        self.narrow(mark, &collection, &element);
        self.contains(&collection, &element)
    }

    #[inline(never)]
    pub(super) fn apply_at_key(&mut self, application: &Application, frame: &mut Frame) -> Outcome {
        let (mut collection, key) = (&application.arguments[0], &application.arguments[1]);
        if let Op::Deep(inner) = &collection.op
            && matches!(inner.op, Op::Attribute(_))
        {
            collection = inner;
        }
        // The key comes between the node and its attribute, which decides whose fault is the result.
        let ((value, mark), key) = match &collection.op {
            Op::Attribute(read) if read.arguments.is_empty() => {
                let (node, key) = (recurse(|| self.node(&read.node, frame))?, self.eval(key, frame)?);
                let (outcome, mark) = self.host.attribute_marked(node, read.attribute, &[]);
                ((outcome?, mark), key)
            }
            _ => (self.eval_marked(collection, frame)?, self.eval(key, frame)?),
        };
        self.narrow(mark, &value, &key);
        self.on_values(application.op, &[value, key], &application.types)
    }
}

//! Runs [code](crate::code).
//!
//! Evaluation nests as deeply as the document, so the functions on the way to an attribute keep
//! small stack frames and the rarer operations are not inlined into them.

mod calls;
mod child_lists;
mod closures;
mod keyed;
mod patterns;

pub(crate) use calls::with_frame;

use crate::Host;
use crate::code::{Application, Child, Code, Constructor, Op, Read};
use crate::operations::{Evaluation, check_ranges, construct, found_none, locate, mistyped};
use ascribe_grammar::model::{BinaryOp, Type};
use ascribe_value::number::Operation;
use ascribe_value::{Fault, NodeRef, Outcome, Value, recurse};
use smallvec::SmallVec;

/// The values of a body's variables.
pub(crate) type Frame = [Value];

/// The value of a variable or a constant, which needs no copy to be looked at.
#[inline(always)]
fn at_hand<'a>(code: &'a Code, frame: &'a Frame) -> Option<&'a Value> {
    match &code.op {
        Op::Variable(variable) => Some(&frame[*variable]),
        Op::Constant(value) => Some(value),
        _ => None,
    }
}

impl<H: Host> Evaluation<'_, H> {
    #[inline(always)]
    pub(crate) fn eval(&mut self, code: &Code, frame: &mut Frame) -> Outcome {
        match code.op {
            Op::Variable(variable) => Ok(frame[variable].clone()),
            _ => self.run(code, frame),
        }
    }

    #[inline(never)]
    fn run(&mut self, mut code: &Code, frame: &mut Frame) -> Outcome {
        // What is evaluated last takes the place of `code`, and needs no stack.
        let outcome = loop {
            code = match &code.op {
                Op::Constant(value) => return Ok(value.clone()),
                Op::Variable(variable) => return Ok(frame[*variable].clone()),
                Op::This => return Ok(Value::Node(self.this)),
                Op::Root => return Ok(Value::Node(self.host.root(self.this))),
                Op::Not(_)
                | Op::IsNone(_)
                | Op::Is(_)
                | Op::Equal(_)
                | Op::And(_)
                | Op::Or(_)
                | Op::In(_) => {
                    return self.test(code, frame).map(Value::Bool);
                }
                Op::Implies(parts) if self.test(&parts[0], frame)? => &parts[1],
                Op::Implies(_) => return Ok(Value::Bool(true)),
                Op::Coalesce(parts) => match self.eval(&parts[0], frame)? {
                    Value::None => &parts[1],
                    found => return Ok(found),
                },
                Op::If(_) | Op::Let(..) | Op::IfSome(_) | Op::Match(..) => self.branch(code, frame)?,
                Op::Known(inner) => {
                    return crate::if_known(self.eval(inner, frame)).map(Option::unwrap_or_default);
                }
                Op::Local(local) => break self.host.local(self.this, *local),
                Op::Child(child) => break self.child(child, frame),
                Op::ChildText(child) => {
                    let node = self.node(&child.node, frame)?;
                    break self.host.child_text(node, child.production, child.slot);
                }
                Op::Attribute(read) => break self.read(read, frame, H::attribute).flatten(),
                Op::Operate(op, is_rational, parts) => break self.binary(*op, *is_rational, parts, frame),
                Op::Call(function, arguments) => break self.call(*function, arguments, frame),
                Op::Apply(application) => break self.apply(application, frame),
                Op::ApplyAtKey(application) => break self.apply_at_key(application, frame),
                Op::OnChildren(op, parts) => {
                    break self.on_child_list(*op, &parts.0, parts.1.as_ref(), frame);
                }
                Op::InChildren(parts) => break self.is_in_child_list(&parts.0, &parts.1, frame),
                Op::Index(site, children) => {
                    return Ok(Value::Index(self.node(&children.list.node, frame)?, *site as u32));
                }
                Op::Traverse(traversal) => break self.traverse(traversal, frame),
                Op::Construct(constructor, parts) => break self.construct(*constructor, parts, frame),
                Op::Interpolate(parts) => break self.interpolate(parts, frame),
                Op::Field(inner, index) => {
                    let field = self.eval(inner, frame)?.fields().get(*index).cloned();
                    break field.ok_or_else(|| mistyped("a tuple or record"));
                }
                Op::Negate(inner) => {
                    let value = self.eval(inner, frame)?;
                    break self.calculate(Operation::Subtract, &Value::Int(0), &value);
                }
                Op::Unwrap(inner) => match self.eval(inner, frame)? {
                    Value::None => break Err(found_none()),
                    found => return Ok(found),
                },
                Op::Matches(text, pattern) => {
                    let text = self.eval(text, frame)?;
                    break self.matches(&text, *pattern);
                }
                Op::CheckRanges(parts) => {
                    let value = self.eval(&parts.0, frame)?;
                    break check_ranges(&value, &parts.1).map(|()| value);
                }
                Op::Deep(inner) => return self.eval_with_room(inner, frame),
            };
        };
        outcome.map_err(|fault| locate(fault, self.this, code.span))
    }

    #[inline(never)]
    fn eval_with_room(&mut self, code: &Code, frame: &mut Frame) -> Outcome {
        recurse(|| self.run(code, frame))
    }

    pub(crate) fn test(&mut self, condition: &Code, frame: &mut Frame) -> Result<bool, Fault> {
        match &condition.op {
            Op::Not(inner) => Ok(!self.test(inner, frame)?),
            Op::IsNone(inner) => Ok(self.eval(inner, frame)?.is_none()),
            Op::And(parts) => {
                Ok(self.test_operand(&parts[0], frame)? && self.test_operand(&parts[1], frame)?)
            }
            Op::Or(parts) => Ok(self.test_operand(&parts[0], frame)? || self.test_operand(&parts[1], frame)?),
            Op::Is(parts) => {
                let value = self.eval(&parts.0, frame)?;
                self.fits(&parts.1, &value, frame).map_err(|fault| locate(fault, self.this, condition.span))
            }
            Op::Equal(parts) if let Op::Constant(constant) = &parts[1].op => {
                let value = self.eval(&parts[0], frame)?;
                if let Value::Opaque(_) = value {
                    self.host.compared(&value, constant);
                }
                Ok(value == *constant)
            }
            Op::Equal(parts) => {
                let (left, right) = (self.eval(&parts[0], frame)?, self.eval(&parts[1], frame)?);
                if let (opaque @ Value::Opaque(_), other) | (other, opaque @ Value::Opaque(_)) =
                    (&left, &right)
                {
                    self.host.compared(opaque, other);
                }
                Ok(left == right)
            }
            Op::In(parts) => self
                .is_in(&parts[0], &parts[1], frame)
                .map_err(|fault| locate(fault, self.this, condition.span)),
            _ => Ok(self.eval(condition, frame)?.is_true()),
        }
    }

    #[inline]
    fn test_operand(&mut self, operand: &Code, frame: &mut Frame) -> Result<bool, Fault> {
        let truth = self.test(operand, frame);
        self.operand(truth)
    }

    #[inline(always)]
    fn node(&mut self, code: &Code, frame: &mut Frame) -> Result<NodeRef, Fault> {
        match code.op {
            Op::This => Ok(self.this),
            Op::Variable(variable) if let Value::Node(node) = frame[variable] => Ok(node),
            Op::Root => Ok(self.host.root(self.this)),
            _ => self.other_node(code, frame),
        }
    }

    fn other_node(&mut self, code: &Code, frame: &mut Frame) -> Result<NodeRef, Fault> {
        let node = self.run(code, frame)?.as_node();
        node.ok_or_else(|| locate(mistyped("a node"), self.this, code.span))
    }

    #[inline]
    fn child(&mut self, child: &Child, frame: &mut Frame) -> Outcome {
        let node = self.node(&child.node, frame)?;
        self.host.child(node, child.production, child.slot)
    }

    /// Evaluates the node and the arguments of an attribute, and asks the host for it.
    #[inline]
    fn read<T>(
        &mut self,
        read: &Read,
        frame: &mut Frame,
        ask: impl Fn(&mut H, NodeRef, usize, &[Value]) -> T,
    ) -> Result<T, Fault> {
        let node = self.node(&read.node, frame)?;
        if read.arguments.is_empty() {
            return Ok(ask(self.host, node, read.attribute, &[]));
        }
        self.with_values(&read.arguments, frame, |this, values| ask(this.host, node, read.attribute, values))
    }

    /// Evaluates some arguments in their order, and works with their values.
    #[inline(never)]
    fn with_values<T>(
        &mut self,
        arguments: &[Code],
        frame: &mut Frame,
        work: impl FnOnce(&mut Self, &[Value]) -> T,
    ) -> Result<T, Fault> {
        let (one, two, many);
        let values: &[Value] = match arguments {
            [Code { op: Op::Variable(variable), .. }] => std::slice::from_ref(&frame[*variable]),
            [only] => {
                one = [self.run(only, frame)?];
                &one
            }
            [first, second] => {
                two = [self.eval(first, frame)?, self.eval(second, frame)?];
                &two
            }
            _ => {
                many = self.eval_all(arguments, frame)?;
                &many
            }
        };
        Ok(work(self, values))
    }

    fn eval_all(&mut self, codes: &[Code], frame: &mut Frame) -> Result<SmallVec<[Value; 4]>, Fault> {
        let mut values = SmallVec::with_capacity(codes.len());
        for code in codes {
            values.push(self.eval(code, frame)?);
        }
        Ok(values)
    }

    #[inline(never)]
    fn binary(&mut self, op: BinaryOp, is_rational: bool, parts: &[Code; 2], frame: &mut Frame) -> Outcome {
        if let (Some(left), Some(right)) = (at_hand(&parts[0], frame), at_hand(&parts[1], frame)) {
            return self.operate(op, left, right, is_rational);
        }
        let (left, right) = (self.eval(&parts[0], frame)?, self.eval(&parts[1], frame)?);
        self.operate(op, &left, &right, is_rational)
    }

    #[inline]
    fn apply(&mut self, Application { op, arguments, types }: &Application, frame: &mut Frame) -> Outcome {
        self.with_values(arguments, frame, |this, values| match values {
            &[Value::Index(owner, site), ref rest @ ..] => this.on_index(*op, owner, site as usize, rest),
            _ => this.on_values(*op, values, types),
        })?
    }

    #[inline(never)]
    fn construct(&mut self, constructor: Constructor, parts: &[Code], frame: &mut Frame) -> Outcome {
        match parts {
            [only] => construct(constructor, std::iter::once(self.eval(only, frame)?), self.this),
            _ => construct(constructor, self.eval_all(parts, frame)?.into_iter(), self.this),
        }
    }

    #[inline(never)]
    fn interpolate(&mut self, parts: &[(Code, Type)], frame: &mut Frame) -> Outcome {
        let mut text = String::new();
        for (part, ty) in parts {
            let value = self.eval(part, frame)?;
            self.append(&mut text, &value, ty)?;
        }
        self.charge(text.len() / 16).map(|()| Value::Str(text.into()))
    }
}

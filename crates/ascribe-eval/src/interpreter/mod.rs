//! The walk over expressions.
//!
//! Evaluation nests as deeply as the document, so the functions on the way to an attribute keep
//! small stack frames and the rarer forms are not inlined into them.

mod builtins;
mod child_lists;
mod closures;
mod collections;
mod keyed;
pub(crate) mod operators;
mod patterns;
pub(crate) mod strings;

use crate::limits::{CALL_DEPTH, NEAR, STEPS};
use crate::survey::has_range;
use crate::{Host, Program, ReadMark};
use ascribe_grammar::model::{AttributeId, Body, Expr, ExprKind, FunctionId, Span, VariableId};
use ascribe_value::limits::ELEMENTS;
use ascribe_value::number::Operation;
use ascribe_value::{Fault, NodeRef, Outcome, Value, number, recurse};
use num_traits::ToPrimitive;
use smallvec::SmallVec;

pub(crate) type Frame = SmallVec<[Value; 6]>;

/// Room for `size` variables, the first of which are `arguments`.
#[inline]
pub(crate) fn frame(size: usize, arguments: &[Value]) -> Frame {
    let mut frame = Frame::new();
    arguments.iter().for_each(|argument| frame.push(argument.clone()));
    while frame.len() < size {
        frame.push(Value::None);
    }
    frame
}

/// The evaluation of one body.
pub(crate) struct Evaluation<'a, H> {
    program: &'a Program,
    host: &'a mut H,
    this: NodeRef,
    pub(crate) frame: &'a mut [Value],
    pub(crate) steps: usize,
    pub(crate) depth: usize,
    /// A variable whose only use is one read by key, and the read that its value came from.
    marked: Option<(VariableId, ReadMark)>,
}

impl Program {
    /// Evaluates a body at the node `this`. `arguments` are its first variables.
    pub fn body<H: Host>(&self, host: &mut H, this: NodeRef, body: &Body, arguments: &[Value]) -> Outcome {
        if body.variables.is_empty() {
            return Evaluation::new(self, host, this, &mut []).eval(&body.expr);
        }
        Evaluation::new(self, host, this, &mut frame(body.variables.len(), arguments)).eval(&body.expr)
    }

    /// Calls a function as an equation of the node `this` would.
    pub fn call<H: Host>(
        &self,
        host: &mut H,
        this: NodeRef,
        function: FunctionId,
        arguments: &[Value],
    ) -> Outcome {
        let outcome = Evaluation::new(self, host, this, &mut []).invoke(function, &mut frame(0, arguments));
        outcome.map_err(|fault| locate(fault, this, self.model.functions[function].span))
    }
}

impl<'a, H: Host> Evaluation<'a, H> {
    #[inline]
    pub(crate) fn new(program: &'a Program, host: &'a mut H, this: NodeRef, frame: &'a mut [Value]) -> Self {
        Evaluation { program, host, this, frame, steps: 0, depth: 0, marked: None }
    }

    #[inline]
    pub(crate) fn eval(&mut self, expr: &Expr) -> Outcome {
        match expr.kind {
            ExprKind::Variable(variable) => Ok(self.frame[variable].clone()),
            _ => self.eval_located(expr),
        }
    }

    #[inline(never)]
    fn eval_located(&mut self, expr: &Expr) -> Outcome {
        let mut outcome = recurse(|| self.eval_form(expr));
        if let Err(fault @ Fault::Failed(_)) = &mut outcome {
            *fault = locate(std::mem::replace(fault, Fault::Unknown), self.this, expr.span);
        }
        outcome
    }

    fn eval_form(&mut self, expr: &Expr) -> Outcome {
        match &expr.kind {
            ExprKind::None => Ok(Value::None),
            ExprKind::Bool(value) => Ok(Value::Bool(*value)),
            ExprKind::Int(value) => match value.to_i64() {
                Some(small) => Ok(Value::Int(small)),
                None => self.construct(expr),
            },
            ExprKind::Variable(variable) => Ok(self.frame[*variable].clone()),
            ExprKind::This => Ok(Value::Node(self.this)),
            ExprKind::Root => Ok(Value::Node(self.host.root(self.this))),
            ExprKind::Local(local) => self.host.local(self.this, *local),
            ExprKind::Child { node, production, slot } => {
                let node = self.node(node)?;
                self.host.child(node, *production, *slot)
            }
            ExprKind::Attribute { node, attribute, arguments } => {
                let node = self.node(node)?;
                if arguments.is_empty() {
                    self.host.attribute(node, *attribute, &[])
                } else {
                    self.attribute_with(node, *attribute, arguments)
                }
            }
            ExprKind::Field(inner, index) => {
                self.eval(inner)?.fields().get(*index).cloned().ok_or_else(|| mistyped("a tuple or record"))
            }
            ExprKind::Not(inner) => Ok(Value::Bool(!self.test(inner)?)),
            ExprKind::Negate(inner) => {
                let value = self.eval(inner)?;
                self.calculate(Operation::Subtract, &Value::Int(0), &value)
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, &expr.ty),
            ExprKind::If(condition, then, otherwise) => {
                let branch = if self.test(condition)? { then } else { otherwise };
                self.eval(branch)
            }
            ExprKind::Match(scrutinee, arms) => {
                let body = self.choose_arm(scrutinee, arms)?;
                self.eval(body)
            }
            ExprKind::Call(function, arguments) => self.call(*function, arguments),
            ExprKind::Builtin { op, arguments, closures } => self.builtin(*op, arguments, closures),
            ExprKind::Convert(inner) if has_range(&expr.ty) => {
                let value = self.eval(inner)?;
                operators::check_ranges(&value, &expr.ty).map(|()| value)
            }
            ExprKind::Convert(inner) => self.eval(inner),
            ExprKind::Interpolate(parts) => self.interpolate(parts),
            ExprKind::Matches(text, pattern) => self.matches(text, *pattern),
            ExprKind::Str(_)
            | ExprKind::Tuple(_)
            | ExprKind::Variant { .. }
            | ExprKind::List(_)
            | ExprKind::Set(_)
            | ExprKind::Map(_)
            | ExprKind::Build { .. } => self.construct(expr),
        }
    }

    #[inline]
    pub(crate) fn test(&mut self, condition: &Expr) -> Result<bool, Fault> {
        Ok(self.eval(condition)?.is_true())
    }

    /// An operand of `&&`, `||`, `any` or `all`.
    #[inline]
    fn operand(&mut self, outcome: Outcome) -> Result<bool, Fault> {
        match outcome {
            Err(fault) if self.host.forgives(&fault) => Ok(false),
            outcome => Ok(outcome?.is_true()),
        }
    }

    #[inline]
    fn node(&mut self, expr: &Expr) -> Result<NodeRef, Fault> {
        let node = match expr.kind {
            ExprKind::This => Some(self.this),
            ExprKind::Variable(variable) => self.frame[variable].as_node(),
            _ => self.eval_located(expr)?.as_node(),
        };
        node.ok_or_else(|| mistyped("a node"))
    }

    #[inline]
    fn eval_into<A: smallvec::Array<Item = Value>>(
        &mut self,
        exprs: &[Expr],
        values: &mut SmallVec<A>,
    ) -> Result<(), Fault> {
        for expr in exprs {
            values.push(self.eval(expr)?);
        }
        Ok(())
    }

    #[inline(never)]
    fn attribute_with(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Expr]) -> Outcome {
        let mut values = SmallVec::<[Value; 2]>::new();
        self.eval_into(arguments, &mut values)?;
        self.host.attribute(node, attribute, &values)
    }

    #[inline(never)]
    fn construct(&mut self, expr: &Expr) -> Outcome {
        if let Some(value) = self.program.literal(expr) {
            return Ok(value.clone());
        }
        let mut parts = Vec::new();
        let mut failed = Ok(());
        expr.for_each_child(&mut |part| {
            if failed.is_ok() {
                failed = self.eval(part).map(|value| parts.push(value));
            }
        });
        failed?;
        match &expr.kind {
            ExprKind::Int(value) => Ok(number::from_integer(value.clone())),
            ExprKind::Str(text) => Ok(Value::str(text)),
            ExprKind::Variant { id, variant, .. } if self.program.model.enums[*id].shared => {
                Ok(Value::shared(*variant, parts))
            }
            ExprKind::Variant { variant, .. } => compound(*variant, parts),
            ExprKind::Build { production, .. } => {
                parts.push(Value::Node(self.this));
                compound(*production, parts)
            }
            ExprKind::List(_) => Ok(Value::list(parts)),
            ExprKind::Set(_) => Ok(Value::Set(parts.into_iter().collect())),
            ExprKind::Map(_) => {
                let mut parts = parts.into_iter();
                Ok(Value::Map(std::iter::from_fn(|| parts.next().zip(parts.next())).collect()))
            }
            _ => compound(0, parts),
        }
    }

    #[inline(never)]
    fn call(&mut self, function: FunctionId, arguments: &[Expr]) -> Outcome {
        let mut frame = Frame::new();
        self.eval_into(arguments, &mut frame)?;
        self.invoke(function, &mut frame)
    }

    fn invoke(&mut self, function: FunctionId, frame: &mut Frame) -> Outcome {
        let program = self.program;
        let constant = program.constants[function].as_ref();
        if let Some(outcome) = constant.and_then(|constant| constant.get()) {
            return outcome.clone();
        }
        let declared = &program.model.functions[function];
        let Some(body) = &declared.body else {
            return program.externs[function].as_ref().ok_or_else(|| not_supplied(&declared.name))?(frame);
        };
        if self.depth >= CALL_DEPTH {
            return Err(too_deep(&declared.name));
        }
        if self.depth == CALL_DEPTH / NEAR {
            self.host.approach_limit()?;
        }
        frame.resize_with(body.variables.len().max(frame.len()), Value::default);
        // A constant has steps of its own, so that it costs the same whoever asks for it first.
        let steps = if constant.is_some() { 0 } else { self.steps };
        let mut inner = Evaluation {
            program,
            host: &mut *self.host,
            this: self.this,
            frame,
            steps,
            depth: self.depth + 1,
            marked: None,
        };
        inner.charge(1)?;
        let outcome = inner.eval(&body.expr);
        match (constant, &outcome) {
            (None, _) => self.steps = inner.steps,
            (Some(_), Err(Fault::Failed(_) | Fault::Abandoned)) => {}
            (Some(_), _) if self.host.is_forgiving() => {}
            (Some(constant), _) => drop(constant.set(outcome.clone())),
        }
        outcome
    }

    #[inline]
    fn charge(&mut self, steps: usize) -> Result<(), Fault> {
        self.steps += steps;
        if self.steps > STEPS / NEAR {
            if self.steps > STEPS {
                return Err(too_many_steps());
            }
            if self.steps - steps <= STEPS / NEAR {
                self.host.approach_limit()?;
            }
        }
        self.host.spend(steps)
    }

    /// An operation on numbers, which costs steps by their size.
    #[inline]
    fn calculate(&mut self, operation: Operation, left: &Value, right: &Value) -> Outcome {
        let value = number::operate(operation, left, right, &mut |steps| self.charge(steps))?;
        if !matches!(value, Value::Int(_)) {
            self.charge_for(&value)?;
        }
        Ok(value)
    }

    /// Charges for work in proportion to the size of a value.
    #[inline]
    fn charge_for(&mut self, value: &Value) -> Result<(), Fault> {
        self.charge(match value {
            Value::Big(big) => big.bits() as usize / 64,
            Value::Rat(rational) => (rational.numer().bits() + rational.denom().bits()) as usize / 16,
            Value::Str(text) => text.len() / 16,
            other => collections::len(other) / 2,
        })
    }
}

#[cold]
pub(crate) fn locate(fault: Fault, node: NodeRef, span: Span) -> Fault {
    fault.locate(Some(node), Some([span.file, span.start, span.end]))
}

fn compound(tag: usize, fields: Vec<Value>) -> Outcome {
    let value = Value::compound(tag, fields);
    if let Value::Compound(compound) = &value {
        within_elements(compound.parts())?;
    }
    Ok(value)
}

fn within_elements(count: usize) -> Result<(), Fault> {
    if count > ELEMENTS {
        return Err(Fault::failed(format!("the value is larger than the limit of {ELEMENTS} elements")));
    }
    Ok(())
}

/// The checker rules this out, but it does not see the values that come from the host.
#[cold]
fn mistyped(expected: &str) -> Fault {
    Fault::failed(format!("expected {expected}, but the value has another type"))
}

#[cold]
fn not_supplied(name: &str) -> Fault {
    Fault::failed(format!("the extern function `{name}` has no implementation"))
}

#[cold]
fn too_deep(name: &str) -> Fault {
    Fault::runaway(format!("calls of `{name}` nest deeper than the limit of {CALL_DEPTH} calls"))
}

#[cold]
fn too_many_steps() -> Fault {
    Fault::runaway(format!("the evaluation takes more than the limit of {STEPS} steps"))
}

//! Evaluates the model's expressions as they stand, with no short cut and nothing of the executable form.

use ascribe_eval::operations::{Constructor, Evaluation, check_ranges, construct, locate, mistyped};
use ascribe_eval::{Host, if_known};
use ascribe_grammar::model::{Arm, BinaryOp, Builtin, Expr, ExprKind, FunctionId, Pattern, Type};
use ascribe_value::number::{self, Operation};
use ascribe_value::{Fault, NodeRef, Outcome, Value, recurse};

/// The evaluation of one body.
pub(crate) struct Walk<'a, H> {
    pub(crate) at: Evaluation<'a, H>,
    pub(crate) variables: Vec<Value>,
}

pub(crate) fn variables(count: usize, arguments: &[Value]) -> Vec<Value> {
    arguments.iter().cloned().chain(std::iter::repeat(Value::None)).take(count).collect()
}

impl<H: Host> Walk<'_, H> {
    pub(crate) fn eval(&mut self, expr: &Expr) -> Outcome {
        recurse(|| self.form(expr)).map_err(|fault| locate(fault, self.at.this, expr.span))
    }

    pub(crate) fn test(&mut self, expr: &Expr) -> Result<bool, Fault> {
        Ok(self.eval(expr)?.is_true())
    }

    pub(crate) fn node(&mut self, expr: &Expr) -> Result<NodeRef, Fault> {
        self.eval(expr)?.as_node().ok_or_else(|| mistyped("a node"))
    }

    fn all(&mut self, exprs: &[Expr]) -> Result<Vec<Value>, Fault> {
        exprs.iter().map(|expr| self.eval(expr)).collect()
    }

    fn form(&mut self, expr: &Expr) -> Outcome {
        match &expr.kind {
            ExprKind::None => Ok(Value::None),
            ExprKind::Bool(value) => Ok(Value::Bool(*value)),
            ExprKind::Int(value) => Ok(number::from_integer(value.clone())),
            ExprKind::Str(text) => Ok(Value::str(text)),
            ExprKind::Interpolate(parts) => self.interpolate(parts),
            ExprKind::Variable(variable) => Ok(self.variables[*variable].clone()),
            ExprKind::This => Ok(Value::Node(self.at.this)),
            ExprKind::Root => Ok(Value::Node(self.at.host.root(self.at.this))),
            ExprKind::Local(local) => self.at.host.local(self.at.this, *local),
            ExprKind::Child { node, production, slot } => {
                let node = self.node(node)?;
                self.at.host.child(node, *production, *slot)
            }
            ExprKind::Attribute { node, attribute, arguments } => {
                let (node, arguments) = (self.node(node)?, self.all(arguments)?);
                self.at.host.attribute(node, *attribute, &arguments)
            }
            ExprKind::Field(inner, index) => {
                self.eval(inner)?.fields().get(*index).cloned().ok_or_else(|| mistyped("a tuple or record"))
            }
            ExprKind::Tuple(_) => self.construct(Constructor::Compound(0), expr),
            ExprKind::Variant { id, variant, .. } => match self.at.program.model.enums[*id].shared {
                true => self.construct(Constructor::Shared(*variant), expr),
                false => self.construct(Constructor::Compound(*variant), expr),
            },
            ExprKind::List(_) => self.construct(Constructor::List, expr),
            ExprKind::Set(_) => self.construct(Constructor::Set, expr),
            ExprKind::Map(_) => self.construct(Constructor::Map, expr),
            ExprKind::Build { production, .. } => self.construct(Constructor::Tree(*production), expr),
            ExprKind::Not(inner) => Ok(Value::Bool(!self.test(inner)?)),
            ExprKind::Negate(inner) => {
                let value = self.eval(inner)?;
                self.at.calculate(Operation::Subtract, &Value::Int(0), &value)
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, &expr.ty),
            ExprKind::If(condition, then, otherwise) => match self.test(condition)? {
                true => self.eval(then),
                false => self.eval(otherwise),
            },
            ExprKind::Match(scrutinee, arms) => self.matching(scrutinee, arms),
            ExprKind::Call(function, arguments) => self.call(*function, arguments),
            ExprKind::Builtin { op, arguments, closures } if closures.is_empty() => {
                self.builtin(*op, arguments)
            }
            ExprKind::Builtin { op, arguments, closures } => self.with_closures(*op, arguments, closures),
            ExprKind::Matches(text, pattern) => {
                let text = self.eval(text)?;
                self.at.matches(&text, *pattern)
            }
            ExprKind::Convert(inner) => {
                let value = self.eval(inner)?;
                if expr.ty.has_range() {
                    check_ranges(&value, &expr.ty)?;
                }
                Ok(value)
            }
        }
    }

    #[inline(never)]
    fn interpolate(&mut self, parts: &[Expr]) -> Outcome {
        let mut text = String::new();
        for part in parts {
            let value = self.eval(part)?;
            self.at.append(&mut text, &value, &part.ty)?;
        }
        self.at.charge(text.len() / 16)?;
        Ok(Value::str(text))
    }

    #[inline(never)]
    fn construct(&mut self, constructor: Constructor, literal: &Expr) -> Outcome {
        let mut parts = Vec::new();
        literal.for_each_child(&mut |part| parts.push(part));
        let values = parts.into_iter().map(|part| self.eval(part)).collect::<Result<Vec<_>, _>>()?;
        construct(constructor, values.into_iter(), self.at.this)
    }

    fn operand(&mut self, expr: &Expr) -> Result<bool, Fault> {
        let truth = self.test(expr);
        self.at.operand(truth)
    }

    #[inline(never)]
    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr, ty: &Type) -> Outcome {
        Ok(Value::Bool(match op {
            BinaryOp::And => self.operand(left)? && self.operand(right)?,
            BinaryOp::Or => self.operand(left)? || self.operand(right)?,
            BinaryOp::Implies => !self.test(left)? || self.test(right)?,
            BinaryOp::Equal => self.eval(left)? == self.eval(right)?,
            BinaryOp::NotEqual => self.eval(left)? != self.eval(right)?,
            BinaryOp::In => {
                let (element, collection) = (self.eval(left)?, self.eval(right)?);
                self.at.contains(&collection, &element)?
            }
            BinaryOp::Coalesce => {
                let left = self.eval(left)?;
                return if left.is_none() { self.eval(right) } else { Ok(left) };
            }
            _ => {
                let (left, right) = (self.eval(left)?, self.eval(right)?);
                return self.at.operate(op, &left, &right, *ty == Type::Rat);
            }
        }))
    }

    #[inline(never)]
    fn call(&mut self, function: FunctionId, arguments: &[Expr]) -> Outcome {
        let (program, arguments) = (self.at.program, self.all(arguments)?);
        let Some(body) = &program.model.functions[function].body else {
            return self.at.call_extern(function, &arguments);
        };
        self.at.enter(function)?;
        let outer = std::mem::replace(&mut self.variables, variables(body.variables.len(), &arguments));
        // A constant has steps of its own.
        let steps = program.is_constant(function).then(|| std::mem::take(&mut self.at.steps));
        let outcome = self.at.charge(1).and_then(|()| self.eval(&body.expr));
        self.at.steps = steps.unwrap_or(self.at.steps);
        self.at.depth -= 1;
        self.variables = outer;
        outcome
    }

    #[inline(never)]
    fn builtin(&mut self, op: Builtin, arguments: &[Expr]) -> Outcome {
        let values = match (op, arguments) {
            (Builtin::Known, [inner]) => return if_known(self.eval(inner)).map(Option::unwrap_or_default),
            // The key comes between a node and its attribute that is a map.
            (Builtin::Get | Builtin::At, [map, key])
                if let ExprKind::Attribute { node, attribute, arguments } = &map.kind
                    && arguments.is_empty()
                    && matches!(map.ty, Type::Map(..)) =>
            {
                let (node, key) = (self.node(node)?, self.eval(key)?);
                vec![self.at.host.attribute(node, *attribute, &[])?, key]
            }
            _ => self.all(arguments)?,
        };
        if let &[Value::Index(owner, site), ref rest @ ..] = &values[..]
            && op != Builtin::Unwrap
        {
            return self.search_index(op, owner, site as usize, rest);
        }
        let types: Vec<_> = arguments.iter().map(|it| it.ty.clone()).collect();
        self.at.on_values(op, &values, &types)
    }

    #[inline(never)]
    fn matching(&mut self, scrutinee: &Expr, arms: &[Arm]) -> Outcome {
        let value = self.eval(scrutinee)?;
        for arm in arms {
            if self.fits(&arm.pattern, &value)? && arm.guard.as_ref().map_or(Ok(true), |it| self.test(it))? {
                return self.eval(&arm.body);
            }
        }
        Err(mistyped("a value that an arm covers"))
    }

    fn fits(&mut self, pattern: &Pattern, value: &Value) -> Result<bool, Fault> {
        if let Pattern::Bind(variable) | Pattern::Node(_, Some(variable)) = pattern {
            self.variables[*variable] = value.clone();
        }
        Ok(match (pattern, value) {
            (Pattern::Wildcard | Pattern::Bind(_), _) | (Pattern::None, Value::None) => true,
            (Pattern::Some(inner), _) => !value.is_none() && self.fits(inner, value)?,
            (Pattern::Bool(wanted), Value::Bool(found)) => wanted == found,
            (Pattern::Int(wanted), _) => number::to_integer(value).as_ref() == Some(wanted),
            (Pattern::Str(wanted), Value::Str(found)) => wanted == found.as_str(),
            (Pattern::Tuple(parts), _) => value.tag().is_some() && self.all_fit(parts, value.fields())?,
            (Pattern::Variant { variant, payload, .. }, _) => {
                value.tag() == Some(*variant) && self.all_fit(payload, value.fields())?
            }
            (Pattern::Node(wanted, _), Value::Node(node)) => self.at.is_of_type(*node, *wanted)?,
            (Pattern::Or(alternatives), _) => {
                let mut fits = alternatives.iter().map(|it| self.fits(it, value));
                fits.find(|it| *it != Ok(false)).unwrap_or(Ok(false))?
            }
            _ => false,
        })
    }

    fn all_fit(&mut self, patterns: &[Pattern], values: &[Value]) -> Result<bool, Fault> {
        let mut fits = patterns.iter().zip(values).map(|(pattern, value)| self.fits(pattern, value));
        fits.find(|it| *it != Ok(true)).unwrap_or(Ok(true))
    }
}

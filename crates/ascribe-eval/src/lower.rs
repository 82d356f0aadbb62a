//! Turns the model's expressions into [code](crate::code).
//!
//! The plain evaluator walks the expressions themselves, so the oracle and the tests in `plain/tests` judge
//! every choice that is made here.

mod builtins;
mod matches;

use crate::code::{self, Child, Children, Code, Constructor, Op, Over, Read, Routine, Unit};
use crate::operations::construct;
use crate::sites::{ListExpr, Site, is_node_list, own_list};
use ascribe_grammar::model::{
    BinaryOp, Body, Check, Contribution, Edit, Expr, ExprKind, Fix, Function, Model, Production, Type,
};
use ascribe_value::{NodeRef, Space, Value, number, recurse};

/// How many levels of an expression run between two looks at the room on the stack.
const LEVELS_BETWEEN_LOOKS: usize = 12;

#[derive(Clone, Copy)]
pub(crate) struct Lowering<'a> {
    model: &'a Model,
    /// By function, from [`literal_constants`].
    constants: &'a [Option<Value>],
    /// How many expressions are around the one that is being lowered.
    level: usize,
}

/// Whether values of the type are sets or maps, perhaps optional.
fn has_keys(ty: &Type) -> bool {
    let present = if let Type::Option(inner) = ty { inner } else { ty };
    matches!(present, Type::Set(_) | Type::Map(..))
}

/// By function, its value if it has no parameters and its body is a literal.
pub(crate) fn literal_constants(model: &Model) -> Vec<Option<Value>> {
    let unknown = vec![None; model.functions.len()];
    let constant = |function: &Function| {
        let body = function.body.as_ref().filter(|_| function.parameters.is_empty())?;
        Lowering::new(model, &unknown).routine(body).constant().cloned()
    };
    model.functions.iter().map(constant).collect()
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(model: &'a Model, constants: &'a [Option<Value>]) -> Lowering<'a> {
        Lowering { model, constants, level: 0 }
    }

    pub(crate) fn unit(self, sites: &[Site]) -> Unit {
        let model = self.model;
        let optional = |body: Option<&Body>| body.map(|body| self.routine(body));
        let attributes = model.attributes.iter().map(|it| code::Attribute {
            at_root: optional(it.at_root.as_ref()),
            bottom: optional(it.circular.as_ref().map(|circular| &circular.bottom)),
        });
        let clauses = model.nonterminals.iter().map(|it| {
            it.requires.iter().chain(&it.ensures).map(|clause| self.routine(&clause.condition)).collect()
        });
        Unit {
            productions: model.productions.iter().map(|it| self.production(it)).collect(),
            attributes: attributes.collect(),
            functions: model.functions.iter().map(|it| optional(it.body.as_ref())).collect(),
            clauses: clauses.collect(),
            sites: sites.iter().map(|site| self.closures(&site.closures)).collect(),
        }
    }

    fn production(self, production: &Production) -> code::Production {
        let routine = |body: &Body| self.routine(body);
        code::Production {
            equations: production.equations.iter().map(|it| routine(&it.body)).collect(),
            locals: production.locals.iter().map(|it| routine(&it.body)).collect(),
            trees: production.children.iter().map(|it| it.computed.as_ref().map(routine)).collect(),
            condition: production.condition.as_ref().map(routine),
            contributions: production.contributions.iter().map(|it| self.contribution(it)).collect(),
            checks: production.checks.iter().map(|it| self.check(it)).collect(),
        }
    }

    fn contribution(self, contribution: &Contribution) -> code::Contribution {
        code::Contribution {
            attribute: contribution.attribute,
            variables: contribution.variables.len(),
            over: contribution.over.as_ref().map(|it| self.over(it)),
            condition: contribution.condition.as_ref().map(|it| self.expr(it)),
            target: contribution.target.as_ref().map(|it| self.expr(it)),
            value: self.expr(&contribution.value),
        }
    }

    fn check(self, check: &Check) -> code::Check {
        code::Check {
            variables: check.variables.len(),
            over: check.over.as_ref().map(|it| self.over(it)),
            condition: self.expr(&check.condition),
            place: check.place.as_ref().map(|it| self.expr(it)),
            message: self.expr(&check.message),
            related: check.related.iter().map(|(place, note)| (self.expr(place), self.expr(note))).collect(),
            fixes: check.fixes.iter().map(|it| self.fix(it)).collect(),
        }
    }

    fn fix(self, fix: &Fix) -> code::Fix {
        let edit = |it: &Edit| (it.kind, self.expr(&it.place), it.text.as_ref().map(|it| self.expr(it)));
        code::Fix {
            over: fix.over.as_ref().map(|(variable, over)| (*variable, self.over(over))),
            condition: fix.condition.as_ref().map(|it| self.expr(it)),
            title: self.expr(&fix.title),
            edits: fix.edits.iter().map(edit).collect(),
        }
    }

    fn over(self, over: &Expr) -> Box<Over> {
        Box::new(Over {
            collection: self.expr(over),
            ty: over.ty.clone(),
            own_list: own_list(self.model, over),
        })
    }

    pub(crate) fn routine(self, body: &Body) -> Routine {
        Routine { variables: body.variables.len(), code: self.expr(&body.expr) }
    }

    fn expr(self, expr: &Expr) -> Code {
        if let ExprKind::Convert(inner) = &expr.kind
            && !expr.ty.has_range()
        {
            return self.expr(inner);
        }
        let level = self.level + 1;
        let code = |op| Code { op, has_keys: has_keys(&expr.ty), span: expr.span };
        match recurse(|| Lowering { level, ..self }.op(expr)) {
            op @ (Op::Constant(_) | Op::Variable(_) | Op::This) => code(op),
            op if level.is_multiple_of(LEVELS_BETWEEN_LOOKS) => code(Op::Deep(Box::new(code(op)))),
            op => code(op),
        }
    }

    fn boxed(self, expr: &Expr) -> Box<Code> {
        Box::new(self.expr(expr))
    }

    fn all(self, exprs: &[Expr]) -> Box<[Code]> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn op(self, expr: &Expr) -> Op {
        match &expr.kind {
            ExprKind::None => Op::Constant(Value::None),
            ExprKind::Bool(value) => Op::Constant(Value::Bool(*value)),
            ExprKind::Int(value) => Op::Constant(number::from_integer(value.clone())),
            ExprKind::Str(text) => Op::Constant(Value::str(text)),
            ExprKind::Interpolate(parts) => {
                Op::Interpolate(parts.iter().map(|part| (self.expr(part), part.ty.clone())).collect())
            }
            ExprKind::Variable(variable) => Op::Variable(*variable),
            ExprKind::This => Op::This,
            ExprKind::Root => Op::Root,
            ExprKind::Local(local) => Op::Local(*local),
            &ExprKind::Child { ref node, production, slot } => {
                Op::Child(Box::new(Child { node: self.expr(node), production, slot }))
            }
            &ExprKind::Attribute { ref node, attribute, ref arguments } => Op::Attribute(Box::new(Read {
                node: self.expr(node),
                attribute,
                arguments: self.all(arguments),
            })),
            ExprKind::Field(inner, index) => Op::Field(self.boxed(inner), *index),
            ExprKind::Tuple(_) => self.construction(Constructor::Compound(0), expr),
            ExprKind::Variant { id, variant, .. } if self.model.enums[*id].shared => {
                self.construction(Constructor::Shared(*variant), expr)
            }
            ExprKind::Variant { variant, .. } => self.construction(Constructor::Compound(*variant), expr),
            ExprKind::List(_) => self.construction(Constructor::List, expr),
            ExprKind::Set(_) => self.construction(Constructor::Set, expr),
            ExprKind::Map(_) => self.construction(Constructor::Map, expr),
            ExprKind::Build { production, children } => {
                Op::Construct(Constructor::Tree(*production), self.all(children))
            }
            ExprKind::Not(inner) => Op::Not(self.boxed(inner)),
            ExprKind::Negate(inner) => Op::Negate(self.boxed(inner)),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, expr),
            ExprKind::If(condition, then, otherwise) => {
                Op::If(Box::new([condition, then, otherwise].map(|it| self.expr(it))))
            }
            ExprKind::Match(scrutinee, arms) => self.matching(scrutinee, arms),
            ExprKind::Call(function, arguments) => match &self.constants[*function] {
                Some(constant) => Op::Constant(constant.clone()),
                None => Op::Call(*function, self.all(arguments)),
            },
            ExprKind::Builtin { op, arguments, closures } => self.builtin(*op, arguments, closures),
            ExprKind::Matches(text, pattern) => Op::Matches(self.boxed(text), *pattern),
            ExprKind::Convert(inner) => Op::CheckRanges(Box::new((self.expr(inner), expr.ty.clone()))),
        }
    }

    /// A literal whose parts are all constants is made once.
    fn construction(self, constructor: Constructor, literal: &Expr) -> Op {
        let mut parts = Vec::new();
        literal.for_each_child(&mut |part| parts.push(self.expr(part)));
        let constant =
            |part: &Code| if let Op::Constant(value) = &part.op { Some(value.clone()) } else { None };
        let values: Option<Vec<Value>> = parts.iter().map(constant).collect();
        let nowhere = NodeRef::new(Space::Source, 0);
        match values.map(|values| construct(constructor, values.into_iter(), nowhere)) {
            Some(Ok(value)) => Op::Constant(value),
            _ => Op::Construct(constructor, parts.into()),
        }
    }

    fn binary(self, op: BinaryOp, left: &Expr, right: &Expr, whole: &Expr) -> Op {
        let both = || Box::new([self.expr(left), self.expr(right)]);
        let equal = || match right.unconverted().kind {
            ExprKind::None => Op::IsNone(self.boxed(left)),
            _ => Op::Equal(both()),
        };
        match op {
            BinaryOp::And => Op::And(both()),
            BinaryOp::Or => Op::Or(both()),
            BinaryOp::Implies => Op::Implies(both()),
            BinaryOp::Coalesce => Op::Coalesce(both()),
            BinaryOp::Equal => equal(),
            BinaryOp::NotEqual => Op::Not(Box::new(Code { op: equal(), has_keys: false, span: whole.span })),
            BinaryOp::In => match self.list(right).filter(|list| list.side.is_none()) {
                Some(list) => Op::InChildren(Box::new((self.expr(left), self.children(list)))),
                None => Op::In(both()),
            },
            _ => Op::Operate(op, whole.ty == Type::Rat, both()),
        }
    }

    fn list(self, expr: &Expr) -> Option<ListExpr<'_>> {
        ListExpr::of(expr, |production, slot| is_node_list(self.model, production, slot))
    }

    fn children(self, ListExpr { owner, production, slot, side }: ListExpr<'_>) -> Children {
        Children {
            list: Child { node: self.expr(owner), production, slot },
            side: side.map(|(op, item)| (op, self.expr(item))),
        }
    }
}

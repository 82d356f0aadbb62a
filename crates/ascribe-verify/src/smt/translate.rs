//! An obligation as SMT-LIB.
//!
//! Every expression becomes a value and the condition under which it has one, since a division by zero
//! or a `fail` must break a proof. A premise that cannot be translated is left out, and a child's `spec`
//! attribute is an input: both only weaken the premises, so a proof stays a proof.

use ascribe_grammar::model::{
    Arm, AttributeId, AttributeKind, BinaryOp, Body, Builtin, Expr, ExprKind, Model, Multiplicity, Pattern,
    Production, Slot, Type,
};
use ascribe_value::recurse;
use rustc_hash::FxHashMap;

use super::sorts::{Sorts, constructors};
use crate::obligations::{Implication, clauses, nonterminal_children};
use crate::one_pass::own_child;

/// How deeply calls and equations are unfolded. Recursion ends here, untranslated.
const DEEPEST: usize = 24;
const MOST_EXPRESSIONS: usize = 20_000;
const HIGHEST_POWER: u8 = 16;

pub(super) struct Question {
    /// Declarations and assertions.
    pub(super) premises: String,
    pub(super) conclusion: String,
    pub(super) inputs: Vec<Constant>,
}

pub(super) struct Constant {
    pub(super) name: String,
    pub(super) child: Option<Slot>,
    pub(super) attribute: AttributeId,
}

pub(super) fn question(model: &Model, implication: &Implication, goal: usize) -> Option<Question> {
    let production = &model.productions[implication.production];
    let is_single = |slot: Slot| production.children[slot].multiplicity == Multiplicity::One;
    if !implication.child.is_none_or(is_single) {
        return None;
    }
    let mut translator = Translator {
        model,
        production,
        sorts: Sorts::new(model),
        script: "(declare-fun raised (Real Int) Real)\n".into(),
        inputs: Vec::new(),
        names: 0,
        depth: 0,
        fuel: 0,
    };
    let conclusion = translator.clause(implication.child, &implication.goals[goal].condition)?;
    let own = model.nonterminals[production.nonterminal].requires.iter().map(|clause| (None, clause));
    let children = nonterminal_children(model, implication.production)
        .filter(|&(slot, ..)| implication.assumes(slot) && is_single(slot))
        .flat_map(|(slot, _, nonterminal)| clauses(nonterminal).map(move |clause| (Some(slot), clause)));
    for (node, clause) in own.chain(children).filter(|_| !implication.is_unconditional(model, goal)) {
        if let Some(premise) = translator.clause(node, &clause.condition) {
            translator.script += &format!("(assert {premise})\n");
        }
    }
    let premises = translator.sorts.declarations()? + &translator.script;
    Some(Question { premises, conclusion, inputs: translator.inputs })
}

struct Term {
    value: String,
    defined: String,
}

impl Term {
    fn total(value: impl Into<String>) -> Term {
        Term { value: value.into(), defined: "true".into() }
    }
}

fn all<'a>(conditions: impl IntoIterator<Item = &'a String>) -> String {
    let conditions: Vec<&str> =
        conditions.into_iter().map(String::as_str).filter(|it| *it != "true").collect();
    if conditions.is_empty() { "true".into() } else { format!("(and true {})", conditions.join(" ")) }
}

fn numeral(value: impl ToString) -> String {
    let digits = value.to_string();
    digits.strip_prefix('-').map_or_else(|| digits.clone(), |digits| format!("(- {digits})"))
}

fn within(term: &str, low: i64, high: i64) -> String {
    format!("(<= {} {term} {})", numeral(low), numeral(high))
}

/// Division that rounds down; SMT-LIB's own leaves a remainder that is never negative.
fn floor_division(left: &str, right: &str) -> String {
    format!("(ite (> {right} 0) (div {left} {right}) (div (- {left}) (- {right})))")
}

/// The child that `self` is, or `None` for the left side, and the variables' values.
struct Scope {
    this: Option<Slot>,
    variables: FxHashMap<usize, String>,
}

struct Translator<'a> {
    model: &'a Model,
    production: &'a Production,
    sorts: Sorts<'a>,
    script: String,
    inputs: Vec<Constant>,
    names: usize,
    depth: usize,
    fuel: usize,
}

impl Translator<'_> {
    fn clause(&mut self, this: Option<Slot>, condition: &Body) -> Option<String> {
        self.fuel = MOST_EXPRESSIONS;
        let term = self.body(this, condition, Vec::new())?;
        Some(all([&term.defined, &term.value]))
    }

    fn body(&mut self, this: Option<Slot>, body: &Body, arguments: Vec<String>) -> Option<Term> {
        if self.depth == DEEPEST {
            return None;
        }
        self.depth += 1;
        let term = self
            .expr(&body.expr, &mut Scope { this, variables: arguments.into_iter().enumerate().collect() });
        self.depth -= 1;
        term
    }

    fn declare(&mut self, ty: &Type) -> Option<String> {
        self.names += 1;
        let name = format!("t{}", self.names);
        self.script += &format!("(declare-const {name} {})\n", self.sorts.sort(ty)?);
        Some(name)
    }

    /// Gives a term a name, so that using it twice does not double the text.
    fn named(&mut self, term: String, ty: &Type) -> Option<String> {
        let sort = self.sorts.sort(ty)?;
        if !term.starts_with('(') {
            return Some(term);
        }
        self.names += 1;
        self.script += &format!("(define-fun t{} () {sort} {term})\n", self.names);
        Some(format!("t{}", self.names))
    }

    fn expr(&mut self, expr: &Expr, scope: &mut Scope) -> Option<Term> {
        self.fuel = self.fuel.checked_sub(1)?;
        let term = recurse(|| self.form(expr, scope))?;
        Some(Term {
            value: self.named(term.value, &expr.ty)?,
            defined: self.named(term.defined, &Type::Bool)?,
        })
    }

    /// The values of all, and the condition that all have one.
    fn exprs<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        scope: &mut Scope,
    ) -> Option<(Vec<String>, String)> {
        let terms: Vec<Term> = exprs.into_iter().map(|it| self.expr(it, scope)).collect::<Option<_>>()?;
        let defined = all(terms.iter().map(|term| &term.defined));
        Some((terms.into_iter().map(|term| term.value).collect(), defined))
    }

    fn form(&mut self, expr: &Expr, scope: &mut Scope) -> Option<Term> {
        let ty = &expr.ty;
        Some(match &expr.kind {
            ExprKind::None => Term::total(self.sorts.construct(ty, 0, &[])?),
            ExprKind::Bool(value) => Term::total(value.to_string()),
            ExprKind::Int(value) if *ty == Type::Rat => Term::total(format!("(to_real {})", numeral(value))),
            ExprKind::Int(value) => Term::total(numeral(value)),
            ExprKind::Variable(id) => Term::total(scope.variables.get(id)?),
            ExprKind::Local(id) => self.body(None, &self.production.locals[*id].body, Vec::new())?,
            ExprKind::Attribute { node, attribute, arguments } if arguments.is_empty() => {
                let node = match node.unconverted().kind {
                    ExprKind::This => scope.this,
                    _ => Some(own_child(node).filter(|_| scope.this.is_none())?),
                };
                self.attribute(node, *attribute)?
            }
            ExprKind::Tuple(parts) => self.construct(ty, 0, parts, scope)?,
            ExprKind::Variant { variant, payload, .. } => self.construct(ty, *variant, payload, scope)?,
            ExprKind::Field(inner, index) => {
                let term = self.expr(inner, scope)?;
                Term { value: self.sorts.field(&inner.ty, 0, *index, &term.value)?, ..term }
            }
            ExprKind::Not(inner) | ExprKind::Negate(inner) => {
                let term = self.expr(inner, scope)?;
                Term {
                    value: format!("({} {})", if *ty == Type::Bool { "not" } else { "-" }, term.value),
                    ..term
                }
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, ty, scope)?,
            ExprKind::If(condition, then, otherwise) => {
                let condition = self.expr(condition, scope)?;
                choice(&condition, &self.expr(then, scope)?, &self.expr(otherwise, scope)?)
            }
            ExprKind::Match(scrutinee, arms) => self.arms(scrutinee, arms, ty, scope)?,
            ExprKind::Call(function, arguments) => {
                let (arguments, defined) = self.exprs(arguments, scope)?;
                let term = self.body(None, self.model.functions[*function].body.as_ref()?, arguments)?;
                Term { defined: all([&defined, &term.defined]), ..term }
            }
            ExprKind::Builtin { op, arguments, .. } => self.builtin(*op, arguments, ty, scope)?,
            ExprKind::Convert(inner) => {
                let term = self.expr(inner, scope)?;
                let converted = self.convert(term.value, &inner.ty, ty)?;
                Term { defined: all([&term.defined, &converted.defined]), ..converted }
            }
            _ => return None,
        })
    }

    fn construct(&mut self, ty: &Type, tag: usize, parts: &[Expr], scope: &mut Scope) -> Option<Term> {
        let (fields, defined) = self.exprs(parts, scope)?;
        Some(Term { value: self.sorts.construct(ty, tag, &fields)?, defined })
    }

    fn attribute(&mut self, child: Option<Slot>, attribute: AttributeId) -> Option<Term> {
        let declared = &self.model.attributes[attribute];
        if (declared.kind == AttributeKind::Inherited) == child.is_some() {
            return self.body(None, &self.production.equation(child, attribute)?.body, Vec::new());
        }
        if let Some(input) = self.inputs.iter().find(|it| (it.child, it.attribute) == (child, attribute)) {
            return Some(Term::total(&input.name));
        }
        let name = self.declare(&declared.ty)?;
        if let Type::Range(low, high) = declared.ty {
            self.script += &format!("(assert {})\n", within(&name, low, high));
        }
        self.inputs.push(Constant { name: name.clone(), child, attribute });
        Some(Term::total(name))
    }

    fn undefined(&mut self, ty: &Type) -> Option<Term> {
        Some(Term { value: self.declare(ty)?, defined: "false".into() })
    }

    fn convert(&mut self, value: String, from: &Type, to: &Type) -> Option<Term> {
        Some(match (from, to) {
            _ if from == to => Term::total(value),
            (Type::Never, _) => self.undefined(to)?,
            (Type::Range(..), Type::Int) => Term::total(value),
            (Type::Int | Type::Range(..), Type::Rat) => Term::total(format!("(to_real {value})")),
            (Type::Int | Type::Range(..), Type::Range(low, high)) => {
                Term { defined: within(&value, *low, *high), value }
            }
            (Type::Option(inner), Type::Option(_)) => {
                let none = Term::total(self.sorts.construct(to, 0, &[])?);
                if **inner == Type::Never {
                    return Some(none);
                }
                let content = self.sorts.field(from, 1, 0, &value)?;
                let some = self.convert(content, inner, to)?;
                choice(&Term::total(self.sorts.is(from, 1, &value)?), &some, &none)
            }
            (_, Type::Option(inner)) => {
                let term = self.convert(value, from, inner)?;
                Term { value: self.sorts.construct(to, 1, &[term.value])?, ..term }
            }
            (Type::Tuple(parts), Type::Tuple(wanted)) => {
                let (mut fields, mut defined) = (Vec::new(), Vec::new());
                for (index, (part, wanted)) in parts.iter().zip(wanted).enumerate() {
                    let field = self.sorts.field(from, 0, index, &value)?;
                    let term = self.convert(field, part, wanted)?;
                    fields.push(term.value);
                    defined.push(term.defined);
                }
                Term { value: self.sorts.construct(to, 0, &fields)?, defined: all(&defined) }
            }
            _ => return None,
        })
    }

    fn binary(
        &mut self,
        op: BinaryOp,
        left: &Expr,
        right: &Expr,
        ty: &Type,
        scope: &mut Scope,
    ) -> Option<Term> {
        let first = self.expr(left, scope)?;
        let a = &first.value;
        match (op, &right.kind) {
            (BinaryOp::Power, _) => return power(first, right, ty),
            (BinaryOp::In, ExprKind::Set(items) | ExprKind::List(items))
                if items.iter().all(|it| it.ty == left.ty) =>
            {
                let (items, defined) = self.exprs(items, scope)?;
                let tests: String = items.iter().map(|item| format!(" (= {a} {item})")).collect();
                return Some(Term {
                    value: format!("(or false false{tests})"),
                    defined: all([&first.defined, &defined]),
                });
            }
            _ => {}
        }
        let second = self.expr(right, scope)?;
        let b = &second.value;
        let (yes, no) = (Term::total("true"), Term::total("false"));
        let apply = |name: &str| format!("({name} {a} {b})");
        let value = match op {
            BinaryOp::And => return Some(choice(&first, &second, &no)),
            BinaryOp::Or => return Some(choice(&first, &yes, &second)),
            BinaryOp::Implies => return Some(choice(&first, &second, &yes)),
            BinaryOp::Coalesce => {
                let Type::Option(inner) = &left.ty else { return None };
                let content = self.sorts.field(&left.ty, 1, 0, a)?;
                let is_some = Term { value: self.sorts.is(&left.ty, 1, a)?, defined: first.defined };
                return Some(choice(&is_some, &self.convert(content, inner, ty)?, &second));
            }
            BinaryOp::Add => apply("+"),
            BinaryOp::Subtract => apply("-"),
            BinaryOp::Multiply => apply("*"),
            BinaryOp::Divide if left.ty == Type::Rat => apply("/"),
            BinaryOp::Divide => format!("(/ (to_real {a}) (to_real {b}))"),
            BinaryOp::Remainder if left.ty != Type::Rat => {
                format!("(- {a} (* {b} {}))", floor_division(a, b))
            }
            BinaryOp::Equal => apply("="),
            BinaryOp::NotEqual => apply("distinct"),
            BinaryOp::Less => apply("<"),
            BinaryOp::LessEqual => apply("<="),
            BinaryOp::Greater => apply(">"),
            BinaryOp::GreaterEqual => apply(">="),
            _ => return None,
        };
        let divisor =
            matches!(op, BinaryOp::Divide | BinaryOp::Remainder).then(|| format!("(distinct {b} 0)"));
        Some(Term { value, defined: all([&first.defined, &second.defined].into_iter().chain(&divisor)) })
    }

    fn builtin(&mut self, op: Builtin, arguments: &[Expr], ty: &Type, scope: &mut Scope) -> Option<Term> {
        match (op, arguments) {
            (Builtin::Fail, _) => return self.undefined(ty),
            (Builtin::Pow, [base, exponent])
                if let Some(product) = power(self.expr(base, scope)?, exponent, ty) =>
            {
                return Some(product);
            }
            _ => {}
        }
        let (values, defined) = self.exprs(arguments, scope)?;
        let (value, condition) = match (op, values.as_slice()) {
            (Builtin::Div, [a, b]) => (floor_division(a, b), Some(format!("(distinct {b} 0)"))),
            // Of any other power, the solver is told only that it is positive if its base is.
            (Builtin::Pow, [a, b]) if arguments[0].ty == Type::Rat => {
                self.script += &format!("(assert (=> (> {a} 0) (> (raised {a} {b}) 0)))\n");
                (format!("(raised {a} {b})"), Some(format!("(or (distinct {a} 0) (>= {b} 0))")))
            }
            (Builtin::Abs, [a]) => (format!("(ite (< {a} 0) (- {a}) {a})"), None),
            (Builtin::Floor, [a]) if arguments[0].ty == Type::Rat => (format!("(to_int {a})"), None),
            (Builtin::Least, [a, b]) => (format!("(ite (< {a} {b}) {a} {b})"), None),
            (Builtin::Greatest, [a, b]) => (format!("(ite (> {a} {b}) {a} {b})"), None),
            (Builtin::Unwrap, [a]) => {
                let option = &arguments[0].ty;
                (self.sorts.field(option, 1, 0, a)?, Some(self.sorts.is(option, 1, a)?))
            }
            _ => return None,
        };
        Some(Term { value, defined: all([&defined].into_iter().chain(&condition)) })
    }

    fn arms(&mut self, scrutinee: &Expr, arms: &[Arm], ty: &Type, scope: &mut Scope) -> Option<Term> {
        let subject = self.expr(scrutinee, scope)?;
        let mut result = self.undefined(ty)?;
        for arm in arms.iter().rev() {
            let mut taken = Term::total(self.pattern(&arm.pattern, &subject.value, &scrutinee.ty, scope)?);
            if let Some(guard) = &arm.guard {
                taken = choice(&taken, &self.expr(guard, scope)?, &Term::total("false"));
            }
            result = choice(&taken, &self.expr(&arm.body, scope)?, &result);
        }
        Some(Term { defined: all([&subject.defined, &result.defined]), ..result })
    }

    /// The condition that the value matches. Binds the pattern's variables.
    fn pattern(&mut self, pattern: &Pattern, value: &str, ty: &Type, scope: &mut Scope) -> Option<String> {
        let (tag, parts) = match pattern {
            Pattern::Wildcard => return Some("true".into()),
            Pattern::Bind(id) => {
                scope.variables.insert(*id, value.to_owned());
                return Some("true".into());
            }
            Pattern::Bool(it) => return Some(format!("(= {value} {it})")),
            Pattern::Int(it) => return Some(format!("(= {value} {})", numeral(it))),
            Pattern::Or(alternatives) => {
                let tests = alternatives.iter().map(|it| self.pattern(it, value, ty, scope));
                return Some(format!("(or false {})", tests.collect::<Option<Vec<_>>>()?.join(" ")));
            }
            Pattern::None => (0, &[][..]),
            Pattern::Some(inner) => (1, std::slice::from_ref(&**inner)),
            Pattern::Tuple(parts) => (0, &parts[..]),
            Pattern::Variant { variant, payload, .. } => (*variant, &payload[..]),
            Pattern::Str(_) | Pattern::Node(..) => return None,
        };
        let mut tests = vec![self.sorts.is(ty, tag, value)?];
        for (index, (part, part_type)) in parts.iter().zip(constructors(self.model, ty).get(tag)?).enumerate()
        {
            let field = self.sorts.field(ty, tag, index, value)?;
            tests.push(self.pattern(part, &field, part_type, scope)?);
        }
        Some(all(&tests))
    }
}

/// Only the branch that is taken has to have a value.
fn choice(condition: &Term, then: &Term, otherwise: &Term) -> Term {
    let either = |then: &str, otherwise: &str| format!("(ite {} {then} {otherwise})", condition.value);
    Term {
        value: either(&then.value, &otherwise.value),
        defined: all([&condition.defined, &either(&then.defined, &otherwise.defined)]),
    }
}

/// A small literal power, as a product.
fn power(base: Term, exponent: &Expr, ty: &Type) -> Option<Term> {
    let ExprKind::Int(exponent) = &exponent.kind else { return None };
    let count = u8::try_from(exponent).ok().filter(|it| *it <= HIGHEST_POWER)?;
    let one = if *ty == Type::Rat { "1.0" } else { "1" };
    Some(Term {
        value: format!("(* {one} {one}{})", format!(" {}", base.value).repeat(count.into())),
        ..base
    })
}

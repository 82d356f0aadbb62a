//! Reads expressions by precedence climbing.

use super::{Read, Reader};
use crate::TokenClass;
use crate::ast::expr::{Argument, Arm, Expr, ExprKind, Name};
use crate::lexer::Kind;
use crate::model::{BinaryOp, Span};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Implies,
    Or,
    And,
    Comparison,
    Coalesce,
    Sum,
    Product,
    Prefix,
    Power,
}

/// An operator, its level, and the loosest level of its right operand.
fn binary(text: &str) -> Option<(BinaryOp, Level, Level)> {
    let comparison = |op| (op, Level::Comparison, Level::Coalesce);
    Some(match text {
        "implies" => (BinaryOp::Implies, Level::Implies, Level::Implies),
        "||" => (BinaryOp::Or, Level::Or, Level::And),
        "&&" => (BinaryOp::And, Level::And, Level::Comparison),
        "==" => comparison(BinaryOp::Equal),
        "!=" => comparison(BinaryOp::NotEqual),
        "<" => comparison(BinaryOp::Less),
        "<=" => comparison(BinaryOp::LessEqual),
        ">" => comparison(BinaryOp::Greater),
        ">=" => comparison(BinaryOp::GreaterEqual),
        "in" => comparison(BinaryOp::In),
        "??" => (BinaryOp::Coalesce, Level::Coalesce, Level::Coalesce),
        "+" => (BinaryOp::Add, Level::Sum, Level::Product),
        "-" => (BinaryOp::Subtract, Level::Sum, Level::Product),
        "*" => (BinaryOp::Multiply, Level::Product, Level::Prefix),
        "/" => (BinaryOp::Divide, Level::Product, Level::Prefix),
        "%" => (BinaryOp::Remainder, Level::Product, Level::Prefix),
        "&" => (BinaryOp::Intersect, Level::Product, Level::Prefix),
        "^" => (BinaryOp::Power, Level::Power, Level::Power),
        _ => return None,
    })
}

impl Reader<'_> {
    pub(super) fn expr(&mut self) -> Read<Expr> {
        self.operand(Level::Implies)
    }

    fn operand(&mut self, loosest: Level) -> Read<Expr> {
        self.nested(|it| it.operators(loosest))
    }

    fn made(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }

    fn operators(&mut self, loosest: Level) -> Read<Expr> {
        let start = self.here();
        let mut left = self.prefixed()?;
        loop {
            let negated = self.at("!") && self.peek(1) == "in";
            let kind = match binary(if negated { "in" } else { self.next.text }) {
                Some((op, level, right)) if level >= loosest => {
                    self.push_down()?;
                    if negated {
                        self.bump();
                    }
                    self.bump();
                    let kind = ExprKind::Binary(op, Box::new(left), Box::new(self.operand(right)?));
                    if negated { ExprKind::Not(Box::new(self.made(start, kind))) } else { kind }
                }
                None if loosest <= Level::Comparison && self.eat("is") => {
                    self.push_down()?;
                    ExprKind::Is(Box::new(left), self.pattern()?)
                }
                None if loosest <= Level::Prefix && self.eat("as") => {
                    self.push_down()?;
                    ExprKind::As(Box::new(left), self.type_name()?)
                }
                _ => return Ok(left),
            };
            left = self.made(start, kind);
        }
    }

    fn prefixed(&mut self) -> Read<Expr> {
        let start = self.here();
        for (symbol, make) in [("-", ExprKind::Negate as fn(_) -> _), ("!", ExprKind::Not)] {
            if self.eat(symbol) {
                let inner = self.operand(Level::Power)?;
                return Ok(self.made(start, make(Box::new(inner))));
            }
        }
        let mut receiver = self.primary()?;
        while matches!(self.next.text, "." | "?." | "[") {
            self.push_down()?;
            let optional = self.at("?.");
            let kind = if self.eat("[") {
                let key = self.expr()?;
                self.expect("]")?;
                ExprKind::At(Box::new(receiver), Box::new(key))
            } else {
                self.bump();
                let (name, arguments) = (self.member_name()?, self.arguments()?);
                ExprKind::Member { receiver: Box::new(receiver), optional, name, arguments }
            };
            receiver = self.made(start, kind);
        }
        Ok(receiver)
    }

    fn member_name(&mut self) -> Read<Name> {
        let (text, what) = (self.next.text, "a field, a child, an attribute or a method");
        if self.next.kind == Kind::Number {
            Ok(Name { text: text.to_owned(), span: self.bump() })
        } else if text.starts_with(|it: char| it.is_ascii_uppercase()) && !self.at_qualified_name() {
            self.name(what)
        } else {
            self.reference(
                what,
                if self.peek(1) == "(" { TokenClass::Function } else { TokenClass::Attribute },
            )
        }
    }

    fn arguments(&mut self) -> Read<Option<Vec<Argument>>> {
        if self.eat("(") { self.list_until(")", Self::argument).map(Some) } else { Ok(None) }
    }

    fn argument(&mut self) -> Read<Argument> {
        let (label, start) = (self.label()?, self.here());
        let kind = if self.next.kind == Kind::Regex {
            ExprKind::Regex(self.regex()?)
        } else if self.eat("|") {
            let parameters = self.list_until("|", Self::single_pattern)?;
            ExprKind::Closure(parameters, Box::new(self.expr()?))
        } else {
            return Ok(Argument { label, value: self.expr()? });
        };
        Ok(Argument { label, value: self.made(start, kind) })
    }

    fn primary(&mut self) -> Read<Expr> {
        let (start, first) = (self.here(), self.next.kind);
        let kind = match first {
            Kind::Number
                if self.peek(1) == "." && self.peek(2).starts_with(|it: char| it.is_ascii_digit()) =>
            {
                let message = "a number has no decimal point; write a fraction, such as `1 / 2`";
                return Err(self.error("syntax", start, message));
            }
            Kind::Number => ExprKind::Int(self.number()?),
            Kind::Str => ExprKind::Str(self.interpolated()?),
            _ if self.at_name() => self.named()?,
            _ if self.eat("none") => ExprKind::None,
            _ if self.eat("true") => ExprKind::Bool(true),
            _ if self.eat("false") => ExprKind::Bool(false),
            _ if self.eat("self") => ExprKind::This,
            _ if self.eat("root") => ExprKind::Root,
            _ if self.at("if") => return self.conditional(),
            _ if self.eat("match") => self.matching()?,
            _ if self.eat("[") => ExprKind::List(self.list_until("]", Self::expr)?),
            _ if self.eat("{") => self.set_or_map()?,
            _ if self.eat("(") => {
                let first = self.lets()?;
                if !self.eat(",") {
                    return self.expect(")").map(|()| first);
                }
                let mut parts = vec![first, self.expr()?];
                match self.eat(",") {
                    true => parts.extend(self.list_until(")", Self::expr)?),
                    false => self.expect(")")?,
                }
                ExprKind::Tuple(parts)
            }
            _ => {
                let reported = self.expected("an expression");
                let note = "local names need parentheses here: `(let x = 1; x + x)`";
                self.note(self.at("let").then(|| note.to_owned()));
                return Err(reported);
            }
        };
        Ok(self.made(start, kind))
    }

    fn named(&mut self) -> Read<ExprKind> {
        let second = self.peek(1);
        let name = if second == "(" && self.next.text.starts_with(|it: char| it.is_ascii_lowercase()) {
            self.reference("a name", TokenClass::Function)?
        } else if self.at_qualified_name() {
            self.reference("a name", TokenClass::Attribute)?
        } else {
            self.name("a name")?
        };
        // Neither the block of an `if` nor the arms of a `match` can start with `name:`.
        if second == "{" && self.peek(2) == ":" {
            self.bump();
            let fields = self.list_until("}", |it| {
                let field = it.name_as("a field", TokenClass::Field)?;
                it.expect(":")?;
                Ok((field, it.expr()?))
            })?;
            return Ok(ExprKind::Record(name, fields));
        }
        Ok(match self.arguments()? {
            Some(arguments) => ExprKind::Call(name, arguments),
            None => ExprKind::Name(name),
        })
    }

    /// An expression after any number of `let`s.
    fn lets(&mut self) -> Read<Expr> {
        let start = self.here();
        if !self.eat("let") {
            return self.expr();
        }
        let pattern = self.pattern()?;
        let ty = if self.eat(":") { Some(self.ty()?) } else { None };
        self.expect("=")?;
        let value = Box::new(self.expr()?);
        self.expect(";")?;
        let body = Box::new(self.nested(Self::lets)?);
        Ok(self.made(start, ExprKind::Let { pattern, ty, value, body }))
    }

    pub(super) fn braced_expr(&mut self) -> Read<Expr> {
        self.expect("{")?;
        let inner = self.lets()?;
        self.expect("}")?;
        Ok(inner)
    }

    fn conditional(&mut self) -> Read<Expr> {
        let start = self.bump();
        let (condition, then) = (self.expr()?, self.braced_expr()?);
        let otherwise = match self.eat("else") {
            true if self.at("if") => Some(self.nested(Self::conditional)?),
            true => Some(self.braced_expr()?),
            false => None,
        };
        Ok(self.made(start, ExprKind::If(Box::new(condition), Box::new(then), otherwise.map(Box::new))))
    }

    fn matching(&mut self) -> Read<ExprKind> {
        let scrutinee = self.expr()?;
        self.expect("{")?;
        let arms = self.list_until("}", |it| {
            let pattern = it.pattern()?;
            let guard = if it.eat("if") { Some(it.expr()?) } else { None };
            it.expect("=>")?;
            Ok(Arm { pattern, guard, body: it.expr()? })
        })?;
        Ok(ExprKind::Match(Box::new(scrutinee), arms))
    }

    fn set_or_map(&mut self) -> Read<ExprKind> {
        let (mut elements, mut entries) = (Vec::new(), Vec::new());
        self.list_until("}", |it| {
            let key = it.expr()?;
            if !entries.is_empty() || elements.is_empty() && it.at(":") {
                it.expect(":")?;
                entries.push((key, it.expr()?));
            } else {
                elements.push(key);
            }
            Ok(())
        })?;
        Ok(if entries.is_empty() { ExprKind::Set(elements) } else { ExprKind::Map(entries) })
    }
}

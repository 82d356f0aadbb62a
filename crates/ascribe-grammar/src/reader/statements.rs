//! Reads the block of a production.

use super::{Read, Reader};
use crate::TokenClass;
use crate::ast::expr::{Expr, ExprKind, Name};
use crate::ast::{Block, Contribution, Equation, Let, Statement, StatementKind, Tree, Typed};
use crate::lexer::Kind;

impl Reader<'_> {
    pub(super) fn block(&mut self) -> Read<Block> {
        let (statements, incomplete) = self.braced(Self::statement)?;
        Ok(Block { statements, incomplete })
    }

    fn statement(&mut self) -> Read<Statement> {
        let (start, doc) = (self.here(), std::mem::take(&mut self.doc));
        let kind = if self.eat("let") {
            if self.at("(") {
                let reported = self.expected("a name");
                self.note(Some(
                    "a block's `let` takes no pattern: name the tuple, and read `pair.0` and `pair.1`".into(),
                ));
                return Err(reported);
            }
            let name = self.name("a name")?;
            let parameters = self.local_parameters()?;
            let ty = if self.eat(":") { Some(self.ty()?) } else { None };
            self.expect("=")?;
            if !doc.is_empty() {
                self.items.docs.push((name.span, doc.trim_end().to_owned()));
            }
            StatementKind::Let(Let { name, parameters, ty, value: self.expr()? })
        } else if self.at_equation() {
            StatementKind::Equation(self.equation()?)
        } else if self.at("override") && self.ahead().nth(1).is_some_and(|it| it.kind == Kind::Word) {
            self.eat("override");
            StatementKind::Override(self.overriding_equation()?)
        } else if self.eat_statement_word("tree") {
            let label = self.name_as("a label", TokenClass::Label)?;
            let parameters = self.local_parameters()?;
            self.expect(":")?;
            let nonterminal = self.name("a nonterminal")?;
            self.expect("=")?;
            StatementKind::Tree(Tree { label, parameters, nonterminal, value: self.expr()? })
        } else if self.eat_statement_word("forward") {
            StatementKind::Forward(start, self.expr()?)
        } else if self.eat_statement_word("relate") {
            StatementKind::Relate(self.expr()?)
        } else {
            let each = self.each()?;
            match self.eat_statement_word("check") {
                true => StatementKind::Check(self.check(each)?),
                false => StatementKind::Contribution(self.contribution(each)?),
            }
        };
        self.semicolon()?;
        Ok(Statement { kind, extent: self.since(start) })
    }

    /// The parameters of a `let` or a `tree`, if it has any.
    fn local_parameters(&mut self) -> Read<Vec<Typed>> {
        if self.at("(") && self.peek(1) == ")" {
            return Err(self.error("syntax", self.here(), "without parameters, leave out the parentheses"));
        }
        if self.at("(") { self.parameters() } else { Ok(Vec::new()) }
    }

    fn overriding_equation(&mut self) -> Read<Equation> {
        if !self.at_equation() {
            let message = "only an equation can be overridden, as in `override size = super + 1;`";
            return Err(self.error("syntax", self.here(), message));
        }
        self.equation()
    }

    /// Takes `word` unless it is the name of a child or a collection here.
    fn eat_statement_word(&mut self, word: &str) -> bool {
        self.at(word) && !matches!(self.peek(1), "." | "?." | "+=" | "++=") && self.eat(word)
    }

    /// Whether only names and their punctuation come before a `=`.
    fn at_equation(&self) -> bool {
        let mut after_word = false;
        for lexeme in self.ahead().take(256) {
            match lexeme.text {
                "=" => return self.at_name(),
                "." | "[" | "]" | "(" | ")" | "," => after_word = false,
                _ if lexeme.kind == Kind::Word && !after_word => after_word = true,
                _ => break,
            }
        }
        false
    }

    fn equation(&mut self) -> Read<Equation> {
        let (mut child, mut item, mut parameters) = (None, None, Vec::new());
        let mut child_parameters = Vec::new();
        if self.ahead().map(|it| it.text).take_while(|it| *it != "=").any(|it| matches!(it, "." | "[")) {
            child = Some(self.name_as("a child", TokenClass::Label)?);
            if self.eat("(") {
                child_parameters = self.parameter_names()?;
            } else if self.eat("[") {
                item = Some(self.name("a name for the item")?);
                self.expect("]")?;
            }
            self.expect(".")?;
        }
        let attribute = self.reference("an attribute", TokenClass::Attribute)?;
        if self.eat("(") {
            parameters = self.parameter_names()?;
        }
        self.expect("=")?;
        Ok(Equation { child, child_parameters, item, attribute, parameters, value: self.expr()? })
    }

    fn parameter_names(&mut self) -> Read<Vec<Name>> {
        self.list_until(")", |it| it.name_as("a parameter", TokenClass::Variable))
    }

    fn each(&mut self) -> Read<Option<(Name, Expr)>> {
        if !self.eat_statement_word("for") {
            return Ok(None);
        }
        if self.at("(") {
            let reported = self.expected("a name");
            self.note(Some("`for` takes no pattern: name the tuple, and read `pair.0` and `pair.1`".into()));
            return Err(reported);
        }
        let variable = self.name("a name")?;
        self.expect("in")?;
        Ok(Some((variable, self.expr()?)))
    }

    fn contribution(&mut self, each: Option<(Name, Expr)>) -> Read<Contribution> {
        if self.next.kind != Kind::Word && !self.at("(") {
            return Err(self.expected("an equation, a check or a contribution"));
        }
        let first = self.next.text;
        let left = self.expr()?;
        let whole = self.eat("++=");
        if !whole && !self.eat("+=") {
            if self.at("=") {
                let message = "an equation defines `attribute` or `child.attribute`, with names for any parameters, and has no `for`";
                return Err(self.error("syntax", left.span, message));
            }
            let reported = self.expected("`=`, `+=` or `++=`");
            self.note(crate::typing::suggestion(
                first,
                ["check", "forward", "relate", "tree", "let", "for", "override"],
            ));
            return Err(reported);
        }
        let (target, attribute) = match left.kind {
            ExprKind::Name(name) => (None, name),
            ExprKind::Member { receiver, name, arguments: None, .. } => (Some(*receiver), name),
            _ => return Err(self.error("syntax", left.span, "expected `collection` or `node.collection`")),
        };
        let value = self.expr()?;
        let condition = if self.eat("when") { Some(self.expr()?) } else { None };
        Ok(Contribution { each, target, attribute, whole, value, condition })
    }
}

//! Reads the right sides of productions, and modules.

use super::{Read, Reader};
use crate::TokenClass;
use crate::ast::{Block, Decomposition, Element, ElementKind, Module, Production, Repeat, Symbol};
use crate::lexer::Kind;
use crate::model::Span;

impl Reader<'_> {
    pub(super) fn production(&mut self) -> Read<Span> {
        let path = self.path()?;
        self.expect("->")?;
        let elements = self.elements(false)?;
        let (mut precedence, mut priority) = (None, None);
        while self.eat("%") {
            if precedence.is_none() && self.eat("prec") {
                precedence = Some(self.symbol()?);
            } else if priority.is_none() && self.eat("priority") {
                priority = Some(self.priority()?);
            } else {
                return Err(self.expected_word("`prec` or `priority`, each once", &["prec", "priority"]));
            }
        }
        if self.at("|") {
            let reported = self.error("syntax", self.here(), "a production has no alternatives");
            let name = &path.head.text;
            self.note(Some(format!("write `{name}.First -> ...;` and `{name}.Second -> ...;`")));
            return Err(reported);
        }
        let block = self.block_or_semicolon()?;
        let (span, extent) = (path.span(), self.since(path.head.span));
        self.items.productions.push(Production {
            path,
            elements,
            precedence,
            priority: priority.unwrap_or(0),
            block,
            extent,
        });
        Ok(span)
    }

    fn priority(&mut self) -> Read<i32> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let Ok(priority) = self.next.text.parse::<i16>() else {
            return Err(self.expected("a number of at most 32767"));
        };
        self.bump();
        Ok(sign * i32::from(priority))
    }

    fn block_or_semicolon(&mut self) -> Read<Block> {
        if self.at("{") { self.block() } else { self.semicolon().map(|()| Block::default()) }
    }

    fn elements(&mut self, in_group: bool) -> Read<Vec<Element>> {
        let mut elements = Vec::new();
        while (matches!(self.next.kind, Kind::Word | Kind::Str) || self.at("("))
            && !(in_group && self.at("sep") && self.peek(1) != ":")
            && !self.at_margin_item()
        {
            elements.push(self.element()?);
        }
        Ok(elements)
    }

    fn element(&mut self) -> Read<Element> {
        let start = self.here();
        let label = self.label()?;
        let kind = if !self.at("(") || self.peek(2) == "|" {
            ElementKind::Choice(self.choice()?)
        } else {
            self.bump();
            self.nested(Self::group)?
        };
        let repeats = [("?", Repeat::Optional), ("*", Repeat::Any), ("+", Repeat::AtLeastOnce)];
        let repeat = repeats.into_iter().find(|(mark, _)| self.eat(mark)).map_or(Repeat::Once, |it| it.1);
        Ok(Element { label, kind, repeat, span: self.since(start) })
    }

    fn group(&mut self) -> Read<ElementKind> {
        let elements = self.elements(true)?;
        if elements.is_empty() {
            return Err(self.expected("a token or a nonterminal"));
        }
        let separator = if self.eat("sep") { self.choice()? } else { Vec::new() };
        if self.at("|") {
            return Err(self.error(
                "syntax",
                self.here(),
                "only single tokens can be alternatives in a group",
            ));
        }
        self.expect(")")?;
        Ok(ElementKind::Group(elements, separator))
    }

    /// A symbol, or several between bars and parentheses.
    fn choice(&mut self) -> Read<Vec<Symbol>> {
        if !self.eat("(") {
            return Ok(vec![self.symbol()?]);
        }
        let symbols = self.separated("|", Self::symbol)?;
        self.expect(")")?;
        Ok(symbols)
    }

    pub(super) fn symbol(&mut self) -> Read<Symbol> {
        let (literal, what) = (self.next.kind == Kind::Str, "a name or a literal");
        Ok(Symbol { name: if literal { self.literal(what)? } else { self.name(what)? }, literal })
    }

    /// One or more symbols of one line or between commas.
    pub(super) fn symbols(&mut self) -> Read<Vec<Symbol>> {
        let mut symbols = vec![self.symbol()?];
        while self.eat(",") || self.next.kind == Kind::Str || self.at_name() && self.indentation().is_none() {
            symbols.push(self.symbol()?);
        }
        Ok(symbols)
    }

    pub(super) fn module(&mut self, start: Span, external: bool) -> Read<Span> {
        let name = self.name("the module's name")?;
        let inputs = self.parameters()?;
        self.expect("->")?;
        let outputs = self.parameters()?;
        let decompositions = if external {
            self.semicolon().map(|()| None)?
        } else {
            let (decompositions, incomplete) = self.braced(Self::decomposition)?;
            self.items.incomplete |= incomplete;
            Some(decompositions)
        };
        let (span, extent) = (name.span, self.since(start));
        self.items.modules.push(Module { name, inputs, outputs, decompositions, extent });
        Ok(span)
    }

    fn decomposition(&mut self) -> Read<Decomposition> {
        if !self.at("when") && !self.at("otherwise") {
            return Err(self.expected_word("`when` or `otherwise`", &["when", "otherwise"]));
        }
        let conditional = self.at("when");
        let keyword = self.bump_as(Some(TokenClass::Keyword));
        let condition = if conditional { Some(self.expr()?) } else { None };
        self.expect("->")?;
        let mut children = Vec::new();
        while self.next.kind == Kind::Word {
            children.push((self.label()?, self.name("a module")?));
        }
        let block = self.block_or_semicolon()?;
        Ok(Decomposition { keyword, condition, children, block, extent: self.since(keyword) })
    }
}

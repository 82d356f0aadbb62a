//! Reads the declarations of tokens, modes, layout, forks and display names.

use ascribe_syntax::spec::{Closer, Layout, Newline, Pattern};

use super::{Read, Reader};
use crate::TokenClass;
use crate::ast::expr::Name;
use crate::ast::{ModeChange, Symbol, Token};
use crate::lexer::Kind;
use crate::model::Span;

/// Unlike the other keywords, these do not end a block or a production when they start a line, because a grammar may
/// have them as names there.
pub(super) const SYNTAX_KEYWORDS: &[&str] = &["tokens", "soft", "mode", "brackets", "fork", "display"];

impl Reader<'_> {
    /// Gives the span of the declared name, if there is one.
    pub(super) fn syntax_item(&mut self) -> Read<Option<Span>> {
        let (word, mut declared) = (self.next.text, None);
        self.eat(word);
        match word {
            "mode" => return self.mode().map(Some),
            "tokens" => {
                let name = self.name_as("the name of the set", TokenClass::Token)?;
                self.expect("=")?;
                let members = self.separated("|", Self::symbol)?;
                declared = Some(name.span);
                self.items.token_sets.push((name, members));
            }
            "soft" => {
                let symbols = self.symbols()?;
                self.items.soft.extend(symbols);
            }
            "brackets" => {
                let pairs = self.separated(",", |it| Ok((it.symbol()?, it.symbol()?)))?;
                self.items.brackets.extend(pairs);
            }
            "fork" => {
                let paths = self.separated(",", Self::path)?;
                self.items.forks.push(paths);
            }
            _ => {
                let symbols = self.symbols()?;
                self.expect("=")?;
                let display = self.literal("a name in quotes")?;
                self.items.displays.push((symbols, display));
            }
        }
        self.semicolon().map(|()| declared)
    }

    fn mode(&mut self) -> Read<Span> {
        let name = self.name("the mode's name")?;
        let includes =
            if self.eat("includes") { self.separated(",", |it| it.name("a mode"))? } else { Vec::new() };
        self.items.modes.push((name.clone(), includes));
        let (_, incomplete) = self.braced(|it| {
            let (doc, skip) = (std::mem::take(&mut it.doc), it.at("skip"));
            if !it.eat("token") && !it.eat("skip") {
                return Err(it.expected_word("`token` or `skip`", &["token", "skip"]));
            }
            let declared = it.token(skip, Some(name.clone()))?;
            if !doc.is_empty() {
                it.items.docs.push((declared, doc.trim_end().to_owned()));
            }
            Ok(())
        })?;
        self.items.incomplete |= incomplete;
        Ok(name.span)
    }

    pub(super) fn token(&mut self, skip: bool, mode: Option<Name>) -> Read<Span> {
        let name = self.name_as("the token's name", TokenClass::Token)?;
        self.expect("=")?;
        let (mut or_before, mut except) = (Vec::new(), Vec::new());
        let pattern = if self.next.kind == Kind::Regex {
            Pattern::Regex(self.regex()?)
        } else if self.eat("indent") {
            Pattern::Layout(Layout::Indent)
        } else if self.eat("dedent") {
            Pattern::Layout(Layout::Dedent)
        } else if self.eat("newline") {
            if self.eat("or") {
                self.expect("before")?;
                or_before = self.symbols_before_fallback()?;
            }
            let is_fallback = self.eat("fallback");
            if is_fallback && self.eat("except") {
                except = self.symbols()?;
            }
            Pattern::Layout(Layout::Newline(Newline { is_fallback, ..Newline::default() }))
        } else {
            Pattern::Literal(self.literal("a string or a regular expression")?.text)
        };
        let closer = match self.eat("until") {
            true => {
                Some(Closer { text: self.literal("the closer in quotes")?.text, nested: self.eat("nested") })
            }
            false => None,
        };
        let at_start = self.eat_both("at", "start")?;
        let joins_lines = self.eat_both("joins", "lines")?;
        let matching = self.eat("matching");
        let mode_change = if self.eat("push") {
            Some(ModeChange::Push(self.name("a mode")?))
        } else if self.eat("switch") {
            Some(ModeChange::Switch(self.name("a mode")?))
        } else if self.eat("pop") {
            Some(ModeChange::Pop)
        } else {
            None
        };
        self.semicolon()?;
        let span = name.span;
        self.items.tokens.push(Token {
            name,
            pattern,
            closer,
            skip,
            at_start,
            matching,
            joins_lines,
            mode,
            mode_change,
            or_before,
            except,
        });
        Ok(span)
    }

    fn eat_both(&mut self, first: &str, second: &str) -> Read<bool> {
        if self.eat(first) { self.expect(second).map(|()| true) } else { Ok(false) }
    }

    fn symbols_before_fallback(&mut self) -> Read<Vec<Symbol>> {
        let mut symbols = vec![self.symbol()?];
        while self.eat(",") || self.next.kind == Kind::Str || self.at_name() && !self.at("fallback") {
            symbols.push(self.symbol()?);
        }
        Ok(symbols)
    }
}

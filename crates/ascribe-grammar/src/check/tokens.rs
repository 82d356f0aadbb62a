//! Tokens and precedence, and the parser that is built once the concrete syntax is whole.

use ascribe_syntax::Syntax;
use ascribe_syntax::spec::{Culprit, Layout, MAIN_MODE, Pattern, PrecedenceLevel, SpecError, TokenSpec};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::TokenClass;
use crate::ast::Symbol;
use crate::model::{Span, TokenId};
use crate::typing::suggestion;

#[derive(Default)]
pub(super) struct Tokens<'a> {
    pub named: FxHashMap<&'a str, TokenId>,
    /// The members of each named set, with the sets among them written out.
    pub sets: FxHashMap<&'a str, Vec<Symbol>>,
    /// By [`Checker::literal_key`], named literals included.
    literals: FxHashMap<String, TokenId>,
    /// By token: its name, or the first use of a literal.
    spans: Vec<Span>,
    /// The precedence level of each listed name, or literal if the flag is set, and where it is listed.
    levels: FxHashMap<(bool, String), (usize, Span)>,
}

impl Checker<'_> {
    pub(super) fn declare_tokens(&mut self) {
        self.declare_modes();
        for token in &self.items.tokens {
            if !self.declare(&token.name) {
                continue;
            }
            let id = self.model.syntax.tokens.len();
            let keyword = !token.skip && !token.at_start && token.closer.is_none();
            let (mode, mode_change) = self.modes_of(token);
            if let (Pattern::Literal(text), true) = (&token.pattern, keyword && mode == MAIN_MODE) {
                self.tokens.literals.entry(self.literal_key(text)).or_insert(id);
            }
            self.tokens.named.insert(&token.name.text, id);
            self.tokens.spans.push(token.name.span);
            self.model.syntax.tokens.push(TokenSpec {
                matching: token.matching,
                joins_lines: token.joins_lines,
                mode,
                mode_change,
                closer: token.closer.clone(),
                skip: token.skip,
                at_start: token.at_start,
                ignore_case: self.items.ignore_case
                    && keyword
                    && matches!(token.pattern, Pattern::Literal(_)),
                ..TokenSpec::new(&token.name.text, token.pattern.clone())
            });
            self.mention_token(token.name.span, id);
        }
        self.declare_token_sets();
        for (level, (_, symbols)) in self.items.precedence.iter().enumerate() {
            for symbol in &self.without_sets(symbols) {
                let key = self.level_key(symbol);
                let (_, first) = *self.tokens.levels.entry(key).or_insert((level, symbol.name.span));
                if first != symbol.name.span {
                    self.duplicate(&format!("the precedence of {}", quoted(symbol)), symbol.name.span, first);
                }
            }
        }
    }

    fn literal_key(&self, text: &str) -> String {
        if self.items.ignore_case { text.to_lowercase() } else { text.to_owned() }
    }

    /// The same for a named literal and its text.
    fn level_key(&self, symbol: &Symbol) -> (bool, String) {
        let named = self.known_token(symbol).map(|id| &self.model.syntax.tokens[id].name);
        match named.filter(|it| self.tokens.named.contains_key(it.as_str())) {
            Some(name) => (false, name.clone()),
            None if symbol.literal => (true, self.literal_key(&symbol.name.text)),
            None => (false, symbol.name.text.clone()),
        }
    }

    fn mention_token(&mut self, span: Span, id: TokenId) {
        let token = &self.model.syntax.tokens[id];
        let pattern = match &token.pattern {
            Pattern::Literal(text) => format!("{text:?}"),
            Pattern::Regex(text) => format!("/{text}/"),
            Pattern::Layout(Layout::Newline(_)) => "newline".to_owned(),
            Pattern::Layout(Layout::Indent) => "indent".to_owned(),
            Pattern::Layout(Layout::Dedent) => "dedent".to_owned(),
        };
        let description = format!("{} {} = {pattern}", if token.skip { "skip" } else { "token" }, token.name);
        self.mention(span, TokenClass::Token, self.tokens.spans[id], description);
    }

    fn known_token(&self, symbol: &Symbol) -> Option<TokenId> {
        match symbol.literal {
            true => self.tokens.literals.get(&self.literal_key(&symbol.name.text)).copied(),
            false => self.tokens.named.get(symbol.name.text.as_str()).copied(),
        }
    }

    /// A declared token, or a literal that some production has.
    pub(super) fn token(&mut self, symbol: &Symbol) -> Option<TokenId> {
        let (name, found) = (&symbol.name, self.known_token(symbol));
        match found {
            Some(id) if !symbol.literal => self.mention_token(name.span, id),
            Some(_) => {}
            None if symbol.literal && self.syntax_has_gaps => {}
            None if symbol.literal => {
                self.unknown("unknown-token", name, format!("no production has {}", quoted(symbol)), None);
            }
            None if self.nonterminals.contains_key(name.text.as_str()) => {
                self.error(
                    "element",
                    name.span,
                    format!("`{}` is a nonterminal; only a token can stand here", name.text),
                );
            }
            None if self.tokens.sets.contains_key(name.text.as_str()) => {
                self.error(
                    "element",
                    name.span,
                    format!("`{}` is a set; only one token can stand here", name.text),
                );
            }
            None => {
                let hint = suggestion(&name.text, self.tokens.named.keys().copied());
                self.unknown("unknown-token", name, format!("unknown token `{}`", name.text), hint);
            }
        }
        found
    }

    /// The tokens that some symbols name, sets among them.
    pub(super) fn token_list(&mut self, symbols: &[Symbol]) -> Vec<TokenId> {
        let symbols = self.without_sets(symbols);
        let tokens: Vec<_> = symbols.iter().filter_map(|symbol| self.token(symbol)).collect();
        self.syntax_has_gaps |= tokens.len() < symbols.len();
        tokens
    }

    /// A token in a production, where a literal declares itself.
    pub(super) fn production_token(&mut self, symbol: &Symbol) -> Option<TokenId> {
        if symbol.literal && self.known_token(symbol).is_none() {
            let text = &symbol.name.text;
            self.tokens.literals.insert(self.literal_key(text), self.tokens.spans.len());
            self.tokens.spans.push(symbol.name.span);
            self.model.syntax.tokens.push(TokenSpec {
                ignore_case: self.items.ignore_case,
                ..TokenSpec::new(text, Pattern::Literal(text.clone()))
            });
        }
        self.token(symbol)
    }

    /// The level after `%prec`.
    pub(super) fn level(&mut self, symbol: &Symbol) -> Option<usize> {
        let name = &symbol.name;
        // A set goes by its first member.
        let key = self.without_sets(std::slice::from_ref(symbol)).first().map(|first| self.level_key(first));
        let Some(&(level, listed)) = key.and_then(|key| self.tokens.levels.get(&key)) else {
            let hint = suggestion(&name.text, self.tokens.levels.keys().map(|(_, text)| text.as_str()));
            self.unknown(
                "unknown-precedence",
                name,
                format!("{} has no precedence level", quoted(symbol)),
                hint,
            );
            self.syntax_has_gaps = true;
            return None;
        };
        if !symbol.literal {
            self.mention(name.span, TokenClass::Token, listed, format!("precedence level {}", level + 1));
        }
        Some(level)
    }

    /// Resolves what settles conflicts, once the productions have declared their literals.
    pub(super) fn settle_conflicts(&mut self) {
        for (associativity, symbols) in &self.items.precedence {
            let mut tokens = Vec::new();
            for symbol in &self.without_sets(symbols) {
                // Anything else only names the level.
                if self.known_token(symbol).is_some() {
                    tokens.extend(self.token(symbol));
                } else {
                    self.level(symbol);
                }
            }
            self.model.syntax.precedence.push(PrecedenceLevel { associativity: *associativity, tokens });
        }
        self.model.syntax.prefer_shift = self.token_list(&self.items.prefer_shift);
        self.model.syntax.allow_conflicts = self.items.allow_conflicts;
    }

    pub(super) fn build_syntax(&mut self) -> Option<Syntax> {
        if self.syntax_has_gaps || self.model.syntax.productions.is_empty() {
            return None;
        }
        let built = Syntax::new(&self.model.syntax);
        built.map_err(|errors| errors.into_iter().for_each(|it| self.report_syntax(it))).ok()
    }

    fn report_syntax(&mut self, error: SpecError) {
        let model = &self.model;
        let mut places = error.culprits.iter().map(|culprit| match *culprit {
            Culprit::Token(id) => (self.tokens.spans[id], "this token".to_owned()),
            Culprit::Production(id) => {
                (model.productions[id].span, format!("`{}`", model.productions[id].name))
            }
            Culprit::Nonterminal(id) => {
                (model.nonterminals[id].span, format!("`{}`", model.nonterminals[id].name))
            }
        });
        let span = places.next().map_or(model.nonterminals[model.start].span, |(span, _)| span);
        let related = places.map(|(span, what)| (span, format!("{what} takes part"))).collect();
        let code = match error.culprits.first() {
            _ if error.message.contains("conflict") => "conflict",
            Some(Culprit::Token(_)) => "token",
            _ => "parser",
        };
        let problem = self.error(code, span, error.message);
        (problem.related, problem.notes) = (related, error.notes);
    }
}

fn quoted(symbol: &Symbol) -> String {
    if symbol.literal { format!("{:?}", symbol.name.text) } else { format!("`{}`", symbol.name.text) }
}

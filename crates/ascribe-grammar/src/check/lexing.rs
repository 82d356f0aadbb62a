//! What tells the lexer and the parser more than the productions do: sets, modes, layout, forks and display names.

use ascribe_syntax::spec::{Layout, MAIN_MODE, ModeChange, ModeId, ModeSpec, Pattern};

use super::Checker;
use crate::ast::expr::Name;
use crate::ast::{self, Symbol};
use crate::model::NodeType;
use crate::typing::suggestion;
use crate::{TokenClass, limits};

const MAIN: &str = "main";

impl Checker<'_> {
    /// Several blocks may add to one mode, the main one too.
    pub(super) fn declare_modes(&mut self) {
        for name in [MAIN].into_iter().chain(self.items.modes.iter().map(|it| it.0.text.as_str())) {
            if self.model.syntax.modes.iter().all(|mode| mode.name != name) {
                self.model.syntax.modes.push(ModeSpec { name: name.to_owned(), includes: Vec::new() });
            }
        }
        if let Some((name, _)) =
            self.items.modes.last().filter(|_| self.model.syntax.modes.len() > limits::MODES)
        {
            self.error(
                "limit",
                name.span,
                format!("the grammar has more than the limit of {} modes", limits::MODES),
            );
            self.syntax_has_gaps = true;
        }
        for (name, included) in &self.items.modes {
            let (mode, included) = (self.mode(name), Vec::from_iter(included.iter().map(|it| self.mode(it))));
            self.model.syntax.modes[mode].includes.extend(included);
        }
        let modes = &mut self.model.syntax.modes;
        for through in 0..modes.len() {
            let further = modes[through].includes.clone();
            for mode in modes.iter_mut().filter(|mode| mode.includes.contains(&through)) {
                mode.includes.extend(&further);
                mode.includes.sort_unstable();
                mode.includes.dedup();
            }
        }
    }

    fn mode(&mut self, name: &Name) -> ModeId {
        let modes = &self.model.syntax.modes;
        let Some(id) = modes.iter().position(|mode| mode.name == name.text) else {
            let hint = suggestion(&name.text, modes.iter().map(|mode| mode.name.as_str()));
            self.unknown("unknown-mode", name, format!("unknown mode `{}`", name.text), hint);
            self.syntax_has_gaps = true;
            return MAIN_MODE;
        };
        if let Some((declared, _)) = self.items.modes.iter().find(|it| it.0.text == name.text) {
            self.mention(name.span, TokenClass::Type, declared.span, format!("mode {}", name.text));
        }
        id
    }

    /// The mode that a token is in, and what it does to the mode.
    pub(super) fn modes_of(&mut self, token: &ast::Token) -> (ModeId, Option<ModeChange>) {
        let is_own = |mode: &ModeSpec| token.mode.as_ref().is_some_and(|name| name.text == mode.name);
        let own = self.model.syntax.modes.iter().position(is_own).unwrap_or(MAIN_MODE);
        let change = token.mode_change.as_ref().map(|change| match change {
            ast::ModeChange::Push(name) => ModeChange::Push(self.mode(name)),
            ast::ModeChange::Switch(name) => ModeChange::Switch(self.mode(name)),
            ast::ModeChange::Pop => ModeChange::Pop,
        });
        (own, change)
    }

    /// A set may have the sets that are declared before it.
    pub(super) fn declare_token_sets(&mut self) {
        let items = self.items;
        for (index, (name, members)) in items.token_sets.iter().enumerate() {
            let is_later = |it: &&Symbol| {
                !it.literal && items.token_sets[index..].iter().any(|set| set.0.text == it.name.text)
            };
            if let Some(Symbol { name: later, .. }) = members.iter().find(is_later) {
                self.error(
                    "element",
                    later.span,
                    format!(
                        "a set can only hold sets that are declared before it, and `{}` is not",
                        later.text
                    ),
                );
                self.syntax_has_gaps = true;
            }
            let mut members =
                self.without_sets(&Vec::from_iter(members.iter().filter(|it| !is_later(it)).cloned()));
            let mut seen = rustc_hash::FxHashSet::default();
            members.retain(|member| seen.insert((member.literal, member.name.text.clone())));
            if self.declare(name) {
                self.mention(name.span, TokenClass::Token, name.span, format!("tokens {}", name.text));
                self.tokens.sets.insert(&name.text, members);
            }
        }
    }

    /// The symbols with each set replaced by its members.
    pub(super) fn without_sets(&mut self, symbols: &[Symbol]) -> Vec<Symbol> {
        let mut members = Vec::new();
        for symbol in symbols {
            let name = symbol.name.text.as_str();
            match self.tokens.sets.get(name).filter(|_| !symbol.literal) {
                Some(set) => {
                    members.extend_from_slice(set);
                    self.mention(
                        symbol.name.span,
                        TokenClass::Token,
                        self.declared[name],
                        format!("tokens {name}"),
                    );
                }
                None => members.push(symbol.clone()),
            }
        }
        members
    }

    /// Resolves what names tokens or productions, once all those are declared.
    pub(super) fn finish_syntax(&mut self) {
        let items = self.items;
        for (_, members) in &items.token_sets {
            // A literal is a token even if no production has the set, which is how a word is reserved.
            for member in members {
                if member.literal || !self.tokens.sets.contains_key(member.name.text.as_str()) {
                    self.syntax_has_gaps |= self.production_token(member).is_none();
                }
            }
        }
        for token in self.token_list(&items.soft) {
            self.model.syntax.tokens[token].soft = true;
        }
        for (opener, closer) in &items.brackets {
            let pair = self.token(opener).zip(self.token(closer));
            self.syntax_has_gaps |= pair.is_none();
            self.model.syntax.brackets.extend(pair);
        }
        self.finish_layout();
        for paths in &items.forks {
            let mut productions = Vec::new();
            for path in paths {
                match self.node_type(path) {
                    Some(NodeType::Production(id)) => productions.push(id),
                    Some(NodeType::Nonterminal(id)) => {
                        productions.extend(&self.model.nonterminals[id].productions)
                    }
                    _ => self.syntax_has_gaps = true,
                }
            }
            self.model.syntax.forks.push(productions);
        }
        for (symbols, display) in &items.displays {
            if display.text.trim().is_empty() {
                self.error("element", display.span, "a display name cannot be empty");
            }
            for symbol in symbols {
                if !symbol.literal && self.nonterminals.contains_key(symbol.name.text.as_str()) {
                    let nonterminal = self.nonterminal(&symbol.name);
                    self.model.syntax.displays.extend(nonterminal.map(|id| (id, display.text.clone())));
                    continue;
                }
                for token in self.token_list(std::slice::from_ref(symbol)) {
                    self.model.syntax.tokens[token].display = Some(display.text.clone());
                }
            }
        }
    }

    fn finish_layout(&mut self) {
        for token in &self.items.tokens {
            let (or_before, except) = (self.token_list(&token.or_before), self.token_list(&token.except));
            if let Some(&id) = self.tokens.named.get(token.name.text.as_str())
                && let Pattern::Layout(Layout::Newline(newline)) = &mut self.model.syntax.tokens[id].pattern
            {
                (newline.or_before, newline.except) = (or_before, except);
            }
        }
        for (layout, word) in [(Layout::Indent, "indent"), (Layout::Dedent, "dedent")] {
            let pattern = Pattern::Layout(layout);
            let mut tokens = self.items.tokens.iter().filter(|token| token.pattern == pattern);
            if let (Some(first), Some(second)) = (tokens.next(), tokens.next()) {
                self.duplicate(&format!("the `{word}` token"), second.name.span, first.name.span);
            }
        }
    }
}

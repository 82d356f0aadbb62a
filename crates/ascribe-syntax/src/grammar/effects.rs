//! What each token does to the lexer's context, and the rule that a production leaves the context as it found it.
//!
//! That rule is what lets the context live on the parser's stack: see `parser/context.rs`.

use super::{Grammar, Rule, Symbol};
use crate::spec::{Culprit, Layout, MAIN_MODE, ModeChange, ModeId, Pattern, SpecError, SyntaxSpec};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    None,
    /// Without a mode, it stays in the one that it is in.
    Push {
        mode: Option<ModeId>,
        is_bracket: bool,
    },
    Switch(ModeId),
    Indent,
    Pop,
}

impl Effect {
    /// Whether it enters a mode other than the main one.
    pub(crate) fn enters_mode(self) -> bool {
        matches!(self, Effect::Push { mode: Some(mode), .. } | Effect::Switch(mode) if mode != MAIN_MODE)
    }
}

/// Indexed by terminal.
pub(super) fn effects(spec: &SyntaxSpec, grammar: &Grammar) -> Result<Vec<Effect>, Vec<SpecError>> {
    let mut effects = vec![Effect::None; grammar.terminal_count()];
    for (id, token) in spec.tokens.iter().enumerate() {
        let is_bracket = spec.brackets.iter().any(|pair| pair.0 == id);
        effects[id] = match (&token.pattern, token.mode_change) {
            (Pattern::Layout(Layout::Indent), _) => Effect::Indent,
            (Pattern::Layout(Layout::Dedent), _) | (_, Some(ModeChange::Pop)) => Effect::Pop,
            (_, Some(ModeChange::Push(mode))) => Effect::Push { mode: Some(mode), is_bracket },
            (_, Some(ModeChange::Switch(mode))) => Effect::Switch(mode),
            _ if is_bracket => Effect::Push { mode: None, is_bracket },
            _ if spec.brackets.iter().any(|pair| pair.1 == id) => Effect::Pop,
            _ => Effect::None,
        };
    }
    let mut errors: Vec<SpecError> = Vec::new();
    for rule in &grammar.rules {
        let culprit = Culprit::Production(rule.production);
        if let Some((problem, advice)) = misplaced(spec, grammar, &effects, rule)
            && errors.last().is_none_or(|last| last.culprits[0] != culprit)
        {
            let message = format!("in {}, {problem}", spec.productions[rule.production].name);
            errors.push(SpecError::about([culprit], message).with_note(advice));
        }
    }
    if errors.is_empty() { Ok(effects) } else { Err(errors) }
}

/// What is wrong with the order of a rule's tokens, and what to do about it.
fn misplaced(
    spec: &SyntaxSpec,
    grammar: &Grammar,
    effects: &[Effect],
    rule: &Rule,
) -> Option<(String, &'static str)> {
    const BALANCE: &str = "a mode, a bracket or an indented block must end in the production, or the list entry, in which \
                           it starts; where a token with `pop` also closes a plain opener, give that `push main`";
    // Each opener, with the mode after it if this rule has set one.
    let mut open: Vec<(Symbol, Option<ModeId>)> = Vec::new();
    for &symbol in rule.right.iter().filter(|&&symbol| symbol < spec.tokens.len()) {
        let (token, name, innermost) =
            (&spec.tokens[symbol], || grammar.name(spec, symbol), open.last().copied());
        let mode = innermost.and_then(|(_, mode)| mode);
        let is_in_brackets = innermost
            .is_some_and(|(opener, _)| matches!(effects[opener], Effect::Push { is_bracket: true, .. }));
        if token.is_layout() && (is_in_brackets || mode.is_some_and(|mode| mode != MAIN_MODE)) {
            let advice = "there is no layout between brackets, or in a mode other than `main`";
            return Some((format!("{} can never stand where it does", name()), advice));
        }
        if let Some(mode) = mode.filter(|&mode| mode != token.mode).and_then(|mode| spec.modes.get(mode))
            && !mode.includes.contains(&token.mode)
            && is_alone(grammar, rule)
        {
            let advice =
                "a literal belongs to the mode `main`; declare a token in the mode's block and use its name";
            return Some((
                format!("{} stands in the mode `{}`, which does not have it", name(), mode.name),
                advice,
            ));
        }
        match (effects[symbol], open.last_mut()) {
            (Effect::Push { mode: pushed, .. }, _) => open.push((symbol, pushed.or(mode))),
            (Effect::Indent, _) => open.push((symbol, mode)),
            (Effect::Switch(_), None) => {
                return Some((format!("{} switches a mode that no token before it pushes", name()), BALANCE));
            }
            (Effect::Switch(mode), Some(innermost)) => *innermost = (symbol, Some(mode)),
            (Effect::Pop, None) => {
                return Some((format!("{} ends what no token before it starts", name()), BALANCE));
            }
            (Effect::Pop, Some(_)) => _ = open.pop(),
            (Effect::None, _) => {}
        }
    }
    Some((format!("{} starts what no token after it ends", grammar.name(spec, open.pop()?.0)), BALANCE))
}

/// Whether the production has no choice of tokens. With one, some combinations may well be impossible.
fn is_alone(grammar: &Grammar, rule: &Rule) -> bool {
    grammar.rules.get(rule.family + 1).is_none_or(|next| next.family != rule.family)
}

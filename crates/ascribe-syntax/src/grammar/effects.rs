//! What each token does to the lexer's context, and the rule that a production leaves the context as it found it.
//!
//! That rule is what lets the context live on the parser's stack: see `parser/context.rs`.

use super::{Grammar, Rule};
use crate::spec::{Culprit, Layout, ModeChange, ModeId, Pattern, SpecError, SyntaxSpec};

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
        if let Some(problem) = imbalance(spec, grammar, &effects, rule)
            && errors.last().is_none_or(|last| last.culprits[0] != culprit)
        {
            let message = format!("in {}, {problem}", spec.productions[rule.production].name);
            errors.push(SpecError::about([culprit], message).with_note(
                "a mode, a bracket or an indented block must end in the production, or the list entry, in which it \
                 starts; where a token with `pop` also closes a plain opener, give that `push main`",
            ));
        }
    }
    if errors.is_empty() { Ok(effects) } else { Err(errors) }
}

fn imbalance(spec: &SyntaxSpec, grammar: &Grammar, effects: &[Effect], rule: &Rule) -> Option<String> {
    let mut open = Vec::new();
    for &symbol in &rule.right {
        match effects.get(symbol) {
            Some(Effect::Push { .. } | Effect::Indent) => open.push(symbol),
            Some(Effect::Pop | Effect::Switch(_)) if open.is_empty() => {
                return Some(format!("{} ends what no token before it starts", grammar.name(spec, symbol)));
            }
            Some(Effect::Pop) => _ = open.pop(),
            _ => {}
        }
    }
    Some(format!("{} starts what no token after it ends", grammar.name(spec, open.pop()?)))
}

//! Checks that every index in a spec refers to something, so that later stages need not.

use crate::spec::{
    Culprit, Element, Item, Layout, MAIN_MODE, ModeChange, Pattern, ProductionSpec, SpecError, SyntaxSpec,
    TokenId, TokenSpec,
};
use crate::wording::token_name;

pub(super) fn validate(spec: &SyntaxSpec) -> Vec<SpecError> {
    let mut errors = Vec::new();
    if spec.start >= spec.nonterminals.len() {
        errors.push(SpecError::about([], "the grammar has no start nonterminal".to_owned()));
    }
    let mut declared = spec.precedence.iter().flat_map(|level| &level.tokens).chain(&spec.prefer_shift);
    if declared.any(|&token| token >= spec.tokens.len()) {
        errors.push(SpecError::about([], "a precedence declaration refers to an unknown token".to_owned()));
    }
    let is_mode = |mode| mode < spec.modes.len().max(1);
    let changes = spec.tokens.iter().filter_map(|token| match token.mode_change? {
        ModeChange::Push(mode) | ModeChange::Switch(mode) => Some(mode),
        ModeChange::Pop => None,
    });
    let included = spec.modes.iter().flat_map(|mode| mode.includes.iter().copied());
    if !spec.tokens.iter().map(|token| token.mode).chain(changes).chain(included).all(is_mode) {
        errors.push(SpecError::about([], "a token or a mode refers to an unknown mode".to_owned()));
    }
    if spec.brackets.iter().any(|&(opener, closer)| opener.max(closer) >= spec.tokens.len()) {
        errors.push(SpecError::about([], "a pair of brackets refers to an unknown token".to_owned()));
    }
    for (id, token) in spec.tokens.iter().enumerate() {
        if let Some(problem) = misfit(spec, id, token) {
            let message = format!("the token {} {problem}", token_name(token));
            errors.push(SpecError::about([Culprit::Token(id)], message));
        }
    }
    for (id, production) in spec.productions.iter().enumerate() {
        if let Err(problem) = check_production(spec, production) {
            errors
                .push(SpecError::about([Culprit::Production(id)], format!("{} {problem}", production.name)));
        }
    }
    errors
}

/// Why the properties of a token do not go together.
fn misfit(spec: &SyntaxSpec, id: TokenId, token: &TokenSpec) -> Option<&'static str> {
    let needs_parser = token.soft || token.matching || token.mode_change.is_some();
    let needs_text = token.skip || token.at_start || token.matching || token.closer.is_some();
    let named = match &token.pattern {
        Pattern::Layout(Layout::Newline(newline)) => [&newline.or_before[..], &newline.except].concat(),
        _ => Vec::new(),
    };
    let reaches_its_mode = |other: &TokenSpec| match other.mode_change {
        Some(ModeChange::Push(mode) | ModeChange::Switch(mode)) => {
            mode == token.mode || spec.modes.get(mode).is_some_and(|mode| mode.includes.contains(&token.mode))
        }
        _ => false,
    };
    if token.mode != MAIN_MODE && !spec.tokens.iter().any(reaches_its_mode) {
        Some("is in a mode that no token pushes or switches to")
    } else if spec.brackets.iter().any(|pair| pair.0 == id) && spec.brackets.iter().any(|pair| pair.1 == id) {
        Some("both opens and closes brackets; the two must be different tokens")
    } else if named
        .iter()
        .any(|&other| spec.tokens.get(other).is_none_or(|other| other.skip || other.is_layout()))
    {
        Some("can only stand before tokens that have text and are not skipped")
    } else if token.skip && needs_parser {
        Some("is skipped, so it cannot be `soft` or `matching`, or change the mode")
    } else if token.is_layout() && (needs_text || token.mode_change.is_some() || token.mode != MAIN_MODE) {
        Some("has no text, so it can only be a plain token of the main mode")
    } else if token.joins_lines && !token.skip {
        Some("is not skipped, so its line breaks never count; remove `joins lines`")
    } else if token.at_start && token.mode != MAIN_MODE {
        Some("is not in the main mode, in which a file starts; remove `at start`")
    } else {
        None
    }
}

fn check_production(spec: &SyntaxSpec, production: &ProductionSpec) -> Result<(), String> {
    let check = |index: usize, count: usize, what: &str| {
        if index < count { Ok(()) } else { Err(format!("refers to an unknown {what}")) }
    };
    let check_nonterminal = |nonterminal| check(nonterminal, spec.nonterminals.len(), "nonterminal");
    let check_slot = |slot| check(slot, production.slots, "slot");
    let check_choices = |choices: &Vec<TokenId>| {
        if choices.is_empty() {
            return Err("has an empty choice of tokens".to_owned());
        }
        for &token in choices {
            check(token, spec.tokens.len(), "token")?;
            if spec.tokens[token].skip {
                let name = token_name(&spec.tokens[token]);
                return Err(format!(
                    "uses the token {name}, which is skipped and so never reaches a production"
                ));
            }
        }
        Ok(())
    };

    check_nonterminal(production.nonterminal)?;
    production.precedence.map_or(Ok(()), |level| check(level, spec.precedence.len(), "precedence level"))?;
    let mut pending: Vec<&Element> = production.elements.iter().collect();
    while let Some(element) = pending.pop() {
        match element {
            Element::Token { choices, slot } => {
                check_choices(choices)?;
                slot.map_or(Ok(()), check_slot)?;
            }
            Element::Node { nonterminal, slot } => {
                check_nonterminal(*nonterminal)?;
                check_slot(*slot)?;
            }
            Element::List(list) => {
                let separator = Some(&list.separator).filter(|choices| !choices.is_empty());
                list.before.iter().chain(&list.after).chain(separator).try_for_each(check_choices)?;
                match &list.item {
                    Item::Token(choices) => check_choices(choices)?,
                    Item::Node(nonterminal) => check_nonterminal(*nonterminal)?,
                }
                check_slot(list.slot)?;
            }
            Element::Optional(elements) => pending.extend(elements),
        }
    }
    Ok(())
}

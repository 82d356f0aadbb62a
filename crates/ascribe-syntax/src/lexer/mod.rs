//! Finds the token at the start of a text. It keeps no state between tokens, so it can start at any of them.

mod delimited;
mod dfa;
mod quick;
mod sample;
mod subsets;

use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

use self::delimited::Delimited;
use self::dfa::{DEAD, Dfa, Outlook, START};
pub(crate) use self::quick::Cut;
use self::quick::Quick;
use crate::limits::{DEAD_END_SPACING, MAX_LEXER_BYTES};
use crate::spec::{Culprit, Pattern, SpecError, TokenId, TokenSpec};
use crate::wording::{quote, token_name};

pub(crate) struct Lexer {
    anywhere: Dfa,
    quick: Quick,
    /// The `at_start` tokens, if there are any.
    at_start: Option<Dfa>,
    /// Indexed by token.
    delimited: Vec<Option<Delimited>>,
    skipped: Vec<bool>,
}

pub(crate) struct Lexeme {
    pub(crate) token: Option<TokenId>,
    /// At least one character.
    pub(crate) len: usize,
    /// How many bytes decided it, the end of the text counting as one.
    pub(crate) read: usize,
}

/// Offsets and states from which a scan of one text found no further match, with the offset that it read
/// to. Without them, a pattern that reads far and then fails makes lexing quadratic.
#[derive(Default)]
pub(crate) struct DeadEnds {
    known: FxHashMap<(usize, usize), usize>,
    passed: Vec<(usize, usize)>,
}

/// Where the automaton stopped.
struct Run {
    /// The winning token, and the length of its text or opener.
    matched: Option<(TokenId, usize)>,
    /// The length of the longest prefix of a token, and the state after it.
    viable: usize,
    state: usize,
    read: usize,
}

impl Lexer {
    pub(crate) fn new(tokens: &[TokenSpec]) -> Result<Lexer, Vec<SpecError>> {
        let mut errors = Vec::new();
        let (mut anywhere, mut at_start, mut delimited) = (Vec::new(), Vec::new(), Vec::new());
        for (id, token) in tokens.iter().enumerate() {
            match compile(token) {
                Ok((expression, closer)) => {
                    if token.at_start { &mut at_start } else { &mut anywhere }.push((id, expression));
                    delimited.push(closer);
                }
                Err(problem) => {
                    let message = format!("the token {} {problem}", token_name(token));
                    errors.push(SpecError::about([Culprit::Token(id)], message));
                }
            }
        }
        let mut build = |patterns: &[(TokenId, Hir)]| {
            let dfa = Dfa::new(tokens, patterns);
            if dfa.is_none() {
                errors.push(too_large(tokens, patterns));
            }
            dfa
        };
        let anywhere = build(&anywhere);
        let at_start = if at_start.is_empty() { None } else { build(&at_start) };
        let skipped = tokens.iter().map(|token| token.skip).collect();
        match anywhere {
            Some(anywhere) if errors.is_empty() => {
                Ok(Lexer { quick: Quick::new(&anywhere), anywhere, at_start, delimited, skipped })
            }
            _ => Err(errors),
        }
    }

    /// Whether a terminal is trivia.
    #[inline]
    pub(crate) fn is_skipped(&self, terminal: usize) -> bool {
        self.skipped.get(terminal).copied().unwrap_or(false)
    }

    /// Adds the tokens that [`Lexer::scan`] would find at the start of `text`, as long as they are easy to tell.
    /// None of them reads more than one byte past its end.
    pub(crate) fn scan_quickly(&self, text: &[u8], offset: usize, cuts: &mut Vec<Cut>) {
        debug_assert!(offset > 0, "other tokens may match at the start");
        self.quick.scan(text, offset, cuts);
    }

    /// Lexes one token from `text`, which is not empty and starts at `offset` of the file.
    ///
    /// Unless `text` is `complete`, running to the end of the file, the answer holds only if it read no more
    /// than `text`.
    #[inline]
    pub(crate) fn scan(&self, text: &str, offset: usize, complete: bool, dead_ends: &mut DeadEnds) -> Lexeme {
        let run = self.run(text, offset, complete, dead_ends);
        let Some((token, len)) = run.matched else {
            let len = text.floor_char_boundary(run.viable).max(text.ceil_char_boundary(1));
            return Lexeme { token: None, len, read: run.read.max(len) };
        };
        let Some(delimited) = &self.delimited[token] else {
            return Lexeme { token: Some(token), len, read: run.read };
        };
        match delimited.len(text, len) {
            Some(end) => {
                Lexeme { token: Some(token), len: end, read: run.read.max(end + delimited.overrun(len)) }
            }
            None => Lexeme { token: None, len: text.len(), read: text.len() + 1 },
        }
    }

    #[inline]
    fn run(&self, text: &str, offset: usize, complete: bool, dead_ends: &mut DeadEnds) -> Run {
        let mut read = 0;
        if offset == 0
            && let Some(dfa) = &self.at_start
        {
            let first = run(dfa, text, offset, complete, &mut DeadEnds::default());
            if first.matched.is_some() {
                return first;
            }
            read = first.read;
        }
        let run = run(&self.anywhere, text, offset, complete, dead_ends);
        Run { read: run.read.max(read), ..run }
    }

    /// Says what is wrong with the unrecognised stretch `text`, found at `offset`.
    pub(crate) fn explain(&self, tokens: &[TokenSpec], text: &str, offset: usize) -> String {
        let run = self.run(text, offset, true, &mut DeadEnds::default());
        if let Some((token, len)) = run.matched
            && let Some(delimited) = &self.delimited[token]
        {
            let closer = delimited.closer(&text[..len]);
            return format!("unfinished {}, expected {}", token_name(&tokens[token]), quote(&closer));
        }
        match self.anywhere.states.get(run.state).map(|state| state.outlook) {
            Some(Outlook::Only(token)) if run.viable == text.len() => {
                format!("unfinished or malformed {}", token_name(&tokens[token as usize]))
            }
            _ if text.chars().nth(1).is_some() => format!("unexpected characters {}", quote(text)),
            _ => format!("unexpected character {}", quote(text)),
        }
    }
}

#[inline(always)]
fn run(dfa: &Dfa, text: &str, offset: usize, complete: bool, dead_ends: &mut DeadEnds) -> Run {
    let mut run = Run { matched: None, viable: 0, state: START, read: text.len() + 1 };
    let mut opened = false;
    dead_ends.passed.clear();
    let bytes = text.as_bytes();
    while let Some(&byte) = bytes.get(run.viable) {
        let next = dfa.next(run.state, byte);
        let state = &dfa.states[next];
        if next == DEAD || opened && !state.may_open {
            run.read = run.viable + 1;
            break;
        }
        run.state = next;
        run.viable += 1;
        if let Some(token) = state.accepts
            && (state.opens || !opened)
        {
            // Names, white space and comments stay in one state, and then no step waits for the one before.
            run.viable +=
                bytes[run.viable..].iter().take_while(|&&byte| dfa.next(next, byte) == next).count();
            run.matched = Some((token as usize, run.viable));
            opened = state.opens;
        } else if (offset + run.viable).is_multiple_of(DEAD_END_SPACING) && run.matched.is_some() && !opened {
            let place = (offset + run.viable, next);
            if let Some(end) = dead_ends.known.get(&place) {
                run.read = end - offset;
                break;
            }
            dead_ends.passed.push(place);
        }
    }
    if !dead_ends.passed.is_empty()
        && let Some((_, len)) = run.matched
        && (complete || run.read <= text.len())
    {
        let fruitless = dead_ends.passed.iter().filter(|place| place.0 > offset + len);
        dead_ends.known.extend(fruitless.map(|&place| (place, offset + run.read)));
    }
    run
}

/// The error completes a sentence that starts with the token's name.
fn compile(token: &TokenSpec) -> Result<(Hir, Option<Delimited>), String> {
    let parse = |pattern: &str| {
        let mut parser = regex_syntax::ParserBuilder::new().case_insensitive(token.ignore_case).build();
        parser.parse(pattern).map_err(|error| {
            let reason = match &error {
                regex_syntax::Error::Parse(error) => error.kind().to_string(),
                regex_syntax::Error::Translate(error) => error.kind().to_string(),
                _ => error.to_string(),
            };
            format!("has an invalid regular expression: {reason}")
        })
    };
    let expression = match &token.pattern {
        Pattern::Literal(text) if token.ignore_case => parse(&regex_syntax::escape(text))?,
        Pattern::Literal(text) => Hir::literal(text.as_bytes()),
        Pattern::Regex(pattern) => parse(pattern)?,
    };
    if !expression.properties().look_set().is_empty() {
        return Err("uses an assertion such as `^`, `$` or `\\b`, which a token cannot; remove it".to_owned());
    }
    match expression.properties().minimum_len() {
        Some(0) => return Err("can match the empty string; make it match at least one character".to_owned()),
        None => return Err("has a character class that no text matches; remove it".to_owned()),
        Some(_) => {}
    }
    let closer =
        token.closer.as_ref().map(|closer| Delimited::new(token, closer, &expression)).transpose()?;
    Ok((expression, closer))
}

fn too_large(tokens: &[TokenSpec], patterns: &[(TokenId, Hir)]) -> SpecError {
    let culprit = patterns.chunks(1).find(|alone| Dfa::new(tokens, alone).is_none()).map(|alone| alone[0].0);
    let subject = match culprit {
        Some(token) => format!("the token {} needs", token_name(&tokens[token])),
        None => "the tokens together need".to_owned(),
    };
    let message = format!("{subject} a lexer larger than the limit of {} MiB", MAX_LEXER_BYTES >> 20);
    SpecError::about(culprit.map(Culprit::Token), message)
        .with_note("use fewer counted repetitions such as `{20}`, or smaller character classes")
}

//! Finds the token at the start of a text, in a given mode. It keeps no state, so it can start at any token.

mod delimited;
mod dfa;
mod groups;
mod quick;
mod readings;
mod sample;
mod subsets;

use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

use self::delimited::Delimited;
use self::dfa::{DEAD, Dfa, Outlook, START};
use self::groups::Groups;
pub(crate) use self::quick::Cut;
use self::quick::Quick;
use crate::limits::{DEAD_END_SPACING, MAX_LEXER_BYTES};
use crate::spec::{
    Culprit, MAIN_MODE, ModeChange, ModeId, Pattern, SpecError, SyntaxSpec, TokenId, TokenSpec,
};
use crate::wording::{quote, token_display, token_name, without_article};

pub(crate) struct Lexer {
    modes: Vec<Mode>,
    /// The `at_start` tokens, if there are any.
    at_start: Option<Dfa>,
    /// Indexed by token.
    delimited: Vec<Option<Delimited>>,
    groups: Vec<Option<Groups>>,
    skipped: Vec<bool>,
}

struct Mode {
    dfa: Dfa,
    quick: Quick,
}

/// A text that is not empty, and where and how to lex it.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub(crate) text: &'a str,
    /// Where it starts in the file.
    pub(crate) offset: usize,
    /// Whether it runs to the end of the file. If not, an answer holds only if it read no more than the text.
    pub(crate) is_complete: bool,
    pub(crate) mode: ModeId,
}

pub(crate) struct Lexeme {
    pub(crate) token: Option<TokenId>,
    /// At least one character.
    pub(crate) len: usize,
    /// How many bytes decided it, the end of the text counting as one.
    pub(crate) read: usize,
}

/// Offsets, modes and states from which a scan of one text found no further match, with the offset that it read
/// to. Without them, a pattern that reads far and then fails makes lexing quadratic.
#[derive(Default)]
pub(crate) struct DeadEnds {
    known: FxHashMap<(usize, ModeId, usize), usize>,
    passed: Vec<(usize, ModeId, usize)>,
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
    pub(crate) fn new(spec: &SyntaxSpec) -> Result<Lexer, Vec<SpecError>> {
        let tokens = &spec.tokens[..];
        let (mut errors, mut expressions) = (Vec::new(), Vec::new());
        let skipped = tokens.iter().map(|token| token.skip).collect();
        let (modes, delimited, groups) = Default::default();
        let mut lexer = Lexer { modes, at_start: None, delimited, groups, skipped };
        for (id, token) in tokens.iter().enumerate() {
            let compiled = compile(token).unwrap_or_else(|problem| {
                let message = format!("the token {} {problem}", token_name(token));
                errors.push(SpecError::about([Culprit::Token(id)], message));
                Compiled::default()
            });
            expressions.extend(compiled.expression.map(|expression| (id, expression)));
            lexer.delimited.push(compiled.delimited);
            lexer.groups.push(compiled.groups);
        }
        let mut build = |mode: ModeId, at_start: bool| {
            let includes = spec.modes.get(mode).map_or(&[][..], |mode| &mode.includes);
            let is_in = |token: &TokenSpec| {
                token.at_start == at_start && (token.mode == mode || includes.contains(&token.mode))
            };
            let patterns: Vec<_> =
                expressions.iter().filter(|it| is_in(&tokens[it.0])).map(|it| (it.0, &it.1)).collect();
            let dfa = Dfa::new(tokens, mode, &patterns);
            if dfa.is_none() {
                errors.push(too_large(tokens, &patterns));
            }
            dfa
        };
        for mode in 0..spec.modes.len().max(1) {
            lexer.modes.extend(build(mode, false).map(|dfa| Mode { quick: Quick::new(&dfa), dfa }));
        }
        if tokens.iter().any(|token| token.at_start) {
            lexer.at_start = build(MAIN_MODE, true);
        }
        if errors.is_empty() { Ok(lexer) } else { Err(errors) }
    }

    /// The first group of a token that changes the mode or is `matching`, if it has groups.
    pub(crate) fn capture<'t>(&self, token: TokenId, text: &'t str) -> Option<&'t str> {
        Some(self.groups.get(token)?.as_ref()?.of(text)[1])
    }

    pub(crate) fn captures(&self, token: TokenId) -> bool {
        self.groups.get(token).is_some_and(Option::is_some)
    }

    /// Whether a terminal is trivia.
    #[inline]
    pub(crate) fn is_skipped(&self, terminal: usize) -> bool {
        self.skipped.get(terminal).copied().unwrap_or(false)
    }

    /// Adds the tokens that [`Lexer::scan`] would find at the start of `text`, as long as they are easy to tell.
    /// None of them reads more than one byte past its end.
    pub(crate) fn scan_quickly(&self, text: &[u8], offset: usize, mode: ModeId, cuts: &mut Vec<Cut>) {
        debug_assert!(offset > 0, "other tokens may match at the start");
        self.modes[mode].quick.scan(text, offset, cuts);
    }

    /// Lexes one token, whatever the parser can take.
    #[inline]
    pub(crate) fn scan(&self, source: Source<'_>, dead_ends: &mut DeadEnds) -> Lexeme {
        self.finish(source.text, self.run(source, dead_ends))
    }

    #[inline]
    fn finish(&self, text: &str, run: Run) -> Lexeme {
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
    fn run(&self, source: Source<'_>, dead_ends: &mut DeadEnds) -> Run {
        let mut read = 0;
        if source.offset == 0
            && let Some(dfa) = &self.at_start
        {
            let first = run(dfa, source, &mut DeadEnds::default());
            if first.matched.is_some() {
                return first;
            }
            read = first.read;
        }
        let run = run(&self.modes[source.mode].dfa, source, dead_ends);
        Run { read: run.read.max(read), ..run }
    }

    /// Says what is wrong with an unrecognised stretch.
    pub(crate) fn explain(&self, tokens: &[TokenSpec], source: Source<'_>) -> String {
        let (text, run) = (source.text, self.run(source, &mut DeadEnds::default()));
        let name = |token: TokenId| without_article(&token_display(&tokens[token])).to_owned();
        if let Some((token, len)) = run.matched
            && let Some(delimited) = &self.delimited[token]
        {
            let closer = delimited.closer(&text[..len]);
            return format!("unfinished {}, expected {}", name(token), quote(&closer));
        }
        match self.modes[source.mode].dfa.states.get(run.state).map(|state| state.outlook) {
            Some(Outlook::Only(token)) if run.viable == text.len() => {
                format!("unfinished or malformed {}", name(token as usize))
            }
            _ if text.chars().nth(1).is_some() => format!("unexpected characters {}", quote(text)),
            _ => format!("unexpected character {}", quote(text)),
        }
    }
}

#[inline(always)]
fn run(dfa: &Dfa, source: Source<'_>, dead_ends: &mut DeadEnds) -> Run {
    let Source { text, offset, is_complete, mode } = source;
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
            let place = (offset + run.viable, mode, next);
            if let Some(end) = dead_ends.known.get(&place) {
                run.read = end - offset;
                break;
            }
            dead_ends.passed.push(place);
        }
    }
    if !dead_ends.passed.is_empty()
        && let Some((_, len)) = run.matched
        && (is_complete || run.read <= text.len())
    {
        let fruitless = dead_ends.passed.iter().filter(|place| place.0 > offset + len);
        dead_ends.known.extend(fruitless.map(|&place| (place, offset + run.read)));
    }
    run
}

#[derive(Default)]
struct Compiled {
    expression: Option<Hir>,
    delimited: Option<Delimited>,
    groups: Option<Groups>,
}

/// The error completes a sentence that starts with the token's name.
fn compile(token: &TokenSpec) -> Result<Compiled, String> {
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
        Pattern::Layout(_) => return Ok(Compiled::default()),
    };
    if !expression.properties().look_set().is_empty() {
        return Err("uses an assertion such as `^`, `$` or `\\b`, which a token cannot; remove it".to_owned());
    }
    match expression.properties().minimum_len() {
        Some(0) => return Err("can match the empty string; make it match at least one character".to_owned()),
        None => return Err("has a character class that no text matches; remove it".to_owned()),
        Some(_) => {}
    }
    let delimited =
        token.closer.as_ref().map(|closer| Delimited::new(token, closer, &expression)).transpose()?;
    let captures =
        token.matching || matches!(token.mode_change, Some(ModeChange::Push(_) | ModeChange::Switch(_)));
    let has_groups = expression.properties().explicit_captures_len() > 0;
    let groups = if captures && has_groups { Some(Groups::new(&expression)?) } else { None };
    Ok(Compiled { expression: Some(expression), delimited, groups })
}

fn too_large(tokens: &[TokenSpec], patterns: &[(TokenId, &Hir)]) -> SpecError {
    let is_too_large = |alone: &&[(TokenId, &Hir)]| Dfa::new(tokens, MAIN_MODE, alone).is_none();
    let culprit = patterns.chunks(1).find(is_too_large).map(|alone| alone[0].0);
    let subject = match culprit {
        Some(token) => format!("the token {} needs", token_name(&tokens[token])),
        None => "the tokens together need".to_owned(),
    };
    let message = format!("{subject} a lexer larger than the limit of {} MiB", MAX_LEXER_BYTES >> 20);
    SpecError::about(culprit.map(Culprit::Token), message)
        .with_note("use fewer counted repetitions such as `{20}`, or smaller character classes")
}

//! Reads and writes expectations: `^`, a place and a claim, in a comment or in a file of their own.

use std::ops::Range;

use anyhow::{Context, Result, bail};
use ascribe::{Grammar, Position};

use crate::input::parse_position;

/// The ways in which languages open and close a comment. The grammar's lexer tells which it has.
const STYLES: [Style; 12] = [
    ("#", ""),
    ("//", ""),
    ("--", ""),
    (";", ""),
    ("%", ""),
    ("!", ""),
    ("'", ""),
    ("(*", " *)"),
    ("/*", " */"),
    ("{-", " -}"),
    ("{", " }"),
    ("<!--", " -->"),
];
/// A column past this one is written as a number.
const LAST_CARET_COLUMN: usize = 100;

pub(super) type Style = (&'static str, &'static str);

pub(super) struct Expectation {
    /// The number of its own line.
    pub(super) line: usize,
    /// The bytes of that line, with its end.
    pub(super) line_bytes: Range<usize>,
    /// The bytes of what `--update` may replace: a message, a value or a target.
    pub(super) answer: Range<usize>,
    /// `None` is the root.
    pub(super) place: Option<Position>,
    pub(super) claim: Claim,
}

pub(super) enum Claim {
    /// `error undefined`, or `error undefined: the message`.
    Diagnostic { severity: String, code: String, has_message: bool },
    /// `name = JSON` or `name -> LINE:COLUMN`, with `(JSON, ...)` after a name that has parameters.
    Attribute { name: String, arguments: Vec<String>, is_reference: bool },
}

/// The first way to write a comment that the grammar skips.
pub(super) fn style(grammar: &Grammar) -> Option<Style> {
    STYLES.into_iter().find(|(open, close)| {
        grammar.lex(&format!("\n{open} ^ error some-code{close}\n")).iter().all(|lexeme| lexeme.trivia)
    })
}

/// The expectations in a sample's comments. `name` is for messages.
pub(super) fn in_sample(grammar: &Grammar, name: &str, text: &str) -> Result<Vec<Expectation>> {
    let lexemes = grammar.lex(text);
    let in_comment = |offset| lexemes[lexemes.partition_point(|lexeme| lexeme.range.end <= offset)].trivia;
    read(name, text, &|line, start| {
        let (before, _) = line.split_once('^')?;
        let opener = before.trim();
        let is_comment = !opener.is_empty() && opener.chars().all(|it| it.is_ascii_punctuation());
        let is_alone =
            in_comment(start + before.len()) && in_comment(start + line.len() - line.trim_start().len());
        let closer = STYLES.iter().find(|style| style.0 == opener).map_or("", |style| style.1.trim());
        (is_comment && is_alone).then_some(closer)
    })
}

/// The expectations in a file of their own, where every other line is a remark.
pub(super) fn in_own_file(name: &str, text: &str) -> Result<Vec<Expectation>> {
    let expectations = read(name, text, &|line, _| line.trim_start().starts_with('^').then_some(""))?;
    let is_relative = |it: &&Expectation| {
        it.place.is_some()
            && !text[it.line_bytes.clone()].split_whitespace().next().unwrap_or("").contains(':')
    };
    match expectations.iter().find(is_relative) {
        Some(it) => bail!("{name}:{}: outside the sample, a place is `^LINE:COLUMN` or `^root`", it.line),
        None => Ok(expectations),
    }
}

/// `closer` tells whether a line, which starts at an offset, is an expectation, and what ends its comment.
fn read(
    name: &str,
    text: &str,
    closer: &dyn Fn(&str, usize) -> Option<&'static str>,
) -> Result<Vec<Expectation>> {
    let mut expectations = Vec::new();
    let (mut start, mut subject) = (0, 1);
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        match closer(line, start) {
            Some(closer) => {
                let content = line.trim_end().strip_suffix(closer).unwrap_or(line).trim_end();
                let (place, claim, answer) = parse(content, subject).with_context(|| {
                    format!(
                        "{name}:{number}: expected `^`, `^COLUMN`, `^LINE:COLUMN` or `^root`, and then \
                         `SEVERITY CODE`, `ATTRIBUTE = JSON` or `ATTRIBUTE -> LINE:COLUMN`"
                    )
                })?;
                let answer = start + content.len() - answer.len()..start + content.len();
                expectations.push(Expectation {
                    line: number,
                    line_bytes: start..start + line.len(),
                    answer,
                    place,
                    claim,
                });
            }
            None => subject = number,
        }
        start += line.len();
    }
    Ok(expectations)
}

/// The place, the claim and the rest of the line. `subject` is the line that a bare `^` points into.
fn parse(line: &str, subject: usize) -> Option<(Option<Position>, Claim, &str)> {
    let (before, after) = line.split_once('^')?;
    let (place, claim) = after.split_once(char::is_whitespace)?;
    let place = match place {
        "root" => None,
        "" => Some(Position { line: subject, column: before.chars().count() + 1 }),
        _ if place.contains(':') => Some(parse_position(place).ok()?),
        _ => Some(Position { line: subject, column: place.parse().ok()? }),
    };
    let claim = claim.trim_start();
    let (word, mut rest) =
        claim.split_at(claim.find(|it: char| !it.is_alphanumeric() && it != '_' && it != ':')?);
    let mut arguments = Vec::new();
    if let Some(inside) = rest.strip_prefix('(') {
        (arguments, rest) = inside.match_indices(')').find_map(|(end, _)| {
            let array = format!("[{}]", &inside[..end]);
            Some((ascribe_json::items(&array)?.iter().map(ToString::to_string).collect(), &inside[end + 1..]))
        })?;
    }
    let rest = rest.trim_start();
    if let Some(answer) = rest.strip_prefix('=').or(rest.strip_prefix("->")) {
        let claim =
            Claim::Attribute { name: word.to_owned(), arguments, is_reference: rest.starts_with('-') };
        return Some((place, claim, answer));
    }
    let (code, message) = rest.split_once(':').map_or((rest, None), |(code, message)| (code, Some(message)));
    let is_diagnostic =
        ["error", "warning", "info", "hint"].contains(&word) && place.is_some() && !code.is_empty();
    let claim = Claim::Diagnostic {
        severity: word.to_owned(),
        code: code.to_owned(),
        has_message: message.is_some(),
    };
    is_diagnostic.then_some((place, claim, message.unwrap_or("")))
}

/// A comment that points at a column of `subject`, the line above it.
pub(super) fn comment((open, close): Style, subject: &str, column: usize, claim: &str) -> String {
    if column <= open.len() || column > LAST_CARET_COLUMN {
        return format!("{open} ^{column} {claim}{close}\n");
    }
    let above = subject.chars().chain(std::iter::repeat(' ')).take(column - 1).skip(open.len());
    let padding: String = above.map(|it| if it == '\t' { it } else { ' ' }).collect();
    format!("{open}{padding}^ {claim}{close}\n")
}

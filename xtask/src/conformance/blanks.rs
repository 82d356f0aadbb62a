//! Overwrites one token of a real file with spaces, and sees what the grammar makes of that.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use ascribe::{Severity, Workspace};
use fastrand::Rng;
use rayon::prelude::*;

use super::{Language, Outcome, Pair, Verdict};
use crate::targets::Targets;

/// Longer files take longer and show no more.
const MAX_BYTES: usize = 100_000;
const PUNCTUATION: [&str; 6] = ["(", ")", "{", "}", ",", "="];

/// The tokens of which one is blanked.
#[derive(Clone, Copy)]
enum Tokens {
    Any,
    Spelled(&'static str),
    /// The first of [`PUNCTUATION`] on its line.
    FirstPunctuation,
}

/// Valid files to draw from.
pub(super) struct Texts<'a> {
    pair: &'a Pair,
    files: Vec<PathBuf>,
    random: Rng,
}

struct Blanked {
    /// The file, the line and the token.
    description: String,
    line: usize,
    before: String,
    after: String,
}

impl<'a> Texts<'a> {
    pub(super) fn new(pair: &'a Pair, files: Vec<PathBuf>, seed: u64) -> Texts<'a> {
        Texts { pair, files, random: Rng::with_seed(seed) }
    }

    /// Counts the texts that the grammar and the compiler both accept or both reject.
    pub(super) fn verdicts(&mut self, count: usize, targets: &mut Targets) -> Result<()> {
        let (cases, folder) = (self.draw(Tokens::Any, count)?, tempfile::tempdir()?);
        let outcomes = self.pair.compare(&self.write(&cases, &folder)?)?;
        let mut equal = count;
        for (case, outcome) in cases.iter().zip(outcomes) {
            if let Outcome::Differ(difference) = outcome {
                println!("{}: {difference}", case.description);
                equal -= 1;
            }
        }
        let language = self.pair.language;
        let least = if language == Language::Java { 98 } else { 99 };
        targets.share(&format!("{language:?}: verdicts with one token blanked"), equal, count, Some(least));
        println!();
        Ok(())
    }

    /// Counts the slips that give exactly one error, and no new warning on another line. A text that the compiler
    /// still accepts has no slip, and another is drawn.
    pub(super) fn slips(&mut self, count: usize, targets: &mut Targets) -> Result<()> {
        let language = self.pair.language;
        let rows: &[_] = match language {
            Language::Lua => &[
                (Tokens::Spelled("then"), Some(95)),
                (Tokens::Spelled("do"), Some(95)),
                (Tokens::FirstPunctuation, Some(90)),
            ],
            Language::Python => &[(Tokens::Spelled(":"), None), (Tokens::FirstPunctuation, None)],
            Language::Java => &[(Tokens::Spelled(";"), None), (Tokens::FirstPunctuation, None)],
        };
        for &(tokens, least) in rows {
            let cases = self.draw_invalid(tokens, count)?;
            let extras: Vec<_> =
                cases.par_iter().map(|case| extra_diagnostics(self.pair, case)).collect::<Result<_>>()?;
            for (case, extra) in
                cases.iter().zip(&extras).filter_map(|(case, extra)| Some((case, extra.as_ref()?)))
            {
                println!("{}: {extra}", case.description);
            }
            let name = match tokens {
                Tokens::Spelled(text) => format!("`{text}`"),
                _ => format!("the first of `{}` on a line", PUNCTUATION.join(" ")),
            };
            let alone = extras.iter().filter(|extra| extra.is_none()).count();
            targets.share(&format!("{language:?}: one error without {name}"), alone, count, least);
        }
        println!();
        Ok(())
    }

    fn draw_invalid(&mut self, tokens: Tokens, count: usize) -> Result<Vec<Blanked>> {
        let mut cases = Vec::new();
        for _ in 0..10 {
            let (drawn, folder) =
                (self.draw(tokens, (count - cases.len()) * 5 / 4 + 4)?, tempfile::tempdir()?);
            let verdicts = self.pair.language.judge(&self.pair.oracles, &self.write(&drawn, &folder)?)?;
            let invalid =
                drawn.into_iter().zip(verdicts).filter(|it| matches!(it.1, Verdict::Invalid { .. }));
            cases.extend(invalid.map(|(case, _)| case).take(count - cases.len()));
            if cases.len() == count {
                return Ok(cases);
            }
        }
        anyhow::bail!("the compiler accepts nearly all of the blanked texts")
    }

    /// Each case is from a random file, and a random one of its tokens.
    fn draw(&mut self, tokens: Tokens, count: usize) -> Result<Vec<Blanked>> {
        let (mut cases, mut draws) = (Vec::new(), 0);
        while cases.len() < count {
            draws += 1;
            ensure!(draws < 100 * count && !self.files.is_empty(), "too few files have a token to blank");
            let file = &self.files[self.random.usize(..self.files.len())];
            let Some(before) = std::fs::read_to_string(file).ok().filter(|text| text.len() <= MAX_BYTES)
            else {
                continue;
            };
            let Some(range) = self.random.choice(places(self.pair, &before, tokens)) else { continue };
            let (mut after, token) = (before.clone(), &before[range.clone()]);
            after.replace_range(range.clone(), &token.replace(|it| it != '\n' && it != '\r', " "));
            let position = ascribe::Text::new(&before).position(range.start);
            let token: String = token.chars().take(20).collect();
            let description =
                format!("{}:{}:{} without {token:?}", file.display(), position.line, position.column);
            cases.push(Blanked { description, line: position.line, before, after });
        }
        Ok(cases)
    }

    fn write(&self, cases: &[Blanked], folder: &tempfile::TempDir) -> Result<Vec<PathBuf>> {
        let write = |(number, case): (usize, &Blanked)| {
            let file = folder.path().join(format!("{number}.{}", self.pair.language.extension()));
            std::fs::write(&file, &case.after)?;
            Ok(file)
        };
        cases.iter().enumerate().map(write).collect()
    }
}

fn places(pair: &Pair, text: &str, tokens: Tokens) -> Vec<Range<usize>> {
    let mut places: Vec<_> =
        pair.grammar.lex(text).into_iter().filter(|it| !it.trivia).map(|it| it.range).collect();
    match tokens {
        Tokens::Any => {}
        Tokens::Spelled(spelling) => places.retain(|place| text[place.clone()] == *spelling),
        Tokens::FirstPunctuation => {
            places.retain(|place| PUNCTUATION.contains(&&text[place.clone()]));
            let lines = ascribe::Text::new(text);
            places.dedup_by_key(|place| lines.position(place.start).line);
        }
    }
    places
}

/// What the slip gives, unless that is one error and no new warning on another line.
fn extra_diagnostics(pair: &Pair, case: &Blanked) -> Result<Option<String>> {
    let diagnostics = |text: &str| -> Result<BTreeSet<(Severity, usize, usize, String)>> {
        let mut workspace = Workspace::new(&pair.grammar);
        let document = workspace.open("input", text)?;
        let (all, text) = (workspace.snapshot().diagnostics(document)?, workspace.text(document)?);
        let entries = all.iter().map(|it| (it, text.position(it.range().start)));
        Ok(entries.map(|(it, at)| (it.severity(), at.line, at.column, it.message().to_owned())).collect())
    };
    let (before, after) = (diagnostics(&case.before)?, diagnostics(&case.after)?);
    let new: Vec<_> =
        after.difference(&before).filter(|it| it.0 == Severity::Error || it.1 != case.line).collect();
    if matches!(new[..], [(Severity::Error, ..)]) {
        return Ok(None);
    }
    let first = new.iter().take(3).map(|(_, line, _, message)| format!("; {line}: {message}"));
    Ok(Some(format!("{} new diagnostics{}", new.len(), first.collect::<String>())))
}

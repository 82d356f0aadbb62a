//! Expectations in sample files. A sample passes if making its expectations true changes nothing.

mod comments;

use std::path::Path;

use anyhow::{Context, Result, bail};
use ascribe::{Diagnostic, Document, Error, Grammar, Snapshot, Text, View};

use self::comments::{Claim, Expectation, Style};
use crate::edits::Edit;
use crate::input::line_and_column;
use crate::session::{Session, find_node};

/// What is added to a sample's name to get that of its file of expectations.
pub(crate) const SUFFIX: &str = ".expect";
/// Adding a comment moves the lines after it, which changes targets; that settles within a few rounds.
pub(crate) const ROUNDS: usize = 4;

/// A sample and its file of expectations, which is empty if there is none.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Texts {
    pub(crate) sample: String,
    pub(crate) beside: String,
}

pub(crate) struct Sample<'a> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) document: Document,
    pub(crate) name: &'a str,
}

impl Sample<'_> {
    /// The texts with all their expectations true, and with one for every diagnostic. The document is left with some text.
    pub(crate) fn corrected(&self, session: &mut Session<'_>, texts: &Texts) -> Result<Texts> {
        // A comment cannot stand everywhere: not in a string, nor after an error at the end of the text.
        if let Some(style) = comments::style(self.grammar).filter(|_| texts.beside.is_empty())
            && let Some(corrected) = self.settle(session, texts, Some(style))?
            && self.tokens(&corrected.sample) == self.tokens(&texts.sample)
        {
            return Ok(corrected);
        }
        self.settle(session, texts, None)?
            .with_context(|| format!("{}: the expectations change what they expect", self.name))
    }

    fn tokens<'t>(&self, text: &'t str) -> Vec<&'t str> {
        self.grammar.lex(text).into_iter().filter(|it| !it.trivia).map(|it| &text[it.range]).collect()
    }

    /// New expectations become comments of `style`, or without one go beside the sample.
    fn settle(
        &self,
        session: &mut Session<'_>,
        texts: &Texts,
        style: Option<Style>,
    ) -> Result<Option<Texts>> {
        let mut texts = texts.clone();
        for _ in 0..ROUNDS {
            session.workspace.set_text(self.document, &texts.sample)?;
            let next = session.ask(|snapshot| self.round(snapshot, self.document, &texts, style))?;
            if next == texts {
                return Ok(Some(next));
            }
            texts = next;
        }
        Ok(None)
    }

    fn round(
        &self,
        snapshot: &Snapshot,
        document: Document,
        texts: &Texts,
        style: Option<Style>,
    ) -> Result<Texts> {
        let text = snapshot.text(document)?;
        let mut judge =
            Judge { snapshot, document, unexpected: snapshot.diagnostics(document)?.to_vec(), text };
        let beside_name = format!("{}{SUFFIX}", self.name);
        let inside = comments::in_sample(self.grammar, self.name, &texts.sample)?;
        let beside = comments::in_own_file(&beside_name, &texts.beside)?;
        let mut sample_edits = judge.corrections(self.name, &texts.sample, &inside)?;
        let mut beside_edits = judge.corrections(&beside_name, &texts.beside, &beside)?;
        for diagnostic in &judge.unexpected {
            let claim = format!("{} {}", diagnostic.severity().name(), diagnostic.code());
            let at = judge.text.position(diagnostic.range().start);
            match style.zip(judge.text.line(at.line)) {
                Some((style, line)) => {
                    let comment = comments::comment(style, &texts.sample[line.clone()], at.column, &claim);
                    sample_edits.push(insert_line(&texts.sample, line.end + 1, &comment));
                }
                None => {
                    let line = format!("^{}:{} {claim}\n", at.line, at.column);
                    beside_edits.push(insert_line(&texts.beside, texts.beside.len(), &line));
                }
            }
        }
        Ok(Texts { sample: apply(&texts.sample, sample_edits), beside: apply(&texts.beside, beside_edits) })
    }
}

/// Holds expectations against what the grammar says of a sample.
struct Judge<'a> {
    snapshot: &'a Snapshot,
    document: Document,
    text: Text,
    /// The diagnostics that no expectation has claimed yet.
    unexpected: Vec<Diagnostic>,
}

impl Judge<'_> {
    fn corrections(&mut self, name: &str, source: &str, expectations: &[Expectation]) -> Result<Vec<Edit>> {
        let mut edits = Vec::new();
        for expectation in expectations {
            let written = source[expectation.answer.clone()].trim();
            let answer =
                self.answer(expectation, written).with_context(|| format!("{name}:{}", expectation.line))?;
            match answer {
                Some(answer) if answer == written || is_same_json(&answer, written) => {}
                Some(answer) => edits.push(Edit::new(expectation.answer.clone(), format!(" {answer}"))),
                None => edits.push(Edit::new(expectation.line_bytes.clone(), "")),
            }
        }
        Ok(edits)
    }

    /// What the expectation should say, or `None` if its diagnostic is not there.
    fn answer(&mut self, expectation: &Expectation, written: &str) -> Result<Option<String>> {
        match &expectation.claim {
            Claim::Diagnostic { severity, code, has_message } => {
                let message = |it: &Diagnostic| it.message().replace(char::is_control, " ").trim().to_owned();
                let offset = expectation.place.and_then(|place| self.text.offset(place));
                let fits = |(_, it): &(usize, &Diagnostic)| {
                    Some(it.range().start) == offset && it.severity().name() == severity && it.code() == code
                };
                let found =
                    self.unexpected.iter().enumerate().filter(fits).min_by_key(|it| message(it.1) != written);
                let found = found.map(|(index, _)| index).map(|index| self.unexpected.remove(index));
                Ok(found.map(|it| if *has_message { message(&it) } else { String::new() }))
            }
            Claim::Attribute { name, arguments, is_reference } => {
                let snapshot = self.snapshot;
                let attribute = snapshot.grammar().attribute(name)?;
                let node = find_node(snapshot, self.document, &attribute, expectation.place)?;
                Ok(Some(match snapshot.value(node, &attribute, &attribute.parse_arguments(arguments)?) {
                    Ok(value) if *is_reference => self.target(name, value.view())?,
                    Ok(value) => self.with_local_paths(&snapshot.json(&value)?)?,
                    Err(Error::Unknown) => "unknown".to_owned(),
                    Err(Error::Evaluation(_) | Error::Limit(_)) => "error".to_owned(),
                    Err(error) => return Err(error.into()),
                }))
            }
        }
    }

    /// Names the files of the nodes in a value from the sample's folder, so that it holds wherever the test runs.
    fn with_local_paths(&self, json: &str) -> Result<String> {
        const KEY: &str = r#","file":"#;
        let own = serde_json::to_string(&self.snapshot.path(self.document)?)?;
        let folder = &own[..own.rfind(['/', '\\']).map_or(1, |slash| slash + 1)];
        Ok(json.replace(&format!("{KEY}{folder}"), &format!("{KEY}\"")))
    }

    /// Where a reference leads. Another document is named from the sample's folder, if it is below that.
    fn target(&self, attribute: &str, value: View) -> Result<String> {
        let info = match value {
            View::None => return Ok("none".to_owned()),
            View::Node(node) => self.snapshot.info(node)?,
            _ => bail!("`{attribute}` is no reference to a node; write `=` in place of `->`"),
        };
        let document = info.document.unwrap_or(self.document);
        let place = line_and_column(&self.snapshot.text(document)?, info.range.start);
        if document == self.document {
            return Ok(place);
        }
        let (own, path) = (self.snapshot.path(self.document)?, self.snapshot.path(document)?);
        let below = Path::new(&own).ancestors().find_map(|folder| Path::new(&path).strip_prefix(folder).ok());
        Ok(format!("{}:{place}", below.unwrap_or(Path::new(&path)).to_string_lossy().replace('\\', "/")))
    }
}

fn is_same_json(one: &str, other: &str) -> bool {
    let parse = ascribe_json::Parsed::of;
    parse(one).is_some_and(|one| Some(one) == parse(other))
}

/// Inserts a whole line at the start of another, or at the end of the text.
fn insert_line(text: &str, offset: usize, line: &str) -> Edit {
    let offset = offset.min(text.len());
    let starts_line = offset == 0 || text[..offset].ends_with('\n');
    Edit::new(offset..offset, if starts_line { line.to_owned() } else { format!("\n{}", line.trim_end()) })
}

/// Applies edits whose ranges all refer to `text` as it is.
fn apply(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    let (mut result, mut done) = (String::new(), 0);
    for edit in edits {
        result.extend([&text[done..edit.range.start.max(done)], &edit.text]);
        done = edit.range.end.max(done);
    }
    result + &text[done..]
}

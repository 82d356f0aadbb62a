//! `ascribe test`: runs the expectations written in sample files.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use ascribe::Document;
use rayon::prelude::*;

use super::Outcome;
use crate::edits::{Edit, write_stream};
use crate::expect::{ROUNDS, SUFFIX, Sample, Texts};
use crate::follow::{Demand, diff};
use crate::input::{GrammarArgs, Input, Reader, is_stdin};
use crate::output::{self, printable, write_whole};
use crate::project::Project;
use crate::report::log_failure;
use crate::session::{Session, plain_attributes};
use crate::walk;

/// Run the expectations written as comments in sample files
#[derive(clap::Args)]
#[command(after_help = "An expectation is a comment whose `^` points into the line above:
  let area = side * height;
  #          ^ target -> 1:1
  #          ^ value = 3
  #                 ^ error undefined

Examples:
  ascribe test grammar.ag tests
  ascribe test grammar.ag tests --update
  ascribe test grammar.ag tests --edits 200")]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// Samples, and folders to search for the grammar's extensions
    #[arg(value_name = "PATH", required_unless_present = "sources")]
    paths: Vec<PathBuf>,
    /// Take the sources of `ascribe.toml` for the paths
    #[arg(long, hide = true)]
    sources: bool,
    /// Rewrite the expectations to what the grammar says now
    #[arg(long)]
    update: bool,
    /// Also make so many random edits to each sample, and compare each result with a fresh run
    #[arg(long, value_name = "N", default_value_t = 0)]
    edits: usize,
    /// The same seed gives the same edits
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    reader: Reader,
}

enum Verdict {
    Passed,
    Updated,
    Failed(String),
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let project = args.grammar.project(&args.reader)?;
    let mut found = match args.sources {
        true => walk::sources(project.grammar.extensions(), &project.settings),
        false => project.find(&args.paths),
    };
    found.files.retain(|file| !file.to_string_lossy().ends_with(SUFFIX));
    found.failures.iter().for_each(log_failure);
    ensure!(!found.files.is_empty(), "there is no sample to test");
    // Samples that can see each other share a workspace.
    let groups =
        found.files.par_chunks(if project.grammar.spans_documents() { found.files.len() } else { 1 });
    let verdicts = groups.with_max_len(1).map(|files| test_together(&args, &project, files));
    let verdicts = Vec::from_iter(verdicts.collect::<Result<Vec<_>>>()?.into_iter().flatten());

    let mut outcome = if found.failures.is_empty() { Outcome::Clean } else { Outcome::Failed };
    let mut failed = 0;
    let mut out = output::stdout();
    for (file, verdict) in found.files.iter().zip(&verdicts) {
        let (word, details, result) = match verdict {
            Ok(Verdict::Passed) => ("ok", String::new(), Outcome::Clean),
            Ok(Verdict::Updated) => ("updated", String::new(), Outcome::Clean),
            Ok(Verdict::Failed(details)) => ("FAILED", format!("{details}\n"), Outcome::Errors),
            Err(error) => ("FAILED", format!("error: {error:#}\n\n"), Outcome::Failed),
        };
        write!(out, "{}", printable(&format!("{word:7} {}\n{details}", file.display())))?;
        failed += usize::from(result != Outcome::Clean);
        outcome = outcome.max(result);
    }
    writeln!(out, "{} passed, {failed} failed", verdicts.len() - failed)?;
    out.flush()?;
    Ok(outcome)
}

/// A sample, as a document.
struct Case {
    path: PathBuf,
    beside_path: PathBuf,
    sample: Input,
    beside: Option<Input>,
    document: Document,
    written: Texts,
    /// With true expectations, or why it cannot have them.
    corrected: Result<Texts>,
}

fn test_together(args: &Args, project: &Project, files: &[PathBuf]) -> Result<Vec<Result<Verdict>>> {
    let mut session = Session::new(project);
    let mut cases = Vec::from_iter(files.iter().map(|file| open(args, &mut session, file)));
    session.open_context()?;
    // An update moves lines, to which the expectations of other samples may point.
    for _ in 0..if args.update && files.len() > 1 { ROUNDS } else { 1 } {
        let mut has_changed = false;
        for case in cases.iter_mut().flatten() {
            let Ok(last) = &case.corrected else { continue };
            let sample =
                Sample { grammar: &project.grammar, document: case.document, name: &case.sample.name };
            let corrected = sample.corrected(&mut session, last);
            has_changed |= corrected.as_ref().is_ok_and(|it| it != last);
            let kept = corrected.as_ref().ok().filter(|_| args.update).unwrap_or(&case.written);
            session.workspace.set_text(case.document, &kept.sample)?;
            case.corrected = corrected;
        }
        if !has_changed {
            break;
        }
    }
    let all = Vec::from_iter(cases.iter().flatten().map(|it| (it.document, it.sample.name.clone())));
    Ok(cases.into_iter().map(|case| judge(args, &mut session, &all, &case?)).collect())
}

fn open(args: &Args, session: &mut Session<'_>, file: &Path) -> Result<Case> {
    let sample = args.reader.read(file)?;
    let mut beside_path = file.as_os_str().to_owned();
    beside_path.push(SUFFIX);
    let beside_path = PathBuf::from(beside_path);
    let beside = beside_path.exists().then(|| Reader::default().read(&beside_path)).transpose()?;
    let written = Texts {
        sample: sample.text().into_owned(),
        beside: beside.as_ref().map(|beside| beside.text().into_owned()).unwrap_or_default(),
    };
    let document = session.workspace.open(&sample.name, &written.sample)?;
    Ok(Case {
        path: file.to_owned(),
        beside_path,
        sample,
        beside,
        document,
        corrected: Ok(written.clone()),
        written,
    })
}

/// `all` are the samples of the workspace.
fn judge(args: &Args, session: &mut Session<'_>, all: &[(Document, String)], case: &Case) -> Result<Verdict> {
    let (written, corrected) = match &case.corrected {
        Ok(corrected) => (&case.written, corrected),
        Err(error) => return Ok(Verdict::Failed(format!("error: {error:#}\n"))),
    };
    let mut differences = String::new();
    for (path, input, old, new) in [
        (&case.path, Some(&case.sample), &written.sample, &corrected.sample),
        (&case.beside_path, case.beside.as_ref(), &written.beside, &corrected.beside),
    ] {
        if old != new && args.update {
            ensure!(!is_stdin(&case.path), "standard input cannot be updated");
            rewrite(path, input, new)?;
        } else if old != new {
            let name = path.display();
            differences += &diff((&format!("{name} (expected)"), old), (&format!("{name} (found)"), new));
        }
    }
    if args.edits > 0 {
        let before = session.workspace.text(case.document)?.to_string();
        differences.extend(edit_at_random(args, session, all, case.document, &corrected.sample)?);
        session.workspace.set_text(case.document, &before)?;
    }
    Ok(match differences.is_empty() {
        true if corrected == written => Verdict::Passed,
        true => Verdict::Updated,
        false => Verdict::Failed(differences),
    })
}

/// Writes a file anew with the line ends that it had.
fn rewrite(path: &Path, old: Option<&Input>, text: &str) -> Result<()> {
    let is_utf8 = old.is_none_or(|old| old.decoded.verbatim);
    ensure!(is_utf8, "`{}` is not plain UTF-8, and updating it would change its encoding", path.display());
    let line_end =
        ["\r\n", "\r"].into_iter().find(|end| old.is_some_and(|old| old.decoded.text.contains(end)));
    write_whole(path, text.replace('\n', line_end.unwrap_or("\n")))
}

/// Describes the first edit of one document after which any differs from a fresh one, if there is one.
fn edit_at_random(
    args: &Args,
    session: &mut Session<'_>,
    all: &[(Document, String)],
    document: Document,
    sample: &str,
) -> Result<Option<String>> {
    session.workspace.set_text(document, sample)?;
    let attributes = session.ask(|snapshot| plain_attributes(snapshot, snapshot.root(document)?))?;
    let demand = Demand { diagnostics: true, attributes: &attributes };
    session.ask(|snapshot| demand.all_lines(snapshot, all, false))?;
    let mut random = fastrand::Rng::with_seed(args.seed);
    let (mut text, mut edits, mut undo) = (sample.to_owned(), Vec::new(), Vec::new());
    for step in 1..=args.edits {
        // Taking edits back keeps the text near the language, where the equations have work to do.
        let edit = match undo.pop_if(|_| random.u8(..5) < 3) {
            Some(edit) => edit,
            None => {
                let edit = Edit::random(&text, sample, &mut random);
                let start = edit.range.start;
                undo.push(Edit::new(start..start + edit.text.len(), &text[edit.range.clone()]));
                edit
            }
        };
        edit.apply(&mut text)?;
        session.workspace.edit(document, edit.range.clone(), &edit.text)?;
        edits.push(edit);
        if let Some(difference) =
            demand.difference(session, all, &HashMap::from([(document, text.clone())]))?
        {
            let stream = write_stream(&edits);
            return Ok(Some(format!("edit {step} of these differs from a fresh run:\n{stream}{difference}")));
        }
    }
    Ok(None)
}

//! `ascribe check --fix`: applies fixes in memory until none is left, and then writes each file whole.
//!
//! Fixes that overlap cannot both be right, so a round takes the first and leaves the other to the next. A file keeps
//! its encoding and each of its line ends (`a_fixed_file_is_saved_as_it_was`).

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use ascribe::decode::{encode_like, unify_line_ends};
use ascribe::{Document, Edit, Error, Snapshot};
use rayon::prelude::*;

use super::Args;
use crate::commands::Outcome;
use crate::input::{is_read_once, read_bytes};
use crate::output::{counted, log, printable, write_whole};
use crate::project::Project;
use crate::report::log_failure;
use crate::session::Session;

/// Fixes may undo one another for ever.
const ROUNDS: usize = 20;

/// A file that is being fixed.
struct Patient<'a> {
    path: &'a Path,
    document: Document,
    /// What was on disk.
    original: Vec<u8>,
    /// With its own line ends.
    text: String,
    fixes: usize,
    /// Why it is left as it was.
    failure: Option<&'static str>,
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    if let Some(path) = args.paths.iter().chain([&args.grammar.grammar]).find(|it| is_read_once(it)) {
        bail!("`--fix` needs files, and `{}` is none", path.display());
    }
    let project = args.grammar.project(&args.reader)?;
    let files = args.find(project.grammar.extensions(), &project.settings).files;
    let together = if project.grammar.spans_documents() { files.len().max(1) } else { 1 };
    let results: Vec<_> =
        files.par_chunks(together).map(|files| fix_together(&project, files)).collect::<Result<_>>()?;
    let (mut outcome, mut fixes, mut fixed_files) = (Outcome::Clean, 0, 0);
    for result in results.into_iter().flatten() {
        match result {
            Ok(count) => (fixes, fixed_files) = (fixes + count, fixed_files + usize::from(count > 0)),
            Err(error) => {
                log_failure(&error);
                outcome = Outcome::Failed;
            }
        }
    }
    log(format!("fixed {} in {}", counted(fixes, "diagnostic"), counted(fixed_files, "file")));
    Ok(outcome)
}

/// Gives the number of fixes in each file. One that cannot be read is left to the check that follows.
fn fix_together(project: &Project, files: &[PathBuf]) -> Result<Vec<Result<usize>>> {
    let (mut session, mut patients) = (Session::new(project), Vec::new());
    for path in files {
        let Ok(original) = read_bytes(path, u64::MAX) else { continue };
        let Ok(input) = project.reader.decode(path, original.clone()) else { continue };
        let Ok(document) = session.workspace.open(&input.name, &input.text()) else { continue };
        patients.push(Patient {
            path,
            document,
            original,
            text: input.decoded.text,
            fixes: 0,
            failure: None,
        });
    }
    session.open_context()?;
    for round in 0..=ROUNDS {
        session.workspace.freeze(1);
        let chosen: Vec<_> =
            session.ask(|snapshot| patients.par_iter().map(|it| choose(snapshot, it, round == 0)).collect());
        let mut has_changed = false;
        for (patient, chosen) in patients.iter_mut().zip(chosen) {
            let Some((count, edits)) = chosen.ok().filter(|it| it.0 > 0) else { continue };
            has_changed = true;
            patient.fixes += count;
            patient.text = with_edits(&patient.text, &edits);
            session.workspace.set_text(patient.document, &unify_line_ends(&patient.text))?;
            if round == ROUNDS {
                patient.failure = Some("its fixes do not come to an end");
            } else if !session.workspace.snapshot().syntax_errors(patient.document)?.is_empty() {
                patient.failure = Some("its fixes would cause a syntax error");
            }
            if patient.failure.is_some() {
                let original = project.reader.decode(patient.path, patient.original.clone())?;
                session.workspace.set_text(patient.document, &original.text())?;
            }
        }
        if !has_changed {
            break;
        }
    }
    let save =
        |it: &Patient<'_>| save(project, it).with_context(|| format!("`{}` is not fixed", it.path.display()));
    Ok(patients.iter().filter(|it| it.fixes > 0).map(save).collect())
}

/// How many fixes can be made together, and their edits in order.
fn choose(snapshot: &Snapshot, patient: &Patient<'_>, explains: bool) -> Result<(usize, Vec<Edit>), Error> {
    let (document, mut count, mut edits) = (patient.document, 0, Vec::<Edit>::new());
    if patient.failure.is_some() {
        return Ok((count, edits));
    }
    let (fixes, text) =
        (snapshot.fixes(document, &snapshot.diagnostics(document)?)?, snapshot.text(document)?);
    // What looks undefined beside a syntax error may not be.
    if !snapshot.syntax_errors(document)?.is_empty() {
        if explains && fixes.iter().any(|it| !it.is_empty()) {
            log(printable(&format!(
                "warning: `{}` is not fixed while it has syntax errors",
                patient.path.display()
            )));
        }
        return Ok((count, edits));
    }
    for fix in fixes.into_iter().filter_map(|it| it.into_iter().next()) {
        let place = |edits: &[Edit], new: &Edit| edits.partition_point(|it| it.range.end < new.range.start);
        let is_free =
            |new: &Edit| edits.get(place(&edits, new)).is_none_or(|next| new.range.end < next.range.start);
        if fix.edits.iter().all(is_free) && fix.edits.iter().any(|it| text.slice(it.range.clone()) != it.text)
        {
            count += 1;
            for edit in fix.edits.into_iter().rev() {
                edits.insert(edits.partition_point(|it| it.range.start < edit.range.start), edit);
            }
        }
    }
    Ok((count, edits))
}

/// The edits count every line end as one byte. New line ends are like the text's first.
fn with_edits(text: &str, edits: &[Edit]) -> String {
    let line_end = match text.find(['\r', '\n']) {
        Some(at) if text[at..].starts_with("\r\n") => "\r\n",
        Some(at) => &text[at..=at],
        None => "\n",
    };
    let pairs = Vec::from_iter(text.match_indices("\r\n").enumerate().map(|(before, (at, _))| at - before));
    let saved = |offset: usize| offset + pairs.partition_point(|&at| at < offset);
    let (mut new, mut copied) = (String::new(), 0);
    for edit in edits {
        new += &text[copied..saved(edit.range.start)];
        new += &unify_line_ends(&edit.text).replace('\n', line_end);
        copied = saved(edit.range.end);
    }
    new + &text[copied..]
}

fn save(project: &Project, patient: &Patient<'_>) -> Result<usize> {
    if let Some(cause) = patient.failure {
        bail!(cause);
    }
    let bytes = encode_like(&patient.original, project.reader.encoding, &patient.text);
    let bytes = bytes.context("the new text cannot be saved in its encoding")?;
    ensure!(!patient.path.metadata()?.permissions().readonly(), "it is read-only");
    ensure!(read_bytes(patient.path, u64::MAX)? == patient.original, "it has changed meanwhile");
    write_whole(patient.path, bytes).map(|()| patient.fixes)
}

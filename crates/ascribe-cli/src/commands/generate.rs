//! `ascribe generate`: writes the files that an attribute maps names to.
//!
//! All names are worked out and checked before the first file is written, so a mistake leaves the folder as it was.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use ascribe::{Attribute, Document, Error, Grammar, Severity, Snapshot};
use rayon::prelude::*;

use super::Outcome;
use crate::input::{GrammarArgs, Reader};
use crate::output::{self, OutputFile, counted, log, printable, write_whole};
use crate::report::{Printer, Report};
use crate::session::{Session, top_node};
use crate::walk;

type Files = BTreeMap<String, String>;

/// Write the files that an attribute of the roots, or of the workspace, maps names to
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe generate to-c.ag src -o build
  ascribe generate api.ag src --attribute headers -o include")]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// Files, and folders to search for the grammar's extensions [default: the project's sources]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The attribute, of type Map<Str, Str> [default: `files`, or else the only one of that type]
    #[arg(long, value_name = "NAME")]
    attribute: Option<String>,
    #[command(flatten)]
    reader: Reader,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let project = args.grammar.project(&args.reader)?;
    let attribute = choose(&project.grammar, args.attribute.as_deref())?;
    let found = if args.paths.is_empty() {
        walk::sources(project.grammar.extensions(), &project.settings)
    } else {
        project.find(&args.paths)
    };
    let sources = found.whole()?;
    ensure!(!sources.is_empty(), "there is no file to generate from; name some");
    let mut session = Session::new(&project);
    let opened = session.open_all(&sources, &|file| args.reader.read(file));
    let documents: Vec<_> = opened.into_iter().map(|it| Ok(it?.document)).collect::<Result<_>>()?;
    session.open_context()?;
    session.workspace.freeze(1);
    let results: Vec<_> = session.ask(|snapshot| {
        let is_shared = |document| {
            Ok::<_, Error>(Some(top_node(snapshot, document, &attribute)?) == snapshot.workspace()?)
        };
        // The workspace's own files are asked for once.
        let produce = |(number, document): (usize, &Document)| {
            let wanted = Some(&attribute).filter(|_| number == 0 || is_shared(*document) != Ok(true));
            produce(snapshot, *document, &sources[number].to_string_lossy(), wanted)
        };
        documents.par_iter().enumerate().map(produce).collect()
    });

    let (mut files, mut has_failed) = (BTreeMap::<PathBuf, (String, &Path)>::new(), false);
    for (source, result) in sources.iter().zip(results) {
        let Some(own) = result.map_err(|printed| log(printed.trim_end())).ok() else {
            has_failed = true;
            continue;
        };
        for (name, text) in own {
            let failure = match within_folder(&name).map(|path| (files.get(&path), path)) {
                None => "which is no plain relative path".into(),
                Some((Some((other, first)), _)) if *other != text => {
                    format!("to which `{}` gives another text", first.display())
                }
                Some((_, path)) => {
                    files.insert(path, (text, source));
                    continue;
                }
            };
            log(printable(&format!("error: `{}` gives the name {name:?}, {failure}", source.display())));
            has_failed = true;
        }
    }
    if has_failed {
        log("nothing was written");
        return Ok(Outcome::Errors);
    }
    let snapshot = session.workspace.snapshot();
    let read =
        snapshot.documents()?.into_iter().map(|it| snapshot.path(it)).collect::<Result<Vec<_>, _>>()?;
    let settings = project.settings.folder.join(ascribe_project::FILE_NAME).to_string_lossy().into_owned();
    let inputs = read.iter().chain([&settings]).map(String::as_str).chain(project.grammar.files());
    let inputs =
        std::collections::HashSet::<_>::from_iter(inputs.filter_map(|it| Path::new(it).canonicalize().ok()));
    for path in files.keys() {
        ensure!(
            !path.ancestors().skip(1).any(|it| files.contains_key(it)),
            "{path:?} lies within what is also to be a file"
        );
        check_way(&args.output, path)?;
        let same = args.output.join(path).canonicalize().ok().filter(|it| inputs.contains(it));
        OutputFile::new(&args.output.join(path), same.as_slice())?;
    }
    write(&args.output, files.iter().map(|(path, (text, _))| (path, text)))
}

fn choose(grammar: &Grammar, name: Option<&str>) -> Result<Attribute> {
    let fitting = Vec::from_iter(grammar.attributes().filter(|it| it.typed::<Files>().is_ok()));
    let attribute = match (name, grammar.attribute("files"), &fitting[..]) {
        (Some(name), ..) => grammar.attribute(name)?,
        (None, Ok(files), _) if fitting.contains(&files) => files,
        (None, _, [only]) => only.clone(),
        (None, ..) => bail!(
            "declare `syn files: Map<Str, Str>` on the start or the workspace, or name another with `--attribute`"
        ),
    };
    ensure!(
        fitting.contains(&attribute),
        "`{}` must have the type Map<Str, Str>, and no parameters",
        attribute.name()
    );
    Ok(attribute)
}

/// The files of a document that has no errors, or else those, printed.
fn produce(
    snapshot: &Snapshot,
    document: Document,
    name: &str,
    attribute: Option<&Attribute>,
) -> Result<Files, String> {
    let attempt = || {
        let errors = Vec::from_iter(
            snapshot.diagnostics(document)?.into_iter().filter(|it| it.severity() == Severity::Error),
        );
        if !errors.is_empty() {
            return Ok(Err(
                Printer::for_stderr().print(&Report::of_document(snapshot, document, name, &errors)?)
            ));
        }
        let Some(attribute) = attribute else { return Ok(Ok(Files::new())) };
        snapshot.get(top_node(snapshot, document, attribute)?, &attribute.typed()?).map(Ok)
    };
    attempt().unwrap_or_else(|error: Error| Err(printable(&format!("error: {name}: {error}")).into_owned()))
}

/// A name that leads down from the folder on every system.
fn within_folder(name: &str) -> Option<PathBuf> {
    let is_odd = name.contains(|it: char| it.is_control() || "\\:".contains(it)) || name.ends_with('/');
    let path = PathBuf::from_iter(Path::new(name).components().filter(|it| *it != Component::CurDir));
    let leads_down = path.components().all(|it| matches!(it, Component::Normal(name) if name.len() <= 255));
    (!is_odd && leads_down && path.file_name().is_some()).then_some(path)
}

/// Only folders may be on the way, and only a file at its end. A link could lead anywhere.
fn check_way(folder: &Path, path: &Path) -> Result<()> {
    for step in path.ancestors().filter(|it| it.file_name().is_some()) {
        let Ok(found) = folder.join(step).symlink_metadata() else { continue };
        let (fits, wanted) =
            if step == path { (found.is_file(), "file") } else { (found.is_dir(), "folder") };
        ensure!(fits, "`{}` is in the way: it is no plain {wanted}", folder.join(step).display());
    }
    Ok(())
}

fn write<'a>(folder: &Path, files: impl Iterator<Item = (&'a PathBuf, &'a String)>) -> Result<Outcome> {
    let (mut written, mut unchanged) = (Vec::new(), 0);
    for (path, text) in files {
        let path = folder.join(path);
        if path.metadata().is_ok_and(|it| it.len() == text.len() as u64)
            && std::fs::read(&path).is_ok_and(|it| it == text.as_bytes())
        {
            unchanged += 1;
            continue;
        }
        let parent = path.parent().unwrap_or(folder);
        std::fs::create_dir_all(parent).with_context(|| format!("cannot create `{}`", parent.display()))?;
        write_whole(&path, text)?;
        written.push(path);
    }
    // Printing comes last, so that a closed pipe stops no writing.
    log(format!("wrote {}; {unchanged} unchanged", counted(written.len(), "file")));
    let mut out = output::stdout();
    written.iter().try_for_each(|path| writeln!(out, "{}", printable(&path.to_string_lossy())))?;
    out.flush()?;
    Ok(Outcome::Clean)
}

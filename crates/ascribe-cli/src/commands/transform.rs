//! `ascribe transform`: rewrites a grammar into an equivalent one.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ascribe::Text;

use super::Outcome;
use crate::input::{GrammarArgs, line_and_column};
use crate::output::{OutputFile, counted, log, printable};

/// Rewrite a grammar into one that accepts the same programs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe transform early-checks assign.ag -o early.ag")]
pub(crate) struct Args {
    #[command(subcommand)]
    transformation: Transformation,
}

#[derive(clap::Subcommand)]
enum Transformation {
    EarlyChecks(EarlyChecks),
}

/// Move checks to the earliest place where they can fail, and report each on standard error
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe transform early-checks assign.ag -o early.ag
  ascribe transform early-checks assign.ag | diff assign.ag -")]
struct EarlyChecks {
    /// The grammar file
    grammar: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "OUT.ag", default_value = "-")]
    output: PathBuf,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let Transformation::EarlyChecks(args) = args.transformation;
    let grammar = GrammarArgs::plain(&args.grammar).load()?;
    let output = OutputFile::new(&args.output, &grammar.files().collect::<Vec<_>>())?;
    let early = grammar.early_checks()?;
    let moves_imports = grammar.files().count() > 1 && args.output != Path::new("-");
    let back = if moves_imports { way_back(&args.output, &args.grammar)? } else { PathBuf::new() };
    output.write(&early.text_importing_from(&back.to_string_lossy()))?;
    for steps in early.report.chunk_by(|a, b| a.source.path == b.source.path) {
        let text = Text::new(&steps[0].source.text);
        for step in steps {
            let place = line_and_column(&text, step.source.range.start);
            log(printable(&format!("{}:{place}: {}: {}", step.source.path, step.kind, step.message)));
        }
    }
    let count = |kind| early.report.iter().filter(|step| step.kind == kind).count();
    log(format!(
        "moved {}, left {}",
        counted(count("moved"), "check"),
        counted(count("stayed"), "condition")
    ));
    Ok(Outcome::Clean)
}

/// The path from the folder of one file to that of another.
fn way_back(from: &Path, to: &Path) -> Result<PathBuf> {
    let folder = |file: &Path| {
        let folder = file.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
        folder.canonicalize().with_context(|| format!("cannot find the folder `{}`", folder.display()))
    };
    let (from, to) = (folder(from)?, folder(to)?);
    let common = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
    Ok(from.iter().skip(common).map(|_| "..".as_ref()).chain(to.iter().skip(common)).collect())
}

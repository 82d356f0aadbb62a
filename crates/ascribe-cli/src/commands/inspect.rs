//! `ascribe inspect`: a grammar's dependencies and class, or the equations of one tree.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use ascribe::inspect::DEFAULT_BUDGET;

use super::Outcome;
use crate::input::{Reader, loader_for};
use crate::output::{self, counted, log, printable};

/// Print a grammar's dependency graphs, implied copies and evaluation class
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe inspect binary.ag
  ascribe inspect binary.ag --format dot | dot -Tsvg > graphs.svg
  echo 10.1 | ascribe inspect binary.ag -")]
pub(crate) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// Print the equation system of this document's tree instead
    file: Option<PathBuf>,
    /// How many combinations of subtrees the exact test for circularity may try
    #[arg(long, value_name = "COUNT", default_value_t = DEFAULT_BUDGET)]
    budget: u64,
    /// How to print it
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    reader: Reader,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// For people
    Text,
    /// One object
    Json,
    /// A Graphviz graph
    #[value(alias = "graphviz")]
    Dot,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let inspection = loader_for(&args.grammar)?.inspect(&args.grammar)?;
    let input = args.file.as_ref().map(|file| args.reader.read(file)).transpose()?;
    let equations = input.as_ref().map(|input| inspection.equations(&input.text())).transpose()?;
    let report = || inspection.report(args.budget);
    let printed = match (args.format, &equations) {
        (Format::Text, None) => report().to_text(),
        (Format::Text, Some(equations)) => equations.to_text(),
        (Format::Dot, None) => report().to_dot(),
        (Format::Dot, Some(equations)) => equations.to_dot(),
        (Format::Json, None) => report().to_json() + "\n",
        (Format::Json, Some(equations)) => {
            let report = report().to_json();
            format!("{},\"tree\":{}}}\n", &report[..report.len() - 1], equations.to_json())
        }
    };
    let mut out = output::stdout();
    out.write_all(printed.as_bytes())?;
    out.flush()?;
    let errors = equations.map_or(0, |equations| equations.syntax_errors());
    if let Some(input) = input.filter(|_| errors > 0) {
        log(printable(&format!(
            "{}: {}; `ascribe check` shows where",
            input.name,
            counted(errors, "syntax error")
        )));
    }
    Ok(Outcome::errors_if(errors > 0))
}

//! `ascribe eval`: the value of an attribute.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use ascribe::{Attribute, Error, Grammar, Position, Value};

use super::Outcome;
use crate::input::{GrammarArgs, Reader, parse_position};
use crate::output::{self, Format, log, printable};
use crate::report::{log_failure, log_syntax_errors, value_line};
use crate::session::{Session, find_node};

/// Print an attribute of the root, or of the innermost node at a place that has it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 1101.01 | ascribe eval binary.ag value -
  ascribe eval lua.ag globals a.lua b.lua --format json
  ascribe eval calc.ag lookup a.calc --at 3:14 --arg width")]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The name of the attribute
    attribute: String,
    /// The documents
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Ask the innermost node at this place that has the attribute
    #[arg(long, value_name = "LINE:COLUMN", value_parser = parse_position)]
    at: Option<Position>,
    /// An argument of the attribute, as JSON; give one for each parameter
    #[arg(long = "arg", value_name = "VALUE", allow_hyphen_values = true)]
    arguments: Vec<String>,
    /// How to print the values
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    reader: Reader,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let grammar = args.grammar.load()?;
    let attribute = grammar.attribute(&args.attribute)?;
    let arguments = attribute.parse_arguments(&args.arguments)?;
    let mut out = output::stdout();
    let mut outcome = Outcome::Clean;
    for (index, file) in args.files.iter().enumerate() {
        let name = file.to_string_lossy();
        let is_last = index + 1 == args.files.len();
        let (value, verdict) = match evaluate(&args, &grammar, &attribute, &arguments, file, is_last) {
            Ok((value, verdict)) => (value.map_err(|error| error.to_string()), verdict),
            Err(error) if args.format == Format::Json => (Err(format!("{error:#}")), Outcome::Failed),
            Err(error) => {
                log_failure(&error);
                outcome = Outcome::Failed;
                continue;
            }
        };
        outcome = outcome.max(verdict);
        match (args.format, &value) {
            (Format::Json, _) => writeln!(out, "{}", value_line(&name, &value))?,
            (Format::Text, Ok(value)) if args.files.len() == 1 => writeln!(out, "{}", printable(value))?,
            (Format::Text, Ok(value)) => writeln!(out, "{}: {}", printable(&name), printable(value))?,
            (Format::Text, Err(error)) => log(printable(&format!("error: {name}: {error}"))),
        }
        out.flush()?;
    }
    Ok(outcome)
}

/// The printed value of one file, and what it means for the exit status.
fn evaluate(
    args: &Args,
    grammar: &Grammar,
    attribute: &Attribute,
    arguments: &[Value],
    file: &Path,
    is_last: bool,
) -> Result<(Result<String, Error>, Outcome)> {
    ensure!(!file.is_dir(), "`{}` is a folder; name the files in it", file.display());
    let input = args.reader.read(file)?;
    let (mut session, document) = Session::of(grammar, &args.reader, &input.name, &input.text())?;
    let value = session.ask(|snapshot| {
        let value =
            snapshot.value(find_node(snapshot, document, attribute, args.at)?, attribute, arguments)?;
        if args.format == Format::Json { snapshot.json(&value) } else { snapshot.show(&value) }
    });
    let is_broken = log_syntax_errors(&session.workspace.snapshot(), document, &input.name)?;
    if is_last {
        session.abandon();
    }
    let outcome = match &value {
        Err(Error::Invalid(_)) if !is_broken => Outcome::Failed,
        value => Outcome::errors_if(is_broken || value.is_err()),
    };
    Ok((value, outcome))
}

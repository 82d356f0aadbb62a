//! `ascribe eval`: the value of an attribute.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use ascribe::{Attribute, Document, Error, Position, Value};
use ascribe_explorer::Derivation;

use super::Outcome;
use crate::input::{GrammarArgs, Reader, parse_position};
use crate::output::{self, log, printable};
use crate::report::{log_failure, log_syntax_errors, value_line};
use crate::session::{Session, find_node};

#[derive(Clone, Copy, PartialEq, Default, clap::ValueEnum)]
enum Format {
    /// For people
    #[default]
    #[value(alias = "human")]
    Text,
    /// One JSON object a line
    Json,
    /// A string as it is, with nothing escaped or added
    Raw,
}

/// Print an attribute of the root, or of the innermost node at a place that has it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 1101.01 | ascribe eval binary.ag value -
  ascribe eval lua.ag globals a.lua b.lua --format json
  ascribe eval to-c.ag c Sort.ob --format raw > sort.c
  ascribe eval calc.ag lookup a.calc --at 3:14 --arg width
  ascribe eval calc.ag target a.calc --at 3:14 --explain")]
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
    /// Also print the equation of the value and the instances that it read
    #[arg(long)]
    explain: bool,
    /// How many steps of reads --explain follows
    #[arg(long, value_name = "STEPS", default_value_t = 3, requires = "explain")]
    depth: usize,
    /// How to print the values
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    reader: Reader,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let project = args.grammar.project(&args.reader)?;
    let grammar = &project.grammar;
    let attribute = grammar.attribute(&args.attribute)?;
    let arguments = attribute.parse_arguments(&args.arguments)?;
    if args.format == Format::Raw {
        let (name, ty) = (attribute.name(), attribute.type_name());
        ensure!(
            ty.trim_end_matches('?') == "Str",
            "`--format raw` prints a string, and `{name}` has the type {ty}"
        );
        ensure!(!args.explain, "`--format raw` has no room for `--explain`");
    }
    let mut out = output::stdout();
    let mut outcome = Outcome::Clean;
    // Files that can see each other share a workspace, and any other has one of its own.
    let mut session = Session::new(&project);
    let shared = args.files.iter().filter(|_| grammar.spans_documents());
    let mut opened = shared.map(|file| open(&args, &mut session, file)).collect::<Vec<_>>().into_iter();
    session.open_context()?;
    session.workspace.freeze(1);
    for file in &args.files {
        let name = file.to_string_lossy();
        let document = opened.next().unwrap_or_else(|| {
            session = Session::new(&project);
            open(&args, &mut session, file).inspect(|_| session.workspace.freeze(1))
        });
        let result = document.and_then(|it| evaluate(&args, &mut session, it, &name, &attribute, &arguments));
        let (value, why, verdict) = match result {
            Ok((value, why, verdict)) => (value.map_err(|error| error.to_string()), why, verdict),
            Err(error) if args.format == Format::Json => (Err(format!("{error:#}")), None, Outcome::Failed),
            Err(error) => {
                log_failure(&error);
                outcome = Outcome::Failed;
                continue;
            }
        };
        outcome = outcome.max(verdict);
        match (args.format, &value) {
            (Format::Json, _) => {
                let mut line = value_line(&name, &value);
                if let Some(why) = &why {
                    line.insert_str(line.len() - 1, &format!(r#","derivation":{}"#, why.json()));
                }
                writeln!(out, "{line}")?;
            }
            (Format::Text, Ok(value)) if args.files.len() == 1 => writeln!(out, "{}", printable(value))?,
            (Format::Text, Ok(value)) => writeln!(out, "{}: {}", printable(&name), printable(value))?,
            // The text of a file with syntax errors would look whole.
            (Format::Raw, Ok(_)) if verdict != Outcome::Clean => {}
            (Format::Raw, Ok(value)) => out.write_all(value.as_bytes())?,
            (_, Err(error)) => log(printable(&format!("error: {name}: {error}"))),
        }
        if let Some(why) = why.filter(|_| args.format == Format::Text) {
            write!(out, "\n{}", printable(&why.to_string()))?;
        }
        out.flush()?;
    }
    session.abandon();
    Ok(outcome)
}

fn open(args: &Args, session: &mut Session<'_>, file: &Path) -> Result<Document> {
    ensure!(!file.is_dir(), "`{}` is a folder; name the files in it", file.display());
    if let Some(document) = session.workspace.document(&file.to_string_lossy()) {
        return Ok(document);
    }
    let input = args.reader.read(file)?;
    Ok(session.workspace.open(&input.name, &input.text())?)
}

/// The printed value of one file, its derivation if that is asked for, and what it means for the exit status.
fn evaluate(
    args: &Args,
    session: &mut Session<'_>,
    document: Document,
    name: &str,
    attribute: &Attribute,
    arguments: &[Value],
) -> Result<(Result<String, Error>, Option<Derivation>, Outcome)> {
    let value = session.ask(|snapshot| {
        let value =
            snapshot.value(find_node(snapshot, document, attribute, args.at)?, attribute, arguments)?;
        match args.format {
            Format::Text => snapshot.show(&value),
            Format::Json => snapshot.json(&value),
            Format::Raw => value.to().ok_or_else(|| Error::Evaluation("the value is `none`".into())),
        }
    });
    let why = (args.explain && !matches!(value, Err(Error::Invalid(_) | Error::Limit(_)))).then(|| {
        session.ask(|snapshot| {
            let node = find_node(snapshot, document, attribute, args.at)?;
            Derivation::new(snapshot, document, &snapshot.instance(node, attribute, arguments)?, args.depth)
        })
    });
    let is_broken = log_syntax_errors(&session.workspace.snapshot(), document, name)?;
    let outcome = match &value {
        Err(Error::Invalid(_)) if !is_broken => Outcome::Failed,
        value => Outcome::errors_if(is_broken || value.is_err()),
    };
    Ok((value, why.transpose()?, outcome))
}

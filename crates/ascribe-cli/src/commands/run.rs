//! `ascribe run`: runs a module on input attributes.

use std::io::Write;

use anyhow::{Context, Result};
use ascribe::{Error, Value};
use ascribe_json::{Json, object};

use super::Outcome;
use crate::input::{GrammarArgs, Reader};
use crate::output::{self, Format, log, printable};
use crate::session::plain_attributes;

/// Run a module on input attributes, and print its outputs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe run binary.ag input=-1101
  ascribe run sort.ag 'items=[3, 1, 2]' --format json")]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The inputs, each value as JSON; a string, a rational and a variant need no quotes
    #[arg(value_name = "NAME=VALUE")]
    values: Vec<String>,
    /// The module to run [default: the one that `start` names, or else the first]
    #[arg(long, value_name = "NAME")]
    module: Option<String>,
    /// How to print the outputs
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let project = args.grammar.project(&Reader::default())?;
    let grammar = &project.grammar;
    let module = args.module.as_deref().or(grammar.modules().first().copied());
    let module = module.with_context(|| format!("the grammar `{}` has no module to run", grammar.name()))?;
    let mut inputs: Vec<(&str, Value)> = Vec::new();
    for input in &args.values {
        let (name, value) = input.split_once('=').with_context(|| format!("`{input}` is not NAME=VALUE"))?;
        inputs.push((
            name,
            grammar.attribute(name)?.parse(value).with_context(|| format!("the input `{name}`"))?,
        ));
    }
    let mut workspace = project.workspace();
    let node = workspace.run(module, &inputs)?;
    let snapshot = workspace.snapshot();
    let mut outputs = plain_attributes(&snapshot, node)?;
    outputs.retain(|attribute| !attribute.is_inherited());
    let print = |attribute| {
        let value = snapshot.value(node, attribute, &[])?;
        Ok(match args.format {
            Format::Text => {
                printable(&format!("{} = {}\n", attribute.name(), snapshot.show(&value)?)).into_owned()
            }
            Format::Json => format!("{}:{}", Json::of(&attribute.name()), snapshot.json(&value)?),
        })
    };
    let printed: Result<Vec<String>, Error> = outputs.iter().map(print).collect();
    let mut out = output::stdout();
    match (&printed, args.format) {
        (Ok(lines), Format::Text) => write!(out, "{}", lines.concat())?,
        (Ok(members), Format::Json) => writeln!(out, "{{{}}}", members.join(","))?,
        (Err(error), Format::Text) => log(printable(&format!("error: {error}"))),
        (Err(error), Format::Json) => writeln!(out, "{}", object! {"error": error.to_string()})?,
    }
    out.flush()?;
    std::mem::forget(workspace);
    Ok(Outcome::errors_if(printed.is_err()))
}

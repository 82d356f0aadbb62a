//! `ascribe bundle`: one program, or one VS Code extension, for a language.

mod highlighting;
mod vsix;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use ascribe::Grammar;
use ascribe_project::absolute;

use super::Outcome;
use crate::input::{GrammarArgs, is_stdin};
use crate::output::{OutputFile, log, printable, write_program, write_whole};
use crate::payload::Payload;
use crate::program;

/// Make one program that has the grammar inside, or a VS Code extension that holds such a program
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe bundle grammar.ag -o mylang --version 1.0.0
  ./mylang check src
  ascribe bundle grammar.ag --vsix -o mylang.vsix")]
#[command(mut_arg("inputs", |it| it.hide(true)), mut_arg("libraries", |it| it.hide(true)))]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The file to write
    #[arg(short, long, value_name = "PROGRAM")]
    output: PathBuf,
    /// What the program calls itself [default: the name of that file]
    #[arg(long, value_parser = parse_name)]
    name: Option<String>,
    /// Its version, as MAJOR.MINOR.PATCH
    #[arg(long, default_value = "0.1.0", value_parser = parse_version)]
    version: String,
    /// Write a VS Code extension for this system
    #[arg(long)]
    vsix: bool,
    /// The extension's publisher [default: its name]
    #[arg(long, value_name = "NAME", requires = "vsix", value_parser = parse_name)]
    publisher: Option<String>,
}

fn parse_name(text: &str) -> Result<String, &'static str> {
    let is_plain = text.starts_with(|it: char| it.is_ascii_alphanumeric())
        && text.chars().all(|it| it.is_ascii_alphanumeric() || "-_".contains(it));
    if is_plain { Ok(text.into()) } else { Err("a name has only ASCII letters, digits, `-` and `_`") }
}

fn parse_version(text: &str) -> Result<String, &'static str> {
    let (numbers, suffix) = text.split_once('-').unwrap_or((text, "a"));
    let is_plain =
        numbers.split('.').map(|it| it.parse::<u32>().is_ok_and(|n| n.to_string() == it)).eq([true; 3])
            && suffix.split('.').all(|it| parse_name(it).is_ok());
    if is_plain { Ok(text.into()) } else { Err("expected three numbers, as in 1.0.0 or 2.1.0-beta.1") }
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let GrammarArgs { grammar: path, contracts, early_checks, guided, inputs, libraries } = &args.grammar;
    ensure!(!is_stdin(path) && !is_stdin(&args.output), "`bundle` needs files, not `-`");
    ensure!(
        inputs.is_empty() && libraries.is_empty(),
        "a bundle holds no settings; give the inputs defaults in the grammar"
    );
    // The program will have no more host functions than this one.
    let loader = args.grammar.loader().allow_missing_functions(false);
    let grammar = loader.clone().early_checks(false).guided(false).load(path)?;
    let inputs = grammar.files().map(PathBuf::from).chain(std::env::current_exe());
    OutputFile::new(&args.output, &Vec::from_iter(inputs))?;
    let name = match args.name {
        Some(name) => name,
        None => parse_name(&args.output.file_stem().unwrap_or_default().to_string_lossy())
            .map_err(|cause| anyhow::anyhow!("{cause}; give one with `--name`"))?,
    };

    let (files, inside) = (files_of(&grammar), absolute(&args.output));
    let (loader, main) = program::with_files(loader, &inside, &files);
    let packed = loader.load(main.unwrap_or_default());
    let packed = packed
        .context("the grammar does not load apart from its folders; does an import pass a symbolic link?")?;
    let stray = packed.files().find(|it| !Path::new(it).starts_with(&inside));
    ensure!(
        stray.is_none(),
        "`{}` is imported by an absolute path, which a bundle cannot hold",
        stray.unwrap_or_default()
    );

    let (contracts, early_checks, guided) = (*contracts, *early_checks, *guided);
    let payload = Payload { name, version: args.version, files, contracts, early_checks, guided };
    if args.vsix {
        write_whole(&args.output, vsix::package(&grammar, &payload, args.publisher.as_deref())?)?;
    } else {
        write_program(&args.output, &payload.pack()?)?;
    }
    log(printable(&format!("wrote {}", args.output.display())));
    Ok(Outcome::Clean)
}

/// By their paths from the nearest folder that holds them all, so that nothing of the author's disk is shipped.
fn files_of(grammar: &Grammar) -> Vec<(String, String)> {
    let paths = Vec::from_iter(grammar.files().map(|it| absolute(Path::new(it))));
    let folder = paths[0].ancestors().skip(1).find(|folder| paths.iter().all(|it| it.starts_with(folder)));
    let file = |(path, whole): (&str, &PathBuf)| {
        let relative = whole.strip_prefix(folder.unwrap_or(Path::new(""))).unwrap_or(whole);
        (relative.to_string_lossy().into_owned(), grammar.source(path).unwrap_or_default().to_owned())
    };
    grammar.files().zip(&paths).map(file).collect()
}

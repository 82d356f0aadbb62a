//! `ascribe explore`: the explorer page, on loopback.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ascribe::Role;
use ascribe_explorer::{Server, Session};

use super::Outcome;
use crate::input::{GrammarArgs, Reader};
use crate::output::{self, log, printable};
use crate::session;

/// Serve a page that shows the tree, the attributes and the reasons for their values as you edit
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe explore calc.ag shapes.calc
  echo 1101.01 | ascribe explore binary.ag - --port 8000")]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The document; the page never writes to it
    file: PathBuf,
    /// A further file of the workspace, or a folder of them; may be repeated
    #[arg(long, value_name = "PATH")]
    with: Vec<PathBuf>,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long)]
    port: Option<u16>,
    #[command(flatten)]
    reader: Reader,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let project = args.grammar.project(&args.reader)?;
    let input = args.reader.read(&args.file)?;
    let port = args.port.unwrap_or(0);
    let server = Server::bind(port).with_context(|| format!("cannot listen on 127.0.0.1:{port}"))?;
    // The page has its own text for the file, which may be among the others too.
    let (mut others, document) = session::Session::of(&project, &input.name, "", &args.with)?;
    others.workspace.close(document)?;
    let (workspace, settings) = (others.workspace, project.settings.clone());
    let extensions = project.grammar.extensions().to_vec();
    // Whoever reaches the port can write the text that names this path, so it must be a file of the language.
    let read = move |path: &str| {
        let path = Path::new(path);
        let extension = path.extension().filter(|_| path.is_file())?;
        if Some(extension) != args.file.extension() && extensions.iter().all(|it| extension != it.as_str()) {
            return None;
        }
        let input =
            args.reader.read(path).inspect_err(|error| log(printable(&format!("warning: {error:#}"))));
        Some((input.ok()?.text().into_owned(), settings.role(path, Role::Resting)))
    };
    let session = Session::new(workspace, &input.name, &input.text(), read)?;
    let mut out = output::stdout();
    writeln!(out, "{}", server.url())?;
    out.flush()?;
    log("Open this address in a browser. Ctrl-C stops the explorer.");
    Err(server.serve(session)).context("the explorer's port failed")
}

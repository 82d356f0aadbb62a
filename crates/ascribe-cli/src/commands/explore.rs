//! `ascribe explore`: the explorer page, on loopback.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ascribe::{Role, Workspace};
use ascribe_explorer::{Read, Server, Session};
use ascribe_project::ProjectFile;

use super::Outcome;
use crate::input::{GrammarArgs, Reader, is_read_once};
use crate::output::{self, log, printable};
use crate::project::Project;
use crate::report::log_failure;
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
    let (workspace, read) = surroundings(&args, &project, &input.name)?;
    let mut session = Session::new(workspace, &input.name, &input.text(), read)?;
    if !is_read_once(&args.grammar.grammar) {
        session.follow_grammar(ProjectFile::locate(Path::new("")), reloader(args, input.name));
    }
    let mut out = output::stdout();
    writeln!(out, "{}", server.url())?;
    out.flush()?;
    log("Open this address in a browser. Ctrl-C stops the explorer.");
    Err(server.serve(session)).context("the explorer's port failed")
}

/// Loads the project afresh. The terminal gets the errors too, but not the same ones twice in a row.
fn reloader(args: Args, name: String) -> impl FnMut() -> Result<(Workspace, Read), String> {
    let mut logged = String::new();
    move || match args.grammar.project(&args.reader).and_then(|it| surroundings(&args, &it, &name)) {
        Ok(loaded) => {
            logged.clear();
            log("Loaded the grammar again.");
            Ok(loaded)
        }
        Err(error) => {
            let errors = format!("{error:#}");
            if errors != logged {
                log_failure(&error);
                logged.clone_from(&errors);
            }
            Err(errors)
        }
    }
}

/// The workspace without the document called `name`, and the way to read those that equations ask for.
fn surroundings(args: &Args, project: &Project, name: &str) -> Result<(Workspace, Read)> {
    // The page has its own text for the file, which may be among the others too.
    let (mut others, document) = session::Session::of(project, name, "", &args.with)?;
    others.workspace.close(document)?;
    let (file, reader, settings) = (args.file.clone(), args.reader.clone(), project.settings.clone());
    let extensions = project.grammar.extensions().to_vec();
    // Whoever reaches the port can write the text that names this path, so it must be a file of the language.
    let read = move |path: &str| {
        let path = Path::new(path);
        let extension = path.extension().filter(|_| path.is_file())?;
        if Some(extension) != file.extension() && extensions.iter().all(|it| extension != it.as_str()) {
            return None;
        }
        let input = reader.read(path).inspect_err(|error| log(printable(&format!("warning: {error:#}"))));
        Some((input.ok()?.text().into_owned(), settings.role(path, Role::Resting)))
    };
    Ok((others.workspace, Box::new(read)))
}

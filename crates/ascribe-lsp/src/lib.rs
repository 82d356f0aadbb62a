//! Internal to Ascribe: a language server for any grammar, on the public API of `ascribe` alone.
//!
//! One thread reads messages, one applies them and writes all output, and workers answer on snapshots.
//! `docs/editors.md` describes what it serves.

mod client;
mod diagnostics;
mod disk;
mod failure;
mod features;
mod files;
mod grammar;
mod intake;
mod listing;
mod notifications;
mod pool;
mod positions;
mod progress;
mod project;
mod requests;
mod server;
mod transport;
mod uri;
mod view;

use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use ascribe::{GrammarError, Loader};
use ascribe_project::Settings;

pub use features::HostRequests;

/// What the command line says beside the grammar.
#[derive(Clone)]
pub struct Options {
    /// They count on top of those of the project file.
    pub settings: Settings,
    /// The bytes of memory, and the number of files, at which no more of the project is taken in.
    pub memory: Option<u64>,
    pub files: usize,
    /// That of the program, and its version.
    pub name: [String; 2],
    /// Whether the grammar is part of the program, and so none of the user's business.
    pub is_built_in: bool,
    pub requests: HostRequests,
}

impl Default for Options {
    fn default() -> Options {
        let (name, (settings, memory, is_built_in, requests)) =
            (["ascribe", env!("CARGO_PKG_VERSION")].map(String::from), Default::default());
        Options { settings, memory, files: 250_000, name, is_built_in, requests }
    }
}

/// How a session ended.
#[derive(Debug)]
pub enum Ending {
    /// The client asked for `shutdown` before it left.
    Orderly,
    /// The client left without that.
    Abrupt,
    /// The grammar never loaded.
    Unloaded(GrammarError),
}

/// Serves one client until it sends `exit` or closes the input. A grammar that has errors is served once
/// they are mended; one that cannot be read ends the session at once.
pub fn serve(
    grammar: &Path,
    loader: Loader,
    options: Options,
    input: impl Read + Send + 'static,
    output: impl Write + 'static,
) -> io::Result<Ending> {
    let grammar = grammar::Served::new(uri::key_of_path(&std::path::absolute(grammar)?), loader);
    if let Some(error) = grammar.never_loaded().filter(|_| grammar.is_unreadable()) {
        return Ok(Ending::Unloaded(error));
    }
    let (sender, events) = crossbeam_channel::unbounded();
    let pool = pool::Pool::start(&sender)?;
    let files = files::Files::new(&options, disk::watcher(sender.clone())?);
    let project = project::Project::new(options.settings.clone());
    std::thread::Builder::new().name("reader".into()).spawn(move || {
        let mut input = BufReader::new(input);
        while let Some(message) = transport::read(&mut input) {
            if sender.send(server::Event::Message(message)).is_err() {
                return;
            }
        }
        _ = sender.send(server::Event::Closed);
    })?;
    server::Server::new(options, grammar, project, files, transport::Output::new(output), pool, events).run()
}

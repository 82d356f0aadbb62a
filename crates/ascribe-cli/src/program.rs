//! What a program that runs the commands brings along: its name, host functions, requests, and perhaps its grammar.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};

use ascribe::{Document, Error, Loader, Snapshot};
use ascribe_lsp::HostRequests;
use serde_json::Value;

/// The command line and the language server, as a program of your own.
///
/// `check` and `bench` start the program again, so `main` must come to [`run`](Self::run) whatever the arguments, and
/// must neither read standard input nor write standard output before.
///
/// ```no_run
/// use ascribe::Grammar;
///
/// fn main() -> std::process::ExitCode {
///     let loader = Grammar::loader().function("shout", |(text,): (String,)| Ok(text.to_uppercase()));
///     ascribe_cli::Program::new("mylang", "1.0.0")
///         .loader(loader)
///         .grammar("mylang.ag", r#"grammar mylang; extern fn shout(text: Str): Str; File -> "hello";"#)
///         .request("mylang/count", |snapshot, _, _| Ok(snapshot.documents()?.len().into()))
///         .run()
/// }
/// ```
#[must_use]
pub struct Program {
    pub(crate) name: String,
    pub(crate) version: String,
    pub(crate) loader: Loader,
    pub(crate) requests: HostRequests,
    /// The paths and texts of the built-in grammar, the main file first.
    pub(crate) files: Vec<(String, String)>,
    /// The path under which the loader has that main file.
    pub(crate) grammar: Option<PathBuf>,
}

static RUNNING: OnceLock<Program> = OnceLock::new();

impl Program {
    /// A program with the commands of `ascribe`. It gives this name and version in its help and to an editor.
    pub fn new(name: &str, version: &str) -> Program {
        let (loader, requests, files, grammar) = Default::default();
        Program { name: name.into(), version: version.into(), loader, requests, files, grammar }
    }

    /// Loads every grammar with these host functions and options.
    pub fn loader(self, loader: Loader) -> Program {
        Program { loader, ..self }
    }

    /// Builds a grammar file in: first the main one, then each that it imports, by relative paths that lead the
    /// imports to one another. The commands then take no `GRAMMAR`, and say nothing of its warnings.
    pub fn grammar(mut self, path: &str, text: &str) -> Program {
        self.files.push((path.into(), text.into()));
        self
    }

    /// Has the language server answer a further request, or one of its own in another way.
    ///
    /// The answer gets the parameters, and the document that their `textDocument.uri` names. It runs on a worker, and
    /// again if an edit has given it [`Error::Cancelled`], which it should pass on.
    pub fn request(
        mut self,
        method: &str,
        answer: impl Fn(&Snapshot, Option<Document>, Value) -> Result<Value, Error> + Send + Sync + 'static,
    ) -> Program {
        self.requests.insert(method, Arc::new(answer));
        self
    }

    /// Runs the command that the arguments of the process name, and gives its exit status. Call it once.
    pub fn run(mut self) -> ExitCode {
        if let Err(error) = crate::payload::unpack(&mut self) {
            return crate::fail(&error);
        }
        // No file can lie below the program's own, so none on disk is ever taken for one of these.
        let own = std::env::current_exe().unwrap_or_else(|_| Path::new("/dev/null").join(&self.name));
        (self.loader, self.grammar) = with_files(self.loader, &own, &self.files);
        match RUNNING.set(self) {
            Ok(()) => crate::run(),
            Err(_) => crate::fail(&anyhow::anyhow!("a program has been run in this process already")),
        }
    }
}

/// A loader that has these files as if they were in a folder, and the path of the first.
pub(crate) fn with_files(
    mut loader: Loader,
    folder: &Path,
    files: &[(String, String)],
) -> (Loader, Option<PathBuf>) {
    for (path, text) in files {
        let text = ascribe::decode::unify_line_ends(text.trim_start_matches('\u{feff}'));
        loader = loader.source(&folder.join(path).to_string_lossy(), &text);
    }
    (loader, files.first().map(|(path, _)| folder.join(path)))
}

/// The one that is running.
pub(crate) fn current() -> &'static Program {
    RUNNING.get_or_init(|| Program::new("ascribe", env!("CARGO_PKG_VERSION")))
}

//! A grammar as Rust procedures, for batch use.
//!
//! In a `build.rs`:
//!
//! ```no_run
//! ascribe::compile::build("binary.ag", "binary.rs")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! and in the crate, `mod binary { include!(concat!(env!("OUT_DIR"), "/binary.rs")); }`. The code runs
//! on [`compiled`](crate::compiled).

use crate::{Grammar, GrammarError, Loader, Problem};
use std::path::Path;

/// A translated grammar.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The text of a Rust file.
    pub code: String,
    /// The paths of the grammar's files, the main one first.
    pub files: Vec<String>,
}

impl Loader {
    /// Translates a grammar as it is written; the options of loading do not apply. For one that
    /// procedures cannot evaluate, the error has the code `not-compilable` and names the attribute.
    pub fn compile(&self, path: impl AsRef<Path>) -> Result<Generated, GrammarError> {
        let model = self.check_file(path.as_ref())?.model;
        let code =
            ascribe_codegen::generate(&model).map_err(|it| GrammarError(vec![Problem::of(&model, *it)]))?;
        Ok(Generated { code, files: model.files.into_iter().map(|file| file.path).collect() })
    }
}

/// For a build script: writes the grammar's code to the file `name` in `OUT_DIR`, and has Cargo run the
/// script again when a file of the grammar changes.
pub fn build(grammar: impl AsRef<Path>, name: &str) -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::env::var_os("OUT_DIR").ok_or("`OUT_DIR` is not set: call this from a build script")?;
    let generated = Grammar::loader().compile(grammar)?;
    for file in &generated.files {
        // Cargo reads one instruction a line.
        println!("cargo::rerun-if-changed={}", file.replace(['\n', '\r'], " "));
    }
    let path = Path::new(&folder).join(name);
    std::fs::write(&path, generated.code)
        .map_err(|cause| format!("cannot write `{}`: {cause}", path.display()).into())
}

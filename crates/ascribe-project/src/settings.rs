//! The settings of a project, wherever they come from.

use std::path::{Component, Path, PathBuf};

use ascribe::{Grammar, Role, Value, Workspace};

/// A value for an input.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub name: String,
    pub json: String,
    /// What to call its source in a message.
    pub origin: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// Where the paths in the workspace's equations start. The empty path is the working folder.
    pub folder: PathBuf,
    /// Files and folders. It is empty without a project file.
    pub sources: Vec<PathBuf>,
    /// From [`absolute`].
    pub libraries: Vec<PathBuf>,
    /// Of several for one name, the last counts.
    pub inputs: Vec<Input>,
    /// The codes that are switched off.
    pub ignored: Vec<String>,
}

/// The path from the top, without `.` and `..`. Links are not followed.
pub fn absolute(path: &Path) -> PathBuf {
    let mut whole = PathBuf::new();
    let working =
        if path.is_absolute() { PathBuf::new() } else { std::env::current_dir().unwrap_or_default() };
    for component in working.join(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = whole.pop(),
            _ => whole.push(component),
        }
    }
    whole
}

impl Settings {
    /// These settings, with the libraries and inputs of others on top.
    #[must_use]
    pub fn with(mut self, others: &Settings) -> Settings {
        self.libraries.extend_from_slice(&others.libraries);
        self.inputs.extend_from_slice(&others.inputs);
        self
    }

    pub fn is_library(&self, path: &Path) -> bool {
        !self.libraries.is_empty() && {
            let path = absolute(path);
            self.libraries.iter().any(|library| path.starts_with(library))
        }
    }

    /// The role of a file, which is `otherwise` unless it is in a library.
    pub fn role(&self, path: &Path, otherwise: Role) -> Role {
        if self.is_library(path) { Role::Library } else { otherwise }
    }

    /// The name and value of each input, or why it has none.
    pub fn values(&self, grammar: &Grammar) -> impl Iterator<Item = Result<(String, Value), String>> {
        self.inputs.iter().map(move |Input { name, json, origin }| {
            let input = grammar.input(name).map_err(|error| format!("{origin}: {error}"))?;
            let value =
                input.parse(json).map_err(|error| format!("{origin}: the input `{name}`: {error}"))?;
            Ok((name.clone(), value))
        })
    }

    /// Switches the codes off. The error names the cause.
    pub fn ignore_codes(&self, workspace: &mut Workspace) -> Result<(), String> {
        workspace
            .ignore_codes(&self.ignored)
            .map_err(|error| format!("`ignore` in `{}`: {error}", crate::FILE_NAME))
    }

    /// A workspace that knows the folders, and has no other settings yet.
    pub fn workspace(&self, grammar: &Grammar) -> Workspace {
        let (mut workspace, working) = (Workspace::new(grammar), absolute(Path::new("")));
        let folders = workspace.set_folders(&working.to_string_lossy(), &self.folder.to_string_lossy());
        folders.expect("no document is open");
        workspace
    }
}

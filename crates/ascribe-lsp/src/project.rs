//! The project's settings: from `ascribe.toml`, then the command line, then the editor.

use std::path::{Path, PathBuf};

use ascribe_project::{Input, ProjectFile, Settings, absolute};
use serde_json::Value;

use crate::uri::is_on_disk;

pub(crate) struct Project {
    /// The keys of the editor's workspace folders.
    pub(crate) folders: Vec<String>,
    /// The last good version of the project file.
    pub(crate) file: Option<ProjectFile>,
    given: Settings,
    of_editor: Vec<Input>,
}

impl Project {
    pub(crate) fn new(given: Settings) -> Project {
        Project { folders: Vec::new(), file: None, given, of_editor: Vec::new() }
    }

    /// Takes the `inputs` of `initializationOptions` or of the settings, which may stand under `ascribe`.
    pub(crate) fn configure(&mut self, settings: &Value) {
        let inputs = settings.pointer("/ascribe/inputs").or_else(|| settings.get("inputs"));
        // A client that keeps its settings for the server to pull sends none here.
        let Some(inputs) = inputs else { return };
        let input = |(name, value): (&String, &Value)| Input {
            name: name.clone(),
            json: value.to_string(),
            origin: "the editor's settings".into(),
        };
        self.of_editor = inputs.as_object().into_iter().flatten().map(input).collect();
    }

    /// Reads the project file again, or else the nearest one of this grammar. Gives what is wrong with it.
    pub(crate) fn read_file(&mut self, grammar: &Path) -> Option<String> {
        let known = self.file.as_ref().map(|it| it.path.clone()).filter(|it| it.is_file());
        let starts = self.folders_on_disk().chain([absolute(Path::new(""))]);
        let candidates =
            Vec::from_iter(known.clone().into_iter().chain(starts.filter_map(|it| ProjectFile::locate(&it))));
        let last = self.file.take();
        for path in candidates {
            let is_known = Some(&path) == known.as_ref();
            match ProjectFile::read(&path) {
                Ok(file) if is_known || file.names(grammar) => {
                    self.file = Some(file);
                    break;
                }
                Ok(_) => {}
                Err(problem) => {
                    self.file = last.filter(|_| is_known);
                    return Some(problem);
                }
            }
        }
        None
    }

    fn folders_on_disk(&self) -> impl Iterator<Item = PathBuf> {
        self.folders.iter().filter(|it| is_on_disk(it)).map(PathBuf::from)
    }

    /// All its paths are absolute.
    pub(crate) fn settings(&self) -> Settings {
        let of_folders = || Settings {
            folder: absolute(&self.folders_on_disk().next().unwrap_or_default()),
            sources: self.folders_on_disk().collect(),
            ..Settings::default()
        };
        let mut settings =
            self.file.as_ref().map_or_else(of_folders, |it| it.settings.clone()).with(&self.given);
        settings.sources.iter_mut().for_each(|it| *it = absolute(it));
        settings.inputs.extend_from_slice(&self.of_editor);
        settings
    }
}

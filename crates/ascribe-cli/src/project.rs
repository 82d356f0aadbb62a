//! A grammar with the settings of its project, from `ascribe.toml` and the command line.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use ascribe::{Grammar, Value, Workspace};
use ascribe_project::{ProjectFile, Settings, absolute};

use crate::input::{GrammarArgs, Reader};
use crate::walk::{self, Found};

#[derive(Clone)]
pub(crate) struct Project {
    pub(crate) grammar: Grammar,
    pub(crate) settings: Settings,
    pub(crate) reader: Reader,
    inputs: Vec<(String, Value)>,
}

impl GrammarArgs {
    /// Those of the command line alone.
    pub(crate) fn own_settings(&self) -> Settings {
        let libraries = self.libraries.iter().map(|it| absolute(it)).collect();
        Settings { libraries, inputs: self.inputs.clone(), ..Settings::default() }
    }

    /// Those on top of the nearest project file, if that is for this grammar.
    pub(crate) fn settings(&self) -> Result<Settings> {
        let file = ProjectFile::locate(Path::new("")).map(|path| ProjectFile::read(&path));
        let file = file.transpose().map_err(|message| anyhow!(message))?.filter(|it| it.names(&self.grammar));
        let here = Vec::from_iter(crate::program::current().grammar.as_ref().map(|_| PathBuf::from(".")));
        Ok(file
            .map_or(Settings { sources: here, ..Settings::default() }, |it| it.settings)
            .with(&self.own_settings()))
    }

    pub(crate) fn project(&self, reader: &Reader) -> Result<Project> {
        Project::new(self.load()?, self.settings()?, reader)
    }
}

impl Project {
    pub(crate) fn new(grammar: Grammar, settings: Settings, reader: &Reader) -> Result<Project> {
        let inputs =
            settings.values(&grammar).collect::<Result<_, _>>().map_err(|message| anyhow!(message))?;
        if !settings.ignored.is_empty() {
            settings.ignore_codes(&mut Workspace::new(&grammar)).map_err(|message| anyhow!(message))?;
        }
        Ok(Project { grammar, settings, reader: reader.clone(), inputs })
    }

    /// One without documents.
    pub(crate) fn workspace(&self) -> Workspace {
        let mut workspace = self.settings.workspace(&self.grammar);
        for (name, value) in &self.inputs {
            workspace.set_input(name, Some(value)).expect("the value was read for this input");
        }
        self.settings.ignore_codes(&mut workspace).expect("the codes have been tried");
        workspace
    }

    pub(crate) fn find(&self, paths: &[PathBuf]) -> Found {
        walk::find(paths, self.grammar.extensions(), &self.settings)
    }

    /// The files that must be open beside those that a command names: all sources, if the grammar goes through all.
    pub(crate) fn context(&self) -> Found {
        if !self.grammar.lists_documents() {
            return Found::default();
        }
        walk::sources(self.grammar.extensions(), &self.settings)
    }
}

//! Finds and reads `ascribe.toml`.

use std::path::{Path, PathBuf};

use ascribe::Text;
use ascribe::decode::decode;
use serde::Deserialize;

use crate::{Input, Settings, absolute};

pub const FILE_NAME: &str = "ascribe.toml";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    grammar: Option<PathBuf>,
    sources: Option<Vec<PathBuf>>,
    #[serde(default)]
    libraries: Vec<PathBuf>,
    #[serde(default)]
    ignore: Vec<String>,
    #[serde(default)]
    inputs: toml::Table,
}

/// Its paths start where its own does.
#[derive(Clone, Debug, PartialEq)]
pub struct ProjectFile {
    pub path: PathBuf,
    pub grammar: Option<PathBuf>,
    pub settings: Settings,
}

impl ProjectFile {
    /// The path of the nearest project file in or above a folder. From the empty path, it is a relative one.
    pub fn locate(folder: &Path) -> Option<PathBuf> {
        let whole = absolute(folder);
        let (steps, found) = whole.ancestors().enumerate().find(|it| it.1.join(FILE_NAME).is_file())?;
        let found =
            if folder.as_os_str().is_empty() { PathBuf::from("../".repeat(steps)) } else { found.into() };
        Some(found.join(FILE_NAME))
    }

    /// The error names the place and the cause.
    pub fn read(path: &Path) -> Result<ProjectFile, String> {
        let name = path.display();
        let bytes = std::fs::read(path).map_err(|error| format!("cannot read `{name}`: {error}"))?;
        let text = decode(bytes, None).map_err(|error| format!("cannot read `{name}`: {error}"))?.text;
        let written: Written = toml::from_str(&text).map_err(|error| {
            let at = Text::new(&text).position(error.span().map_or(0, |span| span.start));
            format!("{name}:{}:{}: {}", at.line, at.column, error.message().trim_end())
        })?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut inputs = Vec::new();
        for (input, value) in written.inputs {
            let json =
                serde_json::to_string(&value).map_err(|error| format!("{name}: `{input}`: {error}"))?;
            inputs.push(Input { name: input, json, origin: format!("`{name}`") });
        }
        let sources = written.sources.unwrap_or_else(|| vec![".".into()]);
        let settings = Settings {
            folder: folder.to_owned(),
            sources: sources.iter().map(|it| folder.join(it)).collect(),
            libraries: written.libraries.iter().map(|it| absolute(&folder.join(it))).collect(),
            inputs,
            ignored: written.ignore,
        };
        Ok(ProjectFile {
            path: path.to_owned(),
            grammar: written.grammar.map(|it| folder.join(it)),
            settings,
        })
    }

    /// Whether it is the project of this grammar, as it is of any if it names none. A grammar that is built into a
    /// program lies below that file, and goes by its file name.
    pub fn names(&self, grammar: &Path) -> bool {
        let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| absolute(path));
        let is_built_in = grammar.ancestors().skip(1).any(Path::is_file);
        self.grammar.as_ref().is_none_or(|own| {
            real(own) == real(grammar) || (is_built_in && own.file_name() == grammar.file_name())
        })
    }
}

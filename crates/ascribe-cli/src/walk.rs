//! Finds the files that the paths of a command line stand for.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, anyhow};
use ascribe_project::Settings;

use crate::output::{log, printable};

/// The files found, in order and each once, and what could not be looked into.
#[derive(Default)]
pub(crate) struct Found {
    pub(crate) files: Vec<PathBuf>,
    pub(crate) failures: Vec<anyhow::Error>,
    /// All that were looked into.
    pub(crate) folders: Vec<PathBuf>,
}

impl Found {
    /// The files, unless some may be missing.
    pub(crate) fn whole(self) -> Result<Vec<PathBuf>> {
        self.failures.into_iter().next().map_or(Ok(self.files), Err)
    }
}

/// The files of the project's sources.
pub(crate) fn sources(extensions: &[impl AsRef<str>], settings: &Settings) -> Found {
    let mut found = find(&settings.sources, extensions, settings);
    for file in &mut found.files {
        *file = file.components().filter(|it| *it != Component::CurDir).collect();
    }
    found
}

/// Takes a named file as it is, and from a folder the files with one of `extensions`, or all if there are
/// none. Hidden files are left out, and so are libraries and what `.gitignore` and `.ignore` files name.
pub(crate) fn find(paths: &[PathBuf], extensions: &[impl AsRef<str>], settings: &Settings) -> Found {
    let mut found = Found::default();
    for path in paths {
        if settings.is_library(path) && path != Path::new("-") {
            log(printable(&format!(
                "warning: `{}` is in a library, which is not reported on",
                path.display()
            )));
            continue;
        }
        if path == Path::new("-") || !path.is_dir() {
            found.files.push(path.clone());
            continue;
        }
        let before = found.files.len();
        let (mut walk, settings) = (ignore::WalkBuilder::new(path), settings.clone());
        walk.require_git(false)
            .follow_links(true)
            .filter_entry(move |entry| !settings.is_library(entry.path()));
        for entry in walk.build() {
            match entry {
                Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                    found.files.extend(wanted(entry.path(), extensions).then(|| entry.into_path()));
                }
                Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_dir()) => {
                    found.folders.push(entry.into_path())
                }
                Ok(_) => {}
                Err(error) if matters(&error, extensions) => found.failures.push(anyhow!("{error}")),
                Err(_) => {}
            }
        }
        if found.files.len() == before {
            let message = format!("warning: `{}` holds no file of this language", path.display());
            log(printable(&message));
        }
    }
    found.files.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    let (mut seen, mut folders) = (HashSet::new(), HashMap::new());
    found.files.retain(|file| seen.insert(real_path(file, &mut folders).unwrap_or_else(|| file.clone())));
    found
}

/// Resolving a path takes a system call for each of its parts, so `folders` remembers the results.
fn real_path(path: &Path, folders: &mut HashMap<PathBuf, Option<PathBuf>>) -> Option<PathBuf> {
    let Some((folder, name)) = path.parent().zip(path.file_name()).filter(|_| !path.is_symlink()) else {
        return if path.as_os_str().is_empty() { Path::new(".") } else { path }.canonicalize().ok();
    };
    if !folders.contains_key(folder) {
        let real = real_path(folder, folders);
        folders.insert(folder.to_owned(), real);
    }
    Some(folders[folder].as_ref()?.join(name))
}

fn wanted(path: &Path, extensions: &[impl AsRef<str>]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let ends_with = |extension: &str| {
        name.strip_suffix(&extension.trim_start_matches('.').to_lowercase()).is_some_and(|s| s.ends_with('.'))
    };
    extensions.is_empty() || extensions.iter().any(|extension| ends_with(extension.as_ref()))
}

/// A loop leads only to files that are found anyway, and a dangling link of another language hides none.
fn matters(error: &ignore::Error, extensions: &[impl AsRef<str>]) -> bool {
    match error {
        ignore::Error::Loop { .. } => false,
        ignore::Error::WithDepth { err, .. } => matters(err, extensions),
        ignore::Error::WithPath { path, .. } => path.is_dir() || wanted(path, extensions),
        _ => true,
    }
}

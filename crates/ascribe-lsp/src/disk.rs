//! Finding and reading the files that are not open in the editor.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;

use ascribe::decode::{decode, unify_line_ends};

use crate::uri::{has_extension, is_on_disk, key_of_path};

/// The most that is taken from workspace folders, and the most entries that are looked at there.
const FOLDER_FILES: usize = 2000;
const FOLDER_BYTES: u64 = 16 << 20;
const FOLDER_ENTRIES: usize = 100_000;

/// More than a document can have.
const FILE_BYTES: u64 = 256 << 20;

/// A document's text can choose the path, so only a regular file is read.
pub(crate) fn bytes(key: &str) -> Option<Vec<u8>> {
    if !is_on_disk(key) || !Path::new(key).is_file() {
        return None;
    }
    let mut bytes = Vec::new();
    std::fs::File::open(key).and_then(|file| file.take(FILE_BYTES).read_to_end(&mut bytes)).ok()?;
    Some(bytes)
}

/// The text of a file as the commands read it.
pub(crate) fn text(key: &str) -> Option<String> {
    Some(unify_line_ends(&decode(bytes(key)?, None).ok()?.text).into_owned())
}

/// The files with one of the extensions, apart from hidden and ignored ones, and a warning if that is not all.
pub(crate) fn list(folders: &[String], extensions: &[String]) -> (BTreeSet<String>, Option<String>) {
    let walk = |folder: &String| {
        ignore::WalkBuilder::new(folder).require_git(false).sort_by_file_name(Ord::cmp).build().flatten()
    };
    let folders = folders.iter().filter(|folder| is_on_disk(folder) && !extensions.is_empty());
    let (mut found, mut bytes) = (BTreeSet::new(), 0);
    for (seen, entry) in folders.flat_map(walk).enumerate() {
        let key = key_of_path(entry.path());
        let is_wanted = extensions.iter().any(|it| has_extension(&key, it)) && !found.contains(&key);
        let file = is_wanted.then(|| entry.path().metadata().ok()).flatten().filter(|it| it.is_file());
        bytes += file.as_ref().map_or(0, |file| file.len());
        if seen == FOLDER_ENTRIES || bytes > FOLDER_BYTES || file.is_some() && found.len() == FOLDER_FILES {
            let warning = format!(
                "The workspace has more than {FOLDER_FILES} files or {} MiB of this language, or more than \
                 {FOLDER_ENTRIES} entries. The rest is checked only when opened; an `.ignore` file can leave folders out.",
                FOLDER_BYTES >> 20
            );
            return (found, Some(warning));
        }
        found.extend(file.map(|_| key));
    }
    (found, None)
}

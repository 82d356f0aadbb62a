//! Which files the project's sources hold. They are looked through a little at a time, so that the server stays awake.

use std::collections::{BTreeSet, VecDeque};
use std::path::Path;

use ascribe_project::{Settings, Watcher};

use crate::uri::{has_extension, key_of_path, within};

/// So many entries are looked at in one step.
const STEP: usize = 1000;

#[derive(Default)]
pub(crate) struct Listing {
    /// The files of the language, apart from hidden and ignored ones and libraries.
    pub(crate) files: BTreeSet<String>,
    /// Why something that may hold more could not be looked into.
    pub(crate) failures: BTreeSet<String>,
    folders: BTreeSet<String>,
    settings: Settings,
    extensions: Vec<String>,
    waiting: VecDeque<Task>,
    running: Option<Scan>,
}

#[derive(Clone, PartialEq)]
struct Task {
    top: String,
    /// Whether the folders in it that are known are looked through too.
    is_deep: bool,
}

struct Scan {
    task: Task,
    walk: ignore::Walk,
    seen: BTreeSet<String>,
}

/// The files that have come or gone.
pub(crate) type Changes = Vec<String>;

impl Listing {
    pub(crate) fn is_done(&self) -> bool {
        self.running.is_none() && self.waiting.is_empty()
    }

    /// Looks through all sources afresh, and gives the files that are in none of them.
    pub(crate) fn restart(
        &mut self,
        settings: &Settings,
        extensions: &[String],
        watcher: &mut Watcher,
    ) -> Changes {
        (self.settings, self.extensions, self.running) = (settings.clone(), extensions.to_vec(), None);
        let sources = settings.sources.iter().filter(|it| !extensions.is_empty() && !settings.is_library(it));
        self.waiting = sources.map(|it| Task { top: key_of_path(it), is_deep: true }).collect();
        settings.sources.iter().for_each(|source| watcher.watch_for(source));
        let is_outside = |key: &String| self.waiting.iter().all(|it| !Path::new(key).starts_with(&it.top));
        self.folders.retain(|key| !is_outside(key));
        self.failures.clear();
        self.files.extract_if(.., is_outside).collect()
    }

    /// Follows a change on disk. Builds and version control touch many files, and most of that needs no look.
    pub(crate) fn follow(&mut self, key: &str) {
        let path = Path::new(key);
        let sources = Vec::from_iter(
            self.settings.sources.iter().filter(|it| it.starts_with(path)).map(|it| key_of_path(it)),
        );
        if !sources.is_empty() {
            return sources.into_iter().for_each(|top| self.add(Task { top, is_deep: true }));
        }
        let Some(folder) = path.ancestors().skip(1).map(key_of_path).find(|it| self.folders.contains(it))
        else {
            return;
        };
        let is_hidden = key[folder.len()..].trim_start_matches('/').starts_with('.');
        if self.folders.contains(key) || (is_hidden && key.ends_with("ignore")) {
            // A folder that has been replaced may now be ignored, which only its parent can tell.
            self.add(Task { top: folder.clone(), is_deep: is_hidden });
            if path.is_dir() {
                self.add(Task { top: key.to_owned(), is_deep: true });
            }
        } else if !is_hidden
            && (path.is_dir() || self.is_wanted(key) && self.files.contains(key) != path.is_file())
        {
            self.add(Task { top: folder, is_deep: false });
        }
    }

    fn add(&mut self, task: Task) {
        if !self.waiting.contains(&task) && !self.extensions.is_empty() {
            self.waiting.push_back(task);
        }
    }

    fn is_wanted(&self, key: &str) -> bool {
        self.extensions.iter().any(|extension| has_extension(key, extension))
    }

    /// Looks at some more entries, and watches the folders among them before it lists those.
    pub(crate) fn step(&mut self, watcher: &mut Watcher) -> Changes {
        let Some(mut scan) = self.running.take().or_else(|| self.start(watcher)) else {
            return Changes::new();
        };
        let mut changes = Changes::new();
        for _ in 0..STEP {
            let entry = match scan.walk.next() {
                None => return self.finish(&scan, changes),
                Some(Ok(entry)) => entry,
                Some(Err(error)) => {
                    let is_denied =
                        error.io_error().is_some_and(|it| it.kind() == std::io::ErrorKind::PermissionDenied);
                    self.failures.extend(is_denied.then(|| error.to_string()));
                    continue;
                }
            };
            let key = key_of_path(entry.path());
            if entry.file_type().is_some_and(|it| it.is_dir())
                || (entry.depth() == 0 && entry.path().is_dir())
            {
                if scan.task.is_deep {
                    watcher.watch(entry.path());
                    self.folders.insert(key.clone());
                } else if !self.folders.contains(&key) {
                    self.add(Task { top: key.clone(), is_deep: true });
                }
            } else if !self.is_wanted(&key)
                || !(entry.file_type().is_some_and(|it| it.is_file()) || entry.path().is_file())
            {
                continue;
            } else if self.files.insert(key.clone()) {
                changes.push(key.clone());
            }
            scan.seen.insert(key);
        }
        self.running = Some(scan);
        changes
    }

    fn start(&mut self, watcher: &mut Watcher) -> Option<Scan> {
        let (task, settings) = (self.waiting.pop_front()?, self.settings.clone());
        if self.settings.sources.iter().any(|it| key_of_path(it) == task.top) {
            watcher.watch_for(Path::new(&task.top));
        }
        let mut walk = ignore::WalkBuilder::new(&task.top);
        walk.require_git(false).max_depth(if task.is_deep { None } else { Some(1) });
        let walk = walk.filter_entry(move |entry| !settings.is_library(entry.path())).build();
        Some(Scan { task, walk, seen: BTreeSet::new() })
    }

    /// Drops what a scan should have seen and has not.
    fn finish(&mut self, Scan { task, seen, .. }: &Scan, mut changes: Changes) -> Changes {
        let is_gone = |key: &&String| {
            let name_end = key[task.top.len()..].match_indices('/').nth(1).map(|it| task.top.len() + it.0);
            !seen.contains(&key[..name_end.filter(|_| !task.is_deep).unwrap_or(key.len())])
        };
        let (folders, files) = (within(&self.folders, &task.top), within(&self.files, &task.top));
        let (folders, files) = (
            Vec::from_iter(folders.filter(is_gone).cloned()),
            Vec::from_iter(files.filter(is_gone).cloned()),
        );
        folders.iter().for_each(|key| _ = self.folders.remove(key));
        files.iter().for_each(|key| _ = self.files.remove(key));
        changes.extend(files);
        changes
    }
}

//! Hears of changes on disk, and tells whether a file is still the one that was read.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use notify::event::{AccessKind, AccessMode};
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};

/// Linux watches each folder by itself, so there the ignored ones cost nothing. Other systems watch a whole tree as one.
const WATCHES_TREES: bool = cfg!(any(target_os = "macos", windows));

/// What changes when a file is written or replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
    /// The file's number and the time of its last change of any kind, which no program can set.
    identity: (u64, i64, i64),
}

impl Stamp {
    /// `None` unless it is a regular file. Take it before reading, so that a write in between shows as a change.
    pub fn of(path: &Path) -> Option<Stamp> {
        let metadata = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let identity = (0, 0, 0);
        Some(Stamp { bytes: metadata.len(), modified: metadata.modified().ok(), identity })
    }
}

pub struct Watcher {
    inner: Option<RecommendedWatcher>,
    folders: HashSet<PathBuf>,
    is_whole: bool,
}

impl Watcher {
    /// `tell` is called on another thread, with the absolute paths that have changed. None means that any may have.
    pub fn new(mut tell: impl FnMut(Option<Vec<PathBuf>>) + Send + 'static) -> Watcher {
        let inner = notify::recommended_watcher(move |event: notify::Result<Event>| match event {
            Ok(event) if !event.need_rescan() => match event.kind {
                EventKind::Access(kind) if kind != AccessKind::Close(AccessMode::Write) => {}
                _ => tell(Some(event.paths)),
            },
            _ => tell(None),
        });
        Watcher { is_whole: inner.is_ok(), inner: inner.ok(), folders: HashSet::new() }
    }

    /// Whether the system has granted every watch. If not, the owner must look at the disk now and then.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// Watches the entries of a folder, given by its absolute path. It may be a new one in the place of another.
    pub fn watch(&mut self, folder: &Path) {
        if WATCHES_TREES && folder.ancestors().any(|it| self.folders.contains(it)) {
            return;
        }
        let mode = if WATCHES_TREES { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive };
        match self.inner.as_mut().map(|inner| inner.watch(folder, mode)) {
            Some(Ok(())) => _ = self.folders.insert(folder.to_owned()),
            _ => self.is_whole &= !folder.is_dir(),
        }
    }

    /// Watches for a file or folder to change, come or go: its nearest folder that exists.
    pub fn watch_for(&mut self, path: &Path) {
        let nearest = path.ancestors().skip(1).find(|it| self.folders.contains(*it) || it.is_dir());
        if let Some(folder) = nearest.filter(|it| !self.folders.contains(*it)) {
            self.watch(folder);
        }
    }

    /// Says that any folder may have lost its watch.
    pub fn doubt_all(&mut self) {
        if !WATCHES_TREES {
            self.folders.clear();
        }
    }

    /// Says that something has happened to a path, which as a folder may have lost its watch.
    pub fn doubt(&mut self, path: &Path) {
        if !WATCHES_TREES && self.folders.contains(path) {
            self.folders.retain(|folder| !folder.starts_with(path));
        }
    }
}

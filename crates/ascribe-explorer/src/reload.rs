//! Loads the grammar again once one of its files has changed.
//!
//! The files are stamped before each question, and an open page asks one every second, so nothing has to
//! watch the disk. A grammar that does not load cannot say which files it has: the cure may be to write
//! an import that is missing. So it is also tried again as time passes. See the tests in `reloading.rs`.

use crate::session::Read;
use ascribe::Workspace;
use ascribe_project::Stamp;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// A grammar that does not load rests this long before the next try, plus a multiple of what the last took.
const REST: Duration = Duration::from_millis(500);
const REST_PER_WORK: u32 = 20;

/// Gives a workspace of the grammar as it is on disk, without the page's document, or else the errors.
pub(crate) type Load = Box<dyn FnMut() -> Result<(Workspace, Read), String> + Send>;

pub(crate) struct Reloader {
    load: Load,
    stamps: Vec<(PathBuf, Option<Stamp>)>,
    /// Why the grammar on disk is not the one in use, and when to try it again.
    failure: Option<(String, Instant)>,
}

impl Reloader {
    pub(crate) fn new(load: Load) -> Reloader {
        Reloader { load, stamps: Vec::new(), failure: None }
    }

    pub(crate) fn follow(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        for path in paths {
            if self.stamps.iter().all(|it| it.0 != path) {
                let stamp = Stamp::of(&path);
                self.stamps.push((path, stamp));
            }
        }
    }

    pub(crate) fn errors(&self) -> Option<&str> {
        self.failure.as_ref().map(|it| it.0.as_str())
    }

    /// If it is due, loads the grammar and gives what `open` makes of it.
    pub(crate) fn reload<T>(&mut self, open: impl FnOnce(Workspace, Read) -> Result<T, String>) -> Option<T> {
        let started = Instant::now();
        let mut is_due = self.failure.as_ref().is_some_and(|it| it.1 <= started);
        for (path, stamp) in &mut self.stamps {
            let current = Stamp::of(path);
            is_due |= current != *stamp;
            *stamp = current;
        }
        if !is_due {
            return None;
        }
        let opened = (self.load)().and_then(|(workspace, read)| {
            self.follow(workspace.grammar().files().map(PathBuf::from));
            open(workspace, read)
        });
        let next_try = Instant::now() + REST + started.elapsed() * REST_PER_WORK;
        self.failure = opened.as_ref().err().map(|errors| (errors.clone(), next_try));
        opened.ok()
    }
}

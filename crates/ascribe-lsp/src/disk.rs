//! Reading the files that are not open in the editor, and hearing of changes to them.

use std::collections::BTreeSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ascribe::decode::{decode, unify_line_ends};
use ascribe_project::Watcher;
use crossbeam_channel::Sender;

use crate::server::Event;
use crate::uri::is_on_disk;

/// More than a document can have.
const FILE_BYTES: u64 = 256 << 20;

/// A document's text can choose the path, so only a regular file is read.
pub(crate) fn bytes(key: &str) -> io::Result<Option<Vec<u8>>> {
    if !is_on_disk(key) || !Path::new(key).is_file() {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    std::fs::File::open(key)?.take(FILE_BYTES).read_to_end(&mut bytes)?;
    Ok(Some(bytes))
}

/// The text of a file as the commands read it. `None` if there is no file, or it is no text.
pub(crate) fn text(key: &str) -> io::Result<Option<String>> {
    let decoded = bytes(key)?.and_then(|bytes| decode(bytes, None).ok());
    Ok(decoded.map(|it| unify_line_ends(&it.text).into_owned()))
}

/// Tells the server of changes once the disk has been quiet for a moment, so that no file is read halfway through a save.
pub(crate) fn watcher(server: Sender<Event>) -> std::io::Result<Watcher> {
    const QUIET: Duration = Duration::from_millis(30);
    const LONGEST_WAIT: Duration = Duration::from_millis(500);
    let (sender, changes) = crossbeam_channel::unbounded::<Option<Vec<PathBuf>>>();
    std::thread::Builder::new().name("disk".into()).spawn(move || {
        while let Ok(first) = changes.recv() {
            let started = Instant::now();
            let later = std::iter::from_fn(|| {
                if started.elapsed() < LONGEST_WAIT { changes.recv_timeout(QUIET).ok() } else { None }
            });
            let paths: Option<Vec<_>> =
                Vec::from_iter([first].into_iter().chain(later)).into_iter().collect();
            let distinct = paths.map(|it| Vec::from_iter(BTreeSet::from_iter(it.into_iter().flatten())));
            _ = server.send(Event::Disk(distinct));
        }
    })?;
    Ok(Watcher::new(move |paths| _ = sender.send(paths)))
}

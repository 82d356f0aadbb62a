//! `check --watch`: keeps one workspace in step with the disk, and prints all diagnostics whenever a file has changed.
//!
//! The watcher only says when to look. What has changed is told by the files' stamps, so a lost event loses nothing
//! (`check_follows_the_disk`).

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use ascribe::GrammarError;
use ascribe_project::{ProjectFile, Stamp, Watcher, absolute};

use super::{Args, diagnose, print};
use crate::commands::Outcome;
use crate::input::is_read_once;
use crate::project::Project;
use crate::report::{Printer, log_failure};
use crate::session::{Opened, Session};

/// A save or a checkout is over when nothing has happened for so long, or else is looked at after the longest wait.
const QUIET: Duration = Duration::from_millis(40);
const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// How often the disk is looked at if it cannot be watched.
const POLL: Duration = Duration::from_secs(2);

type Stamps = BTreeMap<PathBuf, Option<Stamp>>;

struct Disk {
    watcher: Watcher,
    events: Receiver<()>,
    /// Whether a file is a symbolic link, whose target the watcher does not see.
    has_links: bool,
}

impl Disk {
    /// Watches files, and stamps them.
    fn follow(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Stamps {
        let stamped = paths.into_iter().map(|path| {
            self.watcher.watch_for(&absolute(&path));
            self.has_links |= path.is_symlink();
            let stamp = Stamp::of(&path);
            (path, stamp)
        });
        stamped.collect()
    }

    fn wait(&mut self) {
        _ = self.events.recv_timeout(if self.watcher.is_whole() && !self.has_links {
            Duration::MAX
        } else {
            POLL
        });
        let started = Instant::now();
        while started.elapsed() < LONGEST_WAIT && self.events.recv_timeout(QUIET).is_ok() {}
        self.watcher.doubt_all();
    }
}

fn is_current(stamps: &Stamps) -> bool {
    stamps.iter().all(|(path, stamp)| Stamp::of(path) == *stamp)
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    let mut named = args.paths.iter().chain([&args.grammar.grammar]);
    ensure!(
        !named.any(|it| is_read_once(it)),
        "`--watch` needs files, and cannot follow standard input or a pipe"
    );
    args.grammar.project(&args.reader)?;
    let (sender, events) = channel();
    let mut disk = Disk { watcher: Watcher::new(move |_| _ = sender.send(())), events, has_links: false };
    let mut own =
        Vec::from_iter(ProjectFile::locate(Path::new("")).into_iter().chain([args.grammar.grammar.clone()]));
    loop {
        let mut stamps = disk.follow(own.clone());
        let project = args.grammar.project(&args.reader);
        let files = match &project {
            Ok(project) => Vec::from_iter(project.grammar.files().map(PathBuf::from)),
            Err(error) => {
                let problems = error.downcast_ref::<GrammarError>().map_or(&[][..], GrammarError::problems);
                problems.iter().map(|problem| PathBuf::from(&problem.source.path)).collect()
            }
        };
        stamps.extend(disk.follow(files.into_iter().filter(|it| !own.contains(it))));
        own = stamps.keys().cloned().collect();
        match project {
            Ok(project) => follow_files(args, &project, &mut disk, &stamps)?,
            Err(error) => {
                log_failure(&error);
                while is_current(&stamps) {
                    disk.follow(own.clone());
                    disk.wait();
                }
            }
        }
    }
}

/// Goes on until the grammar or the project file has changed.
fn follow_files(args: &Args, project: &Project, disk: &mut Disk, own: &Stamps) -> Result<()> {
    let printer = Printer::for_stdout(args.format);
    let mut mirror = Mirror { session: Session::new(project), listed: BTreeMap::new(), asked: Stamps::new() };
    let mut is_first = true;
    while is_current(own) {
        disk.follow(own.keys().chain(&args.paths).chain(&project.settings.sources).cloned());
        let (found, context) =
            (args.find(project.grammar.extensions(), &project.settings), project.context());
        found.folders.iter().chain(&context.folders).for_each(|folder| disk.watcher.watch(&absolute(folder)));
        let named: HashSet<_> = found.files.iter().map(|it| absolute(it)).collect();
        let others = context.files.into_iter().filter(|it| !named.contains(&absolute(it)));
        let listed = disk.follow(found.files.iter().cloned().chain(others));
        let asked = disk.follow(mirror.asked.keys().cloned());
        if mirror.update(project, &listed, &asked) | std::mem::take(&mut is_first) {
            let opened = Vec::from_iter(found.files.iter().map(|file| &mirror.listed[file].1));
            let mut results = diagnose(&mut mirror.session, &found.files, &opened, &printer, &|| ());
            results.extend(found.failures.into_iter().chain(context.failures).map(Err));
            print(args, &results, false)?;
            let tried = mirror.session.tried.iter().map(PathBuf::from);
            let new = disk.follow(tried.filter(|it| !mirror.asked.contains_key(it)));
            mirror.asked.extend(new);
        }
        disk.wait();
    }
    Ok(())
}

/// A workspace, with the stamps of the files that it was made from.
struct Mirror<'p> {
    session: Session<'p>,
    listed: BTreeMap<PathBuf, (Option<Stamp>, Result<Opened>)>,
    /// The paths that equations have asked for, whether or not there is a file.
    asked: Stamps,
}

impl Mirror<'_> {
    /// Reads the files whose stamps differ, and says whether any do.
    fn update(&mut self, project: &Project, listed: &Stamps, asked: &Stamps) -> bool {
        let gone = Vec::from_iter(self.listed.extract_if(.., |file, it| listed.get(file) != Some(&it.0)));
        let new = Vec::from_iter(listed.keys().filter(|it| !self.listed.contains_key(*it)).cloned());
        if gone.is_empty() && new.is_empty() && self.asked == *asked {
            return false;
        }
        // What is still wanted is asked for again. Where all documents are listed, no other may stay.
        let is_listing = project.grammar.lists_documents();
        let stale = self.asked.extract_if(.., |path, stamp| is_listing || asked.get(path) != Some(stamp));
        let held: HashSet<_> =
            self.listed.values().filter_map(|it| Some(it.1.as_ref().ok()?.document)).collect();
        for path in stale.map(|it| it.0).chain(gone.into_iter().map(|it| it.0)).chain(new.iter().cloned()) {
            let name = path.to_string_lossy();
            if let Some(document) = self.session.workspace.document(&name).filter(|it| !held.contains(it)) {
                _ = self.session.workspace.close(document);
            }
            self.session.ask_again_for(&name);
        }
        let opened = self.session.open_all(&new, &|file| project.reader.read(file));
        self.listed.extend(new.into_iter().zip(opened).map(|(file, it)| (file.clone(), (listed[&file], it))));
        true
    }
}

//! Keeps the closed files in step with the disk, which is the truth for them.
//!
//! The server holds the files of the [listing](crate::listing), and those that equations ask for. It hears of changes
//! from its own watcher and from the editor. Either may miss one, so each file keeps the stamp that it had when it was
//! read, and all are compared before a rename (`a_rename_edits_what_is_on_disk_now`).

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use ascribe::{Parsed, Role};
use ascribe_project::{Stamp, Watcher};
use rayon::prelude::*;

use crate::files::Files;
use crate::listing::{Changes, Listing};
use crate::uri::{is_on_disk, within};
use crate::{Options, disk};

/// So many files are read in one step.
const STEP: usize = 64;

pub(crate) struct Intake {
    pub(crate) listing: Listing,
    pub(crate) watcher: Watcher,
    /// The files that are to be read, for the first time or again.
    pub(crate) unread: BTreeSet<String>,
    /// The paths that equations have asked for, whether or not there is a file.
    asked: BTreeSet<String>,
    /// Of each file that has been read, or has been found to be unreadable.
    stamps: HashMap<String, Stamp>,
    /// Those of them that are symbolic links. No watcher sees their targets.
    links: BTreeSet<String>,
    /// The files that could not be read, each with the cause.
    failures: BTreeMap<String, String>,
    /// How often files have been read because equations asked. What was worked out before that may be wrong.
    pub(crate) rounds: u64,
    /// The limit that has been reached. No listed file is then read for the first time.
    limit: Option<String>,
    most_bytes: Option<u64>,
    most_files: usize,
}

/// What has been found on disk for a file.
enum Found {
    Nothing,
    /// For a document that is there already.
    Text(String),
    Parsed(Parsed),
}

impl Intake {
    pub(crate) fn new(options: &Options, watcher: Watcher) -> Intake {
        Intake {
            listing: Listing::default(),
            watcher,
            unread: BTreeSet::new(),
            asked: BTreeSet::new(),
            stamps: HashMap::new(),
            links: BTreeSet::new(),
            failures: BTreeMap::new(),
            rounds: 0,
            limit: None,
            most_bytes: options.memory,
            most_files: options.files,
        }
    }

    /// Whether all that is known of the disk has been taken in.
    pub(crate) fn is_done(&self) -> bool {
        self.listing.is_done() && self.unread.is_empty()
    }

    pub(crate) fn limit(&self) -> Option<&String> {
        self.limit.as_ref()
    }

    /// Why some files of the project are not held, if that is so.
    pub(crate) fn shortfall(&self) -> Option<String> {
        let unreadable =
            self.failures.iter().next().map(|(key, cause)| format!("`{key}` cannot be read: {cause}"));
        self.limit.clone().or(unreadable).or_else(|| self.listing.failures.first().cloned())
    }
}

impl Files {
    /// For a workspace that has just been made.
    pub(crate) fn read_all_again(&mut self) {
        let intake = &mut self.intake;
        (intake.asked, intake.stamps, intake.failures, intake.limit) = Default::default();
        intake.unread.clone_from(&intake.listing.files);
        self.look_at_disk();
    }

    /// Looks through the sources again, and at every stamp.
    pub(crate) fn look_at_disk(&mut self) {
        let extensions = self.workspace.as_ref().map_or(&[][..], |it| it.grammar().extensions());
        let changes = self.intake.listing.restart(&self.settings, extensions, &mut self.intake.watcher);
        self.intake.unread.extend(changes);
        self.compare_stamps();
    }

    pub(crate) fn compare_stamps(&mut self) {
        let Intake { unread, asked, stamps, .. } = &mut self.intake;
        let has_changed = |key: &&String| {
            !self.buffers.contains_key(*key) && Stamp::of(Path::new(key)).as_ref() != stamps.get(*key)
        };
        let absent = asked.iter().filter(|it| !stamps.contains_key(*it));
        unread.extend(stamps.keys().chain(absent).filter(has_changed).cloned());
    }

    pub(crate) fn compare_links(&mut self) {
        let Intake { unread, links, stamps, .. } = &mut self.intake;
        let has_changed = |key: &&String| {
            !self.buffers.contains_key(*key) && Stamp::of(Path::new(key)).as_ref() != stamps.get(*key)
        };
        unread.extend(links.iter().filter(has_changed).cloned());
    }

    /// Follows the creation, change or deletion of a file or a folder.
    pub(crate) fn follow_disk(&mut self, key: &str) {
        let Intake { listing, watcher, unread, asked, stamps, .. } = &mut self.intake;
        watcher.doubt(Path::new(key));
        listing.follow(key);
        let is_affected = |it: &&String| *it == key || Stamp::of(Path::new(it)).as_ref() != stamps.get(*it);
        unread.extend(within(&listing.files, key).chain(within(asked, key)).filter(is_affected).cloned());
        within(asked, key).for_each(|it| watcher.watch_for(Path::new(it)));
    }

    /// Does a little of what there is to do.
    pub(crate) fn take_in_some(&mut self) {
        if !self.intake.listing.is_done() {
            let changes: Changes = self.intake.listing.step(&mut self.intake.watcher);
            return self.intake.unread.extend(changes);
        }
        let mut keys = Vec::from_iter(std::iter::from_fn(|| self.intake.unread.pop_first()).take(STEP));
        let is_new = |key: &String| !self.intake.asked.contains(key) && !self.intake.stamps.contains_key(key);
        let (mut new, room) = (0, self.intake.most_files.saturating_sub(self.documents.len()));
        keys.retain(|key| {
            let is_new =
                is_new(key) && !self.documents.contains_key(key) && self.intake.listing.files.contains(key);
            new += usize::from(is_new);
            !is_new || (new <= room && self.intake.limit.is_none())
        });
        if new > room {
            self.reach_limit(format!(
                "the project has more than the limit of {} files",
                self.intake.most_files
            ));
        }
        self.read(&keys);
        self.heed_memory();
    }

    pub(crate) fn heed_memory(&mut self) {
        if let Some(most) = self.intake.most_bytes.filter(|_| !self.intake.listing.files.is_empty())
            && memory_stats::memory_stats().is_some_and(|usage| usage.physical_mem as u64 > most)
        {
            self.reach_limit("the project needs more memory than `--max-memory` allows".into());
        }
    }

    fn reach_limit(&mut self, limit: String) {
        if self.intake.limit.is_none() {
            let checked =
                if self.lists_documents { "only the syntax of open files is" } else { "only open files are" };
            self.warn(format!(
                "Not all files are held, because {limit}. So {checked} checked, and a rename is refused."
            ));
            self.dirty.extend(self.documents.keys().cloned());
            (self.intake.limit, self.needs_refresh) = (Some(limit), true);
        }
    }

    /// Reads the files that equations have newly asked for.
    pub(crate) fn read_missing(&mut self) {
        let mut keys = self.workspace.as_ref().map(|it| it.take_missing_documents()).unwrap_or_default();
        keys.retain(|key| is_on_disk(key));
        for key in &keys {
            self.intake.asked.insert(key.clone());
            self.intake.watcher.watch_for(Path::new(key));
        }
        keys.retain(|key| !self.documents.contains_key(key) && Path::new(key).is_file());
        let before = self.documents.len();
        self.read(&keys);
        self.intake.rounds += u64::from(self.documents.len() > before);
    }

    /// Where all documents are listed, one that is no longer asked for must not stay. The others are asked for again.
    pub(crate) fn drop_imports(&mut self) {
        let is_import = |key: &&String| {
            self.documents.contains_key(*key)
                && !self.intake.listing.files.contains(*key)
                && !self.is_library(key)
        };
        for key in Vec::from_iter(
            self.intake.asked.iter().filter(|_| self.lists_documents).filter(is_import).cloned(),
        ) {
            if !self.buffers.contains_key(&key) {
                self.intake.asked.remove(&key);
                self.read(&[key]);
            }
        }
    }

    /// For a file that the editor asks about without having it open.
    pub(crate) fn refresh(&mut self, key: &str) {
        if self.intake.unread.contains(key)
            || Stamp::of(Path::new(key)).as_ref() != self.intake.stamps.get(key)
        {
            self.take_from_disk(key);
        }
    }

    pub(crate) fn take_from_disk(&mut self, key: &str) {
        self.read(&[key.to_owned()]);
    }

    /// Takes the texts of files from disk, unless the editor has them open. One that nothing wants is dropped.
    fn read(&mut self, keys: &[String]) {
        keys.iter().for_each(|key| _ = self.intake.unread.remove(key));
        let Some(grammar) = self.workspace.as_ref().map(|it| it.grammar().clone()) else { return };
        let keys = Vec::from_iter(keys.iter().filter(|key| !self.buffers.contains_key(*key)));
        let is_wanted =
            |key: &String| self.intake.listing.files.contains(key) || self.intake.asked.contains(key);
        let tasks =
            Vec::from_iter(keys.iter().map(|&key| (key, is_wanted(key), self.documents.contains_key(key))));
        let find = |(key, is_wanted, is_held): (&String, bool, bool)| {
            let stamp = Stamp::of(Path::new(key)).filter(|_| is_wanted);
            let found = match stamp.map_or(Ok(None), |_| disk::text(key)) {
                Ok(None) => Ok(Found::Nothing),
                Ok(Some(text)) if is_held => Ok(Found::Text(text)),
                Ok(Some(text)) => grammar.parse(&text).map(Found::Parsed).map_err(|error| error.to_string()),
                Err(error) => Err(error.to_string()),
            };
            (stamp, found)
        };
        for (key, (stamp, found)) in keys.into_iter().zip(tasks.into_par_iter().map(find).collect::<Vec<_>>())
        {
            match stamp {
                Some(stamp) => self.intake.stamps.insert(key.clone(), stamp),
                None => self.intake.stamps.remove(key),
            };
            let links = &mut self.intake.links;
            _ = if stamp.is_some() && Path::new(key).is_symlink() {
                links.insert(key.clone())
            } else {
                links.remove(key)
            };
            self.intake.failures.remove(key);
            if let Err(cause) =
                found.and_then(|found| self.take(key, found).map_err(|error| error.to_string()))
            {
                self.warn(format!("`{key}` is not checked: {cause}"));
                self.intake.failures.insert(key.clone(), cause);
                self.forget(key);
            }
        }
    }

    fn take(&mut self, key: &str, found: Found) -> Result<(), ascribe::Error> {
        match (found, &mut self.workspace) {
            (Found::Text(text), _) => _ = self.set(key, &text, Role::Resting)?,
            (Found::Parsed(parsed), Some(workspace)) => {
                let role = self.settings.role(Path::new(key), Role::Resting);
                self.documents.insert(key.to_owned(), workspace.open_parsed(key, parsed, role)?);
                self.touch(key);
            }
            _ => {
                self.forget(key);
                return Ok(());
            }
        }
        self.needs_refresh |= self.spans_documents();
        Ok(())
    }
}

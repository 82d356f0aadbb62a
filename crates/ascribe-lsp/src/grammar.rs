//! The grammar that is served: its last good version, and the problems of the one on disk.

use std::collections::BTreeMap;
use std::path::Path;

use ascribe::{Grammar, GrammarError, Loader, Problem};

use crate::disk;
use crate::uri::key_of_path;

pub(crate) struct Served {
    pub(crate) key: String,
    pub(crate) loader: Loader,
    pub(crate) good: Option<Grammar>,
    pub(crate) error: Option<GrammarError>,
    /// Its files as they were when it was last read.
    sources: BTreeMap<String, Option<Vec<u8>>>,
}

impl Served {
    pub(crate) fn new(key: String, loader: Loader) -> Served {
        let sources = BTreeMap::from([(key.clone(), None)]);
        let mut served = Served { key, loader, good: None, error: None, sources };
        served.load();
        served
    }

    pub(crate) fn load(&mut self) {
        // Read before loading, so that a save in between shows as a change.
        for (key, bytes) in &mut self.sources {
            *bytes = disk::bytes(key).ok().flatten();
        }
        match self.loader.load(&self.key) {
            Ok(grammar) => (self.good, self.error) = (Some(grammar), None),
            Err(error) => self.error = Some(error),
        }
        let loaded = self.good.iter().flat_map(Grammar::files);
        let blamed = self.problems().iter().map(|problem| problem.source.path.as_str());
        for key in Vec::from_iter(loaded.chain(blamed).map(|path| key_of_path(Path::new(path)))) {
            self.sources.entry(key).or_insert_with_key(|key| disk::bytes(key).ok().flatten());
        }
    }

    pub(crate) fn has_changed(&self) -> bool {
        self.sources.iter().any(|(key, bytes)| disk::bytes(key).ok().flatten() != *bytes)
    }

    /// Every file that it has or had.
    pub(crate) fn files(&self) -> impl Iterator<Item = &String> {
        self.sources.keys()
    }

    pub(crate) fn problems(&self) -> &[Problem] {
        match &self.error {
            Some(error) => error.problems(),
            None => self.good.as_ref().map_or(&[], Grammar::warnings),
        }
    }

    pub(crate) fn is_unreadable(&self) -> bool {
        self.problems().iter().any(|problem| problem.code == "unreadable" && problem.source.path == self.key)
    }

    pub(crate) fn never_loaded(&self) -> Option<GrammarError> {
        self.error.clone().filter(|_| self.good.is_none())
    }

    /// What to tell the user if the version on disk does not load.
    pub(crate) fn complaint(&self) -> Option<String> {
        let error = self.problems().iter().find(|problem| problem.severity == ascribe::Severity::Error)?;
        let outcome =
            if self.good.is_some() { "the last good one is still used" } else { "nothing is checked" };
        let error = error.to_string();
        Some(format!("The grammar does not load, so {outcome}. {}", error.lines().next().unwrap_or_default()))
    }
}

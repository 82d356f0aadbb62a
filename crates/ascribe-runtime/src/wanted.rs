//! The paths that equations have asked for in vain, for a host that opens documents on demand.

use ascribe_engine::Change;
use ascribe_value::Str;
use std::collections::BTreeMap;

#[derive(Default)]
pub(crate) struct Wanted {
    /// By [key](crate::documents::Documents::key), the path as it was asked for. Some may no longer be wanted.
    on_graph: BTreeMap<Str, Str>,
    /// How many of those were wanted at the last look.
    last_count: usize,
    /// Those that a frozen engine has asked for since the last change.
    while_frozen: BTreeMap<Str, Str>,
    /// Those that have joined either since the host last took them.
    untold: Vec<(Str, Str)>,
}

impl Wanted {
    pub(crate) fn add(&mut self, key: Str, path: &str, is_frozen: bool) {
        let known = if is_frozen { &mut self.while_frozen } else { &mut self.on_graph };
        if !known.contains_key(&key) {
            known.insert(key.clone(), path.into());
            self.untold.push((key, path.into()));
        }
    }

    pub(crate) fn remove(&mut self, key: &Str) {
        self.on_graph.remove(key);
    }

    /// `is_read` tells whether an instance on the graph has read a key.
    pub(crate) fn all(&self, is_read: impl Fn(&str) -> bool) -> Vec<String> {
        let mut paths = Vec::from_iter(self.while_frozen.values().map(Str::to_string));
        paths.extend(self.on_graph.iter().filter(|it| is_read(it.0)).map(|it| it.1.to_string()));
        paths.sort();
        paths.dedup();
        paths
    }

    pub(crate) fn take_untold(&mut self) -> Vec<String> {
        std::mem::take(&mut self.untold).into_iter().map(|it| it.1.to_string()).collect()
    }

    /// Forgets the paths that are no longer wanted, whenever their number has doubled.
    pub(crate) fn prune(&mut self, change: &Change<'_>) {
        self.while_frozen.clear();
        if self.on_graph.len().max(self.untold.len()) > 2 * self.last_count + 64 {
            self.on_graph.retain(|key, _| change.is_read(key));
            self.untold.retain(|it| self.on_graph.contains_key(&it.0));
            self.last_count = self.on_graph.len();
        }
    }
}

//! Numbers for the nodes and instances that the page has been told of.

use std::collections::HashMap;
use std::hash::Hash;

/// With more than this many, the next edit forgets them all. The page asks afresh for what it misses.
const KEPT: usize = 200_000;

/// A number is never given out twice.
pub(crate) struct Handles<T> {
    forgotten: usize,
    items: Vec<T>,
    numbers: HashMap<T, usize>,
}

impl<T: Clone + Eq + Hash> Handles<T> {
    pub(crate) fn new() -> Self {
        Handles { forgotten: 0, items: Vec::new(), numbers: HashMap::new() }
    }

    pub(crate) fn number(&mut self, item: &T) -> usize {
        *self.numbers.entry(item.clone()).or_insert_with(|| {
            self.items.push(item.clone());
            self.forgotten + self.items.len() - 1
        })
    }

    pub(crate) fn get(&self, number: usize) -> Option<T> {
        self.items.get(number.checked_sub(self.forgotten)?).cloned()
    }

    pub(crate) fn forget_if_many(&mut self) {
        if self.items.len() > KEPT {
            *self = self.successor();
        }
    }

    /// An empty table whose numbers come after these.
    pub(crate) fn successor(&self) -> Self {
        Handles { forgotten: self.forgotten + self.items.len(), ..Handles::new() }
    }
}

//! The handle of a node, and finding handles within a value of any type.

use crate::data::Epoch;
use ascribe_value::{NodeRef, Space};
use rowan::SyntaxKind;
use std::fmt::{self, Debug, Write};
use std::hash::{Hash, Hasher};

/// A node. Take it from the context or snapshot that is to be asked about it.
#[derive(Clone, Copy)]
pub struct Node {
    pub(super) raw: NodeRef,
    pub(super) epoch: Epoch,
    pub(super) kind: SyntaxKind,
    /// What stands for `raw` in comparisons, if that is a shape with chunks; see [`super::fingerprint`].
    pub(super) fingerprint: Option<std::num::NonZeroU64>,
}

impl Node {
    /// Its kind, which never changes.
    pub fn kind(self) -> SyntaxKind {
        self.kind
    }

    fn identity(&self) -> impl Eq + Hash {
        (self.epoch, self.kind, self.fingerprint.ok_or(self.raw))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

/// [`holds_node`] knows these by their addresses, so no string is taken for one.
static NAMES: [[u8; 7]; 2] = [*b"Node   ", *b"Subtree"];

fn name(space: Space) -> &'static str {
    str::from_utf8(&NAMES[usize::from(space == Space::Shape)]).unwrap_or_default().trim_end()
}

impl Debug for Node {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(name(self.raw.space()))?;
        write!(out, " #{} of kind {}", self.raw.index(), self.kind.0)
    }
}

/// Whether a value has a node of this space near its start. `Debug` is the only way into a value of any type.
/// The search is bounded, because a value may share parts as large as the document.
pub(super) fn holds_node(value: &dyn Debug, space: Space) -> bool {
    const MOST_WRITES: usize = 2000;

    struct Search {
        name: &'static str,
        is_found: bool,
        writes: usize,
    }

    impl Write for Search {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.is_found |= std::ptr::eq(text, self.name);
            self.writes += 1;
            if self.is_found || self.writes > MOST_WRITES { Err(fmt::Error) } else { Ok(()) }
        }
    }

    let mut search = Search { name: name(space), is_found: false, writes: 0 };
    _ = write!(search, "{value:?}");
    search.is_found
}

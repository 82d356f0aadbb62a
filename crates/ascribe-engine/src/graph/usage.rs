//! How large the graph is, and how much of it is still of use.

use super::{Edge, Graph, Instance};
use crate::Key;
use crate::forest::NONE;
use ascribe_value::{NodeRef, Space};

const INSTANCE_SIZE: usize = 4;
const EDGES_PER_NODE: usize = 4;

impl Graph {
    /// About its memory, in units of one node.
    pub(crate) fn size(&self) -> usize {
        self.instances.len() * INSTANCE_SIZE + self.signals.len() + self.edges.len() / EDGES_PER_NODE
    }

    /// The size of what is still of use, and within that of the instances of shapes that have arguments.
    pub(crate) fn count_live(
        &self,
        exists: impl Fn(NodeRef) -> bool,
        is_watched: impl Fn(u32) -> bool,
    ) -> (usize, usize) {
        let (mut live, mut applied, mut pending) = (0, 0, Vec::new());
        let mut is_live = vec![false; self.tracked.len()];
        for Instance { key, tracked, .. } in self.instances.iter().filter(|it| exists(it.key.subject)) {
            let is_applied = !key.arguments.is_none();
            if *tracked == NONE {
                live += INSTANCE_SIZE;
                applied += usize::from(is_applied) * INSTANCE_SIZE;
            } else if is_watched(key.rule) || (!is_applied && self.stands_alone(key, *tracked)) {
                is_live[*tracked as usize] = true;
                pending.push(*tracked);
            }
        }
        // Any other instance lives while a live one reads it.
        let mut reads = Vec::new();
        for read in (0..self.tracked.len() as u32).filter(|&it| !is_live[it as usize]) {
            reads.extend(self.readers(read).map(|reader| (reader, read)));
        }
        reads.sort_unstable();
        while let Some(reader) = pending.pop() {
            live += INSTANCE_SIZE;
            let own =
                reads[reads.partition_point(|it| it.0 < reader)..].iter().take_while(|it| it.0 == reader);
            pending
                .extend(own.map(|it| it.1).filter(|&it| !std::mem::replace(&mut is_live[it as usize], true)));
        }
        let is_valid = |edge: &&Edge| {
            is_live[edge.reader as usize] && self.tracked[edge.reader as usize].runs == edge.run
        };
        let signals = self.signals.iter().filter(|it| self.list(it.readers).any(|edge| is_valid(&edge)));
        (live + signals.count() + self.edges.iter().filter(is_valid).count() / EDGES_PER_NODE, applied)
    }

    /// Whether a question may ask for the instance itself. Nothing tells when a derived node is gone.
    fn stands_alone(&self, key: &Key, tracked: u32) -> bool {
        key.subject.space() == Space::Source || self.tracked[tracked as usize].readers == NONE
    }

    fn readers(&self, tracked: u32) -> impl Iterator<Item = u32> {
        self.edges_to(tracked)
            .filter(|edge| self.tracked[edge.reader as usize].runs == edge.run)
            .map(|edge| edge.reader)
    }
}

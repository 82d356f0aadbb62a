//! Decides when so much is garbage that the engine had better start afresh. Salsa frees nothing.
//!
//! Sizes are in units of about one node's memory.

use crate::Forest;
use crate::graph::Graph;
use crate::shapes::TOKEN;
use ascribe_value::{NodeRef, Space};

/// Less garbage than this is not worth a rebuild.
const LEAST_GARBAGE: usize = 40_000;

const NODE_BYTES: usize = 48;

#[derive(Default)]
pub(crate) struct Census {
    /// The [`pressure`] at which to count again. Counting is linear, so it waits for a share of growth.
    due: usize,
    /// The instances of shapes that had arguments at the first count.
    first_applied: Option<usize>,
}

fn size(forest: &Forest, graph: &Graph) -> usize {
    let bytes = forest.shapes.text_bytes + 4 * (forest.parts.len() + forest.shapes.pieces.len());
    forest.nodes.len() + forest.shapes.len() + graph.size() + bytes / NODE_BYTES
}

/// Grows with all that may be garbage: what is added, and what dies with a node.
fn pressure(forest: &Forest, graph: &Graph) -> usize {
    size(forest, graph) + 3 * (forest.nodes.len() - forest.live_nodes)
}

impl Census {
    pub(crate) fn wants_rebuild(
        &mut self,
        forest: &Forest,
        graph: &Graph,
        is_watched: impl Fn(u32) -> bool,
    ) -> bool {
        if pressure(forest, graph) < self.due.max(LEAST_GARBAGE) {
            return false;
        }
        let _span = tracing::debug_span!("census").entered();
        let (mut shapes, mut tokens) = (vec![false; forest.shapes.len()], vec![false; forest.shapes.len()]);
        let (mut live, mut bytes) = (forest.live_nodes, 0);
        for node in forest.nodes.iter().filter(|node| node.green.is_some()) {
            let pieces = forest.shapes.pieces(node.shape);
            bytes += 4 * pieces.len();
            if std::mem::replace(&mut shapes[node.shape as usize], true) {
                continue;
            }
            (live, bytes) = (live + 1, bytes + 4 * pieces.len());
            for &token in pieces.iter().filter(|&piece| piece & TOKEN != 0) {
                if !std::mem::replace(&mut tokens[(token & !TOKEN) as usize], true) {
                    (live, bytes) = (live + 1, bytes + forest.shapes.token(token).1.len());
                }
            }
        }
        live += bytes / NODE_BYTES;
        let exists = |subject: NodeRef| match subject.space() {
            Space::Source => forest.is_live(subject),
            Space::Shape => shapes[subject.index()],
            Space::Derived => true,
        };
        let (in_use, applied) = graph.count_live(exists, is_watched);
        // Nothing records who reads the instances of shapes, so their arguments are trusted only so far.
        let allowed =
            2 * (*self.first_applied.get_or_insert(applied)).max(4 * forest.live_nodes) + LEAST_GARBAGE;
        live += in_use - applied.saturating_sub(allowed);

        let (garbage, tolerated) = (size(forest, graph).saturating_sub(live), LEAST_GARBAGE.max(live / 4));
        self.due = pressure(forest, graph) + tolerated.saturating_sub(garbage).max(tolerated / 4);
        garbage > tolerated
    }
}

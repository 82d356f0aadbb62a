//! Opening, updating and closing documents.

use crate::forest::Document;
use crate::graph::{Aspect, Graph};
use crate::{DocumentId, Forest};
use ascribe_value::NodeRef;
use rowan::GreenNode;
use rustc_hash::FxHashSet;

/// A subtree that the old and the new tree share, at its offsets with leading trivia.
#[derive(Clone, Debug)]
pub struct Kept {
    pub old_offset: u32,
    pub new_offset: u32,
    pub green: GreenNode,
}

/// Sole access to the trees, while no question runs.
pub struct Change<'a> {
    pub(crate) forest: &'a mut Forest,
    pub(crate) graph: &'a mut Graph,
    /// Whether a node or a signal changed, and not just trivia.
    pub(crate) has_effect: bool,
}

impl Change<'_> {
    pub fn forest(&self) -> &Forest {
        self.forest
    }

    pub fn open(&mut self, green: &GreenNode) -> DocumentId {
        let document = DocumentId::next();
        self.plant(document, green);
        document
    }

    fn plant(&mut self, document: DocumentId, green: &GreenNode) {
        let _span = tracing::debug_span!("build_nodes").entered();
        let (before, first) = (self.forest.live_nodes(), self.forest.nodes.len());
        let root = self.forest.plant(green);
        self.graph.reserve(self.forest.live_nodes() - before);
        self.forest.roots.insert(document, root);
        let (planted, numbers) = (self.forest.edits, first..self.forest.nodes.len());
        self.forest.documents.insert(root, Document { id: document, planted, numbers });
        self.take_effect();
    }

    /// Gives a document its new tree. `kept` is in the order of the text, and its subtrees are not
    /// visited. Gives the old nodes that were reparsed or removed; all others have moved as a whole, if at all.
    pub fn update(&mut self, document: DocumentId, green: &GreenNode, kept: &[Kept]) -> FxHashSet<NodeRef> {
        let _span = tracing::debug_span!("reconcile").entered();
        let Some(root) = self.forest.root(document) else { return FxHashSet::default() };
        if self.forest.shape(root).kind != green.kind() {
            self.close(document);
            self.plant(document, green);
            return FxHashSet::default();
        }
        self.forest.documents.entry(root.index() as u32).and_modify(|it| it.numbers = 0..0);
        let mut differences = self.forest.reconcile(root.index() as u32, green, kept);
        // Where nothing reads the text, an edit to a comment has no effect at all.
        let touched = differences.touched.iter().map(|node| (node.index() as u32, Aspect::TEXT));
        differences.aspects.extend(touched.filter(|&(node, aspect)| self.graph.has_signal(node, aspect)));
        for (node, aspect) in differences.aspects {
            self.take_effect();
            self.graph.fire_node(node, aspect);
        }
        differences.touched.into_iter().collect()
    }

    pub fn close(&mut self, document: DocumentId) {
        if let Some(root) = self.forest.roots.remove(&document) {
            self.forest.documents.remove(&root);
            self.forest.kill_tree(root);
            self.graph.make_collection_thorough();
            self.take_effect();
        }
    }

    /// Says that what [`crate::Context::read_named`] reads under this name has changed.
    pub fn fire(&mut self, name: &str) {
        self.take_effect();
        self.graph.fire_name(name);
    }

    /// Whether anything has read this with [`crate::Context::read_named`], and has not run again since.
    pub fn is_read(&self, name: &str) -> bool {
        self.graph.readers_of_name(name).next().is_some()
    }

    fn take_effect(&mut self) {
        if !std::mem::replace(&mut self.has_effect, true) {
            self.graph.start_revision();
        }
    }
}

//! Opening, updating and closing documents.

use crate::database::{Database, SignalInput};
use crate::forest::source;
use crate::graph::Graph;
use crate::{DocumentId, Forest};
use ascribe_value::NodeRef;
use rowan::GreenNode;
use rustc_hash::FxHashSet;
use salsa::{Durability, Setter};

/// A subtree that the old and the new tree share, at its offsets with leading trivia.
#[derive(Clone, Debug)]
pub struct Kept {
    pub old_offset: u32,
    pub new_offset: u32,
    pub green: GreenNode,
}

/// What an update did to a document.
#[derive(Default)]
pub struct Updated {
    /// The nodes whose region is new, changed or gone.
    pub units: Vec<NodeRef>,
    /// The old nodes that were reparsed or removed. All others have moved as a whole, if at all.
    pub touched: FxHashSet<NodeRef>,
}

/// Sole access to the trees, while no question runs.
pub struct Change<'a> {
    pub(crate) database: &'a mut Database,
    pub(crate) forest: &'a mut Forest,
    pub(crate) graph: &'a mut Graph,
    /// Whether a node or a signal changed, and not just trivia.
    pub(crate) has_effect: bool,
    pub(crate) has_opened: bool,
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

    pub(crate) fn plant(&mut self, document: DocumentId, green: &GreenNode) {
        let _span = tracing::debug_span!("build_nodes").entered();
        let root = self.forest.plant(green);
        self.graph.reserve(self.forest.nodes.len() - root as usize);
        self.forest.roots.insert(document, root);
        self.forest.documents.insert(root, document);
        (self.has_effect, self.has_opened) = (true, true);
    }

    /// Gives a document its new tree. `kept` is in the order of the text, and its subtrees are not
    /// visited.
    pub fn update(&mut self, document: DocumentId, green: &GreenNode, kept: &[Kept]) -> Updated {
        let _span = tracing::debug_span!("reconcile").entered();
        let Some(root) = self.forest.root(document) else { return Updated::default() };
        if self.forest.shape(root).kind != green.kind() {
            self.close(document);
            self.plant(document, green);
            return Updated::default();
        }
        let differences = self.forest.reconcile(root.index() as u32, green, kept);
        self.has_effect |= !differences.aspects.is_empty();
        for (node, aspect) in differences.aspects {
            let input = self.graph.fire_node(node, aspect);
            self.set(input);
        }
        Updated { units: differences.units, touched: differences.touched.into_iter().map(source).collect() }
    }

    pub fn close(&mut self, document: DocumentId) {
        if let Some(root) = self.forest.root(document) {
            self.forest.remove(document);
            self.forest.release(root.index() as u32);
            self.has_effect = true;
        }
    }

    /// Says that what [`crate::Context::read_named`] reads under this name has changed.
    pub fn fire(&mut self, name: &str) {
        let input = self.graph.fire_named(name);
        self.has_effect = true;
        self.set(input);
    }

    /// What has changed once is likely to change again, and from now on disturbs only its readers.
    fn set(&mut self, input: Option<SignalInput>) {
        if let Some(input) = input {
            input.set_tick(self.database).with_durability(Durability::LOW).to(());
        }
    }
}

//! A description of an instance by which it is found again once its node is gone.
//!
//! A handle dies with its node: when the reader deletes a name to retype it, when the grammar is loaded
//! again, and when the server restarts. A bookmark says instead "`target` of the `Expr.Use` that starts
//! here". The page holds it, and edits move it. While no such node exists, text typed at the place widens
//! it, so that ` x` is found as well as `x`. See the test `the_picked_value_waits_for_its_node`.

use ascribe::explain::Instance;
use ascribe::{Document, Error, Node, Snapshot};
use serde::{Deserialize, Serialize};

/// How many offsets of a widened place are searched.
const PROBES: usize = 256;

#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Bookmark {
    name: String,
    /// As JSON.
    arguments: Vec<String>,
    /// The production of the node.
    kind: String,
    /// `None` for the workspace's node.
    path: Option<String>,
    /// The first and the last offset at which the node may start, in UTF-16. `None` for a root.
    starts: Option<(usize, usize)>,
    /// How many nodes of the same production start with it, above it.
    nesting: usize,
}

/// A range of the page's text that was replaced by so many code units.
#[derive(Clone, Copy, Deserialize)]
pub(crate) struct Change {
    pub(crate) range: (usize, usize),
    pub(crate) length: usize,
}

impl Bookmark {
    pub(crate) fn of(snapshot: &Snapshot, instance: &Instance) -> Result<Bookmark, Error> {
        let (node, info) = (instance.node(), snapshot.info(instance.node())?);
        let mut bookmark = Bookmark {
            name: instance.name().to_owned(),
            arguments: instance.arguments().iter().filter_map(|it| snapshot.json(it).ok()).collect(),
            kind: info.kind,
            path: None,
            starts: None,
            nesting: 0,
        };
        let Some(document) = info.document else { return Ok(bookmark) };
        bookmark.path = Some(snapshot.path(document)?);
        if node != snapshot.root(document)? {
            let start = snapshot.text(document)?.to_utf16(info.range.start);
            let twins = bookmark.of_its_kind(snapshot, &starting_at(snapshot, document, start));
            bookmark.starts = Some((start, start));
            bookmark.nesting = twins.iter().position(|&it| it == node).unwrap_or(0);
        }
        Ok(bookmark)
    }

    /// Moves it along with a change to the document at `path`.
    pub(crate) fn shift(&mut self, path: &str, Change { range: (start, end), length }: Change) {
        let Some((first, last)) = &mut self.starts else { return };
        if self.path.as_deref() != Some(path) {
            return;
        }
        let behind = |offset: usize| offset.saturating_sub(end).saturating_add(start).saturating_add(length);
        if *first > start {
            *first = if *first < end { start } else { behind(*first) };
        }
        if *last >= start {
            *last = behind(*last);
        }
    }

    /// The instance that it stands for now. `known` is the one that it stood for before.
    ///
    /// It settles on a node of its production at its place. Any other is a stand-in, which leaves it as it is.
    pub(crate) fn find(&mut self, snapshot: &Snapshot, known: Option<&Instance>) -> Option<Instance> {
        let known = known.filter(|it| !matches!(snapshot.instance_value(it), Err(Error::Invalid(_))));
        if let Some(known) = known
            && let Ok(fresh) = Bookmark::of(snapshot, known)
            && self.admits(&fresh)
        {
            *self = fresh;
            return Some(known.clone());
        }
        let places = self.nodes_in_place(snapshot);
        for nodes in &places {
            let twins = self.of_its_kind(snapshot, nodes);
            let twin = twins.get(self.nesting).or(twins.last());
            if let Some(instance) = twin.and_then(|&node| self.instance_at(snapshot, node, known)) {
                *self = Bookmark::of(snapshot, &instance).ok()?;
                return Some(instance);
            }
        }
        let others = places.into_iter().flat_map(|nodes| nodes.into_iter().rev());
        let stand_ins = known.map(Instance::node).into_iter().chain(others);
        let mut whole = stand_ins.filter(|&node| snapshot.info(node).is_ok_and(|it| !it.lost));
        whole.find_map(|node| self.instance_at(snapshot, node, known))
    }

    fn admits(&self, other: &Bookmark) -> bool {
        let is_in_place = match (self.starts, other.starts) {
            (Some((first, last)), Some((start, _))) => (first..=last).contains(&start),
            (own, others) => own == others,
        };
        is_in_place && self.kind == other.kind
    }

    /// For each offset of its place, the nodes that start there.
    fn nodes_in_place(&self, snapshot: &Snapshot) -> Vec<Vec<Node>> {
        let Some(path) = &self.path else { return vec![Vec::from_iter(snapshot.workspace().ok().flatten())] };
        let mut documents = snapshot.documents().unwrap_or_default().into_iter();
        let Some(document) = documents.find(|&it| snapshot.path(it).is_ok_and(|it| it == *path)) else {
            return Vec::new();
        };
        let Some((first, last)) = self.starts else { return vec![Vec::from_iter(snapshot.root(document))] };
        let offsets = (first..last).take(PROBES).chain([last]);
        offsets.map(|offset| starting_at(snapshot, document, offset)).collect()
    }

    fn of_its_kind(&self, snapshot: &Snapshot, nodes: &[Node]) -> Vec<Node> {
        let is_twin = |&node: &Node| snapshot.info(node).is_ok_and(|it| it.kind == self.kind && !it.lost);
        nodes.iter().copied().filter(is_twin).collect()
    }

    fn instance_at(&self, snapshot: &Snapshot, node: Node, known: Option<&Instance>) -> Option<Instance> {
        let mut attributes = snapshot.attributes(node).ok()?.into_iter();
        let Some(attribute) = attributes.find(|it| it.name() == self.name) else {
            return snapshot.lets(node).ok()?.into_iter().find(|it| it.name() == self.name);
        };
        // An argument that holds a node cannot be read back from its JSON.
        let arguments = attribute.parse_arguments(&self.arguments).ok().or(known.map(Instance::arguments))?;
        snapshot.instance(node, &attribute, &arguments).ok()
    }
}

/// The nodes that start at an offset in UTF-16, from the outermost.
fn starting_at(snapshot: &Snapshot, document: Document, offset: usize) -> Vec<Node> {
    let Ok(text) = snapshot.text(document) else { return Vec::new() };
    let byte = text.offset_of_utf16(offset);
    let around = snapshot.nodes_at(document, byte).unwrap_or_default().into_iter();
    let starts_here = |&node: &Node| snapshot.info(node).is_ok_and(|it| it.range.start == byte);
    let mut nodes = Vec::from_iter(around.take_while(starts_here));
    nodes.reverse();
    nodes
}

//! The rows of the tree that are in view. Their number does not grow with the document.
//!
//! The workspace's node counts as the parent of the roots, though they inherit nothing from it. It has a row
//! only once the reader has gone up to it, so that a keystroke lists no documents. See the test
//! `the_workspace_is_above_the_roots`.

use crate::Session;
use crate::derivation::quoted;
use ascribe::{Child, Error, Node, NodeInfo, Role, Snapshot};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::collections::{HashMap, HashSet};

/// How many children of one node are listed at once.
const CHILDREN: usize = 40;
/// How many nodes above the picked one are shown.
const ANCESTORS: usize = 24;
/// Past this many rows, only the way to the picked node is opened.
const ROWS: usize = 600;
/// A subtree of up to so many bytes around the picked node is opened whole.
const SMALL_BYTES: usize = 60;
const TEXT_BYTES: usize = 48;

#[derive(Deserialize)]
pub(crate) struct Question {
    /// The node to pick; failing that the innermost one at `offset`, and failing that the root.
    node: Option<usize>,
    offset: Option<usize>,
    /// The nodes that are open. Without it, those around the picked node are.
    open: Option<HashSet<usize>>,
    /// For a node with many children, the first to list.
    #[serde(default)]
    firsts: Vec<(usize, usize)>,
}

struct Walk<'a> {
    session: &'a mut Session,
    snapshot: &'a Snapshot,
    question: &'a Question,
    picked: Node,
    /// For each node above the picked one, its child on the way there.
    way: HashMap<Node, Node>,
    rows: Vec<Json>,
}

impl Session {
    pub(crate) fn tree(&mut self, snapshot: &Snapshot, question: &Question) -> Result<Json, Error> {
        let named = question.node.and_then(|it| self.nodes.get(it)).filter(|&it| snapshot.info(it).is_ok());
        let picked = match (named, question.offset) {
            (Some(node), _) => node,
            (None, Some(offset)) => {
                let offset = snapshot.text(self.document)?.offset_of_utf16(offset);
                snapshot.nodes_at(self.document, offset)?[0]
            }
            (None, None) => snapshot.root(self.document)?,
        };
        let (mut way, mut top) = (HashMap::new(), picked);
        let workspace = snapshot.workspace()?;
        while way.len() < ANCESTORS
            && let Some(parent) = parent(snapshot, top)?
        {
            let is_open = question.open.as_ref().is_some_and(|it| it.contains(&self.nodes.number(&parent)));
            if Some(parent) == workspace && !is_open {
                break;
            }
            way.insert(parent, std::mem::replace(&mut top, parent));
        }
        let above = parent(snapshot, top)?.map(|node| self.nodes.number(&node));
        let mut walk = Walk { session: self, snapshot, question, picked, way, rows: Vec::new() };
        walk.node(top, "", 0, false, false)?;
        let rows = walk.rows;
        Ok(json!({"picked": self.nodes.number(&picked), "above": above, "rows": rows}))
    }
}

/// The node that lists this one among its children.
fn parent(snapshot: &Snapshot, node: Node) -> Result<Option<Node>, Error> {
    if let Some(parent) = snapshot.parent(node)? {
        return Ok(Some(parent));
    }
    let Some(document) = snapshot.info(node)?.document else { return Ok(None) };
    let is_listed = snapshot.root(document)? == node && snapshot.role(document)? != Role::Library;
    if is_listed { snapshot.workspace() } else { Ok(None) }
}

impl Walk<'_> {
    fn node(
        &mut self,
        node: Node,
        label: &str,
        depth: usize,
        in_small: bool,
        is_built: bool,
    ) -> Result<(), Error> {
        let (snapshot, id) = (self.snapshot, self.session.nodes.number(&node));
        let info = snapshot.info(node)?;
        let is_near = node == self.picked || self.way.contains_key(&node);
        let is_workspace = snapshot.workspace()? == Some(node);
        let is_small = is_near && !is_workspace && info.range.len() <= SMALL_BYTES;
        let in_small = !is_built && (in_small || is_small);
        let is_wanted = self.question.open.as_ref().map_or(is_near || in_small, |open| open.contains(&id));
        let is_open = self.way.contains_key(&node) || (is_wanted && (is_near || self.rows.len() < ROWS));
        let mut children = snapshot.children(node)?;
        let in_text = children.len();
        // Attached trees are evaluated only where the reader looks.
        if is_open || in_text == 0 {
            children.extend(snapshot.computed_children(node)?);
        }
        // A node that is only a token shows it on its own row.
        let is_leaf = children.len() <= 1 && children.iter().all(|it| it.node.is_none());
        let is_leaf = is_leaf && (is_open || in_text == 0 || snapshot.computed_children(node)?.is_empty());
        let ran = self.session.ran.by_node.get(&node);
        self.rows.push(json!({
            "type": "node",
            "depth": depth,
            "id": id,
            "label": label,
            "kind": info.kind,
            "text": self.start_of(&info)?,
            "range": self.session.range(snapshot, info.document, &info.range)?,
            "open": (!is_leaf).then_some(is_open),
            "lost": info.lost,
            "built": is_built,
            "ran": ran,
        }));
        if is_leaf || !is_open {
            return Ok(());
        }
        let first = self.first_child(node, id, &children);
        let end = children.len().min(first + CHILDREN);
        self.skipped(depth + 1, node, &children[..first], first.saturating_sub(CHILDREN), "earlier");
        for (index, child) in children.iter().enumerate().take(end).skip(first) {
            match child.node {
                Some(root)
                    if is_workspace
                        && snapshot.parent(root)?.is_none()
                        && parent(snapshot, root)? == Some(node) =>
                {
                    let path = snapshot.info(root)?.document.map(|it| snapshot.path(it)).transpose()?;
                    self.node(root, &path.unwrap_or_default(), depth + 1, false, false)?;
                }
                // A tree may refer to a node above it, which stands in its own place.
                Some(inner) if snapshot.parent(inner)? == Some(node) => {
                    self.node(inner, &child.label, depth + 1, in_small, is_built || index >= in_text)?;
                }
                _ => self.leaf(child, depth + 1)?,
            }
        }
        self.skipped(depth + 1, node, &children[end..], end, "later");
        Ok(())
    }

    fn first_child(&self, node: Node, id: usize, children: &[Child]) -> usize {
        let asked = self.question.firsts.iter().find(|it| it.0 == id).map(|it| it.1);
        let on_way =
            self.way.get(&node).and_then(|&next| children.iter().position(|it| it.node == Some(next)));
        // Whole pages, so that picking a neighbour leaves the rows where they are.
        let first = asked.or(on_way).unwrap_or(0).min(children.len().saturating_sub(1));
        first - first % CHILDREN
    }

    /// The row for children that are not listed. Its `ends` are the first and the last node among them.
    fn skipped(&mut self, depth: usize, owner: Node, children: &[Child], first: usize, side: &str) {
        if children.is_empty() {
            return;
        }
        let is_own = |&node: &Node| parent(self.snapshot, node).is_ok_and(|it| it == Some(owner));
        let nodes = || children.iter().filter_map(|it| it.node).filter(is_own);
        let ends = nodes().next().zip(nodes().next_back());
        let numbers = &mut self.session.nodes;
        self.rows.push(json!({
            "type": "more",
            "depth": depth,
            "id": numbers.number(&owner),
            "first": first,
            "text": format!("{} {side}", children.len()),
            "side": side,
            "ends": ends.map(|(first, last)| [numbers.number(&first), numbers.number(&last)]),
        }));
    }

    /// A token, or a reference to a node that stands elsewhere.
    fn leaf(&mut self, child: &Child, depth: usize) -> Result<(), Error> {
        let text = match (child.node, &child.text) {
            (Some(node), _) => format!("→ {}", self.snapshot.info(node)?.kind),
            (None, Some(text)) => quoted(text, TEXT_BYTES),
            (None, None) => "lost".into(),
        };
        let id = child.node.map(|node| self.session.nodes.number(&node));
        self.rows.push(json!({"type": "leaf", "depth": depth, "id": id, "label": child.label, "text": text}));
        Ok(())
    }

    /// The start of a node's text, on one line.
    fn start_of(&self, info: &NodeInfo) -> Result<String, Error> {
        let Some(document) = info.document else { return Ok(String::new()) };
        let end = info.range.end.min(info.range.start + TEXT_BYTES);
        let text = self.snapshot.text(document)?.slice(info.range.start..end);
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        Ok(if end < info.range.end { text + "…" } else { text })
    }
}

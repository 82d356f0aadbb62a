//! The one way in which many nodes contribute to a whole, and an edit replaces some contributions.
//!
//! | Step | What it is | Used by |
//! |---|---|---|
//! | A *region* instance | The entries of one unit's region, with the units below in their places | Diagnostics, sent collections |
//! | A [`Bundle`] | The entries under a unit or chunk, as a tree that shares all that did not change | Those, and indexes |
//! | A [`Table`] | A map from each key to its entries joined, patched by the [difference](difference) of two bundles | Indexes, sent collections |
//! | A [`Joined`] | The sum of some parts, patched when a few are replaced | Tables, gathered collections, `union` |
//!
//! So an edit runs the instances on its way to the root, and readers of a table depend on their key alone.
//! The tests are in `crates/ascribe/tests/ascribe/flat.rs`.

mod bundle;
mod joined;
mod table;

pub(crate) use bundle::{Bundle, Entry, Keys, Origin, difference};
use joined::{Join, Joined};
use table::{Order, Table};

use crate::Evaluator;
use crate::rule::{Aggregate, Rule};
use ascribe_value::{Fault, List, NodeRef, Outcome, Value};

/// Builds the value of a region: in the order of the text, bundles of entries and the units below.
#[derive(Default)]
pub(crate) struct Region {
    pieces: Vec<Value>,
    entries: Vec<Entry>,
}

impl Region {
    /// `anchor` is a node of the text. What its built trees contribute comes after its subtree.
    pub(crate) fn add(&mut self, anchor: NodeRef, is_after: bool, key: Value, value: Value) {
        let last = self.entries.last().map(|it| it.origin);
        let before = last.filter(|it| (it.node, it.is_after) == (anchor, is_after));
        let origin = Origin { node: anchor, is_after, number: before.map_or(0, |it| it.number + 1) };
        self.entries.push(Entry { origin, keys: Keys::One(key), value });
    }

    pub(crate) fn add_unit(&mut self, unit: NodeRef) {
        self.end_bundle();
        self.pieces.push(Value::Node(unit));
    }

    fn end_bundle(&mut self) {
        if !self.entries.is_empty() {
            self.pieces.push(Bundle::of_entries(std::mem::take(&mut self.entries)));
        }
    }

    pub(crate) fn finish(mut self) -> Value {
        self.end_bundle();
        if self.pieces.is_empty() { Value::None } else { Value::list(self.pieces) }
    }
}

impl Evaluator<'_, '_> {
    /// The bundle of a unit, from the regions at and under it.
    pub(crate) fn bundle_of_regions(&mut self, unit: NodeRef, aggregate: Aggregate) -> Outcome {
        let (pieces, mut parts) = (self.region(unit, aggregate)?, Vec::new());
        self.take_share(pieces.iter().filter_map(Value::as_node), Rule::Bundle(aggregate), |this, below| {
            this.add_bundles(below, aggregate, &mut Vec::new()).is_ok()
        });
        for piece in pieces.iter() {
            match *piece {
                Value::Node(below) => self.add_bundles(below, aggregate, &mut parts)?,
                _ => parts.push(piece.clone()),
            }
        }
        Ok(Bundle::of_parts(parts))
    }

    /// Most units have none below them, and need no instance beside their region.
    fn add_bundles(
        &mut self,
        unit: NodeRef,
        aggregate: Aggregate,
        parts: &mut Vec<Value>,
    ) -> Result<(), Fault> {
        let pieces = self.region(unit, aggregate)?;
        if pieces.iter().any(|piece| piece.as_node().is_some()) {
            parts.push(self.fetch(unit, Rule::Bundle(aggregate))?);
        } else {
            parts.extend(pieces.iter().cloned());
        }
        Ok(())
    }

    fn region(&mut self, unit: NodeRef, aggregate: Aggregate) -> Result<List, Fault> {
        Ok(if let Value::List(pieces) = self.fetch(unit, Rule::Region(aggregate))? {
            pieces
        } else {
            List::default()
        })
    }

    /// The running instance's value: the entries of a bundle by key, each key's joined in the order of the text.
    /// An instance must always leave out the same node.
    pub(crate) fn tabulate(&mut self, bundle: Value, left_out: Option<NodeRef>, join: &Join<'_>) -> Outcome {
        if Bundle::is_small(&bundle) || self.context.is_frozen() {
            return Table::map_of(&bundle, left_out, join).map(Value::Map);
        }
        let documents = &self.runtime.documents;
        let mut table = match self.context.take_state::<Table>().filter(|it| it.moves == documents.moves) {
            Some(table) => table.updated(bundle, Order { forest: self.forest, documents }, join)?,
            None => Table::new(bundle, left_out, join)?,
        };
        table.moves = documents.moves;
        let map = table.map.clone();
        self.context.keep_state(Box::new(table));
        Ok(Value::Map(map))
    }

    /// The running instance's value: parts joined. A large set or map is patched, and not made afresh.
    pub(crate) fn rejoin(&mut self, parts: &[Value], join: &Join<'_>) -> Outcome {
        if !Joined::is_worth_keeping(parts) || self.context.is_frozen() {
            return join(parts);
        }
        let joined = match self.context.take_state::<Joined>() {
            Some(mut joined) => joined.replace(parts, join).map(|()| joined)?,
            None => Box::new(Joined::new(parts.iter().cloned().collect(), join)?),
        };
        let value = joined.value.clone();
        self.context.keep_state(joined);
        Ok(value)
    }
}

//! The indexes of child lists.
//!
//! An index is a [table](crate::aggregate) from each key to its items. So a new declaration disturbs only
//! those who looked for its name (`a_new_or_renamed_declaration_disturbs_only_those_who_look_for_its_name`).
//!
//! Where an item's keys are a summary of its subtree, nested lists would each copy the keys of all lists within
//! them. So deep in a tree, an item that has most of its list's keys is left out of the table, and its own set
//! is searched. The index's instance then gives that item.

use crate::Evaluator;
use crate::aggregate::{Bundle, Entry, Keys, Origin};
use crate::rule::{Aggregate, Rule};
use crate::skips::is_stranger;
use ascribe_engine::{Forest, Key};
use ascribe_eval::{ChildList, Host, Part, Site, SiteId};
use ascribe_value::{Fault, List, NodeRef, Outcome, Set, Space, Value};
use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub(super) enum Wanted {
    First,
    Last,
    All,
    /// All, and the items whose key could not be evaluated.
    Candidates,
}

/// Orders two items of one list. All its items are equally deep among its chunks.
fn order(forest: &Forest, mut left: NodeRef, mut right: NodeRef) -> Ordering {
    while let (Some((left_chunk, left_index)), Some((right_chunk, right_index))) =
        (forest.place(left), forest.place(right))
    {
        if left_chunk == right_chunk {
            return left_index.cmp(&right_index);
        }
        (left, right) = (left_chunk, right_chunk);
    }
    Ordering::Equal
}

/// How many of the positions up to `count` pass a test, which none after them passes.
fn leading(count: usize, passes: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = low.midpoint(high);
        if passes(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

/// The items of both lists, in the order of the text.
fn merged(forest: &Forest, items: &List, few: &List) -> List {
    few.iter().filter_map(Value::as_node).fold(items.clone(), |items, new| {
        let is_earlier =
            |at| items.get(at).and_then(Value::as_node).is_some_and(|it| order(forest, it, new).is_lt());
        let at = leading(items.len(), is_earlier);
        items.splice(at..at, &List::from_iter([Value::Node(new)]))
    })
}

/// The items of a key. Most keys have one, and then the row is that item and no list.
fn row<'v>(index: &'v Value, key: &Value) -> &'v Value {
    match index {
        Value::Map(index) if let Some(row) = index.get(key) => row,
        _ => &Value::None,
    }
}

fn listed(row: &Value) -> List {
    match row {
        Value::List(items) => items.clone(),
        _ => List::from_exact(row.as_node().into_iter().map(Value::Node)),
    }
}

fn concatenate(parts: &[Value]) -> Outcome {
    Ok(if let [only] = parts { only.clone() } else { Value::List(List::from_exact(parts.iter().cloned())) })
}

impl<'c> Evaluator<'_, 'c> {
    /// `None` leaves the search to the interpreter.
    pub(super) fn look_up(
        &mut self,
        list: ChildList,
        site: SiteId,
        part: Part<'_>,
        key: &Value,
        wanted: Wanted,
    ) -> Option<Outcome> {
        (list.owner.space() == Space::Source).then(|| self.search_index(list, site, part, key, wanted))
    }

    fn search_index(
        &mut self,
        list: ChildList,
        site: SiteId,
        part: Part<'_>,
        key: &Value,
        wanted: Wanted,
    ) -> Outcome {
        let (forest, mut row) = (self.forest, self.row_of(list.owner, site, key)?);
        if let Wanted::Candidates = wanted {
            let failed = self.row_of(list.owner, site, &Site::failed_key())?;
            row = Value::List(merged(forest, &listed(&row), &listed(&failed)));
        }
        let (count, item_at) = match &row {
            Value::List(items) => (items.len(), Some(items)),
            _ => (usize::from(!row.is_none()), None),
        };
        let item_at = |at: usize| item_at.map_or(row.as_node(), |items| items.get(at)?.as_node());
        let mut range = 0..count;
        if let Part::Before(item) | Part::After(item) = part
            && count > 0
        {
            let before = |bound, wanted: fn(Ordering) -> bool| {
                leading(count, |at| item_at(at).is_some_and(|it| wanted(order(forest, it, bound))))
            };
            match (part, self.member(list, item)) {
                (_, None) => range = 0..0,
                (Part::Before(_), Some(bound)) => range.end = before(bound, Ordering::is_lt),
                (_, Some(bound)) => range.start = before(bound, Ordering::is_le),
            }
        }
        let at = match wanted {
            Wanted::First => range.next(),
            Wanted::Last => range.next_back(),
            Wanted::All | Wanted::Candidates => {
                let items = if range.len() == count { listed(&row) } else { listed(&row).slice(range) };
                if !self.program.model.is_workspace_production(list.production) {
                    return Ok(Value::List(items));
                }
                let roots = items.iter().filter_map(Value::as_node).map(|it| Value::Node(self.item_node(it)));
                return Ok(Value::list(roots));
            }
        };
        Ok(at.and_then(item_at).map(|it| self.item_node(it)).into())
    }

    fn row_of(&mut self, owner: NodeRef, site: SiteId, key: &Value) -> Outcome {
        let table = Rule::Table(Aggregate::Index(site));
        let index = self.read_key(table.key(owner), key)?;
        let &Value::Node(dominant) = index else { return Ok(row(index, key).clone()) };
        let others = row(self.read_key(table.key_with(owner, &[Value::Node(dominant)]), key)?, key);
        let keys = self.read_key(Rule::Keys(site).key(dominant), key)?;
        if matches!(keys, Value::Set(keys) if keys.contains(key)) {
            return Ok(Value::List(merged(self.forest, &listed(others), &listed(index))));
        }
        Ok(others.clone())
    }

    fn read_key(&mut self, instance: Key, key: &Value) -> Result<&'c Value, Fault> {
        if !is_stranger(key) {
            return self.context.fetch_at(instance, key);
        }
        self.context.borrow(instance).0.inspect(|whole| self.compared(key, whole))
    }

    /// The map from each key of an owner's list to its items but one, or else the item to leave out.
    pub(super) fn index(&mut self, owner: NodeRef, site: SiteId, left_out: Option<NodeRef>) -> Outcome {
        let declared = &self.program.sites[site];
        let list = ChildList { owner, production: declared.production, slot: declared.slot };
        let top = self.top_chunk(list, true).ok_or(Fault::Unknown)?;
        let bundle = self.bundle_of_chunk(top, site)?;
        let dominant = Bundle::dominant(&bundle, self.forest.layout().deep / 4);
        if left_out.is_none() && dominant.is_some() && self.forest.is_deep(owner) {
            return Ok(dominant.into());
        }
        self.tabulate(bundle, left_out, &concatenate)
    }

    /// The instance of an item's keys.
    pub(super) fn keys_of_item(&mut self, item: NodeRef, site: SiteId) -> Outcome {
        self.keys(site, item, false).map(Value::Set)
    }

    pub(super) fn bundle_of_chunk(&mut self, chunk: NodeRef, site: SiteId) -> Outcome {
        let children = self.context.children(chunk);
        if children.clone().next().is_some_and(|first| self.forest.shape(first).is_chunk) {
            let rule = Rule::Bundle(Aggregate::Index(site));
            self.take_share(children.clone(), rule, |this, child| this.fetch(child, rule).is_ok());
            let parts = children.map(|child| self.fetch(child, rule));
            return parts.collect::<Result<_, _>>().map(Bundle::of_parts);
        }
        let is_covered = self.plan.per_subtree.chunks(site) && !self.forest.is_edited(chunk);
        if is_covered {
            self.context.shape(chunk);
        }
        let mut entries = Vec::with_capacity(self.forest.shape(chunk).items as usize);
        for item in children {
            let keys = self.keys(site, item, is_covered)?;
            if !keys.is_empty() {
                let origin = Origin { node: item, is_after: false, number: 0 };
                entries.push(Entry { origin, keys: Keys::Each(keys), value: Value::Node(item) });
            }
        }
        Ok(Bundle::of_entries(entries))
    }

    /// With `is_covered`, the caller depends on the item's shape already. A failure names the item itself.
    fn keys(&mut self, site: SiteId, item: NodeRef, is_covered: bool) -> Result<Set, Fault> {
        let (program, item) = (self.program, self.item_node(item));
        if self.plan.per_subtree.chunks(site) && !self.forest.is_edited(item) {
            let shape = if is_covered { self.forest.shape_ref(item) } else { self.context.shape(item) };
            if let Ok(keys) = program.item_keys(self, site, shape) {
                return Ok(keys);
            }
        }
        program.item_keys(self, site, item)
    }
}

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
use smallvec::SmallVec;

#[derive(Clone, Copy)]
pub(super) enum Wanted {
    First,
    Last,
    All,
    /// All, and the items whose key could not be evaluated.
    Candidates,
}

/// Orders the items of one list.
fn route(forest: &Forest, mut node: NodeRef) -> SmallVec<[usize; 8]> {
    let mut route = SmallVec::new();
    while let Some((chunk, index)) = forest.place(node).filter(|place| forest.shape(place.0).is_chunk) {
        route.push(index);
        node = chunk;
    }
    route.reverse();
    route
}

/// How many items at the start of a list pass a test, which none after them passes.
fn leading(items: &List, passes: impl Fn(NodeRef) -> bool) -> usize {
    let (mut low, mut high) = (0, items.len());
    while low < high {
        let middle = low.midpoint(high);
        if items.get(middle).and_then(Value::as_node).is_some_and(&passes) {
            low = middle + 1
        } else {
            high = middle
        }
    }
    low
}

/// The items of both lists, in the order of the text.
fn merged(forest: &Forest, items: &List, few: &List) -> List {
    few.iter().filter_map(Value::as_node).fold(items.clone(), |items, new| {
        let bound = route(forest, new);
        let at = leading(&items, |it| route(forest, it) < bound);
        items.splice(at..at, &List::from_iter([Value::Node(new)]))
    })
}

fn row(index: &Value, key: &Value) -> List {
    match index {
        Value::Map(index) if let Some(Value::List(items)) = index.get(key) => items.clone(),
        _ => List::default(),
    }
}

fn concatenate(parts: &[Value]) -> Outcome {
    Ok(if let [only] = parts { only.clone() } else { Value::list(parts.iter().flat_map(crate::items)) })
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
        let mut items = self.items_with(list.owner, site, key)?;
        if let Wanted::Candidates = wanted {
            items = merged(self.forest, &items, &self.items_with(list.owner, site, &Site::failed_key())?);
        }
        let forest = self.forest;
        let mut range = 0..items.len();
        if let Part::Before(item) | Part::After(item) = part
            && !items.is_empty()
        {
            match (part, self.member(list, item).map(|item| route(forest, item))) {
                (_, None) => range = 0..0,
                (Part::Before(_), Some(bound)) => range.end = leading(&items, |it| route(forest, it) < bound),
                (_, Some(bound)) => range.start = leading(&items, |it| route(forest, it) <= bound),
            }
        }
        let at = match wanted {
            Wanted::First => range.next(),
            Wanted::Last => range.next_back(),
            Wanted::All | Wanted::Candidates if range.len() == items.len() => return Ok(Value::List(items)),
            Wanted::All | Wanted::Candidates => return Ok(Value::List(items.slice(range))),
        };
        Ok(at.and_then(|at| items.get(at)).cloned().unwrap_or_default())
    }

    fn items_with(&mut self, owner: NodeRef, site: SiteId, key: &Value) -> Result<List, Fault> {
        let table = Rule::Table(Aggregate::Index(site));
        let index = self.read_key(table.key(owner), key)?;
        let &Value::Node(dominant) = index else { return Ok(row(index, key)) };
        let others = row(self.read_key(table.key_with(owner, &[Value::Node(dominant)]), key)?, key);
        let keys = self.read_key(Rule::Keys(site).key(dominant), key)?;
        if matches!(keys, Value::Set(keys) if keys.contains(key)) {
            return Ok(merged(self.forest, &others, &List::from_iter([Value::Node(dominant)])));
        }
        Ok(others)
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
        let is_covered = self.plan.per_subtree.site(site) && !self.forest.is_edited(chunk);
        if is_covered {
            self.context.shape(chunk);
        }
        let mut entries = Vec::new();
        for item in children {
            let keys = self.keys(site, item, is_covered)?;
            if !keys.is_empty() {
                let origin = Origin { node: item, is_after: false, number: 0 };
                entries.push(Entry {
                    origin,
                    keys: Keys::Each(keys),
                    value: Value::list([Value::Node(item)]),
                });
            }
        }
        Ok(Bundle::of_entries(entries))
    }

    /// With `is_covered`, the caller depends on the item's shape already. A failure names the item itself.
    fn keys(&mut self, site: SiteId, item: NodeRef, is_covered: bool) -> Result<Set, Fault> {
        let program = self.program;
        if self.plan.per_subtree.site(site) && !self.forest.is_edited(item) {
            let shape = if is_covered { self.forest.shape_ref(item) } else { self.context.shape(item) };
            if let Ok(keys) = program.item_keys(self, site, shape) {
                return Ok(keys);
            }
        }
        program.item_keys(self, site, item)
    }
}

//! The indexes of child lists.
//!
//! A list of one chunk is searched. The index of a longer one is altered in place by its query, which compares only the chunks that changed and says
//! under which keys it now differs. So a new declaration disturbs only those who looked for its name.

use super::Evaluator;
use super::rule::Rule;
use ascribe_engine::Forest;
use ascribe_eval::{ChildList, Part, SiteId};
use ascribe_value::{Fault, NodeRef, Outcome, Set, Space, Value};
use parking_lot::{Mutex, RwLock};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::sync::Arc;

/// By the owner of the list and the site.
pub(super) type Indexes = Mutex<FxHashMap<(NodeRef, SiteId), Arc<RwLock<Index>>>>;

#[derive(Default)]
pub(super) struct Index {
    top: Option<NodeRef>,
    /// The chunks and items, as they were when last seen.
    seen: FxHashMap<NodeRef, Seen>,
    /// In the order of the list, which no edit changes for the items that stay.
    by_key: FxHashMap<Value, SmallVec<[NodeRef; 4]>>,
    version: i64,
}

struct Seen {
    changed_at: u32,
    content: Content,
}

enum Content {
    Chunk(Box<[NodeRef]>),
    Item(Set),
}

#[derive(Clone, Copy)]
pub(super) enum Wanted {
    First,
    Last,
    All,
}

impl Wanted {
    fn pick(self, mut items: impl DoubleEndedIterator<Item = NodeRef>) -> Value {
        match self {
            Wanted::First => items.next().into(),
            Wanted::Last => items.next_back().into(),
            Wanted::All => Value::list(items.map(Value::Node)),
        }
    }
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

impl Evaluator<'_, '_> {
    fn index(&self, owner: NodeRef, site: SiteId) -> Arc<RwLock<Index>> {
        self.runtime.indexes.lock().entry((owner, site)).or_default().clone()
    }

    /// `None` leaves the search of a short list to the interpreter.
    pub(super) fn look_up(
        &mut self,
        list: ChildList,
        top: NodeRef,
        site: SiteId,
        part: Part<'_>,
        key: &Value,
        wanted: Wanted,
    ) -> Option<Outcome> {
        let forest = self.forest;
        let is_one_chunk = forest.children(top).next().is_none_or(|first| !forest.shape(first).is_chunk);
        match (list.owner.space(), is_one_chunk) {
            (Space::Source, false) => Some(self.search_index(list, site, part, key, wanted)),
            (Space::Source, true) if self.plan.per_subtree.site(site) => {
                let chunk = self.top_chunk(list, true)?;
                Some(self.search_chunk(chunk, site, part, key, wanted))
            }
            _ => None,
        }
    }

    fn search_chunk(
        &mut self,
        chunk: NodeRef,
        site: SiteId,
        part: Part<'_>,
        key: &Value,
        wanted: Wanted,
    ) -> Outcome {
        let items: SmallVec<[NodeRef; 16]> = self.context.children(chunk).collect();
        let Value::List(keys) = self.context.fetch_at(Rule::Keys(site).key(chunk), key)? else {
            return Err(Fault::Unknown);
        };
        let position = |item: &Value| items.iter().position(|&it| item.as_node() == Some(it));
        let range = match part {
            Part::Whole => 0..items.len(),
            Part::Before(item) => 0..position(item).unwrap_or(0),
            Part::After(item) => position(item).map_or(0..0, |at| at + 1..items.len()),
        };
        let has_key = |&at: &usize| matches!(keys.get(at), Some(Value::Set(keys)) if keys.contains(key));
        Ok(wanted.pick(range.filter(has_key).map(|at| items[at])))
    }

    pub(super) fn short_keys(&mut self, chunk: NodeRef, site: SiteId) -> Outcome {
        self.context.shape(chunk);
        let keys = self.forest.children(chunk).map(|item| self.keys(site, item, true).map(Value::Set));
        keys.collect::<Result<_, _>>().map(Value::List)
    }

    /// With `is_shared`, the caller depends on the item's shape. A failure names the item itself.
    fn keys(&mut self, site: SiteId, item: NodeRef, is_shared: bool) -> Result<Set, Fault> {
        let program = self.program;
        let on_shape = is_shared.then(|| program.item_keys(self, site, self.forest.shape_ref(item)).ok());
        on_shape.flatten().map_or_else(|| program.item_keys(self, site, item), Ok)
    }

    fn search_index(
        &mut self,
        list: ChildList,
        site: SiteId,
        part: Part<'_>,
        key: &Value,
        wanted: Wanted,
    ) -> Outcome {
        self.context.fetch_at(Rule::Index(site).key(list.owner), key)?;
        let forest = self.forest;
        let bound = match part {
            Part::Whole => None,
            Part::Before(item) | Part::After(item) => match self.member(list, item) {
                Some(item) => Some(route(forest, item)),
                None => return Ok(Value::None),
            },
        };
        let index = self.index(list.owner, site);
        let index = index.read();
        let items = index.by_key.get(key).map_or(&[][..], |items| items);
        let items = match (part, bound) {
            (Part::Before(_), Some(bound)) => {
                &items[..items.partition_point(|&it| route(forest, it) < bound)]
            }
            (_, Some(bound)) => &items[items.partition_point(|&it| route(forest, it) <= bound)..],
            _ => items,
        };
        Ok(wanted.pick(items.iter().copied()))
    }

    /// Evaluates first and alters the index last, so that a fault or a cancellation leaves it whole.
    pub(super) fn update_index(&mut self, owner: NodeRef, site: SiteId) -> Outcome {
        let declared = &self.program.sites[site];
        let list = ChildList { owner, production: declared.production, slot: declared.slot };
        let top = self.top_chunk(list, true).ok_or(Fault::Unknown)?;
        let is_shared = self.plan.per_subtree.site(site);
        if is_shared {
            self.context.shape(top);
        }
        let index = self.index(owner, site);
        let (mut kept, mut fresh, mut pending) = (FxHashSet::default(), Vec::new(), vec![top]);
        while let Some(node) = pending.pop() {
            let changed_at = self.forest.changed_at(node);
            if is_shared && index.read().seen.get(&node).is_some_and(|seen| seen.changed_at == changed_at) {
                kept.insert(node);
                continue;
            }
            let content = if self.forest.shape(node).is_chunk {
                let children = if is_shared {
                    self.forest.children(node).collect()
                } else {
                    self.context.children(node).collect::<Box<[_]>>()
                };
                pending.extend(children.iter().rev());
                Content::Chunk(children)
            } else {
                Content::Item(self.keys(site, node, is_shared)?)
            };
            fresh.push((node, Seen { changed_at, content }));
        }
        let mut index = index.write();
        let changed = index.replace(self.forest, top, &kept, fresh);
        index.version += i64::from(!changed.is_empty());
        self.context.announce_keys(changed);
        Ok(Value::Int(index.version))
    }
}

impl Index {
    /// Replaces all but the `kept` subtrees with the `fresh` nodes, which are in order. Gives the keys that changed.
    fn replace(
        &mut self,
        forest: &Forest,
        top: NodeRef,
        kept: &FxHashSet<NodeRef>,
        fresh: Vec<(NodeRef, Seen)>,
    ) -> Vec<Value> {
        let mut old_items = FxHashMap::default();
        let mut pending = Vec::from_iter(self.top.replace(top));
        while let Some(node) = pending.pop() {
            match (!kept.contains(&node)).then(|| self.seen.remove(&node)).flatten().map(|seen| seen.content)
            {
                Some(Content::Chunk(children)) => pending.extend(children),
                Some(Content::Item(keys)) => _ = old_items.insert(node, keys),
                None => {}
            }
        }
        // For each key that changes, the items that lose it and those that gain it.
        let mut changes = FxHashMap::<Value, (FxHashSet<NodeRef>, SmallVec<[NodeRef; 4]>)>::default();
        for (node, seen) in fresh {
            if let Content::Item(keys) = &seen.content {
                let old = old_items.remove(&node).unwrap_or_default();
                for key in if old == *keys { Vec::new() } else { old.changed_keys(keys) } {
                    let is_lost = old.contains(&key);
                    let (lost, gained) = changes.entry(key).or_default();
                    if is_lost { _ = lost.insert(node) } else { gained.push(node) }
                }
            }
            self.seen.insert(node, seen);
        }
        for (node, keys) in old_items {
            keys.keys().for_each(|key| _ = changes.entry(key.clone()).or_default().0.insert(node));
        }
        let apply = |(key, (lost, gained)): (Value, (FxHashSet<NodeRef>, SmallVec<_>))| {
            let mut items = self.by_key.remove(&key).unwrap_or_default();
            if !lost.is_empty() {
                items.retain(|item| !lost.contains(item));
            }
            if items.is_empty() {
                items = gained;
            } else {
                for item in gained {
                    let place = route(forest, item);
                    items.insert(items.partition_point(|&it| route(forest, it) < place), item);
                }
            }
            self.by_key.extend((!items.is_empty()).then(|| (key.clone(), items)));
            key
        };
        changes.into_iter().map(apply).collect()
    }
}

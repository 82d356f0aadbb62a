//! A child list by key.

use super::{Data, List, Node, Outcome, Set, known};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

type Table<'t, K> = FxHashMap<K, SmallVec<[Node<'t>; 1]>>;

/// The items of a child list by key. If the keys of an item fail, every question gives that fault.
#[derive(Clone, Debug)]
pub struct Index<'t, K>(Arc<(List<Node<'t>>, Outcome<Table<'t, K>>)>);

impl<'t> List<Node<'t>> {
    pub fn index_by<K: Hash + Eq>(&self, mut key: impl FnMut(&Node<'t>) -> Outcome<K>) -> Index<'t, K> {
        self.index(|item| Ok([key(item)?]))
    }

    pub fn index_by_each<K: Hash + Ord + Clone>(
        &self,
        mut keys: impl FnMut(&Node<'t>) -> Outcome<Set<K>>,
    ) -> Index<'t, K> {
        self.index(|item| Ok(keys(item)?.iter().cloned().collect::<Vec<K>>()))
    }

    fn index<K: Hash + Eq, I: IntoIterator<Item = K>>(
        &self,
        mut keys: impl FnMut(&Node<'t>) -> Outcome<I>,
    ) -> Index<'t, K> {
        let mut table = Table::with_capacity_and_hasher(self.size(), Default::default());
        let filled = self.iter().try_for_each(|item| {
            known(|| keys(item))?
                .into_iter()
                .flatten()
                .for_each(|key| table.entry(key).or_default().push(*item));
            Ok(())
        });
        Index(Arc::new((self.clone(), filled.map(|()| table))))
    }
}

impl<'t, K: Hash + Eq> Index<'t, K> {
    #[inline(always)]
    fn items(&self, key: &K) -> Outcome<&[Node<'t>]> {
        Ok(self.0.1.as_ref().map_err(Clone::clone)?.get(key).map_or(&[], |items| items))
    }

    #[inline(always)]
    pub fn first(&self, key: &K) -> Outcome<Option<Node<'t>>> {
        Ok(self.items(key)?.first().copied())
    }

    pub fn last(&self, key: &K) -> Outcome<Option<Node<'t>>> {
        Ok(self.items(key)?.last().copied())
    }

    pub fn all(&self, key: &K) -> Outcome<List<Node<'t>>> {
        Ok(self.items(key)?.iter().copied().collect())
    }

    pub fn before(&self, item: &Node<'t>, key: &K) -> Outcome<Option<Node<'t>>> {
        let items = self.items(key)?;
        let earlier = &items[..items.partition_point(|it| it.place_in_list() < item.place_in_list())];
        Ok(earlier.last().copied().filter(|_| self.0.0.contains(item)))
    }

    pub fn after(&self, item: &Node<'t>, key: &K) -> Outcome<Option<Node<'t>>> {
        let items = self.items(key)?;
        let later = &items[items.partition_point(|it| it.place_in_list() <= item.place_in_list())..];
        Ok(later.first().copied().filter(|_| self.0.0.contains(item)))
    }
}

impl<K> PartialEq for Index<'_, K> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<K> Eq for Index<'_, K> {}

/// An index is never a key; the order is there so that records which hold one can derive theirs.
impl<K> Ord for Index<'_, K> {
    fn cmp(&self, other: &Self) -> Ordering {
        Arc::as_ptr(&self.0).cmp(&Arc::as_ptr(&other.0))
    }
}

impl<K> PartialOrd for Index<'_, K> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<K> Hash for Index<'_, K> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

//! Lists that share their items, so that slicing and appending copy little.

use super::fault::within_elements;
use super::{Data, Fault, Int, Map, Outcome, Set, Str, Writer};
use either::Either;
use imbl::Vector;
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Up to this length, joining two lists copies them.
const FLAT_ITEMS: usize = 64;

/// A list that is cheap to clone.
#[derive(Clone, Default)]
pub struct List<T>(Repr<T>);

#[derive(Clone, Default)]
enum Repr<T> {
    #[default]
    Empty,
    /// The flag marks a child list, in which each node stands once, at the place that it knows.
    Flat(Arc<Vec<T>>, Range<u32>, bool),
    Joined(Arc<Vector<T>>),
    /// That many items of a buffer whose next cell belongs to the first list that pushes onto this one.
    Growing(Arc<[OnceLock<T>]>, usize),
}

#[inline]
fn filled<T>(cell: &OnceLock<T>) -> &T {
    cell.get().expect("the cells of a list are set")
}

impl<T: Clone> List<T> {
    pub fn new() -> List<T> {
        List(Repr::Empty)
    }

    pub fn of<const N: usize>(items: [T; N]) -> List<T> {
        items.into_iter().collect()
    }

    pub(super) fn of_children(items: Vec<T>) -> List<T> {
        let range = 0..items.len() as u32;
        List(Repr::Flat(Arc::new(items), range, true))
    }

    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator {
        match &self.0 {
            Repr::Empty => Either::Left([].iter()),
            Repr::Flat(items, range, _) => {
                Either::Left(items[range.start as usize..range.end as usize].iter())
            }
            Repr::Joined(items) => Either::Right(Either::Left(items.iter())),
            Repr::Growing(cells, count) => Either::Right(Either::Right(cells[..*count].iter().map(filled))),
        }
    }

    #[inline]
    pub(super) fn size(&self) -> usize {
        match &self.0 {
            Repr::Empty => 0,
            Repr::Flat(_, range, _) => range.len(),
            Repr::Joined(items) => items.len(),
            Repr::Growing(_, count) => *count,
        }
    }

    #[inline]
    fn item(&self, index: usize) -> Option<&T> {
        match &self.0 {
            Repr::Empty => None,
            Repr::Flat(items, range, _) => items[range.start as usize..range.end as usize].get(index),
            Repr::Joined(items) => items.get(index),
            Repr::Growing(cells, count) => cells[..*count].get(index).map(filled),
        }
    }

    fn part(&self, part: Range<usize>) -> List<T> {
        List(match &self.0 {
            Repr::Flat(items, range, _) if !part.is_empty() => Repr::Flat(
                items.clone(),
                range.start + part.start as u32..range.start + part.end as u32,
                false,
            ),
            Repr::Joined(items) if !part.is_empty() => {
                Repr::Joined(Arc::new(items.skip(part.start).take(part.len())))
            }
            Repr::Growing(cells, _) if !part.is_empty() => {
                return cells[part].iter().map(filled).cloned().collect();
            }
            _ => Repr::Empty,
        })
    }

    fn vector(&self) -> Vector<T> {
        if let Repr::Joined(items) = &self.0 { (**items).clone() } else { self.iter().cloned().collect() }
    }

    /// `list + [item]`, in constant time for a list that is handed on from one use to the next. The item
    /// must not hold the list, or neither would ever be freed.
    pub fn push(&self, mut item: T) -> Outcome<List<T>> {
        let count = self.size();
        within_elements(count + 1)?;
        match &self.0 {
            Repr::Growing(cells, _) if count < cells.len() => match cells[count].set(item) {
                Ok(()) => return Ok(List(Repr::Growing(cells.clone(), count + 1))),
                Err(refused) if count >= FLAT_ITEMS => return self.plus(&List::of([refused])),
                Err(refused) => item = refused,
            },
            Repr::Joined(_) => return self.plus(&List::of([item])),
            _ => {}
        }
        let items = self.iter().cloned().chain([item]).map(OnceLock::from);
        let cells = items.chain(std::iter::repeat_with(OnceLock::new).take(count));
        Ok(List(Repr::Growing(cells.collect(), count + 1)))
    }

    pub fn plus(&self, other: &List<T>) -> Outcome<List<T>> {
        let (left, right) = (self.size(), other.size());
        within_elements(left + right)?;
        if left == 0 || right == 0 {
            return Ok(if left == 0 { other } else { self }.clone());
        }
        if left + right <= FLAT_ITEMS {
            return Ok(self.iter().chain(other.iter()).cloned().collect());
        }
        let mut joined = if left < right { other } else { self }.vector();
        match left.min(right) {
            ..=FLAT_ITEMS if left < right => self.iter().rev().for_each(|it| joined.push_front(it.clone())),
            ..=FLAT_ITEMS => joined.extend(other.iter().cloned()),
            _ if left < right => joined = self.vector() + joined,
            _ => joined.append(other.vector()),
        }
        Ok(List(Repr::Joined(Arc::new(joined))))
    }

    #[inline]
    pub fn len(&self) -> Int {
        Int::count(self.size())
    }

    pub fn is_empty(&self) -> bool {
        self.size() == 0
    }

    pub fn get(&self, index: &Int) -> Option<T> {
        self.item(index.index()?).cloned()
    }

    pub fn at(&self, index: &Int) -> Outcome<T> {
        self.get(index).ok_or_else(|| Fault::failed(format!("the list has no item at {index}")))
    }

    pub fn first(&self) -> Option<T> {
        self.item(0).cloned()
    }

    pub fn last(&self) -> Option<T> {
        self.item(self.size().checked_sub(1)?).cloned()
    }

    pub fn slice(&self, from: &Int, to: &Int) -> List<T> {
        self.part(from.clamped(self.size())..to.clamped(self.size()))
    }

    pub fn reverse(&self) -> List<T> {
        self.iter().rev().cloned().collect()
    }

    pub fn enumerate(&self) -> List<(Int, T)> {
        (0..).map(Int::new).zip(self.iter().cloned()).collect()
    }

    pub fn zip<U: Clone>(&self, other: &List<U>) -> List<(T, U)> {
        self.iter().cloned().zip(other.iter().cloned()).collect()
    }
}

impl<T: Clone + Ord + Data> List<T> {
    #[inline]
    fn place_of(&self, item: &T) -> Option<usize> {
        match &self.0 {
            Repr::Growing(cells, count) => cells[..*count].iter().position(|it| it.get() == Some(item)),
            Repr::Flat(_, _, true) => item.place_in_list().filter(|&at| self.item(at) == Some(item)),
            _ => self.iter().position(|it| it == item),
        }
    }

    pub fn contains(&self, item: &T) -> bool {
        self.place_of(item).is_some()
    }

    pub fn position(&self, item: &T) -> Option<Int> {
        self.place_of(item).map(Int::count)
    }

    pub fn before(&self, item: &T) -> List<T> {
        self.part(0..self.place_of(item).unwrap_or(0))
    }

    pub fn after(&self, item: &T) -> List<T> {
        self.part(self.place_of(item).map_or(0..0, |at| at + 1..self.size()))
    }

    #[inline]
    pub fn previous(&self, item: &T) -> Option<T> {
        self.item(self.place_of(item)?.checked_sub(1)?).cloned()
    }

    #[inline]
    pub fn next(&self, item: &T) -> Option<T> {
        self.item(self.place_of(item)? + 1).cloned()
    }

    pub fn starts_with(&self, start: &List<T>) -> bool {
        self.iter().take(start.size()).eq(start.iter())
    }

    pub fn sort(&self) -> List<T> {
        let mut items: Vec<T> = self.iter().cloned().collect();
        items.sort();
        items.into_iter().collect()
    }

    pub fn unique(&self) -> List<T> {
        let mut seen = BTreeSet::new();
        self.iter().filter(|item| seen.insert(*item)).cloned().collect()
    }

    pub fn to_set(&self) -> Set<T> {
        self.iter().cloned().collect()
    }

    pub fn join(&self, separator: &Str) -> Outcome<Str> {
        let mut writer = Writer::new(false);
        for (index, item) in self.iter().enumerate() {
            writer.put(if index == 0 { "" } else { separator.as_str() });
            item.show(&mut writer);
        }
        writer.finish().map(|text| Str::new(&text))
    }
}

impl<K: Clone + Ord, V: Clone> List<(K, V)> {
    pub fn to_map(&self) -> Map<K, V> {
        self.iter().cloned().collect()
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> List<T> {
        let items: Vec<T> = items.into_iter().collect();
        let range = 0..items.len() as u32;
        List(if items.is_empty() { Repr::Empty } else { Repr::Flat(Arc::new(items), range, false) })
    }
}

impl<T: Clone + PartialEq> PartialEq for List<T> {
    fn eq(&self, other: &List<T>) -> bool {
        self.size() == other.size() && self.iter().eq(other.iter())
    }
}

impl<T: Clone + Eq> Eq for List<T> {}

impl<T: Clone + Ord> Ord for List<T> {
    fn cmp(&self, other: &List<T>) -> Ordering {
        self.iter().cmp(other.iter())
    }
}

impl<T: Clone + Ord> PartialOrd for List<T> {
    fn partial_cmp(&self, other: &List<T>) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Clone + Hash> Hash for List<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.size());
        self.iter().for_each(|item| item.hash(state));
    }
}

impl<T: Clone + std::fmt::Debug> std::fmt::Debug for List<T> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

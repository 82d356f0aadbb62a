//! How a procedure holds and reads attributes: one outcome, one for each item of a list, or a collection.

use super::{Fault, Int, List, Map, Node, Outcome, Set, known};
use std::cell::OnceCell;

/// Reads an attribute, so that `?` passes its fault on.
pub trait Read<T> {
    fn read(&self) -> Outcome<&T>;

    /// The same, where finding the node is part of the equation.
    #[inline(always)]
    fn of(&self, _node: Node<'_>) -> Outcome<&T> {
        self.read()
    }
}

impl<T> Read<T> for Outcome<T> {
    #[inline(always)]
    fn read(&self) -> Outcome<&T> {
        self.as_ref().map_err(Fault::clone)
    }
}

/// One attribute of all the items of a list, filled in as a loop reaches them.
#[derive(Debug)]
pub struct Column<T>(Vec<OnceCell<Outcome<T>>>);

impl<T> Column<T> {
    pub fn new(items: &List<Node<'_>>) -> Column<T> {
        Column(items.iter().map(|_| OnceCell::new()).collect())
    }

    #[inline]
    pub fn set(&self, item: Node<'_>, outcome: Outcome<T>) {
        self.0[item.item()].get_or_init(|| outcome);
    }

    #[inline]
    pub fn at(&self, item: Node<'_>) -> &Outcome<T> {
        self.0[item.item()].get().expect("statements are in the order of their dependencies")
    }

    #[inline]
    pub fn of(&self, item: Node<'_>) -> Outcome<&T> {
        self.at(item).read()
    }
}

/// A type that a `collect` attribute can have.
pub trait Collection: Clone {
    fn empty() -> Self;

    fn joined(self, later: &Self) -> Outcome<Self>;
}

macro_rules! collections {
    ($([$($generics:tt)*] $ty:ty = $empty:expr;)*) => {$(
        impl<$($generics)*> Collection for $ty {
            fn empty() -> Self {
                $empty
            }

            fn joined(self, later: &Self) -> Outcome<Self> {
                self.plus(later)
            }
        }
    )*};
}

collections! {
    [] Int = Int::new(0);
    [T: Clone] List<T> = List::new();
    [T: Clone + Ord] Set<T> = Set::new();
    [K: Clone + Ord, V: Clone] Map<K, V> = Map::new();
}

/// A collection so far. Unknown parts are left out.
#[derive(Debug)]
pub struct Gathered<T>(T);

impl<T: Collection> Gathered<T> {
    pub fn empty() -> Gathered<T> {
        Gathered(T::empty())
    }

    pub fn contribute(&mut self, part: impl FnOnce() -> Outcome<T>) -> Outcome<()> {
        self.take(&part())
    }

    pub fn take(&mut self, part: &Outcome<T>) -> Outcome<()> {
        if let Some(part) = known(|| part.read())? {
            self.0 = std::mem::replace(&mut self.0, T::empty()).joined(part)?;
        }
        Ok(())
    }

    pub fn take_all(&mut self, parts: &Column<T>) -> Outcome<()> {
        parts.0.iter().filter_map(OnceCell::get).try_for_each(|part| self.take(part))
    }

    pub fn finish(self) -> Outcome<T> {
        Ok(self.0)
    }
}

//! The list that a gathered attribute has as its value.
//!
//! It is a rope that follows the tree. After an edit, the new list of a file shares all pieces but one path with the
//! old one, so making it and comparing the two cost what changed.

use ascribe_value::recurse;
use rustc_hash::FxHashSet;
use std::fmt::{self, Debug};
use std::sync::Arc;

/// What some nodes have contributed, in the order of the text: see [`Schema::gather`](super::Schema::gather).
/// A clone shares the items.
pub struct Gathered<T>(Option<Arc<Rope<T>>>);

struct Rope<T> {
    len: usize,
    pieces: Vec<Piece<T>>,
}

enum Piece<T> {
    Item(T),
    Rope(Arc<Rope<T>>),
}

impl<T> Drop for Rope<T> {
    fn drop(&mut self) {
        recurse(|| self.pieces.clear());
    }
}

/// Makes a list from its start to its end.
pub(super) struct Builder<T>(Rope<T>);

impl<T> Builder<T> {
    pub(super) fn new() -> Builder<T> {
        Builder(Rope { len: 0, pieces: Vec::new() })
    }

    pub(super) fn add(&mut self, items: Vec<T>) {
        self.0.len += items.len();
        self.0.pieces.extend(items.into_iter().map(Piece::Item));
    }

    pub(super) fn share(&mut self, list: &Gathered<T>) {
        self.0.len += list.len();
        self.0.pieces.extend(list.0.clone().map(Piece::Rope));
    }

    pub(super) fn finish(self) -> Gathered<T> {
        match &self.0.pieces[..] {
            [] => Gathered(None),
            [Piece::Rope(only)] => Gathered(Some(only.clone())),
            _ => Gathered(Some(Arc::new(self.0))),
        }
    }
}

/// The pieces that are still to come, at each level.
struct Cursor<'a, T>(Vec<std::slice::Iter<'a, Piece<T>>>);

impl<'a, T> Cursor<'a, T> {
    fn next(&mut self) -> Option<&'a Piece<T>> {
        loop {
            if let Some(piece) = self.0.last_mut()?.next() {
                return Some(piece);
            }
            self.0.pop();
        }
    }

    /// The first piece of a rope that `next` has just given.
    fn enter(&mut self, rope: &'a Rope<T>) -> Option<&'a Piece<T>> {
        self.0.push(rope.pieces.iter());
        self.next()
    }
}

impl<T> Gathered<T> {
    /// The number of items.
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |rope| rope.len)
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The items in order.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let mut cursor = self.cursor();
        std::iter::from_fn(move || {
            let mut piece = cursor.next()?;
            loop {
                match piece {
                    Piece::Item(item) => return Some(item),
                    Piece::Rope(rope) => piece = cursor.enter(rope)?,
                }
            }
        })
    }

    fn cursor(&self) -> Cursor<'_, T> {
        Cursor(self.0.iter().map(|rope| rope.pieces.iter()).collect())
    }

    /// The items of either list outside the pieces that the two share, in no order.
    pub(super) fn unshared(lists: [&Gathered<T>; 2]) -> [Vec<&T>; 2] {
        let mut ropes = lists.map(|list| Vec::from_iter(&list.0));
        let mut items = [Vec::new(), Vec::new()];
        // Long ropes are opened first, so that a shared one is met on both sides before either opens it.
        while let Some(longest) = ropes.iter().flatten().map(|rope| rope.len).max() {
            let addresses =
                ropes.each_ref().map(|it| FxHashSet::from_iter(it.iter().copied().map(Arc::as_ptr)));
            for side in 0..2 {
                for rope in std::mem::take(&mut ropes[side]) {
                    if addresses[1 - side].contains(&Arc::as_ptr(rope)) {
                        continue;
                    }
                    if 2 * rope.len <= longest {
                        ropes[side].push(rope);
                        continue;
                    }
                    for piece in &rope.pieces {
                        match piece {
                            Piece::Item(item) => items[side].push(item),
                            Piece::Rope(inner) => ropes[side].push(inner),
                        }
                    }
                }
            }
        }
        items
    }
}

impl<T> Clone for Gathered<T> {
    fn clone(&self) -> Self {
        Gathered(self.0.clone())
    }
}

impl<T> Default for Gathered<T> {
    fn default() -> Self {
        Gathered(None)
    }
}

impl<T: Debug> Debug for Gathered<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // `debug_list` would go through all items after the writer has had enough.
        out.write_str("[")?;
        for (index, item) in self.iter().enumerate() {
            out.write_str(if index == 0 { "" } else { ", " })?;
            item.fmt(out)?;
        }
        out.write_str("]")
    }
}

impl<T: PartialEq> PartialEq for Gathered<T> {
    fn eq(&self, other: &Self) -> bool {
        if self.len() != other.len() {
            return false;
        }
        let (mut ours, mut theirs) = (self.cursor(), other.cursor());
        let mut pair = (ours.next(), theirs.next());
        while let (Some(left), Some(right)) = pair {
            pair = match (left, right) {
                (Piece::Item(left), Piece::Item(right)) if left != right => return false,
                (Piece::Item(_), Piece::Item(_)) => (ours.next(), theirs.next()),
                (Piece::Rope(left), Piece::Rope(right)) if Arc::ptr_eq(left, right) => {
                    (ours.next(), theirs.next())
                }
                (Piece::Rope(left), Piece::Rope(right)) if left.len < right.len => {
                    (pair.0, theirs.enter(right))
                }
                (Piece::Rope(left), _) => (ours.enter(left), pair.1),
                (_, Piece::Rope(right)) => (pair.0, theirs.enter(right)),
            };
        }
        true
    }
}

impl<T: Eq> Eq for Gathered<T> {}

//! Values behind a pointer: the recursive parts of records and enums, and the host's values.

use super::{List, descend};
use ascribe_value::Opaque;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::any::Any;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

/// A field through which a type holds itself. However deep the value, nothing here overflows the stack.
#[derive(Clone)]
pub struct Boxed<T>(Arc<Hashed<T>>);

/// The value is taken out only to drop it.
struct Hashed<T>(u64, Option<T>);

impl<T: Hash> Boxed<T> {
    pub fn new(value: T) -> Boxed<T> {
        Boxed(Arc::new(Hashed(FxBuildHasher.hash_one(&value), Some(value))))
    }
}

impl<T> Drop for Hashed<T> {
    fn drop(&mut self) {
        let value = self.1.take();
        descend(|| drop(value));
    }
}

impl<T> std::ops::Deref for Boxed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.1.as_ref().expect("a value is there until it is dropped")
    }
}

impl<T: PartialEq> PartialEq for Boxed<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.0.0 == other.0.0 && descend(|| **self == **other))
    }
}

impl<T: Eq> Eq for Boxed<T> {}

impl<T: Ord> Ord for Boxed<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) { Ordering::Equal } else { descend(|| (**self).cmp(other)) }
    }
}

impl<T: Ord> PartialOrd for Boxed<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Hash for Boxed<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.0);
    }
}

impl<T: fmt::Debug> fmt::Debug for Boxed<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        descend(|| (**self).fmt(out))
    }
}

/// A value of an `extern type`.
#[derive(Clone, Debug)]
pub struct Extern(pub(super) Arc<dyn Opaque>);

impl Extern {
    pub fn new(value: impl Any + fmt::Debug + PartialEq + Send + Sync) -> Extern {
        Extern(Arc::new(value))
    }

    pub fn downcast<T: Any>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }
}

impl PartialEq for Extern {
    fn eq(&self, other: &Extern) -> bool {
        (*self.0).equals(&*other.0)
    }
}

impl Eq for Extern {}

/// A host value is never a key; the order is there so that records which hold one can derive theirs.
impl Ord for Extern {
    fn cmp(&self, other: &Extern) -> Ordering {
        if self == other {
            Ordering::Equal
        } else {
            Arc::as_ptr(&self.0).addr().cmp(&Arc::as_ptr(&other.0).addr())
        }
    }
}

impl PartialOrd for Extern {
    fn partial_cmp(&self, other: &Extern) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Extern {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// The state of `subvalues()`.
#[derive(Debug)]
pub struct Subvalues<E> {
    seen: FxHashSet<E>,
    in_order: Vec<E>,
}

impl<E: Clone + Hash + Eq> Subvalues<E> {
    /// The values that `walk` visits from `value`, inner ones first.
    pub fn of(value: &E, walk: impl FnOnce(&E, &mut Self)) -> List<E> {
        let mut found = Subvalues { seen: FxHashSet::default(), in_order: Vec::new() };
        walk(value, &mut found);
        found.in_order.into_iter().collect()
    }

    /// Visits the parts of a value and then the value, unless that has been done.
    pub fn visit(&mut self, value: &E, parts: impl FnOnce(&mut Self)) {
        if self.seen.insert(value.clone()) {
            descend(|| parts(self));
            self.in_order.push(value.clone());
        }
    }
}

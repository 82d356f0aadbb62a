//! The dynamic value, with its equality, order and hash.

use crate::hash::mix;
use crate::{Compound, List, Map, Set, Str, number};
use num_bigint::BigInt;
use num_rational::BigRational;
use std::any::Any;
use std::cmp::Ordering;
use std::fmt::Debug;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

/// A value. Its static type is known from the grammar, so it carries only what operations need:
/// an option is `None` or the value itself, and every number has its narrowest form.
#[derive(Debug, Default)]
pub enum Value {
    #[default]
    None,
    Bool(bool),
    Int(i64),
    /// An integer outside `i64`.
    Big(Arc<BigInt>),
    /// A rational that is no integer.
    Rat(Arc<BigRational>),
    Str(Str),
    Node(NodeRef),
    /// A token, as its owner and its number there.
    Token(NodeRef, u32),
    /// A tuple, record, variant or built tree that has fields.
    Compound(Arc<Compound>),
    /// The tag of one that has none. It has no count of references for threads to contend for.
    Bare(u32),
    List(List),
    Set(Set),
    Map(Map),
    /// A child list by key, as the list's owner and the number of the operation that made it.
    Index(NodeRef, u32),
    Opaque(Arc<Box<dyn Opaque>>),
}

const _: () = assert!(size_of::<Value>() == 16);

/// A Rust value that equations pass on without looking inside.
pub trait Opaque: Any + Debug + Send + Sync {
    fn equals(&self, other: &dyn Opaque) -> bool;
}

impl<T: Any + Debug + PartialEq + Send + Sync> Opaque for T {
    fn equals(&self, other: &dyn Opaque) -> bool {
        (other as &dyn Any).downcast_ref::<T>() == Some(self)
    }
}

/// Something that has attributes: a number within a [`Space`].
///
/// The number of a dead node is used again, with the next generation. So a node that an old value
/// still holds never equals a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeRef(u32, u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// A node of a document.
    Source,
    /// A hash-consed subtree, which has no context.
    Shape,
    /// A node that evaluation made.
    Derived,
}

impl NodeRef {
    const BITS: u32 = 30;

    #[inline]
    pub const fn new(space: Space, index: usize) -> NodeRef {
        assert!(index < 1 << Self::BITS, "more than 2^30 nodes");
        NodeRef((space as u32) << Self::BITS | index as u32, 0)
    }

    #[inline]
    pub const fn with_generation(self, generation: u32) -> NodeRef {
        NodeRef(self.0, generation)
    }

    #[inline]
    pub fn generation(self) -> u32 {
        self.1
    }

    #[inline]
    pub fn space(self) -> Space {
        match self.0 >> Self::BITS {
            0 => Space::Source,
            1 => Space::Shape,
            _ => Space::Derived,
        }
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 & ((1 << Self::BITS) - 1)) as usize
    }
}

impl Value {
    pub fn str(text: impl AsRef<str>) -> Value {
        Value::Str(Str::new(text))
    }

    #[inline]
    pub fn count(count: usize) -> Value {
        Value::Int(count as i64)
    }

    pub fn tuple(fields: impl IntoIterator<Item = Value>) -> Value {
        Value::compound(0, fields)
    }

    /// A variant or a tree.
    pub fn compound(tag: usize, fields: impl IntoIterator<Item = Value>) -> Value {
        let compound = Compound::new(tag, fields);
        if compound.fields().is_empty() {
            Value::Bare(tag as u32)
        } else {
            Value::Compound(Arc::new(compound))
        }
    }

    /// A variant of a `shared` enum.
    pub fn shared(tag: usize, fields: impl IntoIterator<Item = Value>) -> Value {
        let mut fields = fields.into_iter().peekable();
        if fields.peek().is_none() {
            Value::Bare(tag as u32)
        } else {
            Value::Compound(Compound::shared(tag, fields))
        }
    }

    pub fn list(items: impl IntoIterator<Item = Value>) -> Value {
        Value::List(items.into_iter().collect())
    }

    pub fn opaque(value: impl Opaque) -> Value {
        Value::Opaque(Arc::new(Box::new(value)))
    }

    pub fn downcast<T: Any>(&self) -> Option<&T> {
        let Value::Opaque(opaque) = self else { return None };
        (&***opaque as &dyn Any).downcast_ref()
    }

    #[inline]
    pub fn is_none(&self) -> bool {
        matches!(self, Value::None)
    }

    #[inline]
    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    #[inline]
    pub fn as_node(&self) -> Option<NodeRef> {
        if let Value::Node(node) = self { Some(*node) } else { None }
    }

    /// The tag of a compound value, with fields or without.
    #[inline]
    pub fn tag(&self) -> Option<usize> {
        match self {
            Value::Compound(compound) => Some(compound.tag()),
            Value::Bare(tag) => Some(*tag as usize),
            _ => None,
        }
    }

    /// The fields of a compound value, and none of any other.
    #[inline]
    pub fn fields(&self) -> &[Value] {
        if let Value::Compound(compound) = self { compound.fields() } else { &[] }
    }

    /// Depends on the whole value. A collection or a compound value keeps its own.
    #[inline]
    pub fn hash_code(&self) -> u64 {
        match self {
            Value::Str(text) => text.hash_code(),
            _ => self.hash_rest(),
        }
    }

    fn hash_rest(&self) -> u64 {
        let of_node = |node: &NodeRef| u64::from(node.0) << 32 | u64::from(node.1);
        let hasher = rustc_hash::FxBuildHasher;
        let (content, more) = match self {
            Value::None | Value::Opaque(_) => (0, 0),
            Value::Bool(value) => (u64::from(*value), 0),
            Value::Int(value) => (*value as u64, 0),
            Value::Big(value) => (hasher.hash_one(value), 0),
            Value::Rat(value) => (hasher.hash_one((value.numer(), value.denom())), 0),
            Value::Str(text) => return text.hash_code(),
            Value::Node(node) => (of_node(node), 0),
            Value::Token(node, number) | Value::Index(node, number) => (of_node(node), *number),
            Value::Compound(compound) => (compound.hash_code().into(), 0),
            Value::Bare(tag) => (u64::from(*tag), 1),
            Value::List(list) => (list.hash_code(), 0),
            Value::Set(set) => (set.hash_code(), 0),
            Value::Map(map) => (map.hash_code(), 0),
        };
        mix(content, u64::from(more) << 8 | u64::from(self.rank()))
    }

    /// Whether it is a set or a map with this key.
    #[inline]
    pub fn has_key(&self, key: &Value) -> bool {
        match self {
            Value::Set(set) => set.contains(key),
            Value::Map(map) => map.contains(key),
            _ => false,
        }
    }

    /// The keys under which two sets or two maps differ.
    pub fn changed_keys(&self, other: &Value) -> Option<Vec<Value>> {
        match (self, other) {
            (Value::Set(old), Value::Set(new)) => Some(old.changed_keys(new)),
            (Value::Map(old), Value::Map(new)) => Some(old.changed_keys(new)),
            _ => None,
        }
    }

    /// Equality, except that two collections must be one in memory, which takes constant time to tell.
    pub fn is_same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::List(a), Value::List(b)) => a.is_same(b),
            (Value::Set(a), Value::Set(b)) => a.is_same(b),
            (Value::Map(a), Value::Map(b)) => a.is_same(b),
            _ => self == other,
        }
    }

    /// Whether every node, token and index within the value belongs to a node that passes the test.
    pub fn all_nodes(&self, test: &mut dyn FnMut(NodeRef) -> bool) -> bool {
        if let Value::Node(node) | Value::Token(node, _) | Value::Index(node, _) = self {
            return test(*node);
        }
        let mut passes = |part: &Value| crate::recurse(|| part.all_nodes(test));
        match self {
            Value::List(list) => list.iter().all(passes),
            Value::Set(set) => set.keys().all(passes),
            Value::Map(map) => map.iter().all(|(key, value)| passes(key) && passes(value)),
            Value::Compound(compound) if compound.holds_nodes() => compound.fields().iter().all(passes),
            _ => true,
        }
    }

    /// For a short string, a number that is ordered as it is.
    #[inline(always)]
    pub(crate) fn string_number(&self) -> Option<u128> {
        if let Value::Str(text) = self { text.number() } else { None }
    }

    fn rank(&self) -> u8 {
        match self {
            Value::None => 0,
            Value::Bool(_) => 1,
            Value::Int(_) | Value::Big(_) | Value::Rat(_) => 2,
            Value::Str(_) => 3,
            Value::Node(_) => 4,
            Value::Token(..) => 5,
            Value::Compound(_) | Value::Bare(_) => 6,
            Value::List(_) => 7,
            Value::Set(_) => 8,
            Value::Map(_) => 9,
            Value::Index(..) => 10,
            Value::Opaque(_) => 11,
        }
    }

    #[inline(never)]
    fn compare_rest(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::Str(a), Value::Str(b)) => a.cmp(b),
            (Value::Bool(a), Value::Bool(b)) => a.cmp(b),
            (Value::Node(a), Value::Node(b)) => a.cmp(b),
            (Value::Token(a, i), Value::Token(b, j)) | (Value::Index(a, i), Value::Index(b, j)) => {
                (a, i).cmp(&(b, j))
            }
            (Value::Compound(a), Value::Compound(b)) => Compound::compare(a, b),
            (Value::Compound(_) | Value::Bare(_), Value::Compound(_) | Value::Bare(_)) => {
                (self.tag(), self.fields().len()).cmp(&(other.tag(), other.fields().len()))
            }
            (Value::List(a), Value::List(b)) => a.iter().cmp(b.iter()),
            (Value::Set(a), Value::Set(b)) => a.keys().cmp(b.keys()),
            (Value::Map(a), Value::Map(b)) => a.iter().cmp(b.iter()),
            _ => number::compare(self, other).unwrap_or_else(|| self.rank().cmp(&other.rank())),
        }
    }
}

/// The common kinds are copied in line.
impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Value {
        match self {
            Value::Str(text) if let Some(short) = text.copy_if_short() => Value::Str(short),
            Value::Node(node) => Value::Node(*node),
            _ => self.clone_rest(),
        }
    }
}

impl Value {
    #[inline(never)]
    fn clone_rest(&self) -> Value {
        match self {
            Value::None => Value::None,
            Value::Bool(value) => Value::Bool(*value),
            Value::Int(value) => Value::Int(*value),
            Value::Big(value) => Value::Big(value.clone()),
            Value::Rat(value) => Value::Rat(value.clone()),
            Value::Str(text) => Value::Str(text.clone()),
            Value::Node(node) => Value::Node(*node),
            Value::Token(owner, number) => Value::Token(*owner, *number),
            Value::Compound(compound) => Value::Compound(compound.clone()),
            Value::Bare(tag) => Value::Bare(*tag),
            Value::List(list) => Value::List(list.clone()),
            Value::Set(set) => Value::Set(set.clone()),
            Value::Map(map) => Value::Map(map.clone()),
            Value::Index(owner, site) => Value::Index(*owner, *site),
            Value::Opaque(opaque) => Value::Opaque(opaque.clone()),
        }
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::None, _) => other.is_none(),
            (Value::Str(a), Value::Str(b)) => a == b,
            (Value::Bare(a), Value::Bare(b)) => a == b,
            _ => self.equals_rest(other),
        }
    }
}

impl Value {
    fn equals_rest(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Big(a), Value::Big(b)) => a == b,
            (Value::Rat(a), Value::Rat(b)) => a.numer() == b.numer() && a.denom() == b.denom(),
            (Value::Node(a), Value::Node(b)) => a == b,
            (Value::Token(a, i), Value::Token(b, j)) | (Value::Index(a, i), Value::Index(b, j)) => {
                (a, i) == (b, j)
            }
            (Value::Compound(a), Value::Compound(b)) => Arc::ptr_eq(a, b) || a == b,
            (Value::List(a), Value::List(b)) => a == b,
            (Value::Set(a), Value::Set(b)) => a == b,
            (Value::Map(a), Value::Map(b)) => a == b,
            (Value::Opaque(a), Value::Opaque(b)) => Arc::ptr_eq(a, b) || (***a).equals(&***b),
            _ => false,
        }
    }
}

impl Eq for Value {}

/// Nodes are ordered by number, which depends on the history of edits: whoever shows the order of
/// a set of nodes sorts it by place first. Opaque values have no order, and are never keys.
impl Ord for Value {
    #[inline(always)]
    fn cmp(&self, other: &Value) -> Ordering {
        if let Some(a) = self.string_number()
            && let Some(b) = other.string_number()
        {
            return a.cmp(&b);
        }
        self.compare_rest(other)
    }
}

impl PartialOrd for Value {
    #[inline]
    fn partial_cmp(&self, other: &Value) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Value {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash_code());
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        Value::Bool(value)
    }
}

impl From<Option<NodeRef>> for Value {
    fn from(node: Option<NodeRef>) -> Value {
        node.map_or(Value::None, Value::Node)
    }
}

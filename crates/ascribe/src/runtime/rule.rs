//! The kinds of query, and how they are numbered for the engine.

use ascribe_engine::Key;
use ascribe_value::{NodeRef, Value};

/// What an instance computes for its subject. A *member* is an index into [`super::Plan::members`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    /// The attribute. For a chunk, the collection of its items.
    Attribute(usize),
    /// The member is an equation that gives one value to a child, or to all items of a list.
    Inherited(usize),
    /// The member is a `let`.
    Local(usize),
    /// The member is a slot: the trees in it, before they are attached.
    Trees(usize),
    /// The nearest node at or above a unit that does not get the attribute as a copy.
    Definer(usize),
    /// The node and slot of a chunk's list.
    Owner,
    /// The number of a chunk's items.
    Count,
    /// The summary of a chunk's items, for a site.
    Summary(usize),
    /// Brings a site's index up to date, and gives a number that changes with it.
    Index(usize),
    /// For a site, the set of keys of each item of a short list.
    Keys(usize),
    /// The production of a module.
    Decompose,
    /// The findings in a unit's region.
    Report,
    /// What a unit's region sends to the attribute, with the units below in their places.
    Sending(usize),
    /// What a document sends to the attribute, by target.
    Sent(usize),
    /// The fixpoint of a group of circular attributes in a scope.
    Solve(usize),
}

impl Rule {
    #[inline]
    pub(super) fn key(self, subject: NodeRef) -> Key {
        self.key_with(subject, &[])
    }

    #[inline]
    pub(super) fn key_with(self, subject: NodeRef, arguments: &[Value]) -> Key {
        let (kind, number) = match self {
            Rule::Attribute(number) => (0, number),
            Rule::Inherited(number) => (1, number),
            Rule::Local(number) => (2, number),
            Rule::Trees(number) => (3, number),
            Rule::Definer(number) => (4, number),
            Rule::Summary(number) => (5, number),
            Rule::Index(number) => (6, number),
            Rule::Sending(number) => (7, number),
            Rule::Sent(number) => (8, number),
            Rule::Solve(number) => (9, number),
            Rule::Owner => (10, 0),
            Rule::Count => (11, 0),
            Rule::Decompose => (12, 0),
            Rule::Keys(number) => (13, number),
            Rule::Report => (14, 0),
        };
        let arguments = match arguments {
            [] => Value::None,
            [only] => only.clone(),
            _ => Value::tuple(arguments),
        };
        Key { subject, rule: (number as u32) << 4 | kind, arguments }
    }

    #[inline]
    pub(super) fn of(rule: u32) -> Rule {
        let number = (rule >> 4) as usize;
        match rule & 15 {
            0 => Rule::Attribute(number),
            1 => Rule::Inherited(number),
            2 => Rule::Local(number),
            3 => Rule::Trees(number),
            4 => Rule::Definer(number),
            5 => Rule::Summary(number),
            6 => Rule::Index(number),
            7 => Rule::Sending(number),
            8 => Rule::Sent(number),
            9 => Rule::Solve(number),
            10 => Rule::Owner,
            11 => Rule::Count,
            12 => Rule::Decompose,
            13 => Rule::Keys(number),
            _ => Rule::Report,
        }
    }
}

/// The arguments of a key, given how many there are.
pub(super) fn arguments(key: &Key, count: usize) -> &[Value] {
    match count {
        0 => &[],
        1 => std::slice::from_ref(&key.arguments),
        _ => key.arguments.fields(),
    }
}

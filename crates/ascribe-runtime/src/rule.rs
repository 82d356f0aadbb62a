//! The kinds of query, and how they are numbered for the engine.

use crate::Language;
use ascribe_engine::Key;
use ascribe_eval::TextQuery;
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
    /// The member is a slot: the trees in it, before they are attached. A tree's arguments are one tuple.
    Trees(usize),
    /// Where a unit's inherited attribute is defined.
    Definer(usize),
    /// The node and slot of a chunk's list.
    Owner,
    /// The number of a chunk's items.
    Count,
    /// The summary of a chunk's items, for a site.
    Summary(usize),
    /// The production of a module.
    Decompose,
    /// What a unit's region contributes, with the units below in their places.
    Region(Aggregate),
    /// All that is contributed under a unit or a chunk.
    Bundle(Aggregate),
    /// That by key, for a root or the owner of a list. Findings have no keys: this is the bundle of a resting document.
    Table(Aggregate),
    /// The fixpoint of one strongly connected component of a group of circular attributes.
    Component(usize),
    /// The fixpoint of such a group in a whole scope.
    Scope(usize),
    /// The instances of such a group under a scope or a unit.
    Cells(usize),
    /// The node of a document that a derived node stands for.
    Place,
    /// Scopes that pass a look-up on; the number is of the attribute and the level. See [`crate::skips`].
    Skip(usize),
    /// For a site, the keys of an item that is left out of its index.
    Keys(usize),
    /// What a chunk's items give to a `for`. The number is twice the member of a check, or that of a contribution and one.
    Loop(usize),
    /// The comments beside a node or a chunk, or its source.
    Text(TextQuery),
}

/// A whole that many nodes contribute to; see [`crate::aggregate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aggregate {
    Findings,
    /// What a document sends to the attribute, by target.
    Sent(usize),
    /// The items of a site's list, by key.
    Index(usize),
}

impl Aggregate {
    fn number(self) -> usize {
        match self {
            Aggregate::Findings => 0,
            Aggregate::Sent(attribute) => attribute << 2 | 1,
            Aggregate::Index(site) => site << 2 | 2,
        }
    }

    fn of(number: usize) -> Aggregate {
        match number & 3 {
            0 => Aggregate::Findings,
            1 => Aggregate::Sent(number >> 2),
            _ => Aggregate::Index(number >> 2),
        }
    }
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
            Rule::Region(aggregate) => (6, aggregate.number()),
            Rule::Bundle(aggregate) => (7, aggregate.number()),
            Rule::Table(aggregate) => (8, aggregate.number()),
            Rule::Scope(number) => (9, number),
            Rule::Owner => (10, 0),
            Rule::Count => (11, 0),
            Rule::Decompose => (12, 0),
            Rule::Component(number) => (13, number),
            Rule::Cells(number) => (14, number),
            Rule::Place => (15, 0),
            Rule::Skip(number) => (16, number),
            Rule::Keys(number) => (17, number),
            Rule::Loop(number) => (18, number),
            Rule::Text(query) => (19, query as usize),
        };
        let arguments = match arguments {
            [] => Value::None,
            [only] => only.clone(),
            _ => Value::tuple(arguments.iter().cloned()),
        };
        Key { subject, rule: (number as u32) << 5 | kind, arguments }
    }

    /// The stratum of what in the grammar the rule evaluates. Checks are above all attributes.
    pub(super) fn stratum(self, language: &Language) -> usize {
        let Language { program, plan, .. } = language;
        let (strata, productions) = (&program.strata, &program.model.productions);
        match self {
            Rule::Attribute(attribute) => strata.attribute(attribute),
            Rule::Inherited(member) => {
                let (production, index) = plan.members[member];
                strata.attribute(productions[production].equations[index].attribute)
            }
            Rule::Local(member) => strata.local(plan.members[member].0, plan.members[member].1),
            Rule::Summary(site) | Rule::Keys(site) => strata.site(site),
            Rule::Region(aggregate) | Rule::Bundle(aggregate) | Rule::Table(aggregate) => match aggregate {
                Aggregate::Findings => strata.top,
                Aggregate::Sent(attribute) => strata.attribute(attribute),
                Aggregate::Index(site) => strata.site(site),
            },
            Rule::Component(group) | Rule::Scope(group) => {
                strata.attribute(program.groups[group].attributes[0])
            }
            Rule::Skip(number) => strata.attribute(number / crate::skips::LEVELS),
            Rule::Loop(number) => {
                language.loop_collection(number).map_or(strata.top, |it| strata.attribute(it))
            }
            Rule::Trees(_) | Rule::Decompose | Rule::Place => 0,
            Rule::Definer(_) | Rule::Owner | Rule::Count | Rule::Cells(_) | Rule::Text(_) => 0,
        }
    }

    #[inline]
    pub(super) fn of(rule: u32) -> Rule {
        let number = (rule >> 5) as usize;
        match rule & 31 {
            0 => Rule::Attribute(number),
            1 => Rule::Inherited(number),
            2 => Rule::Local(number),
            3 => Rule::Trees(number),
            4 => Rule::Definer(number),
            5 => Rule::Summary(number),
            6 => Rule::Region(Aggregate::of(number)),
            7 => Rule::Bundle(Aggregate::of(number)),
            8 => Rule::Table(Aggregate::of(number)),
            9 => Rule::Scope(number),
            10 => Rule::Owner,
            11 => Rule::Count,
            12 => Rule::Decompose,
            13 => Rule::Component(number),
            14 => Rule::Cells(number),
            15 => Rule::Place,
            16 => Rule::Skip(number),
            17 => Rule::Keys(number),
            18 => Rule::Loop(number),
            _ => Rule::Text(TextQuery::ALL[number]),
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

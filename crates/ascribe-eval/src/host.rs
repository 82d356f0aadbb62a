//! What the interpreter asks of whoever holds the trees and memoises the instances.

use ascribe_grammar::model::{AttributeId, LocalId, NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Outcome, Value};
use std::cmp::Ordering;

/// An index into the program's list operations whose closures use nothing but their item.
pub type SiteId = usize;

/// A list among the children of a node.
#[derive(Clone, Copy, Debug)]
pub struct ChildList {
    pub owner: NodeRef,
    pub production: ProductionId,
    pub slot: Slot,
}

/// The items of a child list that an operation covers. The item may be no member of the list.
#[derive(Clone, Copy, Debug)]
pub enum Part<'a> {
    Whole,
    Before(&'a Value),
    After(&'a Value),
}

/// A question about a child list that a host may answer without listing it.
#[derive(Clone, Copy, Debug)]
pub enum ListQuery<'a> {
    Len(Part<'a>),
    /// The first item of the part, or `none`.
    First(Part<'a>),
    Last(Part<'a>),
    Get(usize),
    /// The joined summaries of the part's items.
    Summary(SiteId, Part<'a>),
    /// The first item of the part that has the key, or `none`. If the keys of any item of the whole
    /// list are a fault, the answer is the first such fault.
    FirstKeyed(SiteId, Part<'a>, &'a Value),
    LastKeyed(SiteId, Part<'a>, &'a Value),
    AllKeyed(SiteId, &'a Value),
}

pub trait Host {
    fn attribute(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Outcome;

    fn local(&mut self, node: NodeRef, local: LocalId) -> Outcome;

    /// Unknown for a node that was lost to a syntax error.
    fn production(&mut self, node: NodeRef) -> Result<ProductionId, Fault>;

    fn nonterminal(&mut self, node: NodeRef) -> NonterminalId;

    /// A node, a token, `none` or a list. A computed child is attached when it is first asked for.
    fn child(&mut self, node: NodeRef, production: ProductionId, slot: Slot) -> Outcome;

    /// The node that this one inherits from, and its slot there.
    fn parent(&mut self, node: NodeRef) -> Option<(NodeRef, Slot)>;

    fn root(&mut self, node: NodeRef) -> NodeRef;

    /// Unknown for a token that was lost to a syntax error.
    fn token_text(&mut self, owner: NodeRef, number: u32) -> Outcome;

    /// Orders two nodes or two tokens by their document's path, then by the slots and item numbers
    /// that lead to them from its root.
    fn compare_places(&mut self, left: &Value, right: &Value) -> Ordering;

    /// The root of the document at a path that is already resolved.
    fn document(&mut self, path: &str) -> Option<NodeRef>;

    /// All roots, by path.
    fn documents(&mut self) -> Vec<NodeRef>;

    fn path(&mut self, node: NodeRef) -> ascribe_value::SmolStr;

    /// `None` leaves the interpreter to list the items and work it out.
    fn list(&mut self, _list: ChildList, _query: ListQuery<'_>) -> Option<Outcome> {
        None
    }

    /// An attribute without parameters, a set or a map, of which the reader uses only `key`.
    fn attribute_at_key(&mut self, node: NodeRef, attribute: AttributeId, _key: &Value) -> Outcome {
        self.attribute(node, attribute, &[])
    }
}

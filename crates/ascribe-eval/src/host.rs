//! What the interpreter asks of whoever holds the trees and memoises the instances.

use crate::{Cell, Loop, Solved};
use ascribe_grammar::model::{AttributeId, LocalId, NonterminalId, ProductionId, Slot};
use ascribe_value::{Fault, NodeRef, Outcome, Value};
use std::cmp::Ordering;

/// An index into the program's list operations whose closures use nothing but their item.
pub type SiteId = usize;

/// Names a read that a host has recorded, for [`Host::narrow`].
pub type ReadMark = usize;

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
    /// The items of the part that have the key in an [implied](crate::Site::is_implied) index, or no key.
    Candidates(SiteId, Part<'a>, &'a Value),
}

/// A question about the text of a node that its tokens do not answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextQuery {
    CommentsBefore,
    CommentAfter,
    Source,
}

impl TextQuery {
    pub const ALL: [TextQuery; 3] = [TextQuery::CommentsBefore, TextQuery::CommentAfter, TextQuery::Source];

    /// The answer for a node that has no token in any text.
    pub fn empty_answer(self) -> Value {
        match self {
            TextQuery::CommentsBefore => Value::list([]),
            TextQuery::CommentAfter => Value::None,
            TextQuery::Source => Value::str(""),
        }
    }
}

pub trait Host {
    fn attribute(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Outcome;

    fn local(&mut self, node: NodeRef, local: LocalId) -> Outcome;

    /// Unknown for a node that was lost to a syntax error.
    fn production(&mut self, node: NodeRef) -> Result<ProductionId, Fault>;

    fn nonterminal(&mut self, node: NodeRef) -> NonterminalId;

    /// A node, a token, `none` or a list. A computed child is attached when it is first asked for.
    fn child(&mut self, node: NodeRef, production: ProductionId, slot: Slot) -> Outcome;

    /// The text of a child that is one token.
    fn child_text(&mut self, node: NodeRef, production: ProductionId, slot: Slot) -> Outcome {
        match self.child(node, production, slot)? {
            Value::Token(owner, number) => self.token_text(owner, number),
            _ => Err(crate::operations::mistyped("a token")),
        }
    }

    /// The node that a tree with parameters has for a tuple of arguments.
    fn attach(&mut self, node: NodeRef, production: ProductionId, slot: Slot, arguments: &Value) -> Outcome;

    /// That tuple, for such a node.
    fn arguments_of(&mut self, node: NodeRef) -> Outcome;

    /// The node is not lost. A copy answers for its original, and a built node for the one that built it.
    fn text(&mut self, node: NodeRef, query: TextQuery) -> Outcome;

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

    /// The node whose children are the roots, by path. Unknown for a host without documents.
    fn workspace(&mut self) -> Result<NodeRef, Fault>;

    /// The value that an input has been given.
    fn input(&mut self, _attribute: AttributeId) -> Option<Value> {
        None
    }

    /// For the workspace, its folder with a `/` at the end, or nothing.
    fn path(&mut self, node: NodeRef) -> ascribe_value::Str;

    /// `None` leaves the interpreter to list the items and work it out.
    fn list(&mut self, _list: ChildList, _query: ListQuery<'_>) -> Option<Outcome> {
        None
    }

    /// The joined [results](crate::Program::loop_result) of the items. `None` leaves that to the interpreter.
    fn run_over(&mut self, _list: ChildList, _body: Loop) -> Option<Outcome> {
        None
    }

    /// An attribute that is a set or a map, of which the reader may go on to use only one key.
    fn attribute_marked(
        &mut self,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
    ) -> (Outcome, Option<ReadMark>) {
        (self.attribute(node, attribute, arguments), None)
    }

    /// Whether such an attribute has a key, which is not opaque.
    fn attribute_has(
        &mut self,
        node: NodeRef,
        attribute: AttributeId,
        arguments: &[Value],
        key: &Value,
    ) -> Result<bool, Fault> {
        let (outcome, mark) = self.attribute_marked(node, attribute, arguments);
        let has_key = outcome?.has_key(key);
        mark.inspect(|&mark| self.narrow(mark, key));
        Ok(has_key)
    }

    /// A `let` that is a set or a map, of which the reader may go on to use only one key.
    fn local_marked(&mut self, node: NodeRef, local: LocalId) -> (Outcome, Option<ReadMark>) {
        (self.local(node, local), None)
    }

    /// Says that of a value only this key was used, beside whether it is `none`.
    fn narrow(&mut self, _mark: ReadMark, _key: &Value) {}

    /// Is told what an opaque value has been compared with, or looked for in.
    fn compared(&mut self, _opaque: &Value, _with: &Value) {}

    /// Is told of steps before they are taken, and may give the evaluation up.
    #[inline]
    fn spend(&mut self, _steps: usize) -> Result<(), Fault> {
        Ok(())
    }

    /// Is told when an evaluation is [well on its way](crate::limits::NEAR) to a limit, and may give it up.
    fn approach_limit(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// Whether an operand of `&&`, `||`, `any` or `all` that has this fault counts as false.
    fn forgives(&mut self, _fault: &Fault) -> bool {
        false
    }

    /// Whether [`Host::forgives`] may say yes, so that results must not be kept.
    fn is_forgiving(&self) -> bool {
        false
    }

    /// The solution of a cell of a circular group, if the host has it at hand.
    fn solved(&mut self, _group: usize, _cell: &Cell) -> Option<Solved> {
        None
    }

    /// Is told how many equations a fixpoint evaluated by itself.
    fn count_evaluations(&mut self, _count: usize) {}
}

//! Where nodes and tokens are, in what order, and how values that hold them are shown.

use super::Evaluator;
use super::derived::Link;
use super::rule::Rule;
use ascribe_engine::{DocumentId, Offsets};
use ascribe_eval::Host;
use ascribe_eval::display::{Place, Places};
use ascribe_grammar::model::NodeType;
use ascribe_value::{NodeRef, Space, Value};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::ops::Range;

type Route = SmallVec<[usize; 32]>;

impl Evaluator<'_, '_> {
    pub(super) fn document_of(&self, node: NodeRef) -> Option<DocumentId> {
        let anchor = Some(self.anchor(node)).filter(|anchor| anchor.space() == Space::Source)?;
        let is_roster =
            |document| self.runtime.documents.roster.as_ref().is_some_and(|it| it.document == document);
        self.forest.document_of(anchor).filter(|&it| !is_roster(it))
    }

    /// The document and bytes of a node or token; for a derived one, those of its source.
    pub fn locate(&mut self, place: &Value) -> Option<(DocumentId, Range<usize>)> {
        self.locate_with(place, &mut Offsets::default())
    }

    pub fn locate_with(
        &mut self,
        place: &Value,
        offsets: &mut Offsets,
    ) -> Option<(DocumentId, Range<usize>)> {
        let (node, token) = match self.place_in_text(place) {
            Value::Node(node) => (node, None),
            Value::Token(owner, number) => (owner, Some(number as usize)),
            _ => return None,
        };
        let document = self.document_of(node)?;
        Some(match token {
            Some(index) => (document, self.forest.part_range(node, index, offsets)),
            None => (document, self.forest.range(node, offsets)),
        })
    }

    /// The node or token of a document that a place stands for, or `none`.
    pub(super) fn place_in_text(&mut self, place: &Value) -> Value {
        match *place {
            Value::Node(node) | Value::Token(node, _) if node.space() != Space::Derived => place.clone(),
            Value::Node(node) if self.is_known(node) => self.fetch(node, Rule::Place).unwrap_or_default(),
            Value::Token(node, _) if self.is_known(node) => {
                let parent = self.derived(node).link.map(|link| link.parent);
                self.place_in_text(&parent.into())
            }
            _ => Value::None,
        }
    }

    /// A copy stands for its original, a built node for the node that built it, and a module for its parent.
    pub(super) fn place_of_derived(&mut self, node: NodeRef) -> Value {
        let derived = self.derived(node);
        let is_module = self.program.model.nonterminals[derived.nonterminal].module.is_some();
        let tree = if is_module { None } else { self.content(node).ok() };
        let origin = tree.and_then(|tree| tree.fields().last()?.as_node());
        self.place_in_text(&origin.or(derived.link.map(|link| link.parent)).into())
    }

    /// The nodes around a byte, from the innermost to the start node.
    pub fn nodes_at(&mut self, document: DocumentId, byte: usize) -> Vec<NodeRef> {
        let Some(root) = self.forest.root(document) else { return Vec::new() };
        let mut nodes = self.forest.nodes_at(root, byte);
        nodes.retain(|&node| self.kind(node).nonterminal.is_some());
        nodes.reverse();
        if nodes.is_empty() { vec![self.start_node(document)] } else { nodes }
    }

    pub(super) fn order(&mut self, left: &Value, right: &Value) -> Ordering {
        if let Some(order) = self.order_by_arguments(left, right) {
            return order;
        }
        // The nodes of a document keep their order, so that needs no dependency.
        let is_fixed = |place: &Value| place.as_node().is_some_and(|node| node.space() == Space::Source);
        let is_tracked = !is_fixed(left) || !is_fixed(right);
        let ((left_root, left), (right_root, right)) =
            (self.route(left, is_tracked), self.route(right, is_tracked));
        match left_root.zip(right_root) {
            Some((a, b)) if a != b => (self.path(a), a).cmp(&(self.path(b), b)),
            _ => left.iter().rev().cmp(right.iter().rev()),
        }
    }

    /// The order of two places whose ways part at a tree with parameters.
    fn order_by_arguments(&mut self, left: &Value, right: &Value) -> Option<Ordering> {
        let (left, right) = (self.links(left), self.links(right));
        let (left, right) = std::iter::zip(left.iter().rev(), right.iter().rev()).find(|(a, b)| a != b)?;
        if (left.parent, left.slot) != (right.parent, right.slot) || left.arguments == right.arguments {
            return None;
        }
        Some(ascribe_eval::compare_values(&left.arguments, &right.arguments, &mut |a, b| self.order(a, b)))
    }

    /// Those of the derived nodes from a place upwards.
    fn links(&self, place: &Value) -> Vec<Link> {
        let (Value::Node(node) | Value::Token(node, _)) = *place else { return Vec::new() };
        let link =
            |node: NodeRef| if node.space() == Space::Derived { self.derived(node).link } else { None };
        std::iter::successors(link(node), |it| link(it.parent)).collect()
    }

    /// The root, and the steps from the place up to it.
    fn route(&mut self, place: &Value, is_tracked: bool) -> (Option<NodeRef>, Route) {
        let mut route = Route::new();
        let (Value::Node(mut node) | Value::Token(mut node, _)) = *place else { return (None, route) };
        if let Value::Token(_, number) = place {
            route.push(*number as usize);
        }
        while node.space() == Space::Derived {
            let Some(link) = self.derived(node).link else { return (Some(node), route) };
            // Computed children come after all parts of the text.
            route.extend([link.item, link.slot + (1 << 30)]);
            node = link.parent;
        }
        while let Some((parent, index)) =
            if is_tracked { self.context.place(node) } else { self.forest.place(node) }
        {
            route.push(index);
            node = parent;
        }
        (Some(node), route)
    }

    /// Whether a node that exists has a type.
    pub fn is_of_type(&mut self, node: NodeRef, ty: NodeType) -> bool {
        match ty {
            NodeType::Any => true,
            NodeType::Nonterminal(id) => self.nonterminal(node) == id,
            NodeType::Production(id) => self.production(node) == Ok(id),
        }
    }

    /// Describes and orders the nodes and tokens within values, for showing them.
    pub fn places(&mut self) -> impl Places {
        Describer { evaluator: self, offsets: Offsets::default() }
    }

    pub(super) fn describe(&mut self, place: &Value, offsets: &mut Offsets) -> Place {
        let kind = match *place {
            Value::Node(node) => self.kind_name(node).to_owned(),
            Value::Token(owner, number) => match self.token_text(owner, number) {
                Ok(Value::Str(text)) => text.to_string(),
                _ => String::new(),
            },
            _ => String::new(),
        };
        let documents = &self.runtime.documents;
        let found =
            self.locate_with(place, offsets).and_then(|(it, range)| Some((documents.get(it).ok()?, range)));
        let Some((open, range)) = found else {
            return Place { kind, line: 1, column: 1, ..Place::default() };
        };
        let at = open.text().position(range.start);
        Place { kind, path: open.path.to_string(), range, line: at.line, column: at.column }
    }
}

struct Describer<'l, 'a, 'c> {
    evaluator: &'l mut Evaluator<'a, 'c>,
    offsets: Offsets,
}

impl Places for Describer<'_, '_, '_> {
    fn describe(&mut self, place: &Value) -> Place {
        self.evaluator.describe(place, &mut self.offsets)
    }

    fn compare(&mut self, left: &Value, right: &Value) -> Ordering {
        self.evaluator.order(left, right)
    }
}

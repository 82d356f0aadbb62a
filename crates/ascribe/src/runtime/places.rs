//! Where nodes and tokens are, in what order, and how values that hold them are shown.

use super::Evaluator;
use crate::{Error, Text};
use ascribe_engine::{DocumentId, Offsets};
use ascribe_eval::Host;
use ascribe_eval::display::{self, Place, Places};
use ascribe_grammar::model::{NodeType, Type};
use ascribe_value::{NodeRef, Space, Value};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::ops::Range;

type Route = SmallVec<[usize; 32]>;

impl Evaluator<'_, '_> {
    pub(super) fn document_of(&self, node: NodeRef) -> Option<DocumentId> {
        let anchor = Some(self.anchor(node)).filter(|anchor| anchor.space() == Space::Source)?;
        self.forest.document_of(anchor)
    }

    /// The document and bytes of a node or token; for a derived one, those of its source.
    pub(crate) fn locate(&mut self, place: &Value) -> Option<(DocumentId, Range<usize>)> {
        self.locate_with(place, &mut Offsets::default())
    }

    pub(crate) fn locate_with(
        &mut self,
        place: &Value,
        offsets: &mut Offsets,
    ) -> Option<(DocumentId, Range<usize>)> {
        let (mut node, mut token) = match *place {
            Value::Node(node) => (node, None),
            Value::Token(owner, number) => (owner, Some(number as usize)),
            _ => return None,
        };
        while node.space() == Space::Derived {
            let derived = self.derived(node);
            let parent = derived.link?.parent;
            let is_tree = token.take().is_none()
                && self.program.model.nonterminals[derived.nonterminal].module.is_none();
            let origin = if is_tree { self.content(node).ok() } else { None };
            node = origin.and_then(|tree| tree.fields().last()?.as_node()).unwrap_or(parent);
        }
        let document = self.document_of(node).filter(|_| self.forest.is_live(node))?;
        Some(match token {
            Some(index) => (document, self.forest.part_range(node, index, offsets)),
            None => (document, self.forest.range(node, offsets)),
        })
    }

    /// The nodes around a byte, from the innermost to the start node.
    pub(crate) fn nodes_at(&mut self, document: DocumentId, byte: usize) -> Vec<NodeRef> {
        let Some(root) = self.forest.root(document) else { return Vec::new() };
        let mut nodes = self.forest.nodes_at(root, byte);
        nodes.retain(|&node| self.kind(node).nonterminal.is_some());
        nodes.reverse();
        if nodes.is_empty() { vec![self.start_node(document)] } else { nodes }
    }

    pub(super) fn order(&mut self, left: &Value, right: &Value) -> Ordering {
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

    /// Whether a value from outside has a type, and its nodes exist.
    pub(crate) fn conforms(&mut self, raw: &Value, ty: &Type) -> bool {
        crate::value::conforms(&self.program.model, raw, ty, &mut |raw, ty| match (raw, ty) {
            (&Value::Node(node), Type::Node(ty)) => {
                self.exists(node)
                    && match *ty {
                        NodeType::Any => true,
                        NodeType::Nonterminal(id) => self.nonterminal(node) == id,
                        NodeType::Production(id) => self.production(node) == Ok(id),
                    }
            }
            (Value::Token(..), Type::Token) => true,
            _ => false,
        })
    }

    /// Whether all the nodes that a value points at still exist.
    pub(crate) fn holds_live_nodes(&mut self, raw: &Value) -> bool {
        let mut holds = |part: &Value| ascribe_value::recurse(|| self.holds_live_nodes(part));
        match raw {
            Value::Node(node) | Value::Token(node, _) | Value::Index(node, _) => self.exists(*node),
            Value::List(list) => list.iter().all(holds),
            Value::Set(set) => set.keys().all(holds),
            Value::Map(map) => map.iter().all(|(key, value)| holds(key) && holds(value)),
            _ => raw.fields().iter().all(holds),
        }
    }

    fn typed<'v>(&self, value: &'v crate::Value) -> Result<(Value, &'v (crate::Grammar, Type)), Error> {
        let typed = value.raw_in(self.runtime.epoch).zip(value.ty.as_ref());
        typed.ok_or_else(|| Error::Invalid("the value is not from this snapshot".into()))
    }

    pub(crate) fn excerpt(&mut self, value: &crate::Value, bytes: usize) -> Result<String, Error> {
        let (raw, (grammar, ty)) = self.typed(value)?;
        let mut places = Describer { evaluator: self, offsets: Offsets::default() };
        let (text, is_whole) = display::start(grammar.model(), &raw, ty, &mut places, bytes);
        Ok(if is_whole { text } else { text + "…" })
    }

    pub(crate) fn show(&mut self, value: &crate::Value, as_json: bool) -> Result<String, Error> {
        let (raw, (grammar, ty)) = self.typed(value)?;
        let show = if as_json { display::json } else { display::literal };
        let shown =
            show(grammar.model(), &raw, ty, &mut Describer { evaluator: self, offsets: Offsets::default() });
        shown.map_err(|fault| self.error(&fault))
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
        let at = Text(open.parse.text().clone()).position(range.start);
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

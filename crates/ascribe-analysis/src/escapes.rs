//! The dependencies that no production's graph shows.

use crate::dependencies::Dependencies;
use crate::usage::for_each_root;
use ascribe_grammar::model::{AttributeId, AttributeKind, Expr, ExprKind, Model, Span, Type};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Escape {
    /// The attribute that is read; `None` where it is every attribute of a node.
    pub attribute: Option<AttributeId>,
    pub reason: Reason,
    /// The production or function in which it happens, if there is one.
    pub within: Option<String>,
    /// The attribute or `let` that reads it.
    pub reader: Option<String>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// Read from a node that is not known to be the production's own or one child of it.
    Reference,
    /// A collection to which other nodes send.
    Sent,
    Relation,
    /// A node of the text stands in a built tree, and keeps the context it has in the text.
    BuiltTree,
}

impl Dependencies<'_> {
    pub fn escapes(&self) -> Vec<Escape> {
        let model = self.model;
        let mut escapes = Vec::new();
        for graph in self.reachable.ones().map(|it| &self.graphs[it]) {
            let within = Some(&graph.production.name);
            for read in graph.reads.iter().filter(|read| read.source.is_none()) {
                let reader = read.reader.map(|it| graph.name(model, it));
                escapes.extend(reference(read.expr, within).map(|escape| Escape { reader, ..escape }));
            }
            for_each_root(graph.production, |_, expr| {
                expr.walk(&mut |part| escapes.extend(placed_node(model, part, within)));
            });
        }
        let functions = model.functions.iter().filter_map(|it| Some((&it.name, it.body.as_ref()?)));
        let defaults = model.attributes.iter().filter_map(|it| Some((&it.name, it.at_root.as_ref()?)));
        for (name, body) in functions.chain(defaults) {
            body.expr.walk(&mut |part| {
                escapes.extend(reference(part, Some(name)).or_else(|| placed_node(model, part, Some(name))));
            });
        }
        for (id, attribute) in model.attributes.iter().enumerate() {
            let reason = match attribute.kind {
                AttributeKind::Sent => Reason::Sent,
                AttributeKind::Relational => Reason::Relation,
                _ => continue,
            };
            escapes.push(Escape {
                attribute: Some(id),
                reason,
                within: None,
                reader: None,
                span: attribute.span,
            });
        }
        escapes.sort();
        escapes.dedup_by(|a, b| (a.attribute, &a.within, &a.reader) == (b.attribute, &b.within, &b.reader));
        escapes
    }
}

fn reference(expr: &Expr, within: Option<&String>) -> Option<Escape> {
    let ExprKind::Attribute { attribute, .. } = expr.kind else { return None };
    let (attribute, within) = (Some(attribute), within.cloned());
    Some(Escape { attribute, reason: Reason::Reference, within, reader: None, span: expr.span })
}

fn placed_node(model: &Model, expr: &Expr, within: Option<&String>) -> Option<Escape> {
    let ExprKind::Convert(inner) = &expr.kind else { return None };
    let is_placed = model.type_contains(&expr.ty, &|it| matches!(it, Type::Tree(_)))
        && model.type_contains(&inner.ty, &|it| matches!(it, Type::Node(_)));
    let within = within.cloned();
    is_placed.then_some(Escape {
        attribute: None,
        reason: Reason::BuiltTree,
        within,
        reader: None,
        span: expr.span,
    })
}

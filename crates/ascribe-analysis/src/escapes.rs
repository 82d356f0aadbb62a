//! The dependencies that no production's graph shows.

use crate::dependencies::Dependencies;
use ascribe_grammar::model::{AttributeId, AttributeKind, Expr, ExprKind, Model, RootPlace, Span, Type};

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
        }
        model.for_each_root(&mut |place, root| {
            let (within, is_in_graph) = match place {
                RootPlace::Production(id, _) if self.reachable.contains(id) => {
                    (&model.productions[id].name, true)
                }
                RootPlace::Function(id) => (&model.functions[id].name, false),
                RootPlace::AtRoot(id) | RootPlace::Bottom(id) => (&model.attributes[id].name, false),
                // No attribute depends on a contract, or on a production that no tree has.
                RootPlace::Contract(_) | RootPlace::Production(..) => return,
            };
            root.walk(&mut |part| {
                escapes.extend(placed_node(model, part, Some(within)));
                if !is_in_graph {
                    escapes.extend(reference(part, Some(within)));
                }
            });
        });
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

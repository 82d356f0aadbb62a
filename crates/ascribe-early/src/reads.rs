//! What an expression of a production reads, and how far to the right that lies.

use ascribe_grammar::RESERVED;
use ascribe_grammar::model::{
    AttributeId, AttributeKind, Expr, ExprKind, Model, Multiplicity, Production, Slot, Span,
};

use crate::DOMAIN_VALUES;
use crate::edits::{Edits, range};
use crate::names::size;

/// A synthesized attribute of a child, which can be given a legal set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Occurrence {
    pub(crate) slot: Slot,
    pub(crate) attribute: AttributeId,
}

#[derive(Default)]
pub(crate) struct Reads {
    pub(crate) occurrences: Vec<(Occurrence, Span)>,
    /// The first child whose legal set may depend on everything else that is read.
    pub(crate) barrier: Slot,
    /// Why the read that sets the barrier is no occurrence.
    pub(crate) obstacle: Option<String>,
}

impl Reads {
    /// The first child whose legal set may depend on all that is read.
    pub(crate) fn end(&self) -> Slot {
        self.occurrences.iter().map(|it| it.0.slot + 1).fold(self.barrier, Slot::max)
    }

    fn block(&mut self, barrier: Slot, obstacle: String) {
        if barrier > self.barrier {
            (self.barrier, self.obstacle) = (barrier, Some(obstacle));
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Scope<'m> {
    pub(crate) model: &'m Model,
    pub(crate) production: &'m Production,
    /// In a check with `for`, the list whose item is variable 0.
    pub(crate) list: Option<Slot>,
}

impl Scope<'_> {
    pub(crate) fn reads(&self, exprs: &[&Expr]) -> Reads {
        let mut reads = Reads::default();
        exprs.iter().for_each(|expr| self.gather(expr, &mut reads));
        reads
    }

    pub(crate) fn occurrence(&self, expr: &Expr) -> Option<Occurrence> {
        let (slot, attribute) = self.child_attribute(expr.unconverted())?;
        self.refusal(slot, attribute).is_none().then_some(Occurrence { slot, attribute })
    }

    /// `child.attribute`.
    pub(crate) fn spell(&self, occurrence: Occurrence) -> String {
        let attribute = &self.model.attributes[occurrence.attribute];
        format!("{}.{}", self.production.children[occurrence.slot].label, attribute.name)
    }

    /// The text of an expression, with the occurrences replaced that `replacement` knows.
    pub(crate) fn text(&self, expr: &Expr, replacement: &dyn Fn(Occurrence) -> Option<String>) -> String {
        if let Some(occurrence) = self.occurrence(expr) {
            return replacement(occurrence).unwrap_or_else(|| self.spell(occurrence));
        }
        let mut found = self.reads(&[expr]).occurrences;
        found.sort_by_key(|it| it.1);
        found.dedup();
        let mut edits = Edits::new(self.model.source(expr.span));
        for (occurrence, span) in found {
            let (start, end) =
                (span.start.saturating_sub(expr.span.start), span.end.saturating_sub(expr.span.start));
            replacement(occurrence).inspect(|new| edits.replace(range(Span { start, end, ..span }), new));
        }
        edits.apply()
    }

    /// The same, in parentheses where an operator next to it would need them.
    pub(crate) fn operand(&self, expr: &Expr, replacement: &dyn Fn(Occurrence) -> Option<String>) -> String {
        let text = self.text(expr, replacement);
        match expr.unconverted().kind {
            ExprKind::Binary(..) | ExprKind::Not(_) | ExprKind::If(..) | ExprKind::Match(..) => {
                format!("({text})")
            }
            _ => text,
        }
    }

    /// Whether the expression has a value whatever the occurrences are, if the attributes it reads do.
    pub(crate) fn is_total(&self, expr: &Expr) -> bool {
        let mut is_total = self.model.never_fails(expr);
        expr.walk(&mut |expr| {
            if let ExprKind::Attribute { arguments, .. } = &expr.kind {
                is_total &= self.reads(&arguments.iter().collect::<Vec<_>>()).occurrences.is_empty();
            }
        });
        is_total
    }

    fn slot(&self, node: &Expr) -> Option<Slot> {
        match node.unconverted().kind {
            ExprKind::Variable(0) => self.list,
            _ => own_child(node),
        }
    }

    fn child_attribute(&self, expr: &Expr) -> Option<(Slot, AttributeId)> {
        let ExprKind::Attribute { node, attribute, .. } = &expr.kind else { return None };
        Some((self.slot(node)?, *attribute))
    }

    fn refusal(&self, slot: Slot, attribute: AttributeId) -> Option<String> {
        // No equation can name an unlabelled `If`, so nothing could be handed on to it.
        let productions =
            self.production.children[slot].nonterminal.map(|it| &self.model.nonterminals[it].productions);
        let mut below =
            productions.into_iter().flatten().flat_map(|&it| &self.model.productions[it].children);
        if let Some(child) = below.find(|child| {
            RESERVED.contains(&child.label.as_str())
                && child.nonterminal.is_some_and(|it| self.model.has_attribute(it, attribute))
        }) {
            return Some(format!("a child further down is called `{}`, and needs a label", child.label));
        }
        let (child, attribute) = (&self.production.children[slot], &self.model.attributes[attribute]);
        let forwards = |id: usize| {
            self.model.nonterminals[id]
                .productions
                .iter()
                .any(|&it| self.model.productions[it].forward.is_some())
        };
        let name = &attribute.name;
        Some(match size(self.model, &attribute.ty) {
            None => format!("the values of `{name}` cannot be listed"),
            Some(size) if size > DOMAIN_VALUES => format!("`{name}` has more than {DOMAIN_VALUES} values"),
            _ if attribute.kind != AttributeKind::Synthesized => format!("`{name}` is not synthesized"),
            _ if attribute.circular.is_some() => format!("`{name}` is circular"),
            _ if !attribute.parameters.is_empty() => format!("`{name}` has parameters"),
            _ if child.computed.is_some() => format!("`{}` is a built tree", child.label),
            _ if child.nonterminal.is_some_and(forwards) => format!("`{}` may forward", child.label),
            _ if child.multiplicity != Multiplicity::One && self.list != Some(slot) => {
                format!("`{}` is optional or a list", child.label)
            }
            _ => return None,
        })
    }

    fn gather(&self, expr: &Expr, reads: &mut Reads) {
        if let Some((slot, attribute)) = self.child_attribute(expr) {
            match self.refusal(slot, attribute) {
                None => return reads.occurrences.push((Occurrence { slot, attribute }, expr.span)),
                Some(reason) => reads.block(slot + 1, reason),
            }
        }
        if let Some(slot) = self.slot(expr) {
            let child = &self.production.children[slot];
            let reason = match (child.nonterminal, child.multiplicity) {
                (None, _) => format!("it needs the token `{}`", child.label),
                (_, Multiplicity::One) => format!("it needs the node `{}` itself", child.label),
                _ => format!("`{}` is optional or a list", child.label),
            };
            return reads.block(slot + 1, reason);
        }
        match &expr.kind {
            ExprKind::Attribute { node, attribute, arguments }
                if matches!(node.unconverted().kind, ExprKind::This) =>
            {
                let attribute = &self.model.attributes[*attribute];
                if attribute.kind != AttributeKind::Inherited {
                    reads.block(Slot::MAX, format!("it needs the node's own `{}`", attribute.name));
                }
                arguments.iter().for_each(|argument| self.gather(argument, reads));
            }
            ExprKind::This | ExprKind::Root => reads.block(Slot::MAX, "it needs a whole node".into()),
            ExprKind::Local(id) => {
                let name = &self.production.locals[*id].name;
                reads.block(self.end_of_local(*id), format!("it reads through `let {name}`"));
            }
            _ => expr.for_each_child(&mut |child| self.gather(child, reads)),
        }
    }

    fn end_of_local(&self, id: usize) -> Slot {
        let (mut found, mut next, mut end) = (vec![id], 0, 0);
        while let Some(&id) = found.get(next) {
            next += 1;
            // Each `self` must turn out to be the owner of a child or of an inherited attribute.
            let mut bare_selves = 0;
            self.production.locals[id].body.expr.walk(&mut |expr| match &expr.kind {
                ExprKind::Local(other) if !found.contains(other) => found.push(*other),
                ExprKind::This | ExprKind::Root => bare_selves += 1,
                ExprKind::Child { node, slot, .. } if matches!(node.kind, ExprKind::This) => {
                    (end, bare_selves) = (end.max(slot + 1), bare_selves - 1);
                }
                ExprKind::Attribute { node, attribute, .. } if matches!(node.kind, ExprKind::This) => {
                    bare_selves -=
                        i32::from(self.model.attributes[*attribute].kind == AttributeKind::Inherited);
                }
                _ => {}
            });
            if bare_selves > 0 {
                return Slot::MAX;
            }
        }
        end
    }
}

/// The slot of an expression that is a child of the production's own node.
pub(crate) fn own_child(expr: &Expr) -> Option<Slot> {
    match &expr.unconverted().kind {
        ExprKind::Child { node, slot, .. } if matches!(node.unconverted().kind, ExprKind::This) => {
            Some(*slot)
        }
        _ => None,
    }
}

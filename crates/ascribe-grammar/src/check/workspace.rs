//! The [workspace](crate::model::Workspace): its blocks, and its inputs.
//!
//! It is declared in every grammar, as the last nonterminal, and taken out again if nothing has used it.

use super::Checker;
use crate::ast::{self, Path, StatementKind};
use crate::model::{
    AttributeId, AttributeKind, Builtin, Child, Equation, ExprKind, Multiplicity, Nonterminal, Origin, Type,
    Workspace,
};
use crate::typing::Context;

const NAME: &str = "workspace";

impl Checker<'_> {
    fn workspace(&mut self) -> &mut Workspace {
        self.model.workspace.as_mut().expect("it is declared until `finish_workspace`")
    }

    pub(super) fn declare_workspace(&mut self) {
        let (blocks, nonterminal) = (&self.items.workspace_blocks, self.model.nonterminals.len());
        let header = self.items.headers.last().map(|it| it.span);
        let span = blocks.first().map(|it| it.0).or(header).unwrap_or_default();
        self.model.nonterminals.push(Nonterminal {
            name: NAME.into(),
            span,
            productions: Vec::new(),
            attributes: Vec::new(),
            requires: Vec::new(),
            ensures: Vec::new(),
            module: None,
        });
        let documents = Child {
            label: "documents".into(),
            span,
            nonterminal: Some(self.model.start),
            multiplicity: Multiplicity::List,
            computed: None,
            parameters: Vec::new(),
        };
        let production = self.add_production(NAME.into(), span, span, nonterminal, vec![documents]);
        self.model.workspace =
            Some(Workspace { nonterminal, production, inputs: Vec::new(), sent: Vec::new() });
        for (_, block) in blocks {
            self.sources[production].incomplete |= block.incomplete;
            for statement in &block.statements {
                match refusal(&statement.kind) {
                    Some(message) => _ = self.error("workspace", statement.extent, message),
                    None => self.sources[production].statements.push(statement),
                }
            }
        }
    }

    /// Whether a name after `on` means the workspace. A nonterminal of that name comes first.
    pub(super) fn names_workspace(&self, path: &Path) -> bool {
        path.head.text == NAME && path.variant.is_none() && !self.nonterminals.contains_key(NAME)
    }

    pub(super) fn place_on_workspace(&mut self, id: AttributeId, path: &Path) {
        let attribute = &self.model.attributes[id];
        match attribute.kind {
            AttributeKind::Synthesized if !attribute.specification => {}
            AttributeKind::Sent => self.send_within_workspace(id),
            _ => {
                self.lost.insert(attribute.name.clone());
                self.error(
                    "workspace",
                    path.span(),
                    "the workspace has only `syn` attributes and collections",
                );
                return;
            }
        }
        let nonterminal = self.workspace().nonterminal;
        self.model.nonterminals[nonterminal].attributes.push(id);
    }

    pub(super) fn send_within_workspace(&mut self, id: AttributeId) {
        self.workspace().sent.push(id);
    }

    pub(super) fn declare_inputs(&mut self) {
        for ast::Input { name, ty: written, extent, .. } in &self.items.inputs {
            let ty = self.resolve(written);
            if self.model.holds_nodes(&ty) {
                self.error("workspace", written.span, "an input holds no nodes, tokens, trees or indexes");
            }
            if let Some(first) = self.names.scopes.clash(&self.names.functions, &name.text, name.span) {
                self.duplicate(&format!("`{}`", name.text), name.span, first);
            }
            let kind = AttributeKind::Synthesized;
            let Some(id) = self.add_attribute(name.text.clone(), name.span, *extent, kind, Vec::new(), ty)
            else {
                continue;
            };
            self.workspace().inputs.push(id);
            let nonterminal = self.workspace().nonterminal;
            self.model.nonterminals[nonterminal].attributes.push(id);
            self.mention_attribute(name.span, id);
        }
    }

    /// Gives each input its equation: what the host has set, or else the default.
    pub(super) fn define_inputs(&mut self) {
        let Workspace { production, inputs, .. } = self.workspace().clone();
        for attribute in inputs {
            let (span, ty) =
                (self.model.attributes[attribute].span, self.model.attributes[attribute].ty.clone());
            let Some(written) = self.items.inputs.iter().find(|it| it.name.span == span) else { continue };
            let mut body = self.body(Context::Function, &[], &written.default, &ty);
            let build = super::Builder { span, ..self.builder(production) };
            let arguments = vec![build.expr(ExprKind::Int(attribute.into()), Type::Int), body.expr];
            body.expr =
                build.expr(ExprKind::Builtin { op: Builtin::Input, arguments, closures: Vec::new() }, ty);
            self.model.productions[production].equations.push(Equation {
                child: None,
                attribute,
                binds_item: false,
                body,
                origin: Origin::Written,
                extent: written.extent,
            });
        }
    }

    pub(super) fn finish_workspace(&mut self) {
        let Workspace { nonterminal, sent, .. } = self.workspace().clone();
        let mut own = self.model.nonterminals[nonterminal].attributes.clone();
        own.retain(|&id| self.model.attributes[id].kind != AttributeKind::Collected);
        for &id in &own {
            if self.model.attributes[id].circular.is_some() {
                let span = self.model.attributes[id].span;
                self.error("workspace", span, "an attribute of the workspace cannot be `circular`");
            }
        }
        let is_read =
            self.model.has_expression(|it| matches!(it, ExprKind::Builtin { op: Builtin::Workspace, .. }));
        if !is_read && own.is_empty() && sent.is_empty() && self.items.workspace_blocks.is_empty() {
            self.model.workspace = None;
            self.model.nonterminals.pop();
            self.model.productions.pop();
        }
    }
}

/// Why a statement cannot stand in a block of the workspace.
fn refusal(statement: &StatementKind) -> Option<&'static str> {
    match statement {
        StatementKind::Let(_) => None,
        StatementKind::Equation(it) | StatementKind::Override(it) if it.child.is_none() => None,
        StatementKind::Equation(_) | StatementKind::Override(_) => {
            Some("documents inherit nothing from the workspace; they read it as `workspace.NAME`")
        }
        StatementKind::Check(_) => {
            Some("the workspace has no place to report at; check this in a production")
        }
        _ => Some("the workspace has only `let`s and equations"),
    }
}

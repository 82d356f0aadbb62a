//! Attribute declarations: their kinds, their types, where they are, and their defaults.

use super::{Checker, bind, entering_half};
use crate::ast::{self, Hosts};
use crate::model::{
    Attribute, AttributeId, AttributeKind, Body, Circular, ExprKind, Model, NodeType, Span, Type, Variable,
};
use crate::typing::Context;
use crate::{TokenClass, limits};

impl<'a> Checker<'a> {
    pub(super) fn declare_attributes(&mut self) {
        for written in &self.items.attributes {
            self.declare_attribute(written);
        }
        for (name, hosts) in &self.items.attribute_extensions {
            let is_chain = !self.chains_named(name).is_empty();
            if let Some(id) = self.attribute(&if is_chain { entering_half(name) } else { name.clone() }) {
                self.mention_attribute(name.span, id);
                self.place(id, hosts);
            }
        }
        self.declare_ports();
        for (id, attribute) in self.model.attributes.iter().enumerate() {
            if attribute.kind == AttributeKind::Collected {
                self.model.nonterminals.iter_mut().for_each(|it| it.attributes.push(id));
            }
        }
        for nonterminal in &mut self.model.nonterminals {
            nonterminal.attributes.sort_unstable();
            nonterminal.attributes.dedup();
        }
        let model = &self.model;
        self.names
            .production_attributes
            .retain(|&(id, it)| !model.has_attribute(model.productions[id].nonterminal, it));
    }

    fn declare_attribute(&mut self, written: &'a ast::Attribute) {
        let (parameters, ty) = (self.variables("parameter", &written.parameters), self.resolve(&written.ty));
        self.check_form(written, &ty);
        let (name, span, extent) = (&written.name.text, written.name.span, written.extent);
        let id = match written.kind {
            Some(kind) => {
                let directed = matches!(kind, AttributeKind::Synthesized | AttributeKind::Inherited);
                let parameters = if directed { parameters } else { Vec::new() };
                self.add_attribute(name.clone(), span, extent, kind, parameters, ty)
            }
            None => self.add_chain(written, ty),
        };
        let Some(id) = id else { return };
        self.model.attributes[id].specification = written.specification;
        if written.is_workspace_wide {
            self.send_within_workspace(id);
        }
        if written.default.is_some() {
            self.defaults.insert(id, written);
        }
        self.place(id, &written.hosts);
    }

    /// Gives the inherited half.
    fn add_chain(&mut self, written: &ast::Attribute, ty: Type) -> Option<AttributeId> {
        let mut half = |suffix, kind| {
            let name = format!("{}_{suffix}", written.name.text);
            self.add_attribute(name, written.name.span, written.extent, kind, Vec::new(), ty.clone())
        };
        let (entering, leaving) =
            (half("in", AttributeKind::Inherited)?, half("out", AttributeKind::Synthesized)?);
        self.model.attributes[entering].chain = Some(leaving);
        self.model.attributes[leaving].chain = Some(entering);
        Some(entering)
    }

    pub(super) fn add_attribute(
        &mut self,
        name: String,
        span: Span,
        extent: Span,
        kind: AttributeKind,
        parameters: Vec<Variable>,
        ty: Type,
    ) -> Option<AttributeId> {
        if let Some(first) = self.names.scopes.clash(&self.names.attributes, &name, span) {
            self.duplicate(&format!("the attribute `{name}`"), span, first);
            self.lost.insert(name);
            return None;
        }
        let id = self.add_private_attribute(name.clone(), span, extent, parameters, ty)?;
        (self.model.attributes[id].kind, self.model.attributes[id].is_private) = (kind, false);
        let namesakes = self.names.attributes.entry(name.clone()).or_default();
        namesakes.push((span, id));
        if namesakes.len() > 1 {
            for &(span, id) in &*namesakes {
                self.model.attributes[id].name = self.names.scopes.qualified(&name, span);
            }
        }
        self.mention_attribute(span, id);
        Some(id)
    }

    /// A synthesized attribute that no name leads to and no nonterminal has.
    pub(super) fn add_private_attribute(
        &mut self,
        name: String,
        span: Span,
        extent: Span,
        parameters: Vec<Variable>,
        ty: Type,
    ) -> Option<AttributeId> {
        let id = self.model.attributes.len();
        if id == limits::ATTRIBUTES {
            let first = self.model.attributes[0].span;
            self.error("limit", first, format!("the grammar has more than the limit of {id} attributes"));
            self.lost.insert(name);
            return None;
        }
        self.model.attributes.push(Attribute {
            name,
            span,
            extent,
            kind: AttributeKind::Synthesized,
            parameters,
            ty,
            at_root: None,
            circular: None,
            specification: false,
            chain: None,
            is_private: true,
        });
        Some(id)
    }

    pub(super) fn mention_attribute(&mut self, span: Span, id: AttributeId) {
        let description = self.model.spell_attribute(id);
        self.mention(span, TokenClass::Attribute, self.model.attributes[id].span, description);
    }

    /// Reports what this kind of attribute cannot have.
    fn check_form(&mut self, written: &ast::Attribute, ty: &Type) {
        let what = match written.kind {
            Some(AttributeKind::Synthesized | AttributeKind::Inherited) => return,
            Some(AttributeKind::Collected | AttributeKind::Sent) => {
                if !matches!(ty, Type::List(_) | Type::Set(_) | Type::Map(..) | Type::Int | Type::Never) {
                    let message =
                        format!("a collection is a List, Set, Map or Int, not {}", self.model.type_name(ty));
                    self.error("invalid-attribute", written.ty.span, message);
                }
                "a collection"
            }
            Some(AttributeKind::Relational) => {
                if !is_finite(&self.model, ty) {
                    let message =
                        format!("a `rel` attribute needs a finite type, not {}", self.model.type_name(ty));
                    let note = "Bool, ranges such as `1..16`, and enums, records, tuples, options and sets of these are finite";
                    self.error("invalid-attribute", written.ty.span, message).notes.push(note.into());
                }
                "a `rel` attribute"
            }
            None => "a chain",
        };
        let undirected = written.kind.is_some();
        let faults = [
            (written.parameters.first().map(|it| it.name.span), "have parameters"),
            (written.default.as_ref().filter(|_| undirected).map(|it| it.span), "have a default"),
            (written.circular.as_ref().filter(|_| undirected).map(|it| it.0.span), "be circular"),
        ];
        for (span, fault) in faults {
            if let Some(span) = span {
                self.error("invalid-attribute", span, format!("{what} cannot {fault}"));
            }
        }
    }

    /// Puts an attribute, or both halves of a chain, on `hosts`.
    fn place(&mut self, id: AttributeId, hosts: &Hosts) {
        let Attribute { kind, chain, .. } = self.model.attributes[id];
        let halves: Vec<_> = chain.into_iter().chain([id]).collect();
        let paths = match hosts {
            Hosts::Listed(paths) => paths,
            Hosts::All => {
                let needs_parent = (kind == AttributeKind::Inherited || chain.is_some())
                    && !halves.iter().any(|it| self.defaults.contains_key(it));
                let start = self.model.start;
                let hosts =
                    (0..self.model.syntax.nonterminals.len()).filter(|it| !needs_parent || *it != start);
                return hosts.for_each(|host| self.model.nonterminals[host].attributes.extend(&halves));
            }
        };
        for path in paths {
            if self.names_workspace(path) {
                self.place_on_workspace(id, path);
                continue;
            }
            let node = self.node_type(path);
            match node {
                Some(NodeType::Nonterminal(host)) if self.model.nonterminals[host].module.is_none() => {
                    self.model.nonterminals[host].attributes.extend(&halves);
                    continue;
                }
                Some(NodeType::Production(host)) if kind == AttributeKind::Synthesized && chain.is_none() => {
                    self.names.production_attributes.insert((host, id));
                    continue;
                }
                Some(NodeType::Production(_)) => {
                    self.error(
                        "invalid-attribute",
                        path.span(),
                        "only a `syn` attribute can be on a single production",
                    );
                }
                Some(_) => {
                    self.error(
                        "invalid-attribute",
                        path.span(),
                        "a module has only its inputs and outputs as attributes",
                    );
                }
                None => {}
            }
            self.lost.extend(halves.iter().map(|it| self.model.attributes[*it].name.clone()));
        }
    }

    /// Bottom values, and the values of inherited attributes at a root.
    pub(super) fn check_attribute_bodies(&mut self) {
        let by_span: rustc_hash::FxHashMap<_, _> =
            self.items.attributes.iter().map(|it| (it.name.span, it)).collect();
        for id in 0..self.model.attributes.len() {
            let Attribute { span, kind, ref ty, .. } = self.model.attributes[id];
            let Some(written) = by_span.get(&span) else { continue };
            if let Some((bottom, within)) = &written.circular {
                let bottom = self.body(Context::Function, &[], bottom, &ty.clone());
                let within = within.as_ref().and_then(|it| self.nonterminal(it));
                self.model.attributes[id].circular = Some(Circular { bottom, within });
            }
            if kind == AttributeKind::Inherited {
                self.model.attributes[id].at_root = self.default(id, Context::Default);
                self.check_at_root(id);
            }
        }
    }

    fn check_at_root(&mut self, id: AttributeId) {
        let Attribute { name, span, at_root, .. } = &self.model.attributes[id];
        let mut this = None;
        if let Some(body) = at_root {
            body.expr
                .walk(&mut |expr| this = this.or(matches!(expr.kind, ExprKind::This).then_some(expr.span)));
        } else if let Some(start) = self.model.nonterminals.get(self.model.start)
            && start.attributes.contains(&id)
            && !self.syntax_has_gaps
        {
            let message =
                format!("nothing gives `{name}` to the start `{}`, which has no parent", start.name);
            let note =
                format!("give it a default, or add a production above `{}` that defines it", start.name);
            self.error("missing-equation", *span, message).notes.push(note);
        }
        if let Some(span) = this {
            self.error("invalid-attribute", span, "the default of an inherited attribute cannot use `self`");
        }
    }

    /// The attribute's default, checked for one place where it serves.
    pub(super) fn default(&mut self, id: AttributeId, context: Context) -> Option<Body> {
        let (written, attribute) = (*self.defaults.get(&id)?, &self.model.attributes[id]);
        let parameters = bind(written.parameters.iter().map(|it| &it.name), &attribute.parameters);
        Some(self.body(context, &parameters, written.default.as_ref()?, &attribute.ty.clone()))
    }
}

fn is_finite(model: &Model, ty: &Type) -> bool {
    let contains_itself = |ty: &Type| {
        let inside = |part: &Type| model.type_contains(part, &|it| it == ty);
        match ty {
            Type::Record(id) => model.records[*id].fields.iter().any(|it| inside(&it.ty)),
            Type::Enum(id) => model.enums[*id].variants.iter().flat_map(|it| &it.payload).any(inside),
            _ => false,
        }
    };
    !model.type_contains(ty, &|part| match part {
        Type::Never | Type::Bool | Type::Range(..) | Type::Option(_) | Type::Tuple(_) | Type::Set(_) => false,
        Type::Record(_) | Type::Enum(_) => contains_itself(part),
        _ => true,
    })
}

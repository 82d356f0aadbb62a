//! Modules: nonterminals whose productions are chosen by conditions.

use super::Checker;
use crate::ast::{self, Decomposition};
use crate::model::{
    AttributeId, AttributeKind, Body, Builtin, Child, Equation, ExprKind, Function, Local, Module,
    Multiplicity, NonterminalId, Origin, ProductionId, Type, Variable,
};
use crate::typing::Context;

impl<'a> Checker<'a> {
    /// The modules whose names were free.
    fn modules(&self) -> Vec<(NonterminalId, &'a ast::Module)> {
        let with_id = self
            .items
            .modules
            .iter()
            .filter_map(|it| Some((*self.nonterminals.get(it.name.text.as_str())?, it)));
        with_id.filter(|(id, it)| self.model.nonterminals[*id].span == it.name.span).collect()
    }

    pub(super) fn declare_modules(&mut self) {
        for module in &self.items.modules {
            if self.declare(&module.name) {
                let id = self.add_nonterminal(&module.name);
                self.model.nonterminals[id].module =
                    Some(Module { inputs: Vec::new(), outputs: Vec::new(), inline: false });
                self.nonterminal(&module.name);
            }
        }
        for (id, module) in self.modules() {
            let name = &module.name;
            if module.outputs.is_empty() {
                self.error("module", name.span, format!("the module `{}` has no output", name.text));
            }
            let Some(decompositions) = &module.decompositions else {
                let production =
                    self.add_production(format!("{}.1", name.text), name.span, module.extent, id, Vec::new());
                self.sources[production].external = true;
                continue;
            };
            if decompositions.is_empty() && !self.items.incomplete {
                self.error(
                    "module",
                    name.span,
                    format!("the module `{}` has no `when` or `otherwise`", name.text),
                );
            }
            if let Some(pair) = decompositions.windows(2).find(|pair| pair[0].condition.is_none()) {
                let problem = self.error("module", pair[1].keyword, "nothing can follow `otherwise`");
                problem.related.push((pair[0].keyword, "this is always chosen first".into()));
            }
            for (index, decomposition) in decompositions.iter().enumerate() {
                self.declare_decomposition(id, format!("{}.{}", name.text, index + 1), decomposition);
            }
        }
    }

    fn declare_decomposition(&mut self, module: NonterminalId, name: String, written: &'a Decomposition) {
        let mut children = Vec::new();
        for (label, name) in &written.children {
            let Some(id) = self.module(name) else {
                self.lost.extend(label.iter().map(|it| it.text.clone()));
                continue;
            };
            let (label, span) =
                label.as_ref().map_or((String::new(), name.span), |it| (it.text.clone(), it.span));
            children.push(Child {
                label,
                span,
                nonterminal: Some(id),
                multiplicity: Multiplicity::One,
                computed: None,
                parameters: Vec::new(),
            });
        }
        let incomplete = children.len() < written.children.len();
        let id = self.add_production(name, written.keyword, written.extent, module, children);
        self.sources[id].incomplete = incomplete;
        self.sources[id].condition = written.condition.as_ref();
        self.add_block(id, &written.block);
    }

    fn module(&mut self, name: &ast::expr::Name) -> Option<NonterminalId> {
        let id = self.nonterminal(name)?;
        if self.model.nonterminals[id].module.is_none() {
            self.error("module", name.span, format!("`{}` is not a module", name.text));
            return None;
        }
        Some(id)
    }

    /// Declares inputs and outputs as attributes, after all others.
    pub(super) fn declare_ports(&mut self) {
        let first_port = self.model.attributes.len();
        for (id, module) in self.modules() {
            self.expect_distinct(
                "input or output",
                module.inputs.iter().chain(&module.outputs).map(|it| &it.name),
            );
            let mut declare = |ports: &[ast::Typed], kind| -> Vec<AttributeId> {
                ports.iter().filter_map(|it| self.port(it, kind, first_port)).collect()
            };
            let inputs = declare(&module.inputs, AttributeKind::Inherited);
            let outputs = declare(&module.outputs, AttributeKind::Synthesized);
            let nonterminal = &mut self.model.nonterminals[id];
            nonterminal.attributes.extend(inputs.iter().chain(&outputs));
            nonterminal.module = Some(Module { inputs, outputs, inline: false });
        }
    }

    fn port(
        &mut self,
        port: &ast::Typed,
        kind: AttributeKind,
        first_port: AttributeId,
    ) -> Option<AttributeId> {
        let (name, ty) = (&port.name, self.resolve(&port.ty));
        let Some(id) = self
            .names
            .attributes
            .get(&name.text)
            .into_iter()
            .flatten()
            .map(|it| it.1)
            .find(|id| *id >= first_port)
        else {
            let extent = crate::model::Span { end: port.ty.span.end, ..name.span };
            return self.add_attribute(name.text.clone(), name.span, extent, kind, Vec::new(), ty);
        };
        self.mention_attribute(name.span, id);
        let first = &self.model.attributes[id];
        if first.kind == kind && (first.ty == ty || first.ty == Type::Never || ty == Type::Never) {
            return Some(id);
        }
        let direction = if first.kind == AttributeKind::Inherited { "input" } else { "output" };
        let related =
            (first.span, format!("an {direction} of type {} here", self.model.type_name(&first.ty)));
        let message = format!("`{}` must have one type and one direction in all modules", name.text);
        self.error("module", name.span, message).related.push(related);
        self.lost.insert(name.text.clone());
        None
    }

    pub(super) fn check_condition(&mut self, production: ProductionId) {
        let Some(written) = self.sources[production].condition else { return };
        let body = self.body(Context::Production(production), &[], written, &Type::Bool);
        let mut culprit = None;
        body.expr.walk(&mut |expr| {
            let too_early = match &expr.kind {
                ExprKind::Child { node, .. } => matches!(node.unconverted().kind, ExprKind::This),
                ExprKind::Attribute { node, attribute, .. } => {
                    matches!(node.unconverted().kind, ExprKind::This)
                        && self.model.attributes[*attribute].kind != AttributeKind::Inherited
                }
                kind => matches!(kind, ExprKind::Local(_) | ExprKind::Builtin { op: Builtin::Attach, .. }),
            };
            culprit = culprit.or(too_early.then_some(expr.span));
        });
        if let Some(span) = culprit {
            self.error("module", span, "a condition can read only the module's inputs");
        }
        self.model.productions[production].condition = Some(body);
    }

    /// Gives an `extern module` a host function of its name, from its inputs to its output or the tuple of them.
    pub(super) fn call_host(&mut self, production: ProductionId) {
        let (span, extent) =
            (self.model.productions[production].span, self.model.productions[production].extent);
        let nonterminal = &self.model.nonterminals[self.model.productions[production].nonterminal];
        let Some(Module { inputs, outputs, .. }) = &nonterminal.module else { return };
        let (name, attributes, build) =
            (nonterminal.name.clone(), &self.model.attributes, self.builder(production));
        let result = match outputs[..] {
            [only] => attributes[only].ty.clone(),
            _ => Type::Tuple(outputs.iter().map(|id| attributes[*id].ty.clone()).collect()),
        };
        let plain = |expr| Body { variables: Vec::new(), expr };
        let arguments = inputs.iter().map(|id| build.read(build.this(), *id)).collect();
        let call = build.expr(ExprKind::Call(self.model.functions.len(), arguments), result.clone());
        let local = Local { name: "host_result".into(), span, extent, body: plain(call) };
        let all =
            build.expr(ExprKind::Local(self.model.productions[production].locals.len()), result.clone());
        let equations: Vec<_> = (outputs.iter().enumerate())
            .map(|(index, &attribute)| {
                let field = build
                    .expr(ExprKind::Field(Box::new(all.clone()), index), attributes[attribute].ty.clone());
                let body = plain(if outputs.len() == 1 { all.clone() } else { field });
                Equation { child: None, attribute, binds_item: false, body, origin: Origin::Written, extent }
            })
            .collect();
        let parameter = |id: &AttributeId| Variable {
            name: attributes[*id].name.clone(),
            ty: attributes[*id].ty.clone(),
        };
        let parameters = inputs.iter().map(parameter).collect();
        if let Some(&(first, _)) = self.names.functions.get(&name).and_then(|it| it.first()) {
            self.duplicate(&format!("the function `{name}`"), span, first);
        }
        self.model.functions.push(Function {
            name,
            span,
            extent,
            parameters,
            result,
            body: None,
            inverses: Vec::new(),
        });
        self.model.productions[production].locals.push(local);
        self.model.productions[production].equations.extend(equations);
    }

    /// `inline` and `together`.
    pub(super) fn check_module_hints(&mut self) {
        for name in &self.items.inlined {
            if let Some(module) = self.module(name).and_then(|id| self.model.nonterminals[id].module.as_mut())
            {
                module.inline = true;
            }
        }
        for names in &self.items.together {
            self.expect_distinct("output", names);
            let mut outputs = Vec::new();
            for name in names {
                match self.attribute(name) {
                    Some(id) if self.model.attributes[id].kind != AttributeKind::Synthesized => {
                        self.error("module", name.span, format!("`{}` is not an output", name.text));
                    }
                    found => outputs.extend(found),
                }
            }
            self.model.together.push(outputs);
        }
    }
}

//! One procedure: its parameters, the choice of a production, and what it returns.

use crate::code::{commas, documented, function, literal};
use crate::expr::{Binding, Scope};
use crate::names::Names;
use crate::unit::Unit;
use ascribe_analysis::Variable;
use ascribe_grammar::model::{AttributeId, AttributeKind, NonterminalId, ProductionId};

/// What all the arms of a procedure share.
pub(crate) struct Signature<'a> {
    pub(crate) names: Names,
    pub(crate) inputs: Vec<(AttributeId, String)>,
    pub(crate) outputs: &'a [AttributeId],
    /// The names of the parameters of an output that has some.
    pub(crate) arguments: Vec<String>,
}

pub(crate) fn tuple(mut parts: Vec<String>) -> String {
    if parts.len() == 1 { parts.remove(0) } else { format!("({})", commas(parts)) }
}

impl<'m> Unit<'m> {
    pub(crate) fn procedure(
        &mut self,
        name: &str,
        nonterminal: NonterminalId,
        outputs: &[AttributeId],
    ) -> String {
        let (model, checks) = (self.model, self.checks());
        let declared = &model.nonterminals[nonterminal];
        let mut names = self.names.clone();
        let inputs = self
            .inputs(nonterminal, outputs)
            .into_iter()
            .map(|it| (it, names.value(self.attribute_name(it))));
        let inputs: Vec<_> = inputs.collect();
        let values: Vec<AttributeId> = outputs.iter().copied().filter(|&it| it != checks).collect();
        values.iter().for_each(|&it| self.refuse_unsupported(it));
        let extra = values.first().map_or(&[][..], |&it| &model.attributes[it].parameters);
        let arguments: Vec<String> = extra.iter().map(|it| names.value(&it.name)).collect();

        let mut parameters = vec!["cx: &Cx<'_>".to_owned()];
        parameters.extend(declared.module.is_none().then(|| "node: Node<'t>".to_owned()));
        parameters.extend(inputs.iter().map(|(id, name)| format!("{name}: {}", self.input_type(*id))));
        parameters.extend(
            extra.iter().zip(&arguments).map(|(it, name)| format!("{name}: {}", self.parameter_type(&it.ty))),
        );
        let result = tuple(values.iter().map(|&it| self.outcome(it)).collect());
        let result = if values.is_empty() { String::new() } else { format!("-> {result}") };

        let signature = Signature { names, inputs, outputs, arguments };
        let body = match declared.module {
            Some(_) => self.decompositions(nonterminal, &signature, &values),
            None => self.productions(nonterminal, &signature, &values),
        };
        let listed = |all: &mut dyn Iterator<Item = AttributeId>| {
            commas(all.map(|it| format!("`{}`", self.attribute_name(it))))
        };
        let from = listed(&mut signature.inputs.iter().map(|it| it.0));
        let from = if from.is_empty() { from } else { format!(", from {from}") };
        let doc =
            documented(&format!("{} of `{}`{from}.", listed(&mut outputs.iter().copied()), declared.name));
        let inline =
            if declared.module.as_ref().is_some_and(|it| it.inline) { "#[inline(always)]" } else { "" };
        function(
            &format!("{doc} {inline} fn {name}"),
            &format!("({}) {result} {{ {body} }}", commas(parameters)),
        )
    }

    pub(crate) fn refuse_unsupported(&mut self, attribute: AttributeId) {
        let declared = &self.model.attributes[attribute];
        let why = match declared.kind {
            AttributeKind::Sent => "is sent to its node through references",
            AttributeKind::Relational => "is given by relations",
            _ if declared.circular.is_some() => "is declared circular",
            _ => return,
        };
        self.refuse(declared.span, format!("`{}` {why}, which procedures cannot follow", declared.name));
    }

    fn productions(
        &mut self,
        nonterminal: NonterminalId,
        signature: &Signature<'_>,
        values: &[AttributeId],
    ) -> String {
        let lost = |&attribute: &AttributeId| match self.model.attributes[attribute].kind {
            AttributeKind::Collected => "Gathered::empty().finish()".to_owned(),
            _ => "unknown()".to_owned(),
        };
        let lost = if values.is_empty() { "{}".to_owned() } else { tuple(values.iter().map(lost).collect()) };
        let (mut arms, mut calls_others) = (String::new(), false);
        for &production in &self.model.nonterminals[nonterminal].productions {
            let mut scope = self.scope(production, signature);
            let body = scope.arm(production, signature);
            calls_others |= scope.calls_others;
            arms += &format!("{} => {{ {body} }}", self.production_constant(production));
        }
        let choice = format!("match node.production() {{ {arms} _ => {lost} }}");
        if calls_others && self.is_recursive(nonterminal) {
            format!("cx.descend(|| {choice})")
        } else {
            choice
        }
    }

    /// Whether the nonterminal is the first of a cycle of nonterminals. A check of the stack in each
    /// such one is enough to guard every recursion.
    fn is_recursive(&self, nonterminal: NonterminalId) -> bool {
        let (mut seen, mut pending) = (vec![false; self.model.nonterminals.len()], vec![nonterminal]);
        while let Some(next) = pending.pop() {
            let productions =
                self.model.nonterminals[next].productions.iter().map(|&it| &self.model.productions[it]);
            let below = productions.flat_map(|it| &it.children).filter_map(|it| it.nonterminal);
            pending.extend(below.filter(|&it| it >= nonterminal && !std::mem::replace(&mut seen[it], true)));
        }
        seen[nonterminal]
    }

    fn decompositions(
        &mut self,
        nonterminal: NonterminalId,
        signature: &Signature<'_>,
        values: &[AttributeId],
    ) -> String {
        let model = self.model;
        let module = &model.nonterminals[nonterminal];
        let (mut choice, mut arms, mut otherwise) = (String::new(), String::new(), None);
        for (index, &production) in module.productions.iter().enumerate() {
            let constant = self.production_constant(production);
            match &model.productions[production].condition {
                Some(body) => {
                    let mut scope = self.scope(production, signature);
                    scope.enter(&body.variables, &module.name);
                    choice += &format!("if {} {{ Ok({constant}) }} else ", scope.owned(&body.expr));
                }
                None => _ = otherwise.get_or_insert(format!("Ok({constant})")),
            }
            let pattern = if index + 1 == module.productions.len() { "_" } else { &constant };
            arms += &format!(
                "Ok({pattern}) => {{ {} }}",
                self.scope(production, signature).arm(production, signature)
            );
        }
        let last = otherwise.unwrap_or_else(|| {
            let inputs = module
                .module
                .iter()
                .flat_map(|it| &it.inputs)
                .filter_map(|id| signature.inputs.iter().find(|it| it.0 == *id));
            let inputs = commas(
                inputs.map(|(id, name)| format!("({}, {name}.read()?)", literal(self.attribute_name(*id)))),
            );
            format!("cx.no_condition({}, &[{inputs}])", literal(&module.name))
        });
        let choice = if choice.is_empty() { last } else { format!("{choice} {{ {last} }}") };
        let report = if signature.outputs.contains(&self.checks()) {
            "cx.report(&None::<Never>, &fault);"
        } else {
            ""
        };
        let failed = (1..=values.len())
            .map(|it| format!("Err(fault{})", if it < values.len() { ".clone()" } else { "" }));
        let failed = if values.is_empty() { String::new() } else { tuple(failed.collect()) };
        let place = self.place(module.span);
        format!(
            "cx.module(|| {{ let decomposition = cx.decompose({place}, || {choice}); match decomposition {{ {arms} Err(fault) => {{ {report} {failed} }} }} }})"
        )
    }

    fn scope(&mut self, production: ProductionId, signature: &Signature<'_>) -> Scope<'_, 'm> {
        let graph = &self.dependencies.graphs[production];
        let mut scope = Scope::new(self, signature.names.clone(), Some(graph));
        for (attribute, name) in &signature.inputs {
            let vertex = graph.index(Variable::Own(*attribute));
            scope.bindings.extend(vertex.map(|it| (it, Binding::Parameter(name.clone()))));
        }
        scope
    }
}

//! The public functions: one for each attribute of the root, one for all at once, and one for each module.

use crate::code::{commas, documented, function, literal};
use crate::expr::Scope;
use crate::names::Names;
use crate::procedure::tuple;
use crate::unit::{Item, Unit};
use ascribe_grammar::model::{AttributeId, NonterminalId};

/// What a public function returns.
enum Gives<'a> {
    Attribute(AttributeId),
    Diagnostics,
    /// A struct of that name, with every output that takes no arguments.
    All(&'a str),
}

impl Unit<'_> {
    pub(crate) fn entry_points(&mut self) -> String {
        let model = self.model;
        let mut entries: Vec<(String, NonterminalId, Option<AttributeId>, Option<String>)> = Vec::new();
        let mut text = String::new();
        if !model.syntax.productions.is_empty() && !self.is_module(model.start) {
            let doc = documented("Parses a text. Its syntax errors are among the diagnostics.");
            text += &format!(
                "{doc} pub fn {}(text: &str) -> Tree {{ LANGUAGE.parse(text) }}",
                self.names.value("parse")
            );
            entries.push((
                self.names.value("evaluate"),
                model.start,
                None,
                Some(self.names.capitalised("Attributes")),
            ));
            entries.push((self.names.value("diagnostics"), model.start, None, None));
            for output in self.dependencies.outputs(model.start).filter(|&it| it < model.attributes.len()) {
                entries.push((
                    self.names.value(&model.attributes[output].name),
                    model.start,
                    Some(output),
                    None,
                ));
            }
        }
        for (id, module) in model.nonterminals.iter().enumerate().filter(|it| it.1.module.is_some()) {
            let outputs = self.names.capitalised(&format!("{} outputs", module.name));
            entries.push((self.names.value(&format!("run {}", module.name)), id, None, Some(outputs)));
        }
        self.function_names = model.functions.iter().map(|it| self.names.value(&it.name)).collect();
        // Generated code never calls an entry point, so its variables may hide one.
        entries.iter().for_each(|entry| self.names.release(&entry.0));
        for (name, nonterminal, attribute, all) in &entries {
            let gives = attribute
                .map(Gives::Attribute)
                .or(all.as_deref().map(Gives::All))
                .unwrap_or(Gives::Diagnostics);
            text += &self.entry(name, *nonterminal, &gives);
        }
        text
    }

    fn entry(&mut self, name: &str, nonterminal: NonterminalId, gives: &Gives<'_>) -> String {
        let model = self.model;
        let is_module = self.is_module(nonterminal);
        let offered = |it: &AttributeId| *it < model.attributes.len() && !self.has_parameters(*it);
        let offered: Vec<AttributeId> = self.dependencies.outputs(nonterminal).filter(offered).collect();
        let values: Vec<AttributeId> = match *gives {
            Gives::Attribute(it) if self.has_parameters(it) => vec![it],
            Gives::Attribute(wanted) => {
                let is_companion =
                    |it: &usize| model.together.iter().any(|set| set.contains(it) && set.contains(&wanted));
                offered.into_iter().filter(|it| *it == wanted || is_companion(it)).collect()
            }
            Gives::Diagnostics => Vec::new(),
            Gives::All(_) => offered,
        };
        let runs_checks =
            !matches!(gives, Gives::Attribute(_)) && self.can_contribute(nonterminal, self.checks());
        let outputs: Vec<AttributeId> =
            values.iter().copied().chain(runs_checks.then_some(self.checks())).collect();

        let mut names = self.names.clone();
        let mut parameters: Vec<String> =
            self.has_host().then(|| "host: &dyn Host".to_owned()).into_iter().collect();
        parameters.extend((!is_module).then(|| "tree: &'t Tree".to_owned()));
        let mut body = format!("let cx = &Context::new({});", if self.has_host() { "host" } else { "&()" });
        let mut arguments = vec!["cx".to_owned()];
        arguments.extend((!is_module).then(|| "tree.root()".to_owned()));
        let mut given = Vec::new();
        for &input in model.nonterminals[nonterminal].module.iter().flat_map(|it| &it.inputs) {
            let name = names.value(&model.attributes[input].name);
            parameters.push(format!("{name}: {}", self.ty(&model.attributes[input].ty)));
            given.push((input, name));
        }
        for input in self.inputs(nonterminal, &outputs) {
            let passed = given.iter().find(|it| it.0 == input).map(|it| format!("&Ok({})", it.1));
            arguments.push(passed.unwrap_or_else(|| self.at_root(input, &names)));
        }
        for parameter in values.iter().flat_map(|&it| &model.attributes[it].parameters) {
            let name = names.value(&parameter.name);
            parameters.push(format!("{name}: {}", self.parameter_type(&parameter.ty)));
            arguments.push(name);
        }
        let results: Vec<String> = values.iter().map(|&it| names.value(&model.attributes[it].name)).collect();
        if !outputs.is_empty() {
            let binding =
                if results.is_empty() { String::new() } else { format!("let {} =", tuple(results.clone())) };
            body += &format!(
                "{binding} {}({});",
                self.request(Item::Procedure(nonterminal, outputs)),
                commas(arguments)
            );
        }

        let subject = &model.nonterminals[nonterminal].name;
        let diagnostics = format!("cx.diagnostics({})", if is_module { "None" } else { "Some(tree)" });
        let (doc, ty, result, declaration) = match *gives {
            Gives::Attribute(wanted) => {
                let result =
                    values.iter().zip(results).find(|it| *it.0 == wanted).map(|it| it.1).unwrap_or_default();
                (
                    format!("`{}` of the root.", model.attributes[wanted].name),
                    self.outcome(wanted),
                    result,
                    String::new(),
                )
            }
            Gives::Diagnostics => (
                "The syntax errors and failed checks, by position.".to_owned(),
                "Vec<Diagnostic>".to_owned(),
                diagnostics,
                String::new(),
            ),
            Gives::All(ty) => {
                let mut members = Names::members();
                let last = members.value("diagnostics");
                let fields: Vec<String> =
                    values.iter().map(|&it| members.value(&model.attributes[it].name)).collect();
                let declared: String = fields
                    .iter()
                    .zip(&values)
                    .map(|(field, &it)| format!("pub {field}: {},", self.outcome(it)))
                    .collect();
                let filled: String =
                    fields.iter().zip(&results).map(|(field, value)| format!("{field}: {value},")).collect();
                let generic = format!("{ty}{}", if declared.contains("<'t") { "<'t>" } else { "" });
                let declaration = format!(
                    "{} #[derive(Clone, Debug)] pub struct {generic} {{ {declared} pub {last}: Vec<Diagnostic> }}",
                    documented(&format!("What [`{name}`] gives."))
                );
                (
                    format!("All outputs and diagnostics of `{subject}`, in one walk."),
                    generic,
                    format!("{ty} {{ {filled} {last}: {diagnostics} }}"),
                    declaration,
                )
            }
        };
        let rest = format!("({}) -> {ty} {{ {body} {result} }}", commas(parameters));
        let rest = if rest.contains("<'t") { rest } else { rest.replacen("&'t Tree", "&Tree", 1) };
        function(&format!("{} pub fn {name}", documented(&doc)), &rest) + &declaration
    }

    /// The argument for an inherited attribute of the root.
    fn at_root(&mut self, input: AttributeId, names: &Names) -> String {
        let declared = &self.model.attributes[input];
        let mut scope = Scope::new(self, names.clone(), None);
        scope.enter(
            declared.at_root.as_ref().map_or(&declared.parameters, |it| &it.variables),
            &declared.name,
        );
        let parameters = commas((0..declared.parameters.len()).map(|it| scope.parameter(it).0));
        let value = match &declared.at_root {
            Some(body) => {
                let value = scope.owned(&body.expr);
                scope.rule(declared.span, &value)
            }
            None => format!(
                "fail(&Str::new({}))",
                literal(&format!("`{}` has no value at the root", declared.name))
            ),
        };
        if parameters.is_empty() { format!("&{value}") } else { format!("&|{parameters}| {value}") }
    }
}

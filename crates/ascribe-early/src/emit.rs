//! Writes a plan into the grammar's text. Step 3 is done here.

use std::collections::BTreeSet;

use ascribe_grammar::model::{Model, NonterminalId, Origin, Production, ProductionId, Severity, Slot, Type};

use crate::edits::{Edits, range};
use crate::names::{joint_name, joint_type, tuple, widened};
use crate::reads::Occurrence;
use crate::steps::{Legal, LegalId, Plan};

/// A message lists up to this many legal values.
const LISTED_VALUES: usize = 8;

pub(crate) fn text(plan: &mut Plan<'_>) -> String {
    let model = plan.model;
    let source = &*model.files[0].text;
    let mut edits = Edits::new(source);
    for (check, rest) in &plan.moved {
        match rest {
            Some(rest) => edits.replace(range(check.condition.span), rest),
            None => edits.delete(check.extent),
        }
    }
    let describers: Vec<_> = (0..plan.legals.len()).map(|legal| declare(plan, legal)).collect();
    let fitting = offer_to_editor(plan);
    for (id, production) in model.productions.iter().enumerate() {
        let mut statements = equations(plan, id);
        statements.extend(fitting.iter().filter(|it| it.0 == production.nonterminal).map(|it| it.1.clone()));
        for ((_, legal), constant) in plan.tests.range((id, 0)..(id + 1, 0)) {
            statements.push(test(
                model,
                production,
                &plan.legals[*legal],
                &describers[*legal],
                constant.as_deref(),
            ));
        }
        let block: String = statements.iter().map(|statement| format!("\n    {statement}")).collect();
        if block.is_empty() {
            continue;
        }
        if production.extent.file != 0 {
            plan.names.declarations.push(format!("extend {} {{{block}\n}}", production.name));
            continue;
        }
        let end = production.extent.end as usize;
        let before = source[..end - 1].trim_end().len();
        if source[..end].ends_with(';') {
            edits.replace(end - 1..end, &format!(" {{{block}\n}}"));
        } else {
            edits.replace(before..end, &format!("{block}\n}}"));
            open_block(plan, production, &mut edits);
        }
    }
    if !plan.names.declarations.is_empty() {
        let heading = "// The sets of legal values, added by `ascribe transform early-checks`.";
        edits.replace(
            source.len()..source.len(),
            &format!("\n\n{heading}\n{}\n", plan.names.declarations.join("\n")),
        );
    }
    edits.apply()
}

/// Breaks the line after the brace of a block that was on one line and starts with an equation.
fn open_block(plan: &Plan<'_>, production: &Production, edits: &mut Edits<'_>) {
    let text = plan.model.source(production.extent);
    let written =
        production.equations.iter().filter(|it| it.origin == Origin::Written && it.extent.file == 0);
    let starts = written.filter_map(|it| it.extent.start.checked_sub(production.extent.start));
    if let Some(head) = starts.min().and_then(|first| text.get(..first as usize))
        && !text.contains('\n')
        && head.ends_with("{ ")
    {
        let first = production.extent.start as usize + head.len();
        edits.replace(first - 1..first, "\n    ");
    }
}

/// Declares a legal set, and gives the function that puts one into words.
fn declare(plan: &mut Plan<'_>, legal: LegalId) -> String {
    let (model, Legal { name, attributes, on, .. }) = (plan.model, &plan.legals[legal]);
    let every = plan.names.domain(attributes);
    let ty = model.type_name(&widened(&joint_type(model, attributes)));
    let what = tuple(&attributes.iter().map(|&id| model.attributes[id].name.clone()).collect::<Vec<_>>());
    let describer = plan.names.claim(&format!("describe_{name}"));
    plan.names.declarations.extend([
        format!("inh {name}: Set<{ty}> on {} = {every};", listed(model, on)),
        format!(
            "fn {describer}(legal: Set<{ty}>): Str =\n    \
             if legal.is_empty() {{ \"nothing, as no {what} fits here\" }}\n    \
             else if legal.len() <= {LISTED_VALUES} {{ \"{what} \" + legal.join(\" or \") }}\n    \
             else {{ \"one of {{legal.len()}} values of {what}, from {{legal.first()}} to {{legal.last()}}\" }};"
        ),
    ]);
    describer
}

fn listed(model: &Model, nonterminals: &BTreeSet<NonterminalId>) -> String {
    nonterminals.iter().map(|&id| model.nonterminals[id].name.as_str()).collect::<Vec<_>>().join(", ")
}

fn equations(plan: &mut Plan<'_>, id: ProductionId) -> Vec<String> {
    let production = &plan.model.productions[id];
    let mut statements = Vec::new();
    for (slot, child) in production.children.iter().enumerate() {
        for (number, legal) in plan.legals.iter().enumerate() {
            let every = plan.names.domain(&legal.attributes);
            let value = match (plan.rules.get(&(id, slot, number)), guards(plan, id, slot, number)) {
                (Some(rule), guards) if guards.is_empty() => rule.sets.join(" & "),
                (Some(rule), guards) => format!(
                    "if {} {{\n        {}\n    }} else {{ {every} }}",
                    guards.join(" && "),
                    rule.sets.join(" & ")
                ),
                // Under a parent without the set, the declaration's default says the same.
                (None, _)
                    if [Some(production.nonterminal), child.nonterminal]
                        .iter()
                        .all(|it| it.is_some_and(|it| legal.on.contains(&it))) =>
                {
                    every
                }
                (None, _) => continue,
            };
            statements.push(format!("{}.{} = {value};", child.label, legal.name));
        }
    }
    statements
}

/// A child that is outside its own set has been reported, and must not make its right neighbours wrong too.
fn guards(plan: &Plan<'_>, id: ProductionId, slot: Slot, legal: LegalId) -> Vec<String> {
    let Some(rule) = plan.rules.get(&(id, slot, legal)) else { return Vec::new() };
    let (scope, own) = (plan.scope(id), &plan.legals[legal]);
    let earlier = plan.rules.range((id, 0, 0)..(id, slot, 0)).filter_map(|(&(_, slot, legal), _)| {
        let legal = &plan.legals[legal];
        let occurrences = legal.attributes.iter().map(|&attribute| Occurrence { slot, attribute });
        let is_read = occurrences.clone().any(|it| rule.reads.contains(&it));
        let value = tuple(&occurrences.map(|it| scope.spell(it)).collect::<Vec<_>>());
        let guard = format!("{value} in {}.{}", scope.production.children[slot].label, legal.name);
        (is_read && (legal.code, legal.severity) == (own.code, own.severity)).then_some(guard)
    });
    earlier.collect()
}

fn test(
    model: &Model,
    production: &Production,
    legal: &Legal<'_>,
    describer: &str,
    constant: Option<&str>,
) -> String {
    let own = legal.attributes.iter().map(|&id| {
        let name = &model.attributes[id].name;
        let is_hidden = production.children.iter().any(|it| it.label == *name)
            || production.locals.iter().any(|it| it.name == *name);
        if is_hidden { format!("self.{name}") } else { name.clone() }
    });
    let value = constant.map_or_else(|| tuple(&own.collect::<Vec<_>>()), str::to_owned);
    let found = match constant {
        Some(text) => text.rsplit('.').next().unwrap_or(text).trim().to_owned(),
        None => format!("{{{value}}}"),
    };
    let severity = match legal.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info => "info",
        Severity::Hint => "hint",
    };
    let Legal { name, code, .. } = legal;
    format!(
        "check {value} in {name}\n        else {severity} {code:?}: \"expected {{{describer}({name})}}, found {found}\";"
    )
}

/// Adds the editor's `legal` entry if completions are a map to values that have legal sets. Gives the
/// equations that intersect those sets, if there are several.
fn offer_to_editor(plan: &mut Plan<'_>) -> Vec<(NonterminalId, String)> {
    let model = plan.model;
    let (Some(completion), None) = (model.editor.completion, model.editor.legal) else { return Vec::new() };
    let Type::Map(_, ty) = &model.attributes[completion].ty else { return Vec::new() };
    let fits = |it: &&Legal<'_>| it.severity == Severity::Error && joint_type(model, &it.attributes) == **ty;
    let Some(first) = plan.legals.iter().find(fits) else { return Vec::new() };
    let sets: Vec<_> =
        plan.legals.iter().filter(fits).filter(|it| it.attributes == first.attributes).collect();
    if sets.len() == 1 && widened(ty) == **ty {
        plan.names.declarations.push(format!("editor {{ legal = {}; }}", first.name));
        return Vec::new();
    }
    let name = plan.names.claim(&format!("fitting_{}", joint_name(model, &first.attributes)));
    let every = plan.names.domain(&first.attributes);
    let on: BTreeSet<_> = sets.iter().flat_map(|it| it.on.iter().copied()).collect();
    plan.names.declarations.extend([
        format!("syn {name}: Set<{}> on {};", model.type_name(ty), listed(model, &on)),
        format!("editor {{ legal = {name}; }}"),
    ]);
    let equation = |nonterminal| {
        let own = sets.iter().filter(|it| it.on.contains(&nonterminal)).map(|it| format!(" & {}", it.name));
        (nonterminal, format!("{name} = {every}{};", own.collect::<String>()))
    };
    on.into_iter().map(equation).collect()
}

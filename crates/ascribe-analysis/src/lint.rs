//! What loading a grammar checks: certain cycles, and four warnings.

use crate::dependencies::Dependencies;
use crate::exact::Circularity;
use crate::usage::{nonterminals_below, used_attributes};
use ascribe_grammar::model::{AttributeKind, Model, Problem, Severity, Span};
use ascribe_syntax::Syntax;

/// The exact test runs only where the cheap one finds a cycle, and then briefly.
const BUDGET: u64 = 5_000;

/// The problems of a model that loaded without errors.
///
/// A cycle is an error only if some tree has it whatever the values are and no `circular` allows it.
pub fn lint(model: &Model, syntax: &Syntax) -> Vec<Problem> {
    let dependencies = Dependencies::new(model);
    let mut warnings = unused_attributes(model);
    warnings.extend(unreachable_productions(&dependencies));
    warnings.extend(threaded_attributes(&dependencies));
    warnings.extend(unsent_contributions(model));
    // A file that others import is not meant to use all that it declares.
    warnings.retain(|warning| warning.span.file == 0);
    warnings.sort_by_key(|warning| warning.span);
    certain_cycle(dependencies, syntax).into_iter().chain(warnings).collect()
}

fn warning(code: &'static str, span: Span, message: String, note: &str) -> Problem {
    Problem {
        severity: Severity::Warning,
        code,
        message,
        span,
        related: Vec::new(),
        notes: vec![note.to_owned()],
    }
}

fn certain_cycle(dependencies: Dependencies<'_>, syntax: &Syntax) -> Option<Problem> {
    dependencies.possible_cycle()?;
    let certain = dependencies.certain();
    certain.possible_cycle()?;
    let Circularity::Circular(example) = certain.exact_test(syntax, BUDGET) else { return None };
    let model = certain.model;
    // Start at an equation that the author wrote: an implied one has its production's name for a place.
    let is_written = |span: Span| model.productions.iter().all(|it| it.span != span);
    let mut cycle = example.cycle;
    let first = (0..cycle.len()).min_by_key(|&it| (!is_written(cycle[it].span), cycle[it].span)).unwrap_or(0);
    cycle.rotate_left(first);
    let head = cycle.first()?;
    let name = |step: &crate::sample::Step| step.instance.split('.').next().unwrap_or_default().to_owned();
    let is_module = model.nonterminals[model.productions[head.production].nonterminal].module.is_some();
    let is_certain = is_module || example.text.is_some();
    let message = match &example.text {
        Some(text) => format!("`{}` depends on itself in the text `{}`", name(head), text.escape_debug()),
        None if is_module => format!("`{}` depends on itself", name(head)),
        None => format!("`{}` depends on itself in a tree that the productions allow", name(head)),
    };
    let path = cycle
        .iter()
        .chain([head])
        .map(|it| format!("{} of {}", name(it), model.productions[it.production].name));
    let mut related: Vec<(Span, String)> = Vec::new();
    for pair in cycle.windows(2).filter(|pair| pair[1].span != head.span && is_written(pair[1].span)) {
        if related.iter().all(|known| known.0 != pair[1].span) {
            related.push((pair[1].span, format!("`{}` needs `{}`", name(&pair[1]), name(&pair[0]))));
        }
    }
    let notes = vec![
        format!("each is needed by the next: {}", path.collect::<Vec<_>>().join(" -> ")),
        "change one of these equations, or declare an attribute on the cycle `circular from ...`".to_owned(),
    ];
    let severity = if is_certain { Severity::Error } else { Severity::Warning };
    Some(Problem { severity, code: "cycle", message, span: head.span, related, notes })
}

fn unused_attributes(model: &Model) -> Vec<Problem> {
    let used = used_attributes(model);
    let unused = model.attributes.iter().enumerate().filter(|(id, attribute)| {
        let is_second_half = attribute.chain.is_some_and(|other| other < *id);
        !used.contains(*id)
            && !is_second_half
            && !attribute.is_private
            && attribute.kind != AttributeKind::Relational
    });
    let note = "no check, editor entry, contract or attribute of the start symbol needs it";
    unused
        .map(|(_, it)| warning("unused-attribute", it.span, format!("`{}` is never used", it.name), note))
        .collect()
}

fn unreachable_productions(dependencies: &Dependencies<'_>) -> Vec<Problem> {
    let model = dependencies.model;
    let problem = |id: usize| {
        let (production, start) = (&model.productions[id], &model.nonterminals[model.start].name);
        let message = format!("`{}` cannot be reached from `{start}`", production.name);
        warning("unreachable-production", production.span, message, "use it in a production, or remove it")
    };
    dependencies.reachable.zeroes().map(problem).collect()
}

/// The nodes of a tree with parameters exist only when they are asked for, so nothing gathers what they send.
fn unsent_contributions(model: &Model) -> Vec<Problem> {
    let (below, mut problems) = (nonterminals_below(model), Vec::new());
    for tree in model.productions.iter().flat_map(|it| &it.children).filter(|it| !it.parameters.is_empty()) {
        let within = below.reach(tree.nonterminal);
        let productions = model.productions.iter().filter(|it| within.contains(it.nonterminal));
        if let Some(sent) = productions.flat_map(|it| &it.contributions).find(|it| it.target.is_some()) {
            let name = &model.attributes[sent.attribute].name;
            let message = format!("what the nodes of `{}` send to `{name}` does not arrive", tree.label);
            let note =
                "a tree with parameters sends nothing; gather a collection in it, and send that from here";
            let related = vec![(sent.extent, "this contribution".to_owned())];
            problems.push(Problem { related, ..warning("contribution", tree.span, message, note) });
        }
    }
    problems
}

/// Finds inherited attributes that come from a sibling's output which needs the same attribute in turn,
/// where lists or recursion make the thread as long as the text.
fn threaded_attributes(dependencies: &Dependencies<'_>) -> Vec<Problem> {
    let model = dependencies.model;
    let below = nonterminals_below(model);
    let mut reported = Vec::new();
    let mut problems = Vec::new();
    for id in dependencies.reachable.ones().filter(|&id| id < model.syntax.productions.len()) {
        let graph = &dependencies.graphs[id];
        for (from, via, to) in dependencies.sibling_reads(id) {
            let (Some(output), Some(input)) = (graph.attribute(from), graph.attribute(to)) else { continue };
            let children = [from, to]
                .map(|it| graph.slot(it).and_then(|slot| graph.production.children[slot].nonterminal));
            let is_passed_on =
                children.iter().flatten().all(|&it| dependencies.io[it].contains(&(input, output)));
            let recurs =
                || below.reach(children.into_iter().flatten()).contains(graph.production.nonterminal);
            if is_passed_on
                && !reported.contains(&input)
                && model.attributes[input].parameters.is_empty()
                && (via.is_sideways() || (graph.slot(from) != graph.slot(to) && recurs()))
            {
                reported.push(input);
                let (input, output) = (&model.attributes[input], &model.attributes[output].name);
                let message = format!(
                    "`{}` is threaded through `{output}`, so an edit that changes it evaluates all the text after it again",
                    input.name
                );
                let note = "to keep edits cheap, use a collection, `index_by`, or an operation on `list.before(item)`";
                let related = vec![(graph.production.span, "it passes from child to child here".to_owned())];
                problems
                    .push(Problem { related, ..warning("threaded-attribute", input.span, message, note) });
            }
        }
    }
    problems
}

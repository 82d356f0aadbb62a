//! The report for a reader.

use super::facts::{Arrow, NonterminalFacts, Occurrence, ProductionFacts, Report};
use super::visible;
use crate::class::Class;

impl Report {
    pub fn to_text(&self) -> String {
        let mut lines = self.verdict();
        if !self.escapes.is_empty() {
            lines.extend([
                String::new(),
                "These escape the analysis, so a cycle through them shows only at run time:".to_owned(),
            ]);
            lines.extend(self.escapes.iter().map(|it| format!("  {} ({})", it.sentence, it.place)));
        }
        self.nonterminals.iter().for_each(|it| nonterminal(it, &mut lines));
        self.productions.iter().for_each(|it| production(it, &mut lines));
        lines.iter().map(|line| visible(line) + "\n").collect()
    }

    fn verdict(&self) -> Vec<String> {
        let caveat = if self.escapes.is_empty() { "" } else { ", references aside" };
        let mut lines = vec![format!("grammar {}: {}{caveat}", self.grammar, self.class.name())];
        lines.extend(self.not_l_attributed.iter().map(|why| format!("  not L-attributed: {why}")));
        lines.extend(
            self.not_absolutely_noncircular.iter().map(|why| format!("  not absolutely noncircular: {why}")),
        );
        match self.class {
            Class::Noncircular => {
                lines.push("  no single tree has that cycle, by Knuth's exact test".to_owned())
            }
            Class::Undecided => lines.push(format!(
                "  the exact test found no cycle within its budget of {} combinations, and did not finish",
                self.budget
            )),
            _ => {}
        }
        let Some(cycle) = &self.cycle else { return lines };
        lines.push(match &cycle.sample {
            Some(text) if cycle.is_smallest => format!("  a smallest text with a cycle: `{text}`"),
            Some(text) => format!("  a text with a cycle, perhaps not the smallest: `{text}`"),
            None if cycle.steps.is_empty() => {
                "  the smallest tree with a cycle is too large to show".to_owned()
            }
            None => {
                "  the productions allow a tree with a cycle, but no text was found that gives it".to_owned()
            }
        });
        lines.extend(
            (!cycle.steps.is_empty())
                .then(|| "  each is needed by the next, and the last by the first:".to_owned()),
        );
        lines.extend(
            cycle
                .steps
                .iter()
                .map(|(instance, production, place)| format!("    {instance} of {production} ({place})")),
        );
        lines.extend(
            cycle
                .declared
                .iter()
                .map(|it| format!("  {it} is declared circular, so this cycle is solved as a fixpoint")),
        );
        lines
    }
}

/// Adds one line for each entry, with the label before the first.
fn rows(lines: &mut Vec<String>, label: &str, entries: impl IntoIterator<Item = String>) {
    let labels = std::iter::once(label).chain(std::iter::repeat(""));
    lines.extend(labels.zip(entries).map(|(label, entry)| format!("  {label:<11} {entry}")));
}

fn row(lines: &mut Vec<String>, label: &str, entries: impl IntoIterator<Item = String>) {
    let entries: Vec<String> = entries.into_iter().collect();
    rows(lines, label, (!entries.is_empty()).then(|| entries.join(", ")));
}

fn set(names: &[String]) -> String {
    format!("{{{}}}", names.join(", "))
}

fn nonterminal(facts: &NonterminalFacts, lines: &mut Vec<String>) {
    let arrow = |(from, to): &(String, String)| format!("{from} -> {to}");
    lines.extend([String::new(), format!("nonterminal {}", facts.name)]);
    row(lines, "inherited", facts.inherited.iter().cloned());
    row(lines, "synthesized", facts.inputs.iter().map(|it| it.0.clone()));
    row(lines, "IO", facts.io.iter().map(arrow));
    row(lines, "OI", facts.oi.iter().map(arrow));
    rows(
        lines,
        "inputs",
        facts.inputs.iter().map(|(output, inputs)| format!("in[{output}, {}] = {}", facts.name, set(inputs))),
    );
    row(lines, "together", facts.together.iter().map(|it| set(it)));
}

fn production(facts: &ProductionFacts, lines: &mut Vec<String>) {
    let occurrences = |all: &[Occurrence]| {
        let (numbered, names): (Vec<_>, Vec<_>) =
            all.iter().map(|it| (it.numbered.clone(), it.name.clone())).unzip();
        (!all.is_empty()).then(|| format!("{} = {}", set(&numbered), set(&names)))
    };
    let arrow = |it: &Arrow| match it.items {
        Some(items) => format!("{} ({items}) -> {}", it.from, it.to),
        None => format!("{} -> {}", it.from, it.to),
    };
    lines.extend([
        String::new(),
        format!("production {} -> {}", facts.name, facts.right_side).trim_end().to_owned(),
    ]);
    rows(lines, "inner", occurrences(&facts.inner));
    rows(lines, "outer", occurrences(&facts.outer));
    rows(lines, "implied", facts.implied.iter().map(|(kind, equation)| format!("{equation} ({kind})")));
    rows(lines, "graph", facts.edges.iter().map(arrow));
    rows(lines, "augmented", facts.io_edges.iter().map(arrow));
}

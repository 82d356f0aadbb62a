//! The report for Graphviz: one cluster for each nonterminal and each production.

use super::facts::Report;
use std::collections::BTreeSet;

/// A DOT string that shows exactly the text.
pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", super::visible(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

pub(super) fn document(name: &str, lines: &[String]) -> String {
    let body: String = lines.iter().map(|line| format!("  {line}\n")).collect();
    format!("digraph {} {{\n  rankdir=LR;\n  node [shape=box, style=rounded];\n{body}}}\n", quoted(name))
}

/// `edges` holds the two ends of each, and its DOT attributes.
fn cluster(id: &str, title: &str, vertices: Vec<&str>, edges: Vec<(&str, &str, String)>) -> Vec<String> {
    let vertex = |name: &str| quoted(&format!("{id}/{name}"));
    let vertices: BTreeSet<&str> =
        vertices.into_iter().chain(edges.iter().flat_map(|it| [it.0, it.1])).collect();
    let mut lines = vec![format!("subgraph cluster_{id} {{"), format!("  label={};", quoted(title))];
    lines.extend(vertices.into_iter().map(|name| format!("  {} [label={}];", vertex(name), quoted(name))));
    lines.extend(
        edges.iter().map(|(from, to, style)| format!("  {} -> {} [{style}];", vertex(from), vertex(to))),
    );
    lines.push("}".to_owned());
    lines
}

impl Report {
    /// Solid edges are equations, dashed ones come from below (IO), and dotted ones from above (OI).
    pub fn to_dot(&self) -> String {
        let mut lines = Vec::new();
        for (id, facts) in self.nonterminals.iter().enumerate() {
            let vertices =
                facts.inherited.iter().chain(facts.inputs.iter().map(|it| &it.0)).map(String::as_str);
            let edges = [(&facts.io, "style=dashed"), (&facts.oi, "style=dotted")].into_iter();
            let edges = edges
                .flat_map(|(pairs, style)| pairs.iter().map(move |it| (&*it.0, &*it.1, style.to_owned())));
            lines.extend(cluster(&format!("n{id}"), &facts.name, vertices.collect(), edges.collect()));
        }
        for (id, facts) in self.productions.iter().enumerate() {
            let vertices = facts.inner.iter().chain(&facts.outer).map(|it| &*it.name);
            let label = |items: Option<&str>| {
                items.map_or("style=solid".to_owned(), |it| format!("label={}", quoted(it)))
            };
            let plain = facts.edges.iter().map(|it| (&*it.from, &*it.to, label(it.items)));
            let added = facts.io_edges.iter().map(|it| (&*it.from, &*it.to, "style=dashed".to_owned()));
            let title = format!("{} -> {}", facts.name, facts.right_side);
            lines.extend(cluster(
                &format!("p{id}"),
                &title,
                vertices.collect(),
                plain.chain(added).collect(),
            ));
        }
        document(&self.grammar, &lines)
    }
}

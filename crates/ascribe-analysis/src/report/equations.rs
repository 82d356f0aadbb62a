//! The equation system of one tree: each production's equations with its nodes put in.

use super::{dot, one_line, visible};
use crate::dependencies::Dependencies;
use crate::graph::{Edge, ProductionGraph, Variable};
use crate::tree::Tree;
use ascribe_grammar::model::{AttributeKind, Expr, ExprKind, Model, Origin, Span};
use ascribe_json::{Json, object};
use ascribe_syntax::Syntax;

/// How many instances of one list an equation names before it gives only the first and the last.
const LISTED_ITEMS: usize = 64;
const EXCERPT_CHARACTERS: usize = 32;

#[derive(Clone, Debug)]
pub struct EquationSystem {
    nodes: Vec<NodeEquations>,
    pub syntax_errors: usize,
}

#[derive(Clone, Debug)]
struct NodeEquations {
    /// `None` for a node lost to a syntax error.
    production: Option<String>,
    excerpt: String,
    equations: Vec<Instantiated>,
}

#[derive(Clone, Debug)]
struct Instantiated {
    instance: String,
    value: String,
    reads: Vec<String>,
}

impl EquationSystem {
    pub fn new(model: &Model, syntax: &Syntax, text: &str) -> EquationSystem {
        let dependencies = Dependencies::new(model);
        let parse = syntax.parse(text);
        let tree = Tree::from_green(model, syntax, parse.green());
        let node = |(id, node): (usize, &crate::tree::Node)| {
            let mut rest = text[node.range.clone()].trim_start().chars();
            let mut excerpt: String = rest.by_ref().take(EXCERPT_CHARACTERS).collect();
            excerpt.extend(rest.next().map(|_| "..."));
            let site = node.production.map(|it| Site {
                model,
                graph: &dependencies.graphs[it],
                tree: &tree,
                node: id,
            });
            let production = site.as_ref().map(|site| site.graph.production.name.clone());
            NodeEquations { production, excerpt, equations: site.map_or(Vec::new(), |site| site.equations()) }
        };
        EquationSystem {
            nodes: tree.nodes.iter().enumerate().map(node).collect(),
            syntax_errors: parse.errors().len(),
        }
    }

    pub fn to_text(&self) -> String {
        let mut text = String::new();
        for (id, node) in self.nodes.iter().enumerate() {
            text += &format!(
                "k{id}: {} `{}`\n",
                node.production.as_deref().unwrap_or("(lost)"),
                visible(&node.excerpt)
            );
            for Instantiated { instance, value, reads } in &node.equations {
                let is_plain = reads.iter().all(|read| value.contains(read));
                let comment =
                    if is_plain { String::new() } else { format!("  // reads {}", reads.join(", ")) };
                text += &format!("  {instance} = {value}{comment}\n");
            }
        }
        text
    }

    pub fn to_json(&self) -> Json {
        let equation =
            |it: &Instantiated| object! {"instance": it.instance, "value": it.value, "reads": it.reads};
        let node = |(id, it): (usize, &NodeEquations)| {
            let equations: Json = it.equations.iter().map(equation).collect();
            object! {"node": format!("k{id}"), "production": it.production, "text": it.excerpt, "equations": equations}
        };
        self.nodes.iter().enumerate().map(node).collect()
    }

    pub fn to_dot(&self) -> String {
        let mut lines = Vec::new();
        for equation in self.nodes.iter().flat_map(|node| &node.equations) {
            let to = dot::quoted(&equation.instance);
            lines.push(format!(
                "{to} [label={}];",
                dot::quoted(&format!("{} = {}", equation.instance, equation.value))
            ));
            lines.extend(equation.reads.iter().map(|from| format!("{} -> {to};", dot::quoted(from))));
        }
        dot::document("equations", &lines)
    }
}

struct Site<'a> {
    model: &'a Model,
    graph: &'a ProductionGraph<'a>,
    tree: &'a Tree,
    node: usize,
}

impl Site<'_> {
    fn equations(&self) -> Vec<Instantiated> {
        let mut equations = Vec::new();
        for (vertex, &variable) in self.graph.variables.iter().enumerate() {
            for (item, instance) in self.tree.instances(self.node, variable).into_iter().enumerate() {
                let reads: Vec<String> =
                    self.graph.edges_into(vertex).iter().flat_map(|it| self.sources(it, item)).collect();
                if let Some(value) = self.value(vertex, item, &reads) {
                    equations.push(Instantiated {
                        instance: self.tree.name(self.model, instance),
                        value,
                        reads,
                    });
                }
            }
        }
        equations
    }

    fn sources(&self, edge: &Edge, item: usize) -> Vec<String> {
        let name = |instance: &(usize, Variable)| self.tree.name(self.model, *instance);
        match &self.tree.sources(self.node, self.graph.variables[edge.from], edge, item)[..] {
            [first, between @ .., last] if between.len() > LISTED_ITEMS => {
                vec![format!("{} to {}", name(first), name(last))]
            }
            all => all.iter().map(name).collect(),
        }
    }

    /// The right side of the vertex's equation, if this production has one.
    fn value(&self, vertex: usize, item: usize, reads: &[String]) -> Option<String> {
        let production = self.graph.production;
        let equation = match self.graph.variables[vertex] {
            Variable::Local(local) => {
                return Some(self.substituted(vertex, item, &production.locals[local].body.expr));
            }
            Variable::Tree(slot) => {
                return Some(self.substituted(
                    vertex,
                    item,
                    &production.children[slot].computed.as_ref()?.expr,
                ));
            }
            Variable::Child(slot, attribute) => production.equation(Some(slot), attribute)?,
            Variable::Own(attribute) => match production.equation(None, attribute) {
                None if self.model.attributes[attribute].kind == AttributeKind::Collected => {
                    let own = production.contributions.iter().filter(|it| it.attribute == attribute);
                    let own =
                        own.map(|it| one_line(self.model.source(it.extent)).trim_end_matches(';').to_owned());
                    let suffix = format!("{}.k", self.model.attributes[attribute].name);
                    let parts: Vec<_> =
                        own.chain(reads.iter().filter(|it| it.starts_with(&suffix)).cloned()).collect();
                    return Some(format!("collect({})", parts.join(", ")));
                }
                equation => equation?,
            },
            Variable::Condition => return None,
        };
        Some(match (equation.origin, reads.last()) {
            (Origin::Written, _) => {
                let mut text = self.substituted(vertex, item, &equation.body.expr);
                for replaced in production.wrapped_by(equation) {
                    text += &match replaced.origin {
                        Origin::Written | Origin::Default => {
                            format!(", where super = {}", self.substituted(vertex, item, &replaced.body.expr))
                        }
                        // The copy has the place of the word, and so has been put there.
                        Origin::Copy | Origin::Forward => String::new(),
                        Origin::Chain => ", where super passes the chain on".to_owned(),
                    };
                }
                text
            }
            (Origin::Copy | Origin::Chain, Some(nearest)) => nearest.clone(),
            (Origin::Forward, _) => "that of the forward tree".to_owned(),
            _ => one_line(self.model.source(equation.body.expr.span)),
        })
    }

    /// The expression's text, with an instance in place of each plain read of one.
    fn substituted(&self, vertex: usize, item: usize, expr: &Expr) -> String {
        let mut replacements: Vec<(Span, String)> = Vec::new();
        for read in self.graph.reads.iter().filter(|read| read.reader == Some(vertex)) {
            let is_plain = match &read.expr.kind {
                ExprKind::Attribute { node, arguments, .. } => {
                    arguments.is_empty()
                        && matches!(node.unconverted().kind, ExprKind::This | ExprKind::Child { .. })
                }
                _ => true,
            };
            if let Some((from, via)) = read.source.filter(|_| is_plain) {
                let sources = self.sources(&Edge { from, to: vertex, via, is_certain: false }, item);
                replacements.extend(sources.into_iter().next().map(|name| (read.expr.span, name)));
            }
        }
        replacements.sort();
        let (mut text, mut rest) = (String::new(), expr.span);
        for (span, name) in replacements {
            if rest.contains(span) {
                text += self.model.source(Span { end: span.start, ..rest });
                text += &name;
                rest.start = span.end;
            }
        }
        one_line(&(text + self.model.source(rest)))
    }
}

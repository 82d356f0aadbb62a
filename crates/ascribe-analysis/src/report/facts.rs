//! The facts about a grammar, by name.

use super::one_line;
use crate::class::Class;
use crate::dependencies::{Dependencies, Relation};
use crate::escapes::{Escape, Reason};
use crate::exact::Circularity;
use crate::graph::{Edge, ProductionGraph, Variable, Via};
use ascribe_grammar::model::{
    AttributeId, AttributeKind, Equation, Model, Origin, ProductionId, Span, TokenId,
};
use ascribe_syntax::Syntax;
use ascribe_syntax::spec::{Element, Item, Pattern};

#[derive(Clone, Debug)]
pub struct Report {
    pub(super) grammar: String,
    pub class: Class,
    pub(super) budget: u64,
    pub(super) not_l_attributed: Option<String>,
    pub(super) not_absolutely_noncircular: Option<String>,
    pub(super) cycle: Option<Cycle>,
    pub(super) escapes: Vec<EscapeFacts>,
    pub(super) nonterminals: Vec<NonterminalFacts>,
    pub(super) productions: Vec<ProductionFacts>,
}

#[derive(Clone, Debug)]
pub(super) struct Cycle {
    pub(super) sample: Option<String>,
    pub(super) is_smallest: bool,
    /// The attributes on it that are declared `circular`.
    pub(super) declared: Vec<String>,
    /// Each instance with its node's production and the place of its equation.
    pub(super) steps: Vec<(String, String, String)>,
}

#[derive(Clone, Debug)]
pub(super) struct EscapeFacts {
    pub(super) attribute: Option<String>,
    pub(super) reason: &'static str,
    pub(super) sentence: String,
    pub(super) place: String,
}

#[derive(Clone, Debug)]
pub(super) struct NonterminalFacts {
    pub(super) name: String,
    pub(super) inherited: Vec<String>,
    /// Each output with `in[s, X]`.
    pub(super) inputs: Vec<(String, Vec<String>)>,
    pub(super) io: Vec<(String, String)>,
    pub(super) oi: Vec<(String, String)>,
    pub(super) together: Vec<Vec<String>>,
}

#[derive(Clone, Debug)]
pub(super) struct ProductionFacts {
    pub(super) name: String,
    pub(super) right_side: String,
    pub(super) inner: Vec<Occurrence>,
    pub(super) outer: Vec<Occurrence>,
    /// The kind of each implied equation, and its text.
    pub(super) implied: Vec<(&'static str, String)>,
    pub(super) edges: Vec<Arrow>,
    pub(super) io_edges: Vec<Arrow>,
}

#[derive(Clone, Debug)]
pub(super) struct Occurrence {
    pub(super) name: String,
    /// `value.0`: the attribute and the place of its symbol, where the left side is 0 and tokens count.
    pub(super) numbered: String,
}

#[derive(Clone, Debug)]
pub(super) struct Arrow {
    pub(super) from: String,
    pub(super) to: String,
    pub(super) items: Option<&'static str>,
}

impl Report {
    pub fn new(model: &Model, syntax: &Syntax, budget: u64) -> Report {
        let dependencies = Dependencies::new(model);
        let classification = dependencies.classify(syntax, budget);
        let place = |span: Span| format!("{}:{}", model.files[span.file as usize].path, model.line(span));
        let not_l_attributed = classification.right_to_left.map(|it| {
            let graph = &dependencies.graphs[it.production];
            let (inherited, needs) = (graph.name(model, it.inherited), graph.name(model, it.needs));
            format!("in {}, {inherited} needs {needs}", graph.production.name)
        });
        let not_absolutely_noncircular = classification.possible_cycle.map(|cycle| {
            format!("in {}, {}", model.productions[cycle.production].name, dependencies.describe(&cycle))
        });
        let cycle = if let Circularity::Circular(example) = classification.circularity {
            let attributes = model.attributes.iter().enumerate().filter(|(id, attribute)| {
                attribute.circular.is_some() && example.cycle.iter().any(|step| step.attribute == Some(*id))
            });
            let declared = attributes.map(|(_, attribute)| attribute.name.clone()).collect();
            let steps = example.cycle.into_iter();
            let steps =
                steps.map(|it| (it.instance, model.productions[it.production].name.clone(), place(it.span)));
            Some(Cycle {
                sample: example.text,
                is_smallest: example.is_smallest,
                declared,
                steps: steps.collect(),
            })
        } else {
            None
        };
        let oi = dependencies.oi();
        Report {
            grammar: model.name.clone(),
            class: classification.class,
            budget,
            not_l_attributed,
            not_absolutely_noncircular,
            cycle,
            escapes: dependencies.escapes().iter().map(|it| escape(model, it, place(it.span))).collect(),
            nonterminals: oi.iter().enumerate().map(|(id, oi)| nonterminal(&dependencies, id, oi)).collect(),
            productions: (0..model.productions.len()).map(|id| production(&dependencies, id)).collect(),
        }
    }
}

fn escape(model: &Model, escape: &Escape, place: String) -> EscapeFacts {
    let attribute = escape.attribute.map(|it| model.attributes[it].name.clone());
    let (name, within) =
        (attribute.as_deref().unwrap_or_default(), escape.within.as_deref().unwrap_or_default());
    let (reason, sentence) = match (escape.reason, &escape.reader) {
        (Reason::Reference, Some(reader)) => {
            ("reference", format!("{name} is read through a reference by {reader} in {within}"))
        }
        (Reason::Reference, None) => ("reference", format!("{name} is read through a reference in {within}")),
        (Reason::Sent, _) => ("sent", format!("{name} is sent to its node through references")),
        (Reason::Relation, _) => ("relation", format!("{name} is given by relations over the whole tree")),
        (Reason::BuiltTree, _) => {
            ("built-tree", format!("a tree built in {within} refers to a node of the text"))
        }
    };
    EscapeFacts { attribute, reason, sentence, place }
}

fn nonterminal(dependencies: &Dependencies<'_>, id: usize, oi: &Relation) -> NonterminalFacts {
    let name = |attribute: AttributeId| dependencies.model.attributes[attribute].name.clone();
    // A private attribute is shown in its production alone, as a `let` is.
    let is_shown = |attribute: &AttributeId| !dependencies.model.attributes[*attribute].is_private;
    let pairs = |relation: &Relation| {
        let shown = relation.iter().filter(|(from, to)| is_shown(from) && is_shown(to));
        shown.map(|&(from, to)| (name(from), name(to))).collect()
    };
    let together = dependencies.together(id, oi).into_iter();
    let together = together.map(|set| set.into_iter().filter(is_shown).map(name).collect::<Vec<_>>());
    let inputs = |output| (name(output), dependencies.inputs(output, id).map(name).collect());
    NonterminalFacts {
        name: dependencies.model.nonterminals[id].name.clone(),
        inherited: dependencies.inherited(id).map(name).collect(),
        inputs: dependencies.outputs(id).filter(is_shown).map(inputs).collect(),
        io: pairs(&dependencies.io[id]),
        oi: pairs(oi),
        together: together.filter(|set| !set.is_empty()).collect(),
    }
}

fn production(dependencies: &Dependencies<'_>, id: ProductionId) -> ProductionFacts {
    let (model, graph) = (dependencies.model, &dependencies.graphs[id]);
    let production = graph.production;
    let mut side = RightSide { model, graph, symbols: 0, places: vec![0; production.children.len()] };
    let mut words = model.syntax.productions.get(id).map_or(Vec::new(), |it| side.elements(&it.elements));
    for slot in 0..production.children.len() {
        if side.places[slot] == 0 {
            let word = side.child(slot, side.nonterminal(slot));
            words.push(if production.children[slot].computed.is_some() { format!("[{word}]") } else { word });
        }
    }
    let (mut inner, mut outer) = (Vec::new(), Vec::new());
    for (vertex, variable) in graph.variables.iter().enumerate() {
        let (attribute, place) = match *variable {
            Variable::Own(attribute) => (attribute, 0),
            Variable::Child(slot, attribute) => (attribute, side.places[slot]),
            _ => continue,
        };
        let declaration = &model.attributes[attribute];
        let occurrence =
            Occurrence { name: graph.name(model, vertex), numbered: format!("{}.{place}", declaration.name) };
        match (declaration.kind, place) {
            _ if declaration.is_private => {}
            (AttributeKind::Synthesized, 0) if production.equation(None, attribute).is_none() => {}
            (AttributeKind::Synthesized | AttributeKind::Collected, 0) | (AttributeKind::Inherited, 1..) => {
                inner.push(occurrence)
            }
            _ => outer.push(occurrence),
        }
    }
    let arrow = |edge: Edge| Arrow {
        from: graph.name(model, edge.from),
        to: graph.name(model, edge.to),
        items: items(edge.via),
    };
    let is_shown = |edge: &Edge| !matches!(graph.variables[edge.to], Variable::Child(_, attribute) if model.attributes[attribute].is_private);
    ProductionFacts {
        name: production.name.clone(),
        right_side: one_line(&words.join(" ")),
        inner,
        outer,
        implied: production.equations.iter().filter_map(|it| implied(model, graph, it)).collect(),
        edges: graph.edges.iter().copied().filter(is_shown).map(arrow).collect(),
        io_edges: dependencies.io_edges(id).filter(is_shown).map(arrow).collect(),
    }
}

fn items(via: Via) -> Option<&'static str> {
    match via {
        Via::Direct => None,
        Via::Previous => Some("previous item"),
        Via::Before => Some("earlier items"),
        Via::Next => Some("next item"),
        Via::After => Some("later items"),
        Via::First => Some("first item"),
        Via::Last => Some("last item"),
        Via::Any => Some("all items"),
    }
}

fn implied(
    model: &Model,
    graph: &ProductionGraph<'_>,
    equation: &Equation,
) -> Option<(&'static str, String)> {
    let kind = match equation.origin {
        Origin::Written => return None,
        Origin::Copy => "copy",
        Origin::Default => "default",
        Origin::Chain => "chain",
        Origin::Forward => "forward",
    };
    let attribute = equation.attribute;
    let vertex =
        graph.index(equation.child.map_or(Variable::Own(attribute), |it| Variable::Child(it, attribute)))?;
    let source = |edge: &Edge| match items(edge.via) {
        Some(items) => format!("{} of the {items}", graph.name(model, edge.from)),
        None => graph.name(model, edge.from),
    };
    let reads = graph.edges_into(vertex).iter().rev().filter(|it| graph.attribute(it.from).is_some());
    let value = match equation.origin {
        Origin::Default => one_line(model.source(equation.body.expr.span)),
        _ => reads.map(source).collect::<Vec<_>>().join(", or else "),
    };
    Some((kind, format!("{} = {value}", graph.name(model, vertex))))
}

/// Writes a right side and numbers its symbols.
struct RightSide<'a> {
    model: &'a Model,
    graph: &'a ProductionGraph<'a>,
    symbols: usize,
    /// By slot.
    places: Vec<usize>,
}

impl RightSide<'_> {
    fn elements(&mut self, elements: &[Element]) -> Vec<String> {
        let word = |element: &Element| match element {
            Element::Token { choices, slot: Some(slot) } => self.child(*slot, self.tokens(choices)),
            Element::Token { choices, slot: None } => {
                self.symbols += 1;
                self.tokens(choices)
            }
            Element::Node { slot, .. } => self.child(*slot, self.nonterminal(*slot)),
            Element::Optional(inner) => format!("({})?", self.elements(inner).join(" ")),
            Element::List(list) => {
                let mut words: Vec<String> = list.before.iter().map(|it| self.tokens(it)).collect();
                words.push(match &list.item {
                    Item::Token(choices) => self.tokens(choices),
                    Item::Node(_) => self.nonterminal(list.slot),
                });
                words.extend(list.after.iter().map(|it| self.tokens(it)));
                words.extend(
                    (!list.separator.is_empty()).then(|| format!("sep {}", self.tokens(&list.separator))),
                );
                let repeat = if list.may_be_empty { '*' } else { '+' };
                self.child(list.slot, format!("{}{repeat}", grouped(&words, " ")))
            }
        };
        elements.iter().map(word).collect()
    }

    fn child(&mut self, slot: usize, symbol: String) -> String {
        self.symbols += 1;
        self.places[slot] = self.symbols;
        format!("{}:{symbol}", self.graph.production.children[slot].label)
    }

    fn nonterminal(&self, slot: usize) -> String {
        let nonterminal = self.graph.production.children[slot].nonterminal;
        nonterminal.map(|it| self.model.nonterminals[it].name.clone()).unwrap_or_default()
    }

    fn tokens(&self, choices: &[TokenId]) -> String {
        let word = |id: &TokenId| match &self.model.syntax.tokens[*id] {
            token if token.pattern == Pattern::Literal(token.name.clone()) => format!("{:?}", token.name),
            token => token.name.clone(),
        };
        grouped(&choices.iter().map(word).collect::<Vec<_>>(), " | ")
    }
}

fn grouped(words: &[String], separator: &str) -> String {
    if let [word] = words { word.clone() } else { format!("({})", words.join(separator)) }
}

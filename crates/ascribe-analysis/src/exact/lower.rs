//! Rewrites a grammar without lists and options, which is the form that Knuth's test takes.
//!
//! Each list or optional child becomes a helper symbol, `H -> item | item H | nothing`, whose attributes
//! carry into, along and out of the list just what the production's equations read.

use crate::dependencies::Dependencies;
use crate::graph::{ProductionGraph, Variable, Via};
use ascribe_grammar::model::{Multiplicity, ProductionId, Slot};
use ascribe_syntax::spec::Element;

#[derive(Default)]
pub(crate) struct Plain {
    /// By symbol, the nonterminals first: whether each of its attributes is inherited.
    pub(crate) symbols: Vec<Vec<bool>>,
    pub(crate) rules: Vec<Rule>,
}

/// The first vertices are the attributes of the left side.
pub(crate) struct Rule {
    pub(crate) symbol: usize,
    /// `None` for a helper's rule, whose children are an item and the rest of the list.
    pub(crate) production: Option<ProductionId>,
    pub(crate) children: Vec<Part>,
    pub(crate) vertices: usize,
    pub(crate) edges: Vec<(usize, usize)>,
    /// The tokens that the rule itself adds to a text.
    pub(crate) tokens: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub(crate) symbol: usize,
    pub(crate) slot: Slot,
    /// The vertex of its first attribute.
    pub(crate) base: usize,
}

/// An attribute of a helper, named after a vertex of the production.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Port {
    /// What the production gives to that attribute of every item.
    In(usize),
    /// That attribute of the items before the helper's, or of its own, as the `Via` says.
    From(usize, Via),
}

/// How a slot shows in a text.
#[derive(Clone, Copy, Default)]
struct Spelling {
    may_be_absent: bool,
    /// Tokens that come with the first item, and with each later one.
    first: u64,
    later: u64,
}

pub(crate) fn lower(dependencies: &Dependencies<'_>) -> Plain {
    let flags = |all: &Vec<usize>| all.iter().map(|&it| dependencies.is_inherited(it)).collect();
    let mut plain = Plain { symbols: dependencies.attributes.iter().map(flags).collect(), rules: Vec::new() };
    for id in dependencies.reachable.ones() {
        let graph = &dependencies.graphs[id];
        let mut spellings = vec![Spelling::default(); graph.production.children.len()];
        let elements = dependencies.model.syntax.productions.get(id).map_or(&[][..], |it| &it.elements);
        let tokens = spell(elements, None, &mut spellings);
        plain.production(id, graph, tokens, &spellings);
    }
    plain
}

/// Counts the tokens that the elements always have. `entry` is what the optional groups around them cost.
fn spell(elements: &[Element], entry: Option<u64>, spellings: &mut [Spelling]) -> u64 {
    let own = |element: &Element| match element {
        Element::Token { .. } => 1,
        Element::List(list)
            if matches!(list.item, ascribe_syntax::spec::Item::Token(_)) && !list.may_be_empty =>
        {
            (1 + list.before.len() + list.after.len()) as u64
        }
        _ => 0,
    };
    let tokens: u64 = elements.iter().map(own).sum();
    let first = entry.map_or(0, |entry| entry + tokens);
    for element in elements {
        match element {
            Element::Token { .. } => {}
            Element::Node { slot, .. } => {
                spellings[*slot] = Spelling { may_be_absent: entry.is_some(), first, later: 0 };
            }
            Element::List(list) => {
                let around = (list.before.len() + list.after.len()) as u64;
                let may_be_absent = entry.is_some() || list.may_be_empty;
                let later = around + u64::from(!list.separator.is_empty());
                spellings[list.slot] = Spelling { may_be_absent, first: first + around, later };
            }
            Element::Optional(inner) => _ = spell(inner, Some(first), spellings),
        }
    }
    tokens
}

impl Plain {
    fn production(
        &mut self,
        id: ProductionId,
        graph: &ProductionGraph<'_>,
        tokens: u64,
        spellings: &[Spelling],
    ) {
        let mut vertices = graph.variables.len();
        let mut children = Vec::new();
        let mut helpers: Vec<Option<(usize, Vec<Port>)>> = vec![None; spellings.len()];
        for (slot, child) in graph.production.children.iter().enumerate() {
            let Some(symbol) = child.nonterminal else { continue };
            let item = Part {
                symbol,
                slot,
                base: graph.variables.partition_point(|it| *it < Variable::Child(slot, 0)),
            };
            if child.multiplicity == Multiplicity::One {
                children.push(item);
            } else {
                let ports = ports(graph, slot);
                children.push(Part {
                    symbol: self.helper(graph, item, &ports, spellings[slot]),
                    slot,
                    base: vertices,
                });
                vertices += ports.len();
                helpers[slot] = Some((vertices - ports.len(), ports));
            }
        }
        let place =
            |vertex: usize, port: Port| match graph.slot(vertex).and_then(|slot| helpers[slot].as_ref()) {
                Some((base, ports)) => ports.binary_search(&port).ok().map(|index| base + index),
                None => Some(vertex),
            };
        let is_inside = |edge: &&crate::Edge| {
            let slot = graph.slot(edge.to).filter(|&slot| helpers[slot].is_some());
            slot.is_some()
                && slot == graph.slot(edge.from)
                && (edge.via == Via::Direct || edge.via.is_sideways())
        };
        let edges = graph.edges.iter().filter(|edge| !is_inside(edge)).filter_map(|edge| {
            place(edge.from, Port::From(edge.from, carried(edge.via))).zip(place(edge.to, Port::In(edge.to)))
        });
        let (symbol, edges) = (graph.production.nonterminal, edges.collect());
        self.rules.push(Rule { symbol, production: Some(id), children, vertices, edges, tokens });
    }

    fn helper(
        &mut self,
        graph: &ProductionGraph<'_>,
        item: Part,
        ports: &[Port],
        spelling: Spelling,
    ) -> usize {
        let is_inherited = |port: &Port| !matches!(port, Port::From(_, via) if !via.is_earlier());
        let (whole, rest) = (self.symbols.len(), self.symbols.len() + 1);
        self.symbols.extend(std::iter::repeat_n(ports.iter().map(is_inherited).collect(), 2));
        let tail = ports.len() + self.symbols[item.symbol].len();
        let vertices = tail + ports.len();
        let mut rule = |symbol, children, edges, tokens| {
            self.rules.push(Rule { symbol, production: None, children, vertices, edges, tokens });
        };
        if spelling.may_be_absent {
            rule(whole, Vec::new(), Vec::new(), 0);
        }
        let head = Part { base: ports.len(), ..item };
        let edges = |has_tail: bool| item_edges(graph, item, ports, has_tail.then_some(tail));
        rule(whole, vec![head], edges(false), spelling.first);
        if graph.is_list(item.slot) {
            let both = vec![head, Part { symbol: rest, slot: item.slot, base: tail }];
            rule(whole, both.clone(), edges(true), spelling.first);
            rule(rest, vec![head], edges(false), spelling.later);
            rule(rest, both, edges(true), spelling.later);
        }
        whole
    }
}

/// The port through which a read passes: the next item is the first of the rest of the list.
fn carried(via: Via) -> Via {
    match via {
        Via::Next => Via::First,
        Via::After | Via::Direct => Via::Any,
        other => other,
    }
}

fn ports(graph: &ProductionGraph<'_>, slot: Slot) -> Vec<Port> {
    let mut ports = Vec::new();
    for edge in &graph.edges {
        let (leaves, enters) = (graph.slot(edge.from) == Some(slot), graph.slot(edge.to) == Some(slot));
        if leaves && !(enters && edge.via == Via::Direct) {
            ports.push(Port::From(edge.from, carried(edge.via)));
        }
        if enters {
            ports.push(Port::In(edge.to));
        }
    }
    ports.sort_unstable();
    ports.dedup();
    ports
}

/// The edges of `H -> item`, or of `H -> item H` with the second helper's attributes at `tail`.
fn item_edges(
    graph: &ProductionGraph<'_>,
    item: Part,
    ports: &[Port],
    tail: Option<usize>,
) -> Vec<(usize, usize)> {
    let of_item = |vertex: usize| Some(ports.len() + vertex - item.base);
    let mut edges = Vec::new();
    for (index, port) in ports.iter().enumerate() {
        let (own, rest) = (Some(index), tail.map(|tail| tail + index));
        edges.extend(match *port {
            Port::In(to) => vec![(own, of_item(to)), (own, rest)],
            Port::From(from, Via::Previous) => vec![(of_item(from), rest)],
            Port::From(from, Via::Before) => vec![(of_item(from), rest), (own, rest)],
            Port::From(from, Via::First) => vec![(of_item(from), own)],
            Port::From(from, Via::Last) => vec![(rest.or(of_item(from)), own)],
            Port::From(from, _) => vec![(of_item(from), own), (rest, own)],
        });
    }
    let is_ours = |vertex: usize| graph.slot(vertex) == Some(item.slot);
    for edge in graph.edges.iter().filter(|edge| is_ours(edge.from) && is_ours(edge.to)) {
        let port = ports.binary_search(&Port::From(edge.from, carried(edge.via))).ok();
        let from = match edge.via {
            Via::Direct => of_item(edge.from),
            Via::Previous | Via::Before => port,
            Via::Next | Via::After => tail.zip(port).map(|(tail, port)| tail + port),
            Via::First | Via::Last | Via::Any => None,
        };
        edges.push((from, of_item(edge.to)));
    }
    edges.into_iter().filter_map(|(from, to)| from.zip(to)).collect()
}

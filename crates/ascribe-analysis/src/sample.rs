//! Spells out a tree that has a cycle, and makes sure that the parser builds it from that text.

use crate::dependencies::Dependencies;
use crate::graph::Variable;
use crate::tree::Tree;
use ascribe_grammar::model::{AttributeId, Model, ProductionId, Slot, Span, TokenId};
use ascribe_syntax::Syntax;
use ascribe_syntax::spec::{Element, Item};

#[derive(Clone, Debug)]
pub struct Counterexample {
    /// A text whose tree has the cycle. There is none for modules, for a cycle that needs a built tree,
    /// or where precedence makes the parser build another tree.
    pub text: Option<String>,
    /// False if the budget ran out before all smaller texts were tried.
    pub is_smallest: bool,
    /// Each is needed by the next, and the last by the first. Empty if the tree is too large to show.
    pub cycle: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// Such as `value.k3`.
    pub instance: String,
    pub attribute: Option<AttributeId>,
    /// The production of the instance's node.
    pub production: ProductionId,
    /// The equation that defines it.
    pub span: Span,
}

impl Counterexample {
    pub(crate) fn new(
        dependencies: &Dependencies<'_>,
        syntax: &Syntax,
        tree: Option<Tree>,
        is_smallest: bool,
    ) -> Self {
        let model = dependencies.model;
        let Some(tree) = tree else { return Counterexample { text: None, is_smallest, cycle: Vec::new() } };
        let confirmed = texts(model, syntax, &tree).into_iter().find_map(|text| {
            let parse = syntax.parse(&text);
            let parsed = Tree::from_green(model, syntax, parse.green());
            let cycle = steps(dependencies, &parsed).filter(|_| parse.errors().is_empty())?;
            Some((Some(text), cycle))
        });
        let (text, cycle) =
            confirmed.unwrap_or_else(|| (None, steps(dependencies, &tree).unwrap_or_default()));
        Counterexample { text, is_smallest, cycle }
    }
}

fn steps(dependencies: &Dependencies<'_>, tree: &Tree) -> Option<Vec<Step>> {
    let model = dependencies.model;
    let step = |(node, variable): (usize, Variable)| {
        let production = tree.nodes[node].production?;
        let own = &model.productions[production];
        let inherited = |attribute: AttributeId| {
            tree.nodes.iter().find_map(|parent| {
                let slot = parent.children.iter().position(|items| items.contains(&node))?;
                model.productions[parent.production?].equation(Some(slot), attribute)
            })
        };
        let (attribute, span) = match variable {
            Variable::Own(id) => {
                (Some(id), own.equation(None, id).or_else(|| inherited(id)).map(|it| it.extent))
            }
            Variable::Local(local) => (None, Some(own.locals[local].extent)),
            _ => (None, None),
        };
        let instance = tree.name(model, (node, variable));
        Some(Step { instance, attribute, production, span: span.unwrap_or(own.span) })
    };
    tree.cycle(dependencies)?.into_iter().map(step).collect()
}

/// Ways to write the tree, since the grammar may or may not allow space between tokens.
fn texts(model: &Model, syntax: &Syntax, tree: &Tree) -> Vec<String> {
    enum Piece<'s> {
        Node(usize),
        Token(&'s [TokenId]),
    }
    fn pieces<'s>(elements: &'s [Element], children: &[Vec<usize>], out: &mut Vec<Piece<'s>>) {
        for element in elements {
            match element {
                Element::Token { choices, .. } => out.push(Piece::Token(choices)),
                Element::Node { slot, .. } => out.extend(children[*slot].iter().map(|&it| Piece::Node(it))),
                Element::Optional(inner) if has_any(inner, &|slot| !children[slot].is_empty()) => {
                    pieces(inner, children, out);
                }
                Element::Optional(_) => {}
                Element::List(list) => {
                    let items: Vec<Piece<'s>> = match &list.item {
                        Item::Token(choices) if !list.may_be_empty => vec![Piece::Token(choices)],
                        _ => children[list.slot].iter().map(|&it| Piece::Node(it)).collect(),
                    };
                    for (index, item) in items.into_iter().enumerate() {
                        out.extend(
                            (index > 0 && !list.separator.is_empty())
                                .then_some(Piece::Token(&list.separator)),
                        );
                        out.extend(list.before.iter().map(|it| Piece::Token(it)));
                        out.push(item);
                        out.extend(list.after.iter().map(|it| Piece::Token(it)));
                    }
                }
            }
        }
    }
    let mut words = Vec::new();
    let mut pending = vec![Piece::Node(0)];
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Token(choices) => {
                words.extend(choices.iter().find_map(|&it| syntax.sample_token(it, &mut |_| 0)))
            }
            Piece::Node(id) => {
                let node = &tree.nodes[id];
                let Some(spec) = node.production.and_then(|it| model.syntax.productions.get(it)) else {
                    return Vec::new();
                };
                let first = pending.len();
                pieces(&spec.elements, &node.children, &mut pending);
                pending[first..].reverse();
            }
        }
    }
    [" ", "", "\n"].map(|space| words.join(space)).into()
}

fn has_any(elements: &[Element], is_present: &dyn Fn(Slot) -> bool) -> bool {
    elements.iter().any(|element| match element {
        Element::Token { .. } => false,
        Element::Node { slot, .. } => is_present(*slot),
        Element::List(list) => is_present(list.slot),
        Element::Optional(inner) => has_any(inner, is_present),
    })
}

/// The slots that must hold a node, given those that do.
pub(crate) fn required_slots(elements: &[Element], is_present: &dyn Fn(Slot) -> bool) -> Vec<Slot> {
    let required = |element: &Element| match element {
        Element::Node { slot, .. } => vec![*slot],
        Element::List(list) if !list.may_be_empty => vec![list.slot],
        Element::Optional(inner) if has_any(inner, is_present) => required_slots(inner, is_present),
        _ => Vec::new(),
    };
    elements.iter().flat_map(required).collect()
}

//! Makes up syntax trees of a grammar.

use ascribe_grammar::model::{Model, Multiplicity, ProductionId, Slot, TokenId};
use ascribe_syntax::Syntax;
use ascribe_syntax::spec::{Element, Item, List, Pattern, SyntaxSpec};
use ascribe_value::{NodeRef, Space, Str, Value, recurse};
use fastrand::Rng;

use crate::choices::Choices;

const LONGEST_LIST: usize = 6;

/// Nodes in the order of the text, the root first.
#[derive(Default)]
pub(crate) struct Tree {
    pub(crate) nodes: Vec<Node>,
    /// The root, then its children.
    pub(crate) family: Vec<usize>,
    pub(crate) words: Vec<Str>,
    /// The choices that made it.
    pub(crate) script: Vec<usize>,
}

pub(crate) struct Node {
    pub(crate) production: ProductionId,
    pub(crate) parent: Option<(usize, Slot)>,
    /// By slot. A token's number is its index in [`Tree::words`].
    pub(crate) children: Vec<Value>,
}

pub(crate) fn reference(node: usize) -> NodeRef {
    NodeRef::new(Space::Source, node)
}

pub(crate) struct Trees<'a> {
    model: &'a Model,
    /// For each nonterminal, its productions, the one with the lowest tree first.
    productions: Vec<Vec<ProductionId>>,
    /// For each token, some texts, the simplest first.
    texts: Vec<Vec<Str>>,
}

impl<'a> Trees<'a> {
    /// `literals` are strings that equations mention, and so may compare tokens with.
    pub(crate) fn new(model: &'a Model, syntax: &Syntax, literals: &[Str]) -> Self {
        let spec = &model.syntax;
        let heights = heights(spec);
        let productions = model.nonterminals.iter().map(|nonterminal| {
            let mut productions = nonterminal.productions.clone();
            productions.retain(|&id| id < heights.len());
            productions.sort_by_key(|&id| heights[id]);
            productions
        });
        let texts = (0..spec.tokens.len()).map(|token| token_texts(syntax, token, literals));
        Trees { model, productions: productions.collect(), texts: texts.collect() }
    }

    /// The two simplest texts of each token that has several.
    pub(crate) fn simple_texts(&self) -> impl Iterator<Item = &Str> {
        let varied = || self.texts.iter().filter(|texts| texts.len() > 1);
        varied().map(|texts| &texts[0]).chain(varied().map(|texts| &texts[1]))
    }

    pub(crate) fn of_production(&self, production: ProductionId, choices: &mut Choices<'_>) -> Tree {
        let mut builder = Builder { trees: self, choices, tree: Tree::default() };
        builder.node(production, None);
        Tree { script: builder.choices.script(), ..builder.tree }
    }

    pub(crate) fn whole(&self, choices: &mut Choices<'_>) -> Option<Tree> {
        let productions = &self.productions[self.model.start];
        let production = *productions.get(choices.pick(productions.len()))?;
        Some(self.of_production(production, choices))
    }
}

/// The height of each production's lowest tree.
fn heights(spec: &SyntaxSpec) -> Vec<usize> {
    let mut lowest = vec![usize::MAX; spec.nonterminals.len()];
    loop {
        let needed = |element: &Element| match element {
            Element::Node { nonterminal, .. }
            | Element::List(List { item: Item::Node(nonterminal), may_be_empty: false, .. }) => {
                lowest[*nonterminal]
            }
            _ => 0,
        };
        let height = |elements: &[Element]| elements.iter().map(needed).max().unwrap_or(0).saturating_add(1);
        let heights: Vec<usize> = spec.productions.iter().map(|it| height(&it.elements)).collect();
        let mut settled = true;
        for (production, &height) in spec.productions.iter().zip(&heights) {
            if height < lowest[production.nonterminal] {
                lowest[production.nonterminal] = height;
                settled = false;
            }
        }
        if settled {
            return heights;
        }
    }
}

fn token_texts(syntax: &Syntax, token: TokenId, literals: &[Str]) -> Vec<Str> {
    let spec = &syntax.spec().tokens[token];
    match &spec.pattern {
        _ if spec.skip => return Vec::new(),
        Pattern::Literal(text) if spec.closer.is_none() => return vec![Str::new(text)],
        Pattern::Layout(_) => return vec![Str::new("")],
        _ => {}
    }
    let mut random = Rng::with_seed(0);
    let mut samples: Vec<String> = (0..400)
        .filter_map(|_| syntax.sample_token(token, &mut |count| random.usize(..count.max(1))))
        .collect();
    let others = samples[..samples.len().min(4)].to_vec();
    samples.sort_by_key(|text| (text.len(), !text.chars().all(char::is_lowercase), text.clone()));
    samples.dedup();
    let simplest = syntax.sample_token(token, &mut |_| 0).into_iter().chain(samples.into_iter().take(3));
    let mentioned = literals.iter().filter(|text| syntax.starts(text).contains(&(token, text.len())));
    let mut texts = Vec::new();
    for text in simplest.map(Str::from).chain(mentioned.cloned()).chain(others.into_iter().map(Str::from)) {
        if !texts.contains(&text) {
            texts.push(text);
        }
    }
    texts
}

struct Builder<'a, 'b> {
    trees: &'a Trees<'a>,
    choices: &'a mut Choices<'b>,
    tree: Tree,
}

impl Builder<'_, '_> {
    fn node(&mut self, production: ProductionId, parent: Option<(usize, Slot)>) -> Value {
        let model = self.trees.model;
        let node = self.tree.nodes.len();
        let absent = model.productions[production].children.iter().map(|child| match child.multiplicity {
            Multiplicity::List => Value::list([]),
            _ => Value::None,
        });
        self.tree.nodes.push(Node { production, parent, children: absent.collect() });
        if matches!(parent, None | Some((0, _))) {
            self.tree.family.push(node);
        }
        recurse(|| self.elements(node, &model.syntax.productions[production].elements));
        Value::Node(reference(node))
    }

    fn elements(&mut self, node: usize, elements: &[Element]) {
        for element in elements {
            let (slot, value) = match element {
                Element::Token { choices, slot } => (*slot, self.token(node, choices)),
                Element::Node { nonterminal, slot } => (Some(*slot), self.child(node, *slot, *nonterminal)),
                Element::List(list) => (Some(list.slot), self.list(node, list)),
                Element::Optional(inner) => {
                    if self.choices.pick(2) == 1 {
                        self.elements(node, inner);
                    }
                    continue;
                }
            };
            if let Some(slot) = slot {
                self.tree.nodes[node].children[slot] = value;
            }
        }
    }

    fn child(&mut self, parent: usize, slot: Slot, nonterminal: usize) -> Value {
        let productions = &self.trees.productions[nonterminal];
        let production = productions[self.choices.pick(productions.len())];
        self.node(production, Some((parent, slot)))
    }

    fn token(&mut self, owner: usize, alternatives: &[TokenId]) -> Value {
        let texts = &self.trees.texts[alternatives[self.choices.pick(alternatives.len())]];
        self.tree.words.push(texts.get(self.choices.rank(texts.len())).cloned().unwrap_or_default());
        Value::Token(reference(owner), self.tree.words.len() as u32 - 1)
    }

    fn list(&mut self, owner: usize, list: &List) -> Value {
        let length = usize::from(!list.may_be_empty) + self.choices.rank(LONGEST_LIST);
        let items = (0..length).map(|index| {
            if index > 0 && !list.separator.is_empty() {
                self.token(owner, &list.separator);
            }
            list.before.iter().for_each(|token| drop(self.token(owner, token)));
            let item = match &list.item {
                Item::Token(alternatives) => self.token(owner, alternatives),
                Item::Node(nonterminal) => self.child(owner, list.slot, *nonterminal),
            };
            list.after.iter().for_each(|token| drop(self.token(owner, token)));
            item
        });
        Value::list(items)
    }
}

//! Expands optional parts, lists and choices of tokens into plain rules.
//!
//! Expanding, rather than adding hidden empty rules, leaves the parser no early decision to conflict over.

use rowan::SyntaxKind;
use rustc_hash::FxHashMap;

use super::effects::effects;
use super::validate::validate;
use super::{Builds, Grammar, ListShape, Rule, Symbol};
use crate::kind::{Kind, SlotPlace};
use crate::limits::{MAX_KINDS, MAX_VARIANTS};
use crate::spec::{Culprit, Element, Item, List, ProductionId, SpecError, SyntaxSpec};

/// The symbols that may stand at one position, sorted.
type Choice = Vec<Symbol>;

/// A production with each optional part and `*` list either present or not.
#[derive(Clone)]
struct Layout {
    positions: Vec<Choice>,
    slots: Box<[SlotPlace]>,
}

struct TooManyVariants;

struct Expander<'a> {
    spec: &'a SyntaxSpec,
    grammar: Grammar,
    /// Keyed by the positions of an entry, the number of those after its item, and the separator.
    lists: FxHashMap<(Vec<Choice>, usize, Choice), Symbol>,
    production: ProductionId,
}

impl Grammar {
    pub(crate) fn new(spec: &SyntaxSpec) -> Result<Grammar, Vec<SpecError>> {
        let mut errors = validate(spec);
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut expander = Expander {
            spec,
            grammar: Grammar::without_productions(spec),
            lists: FxHashMap::default(),
            production: 0,
        };
        for (id, production) in spec.productions.iter().enumerate() {
            if expander.add_production(id).is_err() {
                let message = format!(
                    "{} has more than the limit of {MAX_VARIANTS} combinations of optional parts and token choices",
                    production.name
                );
                let error = SpecError::about([Culprit::Production(id)], message);
                errors.push(error.with_note("move some of its parts into a nonterminal of their own"));
            }
            if expander.grammar.kinds.len().max(expander.grammar.rules.len()) > MAX_KINDS {
                let message =
                    format!("the grammar expands to more than the limit of {MAX_KINDS} kinds of node");
                errors.push(SpecError::about([], message));
                break;
            }
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut grammar = expander.grammar;
        grammar.effects = effects(spec, &grammar)?;
        grammar.rules_of = vec![Vec::new(); grammar.symbol_count()];
        for (id, rule) in grammar.rules.iter().enumerate() {
            grammar.rules_of[rule.left].push(id);
        }
        Ok(grammar)
    }

    /// Up to the goal, kinds are numbered like symbols.
    fn without_productions(spec: &SyntaxSpec) -> Grammar {
        let first_nonterminal = spec.tokens.len() + 2;
        let goal = first_nonterminal + spec.nonterminals.len();
        let mut grammar = Grammar {
            token_count: spec.tokens.len(),
            rules: Vec::new(),
            rules_of: Vec::new(),
            lists: Vec::new(),
            first_list: goal + 1,
            kinds: Vec::new(),
            kind_symbols: Vec::new(),
            effects: Vec::new(),
        };
        for (id, token) in spec.tokens.iter().enumerate() {
            let kind = match token {
                _ if token.skip => Kind::Trivia(id),
                _ if token.is_layout() => Kind::Layout(id),
                _ => Kind::Token(id),
            };
            grammar.add_kind(kind, (!token.skip).then_some(id));
        }
        grammar.add_kind(Kind::Unrecognised, None);
        grammar.add_kind(Kind::Skipped, None);
        for symbol in first_nonterminal..goal {
            grammar.add_kind(Kind::Missing, Some(symbol));
        }
        let kind = grammar.add_kind(Kind::Document, None);
        grammar.add_kind(Kind::TokenItem, None);
        grammar.rules.push(Rule {
            left: goal,
            right: vec![first_nonterminal + spec.start],
            production: 0,
            precedence: None,
            family: 0,
            builds: Builds::Node { kind, has_lists: false },
            priority: 0,
        });
        grammar
    }

    fn add_kind(&mut self, kind: Kind, symbol: Option<Symbol>) -> SyntaxKind {
        self.kinds.push(kind);
        self.kind_symbols.push(symbol);
        SyntaxKind((self.kinds.len() - 1) as u16)
    }
}

impl Expander<'_> {
    fn add_production(&mut self, id: ProductionId) -> Result<(), TooManyVariants> {
        self.production = id;
        let production = &self.spec.productions[id];
        let left = self.grammar.terminal_count() + production.nonterminal;
        let mut budget = MAX_VARIANTS;
        for layout in self.layouts(&production.elements, production.slots)? {
            let family = self.grammar.rules.len();
            for right in combinations(&layout.positions, &mut budget)? {
                let kind = Kind::Production { production: id, slots: layout.slots.clone() };
                let kind = self.grammar.add_kind(kind, Some(left));
                let has_lists = right.iter().any(|&symbol| self.grammar.list(symbol).is_some());
                let precedence = production.precedence.or_else(|| self.last_precedence(&right));
                let (builds, priority) = (Builds::Node { kind, has_lists }, production.priority);
                self.grammar.rules.push(Rule {
                    left,
                    right,
                    production: id,
                    precedence,
                    family,
                    builds,
                    priority,
                });
            }
        }
        Ok(())
    }

    fn layouts(&mut self, elements: &[Element], slots: usize) -> Result<Vec<Layout>, TooManyVariants> {
        let mut layouts =
            vec![Layout { positions: Vec::new(), slots: vec![SlotPlace::Absent; slots].into() }];
        // For each open optional part: the elements after it, and the layouts that leave it out.
        let mut enclosing = Vec::new();
        let mut rest = elements.iter();
        loop {
            match rest.next() {
                Some(Element::Token { choices, slot }) => append(&mut layouts, &choice(choices), *slot),
                Some(Element::Node { nonterminal, slot }) => {
                    append(&mut layouts, &[self.grammar.terminal_count() + nonterminal], Some(*slot));
                }
                Some(Element::List(list)) => {
                    let mut empty = if list.may_be_empty { layouts.clone() } else { Vec::new() };
                    empty.iter_mut().for_each(|layout| layout.slots[list.slot] = SlotPlace::EmptyList);
                    append(&mut layouts, &[self.list_symbol(list)?], Some(list.slot));
                    layouts.extend(empty);
                }
                Some(Element::Optional(inner)) => {
                    enclosing.push((std::mem::replace(&mut rest, inner.iter()), layouts.clone()));
                }
                None => {
                    let Some((after, without)) = enclosing.pop() else { return Ok(layouts) };
                    // A part that is present but empty would be ambiguous with its omission.
                    layouts.retain(|layout| without.iter().all(|other| other.positions != layout.positions));
                    layouts.extend(without);
                    rest = after;
                }
            }
            if layouts.len() > MAX_VARIANTS {
                return Err(TooManyVariants);
            }
        }
    }

    /// Equal lists share a symbol, so that the parser need not choose between them at their first item.
    fn list_symbol(&mut self, list: &List) -> Result<Symbol, TooManyVariants> {
        let mut entry: Vec<Choice> = list.before.iter().map(|tokens| choice(tokens)).collect();
        entry.push(match &list.item {
            Item::Token(tokens) => choice(tokens),
            Item::Node(nonterminal) => vec![self.grammar.terminal_count() + nonterminal],
        });
        entry.extend(list.after.iter().map(|tokens| choice(tokens)));
        let key = (entry, list.after.len(), choice(&list.separator));
        if let Some(&symbol) = self.lists.get(&key) {
            self.grammar.lists[symbol - self.grammar.first_list].owners.push(self.production);
            return Ok(symbol);
        }

        let (entry, after, separator) = &key;
        let left = self.grammar.symbol_count();
        let mut further = vec![vec![left]];
        further.extend((!separator.is_empty()).then(|| separator.clone()));
        further.extend_from_slice(entry);
        let mut budget = MAX_VARIANTS;
        let families = [combinations(entry, &mut budget)?, combinations(&further, &mut budget)?];

        let kind = self.grammar.add_kind(Kind::Chunk, Some(left));
        self.grammar.lists.push(ListShape {
            kind,
            first_rule: self.grammar.rules.len(),
            after: *after,
            width: entry.len(),
            has_separator: !separator.is_empty(),
            owners: vec![self.production],
        });
        for rights in families {
            let family = self.grammar.rules.len();
            for right in rights {
                let (production, precedence) = (self.production, self.last_precedence(&right));
                let builds = Builds::ListEntry;
                self.grammar.rules.push(Rule {
                    left,
                    right,
                    production,
                    precedence,
                    family,
                    builds,
                    priority: 0,
                });
            }
        }
        self.lists.insert(key, left);
        Ok(left)
    }

    fn last_precedence(&self, symbols: &[Symbol]) -> Option<usize> {
        let levels = &self.spec.precedence;
        symbols.iter().rev().find_map(|symbol| levels.iter().position(|level| level.tokens.contains(symbol)))
    }
}

fn choice(tokens: &[Symbol]) -> Choice {
    let mut choice = tokens.to_vec();
    choice.sort_unstable();
    choice.dedup();
    choice
}

fn append(layouts: &mut [Layout], choice: &[Symbol], slot: Option<usize>) {
    for layout in layouts {
        if let Some(slot) = slot {
            layout.slots[slot] = SlotPlace::Child(layout.positions.len() as u32);
        }
        layout.positions.push(choice.to_vec());
    }
}

/// Every way to pick one symbol at each position, paid for out of `budget`.
fn combinations(positions: &[Choice], budget: &mut usize) -> Result<Vec<Vec<Symbol>>, TooManyVariants> {
    let count = positions.iter().fold(1_usize, |count, choice| count.saturating_mul(choice.len()));
    *budget = budget.checked_sub(count).ok_or(TooManyVariants)?;
    let combination = |mut number: usize| {
        let pick = |choice: &Choice| {
            let symbol = choice[number % choice.len()];
            number /= choice.len();
            symbol
        };
        positions.iter().map(pick).collect()
    };
    Ok((0..count).map(combination).collect())
}

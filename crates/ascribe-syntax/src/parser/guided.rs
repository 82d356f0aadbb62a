//! A batch parse in which a guide settles the conflicts that `allow conflicts` leaves open.

use std::cmp::Reverse;
use std::ops::Range;

use ropey::Rope;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Parser;
use super::scout::Move;
use crate::grammar::{Builds, GOAL_RULE, Rule, RuleId, Symbol};
use crate::kind::{Kind, SlotPlace};
use crate::limits::MAX_EMPTY_REDUCTIONS;
use crate::spec::{ProductionId, Slot};
use crate::tables::{Action, Item, START_STATE, State, Step};
use crate::{Parse, Syntax};

/// A node that the parser has finished, or one that it may be in the middle of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Phrase {
    rule: RuleId,
    /// How many symbols of the rule are read.
    dot: usize,
    /// The cell of the last of them, or the one before the phrase if there is none.
    top: usize,
}

/// What a phrase has in a slot.
#[derive(Clone, Debug)]
pub enum Content {
    /// The parser has not come so far.
    Pending,
    Absent,
    Token(usize),
    Node(Phrase),
    List(Vec<Content>),
}

/// An entry of the stack. Reductions leave their cells in place, so a phrase stays readable.
struct Cell {
    below: usize,
    state: State,
    phrase: Option<Phrase>,
    range: Range<usize>,
}

/// All that a guided parse has read so far.
pub struct Progress<'a> {
    syntax: &'a Syntax,
    text: &'a str,
    cells: Vec<Cell>,
    top: usize,
    /// The phrase that a finished one was reduced into, and its position there.
    owners: FxHashMap<Phrase, (Phrase, usize)>,
    closures: FxHashMap<State, Vec<Item>>,
}

/// Says whether a phrase breaks a condition, however it may go on.
pub type Guide<'g> = dyn FnMut(&Progress<'_>, Phrase) -> bool + 'g;

pub(crate) fn parse(syntax: &Syntax, text: &str, refutes: &mut Guide<'_>) -> Parse {
    let rope = Rope::from_str(text);
    let mut parser = Parser::new(syntax, &rope, text);
    let (owners, closures) = Default::default();
    let mut progress = Progress { syntax, text, cells: Vec::new(), top: 0, owners, closures };
    progress.push(0, START_STATE, None, 0..0);
    let mut empty_reductions = 0;
    loop {
        let (usual, word) = parser.next();
        let is_conflict = syntax.tables.rivals(parser.stack.state(), word.terminal).is_some();
        // Only the tables' own choices are known never to pile up empty nodes without end.
        let action = match usual {
            Action::Shift(_) | Action::Reduce(_) | Action::Accept
                if is_conflict && empty_reductions < MAX_EMPTY_REDUCTIONS =>
            {
                progress.choose(word.terminal, &(word.start..word.end), refutes)
            }
            _ => usual,
        };
        let moves = match action {
            Action::Reduce(rule) => vec![Move::Step(Step::Reduce(rule.into()))],
            Action::Shift(_) => vec![Move::Shift(word)],
            Action::Fork(_) => parser.race(),
            Action::Error | Action::Accept => Vec::new(),
        };
        if moves.is_empty() {
            return parser.run().0;
        }
        for next in moves {
            if parser.perform(next) {
                return parser.finish().0;
            }
            match next {
                Move::Step(Step::Reduce(rule)) => {
                    empty_reductions += usize::from(syntax.grammar.rules[rule].right.is_empty());
                    progress.reduce(rule, parser.stack.state());
                }
                Move::Shift(word) => {
                    empty_reductions = 0;
                    progress.top =
                        progress.push(progress.top, parser.stack.state(), None, word.start..word.end);
                }
                Move::Step(Step::Insert(_)) | Move::Skip(_) => {}
            }
        }
    }
}

impl Progress<'_> {
    pub fn production(&self, phrase: Phrase) -> ProductionId {
        self.rule(phrase).production
    }

    /// Whether two phrases of one nonterminal begin at the same place, where they have the same possible parents.
    pub fn is_in_place_of(&self, parent: Phrase, child: Phrase) -> bool {
        !self.owners.contains_key(&child)
            && self.rule(parent).left == self.rule(child).left
            && self.base(parent) == self.base(child)
    }

    /// Sorts phrases as they stand in the text, outer ones first.
    pub fn order(&self, phrase: Phrase) -> (usize, Reverse<usize>) {
        (self.cells[self.base(phrase)].range.end, Reverse(phrase.top))
    }

    /// The text of a [`Content::Token`].
    pub fn token_text(&self, token: usize) -> &str {
        &self.text[self.cells[token].range.clone()]
    }

    pub fn child(&self, phrase: Phrase, slot: Slot) -> Content {
        match self.slots(phrase).get(slot) {
            Some(SlotPlace::Absent) => Content::Absent,
            Some(SlotPlace::EmptyList) => Content::List(Vec::new()),
            Some(&SlotPlace::Child(position)) if (position as usize) < phrase.dot => {
                self.content(self.cell_at(phrase, position as usize))
            }
            _ => Content::Pending,
        }
    }

    /// Every phrase that this one may be a child of, with the slot. `None` means that it may be the root.
    pub fn parents(&self, phrase: Phrase) -> Vec<Option<(Phrase, Slot)>> {
        let places = self.places(phrase).into_iter().flat_map(|(parent, position)| {
            if !self.is_list(parent) {
                return vec![(parent, position)];
            }
            let mut places = self.expecting(self.base(parent), self.rule(parent).left);
            places.retain(|&(owner, _)| !self.is_list(owner));
            places
        });
        let slot_of = |(parent, position): (Phrase, usize)| {
            let place = SlotPlace::Child(position as u32);
            Some((parent, self.slots(parent).iter().position(|slot| *slot == place)?))
        };
        places.map(slot_of).collect()
    }

    /// The first action of a conflict, in the tables' order, that the guide does not refute.
    fn choose(&mut self, terminal: Symbol, range: &Range<usize>, refutes: &mut Guide<'_>) -> Action {
        let tables = &self.syntax.tables;
        let state = self.cells[self.top].state;
        let usual = tables.action(state, terminal);
        let Some(reductions) = tables.rivals(state, terminal) else { return usual };
        if let Action::Shift(target) = usual {
            let token = self.push(self.top, target, None, range.clone());
            if self.may_shift(terminal, token, refutes) {
                return usual;
            }
        }
        let stands = |&&rule: &&RuleId| {
            let dot = self.syntax.grammar.rules[rule].right.len();
            !self.is_refuted(Phrase { rule, dot, top: self.top }, refutes)
        };
        match reductions.iter().find(stands) {
            Some(&GOAL_RULE) => Action::Accept,
            Some(&rule) => Action::Reduce(rule as u16),
            None => usual,
        }
    }

    /// Whether the token can continue a phrase under way, directly or through phrases that begin with it.
    fn may_shift(&self, terminal: Symbol, token: usize, refutes: &mut Guide<'_>) -> bool {
        let mut pending = self.expecting(self.top, terminal);
        for (phrase, _) in &mut pending {
            *phrase = Phrase { dot: phrase.dot + 1, top: token, ..*phrase };
        }
        let mut seen = FxHashSet::default();
        while let Some((phrase, position)) = pending.pop() {
            if seen.insert(phrase) && !self.is_refuted(phrase, refutes) {
                if position > 0 || phrase.rule == GOAL_RULE {
                    return true;
                }
                pending.extend(self.places(phrase));
            }
        }
        false
    }

    fn is_refuted(&self, phrase: Phrase, refutes: &mut Guide<'_>) -> bool {
        phrase.rule != GOAL_RULE && !self.is_list(phrase) && refutes(self, phrase)
    }

    fn push(&mut self, below: usize, state: State, phrase: Option<Phrase>, range: Range<usize>) -> usize {
        self.closures.entry(state).or_insert_with(|| closure(self.syntax, state));
        self.cells.push(Cell { below, state, phrase, range });
        self.cells.len() - 1
    }

    fn reduce(&mut self, rule: RuleId, state: State) {
        let phrase = Phrase { rule, dot: self.syntax.grammar.rules[rule].right.len(), top: self.top };
        let mut cell = self.top;
        for position in (0..phrase.dot).rev() {
            if let Some(child) = self.cells[cell].phrase {
                self.owners.insert(child, (phrase, position));
            }
            cell = self.cells[cell].below;
        }
        let range = self.cells[cell].range.end..self.cells[self.top].range.end;
        self.top = self.push(cell, state, Some(phrase), range);
    }

    fn places(&self, phrase: Phrase) -> Vec<(Phrase, usize)> {
        match self.owners.get(&phrase) {
            Some(&owner) => vec![owner],
            None => self.expecting(self.base(phrase), self.rule(phrase).left),
        }
    }

    /// The phrases that can go on with `symbol` after the cell `top`, each with the symbol's position.
    fn expecting(&self, top: usize, symbol: Symbol) -> Vec<(Phrase, usize)> {
        let rules = &self.syntax.grammar.rules;
        let items = self.closures[&self.cells[top].state].iter();
        let items = items.filter(|item| rules[item.rule].right.get(item.dot) == Some(&symbol));
        items.map(|&Item { rule, dot }| (Phrase { rule, dot, top }, dot)).collect()
    }

    fn content(&self, cell: usize) -> Content {
        let Some(mut phrase) = self.cells[cell].phrase else { return Content::Token(cell) };
        let Some(list) = self.syntax.grammar.list(self.rule(phrase).left) else {
            return Content::Node(phrase);
        };
        let mut items = Vec::new();
        loop {
            items.push(self.content(self.cell_at(phrase, phrase.dot - 1 - list.after)));
            match self.cells[self.cell_at(phrase, 0)].phrase {
                Some(before) if self.is_list(before) => phrase = before,
                _ => break,
            }
        }
        items.reverse();
        Content::List(items)
    }

    fn cell_at(&self, phrase: Phrase, position: usize) -> usize {
        (position + 1..phrase.dot).fold(phrase.top, |cell, _| self.cells[cell].below)
    }

    fn base(&self, phrase: Phrase) -> usize {
        (0..phrase.dot).fold(phrase.top, |cell, _| self.cells[cell].below)
    }

    fn rule(&self, phrase: Phrase) -> &Rule {
        &self.syntax.grammar.rules[phrase.rule]
    }

    fn is_list(&self, phrase: Phrase) -> bool {
        matches!(self.rule(phrase).builds, Builds::ListEntry)
    }

    fn slots(&self, phrase: Phrase) -> &[SlotPlace] {
        let Builds::Node { kind, .. } = self.rule(phrase).builds else { return &[] };
        match &self.syntax.grammar.kinds[usize::from(kind.0)] {
            Kind::Production { slots, .. } => slots,
            _ => &[],
        }
    }
}

fn closure(syntax: &Syntax, state: State) -> Vec<Item> {
    let grammar = &syntax.grammar;
    let mut items = syntax.tables.kernel(state).to_vec();
    let mut opened = FxHashSet::default();
    let mut next = 0;
    while let Some(&item) = items.get(next) {
        next += 1;
        if let Some(&symbol) = grammar.rules[item.rule].right.get(item.dot)
            && opened.insert(symbol)
        {
            items.extend(grammar.rules_of[symbol].iter().map(|&rule| Item { rule, dot: 0 }));
        }
    }
    items
}

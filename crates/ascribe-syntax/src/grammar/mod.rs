//! The plain context-free grammar behind a spec, and the numbering of its symbols and kinds.

mod effects;
mod expand;
mod facts;
mod validate;

use rowan::SyntaxKind;

pub(crate) use self::effects::Effect;
pub(crate) use self::facts::Facts;
use crate::kind::Kind;
use crate::spec::{ProductionId, SyntaxSpec};
use crate::wording::{END_OF_FILE, token_name};

/// In order: the tokens, unrecognised text, the end of the file, the nonterminals, the goal, the lists.
///
/// A token's symbol and kind are its id, and the same holds for unrecognised text.
pub(crate) type Symbol = usize;
pub(crate) type RuleId = usize;

/// The rule by which the goal derives the start symbol.
pub(crate) const GOAL_RULE: RuleId = 0;

pub(crate) struct Grammar {
    pub(crate) token_count: usize,
    /// In the order of their productions.
    pub(crate) rules: Vec<Rule>,
    /// Indexed by symbol.
    pub(crate) rules_of: Vec<Vec<RuleId>>,
    pub(crate) lists: Vec<ListShape>,
    first_list: Symbol,
    pub(crate) kinds: Vec<Kind>,
    /// The symbol for which each kind stands on the parser's stack.
    kind_symbols: Vec<Option<Symbol>>,
    /// Indexed by terminal.
    pub(crate) effects: Vec<Effect>,
}

pub(crate) struct Rule {
    pub(crate) left: Symbol,
    pub(crate) right: Vec<Symbol>,
    /// The production that it comes from; for a list, the first one that has the list.
    pub(crate) production: ProductionId,
    pub(crate) precedence: Option<usize>,
    /// Shared by the rules that differ only in their choice of tokens.
    pub(crate) family: usize,
    pub(crate) builds: Builds,
    pub(crate) priority: i32,
}

impl Rule {
    /// Whether it adds an entry to a list that has some.
    pub(crate) fn continues_list(&self) -> bool {
        matches!(self.builds, Builds::ListEntry) && self.right[0] == self.left
    }
}

/// What a reduction does to the tree.
#[derive(Clone, Copy)]
pub(crate) enum Builds {
    Node {
        kind: SyntaxKind,
        has_lists: bool,
    },
    /// Leaves an item and its punctuation on the stack, for the parent to balance.
    ListEntry,
}

pub(crate) struct ListShape {
    pub(crate) kind: SyntaxKind,
    /// A rule that derives a single item.
    pub(crate) first_rule: RuleId,
    /// How many tokens follow each item.
    pub(crate) after: usize,
    /// The symbols of an entry without its separator.
    pub(crate) width: usize,
    pub(crate) has_separator: bool,
    /// The productions that have the list.
    pub(crate) owners: Vec<ProductionId>,
}

impl Grammar {
    pub(crate) fn unrecognised(&self) -> Symbol {
        self.token_count
    }

    pub(crate) fn end_of_file(&self) -> Symbol {
        self.token_count + 1
    }

    pub(crate) fn terminal_count(&self) -> usize {
        self.token_count + 2
    }

    pub(crate) fn symbol_count(&self) -> usize {
        self.first_list + self.lists.len()
    }

    pub(crate) fn is_terminal(&self, symbol: Symbol) -> bool {
        symbol < self.terminal_count()
    }

    /// The index in the spec of a symbol that is one of its nonterminals.
    pub(crate) fn nonterminal(&self, symbol: Symbol) -> Option<usize> {
        symbol.checked_sub(self.terminal_count()).filter(|_| symbol + 1 < self.first_list)
    }

    pub(crate) fn list(&self, symbol: Symbol) -> Option<&ListShape> {
        self.lists.get(symbol.checked_sub(self.first_list)?)
    }

    pub(crate) fn skipped_kind(&self) -> SyntaxKind {
        SyntaxKind(self.token_count as u16 + 1)
    }

    /// The kind of an empty stand-in for a token or a nonterminal of the spec.
    pub(crate) fn missing_kind(&self, symbol: Symbol) -> SyntaxKind {
        SyntaxKind(symbol as u16)
    }

    pub(crate) fn document_kind(&self) -> SyntaxKind {
        SyntaxKind(self.first_list as u16 - 1)
    }

    pub(crate) fn token_item_kind(&self) -> SyntaxKind {
        SyntaxKind(self.first_list as u16)
    }

    /// `None` for what the parser's stack never sees, and for a token item, which stands for its token.
    pub(crate) fn symbol_of(&self, kind: SyntaxKind) -> Option<Symbol> {
        self.kind_symbols[usize::from(kind.0)]
    }

    /// The productions that a rule belongs to.
    pub(crate) fn productions_of(&self, rule: RuleId) -> &[ProductionId] {
        let rule = &self.rules[rule];
        self.list(rule.left).map_or(std::slice::from_ref(&rule.production), |list| &list.owners)
    }

    /// The display name of a symbol that is a nonterminal and has one.
    pub(crate) fn display<'s>(&self, spec: &'s SyntaxSpec, symbol: Symbol) -> Option<&'s str> {
        let nonterminal = self.nonterminal(symbol)?;
        spec.displays.iter().rfind(|it| it.0 == nonterminal).map(|it| it.1.as_str())
    }

    /// How a message to the grammar's author names a symbol. A list goes by what starts it.
    pub(crate) fn name(&self, spec: &SyntaxSpec, symbol: Symbol) -> String {
        let symbol = self.list(symbol).map_or(symbol, |list| self.rules[list.first_rule].right[0]);
        match (spec.tokens.get(symbol), self.nonterminal(symbol)) {
            (Some(token), _) => token_name(token),
            (_, Some(nonterminal)) => spec.nonterminals[nonterminal].clone(),
            _ => END_OF_FILE.to_owned(),
        }
    }
}

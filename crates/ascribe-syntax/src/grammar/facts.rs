//! What each symbol derives, and the errors for symbols that derive nothing or themselves.

use fixedbitset::FixedBitSet;

use super::{GOAL_RULE, Grammar, Rule, RuleId, Symbol};
use crate::spec::{Culprit, SpecError, SyntaxSpec};

/// Each field is indexed by symbol.
pub(crate) struct Facts {
    /// The number of tokens in its shortest text, if it has any text.
    pub(crate) shortest: Vec<Option<usize>>,
    /// The rule that derives that text.
    pub(crate) shortest_rule: Vec<RuleId>,
    /// The symbols with which its derivations can start, a terminal starting with itself.
    corners: Vec<FixedBitSet>,
    /// The terminals among them.
    first: Vec<FixedBitSet>,
}

impl Facts {
    pub(crate) fn new(spec: &SyntaxSpec, grammar: &Grammar) -> Result<Facts, Vec<SpecError>> {
        let mut facts = Facts::with_shortest_texts(grammar);
        let uses = edges(grammar, |rule| rule.right.clone());
        let reachable = successors(&uses, grammar.rules[GOAL_RULE].left);
        let mut errors = facts.textless(spec, grammar, &reachable);
        errors.extend(facts.cycles(spec, grammar, &reachable));
        if !errors.is_empty() {
            return Err(errors);
        }

        let starts = edges(grammar, |rule| facts.leading(rule).to_vec());
        for symbol in 0..grammar.symbol_count() {
            let mut corners = successors(&starts, symbol);
            corners.insert(symbol);
            let mut first = FixedBitSet::with_capacity(grammar.terminal_count());
            first.extend(corners.ones().take_while(|&corner| grammar.is_terminal(corner)));
            facts.corners.push(corners);
            facts.first.push(first);
        }
        Ok(facts)
    }

    fn with_shortest_texts(grammar: &Grammar) -> Facts {
        // A nonterminal without productions has its own error, which should not spread to its users.
        let mut shortest: Vec<_> =
            grammar.rules_of.iter().map(|rules| rules.is_empty().then_some(1)).collect();
        let mut shortest_rule = vec![GOAL_RULE; shortest.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, rule) in grammar.rules.iter().enumerate().rev() {
                let len = rule
                    .right
                    .iter()
                    .try_fold(0_usize, |len, &symbol| Some(len.saturating_add(shortest[symbol]?)));
                if len.is_some_and(|len| shortest[rule.left].is_none_or(|known| len < known)) {
                    (shortest[rule.left], shortest_rule[rule.left], changed) = (len, id, true);
                }
            }
        }
        Facts { shortest, shortest_rule, corners: Vec::new(), first: Vec::new() }
    }

    pub(crate) fn is_nullable(&self, symbol: Symbol) -> bool {
        self.shortest[symbol] == Some(0)
    }

    /// The symbols of a rule up to the first that cannot be empty.
    pub(crate) fn leading<'r>(&self, rule: &'r Rule) -> &'r [Symbol] {
        let solid = rule.right.iter().position(|&symbol| !self.is_nullable(symbol));
        &rule.right[..solid.map_or(rule.right.len(), |index| index + 1)]
    }

    /// Whether the rule continues a finished phrase into a longer one of its sort, as an operator does.
    pub(crate) fn is_left_recursive(&self, rule: &Rule) -> bool {
        rule.right.first().is_some_and(|&first| self.corners[first].contains(rule.left))
    }

    /// Adds the terminals that can start `symbols` to `set`, and says whether `symbols` can be empty.
    pub(crate) fn add_first(&self, symbols: &[Symbol], set: &mut FixedBitSet) -> bool {
        symbols.iter().all(|&symbol| {
            set.union_with(&self.first[symbol]);
            self.is_nullable(symbol)
        })
    }

    fn textless(&self, spec: &SyntaxSpec, grammar: &Grammar, reachable: &FixedBitSet) -> Vec<SpecError> {
        let check = |symbol| {
            let nonterminal = grammar.nonterminal(symbol)?;
            let (name, culprits) = (&spec.nonterminals[nonterminal], [Culprit::Nonterminal(nonterminal)]);
            if grammar.rules_of[symbol].is_empty() {
                return Some(SpecError::about(culprits, format!("{name} has no productions")));
            }
            self.shortest[symbol].is_none().then(|| {
                SpecError::about(culprits, format!("{name} derives no finite text")).with_note(
                    "each of its productions needs a nonterminal that never ends; add one that does not",
                )
            })
        };
        reachable.ones().filter_map(check).collect()
    }

    /// One error for each group of symbols that derive one another with no text around them.
    fn cycles(&self, spec: &SyntaxSpec, grammar: &Grammar, reachable: &FixedBitSet) -> Vec<SpecError> {
        let alone = |rule: &Rule| {
            let solid: Vec<_> =
                rule.right.iter().copied().filter(|&symbol| !self.is_nullable(symbol)).collect();
            match solid.len() {
                0 => rule.right.clone(),
                1 => solid,
                _ => Vec::new(),
            }
        };
        let steps = edges(grammar, alone);
        let derives: Vec<_> = (0..steps.len()).map(|symbol| successors(&steps, symbol)).collect();
        let mut errors = Vec::new();
        for symbol in reachable.ones() {
            let in_group = |other: Symbol| derives[symbol].contains(other) && derives[other].contains(symbol);
            if derives[symbol].ones().find(|&other| in_group(other)) != Some(symbol) {
                continue;
            }
            let rules = grammar
                .rules
                .iter()
                .filter(|rule| in_group(rule.left) && alone(rule).into_iter().any(in_group));
            let mut productions: Vec<_> = rules.map(|rule| rule.production).collect();
            productions.dedup();
            let names: Vec<_> = productions.iter().map(|&id| spec.productions[id].name.as_str()).collect();
            let (name, names) = (grammar.name(spec, symbol), names.join(", "));
            let (message, advice) = match grammar.list(symbol) {
                Some(_) => (
                    format!("the list of {name} in {names} can repeat forever, because {name} can be empty"),
                    "give the list a separator, or make its items non-empty",
                ),
                None => (
                    format!("{name} can derive itself without any text, through {names}"),
                    "a text would have infinitely many trees; add a token to one of these productions",
                ),
            };
            errors.push(
                SpecError::about(productions.into_iter().map(Culprit::Production), message).with_note(advice),
            );
        }
        errors
    }
}

/// For each symbol, the `targets` of its rules.
fn edges(grammar: &Grammar, targets: impl Fn(&Rule) -> Vec<Symbol>) -> Vec<Vec<Symbol>> {
    let of_symbol = |rules: &Vec<RuleId>| {
        let mut symbols: Vec<_> = rules.iter().flat_map(|&rule| targets(&grammar.rules[rule])).collect();
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    };
    grammar.rules_of.iter().map(of_symbol).collect()
}

/// The symbols that are one or more edges away from `start`.
fn successors(edges: &[Vec<Symbol>], start: Symbol) -> FixedBitSet {
    let mut found = FixedBitSet::with_capacity(edges.len());
    let mut pending = vec![start];
    while let Some(symbol) = pending.pop() {
        pending.extend(edges[symbol].iter().filter(|&&next| !found.put(next)));
    }
    found
}

//! A terse way to write a [`SyntaxSpec`].
//!
//! A production is `Name.Variant -> words`. A word is a nonterminal, tokens such as `NAME|'+'`, or `%N` for
//! precedence level N. `[ ... ]` is optional, and `{ before item after / separator }*` or `}+` is a list.

use ascribe_syntax::Syntax;
use ascribe_syntax::spec::{
    Associativity, Closer, Element, Item, Layout, List, ModeChange, ModeSpec, Newline, Pattern,
    PrecedenceLevel, ProductionSpec, SyntaxSpec, TokenId, TokenSpec,
};

type Words<'a> = std::str::SplitWhitespace<'a>;

#[derive(Default)]
pub(crate) struct Notation {
    pub(crate) spec: SyntaxSpec,
}

impl Notation {
    /// Starts with `SPACE`, `NAME` and `NUMBER`.
    pub(crate) fn new() -> Notation {
        Notation::default()
            .token("SPACE", r"[ \n]+")
            .skip()
            .token("NAME", "[a-zé]+")
            .token("NUMBER", "[0-9]+")
    }

    pub(crate) fn token(self, name: &str, regex: &str) -> Notation {
        self.with_token(name, Pattern::Regex(regex.to_owned()))
    }

    pub(crate) fn with_token(mut self, name: &str, pattern: Pattern) -> Notation {
        self.add_token(name, pattern);
        self
    }

    /// Changes the token last declared.
    pub(crate) fn tweak(mut self, change: impl FnOnce(&mut TokenSpec)) -> Notation {
        change(self.spec.tokens.last_mut().unwrap());
        self
    }

    pub(crate) fn skip(self) -> Notation {
        self.tweak(|token| token.skip = true)
    }

    pub(crate) fn until(self, text: &str, nested: bool) -> Notation {
        self.tweak(|token| token.closer = Some(Closer { text: text.to_owned(), nested }))
    }

    pub(crate) fn level(mut self, associativity: Associativity, tokens: &str) -> Notation {
        let tokens = self.choice(tokens);
        self.spec.precedence.push(PrecedenceLevel { associativity, tokens });
        self
    }

    pub(crate) fn prefer_shift(mut self, tokens: &str) -> Notation {
        self.spec.prefer_shift = self.choice(tokens);
        self
    }

    pub(crate) fn soft(mut self, tokens: &str) -> Notation {
        self.choice(tokens).into_iter().for_each(|token| self.spec.tokens[token].soft = true);
        self
    }

    /// Declares `NL`, `IN` and `OUT`, and parentheses as brackets.
    pub(crate) fn layout(mut self, newline: Newline) -> Notation {
        self.add_token("NL", Pattern::Layout(Layout::Newline(newline)));
        self.add_token("IN", Pattern::Layout(Layout::Indent));
        self.add_token("OUT", Pattern::Layout(Layout::Dedent));
        let pair = self.choice("'('|')'");
        self.spec.brackets.push((pair[0], pair[1]));
        self
    }

    /// Declares strings such as `"a{ 1 }b"` and `"X:a"X`, of `QUOTE`, `TEXT`, `HOLE`, `'}'` and `UNQUOTE`.
    pub(crate) fn strings(mut self) -> Notation {
        let mode = |name: &str| ModeSpec { name: name.to_owned(), includes: Vec::new() };
        self.spec.modes = vec![mode("main"), mode("string")];
        let moving =
            |mode, change| move |token: &mut TokenSpec| (token.mode, token.mode_change) = (mode, change);
        self.token("QUOTE", "\"(?:([A-Z]):)?")
            .tweak(moving(0, Some(ModeChange::Push(1))))
            .with_token("}", Pattern::Literal("}".to_owned()))
            .tweak(moving(0, Some(ModeChange::Pop)))
            .token("TEXT", "[^\"{\n]+|\"")
            .tweak(moving(1, None))
            .token("HOLE", r"\{")
            .tweak(moving(1, Some(ModeChange::Push(0))))
            .token("UNQUOTE", "\"([A-Z]?)")
            .tweak(moving(1, Some(ModeChange::Pop)))
            .tweak(|token| token.matching = true)
    }

    /// Names productions by the starts of their names, after [`Notation::rules`].
    pub(crate) fn fork(mut self, names: &[&str]) -> Notation {
        let all = &self.spec.productions;
        let named =
            names.iter().flat_map(|name| (0..all.len()).filter(move |&id| all[id].name.starts_with(name)));
        self.spec.forks.push(named.collect());
        self
    }

    pub(crate) fn priority(mut self, name: &str, priority: i32) -> Notation {
        self.spec.productions.iter_mut().find(|it| it.name == name).unwrap().priority = priority;
        self
    }

    /// One production a line; the first is that of the start.
    pub(crate) fn rules(mut self, text: &str) -> Notation {
        for (name, right) in text.lines().filter_map(|line| line.trim().split_once(" ->")) {
            let nonterminal = self.nonterminal(name.split('.').next().unwrap());
            let (right, level) = right.split_once(" %").unwrap_or((right, ""));
            let mut slots = 0;
            let elements = self.elements(&mut right.split_whitespace(), &mut slots);
            let (name, precedence) = (name.to_owned(), level.parse().ok());
            self.spec.productions.push(ProductionSpec {
                name,
                nonterminal,
                elements,
                slots,
                precedence,
                priority: 0,
            });
        }
        self
    }

    pub(crate) fn build(&self) -> Syntax {
        Syntax::new(&self.spec).unwrap()
    }

    /// Each error's message and notes, a line each.
    pub(crate) fn errors(&self) -> Vec<String> {
        let errors = Syntax::new(&self.spec).unwrap_err();
        errors.into_iter().flat_map(|error| [error.message].into_iter().chain(error.notes)).collect()
    }

    fn elements(&mut self, words: &mut Words<'_>, slots: &mut usize) -> Vec<Element> {
        let mut elements = Vec::new();
        while let Some(word) = words.next().filter(|&word| word != "]") {
            if word == "[" {
                elements.push(Element::Optional(self.elements(words, slots)));
                continue;
            }
            let slot = std::mem::replace(slots, *slots + 1);
            elements.push(match (word != "{").then(|| self.item(word)) {
                None => Element::List(self.list(words, slot)),
                Some(Item::Node(nonterminal)) => Element::Node { nonterminal, slot },
                Some(Item::Token(choices)) => Element::Token { choices, slot: Some(slot) },
            });
        }
        elements
    }

    fn list(&mut self, words: &mut Words<'_>, slot: usize) -> List {
        let (mut before, mut item, mut after, mut separator) = (Vec::new(), None, Vec::new(), Vec::new());
        loop {
            match words.next().unwrap() {
                end @ ("}*" | "}+") => {
                    let item = item.unwrap();
                    return List { before, item, after, separator, may_be_empty: end == "}*", slot };
                }
                "/" => separator = self.choice(words.next().unwrap()),
                word if !word.starts_with('\'') && word != "NL" => item = Some(self.item(word)),
                word if item.is_none() => before.push(self.choice(word)),
                word => after.push(self.choice(word)),
            }
        }
    }

    fn item(&mut self, word: &str) -> Item {
        if word.contains(['\'', '|']) || self.spec.tokens.iter().any(|token| token.name == word) {
            Item::Token(self.choice(word))
        } else {
            Item::Node(self.nonterminal(word))
        }
    }

    fn choice(&mut self, word: &str) -> Vec<TokenId> {
        let token = |name: &str| {
            let name = name.trim_matches('\'');
            let known = self.spec.tokens.iter().position(|token| token.name == name);
            known.unwrap_or_else(|| self.add_token(name, Pattern::Literal(name.to_owned())))
        };
        word.split_terminator('|').map(token).collect()
    }

    fn add_token(&mut self, name: &str, pattern: Pattern) -> TokenId {
        self.spec.tokens.push(TokenSpec::new(name, pattern));
        self.spec.tokens.len() - 1
    }

    fn nonterminal(&mut self, name: &str) -> usize {
        let names = &mut self.spec.nonterminals;
        names.iter().position(|known| known == name).unwrap_or_else(|| {
            names.push(name.to_owned());
            names.len() - 1
        })
    }
}

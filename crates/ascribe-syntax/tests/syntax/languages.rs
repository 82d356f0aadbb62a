//! The languages under test, and random texts of any language.

use ascribe_syntax::Syntax;
use ascribe_syntax::spec::{Associativity, Element, Item, Layout, Newline, Pattern, TokenId};
use fastrand::Rng;

use crate::notation::Notation;

pub(crate) fn calc() -> Syntax {
    Notation::new()
        .level(Associativity::None, "'<'")
        .level(Associativity::Left, "'+'|'-'")
        .level(Associativity::Left, "'*'")
        .level(Associativity::Right, "")
        .level(Associativity::Right, "'^'")
        .rules(
            "Program -> { Def }*
             Def -> 'def' NAME '(' { NAME / ',' }* ')' '=' Expr ';'
             Expr.Binary -> Expr '<'|'+'|'-'|'*'|'^' Expr
             Expr.Negate -> '-' Expr %3
             Expr.Group -> '(' Expr ')'
             Expr.Number -> NUMBER
             Expr.Use -> NAME [ '(' { Expr / ',' }* ')' ]",
        )
        .build()
}

/// Has blocks without terminators, every sort of token, and tokens that look far ahead.
pub(crate) fn script() -> Syntax {
    Notation::new()
        .token("SHEBANG", r"#[^\n]*")
        .skip()
        .tweak(|token| token.at_start = true)
        .token("COMMENT", r"--[^\n]*")
        .skip()
        .with_token("NOTE", Pattern::Literal("/*".to_owned()))
        .skip()
        .until("*/", true)
        .token("STRING", r#""[^"\n]*""#)
        .token("LONG", r"\[(=*)\[")
        .until("]$1]", false)
        .token("TAG", "<[a-z ]*>")
        .level(Associativity::Left, "'<'|'>'")
        .level(Associativity::Left, "'+'|'-'")
        .level(Associativity::Right, "'#'")
        .prefer_shift("'('")
        .rules(
            "Block -> { Stat }* [ 'return' { Expr / ',' }* ]
             Stat.Assign -> { Prefix / ',' }+ '=' { Expr / ',' }+
             Stat.Call -> Prefix
             Stat.Local -> 'local' { NAME / ',' }+ [ '=' { Expr / ',' }+ ]
             Stat.If -> 'if' Expr 'then' Block { 'elseif' Arm }* [ 'else' Block ] 'end'
             Stat.Function -> 'function' NAME Body
             Stat.Record -> 'record' { NAME ':' ';' }* 'end'
             Arm -> Expr 'then' Block
             Body -> '(' { NAME / ',' }* ')' Block 'end'
             Prefix.Name -> NAME
             Prefix.Index -> Prefix '[' Expr ']'
             Prefix.Call -> Prefix '(' { Expr / ',' }* ')'
             Prefix.Group -> '(' Expr ')'
             Expr.Prefix -> Prefix
             Expr.Literal -> NUMBER|STRING|LONG|TAG
             Expr.Function -> 'function' Body
             Expr.Table -> '{' [ { Expr / ','|';' }+ [ ','|';' ] ] '}'
             Expr.Length -> '#' Expr
             Expr.Binary -> Expr '<'|'>'|'+'|'-' Expr",
        )
        .build()
}

/// Has layout, strings with holes, a soft keyword and a soft pattern.
pub(crate) fn indented() -> Syntax {
    Notation::new()
        .token("COMMENT", r"#[^\n]*|[\t\r]")
        .skip()
        .token("JOIN", r"\\\n")
        .skip()
        .tweak(|token| token.joins_lines = true)
        .token("REGEX", "/[a-z ]+/")
        .layout(Newline::default())
        .strings()
        .level(Associativity::Left, "'+'|'/'")
        .level(Associativity::Left, "'('")
        .rules(
            "File -> { Stat }*
             Stat.Expr -> Expr NL
             Stat.Assign -> NAME '=' Expr NL
             Stat.If -> 'if' Expr ':' Suite [ 'else' ':' Suite ]
             Stat.Match -> 'match' Expr ':' Suite
             Suite -> NL IN { Stat }+ OUT
             Expr.Atom -> NAME|NUMBER|REGEX
             Expr.Group -> '(' Expr ')'
             Expr.Call -> Expr '(' { Expr / ',' }* ')'
             Expr.Binary -> Expr '+'|'/' Expr
             Expr.String -> QUOTE { Part }* UNQUOTE
             Part.Text -> TEXT
             Part.Hole -> HOLE Expr '}'",
        )
        .soft("'match'|REGEX")
        .build()
}

/// Has types that look like expressions, casts that look like sums, and semicolons that may be left out.
pub(crate) fn typed() -> Notation {
    Notation::new()
        .with_token(
            "NL",
            Pattern::Layout(Layout::Newline(Newline { is_fallback: true, ..Newline::default() })),
        )
        .level(Associativity::Left, "'<'|'>'")
        .level(Associativity::Left, "'>>'")
        .level(Associativity::Left, "'+'")
        .level(Associativity::Right, "")
        .rules(
            "File -> { Stat }*
             Stat.Block -> '{' { Stat }* '}'
             Stat.Local -> Type NAME [ '=' Expr ] ';'|NL
             Stat.Expr -> Expr ';'|NL
             Type -> NAME [ '<' { Type / ',' }+ '>' ]
             Expr.Name -> NAME
             Expr.Number -> NUMBER
             Expr.Group -> '(' Expr ')'
             Expr.Cast -> '(' Type ')' Expr %3
             Expr.Plus -> '+' Expr %3
             Expr.Binary -> Expr '<'|'>'|'>>'|'+' Expr",
        )
        .soft("'>>'")
}

pub(crate) fn forking() -> Syntax {
    typed().fork(&["Expr.Name", "Type"]).build()
}

/// A small grammar with layout, modes and soft tokens, which forks at every conflict, unless it is unusable.
pub(crate) fn random_contextual_syntax(rng: &mut Rng) -> Option<Syntax> {
    const PARTS: [&str; 20] = [
        "'(' A ')'",
        "'(' { B / ',' }* ')'",
        "'<'",
        "'<<'",
        "'a'",
        "';'|NL",
        "NL",
        "NAME",
        "NAME",
        "A",
        "B",
        "C",
        "[ A ]",
        "{ B }*",
        "{ C NL }+",
        "{ NAME }*",
        "NL IN { C }+ OUT",
        "IN B OUT",
        "QUOTE { TEXT }* UNQUOTE",
        "QUOTE [ HOLE C '}' ] UNQUOTE",
    ];
    let newline = Newline { is_fallback: rng.u8(..3) == 0, ..Newline::default() };
    let rules = format!("S -> {{ A ';'|'!' }}*\n{}", random_rules(rng, &PARTS));
    let mut notation = Notation::new().layout(newline).strings().rules(&rules).fork(&[""]);
    for token in ["'a'", "'<<'", "NL", "IN", "OUT", "QUOTE"] {
        notation = if rng.bool() { notation.soft(token) } else { notation };
    }
    notation.spec.productions.iter_mut().for_each(|production| production.priority = rng.i32(-1..=1));
    Syntax::new(&notation.spec).ok()
}

fn random_rules(rng: &mut Rng, parts: &[&str]) -> String {
    let mut rules = String::new();
    for name in ["A", "B", "C"] {
        for variant in 0..rng.usize(1..4) {
            let parts: Vec<_> = (0..rng.usize(0..4)).map(|_| parts[rng.usize(..parts.len())]).collect();
            rules += &format!("{name}.V{variant} -> {}\n", parts.join(" "));
        }
    }
    rules
}

/// A small grammar with its conflicts allowed, unless it is unusable.
pub(crate) fn random_syntax(rng: &mut Rng) -> Option<Syntax> {
    const PARTS: [&str; 17] = [
        "'('",
        "')'",
        "','",
        "';'",
        "'!'|'?'",
        "NAME",
        "A",
        "B",
        "C",
        "[ A ]",
        "[ ';' B ]",
        "{ B }*",
        "{ C }+",
        "{ A / ',' }+",
        "{ NAME }*",
        "{ '(' C ')' / ';' }*",
        "{ NUMBER ';' }+",
    ];
    let rules = random_rules(rng, &PARTS);
    let mut notation = Notation::new().level(Associativity::None, "'!'").rules(&rules);
    notation.spec.allow_conflicts = true;
    Syntax::new(&notation.spec).ok()
}

/// Writes random derivations, and leaves out whatever lies too deep or too far.
pub(crate) struct Writer<'a> {
    syntax: &'a Syntax,
    rng: &'a mut Rng,
    text: String,
    depth: usize,
}

impl Writer<'_> {
    pub(crate) fn text(syntax: &Syntax, rng: &mut Rng, nonterminal: usize) -> String {
        let mut writer = Writer { syntax, rng, text: String::new(), depth: 0 };
        writer.node(nonterminal, 0);
        writer.text
    }

    fn node(&mut self, nonterminal: usize, depth: usize) {
        let all = &self.syntax.spec().productions;
        let choices: Vec<_> = all.iter().filter(|production| production.nonterminal == nonterminal).collect();
        let draws = (0..=depth * depth / 4).filter_map(|_| self.rng.choice(&choices));
        if let Some(production) = draws.min_by_key(|production| production.elements.len())
            && depth < 12
            && self.text.len() < 4000
        {
            self.elements(&production.elements, depth + 1);
        }
    }

    fn elements(&mut self, elements: &[Element], depth: usize) {
        for element in elements {
            match element {
                Element::Token { choices, .. } => self.token(choices),
                Element::Node { nonterminal, .. } => self.node(*nonterminal, depth),
                Element::Optional(inner) if self.rng.usize(..=depth) < 2 => self.elements(inner, depth),
                Element::Optional(_) => {}
                Element::List(list) => {
                    let most =
                        if self.text.len() > 1500 { 1 } else { [0, 90, 20, 2].get(depth).map_or(1, |&n| n) };
                    for index in 0..self.rng.usize(usize::from(!list.may_be_empty)..=most) {
                        self.token(if index > 0 { &list.separator } else { &[] });
                        list.before.iter().for_each(|choices| self.token(choices));
                        match &list.item {
                            Item::Token(choices) => self.token(choices),
                            Item::Node(nonterminal) => self.node(*nonterminal, depth),
                        }
                        list.after.iter().for_each(|choices| self.token(choices));
                    }
                }
            }
        }
    }

    fn token(&mut self, choices: &[TokenId]) {
        let Some(&token) = self.rng.choice(choices) else { return };
        let tokens = &self.syntax.spec().tokens;
        if let Pattern::Layout(layout) = &tokens[token].pattern {
            self.depth =
                self.depth + usize::from(*layout == Layout::Indent) - usize::from(*layout == Layout::Dedent);
            self.text = format!("{}\n{}", self.text.trim_end(), "  ".repeat(self.depth));
            return;
        }
        let sample = match tokens[token].name.as_str() {
            "QUOTE" | "UNQUOTE" => "\"".to_owned(),
            "TEXT" => "a b".to_owned(),
            _ => self.syntax.sample_token(token, &mut |count| self.rng.usize(..count)).unwrap(),
        };
        self.text += &sample;
        let has_layout = tokens.iter().any(|token| token.is_layout());
        self.text.push(if !has_layout && self.rng.usize(..6) == 0 { '\n' } else { ' ' });
    }
}

//! A plain checker for `calc`: one pass of recursive descent that builds no tree, and a hash table.
//! It starts over after every edit.

use ascribe_peers::Peer;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Def,
    Name,
    Number,
    Symbol(u8),
    End,
}

#[derive(Clone, Copy)]
struct Token<'a> {
    kind: Kind,
    start: usize,
    text: &'a str,
}

struct Checker<'a> {
    text: &'a str,
    next: Token<'a>,
    parameters: Vec<&'a str>,
    arities: FxHashMap<&'a str, usize>,
    /// The uses that are no parameter, each with its number of arguments.
    calls: Vec<(Token<'a>, usize)>,
    errors: Vec<(usize, &'static str)>,
}

impl<'a> Checker<'a> {
    fn advance(&mut self) -> Token<'a> {
        let bytes = self.text.as_bytes();
        let run = |from: usize, test: fn(&u8) -> bool| {
            from + bytes[from..].iter().take_while(|it| test(it)).count()
        };
        let mut start = run(self.next.start + self.next.text.len(), u8::is_ascii_whitespace);
        while bytes.get(start) == Some(&b'#') {
            start = run(run(start, |&byte| byte != b'\n'), u8::is_ascii_whitespace);
        }
        let (kind, end) = match bytes.get(start) {
            None => (Kind::End, start),
            Some(b'0'..=b'9') => (Kind::Number, run(start, u8::is_ascii_digit)),
            Some(b'A'..=b'Z' | b'a'..=b'z' | b'_') => {
                (Kind::Name, run(start, |&byte| byte.is_ascii_alphanumeric() || byte == b'_'))
            }
            Some(&byte) => (Kind::Symbol(byte), self.text.ceil_char_boundary(start + 1)),
        };
        let text = &self.text[start..end];
        let kind = if text == "def" { Kind::Def } else { kind };
        std::mem::replace(&mut self.next, Token { kind, start, text })
    }

    fn take(&mut self, kind: Kind) -> Option<Token<'a>> {
        (self.next.kind == kind).then(|| self.advance())
    }

    fn symbol(&mut self, symbol: u8) -> Option<()> {
        self.take(Kind::Symbol(symbol)).map(drop)
    }

    /// Reads items up to a closing bracket, and counts them.
    fn list(&mut self, item: fn(&mut Self) -> Option<()>) -> Option<usize> {
        let mut count = 0;
        while self.symbol(b')').is_none() {
            if count > 0 {
                self.symbol(b',')?;
            }
            item(self)?;
            count += 1;
        }
        Some(count)
    }

    fn definition(&mut self) -> Option<()> {
        self.take(Kind::Def)?;
        let name = self.take(Kind::Name)?;
        self.symbol(b'(')?;
        self.parameters.clear();
        let arity = self.list(Self::parameter)?;
        if self.arities.contains_key(name.text) {
            self.errors.push((name.start, "duplicate"));
        } else {
            self.arities.insert(name.text, arity);
        }
        self.symbol(b'=')?;
        self.expression()?;
        self.symbol(b';')
    }

    fn parameter(&mut self) -> Option<()> {
        let name = self.take(Kind::Name)?;
        if self.parameters.contains(&name.text) {
            self.errors.push((name.start, "duplicate"));
        }
        self.parameters.push(name.text);
        Some(())
    }

    fn expression(&mut self) -> Option<()> {
        self.operand()?;
        while matches!(self.next.kind, Kind::Symbol(b'+' | b'-' | b'*' | b'/')) {
            self.advance();
            self.operand()?;
        }
        Some(())
    }

    fn operand(&mut self) -> Option<()> {
        if self.symbol(b'(').is_some() {
            self.expression()?;
            return self.symbol(b')');
        }
        let Some(name) = self.take(Kind::Name) else { return self.take(Kind::Number).map(drop) };
        let given = if self.symbol(b'(').is_some() { self.list(Self::expression)? } else { 0 };
        if !self.parameters.contains(&name.text) {
            self.calls.push((name, given));
        } else if given > 0 {
            self.errors.push((name.start, "arity"));
        }
        Some(())
    }
}

fn check(text: &str) -> Vec<(usize, &'static str)> {
    let mut checker = Checker {
        text,
        next: Token { kind: Kind::End, start: 0, text: "" },
        parameters: Vec::new(),
        arities: FxHashMap::default(),
        calls: Vec::new(),
        errors: Vec::new(),
    };
    checker.advance();
    while checker.next.kind != Kind::End {
        if checker.definition().is_none() {
            checker.errors.push((checker.next.start, "syntax"));
            while !matches!(checker.next.kind, Kind::Def | Kind::End) {
                checker.advance();
            }
        }
    }
    let Checker { arities, calls, mut errors, .. } = checker;
    errors.extend(calls.into_iter().filter_map(|(name, given)| match arities.get(name.text) {
        None => Some((name.start, "undefined")),
        Some(&arity) => (arity != given).then_some((name.start, "arity")),
    }));
    errors.sort_unstable();
    errors
}

struct ByHand(Vec<(usize, &'static str)>);

impl Peer for ByHand {
    fn update(&mut self, text: &str) {
        self.0 = check(text);
    }

    fn errors(&self) -> Vec<(usize, &'static str)> {
        self.0.clone()
    }
}

fn main() -> anyhow::Result<()> {
    ascribe_peers::replay(ByHand(Vec::new()))
}

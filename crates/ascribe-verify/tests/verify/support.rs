//! Loads grammars, perhaps with a seeded fault, and sums up what is said about them.

use ascribe_eval::Program;
use ascribe_plain::Plain;
use ascribe_syntax::Syntax;
use ascribe_verify::{Obligation, Options, Status, add_contract_checks, verify};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures");

pub(crate) struct Language {
    pub(crate) program: Program,
    pub(crate) syntax: Syntax,
}

/// The text of a grammar, and the path that its imports start from.
pub(crate) struct Source(String, String);

pub(crate) fn fixture(name: &str) -> Source {
    let path = format!("{FIXTURES}/{name}");
    Source(std::fs::read_to_string(&path).unwrap(), path)
}

pub(crate) fn grammar(declarations: &str) -> Source {
    Source(format!("grammar test; skip SPACE = /\\s+/; {declarations}"), format!("{FIXTURES}/test.ag"))
}

impl Source {
    /// Replaces the first `old` after `anchor`.
    pub(crate) fn with(mut self, anchor: &str, old: &str, new: &str) -> Source {
        let from = self.0.find(anchor).unwrap();
        let start = from + self.0[from..].find(old).unwrap();
        self.0.replace_range(start..start + old.len(), new);
        self
    }

    pub(crate) fn load(&self, contracts: bool) -> Language {
        let mut read = |path: &str| std::fs::read_to_string(path).map_err(|error| error.to_string());
        let mut loaded = ascribe_grammar::load(&self.1, &self.0, &mut read);
        assert!(!loaded.has_errors(), "{:#?}", loaded.problems);
        if contracts {
            add_contract_checks(&mut loaded.model);
        }
        Language { program: Program::new(loaded.model), syntax: loaded.syntax.unwrap() }
    }

    /// A short search, without the solver.
    pub(crate) fn search(&self) -> Vec<Obligation> {
        self.verify(&Options { solver: None, steps: 8_000, ..Options::default() }).unwrap()
    }

    /// The obligations, or the reasons for refusing the grammar.
    pub(crate) fn verify(&self, options: &Options) -> Result<Vec<Obligation>, Vec<String>> {
        let Language { program, syntax } = self.load(false);
        match verify(&program, &syntax, options) {
            Ok(report) => Ok(report.obligations),
            Err(problems) => Err(problems.into_iter().map(|it| it.message).collect()),
        }
    }
}

impl Language {
    pub(crate) fn open(&self, text: &str) -> Plain<'_> {
        Plain::new(&self.program, &self.syntax, [("main", text)])
    }

    /// Each diagnostic as its code, the text at its place and its message.
    pub(crate) fn diagnostics(&self, text: &str) -> Vec<String> {
        let all = self.open(text).diagnostics("main").into_iter();
        all.map(|it| format!("{} at {}: {}", it.code, &text[it.location.range], it.message)).collect()
    }
}

pub(crate) fn with_status(obligations: &[Obligation], status: Status) -> Vec<String> {
    let chosen = obligations.iter().filter(|it| it.status == status);
    chosen.map(|it| format!("{}: {}", it.production, it.name)).collect()
}

pub(crate) fn counterexample(obligations: &[Obligation], name: &str) -> Vec<String> {
    let refuted = obligations.iter().find(|it| it.status == Status::Refuted && it.name == name).unwrap();
    refuted.counterexample.iter().map(|(name, value)| format!("{name} = {value}")).collect()
}

/// A random input of the DAG grammars, over so few leaves that subexpressions recur.
pub(crate) fn expression(random: &mut fastrand::Rng, depth: usize) -> String {
    if depth == 0 || random.u8(..5) == 0 {
        return ["a", "b", "2"][random.usize(..3)].to_owned();
    }
    let (left, right) = (expression(random, depth - 1), expression(random, depth - 1));
    format!("({left}{}{right})", ["+", "*"][random.usize(..2)])
}

use ascribe::{Counters, Document, Error, Grammar, Workspace};

pub(crate) fn fixture(path: &str) -> Grammar {
    Grammar::load(format!("{}/../../fixtures/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A grammar with names, numbers and white space, and then these declarations.
pub(crate) fn source(rest: &str) -> String {
    format!(
        r"grammar test; token NAME = /[a-z][a-z0-9]*/; token NUMBER = /[0-9]+/; skip SPACE = /\s+/; {rest}"
    )
}

pub(crate) fn grammar(rest: &str) -> Grammar {
    Grammar::loader().load_source("test.ag", &source(rest)).unwrap()
}

/// A `calc` program without errors, of one definition a line.
pub(crate) fn calc_program(lines: usize) -> String {
    let line = |n: usize| format!("def f{n}(a, b) = a * f{}(b, {n}) + f0(a, b);\n", n / 2);
    (0..lines).map(line).collect()
}

/// One open document.
pub(crate) struct Session {
    pub(crate) workspace: Workspace,
    pub(crate) document: Document,
}

impl Session {
    pub(crate) fn new(grammar: &Grammar, text: &str) -> Session {
        let mut workspace = Workspace::new(grammar);
        let document = workspace.open("main", text).unwrap();
        Session { workspace, document }
    }

    /// Replaces the first occurrence of a text.
    pub(crate) fn replace(&mut self, old: &str, new: &str) {
        let text = self.workspace.text(self.document).unwrap().to_string();
        let start = text.find(old).unwrap();
        let same = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
        self.workspace.edit(self.document, start + same..start + old.len(), &new[same..]).unwrap();
    }

    /// An attribute of the root, as JSON.
    pub(crate) fn json(&self, name: &str) -> Result<String, Error> {
        let snapshot = self.workspace.snapshot();
        let attribute = snapshot.grammar().attribute(name)?;
        snapshot.json(&snapshot.value(snapshot.root(self.document)?, &attribute, &[])?)
    }

    /// The code of each diagnostic, with the text that it is about.
    pub(crate) fn diagnostics(&self) -> Vec<String> {
        let snapshot = self.workspace.snapshot();
        let text = snapshot.text(self.document).unwrap();
        let diagnostics = snapshot.diagnostics(self.document).unwrap();
        diagnostics.iter().map(|it| format!("{} {}", it.code(), text.slice(it.range()))).collect()
    }

    pub(crate) fn work(&mut self, act: impl FnOnce(&mut Session)) -> Counters {
        let before = self.workspace.counters();
        act(self);
        self.workspace.counters() - before
    }

    /// The work of one replacement and of all diagnostics after it.
    pub(crate) fn keystroke(&mut self, old: &str, new: &str) -> Counters {
        self.work(|session| {
            session.replace(old, new);
            session.diagnostics();
        })
    }
}

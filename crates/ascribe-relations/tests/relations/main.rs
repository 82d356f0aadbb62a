//! Attributes given by relations, through the public API.

mod brute_force;
mod edits;
mod fixtures;
mod refusals;

use ascribe::{Data, Document, Grammar, Workspace};

fn fixture(name: &str) -> Grammar {
    Grammar::load(format!("{}/../../fixtures/{name}/{name}.ag", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// One document, whose text changes by edits.
struct Session {
    workspace: Workspace,
    document: Document,
}

impl Session {
    fn new(grammar: &Grammar, text: &str) -> Session {
        let mut workspace = Workspace::new(grammar);
        Session { document: workspace.open("test", text).unwrap(), workspace }
    }

    fn set(&mut self, text: &str) -> &Session {
        self.workspace.set_text(self.document, text).unwrap();
        self
    }

    fn get<T: Data>(&self, name: &str) -> Option<T> {
        let attribute = self.workspace.grammar().attribute(name).unwrap().typed::<T>().unwrap();
        let snapshot = self.workspace.snapshot();
        snapshot.get(snapshot.root(self.document).unwrap(), &attribute).ok()
    }

    /// Each as `text: code: message`.
    fn diagnostics(&self) -> Vec<String> {
        let text = self.workspace.text(self.document).unwrap().to_string();
        let found = self.workspace.snapshot().diagnostics(self.document).unwrap();
        found.iter().map(|it| format!("{}: {}: {}", &text[it.range()], it.code(), it.message())).collect()
    }
}

#[test]
fn a_narrowed_value_is_read_only_where_its_condition_holds() {
    let source = r#"grammar g; token N = /[0-9]/; rel r: 0..9 on S; syn v: Int on S;
        S -> "s" n:N? { let digit = n?.text.to_int(); relate if digit != none { r == digit } else { r == 9 }; v = r; }"#;
    let mut session = Session::new(&Grammar::loader().load_source("g.ag", source).unwrap(), "s");
    assert_eq!(session.get::<i64>("v"), Some(9));
    assert_eq!(session.set("s4").get::<i64>("v"), Some(4));
}

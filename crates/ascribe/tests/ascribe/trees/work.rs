//! What a change costs.

use super::lisp::{self, Names, parse};
use ascribe::Document;
use ascribe::trees::Workspace;

struct Editor {
    workspace: Workspace,
    names: Names,
    document: Document,
    text: String,
}

impl Editor {
    /// Each of the entries defines a name, and uses the one before.
    fn new(entries: usize) -> Editor {
        let text: String = (1..=entries).map(|it| format!("(N{it} n{}) ", it - 1)).collect();
        let (mut workspace, names) = lisp::workspace();
        let document = workspace.open(&parse(&text));
        let mut editor = Editor { workspace, names, document, text };
        assert_eq!(editor.after(|_| ()).0, "n0");
        editor
    }

    /// The undefined names after a change, and the executions that it took.
    fn after(&mut self, change: impl FnOnce(&mut Workspace)) -> (String, u64) {
        let before = self.workspace.counters();
        change(&mut self.workspace);
        let snapshot = self.workspace.snapshot();
        let names = snapshot.get(snapshot.root(self.document).unwrap(), self.names.undefined).unwrap();
        let work = self.workspace.counters() - before;
        assert!(work.validated <= 100 + 40 * work.executed, "{work:?}");
        (Vec::from_iter(names.iter().cloned()).join(" "), work.executed)
    }

    fn replace(&mut self, old: &str, new: &str) -> (String, u64) {
        let (start, document) = (self.text.find(old).unwrap(), self.document);
        self.text.replace_range(start..start + old.len(), new);
        let tree = parse(&self.text);
        self.after(|workspace| workspace.edit(document, start..start + old.len(), &tree).unwrap())
    }
}

#[test]
fn a_key_costs_the_same_under_a_wide_node() {
    // The use, and the list of the root and of each level of chunks.
    for (entries, executions) in [(300, 3), (5000, 4)] {
        let mut editor = Editor::new(entries);
        let (undefined, executed) = editor.replace("n99)", "x)");
        assert_eq!(undefined, "n0 x");
        // The index looks at the same boundaries, up to where it finds its entries to be the same.
        assert_eq!(executed, executions + 1);
        assert_eq!(editor.replace("(N200", "(y) (N200"), ("n0 x y".into(), executions + 1));
    }
}

#[test]
fn a_change_to_trivia_runs_nothing_wherever_chunks_are_cut() {
    let mut editor = Editor::new(300);
    editor.replace("(N20 ", &format!("{}(N20 ", "(n1) ".repeat(21)));
    let (document, tree) = (editor.document, parse(&editor.text.replace(' ', "  #a#")));
    assert_eq!(editor.after(|it| it.update(document, &tree).unwrap()), ("n0".into(), 0));
}

#[test]
fn two_distant_changes_leave_alone_what_is_between_them() {
    let mut editor = Editor::new(300);
    let text = editor.text.replace("(N20 ", "(x) (N20 ").replace("(N280 ", "(y) (N280 ");
    let (document, tree) = (editor.document, parse(&text));
    // Two uses, both lists of their two chunks, and the undefined names of the root.
    assert_eq!(editor.after(|it| it.update(document, &tree).unwrap()), ("n0 x y".into(), 7));
}

#[test]
fn a_reader_of_an_index_depends_on_its_key_alone() {
    // Three lists of entries, the index, the one use, and three lists of undefined names.
    assert_eq!(Editor::new(5000).replace("N2500", "M2500"), ("n0 n2500".into(), 8));
}

#[test]
fn an_input_or_another_document_runs_only_its_readers() {
    let mut editor = Editor::new(300);
    let (names, document) = (editor.names, editor.document);
    let mut set =
        |name: &str, value| editor.after(|it| it.set_input(names.is_builtin, name.into(), value).unwrap());
    assert_eq!(set("other", true), ("n0".into(), 0));
    // The use, its chunk and the root.
    assert_eq!(set("n0", true), (String::new(), 3));
    assert_eq!(set("n0", true), (String::new(), 0));
    assert_eq!(set("n0", false), ("n0".into(), 3));

    let other = editor.workspace.open(&parse("N0"));
    assert_eq!(
        editor.after(|it| it.set_input(names.import, document, Some(other)).unwrap()),
        (String::new(), 5)
    );
    // The entries and the index of the other document.
    assert_eq!(editor.after(|it| it.update(other, &parse("N0 Z")).unwrap()), (String::new(), 2));
    let group = parse("(Z)").children().next().unwrap().into_node().unwrap().to_owned();
    assert_eq!(editor.after(|it| it.update(other, &group).unwrap()).0, "n0");
    assert_eq!(editor.after(|it| it.update(other, &parse("N0")).unwrap()).0, "");
    assert_eq!(editor.after(|it| it.close(other).unwrap()), ("n0".into(), 3));
}

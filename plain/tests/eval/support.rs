//! Grammars for tests, and results as text.

use ascribe_eval::{Equations, Host, Program, display};
use ascribe_grammar::model::Severity;
use ascribe_plain::{Lowered, Plain};
use ascribe_syntax::Syntax;
use ascribe_value::NodeRef;

/// Items such as `a = 1;` and `b = a + 2;`.
pub(crate) const ITEMS: &str = r#"
    start File;
    File -> items:Item*;
    Item -> name:NAME "=" value:Expr ";";
    Expr.Number -> digits:NUMBER;
    Expr.Use -> name:NAME;
    Expr.Add -> left:Expr "+" right:Expr;
    precedence { left "+"; }
"#;

pub(crate) struct Language {
    pub(crate) program: Program,
    syntax: Syntax,
}

impl Language {
    pub(crate) fn new(declarations: &str) -> Language {
        let text = format!(
            r"grammar test; token NAME = /[a-z][a-z0-9]*/; token NUMBER = /[0-9]+/; skip SPACE = /\s+/; {declarations}"
        );
        let loaded = ascribe_grammar::load("test.ag", &text, &mut |_| Err("no file".into()));
        let errors = loaded.problems.iter().filter(|problem| problem.severity == Severity::Error);
        let errors: Vec<_> =
            errors.map(|it| (&it.message, &text[it.span.start as usize..it.span.end as usize])).collect();
        assert!(errors.is_empty(), "{errors:#?}");
        Language { program: Program::new(loaded.model), syntax: loaded.syntax.unwrap() }
    }

    pub(crate) fn items(declarations: &str) -> Language {
        Language::new(&format!("{ITEMS}{declarations}"))
    }

    pub(crate) fn open(&self, documents: &[(&str, &str)]) -> Plain<'_> {
        Plain::new(&self.program, &self.syntax, documents.iter().copied())
    }

    pub(crate) fn attribute(&self, name: &str) -> usize {
        self.program.model.attribute_named(name).unwrap()
    }

    /// The value as a grammar spells it, or `!` and the message of its fault.
    pub(crate) fn show<E: Equations + Copy>(
        &self,
        plain: &mut Plain<'_, E>,
        node: NodeRef,
        name: &str,
    ) -> String {
        let (model, attribute) = (&self.program.model, self.attribute(name));
        let outcome = plain.attribute(node, attribute, &[]);
        let ty = &model.attributes[attribute].ty;
        let shown = outcome.and_then(|value| display::literal(model, &value, ty, plain.places()));
        shown.unwrap_or_else(|fault| format!("!{}", plain.fault_message(&fault)))
    }

    /// The executable form must give the same as the walker.
    pub(crate) fn at_root(&self, text: &str, name: &str) -> String {
        let mut plain = self.open(&[("main", text)]);
        let root = plain.document("main").unwrap();
        let walked = self.show(&mut plain, root, name);
        assert_eq!(self.lowered_at_root(text, name), walked, "{name}");
        walked
    }

    pub(crate) fn lowered_at_root(&self, text: &str, name: &str) -> String {
        let mut plain = self.open(&[("main", text)]).with(Lowered(&self.program));
        let root = plain.document("main").unwrap();
        self.show(&mut plain, root, name)
    }

    /// Each diagnostic as its code, the text it covers and its message.
    pub(crate) fn diagnostics(&self, text: &str) -> Vec<String> {
        let diagnostics = self.open(&[("main", text)]).diagnostics("main");
        assert_eq!(
            self.open(&[("main", text)]).with(Lowered(&self.program)).diagnostics("main"),
            diagnostics
        );
        diagnostics
            .into_iter()
            .map(|it| format!("{} [{}] {}", it.code, &text[it.location.range], it.message))
            .collect()
    }
}

/// Evaluates each `TYPE := EXPRESSION ==> RESULT` line at the root of `text`. A fault need only start as given.
pub(crate) fn check_table(declarations: &str, text: &str, table: &str) {
    let rows = table.lines().map(str::trim).filter(|row| !row.is_empty());
    let rows: Vec<_> = rows.map(|row| row.split_once(" ==> ").unwrap()).collect();
    let mut grammar = declarations.to_owned();
    for (number, (row, _)) in rows.iter().enumerate() {
        let (ty, expression) = row.split_once(" := ").unwrap();
        grammar += &format!("syn row{number}: {ty} on File; extend File {{ row{number} = {expression}; }}\n");
    }
    let language = Language::items(&grammar);
    let differences = rows.iter().enumerate().filter_map(|(number, (row, expected))| {
        let found = language.at_root(text, &format!("row{number}"));
        let agrees = if expected.starts_with('!') { found.starts_with(expected) } else { found == *expected };
        (!agrees).then(|| format!("{row}\n  expected {expected}\n     found {found}\n"))
    });
    let differences: String = differences.collect();
    assert!(differences.is_empty(), "{differences}");
}

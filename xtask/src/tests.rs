//! The generated texts are what the measurements take them for.

use crate::texts::*;
use ascribe::{Grammar, Workspace};

fn codes(grammar: &str, text: &str) -> Vec<String> {
    let grammar = Grammar::load(crate::fixture(grammar)).unwrap();
    let mut workspace = Workspace::new(&grammar);
    let document = workspace.open("text", text).unwrap();
    workspace.snapshot().diagnostics(document).unwrap().iter().map(|it| it.code().to_owned()).collect()
}

#[test]
fn calc_has_ten_mistakes_of_each_kind_at_any_size() {
    for lines in [100, 1000] {
        assert_eq!(codes("calc/calc.ag", &calc(lines)), ["undefined", "duplicate", "arity"].repeat(10));
    }
}

#[test]
fn the_lua_texts_are_clean() {
    for text in [lua_module(100), lua_table(100), lua_line(100)] {
        assert_eq!(codes("lua/lua.ag", &text), [""; 0]);
    }
}

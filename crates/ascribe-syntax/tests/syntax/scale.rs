//! Long lists, deep trees and hopeless texts.

use ascribe_syntax::{Parse, Syntax};

use crate::languages::{calc, script};
use crate::notation::Notation;
use crate::trees::walk;

const MANY: usize = 100_000;

/// Types `keys` at `offset`, and asserts that each of them lexes little and keeps the rest in few pieces.
fn type_cheaply(syntax: &Syntax, mut parse: Parse, offset: usize, keys: &str) -> Parse {
    for (index, key) in keys.char_indices() {
        let (next, reparsed) = syntax.reparse(&parse, offset + index..offset + index, &key.to_string());
        let work = (reparsed.bytes, reparsed.reused.len());
        assert!(work.0 < 600 && work.1 < 200, "{work:?} after {:?}", &keys[..=index]);
        drop(std::mem::replace(&mut parse, next).into_green());
    }
    parse
}

#[test]
fn typing_in_a_long_list_reparses_little() {
    let (syntax, line) = (calc(), "def f(a) = a + 1;\n");
    let mut parse = syntax.parse(&line.repeat(MANY));
    for item in [MANY, MANY / 2, 0] {
        parse = type_cheaply(&syntax, parse, item * line.len(), "def g(b, c) = (b + f(c)) * 2;\n");
        assert_eq!(parse.errors(), []);
    }
}

#[test]
fn unclosed_constructs_reparse_little() {
    let (syntax, line) = (script(), "local a = f(1)\n");
    let lines = line.repeat(MANY / 4);
    let mut parse =
        syntax.parse(&format!("{lines}function g()\n{lines}end\n{lines}t = {{{}}}", "1,".repeat(MANY)));
    let end = parse.text().len_bytes();
    parse = type_cheaply(&syntax, parse, end - MANY - 1, "{2}, 3 + 4,");
    for offset in [lines.len() + 13 + 999 * line.len(), 999 * line.len()] {
        for keys in ["if a then f((1), {2}) else b = 1 end\n", "function h(x) return function() end end\n"] {
            parse = type_cheaply(&syntax, parse, offset, keys);
            assert_eq!(parse.errors(), []);
        }
    }
}

#[test]
fn a_stray_closer_leaves_the_rest_of_the_file_alone() {
    let (syntax, line) = (script(), "local a = f(1)\n");
    let parse = type_cheaply(&syntax, syntax.parse(&line.repeat(MANY)), 999 * line.len(), "end ");
    assert_eq!(parse.errors().len(), 1);
    let (spaced, reparsed) = syntax.reparse(&parse, 5..5, " ");
    let widths = |parse: &Parse| {
        let mut widths = Vec::new();
        walk(parse.green(), |node, _| {
            widths.push(node.children().len());
            true
        });
        widths
    };
    assert!(widths(&spaced) == widths(&parse) && reparsed.bytes < 600);
}

#[test]
fn deep_trees_are_parsed_edited_and_dropped() {
    let syntax = calc();
    let nested = format!("{}1{}", "(".repeat(MANY), ")".repeat(MANY));
    for body in ["1+".repeat(MANY) + "1", "1^".repeat(MANY) + "1", nested] {
        let text = format!("def f() = {body};");
        let parse = syntax.parse(&text);
        assert_eq!(parse.errors(), []);
        for offset in [10, text.len() / 2, text.len() - 2] {
            for insert in [" ", "(", "§"] {
                let (edited, _) = syntax.reparse(&parse, offset..offset, insert);
                assert_eq!(usize::from(edited.green().text_len()), text.len() + insert.len());
                assert_eq!(edited.errors().is_empty(), insert == " ");
            }
        }
        assert!(!syntax.expected_at(&parse, text.len() / 2).is_empty());
    }
}

#[test]
fn hopeless_texts_are_parsed_edited_and_dropped() {
    let syntax = script();
    let repeated = ["({[", ")", "§", "\"a\n", "if ", "(]", "/*", "= 1 end ", "a = 1 end "]
        .map(|unit| unit.repeat(20_000));
    let stuck_and_deep = format!("a = {}{}", "#".repeat(20_000), "1 then ".repeat(20_000));
    for text in repeated.into_iter().chain([stuck_and_deep, "(".repeat(1 << 20)]) {
        let parse = syntax.parse(&text);
        let middle = text.floor_char_boundary(text.len() / 2);
        let (edited, _) = syntax.reparse(&parse, middle..middle, "a");
        assert_eq!(usize::from(edited.green().text_len()), text.len() + 1);
        assert!(!parse.errors().is_empty() && !edited.errors().is_empty());
    }
}

#[test]
fn a_token_that_reads_far_and_fails_is_not_read_again_and_again() {
    let syntax = Notation::default().token("RUN", "a+b").rules("S -> { RUN|'a' }*").build();
    let text = "a".repeat(2 * MANY);
    assert_eq!(syntax.tokens(&text).len(), text.len());
    let (parse, reparsed) = syntax.reparse(&syntax.parse(&text), text.len()..text.len(), "b");
    assert_eq!((parse.errors(), reparsed.bytes), (&[][..], text.len() + 1));
}

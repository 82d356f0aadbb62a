//! Long lists, deep trees and hopeless texts.

use ascribe_syntax::spec::Pattern;
use ascribe_syntax::{Parse, Syntax};

use crate::edits::edit;
use crate::languages::{calc, forking, indented, script};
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
fn typing_among_many_forks_reparses_little() {
    let (syntax, line) = (forking(), "a<b> c = (d) e < f\n");
    let mut parse = syntax.parse(&line.repeat(MANY / 10));
    for item in [MANY / 10, MANY / 20, 0] {
        parse = type_cheaply(&syntax, parse, item * line.len(), "g<h<i>> j = (k) + 1;\n");
        assert_eq!(parse.errors(), []);
    }
    // Blocks of stretches are moved and split, and each edit is compared with a fresh parse.
    let (mut parse, mut rng) = (syntax.parse(&line.repeat(200)), fastrand::Rng::with_seed(0));
    for _ in 0..60 {
        let at = rng.usize(..parse.text().len_bytes());
        parse =
            edit(&syntax, &parse, at..at + rng.usize(..2), ["{", "}", "", "a ", ">", ";"][rng.usize(..6)]);
    }
}

#[test]
fn typing_in_indented_blocks_reparses_little() {
    let (syntax, block) = (indented(), "if a:\n  match = f(b,\n c)\n  match d:\n    e = \"{1}\"\n");
    let parse = syntax.parse(&block.repeat(MANY / 10));
    let parse = type_cheaply(&syntax, parse, MANY / 20 * block.len() + 6, "  if g(\"h{(i)}\"):\n    j = 1\n");
    assert_eq!(parse.errors(), []);
}

#[test]
fn a_keystroke_repeats_no_distant_recovery() {
    for (syntax, line, keys) in [
        (calc(), "def f(a) = a + 1\n", "def g() = 2;\n"),
        (script(), "if a\n  f(1 2)\nend\n", "b = {1}\n"),
        (indented(), "a = f(b\nc = 1 2\n", "d = 3\n"),
    ] {
        let parse = syntax.parse(&line.repeat(5000));
        let errors = parse.errors().len();
        let parse = type_cheaply(&syntax, parse, 2500 * line.len(), keys);
        assert!(errors >= 5000 && parse.errors().len() == errors, "{errors}");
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
        assert!(!syntax.expected_at(&parse, text.len() / 2, text.len() / 2).is_empty());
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

#[test]
fn a_repair_does_not_read_the_rest_of_the_file_as_a_string() {
    let rules = "File -> { Stat }*\nStat.Text -> NAME '=' QUOTE { TEXT }* UNQUOTE ';'\nStat.Name -> NAME '=' NAME ';'";
    let mut notation = Notation::new().strings().rules(rules);
    let text = notation.spec.tokens.iter_mut().find(|token| token.name == "TEXT").unwrap();
    text.pattern = Pattern::Regex("[^\"]+".to_owned());
    let (syntax, lines) = (notation.build(), "x = ;\ny = a;\n".repeat(2000));
    type_cheaply(&syntax, syntax.parse(&lines), lines.len() - 2, "b");
}

//! Ways to show and walk trees, and tests of their layout.

use std::collections::HashSet;

use ascribe_syntax::rowan::{GreenNodeData, NodeOrToken};
use ascribe_syntax::{Kind, SlotPlace, Syntax};

use crate::languages::{calc, script};

pub(crate) fn kind<'a>(syntax: &'a Syntax, node: &GreenNodeData) -> &'a Kind {
    &syntax.kinds()[usize::from(node.kind().0)]
}

/// Visits nodes from the top down with their offsets, and enters those for which `visit` says so.
pub(crate) fn walk<'a>(root: &'a GreenNodeData, mut visit: impl FnMut(&'a GreenNodeData, u32) -> bool) {
    let mut pending = vec![(root, 0)];
    while let Some((node, offset)) = pending.pop() {
        if visit(node, offset) {
            let mut end = offset + u32::from(node.text_len());
            for child in node.children().rev() {
                end -= u32::from(child.text_len());
                pending.extend(child.into_node().map(|child| (child, end)));
            }
        }
    }
}

/// The tree without trivia and chunks: `(...)` is a node, `<...>` skipped text, `?` a missing part.
pub(crate) fn outline(syntax: &Syntax, node: &GreenNodeData) -> String {
    let parts = node.children().filter_map(|child| match child {
        NodeOrToken::Node(child) => Some(outline(syntax, child)),
        NodeOrToken::Token(token) => match &syntax.kinds()[usize::from(token.kind().0)] {
            Kind::Trivia(_) => None,
            Kind::Layout(id) => Some(syntax.spec().tokens[*id].name.clone()),
            Kind::Token(id) if token.text().is_empty() => {
                Some(format!("?{}", syntax.spec().tokens[*id].name))
            }
            _ => Some(token.text().to_owned()),
        },
    });
    let parts: Vec<_> = parts.collect();
    match kind(syntax, node) {
        Kind::Missing => "?".to_owned(),
        Kind::Skipped => format!("<{}>", parts.join(" ")),
        Kind::Production { .. } if node.children().len() == 0 => "()".to_owned(),
        Kind::Production { slots, .. }
            if slots.iter().filter(|&&slot| slot != SlotPlace::Absent).count() > 1 =>
        {
            format!("({})", parts.join(" "))
        }
        _ => parts.join(" "),
    }
}

#[test]
fn precedence_shapes_expressions() {
    let syntax = calc();
    for (text, expected) in [
        ("1 - 2 - 3", "((1 - 2) - 3)"),
        ("1 + 2 * 3 < 4", "((1 + (2 * 3)) < 4)"),
        ("-1 ^ 2 ^ 3 * 4", "((- (1 ^ (2 ^ 3))) * 4)"),
    ] {
        let parse = syntax.parse(&format!("def f() = {text};"));
        assert_eq!(parse.errors(), []);
        assert_eq!(outline(&syntax, parse.green()), format!("(def f ( ) = {expected} ;)"));
    }
    assert_eq!(syntax.parse("def f() = 1 < 2 < 3;").errors()[0].range, 16..17);
}

#[test]
fn equal_small_nodes_are_one_allocation() {
    let syntax = calc();
    let lines: String = (0..2000).map(|line| format!("\ndef f() = g({}) + ;", line % 20)).collect();
    let parse = syntax.parse(&lines);
    let (mut calls, mut empty) = (HashSet::new(), HashSet::new());
    walk(parse.green(), |node, _| {
        if node.text_len() == 0.into() {
            assert!(empty.insert(std::ptr::from_ref(node)));
        } else if node.text_len() < 7.into() && node.to_string().starts_with(" g(") {
            calls.insert(std::ptr::from_ref(node));
        }
        true
    });
    // Some may keep taking each other's slot, depending on their addresses.
    assert!((20..1000).contains(&calls.len()), "{}", calls.len());
    assert_eq!(empty.len(), 2000);
}

#[test]
fn slots_tell_an_omitted_list_from_an_empty_one() {
    let syntax = calc();
    let mut arguments = Vec::new();
    walk(syntax.parse("def f() = a + b() + c(1);").green(), |node, _| {
        if let Kind::Production { production: 6, slots } = kind(&syntax, node) {
            arguments.push(slots[2]);
        }
        true
    });
    assert_eq!(arguments, [SlotPlace::Absent, SlotPlace::EmptyList, SlotPlace::Child(2)]);
}

#[test]
fn expected_tokens_are_those_that_could_stand_there() {
    let syntax = script();
    let expected = |text: &str| {
        let tokens = syntax.expected_at(
            &syntax.parse(text),
            text.trim_end_matches(char::is_alphabetic).trim_end().len(),
            text.len(),
        );
        tokens.iter().map(|&token| syntax.spec().tokens[token].name.as_str()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(expected("local "), "NAME");
    assert_eq!(expected("function f(a "), ", )");
    assert_eq!(expected("if 1 th"), "< > + - then");
    assert_eq!(expected("record a:; "), "NAME end");
}

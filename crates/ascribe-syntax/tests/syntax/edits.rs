//! Seeded streams of edits, on which a reparse must equal a fresh parse.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::ops::Range;

use ascribe_syntax::rowan::{GreenNodeData, NodeOrToken};
use ascribe_syntax::{Kind, Parse, Reparsed, Syntax};
use fastrand::Rng;

use crate::languages::{Writer, calc, forking, indented, random_contextual_syntax, random_syntax, script};
use crate::trees::{kind, walk};

const FRAGMENTS: [&str; 27] = [
    "\n  ", "\t", "(", ")", "{", "}", "\"A:", "\"A", "/", "", "", " ", "\n", "a", "é", "1", "\"", "[", "[=[",
    "]=]", "/*", "*/", "--", "<", ">", "#", "§",
];

/// Every kind and token, with the chunks of each list merged into one.
fn flatten(syntax: &Syntax, node: &GreenNodeData, text: &mut String) {
    for child in node.children() {
        match child {
            NodeOrToken::Token(token) => write!(text, "{}`{}`", token.kind().0, token.text()).unwrap(),
            NodeOrToken::Node(child)
                if child.kind() == node.kind() && *kind(syntax, child) == Kind::Chunk =>
            {
                flatten(syntax, child, text);
            }
            NodeOrToken::Node(child) => {
                write!(text, "{}(", child.kind().0).unwrap();
                flatten(syntax, child, text);
                text.push(')');
            }
        }
    }
}

fn flat(syntax: &Syntax, parse: &Parse) -> String {
    let mut text = String::new();
    flatten(syntax, parse.green(), &mut text);
    text
}

fn child_nodes(node: &GreenNodeData) -> impl Iterator<Item = &GreenNodeData> {
    node.children().filter_map(NodeOrToken::into_node)
}

/// Asserts that a chunk's leaves are at one depth and its parts well filled, and gives its height.
fn chunk_height(syntax: &Syntax, chunk: &GreenNodeData, least: usize) -> usize {
    let entries: Vec<_> = child_nodes(chunk).filter(|node| *kind(syntax, node) != Kind::Skipped).collect();
    assert!((least..=16).contains(&entries.len()), "a chunk has {} entries", entries.len());
    let height =
        |node: &&GreenNodeData| if node.kind() == chunk.kind() { chunk_height(syntax, node, 4) } else { 0 };
    let heights: Vec<_> = entries.iter().map(height).collect();
    assert!(heights.iter().all(|&height| height == heights[0]));
    heights[0] + 1
}

/// What is claimed is in both trees, and all that is in both is claimed. A node that the old tree has in several
/// places may be claimed piece by piece.
fn assert_reuse_is_truthful(old: &Parse, new: &Parse, reparsed: &Reparsed, context: &str) {
    let mut old_offsets = HashMap::<_, HashSet<u32>>::new();
    walk(old.green(), |node, offset| {
        old_offsets.entry(std::ptr::from_ref(node)).or_default().insert(offset);
        true
    });
    let mut claims = reparsed.reused.iter().peekable();
    walk(new.green(), |node, offset| {
        let olds = old_offsets.get(&std::ptr::from_ref(node)).filter(|_| node.text_len() > 0.into());
        let Some(olds) = olds else { return true };
        let claim = claims.next_if(|it| it.new_offset == offset && std::ptr::eq(&*it.green, node));
        assert!(
            claim.map_or(olds.len() > 1, |it| olds.contains(&it.old_offset)),
            "{node:?} at {offset} after {context}"
        );
        claim.is_none()
    });
    assert!(claims.next().is_none());
}

pub(crate) fn edit(syntax: &Syntax, old: &Parse, range: Range<usize>, insert: &str) -> Parse {
    let mut text = old.text().to_string();
    let context = format!("replacing {range:?} by {insert:?} in {text:?}");
    text.replace_range(range.clone(), insert);
    let ((new, reparsed), fresh) = (syntax.reparse(old, range, insert), syntax.parse(&text));
    assert!(new.green().to_string() == text && *new.text() == text, "text differs after {context}");
    assert!(flat(syntax, &new) == flat(syntax, &fresh), "tree differs after {context}");
    assert_eq!(new.errors(), fresh.errors(), "after {context}");
    assert_reuse_is_truthful(old, &new, &reparsed, &context);
    walk(new.green(), |node, _| *kind(syntax, node) != Kind::Chunk || chunk_height(syntax, node, 1) > 0);
    new
}

fn random_edit(syntax: &Syntax, rng: &mut Rng, text: &str) -> (Range<usize>, String) {
    let spec = syntax.spec();
    let place = |rng: &mut Rng| text.floor_char_boundary(rng.usize(..text.len() + 8).saturating_sub(4));
    let start = place(rng);
    let reach = [0, 0, 0, 1, 1, 4, 20, 400][rng.usize(..8)];
    let insert = match rng.usize(..8) {
        0 => text[start.min(place(rng))..start].chars().take(500).collect(),
        1 | 2 => {
            let token = rng.usize(..spec.tokens.len());
            format!(" {} ", syntax.sample_token(token, &mut |count| rng.usize(..count)).unwrap_or_default())
        }
        _ => FRAGMENTS[rng.usize(..FRAGMENTS.len())].to_owned(),
    };
    (start..text.floor_char_boundary(start + rng.usize(..=reach)), insert)
}

/// Most edits are undone, so that the stream sees both sound and badly broken texts.
fn run_stream(syntax: &Syntax, rng: &mut Rng, edits: usize) {
    let mut parse = syntax.parse(&Writer::text(syntax, rng, syntax.spec().start));
    for _ in 0..edits {
        let text = parse.text().to_string();
        let (range, insert) = random_edit(syntax, rng, &text);
        parse = edit(syntax, &parse, range.clone(), &insert);
        if rng.usize(..3) > 0 {
            parse = edit(syntax, &parse, range.start..range.start + insert.len(), &text[range]);
        }
    }
}

/// `ASCRIBE_SEEDS` multiplies the number of streams, and `ASCRIBE_FIRST_SEED` chooses the first.
fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    let factor = std::env::var("ASCRIBE_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let first = std::env::var("ASCRIBE_FIRST_SEED").map_or(0, |first| first.parse().unwrap());
    (first..first + count * factor).inspect(|seed| println!("seed {seed}")).map(Rng::with_seed)
}

#[test]
fn a_reparse_equals_a_fresh_parse() {
    for syntax in [calc(), script(), indented(), forking()] {
        seeds(25).for_each(|mut rng| run_stream(&syntax, &mut rng, 30));
    }
}

#[test]
fn a_reparse_equals_a_fresh_parse_in_random_grammars() {
    let mut usable = 0;
    for mut rng in seeds(400) {
        if let Some(syntax) = random_syntax(&mut rng) {
            usable += 1;
            run_stream(&syntax, &mut rng, 15);
        }
    }
    assert!(usable > 50);
}

#[test]
fn a_reparse_equals_a_fresh_parse_in_random_grammars_with_modes_layout_and_forks() {
    let mut usable = 0;
    // In the last, a repair goes back into a finished node that starts with layout tokens.
    for mut rng in seeds(150).chain([Rng::with_seed(2312)]) {
        if let Some(syntax) = random_contextual_syntax(&mut rng) {
            usable += 1;
            run_stream(&syntax, &mut rng, 15);
        }
    }
    assert!(usable > 30);
}

#[test]
fn the_parser_finds_the_tokens_that_the_lexer_lists() {
    fn tokens<'a>(syntax: &Syntax, node: &'a GreenNodeData, found: &mut Vec<(Option<usize>, &'a str)>) {
        for child in node.children() {
            match (child, &syntax.kinds()[usize::from(child.kind().0)]) {
                (NodeOrToken::Node(child), _) => tokens(syntax, child, found),
                (NodeOrToken::Token(token), _) if token.text().is_empty() => {}
                (NodeOrToken::Token(token), Kind::Token(id) | Kind::Trivia(id)) => {
                    found.push((Some(*id), token.text()));
                }
                (NodeOrToken::Token(token), _) => found.push((None, token.text())),
            }
        }
    }
    for syntax in [calc(), script()] {
        for mut rng in seeds(100) {
            let mut text = Writer::text(&syntax, &mut rng, syntax.spec().start);
            for _ in 0..20 {
                let (range, insert) = random_edit(&syntax, &mut rng, &text);
                text.replace_range(
                    range,
                    &insert.repeat([1, 1, 1, 130][rng.usize(..4)] / (1 + insert.len() / 4)),
                );
            }
            let (parse, mut found) = (syntax.parse(&text), Vec::new());
            tokens(&syntax, parse.green(), &mut found);
            let listed = syntax.tokens(&text).into_iter().map(|(token, range)| (token, &text[range]));
            assert_eq!(found, listed.collect::<Vec<_>>());
        }
    }
}

#[test]
fn an_edit_to_white_space_keeps_every_node_and_chunk_boundary() {
    let syntax = calc();
    let shape = |parse: &Parse| {
        let mut shape = Vec::new();
        walk(parse.green(), |node, _| {
            shape.push((node.kind(), child_nodes(node).count()));
            true
        });
        shape
    };
    const DEF: &str = "def f ( a ) = g ( 1 , 2 ) ; ";
    for mut rng in seeds(4) {
        let long = format!("def g ( ) = g ( {}1 ) ; ", "1 , ".repeat(rng.usize(10..300)));
        let mut parse = syntax.parse(&(DEF.repeat(rng.usize(10..300)) + &long));
        for _ in 0..100 {
            let text = parse.text().to_string();
            let mut place = |word: &str| rng.choice(text.match_indices(word).collect::<Vec<_>>()).unwrap().0;
            // Real edits between them leave the chunks unlike those of a fresh parse.
            let (space, item, argument) = (place(" "), place("def"), place("1"));
            let spaced = edit(&syntax, &parse, space..space + rng.usize(..2), [" ", "\n "][rng.usize(..2)]);
            assert!(shape(&spaced) == shape(&parse), "at {space} of {text:?}");
            let (at, insert) = if rng.bool() { (item, DEF) } else { (argument, "2 , ") };
            parse = syntax.reparse(&parse, at..at, insert).0;
        }
    }
}

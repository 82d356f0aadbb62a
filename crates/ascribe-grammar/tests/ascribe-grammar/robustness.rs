//! No text makes loading panic or hang.

use ascribe_grammar::Loaded;

use crate::fixtures::{grammars, load_from_disk};
use crate::support::{load, load_files, report};

fn codes(loaded: &Loaded) -> Vec<&str> {
    loaded.problems.iter().map(|it| it.code).collect()
}

#[test]
fn deep_nesting_meets_a_limit() {
    let around = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(20_000), close.repeat(20_000))
    };
    let staircase = (0..100).fold("1".to_owned(), |inner, _| format!("({inner}{})", " + 1".repeat(90)));
    let values = [
        around("(", "1", ")"),
        around("-", "1", ""),
        around("1 + ", "1", ""),
        around("1 ^ ", "1", ""),
        around("", "a", ".b"),
        around("if true { 1 } else ", "{ 1 }", ""),
        format!("1 is {}", around("some(", "_", ")")),
        staircase,
    ];
    let mut texts = values.map(|it| format!("const A: Int = {it};")).to_vec();
    texts.push(format!("fn f(): Int {{ {} }}", around("let a = 1; ", "a", "")));
    texts.push(format!("type A = {};", around("List<", "Int", ">")));
    texts.push(format!("T -> {};", around("(", "S", ")")));
    texts.push(format!("const A: Int = {};", "9".repeat(5000)));
    texts.push(format!("T -> {};", "S ".repeat(201)));
    for text in texts {
        assert_eq!(codes(&load(&format!("S -> \"s\"; {text}"))), ["limit"], "{}", &text[..40]);
    }
    assert_eq!(codes(&load(&format!("const A: Str = {};", around("\"{", "1", "}\""))))[0], "limit");
}

#[test]
fn nesting_below_the_limit_loads() {
    let (sum, open, close) = ("1 + ".repeat(190), "[".repeat(190), "]".repeat(190));
    let text = format!("S -> \"s\" {{ let a = {sum}1; let b = {open}1{close}; }}");
    assert_eq!(report(&load(&text)), [""; 0]);
}

#[test]
fn size_and_noise_meet_limits() {
    assert_eq!(codes(&load(&" ".repeat(5 << 20))), ["limit"]);
    let attributes = |count| (0..count).map(|it| format!("inh a{it}: Int on * = 0;")).collect::<String>();
    assert_eq!(codes(&load(&format!("S -> \"s\"; {}", attributes(1030)))), ["limit"]);
    let wide = format!("S -> T T; T -> {}; U -> \"u\"; {}", "U ".repeat(200), attributes(1000));
    assert_eq!(codes(&load(&wide)), ["limit"]);
    let noisy = load(&"oops;".repeat(10_000));
    assert_eq!((noisy.problems.len(), noisy.problems[100].code), (101, "limit"));
    assert_eq!(
        report(&load_files(&[("a.ag", "S -> \"s\";")])),
        ["syntax [] a grammar starts with `grammar NAME;`"]
    );
}

/// Cuts, copies or replaces a few stretches that start and end at the edge of a word.
fn mutated(text: &str, random: &mut fastrand::Rng) -> String {
    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        "{", "}", "(", ")", "\"", "/", "/*", "\\", ";", "é", "\n", "?", "*", "+", ".", "->", "|", "=", "none", "self",
        "forward ", "chain ", "collect ", "rel ", "inh ", "syn ", "sep ", " on *", "Int", "[x]",
    ];
    let mut words: Vec<&str> = text.split_inclusive(|it: char| !it.is_alphanumeric() && it != '_').collect();
    for _ in 0..random.usize(1..4) {
        let (at, other) = (random.usize(..words.len()), random.usize(..words.len()));
        let twin = (other..words.len())
            .find(|it| words[*it].len() > 2 && words[*it].ends_with(words[at].chars().last().unwrap()));
        match random.u8(..6) {
            0 => drop(words.drain(at..(at + random.usize(1..6)).min(words.len()))),
            1 => words.insert(at, PIECES[random.usize(..PIECES.len())]),
            2 => words.swap(at, other),
            _ => words[at] = words[twin.unwrap_or(other)],
        }
    }
    words.concat()
}

#[test]
fn mutated_grammars_give_problems_within_their_text() {
    let rounds = std::env::var("ASCRIBE_FUZZ_ROUNDS").map_or(40, |it| it.parse().unwrap());
    let (mut random, mut broken) = (fastrand::Rng::with_seed(7), 0);
    for (path, text) in grammars() {
        let code: Vec<_> = text.lines().filter(|it| !it.trim_start().starts_with("//")).collect();
        let code = code.join("\n");
        for _ in 0..rounds {
            let text = mutated(&code, &mut random);
            let loaded = load_from_disk(&path, &text);
            broken += usize::from(loaded.has_errors());
            let spans =
                loaded.problems.iter().map(|it| it.span).chain(loaded.occurrences.iter().map(|it| it.span));
            for span in spans {
                let file = &loaded.model.files[span.file as usize].text;
                assert!(file.get(span.start as usize..span.end as usize).is_some(), "{span:?} in {text}");
            }
            assert!(
                loaded.has_errors() || loaded.syntax.is_some() || loaded.model.syntax.productions.is_empty(),
                "{text}"
            );
            let mut end = 0;
            for (range, _) in ascribe_grammar::highlight(&text) {
                assert!(end <= range.start && text.get(range.clone()).is_some(), "{range:?} in {text}");
                end = range.end;
            }
        }
    }
    assert!(broken > rounds);
}

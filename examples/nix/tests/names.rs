//! The live resolver against the plain walk.

use ascribe_nix_example::live::Resolver;
use ascribe_nix_example::plain;
use ascribe_nix_example::text::{Edit, packages};
use rnix::Root;
use std::ops::Range;

/// Makes an edit, compares the results, and gives the executions that it took.
fn apply(resolver: &mut Resolver, text: &mut String, range: Range<usize>, inserted: &str) -> u64 {
    text.replace_range(range.clone(), inserted);
    let (parse, before) = (Root::parse(text), resolver.counters());
    resolver.edit(range, &parse).unwrap();
    assert_eq!(resolver.undefined().unwrap(), plain::undefined(&parse), "{text}");
    assert!(resolver.syntax().unwrap().green() == parse.syntax().green(), "{text}");
    (resolver.counters() - before).executed
}

#[test]
fn names_are_resolved_as_nix_does() {
    let text = "all@{ a, b ? a + u1 }: let inherit a u2; inherit (c) d; c = x: x.y u3; e.f = d; in
        [ rec { g = h; h = e; } { i = u4; u4 = all; ${u5} = true; } (with u6; anything) ]";
    let parse = Root::parse(text);
    let found = Resolver::new(&parse).unwrap().undefined().unwrap();
    assert_eq!((parse.errors(), &found), (&[][..], &plain::undefined(&parse)));
    assert_eq!(Vec::from_iter(found.into_iter().map(|it| &text[it])), ["u1", "u2", "u3", "u4", "u5", "u6"]);
}

#[test]
fn an_edit_costs_what_it_changed() {
    let executions = [100, 1500].map(|count| {
        let mut text = packages(count);
        let mut resolver = Resolver::new(&Root::parse(&text)).unwrap();
        assert_eq!(resolver.undefined().unwrap().len(), count / 50);
        [Edit::Use, Edit::Definition, Edit::Comment, Edit::NewBinding, Edit::Semicolon].map(|edit| {
            let (range, inserted) = edit.at(&text, 40 + edit as usize).unwrap();
            apply(&mut resolver, &mut text, range, inserted)
        })
    });
    assert_eq!(executions, [[11, 4, 1, 8, 18], [12, 26, 1, 10, 19]]);
}

/// Most of these edits break the syntax or regroup distant text. A few pile up before they are undone.
#[test]
fn random_edits_give_what_the_walk_gives() {
    let pieces =
        ["", "x", " ", "\"", "#", "/*", "(", "{", "}", ";", "a: ", "rec ", "with a; ", "${", " + b", "\n"];
    for seed in 0..std::env::var("ASCRIBE_SEEDS").map_or(4, |it| it.parse().unwrap()) {
        let (rng, mut text) =
            (&mut fastrand::Rng::with_seed(seed), packages([70, 2, 3, 8][seed as usize % 4]));
        let (mut resolver, mut undoings) = (Resolver::new(&Root::parse(&text)).unwrap(), Vec::new());
        for _ in 0..80 {
            if undoings.len() > rng.usize(..4)
                && let Some((range, deleted)) = undoings.pop()
            {
                apply(&mut resolver, &mut text, range, String::as_str(&deleted));
                continue;
            }
            let (start, inserted) = (rng.usize(..text.len() - 3), pieces[rng.usize(..pieces.len())]);
            let range = start..start + rng.usize(..3);
            undoings.push((start..start + inserted.len(), text[range.clone()].to_owned()));
            apply(&mut resolver, &mut text, range, inserted);
        }
    }
}

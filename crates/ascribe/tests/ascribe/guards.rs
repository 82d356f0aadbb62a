//! Whatever is refreshed early or kept, a fresh run decides what is evaluated and what is shown.

use crate::support::{Session, grammar, source};
use ascribe::{Grammar, Workspace};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

#[test]
fn what_a_guard_forbids_costs_less_than_a_cold_run() {
    // The longer the guard's own way, the sooner the engine comes upon what it guards.
    for guard in ["root.base", "late(12)"] {
        let calls = Arc::new(AtomicUsize::new(0));
        let counted = calls.clone();
        let text = source(&format!(
            r#"extern fn tick(n: Int): Int; syn base: Int on File; syn late(n: Int): Int on Use;
               fn fact(n: Int): Int = if n == 0 {{ 1 }} else {{ fact(tick(n) - 1) + 1 }};
               File -> sign:"-"? n:NUMBER uses:Use* {{ base = n.text.to_int().unwrap() - if sign == none {{ 0 }} else {{ 99 }}; }}
               Use -> NAME {{
                   late(n) = if n == 0 {{ root.base }} else {{ late(n - 1) }};
                   let endless = fact(root.base);
                   let huge = range(0, if root.base < 0 {{ 16000000 }} else {{ 1 }}).len();
                   let result = endless + huge;
                   check {guard} >= 0 && result > 0 else error "negative": "negative";
               }}"#
        ));
        let tick = move |(n,): (i64,)| {
            counted.fetch_add(1, SeqCst);
            Ok(n)
        };
        let grammar = Grammar::loader().function("tick", tick).load_source("a.ag", &text).unwrap();
        let mut session = Session::new(&grammar, &("5 ".to_owned() + &"a ".repeat(200)));
        assert_eq!((session.diagnostics().len(), calls.swap(0, SeqCst)), (0, 1000));
        session.replace("5", "-5");
        assert_eq!(session.diagnostics().len(), 200);
        // One runaway makes 100,000 calls, and there are 200.
        assert!(calls.load(SeqCst) < 60_000, "{guard}: {calls:?}");
    }
}

/// What is shown of `a` before and after `b` changes from `p` to `q`.
fn before_and_after(declarations: &str, text: &str) -> [String; 2] {
    let mut workspace = Workspace::new(&grammar(declarations));
    let (a, b) = (workspace.open("a", text).unwrap(), workspace.open("b", "p").unwrap());
    let shown = |workspace: &Workspace| {
        let snapshot = workspace.snapshot();
        assert!(snapshot.outdated_documents().unwrap().contains(&a));
        let found = snapshot.diagnostics(a).unwrap();
        format!("{:?} {}", found[0].range(), found[0].message())
    };
    let before = shown(&workspace);
    workspace.edit(b, 0..1, "q").unwrap();
    [before, shown(&workspace)]
}

#[test]
fn the_place_of_a_copy_follows_an_edit_to_another_file() {
    let declarations = r#"syn word: Str on File; syn chosen: Def on File;
        File -> w:NAME defs:Def* {
            word = w.text;
            tree t: Def = copy(if document("b")?.word == "p" { defs[0] } else { defs[1] });
            chosen = t;
            check defs.is_empty() else info "chosen" at chosen: "chosen";
        }
        Def -> "def" name:NAME;"#;
    assert_eq!(before_and_after(declarations, "x def a def b"), ["2..7 chosen", "8..13 chosen"]);
}

#[test]
fn the_members_of_a_cycle_follow_an_edit_to_another_file() {
    let declarations = r#"syn word: Str on File; syn p: Int on Def; syn q: Int on Def; syn v: Int on Def; syn top: Int on Def;
        File -> w:NAME defs:Def* { word = w.text; }
        Def -> "def" name:NAME {
            let same = root.defs.first().unwrap();
            top = v + 1;
            v = if document("b")?.word == "p" { p } else { q };
            p = same.v + 1;
            q = same.v + 2;
            check top == 0 else error "e": "e";
        }"#;
    let expected = ["p", "q"].map(|it| {
        format!("2..7 `{it}` and `v` depend on each other in a cycle that is not declared `circular`")
    });
    assert_eq!(before_and_after(declarations, "x def a"), expected);
}

//! The engine's memory over a long life.

use crate::{Grammar, Workspace};

const GRAMMAR: &str = r#"grammar g; token NAME = /[a-z0-9]+/; skip SPACE = /\s+/;
    inh find(name: Str): Def? on *; syn has(name: Str): Bool on Def; syn reach: Set<Str> on Def circular from {};
    syn size: Int on Use; collect users: List<Use> on Def;
    File -> defs:Def* { let table = defs.index_by(|def| def.name.text); defs.find(name) = table.first(name); }
    Def -> name:NAME "=" uses:Use* ";" {
        has(wanted) = uses.any(|use| use.name.text == wanted);
        reach = uses.union(|use| find(use.name.text)?.reach ?? {}).insert(name.text);
        tree twin: Use = Use(name: name.text);
        check twin.size + users.len() + reach.len() > 0 else error "never": "never";
    }
    Use -> name:NAME {
        size = name.text.len();
        find(name.text).users += self;
        check find(name.text) != none && !root.defs[0].has(name.text + "x") else error "undefined": "undefined";
    }"#;

#[test]
fn memory_levels_off_and_no_result_is_lost() {
    let grammar = Grammar::loader().load_source("g.ag", GRAMMAR).unwrap();
    let mut workspace = Workspace::new(&grammar);
    let text: String = (0..200).map(|n| format!("d{n} = d{} ;\n", n / 2)).collect();
    let (other, edited) = (workspace.open("other", &text).unwrap(), workspace.open("edited", &text).unwrap());
    let (root, at) = (workspace.snapshot().root(other).unwrap(), text.find("d150 =").unwrap());
    assert!(workspace.snapshot().diagnostics(other).unwrap().is_empty());

    let (mut places, mut length, mut dearest) = (Vec::new(), 0, 0);
    for step in 0..9000 {
        let long = if step % 50 == 0 { "x".repeat(20_000) } else { String::new() };
        let new = format!("a{step} = b{step} ; b{step} = a{step} {} c{step}{long} ;", "d1 ".repeat(step % 7));
        workspace.edit(edited, at..at + std::mem::replace(&mut length, new.len()), &new).unwrap();
        if step % 20 == 0 {
            let passing = workspace.open("passing", &new).unwrap();
            assert!(!workspace.snapshot().diagnostics(passing).unwrap().is_empty());
            workspace.close(passing).unwrap();
        }
        let before = workspace.counters();
        assert_eq!(workspace.snapshot().diagnostics(edited).unwrap().len(), 1);
        dearest = if step == 0 { 0 } else { dearest.max((workspace.counters() - before).executed) };
        places.extend((step % 3000 == 2999).then(|| workspace.engine.places()));
    }
    assert!(places[2] <= places[0] + places[0] / 20, "{places:?}");
    assert!(dearest < 200, "{dearest}");

    let before = workspace.counters();
    assert!(workspace.snapshot().diagnostics(other).unwrap().is_empty());
    assert_eq!((workspace.counters() - before).executed, 0);
    assert_eq!(workspace.snapshot().info(root).unwrap().kind, "File");
}

#[test]
fn closed_documents_do_not_pile_up() {
    let grammar = Grammar::loader().load_source("g.ag", GRAMMAR).unwrap();
    let mut workspace = Workspace::new(&grammar);
    let mut places = Vec::new();
    for round in 0..10 {
        let text: String = (0..4000).map(|n| format!("d{round}n{n} = d{round}n{} ;\n", n / 2)).collect();
        let document = workspace.open("passing", &text).unwrap();
        assert!(workspace.snapshot().diagnostics(document).unwrap().is_empty());
        workspace.close(document).unwrap();
        places.push(workspace.engine.places());
    }
    assert!(places[9] <= 5 * places[0] / 2, "{places:?}");
}

#[test]
fn the_handle_of_a_dead_node_is_refused_when_its_number_is_used_again() {
    let grammar = Grammar::loader().load_source("g.ag", GRAMMAR).unwrap();
    let mut workspace = Workspace::new(&grammar);
    let document = workspace.open("a", "a = b c ;").unwrap();
    let dead = workspace.snapshot().nodes_at(document, 6).unwrap()[0];
    workspace.edit(document, 6..7, "").unwrap();
    workspace.edit(document, 6..6, "d").unwrap();
    let new = workspace.snapshot().nodes_at(document, 6).unwrap()[0];
    assert_eq!(new.raw.index(), dead.raw.index());
    assert!(matches!(workspace.snapshot().info(dead), Err(crate::Error::Invalid(_))));
}

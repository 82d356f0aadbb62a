//! What the author of an editor asks of the library beside values.

use crate::support::*;
use ascribe::syntax::Kind;
use ascribe::{BigInt, BigRational, Error, Feed, Grammar, Text, Utf16Position, Workspace};

#[test]
fn every_node_has_its_syntax_node_and_back() {
    let lua = fixture("lua/lua.ag");
    let text = "-- é\nlocal a = f(1, ) ?? if x then end\n".repeat(40);
    let mut session = Session::new(&lua, &text);
    let old = session.workspace.snapshot().syntax(session.document).unwrap();
    session.replace("f(1", "g(function() end, 1");
    let (snapshot, document) = (session.workspace.snapshot(), session.document);
    let tree = snapshot.syntax(document).unwrap();
    assert_eq!((old.to_string(), tree.to_string()), (text, snapshot.text(document).unwrap().to_string()));
    let mut nodes = std::collections::HashSet::new();
    for syntax in tree.descendants() {
        let (kind, node) = (lua.kind(syntax.kind()).unwrap(), snapshot.node_of(document, &syntax).unwrap());
        assert_eq!(node.is_some(), matches!(kind, Kind::Production(_) | Kind::Missing));
        let Some(node) = node else { continue };
        let info = snapshot.info(node).unwrap();
        assert_eq!(kind, if info.lost { Kind::Missing } else { Kind::Production(&info.kind) });
        assert!(nodes.insert(node));
        assert_eq!(snapshot.syntax_of(node).unwrap(), Some(syntax));
    }
    assert!(nodes.len() > 300);
    assert!(matches!(snapshot.node_of(document, &old.first_child().unwrap()), Err(Error::Invalid(_))));
}

#[test]
fn a_node_that_an_edit_has_removed_is_stale() {
    let mut session = Session::new(&fixture("calc/calc.ag"), "def f() = 1 + 2;\ndef g() = 3;");
    let [sum, three] =
        [12, 27].map(|at| session.workspace.snapshot().nodes_at(session.document, at).unwrap()[0]);
    session.replace("def f() = 1 + 2;\n", "");
    let snapshot = session.workspace.snapshot();
    assert_eq!([sum, three].map(|node| snapshot.is_stale(node).unwrap()), [true, false]);
}

#[test]
fn each_feed_is_told_each_change_once() {
    let mut workspace = Workspace::new(&fixture("calc/imports.ag"));
    (0..200).for_each(|it| _ = workspace.open(&format!("{it}"), "def f() = 1;"));
    let library = workspace.open("lib", "def f() = 1;").unwrap();
    let main = workspace.open("main", "import \"lib\"; def g() = f();").unwrap();
    let told = |workspace: &Workspace, feed: &mut Feed| {
        Vec::from_iter(feed.changes(&workspace.snapshot()).unwrap().into_iter().map(|it| (it.0, it.1.len())))
    };
    let [mut eager, mut lazy] = [Feed::new(), Feed::new()];
    assert_eq!((told(&workspace, &mut eager), told(&workspace, &mut lazy)), (vec![], vec![]));

    workspace.edit(library, 4..5, "h").unwrap();
    workspace.snapshot().diagnostics(main).unwrap();
    let before = workspace.counters();
    assert_eq!(told(&workspace, &mut eager), [(main, 1)]);
    assert!((workspace.counters() - before).validated < 50);
    assert_eq!(told(&workspace, &mut eager), []);
    let cancelled = workspace.snapshot();
    cancelled.cancel();
    assert_eq!(lazy.changes(&cancelled), Err(Error::Cancelled));
    assert_eq!(told(&workspace, &mut lazy), [(main, 1)]);

    workspace.edit(library, 4..5, "f").unwrap();
    assert_eq!(told(&workspace, &mut eager), [(main, 0)]);
    workspace.close(main).unwrap();
    assert_eq!((told(&workspace, &mut eager), told(&workspace, &mut lazy)), (vec![], vec![(main, 0)]));
    assert!(lazy.changes(&Workspace::new(workspace.grammar()).snapshot()).is_err());
}

#[test]
fn a_failure_has_its_places() {
    let grammar = grammar(
        "syn total: Int on File, Item; syn round: Int on File;
         File -> items:Item* { total = items.sum(|it| it.total); round = root.round; }
         Item -> digits:NUMBER { total = div(6, digits.text.to_int().unwrap()); }",
    );
    let mut session = Session::new(&grammar, "2 0");
    let failure = |session: &Session, name: &str| {
        let snapshot = session.workspace.snapshot();
        snapshot
            .failure(snapshot.root(session.document).unwrap(), &grammar.attribute(name).unwrap(), &[])
            .unwrap()
    };
    let division = failure(&session, "total").unwrap();
    let expression = division.expression.unwrap();
    assert_eq!(&expression.text[expression.range], "div(6, digits.text.to_int().unwrap())");
    assert_eq!((division.places[0].document, division.places[0].range.clone()), (session.document, 2..3));
    assert_eq!(failure(&session, "round").unwrap().places[0].message, "`round` is on the cycle");
    session.replace("0", "3");
    assert!(failure(&session, "total").is_none());
}

#[test]
fn positions_count_utf16_units() {
    let text = Text::new("a\r\né😀b\n");
    let at = |line, character| Utf16Position { line, character };
    assert_eq!([2, 9, 99].map(|it| text.utf16_position(it)), [at(0, 1), at(1, 3), at(2, 0)]);
    assert_eq!(
        [at(1, 3), at(1, 2), at(0, usize::MAX), at(9, 0)].map(|it| text.utf16_offset(it)),
        [9, 5, 1, 11]
    );
}

ascribe::data! {
    #[derive(Debug, PartialEq)]
    struct Leaf { size: BigInt, r#type: Option<BigRational> }
}
ascribe::data! {
    #[derive(Debug, PartialEq)]
    shared enum Tree { Empty, Fork(Box<Tree>, Leaf, Vec<Tree>) }
}

#[test]
fn records_and_enums_pass_both_ways() {
    let text = source(
        "record Leaf { size: Int, type: Rat? } shared enum Tree2 { Empty, Fork(Tree2, Leaf, List<Tree2>) }
         extern fn grown(tree: Tree2): Tree2;
         syn tree: Tree2 on File; syn is_same: Bool on File;
         File -> NAME {
             tree = grown(Empty);
             is_same = tree == Fork(Empty, Leaf { size: 2 ^ 70, type: 1 / 2 }, [Empty]);
         }",
    );
    let grown = |tree| {
        Tree::Fork(
            Box::new(tree),
            Leaf { size: BigInt::from(1) << 70, r#type: "2/4".parse().ok() },
            vec![Tree::Empty],
        )
    };
    let loader = Grammar::loader().function("grown", move |(tree,): (Tree,)| Ok(grown(tree)));
    let grammar = loader.load_source("g.ag", &text).unwrap();
    let session = Session::new(&grammar, "a");
    let (snapshot, tree) =
        (session.workspace.snapshot(), grammar.attribute("tree").unwrap().typed::<Tree>().unwrap());
    assert_eq!(snapshot.get(snapshot.root(session.document).unwrap(), &tree).unwrap(), grown(Tree::Empty));
    assert_eq!(session.json("is_same").unwrap(), "true");
    for (old, new) in [("size", "width"), ("Empty", "Void"), ("shared ", ""), ("Rat?", "Rat")] {
        let error = loader.load_source("g.ag", &text.replace(old, new)).unwrap_err();
        assert!(error.to_string().contains("does not fit"), "{error}");
    }
}

//! Equations, child lists, collections, checks and workspaces.

use crate::support::{Language, check_table};
use ascribe_eval::Host;

const NAMES: &str = r#"
    inh lookup(name: Str): Item? on Item, Expr;
    syn number: Int on Item, Expr;
    syn numbers: List<Int?> on File;
    collect names: List<Str>;
    collect readers: List<Expr> on Item;
    extend File {
        let table = items.index_by(|item| item.name.text);
        items.lookup(name) = table.first(name);
        numbers = items.map(|item| known(item.number));
    }
    extend Item {
        check number < 100 else warning "large" at name: "`{name.text}` is {number}"
            note at readers.first(): "read here";
    }
    extend Expr.Number { number = digits.text.to_int().unwrap(); }
    extend Expr.Add { number = left.number + right.number; }
    extend Expr.Use {
        let target = lookup(name.text);
        number = target?.number ?? 0;
        names += name.text;
        target.readers += self;
        check target != none else error "undefined": "`{name.text}` is not defined";
    }
"#;

#[test]
fn child_lists_and_indexes() {
    let table = r#"
        (Int, Bool, Item?, Item?) := (items.len(), items.is_empty(), items.first(), items.last()) ==> (3, false, Item@1:1, Item@3:1)
        List<Item?> := [items.get(1), items.get(3), items.get(-1), items.after(items[0]).get(1), items.before(items[1]).get(1)] ==> [Item@2:1, none, none, Item@3:1, none]
        List<Item?> := [items.previous(items[0]), items.previous(items[2]), items.next(items[0])] ==> [none, Item@2:1, Item@2:1]
        (Int?, Int?, Bool) := (items.position(items[0]), items.position(items[2]), items[1] in items) ==> (0, 2, true)
        Item := items[3] ==> !the list has no item at 3
        (Item?, Item?, List<Item>) := (table.first("a"), table.last("a"), table.all("a")) ==> (Item@1:1, Item@3:1, [Item@1:1, Item@3:1])
        List<Item?> := [table.before(items[2], "a"), table.after(items[0], "a"), table.before(items[0], "a")] ==> [Item@1:1, Item@3:1, none]
        List<Item> := items.index_by_each(|item| item.names.to_set()).all("a") ==> [Item@2:1, Item@3:1]
        Item? := items.index_by(|item| 1 / (item.number - 3)).first(1 / 2) ==> !division by zero
        List<Bool> := [items[0].value is Expr.Number, items[0].value is Expr.Use, root == self] ==> [true, false, true]
        Token? := (items[2].value as Expr.Use)?.name ==> "a"@3:5
        List<Int?> := numbers ==> [1, 3, 1]
        List<Str> := names ==> ["a", "z", "a"]
        List<Expr> := items[0].readers ==> [Expr.Use@2:5, Expr.Use@3:5]
    "#;
    check_table(NAMES, "a = 1;\nb = a + 2 + z;\na = a;", table);
}

#[test]
fn chains_run_through_lists() {
    let declarations = "
        chain count: Int on Item, Expr;
        extend File { items.count_in = 10; }
        extend Expr.Number { count_out = count_in + 1; }";
    check_table(
        declarations,
        "a = 1 + 2; b = a; c = 3;",
        "List<Int> := items.map(|it| it.count_out) ==> [12, 12, 13]",
    );
}

#[test]
fn collections_of_every_type() {
    let declarations = r#"
        collect total: Int;
        collect last: Map<Str, Int>;
        collect letters: Set<Str>;
        extend Expr.Number { total += digits.text.to_int().unwrap() when digits.text != "7"; }
        extend Expr.Use { for letter in name.text.chars() letters += letter; total += unknown(); }
        extend Item { last += (name.text, value.total); letters = value.letters - {name.text}; }
    "#;
    let table = r#"
        (Int, Map<Str, Int>, Set<Str>) := (total, last, letters) ==> (7, {"a": 4, "b": 2}, {"a", "c"})
    "#;
    check_table(declarations, "a = 1 + 7; b = 2 + abc; a = 4;", table);
}

#[test]
fn checks_report_at_their_places() {
    let language = Language::items(NAMES);
    let text = "a = 99 + 1; b =  z ; c = a;";
    let expected = ["large [a] `a` is 100", "undefined [z] `z` is not defined", "large [c] `c` is 100"];
    assert_eq!(language.diagnostics(text), expected);
    let related = language.open(&[("main", text)]).diagnostics("main").remove(0).related;
    assert_eq!((related[0].0.range.clone(), related[0].1.as_str()), (25..26, "read here"));
}

#[test]
fn a_syntax_error_silences_what_depends_on_it() {
    let language = Language::items(NAMES);
    let text = "a = 200 + ; b = a; c = 3;";
    assert_eq!(language.at_root(text, "numbers"), "[none, none, 3]");
    let diagnostics = language.diagnostics(text);
    assert!(diagnostics.len() == 1 && diagnostics[0].starts_with("syntax [;]"), "{diagnostics:?}");
    let nodes = language.open(&[("main", text)]).attributed("main");
    let ranges: Vec<_> =
        nodes[..5].iter().map(|it| (it.place.kind.as_str(), it.place.range.clone())).collect();
    let expected =
        [("File", 0..25), ("Item", 0..11), ("Expr.Add", 4..9), ("Expr.Number", 4..7), ("Expr", 9..9)];
    assert_eq!(ranges, expected);
    assert!(nodes[4].values.contains(&(language.attribute("number"), Err("unknown".into()))));
    assert!(nodes[4].values.contains(&(language.attribute("names"), Ok("[]".into()))));
}

#[test]
fn a_cycle_is_the_same_error_from_everywhere_and_known_does_not_catch_it() {
    let language = Language::items(NAMES);
    let message = "`number` depends on itself in a cycle that is not declared `circular`";
    let text = "c = a; a = b; b = a; d = 1;";
    assert_eq!(language.at_root(text, "numbers"), format!("!{message}"));
    let expected = ["c = a;", "a = b;", "b = a;"].map(|item| format!("evaluation [{item}] {message}"));
    assert_eq!(language.diagnostics(text), expected);
}

#[test]
fn deep_trees_do_not_overflow_the_stack() {
    let text = format!("a = 1{};", " + 1".repeat(49_999));
    assert_eq!(Language::items(NAMES).diagnostics(&text), ["large [a] `a` is 50000"]);
}

#[test]
fn endless_instances_name_their_limit() {
    let declarations = "syn from(n: Int): Int on File; extend File { from(n) = from(n + 1); }";
    let row = "Int := from(0) ==> !attributes wait for one another deeper than the limit of 500000 instances";
    check_table(declarations, "", row);
}

#[test]
fn token_lists_and_optional_children() {
    let language = Language::new(
        r#"syn parts: (List<Str>, Str?, List<Str>?) on Call;
        Call -> names:(NAME sep ",")+ size:NUMBER? more:("(" (NAME sep ",")* ")")? {
            parts = (names.map(|it| it.text), size?.text, more?.map(|it| it.text));
        }"#,
    );
    assert_eq!(language.at_root("a, b", "parts"), r#"(["a", "b"], none, none)"#);
    assert_eq!(language.at_root("a 1 ()", "parts"), r#"(["a"], "1", [])"#);
    assert_eq!(language.at_root("a (c, d)", "parts"), r#"(["a"], none, ["c", "d"])"#);
}

#[test]
fn documents_find_each_other_from_their_folders() {
    let language = Language::items(
        r#"syn seen: (List<Str>, Int?, Int?, Int?) on File;
        extend File {
            let other = document("../lib/b").unwrap();
            seen = (documents().map(|it| it.path()), other.items.len(), document("b")?.items?.len(),
                items.position(other.items[0]));
        }"#,
    );
    let mut plain = language.open(&[("src/a", "x = 1;"), ("./lib/b", "y = 1; z = 2;")]);
    let root = plain.document("src/a").unwrap();
    assert_eq!(language.show(&mut plain, root, "seen"), r#"(["lib/b", "src/a"], 2, none, none)"#);
}

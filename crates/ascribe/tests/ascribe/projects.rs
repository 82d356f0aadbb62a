//! Workspaces of many documents: inputs, the workspace's attributes, roles, and what a change to one file costs.

use crate::support::*;
use ascribe::{Counters, Document, Error, Grammar, Role, Value, Workspace};

fn open(workspace: &mut Workspace, path: &str, text: &str, role: Role) -> Document {
    workspace.open_parsed(path, workspace.grammar().parse(text).unwrap(), role).unwrap()
}

/// Brings all diagnostics up to date, and gives those that are new or may have changed, as `PATH: MESSAGE`.
fn publish(workspace: &Workspace) -> Vec<String> {
    let (snapshot, mut lines) = (workspace.snapshot(), Vec::new());
    for document in snapshot.outdated_documents().unwrap() {
        let path = snapshot.path(document).unwrap();
        lines.extend(
            snapshot.diagnostics(document).unwrap().iter().map(|it| format!("{path}: {}", it.message())),
        );
    }
    lines.sort();
    lines
}

fn work(workspace: &mut Workspace, change: impl FnOnce(&mut Workspace)) -> (Counters, Vec<String>) {
    let before = workspace.counters();
    change(workspace);
    let published = publish(workspace);
    (workspace.counters() - before, published)
}

fn of_workspace(workspace: &Workspace, name: &str) -> String {
    let (snapshot, attribute) = (workspace.snapshot(), workspace.grammar().attribute(name).unwrap());
    snapshot.json(&snapshot.value(snapshot.workspace().unwrap().unwrap(), &attribute, &[]).unwrap()).unwrap()
}

/// `FIND` is the class named `parent.text`.
fn classes(declarations: &str, find: &str) -> Grammar {
    grammar(&format!(
        r#"{declarations}
        syn base: Class? on Class;
        File -> classes:Class*;
        Class -> "class" name:NAME ":" parent:NAME ";" {{
            base = {find};
            check base != none else error "undefined": "no {{parent.text}}";
        }}"#
    ))
}

const NAMES: &str =
    "syn names: Set<Str> on File; extend File { names = classes.map(|it| it.name.text).to_set(); }";

#[test]
fn finding_a_class_is_linear_at_first_and_flat_for_a_key_or_a_new_file() {
    let in_file = "?.classes.find(|it| it.name.text == parent.text)";
    let index = "syn file_of(name: Str): File? on workspace;
        workspace { let files = documents.index_by_each(|it| it.names); file_of(name) = files.first(name); }";
    let gathered = "collect all: Map<Str, Class>; extend Class { all += (name.text, self); }";
    let sent =
        "collect all: Map<Str, Class> on workspace; extend Class { workspace.all += (name.text, self); }";
    for grammar in [
        classes(NAMES, &format!("documents().find(|it| parent.text in it.names){in_file}")),
        classes(&format!("{NAMES} {index}"), &format!("workspace.file_of(parent.text){in_file}")),
        classes(gathered, "workspace.all.get(parent.text)"),
        classes(sent, "workspace.all.get(parent.text)"),
    ] {
        let [small, large] = [250, 4000].map(|count| {
            let mut workspace = Workspace::new(&grammar);
            let text = |number: usize| format!("class c{number} : c{};", (number + 1) % count);
            let (cold, published) = work(&mut workspace, |workspace| {
                (0..count).for_each(|it| _ = open(workspace, &format!("{it}.x"), &text(it), Role::Resting));
            });
            assert!(published.is_empty());
            let edited = workspace.document("100.x").unwrap();
            let (key, published) = work(&mut workspace, |it| it.edit(edited, 10..10, "x").unwrap());
            assert_eq!(published, ["99.x: no c100"]);
            let (new, published) = work(&mut workspace, |it| _ = it.open("100a.x", "class c100 : z;"));
            assert_eq!(published, ["100a.x: no z"]);
            let (gone, published) = work(&mut workspace, |it| it.close(it.document("7.x").unwrap()).unwrap());
            assert_eq!(published, ["6.x: no c7"]);
            [cold, key, new, gone].map(|it| it.executed + it.validated)
        });
        assert!(large[0] <= 17 * small[0], "{small:?} {large:?}");
        assert!((1..4).all(|it| large[it] <= 2 * small[it] && large[it] < 150), "{small:?} {large:?}");
    }
}

#[test]
fn the_operations_on_the_list_of_documents_are_memoised() {
    let grammar = grammar(
        "syn size: Int on File; syn total: Int on workspace; syn middle: Str on workspace;
         File -> names:NAME* { size = names.len(); }
         workspace { total = documents().sum(|it| it.size); middle = documents[div(documents.len(), 2)].path(); }",
    );
    let mut workspace = Workspace::new(&grammar);
    (0..3000).for_each(|it| _ = workspace.open(&format!("{:04}", it * 7 % 3000), "a b"));
    assert_eq!(
        (of_workspace(&workspace, "total"), of_workspace(&workspace, "middle")),
        ("6000".into(), "\"1500\"".into())
    );
    let before = workspace.counters();
    workspace.rename(workspace.document("0000").unwrap(), "9").unwrap();
    workspace.set_text(workspace.document("2000").unwrap(), "a").unwrap();
    assert_eq!(
        (of_workspace(&workspace, "total"), of_workspace(&workspace, "middle")),
        ("5999".into(), "\"1501\"".into())
    );
    let work = workspace.counters() - before;
    assert!(work.executed < 40 && work.validated < 200, "{work:?}");
    (1..3000).for_each(|it| workspace.close(workspace.document(&format!("{it:04}")).unwrap()).unwrap());
    assert_eq!(of_workspace(&workspace, "total"), "2");
}

const SENDS: &str = r#"P -> q:Q;
    Q -> x:NAME { document(x.text)?.q.subs += self.path(); check subs.is_empty() else info "s": "{subs.join(" ")}"; }"#;

#[test]
fn a_collection_within_the_workspace_takes_contributions_in_the_order_of_the_paths() {
    let mut workspace =
        Workspace::new(&grammar(&format!("collect subs: List<Str> on Q within workspace; {SENDS}")));
    let [_, c, _] = ["a", "c", "b"].map(|path| workspace.open(path, "a").unwrap());
    assert_eq!(publish(&workspace), ["a: a b c"]);
    assert_eq!(work(&mut workspace, |it| it.rename(c, "aa").unwrap()).1, ["a: a aa b"]);
    assert_eq!(work(&mut workspace, |it| it.set_text(c, "b").unwrap()).1, ["a: a b", "b: aa"]);
    assert!(
        work(&mut workspace, |it| it.set_role(c, Role::Library).unwrap()).1.iter().all(|it| it != "b: aa")
    );
}

#[test]
fn a_contribution_that_cannot_arrive_is_reported() {
    let mut workspace = Workspace::new(&grammar(&format!("collect subs: List<Str> on Q; {SENDS}")));
    for (path, text) in [("a", "a"), ("b", "a"), ("c", "z")] {
        workspace.open(path, text).unwrap();
    }
    let stray = "b: this adds to `subs` of a node in another file, where it does not arrive; \
                 the grammar must declare `subs` with `within workspace`";
    assert_eq!(publish(&workspace), ["a: a", stray]);

    let template = grammar(
        "collect uses: Int on P; syn total: Int on P;
         P -> q:Q { tree at(n: Int): Q = copy(q); total = uses + at(1).x.text.len(); } Q -> x:NAME { root.uses += 1; }",
    );
    let warnings = Vec::from_iter(template.warnings().iter().map(|it| it.message.as_str()));
    assert_eq!(warnings, ["what the nodes of `at` send to `uses` does not arrive"]);
}

#[test]
fn an_input_disturbs_only_those_who_read_what_changed() {
    let grammar = grammar(
        r#"input allowed: Set<Str> = {"a"};
        input most: Int? = 3;
        fn is_short(name: Str): Bool = name.len() <= (most ?? 99);
        File -> uses:Use*;
        Use -> name:NAME { check name.text in allowed && is_short(name.text) else error "e": "{name.text}"; }"#,
    );
    assert!(!grammar.spans_documents() && grammar.warnings().is_empty());
    let mut workspace = Workspace::new(&grammar);
    (0..100).for_each(|it| _ = workspace.open(&format!("{it}"), "a a"));
    workspace.open("other", "b long").unwrap();
    assert_eq!(publish(&workspace), ["other: b", "other: long"]);
    let mut set = |name: &str, json: Option<&str>| {
        let value = json.map(|it| grammar.input(name).unwrap().parse(it).unwrap());
        let (work, published) = work(&mut workspace, |it| it.set_input(name, value.as_ref()).unwrap());
        (work.executed, published)
    };
    assert_eq!(set("allowed", Some(r#"["a", "b", "long"]"#)), (3, vec!["other: long".into()]));
    assert_eq!(set("allowed", Some(r#"["long", "b", "a"]"#)), (0, vec![]));
    assert!(set("most", Some("null")).1.is_empty());
    assert_eq!(set("most", None).1, ["other: long"]);

    let wrong = workspace.set_input("most", Some(&Value::new(&"x".to_owned()).unwrap()));
    assert_eq!(wrong, Err(Error::Invalid("the input `most` needs a value of type Int?".into())));
    let unknown = Error::Invalid("the grammar has no input `least`; it has allowed, most".into());
    assert_eq!(workspace.set_input("least", None), Err(unknown));
}

#[test]
fn a_resting_document_keeps_only_what_others_read() {
    let grammar = fixture("calc/imports.ag");
    let text = format!("import \"lib\";\n{}def last() = shared(1);", calc_program(300));
    let [edited, resting] = [Role::Edited, Role::Resting].map(|role| {
        let mut workspace = Workspace::new(&grammar);
        let library = workspace.open("lib", "def shared(a) = a;").unwrap();
        open(&mut workspace, "main", &text, role);
        assert!(publish(&workspace).is_empty());
        let (body, published) = work(&mut workspace, |it| it.edit(library, 17..17, " + 1").unwrap());
        assert!(published.is_empty() && body.executed < 20, "{body:?}");
        let (head, published) = work(&mut workspace, |it| it.edit(library, 12..12, ", b").unwrap());
        assert_eq!(published.len(), 1);
        (head.executed, published)
    });
    assert_eq!(edited.1, resting.1);
    assert!(edited.0 < 50 && resting.0 > 300, "{edited:?} {resting:?}");
}

#[test]
fn a_library_is_found_by_its_path_alone_and_is_never_renamed() {
    let mut workspace = Workspace::new(&fixture("calc/imports.ag"));
    workspace.set_folders("/home/project", "").unwrap();
    let main = workspace.open("src/main", "import \"../lib\"; def f() = g();").unwrap();
    assert_eq!(publish(&workspace).len(), 2);
    assert_eq!(workspace.take_missing_documents(), ["lib"]);
    assert!(workspace.take_missing_documents().is_empty());
    let library = open(&mut workspace, "/home/project/lib", "def g() = undefined;", Role::Library);
    assert_eq!((publish(&workspace), workspace.document("lib")), (vec![], Some(library)));
    let refusal = "`g` stands in the library file `/home/project/lib`, which is never edited";
    assert_eq!(workspace.snapshot().editor().rename(main, 27, "h"), Err(Error::Invalid(refusal.into())));
    assert!(workspace.set_folders("/", "").is_err());
}

#[test]
fn a_missing_path_is_told_once_and_leaves_a_workspace_frozen() {
    let grammar = grammar(
        r#"input include: List<Str> = ["one", "two"];
        syn file(name: Str): File? on workspace;
        workspace { file(name) = include.filter_map(|it| document("{it}/{name}")).first(); }
        File -> name:NAME { check workspace.file(name.text) != none else error "e": "no {name.text}"; }"#,
    );
    assert!(grammar.spans_documents() && !grammar.lists_documents());
    let mut workspace = Workspace::new(&grammar);
    workspace.set_folders("/", "project").unwrap();
    let [a, _] =
        [("project/two/a", "b"), ("project/two/b", "a")].map(|it| workspace.open(it.0, it.1).unwrap());
    for is_frozen in [true, false] {
        if is_frozen {
            workspace.freeze(1)
        } else {
            workspace.edit(a, 0..0, " ").unwrap()
        }
        assert!(publish(&workspace).is_empty());
        assert_eq!(workspace.snapshot().missing_documents().unwrap(), ["project/one/a", "project/one/b"]);
        assert_eq!(workspace.take_missing_documents().len(), 2);
    }
    assert!(work(&mut workspace, |it| it.edit(a, 1..2, "a").unwrap()).1.is_empty());
    assert!(workspace.take_missing_documents().is_empty());
}

#[test]
fn what_the_workspace_cannot_have_is_refused_and_its_words_stay_names() {
    for (rest, expected) in [
        ("workspace { check true else error \"e\": \"\"; }", "the workspace has no place to report at"),
        ("inh depth: Int on File = 0; workspace { documents.depth = 1; }", "documents inherit nothing"),
        ("inh depth: Int on workspace = 0;", "only `syn` attributes and collections"),
        ("syn a: Bool on workspace circular from false; workspace { a = a; }", "cannot be `circular`"),
        ("syn a: File on workspace = root;", "the workspace has no `root`"),
        ("syn a: Int on workspace = 1; const B: Int = a;", "write `workspace.a`"),
        ("syn a: Int on workspace;", "`workspace` has no equation for `a`"),
        ("input a: List<File> = [];", "an input holds no nodes"),
        ("input a: Int;", "the value that the input has until it is set"),
        ("input a: Int = 1; const a: Int = 2;", "`a` is defined twice"),
    ] {
        let error =
            Grammar::loader().load_source("g.ag", &source(&format!("File -> NAME; {rest}"))).unwrap_err();
        assert!(error.to_string().contains(expected) && error.problems().len() == 1, "{rest}: {error}");
    }
    let own = grammar(
        "syn input: Int on File, workspace;
         File -> workspace:workspace { input = workspace.input + documents().len(); }
         workspace -> documents:NAME* { input = documents.len(); }",
    );
    assert_eq!(Session::new(&own, "a b").json("input").unwrap(), "3");
}

//! Derivations of each kind of attribute.

use crate::fixture;
use ascribe::{Error, Grammar, Workspace};
use ascribe_explorer::Derivation;
use expect_test::expect;
use std::collections::HashSet;

const KINDS: &str = r#"grammar kinds;
token NAME = /[a-z]+/;
skip SPACE = / +/;
collect uses: List<Str> on Item;
chain count: Int on Item = 0;
syn reach: Set<Str> on Item circular from {};
syn target: Item? on Item;
syn share: Rat on Item;
inh find(name: Str): Item? on Item;
List -> items:Item* {
    let table = items.index_by(|item| item.name.text);
    items.find(name) = table.first(name);
}
Item -> name:NAME ">" to:NAME {
    target = find(to.text);
    target.uses += name.text;
    count_out = count_in + 1;
    reach = {name.text}
        + (target?.reach ?? {});
    share = 1 / uses.len();
}
"#;

fn kinds() -> Grammar {
    Grammar::loader().load_source("kinds.ag", KINDS).unwrap()
}

/// Of the innermost node at a byte that has the attribute.
fn derive(grammar: &Grammar, text: &str, offset: usize, attribute: &str, depth: usize) -> String {
    let mut workspace = Workspace::new(grammar);
    let document = workspace.open("text", text).unwrap();
    let (snapshot, attribute) = (workspace.snapshot(), grammar.attribute(attribute).unwrap());
    let mut nodes = snapshot.nodes_at(document, offset).unwrap().into_iter();
    let instance = nodes.find_map(|node| snapshot.instance(node, &attribute, &[]).ok()).unwrap();
    Derivation::new(&snapshot, document, &instance, depth).unwrap().to_string()
}

#[test]
fn a_chain_of_copies_is_one_step() {
    let text = derive(&fixture("calc/calc.ag"), "def f(x) = 1 + (2 * (x));", 21, "target", 9);
    expect![[r#"
        target = Binding@1:7  (Expr.Use at 1:22)
        │ target = lookup(name.text);  // calc.ag:65
        ├─ lookup("x") = Binding@1:7  (Expr.Use at 1:22)
        │  │ inner.lookup(name) = lookup(name);  // calc.ag:60, implied copy, and 3 more
        │  └─ lookup("x") = Binding@1:7  (Expr.Binary at 1:12)
        │     │ body.lookup(name) = table.first(name) ?? lookup(name);  // calc.ag:45
        │     ├─ table = Index<Str, Binding>  (Def at 1:1)
        │     │    let table = params.index_by(|param| param.name.text);  // calc.ag:40
        │     └─ text = "x"  (token at 1:7)
        └─ text = "x"  (token at 1:22)
    "#]]
    .assert_eq(&text);
}

#[test]
fn a_sent_collection_reads_only_what_its_senders_read() {
    expect![[r#"
        uses = ["a", "c"]  (Item at 1:5)
        │ target.uses += name.text;  // kinds.ag:16
        │ collect uses: List<Str> on Item;  // kinds.ag:4, gathered
        ├─ target = Item@1:5  (Item at 1:1)
        │  │ target = find(to.text);  // kinds.ag:15
        │  └─ … 2 reads
        ├─ target = Item@1:5  (Item at 1:9)
        │  │ target = find(to.text);  // kinds.ag:15
        │  └─ … 2 reads
        ├─ text = "a"  (token at 1:1)
        └─ text = "c"  (token at 1:9)
    "#]]
    .assert_eq(&derive(&kinds(), "a>b b>c c>b", 4, "uses", 1));
}

#[test]
fn a_circular_attribute_comes_back_to_itself() {
    expect![[r#"
        reach = {"a"}  (Item at 1:1)
        │ reach = {name.text}  // kinds.ag:18
        │     + (target?.reach ?? {});
        ├─ target = Item@1:1  (Item at 1:1)
        │  │ target = find(to.text);  // kinds.ag:15
        │  └─ … 2 reads
        ├─ reach = {"a"}  (Item at 1:1), as above
        └─ text = "a"  (token at 1:1)
    "#]]
    .assert_eq(&derive(&kinds(), "a>a", 0, "reach", 1));
}

#[test]
fn a_chain_reads_the_item_before() {
    expect![[r#"
        count_in = 1  (Item at 1:5)
        │ chain count: Int on Item = 0;  // kinds.ag:5, implied by the chain
        └─ count_out = 1  (Item at 1:1)
           │ count_out = count_in + 1;  // kinds.ag:17
           └─ count_in = 0  (Item at 1:1)
              │ chain count: Int on Item = 0;  // kinds.ag:5, implied by the chain
              └─ items_count_in = 0  (List at 1:1)
                   0  // kinds.ag:5, default
    "#]]
    .assert_eq(&derive(&kinds(), "a>b b>a", 4, "count_in", 3));
}

#[test]
fn a_relational_attribute_shows_its_declaration() {
    let text = derive(&fixture("short-circuit/short-circuit.ag"), "A or B", 0, "start", 1);
    assert!(
        text.contains("rel start: Address on Expr;") && text.ends_with("solved from the relations\n"),
        "{text}"
    );
}

#[test]
fn a_failure_shows_what_led_to_it() {
    expect![[r#"
        share has no value  (Item at 1:1): division by zero, in the equation for `share` of Item (kinds.ag:20); it failed at the Item at 1:1
        │ share = 1 / uses.len();  // kinds.ag:20
        └─ uses = []  (Item at 1:1)
             collect uses: List<Str> on Item;  // kinds.ag:4, gathered
    "#]].assert_eq(&derive(&kinds(), "a>b", 0, "share", 2));
}

#[test]
fn a_long_index_reads_only_the_key_that_it_finds() {
    let text = format!("a>z {}z>a", "b>b ".repeat(500));
    let derivation = derive(&kinds(), &text, 0, "target", 2);
    let tokens: Vec<_> = derivation.lines().filter_map(|line| Some(line.split_once("text = ")?.1)).collect();
    assert_eq!(tokens, [r#""z"  (token at 1:2005)"#, r#""z"  (token at 1:3)"#]);
}

#[test]
fn an_instance_is_refused_once_its_node_is_gone() {
    let grammar = kinds();
    let mut workspace = Workspace::new(&grammar);
    let document = workspace.open("text", "a>b").unwrap();
    let snapshot = workspace.snapshot();
    let item = snapshot.nodes_at(document, 0).unwrap()[0];
    let instance = snapshot.instance(item, &grammar.attribute("target").unwrap(), &[]).unwrap();
    workspace.edit(document, 0..3, "").unwrap();
    assert_eq!(snapshot.explain(&instance).unwrap_err(), Error::Cancelled);
    assert!(matches!(workspace.snapshot().explain(&instance), Err(Error::Invalid(_))));
}

/// Every instance of every node, and all that they read, in whole and in broken texts.
#[test]
#[allow(clippy::mutable_key_type, reason = "the caches of an instance's grammar are no part of its hash")]
fn every_instance_of_the_samples_has_an_explanation() {
    let samples = [
        ("lua/lua.ag", "lua/samples/scopes.lua"),
        ("lua/lua.ag", "lua/samples/half-typed.lua"),
        ("oberon0/oberon0.ag", "oberon0/samples/lowering.ob"),
        ("repmin/repmin.ag", "repmin/samples/small.tree"),
        ("first-follow/first-follow.ag", "first-follow/samples/mutual.bnf"),
        ("short-circuit/short-circuit.ag", "short-circuit/paper.formula"),
    ];
    for (grammar, sample) in samples {
        let text = std::fs::read_to_string(format!("{}/../../fixtures/{sample}", env!("CARGO_MANIFEST_DIR")));
        let mut workspace = Workspace::new(&fixture(grammar));
        let document = workspace.open(sample, &text.unwrap()).unwrap();
        let snapshot = workspace.snapshot();
        let (mut nodes, mut pending) = (vec![snapshot.root(document).unwrap()], Vec::new());
        while let Some(node) = nodes.pop() {
            nodes.extend(snapshot.children(node).unwrap().iter().filter_map(|child| child.node));
            let attributes = snapshot.attributes(node).unwrap();
            pending.extend(attributes.iter().filter_map(|it| snapshot.instance(node, it, &[]).ok()));
            pending.extend(snapshot.lets(node).unwrap());
        }
        let mut seen: HashSet<_> = pending.iter().cloned().collect();
        assert!(seen.len() > 5, "{sample}");
        while let Some(instance) = pending.pop() {
            let why = snapshot.explain(&instance).unwrap();
            let is_lost = snapshot.info(instance.node()).unwrap().lost;
            let is_quoted = !why.equations.is_empty() && why.equations.iter().all(|it| !it.text.is_empty());
            assert!(is_lost || is_quoted, "`{}` in {sample}", instance.name());
            assert_eq!(why.value, snapshot.instance_value(&instance));
            pending.extend(why.reads.into_iter().filter(|read| seen.insert(read.clone())));
        }
    }
}

#[test]
fn an_override_leads_to_the_replaced_equation_and_to_what_has_parameters() {
    let source = r#"grammar g; token N = /[0-9]/;
inh by: Int on X = 1;
syn v: Int on S, X;
S -> x:X {
    let twice(n: Int) = 2 * n;
    tree scaled(by: Int): X = copy(x);
    scaled(n).by = twice(n);
    override v = super + scaled(5).v;
}
X -> n:N { v = by * n.text.to_int().unwrap(); }
syn all: Int on S = self.v;"#;
    let grammar = Grammar::loader().load_source("g.ag", source).unwrap();
    expect![[r#"
        all = 33  (S at 1:1)
        │ syn all: Int on S = self.v;  // g.ag:11, default
        └─ v = 33  (S at 1:1)
           │ override v = super + scaled(5).v;  // g.ag:8
           │ v = x.v;  // g.ag:4, implied copy
           ├─ v = 3  (X at 1:1)
           │  │ v = by * n.text.to_int().unwrap();  // g.ag:10
           │  ├─ by = 1  (X at 1:1)
           │  │    inh by: Int on X = 1;  // g.ag:2, default
           │  └─ text = "3"  (token at 1:1)
           └─ v = 30  (X at 1:1)
              │ v = by * n.text.to_int().unwrap();  // g.ag:10
              ├─ by = 10  (X at 1:1)
              │  │ scaled(n).by = twice(n);  // g.ag:7
              │  └─ twice(5) = 10  (S at 1:1)
              │       let twice(n: Int) = 2 * n;  // g.ag:5
              └─ text = "3"  (token at 1:1)
    "#]]
    .assert_eq(&derive(&grammar, "3", 0, "all", 9));
}

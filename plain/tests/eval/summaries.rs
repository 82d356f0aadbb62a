//! A host that joins summaries in any grouping gets what listing the items gives.

use crate::support::Language;
use ascribe_eval::{ChildList, Equations, Host, ListQuery, Part, Program};
use ascribe_plain::Plain;
use ascribe_value::{Fault, NodeRef, Outcome, Str, Value};
use std::cmp::Ordering;

struct Summarising<'a> {
    plain: Plain<'a>,
    program: &'a Program,
    random: fastrand::Rng,
    keys_asked: Vec<Value>,
}

impl Summarising<'_> {
    fn summary(&mut self, site: usize, items: &[NodeRef]) -> Outcome {
        let program = self.program;
        match items {
            [] => return Ok(program.empty_summary(site)),
            [item] if self.random.bool() => return program.item_summary(self, site, *item),
            _ => {}
        }
        let (left, right) = items.split_at(self.random.usize(..=items.len()));
        let backward = program.sites[site].backward;
        let first = self.summary(site, if backward { right } else { left })?;
        if program.is_settled(site, &first) {
            return Ok(first);
        }
        let second = self.summary(site, if backward { left } else { right })?;
        let (left, right) = if backward { (second, first) } else { (first, second) };
        program.join_summaries(site, left, right)
    }
}

macro_rules! forward {
    ($($name:ident($($argument:ident: $ty:ty),*) -> $result:ty;)*) => {
        $(fn $name(&mut self, $($argument: $ty),*) -> $result { self.plain.$name($($argument),*) })*
    };
}

impl Host for Summarising<'_> {
    forward! {
        attribute(node: NodeRef, attribute: usize, arguments: &[Value]) -> Outcome;
        local(node: NodeRef, local: usize) -> Outcome;
        production(node: NodeRef) -> Result<usize, Fault>;
        nonterminal(node: NodeRef) -> usize;
        child(node: NodeRef, production: usize, slot: usize) -> Outcome;
        attach(node: NodeRef, production: usize, slot: usize, arguments: &Value) -> Outcome;
        arguments_of(node: NodeRef) -> Outcome;
        text(node: NodeRef, query: ascribe_eval::TextQuery) -> Outcome;
        parent(node: NodeRef) -> Option<(NodeRef, usize)>;
        root(node: NodeRef) -> NodeRef;
        token_text(owner: NodeRef, number: u32) -> Outcome;
        compare_places(left: &Value, right: &Value) -> Ordering;
        document(path: &str) -> Option<NodeRef>;
        workspace() -> Result<NodeRef, Fault>;
        path(node: NodeRef) -> Str;
    }

    fn list(&mut self, list: ChildList, query: ListQuery<'_>) -> Option<Outcome> {
        let ListQuery::Summary(site, part) = query else { return None };
        let Ok(Value::List(items)) = self.child(list.owner, list.production, list.slot) else { return None };
        let items: Vec<_> = match part {
            Part::Whole => items.iter().collect(),
            Part::Before(item) => items.iter().take_while(|it| *it != item).collect(),
            Part::After(item) => items.iter().skip_while(|it| *it != item).skip(1).collect(),
        };
        Some(self.summary(site, &items.into_iter().filter_map(Value::as_node).collect::<Vec<_>>()))
    }

    fn attribute_marked(
        &mut self,
        node: NodeRef,
        attribute: usize,
        arguments: &[Value],
    ) -> (Outcome, Option<usize>) {
        (self.attribute(node, attribute, arguments), Some(0))
    }

    fn narrow(&mut self, _: usize, key: &Value) {
        self.keys_asked.push(key.clone());
    }
}

fn summarising<'a>(language: &'a Language, text: &str, seed: u64) -> Summarising<'a> {
    let (plain, random) = (language.open(&[("main", text)]), fastrand::Rng::with_seed(seed));
    Summarising { plain, program: &language.program, random, keys_asked: Vec::new() }
}

const SIZE: &str = "
    fn size(item: Item): Int = match item.value {
        Expr.Number number => div(12, number.digits.text.to_int().unwrap()),
        _ => unknown(),
    };";

#[test]
fn every_grouping_gives_the_same_value_or_fault() {
    let operations = [
        ("List<Int>", "map(|it| size(it))"),
        ("List<Item>", "filter(|it| size(it) > 3)"),
        ("List<Int>", "filter_map(|it| if size(it) > 3 { size(it) })"),
        ("List<Int>", "flat_map(|it| range(0, size(it)))"),
        ("Set<Int>", "union(|it| {size(it)})"),
        ("Set<Int>", "unbound(|it| {size(it)}, |it| {size(it) + 1, size(it) * 2})"),
        ("Item?", "find(|it| size(it) == 4)"),
        ("Item?", "find_last(|it| size(it) == 4)"),
        ("Bool", "any(|it| size(it) == 4)"),
        ("Bool", "all(|it| size(it) != 4)"),
        ("Int", "count(|it| size(it) > 3)"),
        ("Rat", "sum(|it| size(it) / 5)"),
        ("Int?", "min(|it| size(it))"),
        ("Int?", "max(|it| size(it))"),
    ];
    let mut grammar = SIZE.to_owned();
    let parts = ["items", "items.before(items[3])", "items.after(items[3])"];
    let rows = operations.into_iter().flat_map(|operation| parts.map(|part| (part, operation)));
    for (number, (part, (ty, operation))) in rows.enumerate() {
        grammar +=
            &format!("syn row{number}: {ty} on File; extend File {{ row{number} = {part}.{operation}; }}");
    }
    let language = Language::items(&grammar);
    assert_eq!(language.program.sites.len(), operations.len() * parts.len());
    let mut random = fastrand::Rng::with_seed(4);
    for seed in 0..200 {
        let value = |random: &mut fastrand::Rng| match random.u8(..24) {
            0 => "0".to_owned(),
            1 => "x".to_owned(),
            other => (other % 6 + 1).to_string(),
        };
        let text: String = (0..random.usize(4..12)).map(|_| format!("a = {};", value(&mut random))).collect();
        let mut host = summarising(&language, &text, seed);
        let root = host.document("main").unwrap();
        for row in (0..language.program.sites.len()).map(|number| language.attribute(&format!("row{number}")))
        {
            assert_eq!(
                language.program.define(&mut host, root, row, &[]),
                host.attribute(root, row, &[]),
                "{text}"
            );
        }
    }
}

#[test]
fn only_closures_that_need_nothing_but_their_item_have_sites() {
    let language = Language::items(&format!(
        "{SIZE}
        fn built(item: Item): Tree<Expr> = Expr.Use(name: item.name);
        syn counts(n: Int): List<Int> on File;
        extend File {{
            counts(n) = [
                items.count(|it| size(it) > n),
                items.count(|it| size(it) > items.len()),
                items.map(|it| built(it)).len(),
                items.fold(0, |sum, it| sum + size(it)),
                items.reverse().sum(|it| size(it)),
                items.sum(|it| (let own = size(it); range(0, own).sum(|x| x * own))),
            ];
        }}"
    ));
    let sites: Vec<_> = language.program.sites.iter().map(|site| format!("{:?}", site.op)).collect();
    assert_eq!(sites, ["Sum"]);
}

#[test]
fn a_reader_of_one_key_says_which() {
    let language = Language::items(
        r#"syn table: Map<Str, Int> on File; syn found: (Bool, Int?, Int, Int) on File;
        extend File { table = {"a": 1, "c": 3}; found = ("a" in table, table.get("b"), table["c"], table.len()); }"#,
    );
    let mut host = summarising(&language, "", 0);
    let root = host.document("main").unwrap();
    let found = language.program.define(&mut host, root, language.attribute("found"), &[]);
    assert_eq!(found, Ok(Value::tuple([Value::Bool(true), Value::None, Value::Int(3), Value::Int(2)])));
    assert_eq!(host.keys_asked, ["a", "b", "c"].map(Value::str));
}

#[test]
fn an_item_whose_key_is_unknown_has_no_keys() {
    let language = Language::items(&format!(
        "{SIZE} syn found: Item? on File; extend File {{ found = items.index_by_each(|it| {{size(it), 0}}).first(0); }}"
    ));
    let text = "a = x; b = 3;";
    assert_eq!(language.at_root(text, "found"), "Item@1:8");
    let mut plain = language.open(&[("main", text)]);
    let nodes = plain.nodes("main");
    let keys = [nodes[1], nodes[3]].map(|item| language.program.item_keys(&mut plain, 0, item));
    assert_eq!(keys, [Ok(Default::default()), Ok([Value::Int(0), Value::Int(4)].into_iter().collect())]);
}

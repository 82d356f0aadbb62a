//! Every operator and built-in function.

use crate::support::{Language, check_table};
use ascribe_eval::{Host, normalise_path, resolve_path};
use ascribe_value::Value;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

#[test]
fn numbers_and_logic() {
    let table = r#"
        Int := 2 + 3 * 4 - -1 ==> 15
        Int := 9223372036854775807 + 1 ==> 9223372036854775808
        Int := 2 ^ 70 ==> 1180591620717411303424
        Rat := 53 / 4 + 1 ==> 57/4
        Rat := pow(2, -2) ==> 1/4
        (Int, Int, Int) := (div(-7, 2), -7 % 2, 7 % -2) ==> (-4, 1, -1)
        (Int, Rat, Int) := (abs(-3), abs(1 / 2), floor(-1 / 2)) ==> (3, 1/2, -1)
        (Int, Str) := (least(2, 1), greatest("a", "b")) ==> (1, "b")
        List<Int> := range(-1, 2) + range(3, 1) ==> [-1, 0, 1]
        List<Bool> := [1 < 2, 2 <= 2, 1 > 2, "a" >= "b", 1 / 2 == 2 / 4, 1 != 1] ==> [true, true, false, false, true, false]
        List<Bool> := [false && 1 / 0 > 0, true || 1 / 0 > 0, false implies 1 / 0 > 0, !true] ==> [false, true, true, false]
        1..16 := 8 + 8 ==> 16
        1..16 := 8 + 9 ==> !17 is outside the range 1..16
        List<1..2> := range(1, 4) ==> !3 is outside the range 1..2
        Rat := 1 / 0 ==> !division by zero, in the equation for `row14` of File (test.ag:
        Int := fail("no {1 + 1}") ==> !no 2
        Int := unknown() ==> !unknown
        (Int?, Int?) := (known(1), known(if true { unknown() } else { 1 })) ==> (1, none)
        Rat? := known(1 / 0) ==> !division by zero
    "#;
    check_table("", "", table);
}

#[test]
fn numerals_bits_and_characters() {
    let table = r#"
        List<Int?> := ["fF".to_int(16), "-101".to_int(2), "z".to_int(36), "8".to_int(8), "".to_int(2), "1_0".to_int(2)] ==> [255, -5, 35, none, none, none]
        Int? := "ffffffffffffffffff".to_int(16) ==> 4722366482869645213695
        Int? := "1".to_int(37) ==> !a radix is from 2 to 36
        List<Rat?> := ["1.25", "-.5", "+2.", "1e3", "-1.5E-2", "6/4", "-7", "0e99999999999"].map(|it| it.to_rat()) ==> [5/4, -1/2, 2, 1000, -3/200, 3/2, -7, 0]
        Int := ["", ".", "-", "e1", "1e", "1.-2", ".-2", "1.2.3", "1/0", "1/-2", "1/", "/1", " 1", "0x1"].count(|it| it.to_rat() != none) ==> 0
        Rat? := "1e99999999".to_rat() ==> !the number is larger than the limit
        Rat := 3.to_rat() ^ -1 ==> 1/3
        List<Int> := [12.bit_and(10), 12.bit_or(10), 12.bit_xor(10), 12.bit_not(), (-1).bit_and(0xff)] ==> [8, 14, 6, -13, 255]
        List<Int> := [1.shift_left(64), (-5).shift_right(1), 5.shift_right(10 ^ 30), (-5).shift_right(10 ^ 30), 0.shift_left(10 ^ 30)] ==> [18446744073709551616, -3, 0, -1, 0]
        Int := 1.shift_left(10 ^ 30) ==> !the number is larger than the limit
        Int := 1.shift_right(-1) ==> !a shift cannot be by a negative number of bits
        List<Int> := "aé\u{1f600}".code_points() ==> [97, 233, 128512]
        List<Str?> := [233, 0xd800, 0x110000, -1, 2 ^ 32 + 97].map(|it| it.to_char()) ==> ["é", none, none, none, none]
        List<List<Str>?> := ["k=12", "k", "k=12;"].map(|it| it.captures(/(\w)(?:=(\d+))?/)) ==> [["k=12", "k", "12"], ["k", "k", ""], none]
        List<Str?> := [0, 1, 2, -1].map(|most| "cuont".nearest({"amount", "count", "cuont", "mount", "quont"}, most)) ==> [none, "count", "count", none]
        Str? := "né".nearest({"a", "neé", "xyz"}, 2) ==> "neé"
        List<Int> := ["kitten".edit_distance("sitting"), "teh".edit_distance("the"), "".edit_distance("né")] ==> [3, 1, 2]
        Int := (let long = range(0, 9000).join(","); long.edit_distance(long)) ==> !the evaluation takes more than the limit
    "#;
    check_table("", "", table);
}

#[test]
fn generic_functions() {
    let declarations = r#"
        fn second<T>(all: List<T>): T = all[1];
        fn or<T>(value: T?, otherwise: T): T = value ?? otherwise;
        fn invert<K, V>(map: Map<K, V>): Map<V, K> = map.entries().map(|(key, value)| (value, key)).to_map();
        fn repeat<T>(item: T, count: Int): List<T> = if count == 0 { [] } else { [item] + repeat(item, count - 1) };
        fn twice<Item>(item: Item): List<List<Item>> { let both: List<Item> = repeat(item, 2); repeat(both, 2) }
        fn nothing<T>(): List<T> = [];
        fn larger<T>(a: T, b: T): T = if a < b { b } else { a };
        enum Door { Open, Shut }
        enum Set { Open }
    "#;
    let table = r#"
        (Int, Str, Int?) := (second([1, 2]), second(["a", "b"]), second([1, none])) ==> (2, "b", none)
        Str := second(items).name.text ==> "b"
        (Int, Rat) := (or(none, 1), or(1 / 2, 1)) ==> (1, 1/2)
        Map<Int, Str> := invert({"a": 1}) + invert({}) ==> {1: "a"}
        List<List<Str>> := twice("a") ==> [["a", "a"], ["a", "a"]]
        List<Door> := nothing() + repeat(Open, 1) ==> [Open]
        (Rat, Str) := (larger(1, 3 / 2), larger("b", "a")) ==> (3/2, "b")
        Int := second([]) ==> !the list has no item at 1, in `second`
    "#;
    check_table(declarations, "a = 1; b = 2;", table);
}

#[test]
fn strings() {
    let table = r#"
        Str := "a{1 / 2}{[1, 2]}{"x"}{["y"]}\n" + "b" ==> "a1/2[1, 2]x[\"y\"]\nb"
        (Int, Bool) := ("né".len(), "".is_empty()) ==> (2, true)
        List<Str> := ["néant".slice(1, 3), "ab".slice(-1, 9), "ab".slice(2, 1)] ==> ["éa", "ab", ""]
        List<Bool> := ["abc".starts_with("ab"), "abc".ends_with("b"), "bc" in "abc"] ==> [true, false, true]
        List<Str> := ["É".lower(), "é".upper(), " a ".trim(), "aba".replace("a", "cc")] ==> ["é", "É", "a", "ccbcc"]
        List<List<Str>> := ["né".chars(), "a,,b".split(","), "ab".split("")] ==> [["n", "é"], ["a", "", "b"], ["a", "b"]]
        List<Int?> := ["-12".to_int(), "1x".to_int()] ==> [-12, none]
        List<Bool> := ["ab".matches(/a|ab/), "abc".matches(/a|ab/)] ==> [true, false]
        Str := "\u{1b}\{" ==> "\u{1b}\{"
    "#;
    check_table("", "", table);
}

#[test]
fn lists_sets_and_maps() {
    let table = r#"
        List<Int?> := [L.get(0), L.get(4), L.get(-1), L.first(), L.last()] ==> [3, none, none, 3, 2]
        List<Int?> := [L.position(1), L.position(9), L.previous(3), L.previous(1), L.next(1), L.next(2)] ==> [1, none, none, 3, 3, none]
        List<List<Int>> := [L.before(2), L.after(1), L.before(9), L.after(9), L.slice(1, 9)] ==> [[3, 1, 3], [3, 2], [], [], [1, 3, 2]]
        List<List<Int>> := [L.reverse(), L.sort(), L.unique()] ==> [[2, 3, 1, 3], [1, 2, 3, 3], [3, 1, 2]]
        (Int, Int, Bool, Bool, Bool) := (L[1], L.len(), L.is_empty(), L.starts_with([3, 1]), 4 !in L) ==> (1, 4, false, true, true)
        Int := L[4] ==> !the list has no item at 4
        List<(Int, Str)> := ["a"].enumerate() + L.zip(["x", "y"]) ==> [(0, "a"), (3, "x"), (1, "y")]
        (Set<Int>, Str) := (L.to_set(), L.join("-")) ==> ({1, 2, 3}, "3-1-3-2")
        Map<Int, Str> := [(1, "a"), (1, "b")].to_map() ==> {1: "b"}
        List<Set<Int>> := [S + {5}, S - {1}, S & {2, 7}, S.insert(0), S.remove(2)] ==> [{1, 2, 5}, {2}, {2}, {0, 1, 2}, {1}]
        (Bool, Bool, Bool) := (S.is_subset({1, 2, 3}), S.is_subset({1}), 2 in S) ==> (true, false, true)
        (List<Int>, Int?, Int?, Int, Str) := (S.to_list(), S.first(), S.last(), S.len(), S.join("")) ==> ([1, 2], 1, 2, 2, "12")
        List<Map<Str, Int>> := [M + {"a": 7}, M.insert("c", 3), M.remove("a")] ==> [{"a": 7, "b": 2}, {"a": 1, "b": 2, "c": 3}, {"b": 2}]
        (Int?, Int?, Int, Bool, Int) := (M.get("a"), M.get("z"), M["b"], "a" in M, M.len()) ==> (1, none, 2, true, 2)
        (Set<Str>, List<Int>, List<(Str, Int)>) := (M.keys(), M.values(), M.entries()) ==> ({"a", "b"}, [1, 2], [("a", 1), ("b", 2)])
        Int := M["z"] ==> !the map has no key "z"
        List<List<Int>> := [L.map(|x| x * 2), L.filter(|x| x > 2), S.flat_map(|x| [x, x])] ==> [[6, 2, 6, 4], [3, 3], [1, 1, 2, 2]]
        List<List<Int>> := [L.filter_map(|x| if x < 3 { -x }), L.sort_by(|x| x % 2)] ==> [[-1, -2], [2, 3, 1, 3]]
        List<Int?> := [L.find(|x| x < 3), L.find_last(|x| x < 3), L.min(|x| x), L.max(|x| -x), range(0, 0).min(|x| x)] ==> [1, 2, 1, -1, none]
        (Bool, Bool, Int, Rat) := (L.any(|x| x == 1), L.all(|x| x > 1), L.count(|x| x == 3), L.sum(|x| x / 2)) ==> (true, false, 2, 9/2)
        Bool := [1, 0].any(|x| 1 / x > 0) ==> true
        (Set<Int>, Set<Int>) := (L.union(|x| {x, 0}), L.unbound(|x| {x}, |x| {x - 1})) ==> ({0, 1, 2, 3}, {1, 3})
        Str := L.fold("", |text, x| "{x}{text}") ==> "2313"
    "#;
    let constants = r#"
        const L: List<Int> = [3, 1, 3, 2];
        const S: Set<Int> = {2, 1};
        const M: Map<Str, Int> = {"b": 2, "a": 1};
    "#;
    check_table(constants, "", table);
}

const TYPES: &str = r#"
    record Point { x: Int, y: Rat }
    enum Shape { Dot, Box(Int, Int) }
    shared enum Dag { Leaf(Str), Pair(Dag, Dag), Many(List<Dag>) }
    enum Chain { End, Link(Chain) }
    fn area(shape: Shape?): Int = match shape { none => -1, Box(0 | 1, _) => 0, Box(w, h) if w > h => w * h, _ => 1 };
    fn doubled(n: Int): Dag = if n == 0 { Leaf("a") } else { let inner = doubled(n - 1); Pair(inner, inner) };
"#;

#[test]
fn records_enums_and_options() {
    let table = r#"
        (Point, Int) := (Point { y: 2, x: 1 }, Point { x: 3, y: 4 }.x) ==> (Point { x: 1, y: 2 }, 3)
        Set<Shape> := {Box(2, 1), Dot, Box(1, 2)} ==> {Dot, Box(1, 2), Box(2, 1)}
        List<Int> := [area(none), area(Box(1, 0)), area(Box(3, 2)), area(Box(2, 3)), area(Dot)] ==> [-1, 0, 6, 1, 1]
        Int := (let (a, b) = (1, "xy"); match b { "x" => 0, _ => a + (a, 5).1 }) ==> 6
        (Int, Int?, Int) := ([1].get(3) ?? 2, ["ab"].get(0)?.len(), [4].get(0).unwrap()) ==> (2, 2, 4)
        Int := [1].get(3).unwrap() ==> !`unwrap` found `none`
        List<Dag> := Many([Leaf("b"), doubled(1)]).subvalues() ==> [Leaf("b"), Leaf("a"), Pair(Leaf("a"), Leaf("a")), Many([Leaf("b"), Pair(Leaf("a"), Leaf("a"))])]
        (Int, Bool) := (doubled(100).subvalues().len(), doubled(100) == doubled(100)) ==> (101, true)
    "#;
    check_table(TYPES, "", table);
}

#[test]
fn json_follows_the_type() {
    let language = Language::items(&format!(
        r#"{TYPES}
        syn all: (Point, List<Shape>, Map<Str, Int?>, Map<Int, Str>, Set<Int>, Token) on File;
        syn deep: Chain on File;
        extend File {{
            all = (Point {{ x: 2 ^ 64, y: 5 }}, [Dot, Box(1, 2)], {{"a": none}}, {{1: "\u{{1}}\""}}, {{2, 1}}, items[0].name);
            deep = range(0, 100000).fold(Chain.End, |inner, _i| Link(inner));
        }}"#
    ));
    let mut plain = language.open(&[("main", "\r\n  a = 1;")]);
    let root = plain.document("main").unwrap();
    assert_eq!(
        plain.json(root, language.attribute("all")).unwrap(),
        concat!(
            r#"[{"x":18446744073709551616,"y":"5"},["Dot",{"Box":[1,2]}],{"a":null},[[1,"\u0001\""]],[1,2],"#,
            r#"{"kind":"a","file":"main","line":2,"column":3,"start":4,"end":5}]"#
        )
    );
    let deep = plain.json(root, language.attribute("deep")).unwrap();
    assert!(deep == format!(r#"{}"End"{}"#, r#"{"Link":["#.repeat(100_000), "]}".repeat(100_000)));
}

#[test]
fn endless_work_names_its_limit() {
    let functions = r#"
        fn endless(n: Int): Int = endless(n + 1) + 1;
        fn grow(text: Str): Str = grow(text + text);
        fn creep(text: Str): Str = creep(text + "0123456789");
    "#;
    let table = r#"
        Int := endless(0) ==> !calls of `endless` nest deeper than the limit of 100000 calls, in `endless`
        Rat := pow(2, 10 ^ 12) ==> !the number is larger than the limit of 1048576 bits
        Int := range(0, 10 ^ 30).len() ==> !the value is larger than the limit of 16777216 elements
        Str := grow("a") ==> !the text is longer than the limit of 67108864 bytes
        Str := creep("") ==> !the evaluation takes more than the limit of 20000000 steps
        Int := (let all = range(0, 100000); all.count(|x| all.any(|_y| false))) ==> !the evaluation takes more than the limit
    "#;
    check_table(functions, "", table);
}

#[test]
fn a_constant_calls_its_extern_function_once() {
    let mut language = Language::items(
        "extern fn twice(n: Int): Int; const FOUR: Int = twice(2);
         syn total: Int on File; extend File { total = FOUR + FOUR; }",
    );
    assert!(language.at_root("", "total").starts_with("!the extern function `twice` has no implementation"));
    let twice = language.program.model.functions.iter().position(|it| it.name == "twice").unwrap();
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let implementation = move |arguments: &[Value]| {
        counter.fetch_add(1, Ordering::Relaxed);
        ascribe_value::number::add(&arguments[0], &arguments[0])
    };
    language.program.set_extern(twice, Arc::new(implementation));
    assert_eq!([language.lowered_at_root("", "total"), language.lowered_at_root("", "total")], ["8", "8"]);
    assert_eq!(calls.load(Ordering::Relaxed), 1);
}

#[test]
fn paths_are_resolved_as_text() {
    assert_eq!(resolve_path("src/a/main.x", "../lib/./b.x"), "src/lib/b.x");
    assert_eq!(resolve_path("main.x", "../b.x"), "../b.x");
    assert_eq!(resolve_path("/main.x", "../b.x"), "/b.x");
    assert_eq!(resolve_path("src/main.x", "/b.x"), "/b.x");
    assert_eq!(normalise_path("./a//b/../../../c"), "../c");
}

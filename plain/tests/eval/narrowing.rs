//! Values that a condition has narrowed.

use crate::support::{Language, check_table};

const VALUES: &str = r#"
    record Point { x: Int, next: Point? }
    fn double(n: Int): Int = 2 * n;
    fn label(it: Expr.Use): Str = it.name.text;
    extend File {
        let some = "4".to_int();
        let nothing = "x".to_int();
        let safe = if some != none { some } else { 0 };
        let first = items.first();
        let point: Point? = Point { x: 1, next: Point { x: 2, next: none } };
        let ages = {"a": 1};
        let list: List<Int>? = [5];
        let pair: (Int, Int)? = (1, 2);
    }
"#;

#[test]
fn a_condition_narrows_what_it_guards() {
    let table = r#"
        List<Bool> := [some == none || some > 3, nothing == none || nothing > 3, nothing != none && nothing > 3] ==> [true, true, false]
        List<Bool> := [some != none implies some > 4, !(none == some) && double(some) == 8, some is none || -some < 0] ==> [false, true, true]
        Int := if some == none || nothing != none { 0 } else { some + 1 } ==> 5
        Int := if some != none { some } else { 0 } ==> 4
        Int := safe * 2 ==> 8
        Int := if some != none { let copy = some; let other = 1; copy + other } else { 0 } ==> 5
        (List<Int>, Set<Int>, Map<Int, Int>) := if some != none { ([some] + [1], {some}, {some: some}) } else { ([], {}, {}) } ==> ([4, 1], {4}, {4: 4})
        List<Int> := ["1", "x"].map(|it| it.to_int()).flat_map(|n| if n != none { [n] } else { [] }) ==> [1]
        Int := if some != none { nothing ?? some } else { 0 } ==> 4
        Int? := if point != none && point.next != none { point.next.x } ==> 2
        Int? := if point?.next != none { point.x + point.next.x } ==> 3
        Int? := if point?.x == 1 { point.x } ==> 1
        Int? := if ages.get("a") != none { ages.get("a") + 1 } ==> 2
        Int? := if list != none && 5 in list { list[0] + list.len() + list.zip(list).len() } ==> 7
        Int? := if pair != none { let (a, b) = pair; a + b } ==> 3
        List<Str?> := items.map(|it| if it.value is Expr.Use { it.value.name.text }) ==> ["b", none]
        Str? := if first?.value is Expr.Use { label(first.value) + first.name.text } ==> "ba"
        Str? := if first != none && (first.value as Expr.Use) != none { first.value.name.text } ==> "b"
        Int := match some { none => 0, _ => some + 1 } ==> 5
        Int := match some { none => 0, n => n + 1 } ==> 5
        Int := match (some, point) { (none, _) | (_, none) => 0, _ => some + point.x } ==> 5
        Int := match 1 { _ if some != none => some, _ => 0 } ==> 4
        Str := (let it = items[0].value; match it { Expr.Use => it.name.text, _ => "" }) ==> "b"
        Int? := if pair != none { match pair { (1, n) => n, (_, _) => 0 } } ==> 2
    "#;
    check_table(VALUES, "a = b; b = 1;", table);
}

#[test]
fn narrowing_changes_nothing_that_loads_without_it() {
    let table = r#"
        Int := if some != none { some.unwrap() + (some ?? 0) + (point?.x ?? 0) } else { 0 } ==> 9
        Int := safe.unwrap() + match safe { some(n) => n, none => 0 } ==> 8
        Bool := first?.value is Expr.Use && (first?.value as Expr.Add) == none && !(first?.value is Expr.Add) ==> true
        Int := if some != none { match some { none => 0, some(n) => n } } else { 0 } ==> 4
    "#;
    check_table(VALUES, "a = b;", table);
}

#[test]
fn a_message_knows_that_its_condition_failed_and_a_contribution_that_its_own_held() {
    let language = Language::items(
        r#"inh earlier: Item? on Item;
        collect names: List<Str>;
        syn all: List<Str> on File;
        extend File { items[item].earlier = items.previous(item); all = names; }
        extend Item {
            names += earlier.name.text when earlier != none;
            check earlier == none else error "late" at earlier.name: "after {earlier.name.text}";
            check !(value is Expr.Use) else error "use" at value.name: "x" note at earlier: earlier.name.text;
        }"#,
    );
    assert_eq!(language.diagnostics("a = x; b = 2;"), ["late [a] after a", "use [x] x"]);
    assert_eq!(language.at_root("a = 1; b = 2; c = 3;", "all"), r#"["a", "b"]"#);
}

#[test]
fn a_member_of_a_narrowed_node_is_the_one_that_was_tested() {
    let language = Language::new(
        r#"syn x: Token? on E.A = none; syn v: Int on S;
        S -> e:E? { v = if e?.x != none && e is E.A { e.x.text.len() } else { 0 }; }
        E.A -> "+" x:NUMBER?; E.B -> "-" x:NUMBER?;"#,
    );
    assert_eq!(language.at_root("+ 12", "v"), "2");
}

//! `extend`, `override`, and `let`s and trees with parameters.

use crate::support::Language;

const SIZES: &str = r#"
    syn size: Int on Item, Expr;
    syn sizes: List<Int> on File;
    extend File { sizes = items.map(|it| it.size); }
"#;

fn sizes(rest: &str) -> String {
    Language::items(&format!("{SIZES}{rest}")).at_root("a = 1; b = x; c = 1 + x;", "sizes")
}

#[test]
fn a_block_extends_several_productions_or_all_and_gives_way_to_their_own() {
    assert_eq!(
        sizes("extend Expr.Number, Expr.Use, Expr.Number { size = 1; } extend Expr.Add { size = 3; }"),
        "[1, 1, 3]"
    );
    assert_eq!(sizes("extend Expr.* { size = 1; } extend Expr.Add { size = left.size + 2; }"), "[1, 1, 3]");
    assert_eq!(sizes("extend Expr.Use { size = 2; } extend Expr { size = 1; }"), "[1, 2, 1]");
    let tested = "extend Expr.* { size = match self { Expr.Add => self.left.size + 5, _ => if self is Expr.Use { self.name.text.len() } else { 0 } }; }";
    assert_eq!(sizes(tested), "[0, 1, 5]");
    let language = Language::items(r#"extend Expr.*, Item { check false else hint "h": self.source(); }"#);
    assert_eq!(
        language.diagnostics("a = 1 + x;"),
        ["h [a = 1 + x;] a = 1 + x;", "h [1] 1", "h [1 + x] 1 + x", "h [x] x"]
    );
}

#[test]
fn an_override_replaces_or_wraps_an_equation() {
    let with = |rest: &str| sizes(&format!("extend Expr.* {{ size = 1; }} {rest}"));
    assert_eq!(with("extend Expr.Use { size = size; override size = 5; }"), "[1, 5, 1]");
    assert_eq!(
        with("extend Expr.* { override size = super + 1; } extend Expr.Use { override size = 10 * super; }"),
        "[2, 20, 2]"
    );
    // That of `Item` is an implied copy.
    assert_eq!(with("extend Item { override size = super - 4; }"), "[-3, -3, -3]");
    let inherited = "inh plus(n: Int): Int on Item; extend Item { size = plus(1); }
        extend File { items[item].plus(n) = n + items.before(item).len(); }";
    assert_eq!(
        with(&format!("{inherited} extend File {{ override items.plus(m) = super + super(10 * m); }}")),
        "[11, 13, 15]"
    );
    let chain = "chain count: Int on Item; extend Item { size = count_in; count_out = count_in + 1; }
        extend File { items.count_in = 0; override items.count_in = super + 7; }";
    assert_eq!(with(chain), "[7, 8, 9]");
    assert_eq!(
        with(&format!("{chain} extend File {{ override items[it].count_in = 2 * super; }}")),
        "[14, 30, 62]"
    );
    let optional = "syn o: Int? on Item; extend Item { o = 3; size = o ?? 0; override o = if super != none { super + 1 }; }";
    assert_eq!(with(optional), "[4, 4, 4]");
    let closures = "extend Item { size = [1, 2].sum(|n| (let m = n; m * 10)); override size = [3].sum(|k| k + super + super); }";
    assert_eq!(with(closures), "[63, 63, 63]");
}

#[test]
fn a_let_with_parameters_is_evaluated_once_for_each() {
    let rest = "extend Expr.* { size = 1; }
        extend Item {
            let fibonacci(n: Int): Int = if n < 2 { n } else { fibonacci(n - 1) + fibonacci(n - 2) };
            let scaled(by: Int, plus: Int) = by * width + plus;
            let width = self.source().len();
            size = scaled(10, fibonacci(80) % 10);
        }";
    assert_eq!(sizes(rest), "[65, 65, 105]");
    let endless =
        sizes("extend Expr.* { size = 1; } extend Item { let f(n: Int): Int = f(n); size = f(1); }");
    assert!(endless.starts_with("!`f` depends on itself"), "{endless}");
}

#[test]
fn a_tree_with_parameters_has_a_node_for_each_list_of_arguments() {
    let language = Language::items(
        r#"inh scale: Int on Expr = 1;
        syn number: Int on Expr = 0;
        syn found: (List<Int>, List<Bool>, List<Int>, Int) on File;
        collect numbers: Int;
        extend Expr.Number { number = scale * digits.text.to_int().unwrap(); numbers += 1; check scale == 1 else error "e": "e"; }
        extend Expr.Add { number = left.number + right.number; }
        extend Item {
            tree times(by: Int): Expr = Expr.Add(left: copy(value), right: Expr.Number(digits: "{by}"));
            times(n).scale = n;
        }
        extend File {
            let a = items[0];
            found = ([a.times(2).number, a.times(10).number], [a.times(2) == a.times(1 + 1), a.times(2) == a.times(3)],
                {a.times(3), a.times(-1), a.times(2)}.map(|it| it.scale), numbers + 10 * a.times(2).numbers);
        }"#,
    );
    assert_eq!(language.at_root("a = 5;", "found"), "([14, 150], [true, false], [-1, 2, 3], 21)");
    assert_eq!(language.diagnostics("a = 5;"), [""; 0]);
}

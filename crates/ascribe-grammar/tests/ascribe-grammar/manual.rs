//! The examples of `docs/language.md` load.

use crate::fixtures::repository;
use crate::support::{load, load_files, sound};

/// The fenced block that holds `needle`.
fn example(needle: &str) -> String {
    let manual = std::fs::read_to_string(repository().join("docs/language.md")).unwrap();
    let block = manual.split("```").skip(1).step_by(2).find(|it| it.contains(needle)).expect(needle);
    block.split_once('\n').unwrap().1.to_owned()
}

#[test]
fn the_whole_grammars() {
    let (calc, plus) = (example("grammar calc;"), example("grammar calc_plus;"));
    let loaded = sound(load_files(&[("calc.ag", &calc)]));
    assert_eq!(loaded.syntax.unwrap().parse("def f(a) = a * f(2) + 1;").errors().len(), 0);
    assert_eq!(sound(load_files(&[("plus.ag", &plus), ("calc.ag", &calc)])).model.productions.len(), 8);
}

#[test]
fn the_fragments_among_what_they_presume() {
    let fragments = [
        (
            "syn value: Rat on Number",
            r#"Number -> Bits { bits.position = 0; bits.lookup(n) = none; } Bits -> Bit; Bit -> "0" { value = 0; }
            Prefix -> "p"; Binding -> "b"; Expr.Use -> "u" { target = none; }"#,
        ),
        (
            "collect free",
            r#"token NAME = /n/; Binding -> name:NAME ","; start Function;
            syn target: Binding? on Expr = none; syn is_write: Bool on Expr = false;"#,
        ),
        (
            "circular from",
            r#"Function -> Stat State; Stat -> "s" { live = live; } State -> "t" { reachable = {}; }"#,
        ),
        (
            "forward Stat.While",
            r#"Stat.While -> "while" test:Expr body:Block; Expr.Not -> "!" inner:Expr; Expr.X -> "x"; Block -> ";";
            Pair -> "p"; syn replaced: Tree<Pair> on Pair = Pair(); inh depth: Int on Pair = 1;
            syn text: Str on Pair = ""; syn result: Str on Root;"#,
        ),
        (
            "tree instance(",
            r#"token NAME = /n/; Expr -> "x" { value = parameter; }
            inh parameter: Int on Expr = 0; syn value: Int on Expr; syn at_ten: Int on Template;"#,
        ),
        (
            "override target",
            r#"token NAME = /n/; Expr.Use -> name:NAME "(" args:Expr* ")" { target = lookup(name.text); }
            inh lookup(name: Str): Expr? on Expr = none; syn target: Expr? on Expr; fn imported(name: Str): Expr? = none;"#,
        ),
        ("rel unique", r#"precedence { left "or"; } Expr.X -> "x"; rel next: 1..16 on Expr;"#),
        (
            "contract Bits",
            r#"Bits -> Expr; Expr -> "x" { shape = Dot; } enum Shape { Dot }
            inh position: Int on Bits = 0; syn length: Int on Bits = 1;"#,
        ),
        ("module Sum", "extern module Count(items: List<Int>) -> (count: Int);"),
        (
            "editor {",
            r#"token NUMBER = /1/; Def -> n:NUMBER { name_token = n; target = self; description = ""; }
            syn name_token: Token on Def; syn target: Def? on Def; syn description: Str on Def;"#,
        ),
    ];
    for (needle, rest) in fragments {
        sound(load(&format!("{}\n{rest}", example(needle))));
    }
}

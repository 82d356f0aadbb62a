//! The types of expressions, and the messages about wrong ones.

mod accepted;
mod invariants;
mod rejected;

use ascribe_grammar::Loaded;
use ascribe_grammar::model::{Expr, Problem};

/// Declarations for the cases, which stand in the block of `Program`.
const PRELUDE: &str = r#"grammar cases;
token NAME = /[a-z]+/;
skip SPACE = /\s+/;
record Point { x: Int, y: Rat }
enum Shape { Dot, Box(Int, Int), Open }
enum Door { Open, Shut }
type Pairs = List<(Digit, Str)>;
type Digit = 0..9;
extern type Handle;
extern fn handle(): Handle;
const LIMIT: Int = 200;
/// The nearest digit.
fn digit(n: Int): Digit = n;
fn door(): Door = Shut;
syn size: Int on Expr, Def = 1;
syn scaled(by: Int): Int on Expr = by;
syn used: Bool on Expr.Use = true;
Def -> "def" name:NAME;
Expr.Use -> name:NAME;
Expr.Call -> name:NAME "(" args:(Expr sep ",")* ")" tail:Def?;
start Program;
"#;

fn load_alone(text: &str) -> Loaded {
    crate::support::load_files(&[("cases.ag", text)])
}

fn load_block(block: &str) -> Loaded {
    load_alone(&format!(
        "{PRELUDE}Program -> word:NAME defs:Def* \"=\" body:Expr (\";\" extra:Expr)? {{ {block} }}"
    ))
}

fn last_let(loaded: &Loaded) -> &Expr {
    let program = loaded.model.productions.iter().find(|it| it.name == "Program").unwrap();
    &program.locals.last().unwrap().body.expr
}

/// Each problem as `[the text it points at] message (notes)`.
fn messages(loaded: &Loaded) -> Vec<String> {
    let describe = |problem: &Problem| {
        let notes: String = problem.notes.iter().map(|note| format!(" ({note})")).collect();
        format!("[{}] {}{notes}", loaded.model.source(problem.span), problem.message)
    };
    loaded.problems.iter().map(describe).collect()
}

/// Runs the lines `case ==> expected` of a table, and shows all that differ.
fn table(cases: &str, run: impl Fn(&str) -> String) {
    let mut wrong = String::new();
    for line in cases.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (case, expected) = line.split_once(" ==> ").unwrap();
        let found = run(case);
        if found != expected {
            wrong += &format!("{case}\n  expected: {expected}\n  found:    {found}\n");
        }
    }
    assert!(wrong.is_empty(), "\n{wrong}");
}

//! The values that the kinds of attribute give, before and after edits.

use crate::support::{Session, fixture, grammar};
use ascribe::{Error, Value, Workspace};

#[test]
fn both_binary_grammars_follow_an_edit() {
    for path in ["binary/binary.ag", "binary/synthesized.ag"] {
        let mut session = Session::new(&fixture(path), "1101.01");
        assert_eq!(session.json("value").unwrap(), "\"53/4\"");
        session.replace(".01", ".1");
        assert_eq!(session.json("value").unwrap(), "\"27/2\"");
    }
}

#[test]
fn a_cycle_lists_its_instances_and_goes_with_its_cause() {
    let grammar = grammar(
        r#"inh find(name: Str): Item? on Item; syn value: Int on File, Item;
           File -> items:Item+ { items.find(name) = items.find(|it| it.name.text == name); value = items[0].value; }
           Item -> name:NAME "=" other:NAME ";" { value = find(other.text)?.value ?? 7; }"#,
    );
    let mut session = Session::new(&grammar, "a = b;\nb = c;\nc = b;");
    assert_eq!(
        session.json("value").unwrap_err().to_string(),
        "`value` depends on itself in a cycle that is not declared `circular`; \
         `value` is on the cycle at the Item at 2:1; `value` is on the cycle at the Item at 3:1"
    );
    session.replace("c = b", "c = d");
    assert_eq!(session.json("value").unwrap(), "7");
}

#[test]
fn a_failure_names_the_one_of_two_equal_subtrees_that_was_asked() {
    let grammar = grammar(
        "syn value: Rat on File, Item;
         File -> items:Item+ { value = items[1].value; }
         Item -> digits:NUMBER { value = 1 / digits.text.to_int().unwrap(); }",
    );
    let Err(Error::Evaluation(message)) = Session::new(&grammar, "0 0").json("value") else {
        panic!("no failure")
    };
    assert!(
        message.contains("the equation for `value` of Item") && message.ends_with("Item at 1:3"),
        "{message}"
    );
}

#[test]
fn a_loop_of_a_thousand_states_settles_and_shrinks_again() {
    let state = |n: usize| format!("state s{n} {{ go -> s{}; }}\n", (n + 999) % 1000);
    let mut session =
        Session::new(&fixture("state-machine/state-machine.ag"), &(0..1000).map(state).collect::<String>());
    assert_eq!(session.diagnostics(), [""; 0]);
    session.replace("go -> s998;", "");
    assert_eq!(session.json("reachable").unwrap(), r#"["s0","s999"]"#);
    assert_eq!(session.diagnostics().len(), 998);
}

#[test]
fn a_fixpoint_that_never_settles_is_an_error() {
    let grammar = grammar("syn count: Int on File circular from 0; File -> NAME { count = count + 1; }");
    let error = Session::new(&grammar, "a").json("count").unwrap_err();
    assert!(matches!(&error, Error::Evaluation(message) if message.contains("settle")), "{error}");
}

#[test]
fn thirty_nested_forwards_take_linear_work() {
    let grammar = grammar(
        r#"syn value: Int on File, Expr; inh depth: Int on Expr;
           File -> expr:Expr { expr.depth = 0; }
           Expr.Twice -> "twice" inner:Expr { forward Expr.Add(left: inner, right: inner); }
           Expr.Add -> "add" left:Expr right:Expr { value = left.value + right.value; }
           Expr.One -> name:NAME {
               value = depth + 1;
               check name.text == "one" else error "name" at name: "not one";
           }"#,
    );
    let mut session = Session::new(&grammar, &format!("{}two", "twice ".repeat(30)));
    let work = session.work(|session| {
        assert_eq!(session.json("value").unwrap(), (1u64 << 30).to_string());
        assert_eq!(session.diagnostics(), ["name two"]);
    });
    assert!(work.executed < 400, "{work:?}");
}

#[test]
fn adding_renaming_and_removing_a_file_updates_its_dependants() {
    let mut workspace = Workspace::new(&fixture("calc/imports.ag"));
    let main = workspace.open("src/main.calc", r#"import "../lib.calc"; def main() = twice(1);"#).unwrap();
    let codes = |workspace: &Workspace| -> Vec<String> {
        workspace.snapshot().diagnostics(main).unwrap().iter().map(|it| it.code().to_owned()).collect()
    };
    assert_eq!(codes(&workspace), ["import", "undefined"]);
    assert_eq!(workspace.snapshot().missing_documents().unwrap(), ["lib.calc"]);
    let library =
        workspace.open("./lib.calc", r#"import "src/main.calc"; def twice(a) = main() * a;"#).unwrap();
    assert_eq!(codes(&workspace), [""; 0]);
    assert!(workspace.snapshot().diagnostics(library).unwrap().is_empty());
    workspace.rename(library, "other.calc").unwrap();
    assert_eq!(codes(&workspace), ["import", "undefined"]);
    workspace.rename(library, "lib.calc").unwrap();
    assert_eq!(codes(&workspace), [""; 0]);
    workspace.close(library).unwrap();
    assert_eq!(codes(&workspace), ["import", "undefined"]);
}

#[test]
fn a_module_keeps_the_parts_that_a_changed_input_does_not_reach() {
    let grammar = grammar(
        "module Sum(items: List<Int>) -> (total: Int) {
             when items.len() == 1 -> { total = items[0]; }
             when items.len() > 1 -> left:Sum right:Sum {
                 left.items = items.slice(0, div(items.len(), 2));
                 right.items = items.slice(div(items.len(), 2), items.len());
                 total = left.total + right.total;
             }
         }",
    );
    let total = grammar.attribute("total").unwrap().typed::<i64>().unwrap();
    let mut workspace = Workspace::new(&grammar);
    let mut run = |items: &Vec<i64>| {
        let before = workspace.counters();
        let node = workspace.run("Sum", &[("items", Value::new(items).unwrap())]).unwrap();
        (workspace.snapshot().get(node, &total), (workspace.counters() - before).executed)
    };
    let mut items: Vec<i64> = (0..4096).collect();
    assert_eq!(run(&items).0, Ok(4095 * 2048));
    items[1000] += 1;
    let (sum, executed) = run(&items);
    assert!(sum == Ok(4095 * 2048 + 1) && executed < 100, "{sum:?} after {executed}");
    assert!(
        run(&Vec::new()).0.unwrap_err().to_string().starts_with("no condition holds for Sum(items = [])")
    );
}

#[test]
fn an_instance_that_a_guard_now_excludes_may_be_endless_or_panic() {
    for excluded in ["steps(n - 1) + 1", "refuse(lo)"] {
        let text = crate::support::source(&format!(
            r#"extern fn refuse(n: Int): Int; inh lo: Int on Limit; syn steps(n: Int): Int on Limit;
               File -> limit:Limit low:NUMBER {{ limit.lo = low.text.to_int().unwrap(); }}
               Limit -> "five" {{
                   steps(n) = if n == lo {{ 0 }} else {{ {excluded} }};
                   check lo <= 5 && steps(5) < 100 else error "range": "a bad range";
               }}"#
        ));
        let refuse = |(n,): (i64,)| if n > 5 { panic!("past the guard") } else { Ok(n) };
        let grammar = ascribe::Grammar::loader().function("refuse", refuse).load_source("a.ag", &text);
        let mut session = Session::new(&grammar.unwrap(), "five 1");
        assert_eq!(session.diagnostics(), [""; 0]);
        assert!(session.keystroke("1", "7").executed < 3000);
        assert_eq!(session.diagnostics(), ["range five"]);
        session.replace("7", "2");
        assert_eq!(session.diagnostics(), [""; 0]);
    }
}

#[test]
fn the_first_fault_of_a_sent_collection_wins_wherever_the_tree_is_cut() {
    let grammar = grammar(
        r#"collect sum: Int on File; syn total: Int on File;
           File -> first:Group last:Item { total = sum; }
           Group -> "(" items:Item* ")";
           Item.Divide -> digits:NUMBER { root.sum += div(1, digits.text.to_int().unwrap()); }
           Item.Again -> "again" { root.sum += root.total; }"#,
    );
    for items in [1, 30, 45, 46, 47, 100] {
        let error =
            Session::new(&grammar, &format!("({}0) again", "1 ".repeat(items))).json("total").unwrap_err();
        assert!(error.to_string().contains("by zero"), "{items}: {error}");
    }
}

#[test]
fn a_path_is_missing_only_while_it_is_asked_for() {
    let mut session = Session::new(&fixture("calc/imports.ag"), r#"import "a";"#);
    session.diagnostics();
    session.keystroke(r#""a""#, r#""ab""#);
    assert_eq!(session.workspace.snapshot().missing_documents().unwrap(), ["ab"]);
}

#[test]
fn a_cycle_can_lose_any_of_its_nodes() {
    let grammar = grammar(
        r#"syn reach: Set<Str> on Item circular from {};
        inh lookup(name: Str): Item? on Item;
        syn all: List<Set<Str>> on File;
        File -> items:Item* {
            items.lookup(name) = items.find(|it| it.name.text == name);
            all = items.map(|it| it.reach);
        }
        Item -> name:NAME ":" to:NAME* ";" { reach = to.union(|it| lookup(it.text)?.reach ?? {}) + {name.text}; }"#,
    );
    for (lost, expected) in
        [("a:b;", r#"[["b","c"],["c"]]"#), ("b:c;", r#"[["a"],["a","c"]]"#), ("c:a;", r#"[["a","b"],["b"]]"#)]
    {
        let mut session = Session::new(&grammar, "a:b;b:c;c:a;");
        assert_eq!(session.json("all").unwrap().matches(r#"["a","b","c"]"#).count(), 3);
        session.replace(lost, "");
        assert_eq!(session.json("all").unwrap(), expected);
    }
}

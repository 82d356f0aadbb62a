//! What is executed and validated.

use crate::support::{Session, calc_program, fixture, grammar};
use ascribe::{Counters, Workspace};

fn total(work: Counters) -> u64 {
    work.executed + work.validated
}

fn checked_calc(lines: usize) -> Session {
    let session = Session::new(&fixture("calc/calc.ag"), &calc_program(lines));
    assert_eq!(session.diagnostics(), [""; 0]);
    session
}

#[test]
fn opening_executes_nothing_and_one_attribute_only_what_it_needs() {
    let mut session = Session::new(&fixture("calc/calc.ag"), &calc_program(2000));
    assert_eq!(total(session.workspace.counters()), 0);
    let work = session.work(|session| {
        let snapshot = session.workspace.snapshot();
        let text = snapshot.text(session.document).unwrap().to_string();
        let node = snapshot.nodes_at(session.document, text.find("a * f500(b, 1000)").unwrap()).unwrap()[0];
        let target =
            snapshot.grammar().attribute("target").unwrap().typed::<Option<ascribe::Node>>().unwrap();
        let target = snapshot.get(node, &target).unwrap().unwrap();
        assert_eq!(snapshot.info(target).unwrap().range.start, text.find("f1000(a, b)").unwrap() + 6);
    });
    // `target`, the definition's `lookup`, and the names of its parameters.
    assert_eq!(work.executed, 3);
}

#[test]
fn white_space_and_comments_execute_nothing() {
    let mut session = Session::new(&fixture("calc/calc.ag"), &(calc_program(500) + "# end\ndef g() = h;"));
    assert_eq!(session.diagnostics(), ["undefined h"]);
    for (old, new) in [
        ("def f250", "def   f250"),
        ("def f0", "# top\ndef f0"),
        ("# end", "# the end"),
        ("\ndef f16(", "def f16("),
    ] {
        assert_eq!(total(session.keystroke(old, new)), 0, "{new}");
        assert_eq!(session.diagnostics(), ["undefined h"]);
    }
}

#[test]
fn edits_in_one_definition_cost_about_the_same_in_a_hundred_times_the_lines() {
    let cost = |lines: usize| {
        let mut session = checked_calc(lines);
        let (mut old, mut sum) = (format!("(b, {})", lines / 3), 0);
        for added in [" + 1", " * a", " + z", "z", " -", " f1(a)", " + f2(1, 2)", " * 3"] {
            let new = format!("{}{added})", &old[..old.len() - 1]);
            sum += total(session.keystroke(&old, &new));
            old = new;
        }
        assert_eq!(session.diagnostics(), ["undefined zz", "arity f1"]);
        sum
    };
    let (small, large) = (cost(1000), cost(100_000));
    assert!(large <= 3 * small, "{small} at 1,000 lines, {large} at 100,000");
}

#[test]
fn an_edit_at_a_new_place_leaves_the_rest_alone() {
    let mut session = checked_calc(20_000);
    for line in [17_000, 3, 9_000] {
        let work = session.keystroke(&format!("(b, {line})"), &format!("(b, {line}1)"));
        assert!(total(work) < 600 && work.reparsed_bytes < 200, "{work:?}");
    }
}

#[test]
fn a_new_or_renamed_declaration_disturbs_only_those_who_look_for_its_name() {
    let mut session = checked_calc(20_000);
    let work = session.keystroke("def f0(", "def g() = 1;\ndef f0(");
    assert!(total(work) < 600, "{work:?}");
    let work = session.keystroke("def f700(", "def h700(");
    assert_eq!(session.diagnostics(), ["undefined f700"; 2]);
    assert!(total(work) < 900, "{work:?}");
    // Every definition calls `f0`, and none cares for its body.
    let work = session.keystroke("a * f0(b, 0) + f0(a, b)", "7");
    assert!(total(work) < 600, "{work:?}");
}

#[test]
fn a_changed_leaf_recomputes_the_dag_only_on_its_path() {
    fn tree(depth: u32, leaves: &mut u32) -> String {
        if depth == 0 {
            *leaves += 1;
            return format!("v{leaves}x");
        }
        format!("({}+{})", tree(depth - 1, leaves), tree(depth - 1, leaves))
    }
    let mut session = Session::new(&fixture("dag/shared.ag"), &tree(10, &mut 0));
    session.workspace.record_executions(true);
    session.json("dag").unwrap();
    session.replace("v700x", "v700y");
    session.json("dag").unwrap();
    let snapshot = session.workspace.snapshot();
    let leaf = snapshot.text(session.document).unwrap().to_string().find("v700y").unwrap();
    let executions = snapshot.executions().unwrap();
    assert!((11..=12).contains(&executions.len()), "{executions:?}");
    assert!(
        executions.iter().all(|it| it.name == "dag" && snapshot.info(it.node).unwrap().range.contains(&leaf))
    );
}

#[test]
fn equal_subtrees_share_one_result() {
    let text = (0..14).fold("x".to_owned(), |half, _| format!("({half}*{half})"));
    let mut session = Session::new(&fixture("dag/shared.ag"), &text);
    let work =
        session.work(|session| assert!(session.json("listing").unwrap().ends_with("\"times 14 14\"]")));
    assert!(work.executed <= 17, "{work:?}");
}

#[test]
fn a_sum_over_a_list_is_recomputed_in_logarithmic_work() {
    let grammar = grammar(
        "syn total: Int on File, Item; inh scale: Int on Item;
         File -> items:Item* { items.scale = 2; total = items.sum(|item| item.total); }
         Item -> digits:NUMBER { total = scale * digits.text.to_int().unwrap(); }",
    );
    let mut session = Session::new(&grammar, &(0..20_000).map(|n| format!("{n} ")).collect::<String>());
    assert_eq!(session.json("total").unwrap(), "399980000");
    for (old, new, total) in [(" 777 ", " 778 ", "399980002"), (" 778 ", " 779 ", "399980004")] {
        session.replace(old, new);
        let work = session.work(|session| assert_eq!(session.json("total").unwrap(), total));
        assert!(work.executed < 40, "{work:?}");
    }
}

#[test]
fn an_edit_that_leaves_exports_alone_executes_nothing_in_other_files() {
    let cost = |files: usize| {
        let mut workspace = Workspace::new(&fixture("calc/imports.ag"));
        let text = |n: usize| {
            let next = (n + 1) % files;
            format!("import \"0.calc\"; import \"{next}.calc\";\ndef f{n}(a) = f0(a) + f{next}(1) + 1;")
        };
        let documents: Vec<_> =
            (0..files).map(|n| workspace.open(&format!("{n}.calc"), &text(n)).unwrap()).collect();
        let refresh = |workspace: &Workspace| {
            let snapshot = workspace.snapshot();
            let outdated = snapshot.outdated_documents().unwrap();
            (
                outdated.len(),
                outdated.iter().map(|&it| snapshot.diagnostics(it).unwrap().len()).sum::<usize>(),
            )
        };
        assert_eq!(refresh(&workspace), (files, 0));
        let (before, end) = (workspace.counters(), text(0).len() - 1);
        workspace.record_executions(true);
        workspace.edit(documents[0], end..end, " * 2").unwrap();
        assert_eq!(refresh(&workspace), (1, 0));
        let (work, snapshot) = (workspace.counters() - before, workspace.snapshot());
        let executions = snapshot.executions().unwrap();
        assert!(executions.iter().all(|it| snapshot.info(it.node).unwrap().document == Some(documents[0])));

        let parameter = text(0).find("(a)").unwrap() + 2;
        workspace.edit(documents[0], parameter..parameter, ", b").unwrap();
        assert_eq!(refresh(&workspace), (files, files + 1));
        total(work)
    };
    let (small, large) = (cost(10), cost(1000));
    assert!(large <= 3 * small, "{small} with 10 files, {large} with 1,000");
}

/// `size` changes with each word of the head, and `is_long` does not.
fn with_head(rule: &str, items: usize) -> Session {
    let declarations = format!(
        r#"inh flag: Bool on Item; syn size: Int on Head;
           File -> head:Head ";" items:Item* {{ let is_long = head.size == 1000; {rule} }}
           Head -> words:NAME* {{ size = words.len(); }}
           Item -> name:NAME {{ check !flag else error "e": "e"; }}"#
    );
    Session::new(&crate::support::grammar(&declarations), &format!("head; {}", "item ".repeat(items)))
}

#[test]
fn a_let_with_many_readers_still_shields_them() {
    let executed = |items| {
        let mut session = with_head("items[item].flag = is_long && item.name.text != \"x\";", items);
        session.diagnostics();
        session.keystroke("head", "head more").executed
    };
    assert_eq!(executed(2000), executed(200));
}

#[test]
fn a_cheap_let_with_few_readers_has_no_instance() {
    let names = |rule| {
        let mut session = with_head(rule, 3);
        session.workspace.record_executions(true);
        session.diagnostics();
        session.workspace.snapshot().executions().unwrap().into_iter().map(|it| it.name).collect::<Vec<_>>()
    };
    assert_eq!(names("items.flag = is_long;"), ["items.flag", "size"]);
    assert!(names("items[item].flag = is_long;").contains(&"is_long".to_owned()));
}

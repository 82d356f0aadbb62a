//! Plainly written grammars, in which an edit must cost the same however long the text is.

use crate::support::{Session, fixture, grammar};
use ascribe::Grammar;

/// The diagnostics, or an attribute of the root.
fn result(session: &Session, demand: Option<&str>) -> String {
    demand.map_or_else(|| session.diagnostics().join(", "), |name| session.json(name).unwrap())
}

/// Makes the edits in a short text and in one twenty times as long, and compares the work of each, from the
/// first on. `#` in an edit is the number of a line in the middle. The last result must be a fresh run's.
fn assert_flat(
    grammar: &Grammar,
    line: impl Fn(usize) -> String,
    demand: Option<&str>,
    edits: &[(&str, &str)],
) {
    let costs = |lines: usize| {
        let mut session = Session::new(grammar, &(0..lines).map(|n| line(n) + "\n").collect::<String>());
        let first = result(&session, demand);
        let middle = (lines / 2 + 1).to_string();
        let cost = |(old, new): &(&str, &str)| {
            let work = session.work(|session| {
                session.replace(&old.replace('#', &middle), &new.replace('#', &middle));
                result(session, demand);
            });
            work.executed + work.validated
        };
        let costs: Vec<u64> = edits.iter().map(cost).collect();
        let fresh = Session::new(grammar, &session.workspace.text(session.document).unwrap().to_string());
        assert_eq!(result(&session, demand), result(&fresh, demand));
        assert_ne!(result(&session, demand), first, "the edits change nothing");
        costs
    };
    let (short, long) = (costs(400), costs(8000));
    assert!(short.iter().zip(&long).all(|(short, long)| *long <= 3 * short), "{short:?}, then {long:?}");
}

const DEFINITIONS: &str = r#"
    inh find(name: Str): Def? on *;
    syn target: Def? on Use;
    File -> defs:Def* { let table = defs.index_by(|def| def.name.text); defs.find(name) = table.first(name); }
    Def -> "def" name:NAME "=" weight:NUMBER uses:Use* ";";
    Use -> name:NAME { target = find(name.text); }
"#;

fn definitions(rest: &str) -> Grammar {
    grammar(&format!("{DEFINITIONS} {rest}"))
}

fn definition(n: usize) -> String {
    format!("def d{n} = 1 d{} d0 ;", n / 2)
}

const NEW_USES: [(&str, &str); 5] = [
    ("def d# = 1", "def d# = 1 d1"),
    ("def d# = 1", "def d# = 1 d0"),
    ("def d# = 1", "def d# = 1 d#"),
    ("def d# = 1", "def d# = 1 unknown"),
    ("def d# = 1", "def new = 2 d3 ;\ndef d# = 1"),
];

#[test]
fn a_root_sum_that_depends_on_look_ups() {
    let grammar = definitions(
        "syn total: Int on File, Def;
         extend File { total = defs.sum(|def| def.total); }
         extend Def { total = uses.sum(|use| use.target?.weight?.text?.to_int() ?? 0); }",
    );
    assert_flat(&grammar, definition, Some("total"), &NEW_USES);
}

#[test]
fn a_sent_collection_of_any_type() {
    for (ty, contribution, size) in [
        ("List<Use>", "self", "users.len()"),
        ("Set<Use>", "self", "users.len()"),
        ("Map<Use, Str>", "(self, name.text)", "users.len()"),
        ("Int", "1", "users"),
    ] {
        let grammar = definitions(&format!(
            r#"collect users: {ty} on Def;
               extend Use {{ target.users += {contribution}; }}
               extend Def {{ check {size} != 1 else warning "once" at name: "used once"; }}"#
        ));
        assert_flat(&grammar, definition, None, &NEW_USES);
    }
}

#[test]
fn a_set_gathered_from_context_and_read_by_key_in_any_way() {
    for read in [
        "name.text in root.used",
        "name.text in (home?.used ?? {})",
        "home?.counts?.get(name.text) != none",
        "(home?.counts ?? {}).get(name.text) != none",
        "name.text in (if weight.text == \"0\" { {} } else { known(root.used) ?? {} })",
    ] {
        let grammar = definitions(&format!(
            r#"collect used: Set<Str>; collect counts: Map<Str, Int>; inh home: File? on Def;
               extend File {{ defs.home = self; }}
               extend Use {{ used += name.text when target != none; counts += (name.text, 1) when target != none; }}
               extend Def {{ check {read} else warning "unused" at name: "unused"; }}"#
        ));
        assert_flat(&grammar, definition, None, &NEW_USES);
    }
}

#[test]
fn a_search_that_no_one_indexed() {
    for search in [
        "defs.find(|def| def.name.text == name)",
        "defs.filter(|def| name == def.name.text && def.weight.text != \"0\").last()",
        "defs.before(user).find_last(|def| name in def.names)",
    ] {
        let grammar = grammar(&format!(
            r#"inh find(name: Str): Def? on *; syn names: Set<Str> on Def;
               File -> defs:Def* {{ defs[user].find(name) = {search}; }}
               Def -> "def" name:NAME "=" weight:NUMBER uses:Use* ";" {{ names = {{name.text}}; }}
               Use -> name:NAME {{ check find(name.text) != none else error "undefined": "undefined"; }}"#
        ));
        assert_flat(&grammar, definition, None, &NEW_USES);
    }
}

#[test]
fn a_loop_over_a_child_list() {
    let grammar = definitions(
        r#"collect lonely: Set<Str>; collect fans: List<Def> on Def;
           extend File {
               for def in defs check def.uses.all(|use| use.target != none) else error "undefined" at def.name: "undefined";
               for def in defs lonely += def.name.text when def.uses.len() < 2;
               for def in defs def.uses.get(2)?.target.fans += def;
               check lonely.is_empty() else warning "lonely" at defs[0].name: "lonely";
           }
           extend Def { check fans.is_empty() else info "fans" at name: "fans"; }"#,
    );
    assert_flat(&grammar, definition, None, &NEW_USES);
}

#[test]
fn an_equation_of_the_root_that_depends_on_the_subtree_alone_does_not_run_at_every_key() {
    let grammar = definitions(
        "syn names: Set<Str> on File; extend File { names = defs.map(|def| def.name.text).to_set(); }",
    );
    let mut session = Session::new(&grammar, &(0..400).map(|n| definition(n) + "\n").collect::<String>());
    session.workspace.record_executions(true);
    for (line, runs) in [(0, 1), (100, 0), (200, 0)] {
        session.replace(&format!("def d{line} = 1"), &format!("def d{line} = 2"));
        session.json("names").unwrap();
        assert_eq!(session.workspace.snapshot().executions().unwrap().len(), runs);
    }
}

#[test]
fn a_chain_whose_value_stays() {
    let grammar = definitions(
        r#"chain heavy: Int on Def = 0;
           extend Def {
               heavy_out = heavy_in + if weight.text == "9" { 1 } else { 0 };
               check heavy_in + uses.len() < 4 else warning "many" at name: "many";
           }"#,
    );
    assert_flat(&grammar, definition, None, &NEW_USES);
}

#[test]
fn a_deeper_dependency_does_not_lift_the_whole_file() {
    let grammar = grammar(
        r#"inh zero: Int on * = 0; syn value: Int on Line, Expr; syn is_large: Bool on File;
           File -> lines:Line* { is_large = lines.sum(|line| line.value) > 1000000; }
           Line -> name:NAME expr:Expr { check root.is_large || value < 5 else warning "w" at name: "w"; }
           Expr.Number -> digits:NUMBER { value = zero + digits.text.to_int().unwrap(); }
           Expr.Next -> "+" inner:Expr { value = inner.value + 1; }"#,
    );
    assert_flat(&grammar, |n| format!("l{n} 1"), None, &[("l# ", "l# +++++++"); 6]);
}

#[test]
fn a_circular_attribute_costs_its_component() {
    // Each four definitions form a ring, and the first of them also uses the first of the file.
    let ring = |n: usize| {
        format!("def d{n} = 1 d{} {};", n / 4 * 4 + (n + 1) % 4, if n.is_multiple_of(4) { "d0 " } else { "" })
    };
    let edits = [
        ("def d# = 1", "def d# = 1 d5"),
        ("def d# = 1", "def d# ="),
        ("def d# =", "def d# = 1"),
        ("def d# = 1", "def new = 1 d# ;\ndef d# = 1 new"),
        ("def d# = 1", "def d# = 9"),
    ];
    for (declaration, equation, condition) in [
        (
            "Set<Str> on Def circular from {}",
            "uses.union(|use| use.target?.reach ?? {}).insert(weight.text)",
            r#""9" !in reach"#,
        ),
        (
            "Bool on Def circular from false",
            r#"weight.text == "9" || uses.any(|use| use.target?.reach ?? false)"#,
            "!reach",
        ),
        (
            "Bool on Def circular from true",
            r#"weight.text != "9" && uses.all(|use| use.target?.reach ?? true)"#,
            "reach",
        ),
    ] {
        let grammar = definitions(&format!(
            r#"syn reach: {declaration};
               extend Def {{ reach = {equation}; check {condition} else error "nine" at name: "nine"; }}"#
        ));
        assert_flat(&grammar, ring, None, &edits);
    }
}

#[test]
fn a_circular_attribute_that_is_not_monotone_costs_little_away_from_its_cycles() {
    let grammar = definitions(
        r#"syn depth: Int on Def circular from 0;
           extend Def {
               depth = least(99, (uses.max(|use| use.target?.depth ?? 0) ?? 0) + weight.text.to_int().unwrap());
               check depth < 50 else error "deep" at name: "deep";
           }"#,
    );
    let line =
        |n: usize| if n < 2 { format!("def d{n} = 0 ;") } else { format!("def d{n} = 1 d{} ;", n / 2) };
    assert_flat(&grammar, line, None, &[("def d# = 1", "def d# = 1 d7"), ("def d# = 1", "def d# = 60")]);
}

#[test]
fn a_class_hierarchy() {
    let grammar = grammar(
        r#"inh find(name: Str): Class? on Class;
           syn ancestors: Set<Str> on Class circular from {};
           File -> classes:Class* { let t = classes.index_by(|c| c.name.text); classes.find(n) = t.first(n); }
           Class -> "class" name:NAME ":" parent:NAME "{" body:Stmt* "}" {
               ancestors = (find(parent.text)?.ancestors ?? {}).insert(parent.text);
               check name.text !in ancestors else error "cycle" at name: "cycle";
           }
           Stmt -> name:NAME ";";"#,
    );
    let line = |n: usize| {
        format!("class c{n} : {} {{ x; x; }}", if n == 0 { "object".into() } else { format!("c{}", n / 2) })
    };
    assert_flat(
        &grammar,
        line,
        None,
        &[("x; }\nclass c# ", "x; y; }\nclass c# "), ("class c# : ", "class c# : c# { } class d : ")],
    );
}

#[test]
fn the_evaluations_of_a_fixpoint_are_counted() {
    let grammar = definitions(
        r#"syn rank: Int on Def circular from 0;
           extend Def { rank = least(50, (uses.max(|use| use.target?.rank ?? 0) ?? 0) + 1); check rank == 50 else error "e": "e"; }"#,
    );
    let mut session = Session::new(&grammar, "def a = 1 a ;");
    assert!(session.work(|session| assert_eq!(session.diagnostics(), [""; 0])).executed > 50);
}

#[test]
fn a_fault_that_the_fixpoint_leaves_unread_spoils_nothing() {
    let grammar = definitions(
        r#"syn live: Bool on Def circular from false; syn all: List<Bool?> on File;
           extend File { all = defs.map(|def| known(def.live)); }
           extend Def {
               live = uses.any(|use| (use.target ?? unknown()).live) || weight.text == "1";
           }"#,
    );
    // `a` reads the undefined name only while `b` is still false, and `c` reads it for good.
    let session = Session::new(&grammar, "def a = 0 b gone ; def b = 1 a ; def c = 0 d gone ; def d = 0 c ;");
    assert_eq!(session.json("all").unwrap(), "[true,true,null,null]");
}

#[test]
fn lua_as_a_textbook_would_write_it() {
    let grammar = fixture("textbook-lua/textbook-lua.ag");
    let line = |n: usize| format!("local function f{n}(a) g{n} = a return f{}(g{}, print) end", n / 2, n / 3);
    let edits = [("g# = a", "g# = a + x"), ("g# = a", "g# = a local y = f1"), ("g# = a", "g# = a new = 1 ;")];
    assert_flat(&grammar, line, None, &edits);
    assert_flat(&grammar, line, Some("globals"), &edits);
}

#[test]
fn distinct_names_in_nested_scopes_cost_about_linear_work() {
    for path in ["lua/lua.ag", "textbook-lua/textbook-lua.ag"] {
        let executed = |levels: usize| {
            let opening: String =
                (0..levels).map(|n| format!("local function f{n}() g{n}(f{})\n", n / 2)).collect();
            let session = Session::new(&fixture(path), &(opening + &"end\n".repeat(levels)));
            let undefined =
                session.diagnostics().into_iter().filter(|it| it.starts_with("undefined-global g"));
            assert_eq!(undefined.count(), levels);
            session.workspace.counters().executed
        };
        let (shallow, deep) = (executed(400), executed(4000));
        assert!(deep <= 12 * shallow, "{path}: {shallow}, then {deep}");
    }
}

#[test]
fn the_profile_names_what_ran() {
    let grammar = definitions(r#"extend Use { check target != none else error "undefined": "undefined"; }"#);
    let mut session = Session::new(&grammar, "def a = 1 a b ; def b = 1 a ;");
    session.workspace.record_costs(true);
    let work = session.work(|session| assert_eq!(session.diagnostics(), [""; 0]));
    let mut costs: Vec<_> = session.workspace.costs().into_iter().map(|it| (it.name, it.executed)).collect();
    costs.sort();
    let expected = [("(checks)", 2), ("defs by def.name.text in File", 1), ("find", 2), ("target", 3)];
    assert_eq!(costs, expected.map(|(name, executed)| (name.to_owned(), executed)));
    assert_eq!(work.executed, 8);
}

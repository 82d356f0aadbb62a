//! Inputs that are past a limit, and large ones that must be within all of them.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

const LEVELS: usize = 100_000;
const MEGABYTE: usize = 1 << 20;
const CHECK: &str = "check g.ag input";
const EVAL: &str = "eval g.ag value input";
const CLEAN: &str = " 0 errors";

pub(super) struct Case {
    pub(super) name: &'static str,
    pub(super) files: Vec<(String, Vec<u8>)>,
    pub(super) command: &'static str,
    pub(super) status: i32,
    /// A part of what it must print.
    pub(super) says: &'static str,
}

impl Case {
    /// A run on the files `g.ag` and `input` that finds errors in the input.
    fn new(name: &'static str, grammar: &str, input: impl Into<Vec<u8>>, says: &'static str) -> Case {
        let files = vec![("g.ag".into(), grammar.into()), ("input".into(), input.into())];
        Case { name, files, command: CHECK, status: 1, says }
    }

    fn runs(self, command: &'static str, status: i32) -> Case {
        Case { command, status, ..self }
    }

    fn with(mut self, name: &str, contents: &str) -> Case {
        self.files.push((name.into(), contents.into()));
        self
    }
}

pub(super) fn all(corpus: Option<&Path>) -> Result<Vec<Case>> {
    Ok([evaluations(), forks(), grammars(), documents(corpus)?].into_iter().flatten().collect())
}

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

fn nested(open: &str, inner: &str, close: &str, levels: usize) -> String {
    [&open.repeat(levels), inner, &close.repeat(levels)].concat()
}

fn forks() -> Vec<Case> {
    let doubling =
        r#"grammar g; fork A, B; S.A -> A S ")"; S.B -> B S "]"; S.End -> "x"; A -> "("; B -> "(";"#;
    let sums = r#"grammar g; fork E; E.Add -> left:E "+" right:E; E.One -> "x";"#;
    vec![
        Case::new("forks that double", doubling, nested("(", "x", ")", 5000), "limit of 256 ways"),
        Case::new("an ambiguous sum", sums, "x+".repeat(2000) + "x", "limit of 256 ways"),
    ]
}

fn evaluations() -> Vec<Case> {
    let case = |name, declarations: &str, value: &str, says| {
        let grammar = format!(
            r#"grammar g; syn value: Int on S; {declarations}
            S -> "x" {{ value = {value}; check value != 0 else error "zero": "zero"; }}"#
        );
        Case::new(name, &grammar, "x", says)
    };
    let doubled = |ty| format!("fn f(x: {ty}, n: Int): {ty} = if n == 0 {{ x }} else {{ f(x + x, n - 1) }};");
    let module = "grammar g; module M(n: Int) -> (m: Int) { otherwise -> c:M { c.n = n + 1; m = c.m; } }";
    let tree = r#"grammar g; syn value: Int on S; S -> "x" { tree t: S = S(); value = t.value + 1; }"#;
    let forward =
        r#"grammar g; syn v: Int on X; F -> X*; X -> "x" { forward X(); check v == 0 else error "e": "e"; }"#;
    vec![
        case("huge power", "", "floor(pow(2, 10^12))", "limit of 1048576 bits"),
        case("repeated squares", "fn f(n: Int): Int = f(n * n);", "f(3)", "limit of 1048576 bits"),
        case("endless recursion", "fn f(n: Int): Int = f(n + 1) + 1;", "f(0)", "limit of 100000 calls"),
        case(
            "exponential recursion",
            "fn f(n: Int): Int = if n == 0 { 1 } else { f(n - 1) + f(n - 1) };",
            "f(80)",
            "limit of 20000000 steps",
        ),
        case("doubling string", &doubled("Str"), r#"f("ab", 80).len()"#, "limit of 67108864 bytes"),
        case("doubling list", &doubled("List<Int>"), "f([1], 80).len()", "limit of 16777216 elements"),
        case("huge range", "", "range(0, 10^12).len()", "limit of "),
        case(
            "endless attribute",
            "syn up(n: Int): Int on S = if n < 0 { 0 } else { self.up(n + 1) + 1 };",
            "up(0)",
            "500000 attribute instances",
        ),
        case(
            "endless fixpoint",
            "syn c: Int on S circular from 0; extend S { c = c + 1; }",
            "c",
            "limit of 10000",
        ),
        case(
            "backtracking match",
            "",
            r#"if range(0, 99999).map(|n| "a").join("").matches(/(a*)*b/) { 1 } else { 0 }"#,
            "zero",
        ),
        case("large fractions", "", "floor(range(1, 200000).sum(|x| 1 / x))", "limit of 20000000 steps"),
        case(
            "growing set",
            "syn s: Set<Int> on S circular from {}; extend S { s = s.map(|i| i + 1).to_set() + {0}; }",
            "s.len()",
            "`s` does not settle",
        ),
        Case::new("fifty endless forwards", forward, "x".repeat(50), "the checks were given up"),
        Case::new("endless built tree", tree, "x", "limit of 100000 nodes").runs(EVAL, 1),
        Case::new("endless module", module, "", "limit of 100000 nodes").runs("run g.ag n=0", 1),
    ]
}

fn grammars() -> Vec<Case> {
    let case =
        |name, text: &str, says| Case::new(name, &format!("grammar g; {text}"), "x", says).runs(CHECK, 2);
    let beside = |name, text: &str, says| case(name, &format!(r#"S -> "x"; {text}"#), says);
    let constant = |name, value: &str, says| beside(name, &format!("const C: Int = {value};"), says);
    let attributes = |count| repeated(count, |n| format!("inh a{n}: Int on * = 0;"));
    let optional = repeated(40, |n| format!(r#" "t{n}"?"#));
    // The parser must remember which of the tokens it has seen, and there are 2^18 such sets.
    let subsets = repeated(18, |n| {
        let others =
            repeated(18, |m| if m == n { String::new() } else { format!(r#"A{n}.T{m} -> "t{m}" A{n};"#) });
        format!(r#"S.V{n} -> A{n}; A{n}.End -> "e{n}"; {others}"#)
    });
    let wide = repeated(300, |n| format!(r#"S.V{n} -> "t{n}" S;"#));
    let imports = (0..300)
        .fold(beside("many files", r#"import "0.ag";"#, "limit of 256 files"), |case, n| {
            case.with(&format!("{n}.ag"), &format!(r#"grammar g{n}; import "{}.ag";"#, n + 1))
        });
    vec![
        case("token that matches nothing", "token A = /a*/; S -> A;", "empty"),
        case("token that never matches", r"token A = /[^\s\S]/; S -> A;", "no text"),
        case("exploding token", "token A = /[ab]*a[ab]{40}/; S -> A;", "limit of 8 MiB"),
        case("huge token", "token A = /((a{1000}){1000}){1000}/; S -> A;", "limit of 8 MiB"),
        beside("huge match", r#"const C: Bool = "a".matches(/(a{9999}){9999}/);"#, "limit of 10 MiB"),
        beside("long grammar", &" ".repeat(5 * MEGABYTE), "limit of 4194304 bytes"),
        constant("unclosed brackets in a grammar", &"(".repeat(MEGABYTE), "limit of 200 levels"),
        constant("long sum in a grammar", &nested("", "1", "+1", LEVELS), "limit of 200 levels"),
        constant("long number", &"9".repeat(MEGABYTE), "limit of 4096 digits"),
        beside("many attributes", &attributes(2000), "limit of 1024 attributes"),
        case(
            "many equations",
            &format!(r#"S.X -> "x"; {wide} {}"#, attributes(1000)),
            "limit of 200000 equations",
        ),
        case("many children", &format!(r#"S -> {}; A -> "x";"#, "A ".repeat(300)), "limit of 200 children"),
        case("many optional parts", &format!("S -> {optional};"), "limit of 1024 combinations"),
        case("many parser states", &subsets, "limit of 30000 parser states"),
        beside("wide relation", "rel r: 1..1000000 on S;", "limit of 65536 values"),
        imports,
    ]
}

fn documents(corpus: Option<&Path>) -> Result<Vec<Case>> {
    let read = |path| fs::read_to_string(crate::fixture(path));
    let (calc, lua) = (read("calc/calc.ag")?, read("lua/lua.ag")?);
    let depth = r#"grammar g; inh depth: Int on S = 0; syn value: Int on S;
        S.Group -> "(" S ")" { s.depth = depth + 1; } S.X -> "x" { value = depth; }"#;
    let deep = |levels| nested("(", "x", ")", levels);
    let def = |body: &str| format!("def f(x) = {body};");
    let clean = |name, grammar, text: String| Case::new(name, grammar, text, CLEAN).runs(CHECK, 0);
    let edit = |name, start: usize, end: usize, says| {
        let stream = format!(r#"{{"start":{start},"end":{end},"text":""}}"#);
        Case::new(name, &calc, "# é", says).with("edits", &stream).runs("replay g.ag input edits", 2)
    };
    let mut cases = vec![
        Case::new("long document", &calc, " ".repeat(65 * MEGABYTE), "limit of 64 MiB"),
        Case::new("endless file", &calc, "", "limit of 256 MiB").runs("tree g.ag /dev/zero", 2),
        Case::new(
            "unclosed brackets",
            &calc,
            format!("def f() = {}", "(".repeat(MEGABYTE)),
            "found end of file",
        ),
        Case::new(
            "unclosed brackets in Lua",
            &lua,
            format!("x = {}", "({".repeat(MEGABYTE / 2)),
            "found end of file",
        ),
        Case::new("unopened brackets", &calc, ")".repeat(MEGABYTE), "found `)`"),
        Case::new("unclosed long strings", &lua, "x = [=[".repeat(MEGABYTE / 7), "unfinished"),
        Case::new("deep attributes", depth, deep(LEVELS), "100000").runs(EVAL, 0),
        Case::new("very deep attributes", depth, deep(6 * LEVELS), "600000").runs(EVAL, 0),
        clean("deep brackets", &calc, def(&deep(LEVELS))),
        clean("deep sum", &calc, def(&nested("", "x", "+x", LEVELS))),
        clean("deep Lua blocks", &lua, format!("local x = 1 {}", nested("do ", "print(x)", " end", LEVELS))),
        clean("deep Lua tables", &lua, format!("return {}", nested("{", "", "}", LEVELS))),
        Case::new("deep edit", &calc, def(&deep(LEVELS)), "reparsed")
            .with("edits", &format!(r#"{{"start":{0},"end":{0},"text":"y+"}}"#, LEVELS + 11))
            .runs("replay g.ag input edits --verify --format json", 0),
        edit("edit outside the text", 2, 99, "outside"),
        edit("edit inside a character", 3, 4, "inside a character"),
    ];
    if let Some(corpus) = corpus {
        let files = ignore::WalkBuilder::new(corpus).standard_filters(false).build().flatten();
        let largest = files
            .filter(|file| file.path().extension().is_some_and(|it| it == "lua"))
            .max_by_key(|file| file.metadata().map_or(0, |it| it.len()))
            .with_context(|| format!("{} holds no Lua file", corpus.display()))?;
        cases.push(Case::new("largest Lua file", &lua, fs::read(largest.path())?, CLEAN).runs(CHECK, 0));
    }
    Ok(cases)
}

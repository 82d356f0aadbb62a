//! What an editor gets for a grammar file.

use expect_test::expect;

use crate::support::{load, sound};

#[test]
fn highlighting_knows_strings_and_keywords_by_their_place() {
    let text = r#"token A = /"/; S -> "{" token:A { v = "a{f(1)}b"; } // end"#;
    let pieces = ascribe_grammar::highlight(text)
        .into_iter()
        .map(|(range, class)| format!("{} {class:?}", &text[range]));
    expect![[r#"token Keyword, A Token, = Operator, /"/ Regexp, S Type, -> Operator, "{" String, token Label, A Type, v Attribute, = Operator, "a{ String, f Function, 1 Number, }b" String, // end Comment"#]].assert_eq(&pieces.collect::<Vec<_>>().join(", "));
}

#[test]
fn names_lead_to_their_declarations() {
    let loaded = sound(load(
        "token N = /n/;\n/// How deep\n/// it is.\ninh depth: Int on T;\nS -> t:T { t.depth = 0; }\nT -> N;",
    ));
    let lines = loaded.occurrences.iter().map(|it| {
        let (name, defined) = (loaded.model.source(it.span), it.definition.map(|span| span.start));
        format!("{name}@{} -> {defined:?} {:?}", it.span.start, it.description)
    });
    expect![[r#"
        N@20 -> Some(20) "token N = /n/"
        depth@57 -> Some(57) "inh depth: Int\n\nHow deep\nit is."
        Int@64 -> None "built-in type Int"
        T@71 -> Some(100) "nonterminal T"
        S@74 -> Some(74) "nonterminal S"
        t@79 -> Some(79) "t: T"
        T@81 -> Some(100) "nonterminal T"
        t@85 -> Some(79) "t: T"
        depth@87 -> Some(57) "inh depth: Int\n\nHow deep\nit is."
        T@100 -> Some(100) "nonterminal T"
        N@105 -> Some(20) "token N = /n/""#]]
    .assert_eq(&lines.collect::<Vec<_>>().join("\n"));
}

#[test]
fn generics_parameters_and_overrides_lead_to_their_declarations() {
    let text = "token N = /n/; syn v: Int on S; fn same<T>(it: T): T = it;
        S -> N { let f(n: Int) = same(n); tree t(k: Int): S = S(); v = f(1); override v = super + t(1).test::v; }";
    let loaded = sound(load(text));
    let describe = |name: &str| {
        let found = loaded.occurrences.iter().rfind(|it| loaded.model.source(it.span) == name).unwrap();
        format!(
            "{} [{}]",
            found.description.lines().next().unwrap(),
            loaded.model.source(found.definition.unwrap())
        )
    };
    expect![[r#"
        type parameter T [T]
        it: T [it]
        fn same<T>(it: T): T [same]
        let f(n: Int): Int [f]
        tree t(k: Int): S [t]
        super: Int [v = f(1);]
        syn v: Int [v]"#]]
    .assert_eq(&["T", "it", "same", "f", "t", "super", "test::v"].map(describe).join("\n"));
}

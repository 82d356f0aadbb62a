//! Comments and source text.

use crate::support::{Session, grammar};
use ascribe::Error;

const DOCUMENTED: &str = r#"
    skip COMMENT = /#[^\n]*/;
    skip INLINE = "/*" until "*/";
    syn before: List<List<Str>> on File;
    syn after: List<Str?> on File;
    syn sources: List<Str> on File;
    File -> items:Item* {
        before = items.map(|it| it.comments_before());
        after = items.map(|it| it.comment_after());
        sources = items.map(|it| it.source());
    }
    Item -> word:Word value:NUMBER ";" {
        check !word.comments_before().any(|it| "todo" in it) else hint "todo" at word: "to do";
    }
    Word -> NAME;
"#;

#[test]
fn comments_belong_to_the_nodes_beside_them() {
    let grammar = grammar(DOCUMENTED);
    for (text, before, after) in [
        ("# a\n# b\nx 1; # c\n# d\ny 2;", r##"[["# a","# b"],["# d"]]"##, r##"["# c",null]"##),
        ("# a\n\n# b\nx 1;\n# c\n  \ny 2;\n# d", r##"[["# b"],[]]"##, "[null,null]"),
        ("/*a*/ x 1; /*b*/ /*c*/ y 2; /*d*/", r#"[["/*a*/"],["/*b*/","/*c*/"]]"#, r#"["/*b*/","/*d*/"]"#),
        ("x 1; /*a\n\n*/\n/*b\n\n*/\ny /*c*/ 2;", r#"[[],["/*b\n\n*/"]]"#, r#"["/*a\n\n*/",null]"#),
        ("# a\r\n# b\r\nx 1; # c\r\n# d\r\n\r\ny 2;\r\n", r##"[["# a","# b"],[]]"##, r##"["# c",null]"##),
        ("x 1;\n# a\n?\n# b\ny 2; ? # c", r##"[[],["# b"]]"##, "[null,null]"),
    ] {
        let session = Session::new(&grammar, text);
        assert_eq!(
            [session.json("before"), session.json("after")],
            [before, after].map(|it| Ok(it.into())),
            "{text}"
        );
    }
    assert_eq!(Session::new(&grammar, " x /*a*/\n1; # b").json("sources").unwrap(), r#"["x /*a*/\n1;"]"#);
}

#[test]
fn the_comment_after_an_item_may_follow_its_separator() {
    let grammar = grammar(
        r#"skip COMMENT = /#[^\n]*/; syn after: List<Str?> on File; start File; Word -> NAME;
        File -> words:(Word sep ",")* ";" { after = words.map(|it| it.comment_after()); }"#,
    );
    let session = Session::new(&grammar, "a, b , #b\nc #c\n, d\n, #none\ne; #none");
    assert_eq!(session.json("after").unwrap(), r##"[null,"#b","#c",null,null]"##);
    // Some of these separators are in another chunk than their items.
    let text: String = (0..100).map(|number| format!("w, #{number}\n")).collect();
    let expected: Vec<_> = (0..100).map(|number| format!("\"#{number}\"")).collect();
    assert_eq!(
        Session::new(&grammar, &(text + "w;")).json("after").unwrap(),
        format!("[{},null]", expected.join(","))
    );
}

#[test]
fn an_edit_runs_only_what_reads_its_comment() {
    let work = |items: usize| {
        let text: String = (0..items).map(|number| format!("# about {number}.\nx{number} 1;\n")).collect();
        let mut session = Session::new(&grammar(DOCUMENTED), &text);
        assert_eq!(session.diagnostics(), [""; 0]);
        let work = session.keystroke("about 150.", "about 150. todo");
        assert_eq!(session.diagnostics(), ["todo x150"]);
        session.keystroke("todo\n", "todo\n\n");
        assert_eq!(session.diagnostics(), [""; 0]);
        work.executed + work.validated
    };
    let (short, long) = (work(200), work(20_000));
    assert!(short < 80 && long < 2 * short, "{short} and {long}");
}

#[test]
fn an_unknown_value_blames_no_syntax_error() {
    let session = Session::new(&grammar("syn v: Int on File; File -> NAME { v = unknown(); }"), "a");
    assert_eq!(session.json("v"), Err(Error::Unknown));
    assert!(!Error::Unknown.to_string().contains("syntax"));
}

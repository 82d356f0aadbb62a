//! A rename does all of its job, or refuses and says why.

use crate::support::*;
use ascribe::{Grammar, Text, Workspace};

/// Renames at the `|` of one of the files `a`, `b` and so on. Gives their new texts, or the refusal.
fn rename(grammar: &Grammar, files: &[&str], new_name: &str) -> String {
    let (mut workspace, mut documents, mut mark) = (Workspace::new(grammar), Vec::new(), None);
    for (path, text) in ["a", "b", "c"].into_iter().zip(files) {
        let document = workspace.open(path, &text.replace('|', "")).unwrap();
        mark = mark.or(text.find('|').map(|offset| (document, offset)));
        documents.push(document);
    }
    let (document, offset) = mark.unwrap();
    let mut places = match workspace.snapshot().editor().rename(document, offset, new_name) {
        Ok(places) => places,
        Err(refusal) => return refusal.to_string(),
    };
    places.sort_by_key(|it| std::cmp::Reverse(it.range.start));
    let renamed = |&document: &_| {
        let mut text: Text = workspace.text(document).unwrap();
        places
            .iter()
            .filter(|it| it.document == document)
            .for_each(|it| text.replace(it.range.clone(), new_name));
        text.to_string()
    };
    Vec::from_iter(documents.iter().map(renamed)).join(" / ")
}

fn clash(name: &str, place: &str) -> String {
    format!("`{name}` would clash with another use or miss one: the name at {place} would change its meaning")
}

/// A name is what `KEY` makes of its token `n`, which is one of `NAMES`.
fn spelled(tokens: &str, names: &str, key: &str) -> Grammar {
    grammar(&format!(
        r#"{tokens}
        inh find(key: Str): Item? on Item;
        syn key: Str on Item; syn token: Token on Item; syn target: Item? on Item.Use;
        File -> items:Item* {{ items.find(key) = items.find(|it| it is Item.Def && it.key == key); }}
        Item.Def -> "def" n:({names}) ";";
        Item.Use -> "use" n:({names}) ";" {{ target = find(key); }}
        extend Item.* {{ key = {key}; token = n; }}
        editor {{ name = token; definition = target; }}"#
    ))
}

#[test]
fn uses_are_found_within_quotes_and_signs() {
    let quoted = spelled("token Q = /`[^`]*`/;", "NAME | Q", r#"n.text.replace("`", "")"#);
    assert_eq!(rename(&quoted, &["def c|ar; use `car`; use car;"], "bus"), "def bus; use `bus`; use bus;");
    assert_eq!(rename(&quoted, &["def `car`; use |car;"], "`a bus`"), "def `a bus`; use `a bus`;");
    assert_eq!(
        rename(&quoted, &["def `c|ar`; use car;"], "a bus"),
        "`a bus` cannot stand where ``car`` does"
    );

    let marked = spelled(r"token Q = /[a-z]+\?/;", "NAME | Q", "n.text");
    assert_eq!(
        rename(&marked, &["def |empty?; use empty?; def empty;"], "void"),
        "def void; use void; def empty;"
    );
}

#[test]
fn a_keyword_that_serves_as_a_name_is_renamed() {
    let soft = spelled("", r#"NAME | "to""#, "n.text");
    assert_eq!(rename(&soft, &["def |to; use to;"], "b"), "def b; use b;");
    assert_eq!(rename(&soft, &["def b; use |b;"], "to"), "def to; use to;");
    assert_eq!(rename(&soft, &["def |b; use b;"], "use"), "`use` cannot stand where `b` does");
}

#[test]
fn a_rename_that_would_change_a_meaning_is_refused() {
    let escaped = spelled(r"token Q = /%[a-z]+/;", "NAME | Q", r#"n.text.replace("%x", "c")"#);
    assert_eq!(rename(&escaped, &["def |car;\nuse %xar;"], "bus"), clash("bus", "a:2:5"));

    let (calc, lua) = (fixture("calc/imports.ag"), fixture("lua/lua.ag"));
    assert_eq!(
        rename(&calc, &["def f() = 1;\ndef |long() = 2;"], "f"),
        "`f` would cause this error at a:2:5: `f` is defined twice"
    );
    assert_eq!(
        rename(&calc, &["def |f() = 1;", "import \"a\"; def h(g) = f() + g;"], "g"),
        clash("g", "b:1:24")
    );
    assert_eq!(rename(&lua, &["local |a; print(a, b)"], "b"), clash("b", "a:1:19"));
    assert_eq!(rename(&lua, &["local |a; print(a)"], "a, b"), "`a, b` cannot stand where `a` does");
    assert_eq!(
        rename(&calc, &["def |f() = x;\ndef g() = f();"], "long"),
        "def long() = x;\ndef g() = long();"
    );
}

#[test]
fn a_syntax_error_stops_a_rename_only_if_it_may_hide_a_use() {
    let (calc, lua) = (fixture("calc/imports.ag"), fixture("lua/lua.ag"));
    let hidden = rename(&calc, &["def |f() = 1;", "import \"a\"; def g() = 1 \"f\";"], "h");
    assert!(
        hidden.starts_with("`f` at b:1:26 may be another use: mend the syntax error at b:1:25"),
        "{hidden}"
    );
    let cut_off = rename(&calc, &["def |f() = 1;", "def = ;", "def g() = f();"], "h");
    assert!(
        cut_off.starts_with("`f` at c:1:11 may be another use: mend the syntax error at b:1:"),
        "{cut_off}"
    );
    assert_eq!(rename(&calc, &["def |f() = 1; def g() = f() + ;"], "h"), "def h() = 1; def g() = h() + ;");
    assert!(rename(&lua, &["local |a = 1 --[[\nprint(a)"], "b").contains("at a:2:7 may be another use"));
}

#[test]
fn a_method_is_renamed_with_those_that_it_is_linked_with() {
    let classes = fixture("classes/classes.ag");
    let files = [
        "class A { fn m(): A; fn n(): A; }",
        "class B : A { override fn |m(): A = self.m().m(); }",
        "class C : A { override fn m(): A; fn own(): A; } class D { fn m(): D = self.m(); }",
    ];
    assert_eq!(
        rename(&classes, &files, "k"),
        "class A { fn k(): A; fn n(): A; } / class B : A { override fn k(): A = self.k().k(); } / \
         class C : A { override fn k(): A; fn own(): A; } class D { fn m(): D = self.m(); }"
    );
    let overrides_anew = rename(&classes, &["class A { fn m(): A; }", "class B : A { fn |n(): A; }"], "m");
    assert_eq!(overrides_anew, clash("m", "b:1:18"));
}

#[test]
fn a_grammar_can_say_why_a_name_is_fixed() {
    let (python, lua) = (fixture("python/python.ag"), fixture("lua/lua.ag"));
    for (grammar, text, reason) in [
        (&python, "def f(|a): return a\nf(a=1)\n", "a keyword argument"),
        (&python, "class A:\n    def |m(self): pass\nA().m()\n", "an attribute"),
        (&python, "import os\n|os.sep\n", "what is imported"),
        (&lua, "print(1) |print = nil", "Lua defines"),
    ] {
        let refusal = rename(grammar, &[text], "z");
        assert!(refusal.contains("cannot be renamed: ") && refusal.contains(reason), "{refusal}");
    }
    assert_eq!(
        rename(&python, &["import os as |a\ndef f(b): return a.a\n"], "z"),
        "import os as z\ndef f(b): return z.a\n"
    );
}

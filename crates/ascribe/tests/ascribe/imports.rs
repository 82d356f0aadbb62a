//! Grammars of several files.

use crate::support::{Session, source};
use ascribe::Grammar;

#[test]
fn two_imports_may_declare_one_name() {
    let grammar = Grammar::loader()
        .source("base.ag", &source("File -> words:Word*; Word -> name:NAME;"))
        .source(
            "letters.ag",
            r#"grammar letters; import "base.ag";
            syn size: Int on File, Word; collect seen: Int; extern fn host(n: Int): Int;
            fn measure(word: Word): Int = word.name.text.len();
            extend File { size = host(words.sum(|it| it.size)); }
            extend Word { size = measure(self); seen += 1; }"#,
        )
        .source(
            "shouts.ag",
            r#"grammar shouts; import "base.ag";
            syn size: Str on File; collect seen: List<Str>; extern fn host(n: Int): Int;
            fn measure<T>(all: List<T>): Str = all.join("!");
            extend File { size = measure(seen) + "{host(0)}"; }
            extend Word { seen += name.text; }"#,
        )
        .function("host", |(n,): (i64,)| Ok(n))
        .function("shouts::host", |(n,): (i64,)| Ok(n + 1))
        .load_source(
            "both.ag",
            r#"grammar both; import "letters.ag"; import "shouts.ag";
            syn all: Str on File;
            extend Word { override size = super + letters::measure(self); letters::seen += 10; }
            extend File { all = "{letters::size} {self.shouts::size} {letters::seen} {shouts::measure([1, 2])}"; }"#,
        )
        .unwrap();
    let session = Session::new(&grammar, "ab cde");
    assert_eq!(session.json("all").unwrap(), r#""10 ab!cde1 22 1!2""#);
    assert_eq!(session.json("letters::size").unwrap(), "10");
    assert!(session.json("size").unwrap_err().to_string().contains("write letters::size or shouts::size"));
}

#[cfg(unix)]
#[test]
fn an_import_leaves_a_linked_folder_as_the_system_does() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("linked-import");
    _ = std::fs::remove_dir_all(&folder);
    let path = |name: &str| folder.join(name);
    let write = |name: &str, text: &str| std::fs::write(path(name), text).unwrap();
    std::fs::create_dir_all(path("real/more")).unwrap();
    std::os::unix::fs::symlink(path("real/more"), path("link")).unwrap();
    write("real/base.ag", &source("syn v: Int on File; File -> NAME { v = 1; }"));
    write(
        "real/more/more.ag",
        r#"grammar more; import "../base.ag"; extend File { override v = super + 1; }"#,
    );
    write(
        "main.ag",
        r#"grammar main; import "link/more.ag"; import "real/base.ag"; import "real/more/more.ag";"#,
    );
    let unsaved = source("syn v: Int on File; File -> NAME { v = 5; }");
    let loader = Grammar::loader().source(path("real/more/../base.ag").to_str().unwrap(), &unsaved);
    assert_eq!(Session::new(&loader.load(path("link/more.ag")).unwrap(), "a").json("v").unwrap(), "6");
    for has_namesake in [false, true] {
        if has_namesake {
            write("base.ag", "not this one");
        }
        for main in ["link/more.ag", "main.ag"] {
            let grammar = Grammar::loader().early_checks(has_namesake).load(path(main)).unwrap();
            assert_eq!(Session::new(&grammar, "a").json("v").unwrap(), "2", "{main}");
        }
    }
}

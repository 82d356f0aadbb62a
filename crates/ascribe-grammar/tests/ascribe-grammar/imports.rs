//! Grammars of several files.

use crate::support::{load_files, report, sound};

const BASE: &str = r#"grammar base; extensions "a"; syn size: Int on Def = 1; Def -> "def";
    syn text: Str on Def = ""; editor { hover = text; }"#;

#[test]
fn an_import_comes_first_and_once_and_the_importer_wins() {
    let main = r#"grammar main; import "lib/one.ag"; import "./lib/../base.ag"; extensions "b", ".c";
        Def.More -> "more" Extra; extend Def { size = 2; } extend size on Extra;
        syn other: Str on Def = ""; editor { hover = other; }"#;
    let one = r#"grammar one; import "../base.ag"; import "../main.ag"; Extra -> "extra";"#;
    let model = sound(load_files(&[("g/main.ag", main), ("g/lib/one.ag", one), ("g/base.ag", BASE)])).model;
    assert_eq!(
        model.files.iter().map(|it| &it.path).collect::<Vec<_>>(),
        ["g/main.ag", "g/lib/one.ag", "g/base.ag"]
    );
    assert_eq!(
        model.productions.iter().map(|it| &it.name).collect::<Vec<_>>(),
        ["Def.Def", "Extra", "Def.More"]
    );
    assert_eq!((model.name.as_str(), model.extensions.join(" ")), ("main", "b c".to_owned()));
    assert_eq!(model.source(model.productions[0].equation(None, 0).unwrap().extent), "size = 2;");
    assert_eq!(model.nonterminals[1].attributes, [0]);
    assert_eq!(model.editor.hover, model.attribute_named("other"));
}

#[test]
fn a_missing_file_is_the_only_problem() {
    let loaded =
        load_files(&[("main.ag", r#"grammar main; import "gone.ag"; S -> d:Def { size = d.size; }"#)]);
    assert_eq!(report(&loaded), [r#"import ["gone.ag"] cannot read `gone.ag`: no such file"#]);
}

#[test]
fn a_clash_is_reported_in_the_importing_file() {
    let loaded =
        load_files(&[("main.ag", r#"grammar main; import "base.ag"; Def -> "x";"#), ("base.ag", BASE)]);
    let [problem] = &loaded.problems[..] else { panic!("{:?}", report(&loaded)) };
    assert_eq!((problem.code, problem.span.file, problem.related[0].0.file), ("duplicate", 0, 1));
}

#[test]
fn endless_imports_stop() {
    let text = r#"grammar deep; import "down/deep.ag";"#;
    let loaded = ascribe_grammar::load("deep.ag", text, &mut |_| Ok(text.to_owned()));
    assert_eq!(
        report(&loaded),
        [r#"limit ["down/deep.ag"] the grammar has more than the limit of 256 files"#]
    );
}

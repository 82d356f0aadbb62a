//! `replay`.

use serde_json::json;

use crate::support::Project;

fn stream(edits: &[(usize, usize, &str)]) -> String {
    edits
        .iter()
        .map(|(start, end, text)| format!("{}\n", json!({"start": start, "end": end, "text": text})))
        .collect()
}

#[test]
fn steps_count_work_and_the_last_equals_check() {
    let project = Project::new();
    project.write("a", "let a = 1;\nlet b = a;\n");
    let edits = stream(&[(10, 10, " "), (4, 5, "c")]);
    let steps =
        project.pipe(edits, "replay grammar.ag a - --verify --final out --format json").exits(0).json();
    let column = |key: &str| steps.iter().map(|step| step[key].as_u64().unwrap()).collect::<Vec<_>>();
    assert_eq!((column("step"), column("diagnostics")), (vec![0, 1, 2], vec![0, 0, 1]));
    assert!(matches!(column("executed")[..], [(1..), 0, (1..)]), "{steps:?}");
    assert_eq!(column("reparsed_bytes")[0], 22);
    let check = project.write("a", "let c = 1; \nlet b = a;\n").run("check grammar.ag a --format json");
    assert_eq!(project.read("out"), check.out);
}

#[test]
fn offsets_count_the_line_ends_as_saved() {
    let project = Project::new();
    project.write("a", "let a = 1;\r\nlet b = a;\r\n");
    project
        .pipe(stream(&[(20, 21, "7\r\n* a")]), "replay grammar.ag a - --demand values --verify --final out")
        .exits(0);
    assert_eq!(project.read("out"), "{\"file\":\"a\",\"value\":{\"a\":1,\"b\":7}}\n");
}

#[test]
fn a_bad_stream_is_refused_before_any_output() {
    let project = Project::new();
    project.write("a", "# é").write("out", "kept");
    for (edits, complaint) in [
        (
            stream(&[(0, 0, ""), (3, 3, "x")]),
            "-:2: the edit does not fit: 3..3 starts or ends inside a character",
        ),
        (stream(&[(0, 9, "")]), "outside the text of 4 bytes"),
        (r#"{"start": -1}"#.to_owned(), "`start` must be a byte offset"),
    ] {
        assert_eq!(
            project.pipe(edits, "replay grammar.ag a - --final out").exits(2).complains(complaint).out,
            ""
        );
    }
    assert_eq!(project.read("out"), "kept");
}

#[test]
fn no_input_is_overwritten() {
    let project = Project::new();
    project.write("a", "let a = 1;");
    for input in ["./a", "grammar.ag"] {
        project.run(&format!("replay grammar.ag a - --final {input}")).exits(2).complains("is an input");
    }
    assert_eq!(project.read("a"), "let a = 1;");
}

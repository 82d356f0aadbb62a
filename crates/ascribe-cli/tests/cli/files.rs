//! Files as people save them, and streams as shells connect them.

use crate::support::Project;

fn saved_forms(clean: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{clean}");
    let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    vec![
        marked.clone().into(),
        little(&marked),
        little(clean),
        marked.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replacen('\n', "\r\n", 1).replacen(";\n", ";\r", 1).into(),
        clean.trim_end().into(),
    ]
}

#[test]
fn saved_forms_of_documents_and_grammars_give_the_same_output() {
    let project = Project::new();
    let (grammar, clean) = (project.read("grammar.ag"), "# é\nlet a = 1;\n\tlet b = c;\nlet a = 2;\n");
    let expected = project.pipe(clean, "check grammar.ag -").exits(1).out;
    for (document, grammar) in saved_forms(clean).into_iter().zip(saved_forms(&grammar)) {
        assert_eq!(
            project.write("saved.ag", grammar).pipe(document, "check saved.ag -").exits(1).out,
            expected
        );
    }
}

#[test]
fn other_bytes_are_windows_1252_unless_an_encoding_is_named() {
    let project = Project::new();
    let ran = project.pipe(b"\r\n# caf\xe9 \xe9\n", "check grammar.ag - --format json").exits(0);
    assert_eq!(ran.places(), ["-:2:6 encoding"]);
    assert_eq!(ran.json()[0]["severity"], "info");
    assert!(project.pipe(b"let \xe4", "check grammar.ag - --encoding cp1251").exits(1).out.contains("let д"));
    project.run("check grammar.ag - --encoding klingon").exits(2).complains("no encoding is called");
}

#[test]
fn an_empty_file_is_fine_and_a_binary_one_gets_one_message() {
    let project = Project::new();
    assert_eq!(project.run("check grammar.ag -").exits(0).out, "");
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = std::iter::repeat_with(|| random.u8(..)).take(100_000).collect();
    assert_eq!(project.pipe(noise, "check grammar.ag - --format json").exits(1).places(), ["-:1:1 encoding"]);
}

#[cfg(unix)]
#[test]
fn an_unreadable_file_or_a_loop_does_not_stop_a_folder() {
    let project = Project::new();
    project.write("src/z.starter", "let a = b;");
    std::os::unix::fs::symlink(".", project.path("src/loop")).unwrap();
    let check = || project.run("check grammar.ag src --format json");
    assert_eq!(check().exits(1).places(), ["src/z.starter:1:9 undefined"]);
    std::os::unix::fs::symlink("gone", project.path("src/a.starter")).unwrap();
    assert_eq!(check().exits(2).complains("src/a.starter").places(), ["src/z.starter:1:9 undefined"]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let project = Project::new();
    project.write("a.starter", "let a = b;\n".repeat(2000));
    for line in ["check grammar.ag a.starter", "tree grammar.ag a.starter"] {
        let mut child = project.command(line).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        assert!(matches!(output.status.code(), Some(0 | 1)));
    }
}

#[test]
fn colour_is_asked_for_and_never_comes_from_the_text() {
    let project = Project::new();
    project.write("a.starter", "let a = b; # \x1b[2J\nlet \x1b");
    let is_coloured = |option: &str, variables: &[(&str, &str)]| {
        let mut command = project.command(&format!("check grammar.ag a.starter {option}"));
        command.envs(variables.iter().copied()).output().unwrap().stdout.contains(&0x1b)
    };
    assert!(!is_coloured("", &[]));
    assert!(is_coloured("--color always", &[]));
    assert!(is_coloured("", &[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured("", &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn a_huge_line_shows_a_short_excerpt() {
    let spaces = " ".repeat(1 << 20);
    let ran = Project::new().pipe(format!("let a ={spaces}nope;{spaces}"), "check grammar.ag -").exits(1);
    assert!(
        ran.out.len() < 400 && ran.out.contains("nope;") && ran.out.contains("-:1:1048584"),
        "{}",
        ran.out
    );
}

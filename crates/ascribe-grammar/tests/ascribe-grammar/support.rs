//! Loads grammars from text, and shows what came of it.

use ascribe_grammar::Loaded;

/// The first file is the main one.
pub(crate) fn load_files(files: &[(&str, &str)]) -> Loaded {
    ascribe_grammar::load(files[0].0, files[0].1, &mut |path| {
        let found = files.iter().find(|(name, _)| *name == path);
        found.map(|(_, text)| text.to_string()).ok_or("no such file".to_owned())
    })
}

/// Adds the `grammar` line.
pub(crate) fn load(text: &str) -> Loaded {
    load_files(&[("test.ag", &format!("grammar test; {text}"))])
}

#[track_caller]
pub(crate) fn sound(loaded: Loaded) -> Loaded {
    assert_eq!(report(&loaded), [""; 0]);
    loaded
}

/// A line for each problem: `code [marked text] message (note) (note)`.
pub(crate) fn report(loaded: &Loaded) -> Vec<String> {
    let lines = loaded.problems.iter().map(|problem| {
        let notes: Vec<_> = problem.notes.iter().map(|note| format!(" ({note})")).collect();
        format!(
            "{} [{}] {}{}",
            problem.code,
            loaded.model.source(problem.span),
            problem.message,
            notes.concat()
        )
    });
    lines.collect()
}

/// Asserts all the problems of a grammar, which also gets the token `N`.
#[track_caller]
pub(crate) fn problems(text: &str, expected: expect_test::Expect) {
    expected.assert_eq(&report(&load(&format!("token N = /[0-9]+/;\n{text}"))).join("\n"));
}

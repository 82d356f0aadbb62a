//! Every grammar in the repository loads.

use std::path::{Path, PathBuf};

use crate::support::report;

pub(crate) fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The grammars of `fixtures/`, with their texts.
pub(crate) fn grammars() -> Vec<(String, String)> {
    let entries = |folder| std::fs::read_dir(folder).into_iter().flatten().map(|it| it.unwrap().path());
    let mut paths: Vec<_> = entries(repository().join("fixtures")).flat_map(entries).collect();
    paths.retain(|it| it.extension().is_some_and(|it| it == "ag"));
    paths.sort();
    paths.iter().map(|it| (it.to_str().unwrap().to_owned(), std::fs::read_to_string(it).unwrap())).collect()
}

pub(crate) fn load_from_disk(path: &str, text: &str) -> ascribe_grammar::Loaded {
    ascribe_grammar::load(path, text, &mut |path| std::fs::read_to_string(path).map_err(|it| it.to_string()))
}

#[test]
fn fixtures_load_without_problems() {
    let (grammars, mut problems) = (grammars(), String::new());
    assert!(grammars.len() >= 10);
    for (path, text) in grammars {
        let loaded = load_from_disk(&path, &text);
        if !loaded.problems.is_empty() {
            problems += &format!("{path}\n{}\n", report(&loaded).join("\n"));
        }
    }
    assert!(problems.is_empty(), "{problems}");
}

//! Plants one mistake in a copy of a definition, and compares the verdicts. Some copies turn out to be valid.

use std::path::Path;

use anyhow::{Context, Result};
use regex_automata::meta::Regex;

use super::Definitions;
use crate::targets::{Targets, table};

/// A field on one line. The groups are its type, name and number.
const FIELD: &str = r"(?m)^ +(?:repeated )?([\w.]+) (\w+) = (\d+);";
const IMPORT: &str = r#"(?m)^import "([^"]+)";"#;

/// The name of each kind, where it is planted, and what takes the place of that.
const KINDS: &[(&str, &str, &str)] = &[
    ("A type that is not declared", FIELD, "${1}x $2 = $3;"),
    ("A relative name made absolute", FIELD, ".$1 $2 = $3;"),
    ("A name without its first component", r"(?m)^ +\w+\.([\w.]+ \w+ = \d+)", "$1"),
    ("A name that a nested message hides", r"(?m)^ +(\w+)\.[\w.]+ \w+ = \d+;", "$0 message $1 {}"),
    ("An import left out", IMPORT, ""),
    ("An import of no file", IMPORT, "import \"no/$1\";"),
    ("An import twice", IMPORT, "$0 $0"),
    ("Another package", r"(?m)^package ([\w.]+);", "package other.$1;"),
    ("A field's name twice", FIELD, "$0 bool $2 = 18000;"),
    ("A message's name twice", r"(?m)^ *message (\w+) \{", "enum $1 { PLANTED = 0; } $0"),
    ("A field's number twice", FIELD, "$0 bool planted = $3;"),
    ("An enum's number twice", r"(?m)^ +[A-Z_]+ = (\d+);", "$0 PLANTED = $1;"),
    ("A reserved number", FIELD, "$0 reserved $3 to $3;"),
    ("A reserved name", FIELD, "$0 reserved \"$2\";"),
    ("Ranges that overlap", FIELD, "$0 reserved 17000 to 17010, 17010;"),
    ("A number out of bounds", FIELD, "$1 $2 = 1900$3;"),
    ("A keyword for a name", FIELD, "$1 message = $3;"),
    ("A label", FIELD, "required $1 $2 = $3;"),
    ("A first value that is not zero", r"(?m)^( +[A-Z_]+) = 0;", "$1 = 18000;"),
    ("An option that is not declared", r"\(([\w.]+)\) =", "(${1}x) ="),
    ("An option of another type", r"(\([\w.]+\)) = [A-Z_]+", "$1 = 1"),
    ("A token left out", r"(?m)^([^/\n]*?)[;={}()\[\]]", "$1"),
];

pub(super) fn run(
    ascribe: &Path,
    corpus: &Definitions,
    each: usize,
    seed: u64,
    targets: &mut Targets,
) -> Result<()> {
    const LARGEST: usize = 100_000;
    let (folder, mut random) = (tempfile::tempdir()?, fastrand::Rng::with_seed(seed));
    for (kind, (name, pattern, replacement)) in KINDS.iter().enumerate() {
        let pattern = Regex::new(pattern)?;
        let mut plant = || {
            let original = random.choice(&corpus.names)?;
            let text =
                std::fs::read_to_string(corpus.root.join(original)).ok().filter(|it| it.len() < LARGEST)?;
            let found = random.choice(Vec::from_iter(pattern.captures_iter(&text)))?;
            let (range, new) = (found.get_match()?.range(), found.interpolate_string(&text, replacement));
            Some((original.replace('/', "-"), [&text[..range.start], &new, &text[range.end..]].concat()))
        };
        for number in 0..each {
            let (original, text) =
                (0..1000).find_map(|_| plant()).with_context(|| format!("no place for: {name}"))?;
            std::fs::write(folder.path().join(format!("{kind}-{number}-{original}")), text)?;
        }
    }
    let copies = Definitions::under(folder.path())?;
    let (rejected, differing) = copies.compare(ascribe, &[&corpus.root])?;
    let rows = KINDS.iter().enumerate().map(|(kind, (name, ..))| {
        let [rejected, differing] = [&rejected, &differing]
            .map(|names| names.iter().filter(|it| it.starts_with(&format!("{kind}-"))).count());
        [name.to_string(), rejected.to_string(), differing.to_string()]
    });
    table(
        [&format!("Planted, {each} each"), "Rejected by protoc", "Verdicts that differ"],
        &Vec::from_iter(rows),
    );
    targets.agreement(
        "Planted mistakes with protoc's verdict",
        copies.names.len() - differing.len(),
        copies.names.len(),
    );
    if !differing.is_empty() {
        println!("The copies are in {:?}\n", folder.keep());
    }
    Ok(())
}

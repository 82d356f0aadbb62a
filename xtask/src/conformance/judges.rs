//! The languages, and how to ask their compilers about many files.

use std::collections::BTreeSet;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use serde_json::Value;

use super::{Verdict, luac};
use crate::process;

/// The files that one run of CPython gets.
const PYTHON_BATCH: usize = 100;

/// The ends of the paths of files on which the grammar is known to differ, and why.
const KNOWN_DIFFERENCES: [(&str, &str); 4] = [
    ("test/bad_coding.py", "its `coding` line names no encoding, and the grammar sees decoded text"),
    ("test/bad_coding2.py", "its `coding` line contradicts its byte-order mark"),
    ("test/badsyntax_pep3120.py", "it is not UTF-8, and is read as Windows-1252"),
    ("test/test_traceback.py", "CPython normalises a name of full-width letters"),
];

pub(super) fn known_difference(file: &Path) -> Option<&'static str> {
    KNOWN_DIFFERENCES.iter().find(|(path, _)| file.ends_with(path)).map(|(_, reason)| *reason)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Language {
    Lua,
    Python,
    Java,
}

impl Language {
    pub(super) const ALL: [Language; 3] = [Language::Lua, Language::Python, Language::Java];

    pub(super) fn of(file: &Path) -> Option<Language> {
        Language::ALL
            .into_iter()
            .find(|language| file.extension().is_some_and(|it| it == language.extension()))
    }

    pub(super) fn extension(self) -> &'static str {
        match self {
            Language::Lua => "lua",
            Language::Python => "py",
            Language::Java => "java",
        }
    }

    pub(super) fn grammar(self) -> &'static str {
        match self {
            Language::Lua => "lua/lua.ag",
            Language::Python => "python/python.ag",
            Language::Java => "java/java.ag",
        }
    }

    /// The compiler's verdict on each file.
    pub(super) fn judge(self, oracles: &Path, files: &[PathBuf]) -> Result<Vec<Verdict>> {
        let verdicts: Vec<Verdict> = match self {
            Language::Lua => {
                files.par_iter().map(|file| luac::judge(&std::fs::read(file)?)).collect::<Result<_>>()?
            }
            Language::Python => {
                let batches = files.par_chunks(PYTHON_BATCH).map(|batch| python(oracles, batch));
                batches.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect()
            }
            Language::Java => java(oracles, files)?,
        };
        ensure!(
            verdicts.len() == files.len(),
            "the compiler judged {} of {} files",
            verdicts.len(),
            files.len()
        );
        Ok(verdicts)
    }
}

fn python(oracles: &Path, files: &[PathBuf]) -> Result<Vec<Verdict>> {
    let printed =
        process::read(Command::new("python3.11").arg(oracles.join("python/oracle.py")).args(files))?;
    let verdict = |line: &str| {
        let mut judged: Value = serde_json::from_str(line)?;
        Ok(match judged["valid"].as_bool().context("the oracle gave no verdict")? {
            true => Verdict::Valid { globals: serde_json::from_value(judged["globals"].take())? },
            false => Verdict::Invalid { first_error: format!("line {}", judged["error_line"]) },
        })
    };
    printed.lines().map(verdict).collect()
}

fn java(oracles: &Path, files: &[PathBuf]) -> Result<Vec<Verdict>> {
    let mut names = tempfile::tempfile()?;
    files.iter().try_for_each(|file| writeln!(names, "{}", file.display()))?;
    names.rewind()?;
    let printed = process::read(Command::new("java").arg(oracles.join("java/Oracle.java")).stdin(names))?;
    let verdict = |line: &str| match line.split(' ').next().unwrap_or_default() {
        "0" => Verdict::Valid { globals: BTreeSet::new() },
        line => Verdict::Invalid { first_error: format!("line {line}") },
    };
    Ok(printed.lines().map(verdict).collect())
}

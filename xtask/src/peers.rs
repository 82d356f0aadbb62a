//! Measures Ascribe beside other tools in one run, and judges the speed targets.

mod calc;
mod first;
mod flat;
mod growth;
mod lua;
mod python;
mod streams;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::Result;

use crate::process;
use crate::targets::Targets;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The folder of the corpus. What it lacks is fetched
    corpus: PathBuf,
    /// The script that fetches the Lua corpus [default: ../shared/lua/get-corpus]
    #[arg(long, value_name = "SCRIPT")]
    get_corpus: Option<PathBuf>,
    /// The parts to run
    #[arg(
        long,
        value_name = "PART",
        value_delimiter = ',',
        default_value = "first,lua,tree-sitter,luacheck,calc,growth,flat,python"
    )]
    only: Vec<Part>,
    /// The edits in each stream
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u32).range(1..))]
    edits: u32,
    /// How often each cold run is made; the median counts
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Measure this binary in place of a new release build
    #[arg(long, value_name = "FILE")]
    ascribe: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// The time and memory of a first run
    First,
    /// The benchmark file, against `luac5.4 -p`
    Lua,
    /// The same streams on tree-sitter
    TreeSitter,
    /// The same file on luacheck
    Luacheck,
    /// Langium and a hand-written checker
    Calc,
    /// Ten times the input
    Growth,
    /// Plainly written grammars, in twenty times the text and over 7,000 keystrokes
    Flat,
    /// Python, beside ruff and ty
    Python,
}

/// What every part needs.
struct Bench {
    ascribe: PathBuf,
    /// Holds the peers, and the texts and streams of the last run.
    folder: PathBuf,
    edits: u32,
    runs: u32,
}

impl Bench {
    /// Builds one of the programs of `benches/peers`.
    fn rust_peer(&self, name: &str) -> Result<Command> {
        let build = ["build", "--release", "--manifest-path", "benches/peers/Cargo.toml", "--bin", name];
        process::run(process::cargo().args(build).arg("--target-dir").arg(&self.folder))?;
        Ok(Command::new(self.folder.join("release").join(name)))
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.folder.join(name);
        std::fs::write(&path, text)?;
        Ok(path)
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let bench = Bench {
        ascribe: process::ascribe(arguments.ascribe.as_deref())?,
        folder: crate::root().join("target/peers"),
        edits: arguments.edits,
        runs: arguments.runs,
    };
    std::fs::create_dir_all(&bench.folder)?;
    process::need("time", "time")?;
    let load = std::fs::read_to_string("/proc/loadavg").unwrap_or_default();
    println!(
        "{} cores, load {} at the start. Cold figures are medians of {} runs. Memory is the process's peak.\n\
         An edit's time is the reparse and all diagnostics with their ranges.\n",
        std::thread::available_parallelism()?,
        load.split(' ').next().unwrap_or_default(),
        bench.runs,
    );

    let wants = |part| arguments.only.contains(&part);
    let mut targets = Targets::default();
    if wants(Part::First) {
        first::run(&bench, &corpus_file(arguments, "fontloader-reference.lua")?, &mut targets)?;
    }
    if wants(Part::Lua) || wants(Part::TreeSitter) || wants(Part::Luacheck) {
        let lua = lua::Lua::new(&bench, &corpus_file(arguments, "fontloader-reference.lua")?, &mut targets)?;
        if wants(Part::TreeSitter) {
            lua.tree_sitter(&mut targets)?;
        }
        if wants(Part::Luacheck) {
            lua.luacheck()?;
        }
    }
    if wants(Part::Calc) {
        calc::run(&bench, &mut targets)?;
    }
    if wants(Part::Growth) {
        growth::run(&bench, &mut targets)?;
        let files =
            ["luaotfload-characters.lua", "lua-uca-ducet.lua"].map(|name| corpus_file(arguments, name));
        growth::real_files(&bench, &files.into_iter().collect::<Result<Vec<_>>>()?)?;
    }
    if wants(Part::Flat) {
        flat::cancellation(&mut targets)?;
        flat::growth(&bench, &mut targets)?;
        flat::lua(&bench, &corpus_file(arguments, "fontloader-reference.lua")?, &mut targets)?;
    }
    if wants(Part::Python) {
        let [django, tests] =
            ["python3-django", "libpython3.11-testsuite"].map(|name| python_package(arguments, name));
        python::run(&bench, &django?, &find(&tests?, "test_typing.py")?, &mut targets)?;
    }
    Ok(targets.finish())
}

fn corpus_file(arguments: &Arguments, name: &str) -> Result<PathBuf> {
    const PACKAGE: &str = "texlive-luatex";
    let folder = arguments.corpus.join(PACKAGE);
    if !folder.is_dir() {
        let script = arguments.get_corpus.clone().unwrap_or(crate::root().join("../shared/lua/get-corpus"));
        anyhow::ensure!(script.is_file(), "{folder:?} is missing, and so is {script:?}, which fetches it");
        process::apt_get(&["update"])?;
        process::run(Command::new("bash").arg(script).arg(&arguments.corpus).arg(PACKAGE))?;
    }
    find(&folder, name)
}

fn python_package(arguments: &Arguments, package: &str) -> Result<PathBuf> {
    let folder = arguments.corpus.join(package);
    if !folder.is_dir() {
        process::apt_get(&["update"])?;
        let script = crate::root().join("../shared/get-corpus");
        process::run(Command::new("bash").arg(script).arg("py").arg(&arguments.corpus).arg(package))?;
    }
    Ok(folder)
}

fn find(folder: &Path, name: &str) -> Result<PathBuf> {
    let mut files = ignore::WalkBuilder::new(folder).standard_filters(false).build().flatten();
    let file = files.find(|entry| entry.file_name() == name).map(ignore::DirEntry::into_path);
    file.ok_or_else(|| anyhow::anyhow!("{folder:?} has no `{name}`"))
}

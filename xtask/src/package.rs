//! Packages the crates, and uses them outside the checkout as a stranger would: from the packages,
//! and from a git URL.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::process;

const PATIENCE: Duration = Duration::from_secs(60);

/// It has no features of `ascribe`, and aborts at a panic.
const DEPENDENT: &str = include_str!("package/dependent.rs");

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Package uncommitted changes too. The git URL always gives the last commit
    #[arg(long)]
    allow_dirty: bool,
}

/// A way to get Ascribe.
struct Source {
    name: &'static str,
    /// What follows `cargo install`.
    install: Vec<String>,
    /// The requirement in a manifest.
    dependency: String,
    /// Cargo's configuration.
    config: String,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let scratch = scratch.path();
    process::run(
        cargo(scratch)
            .args(["package", "--workspace"])
            .args(arguments.allow_dirty.then_some("--allow-dirty")),
    )?;
    let packages = unpack(scratch)?;
    println!("{} packages build, each with a description and the licences", packages.len());

    let quoted = |path: &Path| json!(path.to_string_lossy());
    let patches = packages.iter().map(|(name, path)| format!("{name} = {{ path = {} }}\n", quoted(path)));
    let (_, command) = packages.iter().find(|(name, _)| name == "ascribe-cli").context("no `ascribe-cli`")?;
    let url = format!("file://{}", crate::root().canonicalize()?.display());
    let sources = [
        Source {
            name: "packages",
            install: vec!["--path".into(), command.display().to_string()],
            dependency: format!("version = {}", json!(env!("CARGO_PKG_VERSION"))),
            // The unpacked packages stand in for the registry.
            config: format!("[patch.crates-io]\n{}", patches.collect::<String>()),
        },
        Source {
            name: "git",
            dependency: format!("git = {}", json!(url)),
            install: vec!["--git".into(), url, "ascribe-cli".into()],
            config: String::new(),
        },
    ];
    for source in &sources {
        try_source(scratch, source).with_context(|| format!("with Ascribe from {}", source.name))?;
        println!(
            "from {}: `new`, `check`, `test`, `explore` and `bundle` run, and so does a dependent crate",
            source.name
        );
    }
    Ok(ExitCode::SUCCESS)
}

/// All builds share one folder and one cheap profile, so that each dependency is compiled once.
fn cargo(scratch: &Path) -> Command {
    let mut command = process::cargo();
    command.env("CARGO_TARGET_DIR", scratch.join("target")).env("CARGO_INCREMENTAL", "0");
    command.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
    command
}

/// Unpacks and inspects the packages that are meant for publishing, and gives their names and folders.
fn unpack(scratch: &Path) -> Result<Vec<(String, PathBuf)>> {
    let metadata = process::read(process::cargo().args(["metadata", "--no-deps", "--format-version=1"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let mut packages = Vec::new();
    for package in metadata["packages"].as_array().into_iter().flatten().filter(|it| it["publish"].is_null())
    {
        let [name, version, description] =
            ["name", "version", "description"].map(|key| package[key].as_str().unwrap_or_default());
        ensure!(!description.is_empty(), "`{name}` has no description");
        let archive = scratch.join(format!("target/package/{name}-{version}.crate"));
        process::run(Command::new("tar").arg("-xzf").arg(archive).current_dir(scratch))?;
        let folder = scratch.join(format!("{name}-{version}"));
        for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
            let is_there =
                fs::read(folder.join(licence)).ok() == Some(fs::read(crate::root().join(licence))?);
            ensure!(is_there, "`{name}` lacks {licence}; run `ln -s ../../{licence}` in its folder");
        }
        packages.push((name.to_owned(), folder));
    }
    Ok(packages)
}

fn try_source(scratch: &Path, source: &Source) -> Result<()> {
    let home = scratch.join(source.name);
    let dependent = home.join("dependent");
    fs::create_dir_all(dependent.join("src"))?;
    fs::write(home.join("cargo.toml"), &source.config)?;
    let cargo = |folder: &Path, task: &str| {
        let mut command = cargo(scratch);
        command.current_dir(folder).arg(task).arg("--config").arg(home.join("cargo.toml"));
        command
    };
    process::run(cargo(&home, "install").args(["--debug", "--root"]).arg(&home).args(&source.install))?;

    let ascribe = |line: &str| {
        let mut command = Command::new(home.join("bin/ascribe"));
        command.current_dir(&home).args(line.split(' '));
        command
    };
    process::run(&mut ascribe("new language"))?;
    process::run(&mut ascribe("check language/grammar.ag language/samples"))?;
    process::run(&mut ascribe("test language/grammar.ag language/tests"))?;
    fs::write(home.join("wrong.starter"), "let a = b;")?;
    let status = ascribe("check language/grammar.ag wrong.starter").output()?.status;
    ensure!(status.code() == Some(1), "`check` of a wrong file ended with {status}");
    explore(ascribe("explore language/grammar.ag language/samples/room.starter"))?;

    process::run(&mut ascribe("bundle language/grammar.ag -o starter"))?;
    process::run(&mut ascribe("bundle language/grammar.ag --vsix -o starter.vsix"))?;
    let status = Command::new(home.join("starter"))
        .args(["check", "wrong.starter"])
        .current_dir(&home)
        .output()?
        .status;
    ensure!(status.code() == Some(1), "the bundle's `check` of a wrong file ended with {status}");

    let requirement = format!("ascribe = {{ {}, default-features = false }}", source.dependency);
    let manifest =
        format!("[package]\nname = \"dependent\"\nedition = \"2024\"\n[dependencies]\n{requirement}\n");
    fs::write(
        dependent.join("Cargo.toml"),
        manifest + "serde_json = \"1\"\n[profile.dev]\npanic = \"abort\"\n",
    )?;
    fs::write(dependent.join("src/main.rs"), DEPENDENT)?;
    let printed = process::read(cargo(&dependent, "run").arg("--quiet"))?;
    ensure!(printed.contains("42"), "the dependent crate printed {printed:?} as the value of 1 + 41");
    Ok(())
}

/// Starts the explorer, fetches its page and stops it.
fn explore(mut command: Command) -> Result<()> {
    let mut explorer = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let (sender, first_line) = std::sync::mpsc::channel();
    let printed = explorer.stdout.take();
    std::thread::spawn(move || sender.send(printed.and_then(|it| BufReader::new(it).lines().next()?.ok())));
    let url = first_line.recv_timeout(PATIENCE).ok().flatten().context("`explore` printed no address");
    let outcome = url.and_then(|url| fetch_page(&url));
    explorer.kill()?;
    explorer.wait()?;
    outcome
}

fn fetch_page(url: &str) -> Result<()> {
    let address = url.split('/').nth(2).and_then(|host| host.parse::<SocketAddr>().ok());
    let address =
        address.filter(|it| it.ip().is_loopback()).with_context(|| format!("{url:?} is not on loopback"))?;
    for (path, kind) in [("/", "text/html"), ("/explorer.js", "text/javascript"), ("/style.css", "text/css")]
    {
        let mut stream = TcpStream::connect_timeout(&address, PATIENCE)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        write!(stream, "GET {path} HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n\r\n")?;
        let mut answer = String::new();
        stream.read_to_string(&mut answer)?;
        let head = answer.split("\r\n\r\n").next().unwrap_or_default();
        ensure!(
            head.starts_with("HTTP/1.1 200") && head.contains(kind),
            "`explore` answers {path} with {head:?}"
        );
    }
    Ok(())
}

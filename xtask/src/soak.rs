//! Shows that memory levels off under edits that each bring a fresh name, and under documents that
//! come and go.

use std::ops::Range;
use std::process::{Command, ExitCode};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use ascribe::{Document, Grammar, Workspace};
use clap::ValueEnum;
use serde_json::json;

use crate::targets::{Targets, megabytes, table};
use crate::{process, texts};

/// The lines of the edited document, and of each that is opened and closed.
const LINES: usize = 2_000;
/// The names that edits replace. Their number is fixed, so that the text keeps its size.
const NAMES: usize = 40;
/// Memory is read after these percentages of the run.
const READINGS: [usize; 6] = [1, 10, 25, 50, 75, 100];
/// The reading that is the early level.
const EARLY: usize = 1;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The edits to make in each language
    #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = clap::value_parser!(u32).range(100..))]
    edits: u32,
    /// The documents to open and close in each language
    #[arg(long, value_name = "N", default_value_t = 1_000, value_parser = clap::value_parser!(u32).range(100..))]
    documents: u32,
    /// Run one scenario and print its readings. Each needs a process of its own
    #[arg(long, hide = true)]
    scenario: Option<Scenario>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Scenario {
    CalcEdits,
    LuaEdits,
    CalcDocuments,
    LuaDocuments,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    if let Some(scenario) = arguments.scenario {
        return soak(scenario, arguments).map(|()| ExitCode::SUCCESS);
    }
    let mut targets = Targets::default();
    let mut rows = Vec::new();
    for name in Scenario::value_variants().iter().filter_map(ValueEnum::to_possible_value) {
        let name = name.get_name();
        eprintln!("running {name}");
        let mut command = Command::new(std::env::current_exe()?);
        command.args(std::env::args_os().skip(1)).args(["--scenario", name]);
        let (bytes, times): ([f64; 6], Option<[f64; 2]>) =
            serde_json::from_str(&process::read(&mut command)?)?;
        rows.push(std::array::from_fn(
            |cell| if cell == 0 { name.into() } else { megabytes(bytes[cell - 1]) },
        ));
        targets.memory(&format!("{name}: final memory, to that after a tenth"), bytes[5], bytes[EARLY], 1.5);
        if let Some([worst, cold]) = times {
            targets.time(&format!("{name}: worst edit, to a cold run"), worst, cold, 1.5);
        }
    }
    println!(
        "## Soak\n\n{} edits that each bring a fresh name, and {} documents opened and closed, of {LINES} lines.\n\
         All diagnostics are asked for each time, and the last equal a fresh run's. A reading is the peak of\n\
         resident memory so far, less what the process had with the grammar alone.\n",
        arguments.edits, arguments.documents
    );
    table(["Scenario", "1%", "10%", "25%", "50%", "75%", "100%"], &rows);
    Ok(targets.finish())
}

fn soak(scenario: Scenario, arguments: &Arguments) -> Result<()> {
    let is_calc = matches!(scenario, Scenario::CalcEdits | Scenario::CalcDocuments);
    let is_edits = matches!(scenario, Scenario::CalcEdits | Scenario::LuaEdits);
    let grammar = Grammar::load(crate::fixture(if is_calc { "calc/calc.ag" } else { "lua/lua.ag" }))?;
    let mut draft = Draft::new(is_calc);
    let steps = if is_edits { arguments.edits } else { arguments.documents } as usize;
    let base = resident_bytes("VmRSS:")?;

    let mut workspace = Workspace::new(&grammar);
    let start = Instant::now();
    let mut document = workspace.open("0", &draft.text)?;
    workspace.snapshot().diagnostics(document)?;
    let cold = start.elapsed().as_micros();
    let (mut readings, mut worst) = (Vec::new(), 0);
    for step in 1..=steps {
        if is_edits {
            let place = draft.rename();
            let start = Instant::now();
            workspace.edit(document, place.clone(), &draft.text[place])?;
            workspace.snapshot().diagnostics(document)?;
            worst = worst.max(start.elapsed().as_micros());
        } else {
            for _ in 0..NAMES {
                draft.rename();
            }
            workspace.close(document)?;
            document = workspace.open(&step.to_string(), &draft.text)?;
            workspace.snapshot().diagnostics(document)?;
        }
        if READINGS.iter().any(|percent| step == steps * percent / 100) {
            readings.push(resident_bytes("VmHWM:")? - base);
        }
    }
    let mut fresh = Workspace::new(&grammar);
    let twin = fresh.open("fresh", &draft.text)?;
    ensure!(
        findings(&workspace, document)? == findings(&fresh, twin)?,
        "the last result differs from a fresh run's"
    );
    println!("{}", json!([readings, is_edits.then_some([worst, cold])]));
    Ok(())
}

fn findings(workspace: &Workspace, document: Document) -> Result<Vec<(Range<usize>, String)>> {
    let diagnostics = workspace.snapshot().diagnostics(document)?;
    Ok(diagnostics.iter().map(|it| (it.range(), it.message().to_owned())).collect())
}

/// A text with declarations and uses, spread over it, whose names can be replaced by fresh ones.
struct Draft {
    text: String,
    places: Vec<Range<usize>>,
    names: usize,
    random: fastrand::Rng,
}

impl Draft {
    fn new(is_calc: bool) -> Draft {
        let (body, pieces) = match is_calc {
            true => (texts::calc(LINES), ["def ", "(a) = a + ", ";\n"]),
            false => (texts::lua_module(LINES), ["local ", " = ", "\n"]),
        };
        let (text, places) = (String::new(), Vec::new());
        let mut draft = Draft { text, places, names: 0, random: fastrand::Rng::with_seed(1) };
        for (number, line) in body.split_inclusive('\n').enumerate() {
            if number < LINES && number.is_multiple_of(LINES / (NAMES / 2)) {
                for piece in &pieces[..2] {
                    draft.text += piece;
                    let name = draft.fresh_name();
                    draft.places.push(draft.text.len()..draft.text.len() + name.len());
                    draft.text += &name;
                }
                draft.text += pieces[2];
            }
            draft.text += line;
        }
        draft
    }

    fn fresh_name(&mut self) -> String {
        self.names += 1;
        format!("name{:012}", self.names)
    }

    fn rename(&mut self) -> Range<usize> {
        let (place, name) = (self.places[self.random.usize(..NAMES)].clone(), self.fresh_name());
        self.text.replace_range(place.clone(), &name);
        place
    }
}

fn resident_bytes(field: &str) -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status").context("reading memory needs Linux")?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix(field)?.trim().strip_suffix(" kB"));
    Ok(kibibytes.with_context(|| format!("the system does not tell `{field}`"))?.parse::<f64>()? * 1024.0)
}

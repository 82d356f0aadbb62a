//! `ascribe verify`: the proof obligations of a grammar's contracts.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use ascribe::verify::{Obligation, Options, Status};
use ascribe_json::{Json, object};

use super::Outcome;
use crate::input::GrammarArgs;
use crate::output::{self, Format, counted, log, printable};

/// Check the proof obligations of a grammar's contracts, production by production
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ascribe verify contracts.ag
  ascribe verify contracts.ag --steps 1000000 --seed 7
  ascribe verify contracts.ag --format json")]
pub(crate) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// The z3 program
    #[arg(long, value_name = "PROGRAM", default_value = "z3")]
    solver: PathBuf,
    /// Only search for counterexamples, and prove nothing
    #[arg(long, conflicts_with = "solver")]
    no_solver: bool,
    /// How long the solver may take over one obligation
    #[arg(long, value_name = "SECONDS", default_value_t = Options::default().time_limit.as_secs(),
          value_parser = clap::value_parser!(u64).range(1..=86_400))]
    time_limit: u64,
    /// How many clauses to evaluate for one implication, exhaustively and again at random
    #[arg(long, value_name = "N", default_value_t = Options::default().steps)]
    steps: usize,
    /// The same seed gives the same search
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How to print the obligations
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let grammar = GrammarArgs::plain(&args.grammar).load()?;
    let mut options = Options::default();
    options.solver = (!args.no_solver).then(|| args.solver.clone());
    (options.time_limit, options.steps, options.seed) =
        (Duration::from_secs(args.time_limit), args.steps, args.seed);
    let report = grammar.verify(&options)?;
    let obligations = &report.obligations;
    let mut out = output::stdout();
    match args.format {
        Format::Text => write_text(&mut out, obligations)?,
        Format::Json => obligations.iter().try_for_each(|it| writeln!(out, "{}", json_of(it)))?,
    }
    out.flush()?;
    if obligations.is_empty() {
        log("the grammar is one-pass, but no contract gives it an obligation");
        return Ok(Outcome::Clean);
    }
    if !report.has_solver && !args.no_solver {
        log(printable(&format!(
            "note: the solver `{}` cannot be run, so obligations are tested and none is proved; install z3",
            args.solver.display()
        )));
    }
    let count = |status| obligations.iter().filter(|it| it.status == status).count();
    let statuses = [Status::Proved, Status::Tested, Status::Refuted, Status::Unknown];
    let counts = statuses.map(|status| format!("{} {}", count(status), status.name()));
    log(format!("{}: {}", counted(obligations.len(), "obligation"), counts.join(", ")));
    Ok(Outcome::errors_if(count(Status::Refuted) > 0))
}

fn json_of(obligation: &Obligation) -> Json {
    let rows = obligation.counterexample.iter().map(|(name, value)| (name.clone(), Json::of(&value)));
    object! {
        "production": obligation.production,
        "obligation": obligation.name,
        "status": obligation.status.name(),
        "premises": obligation.premises,
        "conclusion": obligation.conclusion,
        "cases": obligation.cases,
        "counterexample": (obligation.status == Status::Refuted).then(|| Json::object(rows)),
        "note": obligation.note,
    }
}

fn write_text(out: &mut impl Write, obligations: &[Obligation]) -> io::Result<()> {
    let mut line = |text: String| writeln!(out, "{}", printable(&text));
    for (index, production) in obligations.chunk_by(|a, b| a.production == b.production).enumerate() {
        line(format!("{}{}", if index == 0 { "" } else { "\n" }, production[0].production))?;
        for implication in production.chunk_by(|a, b| (&a.premises, a.cases) == (&b.premises, b.cases)) {
            let premises = &implication[0].premises;
            line(format!(
                "  given {}",
                if premises.is_empty() { "nothing".into() } else { premises.join("\n    and ") }
            ))?;
            line(format!("  then ({} met this)", counted(implication[0].cases, "case")))?;
            for it in implication {
                let spelled = if it.name.ends_with(&format!(" {}", it.conclusion)) {
                    String::new()
                } else {
                    format!(": {}", it.conclusion)
                };
                line(format!("    {:8} {}{spelled}", it.status.name(), it.name))?;
                let rows = it.counterexample.iter().map(|(name, value)| format!("{name} = {value}"));
                rows.chain(it.note.clone()).try_for_each(|row| line(format!("{:15}{row}", "")))?;
            }
        }
    }
    Ok(())
}

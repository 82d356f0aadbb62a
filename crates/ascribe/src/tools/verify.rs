//! Checks a grammar's contracts production by production: see [`Grammar::verify`].

use crate::{Grammar, GrammarError, Problem};
use std::path::PathBuf;
use std::time::Duration;

/// How hard [`Grammar::verify`] tries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The z3 program. Without it, or if it cannot be run, nothing is proved.
    pub solver: Option<PathBuf>,
    /// How long the solver may take over one obligation.
    pub time_limit: Duration,
    /// How many clauses the search evaluates for one implication, exhaustively and again at random.
    pub steps: usize,
    /// The same seed gives the same search.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Options {
        let ascribe_verify::Options { solver, time_limit, steps, seed } = Default::default();
        Options { solver, time_limit, steps, seed }
    }
}

/// What became of an obligation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The solver showed that it holds.
    Proved,
    /// It held in every case that met its premises.
    Tested,
    /// There is a counterexample.
    Refuted,
    /// It could not be tried, for instance because no case met its premises.
    Unknown,
}

impl Status {
    /// `proved`, `tested`, `refuted` or `unknown`.
    pub fn name(self) -> &'static str {
        match self {
            Status::Proved => "proved",
            Status::Tested => "tested",
            Status::Refuted => "refuted",
            Status::Unknown => "unknown",
        }
    }
}

/// One conjunct of what a production has to establish.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Obligation {
    /// Such as `Expr.Sum`.
    pub production: String,
    /// Such as `left requires acyclic` or `ensures length > 0`.
    pub name: String,
    /// The clauses that it may assume, one entry for each node and kind of clause.
    pub premises: Vec<String>,
    /// The clause as the grammar spells it.
    pub conclusion: String,
    /// What became of it.
    pub status: Status,
    /// How many different cases met the premises.
    pub cases: usize,
    /// If it is refuted: `subtree` with a text, then attributes with their values.
    pub counterexample: Vec<(String, String)>,
    /// Why the status is unknown, or the evaluation error that refutes it.
    pub note: Option<String>,
}

/// The result of [`Grammar::verify`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// In the order of the productions.
    pub obligations: Vec<Obligation>,
    /// Whether the solver could be run.
    pub has_solver: bool,
}

impl Grammar {
    /// Derives the proof obligations of the contracts and checks each. The error says why the grammar is
    /// not one-pass.
    pub fn verify(&self, options: &Options) -> Result<Report, GrammarError> {
        let Options { solver, time_limit, steps, seed } = options.clone();
        let options = ascribe_verify::Options { solver, time_limit, steps, seed };
        let report =
            ascribe_verify::verify(&self.0.program, &self.0.syntax, &options).map_err(|problems| {
                GrammarError(problems.into_iter().map(|it| Problem::of(self.model(), it)).collect())
            })?;
        let obligations = report.obligations.into_iter().map(|it| Obligation {
            production: it.production,
            name: it.name,
            premises: it.premises,
            conclusion: it.conclusion,
            status: match it.status {
                ascribe_verify::Status::Proved => Status::Proved,
                ascribe_verify::Status::Tested => Status::Tested,
                ascribe_verify::Status::Refuted => Status::Refuted,
                ascribe_verify::Status::Unknown => Status::Unknown,
            },
            cases: it.cases,
            counterexample: it.counterexample,
            note: it.note,
        });
        Ok(Report { obligations: obligations.collect(), has_solver: report.has_solver })
    }
}

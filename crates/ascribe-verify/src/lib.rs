//! Internal to Ascribe: contracts, as checks at run time and as proof obligations for each production.
//!
//! `docs/contracts.md` describes both.

mod choices;
mod counterexample;
mod host;
mod material;
mod obligations;
mod one_pass;
mod runtime;
mod search;
mod smt;
mod trees;
mod values;

use std::path::PathBuf;
use std::time::Duration;

use ascribe_eval::Program;
use ascribe_grammar::model::Problem;
use ascribe_syntax::Syntax;

pub use crate::runtime::add_contract_checks;

use crate::material::Material;
use crate::obligations::Implication;
use crate::search::Search;
use crate::smt::{Answer, Solver};

#[derive(Clone, Debug)]
pub struct Options {
    /// The z3 program, if one is to be used.
    pub solver: Option<PathBuf>,
    /// How long the solver may take over one obligation.
    pub time_limit: Duration,
    /// How many clauses the search evaluates for one implication, in each of its two phases.
    pub steps: usize,
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Options {
        Options { solver: Some("z3".into()), time_limit: Duration::from_secs(5), steps: 100_000, seed: 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Proved,
    Tested,
    Refuted,
    Unknown,
}

/// One conjunct of one implication of a production, and what became of it.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub production: String,
    /// `left requires acyclic`, `ensures length > 0`, `left.depth has a value`.
    pub name: String,
    /// The contracts that it may assume.
    pub premises: Vec<String>,
    /// The clause as the grammar spells it.
    pub conclusion: String,
    pub status: Status,
    /// How many different cases met the premises.
    pub cases: usize,
    /// The subtree, then values of attributes, each with its name.
    pub counterexample: Vec<(String, String)>,
    /// Why the status is unknown, or how the conclusion failed if it was not simply false.
    pub note: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Report {
    pub obligations: Vec<Obligation>,
    /// Whether the solver could be run.
    pub has_solver: bool,
}

/// Checks every obligation, or says why the method does not apply.
pub fn verify(program: &Program, syntax: &Syntax, options: &Options) -> Result<Report, Vec<Problem>> {
    let model = &program.model;
    let relevant = one_pass::check(model)?;
    let solver = options.solver.as_deref().and_then(|path| Solver::find(path, options.time_limit));
    let implications = obligations::derive(program, &relevant);
    let mut obligations = Vec::new();
    if !implications.is_empty() {
        let mut material = Material::new(program, syntax, options.seed);
        for implication in &implications {
            let mut search = Search::new(&mut material, implication);
            search.run(options.steps);
            for goal in 0..implication.goals.len() {
                obligations.push(settle(program, implication, goal, &mut search, solver.as_ref()));
            }
        }
    }
    Ok(Report { obligations, has_solver: solver.is_some() })
}

/// A counterexample counts only once the interpreter has run it, and only the solver proves.
fn settle(
    program: &Program,
    implication: &Implication,
    goal: usize,
    search: &mut Search<'_, '_>,
    solver: Option<&Solver>,
) -> Obligation {
    let model = &program.model;
    let answer = solver.filter(|_| !search.is_refuted(goal)).map(|it| it.ask(model, implication, goal));
    if let Some(Answer::Fails(values)) = &answer {
        search.try_values(goal, values);
    }
    let mut obligation = implication.obligation(model, goal);
    obligation.cases = search.cases();
    let unknown = |reason: &str| (Status::Unknown, Some(reason.to_owned()));
    (obligation.status, obligation.note) = if let Some(found) = search.counterexample(goal) {
        obligation.counterexample = found.rows;
        (Status::Refuted, found.failure)
    } else if search.left_the_pass() {
        unknown(
            "an equation or a clause reads an attribute that one pass from left to right does not have yet",
        )
    } else {
        match answer {
            Some(Answer::Holds) => (Status::Proved, None),
            Some(Answer::Vacuous) => unknown("the premises contradict each other"),
            _ if obligation.cases == 0 => unknown("no case met the premises"),
            _ => (Status::Tested, None),
        }
    };
    obligation
}

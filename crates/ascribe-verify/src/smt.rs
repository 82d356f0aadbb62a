//! Hands an obligation to z3, over SMT-LIB.

mod reply;
mod sorts;
mod translate;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use ascribe_grammar::model::{AttributeId, Model, Slot};
use ascribe_value::Value;

use self::reply::Sexp;
use crate::obligations::Implication;

pub(crate) enum Answer {
    Holds,
    /// Nothing meets the premises.
    Vacuous,
    /// Values of inputs, by child and attribute. They may rest on a premise that the solver was not told.
    Fails(Vec<(Option<Slot>, AttributeId, Value)>),
    /// The obligation is outside what is translated, or the time ran out.
    Open,
}

pub(crate) struct Solver {
    path: PathBuf,
    time_limit: Duration,
}

impl Solver {
    /// The solver, if the program answers a trivial question.
    pub(crate) fn find(path: &Path, time_limit: Duration) -> Option<Solver> {
        let solver = Solver { path: path.to_owned(), time_limit };
        (solver.run("(assert false)(check-sat)".into())?.trim() == "unsat").then_some(solver)
    }

    pub(crate) fn ask(&self, model: &Model, implication: &Implication, goal: usize) -> Answer {
        let Some(question) = translate::question(model, implication, goal) else { return Answer::Open };
        let names: Vec<&str> = question.inputs.iter().map(|input| input.name.as_str()).collect();
        let (premises, conclusion, names) = (&question.premises, &question.conclusion, names.join(" "));
        let script = format!(
            "{premises}(check-sat)\n(reset)\n{premises}(assert (not {conclusion}))\n(check-sat)\n(get-value (true {names}))\n"
        );
        // The solver carries on after an error, so its answers count only if nothing comes before them.
        match reply::parse(&self.run(script).unwrap_or_default()).as_slice() {
            [Sexp::Atom("unsat"), ..] => Answer::Vacuous,
            [Sexp::Atom(_), Sexp::Atom("unsat"), ..] => Answer::Holds,
            [Sexp::Atom(_), Sexp::Atom("sat"), Sexp::List(pairs)] => {
                let values = question.inputs.iter().zip(pairs.iter().skip(1)).filter_map(|(input, pair)| {
                    let Sexp::List(pair) = pair else { return None };
                    let value = reply::value(model, pair.get(1)?, &model.attributes[input.attribute].ty)?;
                    Some((input.child, input.attribute, value))
                });
                Answer::Fails(values.collect())
            }
            _ => Answer::Open,
        }
    }

    /// What the solver prints, unless it overruns its limit and has to be ended.
    fn run(&self, script: String) -> Option<String> {
        let each_question = (self.time_limit.as_millis() / 2).clamp(1, u32::MAX.into());
        let mut child = Command::new(&self.path)
            .args(["-smt2", "-in", &format!("-t:{each_question}")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .ok()?;
        let (stdin, stdout) = (child.stdin.take(), child.stdout.take());
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || stdin?.write_all(script.as_bytes()).ok());
        std::thread::spawn(move || {
            let mut output = String::new();
            stdout?.read_to_string(&mut output).ok()?;
            sender.send(output).ok()
        });
        let output = receiver.recv_timeout(self.time_limit.saturating_add(Duration::from_secs(2))).ok();
        let _ = child.kill();
        let _ = child.wait();
        output
    }
}

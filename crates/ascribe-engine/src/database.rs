//! The salsa database, which runs each instance as one query and memoises its value.
//!
//! Left to itself, salsa would validate everything that a demand depends on, and a demand that spans the
//! file would cost the file. So it is never shown that one instance reads another: a running query reads
//! through a second handle of the database, on which no query is active. All that salsa sees a query read
//! is its own input. The [graph](crate::graph) has the true edges, and says when a memo is out of date.
//!
//! That is learnt in the middle of a question, when no input can be set. So the instance then takes a
//! *spare* query, whose input has been set since it last ran, and its old one is *retired*. The next change
//! sets the inputs of the retired queries, which makes them spare. Salsa frees nothing, and this is also how
//! its memory is used again.
//!
//! Salsa lets a thread use one database at a time, and has no way to put that aside for whichever comes next. So where
//! rules call the host, ours is attached only while salsa itself runs: the job is performed first, and its query then
//! takes the result (`the_host_may_use_salsa_around_and_within_a_question`).

use crate::context::{Job, Run};
use crate::engine::Question;
use crate::stored::Stored;
use ascribe_value::Outcome;
use salsa::Setter;
use std::cell::{Cell, OnceCell};
use std::sync::Arc;

/// A handle of the database.
#[salsa::db]
pub(crate) struct Database {
    storage: salsa::Storage<Database>,
    /// `None` in the handle that applies changes.
    question: Option<Arc<Question>>,
    /// The handle through which a query that runs on this one reads.
    inner: OnceCell<Box<Database>>,
    /// What the next query to run on this handle is to compute, and then what it read.
    job: Cell<Option<Job>>,
    run: Cell<Option<Run>>,
    /// In place of a job, its result.
    outcome: Cell<Option<Outcome>>,
    calls_host: bool,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
trait Handle: salsa::Database {
    fn database(&self) -> &Database;
}

#[salsa::db]
impl Handle for Database {
    fn database(&self) -> &Database {
        self
    }
}

/// The input that names the query of an instance.
#[salsa::input]
pub(crate) struct Query {
    tick: (),
}

#[salsa::tracked(returns(ref), no_eq)]
fn evaluate(handle: &dyn Handle, query: Query) -> Stored {
    query.tick(handle);
    let database = handle.database();
    if let Some(outcome) = database.outcome.take() {
        return Stored::new(outcome);
    }
    let job = database.job.take().expect("only a spare query runs");
    let inner = database.inner.get_or_init(|| Box::new(database.handle(database.question.clone())));
    let (outcome, run) = salsa::attach_allow_change(&**inner, || job.perform(inner));
    database.run.set(Some(run));
    Stored::new(outcome)
}

impl Database {
    pub(crate) fn new() -> Database {
        Database::over(salsa::Storage::new(None), None)
    }

    fn over(storage: salsa::Storage<Database>, question: Option<Arc<Question>>) -> Database {
        let calls_host = question.as_ref().is_some_and(|it| it.world.rules.calls_host());
        let (inner, job, run, outcome) = Default::default();
        Database { storage, question, inner, job, run, outcome, calls_host }
    }

    pub(crate) fn handle(&self, question: Option<Arc<Question>>) -> Database {
        Database::over(self.storage.clone(), question)
    }

    #[inline]
    pub(crate) fn question(&self) -> &Question {
        self.question.as_ref().expect("queries run only within a question")
    }

    /// Runs a whole question, on this handle.
    pub(crate) fn ask<T>(&self, question: impl FnOnce() -> T) -> T {
        if self.calls_host { question() } else { salsa::attach_allow_change(self, question) }
    }

    /// The value of a query that has run and is not spare.
    #[inline]
    pub(crate) fn memo(&self, query: Query) -> &Stored {
        if self.calls_host {
            salsa::attach_allow_change(self, || evaluate(self, query))
        } else {
            evaluate(self, query)
        }
    }

    /// Runs a job as the spare query, or else as a new one.
    pub(crate) fn execute(&self, spare: Option<Query>, job: Job) -> (Query, &Stored, Run) {
        let query = spare.unwrap_or_else(|| Query::new(self, ()));
        if self.calls_host {
            let (outcome, run) = job.perform(self);
            self.outcome.set(Some(outcome));
            return (query, self.memo(query), run);
        }
        self.job.set(Some(job));
        let outcome = evaluate(self, query);
        (query, outcome, self.run.take().expect("a spare query runs"))
    }

    /// Makes a retired query spare.
    pub(crate) fn reset(&mut self, query: Query) {
        query.set_tick(self).to(());
    }
}

impl Drop for Database {
    /// The handles within one another are dropped without recursion.
    fn drop(&mut self) {
        let mut inner = self.inner.take();
        while let Some(mut handle) = inner {
            inner = handle.inner.take();
        }
    }
}

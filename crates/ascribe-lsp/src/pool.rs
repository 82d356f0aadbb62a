//! The threads that work on snapshots.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crossbeam_channel::Sender;
use lsp_server::ErrorCode;

use crate::failure::Failure;
use crate::server::Event;

const REQUEST_THREADS: usize = 3;

/// Enough that evaluation seldom has to map more. Pages that are never reached cost nothing.
const STACK_BYTES: usize = 64 << 20;

type Job = Box<dyn FnOnce() -> Event + Send>;

/// Diagnostics have a thread of their own, so that no slow request keeps them waiting.
pub(crate) struct Pool {
    requests: Sender<Job>,
    diagnostics: Sender<Job>,
}

impl Pool {
    pub(crate) fn start(events: &Sender<Event>) -> io::Result<Pool> {
        let start = |name: &str, threads: usize| -> io::Result<Sender<Job>> {
            let (sender, jobs) = crossbeam_channel::unbounded::<Job>();
            for _ in 0..threads {
                let (jobs, events) = (jobs.clone(), events.clone());
                let builder = std::thread::Builder::new().name(name.into()).stack_size(STACK_BYTES);
                builder.spawn(move || _ = jobs.into_iter().all(|job| events.send(job()).is_ok()))?;
            }
            Ok(sender)
        };
        Ok(Pool { requests: start("request", REQUEST_THREADS)?, diagnostics: start("diagnostics", 1)? })
    }

    pub(crate) fn answer(&self, job: impl FnOnce() -> Event + Send + 'static) {
        _ = self.requests.send(Box::new(job));
    }

    pub(crate) fn check(&self, job: impl FnOnce() -> Event + Send + 'static) {
        _ = self.diagnostics.send(Box::new(job));
    }
}

/// Turns a panic into a failure, so that its request is still answered.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    let failure =
        || Failure::new(ErrorCode::InternalError, "the server failed; its standard error says where");
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(failure()))
}

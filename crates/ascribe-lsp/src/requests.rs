//! The requests that wait for an answer.
//!
//! Any change to the workspace interrupts the workers. A request whose own document was edited then gets
//! `ContentModified`, as its positions mean nothing any more. Every other one starts again.
//!
//! A question that is stopped needs the workspace to itself for a moment, and holds up all later ones until
//! it has had it. So the workers are stopped together, and no request starts until they are all back.
//!
//! A request whose answer depends on all files waits until they have been [taken in](crate::intake).

use std::collections::{BTreeMap, BTreeSet};

use ascribe::Snapshot;
use lsp_server::{ErrorCode, Request, RequestId};

use crate::failure::Failure;
use crate::features::{self, Handler};
use crate::pool::guarded;
use crate::server::{Event, Server};
use crate::uri::key_of;

const PULL: &str = "textDocument/diagnostic";
const REFERENCES: &str = "textDocument/references";
const IMPLEMENTATION: &str = "textDocument/implementation";
const CODE_ACTION: &str = "textDocument/codeAction";
const RENAME: &str = "textDocument/rename";

/// A client may use an id again, so a request goes by a ticket of its own.
#[derive(Default)]
pub(crate) struct Requests {
    pending: BTreeMap<u64, Pending>,
    /// Those that a worker has, cancelled ones included.
    running: BTreeMap<u64, Option<Snapshot>>,
    /// Those of them that have been told to stop.
    stopping: BTreeSet<u64>,
    tickets: u64,
}

struct Pending {
    request: Request,
    handler: Handler,
    key: Option<String>,
    is_outdated: bool,
}

pub(crate) struct Answer {
    ticket: u64,
    result: Result<String, Failure>,
    /// [`crate::intake::Intake::rounds`] when it was started.
    rounds: u64,
}

impl Requests {
    pub(crate) fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    pub(crate) fn is_running(&self) -> bool {
        !self.running.is_empty()
    }

    pub(crate) fn interrupt(&mut self) {
        self.running.values().flatten().for_each(Snapshot::cancel);
        self.stopping.extend(self.running.keys());
    }

    /// Notes an edit. A pull of diagnostics asks about the newest text, so it stays good.
    pub(crate) fn outdate(&mut self, key: &str) {
        for pending in self.pending.values_mut() {
            pending.is_outdated |= pending.key.as_deref() == Some(key) && pending.request.method != PULL;
        }
    }
}

impl Server {
    pub(crate) fn accept(&mut self, request: Request) {
        let Some(handler) = features::handler(&request.method, &self.options.requests) else {
            let failure = Failure::new(ErrorCode::MethodNotFound, format!("no method `{}`", request.method));
            return self.output.respond(Some(&request.id), Err(failure));
        };
        let uri = request.params.pointer("/textDocument/uri").and_then(|uri| uri.as_str()?.parse().ok());
        let key = uri.map(|uri| key_of(&uri));
        if request.method == RENAME && self.files.spans_documents() {
            self.files.look_at_disk();
        }
        self.requests.tickets += 1;
        self.requests
            .pending
            .insert(self.requests.tickets, Pending { request, handler, key, is_outdated: false });
        self.start_requests();
    }

    /// Hands the waiting requests to the workers, unless some are still stopping.
    pub(crate) fn start_requests(&mut self) {
        let Requests { pending, running, stopping, .. } = &mut self.requests;
        let is_lost = |ticket: &u64, it: &mut Pending| it.is_outdated && !running.contains_key(ticket);
        for (_, lost) in pending.extract_if(.., is_lost) {
            self.output.respond(Some(&lost.request.id), Err(ascribe::Error::Cancelled.into()));
        }
        if stopping.is_empty() && !self.publisher.is_stopping() {
            for ticket in Vec::from_iter(pending.keys().copied().filter(|it| !running.contains_key(it))) {
                self.start(ticket);
            }
        }
    }

    fn start(&mut self, ticket: u64) {
        let Pending { request, handler, key, .. } = &self.requests.pending[&ticket];
        let (handler, params, key) = (handler.clone(), request.params.clone(), key.clone());
        let (spans, is_rename) = (self.files.spans_documents(), request.method == RENAME);
        let gives_edits = is_rename || request.method == CODE_ACTION;
        let is_search =
            key.is_none() || (spans && matches!(&*request.method, RENAME | REFERENCES | IMPLEMENTATION));
        if (is_search || self.files.lists_documents) && !self.files.intake.is_done() {
            return;
        }
        if let Some(cause) = self.files.intake.shortfall().filter(|_| is_search) {
            if is_rename {
                let message = format!("some uses may be missed, because {cause}");
                self.output.respond(Some(&request.id), Err(Failure::new(ErrorCode::RequestFailed, message)));
                self.requests.pending.remove(&ticket);
                return;
            }
            self.files.warnings.push(format!("The list may be incomplete, because {cause}."));
        }
        // A pull hides from the next sweep that the document's diagnostics have changed.
        if request.method == PULL && spans {
            self.files.dirty.extend(key.clone());
        }
        if let Some(key) = key.as_ref().filter(|it| !self.files.buffers.contains_key(*it)) {
            if !self.files.intake.listing.is_done() {
                return;
            }
            self.files.refresh(key);
        }
        let (view, rounds) = (self.view(key.as_deref(), gives_edits), self.files.intake.rounds);
        self.requests.running.insert(ticket, view.snapshot.clone());
        self.pool.answer(move || {
            let result = guarded(|| handler(&view, params));
            Event::Answered(Answer { ticket, result, rounds })
        });
    }

    pub(crate) fn answered(&mut self, Answer { ticket, result, rounds }: Answer) {
        self.requests.running.remove(&ticket);
        let was_told = self.requests.stopping.remove(&ticket);
        let is_interrupted = result.as_ref().is_err_and(Failure::is_interruption);
        if is_interrupted && !was_told {
            self.interrupt();
        }
        self.files.read_missing();
        // The edits must be for what is on disk now, and not when the request came.
        let is_rename = self.requests.pending.get(&ticket).is_some_and(|it| it.request.method == RENAME);
        let is_overtaken = is_rename && self.files.spans_documents() && {
            self.files.compare_stamps();
            !self.files.intake.is_done()
        };
        if !is_interrupted
            && !is_overtaken
            && rounds == self.files.intake.rounds
            && let Some(pending) = self.requests.pending.remove(&ticket)
        {
            self.output.respond(Some(&pending.request.id), result);
        }
        self.start_requests();
    }

    pub(crate) fn cancel_where(&mut self, is_cancelled: impl Fn(&RequestId) -> bool) {
        let mut is_running = false;
        for (ticket, pending) in self.requests.pending.extract_if(.., |_, it| is_cancelled(&it.request.id)) {
            is_running |= self.requests.running.contains_key(&ticket);
            let failure = Failure::new(ErrorCode::RequestCanceled, "the request was cancelled");
            self.output.respond(Some(&pending.request.id), Err(failure));
        }
        if is_running {
            self.interrupt();
        }
    }
}

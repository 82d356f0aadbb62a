//! The main loop and the life cycle. It alone changes state and writes to the client, and evaluates nothing.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use lsp_server::{ErrorCode, Request};
use serde_json::Value;

use crate::client::{self, Client};
use crate::diagnostics::{Checked, Publisher};
use crate::failure::Failure;
use crate::files::Files;
use crate::grammar::Served;
use crate::pool::Pool;
use crate::progress::Progress;
use crate::project::Project;
use crate::requests::{Answer, Requests};
use crate::transport::{Incoming, Output};
use crate::uri::{is_grammar, key_of_path};
use crate::view::{Draft, Subject, View};
use crate::{Ending, Options};

/// How often an idle server looks at the grammar on disk, and at the project if that cannot be watched.
const POLL: Duration = Duration::from_secs(1);

/// How long `shutdown` waits for the requests before it.
const GRACE: Duration = Duration::from_secs(10);

pub(crate) enum Event {
    Message(Incoming),
    Closed,
    Answered(Answer),
    Checked(Checked),
    /// These paths have changed, or any may have.
    Disk(Option<Vec<PathBuf>>),
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

pub(crate) struct Server {
    pub(crate) options: Options,
    pub(crate) client: Client,
    pub(crate) grammar: Served,
    pub(crate) project: Project,
    pub(crate) files: Files,
    pub(crate) drafts: HashMap<String, Arc<Draft>>,
    pub(crate) requests: Requests,
    pub(crate) publisher: Publisher,
    pub(crate) output: Output,
    pub(crate) pool: Pool,
    /// Whether `initialized` has come, before which the server may ask the client nothing.
    pub(crate) is_ready: bool,
    /// What the user was last told about the grammar.
    complaint: Option<String>,
    progress: Progress,
    phase: Phase,
    events: Receiver<Event>,
    postponed: VecDeque<Event>,
}

impl Server {
    pub(crate) fn new(
        options: Options,
        grammar: Served,
        project: Project,
        files: Files,
        output: Output,
        pool: Pool,
        events: Receiver<Event>,
    ) -> Server {
        Server {
            options,
            client: Client::default(),
            grammar,
            project,
            files,
            drafts: HashMap::new(),
            requests: Requests::default(),
            publisher: Publisher::default(),
            output,
            pool,
            is_ready: false,
            complaint: None,
            progress: Progress::default(),
            phase: Phase::Starting,
            events,
            postponed: VecDeque::new(),
        }
    }

    pub(crate) fn run(mut self) -> io::Result<Ending> {
        while self.output.error.is_none() {
            let event = self.next_event();
            if !matches!(&event, Event::Message(Incoming::Notification(it)) if it.method == "textDocument/didChange")
            {
                self.files.end_burst();
            }
            match event {
                Event::Closed => break,
                Event::Message(Incoming::Notification(it)) if it.method == "exit" => break,
                Event::Message(Incoming::Notification(it)) if self.phase == Phase::Running => self.notice(it),
                Event::Message(Incoming::Notification(_) | Incoming::Response) => {}
                Event::Message(Incoming::Request(request)) => self.request(request),
                Event::Message(Incoming::Malformed(id, why)) => self.output.respond(id.as_ref(), Err(why)),
                Event::Answered(answer) => self.answered(answer),
                Event::Checked(checked) if self.phase == Phase::Running => self.checked(checked),
                Event::Disk(Some(paths)) if self.phase == Phase::Running => {
                    self.follow_disk(&Vec::from_iter(paths.iter().map(|it| key_of_path(it))));
                }
                Event::Disk(None) if self.phase == Phase::Running => self.files.look_at_disk(),
                Event::Checked(_) | Event::Disk(_) => {}
            }
        }
        self.interrupt();
        match (self.output.error.take(), self.grammar.never_loaded()) {
            (Some(error), _) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
            (_, Some(error)) => Ok(Ending::Unloaded(error)),
            _ => Ok(if self.phase == Phase::ShutDown { Ending::Orderly } else { Ending::Abrupt }),
        }
    }

    /// Work that no message asked for starts only when none waits, so a burst of edits is reparsed and checked once.
    fn next_event(&mut self) -> Event {
        loop {
            if let Some(event) = self.postponed.pop_front().or_else(|| self.events.try_recv().ok()) {
                return event;
            }
            self.files.end_burst();
            let is_running = self.phase == Phase::Running;
            if is_running && self.work_ahead() {
                continue;
            }
            match self.events.recv_timeout(POLL) {
                Ok(event) => return event,
                Err(error) if error.is_disconnected() => return Event::Closed,
                Err(_) if is_running && self.grammar.has_changed() => self.reload(),
                Err(_) if is_running && !self.files.intake.watcher.is_whole() => self.files.look_at_disk(),
                Err(_) => self.files.compare_links(),
            }
        }
    }

    /// Does one step of background work, and says whether another can follow at once.
    fn work_ahead(&mut self) -> bool {
        self.start_checking();
        for warning in std::mem::take(&mut self.files.warnings) {
            self.output.warn(&warning);
        }
        let (intake, unchecked) = (&self.files.intake, self.files.dirty.len());
        if self.is_ready && self.client.shows_progress {
            let is_done = intake.is_done() && unchecked == 0 && !self.publisher.is_busy();
            self.progress.update(&mut self.output, intake.unread.len(), unchecked, is_done);
        }
        if self.is_ready && intake.is_done() && std::mem::take(&mut self.files.needs_refresh) {
            let Client { pulls_diagnostics, refreshes_tokens, refreshes_hints, .. } = self.client;
            let wanted = [
                (pulls_diagnostics, "workspace/diagnostic/refresh"),
                (refreshes_tokens, "workspace/semanticTokens/refresh"),
                (refreshes_hints, "workspace/inlayHint/refresh"),
            ];
            wanted.into_iter().filter(|it| it.0).for_each(|(_, method)| self.output.request(method, None));
        }
        self.take_in_some()
    }

    /// Reads some files, unless there are none or that would interrupt the workers.
    fn take_in_some(&mut self) -> bool {
        if self.files.intake.is_done() || self.publisher.is_busy() || self.requests.is_running() {
            return false;
        }
        self.files.take_in_some();
        self.start_requests();
        true
    }

    fn request(&mut self, request: Request) {
        let refuse = |code, message| Err(Failure::new(code, message));
        let result = match (self.phase, request.method.as_str()) {
            (Phase::Starting, "initialize") => self.initialize(&request.params),
            (Phase::Starting, _) => refuse(ErrorCode::ServerNotInitialized, "`initialize` must come first"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`"),
            (Phase::Running, "initialize") => refuse(ErrorCode::InvalidRequest, "`initialize` came already"),
            (Phase::Running, "shutdown") => {
                self.finish_requests();
                self.phase = Phase::ShutDown;
                Ok("null".into())
            }
            (Phase::Running, _) => return self.accept(request),
        };
        self.output.respond(Some(&request.id), result);
    }

    fn initialize(&mut self, params: &Value) -> Result<String, Failure> {
        if params.get("capabilities").is_none() {
            return Err(Failure::new(ErrorCode::InvalidParams, "`initialize` needs `capabilities`"));
        }
        (self.client, self.phase) = (Client::new(params), Phase::Running);
        self.project.folders = client::folders(params);
        self.project.configure(&params["initializationOptions"]);
        self.adopt_project();
        self.adopt_grammar();
        self.files.needs_refresh = false;
        Ok(self.client.offer(&self.options.name).to_string())
    }

    fn finish_requests(&mut self) {
        let deadline = Instant::now() + GRACE;
        while !self.requests.is_empty() {
            if Instant::now() < deadline && self.take_in_some() {
                continue;
            }
            match self.events.recv_deadline(deadline) {
                Ok(Event::Answered(answer)) => self.answered(answer),
                Ok(Event::Checked(checked)) => self.checked(checked),
                Ok(event) => self.postponed.push_back(event),
                Err(_) => self.cancel_where(|_| true),
            }
        }
    }

    pub(crate) fn reload(&mut self) {
        self.grammar.load();
        self.forget_drafts();
        self.adopt_grammar();
    }

    /// Reads the project file again, and follows whatever differs in the settings.
    pub(crate) fn adopt_project(&mut self) {
        let problem = self.project.read_file(Path::new(&self.grammar.key));
        self.files
            .warnings
            .extend(problem.map(|it| format!("The project file is ignored as it is now: {it}")));
        let other = self.project.file.as_ref().and_then(|file| {
            self.files.intake.watcher.watch_for(&file.path);
            let is_other = !self.options.is_built_in && !file.names(Path::new(&self.grammar.key));
            file.grammar.as_deref().filter(|_| is_other).map(key_of_path)
        });
        self.adopt_settings();
        if let Some(key) = other {
            self.files.dirty.extend(self.grammar.files().cloned());
            self.grammar = Served::new(key, self.grammar.loader.clone());
            self.adopt_grammar();
        }
    }

    pub(crate) fn adopt_settings(&mut self) {
        let settings = self.project.settings();
        if settings != self.files.settings {
            self.interrupt();
            self.files.adopt(settings);
        }
    }

    fn adopt_grammar(&mut self) {
        self.files.dirty.extend(self.grammar.files().filter(|_| !self.options.is_built_in).cloned());
        let complaint = self.grammar.complaint();
        if complaint != self.complaint {
            self.files.warnings.extend(complaint.clone());
            self.complaint = complaint;
        }
        if let Some(grammar) = self.grammar.good.clone().filter(|_| self.grammar.error.is_none()) {
            self.interrupt();
            self.files.restart(&grammar);
        }
    }

    /// One grammar file has changed, and any other may import it.
    pub(crate) fn forget_drafts(&mut self) {
        self.drafts.clear();
        self.files.dirty.extend(self.files.buffers.keys().filter(|key| is_grammar(key)).cloned());
    }

    /// Stops the workers. What the client still waits for starts again.
    pub(crate) fn interrupt(&mut self) {
        self.requests.interrupt();
        self.publisher.interrupt();
    }

    /// A view of the present, for work on one file or on none.
    pub(crate) fn view(&mut self, key: Option<&str>, needs_versions: bool) -> View {
        let files = &self.files;
        let snapshot = files.workspace.as_ref().map(ascribe::Workspace::snapshot);
        let subject = match (key, snapshot.clone().zip(key.and_then(|key| files.documents.get(key)))) {
            (_, Some((snapshot, &document))) => Subject::Document(snapshot, document),
            (Some(key), None) if is_grammar(key) && files.buffers.contains_key(key) => {
                let new = || Arc::new(Draft::new(key, files, &self.grammar.loader));
                Subject::Grammar(self.drafts.entry(key.to_owned()).or_insert_with(new).clone())
            }
            _ => Subject::Nothing,
        };
        let mut versions = HashMap::new();
        if needs_versions || !matches!(subject, Subject::Document(..)) {
            versions
                .extend(files.buffers.iter().map(|(key, it)| (key.clone(), (it.uri.clone(), it.version))));
        }
        let limit = files.intake.limit().filter(|_| files.lists_documents).cloned();
        View {
            client: self.client,
            snapshot,
            uris: files.uris.clone(),
            marked: files.marked.clone(),
            versions,
            subject,
            limit,
        }
    }
}

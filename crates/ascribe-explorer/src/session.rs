//! The document that the page edits, and what each edit made the engine do.
//!
//! Versions and handles count from 0 in every process, so a page that outlives a server would take the
//! next one's answers for its own. Each session therefore has a random name, which a question may give
//! beside the version. See the test `a_question_for_another_session_is_stale`.

use crate::bookmark::{Bookmark, Change};
use crate::derivation::place;
use crate::handles::Handles;
use crate::reload::Reloader;
use ascribe::decode::unify_line_ends;
use ascribe::explain::Instance;
use ascribe::{Counters, Document, Error, Execution, Node, Role, Snapshot, Text, Workspace};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::path::PathBuf;
use std::time::{Instant, SystemTime};

/// The most diagnostics, and the most instances that ran, in one answer.
const LISTED: usize = 500;

/// Gives the text and role of another document that an equation asks for.
pub type Read = Box<dyn FnMut(&str) -> Option<(String, Role)> + Send>;

/// One document, and the answers to the page's questions about it.
pub struct Session {
    workspace: Workspace,
    pub(crate) document: Document,
    path: String,
    name: String,
    /// Counts the edits and the reloads, so that a page can tell when it has missed one.
    version: u64,
    /// The text that the session began with.
    original: String,
    /// When the text was typed, in milliseconds since 1970, or 0. Pages compare theirs with it.
    typed_at: u64,
    reloader: Option<Reloader>,
    read: Read,
    pub(crate) nodes: Handles<Node>,
    pub(crate) instances: Handles<Instance>,
    pub(crate) ran: Ran,
    /// The work of the first evaluation.
    first_work: Json,
    /// That of the last edit, if this grammar has seen one.
    last_work: Option<Json>,
}

/// What the last edit made run again.
#[derive(Default)]
pub(crate) struct Ran {
    in_order: Vec<Execution>,
    executions: HashSet<Execution>,
    /// How many instances ran at a node. The nodes above one are here too.
    pub(crate) by_node: HashMap<Node, usize>,
}

/// Why a question has no answer.
#[derive(Debug, PartialEq, Eq)]
pub enum Refusal {
    /// There is no such question.
    Unknown,
    /// It is about an earlier text, grammar or session.
    Stale,
    /// It is malformed or cannot be answered, as the message says.
    Wrong(String),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal::Wrong(error.to_string())
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Refusal {
        Refusal::Wrong(format!("the request is malformed: {error}"))
    }
}

#[derive(Deserialize)]
struct Open {
    /// Whether to keep what the last edit lit up, which another page may be showing.
    #[serde(default)]
    resume: bool,
}

#[derive(Deserialize)]
struct Edit {
    /// Without it, the whole text is replaced.
    range: Option<(usize, usize)>,
    text: String,
    /// The instance to bring up to date along with the diagnostics.
    watched: Option<usize>,
    /// What the reader picked, which `watched` may only stand in for.
    bookmark: Option<Bookmark>,
    #[serde(rename = "typedAt")]
    typed_at: Option<u64>,
}

#[derive(Deserialize)]
struct Find {
    bookmark: Bookmark,
    /// How the text has changed since the bookmark was made.
    change: Option<Change>,
}

#[derive(Deserialize)]
struct Stretch {
    range: (usize, usize),
}

impl Session {
    /// Opens a text in a workspace, and evaluates its diagnostics. `read` gives the other documents that equations ask for.
    pub fn new(
        mut workspace: Workspace,
        path: &str,
        text: &str,
        read: impl FnMut(&str) -> Option<(String, Role)> + Send + 'static,
    ) -> Result<Session, Error> {
        let started = Instant::now();
        let original = unify_line_ends(text).into_owned();
        let document = workspace.open(path, &original)?;
        let mut session = Session {
            workspace,
            document,
            path: path.to_owned(),
            name: format!("{:016x}", RandomState::new().hash_one(SystemTime::now())),
            version: 0,
            original,
            typed_at: 0,
            reloader: None,
            read: Box::new(read),
            nodes: Handles::new(),
            instances: Handles::new(),
            ran: Ran::default(),
            first_work: Json::Null,
            last_work: None,
        };
        // A failure here is reported with the diagnostics.
        let _ = session.ask(|session, snapshot| {
            snapshot.diagnostics(document)?;
            session.first_value(snapshot).map(|it| it.map(|it| snapshot.instance_value(&it)))
        });
        session.first_work = session.work(Counters::default(), started);
        session.workspace.record_executions(true);
        Ok(session)
    }

    /// Goes on with the workspace that `load` gives whenever a file of the grammar, or one of `others`, has
    /// changed. If it gives errors, the page shows them and the last grammar stays in use.
    pub fn follow_grammar(
        &mut self,
        others: impl IntoIterator<Item = PathBuf>,
        load: impl FnMut() -> Result<(Workspace, Read), String> + Send + 'static,
    ) {
        let mut reloader = Reloader::new(Box::new(load));
        reloader.follow(self.workspace.grammar().files().map(PathBuf::from).chain(others));
        self.reloader = Some(reloader);
    }

    fn reload_if_due(&mut self) {
        let open = |workspace, read| {
            let text = self.workspace.text(self.document);
            let session = text.and_then(|text| Session::new(workspace, &self.path, &text.to_string(), read));
            session.map_err(|error| error.to_string())
        };
        let Some(fresh) = self.reloader.as_mut().and_then(|it| it.reload(open)) else { return };
        *self = Session {
            name: std::mem::take(&mut self.name),
            version: self.version + 1,
            original: std::mem::take(&mut self.original),
            typed_at: self.typed_at,
            reloader: self.reloader.take(),
            nodes: self.nodes.successor(),
            instances: self.instances.successor(),
            ..fresh
        };
    }

    /// Answers one of the page's questions.
    pub fn answer(&mut self, question: &str, body: &[u8]) -> Result<Json, Refusal> {
        let body: Json = serde_json::from_slice(body)?;
        self.reload_if_due();
        if body.get("version").is_some_and(|version| *version != self.version)
            || body.get("session").is_some_and(|name| *name != self.name)
        {
            return Err(Refusal::Stale);
        }
        fn read<T: for<'a> Deserialize<'a>>(body: Json) -> Result<T, Refusal> {
            Ok(serde_json::from_value(body)?)
        }
        Ok(match question {
            "status" => self.status(),
            "open" => {
                // It has always taken any JSON.
                let open = read(body).unwrap_or(Open { resume: false });
                self.ask(|this, snapshot| this.open(snapshot, &open))?
            }
            "find" => read(body).map(|it| self.ask(|this, snapshot| this.find(snapshot, &it)))?,
            "diagnostics" => {
                read(body).map(|it| self.ask(|this, snapshot| this.diagnostics(snapshot, &it)))??
            }
            "edit" => self.edit(read(body)?)?,
            "tokens" => self.tokens(&read(body)?)?,
            "tree" => read(body).map(|it| self.ask(|this, snapshot| this.tree(snapshot, &it)))??,
            "attributes" => {
                read(body).map(|it| self.ask(|this, snapshot| this.attributes(snapshot, &it)))??
            }
            "apply" => read(body).map(|it| self.ask(|this, snapshot| this.apply(snapshot, &it)))??,
            "explain" => read(body).map(|it| self.ask(|this, snapshot| this.explain(snapshot, &it)))??,
            _ => return Err(Refusal::Unknown),
        })
    }

    /// Asks again for as long as the question leads to further documents.
    fn ask<T>(&mut self, mut question: impl FnMut(&mut Session, &Snapshot) -> T) -> T {
        loop {
            let snapshot = self.workspace.snapshot();
            let answer = question(self, &snapshot);
            let mut has_opened = false;
            for path in self.workspace.take_missing_documents() {
                let Some((text, role)) = (self.read)(&path) else { continue };
                let parsed = self.workspace.grammar().parse(&text);
                has_opened |= parsed.and_then(|it| self.workspace.open_parsed(&path, it, role)).is_ok();
            }
            if !has_opened {
                return answer;
            }
        }
    }

    fn status(&self) -> Json {
        json!({
            "session": self.name,
            "version": self.version,
            "grammarErrors": self.reloader.as_ref().and_then(Reloader::errors),
        })
    }

    fn open(&mut self, snapshot: &Snapshot, open: &Open) -> Result<Json, Error> {
        if !open.resume {
            self.ran = Ran::default();
            self.last_work = None;
        }
        let (watched, text) = (self.first_value(snapshot)?, snapshot.text(self.document)?.to_string());
        Ok(json!({
            "grammar": snapshot.grammar().name(),
            "path": snapshot.path(self.document)?,
            "text": text,
            "report": self.report(snapshot, watched)?,
            "session": self.name,
            "original": if text == self.original { None } else { Some(&self.original) },
            "typedAt": self.typed_at,
        }))
    }

    fn find(&mut self, snapshot: &Snapshot, question: &Find) -> Json {
        let mut bookmark = question.bookmark.clone();
        if let Some(change) = question.change
            && let Ok(path) = snapshot.path(self.document)
        {
            bookmark.shift(&path, change);
        }
        let found = bookmark.find(snapshot, None);
        self.found(&bookmark, found.as_ref())
    }

    fn found(&mut self, bookmark: &Bookmark, instance: Option<&Instance>) -> Json {
        json!({"bookmark": bookmark, "instance": instance.map(|it| self.instances.number(it))})
    }

    /// The first attribute of the root that it computes without arguments.
    fn first_value(&self, snapshot: &Snapshot) -> Result<Option<Instance>, Error> {
        let root = snapshot.root(self.document)?;
        let mut attributes = snapshot.attributes(root)?.into_iter();
        let first = attributes.find(|it| !it.is_inherited() && it.parameters().is_empty());
        first.map(|attribute| snapshot.instance(root, &attribute, &[])).transpose()
    }

    fn edit(&mut self, edit: Edit) -> Result<Json, Refusal> {
        if edit.text.contains('\r') {
            return Err(Refusal::Wrong("lines must end with a line feed alone".into()));
        }
        let text = self.workspace.text(self.document)?;
        let range = edit.range.map_or(Ok(0..text.len()), |range| bytes(&text, range))?;
        let known = edit.watched.and_then(|number| self.instances.get(number));
        let mut bookmark =
            edit.bookmark.or_else(|| Bookmark::of(&self.workspace.snapshot(), known.as_ref()?).ok());
        if let Some(bookmark) = &mut bookmark {
            let change =
                Change { range: units(&text, &range).into(), length: edit.text.encode_utf16().count() };
            bookmark.shift(&self.workspace.snapshot().path(self.document)?, change);
        }

        let (before, started) = (self.workspace.counters(), Instant::now());
        self.workspace.edit(self.document, range, &edit.text)?;
        self.version += 1;
        self.typed_at = edit.typed_at.unwrap_or_else(|| now().max(self.typed_at.saturating_add(1)));
        let watched = self.ask(|this, snapshot| {
            let _ = snapshot.diagnostics(this.document);
            bookmark.as_mut()?.find(snapshot, known.as_ref())
        });
        self.last_work = Some(self.work(before, started));
        let snapshot = self.workspace.snapshot();
        self.ran = Ran::of(&snapshot)?;
        self.nodes.forget_if_many();
        self.instances.forget_if_many();
        let found = bookmark.map(|it| self.found(&it, watched.as_ref()));
        let watched = if watched.is_some() { watched } else { self.first_value(&snapshot)? };
        let mut report = self.report(&snapshot, watched)?;
        report["found"] = json!(found);
        Ok(report)
    }

    fn work(&self, before: Counters, started: Instant) -> Json {
        let work = self.workspace.counters() - before;
        json!({
            "executed": work.executed,
            "validated": work.validated,
            "reparsed": work.reparsed_bytes,
            "micros": started.elapsed().as_micros() as u64,
        })
    }

    fn report(&mut self, snapshot: &Snapshot, watched: Option<Instance>) -> Result<Json, Error> {
        let home = self.document;
        let found = snapshot.diagnostics(home);
        let diagnostics = found.iter().flatten().take(LISTED).map(|it| self.diagnostic(snapshot, it));
        let (diagnostics, mut ran) = (diagnostics.collect::<Result<Json, _>>()?, Vec::new());
        for execution in self.ran.in_order.iter().take(LISTED) {
            let info = snapshot.info(execution.node)?;
            ran.push(json!({
                "node": self.nodes.number(&execution.node),
                "name": execution.name,
                "kind": info.kind,
                "place": place(snapshot, home, info.document, info.range.start)?,
                "range": self.range(snapshot, info.document, &info.range)?,
            }));
        }
        Ok(json!({
            "version": self.version,
            "work": self.last_work.as_ref().unwrap_or(&self.first_work),
            "first": self.last_work.is_none(),
            "diagnostics": diagnostics,
            "diagnosticCount": found.as_ref().map_or(0, |found| found.len()),
            "failure": found.err().map(|error| error.to_string()),
            "ran": ran,
            "ranCount": self.ran.in_order.len(),
            "watched": watched.map(|it| self.instances.number(&it)),
        }))
    }

    /// The tokens to colour in a stretch of the text, each as its start, its end and its class.
    fn tokens(&self, stretch: &Stretch) -> Result<Json, Error> {
        let text = self.workspace.text(self.document)?;
        let (start, end) = (text.offset_of_utf16(stretch.range.0), text.offset_of_utf16(stretch.range.1));
        let whole = text.to_string();
        let lexemes = self.workspace.grammar().lex(&whole).into_iter();
        let tokens = lexemes.filter(|it| it.range.end > start && it.range.start < end).filter_map(|lexeme| {
            let first = whole[lexeme.range.clone()].trim_start().chars().next()?;
            let class = match lexeme.name {
                _ if lexeme.trivia => "comment",
                None if first.is_alphabetic() => "keyword",
                Some(_) if first.is_ascii_digit() => "number",
                Some(_) if !first.is_alphabetic() && first != '_' => "string",
                _ => return None,
            };
            Some(json!({"range": units(&text, &lexeme.range), "class": class}))
        });
        Ok(tokens.take(20 * LISTED).collect())
    }

    /// The page's offsets of a range of bytes, or `null` in another document.
    pub(crate) fn range(
        &self,
        snapshot: &Snapshot,
        document: Option<Document>,
        range: &Range<usize>,
    ) -> Result<Json, Error> {
        let text = snapshot.text(self.document)?;
        Ok(json!((document == Some(self.document)).then(|| units(&text, range))))
    }
}

impl Ran {
    fn of(snapshot: &Snapshot) -> Result<Ran, Error> {
        let mut ran = Ran { in_order: snapshot.executions()?, ..Ran::default() };
        ran.in_order.retain(|execution| ran.executions.insert(execution.clone()));
        for execution in &ran.in_order {
            let mut above = Some(execution.node);
            while let Some(node) = above.filter(|node| !ran.by_node.contains_key(node)) {
                ran.by_node.insert(node, 0);
                above = snapshot.parent(node)?;
            }
            *ran.by_node.entry(execution.node).or_default() += 1;
        }
        Ok(ran)
    }

    pub(crate) fn has(&self, snapshot: &Snapshot, instance: &Instance) -> bool {
        snapshot.execution(instance).is_ok_and(|execution| self.executions.contains(&execution))
    }
}

/// In milliseconds since 1970.
fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |it| it.as_millis() as u64)
}

pub(crate) fn units(text: &Text, range: &Range<usize>) -> [usize; 2] {
    [text.to_utf16(range.start), text.to_utf16(range.end)]
}

fn bytes(text: &Text, (start, end): (usize, usize)) -> Result<Range<usize>, Refusal> {
    let range = text.offset_of_utf16(start)..text.offset_of_utf16(end);
    if start > end || units(text, &range) != [start, end] {
        return Err(Refusal::Wrong(format!("{start}..{end} is no range of whole characters in the text")));
    }
    Ok(range)
}

//! The document that the page edits, and what each edit made the engine do.

use crate::derivation::place;
use crate::handles::Handles;
use ascribe::decode::unify_line_ends;
use ascribe::explain::Instance;
use ascribe::{Counters, Document, Error, Execution, Node, Role, Snapshot, Text, Workspace};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::time::Instant;

/// The most diagnostics, and the most instances that ran, in one answer.
const LISTED: usize = 500;

/// Gives the text and role of another document that an equation asks for.
type Read = Box<dyn FnMut(&str) -> Option<(String, Role)> + Send>;

/// One document, and the answers to the page's questions about it.
pub struct Session {
    workspace: Workspace,
    pub(crate) document: Document,
    /// Counts the edits, so that a page can tell when another has made one.
    version: u64,
    read: Read,
    pub(crate) nodes: Handles<Node>,
    pub(crate) instances: Handles<Instance>,
    pub(crate) ran: Ran,
    /// The work of the first evaluation.
    first_work: Json,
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
    /// It is about an earlier text.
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
struct Edit {
    /// Without it, the whole text is replaced.
    range: Option<(usize, usize)>,
    text: String,
    /// The instance to bring up to date along with the diagnostics.
    watched: Option<usize>,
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
        let document = workspace.open(path, &unify_line_ends(text))?;
        let mut session = Session {
            workspace,
            document,
            version: 0,
            read: Box::new(read),
            nodes: Handles::new(),
            instances: Handles::new(),
            ran: Ran::default(),
            first_work: Json::Null,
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

    /// Answers one of the page's questions.
    pub fn answer(&mut self, question: &str, body: &[u8]) -> Result<Json, Refusal> {
        let body: Json = serde_json::from_slice(body)?;
        if body.get("version").is_some_and(|version| *version != self.version) {
            return Err(Refusal::Stale);
        }
        fn read<T: for<'a> Deserialize<'a>>(body: Json) -> Result<T, Refusal> {
            Ok(serde_json::from_value(body)?)
        }
        Ok(match question {
            "open" => self.ask(Session::open)?,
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

    fn open(&mut self, snapshot: &Snapshot) -> Result<Json, Error> {
        self.ran = Ran::default();
        let watched = self.first_value(snapshot)?;
        Ok(json!({
            "grammar": snapshot.grammar().name(),
            "path": snapshot.path(self.document)?,
            "text": snapshot.text(self.document)?.to_string(),
            "report": self.report(snapshot, self.first_work.clone(), watched)?,
        }))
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
        let watched = edit.watched.and_then(|number| self.instances.get(number));
        let watched = watched.and_then(|it| Some((self.workspace.snapshot().info(it.node()).ok()?, it)));

        let (before, started) = (self.workspace.counters(), Instant::now());
        self.workspace.edit(self.document, range.clone(), &edit.text)?;
        self.version += 1;
        let watched = self.ask(|this, snapshot| {
            let _ = snapshot.diagnostics(this.document);
            let (info, instance) = watched.as_ref()?;
            if !matches!(snapshot.instance_value(instance), Err(Error::Invalid(_))) {
                return Some(instance.clone());
            }
            // Its node was made anew: take the one of the same production that starts where it would.
            let start = info.range.start;
            let start = if start <= range.start {
                start
            } else {
                start.max(range.end) + edit.text.len() - range.len()
            };
            let mut nodes = snapshot.nodes_at(info.document?, start).ok()?.into_iter();
            let node = nodes.find(|&node| snapshot.info(node).is_ok_and(|it| it.kind == info.kind))?;
            match instance.attribute() {
                Some(attribute) => snapshot.instance(node, &attribute, &instance.arguments()).ok(),
                None => snapshot.lets(node).ok()?.into_iter().find(|it| it.name() == instance.name()),
            }
        });
        let (work, snapshot) = (self.work(before, started), self.workspace.snapshot());
        self.ran = Ran::of(&snapshot)?;
        self.nodes.forget_if_many();
        self.instances.forget_if_many();
        let watched = if watched.is_some() { watched } else { self.first_value(&snapshot)? };
        Ok(self.report(&snapshot, work, watched)?)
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

    fn report(&mut self, snapshot: &Snapshot, work: Json, watched: Option<Instance>) -> Result<Json, Error> {
        let (home, text) = (self.document, snapshot.text(self.document)?);
        let found = snapshot.diagnostics(home);
        let (mut diagnostics, mut ran) = (Vec::new(), Vec::new());
        for diagnostic in found.iter().flatten().take(LISTED) {
            diagnostics.push(json!({
                "range": units(&text, &diagnostic.range()),
                "place": place(snapshot, home, Some(home), diagnostic.range().start)?,
                "severity": diagnostic.severity().name(),
                "code": diagnostic.code(),
                "message": diagnostic.message(),
            }));
        }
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
            "work": work,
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

fn units(text: &Text, range: &Range<usize>) -> [usize; 2] {
    [text.to_utf16(range.start), text.to_utf16(range.end)]
}

fn bytes(text: &Text, (start, end): (usize, usize)) -> Result<Range<usize>, Refusal> {
    let range = text.offset_of_utf16(start)..text.offset_of_utf16(end);
    if start > end || units(text, &range) != [start, end] {
        return Err(Refusal::Wrong(format!("{start}..{end} is no range of whole characters in the text")));
    }
    Ok(range)
}

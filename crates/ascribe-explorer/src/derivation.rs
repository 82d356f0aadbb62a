//! The graph of the instances that led to a value, as far as it is asked for.

use ascribe::explain::{Equation, Explanation, Instance, Origin, TokenRead};
use ascribe::{Document, Error, Snapshot, Text, Value};
use std::collections::HashMap;
use std::ops::Range;

/// How much of a value a step shows.
const VALUE_BYTES: usize = 100;
const ARGUMENT_BYTES: usize = 40;

/// A chain of copies is followed no further than this in one step.
const COPIES: usize = 1000;

/// The instances and tokens behind a value. Each is one step, however many others read it.
pub struct Derivation {
    /// The value's own step comes first.
    pub(crate) steps: Vec<Step>,
}

pub(crate) struct Step {
    /// `None` for a token.
    pub(crate) instance: Option<Instance>,
    /// With its arguments; `text` for a token.
    pub(crate) name: String,
    /// The production of the node, or `token`.
    pub(crate) kind: String,
    pub(crate) document: Option<Document>,
    pub(crate) range: Range<usize>,
    pub(crate) place: String,
    /// The start of the value, or why there is none.
    pub(crate) value: Result<String, String>,
    pub(crate) equations: Vec<Equation>,
    /// How many further copies lie between a copy and the step that it reads.
    pub(crate) copies: usize,
    pub(crate) reads: Vec<usize>,
    /// How many reads are left out.
    pub(crate) more: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Subject {
    Instance(Instance),
    Token(TokenRead),
}

impl Derivation {
    /// The most steps of one derivation in the terminal.
    const STEPS: usize = 5000;

    /// Follows the reads of `instance` for `depth` steps. Places in `home` are given without a path.
    pub fn new(
        snapshot: &Snapshot,
        home: Document,
        instance: &Instance,
        depth: usize,
    ) -> Result<Self, Error> {
        Derivation::grow(snapshot, home, instance, &|_| false, |_, distance, steps| {
            if distance < depth { Derivation::STEPS.saturating_sub(steps) } else { 0 }
        })
    }

    /// Breadth first. `wanted` is given an instance, its distance from the first and the number of
    /// steps so far, and says how many of its reads to follow. If not all, the urgent ones come first.
    #[allow(clippy::mutable_key_type, reason = "the caches of an instance's grammar are no part of its hash")]
    pub(crate) fn grow(
        snapshot: &Snapshot,
        home: Document,
        instance: &Instance,
        is_urgent: &dyn Fn(&Instance) -> bool,
        mut wanted: impl FnMut(&Instance, usize, usize) -> usize,
    ) -> Result<Derivation, Error> {
        let first = Subject::Instance(instance.clone());
        let mut numbers = HashMap::from([(first.clone(), 0)]);
        let (mut subjects, mut steps) = (vec![(first, 0)], Vec::new());
        while let Some((subject, distance)) = subjects.get(steps.len()).cloned() {
            let instance = match subject {
                Subject::Instance(instance) => instance,
                Subject::Token(token) => {
                    steps.push(Step::of_token(snapshot, home, token)?);
                    continue;
                }
            };
            let (mut step, mut reads) = Step::of_instance(snapshot, home, &instance)?;
            step.more = reads.len().saturating_sub(wanted(&instance, distance, subjects.len()));
            if (1..reads.len()).contains(&step.more) {
                reads.sort_by_cached_key(|read| !matches!(read, Subject::Instance(it) if is_urgent(it)));
            }
            reads.truncate(reads.len() - step.more);
            for read in reads {
                step.reads.push(*numbers.entry(read.clone()).or_insert_with(|| {
                    subjects.push((read, distance + 1));
                    subjects.len() - 1
                }));
            }
            steps.push(step);
        }
        Ok(Derivation { steps })
    }
}

impl Step {
    fn of_instance(
        snapshot: &Snapshot,
        home: Document,
        instance: &Instance,
    ) -> Result<(Step, Vec<Subject>), Error> {
        let (mut why, info) = (snapshot.explain(instance)?, snapshot.info(instance.node())?);
        let mut copies = 0;
        while copies < COPIES
            && let Some(next) = copied(&why)
            && let Some(further) = copied(&snapshot.explain(next)?).filter(|&it| it != instance)
        {
            why.reads = vec![further.clone()];
            copies += 1;
        }
        let step = Step {
            instance: Some(instance.clone()),
            name: name(snapshot, instance)?,
            kind: info.kind,
            place: place(snapshot, home, info.document, info.range.start)?,
            document: info.document,
            range: info.range,
            value: shown(snapshot, &why.value, VALUE_BYTES),
            equations: why.equations,
            copies,
            reads: Vec::new(),
            more: 0,
        };
        let reads = why.reads.into_iter().map(Subject::Instance);
        Ok((step, reads.chain(why.tokens.into_iter().map(Subject::Token)).collect()))
    }

    fn of_token(snapshot: &Snapshot, home: Document, token: TokenRead) -> Result<Step, Error> {
        Ok(Step {
            instance: None,
            name: "text".into(),
            kind: "token".into(),
            place: place(snapshot, home, token.document, token.range.start)?,
            document: token.document,
            range: token.range,
            value: Ok(quoted(&token.text, VALUE_BYTES)),
            equations: Vec::new(),
            copies: 0,
            reads: Vec::new(),
            more: 0,
        })
    }
}

/// The instance that an implied copy takes its value from.
fn copied(why: &Explanation) -> Option<&Instance> {
    match (&why.equations[..], &why.reads[..]) {
        ([equation], [read]) if equation.origin == Origin::Copy => Some(read),
        _ => None,
    }
}

/// `lookup("x")`.
fn name(snapshot: &Snapshot, instance: &Instance) -> Result<String, Error> {
    let arguments = instance.arguments().into_iter().map(|it| snapshot.excerpt(&it, ARGUMENT_BYTES));
    let (name, arguments) = (instance.name(), arguments.collect::<Result<Vec<_>, _>>()?);
    Ok(if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) })
}

pub(crate) fn shown(
    snapshot: &Snapshot,
    value: &Result<Value, Error>,
    bytes: usize,
) -> Result<String, String> {
    let text = value.clone().and_then(|value| snapshot.excerpt(&value, bytes));
    text.map_err(|error| error.to_string())
}

/// The start of a text on one line, in quotes.
pub(crate) fn quoted(text: &str, bytes: usize) -> String {
    let start = &text[..text.floor_char_boundary(bytes)];
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}

/// `3:14`, after the path for another document than `home`. A module's node has no place.
pub(crate) fn place(
    snapshot: &Snapshot,
    home: Document,
    document: Option<Document>,
    offset: usize,
) -> Result<String, Error> {
    let Some(document) = document else { return Ok(String::new()) };
    let at = snapshot.text(document)?.position(offset);
    let path = if document == home { String::new() } else { snapshot.path(document)? + ":" };
    Ok(format!("{path}{}:{}", at.line, at.column))
}

/// The grammar file and the line of an equation.
pub(crate) fn file_and_line(equation: &Equation) -> (&str, usize) {
    let source = &equation.source;
    (&source.path, Text::new(&source.text).position(source.range.start).line)
}

/// A word for where an equation comes from.
pub(crate) fn origin_name(equation: &Equation) -> &'static str {
    match equation.origin {
        Origin::Written => "written",
        Origin::Copy => "implied copy",
        Origin::Default => "default",
        Origin::Chain => "implied by the chain",
        Origin::Gathering => "gathered",
        Origin::Relations => "solved from the relations",
        _ => "implied",
    }
}

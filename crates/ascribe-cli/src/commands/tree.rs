//! `ascribe tree`: the attributed tree, as text, JSON or Graphviz.

use std::io::{self, Write};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use ascribe::{Attribute, Document, Error, Node, Snapshot, Text};
use ascribe_json::{Json, object};

use super::Outcome;
use crate::input::{GrammarArgs, Reader, line_and_column};
use crate::output::{self, printable};
use crate::report::log_syntax_errors;
use crate::session::{Session, plain_attributes};

/// The deepest indentation of the text format. Deeper lines state their depth.
const INDENTS: usize = 40;
/// The characters of a line in a Graphviz box.
const BOX_WIDTH: usize = 60;

/// Print the tree of a document with its attributes
#[derive(clap::Args)]
#[command(after_help = "Examples:
  echo 10.1 | ascribe tree binary.ag -
  ascribe tree calc.ag a.calc --attribute target --format json
  ascribe tree binary.ag a.bin --format dot | dot -Tsvg > tree.svg")]
pub(crate) struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,
    /// The document
    file: PathBuf,
    /// Show only this attribute; may be repeated [default: all without parameters]
    #[arg(long = "attribute", value_name = "NAME")]
    attributes: Vec<String>,
    /// Show no attributes, and evaluate nothing
    #[arg(long, conflicts_with_all = ["attributes", "built"])]
    no_attributes: bool,
    /// Also show the trees that equations attach to the document's nodes
    #[arg(long)]
    built: bool,
    /// How to print the tree
    #[arg(long, value_enum, default_value = "text")]
    format: TreeFormat,
    #[command(flatten)]
    reader: Reader,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum TreeFormat {
    /// Indented lines
    Text,
    /// One nested object
    Json,
    /// A Graphviz graph
    #[value(alias = "graphviz")]
    Dot,
}

pub(crate) fn run(args: Args) -> Result<Outcome> {
    let project = args.grammar.project(&args.reader)?;
    for name in &args.attributes {
        let is_plain = project.grammar.attribute(name)?.parameters().is_empty();
        ensure!(is_plain, "the attribute `{name}` has parameters; ask for it with `ascribe eval --arg`");
    }
    let input = args.reader.read(&args.file)?;
    let (mut session, document) = Session::of(&project, &input.name, &input.text(), &[])?;
    let entries = session.ask(|snapshot| entries(&args, snapshot, document))?;
    let text = session.workspace.text(document)?;
    let mut out = output::stdout();
    match args.format {
        TreeFormat::Text => write_text(&mut out, &entries, &text)?,
        TreeFormat::Json => write_json(&mut out, &entries, &text)?,
        TreeFormat::Dot => write_dot(&mut out, &entries)?,
    }
    out.flush()?;
    let is_broken = log_syntax_errors(&session.workspace.snapshot(), document, &input.name)?;
    session.abandon();
    Ok(Outcome::errors_if(is_broken))
}

/// A node or a labelled token. The tree is kept flat, in preorder, because it may be very deep.
struct Entry {
    depth: usize,
    label: Option<String>,
    /// The production of a node.
    kind: Option<String>,
    /// The text of a token.
    token: Option<String>,
    lost: bool,
    range: Range<usize>,
    values: Values,
}

fn entries(args: &Args, snapshot: &Snapshot, document: Document) -> Result<Vec<Entry>, Error> {
    let root = snapshot.root(document)?;
    let entry = |depth, label, token, range| Entry {
        depth,
        label,
        kind: None,
        lost: Option::is_none(&token),
        token,
        range,
        values: Vec::new(),
    };
    let mut pending = vec![(entry(0, None, None, snapshot.info(root)?.range), Some(root), args.built)];
    let mut entries = Vec::new();
    while let Some((mut next, node, with_built)) = pending.pop() {
        if let Some(node) = node {
            let info = snapshot.info(node)?;
            (next.kind, next.lost) = (Some(info.kind), info.lost);
            next.values = values(args, snapshot, node)?;
            let written = snapshot.children(node)?.into_iter().map(|child| (child, with_built));
            let built = if with_built { snapshot.computed_children(node)? } else { Vec::new() };
            // Built trees may build further ones without end, so only the first generation is shown.
            for (child, with_built) in written.chain(built.into_iter().map(|child| (child, false))).rev() {
                let below = entry(next.depth + 1, Some(child.label), child.text, child.range);
                pending.push((below, child.node, with_built));
            }
        }
        entries.push(next);
    }
    Ok(entries)
}

type Values = Vec<(Attribute, Result<String, Error>)>;

fn values(args: &Args, snapshot: &Snapshot, node: Node) -> Result<Values, Error> {
    let mut attributes = if args.no_attributes { Vec::new() } else { plain_attributes(snapshot, node)? };
    attributes
        .retain(|it| args.attributes.is_empty() || args.attributes.iter().any(|name| name == it.name()));
    let print =
        |value| if args.format == TreeFormat::Json { snapshot.json(&value) } else { snapshot.show(&value) };
    Ok(attributes
        .into_iter()
        .map(|it| (it.clone(), snapshot.value(node, &it, &[]).and_then(print)))
        .collect())
}

impl Entry {
    fn title(&self) -> String {
        match (&self.kind, &self.token) {
            (Some(kind), _) if self.lost => format!("{kind} (lost)"),
            (Some(kind), _) => kind.clone(),
            (None, Some(token)) => format!("{token:?}"),
            (None, None) => "(lost)".to_owned(),
        }
    }

    fn equations(&self) -> impl Iterator<Item = String> {
        self.values.iter().map(|(attribute, value)| match value {
            Ok(value) => format!("{} = {value}", attribute.name()),
            Err(Error::Unknown) => format!("{} is unknown", attribute.name()),
            Err(error) => format!("{} fails: {error}", attribute.name()),
        })
    }
}

fn write_text(out: &mut impl Write, entries: &[Entry], text: &Text) -> io::Result<()> {
    for entry in entries {
        let mut indent = "  ".repeat(entry.depth.min(INDENTS));
        if entry.depth > INDENTS {
            indent += &format!("[{}] ", entry.depth);
        }
        let label = entry.label.as_ref().map_or(String::new(), |label| format!("{label}: "));
        let [start, end] = [entry.range.start, entry.range.end].map(|offset| line_and_column(text, offset));
        writeln!(out, "{indent}{label}{} {start}-{end}", printable(&entry.title()))?;
        for equation in entry.equations() {
            writeln!(out, "{indent}  .{}", printable(&equation))?;
        }
    }
    Ok(())
}

fn write_json(out: &mut impl Write, entries: &[Entry], text: &Text) -> io::Result<()> {
    for (index, entry) in entries.iter().enumerate() {
        let (start, end) = (text.position(entry.range.start), text.position(entry.range.end));
        let (mut values, mut errors) = (Vec::new(), Vec::new());
        for (attribute, value) in &entry.values {
            match value {
                Ok(value) => values.push(format!("{}:{value}", Json::of(&attribute.name()))),
                Err(error) => errors.push((attribute.name(), Json::of(&error.to_string()))),
            }
        }
        let head = object! {
            "label": entry.label,
            "kind": entry.kind,
            "text": entry.token,
            "lost": entry.lost,
            "line": start.line,
            "column": start.column,
            "end_line": end.line,
            "end_column": end.column,
            "errors": Json::object(errors),
        };
        let head = head.to_string();
        write!(out, r#"{},"attributes":{{{}}},"children":["#, &head[..head.len() - 1], values.join(","))?;
        let next = entries.get(index + 1).map(|next| next.depth);
        let closed = entry.depth + 1 - next.unwrap_or(0);
        write!(out, "{}{}", "]}".repeat(closed), if closed > 0 && next.is_some() { "," } else { "" })?;
    }
    writeln!(out)
}

fn write_dot(out: &mut impl Write, entries: &[Entry]) -> io::Result<()> {
    writeln!(out, "digraph tree {{\n  ordering=out;\n  node [shape=box, fontname=monospace];")?;
    let mut ancestors = Vec::new();
    for (id, entry) in entries.iter().enumerate() {
        let lines = [entry.title()].into_iter().chain(entry.equations());
        let label: String = lines.map(|line| dot_text(&line) + "\\l").collect();
        let shape = if entry.kind.is_some() { "" } else { ", shape=plaintext" };
        writeln!(out, "  n{id} [label=\"{label}\"{shape}];")?;
        ancestors.truncate(entry.depth);
        if let Some((parent, label)) = ancestors.last().zip(entry.label.as_ref()) {
            writeln!(out, "  n{parent} -> n{id} [label=\"{}\"];", dot_text(label))?;
        }
        ancestors.push(id);
    }
    writeln!(out, "}}")
}

fn dot_text(line: &str) -> String {
    let line = match line.char_indices().nth(BOX_WIDTH) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line.to_owned(),
    };
    printable(&line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', " ")
}

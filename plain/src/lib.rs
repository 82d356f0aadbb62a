//! The plain evaluator: fresh parses, every instance memoised, nothing kept between edits.
//!
//! It says what the results are. The incremental engine is tested against it. It walks the model's expressions,
//! so it judges their executable form too. No release contains it.

mod closures;
mod equations;
mod forest;
mod instances;
mod leaves;
mod walker;

pub use equations::{Lowered, Walker};

use ascribe_eval::display::{self, Place, Places};
use ascribe_eval::limits::DERIVED_DEPTH;
use ascribe_eval::{Cell, Equations, Finding, Host, Program, Solution, Solved, if_known, normalise_path};
use ascribe_grammar::model::{AttributeId, AttributeKind, NonterminalId, Severity, Type};
use ascribe_syntax::Syntax;
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value};
use forest::{Content, Document, Extent, Forest, Node};
use instances::{Instance, Key};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::ops::Range;

/// The documents of a workspace, with the instances evaluated so far.
pub struct Plain<'a, E = Walker<'a>> {
    program: &'a Program,
    syntax: Option<&'a Syntax>,
    equations: E,
    forest: Forest<'a>,
    numbers: FxHashMap<Key, usize>,
    instances: Vec<Instance>,
    solutions: FxHashMap<(NodeRef, usize), Solution>,
    solved: FxHashMap<Cell, Solved>,
    nested: usize,
    project: Project,
    workspace: Option<NodeRef>,
}

/// What a workspace has beside its documents.
#[derive(Clone, Default)]
pub struct Project {
    pub inputs: FxHashMap<AttributeId, Value>,
    /// The paths of the documents that are not listed.
    pub libraries: Vec<String>,
}

/// Bytes of a document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub path: String,
    pub range: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub location: Location,
    pub severity: Severity,
    pub code: String,
    pub message: String,
    pub related: Vec<(Location, String)>,
}

/// An attribute's value as JSON, or the message of its fault; that of the unknown value is `unknown`.
pub type Shown = Result<String, String>;

/// A node of the text with its attributes that have no parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attributed {
    pub place: Place,
    pub values: Vec<(AttributeId, Shown)>,
}

impl<'a> Plain<'a> {
    /// Parses documents, given as paths and texts. Of equal paths, the last counts.
    pub fn new<'d>(
        program: &'a Program,
        syntax: &'a Syntax,
        documents: impl IntoIterator<Item = (&'d str, &'d str)>,
    ) -> Self {
        let mut plain = Plain { syntax: Some(syntax), ..Plain::without_documents(program) };
        let by_path: BTreeMap<_, _> =
            documents.into_iter().map(|(path, text)| (normalise_path(path), text)).collect();
        for (path, text) in by_path {
            plain.forest.add_document(syntax, &path, &syntax.parse(text));
        }
        plain
    }

    /// For running modules.
    pub fn without_documents(program: &'a Program) -> Self {
        Plain {
            program,
            syntax: None,
            equations: Walker(program),
            forest: Forest::new(&program.model),
            numbers: FxHashMap::default(),
            instances: Vec::new(),
            solutions: FxHashMap::default(),
            solved: FxHashMap::default(),
            nested: 0,
            project: Project::default(),
            workspace: None,
        }
    }

    /// Nothing may have been evaluated yet.
    pub fn in_project(self, project: Project) -> Self {
        Plain { project, ..self }
    }

    /// The same documents, with another way to evaluate equations. Nothing may have been evaluated yet.
    pub fn with<E>(self, equations: E) -> Plain<'a, E> {
        let Plain {
            program, forest, numbers, instances, solutions, solved, nested, project, workspace, ..
        } = self;
        Plain {
            program,
            syntax: self.syntax,
            equations,
            forest,
            numbers,
            instances,
            solutions,
            solved,
            nested,
            project,
            workspace,
        }
    }
}

impl<E: Equations + Copy> Plain<'_, E> {
    /// A new root for a module, with values for its inputs in the order of their declaration.
    pub fn module(&mut self, nonterminal: NonterminalId, inputs: &[Value]) -> NodeRef {
        let root = self.forest.next_derived();
        self.forest.add_derived(Node {
            nonterminal,
            production: None,
            content: Content::Module,
            link: None,
            root,
            extent: Extent { document: usize::MAX, range: 0..0 },
            depth: 0,
            tokens: Vec::new(),
        });
        let declared = self.program.model.nonterminals[nonterminal].module.iter().flat_map(|it| &it.inputs);
        for (&attribute, value) in declared.zip(inputs) {
            let key = Key::Attribute(root, attribute, Box::default());
            self.numbers.insert(key.clone(), self.instances.len());
            self.instances.push(Instance { key, outcome: Some(Ok(value.clone())) });
        }
        root
    }

    fn document_at(&self, path: &str) -> Option<&Document> {
        let (documents, path) = (&self.forest.documents, normalise_path(path));
        documents.binary_search_by(|it| it.path.as_str().cmp(&path)).ok().map(|at| &documents[at])
    }

    /// The nodes of a document's text in preorder, lost ones included.
    pub fn nodes(&self, path: &str) -> Vec<NodeRef> {
        let numbers = self.document_at(path).map_or(0..0, |document| document.nodes.clone());
        numbers.map(|number| NodeRef::new(Space::Source, number)).collect()
    }

    /// Describes and orders this evaluator's nodes and tokens.
    pub fn places(&mut self) -> &mut dyn Places {
        &mut self.forest
    }

    /// An attribute without parameters.
    pub fn json(&mut self, node: NodeRef, attribute: AttributeId) -> Shown {
        let outcome = self.attribute(node, attribute, &[]);
        self.show(outcome, &self.program.model.attributes[attribute].ty)
    }

    pub fn show(&mut self, outcome: Outcome, ty: &Type) -> Shown {
        let json = outcome.and_then(|value| display::json(&self.program.model, &value, ty, &mut self.forest));
        json.map_err(|fault| self.fault_message(&fault))
    }

    pub fn fault_message(&self, fault: &Fault) -> String {
        match fault {
            Fault::Unknown | Fault::Abandoned => "unknown".to_owned(),
            Fault::Failed(failure) => self.program.failure_message(failure),
            Fault::Cycle(start) => self.describe_cycle(*start),
        }
    }

    /// Every node of [`nodes`](Self::nodes), with every attribute that has a definition there.
    pub fn attributed(&mut self, path: &str) -> Vec<Attributed> {
        let (program, nodes) = (self.program, self.nodes(path));
        let describe = |node| {
            let Node { nonterminal, production, .. } = *self.forest.node(node);
            let mut values = Vec::new();
            for &attribute in &program.model.nonterminals[nonterminal].attributes {
                let declared = &program.model.attributes[attribute];
                let is_defined = match (declared.kind, production) {
                    (AttributeKind::Relational, _) => false,
                    (AttributeKind::Synthesized, Some(it)) => program.equation(it, None, attribute).is_some(),
                    _ => true,
                };
                if is_defined && declared.parameters.is_empty() {
                    values.push((attribute, self.json(node, attribute)));
                }
            }
            Attributed { place: self.forest.describe(&Value::Node(node)), values }
        };
        nodes.into_iter().map(describe).collect()
    }

    /// The syntax errors of a document and the findings of its checks, by position, code and message.
    pub fn diagnostics(&mut self, path: &str) -> Vec<Diagnostic> {
        let Some(document) = self.document_at(path) else { return Vec::new() };
        let syntax_errors = document.parse.errors().iter().map(|it| {
            let location = Location { path: document.path.to_string(), range: it.range.clone() };
            error(location, "syntax", it.message.to_string())
        });
        let mut diagnostics: Vec<_> = syntax_errors.collect();
        let (syntax, parse) = (self.syntax, document.parse.clone());
        let is_made_up =
            |it: &Diagnostic| syntax.is_some_and(|syntax| syntax.is_made_up(&parse, &it.location.range));
        let findings = self.checks_under(document.root).into_iter();
        diagnostics.extend(findings.filter(|it| it.code == "evaluation" || !is_made_up(it)));
        diagnostics.sort_by_cached_key(|it| {
            let Location { path, range } = it.location.clone();
            (path, range.start, range.end, it.code.clone(), it.message.clone())
        });
        diagnostics
    }

    /// The findings at and under a node. A child that can have checks and cannot be computed is an
    /// error at its parent.
    pub fn checks_under(&mut self, node: NodeRef) -> Vec<Diagnostic> {
        let program = self.program;
        let (mut diagnostics, mut pending, mut findings) = (Vec::new(), vec![node], Vec::new());
        while let Some(node) = pending.pop() {
            let production = if_known(self.production(node)).unwrap_or_else(|fault| {
                diagnostics.push(self.evaluation_error(node, &fault));
                None
            });
            let Some(production) = production else { continue };
            { self.equations }.checks(self, node, production, &mut findings);
            let (declared, ran_away) =
                (&program.model.productions[production], findings.iter().any(Finding::is_runaway));
            diagnostics.extend(findings.drain(..).map(|finding| match finding {
                Finding::Fault { fault, .. } => self.evaluation_error(node, &fault),
                Finding::Failed { check, place, message, related } => Diagnostic {
                    location: self.location(&place),
                    severity: declared.checks[check].severity,
                    code: declared.checks[check].code.clone(),
                    message: message.into(),
                    related: related.into_iter().map(|it| (self.location(&it.0), it.1.into())).collect(),
                },
            }));
            let first = pending.len();
            for (slot, child) in declared.children.iter().enumerate() {
                let is_built = node.space() == Space::Derived || program.model.is_computed(production, slot);
                if child.nonterminal.is_some_and(|it| program.can_have_checks(it)) && !(is_built && ran_away)
                {
                    match program.own_children(self, node, production, slot) {
                        Ok(children) => pending.extend(children),
                        Err(fault) => diagnostics.push(self.evaluation_error(node, &fault)),
                    }
                }
            }
            pending[first..].reverse();
            // A tree without end may branch, so the rest of it is not looked at.
            if self.forest.node(node).depth >= DERIVED_DEPTH {
                pending.retain(|node| node.space() != Space::Derived);
            }
        }
        diagnostics
    }

    fn evaluation_error(&self, node: NodeRef, fault: &Fault) -> Diagnostic {
        error(self.location(&Value::Node(node)), "evaluation", self.fault_message(fault))
    }

    fn location(&self, place: &Value) -> Location {
        let Extent { document, range } = self.forest.extent(place);
        let path = self.forest.documents.get(document).map(|it| it.path.to_string());
        Location { path: path.unwrap_or_default(), range }
    }
}

fn error(location: Location, code: &str, message: String) -> Diagnostic {
    Diagnostic { location, severity: Severity::Error, code: code.to_owned(), message, related: Vec::new() }
}

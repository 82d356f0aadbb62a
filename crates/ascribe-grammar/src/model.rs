//! The checked model of a grammar: every name resolved, every expression typed, every implied
//! equation written out.

mod builtins;
mod checks;
pub mod description;
mod editor;
mod expr;
mod roots;
mod spelling;
mod totality;
mod types;
mod workspace;

use ascribe_syntax::lines::{self, Position};
use ascribe_syntax::ropey::Rope;

pub use ascribe_syntax::spec::{NonterminalId, ProductionId, Slot, TokenId};
pub use builtins::Builtin;
pub use checks::{Check, Edit, EditKind, Fix, Reach, Suppression, Tags};
pub use editor::Editor;
pub use expr::*;
pub use roots::{ProductionPart, RootPlace};
pub use types::*;
pub use workspace::{DOCUMENTS_SLOT, Workspace};

/// An index into [`Model::attributes`].
pub type AttributeId = usize;
/// An index into [`Model::functions`].
pub type FunctionId = usize;
/// An index into [`Production::locals`].
pub type LocalId = usize;

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub name: String,
    /// The main file first.
    pub files: Vec<SourceFile>,
    /// Without their dots.
    pub extensions: Vec<String>,
    pub start: NonterminalId,
    /// Nonterminals and productions of the concrete syntax have the same ids here and there.
    /// Modules and their decompositions, and last the workspace, come after them, and are not in it.
    pub syntax: ascribe_syntax::spec::SyntaxSpec,
    pub nonterminals: Vec<Nonterminal>,
    pub productions: Vec<Production>,
    /// `None` if the grammar has no use for it.
    pub workspace: Option<Workspace>,
    pub attributes: Vec<Attribute>,
    pub functions: Vec<Function>,
    pub records: Vec<Record>,
    pub enums: Vec<Enum>,
    pub host_types: Vec<String>,
    /// The regular expressions of [`ExprKind::Matches`], [`Builtin::Captures`] and [`Suppression`].
    pub patterns: Vec<String>,
    pub editor: Editor,
    pub suppressions: Vec<Suppression>,
    /// The sets of outputs named by `together`.
    pub together: Vec<Vec<AttributeId>>,
    /// Whether `rel unique;` demands exactly one solution.
    pub unique_solution: bool,
    /// The statements of the `extend` blocks that are for several productions, or for all of a nonterminal's.
    pub shared_statements: Vec<Span>,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub path: String,
    pub text: std::sync::Arc<str>,
    /// The text again, indexed by lines.
    rope: Rope,
}

impl SourceFile {
    pub fn new(path: &str, text: &str) -> SourceFile {
        SourceFile { path: path.to_owned(), text: text.into(), rope: Rope::from_str(text) }
    }

    pub fn position(&self, offset: u32) -> Position {
        lines::position(&self.rope, offset as usize)
    }
}

/// Bytes of one of [`Model::files`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}

/// An error or a warning about a grammar.
#[derive(Clone, Debug)]
pub struct Problem {
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
    pub span: Span,
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Info,
    Hint,
}

#[derive(Clone, Debug)]
pub struct Nonterminal {
    pub name: String,
    /// The name, where it is first defined.
    pub span: Span,
    pub productions: Vec<ProductionId>,
    /// Sorted; collections over the subtree are on every nonterminal. An attribute of a single production
    /// is not here: that production has an equation for it.
    pub attributes: Vec<AttributeId>,
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
    pub module: Option<Module>,
}

/// A nonterminal whose production is chosen by conditions on its inherited attributes.
#[derive(Clone, Debug)]
pub struct Module {
    pub inputs: Vec<AttributeId>,
    pub outputs: Vec<AttributeId>,
    pub inline: bool,
}

/// One conjunct of a contract. `self` is a node of the nonterminal.
#[derive(Clone, Debug)]
pub struct Clause {
    pub name: Option<String>,
    pub condition: Body,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    /// With `grammar::` before it if another file declares the name too.
    pub name: String,
    /// The name in the declaration.
    pub span: Span,
    /// The whole declaration.
    pub extent: Span,
    pub kind: AttributeKind,
    pub parameters: Vec<Variable>,
    pub ty: Type,
    /// The value of an inherited attribute at a root, from its default.
    pub at_root: Option<Body>,
    pub circular: Option<Circular>,
    /// A `spec` attribute: a function of the subtree, which contracts speak of.
    pub specification: bool,
    /// For either half of a `chain`, the other half.
    pub chain: Option<AttributeId>,
    /// Whether it stands for a `let` with parameters, which only its production reads.
    pub is_private: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeKind {
    Synthesized,
    Inherited,
    /// Gathered from the subtree, except where a production has an equation for it.
    Collected,
    /// Gathered from the contributions that name the node: those of its document, or of [all](Workspace::sent).
    Sent,
    Relational,
}

#[derive(Clone, Debug)]
pub struct Circular {
    pub bottom: Body,
    /// Instances are solved together under the nearest such node; without it, under the root.
    pub within: Option<NonterminalId>,
}

#[derive(Clone, Debug)]
pub struct Production {
    /// `Expr.Binary`, or `Def` for the only production of its nonterminal.
    pub name: String,
    /// The name in the definition.
    pub span: Span,
    /// The whole definition, with its block or semicolon.
    pub extent: Span,
    pub nonterminal: NonterminalId,
    /// Indexed by [`Slot`]: the children in the text from left to right, then the computed ones.
    pub children: Vec<Child>,
    pub locals: Vec<Local>,
    pub equations: Vec<Equation>,
    /// The equations that an `override` has replaced, the oldest first. Nothing evaluates them: `super` is written out.
    pub replaced: Vec<Replaced>,
    pub contributions: Vec<Contribution>,
    pub checks: Vec<Check>,
    pub relations: Vec<Body>,
    /// The computed child that supplies the attributes without an equation.
    pub forward: Option<Slot>,
    /// When a module decomposes this way; `otherwise` has none.
    pub condition: Option<Body>,
}

#[derive(Clone, Debug)]
pub struct Child {
    /// An unlabelled nonterminal has its name in snake case, numbered if that is taken.
    pub label: String,
    pub span: Span,
    /// `None` for a token.
    pub nonterminal: Option<NonterminalId>,
    pub multiplicity: Multiplicity,
    /// The tree of a higher-order child.
    pub computed: Option<Body>,
    /// A tree with parameters, which are the first variables of its body, has a node for each list of arguments.
    /// Only [`Builtin::Attach`] reaches those: as a child it is an empty list, so no walk enters it.
    pub parameters: Vec<Variable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Multiplicity {
    One,
    Optional,
    /// Empty when it stands in an optional group that the text leaves out.
    List,
    OptionalList,
}

/// A `let` of a production: an attribute that only the production can read.
#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub span: Span,
    pub extent: Span,
    pub body: Body,
}

#[derive(Clone, Debug)]
pub struct Equation {
    /// The child that inherits the attribute, or `None` for the left side.
    pub child: Option<Slot>,
    pub attribute: AttributeId,
    /// Whether the body's variable after the parameters is the list item that inherits.
    pub binds_item: bool,
    /// Its first variables are the attribute's parameters.
    pub body: Body,
    pub origin: Origin,
    /// The whole equation, or the production's name for an implied one.
    pub extent: Span,
}

#[derive(Clone, Debug)]
pub struct Replaced {
    pub equation: Equation,
    /// Whether its successor has `super`.
    pub is_read: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Written,
    Copy,
    Default,
    Chain,
    Forward,
}

/// `for x in over  target.attribute += value when condition`. The parts share `variables`.
#[derive(Clone, Debug)]
pub struct Contribution {
    pub attribute: AttributeId,
    pub variables: Vec<Variable>,
    /// A list or a set; variable 0 is each of its elements.
    pub over: Option<Expr>,
    pub condition: Option<Expr>,
    /// A node or an optional node, for a sent collection.
    pub target: Option<Expr>,
    /// Has the collection's type: `+= x` is written out as a collection of one element.
    pub value: Expr,
    pub extent: Span,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub span: Span,
    pub extent: Span,
    pub parameters: Vec<Variable>,
    pub result: Type,
    /// `None` for an `extern fn`. Its first variables are the parameters.
    pub body: Option<Body>,
    /// Per parameter number, the function from the legal results and the parameters before it to
    /// the set of its legal values.
    pub inverses: Vec<(usize, FunctionId)>,
}

impl Model {
    pub fn attribute_named(&self, name: &str) -> Option<AttributeId> {
        self.attributes.iter().position(|attribute| attribute.name == name && !attribute.is_private)
    }

    pub fn has_attribute(&self, nonterminal: NonterminalId, attribute: AttributeId) -> bool {
        self.nonterminals[nonterminal].attributes.binary_search(&attribute).is_ok()
    }

    /// Whether evaluation makes the child: a tree or a module.
    pub fn is_computed(&self, production: ProductionId, slot: Slot) -> bool {
        let child = &self.productions[production].children[slot];
        child.computed.is_some() || child.nonterminal.is_some_and(|it| self.nonterminals[it].module.is_some())
    }

    /// Whether a place is in one of the [`Model::shared_statements`].
    pub fn is_shared(&self, span: Span) -> bool {
        self.shared_statements.iter().any(|it| it.contains(span))
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        self.files.get(span.file as usize).map_or(1, |file| file.position(span.start).line)
    }

    /// The grammar's own text at `span`.
    pub fn source(&self, span: Span) -> &str {
        let file = self.files.get(span.file as usize);
        file.and_then(|file| file.text.get(span.start as usize..span.end as usize)).unwrap_or("")
    }
}

impl Production {
    pub fn equation(&self, child: Option<Slot>, attribute: AttributeId) -> Option<&Equation> {
        self.equations.iter().find(|it| it.child == child && it.attribute == attribute)
    }

    /// Those that an equation has replaced, the latest first.
    pub fn replaced_by(&self, equation: &Equation) -> impl Iterator<Item = &Replaced> {
        let defined = (equation.child, equation.attribute);
        self.replaced.iter().rev().filter(move |it| (it.equation.child, it.equation.attribute) == defined)
    }

    /// Those of them that it reads through `super`, however indirectly.
    pub fn wrapped_by(&self, equation: &Equation) -> impl Iterator<Item = &Equation> {
        self.replaced_by(equation).take_while(|it| it.is_read).map(|it| &it.equation)
    }
}

impl Contribution {
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.over.iter().chain(&self.condition).chain(&self.target).chain([&self.value])
    }
}

//! The [rowan] tree of a document, and the way between its nodes and those that have attributes.
//!
//! The tree holds all of the text. Beside the productions it has a root around them, pieces of lists, and nodes for
//! what recovery has skipped or found missing; [`Grammar::kind`] tells them apart.
//!
//! ```
//! use ascribe::syntax::Kind;
//! use ascribe::{Grammar, Workspace};
//!
//! let grammar = Grammar::loader().load_source("words.ag", r#"
//!     grammar words; token WORD = /[a-z]+/; skip SPACE = /\s+/;
//!     File -> items:Item*; Item -> word:WORD;
//! "#)?;
//! let mut workspace = Workspace::new(&grammar);
//! let document = workspace.open("a", "one two")?;
//! let snapshot = workspace.snapshot();
//!
//! let tree = snapshot.syntax(document)?;
//! let last = tree.descendants().filter(|it| grammar.kind(it.kind()) == Some(Kind::Production("Item"))).last().unwrap();
//! let node = snapshot.node_of(document, &last)?.unwrap();
//! assert_eq!(snapshot.info(node)?.range, 4..7);
//! assert_eq!(snapshot.syntax_of(node)?, Some(last));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::handles::{Handles, resolve};
use crate::{Document, Error, Grammar, Node, Snapshot};
use ascribe_engine::Part;
use ascribe_syntax::Kind as Inner;
use ascribe_value::Space;
pub use rowan;
use rowan::SyntaxKind;

/// The language of all trees. What a kind means depends on the grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Language {}

impl rowan::Language for Language {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: SyntaxKind) -> SyntaxKind {
        raw
    }

    fn kind_to_raw(kind: SyntaxKind) -> SyntaxKind {
        kind
    }
}

/// A node of a document's tree. Its range includes the trivia before it.
pub type SyntaxNode = rowan::SyntaxNode<Language>;

/// What a kind of node or token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind<'a> {
    /// The root.
    Document,
    /// A production, such as `Expr.Binary`. One with optional parts has several kinds.
    Production(&'a str),
    /// A piece of a list, or the node around an item that is a token.
    List,
    /// An empty node in the place of one that a syntax error lost.
    Missing,
    /// What recovery has passed over, or text in that which no token matches.
    Skipped,
    /// A token, by its name or its literal text. It is empty if it is lost, or is layout.
    Token(&'a str),
    /// A `skip` token, by its name.
    Trivia(&'a str),
}

impl Grammar {
    /// What a kind means in the trees of this grammar, if it has that kind.
    pub fn kind(&self, kind: SyntaxKind) -> Option<Kind<'_>> {
        let spec = self.0.syntax.spec();
        Some(match *self.0.syntax.kinds().get(usize::from(kind.0))? {
            Inner::Document => Kind::Document,
            Inner::Production { production, .. } => Kind::Production(&spec.productions[production].name),
            Inner::Chunk | Inner::TokenItem => Kind::List,
            Inner::Missing => Kind::Missing,
            Inner::Skipped | Inner::Unrecognised => Kind::Skipped,
            Inner::Token(id) | Inner::Layout(id) => Kind::Token(&spec.tokens[id].name),
            Inner::Trivia(id) => Kind::Trivia(&spec.tokens[id].name),
        })
    }

    /// The children that the engine knows of.
    fn parts(&self, node: &SyntaxNode) -> impl Iterator<Item = rowan::SyntaxElement<Language>> {
        node.children_with_tokens()
            .filter(|it| !matches!(self.kind(it.kind()), Some(Kind::Trivia(_) | Kind::Skipped)))
    }
}

impl Snapshot {
    /// The root of a document's tree, in constant time. Later edits leave it as it is. Rowan drops a tree
    /// recursively, so let go of one that is many thousands of levels deep before the next edit.
    pub fn syntax(&self, document: Document) -> Result<SyntaxNode, Error> {
        self.ask(|evaluator| {
            Ok(SyntaxNode::new_root(evaluator.runtime.documents.get(document)?.parse.green().clone()))
        })
    }

    /// A node in its document's tree. A node that an equation built, a module's and the workspace's have none.
    pub fn syntax_of(&self, node: Node) -> Result<Option<SyntaxNode>, Error> {
        self.ask(|evaluator| {
            let (node, forest) = (resolve(evaluator, node)?, evaluator.forest);
            let document =
                Some(node).filter(|it| it.space() == Space::Source).and_then(|it| forest.document_of(it));
            let Some(open) = document.and_then(|it| evaluator.runtime.documents.get(it).ok()) else {
                return Ok(None);
            };
            let path = Vec::from_iter(std::iter::successors(forest.place(node), |&(parent, _)| {
                forest.place(parent)
            }));
            let root = SyntaxNode::new_root(open.parse.green().clone());
            Ok(path
                .into_iter()
                .rev()
                .try_fold(root, |node, (_, part)| self.grammar.parts(&node).nth(part)?.into_node()))
        })
    }

    /// The node for a production or a missing node of the document's present tree. Other kinds have none.
    pub fn node_of(&self, document: Document, syntax: &SyntaxNode) -> Result<Option<Node>, Error> {
        let path = Vec::from_iter(syntax.ancestors());
        if path.last() != Some(&self.syntax(document)?) {
            return Err(Error::Invalid(
                "the syntax node is not from this snapshot's tree of that document".into(),
            ));
        }
        if !matches!(self.grammar.kind(syntax.kind()), Some(Kind::Production(_) | Kind::Missing)) {
            return Ok(None);
        }
        self.ask(|evaluator| {
            let down = |node, pair: &[SyntaxNode]| {
                // Two empty nodes may be equal, so the child is known by its index.
                let part = self.grammar.parts(&pair[1]).position(|it| it.index() == pair[0].index())?;
                if let Part::Node(child) = evaluator.forest.part(node, part)? { Some(child) } else { None }
            };
            let found =
                evaluator.forest.root(document).and_then(|root| path.windows(2).rev().try_fold(root, down));
            Ok(found.map(|node| evaluator.runtime.handle(node)))
        })
    }
}

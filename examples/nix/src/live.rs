//! The undefined names of a Nix file, kept up to date.

use crate::BUILTINS;
use crate::syntax::defined_names;
use ascribe::trees::rowan::{self, Language};
use ascribe::trees::{Attribute, Context, Gathered, Node, Schema, Sources, Workspace};
use ascribe::{Counters, Document, Error};
use rnix::SyntaxKind::{self, *};
use rnix::{NixLanguage, Parse, ParseError, Root, SyntaxNode};
use std::ops::Range;

fn raw<const N: usize>(kinds: [SyntaxKind; N]) -> [rowan::SyntaxKind; N] {
    kinds.map(NixLanguage::kind_to_raw)
}

fn kind(node: Node) -> SyntaxKind {
    NixLanguage::kind_from_raw(node.kind())
}

/// The node whose scope an identifier is looked up in, unless it is no use of a name.
fn start_of_lookup(context: &mut Context<'_, '_>, ident: Node) -> Option<Node> {
    let parent = context.parent(ident)?;
    match kind(parent) {
        NODE_ATTRPATH | NODE_IDENT_PARAM | NODE_PAT_BIND => None,
        NODE_PAT_ENTRY if context.children(parent)[0] == ident => None,
        NODE_INHERIT if kind(context.children(parent)[0]) == NODE_INHERIT_FROM => None,
        // `inherit x;` takes `x` from around the set or `let`.
        NODE_INHERIT => context.parent(parent),
        _ => Some(ident),
    }
}

/// The nearest node above this one that may bring names into its scope.
fn scope_around(context: &mut Context<'_, '_>, mut node: Node) -> Option<Node> {
    loop {
        let parent = context.parent(node)?;
        match kind(parent) {
            NODE_LET_IN | NODE_LEGACY_LET | NODE_ATTR_SET | NODE_LAMBDA => return Some(parent),
            NODE_WITH if context.children(parent)[0] != node => return Some(parent),
            _ => node = parent,
        }
    }
}

/// The bytes of a text, and those before its first syntax error and after its last.
struct Errors {
    len: usize,
    before: usize,
    after: usize,
}

impl Errors {
    fn of(parse: &Parse<Root>) -> Errors {
        let len = parse.syntax().text_range().len().into();
        let mut errors = Errors { len, before: len, after: len };
        for error in parse.errors() {
            let range = match error {
                ParseError::UnexpectedWanted(_, range, _) | ParseError::UnexpectedExtra(range) => {
                    (*range).into()
                }
                _ => 0..len,
            };
            errors.before = errors.before.min(range.start);
            errors.after = errors.after.min(len - range.end);
        }
        errors
    }
}

/// A file that is being edited.
pub struct Resolver {
    workspace: Workspace,
    document: Document,
    undefined: Attribute<Gathered<Node>>,
    errors: Errors,
}

impl Resolver {
    /// Takes the first tree.
    pub fn new(parse: &Parse<Root>) -> Result<Resolver, Error> {
        let mut schema = Schema::new();
        schema.trivia(raw([TOKEN_WHITESPACE, TOKEN_COMMENT]));
        let is_builtin = schema.input::<bool, String>(false);

        // For a `let`, a set or a pattern: the children that define a name.
        let definitions = schema.declare_with::<Vec<Node>, String>("definitions");
        let entries =
            Sources::children(raw([NODE_ATTRPATH_VALUE, NODE_INHERIT, NODE_PAT_ENTRY, NODE_PAT_BIND]));
        schema.index(definitions, entries, |context, entry| {
            let names = defined_names(&context.syntax(entry)?);
            Ok(names.iter().map(|name| (name.text().to_owned(), entry)).collect())
        });

        let is_recursive = schema.declare::<bool>("is_recursive");
        schema.define(is_recursive, |context, set, ()| Ok(context.tokens(set)[0].1 == "rec"));

        // For a scope: whether it or one around it has a name. A `with` may have any.
        let sees = schema.declare_with::<bool, String>("sees");
        let look_around =
            move |context: &mut Context<'_, '_>, node, name: String| match scope_around(context, node) {
                Some(scope) => context.get_with(scope, sees, name),
                None => context.input(is_builtin, &name),
            };
        schema.define(sees, move |context, scope, name| {
            let holder = if kind(scope) == NODE_LAMBDA { context.children(scope)[0] } else { scope };
            let is_here = match kind(holder) {
                NODE_WITH => true,
                NODE_ATTR_SET if !context.get(holder, is_recursive)? => false,
                NODE_IDENT_PARAM => {
                    defined_names(&context.syntax(holder)?).iter().any(|it| it.text() == name)
                }
                _ => !context.get_with(holder, definitions, name.clone())?.is_empty(),
            };
            Ok(is_here || look_around(context, scope, name.clone())?)
        });

        let undefined = schema.declare("undefined");
        schema.gather(undefined, Sources::descendants(raw([NODE_IDENT])), move |context, ident| {
            let Some(start) = start_of_lookup(context, ident) else { return Ok(Vec::new()) };
            let name = context.tokens(ident)[0].1.to_owned();
            Ok(if look_around(context, start, name)? { Vec::new() } else { vec![ident] })
        });

        let mut workspace = Workspace::new(schema)?;
        for name in BUILTINS {
            workspace.set_input(is_builtin, name.to_owned(), true)?;
        }
        let document = workspace.open(&parse.syntax().green().to_owned());
        Ok(Resolver { workspace, document, undefined, errors: Errors::of(parse) })
    }

    /// Takes the tree that the text has after `range` was replaced.
    pub fn edit(&mut self, range: Range<usize>, parse: &Parse<Root>) -> Result<(), Error> {
        // What recovery makes of a text depends on more than that text, so nothing is promised of a node with an
        // error in either tree: the range is widened to cover them.
        let (old, new) = (&self.errors, Errors::of(parse));
        let start = range.start.min(old.before).min(new.before);
        let end = range.end.max(old.len - old.after).max(old.len.saturating_sub(new.after));
        self.workspace.edit(self.document, start..end, &parse.syntax().green().to_owned())?;
        self.errors = new;
        Ok(())
    }

    /// The tree that the answers are about.
    pub fn syntax(&self) -> Result<SyntaxNode, Error> {
        let snapshot = self.workspace.snapshot();
        snapshot.syntax(snapshot.root(self.document)?)
    }

    /// The ranges of the undefined names, in order.
    pub fn undefined(&self) -> Result<Vec<Range<usize>>, Error> {
        let snapshot = self.workspace.snapshot();
        let idents = snapshot.get(snapshot.root(self.document)?, self.undefined)?;
        idents.iter().map(|&ident| snapshot.range(ident)).collect()
    }

    /// The work done so far.
    pub fn counters(&self) -> Counters {
        self.workspace.counters()
    }
}

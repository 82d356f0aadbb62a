//! A small language whose parser starts afresh, with attributes that use every way of reading.
//!
//! `(…)` is a group and `[…]` a scope. `Ab` defines the name that `ab` uses. `"…"` is a string and `#…#` a comment,
//! `,` a bare token, and `!` a token with an empty node after it. What is left open ends with the text.

use ascribe::Document;
use ascribe::trees::rowan::{self, GreenNode, GreenNodeBuilder, SyntaxKind};
use ascribe::trees::{Attribute, Gathered, Input, Node, Schema, Sources, Workspace};

const SPACE: SyntaxKind = SyntaxKind(0);
const TOKEN: SyntaxKind = SyntaxKind(1);
pub(super) const COMMENT: SyntaxKind = SyntaxKind(2);
pub(super) const GROUP: SyntaxKind = SyntaxKind(3);
const SCOPE: SyntaxKind = SyntaxKind(4);
const DEFINITION: SyntaxKind = SyntaxKind(5);
pub(super) const USE: SyntaxKind = SyntaxKind(6);
const STRING: SyntaxKind = SyntaxKind(7);
const EMPTY: SyntaxKind = SyntaxKind(8);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Lisp {}

impl rowan::Language for Lisp {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: SyntaxKind) -> SyntaxKind {
        raw
    }

    fn kind_to_raw(kind: SyntaxKind) -> SyntaxKind {
        kind
    }
}

pub(super) fn parse(mut text: &str) -> GreenNode {
    let (mut builder, mut depth) = (GreenNodeBuilder::new(), 0);
    builder.start_node(SCOPE);
    while let Some(first) = text.chars().next() {
        let word = || text.find(|it: char| !it.is_alphanumeric()).unwrap_or(text.len());
        let quoted = || text[1..].find(first).map_or(text.len(), |end| end + 2);
        let (len, node) = match first {
            '(' => (1, Some(GROUP)),
            '[' => (1, Some(SCOPE)),
            '"' => (quoted(), Some(STRING)),
            '#' => (quoted(), Some(COMMENT)),
            'A'..='Z' => (word(), Some(DEFINITION)),
            'a'..='z' | '0'..='9' => (word(), Some(USE)),
            _ => (1, None),
        };
        node.inspect(|&kind| builder.start_node(kind));
        builder.token(if first == ' ' { SPACE } else { TOKEN }, &text[..len]);
        match first {
            '(' | '[' => depth += 1,
            ')' | ']' if depth > 0 => {
                builder.finish_node();
                depth -= 1;
            }
            '!' => {
                builder.start_node(EMPTY);
                builder.finish_node();
            }
            _ if node.is_some() => builder.finish_node(),
            _ => {}
        }
        text = &text[len..];
    }
    (0..=depth).for_each(|_| builder.finish_node());
    builder.finish()
}

#[derive(Clone, Copy)]
pub(super) struct Names {
    /// The document whose outermost definitions a document sees.
    pub(super) import: Input<Option<Document>, Document>,
    pub(super) is_builtin: Input<bool, String>,
    /// Each use but of a built-in, with its definitions in the nearest scope that has any.
    pub(super) uses: Attribute<Gathered<(Node, Vec<Node>)>>,
    pub(super) undefined: Attribute<Gathered<String>>,
    /// The length of each group that is a child, with its trivia, and its last child.
    pub(super) groups: Attribute<Gathered<(usize, Option<Node>)>>,
    /// Per subtree: the names that are used.
    pub(super) words: Attribute<Gathered<String>>,
    /// Per subtree: how many children equal the one before them.
    pub(super) twins: Attribute<usize>,
}

pub(super) fn workspace() -> (Workspace, Names) {
    let mut schema = Schema::new();
    schema.trivia([SPACE, COMMENT]);
    let names = Names {
        import: schema.input(None),
        is_builtin: schema.input(false),
        uses: schema.declare("uses"),
        undefined: schema.declare("undefined"),
        groups: schema.declare("groups"),
        words: schema.declare("words"),
        twins: schema.declare("twins"),
    };
    let definitions = schema.declare_with::<Vec<Node>, String>("definitions");
    let own = Sources::descendants([DEFINITION]).not_within([SCOPE]);
    schema
        .index(definitions, own, |context, node| Ok(vec![(context.tokens(node)[0].1.to_lowercase(), node)]));

    let targets = schema.declare::<Option<Vec<Node>>>("targets");
    schema.define(targets, move |context, mut node, ()| {
        let name = context.tokens(node)[0].1.to_lowercase();
        while let Some(parent) = context.parent(node) {
            node = parent;
            let found = if node.kind() == SCOPE {
                context.get_with(node, definitions, name.clone())?
            } else {
                vec![]
            };
            if !found.is_empty() {
                return Ok(Some(found));
            }
        }
        if context.input(names.is_builtin, &name)? {
            return Ok(None);
        }
        let document = context.document(node).unwrap();
        let imported = context.input(names.import, &document)?.and_then(|it| context.root(it));
        imported.map_or(Ok(Vec::new()), |root| context.get_with(root, definitions, name)).map(Some)
    });
    schema.gather(names.uses, Sources::descendants([USE]), move |context, node| {
        Ok(Vec::from_iter(context.get(node, targets)?.map(|targets| (node, targets))))
    });
    schema.gather(names.undefined, Sources::descendants([USE]), move |context, node| {
        let is_undefined = context.get(node, targets)?.is_some_and(|it| it.is_empty());
        Ok(if is_undefined { vec![context.tokens(node)[0].1.to_owned()] } else { Vec::new() })
    });
    schema.gather(names.groups, Sources::children([GROUP]), |context, node| {
        let syntax = context.syntax::<Lisp>(node)?;
        let last = syntax.children().filter(|it| it.kind() != COMMENT).last();
        Ok(vec![(syntax.to_string().len(), last.and_then(|it| context.find(node, &it)))])
    });
    schema.gather(names.words, Sources::descendants([USE]), |context, node| {
        Ok(vec![context.tokens(node)[0].1.to_owned()])
    });
    schema.per_subtree(names.words);
    schema.define(names.twins, |context, node, ()| {
        Ok(context.children(node).windows(2).filter(|pair| pair[0] == pair[1]).count())
    });
    schema.per_subtree(names.twins);
    (Workspace::new(schema).unwrap(), names)
}

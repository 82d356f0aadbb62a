//! What the nodes and tokens of a tree mean.

use crate::spec::{ProductionId, TokenId};

/// The meaning of a [`rowan::SyntaxKind`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A significant token. Empty text means that it is missing, and recovery inserted it.
    Token(TokenId),
    /// A newline, indent or dedent. It has no text, and sits directly after the token before it.
    Layout(TokenId),
    /// A `skip` token. It sits before the next significant token, in the same node.
    Trivia(TokenId),
    /// A token of text that no token matches. It occurs only inside [`Kind::Skipped`].
    Unrecognised,
    /// A node of the tokens that recovery dropped, with their trivia. It is placed like leading trivia, and
    /// has no child nodes.
    Skipped,
    /// The root: the start node or [`Kind::Missing`], then trailing [`Kind::Skipped`] and trivia.
    Document,
    /// One expanded variant of a production.
    Production { production: ProductionId, slots: Box<[SlotPlace]> },
    /// A hidden piece of a list; each distinct list has its own kind. Its child nodes, apart from
    /// [`Kind::Skipped`], are either all chunks of the same kind or all items ([`Kind::Production`],
    /// [`Kind::Missing`] or [`Kind::TokenItem`]). Its child tokens are punctuation.
    Chunk,
    /// A node around one item of a list of tokens, so that items are always nodes.
    TokenItem,
    /// An empty node for a nonterminal lost to an error; each nonterminal has its own kind. A lost list is
    /// a chunk with one lost item.
    Missing,
}

/// Where a variant of a production keeps a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SlotPlace {
    /// The slot is inside an omitted optional part.
    Absent,
    /// The slot is a `*` list with no items.
    EmptyList,
    /// An index among the node's children, not counting [`Kind::Trivia`] and [`Kind::Skipped`].
    Child(u32),
}

//! The engine for a program that has its own rowan parser.
//!
//! A [`Schema`] declares typed attributes with closures as their equations. A [`Workspace`] takes each
//! new tree of a document, and finds out by comparison which nodes are still the same. Equations then
//! run again only where something that they read has changed.
//!
//! The trees are those of rowan 0.17, which is exported here as [`rowan`]. `docs/trees.md` is the manual.
//!
//! ```
//! use ascribe::trees::{Schema, Workspace};
//! use rowan::{GreenNode, GreenToken, SyntaxKind};
//!
//! let mut schema = Schema::new();
//! let letters = schema.declare::<usize>("letters");
//! schema.define(letters, move |context, node, ()| {
//!     let mut sum = context.tokens(node).iter().map(|(_, text)| text.len()).sum();
//!     for child in context.children(node) {
//!         sum += context.get(child, letters)?;
//!     }
//!     Ok(sum)
//! });
//!
//! let tree = |word| GreenNode::new(SyntaxKind(0), [GreenToken::new(SyntaxKind(1), word).into()]);
//! let mut workspace = Workspace::new(schema)?;
//! let document = workspace.open(&tree("one"));
//! workspace.update(document, &tree("three"))?;
//! let snapshot = workspace.snapshot();
//! assert_eq!(snapshot.get(snapshot.root(document)?, letters)?, 5);
//! # Ok::<(), ascribe::Error>(())
//! ```

mod chunks;
mod context;
mod equations;
mod fingerprint;
mod gather;
mod gathered;
mod graft;
mod index;
mod input;
mod margins;
mod node;
mod partners;
mod schema;
mod snapshot;
mod workspace;

pub use context::{Context, Stop};
pub use gather::Sources;
pub use gathered::Gathered;
pub use input::Input;
pub use node::Node;
pub use rowan;
pub use schema::{Attribute, Output, Schema};
pub use snapshot::Snapshot;
pub use workspace::Workspace;

//! The undefined names of a Nix file, by one walk with a stack of scopes.

use crate::BUILTINS;
use crate::syntax::defined_names;
use rnix::SyntaxKind::*;
use rnix::{Parse, Root, SyntaxNode};
use rustc_hash::FxHashSet;
use std::ops::Range;

/// The names of a scope, or `None` for a `with`, which may have any.
type Scope = Option<FxHashSet<String>>;

/// The ranges of the undefined names, in order.
pub fn undefined(parse: &Parse<Root>) -> Vec<Range<usize>> {
    let mut walk =
        Walk { scopes: vec![Some(BUILTINS.map(String::from).into_iter().collect())], found: Vec::new() };
    walk.node(&parse.syntax(), false);
    walk.found
}

struct Walk {
    scopes: Vec<Scope>,
    found: Vec<Range<usize>>,
}

fn scope(entries: impl Iterator<Item = SyntaxNode>) -> Scope {
    let entries = entries.filter(|it| {
        matches!(
            it.kind(),
            NODE_ATTRPATH_VALUE | NODE_INHERIT | NODE_PAT_ENTRY | NODE_PAT_BIND | NODE_IDENT_PARAM
        )
    });
    Some(entries.flat_map(|it| defined_names(&it)).map(|name| name.text().to_owned()).collect())
}

impl Walk {
    /// `parent_has_scope` says that the innermost scope is that of the node's parent.
    fn node(&mut self, node: &SyntaxNode, parent_has_scope: bool) {
        let (kind, depth) = (node.kind(), self.scopes.len());
        match kind {
            NODE_LET_IN | NODE_LEGACY_LET => self.scopes.push(scope(node.children())),
            NODE_ATTR_SET if node.first_token().is_some_and(|it| it.kind() == TOKEN_REC) => {
                self.scopes.push(scope(node.children()));
            }
            NODE_LAMBDA => match node.first_child() {
                Some(pattern) if pattern.kind() == NODE_PATTERN => {
                    self.scopes.push(scope(pattern.children()))
                }
                parameter => self.scopes.push(scope(parameter.into_iter())),
            },
            _ => {}
        }
        let mut has_source = false;
        for (index, child) in node.children().enumerate() {
            has_source |= child.kind() == NODE_INHERIT_FROM;
            if kind == NODE_WITH && index == 1 {
                self.scopes.push(None);
            }
            match kind {
                _ if child.kind() != NODE_IDENT => self.node(&child, self.scopes.len() > depth),
                NODE_ATTRPATH | NODE_IDENT_PARAM | NODE_PAT_BIND => {}
                NODE_PAT_ENTRY if index == 0 => {}
                NODE_INHERIT if has_source => {}
                NODE_INHERIT => self.look_up(&child, depth - usize::from(parent_has_scope)),
                _ => self.look_up(&child, self.scopes.len()),
            }
        }
        self.scopes.truncate(depth);
    }

    fn look_up(&mut self, ident: &SyntaxNode, depth: usize) {
        let Some(name) = ident.last_token() else { return };
        let has_name = |scope: &Scope| scope.as_ref().is_none_or(|names| names.contains(name.text()));
        if !self.scopes[..depth].iter().rev().any(has_name) {
            self.found.push(name.text_range().into());
        }
    }
}

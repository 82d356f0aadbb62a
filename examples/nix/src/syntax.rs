//! What both resolvers need to know of the typed syntax.

use ascribe::trees::rowan::ast::AstNode;
use rnix::{SyntaxNode, SyntaxToken, ast};

/// The names that a binding, an `inherit` or a part of a function's parameter defines. Quoted ones are left out.
pub(crate) fn defined_names(node: &SyntaxNode) -> Vec<SyntaxToken> {
    let name = |attr| if let ast::Attr::Ident(ident) = attr { ident.ident_token() } else { None };
    if let Some(binding) = ast::AttrpathValue::cast(node.clone()) {
        Vec::from_iter(binding.attrpath().and_then(|path| path.attrs().next()).and_then(name))
    } else if let Some(inherit) = ast::Inherit::cast(node.clone()) {
        inherit.attrs().filter_map(name).collect()
    } else {
        Vec::from_iter(node.first_child().and_then(ast::Ident::cast).and_then(|ident| ident.ident_token()))
    }
}

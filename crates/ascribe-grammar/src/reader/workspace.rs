//! Reads inputs and the blocks of the workspace.

use super::{Read, Reader};
use crate::TokenClass;
use crate::ast::Input;
use crate::model::Span;

/// Like [`super::syntax::SYNTAX_KEYWORDS`], these are names wherever a name can stand.
pub(super) const WORKSPACE_KEYWORDS: &[&str] = &["input", "workspace"];

impl Reader<'_> {
    /// Gives the span of the declared name, if there is one.
    pub(super) fn workspace_item(&mut self) -> Read<Option<Span>> {
        let start = self.here();
        if self.eat("workspace") {
            let block = self.block()?;
            self.items.workspace_blocks.push((start, block));
            return Ok(None);
        }
        self.expect("input")?;
        let name = self.name_as("the input's name", TokenClass::Attribute)?;
        self.expect(":")?;
        let ty = self.ty()?;
        if !self.eat("=") {
            return Err(self.expected("`=` and the value that the input has until it is set"));
        }
        let default = self.expr()?;
        self.semicolon()?;
        let span = name.span;
        self.items.inputs.push(Input { name, ty, default, extent: self.since(start) });
        Ok(Some(span))
    }
}

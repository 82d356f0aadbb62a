//! Reads checks with their notes and fixes, and the forms of comment that switch them off.

use super::{Read, Reader};
use crate::TokenClass;
use crate::ast::expr::{Expr, Name};
use crate::ast::{Check, Fix};
use crate::lexer::Kind;
use crate::model::{EditKind, Reach, Severity, Tags};

/// Like [`super::syntax::SYNTAX_KEYWORDS`], this is a name wherever a name can stand.
pub(super) const SUPPRESS: &str = "suppress";

impl Reader<'_> {
    pub(super) fn check(&mut self, each: Option<(Name, Expr)>) -> Read<Check> {
        let condition = self.expr()?;
        self.expect("else")?;
        let severity = match self.next.text {
            "error" => Severity::Error,
            "warning" => Severity::Warning,
            "info" => Severity::Info,
            "hint" => Severity::Hint,
            _ => {
                let words = ["error", "warning", "info", "hint"];
                return Err(self.expected_word("`error`, `warning`, `info` or `hint`", &words));
            }
        };
        self.bump_as(Some(TokenClass::Keyword));
        let code = self.literal("a code in quotes")?;
        let mut tags =
            Tags { is_unnecessary: self.eat("unnecessary"), is_deprecated: self.eat("deprecated") };
        tags.is_unnecessary |= self.eat("unnecessary");
        let place = if self.eat("at") { Some(self.expr()?) } else { None };
        self.expect(":")?;
        let (message, mut notes, mut fixes) = (self.expr()?, Vec::new(), Vec::new());
        loop {
            if self.eat("note") {
                self.expect("at")?;
                let place = self.expr()?;
                self.expect(":")?;
                notes.push((place, self.expr()?));
            } else if self.eat("fix") {
                fixes.push(self.fix()?);
            } else {
                return Ok(Check { each, condition, severity, code, tags, place, message, notes, fixes });
            }
        }
    }

    fn fix(&mut self) -> Read<Fix> {
        let (title, mut each) = (self.expr()?, None);
        if self.eat("for") {
            let variable = self.name("a name")?;
            self.expect("in")?;
            each = Some((variable, self.expr()?));
        }
        self.expect(":")?;
        let edits = self.separated(",", Self::edit)?;
        let condition = if self.eat("when") { Some(self.expr()?) } else { None };
        Ok(Fix { title, each, edits, condition })
    }

    fn edit(&mut self) -> Read<(EditKind, Expr, Option<Expr>)> {
        if self.eat("delete") {
            return Ok((EditKind::Delete, self.expr()?, None));
        }
        if self.eat("replace") {
            let place = self.expr()?;
            self.expect("with")?;
            return Ok((EditKind::Replace, place, Some(self.expr()?)));
        }
        if !self.eat("insert") {
            return Err(
                self.expected_word("`replace`, `insert` or `delete`", &["replace", "insert", "delete"])
            );
        }
        let text = self.expr()?;
        let kind = if self.eat("before") {
            EditKind::InsertBefore
        } else if self.eat("after") {
            EditKind::InsertAfter
        } else {
            return Err(self.expected_word("`before` or `after`", &["before", "after"]));
        };
        Ok((kind, self.expr()?, Some(text)))
    }

    pub(super) fn suppression(&mut self) -> Read<()> {
        self.expect(SUPPRESS)?;
        let reach = if self.eat("file") {
            Reach::File
        } else if self.eat("line") {
            Reach::Line
        } else if self.eat("next") {
            self.expect("line")?;
            Reach::NextLine
        } else {
            return Err(self.expected_word("`line`, `next line` or `file`", &["line", "next", "file"]));
        };
        self.expect("=")?;
        if self.next.kind != Kind::Regex {
            return Err(self.expected("a regular expression for the whole comment"));
        }
        let span = self.here();
        let regex = self.regex()?;
        self.items.suppressions.push((reach, regex, span));
        self.semicolon()
    }
}

//! Reads types and patterns.

use super::{Read, Reader};
use crate::ast::expr::{Pattern, PatternKind, TypeExpr, TypeKind};
use crate::lexer::Kind;

impl Reader<'_> {
    pub(super) fn ty(&mut self) -> Read<TypeExpr> {
        let start = self.here();
        let mut ty = self.nested(Self::required_type)?;
        if self.eat("?") || self.eat("??") {
            while self.eat("?") || self.eat("??") {}
            ty = TypeExpr { kind: TypeKind::Option(Box::new(ty)), span: self.since(start) };
        }
        Ok(ty)
    }

    fn required_type(&mut self) -> Read<TypeExpr> {
        let start = self.here();
        let kind = if self.eat("(") {
            let mut parts = self.separated(",", Self::ty)?;
            self.expect(")")?;
            if parts.len() == 1 {
                return Ok(parts.remove(0));
            }
            TypeKind::Tuple(parts)
        } else if self.next.kind == Kind::Number || self.at("-") {
            let low = self.signed_number()?;
            self.expect("..")?;
            TypeKind::Range(low, self.signed_number()?)
        } else {
            match self.type_name()?.kind {
                TypeKind::Named(name, _) if self.eat("<") => {
                    TypeKind::Named(name, self.list_until(">", Self::ty)?)
                }
                kind => kind,
            }
        };
        Ok(TypeExpr { kind, span: self.since(start) })
    }

    /// `Name` or `Name.Variant`.
    pub(super) fn type_name(&mut self) -> Read<TypeExpr> {
        let name = self.name("a type")?;
        let start = name.span;
        let kind = match self.eat(".") {
            true => TypeKind::Production(name, self.name("the name of a production")?),
            false => TypeKind::Named(name, Vec::new()),
        };
        Ok(TypeExpr { kind, span: self.since(start) })
    }

    pub(super) fn pattern(&mut self) -> Read<Pattern> {
        let start = self.here();
        let mut alternatives = self.nested(|it| it.separated("|", Self::single_pattern))?;
        if alternatives.len() == 1 {
            return Ok(alternatives.remove(0));
        }
        Ok(Pattern { kind: PatternKind::Or(alternatives), span: self.since(start) })
    }

    pub(super) fn single_pattern(&mut self) -> Read<Pattern> {
        let start = self.here();
        let kind = if self.eat("_") {
            PatternKind::Wildcard
        } else if self.eat("none") {
            PatternKind::None
        } else if self.eat("true") {
            PatternKind::Bool(true)
        } else if self.eat("false") {
            PatternKind::Bool(false)
        } else if self.next.kind == Kind::Number || self.at("-") {
            PatternKind::Int(self.signed_number()?)
        } else if self.next.kind == Kind::Str {
            PatternKind::Str(self.literal("a pattern")?.text)
        } else if self.at("some") && self.peek(1) == "(" {
            self.eat("some");
            self.bump();
            let inner = self.pattern()?;
            self.expect(")")?;
            PatternKind::Some(Box::new(inner))
        } else if self.eat("(") {
            let mut parts = self.separated(",", Self::pattern)?;
            self.expect(")")?;
            if parts.len() == 1 {
                return Ok(parts.remove(0));
            }
            PatternKind::Tuple(parts)
        } else {
            self.path_pattern()?
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    fn path_pattern(&mut self) -> Read<PatternKind> {
        let (mut qualifier, mut name) = (None, self.name("a pattern")?);
        if self.eat(".") {
            qualifier = Some(std::mem::replace(&mut name, self.name("a variant")?));
        }
        let payload = if self.eat("(") { Some(self.list_until(")", Self::pattern)?) } else { None };
        // After `is`, a word may instead go on with the statement, as `when` does in `x += a is B when c`.
        let binds = payload.is_none()
            && self.at_name()
            && matches!(
                self.peek(1),
                "=>" | "if"
                    | ","
                    | ")"
                    | "|"
                    | "&&"
                    | "||"
                    | "implies"
                    | "{"
                    | "}"
                    | "="
                    | ":"
                    | ";"
                    | "else"
                    | "->"
            );
        let binding = if binds { Some(self.name("a name")?) } else { None };
        Ok(PatternKind::Path { qualifier, name, payload, binding })
    }
}

//! Checks, the fixes that they offer, and the comments that switch them off.

use super::{Expr, Severity, Span, Variable, VariableId};

/// A context condition. The parts share `variables`.
#[derive(Clone, Debug)]
pub struct Check {
    pub variables: Vec<Variable>,
    /// A list or a set; variable 0 is each of its elements.
    pub over: Option<Expr>,
    pub condition: Expr,
    pub severity: Severity,
    pub code: String,
    pub tags: Tags,
    /// A node or a token, perhaps optional; without one, the production's node.
    pub place: Option<Expr>,
    pub message: Expr,
    /// Places, left out where `none`, with their messages.
    pub related: Vec<(Expr, Expr)>,
    pub fixes: Vec<Fix>,
    pub extent: Span,
}

impl Check {
    /// Those that running it evaluates. Its fixes are evaluated only when they are asked for.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let related = self.related.iter().flat_map(|(place, message)| [place, message]);
        self.over.iter().chain([&self.condition]).chain(&self.place).chain([&self.message]).chain(related)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tags {
    pub is_unnecessary: bool,
    pub is_deprecated: bool,
}

#[derive(Clone, Debug)]
pub struct Fix {
    /// A list or a set, and the variable that is each of its elements.
    pub over: Option<(VariableId, Expr)>,
    pub condition: Option<Expr>,
    pub title: Expr,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug)]
pub struct Edit {
    pub kind: EditKind,
    /// A node or a token. The edit is left out where it is `none`.
    pub place: Expr,
    /// `None` for a deletion.
    pub text: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EditKind {
    Replace,
    InsertBefore,
    InsertAfter,
    Delete,
}

/// A form of comment that switches codes off.
#[derive(Clone, Copy, Debug)]
pub struct Suppression {
    pub reach: Reach,
    /// An index into [`Model::patterns`](super::Model::patterns). Its first group lists the codes.
    pub pattern: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Line,
    NextLine,
    File,
}

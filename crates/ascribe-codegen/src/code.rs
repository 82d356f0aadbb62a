//! A Rust expression, and whether it owns its value.
//!
//! Expressions are parenthesised freely; `tidy` keeps only the parentheses that matter.

#[derive(Clone, Debug)]
pub(crate) enum Code {
    /// Gives a value of its own.
    Owned(String),
    /// Gives a reference.
    Borrowed(String),
    /// Names a value that must not be moved.
    Place(String),
}

impl Code {
    /// For a method call or a field, which take any of the three.
    pub(crate) fn receiver(&self) -> String {
        let (Code::Owned(text) | Code::Borrowed(text) | Code::Place(text)) = self;
        format!("({text})")
    }

    pub(crate) fn reference(&self) -> String {
        if matches!(self, Code::Borrowed(_)) { self.receiver() } else { format!("(&{})", self.receiver()) }
    }

    /// For a comparison, which moves nothing.
    pub(crate) fn place(&self) -> String {
        if matches!(self, Code::Borrowed(_)) { format!("(*{})", self.receiver()) } else { self.receiver() }
    }

    pub(crate) fn owned(&self, is_copy: bool) -> String {
        if is_copy || matches!(self, Code::Owned(_)) {
            self.place()
        } else {
            format!("{}.clone()", self.receiver())
        }
    }
}

/// A Rust string literal.
pub(crate) fn literal(text: &str) -> String {
    format!("{text:?}")
}

pub(crate) fn documented(text: &str) -> String {
    format!("#[doc = {}]", literal(&format!(" {text}")))
}

pub(crate) fn commas(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

/// A function item, with the tree's lifetime if anything in it has that.
pub(crate) fn function(head: &str, rest: &str) -> String {
    format!("{head}{}{rest}\n", if rest.contains("<'t") { "<'t>" } else { "" })
}

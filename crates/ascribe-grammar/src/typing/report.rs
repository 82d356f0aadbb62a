//! Collects the problems and the occurrences of names that checking finds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::generics::Instance;
use super::{Names, Typer};
use crate::model::{Expr, ExprKind, Model, Problem, Severity, Span, Type, VariableId};
use crate::{Occurrence, TokenClass};

#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) problems: Vec<Problem>,
    pub(crate) occurrences: Vec<Occurrence>,
    /// Becomes [`Model::patterns`].
    pub(super) patterns: Vec<String>,
    /// Types used as set elements or map keys, judged once all records and enums are known.
    keys: Vec<(Type, Span)>,
    /// The warnings that do not hold for one of the productions that their place is checked for.
    excused: FxHashSet<(&'static str, Span)>,
    /// The instances of generic functions that have been called.
    pub(crate) instances: Vec<Instance>,
    /// By the place of an expression, or of a name that a `let` binds, its [narrower](super::narrowing) type.
    pub(super) narrower: FxHashMap<Span, Type>,
}

/// A point to which [`Findings`] can return, to check something again.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    problems: usize,
    occurrences: usize,
    keys: usize,
    instances: usize,
}

impl Findings {
    pub(crate) fn error(
        &mut self,
        code: &'static str,
        span: Span,
        message: impl Into<String>,
    ) -> &mut Problem {
        let (severity, message) = (Severity::Error, message.into());
        self.problems.push_mut(Problem {
            severity,
            code,
            message,
            span,
            related: Vec::new(),
            notes: Vec::new(),
        })
    }

    /// Warns, unless the place is fine here or in any other production that it serves.
    pub(super) fn warn_unless(
        &mut self,
        is_fine: bool,
        code: &'static str,
        span: Span,
        message: impl FnOnce() -> String,
    ) {
        if is_fine {
            self.excused.insert((code, span));
        } else {
            self.error(code, span, message()).severity = Severity::Warning;
        }
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.problems.iter().any(|it| it.severity == Severity::Error)
    }

    /// Runs the checks that wait for all records and enums, fills [`Model::patterns`], and drops repeated
    /// problems and occurrences, so that one default may be checked for each place it serves.
    pub(crate) fn finish(&mut self, model: &mut Model) {
        self.check_keys(model, 0);
        model.patterns = std::mem::take(&mut self.patterns);
        let mut seen = FxHashSet::default();
        self.problems.retain(|it| {
            !self.excused.contains(&(it.code, it.span)) && seen.insert((it.span, it.message.clone()))
        });
        let mut seen = FxHashSet::default();
        self.occurrences.retain(|it| seen.insert((it.span, it.definition)));
    }

    fn check_keys(&mut self, model: &Model, first: usize) {
        for (ty, span) in self.keys.split_off(first) {
            if model.type_contains(&ty, &|it| matches!(it, Type::Host(_) | Type::Tree(_) | Type::Index(..))) {
                let message = format!("{} cannot be an element of a set or a key", model.type_name(&ty));
                let problem = self.error("invalid-key", span, message);
                problem.notes.push("host values, trees and indexes have no order".into());
            }
        }
    }

    /// Takes back the problems and occurrences since a mark, and gives the first error among them.
    pub(crate) fn withdraw(&mut self, model: &Model, mark: Mark) -> Option<Problem> {
        self.check_keys(model, mark.keys);
        self.occurrences.truncate(mark.occurrences);
        self.problems.drain(mark.problems..).find(|it| it.severity == Severity::Error)
    }

    pub(crate) fn require_key(&mut self, ty: &Type, span: Span) {
        self.keys.push((ty.clone(), span));
    }

    pub(crate) fn mention(
        &mut self,
        names: &Names,
        span: Span,
        class: TokenClass,
        definition: Option<Span>,
        mut description: String,
    ) {
        if let Some(docs) = definition.and_then(|it| names.docs.get(&it)) {
            description = format!("{description}\n\n{docs}");
        }
        self.occurrences.push(Occurrence { span, definition, class, description });
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark {
            problems: self.problems.len(),
            occurrences: self.occurrences.len(),
            keys: self.keys.len(),
            instances: self.instances.len(),
        }
    }

    pub(crate) fn failed_since(&self, mark: Mark) -> bool {
        self.problems[mark.problems..].iter().any(|it| it.severity == Severity::Error)
    }

    pub(super) fn rewind(&mut self, mark: Mark) {
        self.problems.truncate(mark.problems);
        self.occurrences.truncate(mark.occurrences);
        self.keys.truncate(mark.keys);
        self.instances.truncate(mark.instances);
    }
}

/// "did you mean `x`?", if a candidate is close to `name`.
pub(crate) fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let (lower, reach) = (name.to_lowercase(), name.chars().count().max(3) / 3);
    let near = candidates.into_iter().filter(|it| *it != name && it.len().abs_diff(name.len()) <= reach);
    let rank =
        |it: &'a str| (strsim::osa_distance(&lower, &it.to_lowercase()), strsim::osa_distance(name, it), it);
    let (distance, _, best) = near.map(rank).min()?;
    (distance <= reach && distance < name.chars().count()).then(|| format!("did you mean `{best}`?"))
}

/// "no arguments", "1 argument", "2 arguments".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

/// What stands in for an expression that has been reported.
pub(super) fn poison(span: Span) -> Expr {
    Expr { kind: ExprKind::None, ty: Type::Never, span }
}

impl Typer<'_> {
    pub(super) fn fail(&mut self, code: &'static str, span: Span, message: impl Into<String>) -> Expr {
        self.findings.error(code, span, message);
        poison(span)
    }

    /// Adds a note to the problem reported last.
    pub(super) fn note(&mut self, note: impl Into<Option<String>>) {
        if let Some(problem) = self.findings.problems.last_mut() {
            problem.notes.extend(note.into());
        }
    }

    /// Reports that `found` is not what `expected` describes, unless it has no values.
    pub(super) fn mismatch(&mut self, found: &Expr, expected: &str) {
        if found.ty != Type::Never {
            let message = format!("expected {expected}, found {}", self.type_name(&found.ty));
            self.findings.error("type-mismatch", found.span, message);
        }
    }

    /// Warns that `operator` is applied to something that is never `none`.
    pub(super) fn expect_option(&mut self, found: &Expr, operator: &str) {
        let model = self.model;
        if found.ty != Type::Never {
            self.findings.warn_unless(
                matches!(found.ty, Type::Option(_)),
                "needless-option",
                found.span,
                || format!("`{operator}` is not needed: {} is never `none`", model.type_name(&found.ty)),
            );
        }
    }

    pub(super) fn type_name(&self, ty: &Type) -> String {
        match ty {
            Type::Option(inner) if **inner == Type::Never => "`none`".into(),
            _ => self.model.type_name(ty),
        }
    }

    pub(crate) fn mention(
        &mut self,
        span: Span,
        class: TokenClass,
        definition: Option<Span>,
        description: String,
    ) {
        self.findings.mention(self.names, span, class, definition, description);
    }

    pub(super) fn mention_variable(&mut self, span: Span, id: VariableId, definition: Span) {
        let description = self.model.typed_name(&self.variables[id]);
        self.mention(span, TokenClass::Variable, Some(definition), description);
    }
}

//! Finds a value that no pattern of a match covers, by Maranget's method: split the first column by the
//! cases of its type, and ask the same of each part.

use super::deeper;
use crate::model::{EnumId, Model, NodeType, Pattern, ProductionId, Type};

/// The question is NP-hard, so the patterns looked at are counted.
pub(super) const MAX_STEPS: usize = 2_000_000;

pub(super) enum Coverage {
    Complete,
    /// A value that is left out, spelled as a pattern.
    Misses(String),
    TooComplex,
}

pub(super) fn coverage(model: &Model, patterns: &[&Pattern], ty: &Type) -> Coverage {
    let mut search = Search { model, steps: 0 };
    match search.missing(patterns.iter().map(|it| vec![*it]).collect(), &[ty]) {
        _ if search.steps > MAX_STEPS => Coverage::TooComplex,
        Some(values) => Coverage::Misses(values.concat()),
        None => Coverage::Complete,
    }
}

/// One way in which a value can begin.
#[derive(Clone, Copy)]
pub(super) enum Case {
    Bool(bool),
    Int(i64),
    None,
    Some,
    Tuple,
    Variant(EnumId, usize),
    Production(ProductionId),
}

/// Patterns for the values still to be matched, the next one last.
pub(super) type Row<'a> = Vec<&'a Pattern>;

pub(super) fn matches_anything(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Wildcard | Pattern::Bind(_) | Pattern::Node(NodeType::Any, _))
}

/// Takes the next pattern off each row, with one row for each alternative of a `|`.
pub(super) fn split_heads<'a>(mut pending: Vec<Row<'a>>) -> Vec<(&'a Pattern, Row<'a>)> {
    let mut rows = Vec::new();
    while let Some(mut row) = pending.pop() {
        match row.pop() {
            Some(Pattern::Or(choices)) => pending.extend(choices.iter().map(|it| [&row[..], &[it]].concat())),
            Some(head) => rows.push((head, row)),
            None => {}
        }
    }
    rows
}

pub(super) struct Search<'a> {
    pub(super) model: &'a Model,
    pub(super) steps: usize,
}

impl<'a> Search<'a> {
    /// One value for each of `types` that together match no row.
    fn missing(&mut self, pending: Vec<Row<'a>>, types: &[&'a Type]) -> Option<Vec<String>> {
        self.steps += 1 + pending.len() * types.len();
        let covered = pending.iter().any(|row| row.iter().all(|it| matches_anything(it)));
        if covered || self.steps > MAX_STEPS || types.contains(&&Type::Never) {
            return None;
        }
        let Some((&ty, rest)) = types.split_last() else { return Some(Vec::new()) };
        let rows = split_heads(pending);
        let cases = if rows.iter().all(|(head, _)| matches_anything(head)) {
            Vec::new()
        } else {
            self.cases(ty, &rows)
        };
        if cases.is_empty() {
            let open =
                rows.into_iter().filter(|(head, _)| self.covers_type(head, ty)).map(|(_, row)| row).collect();
            let mut values = deeper(|| self.missing(open, rest))?;
            values.push("_".into());
            return Some(values);
        }
        cases.into_iter().find_map(|(case, parts)| {
            let narrowed = rows.iter().filter_map(|row| self.enter(row, case, parts.len())).collect();
            self.steps += rows.len();
            let types: Vec<_> = rest.iter().chain(parts.iter().rev()).copied().collect();
            let mut values = deeper(|| self.missing(narrowed, &types))?;
            let inner: Vec<_> = values.drain(rest.len()..).rev().collect();
            values.push(self.spell(case, &inner.join(", ")));
            Some(values)
        })
    }

    /// The row for a value that begins with `case`, unless its head rules that out.
    pub(super) fn enter(
        &self,
        (head, rest): &(&'a Pattern, Row<'a>),
        case: Case,
        parts: usize,
    ) -> Option<Row<'a>> {
        let inner = self.inside(head, case, parts)?;
        Some(rest.iter().copied().chain(inner.into_iter().rev()).collect())
    }

    pub(super) fn covers_type(&self, pattern: &Pattern, ty: &Type) -> bool {
        match (pattern, ty) {
            (Pattern::Node(tested, _), Type::Node(node)) => self.model.is_within(*node, *tested),
            _ => matches_anything(pattern),
        }
    }

    /// The cases of a type with the types of their parts; none if there is no end to them.
    pub(super) fn cases(&self, ty: &'a Type, rows: &[(&Pattern, Row<'_>)]) -> Vec<(Case, Vec<&'a Type>)> {
        let plain = |case| (case, Vec::new());
        match ty {
            Type::Bool => vec![plain(Case::Bool(false)), plain(Case::Bool(true))],
            // Of one value more than there are rows, one is named by no row and stands for all the others.
            Type::Range(low, high) => (*low..=*high).take(rows.len() + 1).map(Case::Int).map(plain).collect(),
            Type::Option(inner) => vec![plain(Case::None), (Case::Some, vec![inner])],
            Type::Tuple(parts) => vec![(Case::Tuple, parts.iter().collect())],
            Type::Enum(id) => {
                let variants = self.model.enums[*id].variants.iter().enumerate();
                variants.map(|(at, it)| (Case::Variant(*id, at), it.payload.iter().collect())).collect()
            }
            Type::Node(node) => {
                let all = (0..self.model.productions.len())
                    .filter(|&id| *node != NodeType::Any || !self.model.is_workspace_production(id));
                let within = all.filter(|id| self.model.is_within(NodeType::Production(*id), *node));
                within.map(Case::Production).map(plain).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The patterns for the parts of a value that begins with `case`, unless the pattern rules it out.
    fn inside(&self, pattern: &'a Pattern, case: Case, parts: usize) -> Option<Row<'a>> {
        match (pattern, case) {
            _ if matches_anything(pattern) => Some(vec![&Pattern::Wildcard; parts]),
            (Pattern::Bool(value), Case::Bool(case)) => (*value == case).then(Vec::new),
            (Pattern::Int(value), Case::Int(case)) => (i64::try_from(value) == Ok(case)).then(Vec::new),
            (Pattern::None, Case::None) => Some(Vec::new()),
            (Pattern::Some(inner), Case::Some) => Some(vec![inner]),
            (Pattern::Tuple(inner), Case::Tuple) => Some(inner.iter().collect()),
            (Pattern::Variant { variant, payload, .. }, Case::Variant(_, case)) => {
                (*variant == case).then(|| payload.iter().collect())
            }
            (Pattern::Node(node, _), Case::Production(id)) => {
                self.model.is_within(NodeType::Production(id), *node).then(Vec::new)
            }
            _ => None,
        }
    }

    fn spell(&self, case: Case, parts: &str) -> String {
        match case {
            Case::Bool(value) => value.to_string(),
            Case::Int(value) => value.to_string(),
            Case::None => "none".into(),
            Case::Some => format!("some({parts})"),
            Case::Tuple => format!("({parts})"),
            Case::Variant(id, at) if parts.is_empty() => self.model.enums[id].variants[at].name.clone(),
            Case::Variant(id, at) => format!("{}({parts})", self.model.enums[id].variants[at].name),
            Case::Production(id) => self.model.productions[id].name.clone(),
        }
    }
}

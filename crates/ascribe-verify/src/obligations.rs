//! The implications that make a production correct, after the preface of Marcelis's paper.
//!
//! There is one for each nonterminal child, whose conclusion is that child's `requires`, and one for
//! the left side's `ensures`. Each assumes the left side's `requires` and the contracts of the children
//! before.

use ascribe_eval::{Program, Routine};
use ascribe_grammar::model::{
    BinaryOp, Body, Child, Clause, Expr, ExprKind, Model, Multiplicity, Nonterminal, ProductionId, Slot,
};

use crate::{Obligation, Status};

pub(crate) struct Implication {
    pub(crate) production: ProductionId,
    /// The child whose `requires` is concluded, or `None` for the left side's `ensures`.
    pub(crate) child: Option<Slot>,
    pub(crate) goals: Vec<Clause>,
    /// The executable form of each goal.
    pub(crate) routines: Vec<Routine>,
}

pub(crate) fn derive(program: &Program) -> Vec<Implication> {
    let (model, mut implications) = (&program.model, Vec::new());
    for (production, definition) in model.productions.iter().enumerate() {
        let children =
            nonterminal_children(model, production).map(|(slot, _, it)| (Some(slot), &it.requires));
        for (child, clauses) in children.chain([(None, &model.nonterminals[definition.nonterminal].ensures)])
        {
            let goals: Vec<Clause> = clauses.iter().flat_map(conjuncts).collect();
            if !goals.is_empty() {
                let routines = goals.iter().map(|goal| program.lower(&goal.condition)).collect();
                implications.push(Implication { production, child, goals, routines });
            }
        }
    }
    implications
}

pub(crate) fn nonterminal_children(
    model: &Model,
    production: ProductionId,
) -> impl Iterator<Item = (Slot, &Child, &Nonterminal)> {
    let children = model.productions[production].children.iter().enumerate();
    // The roots inherit nothing from the workspace.
    let children = children.filter(move |_| !model.is_workspace_production(production));
    children.filter_map(|(slot, child)| Some((slot, child, &model.nonterminals[child.nonterminal?])))
}

/// `requires`, then `ensures`.
pub(crate) fn clauses(nonterminal: &Nonterminal) -> impl Iterator<Item = &Clause> {
    nonterminal.requires.iter().chain(&nonterminal.ensures)
}

fn conjuncts(clause: &Clause) -> Vec<Clause> {
    let mut parts: Vec<&Expr> = Vec::new();
    let mut pending = vec![&clause.condition.expr];
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Binary(BinaryOp::And, left, right) => pending.extend([&**right, &**left]),
            _ => parts.push(expr),
        }
    }
    let several = parts.len() > 1;
    let part = |(index, expr): (usize, &Expr)| Clause {
        name: clause
            .name
            .as_ref()
            .map(|name| if several { format!("{name}.{}", index + 1) } else { name.clone() }),
        condition: Body {
            variables: clause.condition.variables.clone(),
            expr: guarded(&parts[..index], expr),
        },
    };
    parts.iter().copied().enumerate().map(part).collect()
}

/// A conjunct that the earlier ones narrow is demanded only where they hold.
fn guarded(earlier: &[&Expr], conjunct: &Expr) -> Expr {
    let guards = if conjunct.has_narrowing() { earlier } else { &[] };
    guards.iter().rfold(conjunct.clone(), |then, &guard| {
        let kind = ExprKind::Binary(BinaryOp::Implies, Box::new(guard.clone()), Box::new(then));
        Expr { kind, ty: conjunct.ty.clone(), span: conjunct.span }
    })
}

/// The clause on one line.
pub(crate) fn spelling(model: &Model, clause: &Clause) -> String {
    model.source(clause.condition.expr.span).lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

pub(crate) fn title(model: &Model, clause: &Clause) -> String {
    clause.name.clone().unwrap_or_else(|| spelling(model, clause))
}

impl Implication {
    /// Whether the whole contract of the child in `slot` is a premise.
    pub(crate) fn assumes(&self, slot: Slot) -> bool {
        self.child.is_none_or(|child| slot < child)
    }

    /// An obligation that is not yet checked.
    pub(crate) fn obligation(&self, model: &Model, goal: usize) -> Obligation {
        let production = &model.productions[self.production];
        let mut premises = Vec::new();
        let mut assume = |subject: &str, word: &str, clauses: &[Clause]| {
            if !clauses.is_empty() {
                let titles: Vec<String> = clauses.iter().map(|clause| title(model, clause)).collect();
                premises.push(format!("{subject}{word} {}", titles.join(", ")));
            }
        };
        assume("", "requires", &model.nonterminals[production.nonterminal].requires);
        for (slot, child, nonterminal) in nonterminal_children(model, self.production) {
            let is_list = matches!(child.multiplicity, Multiplicity::List | Multiplicity::OptionalList);
            let subject = match self.assumes(slot) {
                true => format!("{} ", child.label),
                false if is_list && self.child == Some(slot) => {
                    format!("each earlier item of {} ", child.label)
                }
                false => continue,
            };
            assume(&subject, "requires", &nonterminal.requires);
            assume(&subject, "ensures", &nonterminal.ensures);
        }
        let clause = &self.goals[goal];
        let name = match self.child {
            Some(slot) => format!("{} requires {}", production.children[slot].label, title(model, clause)),
            None => format!("ensures {}", title(model, clause)),
        };
        Obligation {
            production: production.name.clone(),
            name,
            premises,
            conclusion: spelling(model, clause),
            status: Status::Unknown,
            cases: 0,
            counterexample: Vec::new(),
            note: None,
        }
    }
}

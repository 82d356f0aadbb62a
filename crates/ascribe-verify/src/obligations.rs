//! The implications that make a production correct, after the preface of Marcelis's paper.
//!
//! There is one for each nonterminal child, whose conclusion is that child's `requires`, and one for
//! the left side's `ensures`. Each assumes the left side's `requires` and the contracts of the children
//! before.
//!
//! A premise also takes for granted that what it reads has a value, and one within its range. So wherever an equation
//! that a contract depends on may fail, "it has a value" is concluded too (`where_all_is_proved_no_tree_breaks_a_contract`).

use std::collections::BTreeSet;

use ascribe_eval::{Program, Routine};
use ascribe_grammar::model::{
    AttributeId, BinaryOp, Body, Child, Clause, Expr, ExprKind, Model, Multiplicity, NodeType, Nonterminal,
    ProductionId, Slot, Type,
};

use crate::one_pass::{definitions, reach};
use crate::{Obligation, Status};

pub(crate) struct Implication {
    pub(crate) production: ProductionId,
    /// The child whose `requires` is concluded, or `None` for the left side's `ensures`.
    pub(crate) child: Option<Slot>,
    pub(crate) goals: Vec<Clause>,
    /// The first goals say that these attributes have a value.
    valued: Vec<AttributeId>,
    /// The executable form of each goal.
    pub(crate) routines: Vec<Routine>,
}

/// `relevant` are the attributes that the contracts depend on.
pub(crate) fn derive(program: &Program, relevant: &BTreeSet<AttributeId>) -> Vec<Implication> {
    let (model, mut implications) = (&program.model, Vec::new());
    if model.nonterminals.iter().flat_map(clauses).next().is_none() {
        return implications;
    }
    for (production, definition) in model.productions.iter().enumerate() {
        let children =
            nonterminal_children(model, production).map(|(slot, _, it)| (Some(slot), &it.requires));
        for (child, clauses) in children.chain([(None, &model.nonterminals[definition.nonterminal].ensures)])
        {
            let valued =
                relevant.iter().filter_map(|&it| Some((it, has_value(model, production, child, it)?)));
            let (valued, mut goals): (Vec<_>, Vec<_>) = valued.unzip();
            goals.extend(clauses.iter().flat_map(conjuncts));
            if !goals.is_empty() {
                let routines = goals.iter().map(|goal| program.lower(&goal.condition)).collect();
                implications.push(Implication { production, child, goals, valued, routines });
            }
        }
    }
    implications
}

/// The clause that an attribute of a child or of the left side equals itself, unless it is sure to have a value.
fn has_value(model: &Model, id: ProductionId, child: Option<Slot>, attribute: AttributeId) -> Option<Clause> {
    let (production, declared) = (&model.productions[id], &model.attributes[attribute]);
    // One with parameters is never taken for granted.
    let mut own =
        definitions(production, attribute).filter(|it| it.0 == child && declared.parameters.is_empty());
    let (_, doubtful) = own.find(|&(_, start)| {
        let mut may_fail = false;
        reach(model, Some(production), start, true, &mut |expr| {
            let has_arguments =
                matches!(&expr.kind, ExprKind::Attribute { arguments, .. } if !arguments.is_empty());
            may_fail = may_fail || has_arguments || !model.never_fails(expr);
        });
        may_fail
    })?;
    let expr = |kind, ty| Expr { kind, ty, span: doubtful.span };
    let nonterminal =
        child.map_or(Some(production.nonterminal), |slot| production.children[slot].nonterminal)?;
    let node = Box::new(expr(ExprKind::This, Type::Node(NodeType::Nonterminal(nonterminal))));
    let read =
        Box::new(expr(ExprKind::Attribute { node, attribute, arguments: Vec::new() }, declared.ty.clone()));
    let equal = expr(ExprKind::Binary(BinaryOp::Equal, read.clone(), read), Type::Bool);
    Some(Clause { name: None, condition: Body { variables: Vec::new(), expr: equal } })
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

    /// Whether a goal has no premises. A `spec` attribute must have a value whatever its node inherits, because a
    /// parent reads it before it has established anything.
    pub(crate) fn is_unconditional(&self, model: &Model, goal: usize) -> bool {
        self.valued.get(goal).is_some_and(|&it| model.attributes[it].specification)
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
        let label = self.child.map(|slot| &production.children[slot].label);
        let name = match (self.valued.get(goal).map(|&it| &model.attributes[it].name), label) {
            (Some(attribute), Some(label)) => format!("{label}.{attribute} has a value"),
            (Some(attribute), None) => format!("{attribute} has a value"),
            (None, Some(label)) => format!("{label} requires {}", title(model, clause)),
            (None, None) => format!("ensures {}", title(model, clause)),
        };
        if self.is_unconditional(model, goal) {
            premises.clear();
        }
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

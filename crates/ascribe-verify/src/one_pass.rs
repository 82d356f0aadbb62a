//! Whether one pass from left to right computes the attributes that the contracts depend on.
//!
//! Reads whose node cannot be told from the equation's text are left to the host, which notices them
//! when they happen.

use std::collections::BTreeSet;

use ascribe_grammar::model::{
    Attribute, AttributeId, AttributeKind, Expr, ExprKind, Model, Problem, Production, Severity, Slot, Span,
};

use crate::obligations::clauses;

/// Gives those attributes. Without any contract, the whole grammar is judged.
pub(crate) fn check(model: &Model) -> Result<BTreeSet<AttributeId>, Vec<Problem>> {
    let mut problems = Vec::new();
    let mut refuse = |span: Span, message: String| problems.push(problem(span, message));
    let relevant = relevant_attributes(model, &mut refuse);
    for &id in &relevant {
        let attribute = &model.attributes[id];
        if let Some(reason) = obstacle(model, attribute) {
            refuse(attribute.span, format!("`{}` {reason}", attribute.name));
        }
    }
    for nonterminal in &model.nonterminals {
        if nonterminal.module.is_some() && clauses(nonterminal).next().is_some() {
            refuse(
                nonterminal.span,
                format!("`{}` is a module, whose tree no text decides", nonterminal.name),
            );
        }
    }
    for production in &model.productions {
        check_order(model, production, &relevant, &mut refuse);
    }
    if problems.is_empty() { Ok(relevant) } else { Err(problems) }
}

fn problem(span: Span, reason: String) -> Problem {
    Problem {
        severity: Severity::Error,
        code: "not-one-pass",
        message: format!("`verify` needs a one-pass grammar, but {reason}"),
        span,
        related: Vec::new(),
        notes: vec![
            "`--contracts` checks the contracts of any grammar, on the trees that it is given".into(),
        ],
    }
}

fn obstacle(model: &Model, attribute: &Attribute) -> Option<&'static str> {
    let is_host = |ty: &_| matches!(ty, ascribe_grammar::model::Type::Host(_));
    Some(match attribute.kind {
        _ if attribute.circular.is_some() => "is circular",
        AttributeKind::Sent => "gathers contributions from anywhere in the document",
        AttributeKind::Relational => "has relations in place of equations",
        _ if attribute.specification => return None,
        _ if model.holds_nodes(&attribute.ty) => "refers to nodes or tokens, which may be anywhere",
        _ if !attribute.parameters.is_empty() => "has parameters, so it is evaluated on demand",
        _ if model.type_contains(&attribute.ty, &is_host) => "holds host values, which cannot be made up",
        _ => return None,
    })
}

/// The expressions that give `attribute` its value in a production, with the child that inherits it.
pub(crate) fn definitions(
    production: &Production,
    attribute: AttributeId,
) -> impl Iterator<Item = (Option<Slot>, &Expr)> {
    let equations = production.equations.iter().filter(move |it| it.attribute == attribute);
    let contributions = production.contributions.iter().filter(move |it| it.attribute == attribute);
    let contributed = contributions.flat_map(|it| it.exprs()).map(|expr| (None, expr));
    equations.map(|it| (it.child, &it.body.expr)).chain(contributed)
}

/// Visits everything that evaluating `start` may evaluate, short of other attributes' equations. With
/// `through_own`, it follows the left side's synthesized attributes too.
pub(crate) fn reach<'a>(
    model: &'a Model,
    production: Option<&'a Production>,
    start: &'a Expr,
    through_own: bool,
    visit: &mut dyn FnMut(&'a Expr),
) {
    let (mut functions, mut locals, mut own) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    let mut pending = vec![start];
    while let Some(expr) = pending.pop() {
        visit(expr);
        expr.for_each_child(&mut |child| pending.push(child));
        match (&expr.kind, production) {
            (ExprKind::Call(id, _), _) if functions.insert(*id) => {
                pending.extend(model.functions[*id].body.iter().map(|body| &body.expr));
            }
            (ExprKind::Local(id), Some(production)) if locals.insert(*id) => {
                pending.push(&production.locals[*id].body.expr);
            }
            (ExprKind::Attribute { node, attribute, .. }, Some(production))
                if through_own && is_this(node) && own.insert(*attribute) =>
            {
                pending
                    .extend(definitions(production, *attribute).filter(|it| it.0.is_none()).map(|it| it.1));
            }
            _ => {}
        }
    }
}

fn is_this(node: &Expr) -> bool {
    matches!(node.unconverted().kind, ExprKind::This)
}

/// The slot, if the expression is a child of the production's own node.
pub(crate) fn own_child(expr: &Expr) -> Option<Slot> {
    match &expr.unconverted().kind {
        ExprKind::Child { node, slot, .. } if is_this(node) => Some(*slot),
        _ => None,
    }
}

fn relevant_attributes(model: &Model, refuse: &mut dyn FnMut(Span, String)) -> BTreeSet<AttributeId> {
    let contracts = model.nonterminals.iter().flat_map(clauses);
    let mut pending: Vec<(Option<&Production>, &Expr)> =
        contracts.map(|it| (None, &it.condition.expr)).collect();
    let mut found: Vec<AttributeId> = Vec::new();
    if pending.is_empty() {
        found.extend(0..model.attributes.len());
    }
    let mut relevant = BTreeSet::new();
    let mut remote = BTreeSet::new();
    loop {
        for attribute in found.drain(..).filter(|&it| relevant.insert(it)) {
            for production in &model.productions {
                pending.extend(definitions(production, attribute).map(|(_, expr)| (Some(production), expr)));
            }
        }
        let Some((production, start)) = pending.pop() else { break };
        reach(model, production, start, false, &mut |expr| match &expr.kind {
            ExprKind::Attribute { attribute, .. } => found.push(*attribute),
            _ if reads_outside(expr) => {
                remote.insert((expr.span, "this reads outside its production"));
            }
            ExprKind::Child { production, slot, .. } => {
                let child = &model.productions[*production].children[*slot];
                remote.extend(child.computed.as_ref().map(|_| (child.span, "this child is a computed tree")));
            }
            ExprKind::Call(id, _) if model.functions[*id].body.is_none() => {
                remote.insert((expr.span, "this calls the host, which may not accept made-up values"));
            }
            _ => {}
        });
    }
    for child in model.productions.iter().flat_map(|it| &it.children).filter(|it| it.computed.is_some()) {
        if child.nonterminal.is_some_and(|id| !model.nonterminals[id].requires.is_empty()) {
            remote.insert((child.span, "this child is a computed tree"));
        }
    }
    remote.into_iter().for_each(|(span, reason)| refuse(span, reason.into()));
    relevant
}

/// What a child inherits may read only the children before it, and nothing may read itself.
fn check_order(
    model: &Model,
    production: &Production,
    relevant: &BTreeSet<AttributeId>,
    refuse: &mut dyn FnMut(Span, String),
) {
    let occurrence = |child: Option<Slot>, attribute: AttributeId| {
        let name = &model.attributes[attribute].name;
        child.map_or_else(|| name.clone(), |slot| format!("{}.{name}", production.children[slot].label))
    };
    for equation in production.equations.iter().filter(|it| relevant.contains(&it.attribute)) {
        let defined = (equation.child, equation.attribute);
        let mut reason = None;
        reach(model, Some(production), &equation.body.expr, true, &mut |expr| {
            let ExprKind::Attribute { node, attribute, arguments } = &expr.kind else { return };
            let declared = &model.attributes[*attribute];
            let child = own_child(node);
            if (child.is_none() && !is_this(node)) || !arguments.is_empty() || declared.circular.is_some() {
                return;
            }
            let is_early = |target: Slot, read: Slot| match declared.kind {
                AttributeKind::Inherited => read > target,
                _ => read >= target && !declared.specification,
            };
            if (child, *attribute) == defined {
                reason = Some("itself".to_owned());
            } else if equation.child.zip(child).is_some_and(|(target, read)| is_early(target, read)) {
                reason = Some(format!("`{}`, which the pass computes later", occurrence(child, *attribute)));
            }
        });
        if let Some(reason) = reason {
            let defined = occurrence(defined.0, defined.1);
            refuse(equation.extent, format!("in `{}`, `{defined}` depends on {reason}", production.name));
        }
    }
}

fn reads_outside(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Root => true,
        ExprKind::Builtin { op, .. } => op.description().reads.beyond_arguments(),
        _ => false,
    }
}

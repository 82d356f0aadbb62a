//! Warns of contributions that go astray.
//!
//! A sent collection takes contributions from its own document, unless it is declared `within workspace`. Where the
//! target of a contribution may stand in another document, the production gets a check that it does not
//! (`a_contribution_that_cannot_arrive_is_reported`).

use crate::dependencies::{Graph, Vertex, reached};
use ascribe_grammar::model::{
    Arm, BinaryOp, Builtin, Check, Contribution, Expr, ExprKind, Model, NodeType, Pattern, ProductionId,
    Severity, Type, Variable,
};
use rustc_hash::FxHashSet;

pub fn add_stray_checks(model: &mut Model) {
    let (far, mut checks) = (far_reaching(model), Vec::new());
    for (id, production) in model.productions.iter().enumerate() {
        for contribution in
            production.contributions.iter().filter(|it| !model.is_workspace_wide(it.attribute))
        {
            // Any child may be a node that a tree only refers to.
            let mut may_stray = far.contains(&Vertex::Trees);
            contribution.over.iter().chain(&contribution.target).for_each(|root| {
                root.walk(&mut |expr| {
                    may_stray |= model.spans_documents_at(&expr.kind)
                        || Vertex::read_by(expr, Some(id)).is_some_and(|it| far.contains(&it));
                });
            });
            if let Some(target) = contribution.target.as_ref().filter(|_| may_stray) {
                checks.push((id, check(model, id, contribution, target)));
            }
        }
    }
    for (id, check) in checks {
        model.productions[id].checks.push(check);
    }
}

/// All that reads another document, however indirectly.
fn far_reaching(model: &Model) -> FxHashSet<Vertex> {
    let (graph, mut far) = (Graph::new(model, &[]), FxHashSet::default());
    for &(vertex, _, body) in &graph.bodies {
        body.walk(&mut |expr| {
            if model.spans_documents_at(&expr.kind) && !far.contains(&vertex) {
                far.extend(reached(&graph.readers, vertex));
            }
        });
    }
    far
}

/// `check condition implies match target { none => true, node => node.path() == self.path() }`
fn check(model: &Model, production: ProductionId, contribution: &Contribution, target: &Expr) -> Check {
    let (expr, any) = (|kind, ty| Expr { kind, ty, span: target.span }, Type::Node(NodeType::Any));
    let path = |node| {
        expr(ExprKind::Builtin { op: Builtin::Path, arguments: vec![node], closures: Vec::new() }, Type::Str)
    };
    let binary = |op, left, right| expr(ExprKind::Binary(op, Box::new(left), Box::new(right)), Type::Bool);
    let mut variables = contribution.variables.clone();
    let bound = variables.len();
    variables.push(Variable { name: "target".into(), ty: any.clone() });

    let own = path(expr(ExprKind::This, model.production_type(production)));
    let is_near = binary(BinaryOp::Equal, path(expr(ExprKind::Variable(bound), any)), own);
    let arms = vec![
        Arm { pattern: Pattern::None, guard: None, body: expr(ExprKind::Bool(true), Type::Bool) },
        Arm { pattern: Pattern::Bind(bound), guard: None, body: is_near },
    ];
    let mut condition = expr(ExprKind::Match(Box::new(target.clone()), arms), Type::Bool);
    if let Some(guard) = &contribution.condition {
        condition = binary(BinaryOp::Implies, guard.clone(), condition);
    }
    let name = &model.attributes[contribution.attribute].name;
    let message = format!(
        "this adds to `{name}` of a node in another file, where it does not arrive; \
         the grammar must declare `{name}` with `within workspace`"
    );
    Check {
        variables,
        over: contribution.over.clone(),
        condition,
        severity: Severity::Warning,
        code: "contribution".into(),
        place: None,
        message: expr(ExprKind::Str(message), Type::Str),
        related: Vec::new(),
        tags: Default::default(),
        fixes: Vec::new(),
        extent: contribution.extent,
    }
}

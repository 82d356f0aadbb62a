//! Facts about a model that need a look at all of it.

use ascribe_grammar::model::{AttributeId, AttributeKind, Expr, ExprKind, Model, Production, Type};

/// What an expression depends on besides its variables and the nodes in them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Effects {
    /// The node of the equation: a built tree records it, and `document` starts from its path.
    pub(crate) this: bool,
    pub(crate) workspace: bool,
}

impl Effects {
    pub(crate) fn of(expr: &Expr, functions: &[Effects]) -> Effects {
        let mut effects = Effects::default();
        expr.walk(&mut |expr| match &expr.kind {
            ExprKind::This | ExprKind::Root | ExprKind::Local(_) | ExprKind::Build { .. } => {
                effects.this = true
            }
            ExprKind::Builtin { op, .. } => {
                effects.this |= op.description().reads.node();
                effects.workspace |= op.description().reads.workspace();
            }
            ExprKind::Call(function, _) => {
                effects.this |= functions[*function].this;
                effects.workspace |= functions[*function].workspace;
            }
            _ => {}
        });
        effects
    }

    pub(crate) fn of_functions(model: &Model) -> Vec<Effects> {
        let mut effects = vec![Effects::default(); model.functions.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, function) in model.functions.iter().enumerate() {
                let Some(body) = &function.body else { continue };
                let found = Effects::of(&body.expr, &effects);
                changed |= std::mem::replace(&mut effects[id], found) != found;
            }
        }
        effects
    }
}

/// For each nonterminal, whether its subtrees can add to the collection. Empty for other attributes.
pub(crate) fn contributors(model: &Model, attribute: AttributeId) -> Vec<bool> {
    if !matches!(model.attributes[attribute].kind, AttributeKind::Collected | AttributeKind::Sent) {
        return Vec::new();
    }
    subtrees_with(model, |production| {
        production.contributions.iter().any(|it| it.attribute == attribute)
            || production.equation(None, attribute).is_some()
    })
}

/// For each nonterminal, whether its subtrees can hold a production that passes the test.
pub(crate) fn subtrees_with(model: &Model, test: impl Fn(&Production) -> bool) -> Vec<bool> {
    let mut can = vec![false; model.nonterminals.len()];
    model.productions.iter().filter(|it| test(it)).for_each(|it| can[it.nonterminal] = true);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for production in &model.productions {
            if production.children.iter().filter_map(|it| it.nonterminal).any(|it| can[it]) {
                changed |= !std::mem::replace(&mut can[production.nonterminal], true);
            }
        }
    }
    can
}

/// The type of a list's or set's elements or of a map's keys.
pub(crate) fn element_type(ty: &Type) -> &Type {
    match ty {
        Type::Option(inner) => element_type(inner),
        Type::List(inner) | Type::Set(inner) | Type::Map(inner, _) => inner,
        _ => &Type::Never,
    }
}

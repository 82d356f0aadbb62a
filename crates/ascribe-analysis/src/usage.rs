//! Which productions can occur in a tree, and which attributes something reads.

use crate::digraph::Digraph;
use ascribe_grammar::model::{ExprKind, Model, ProductionPart, RootPlace};
use fixedbitset::FixedBitSet;

/// An edge from each nonterminal to those of its productions' children.
pub(crate) fn nonterminals_below(model: &Model) -> Digraph {
    let edges = model.productions.iter().flat_map(|production| {
        production.children.iter().filter_map(|child| Some((production.nonterminal, child.nonterminal?)))
    });
    Digraph::new(model.nonterminals.len(), edges)
}

/// The productions below the start symbol, the workspace or a module, as text or as built trees.
pub(crate) fn reachable_productions(model: &Model) -> FixedBitSet {
    let count = model.nonterminals.len();
    let roots = (0..count)
        .filter(|&it| it == model.start || model.is_workspace(it) || model.nonterminals[it].module.is_some());
    let reached = nonterminals_below(model).reach(roots);
    let mut productions = FixedBitSet::with_capacity(model.productions.len());
    productions.extend(reached.ones().flat_map(|it| model.nonterminals[it].productions.iter().copied()));
    productions
}

/// The attributes that a result, a check, the editor or a contract needs, however indirectly.
pub(crate) fn used_attributes(model: &Model) -> FixedBitSet {
    // The vertices are the attributes, then the functions, then the outside world.
    let functions = model.attributes.len();
    let world = functions + model.functions.len();
    let mut edges = Vec::new();
    model.for_each_root(&mut |place, expr| {
        let user = match place {
            RootPlace::AtRoot(attribute)
            | RootPlace::Bottom(attribute)
            | RootPlace::Production(_, ProductionPart::Equation { attribute, .. })
            | RootPlace::Production(_, ProductionPart::Contribution(attribute)) => attribute,
            RootPlace::Function(function) => functions + function,
            RootPlace::Contract(_) | RootPlace::Production(..) => world,
        };
        expr.walk(&mut |part| match part.kind {
            ExprKind::Attribute { attribute, .. } => edges.push((user, attribute)),
            ExprKind::Call(function, _) => edges.push((user, functions + function)),
            _ => {}
        });
    });
    edges.extend(model.attributes.iter().enumerate().filter_map(|(id, it)| Some((id, it.chain?))));

    let mut roots = vec![world];
    roots.extend(model.editor.attributes());
    roots.extend(model.nonterminals.iter().flat_map(|it| &it.module).flat_map(|it| &it.outputs));
    if let Some(workspace) = &model.workspace {
        let own = model.nonterminals[workspace.nonterminal].attributes.iter();
        roots.extend(own.filter(|it| !workspace.inputs.contains(it)));
    }
    if let Some(start) = model.nonterminals.get(model.start) {
        let equations = start.productions.iter().flat_map(|&it| &model.productions[it].equations);
        roots.extend(equations.filter(|it| it.child.is_none()).map(|it| it.attribute));
        roots.extend(&start.attributes);
    }
    Digraph::new(world + 1, edges).reach(roots)
}

//! Removes the attributes that only the moved conditions needed (section 6).

use std::collections::BTreeSet;
use std::ops::Range;

use ascribe_grammar::model::{
    AttributeId, Equation, ExprKind, Model, NonterminalId, Origin, ProductionId, ProductionPart, RootPlace,
    Type,
};

use crate::edits::{Edits, range};

/// An attribute on one nonterminal.
type Pair = (NonterminalId, AttributeId);

/// The main file without those `candidates` that are dead, and which they are. Where a production's own
/// checks read one, its equation becomes a `let`.
pub(crate) fn remove(
    model: &Model,
    candidates: &BTreeSet<(NonterminalId, &str)>,
) -> (String, Vec<(NonterminalId, String)>) {
    let candidates = candidates.iter().filter_map(|&(on, name)| Some((on, model.attribute_named(name)?)));
    let mut dead: BTreeSet<Pair> = candidates.filter(|&pair| is_removable(model, pair)).collect();
    let mut local = BTreeSet::new();
    while mark(model, &mut dead, &mut local) {}

    let mut edits = Edits::new(&model.files[0].text);
    for &(nonterminal, id) in &dead {
        let attribute = &model.attributes[id];
        for &production in &model.nonterminals[nonterminal].productions {
            match written(model, production, id) {
                Some(equation) if local.contains(&(production, id)) => {
                    let start = equation.extent.start as usize;
                    let head = format!("let {}: {}", attribute.name, model.type_name(&attribute.ty));
                    edits.replace(start..start + attribute.name.len(), &head);
                }
                Some(equation) => edits.delete(equation.extent),
                None => {}
            }
        }
    }
    for id in dead.iter().map(|pair| pair.1).collect::<BTreeSet<_>>() {
        let Some((place, mut names)) = hosts(model, id) else { continue };
        names.retain(|name| !dead.iter().any(|it| it.1 == id && model.nonterminals[it.0].name == *name));
        if names.is_empty() {
            edits.delete(model.attributes[id].extent)
        } else {
            edits.replace(place, &names.join(", "))
        }
    }
    (edits.apply(), dead.into_iter().map(|(on, id)| (on, model.attributes[id].name.clone())).collect())
}

/// Takes out of `dead` what a needed expression reads, and says whether that changed anything.
fn mark(model: &Model, dead: &mut BTreeSet<Pair>, local: &mut BTreeSet<(ProductionId, AttributeId)>) -> bool {
    let before = (dead.len(), local.len());
    model.for_each_root(&mut |place, root| {
        if let RootPlace::Production(id, ProductionPart::Equation { child: None, attribute }) = place
            && dead.contains(&(model.productions[id].nonterminal, attribute))
            && !local.contains(&(id, attribute))
        {
            return;
        }
        root.walk(&mut |expr| {
            let ExprKind::Attribute { node, attribute, .. } = &expr.kind else { return };
            let is_bare = model.source(expr.span) == model.attributes[*attribute].name;
            match (place, &node.ty) {
                (RootPlace::Production(id, ProductionPart::Check), _)
                    if is_bare && written(model, id, *attribute).is_some() =>
                {
                    local.insert((id, *attribute));
                }
                (_, Type::Node(ty)) if let Some(on) = model.nonterminal_of(*ty) => {
                    _ = dead.remove(&(on, *attribute))
                }
                _ => dead.retain(|pair| pair.1 != *attribute),
            }
        });
    });
    before != (dead.len(), local.len())
}

/// Nothing outside the grammar is known to ask for it, and its text is all in the main file, once for each production.
fn is_removable(model: &Model, (on, id): Pair) -> bool {
    let nonterminal = &model.nonterminals[on];
    on != model.start
        && !model.editor.attributes().any(|it| it == id)
        && model.attributes[id].chain.is_none()
        && hosts(model, id).is_some_and(|(_, names)| names.contains(&nonterminal.name.as_str()))
        && nonterminal
            .productions
            .iter()
            .filter_map(|&it| written(model, it, id))
            .all(|it| it.extent.file == 0 && !model.is_shared(it.extent))
        && nonterminal
            .productions
            .iter()
            .flat_map(|&it| &model.productions[it].replaced)
            .all(|it| it.equation.attribute != id)
}

fn written(model: &Model, production: ProductionId, id: AttributeId) -> Option<&Equation> {
    model.productions[production].equation(None, id).filter(|it| it.origin == Origin::Written)
}

/// The list after `on` in a declaration of the main file.
fn hosts(model: &Model, id: AttributeId) -> Option<(Range<usize>, Vec<&str>)> {
    let extent = Some(model.attributes[id].extent).filter(|it| it.file == 0)?;
    let head = model.source(extent).split(['=', ';']).next()?.trim_end();
    let (_, list) = head.rsplit_once(" on ")?;
    let end = range(extent).start + head.len();
    Some((end - list.len()..end, list.split(',').map(str::trim).collect()))
}

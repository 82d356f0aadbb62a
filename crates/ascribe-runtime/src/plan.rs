//! What is worked out once for a grammar, so that evaluation only indexes tables.

use super::per_subtree::PerSubtree;
use super::roster::Kinds;
use super::routes::Routes;
use ascribe_engine::{KindInfo, Layout, Role};
use ascribe_eval::Program;
use ascribe_grammar::model::{
    Attribute, AttributeId, AttributeKind, Builtin, Expr, ExprKind, Model, NonterminalId, Production,
    ProductionId, Slot,
};
use ascribe_syntax::{Kind, SlotPlace, Syntax};
use rowan::SyntaxKind;

/// The interest of a production that has checks.
pub(super) const CHECKS: u32 = 1;

pub struct Plan {
    pub layout: Layout,
    pub spans_documents: bool,
    /// They come after the kinds of the syntax.
    pub(super) roster: Kinds,
    kinds: Vec<KindPlan>,
    pub(super) productions: Vec<ProductionPlan>,
    /// A production with the index of an equation, a `let`, a slot, a check or a contribution.
    pub(super) members: Vec<(ProductionId, usize)>,
    /// For a collection, the interest of the productions that add to it; for the first attribute of a
    /// circular group, that of the nodes that have one of the group.
    pub(super) interests: Vec<u32>,
    pub(super) groups: Vec<Option<usize>>,
    /// For each attribute, whether any of its equations passes a name on.
    pub(super) has_skips: Vec<bool>,
    pub(super) per_subtree: PerSubtree,
    pub(super) routes: Routes,
}

#[derive(Default)]
pub(super) struct KindPlan {
    pub(super) production: Option<ProductionId>,
    /// Also that of a lost node.
    pub(super) nonterminal: Option<NonterminalId>,
    pub(super) places: Box<[SlotPlace]>,
    /// The slot of each part that has one.
    pub(super) slots: Vec<Option<Slot>>,
    /// That of the node itself, without its children.
    pub(super) interest: u32,
}

pub(super) struct ProductionPlan {
    /// The first of its members.
    pub(super) members: usize,
    /// The collections that it adds to, as interests.
    pub(super) contributes: u32,
    pub(super) computed: Vec<Slot>,
    /// For each `let`, whether it is evaluated wherever it is read.
    pub(super) inlined: Vec<bool>,
}

impl Plan {
    pub fn new(program: &Program, syntax: &Syntax) -> Plan {
        let model = &program.model;
        let mut bits = (1..u32::BITS).cycle();
        let interest = |(id, attribute): (AttributeId, &Attribute)| {
            let is_collection = matches!(attribute.kind, AttributeKind::Collected | AttributeKind::Sent);
            let is_walked = is_collection || program.groups.iter().any(|group| group.attributes[0] == id);
            if is_walked { bits.next().map_or(0, |bit| 1 << bit) } else { 0 }
        };
        let interests: Vec<u32> = model.attributes.iter().enumerate().map(interest).collect();
        let mut members = Vec::new();
        let productions: Vec<_> = (0..model.productions.len())
            .map(|id| ProductionPlan::new(program, id, &interests, &mut members))
            .collect();

        let interest_of = |id: ProductionId| {
            let (declared, plan) = (&model.productions[id], &productions[id]);
            let replaces = declared.equations.iter().fold(0, |bits, it| bits | interests[it.attribute]);
            let checks = if declared.checks.is_empty() { 0 } else { CHECKS };
            if plan.computed.is_empty() { plan.contributes | replaces | checks } else { u32::MAX }
        };
        let (syntax_kinds, roster) = with_roster(model, syntax.kinds());
        let mut kinds: Vec<_> = syntax_kinds.iter().map(|kind| KindPlan::new(model, kind)).collect();
        for nonterminal in 0..syntax.spec().nonterminals.len() {
            kinds[usize::from(syntax.missing_kind(nonterminal).0)].nonterminal = Some(nonterminal);
        }
        kinds.iter_mut().for_each(|kind| kind.interest = kind.production.map_or(0, interest_of));
        // A document may contribute to any collection.
        kinds[usize::from(roster.entry.0)].interest = !CHECKS;
        let circular_interest = |kind: &KindPlan| {
            let has_group = |&group: &usize| {
                kind.nonterminal.is_some_and(|it| {
                    program.attributes_of_group(group, it, kind.production).next().is_some()
                })
            };
            let groups = (0..program.groups.len()).filter(has_group);
            groups.fold(0, |bits, group| bits | interests[program.groups[group].attributes[0]])
        };
        let layout = Layout::new(syntax_kinds.iter().zip(&kinds).map(|(kind, plan)| {
            let role = match kind {
                Kind::Trivia(_) | Kind::Skipped | Kind::Unrecognised => Role::Trivia,
                Kind::Chunk => Role::Chunk,
                _ => Role::Plain,
            };
            KindInfo { role, interest: plan.interest | circular_interest(plan) }
        }));

        let groups = (0..model.attributes.len()).map(|attribute| program.circular_group(attribute)).collect();
        let mut has_skips = vec![false; model.attributes.len()];
        for &(production, index) in &program.passing {
            has_skips[model.productions[production].equations[index].attribute] = true;
        }
        let per_subtree = PerSubtree::new(program);
        Plan {
            routes: Routes::new(program, &per_subtree),
            layout,
            spans_documents: model.has_expression(|it| model.spans_documents_at(it)),
            roster,
            kinds,
            productions,
            members,
            interests,
            groups,
            has_skips,
            per_subtree,
        }
    }

    #[inline]
    pub(super) fn kind(&self, kind: SyntaxKind) -> &KindPlan {
        &self.kinds[usize::from(kind.0)]
    }
}

/// The kinds of the syntax, followed by those of the [roster](crate::roster).
fn with_roster(model: &Model, kinds: &[Kind]) -> (Vec<Kind>, Kinds) {
    let slots = Box::new([SlotPlace::Child(0)]);
    let own = model
        .workspace
        .as_ref()
        .map_or(Kind::Document, |it| Kind::Production { production: it.production, slots });
    let [workspace, chunk, entry, path] = [0, 1, 2, 3].map(|it| SyntaxKind((kinds.len() + it) as u16));
    (
        [kinds, &[own, Kind::Chunk, Kind::TokenItem, Kind::Token(0)]].concat(),
        Kinds { workspace, chunk, entry, path },
    )
}

impl KindPlan {
    fn new(model: &Model, kind: &Kind) -> KindPlan {
        let Kind::Production { production, slots: places } = kind else { return KindPlan::default() };
        let mut slots = Vec::new();
        for (slot, place) in places.iter().enumerate() {
            if let SlotPlace::Child(part) = *place {
                slots.resize(slots.len().max(part as usize + 1), None);
                slots[part as usize] = Some(slot);
            }
        }
        let nonterminal = Some(model.productions[*production].nonterminal);
        KindPlan { production: Some(*production), nonterminal, places: places.clone(), slots, interest: 0 }
    }
}

impl ProductionPlan {
    fn new(
        program: &Program,
        id: ProductionId,
        interests: &[u32],
        members: &mut Vec<(ProductionId, usize)>,
    ) -> Self {
        let model = &program.model;
        let declared = &model.productions[id];
        let locals = declared.locals.iter().zip(&program.inlined[id]);
        let plan = ProductionPlan {
            members: members.len(),
            contributes: declared.contributions.iter().fold(0, |bits, it| bits | interests[it.attribute]),
            computed: (0..declared.children.len()).filter(|&slot| model.is_computed(id, slot)).collect(),
            inlined: locals.map(|(local, &is_cheap)| is_cheap || names_index(&local.body.expr)).collect(),
        };
        let Production { equations, locals, children, checks, contributions, .. } = declared;
        let count =
            equations.len().max(locals.len()).max(children.len()).max(checks.len()).max(contributions.len());
        members.extend((0..count).map(|index| (id, index)));
        plan
    }
}

/// Whether the expression only names an index of one of the node's own lists, which reads nothing.
fn names_index(expr: &Expr) -> bool {
    let ExprKind::Builtin { op: Builtin::IndexBy | Builtin::IndexByEach, arguments, .. } = &expr.kind else {
        return false;
    };
    matches!(&arguments[0].kind, ExprKind::Child { node, .. } if matches!(node.kind, ExprKind::This))
}

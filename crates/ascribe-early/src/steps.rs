//! Steps 1 and 2 of the transformation: which conditions go, which sets are handed down, and where
//! they are tested.

use std::collections::{BTreeMap, BTreeSet};

use ascribe_grammar::model::{
    AttributeId, BinaryOp, Check, Expr, ExprKind, Model, Multiplicity, NonterminalId, Origin, ProductionId,
    Severity, Slot, Span,
};

use crate::invert::{Bound, Goal, identity, invert};
use crate::names::{Names, joint_name};
use crate::reads::{Occurrence, Scope, own_child};
use crate::{Note, NoteKind};

/// An index into [`Plan::legals`].
pub(crate) type LegalId = usize;

/// An inherited set of legal values. Checks with different codes have different ones.
pub(crate) struct Legal<'m> {
    pub(crate) name: String,
    pub(crate) attributes: Vec<AttributeId>,
    pub(crate) code: &'m str,
    pub(crate) severity: Severity,
    pub(crate) on: BTreeSet<NonterminalId>,
}

/// The equation of a legal set of one child.
#[derive(Default)]
pub(crate) struct Rule {
    /// To be intersected.
    pub(crate) sets: Vec<String>,
    pub(crate) reads: BTreeSet<Occurrence>,
}

pub(crate) struct Plan<'m> {
    pub(crate) model: &'m Model,
    pub(crate) names: Names<'m>,
    pub(crate) legals: Vec<Legal<'m>>,
    pub(crate) rules: BTreeMap<(ProductionId, Slot, LegalId), Rule>,
    /// The membership tests, each with its value if that is a constant.
    pub(crate) tests: BTreeMap<(ProductionId, LegalId), Option<String>>,
    /// The checks that have moved, each with what stays of its condition.
    pub(crate) moved: Vec<(&'m Check, Option<String>)>,
    pub(crate) report: Vec<Note>,
    /// The pairs of occurrences that a moved check equates, the left one first.
    equal: Vec<(ProductionId, &'m Check, [Occurrence; 2])>,
    /// A node in a built tree keeps the context it has in the text, so these can hand nothing down.
    built: BTreeSet<ProductionId>,
    pending: Vec<(NonterminalId, LegalId)>,
}

const BUILT: &str = "an equation builds this production";

impl<'m> Plan<'m> {
    pub(crate) fn new(model: &'m Model) -> Plan<'m> {
        let mut built = BTreeSet::new();
        model.for_each_root(&mut |_, root| {
            root.walk(&mut |expr| {
                if let ExprKind::Build { production, .. } = expr.kind {
                    built.insert(production);
                }
            });
        });
        let (legals, rules, tests, moved, report, equal, pending) = Default::default();
        let mut plan = Plan {
            model,
            names: Names::new(model),
            legals,
            rules,
            tests,
            moved,
            report,
            equal,
            built,
            pending,
        };
        for (id, production) in model.productions.iter().enumerate() {
            for check in &production.checks {
                match plan.scope_of(id, check) {
                    Ok(scope) => plan.remove_condition(id, scope, check),
                    Err(reason) => plan.note(
                        NoteKind::Stayed,
                        check.extent,
                        id,
                        format!("`{}` stays: {reason}", check.code),
                    ),
                }
            }
        }
        while let Some((nonterminal, legal)) = plan.pending.pop() {
            model.nonterminals[nonterminal].productions.iter().for_each(|&id| plan.hand_down(id, legal));
        }
        plan
    }

    /// The attributes that have a legal set, by name.
    pub(crate) fn constrained(&self) -> BTreeSet<(NonterminalId, &'m str)> {
        let mut pairs = BTreeSet::new();
        for legal in &self.legals {
            for &id in &legal.attributes {
                pairs.extend(legal.on.iter().map(|&on| (on, self.model.attributes[id].name.as_str())));
            }
        }
        pairs
    }

    pub(crate) fn scope(&self, id: ProductionId) -> Scope<'m> {
        Scope { model: self.model, production: &self.model.productions[id], list: None }
    }

    fn scope_of(&self, id: ProductionId, check: &Check) -> Result<Scope<'m>, &'static str> {
        let scope = self.scope(id);
        let is_list = |slot: &Slot| scope.production.children[*slot].multiplicity == Multiplicity::List;
        let list = check.over.as_ref().map(|over| own_child(over).filter(is_list));
        match list {
            _ if check.extent.file != 0 => Err("it is in an imported file"),
            _ if self.built.contains(&id) => Err(BUILT),
            _ if self.model.is_shared(check.extent) => Err("its block extends several productions"),
            _ if !check.fixes.is_empty() || check.tags != Default::default() => Err("it has a fix or a tag"),
            _ if check.exprs().any(Expr::has_narrowing) => {
                Err("its parts rely on what the others show about an option or a node")
            }
            _ if self.model.nonterminals[scope.production.nonterminal].module.is_some() => {
                Err("it is in a module")
            }
            Some(None) => Err("its `for` is not over a child list"),
            _ => Ok(Scope { list: list.flatten(), ..scope }),
        }
    }

    /// Step 1, for each conjunct by itself.
    fn remove_condition(&mut self, id: ProductionId, scope: Scope<'m>, check: &'m Check) {
        let (mut moving, mut staying) = (Vec::new(), Vec::new());
        let mut is_guard = false;
        for (at, conjunct) in conjuncts(&check.condition).into_iter().enumerate().rev() {
            let goal = Goal { exprs: &[conjunct], within: None, is_guarded: at > 0 };
            let bounds = match is_guard {
                true => Err("it guards a later part that may fail".into()),
                false => invert(scope, &mut self.names, &goal),
            };
            match bounds {
                Ok(bounds) => moving.insert(0, (conjunct, bounds)),
                Err(reason) => {
                    let text =
                        scope.text(conjunct, &|_| None).split_whitespace().collect::<Vec<_>>().join(" ");
                    self.note(NoteKind::Stayed, conjunct.span, id, format!("`{text}` stays: {reason}"));
                    staying.insert(0, scope.operand(conjunct, &|_| None));
                    is_guard |= !scope.is_total(conjunct);
                }
            }
        }
        if moving.is_empty() {
            return;
        }
        let equal: Vec<_> = moving.iter().filter_map(|it| equated(scope, it.0)).collect();
        // As in section 4: if the left side of an equality is copied up, it keeps the parent's set, and what
        // is demanded of both sides is handed to the right one alone.
        let is_copied_up = |left| {
            let mut own = scope.production.equations.iter().filter(|it| it.child.is_none());
            own.any(|it| scope.occurrence(&it.body.expr) == Some(left))
        };
        let with_hole = |expr, hole| scope.text(expr, &|it| (it == hole).then(String::new));
        let is_implied = |expr: &Expr| {
            let reads = scope.reads(&[expr]).occurrences;
            equal.iter().filter(|[left, _]| is_copied_up(*left) && reads.iter().all(|it| it.0 == *left)).any(
                |&[left, right]| {
                    let text = scope.text(expr, &|it| (it == left).then(String::new));
                    moving.iter().any(|other| with_hole(other.0, right) == text)
                },
            )
        };
        let implied: Vec<_> = moving.iter().map(|it| is_implied(it.0)).collect();
        let mut targets = BTreeSet::new();
        for bound in moving.into_iter().zip(implied).filter(|it| !it.1).flat_map(|((_, bounds), _)| bounds) {
            let spelt = bound
                .attributes
                .iter()
                .map(|&attribute| scope.spell(Occurrence { slot: bound.slot, attribute }));
            targets.insert(format!("`{}`", crate::names::tuple(&spelt.collect::<Vec<_>>())));
            self.bind(id, &check.code, check.severity, bound);
        }
        self.equal.extend(equal.into_iter().map(|pair| (id, check, pair)));
        self.moved.push((check, (!staying.is_empty()).then(|| staying.join(" && "))));
        let (part, targets) =
            (if staying.is_empty() { "" } else { " in part" }, Vec::from_iter(targets).join(", "));
        self.note(NoteKind::Moved, check.extent, id, format!("`{}` moves{part} to {targets}", check.code));
    }

    /// Step 2, for one production of a nonterminal that has got a legal set.
    fn hand_down(&mut self, id: ProductionId, legal: LegalId) {
        let scope = self.scope(id);
        let Legal { name, attributes, code, severity, .. } = &self.legals[legal];
        let (name, code, severity) = (name.clone(), *code, *severity);
        let equations: Vec<_> =
            attributes.iter().filter_map(|&it| scope.production.equation(None, it)).collect();
        let exprs: Vec<_> = equations.iter().map(|it| &it.body.expr).collect();
        // The text of an equation with `super` says only a part of what it reads.
        let reads_super = equations.iter().any(|it| scope.production.wrapped_by(it).next().is_some());
        let is_written = equations.iter().all(|it| it.origin == Origin::Written);
        let goal = Goal { exprs: &exprs, within: Some(&name), is_guarded: false };
        let copy = identity(scope, &goal);
        let copied = copy.as_ref().map(|it| (it.slot, it.attributes.clone()));
        let bounds = match copy {
            _ if self.built.contains(&id) => Err(BUILT.into()),
            Some(bound) => Ok(vec![bound]),
            None if reads_super => Err("its equation reads `super`".into()),
            None if is_written => invert(scope, &mut self.names, &goal),
            None => Err("its equation is implied".into()),
        };
        let reason = match bounds {
            Err(reason) => reason,
            Ok(bounds) => {
                bounds.into_iter().for_each(|bound| self.bind(id, code, severity, bound));
                if let Some((slot, &[attribute])) = copied.as_ref().map(|(slot, copied)| (*slot, &copied[..]))
                {
                    self.share(id, legal, Occurrence { slot, attribute });
                }
                return;
            }
        };
        let is_literal = |expr: &Expr| match &expr.unconverted().kind {
            ExprKind::Variant { .. } | ExprKind::Bool(_) | ExprKind::Int(_) => is_written,
            _ => false,
        };
        let constant = (exprs.len() == 1 && is_literal(exprs[0])).then(|| scope.text(exprs[0], &|_| None));
        let reason = if constant.is_some() { "its value is a constant".into() } else { reason };
        let span = equations.first().map_or(scope.production.span, |it| it.extent);
        self.note(NoteKind::Tested, span, id, format!("`{name}` is tested here: {reason}"));
        self.tests.insert((id, legal), constant);
    }

    /// Fig. 2.7: a child that must equal the one whose value is copied up is bound by the same set.
    fn share(&mut self, id: ProductionId, legal: LegalId, copied: Occurrence) {
        let Legal { name, code, severity, .. } = &self.legals[legal];
        let (set, code, severity) = (name.clone(), *code, *severity);
        let alike = self.equal.iter().filter(|(production, check, [left, _])| {
            (*production, *left, check.code.as_str(), check.severity) == (id, copied, code, severity)
        });
        for Occurrence { slot, attribute } in alike.map(|it| it.2[1]).collect::<Vec<_>>() {
            self.bind(
                id,
                code,
                severity,
                Bound { slot, attributes: vec![attribute], set: set.clone(), reads: vec![copied] },
            );
        }
    }

    fn bind(&mut self, id: ProductionId, code: &'m str, severity: Severity, bound: Bound) {
        let Bound { slot, attributes, set, reads } = bound;
        let found = self
            .legals
            .iter()
            .position(|it| (&it.attributes, it.code, it.severity) == (&attributes, code, severity));
        let legal = found.unwrap_or_else(|| {
            let mut wish = format!("legal_{}", joint_name(self.model, &attributes));
            if self.legals.iter().any(|it| it.attributes == attributes) {
                wish = format!("{wish}_for_{code}");
            }
            self.legals.push(Legal {
                name: self.names.claim(&wish),
                attributes,
                code,
                severity,
                on: BTreeSet::new(),
            });
            self.legals.len() - 1
        });
        if let Some(nonterminal) = self.model.productions[id].children[slot].nonterminal
            && self.legals[legal].on.insert(nonterminal)
        {
            self.pending.push((nonterminal, legal));
        }
        let rule = self.rules.entry((id, slot, legal)).or_default();
        if !rule.sets.contains(&set) {
            // The sets are found from the inside out, and are read best from the outside in.
            rule.sets.insert(0, set);
        }
        rule.reads.extend(reads);
    }

    fn note(&mut self, kind: NoteKind, span: Span, id: ProductionId, message: String) {
        self.report.push(Note {
            kind,
            span,
            message: format!("in `{}`, {message}", self.model.productions[id].name),
        });
    }
}

fn conjuncts(mut expr: &Expr) -> Vec<&Expr> {
    let mut found = Vec::new();
    while let ExprKind::Binary(BinaryOp::And, left, right) = &expr.kind {
        found.splice(0..0, conjuncts(right));
        expr = left;
    }
    found.insert(0, expr);
    found
}

/// The sides of `a.x == b.y`, from left to right, if they are of two children and of one type.
fn equated(scope: Scope<'_>, expr: &Expr) -> Option<[Occurrence; 2]> {
    let ExprKind::Binary(BinaryOp::Equal, left, right) = &expr.kind else { return None };
    let (a, b) = (scope.occurrence(left)?, scope.occurrence(right)?);
    let is_alike = left.unconverted().ty == right.unconverted().ty;
    (a.slot != b.slot && is_alike && scope.list.is_none()).then(|| [a.min(b), a.max(b)])
}

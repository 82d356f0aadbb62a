//! Finds the equations of an instance, words them, and runs them under the recorder.

use super::recorder::Recorder;
use super::{Equation, Instance, Member, Origin};
use crate::Source;
use ascribe_eval::{BodyId, Equations, Host, Program};
use ascribe_grammar::model::{self, AttributeId, AttributeKind, ExprKind, Model, ProductionId, Span};
use ascribe_value::NodeRef;

/// The outcomes are dropped: the instance's value is the live one.
pub(super) fn run(recorder: &mut Recorder<'_, '_, '_>, instance: &Instance, node: NodeRef) -> Vec<Equation> {
    let program = &instance.grammar.0.program;
    let model = &program.model;
    match instance.member {
        Member::Let(production, id) => {
            let local = &model.productions[production].locals[id];
            let _ = program.body(recorder, node, BodyId::Local(production, id), &[]);
            // The `let` that starts a chain at its default stands nowhere in the grammar.
            let is_written = local.extent != model.productions[production].span;
            let (span, origin) = if is_written {
                (local.extent, Origin::Written)
            } else {
                (local.body.expr.span, Origin::Default)
            };
            vec![quoted(model, span, origin)]
        }
        Member::Attribute(id) if model.attributes[id].kind == AttributeKind::Sent => {
            let senders = senders(recorder, program, node, id);
            gathering(model, id, &senders)
        }
        Member::Attribute(id) => {
            let _ = program.define(recorder, node, id, &instance.arguments);
            defining(recorder.evaluator, model, node, id).unwrap_or_default()
        }
    }
}

fn defining(host: &mut impl Host, model: &Model, node: NodeRef, id: AttributeId) -> Option<Vec<Equation>> {
    let (declared, own) = (&model.attributes[id], host.production(node).ok()?);
    let (production, slot) = match (declared.kind, host.parent(node)) {
        (AttributeKind::Inherited, Some((parent, slot))) => (host.production(parent).ok()?, Some(slot)),
        (AttributeKind::Inherited, None) => {
            return declared.at_root.as_ref().map(|_| vec![quoted(model, declared.extent, Origin::Default)]);
        }
        _ => (own, None),
    };
    let Some(equation) = model.productions[production].equation(slot, id) else {
        return (declared.kind == AttributeKind::Collected).then(|| gathering(model, id, &[production]));
    };
    // Relations become equations that stand at the name of their production.
    let is_solved = equation.extent == model.productions[production].span
        && model.nonterminals[host.nonterminal(node)].module.is_none();
    let shown = |equation: &model::Equation| match equation.origin {
        model::Origin::Written if is_solved => quoted(model, declared.extent, Origin::Relations),
        model::Origin::Written => quoted(model, equation.extent, Origin::Written),
        model::Origin::Default if equation.binds_item => quoted(model, declared.extent, Origin::Chain),
        model::Origin::Default => quoted(model, declared.extent, Origin::Default),
        model::Origin::Chain => quoted(model, declared.extent, Origin::Chain),
        model::Origin::Copy | model::Origin::Forward => copy(model, production, equation),
    };
    Some(
        [equation].into_iter().chain(model.productions[production].wrapped_by(equation)).map(shown).collect(),
    )
}

/// The productions that send something to `target`. Only their reads are kept.
fn senders(
    recorder: &mut Recorder<'_, '_, '_>,
    program: &Program,
    target: NodeRef,
    id: AttributeId,
) -> Vec<ProductionId> {
    let (mut senders, mut pending) = (Vec::new(), vec![recorder.root(target)]);
    while let Some(node) = pending.pop() {
        let Ok(production) = recorder.production(node) else { continue };
        let kept = recorder.reads.len();
        let sent = program.sent_contributions(recorder, node, production, id);
        // A contribution that fails is the failure of every target.
        if sent.is_ok_and(|sent| sent.iter().all(|it| it.0 != target)) {
            recorder.reads.truncate(kept);
        } else if !senders.contains(&production) {
            senders.push(production);
        }
        for (slot, child) in program.model.productions[production].children.iter().enumerate().rev() {
            if child.nonterminal.is_some_and(|it| program.can_contribute(it, id)) {
                let children = program.own_children(recorder.evaluator, node, production, slot);
                pending.extend(children.unwrap_or_default().into_iter().rev());
            }
        }
    }
    senders
}

fn gathering(model: &Model, id: AttributeId, productions: &[ProductionId]) -> Vec<Equation> {
    let contributions = productions.iter().flat_map(|&it| &model.productions[it].contributions);
    let written =
        contributions.filter(|it| it.attribute == id).map(|it| quoted(model, it.extent, Origin::Written));
    written.chain([quoted(model, model.attributes[id].extent, Origin::Gathering)]).collect()
}

fn copy(model: &Model, production: ProductionId, equation: &model::Equation) -> Equation {
    let declared = &model.attributes[equation.attribute];
    let names: Vec<_> = declared.parameters.iter().map(|it| it.name.as_str()).collect();
    let parameters = if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) };
    let mut from = None;
    equation.body.expr.walk(&mut |expr| {
        if let ExprKind::Child { slot, .. } = expr.kind {
            from = Some(slot);
        }
    });
    let [to, from] = [equation.child, from].map(|slot| {
        let child = slot.map(|slot| format!("{}.", model.productions[production].children[slot].label));
        format!("{}{}{parameters}", child.unwrap_or_default(), declared.name)
    });
    Equation {
        text: format!("{to} = {from};"),
        source: Source::of(model, equation.extent),
        origin: Origin::Copy,
    }
}

/// The grammar's text, with its later lines moved left by the indentation of the first.
fn quoted(model: &Model, span: Span, origin: Origin) -> Equation {
    let source = Source::of(model, span);
    let before = source.text.get(..source.range.start).and_then(|it| it.rsplit('\n').next()).unwrap_or("");
    let indentation = &before[..before.len() - before.trim_start().len()];
    let lines = model.source(span).lines().map(|line| line.strip_prefix(indentation).unwrap_or(line));
    Equation { text: lines.collect::<Vec<_>>().join("\n"), source, origin }
}

//! Between the public handles and values, and the runtime's own.

use crate::data::Epoch;
use crate::{Error, Grammar, Node, Value};
use ascribe_eval::display;
use ascribe_grammar::model::{Model, NonterminalId, Type};
use ascribe_runtime::{Evaluator, Runtime};
use ascribe_value::{NodeRef, Value as Raw};

pub(crate) trait Handles {
    fn epoch(&self) -> Epoch;

    fn handle(&self, raw: NodeRef) -> Node {
        Node { raw, epoch: self.epoch() }
    }
}

impl Handles for Runtime {
    fn epoch(&self) -> Epoch {
        Epoch(self.identity)
    }
}

/// The node behind a handle, if it still exists.
pub(crate) fn resolve(evaluator: &mut Evaluator<'_, '_>, node: Node) -> Result<NodeRef, Error> {
    if node.epoch == evaluator.runtime.epoch() && evaluator.exists(node.raw) {
        return Ok(node.raw);
    }
    Err(Error::Invalid("the node is not from this snapshot: take it from the one that is asked".into()))
}

/// Whether a value from outside has a type, and its nodes exist.
pub(crate) fn conforms(evaluator: &mut Evaluator<'_, '_>, model: &Model, raw: &Raw, ty: &Type) -> bool {
    crate::value::conforms(model, raw, ty, &mut |raw, ty| match (raw, ty) {
        (&Raw::Node(node), &Type::Node(ty)) => evaluator.exists(node) && evaluator.is_of_type(node, ty),
        (&Raw::Token(owner, _), Type::Token) => evaluator.is_known(owner),
        _ => false,
    })
}

/// A value that the evaluator can show, with its grammar and type.
fn typed<'v>(evaluator: &Evaluator<'_, '_>, value: &'v Value) -> Result<(Raw, &'v (Grammar, Type)), Error> {
    let raw = value.raw_in(evaluator.runtime.epoch());
    let raw = raw.filter(|raw| !value.holds_nodes() || raw.all_nodes(&mut |node| evaluator.is_known(node)));
    raw.zip(value.ty.as_ref()).ok_or_else(|| Error::Invalid("the value is not from this snapshot".into()))
}

#[cfg(feature = "explain")]
pub(crate) fn excerpt(
    evaluator: &mut Evaluator<'_, '_>,
    value: &Value,
    bytes: usize,
) -> Result<String, Error> {
    let (raw, (grammar, ty)) = typed(evaluator, value)?;
    let (text, is_whole) = display::start(grammar.model(), &raw, ty, &mut evaluator.places(), bytes);
    Ok(if is_whole { text } else { text + "…" })
}

pub(crate) fn show(evaluator: &mut Evaluator<'_, '_>, value: &Value, as_json: bool) -> Result<String, Error> {
    let (raw, (grammar, ty)) = typed(evaluator, value)?;
    let show = if as_json { display::json } else { display::literal };
    let shown = show(grammar.model(), &raw, ty, &mut evaluator.places());
    shown.map_err(|fault| evaluator.error(&fault))
}

/// The module of that name, and its inputs in the order of their declaration.
pub(crate) fn check_inputs(
    model: &Model,
    name: &str,
    given: &[(&str, Value)],
) -> Result<(NonterminalId, Vec<Raw>), Error> {
    let found = model.nonterminals.iter().enumerate().find(|it| it.1.name == name);
    let Some((id, module)) = found.and_then(|(id, it)| Some((id, it.module.as_ref()?))) else {
        return Err(Error::Invalid(format!("the grammar has no module `{name}`")));
    };
    let declared = || module.inputs.iter().map(|&input| &model.attributes[input]);
    if let Some((extra, _)) = given.iter().find(|it| declared().all(|input| input.name != it.0)) {
        return Err(Error::Invalid(format!("the module `{name}` has no input `{extra}`")));
    }
    let inputs = declared().map(|input| {
        let mut values = given.iter().filter(|it| it.0 == input.name).map(|it| it.1.raw_in(Epoch::NONE));
        match (values.next().flatten(), values.next()) {
            (Some(raw), None) if crate::value::conforms(model, &raw, &input.ty, &mut |_, _| false) => Ok(raw),
            _ => Err(Error::Invalid(format!(
                "the module `{name}` needs one value of type {} for `{}`",
                model.type_name(&input.ty),
                input.name
            ))),
        }
    });
    Ok((id, inputs.collect::<Result<_, _>>()?))
}

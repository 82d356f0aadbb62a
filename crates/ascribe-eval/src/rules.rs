//! The parts of a production other than its equations: contributions, checks and conditions.

use crate::interpreter::operators::{add, add_all};
use crate::interpreter::{Evaluation, frame, locate};
use crate::{Host, Program, display, if_known};
use ascribe_grammar::model::{AttributeId, Check, Expr, NonterminalId, ProductionId, Type};
use ascribe_value::{Fault, List, Map, NodeRef, Outcome, Set, SmolStr, Value};
use smallvec::SmallVec;

/// What a check has to say. `check` is an index into the checks of the production.
#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    /// The condition is false. The places are nodes or tokens.
    Failed { check: usize, place: Value, message: SmolStr, related: Vec<(Value, SmolStr)> },
    /// The check could not be evaluated. The fault is never [`Fault::Unknown`].
    Fault { check: usize, fault: Fault },
}

impl Finding {
    /// The built trees under a node with such a finding are not checked, because they may have no end.
    pub fn is_runaway(&self) -> bool {
        matches!(self, Finding::Fault { fault: Fault::Failed(failure), .. } if failure.is_runaway)
    }
}

impl Program {
    /// What the production itself adds to a collection over the subtree.
    pub fn own_contributions<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        attribute: AttributeId,
    ) -> Outcome {
        let mut parts = SmallVec::<[Value; 2]>::new();
        self.contribute(host, node, production, attribute, |_, value| parts.push(value))?;
        self.join_all(attribute, &parts)
    }

    /// What the production sends to other nodes, in order. The targets may be in any document.
    pub fn sent_contributions<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        attribute: AttributeId,
    ) -> Result<Vec<(NodeRef, Value)>, Fault> {
        let mut sent = Vec::new();
        self.contribute(host, node, production, attribute, |target, value| sent.push((target, value)))?;
        Ok(sent)
    }

    fn contribute<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        attribute: AttributeId,
        mut take: impl FnMut(NodeRef, Value),
    ) -> Result<(), Fault> {
        let contributions = &self.model.productions[production].contributions;
        for contribution in contributions.iter().filter(|it| it.attribute == attribute) {
            let mut frame = frame(contribution.variables.len(), &[]);
            for_each(self, host, node, &mut frame, contribution.over.as_ref(), |evaluation| {
                if !contribution.condition.as_ref().map_or(Ok(true), |it| evaluation.test(it))? {
                    return Ok(());
                }
                let target = contribution.target.as_ref().map(|it| evaluation.eval(it)).transpose()?;
                if let Some(target) = target.map_or(Some(node), |target| target.as_node()) {
                    take(target, evaluation.eval(&contribution.value)?);
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    pub fn empty_collection(&self, attribute: AttributeId) -> Value {
        match self.model.attributes[attribute].ty {
            Type::List(_) => Value::List(List::default()),
            Type::Set(_) => Value::Set(Set::default()),
            Type::Map(..) => Value::Map(Map::default()),
            _ => Value::Int(0),
        }
    }

    /// Joins as `+` does, `left` being the earlier in the text.
    pub fn join_collections(&self, attribute: AttributeId, left: Value, right: Value) -> Outcome {
        add(&left, &right).map_err(|fault| self.at_declaration(attribute, fault))
    }

    /// Joins any number of parts, given in the order of the text.
    pub fn join_all(&self, attribute: AttributeId, parts: &[Value]) -> Outcome {
        let joined = add_all(parts).map_err(|fault| self.at_declaration(attribute, fault))?;
        Ok(joined.unwrap_or_else(|| self.empty_collection(attribute)))
    }

    #[cold]
    pub(crate) fn at_declaration(&self, attribute: AttributeId, fault: Fault) -> Fault {
        let span = self.model.attributes[attribute].span;
        fault.locate(None, Some([span.file, span.start, span.end]))
    }

    /// Runs the checks of one node.
    pub fn checks<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        out: &mut Vec<Finding>,
    ) {
        for (number, check) in self.model.productions[production].checks.iter().enumerate() {
            let start = out.len();
            let mut frame = frame(check.variables.len(), &[]);
            let listed = for_each(self, host, node, &mut frame, check.over.as_ref(), |evaluation| {
                let finding = match if_known(run_check(evaluation, node, number, check)) {
                    Ok(finding) => finding.flatten(),
                    Err(fault) => Some(Finding::Fault { check: number, fault }),
                };
                // Items that stumble over the same fault report it once.
                let repeats =
                    matches!(finding, Some(Finding::Fault { .. })) && out[start..].last() == finding.as_ref();
                out.extend(finding.filter(|_| !repeats));
                Ok(())
            });
            out.extend(listed.err().map(|fault| Finding::Fault { check: number, fault }));
        }
    }

    /// The first production of a module whose condition holds at `node`.
    pub fn decompose<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        nonterminal: NonterminalId,
    ) -> Result<ProductionId, Fault> {
        let module = &self.model.nonterminals[nonterminal];
        let mut otherwise = None;
        for &production in &module.productions {
            match &self.model.productions[production].condition {
                Some(condition) if self.body(host, node, condition, &[])?.is_true() => return Ok(production),
                Some(_) => {}
                None => otherwise = otherwise.or(Some(production)),
            }
        }
        if let Some(production) = otherwise {
            return Ok(production);
        }
        let mut inputs = Vec::new();
        for &input in module.module.iter().flat_map(|module| &module.inputs) {
            let declared = &self.model.attributes[input];
            let shown = display::excerpt(&self.model, &host.attribute(node, input, &[])?, &declared.ty);
            inputs.push(format!("{} = {}", declared.name, shown.as_deref().unwrap_or("...")));
        }
        let message = format!("no condition holds for {}({})", module.name, inputs.join(", "));
        Err(locate(Fault::failed(message), node, module.span))
    }
}

/// Runs `each` once, or for each element of `over` as variable 0. Whatever is unknown is skipped.
#[inline]
fn for_each<H: Host>(
    program: &Program,
    host: &mut H,
    node: NodeRef,
    frame: &mut [Value],
    over: Option<&Expr>,
    mut each: impl FnMut(&mut Evaluation<'_, H>) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut evaluation = Evaluation::new(program, host, node, frame);
    let Some(over) = over else { return if_known(each(&mut evaluation)).map(drop) };
    let Some(collection) = if_known(evaluation.eval(over))? else { return Ok(()) };
    for element in evaluation.elements(collection, &over.ty).iter() {
        evaluation.frame[0] = element.clone();
        if_known(each(&mut evaluation))?;
    }
    Ok(())
}

fn run_check<H: Host>(
    evaluation: &mut Evaluation<'_, H>,
    node: NodeRef,
    number: usize,
    check: &Check,
) -> Result<Option<Finding>, Fault> {
    if evaluation.test(&check.condition)? {
        return Ok(None);
    }
    let text = |value| if let Value::Str(text) = value { text } else { SmolStr::default() };
    let place = check.place.as_ref().map(|place| evaluation.eval(place)).transpose()?;
    let place = place.filter(|place| !place.is_none()).unwrap_or(Value::Node(node));
    let message = text(evaluation.eval(&check.message)?);
    let mut related = Vec::new();
    for (place, message) in &check.related {
        let place = evaluation.eval(place)?;
        if !place.is_none() {
            related.push((place, text(evaluation.eval(message)?)));
        }
    }
    Ok(Some(Finding::Failed { check: number, place, message, related }))
}

//! The parts of a production other than its equations: contributions, checks and conditions.

use crate::interpreter::operators::{add, add_all};
use crate::interpreter::{Evaluation, frame, locate};
use crate::sites::{ListExpr, is_node_list};
use crate::{ChildList, Host, Program, display, if_known};
use ascribe_grammar::model::{
    AttributeId, Check, Contribution, Expr, ExprKind, NonterminalId, ProductionId, Slot, Type,
};
use ascribe_value::{Fault, List, Map, NodeRef, Outcome, Set, Str, Value};
use smallvec::SmallVec;

/// What a check has to say. `check` is an index into the checks of the production.
#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    /// The condition is false. The places are nodes or tokens.
    Failed { check: usize, place: Value, message: Str, related: Vec<(Value, Str)> },
    /// The check could not be evaluated. The fault is never [`Fault::Unknown`].
    Fault { check: usize, fault: Fault },
}

/// A check or a contribution of a production, by its index, that has `for` over a child list.
#[derive(Clone, Copy, Debug)]
pub enum Loop {
    Check(usize),
    Contribution(usize),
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
        for (number, contribution) in
            contributions.iter().enumerate().filter(|it| it.1.attribute == attribute)
        {
            let over = contribution.over.as_ref();
            match self
                .looped_list(node, over)
                .and_then(|list| host.run_over(list, Loop::Contribution(number)))
            {
                Some(joined) if contribution.target.is_none() => take(node, joined?),
                Some(pairs) => {
                    for pair in elements(&pairs?) {
                        if let [Value::Node(target), value] = pair.fields() {
                            take(*target, value.clone());
                        }
                    }
                }
                None => {
                    let mut frame = frame(contribution.variables.len(), &[]);
                    for_each(self, host, node, &mut frame, over, |evaluation| {
                        run_contribution(evaluation, node, contribution)
                            .map(|it| it.into_iter().for_each(|it| take(it.0, it.1)))
                    })?;
                }
            }
        }
        Ok(())
    }

    /// The node's own child list, if that is what a `for` goes over.
    fn looped_list(&self, owner: NodeRef, over: Option<&Expr>) -> Option<ChildList> {
        let (production, slot) = self.own_list(over?)?;
        Some(ChildList { owner, production, slot })
    }

    /// The production and slot, if an expression is a list of its own node's children.
    pub fn own_list(&self, expr: &Expr) -> Option<(ProductionId, Slot)> {
        let list = ListExpr::of(expr, |production, slot| is_node_list(&self.model, production, slot))?;
        (list.side.is_none() && matches!(list.owner.kind, ExprKind::This))
            .then_some((list.production, list.slot))
    }

    /// What one item gives: a list of opaque findings, a list of pairs of a target and a value, or a collection.
    pub fn loop_result<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        body: Loop,
        item: NodeRef,
    ) -> Outcome {
        let production = &self.model.productions[production];
        match body {
            Loop::Check(number) => {
                let check = &production.checks[number];
                let mut frame = frame(check.variables.len(), &[Value::Node(item)]);
                let finding =
                    run_check(&mut Evaluation::new(self, host, node, &mut frame), node, number, check);
                Ok(Value::list(finding.map(Value::opaque)))
            }
            Loop::Contribution(number) => {
                let contribution = &production.contributions[number];
                let mut frame = frame(contribution.variables.len(), &[Value::Node(item)]);
                let mut evaluation = Evaluation::new(self, host, node, &mut frame);
                let made = if_known(run_contribution(&mut evaluation, node, contribution))?.flatten();
                Ok(match contribution.target {
                    Some(_) => {
                        Value::list(made.map(|(target, value)| Value::tuple([Value::Node(target), value])))
                    }
                    None => made.map_or_else(|| self.empty_collection(contribution.attribute), |it| it.1),
                })
            }
        }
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
            // Items that stumble over the same fault report it once.
            let mut add = |finding: Finding| {
                if !matches!(finding, Finding::Fault { .. }) || out[start..].last() != Some(&finding) {
                    out.push(finding);
                }
            };
            let over = check.over.as_ref();
            let listed = match self
                .looped_list(node, over)
                .and_then(|list| host.run_over(list, Loop::Check(number)))
            {
                Some(findings) => {
                    findings.map(|it| elements(&it).filter_map(Value::downcast).cloned().for_each(add))
                }
                None => {
                    for_each(self, host, node, &mut frame(check.variables.len(), &[]), over, |evaluation| {
                        match run_check(evaluation, node, number, check) {
                            // A runaway ends the loop.
                            Some(Finding::Fault { fault: Fault::Failed(failure), .. })
                                if failure.is_runaway =>
                            {
                                return Err(Fault::Failed(failure));
                            }
                            finding => finding.into_iter().for_each(&mut add),
                        }
                        Ok(())
                    })
                }
            };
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
    let is_own_list = program.own_list(over).is_some();
    for element in evaluation.elements(collection, &over.ty).iter() {
        evaluation.frame[0] = element.clone();
        // Each item has steps of its own, as it has with a host that memoises the loop.
        if is_own_list {
            evaluation.steps = 0;
        }
        if_known(each(&mut evaluation))?;
    }
    Ok(())
}

fn elements(list: &Value) -> impl Iterator<Item = &Value> {
    let list = if let Value::List(list) = list { Some(list) } else { None };
    list.into_iter().flat_map(List::iter)
}

/// The target and the value, unless nothing is contributed.
fn run_contribution<H: Host>(
    evaluation: &mut Evaluation<'_, H>,
    node: NodeRef,
    contribution: &Contribution,
) -> Result<Option<(NodeRef, Value)>, Fault> {
    if !contribution.condition.as_ref().map_or(Ok(true), |it| evaluation.test(it))? {
        return Ok(None);
    }
    let target = contribution.target.as_ref().map(|it| evaluation.eval(it)).transpose()?;
    let Some(target) = target.map_or(Some(node), |target| target.as_node()) else { return Ok(None) };
    Ok(Some((target, evaluation.eval(&contribution.value)?)))
}

fn run_check<H: Host>(
    evaluation: &mut Evaluation<'_, H>,
    node: NodeRef,
    number: usize,
    check: &Check,
) -> Option<Finding> {
    match if_known(try_check(evaluation, node, number, check)) {
        Ok(finding) => finding.flatten(),
        Err(fault) => Some(Finding::Fault { check: number, fault }),
    }
}

fn try_check<H: Host>(
    evaluation: &mut Evaluation<'_, H>,
    node: NodeRef,
    number: usize,
    check: &Check,
) -> Result<Option<Finding>, Fault> {
    if evaluation.test(&check.condition)? {
        return Ok(None);
    }
    let text = |value| if let Value::Str(text) = value { text } else { Str::default() };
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

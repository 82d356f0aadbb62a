//! Runs the parts of a production: its equations, contributions and checks.

use crate::code::{Check, Contribution, Over};
use crate::interpreter::{Frame, with_frame};
use crate::operations::Evaluation;
use crate::{BodyId, ChildList, Equations, Host, Program, if_known};
use ascribe_grammar::model::{AttributeId, ProductionId};
use ascribe_value::{Fault, List, NodeRef, Outcome, Str, Value, recurse};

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

impl Equations for Program {
    #[inline]
    fn program(&self) -> &Program {
        self
    }

    #[inline]
    fn body<H: Host>(&self, host: &mut H, this: NodeRef, body: BodyId, arguments: &[Value]) -> Outcome {
        self.run(host, this, self.routine(body), arguments)
    }

    #[inline]
    fn contribute<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        attribute: AttributeId,
        mut take: impl FnMut(NodeRef, Value),
    ) -> Result<(), Fault> {
        let contributions = self.code.productions[production].contributions.iter().enumerate();
        for (number, contribution) in contributions.filter(|it| it.1.attribute == attribute) {
            let mut evaluation = Evaluation::new(self, host, node);
            match &contribution.over {
                Some(over) => evaluation.contribute_each(production, number, over, &mut take)?,
                None => {
                    let made =
                        with_frame(contribution.variables, |it| evaluation.contribution(contribution, it))?;
                    made.into_iter().for_each(|(target, value)| take(target, value));
                }
            }
        }
        Ok(())
    }

    fn checks<H: Host>(&self, host: &mut H, node: NodeRef, production: ProductionId, out: &mut Vec<Finding>) {
        for (number, check) in self.code.productions[production].checks.iter().enumerate() {
            let mut evaluation = Evaluation::new(self, host, node);
            let outcome = match &check.over {
                Some(over) => evaluation.check_each(production, number, over, out),
                None => with_frame(check.variables, |frame| evaluation.check(number, check, frame, out)),
            };
            if let Err(fault) = outcome {
                out.push(Finding::Fault { check: number, fault });
            }
        }
    }
}

impl Program {
    /// What one item gives: a list of opaque findings, a list of pairs of a target and a value, or a collection.
    pub fn loop_result<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        body: Loop,
        item: NodeRef,
    ) -> Outcome {
        let (production, mut evaluation) =
            (&self.code.productions[production], Evaluation::new(self, host, node));
        match body {
            Loop::Check(number) => with_frame(production.checks[number].variables, |frame| {
                frame[0] = Value::Node(item);
                let mut findings = Vec::new();
                if let Err(fault) = evaluation.check(number, &production.checks[number], frame, &mut findings)
                {
                    findings.push(Finding::Fault { check: number, fault });
                }
                Ok(Value::list(findings.into_iter().map(Value::opaque)))
            }),
            Loop::Contribution(number) => with_frame(production.contributions[number].variables, |frame| {
                frame[0] = Value::Node(item);
                let contribution = &production.contributions[number];
                let made = evaluation.contribution(contribution, frame)?;
                Ok(match contribution.target {
                    Some(_) => {
                        Value::list(made.map(|(target, value)| Value::tuple([Value::Node(target), value])))
                    }
                    None => made.map_or_else(|| self.empty_collection(contribution.attribute), |it| it.1),
                })
            }),
        }
    }
}

fn elements(list: &Value) -> impl Iterator<Item = &Value> {
    let list = if let Value::List(list) = list { Some(list) } else { None };
    list.into_iter().flat_map(List::iter)
}

impl<H: Host> Evaluation<'_, H> {
    /// What the host has for a whole loop over the node's own list.
    fn memoised_loop(&mut self, production: ProductionId, over: &Over, body: Loop) -> Option<Outcome> {
        self.host.run_over(ChildList { owner: self.this, production, slot: over.own_list? }, body)
    }

    /// Runs `each` with each element as variable 0. An unknown collection has none.
    pub(crate) fn for_each(
        &mut self,
        over: &Over,
        variables: usize,
        mut each: impl FnMut(&mut Self, &mut Frame) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        with_frame(variables, |frame| {
            let Some(collection) = if_known(self.eval(&over.collection, frame))? else { return Ok(()) };
            for element in self.elements(collection, &over.ty).iter() {
                frame[0] = element.clone();
                // Each item has steps of its own, as it has with a host that memoises the loop.
                if over.own_list.is_some() {
                    self.steps = 0;
                }
                each(self, frame)?;
            }
            Ok(())
        })
    }

    #[inline(never)]
    fn contribute_each(
        &mut self,
        production: ProductionId,
        number: usize,
        over: &Over,
        take: &mut dyn FnMut(NodeRef, Value),
    ) -> Result<(), Fault> {
        let contribution = &self.program.code.productions[production].contributions[number];
        let Some(joined) = self.memoised_loop(production, over, Loop::Contribution(number)).transpose()?
        else {
            return self.for_each(over, contribution.variables, |this, frame| {
                let made = this.contribution(contribution, frame)?;
                made.into_iter().for_each(|(target, value)| take(target, value));
                Ok(())
            });
        };
        if contribution.target.is_none() {
            take(self.this, joined);
            return Ok(());
        }
        for pair in elements(&joined) {
            if let [Value::Node(target), value] = pair.fields() {
                take(*target, value.clone());
            }
        }
        Ok(())
    }

    /// The target and the value, unless nothing is contributed or something is unknown.
    fn contribution(
        &mut self,
        Contribution { condition, target, value, .. }: &Contribution,
        frame: &mut Frame,
    ) -> Result<Option<(NodeRef, Value)>, Fault> {
        let made = recurse(|| {
            if !condition.as_ref().map_or(Ok(true), |it| self.test(it, frame))? {
                return Ok(None);
            }
            let target = match target {
                Some(target) => self.eval(target, frame)?.as_node(),
                None => Some(self.this),
            };
            target.map(|target| Ok((target, self.eval(value, frame)?))).transpose()
        });
        if_known(made).map(Option::flatten)
    }

    #[inline(never)]
    fn check_each(
        &mut self,
        production: ProductionId,
        number: usize,
        over: &Over,
        out: &mut Vec<Finding>,
    ) -> Result<(), Fault> {
        let (check, start) = (&self.program.code.productions[production].checks[number], out.len());
        // Items that stumble over the same fault report it once.
        let add = |out: &mut Vec<Finding>, finding: Finding| {
            if !matches!(finding, Finding::Fault { .. }) || out[start..].last() != Some(&finding) {
                out.push(finding);
            }
        };
        if let Some(findings) = self.memoised_loop(production, over, Loop::Check(number)).transpose()? {
            elements(&findings).filter_map(Value::downcast).cloned().for_each(|it| add(out, it));
            return Ok(());
        }
        self.for_each(over, check.variables, |this, frame| {
            match this.check(number, check, frame, out) {
                // A runaway ends the loop.
                Err(Fault::Failed(failure)) if failure.is_runaway => return Err(Fault::Failed(failure)),
                Err(fault) => add(out, Finding::Fault { check: number, fault }),
                Ok(()) => {}
            }
            Ok(())
        })
    }

    /// Adds the finding of a check that fails. One that is unknown says nothing.
    #[inline]
    pub(crate) fn check(
        &mut self,
        number: usize,
        check: &Check,
        frame: &mut Frame,
        out: &mut Vec<Finding>,
    ) -> Result<(), Fault> {
        if if_known(self.test(&check.condition, frame))? == Some(false) {
            out.extend(if_known(self.finding(number, check, frame))?);
        }
        Ok(())
    }

    #[inline(never)]
    fn finding(&mut self, number: usize, check: &Check, frame: &mut Frame) -> Result<Finding, Fault> {
        let text = |value| if let Value::Str(text) = value { text } else { Str::default() };
        let place = check.place.as_ref().map(|place| self.eval(place, frame)).transpose()?;
        let place = place.filter(|place| !place.is_none()).unwrap_or(Value::Node(self.this));
        let message = text(self.eval(&check.message, frame)?);
        let mut related = Vec::new();
        for (place, message) in &check.related {
            let place = self.eval(place, frame)?;
            if !place.is_none() {
                related.push((place, text(self.eval(message, frame)?)));
            }
        }
        Ok(Finding::Failed { check: number, place, message, related })
    }
}

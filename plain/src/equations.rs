//! The bodies, contributions and checks of a grammar, evaluated by the [walker](crate::walker).

use crate::walker::{Walk, variables};
use ascribe_eval::operations::Evaluation;
use ascribe_eval::{BodyId, Equations, Finding, Host, Program, if_known, own_list};
use ascribe_grammar::model::{AttributeId, Check, Contribution, Expr, ProductionId};
use ascribe_value::{Fault, NodeRef, Outcome, Str, Value};

/// Evaluates a program's model, and never its executable form.
#[derive(Clone, Copy)]
pub struct Walker<'a>(pub &'a Program);

impl<'a> Walker<'a> {
    fn walk<H: Host>(self, host: &'a mut H, this: NodeRef, count: usize, arguments: &[Value]) -> Walk<'a, H> {
        Walk { at: Evaluation::new(self.0, host, this), variables: variables(count, arguments) }
    }
}

impl Equations for Walker<'_> {
    fn program(&self) -> &Program {
        self.0
    }

    fn body<H: Host>(&self, host: &mut H, this: NodeRef, body: BodyId, arguments: &[Value]) -> Outcome {
        let model = &self.0.model;
        let body = match body {
            BodyId::Equation(production, index) => Some(&model.productions[production].equations[index].body),
            BodyId::Local(production, local) => Some(&model.productions[production].locals[local].body),
            BodyId::Tree(production, slot) => model.productions[production].children[slot].computed.as_ref(),
            BodyId::Condition(production) => model.productions[production].condition.as_ref(),
            BodyId::AtRoot(attribute) => model.attributes[attribute].at_root.as_ref(),
            BodyId::Bottom(attribute) => model.attributes[attribute].circular.as_ref().map(|it| &it.bottom),
        };
        let body = body.expect("the model has the body");
        self.walk(host, this, body.variables.len(), arguments).eval(&body.expr)
    }

    fn contribute<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        attribute: AttributeId,
        mut take: impl FnMut(NodeRef, Value),
    ) -> Result<(), Fault> {
        let contributions = &self.0.model.productions[production].contributions;
        for contribution in contributions.iter().filter(|it| it.attribute == attribute) {
            let mut walk = self.walk(host, node, contribution.variables.len(), &[]);
            walk.for_each(contribution.over.as_ref(), |walk| walk.contribute(contribution, &mut take))?;
        }
        Ok(())
    }

    fn checks<H: Host>(&self, host: &mut H, node: NodeRef, production: ProductionId, out: &mut Vec<Finding>) {
        for (number, check) in self.0.model.productions[production].checks.iter().enumerate() {
            let mut findings = Vec::new();
            let ended =
                self.walk(host, node, check.variables.len(), &[]).for_each(check.over.as_ref(), |walk| {
                    match walk.check(number, check) {
                        Ok(finding) => findings.extend(finding),
                        Err(Fault::Unknown) => {}
                        Err(Fault::Failed(failure)) if failure.is_runaway => {
                            return Err(Fault::Failed(failure));
                        }
                        Err(fault) => findings.push(Finding::Fault { check: number, fault }),
                    }
                    Ok(())
                });
            // Items that stumble over the same fault report it once.
            findings.dedup_by(|a, b| matches!(a, Finding::Fault { .. }) && a == b);
            out.extend(
                findings.into_iter().chain(ended.err().map(|fault| Finding::Fault { check: number, fault })),
            );
        }
    }
}

impl<H: Host> Walk<'_, H> {
    /// Runs `each` once, or for each element of `over` as variable 0. Whatever is unknown is skipped.
    fn for_each(
        &mut self,
        over: Option<&Expr>,
        mut each: impl FnMut(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let Some(over) = over else { return if_known(each(self)).map(drop) };
        let Some(collection) = if_known(self.eval(over))? else { return Ok(()) };
        for element in self.at.elements(collection, &over.ty).iter() {
            self.variables[0] = element.clone();
            // Each of a node's own children has steps of its own.
            if own_list(&self.at.program.model, over).is_some() {
                self.at.steps = 0;
            }
            if_known(each(self))?;
        }
        Ok(())
    }

    fn contribute(&mut self, it: &Contribution, take: &mut impl FnMut(NodeRef, Value)) -> Result<(), Fault> {
        if !it.condition.as_ref().map_or(Ok(true), |condition| self.test(condition))? {
            return Ok(());
        }
        let this = Value::Node(self.at.this);
        if let Value::Node(target) = it.target.as_ref().map_or(Ok(this), |target| self.eval(target))? {
            take(target, self.eval(&it.value)?);
        }
        Ok(())
    }

    fn check(&mut self, number: usize, check: &Check) -> Result<Option<Finding>, Fault> {
        if self.test(&check.condition)? {
            return Ok(None);
        }
        let place = match check.place.as_ref().map_or(Ok(Value::None), |place| self.eval(place))? {
            Value::None => Value::Node(self.at.this),
            place => place,
        };
        let (message, mut related) = (self.text(&check.message)?, Vec::new());
        for (place, note) in &check.related {
            match self.eval(place)? {
                Value::None => {}
                place => related.push((place, self.text(note)?)),
            }
        }
        Ok(Some(Finding::Failed { check: number, place, message, related }))
    }

    fn text(&mut self, expr: &Expr) -> Result<Str, Fault> {
        Ok(if let Value::Str(text) = self.eval(expr)? { text } else { Str::default() })
    }
}

/// Runs a program's executable form, so that a test can compare that with the [`Walker`] on one host.
#[derive(Clone, Copy)]
pub struct Lowered<'a>(pub &'a Program);

impl Equations for Lowered<'_> {
    fn program(&self) -> &Program {
        self.0
    }

    fn body<H: Host>(&self, host: &mut H, this: NodeRef, body: BodyId, arguments: &[Value]) -> Outcome {
        self.0.body(host, this, body, arguments)
    }

    fn contribute<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        attribute: AttributeId,
        take: impl FnMut(NodeRef, Value),
    ) -> Result<(), Fault> {
        self.0.contribute(host, node, production, attribute, take)
    }

    fn checks<H: Host>(&self, host: &mut H, node: NodeRef, production: ProductionId, out: &mut Vec<Finding>) {
        self.0.checks(host, node, production, out);
    }
}

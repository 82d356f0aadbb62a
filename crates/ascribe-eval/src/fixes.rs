//! Evaluates the fixes of a check. That is no part of running it, so a fix costs nothing until it is asked for.

use crate::interpreter::{Frame, with_frame};
use crate::operations::Evaluation;
use crate::{Finding, Host, Program, code};
use ascribe_grammar::model::{EditKind, ProductionId};
use ascribe_value::{Fault, NodeRef, Str, Value};

pub struct Fix {
    pub title: Str,
    pub edits: Vec<Edit>,
}

pub struct Edit {
    pub kind: EditKind,
    /// A node or a token.
    pub place: Value,
    pub text: Str,
}

impl Program {
    /// Runs one check again, and gives each finding with its fixes. One that is unknown or fails is left out.
    pub fn fixes<H: Host>(
        &self,
        host: &mut H,
        node: NodeRef,
        production: ProductionId,
        number: usize,
    ) -> Vec<(Finding, Vec<Fix>)> {
        let (check, mut all) = (&self.code.productions[production].checks[number], Vec::new());
        let mut each = |evaluation: &mut Evaluation<'_, H>, frame: &mut Frame| {
            let (mut findings, mut fixes) = (Vec::new(), Vec::new());
            if evaluation.check(number, check, frame, &mut findings).is_ok()
                && let Some(finding) = findings.pop()
            {
                check.fixes.iter().for_each(|fix| evaluation.add_fixes(fix, frame, &mut fixes));
                all.push((finding, fixes));
            }
            Ok(())
        };
        let mut evaluation = Evaluation::new(self, host, node);
        _ = match &check.over {
            Some(over) => evaluation.for_each(over, check.variables, each),
            None => with_frame(check.variables, |frame| each(&mut evaluation, frame)),
        };
        all
    }
}

impl<H: Host> Evaluation<'_, H> {
    fn add_fixes(&mut self, fix: &code::Fix, frame: &mut Frame, fixes: &mut Vec<Fix>) {
        let Some((variable, over)) = &fix.over else {
            return fixes.extend(self.fix(fix, frame).ok().flatten());
        };
        let Ok(collection) = self.eval(&over.collection, frame) else { return };
        for element in self.elements(collection, &over.ty).iter() {
            frame[*variable] = element.clone();
            fixes.extend(self.fix(fix, frame).ok().flatten());
        }
    }

    fn fix(&mut self, fix: &code::Fix, frame: &mut Frame) -> Result<Option<Fix>, Fault> {
        if !fix.condition.as_ref().map_or(Ok(true), |it| self.test(it, frame))? {
            return Ok(None);
        }
        let string = |value| if let Value::Str(text) = value { text } else { Str::default() };
        let mut edits = Vec::new();
        for (kind, place, text) in &fix.edits {
            let place = self.eval(place, frame)?;
            if !place.is_none() {
                let text = text.as_ref().map_or(Ok(Value::None), |it| self.eval(it, frame))?;
                edits.push(Edit { kind: *kind, place, text: string(text) });
            }
        }
        Ok(Some(Fix { title: string(self.eval(&fix.title, frame)?), edits }))
    }
}

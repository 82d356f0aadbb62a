//! Choosing a branch, and matching values against patterns.

use super::Frame;
use crate::Host;
use crate::code::{Arm, Code, Op, Pattern};
use crate::operations::{Evaluation, locate, mistyped};
use ascribe_value::{Fault, Value};

impl<H: Host> Evaluation<'_, H> {
    /// Binds the variables of the branch of an `if`, `let` or `match` that is taken, and gives it.
    #[inline(never)]
    pub(super) fn branch<'c>(&mut self, code: &'c Code, frame: &mut Frame) -> Result<&'c Code, Fault> {
        match &code.op {
            Op::If(parts) => Ok(if self.test(&parts[0], frame)? { &parts[1] } else { &parts[2] }),
            Op::Let(variable, parts) => {
                frame[*variable] = self.eval(&parts[0], frame)?;
                Ok(&parts[1])
            }
            Op::IfSome(choice) => {
                let value = if choice.is_read_by_key {
                    let (value, mark) = self.eval_marked(&choice.option, frame)?;
                    self.marked = mark.filter(|_| !value.is_none()).map(|mark| (choice.variable, mark));
                    value
                } else {
                    self.eval(&choice.option, frame)?
                };
                if value.is_none() {
                    return Ok(&choice.otherwise);
                }
                frame[choice.variable] = value;
                Ok(&choice.then)
            }
            Op::Match(scrutinee, arms) => {
                let value = self.eval(scrutinee, frame)?;
                self.choose_arm(&value, arms, frame).map_err(|fault| locate(fault, self.this, code.span))
            }
            _ => Ok(code),
        }
    }

    fn choose_arm<'c>(
        &mut self,
        value: &Value,
        arms: &'c [Arm],
        frame: &mut Frame,
    ) -> Result<&'c Code, Fault> {
        for Arm { pattern, guard, body } in arms {
            if self.fits(pattern, value, frame)?
                && guard.as_ref().map_or(Ok(true), |it| self.test(it, frame))?
            {
                return Ok(body);
            }
        }
        Err(mistyped("a value that an arm covers"))
    }

    pub(super) fn fits(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        frame: &mut Frame,
    ) -> Result<bool, Fault> {
        Ok(match (pattern, value) {
            (Pattern::Any, _) => true,
            (Pattern::Bind(variable), _) => {
                frame[*variable] = value.clone();
                true
            }
            (Pattern::Is(wanted), _) => wanted == value,
            (Pattern::Some(inner), _) => !value.is_none() && self.fits(inner, value, frame)?,
            (Pattern::Compound(tag, parts), _) if value.tag() == Some(*tag) => {
                for (part, field) in parts.iter().zip(value.fields()) {
                    if !self.fits(part, field, frame)? {
                        return Ok(false);
                    }
                }
                true
            }
            (Pattern::Node(wanted, variable), &Value::Node(node)) => {
                if let Some(variable) = variable {
                    frame[*variable] = Value::Node(node);
                }
                self.is_of_type(node, *wanted)?
            }
            (Pattern::Or(alternatives), _) => {
                for alternative in alternatives {
                    if self.fits(alternative, value, frame)? {
                        return Ok(true);
                    }
                }
                false
            }
            _ => false,
        })
    }
}

//! Matching values against patterns.

use super::keyed::{has_keys, keyed_variable};
use super::{Evaluation, mistyped};
use crate::Host;
use ascribe_grammar::model::{Arm, Expr, NodeType, Pattern};
use ascribe_value::{Fault, NodeRef, Value};
use num_traits::ToPrimitive;

impl<H: Host> Evaluation<'_, H> {
    /// Binds the variables of the first arm that fits, and gives its body.
    #[inline(never)]
    pub(super) fn choose_arm<'e>(&mut self, scrutinee: &Expr, arms: &'e [Arm]) -> Result<&'e Expr, Fault> {
        let value = match has_keys(&scrutinee.ty).then(|| keyed_variable(arms)).flatten() {
            Some(variable) => {
                let (value, mark) = self.eval_marked(scrutinee)?;
                self.marked = mark.filter(|_| !value.is_none()).map(|mark| (variable, mark));
                value
            }
            None => self.eval(scrutinee)?,
        };
        if let Some(Arm { pattern: Pattern::Bind(variable), guard: None, body }) = arms.first() {
            self.frame[*variable] = value;
            return Ok(body);
        }
        for arm in arms {
            if self.fits(&arm.pattern, &value)? && arm.guard.as_ref().map_or(Ok(true), |it| self.test(it))? {
                return Ok(&arm.body);
            }
        }
        Err(mistyped("a value that an arm covers"))
    }

    fn fits(&mut self, pattern: &Pattern, value: &Value) -> Result<bool, Fault> {
        Ok(match (pattern, value) {
            (Pattern::Wildcard, _) => true,
            (Pattern::Bind(variable), _) => {
                self.frame[*variable] = value.clone();
                true
            }
            (Pattern::None, _) => value.is_none(),
            (Pattern::Some(inner), _) => !value.is_none() && self.fits(inner, value)?,
            (Pattern::Bool(wanted), Value::Bool(found)) => wanted == found,
            (Pattern::Int(wanted), Value::Int(found)) => wanted.to_i64() == Some(*found),
            (Pattern::Int(wanted), Value::Big(found)) => *wanted == **found,
            (Pattern::Str(wanted), Value::Str(found)) => wanted == found.as_str(),
            (Pattern::Tuple(parts), Value::Compound(found)) => self.all_fit(parts, found.fields())?,
            (Pattern::Variant { variant, payload, .. }, Value::Compound(found)) => {
                found.tag() == *variant && self.all_fit(payload, found.fields())?
            }
            (Pattern::Node(wanted, variable), Value::Node(node)) => {
                if let Some(variable) = variable {
                    self.frame[*variable] = value.clone();
                }
                self.is_of_type(*node, *wanted)?
            }
            (Pattern::Or(alternatives), _) => {
                for alternative in alternatives {
                    if self.fits(alternative, value)? {
                        return Ok(true);
                    }
                }
                false
            }
            _ => false,
        })
    }

    fn all_fit(&mut self, patterns: &[Pattern], values: &[Value]) -> Result<bool, Fault> {
        for (pattern, value) in patterns.iter().zip(values) {
            if !self.fits(pattern, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The nonterminal of a lost node is known, and its production is not.
    fn is_of_type(&mut self, node: NodeRef, wanted: NodeType) -> Result<bool, Fault> {
        match wanted {
            NodeType::Any => Ok(true),
            NodeType::Nonterminal(id) => Ok(self.host.nonterminal(node) == id),
            NodeType::Production(id) => match self.host.production(node) {
                Err(Fault::Unknown)
                    if self.host.nonterminal(node) != self.program.model.productions[id].nonterminal =>
                {
                    Ok(false)
                }
                found => Ok(found? == id),
            },
        }
    }
}

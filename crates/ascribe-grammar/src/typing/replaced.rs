//! `super`: within an `override`, a copy of the equation that is replaced.
//!
//! The copy stands in the place of the word. So the analyses see what it reads, and of which item of a list, just
//! as if the author had written it there.

use super::expressions::{arm, typed};
use super::{Typer, deeper};
use crate::ast::expr::{Argument, Name};
use crate::model::{Equation, Expr, ExprKind, Pattern, Span, VariableId};
use crate::{TokenClass, limits};

pub(crate) struct Replaced<'a> {
    /// Its parameters, and its item if it names one, are also the first variables of the new equation.
    pub(crate) equation: &'a Equation,
    /// How many expressions have been copied.
    pub(crate) copied: usize,
}

impl Typer<'_> {
    /// `super`, which passes the equation's own parameters on, or `super(arguments)`. `None` for any other name.
    pub(super) fn read_replaced(
        &mut self,
        name: &Name,
        written: Option<&[Argument]>,
        span: Span,
    ) -> Option<Expr> {
        let replaced = self.replaced.as_mut().filter(|_| name.text == "super")?;
        let Equation { body, attribute, binds_item, extent, .. } = replaced.equation;
        let (size, depth) = measure(&body.expr);
        replaced.copied += size;
        if replaced.copied > limits::REPLACED_SIZE || depth > limits::REPLACED_DEPTH {
            let message =
                "the equations that `super` stands for are too large together; move a part into a `let`";
            return Some(self.fail("limit", name.span, message));
        }
        let declared = &self.model.attributes[*attribute];
        let description =
            format!("super: {}\n\nThe equation that this one replaces.", self.type_name(&declared.ty));
        self.mention(name.span, TokenClass::Keyword, Some(*extent), description);
        let arguments =
            written.map(|it| self.arguments_for(name, it, &declared.parameters)).unwrap_or_default();
        let passed_on = arguments.len()..declared.parameters.len() + usize::from(*binds_item);
        let numbers: Vec<VariableId> = (body.variables.iter().enumerate())
            .map(
                |(id, it)| {
                    if passed_on.contains(&id) { id } else { self.declare_hidden(&it.name, it.ty.clone()) }
                },
            )
            .collect();
        let mut copy = body.expr.clone();
        renumber(&mut copy, &numbers);
        for (argument, &variable) in arguments.into_iter().zip(&numbers).rev() {
            let ty = copy.ty.clone();
            copy = typed(
                ExprKind::Match(Box::new(argument), vec![arm(Pattern::Bind(variable), copy)]),
                ty,
                span,
            );
        }
        Some(Expr { span, ..copy })
    }
}

/// The number of expressions, and their depth.
fn measure(expr: &Expr) -> (usize, usize) {
    let (mut size, mut depth) = (1, 1);
    expr.for_each_child(&mut |part| {
        let inner = deeper(|| measure(part));
        (size, depth) = (size + inner.0, depth.max(inner.1 + 1));
    });
    (size, depth)
}

fn renumber(expr: &mut Expr, numbers: &[VariableId]) {
    match &mut expr.kind {
        ExprKind::Variable(id) => *id = numbers[*id],
        ExprKind::Match(_, arms) => arms.iter_mut().for_each(|it| renumber_pattern(&mut it.pattern, numbers)),
        ExprKind::Builtin { closures, .. } => {
            closures.iter_mut().flat_map(|it| &mut it.parameters).for_each(|id| *id = numbers[*id]);
        }
        _ => {}
    }
    expr.for_each_child_mut(&mut |part| deeper(|| renumber(part, numbers)));
}

fn renumber_pattern(pattern: &mut Pattern, numbers: &[VariableId]) {
    match pattern {
        Pattern::Bind(id) | Pattern::Node(_, Some(id)) => *id = numbers[*id],
        Pattern::Some(inner) => renumber_pattern(inner, numbers),
        Pattern::Tuple(parts) | Pattern::Variant { payload: parts, .. } => {
            parts.iter_mut().for_each(|part| renumber_pattern(part, numbers));
        }
        _ => {}
    }
}

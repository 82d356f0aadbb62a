//! Checks, their fixes, and the forms of comment that switch them off.

use super::Checker;
use crate::ast;
use crate::model::{Check, Edit, Fix, ProductionId, Span, Suppression, Type};
use crate::typing::{Context, Typer};

impl Checker<'_> {
    pub(super) fn check_check(&mut self, id: ProductionId, written: &ast::Check, extent: Span) {
        let code = &written.code;
        if code.text.is_empty() || code.text.contains(|it: char| it.is_whitespace() || it.is_control()) {
            self.error("check-code", code.span, "a code is one word, such as \"undefined-name\"");
        }
        let mut typer = self.typer(Context::Production(id));
        let over = written.each.as_ref().map(|(variable, over)| typer.each(variable, over));
        let (condition, facts) = typer.condition(&written.condition);
        let (place, message, related, fixes) = typer.assuming(&facts.when_false, |typer| {
            let place = written.place.as_ref().map(|it| typer.place(it));
            let message = typer.check(&written.message, &Type::Str);
            let notes = written.notes.iter().map(|(at, text)| typer.note_at(at, text)).collect();
            (place, message, notes, written.fixes.iter().map(|it| fix(typer, it)).collect())
        });
        let (variables, code) = (typer.into_variables(), code.text.clone());
        let ast::Check { severity, tags, .. } = *written;
        let check = Check {
            variables,
            over,
            condition,
            severity,
            code,
            tags,
            place,
            message,
            related,
            fixes,
            extent,
        };
        self.model.productions[id].checks.push(check);
    }

    pub(super) fn check_suppressions(&mut self) {
        for (reach, regex, span) in &self.items.suppressions {
            if let Some(pattern) = self.typer(Context::Function).regex(regex, *span) {
                self.model.suppressions.push(Suppression { reach: *reach, pattern });
            }
        }
    }
}

fn fix(typer: &mut Typer<'_>, written: &ast::Fix) -> Fix {
    typer.with_each(written.each.as_ref(), |typer, over| {
        let (condition, facts) = written.condition.as_ref().map(|it| typer.condition(it)).unzip();
        typer.assuming(&facts.unwrap_or_default().when_true, |typer| {
            let title = typer.check(&written.title, &Type::Str);
            let edits = written.edits.iter().map(|(kind, place, text)| match text {
                Some(text) => {
                    let (place, text) = typer.note_at(place, text);
                    Edit { kind: *kind, place, text: Some(text) }
                }
                None => Edit { kind: *kind, place: typer.place(place), text: None },
            });
            Fix { over, condition, title, edits: edits.collect() }
        })
    })
}

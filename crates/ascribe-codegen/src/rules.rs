//! Checks and collections.

use crate::code::{commas, literal};
use crate::expr::{Binding, Scope};
use ascribe_grammar::model::{AttributeId, Check, Expr, Type};

impl<'m> Scope<'_, 'm> {
    pub(crate) fn check(&mut self, check: &'m Check) -> String {
        self.enter(&check.variables, &format!("the check \"{}\"", check.code.escape_debug()));
        let node = if self.has_node() { "&node" } else { "&None::<Never>" };
        let over = check.over.as_ref().map(|over| (self.list(over), self.borrowed_variable(0)));
        let condition = self.owned(&check.condition);
        let places = commas(check.place.iter().map(|it| self.expr(it).reference()).chain([node.to_owned()]));
        let (severity, code, message) = (check.severity, literal(&check.code), self.owned(&check.message));
        let mut diagnostic =
            format!("Diagnostic::new(Severity::{severity:?}, {code}, &[{places}], {message})");
        for (place, message) in &check.related {
            diagnostic +=
                &format!(".note({}, || Ok({}))?", self.expr(place).reference(), self.owned(message));
        }
        let body = format!("{{ if {condition} {{ return Ok(None); }} Ok(Some({diagnostic})) }}");
        let place = self.unit.place(check.extent);
        match over {
            Some((items, item)) => {
                format!("cx.check_each({node}, {place}, || Ok({items}), |{item}| {body});")
            }
            None => format!("cx.check({node}, {place}, || {body});"),
        }
    }

    /// The production's own contributions, then those of the children at the vertices `parts`.
    pub(crate) fn gather(&mut self, attribute: AttributeId, parts: &[usize]) -> String {
        let Some(production) = self.graph.map(|it| it.production) else { return String::new() };
        let mut text = String::new();
        for contribution in production.contributions.iter().filter(|it| it.attribute == attribute) {
            self.enter(&contribution.variables, self.unit.attribute_name(attribute));
            let over = contribution.over.as_ref().map(|over| (self.list(over), self.borrowed_variable(0)));
            let mut value = format!("Ok({})", self.owned(&contribution.value));
            if let Some(condition) = &contribution.condition {
                value = format!("if {} {{ {value} }} else {{ unknown() }}", self.owned(condition));
            }
            let statement = format!("gathered.contribute(|| {value})?;");
            text += &match over {
                Some((items, item)) => format!(
                    "for {item} in known(|| Ok({items}))?.iter().flat_map(List::iter) {{ {statement} }}"
                ),
                None => statement,
            };
        }
        for part in parts.iter().filter_map(|it| self.bindings.get(it)) {
            text += &match part {
                Binding::Column(name) => format!("gathered.take_all(&{name})?;"),
                other => format!("gathered.take({})?;", other.argument("")),
            };
        }
        if text.is_empty() {
            return "Gathered::empty().finish()".to_owned();
        }
        format!(
            "rule({}, || {{ let mut gathered = Gathered::empty(); {text} gathered.finish() }})",
            self.unit.place(production.span)
        )
    }

    /// A list or a set, as a list.
    fn list(&mut self, expr: &'m Expr) -> String {
        match expr.ty {
            Type::Set(_) => format!("{}.to_list()", self.expr(expr).receiver()),
            Type::Never => format!("absurd::<List<Never>>({})?", self.owned(expr)),
            _ => self.owned(expr),
        }
    }
}
